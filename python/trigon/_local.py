"""A coordinator and its workers as child processes on loopback."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import tempfile
import time
import weakref
from importlib import metadata
from pathlib import Path

from ._errors import TrigonError
from ._messages import worded
from .v1.jobs_pb2 import Diagnostic

_START_SECONDS = 60
_STOP_SECONDS = 5
# Any other setting was meant for a shared cluster, and could open this one up or point it at that one's state.
_INHERITED = {"TRIGON_ISA", "TRIGON_MEMORY", "TRIGON_SCRATCH", "TRIGON_THREADS"}


def find_binary() -> str:
    """The wheel's own comes before the PATH, which lacks it unless the environment is activated."""
    if chosen := os.environ.get("TRIGON"):
        return chosen
    with contextlib.suppress(metadata.PackageNotFoundError):
        for file in metadata.files("trigon-graph") or ():
            if file.name == "trigon" and Path(file.locate()).is_file():
                return str(file.locate())
    if found := shutil.which("trigon"):
        return found
    raise TrigonError("the trigon program is missing; reinstall trigon-graph, or put its path in the variable TRIGON")


class LocalCluster:
    """Each process watches its standard input, so none outlives us even if we are killed."""

    def __init__(self, threads: int | None, memory: int | str | None) -> None:
        self.token = secrets.token_hex(16)
        self._folder = Path(tempfile.mkdtemp(prefix="trigon-"))
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self.stop = weakref.finalize(self, _stop, os.getpid(), self._processes, self._folder)
        limits = [
            f"--{name}={value}" for name, value in [("threads", threads), ("memory", memory)] if value is not None
        ]
        try:
            self._start("coordinator", "--listen=127.0.0.1:0", "--worker-wait=30s", "--any-url", *limits)
            self.address = self._await_address()
            self._start("worker", f"--coordinator={self.address}", "--listen=127.0.0.1:0", *limits)
        except BaseException:
            self.stop()
            raise

    def fault(self) -> str | None:
        """Why the cluster no longer works, if it doesn't."""
        if not self.stop.alive:
            return "the local cluster has been closed"
        for role, process in self._processes.items():
            if (code := process.poll()) is not None:
                return f"the local {role} ended with status {code}: {self._last_error(role)}"
        return None

    def _start(self, role: str, *options: str) -> None:
        inherited = {key: text for key, text in os.environ.items() if key in _INHERITED or key[:7] != "TRIGON_"}
        command = [find_binary(), role, "--tied-to-stdin", "--log-format=json", *options]
        # A file never fills as a pipe does. In a session of its own, Ctrl-C stops the job and not the cluster.
        with (self._folder / role).open("wb") as log:
            try:
                self._processes[role] = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    env=inherited | {"TRIGON_TOKEN": self.token, "TRIGON_PRINT_DIAGNOSTIC": "1"},
                    start_new_session=True,
                )
            except OSError as cause:
                raise TrigonError(f"could not run {command[0]}: {cause.strerror}") from cause

    def _log(self, role: str) -> list[str]:
        return (self._folder / role).read_text(errors="replace").splitlines()

    def _last_error(self, role: str) -> str:
        """An ended process's last line, which follows the same error as data if there is one."""
        lines = self._log(role)
        for line in lines:
            if line.startswith("diagnostic: "):
                return worded(Diagnostic.FromString(bytes.fromhex(line.removeprefix("diagnostic: "))))
        return lines[-1].strip() if lines else ""

    def _await_address(self) -> str:
        deadline = time.monotonic() + _START_SECONDS
        while time.monotonic() < deadline:
            for line in self._log("coordinator"):
                with contextlib.suppress(ValueError):  # The line may be half written.
                    event = json.loads(line)
                    fields = event.get("fields", event)
                    if fields.get("message") == "listening":
                        return str(fields["address"])
            if fault := self.fault():
                raise TrigonError(fault)
            time.sleep(0.005)
        raise TrigonError(f"the local coordinator did not start in {_START_SECONDS} seconds")


def _stop(owner: int, processes: "dict[str, subprocess.Popen[bytes]]", folder: Path) -> None:
    if os.getpid() != owner:  # A forked child leaves its parent's cluster alone.
        return
    for process in reversed(processes.values()):
        process.terminate()
        try:
            process.communicate(timeout=_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
    shutil.rmtree(folder, ignore_errors=True)
