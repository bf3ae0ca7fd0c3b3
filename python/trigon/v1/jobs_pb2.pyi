from trigon.v1 import problems_pb2 as _problems_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class JobState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    JOB_STATE_UNSPECIFIED: _ClassVar[JobState]
    JOB_STATE_QUEUED: _ClassVar[JobState]
    JOB_STATE_RUNNING: _ClassVar[JobState]
    JOB_STATE_DONE: _ClassVar[JobState]
    JOB_STATE_FAILED: _ClassVar[JobState]
    JOB_STATE_CANCELLED: _ClassVar[JobState]

class FailureKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FAILURE_KIND_UNSPECIFIED: _ClassVar[FailureKind]
    FAILURE_KIND_BAD_INPUT: _ClassVar[FailureKind]
    FAILURE_KIND_NO_ANSWER: _ClassVar[FailureKind]

class DiagnosticKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DIAGNOSTIC_KIND_UNSPECIFIED: _ClassVar[DiagnosticKind]
    DIAGNOSTIC_KIND_BAD_OPTION: _ClassVar[DiagnosticKind]
    DIAGNOSTIC_KIND_BAD_DATA: _ClassVar[DiagnosticKind]
    DIAGNOSTIC_KIND_TOO_LARGE: _ClassVar[DiagnosticKind]
    DIAGNOSTIC_KIND_ASSUMPTION: _ClassVar[DiagnosticKind]

class ArtifactKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ARTIFACT_KIND_UNSPECIFIED: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_ANSWER_JSON: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_ANSWER_TEXT: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_OUTPUT: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_OUTPUT_LABELS: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_SECOND_OUTPUT: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_SECOND_OUTPUT_LABELS: _ClassVar[ArtifactKind]
JOB_STATE_UNSPECIFIED: JobState
JOB_STATE_QUEUED: JobState
JOB_STATE_RUNNING: JobState
JOB_STATE_DONE: JobState
JOB_STATE_FAILED: JobState
JOB_STATE_CANCELLED: JobState
FAILURE_KIND_UNSPECIFIED: FailureKind
FAILURE_KIND_BAD_INPUT: FailureKind
FAILURE_KIND_NO_ANSWER: FailureKind
DIAGNOSTIC_KIND_UNSPECIFIED: DiagnosticKind
DIAGNOSTIC_KIND_BAD_OPTION: DiagnosticKind
DIAGNOSTIC_KIND_BAD_DATA: DiagnosticKind
DIAGNOSTIC_KIND_TOO_LARGE: DiagnosticKind
DIAGNOSTIC_KIND_ASSUMPTION: DiagnosticKind
ARTIFACT_KIND_UNSPECIFIED: ArtifactKind
ARTIFACT_KIND_ANSWER_JSON: ArtifactKind
ARTIFACT_KIND_ANSWER_TEXT: ArtifactKind
ARTIFACT_KIND_OUTPUT: ArtifactKind
ARTIFACT_KIND_OUTPUT_LABELS: ArtifactKind
ARTIFACT_KIND_SECOND_OUTPUT: ArtifactKind
ARTIFACT_KIND_SECOND_OUTPUT_LABELS: ArtifactKind

class SubmitRequest(_message.Message):
    __slots__ = ("spec", "chunk")
    SPEC_FIELD_NUMBER: _ClassVar[int]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    spec: _problems_pb2.JobSpec
    chunk: Chunk
    def __init__(self, spec: _Optional[_Union[_problems_pb2.JobSpec, _Mapping]] = ..., chunk: _Optional[_Union[Chunk, _Mapping]] = ...) -> None: ...

class Chunk(_message.Message):
    __slots__ = ("data",)
    DATA_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    def __init__(self, data: _Optional[bytes] = ...) -> None: ...

class JobRequest(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: str
    def __init__(self, job: _Optional[str] = ...) -> None: ...

class JobStatus(_message.Message):
    __slots__ = ("job", "state", "title", "tasks_done", "tasks_total", "waiting", "messages", "failure", "artifacts", "stats_json", "submitted_ms", "started_ms", "ended_ms", "stage", "written")
    JOB_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    TASKS_DONE_FIELD_NUMBER: _ClassVar[int]
    TASKS_TOTAL_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    MESSAGES_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    ARTIFACTS_FIELD_NUMBER: _ClassVar[int]
    STATS_JSON_FIELD_NUMBER: _ClassVar[int]
    SUBMITTED_MS_FIELD_NUMBER: _ClassVar[int]
    STARTED_MS_FIELD_NUMBER: _ClassVar[int]
    ENDED_MS_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    WRITTEN_FIELD_NUMBER: _ClassVar[int]
    job: str
    state: JobState
    title: str
    tasks_done: int
    tasks_total: int
    waiting: str
    messages: _containers.RepeatedCompositeFieldContainer[Message]
    failure: Failure
    artifacts: _containers.RepeatedCompositeFieldContainer[Artifact]
    stats_json: str
    submitted_ms: int
    started_ms: int
    ended_ms: int
    stage: str
    written: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, job: _Optional[str] = ..., state: _Optional[_Union[JobState, str]] = ..., title: _Optional[str] = ..., tasks_done: _Optional[int] = ..., tasks_total: _Optional[int] = ..., waiting: _Optional[str] = ..., messages: _Optional[_Iterable[_Union[Message, _Mapping]]] = ..., failure: _Optional[_Union[Failure, _Mapping]] = ..., artifacts: _Optional[_Iterable[_Union[Artifact, _Mapping]]] = ..., stats_json: _Optional[str] = ..., submitted_ms: _Optional[int] = ..., started_ms: _Optional[int] = ..., ended_ms: _Optional[int] = ..., stage: _Optional[str] = ..., written: _Optional[_Iterable[str]] = ...) -> None: ...

class Message(_message.Message):
    __slots__ = ("text", "is_warning", "diagnostic")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    IS_WARNING_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTIC_FIELD_NUMBER: _ClassVar[int]
    text: str
    is_warning: bool
    diagnostic: Diagnostic
    def __init__(self, text: _Optional[str] = ..., is_warning: _Optional[bool] = ..., diagnostic: _Optional[_Union[Diagnostic, _Mapping]] = ...) -> None: ...

class Failure(_message.Message):
    __slots__ = ("kind", "message", "diagnostic")
    KIND_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTIC_FIELD_NUMBER: _ClassVar[int]
    kind: FailureKind
    message: str
    diagnostic: Diagnostic
    def __init__(self, kind: _Optional[_Union[FailureKind, str]] = ..., message: _Optional[str] = ..., diagnostic: _Optional[_Union[Diagnostic, _Mapping]] = ...) -> None: ...

class Diagnostic(_message.Message):
    __slots__ = ("kind", "file", "line", "problem", "cure")
    KIND_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    CURE_FIELD_NUMBER: _ClassVar[int]
    kind: DiagnosticKind
    file: str
    line: int
    problem: _containers.RepeatedCompositeFieldContainer[TextPart]
    cure: _containers.RepeatedCompositeFieldContainer[TextPart]
    def __init__(self, kind: _Optional[_Union[DiagnosticKind, str]] = ..., file: _Optional[str] = ..., line: _Optional[int] = ..., problem: _Optional[_Iterable[_Union[TextPart, _Mapping]]] = ..., cure: _Optional[_Iterable[_Union[TextPart, _Mapping]]] = ...) -> None: ...

class TextPart(_message.Message):
    __slots__ = ("words", "mention")
    WORDS_FIELD_NUMBER: _ClassVar[int]
    MENTION_FIELD_NUMBER: _ClassVar[int]
    words: str
    mention: Mention
    def __init__(self, words: _Optional[str] = ..., mention: _Optional[_Union[Mention, _Mapping]] = ...) -> None: ...

class Mention(_message.Message):
    __slots__ = ("name", "is_on", "literal")
    NAME_FIELD_NUMBER: _ClassVar[int]
    IS_ON_FIELD_NUMBER: _ClassVar[int]
    LITERAL_FIELD_NUMBER: _ClassVar[int]
    name: str
    is_on: bool
    literal: str
    def __init__(self, name: _Optional[str] = ..., is_on: _Optional[bool] = ..., literal: _Optional[str] = ...) -> None: ...

class Artifact(_message.Message):
    __slots__ = ("kind", "size", "name", "blake3")
    KIND_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    BLAKE3_FIELD_NUMBER: _ClassVar[int]
    kind: ArtifactKind
    size: int
    name: str
    blake3: bytes
    def __init__(self, kind: _Optional[_Union[ArtifactKind, str]] = ..., size: _Optional[int] = ..., name: _Optional[str] = ..., blake3: _Optional[bytes] = ...) -> None: ...

class DownloadRequest(_message.Message):
    __slots__ = ("job", "kind", "offset")
    JOB_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    job: str
    kind: ArtifactKind
    offset: int
    def __init__(self, job: _Optional[str] = ..., kind: _Optional[_Union[ArtifactKind, str]] = ..., offset: _Optional[int] = ...) -> None: ...

class ListJobsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListJobsResponse(_message.Message):
    __slots__ = ("jobs",)
    JOBS_FIELD_NUMBER: _ClassVar[int]
    jobs: _containers.RepeatedCompositeFieldContainer[JobStatus]
    def __init__(self, jobs: _Optional[_Iterable[_Union[JobStatus, _Mapping]]] = ...) -> None: ...

class DeleteJobResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetClusterRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Cluster(_message.Message):
    __slots__ = ("version", "workers", "jobs_queued", "jobs_running")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    JOBS_QUEUED_FIELD_NUMBER: _ClassVar[int]
    JOBS_RUNNING_FIELD_NUMBER: _ClassVar[int]
    version: str
    workers: _containers.RepeatedCompositeFieldContainer[Worker]
    jobs_queued: int
    jobs_running: int
    def __init__(self, version: _Optional[str] = ..., workers: _Optional[_Iterable[_Union[Worker, _Mapping]]] = ..., jobs_queued: _Optional[int] = ..., jobs_running: _Optional[int] = ...) -> None: ...

class Worker(_message.Message):
    __slots__ = ("name", "address", "threads", "isa", "memory", "memory_used", "tasks_done", "tasks_per_second")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    ISA_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    MEMORY_USED_FIELD_NUMBER: _ClassVar[int]
    TASKS_DONE_FIELD_NUMBER: _ClassVar[int]
    TASKS_PER_SECOND_FIELD_NUMBER: _ClassVar[int]
    name: str
    address: str
    threads: int
    isa: str
    memory: int
    memory_used: int
    tasks_done: int
    tasks_per_second: float
    def __init__(self, name: _Optional[str] = ..., address: _Optional[str] = ..., threads: _Optional[int] = ..., isa: _Optional[str] = ..., memory: _Optional[int] = ..., memory_used: _Optional[int] = ..., tasks_done: _Optional[int] = ..., tasks_per_second: _Optional[float] = ...) -> None: ...
