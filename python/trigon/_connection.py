"""The calls of the Jobs service, with its status codes as exceptions."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc

from ._errors import BadInputError, TrigonError
from ._messages import worded
from ._uploads import Upload
from .v1 import jobs_pb2 as jobs
from .v1.problems_pb2 import JobSpec

T = TypeVar("T")

# A frozen coordinator still accepts connections.
_CALL_SECONDS = 20
_RETRY_SECONDS = 0.25
_MAX_OUTAGE_SECONDS = 3600
_CONNECTION_FAILURES = {
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.CANCELLED,
    grpc.StatusCode.UNKNOWN,
    grpc.StatusCode.DEADLINE_EXCEEDED,
}
# Waiting and downloading need no room, so there this code can only stand for HTTP/2's ENHANCE_YOUR_CALM.
_PASSING_FAILURES = {*_CONNECTION_FAILURES, grpc.StatusCode.RESOURCE_EXHAUSTED}
_CHANNEL_OPTIONS = [
    ("grpc.enable_http_proxy", 0),  # As on the command line. A proxy would see the token.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.max_receive_message_length", 64 << 20),
]
_DIAGNOSTIC_KEY = "trigon-diagnostic-bin"
_ENDED = {jobs.JOB_STATE_DONE, jobs.JOB_STATE_FAILED, jobs.JOB_STATE_CANCELLED}


class Connection:
    """A channel to a coordinator. `fault` says why it is no use waiting for that to come back, if that is known."""

    def __init__(self, address: str, token: str | None, authority: bytes | None, fault: Callable[[], str | None]):
        self._address, self._fault = address, fault
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self._channel = (
            grpc.insecure_channel(address, _CHANNEL_OPTIONS)
            if authority is None
            else grpc.secure_channel(address, grpc.ssl_channel_credentials(authority), _CHANNEL_OPTIONS)
        )

    def close(self) -> None:
        self._channel.close()

    def call(self, method: str, request: Any, response: type[T]) -> T:
        """Makes one quick call."""
        try:
            answer: T = self._invoke(self._channel.unary_unary, method, request, response, _CALL_SECONDS)
        except grpc.RpcError as error:
            raise self._exception(error) from None
        return answer

    def submit(self, spec: JobSpec, files: list[Upload]) -> str:
        failures: list[OSError] = []

        def requests() -> Iterator[jobs.SubmitRequest]:
            yield jobs.SubmitRequest(spec=spec)
            try:
                for file in files:
                    yield from (jobs.SubmitRequest(chunk=jobs.Chunk(data=data)) for data in file.chunks())
            except OSError as failure:  # gRPC would only log it. The coordinator refuses the short upload.
                failures.append(failure)

        # First, so that a wrong address or token is clear before any upload.
        self.call("GetCluster", jobs.GetClusterRequest(), jobs.Cluster)
        try:
            return str(self._invoke(self._channel.stream_unary, "Submit", requests(), jobs.JobStatus, None).job)
        except grpc.RpcError as error:
            raise self._exception(error) from next(iter(failures), None)

    def wait(self, job: str, timeout: float | None) -> jobs.JobStatus:
        """Follows a job to its end."""
        request, deadline = jobs.JobRequest(job=job), None if timeout is None else time.monotonic() + timeout

        def attempt() -> jobs.JobStatus | None:
            left = None if deadline is None else deadline - time.monotonic()
            if left is not None and left <= 0:
                raise TimeoutError(f"job {job} has not ended, and goes on")
            statuses = self._invoke(self._channel.unary_stream, "WatchJob", request, jobs.JobStatus, left)
            try:
                return next((status for status in statuses if status.state in _ENDED), None)
            finally:
                statuses.cancel()

        return self._persist(attempt)

    def download(self, job: str, artifact: jobs.Artifact) -> bytearray:
        data = bytearray()

        def attempt() -> bytearray:
            request = jobs.DownloadRequest(job=job, kind=artifact.kind, offset=len(data))
            for chunk in self._invoke(self._channel.unary_stream, "Download", request, jobs.Chunk, None):
                data.extend(chunk.data)
            return data

        if len(self._persist(attempt)) != artifact.size:
            raise TrigonError("the coordinator's copy of the result is damaged; run the job again")
        return data

    def _invoke(self, kind: Any, method: str, request: Any, response: Any, timeout: float | None) -> Any:
        if fault := self._fault():
            raise TrigonError(fault)
        stub = kind(f"/trigon.v1.Jobs/{method}", lambda message: message.SerializeToString(), response.FromString)
        return stub(request, metadata=self._metadata, timeout=timeout)

    def _persist(self, attempt: Callable[[], T | None]) -> T:
        """Repeats `attempt` while it is the connection that fails, so that a coordinator can restart meanwhile."""
        outage = None
        while True:
            began = time.monotonic()
            try:
                if (outcome := attempt()) is not None:
                    return outcome
            except grpc.RpcError as error:
                now = time.monotonic()
                # An attempt that outlasted every timeout was connected for a while, so this is a new outage.
                if outage is None or now - began > 2 * _CALL_SECONDS:
                    outage = now
                if error.code() not in _PASSING_FAILURES or now - outage > _MAX_OUTAGE_SECONDS:
                    raise self._exception(error) from None
            time.sleep(_RETRY_SECONDS)

    def _exception(self, error: grpc.RpcError) -> TrigonError:
        code, details = error.code(), error.details()
        if code == grpc.StatusCode.UNAUTHENTICATED:
            return TrigonError(f"the coordinator at {self._address} refused us: {details}; pass its token as token=")
        if code in _CONNECTION_FAILURES:
            return TrigonError(
                f"no answer from a coordinator at {self._address} ({details}); "
                "check that it runs there, and that tls_ca is given just if it uses TLS"
            )
        if code in (grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.NOT_FOUND, grpc.StatusCode.ALREADY_EXISTS):
            return BadInputError(_worded_diagnostic(error) or details)
        return TrigonError(details)


def _worded_diagnostic(error: grpc.RpcError) -> str | None:
    trailers: Any = error.trailing_metadata() or ()
    encoded = dict(trailers).get(_DIAGNOSTIC_KEY)
    return None if encoded is None else worded(jobs.Diagnostic.FromString(encoded))
