#!/usr/bin/env python3
"""Deploy Trigon as the manual says, delete a worker, the coordinator and the client during a job, and compare bytes.

It works in a namespace of its own, which it deletes at the end. The cluster must be able to run the image, and to
provide two volumes.
"""

import argparse
import json
import re
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

MANIFESTS = Path(__file__).resolve().parents[1] / "deploy/kubernetes"
COORDINATOR = "trigon-coordinator-0"
CLUSTER = "--cluster=trigon-coordinator:7400"
WORKERS = 2
SIDE = 4096
TILE_SIDE = 512
# Seconds for any one step.
PATIENCE = 600

DATA_VOLUME = {"name": "data", "persistentVolumeClaim": {"claimName": "data"}}
DATA_MOUNT = {"name": "data", "mountPath": "/shared"}


class TrialError(Exception):
    """A step went wrong, or proved nothing."""


class Namespace:
    def __init__(self, kubectl: str) -> None:
        self.name = f"trigon-chaos-{secrets.token_hex(3)}"
        self._kubectl = [*shlex.split(kubectl), f"--namespace={self.name}"]

    def kubectl(self, line: str, stdin: Any = None) -> str:
        command = [*self._kubectl, *shlex.split(line)]
        done = subprocess.run(command, input=json.dumps(stdin), capture_output=True, text=True, check=False)
        if done.returncode:
            raise TrialError(f"kubectl {line}: {done.stderr.strip()}")
        return done.stdout

    def get(self, what: str) -> Any:
        return json.loads(self.kubectl(f"get {what} --output=json"))

    def apply(self, folder: Path) -> None:
        self.kubectl(f"apply -k {shlex.quote(str(folder))}")

    def wait_for_servers(self) -> None:
        for server in "statefulset/trigon-coordinator", "deployment/trigon-worker":
            self.kubectl(f"rollout status {server} --timeout={PATIENCE}s")

    def start_job(self, name: str, line: str, shown: str | None = None) -> None:
        """Runs a command on the shared volume, in a Job like the example. The file `shown` is also at /result.npy."""
        job = json.loads(self.kubectl(f"create job {name} --from=cronjob/trigon-example --dry-run=client -o json"))
        pod = job["spec"]["template"]["spec"]
        del pod["initContainers"]
        pod["volumes"].append(DATA_VOLUME)
        container = pod["containers"][0]
        container["volumeMounts"].append(DATA_MOUNT)
        if shown:
            container["volumeMounts"].append({"name": "data", "mountPath": "/result.npy", "subPath": shown})
        container |= {"args": line.split(), "workingDir": "/shared"}
        self.kubectl("create -f -", job)

    def finish_job(self, name: str) -> bool:
        """Waits for a Job's end, and says whether it succeeded."""

        def endings() -> set[str]:
            conditions = self.get(f"job/{name}")["status"].get("conditions", [])
            return {condition["type"] for condition in conditions} & {"Complete", "Failed"}

        wait_until(f"the Job {name} to end", lambda: bool(endings()))
        return endings() == {"Complete"}

    def run_job(self, name: str, line: str) -> None:
        self.start_job(name, line)
        if not self.finish_job(name):
            raise TrialError(f"the Job {name} failed: {self.log_of(name)}")

    def log_of(self, job: str) -> str:
        return self.kubectl(f"logs job/{job}")

    def products(self) -> list[Any]:
        listing = self.kubectl(f"exec {COORDINATOR} -- trigon jobs list --json --cluster=127.0.0.1:7400")
        return [job for job in json.loads(listing)["jobs"] if job["title"].startswith("product")]

    def pod_with(self, label: str) -> str:
        pods = self.get(f"pods --selector={label} --field-selector=status.phase=Running")["items"]
        return str(pods[0]["metadata"]["name"])


def wait_until(what: str, holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        if time.monotonic() > deadline:
            raise TrialError(f"waited {PATIENCE} s for {what}")
        time.sleep(0.5)


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise TrialError(otherwise)


def copy_manifests(folder: Path, image: str) -> None:
    """Puts in the image's name and a token."""
    shutil.copytree(MANIFESTS, folder, ignore=shutil.ignore_patterns("token"))
    (folder / "token").write_text(secrets.token_hex(16))
    parts = re.fullmatch(r"(.+?)(?:@(sha256:\w+)|:([\w.-]+))?", image)
    assert parts
    name, digest, tag = parts.groups()
    version = f"digest: {digest}" if digest else f'newTag: "{tag or "latest"}"'
    kustomization = folder / "kustomization.yaml"
    text = re.sub(r"newName: .*", f"newName: {name}", kustomization.read_text())
    kustomization.write_text(re.sub(r"newTag: .*", version, text))


def follow_the_manual(namespace: Namespace, manifests: Path) -> None:
    namespace.apply(manifests)
    namespace.kubectl(f"scale deployment/trigon-worker --replicas={WORKERS}")
    namespace.wait_for_servers()
    namespace.kubectl("create job example --from=cronjob/trigon-example")
    namespace.kubectl(f"wait --for=condition=complete --timeout={PATIENCE}s job/example")
    require('"results"' in namespace.log_of("example"), "the example's log has no answer")

    namespace.apply(manifests)
    require(namespace.get("deployment/trigon-worker")["spec"]["replicas"] == WORKERS, "applying undid the scaling")


def share_a_volume(namespace: Namespace, access_mode: str, storage_class: str | None) -> None:
    claim = {
        "accessModes": [access_mode],
        "storageClassName": storage_class,
        "resources": {"requests": {"storage": "5Gi"}},
    }
    namespace.kubectl(
        "create -f -",
        {"apiVersion": "v1", "kind": "PersistentVolumeClaim", "metadata": {"name": "data"}, "spec": claim},
    )
    namespace.kubectl("create secret generic trigon-data --from-literal=TRIGON_DATA_ROOT=file:///shared/")

    for server, name in ("statefulset/trigon-coordinator", "coordinator"), ("deployment/trigon-worker", "worker"):
        # The slowest kernels make a small job last long enough.
        container = {"name": name, "volumeMounts": [DATA_MOUNT], "env": [{"name": "TRIGON_ISA", "value": "scalar"}]}
        patch = {"spec": {"template": {"spec": {"containers": [container], "volumes": [DATA_VOLUME]}}}}
        namespace.kubectl(f"patch {server} --patch {shlex.quote(json.dumps(patch))}")
    namespace.wait_for_servers()


def wait_for_progress(namespace: Namespace, beyond: int) -> int:
    """Returns how many of the product's tasks are done, once that is more than `beyond`."""
    done = beyond

    def has_advanced() -> bool:
        nonlocal done
        try:
            products = namespace.products()
        except TrialError:
            return False  # The coordinator is on its way back.
        for product in products:
            require(product["state"] != "failed", f"the job failed: {product['error']}")
            require(product["state"] != "done", "the job ended before the last fault; raise --depth")
            done = product["tasks_done"] if product["stage"] == "computing" else beyond
        return done > beyond

    wait_until("the job to advance", has_advanced)
    return done


def run_under_faults(namespace: Namespace) -> None:
    product = f"product dominance file:///shared/a.npy file:///shared/b.npy --method=direct --chunk={TILE_SIDE}"
    namespace.start_job("client", f"{product} -o file:///shared/cluster.npy {CLUSTER} --key=$(JOB_UID)")
    victims: dict[str, Callable[[], str]] = {
        "a worker": lambda: namespace.pod_with("app.kubernetes.io/component=worker"),
        "the coordinator": lambda: COORDINATOR,
        "the client": lambda: namespace.pod_with("batch.kubernetes.io/job-name=client"),
    }
    done = wait_for_progress(namespace, beyond=0)
    for victim, find_pod in victims.items():
        print(f"deleting {victim}, with {done} tasks done", flush=True)
        namespace.kubectl(f"delete pod {find_pod()}")
        done = wait_for_progress(namespace, beyond=done)

    require(namespace.finish_job("client"), "the client failed")
    require(len(namespace.products()) == 1, "the second client submitted the job again")


def compare(namespace: Namespace) -> None:
    """The image has no `cmp`. But a key is refused just if the uploaded bytes differ from the first ones."""
    for name, is_same in ("local", True), ("cluster", True), ("other", False):
        namespace.start_job(
            f"compare-{name}", f"info /result.npy --detach --key=compare {CLUSTER}", shown=f"{name}.npy"
        )
        require(
            namespace.finish_job(f"compare-{name}") == is_same, f"{name}.npy: {namespace.log_of(f'compare-{name}')}"
        )


def trial(namespace: Namespace, arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy_manifests(Path(folder, "manifests"), arguments.image)
        follow_the_manual(namespace, Path(folder, "manifests"))
    print("the manual's commands work", flush=True)

    share_a_volume(namespace, arguments.access_mode, arguments.storage_class)
    namespace.run_job("a", f"generate matrix --rows={SIDE} --columns={arguments.depth} --seed=1 -o a.npy")
    namespace.run_job("b", f"generate matrix --rows={arguments.depth} --columns={SIDE} --seed=2 -o b.npy")
    namespace.run_job("local", "product dominance a.npy b.npy -o local.npy")
    namespace.run_job("other", f"generate matrix --rows={SIDE} --dtype=i32 -o other.npy")
    run_under_faults(namespace)
    compare(namespace)
    print("the output is that of a local run, byte for byte")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", help="the image, as the nodes pull it")
    parser.add_argument("--kubectl", default="kubectl", metavar="COMMAND", help="may have options, such as --context")
    parser.add_argument(
        "--access-mode", default="ReadWriteOnce", help="of the data's volume; ReadWriteMany on many nodes"
    )
    parser.add_argument("--storage-class", help="of that volume")
    parser.add_argument("--depth", type=int, default=16384, help="of the product, which sets how long it takes")
    arguments = parser.parse_args()

    namespace = Namespace(arguments.kubectl)
    try:
        namespace.kubectl(f"create namespace {namespace.name}")
        try:
            trial(namespace, arguments)
        except TrialError:
            print(namespace.kubectl("get pods"), file=sys.stderr)
            raise
        finally:
            namespace.kubectl(f"delete namespace {namespace.name}")
    except (TrialError, FileNotFoundError) as error:
        sys.exit(f"FAILED: {error}")


if __name__ == "__main__":
    main()
