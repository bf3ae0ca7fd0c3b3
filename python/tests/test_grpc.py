"""The service as any gRPC client sees it."""

import json
import os
import shutil
import subprocess
import sys

import grpc
import pytest
from conftest import ROOT
from google.protobuf import descriptor_pool, message_factory
from grpc import StatusCode
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from grpc_tools import protoc

from generate import generate
from trigon.v1 import jobs_pb2, problems_pb2

PROTO = ROOT / "proto"


@pytest.fixture
def channel(servers):
    with grpc.insecure_channel(servers.coordinator(), [("grpc.enable_http_proxy", 0)]) as channel:
        yield channel


@pytest.fixture
def token(servers):
    return [("authorization", f"Bearer {servers.token}")]


def call(channel, method, requests, metadata):
    """The bytes of the replies. On the wire, every kind of call is a pair of streams."""
    stub = channel.stream_stream(f"/trigon.v1.{method}", lambda message: message.SerializeToString())
    return list(stub(iter(requests), metadata=metadata, timeout=20))


def code_of(function, *arguments):
    with pytest.raises(grpc.RpcError) as caught:
        function(*arguments)
    return caught.value.code()


def test_the_generated_code_is_current(tmp_path):
    generate(tmp_path)
    fresh, kept = (
        {path.name: path.read_text() for path in (folder / "trigon/v1").glob("*_pb2.*")}
        for folder in (tmp_path, ROOT / "python")
    )
    assert fresh == kept, "run python/generate.py"


def test_a_client_made_from_the_schema_alone(servers, tmp_path):
    outputs = [f"--python_out={tmp_path}", f"--grpc_python_out={tmp_path}"]
    assert protoc.main(["protoc", f"-I{PROTO}", *outputs, "trigon/v1/jobs.proto", "trigon/v1/problems.proto"]) == 0
    (tmp_path / "trigon/__init__.py").touch()  # Or an installed package of that name would win.
    address = servers.coordinator()
    servers.worker(address)
    command = [sys.executable, shutil.copy(ROOT / "python/tests/bare_client.py", tmp_path), address]
    answer = subprocess.check_output(command, env=os.environ | {"TRIGON_TOKEN": servers.token}, timeout=60)
    assert json.loads(answer) == {"results": [{"vertices": ["a", "b", "c"], "weight": 7}]}


def test_every_call_needs_the_token(channel):
    methods = [f"Jobs/{method.name}" for method in jobs_pb2.DESCRIPTOR.services_by_name["Jobs"].methods]
    for method in [*methods, "Workers/Attend", "Workers/Deliver", "Blocks/Fetch"]:
        for metadata in [], [("authorization", "Bearer not the token")]:
            assert code_of(call, channel, method, [jobs_pb2.JobRequest()], metadata) == StatusCode.UNAUTHENTICATED


def test_status_codes(channel, token):
    edges = b"a b 1\nb c 2\na c 4\n"
    spec = problems_pb2.JobSpec(files=[{"name": "g.txt", "size": len(edges)}], inputs=[{"files": [0]}], triangle={})
    head, body = jobs_pb2.SubmitRequest(spec=spec), jobs_pb2.SubmitRequest(chunk={"data": edges})
    for malformed in [], [body], [head], [head, body, body], [jobs_pb2.SubmitRequest(spec={})]:
        assert code_of(call, channel, "Jobs/Submit", malformed, token) == StatusCode.INVALID_ARGUMENT
    job = jobs_pb2.JobStatus.FromString(*call(channel, "Jobs/Submit", [head, body], token)).job
    early = jobs_pb2.DownloadRequest(job=job, kind=jobs_pb2.ARTIFACT_KIND_ANSWER_JSON)
    assert code_of(call, channel, "Jobs/Download", [early], token) == StatusCode.FAILED_PRECONDITION
    call(channel, "Jobs/DeleteJob", [jobs_pb2.JobRequest(job=job)], token)
    assert code_of(call, channel, "Jobs/GetJob", [jobs_pb2.JobRequest(job=job)], token) == StatusCode.NOT_FOUND


def test_health_needs_no_token(channel, token):
    check, request = health_pb2_grpc.HealthStub(channel).Check, health_pb2.HealthCheckRequest()
    for metadata in token, []:
        assert check(request, metadata=metadata).status == health_pb2.HealthCheckResponse.SERVING


def reflect(channel, metadata, **request):
    stub = reflection_pb2_grpc.ServerReflectionStub(channel)
    return next(stub.ServerReflectionInfo(iter([reflection_pb2.ServerReflectionRequest(**request)]), metadata=metadata))


def test_reflection(channel, token):
    services = reflect(channel, token, list_services="").list_services_response.service
    assert {"trigon.v1.Jobs", "grpc.health.v1.Health"} <= {service.name for service in services}
    assert code_of(lambda: reflect(channel, [], list_services="")) == StatusCode.UNAUTHENTICATED


def test_a_worker_of_another_protocol_is_refused(channel, token):
    pool = descriptor_pool.DescriptorPool()
    for name in "problems", "jobs", "workers":
        found = reflect(channel, token, file_by_filename=f"trigon/v1/{name}.proto").file_descriptor_response
        pool.AddSerializedFile(found.file_descriptor_proto[0])
    from_worker = message_factory.GetMessageClass(pool.FindMessageTypeByName("trigon.v1.FromWorker"))
    with pytest.raises(grpc.RpcError, match="same release") as caught:
        call(channel, "Workers/Attend", [from_worker(hello={"protocol": "0/0.0.0"})], token)
    assert caught.value.code() == StatusCode.FAILED_PRECONDITION
