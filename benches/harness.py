"""What the benchmarks share: running the binary or a cluster, watching its memory, and printing tables."""

import argparse
import contextlib
import json
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

BINARY = Path(os.environ.get("TRIGON") or Path(__file__).parent.parent / "target/release/trigon").resolve()
POLL_SECONDS = 0.005
JOINING_SECONDS = 60


@dataclass
class Run:
    """One finished process."""

    answer: Any
    wall: float
    peak_anonymous: int = 0  # Bytes of heap and stacks.
    peak_resident: int = 0  # With the pages of mapped files, which the system can take back.

    def seconds(self, phase: str) -> float:
        return float(self.answer["stats"]["seconds"][phase])


def memory_of(pid: int) -> tuple[int, int]:
    """A process's anonymous bytes now and its most resident bytes so far, or zeros once it has ended."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return 0, 0
    sizes = {line.split(":")[0]: 1024 * int(line.split()[1]) for line in lines if line.endswith(" kB")}
    return sizes.get("RssAnon", 0), sizes.get("VmHWM", 0)


def call(command: str, timeout: float | None = None, watch: bool = False) -> Run:
    """Runs `trigon COMMAND --json`. With `watch` it samples the process's memory, and has no timeout."""
    anonymous = resident = 0
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        with subprocess.Popen([BINARY, *command.split(), "--json"], stdout=out, stderr=err) as process:
            try:
                while watch and process.poll() is None:
                    now, most = memory_of(process.pid)
                    anonymous, resident = max(anonymous, now), max(resident, most)
                    time.sleep(POLL_SECONDS)
                process.wait(timeout)
            finally:
                process.kill()
        wall = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        if process.returncode:
            raise SystemExit(f"trigon {command}: exit {process.returncode}: {err.read().decode().strip()}")
        return Run(json.load(out), wall, anonymous, resident)


class Cluster:
    """A coordinator and workers of one thread each, on loopback. They run within a `with` block."""

    def __init__(self, count: int, worker_flags: str, coordinator_flags: str = "") -> None:
        self._count, self._worker_flags, self._coordinator_flags = count, worker_flags, coordinator_flags
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.address = f"127.0.0.1:{probe.getsockname()[1]}"

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as self._stack:
            state = self._stack.enter_context(tempfile.TemporaryDirectory())
            self.coordinator = self._start(
                f"coordinator --listen {self.address} --state {state} {self._coordinator_flags}"
            )
            self._wait_for_workers(0)
            start = time.perf_counter()
            worker = f"worker --coordinator {self.address} --threads 1 {self._worker_flags}"
            self.workers = [self._start(worker) for _ in range(self._count)]
            self._wait_for_workers(self._count)
            self.joining_seconds = time.perf_counter() - start
            self._running = self._stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()

    def _start(self, command: str) -> int:
        """Returns the process's id."""
        process = self._stack.enter_context(subprocess.Popen([BINARY, *command.split(), "--log-level", "error"]))
        self._stack.callback(process.kill)
        return process.pid

    def _wait_for_workers(self, count: int) -> None:
        deadline = time.monotonic() + JOINING_SECONDS
        while time.monotonic() < deadline:
            with contextlib.suppress(SystemExit):  # The coordinator may not listen yet.
                if len(call(f"status --cluster {self.address}").answer["workers"]) == count:
                    return
            time.sleep(0.05)
        raise SystemExit(f"{count} workers did not join in {JOINING_SECONDS} s")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints Markdown, each row as soon as it is known."""
    print(f"### {title}\n")
    print("|", " | ".join(header), "|")
    print("| --- |" + " ---: |" * (len(header) - 1), flush=True)
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)
    print()


def main(description: str | None, tables: Mapping[str, Callable[[float], None]]) -> None:
    """Prints the tables that the command line picks. They share one temporary folder, and so their inputs."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="*", metavar="WORD", help=f"default: all. Part of any of {', '.join(tables)}")
    parser.add_argument("--size", type=float, default=1, help="multiplies every size; 0.02 makes a smoke test")
    options = parser.parse_args()
    if unknown := [word for word in options.words if not any(word in name for name in tables)]:
        parser.error(f"no table has {', '.join(unknown)} in its name")
    if not BINARY.is_file():
        parser.error(f"there is no {BINARY}; run cargo build --release, or set TRIGON")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, table in tables.items():
            if not options.words or any(word in name for word in options.words):
                table(options.size)
