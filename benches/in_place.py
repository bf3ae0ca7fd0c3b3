"""Measures jobs whose workers read and write their files in place. It reads /proc, so it needs Linux.

"Heap" is the peak of RssAnon, sampled every 50 ms. The table `billion` needs 50 GB in the temporary folder.
"""

import contextlib
import os
import resource
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import Cluster, call, main, memory_of, print_table

sys.path.append(str(Path(__file__).parent / "race"))
import inputs

MB = 1e6
SAMPLE_SECONDS = 0.05
FIRST_NAME = 1_000_000  # So every name has seven digits, and a line of text is two words of 64 bits.

JOBS = {
    "`count`, 16 million edges": (inputs.social(20, 16), "count @g.txt"),
    "`triangle --top 1000`, the same graph": (inputs.social(20, 16), "triangle @g.txt --top 1000"),
    "min-plus on distances, n = 8,192": (inputs.distances(8192), "product min-plus @a.npy @b.npy -o @c.npy"),
    "dense `apsp`, n = 8,192": (inputs.complete_digraph(8192), "apsp @g.npy --dtype i32 -o @c.npy"),
    "sparse `apsp`, n = 22,500": (inputs.roads(150), "apsp @g.txt --dtype i32 -o @c.npy"),
}


def by_url(command: str) -> str:
    return command.replace("@", f"{Path.cwd().as_uri()}/")


def cluster_here(workers: int, memory: str) -> Cluster:
    return Cluster(workers, f"--memory {memory}", f"--data-root {Path.cwd().as_uri()} --lease 60s")


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def cpu_seconds_of(command: str) -> tuple[object, float]:
    """Also its answer."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    answer = call(command).answer
    return answer, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def speed_up(size: float) -> None:
    def row(label: str) -> list[str]:
        make, command = JOBS[label]
        make(np.random.default_rng(1), size)
        expected, alone = cpu_seconds_of(f"{command.replace('@', '')} --threads 1")
        with cluster_here(8, "2G") as cluster:
            answer, client = cpu_seconds_of(f"{by_url(command)} --cluster {cluster.address}")
            serial = client + cpu_seconds(cluster.coordinator)
            busiest = max(map(cpu_seconds, cluster.workers))
        if answer != expected:
            raise SystemExit(f"{label}: the cluster's answer differs from the local one")
        return [label, f"{alone:.1f}", f"{serial / alone:.0%}", f"{alone / (serial + busiest):.1f}"]

    header = ["job", "one thread alone, s", "client and coordinator", "speed-up at best"]
    print_table("Eight workers, by CPU time", header, map(row, JOBS))


def coordinator_time(size: float) -> None:
    call(f"generate dense -n {max(int(1920 * size ** (1 / 3)), 128)} --directed -o g.npy")
    with cluster_here(2, "2G") as cluster:
        command = by_url("apsp @g.npy -o @c.npy --method floyd-warshall --chunk 64 --stats")
        tasks = call(f"{command} --cluster {cluster.address}").answer["stats"]["tasks"]
        each = 1000 * cpu_seconds(cluster.coordinator) / tasks
    print_table("The coordinator's CPU time", ["tasks of `apsp`", "ms a task"], [[f"{tasks:,}", f"{each:.3f}"]])


def write_circulant_graph(name: str, n: int, degree: int) -> int:
    """Joins each vertex v to v + s modulo n, for random steps s. Names are shuffled. Returns the count of triangles."""
    rng = np.random.default_rng(1)
    # Sums of a few random numbers, so that some steps add up to others.
    terms = rng.integers(1, n // 8, 40)
    sums = np.unique(np.concatenate([terms, (terms[:, None] + terms).ravel()]))
    steps = np.union1d(terms, rng.permutation(np.setdiff1d(sums, terms))[: degree // 2 - len(np.unique(terms))])

    names = FIRST_NAME + rng.permutation(n)
    tails, heads = (np.strings.add(names.astype("S7"), end).view(np.uint64) for end in (b" ", b"\n"))
    with Path(name).open("wb") as file:
        for vertices in np.array_split(np.arange(n), n // 10_000 + 1):
            lines = np.broadcast_arrays(tails[vertices, None], heads[(vertices[:, None] + steps) % n])
            np.stack(lines, axis=-1).tofile(file)
    # No three steps add up to n, so a triangle is two steps and their sum.
    return n * int(np.isin(steps[:, None] + steps, steps).sum())


@contextlib.contextmanager
def peak_heaps(pids: list[int]) -> Iterator[list[int]]:
    peaks, is_over = [0] * len(pids), threading.Event()

    def sample() -> None:
        while not is_over.wait(SAMPLE_SECONDS):
            peaks[:] = [max(peak, memory_of(pid)[0]) for peak, pid in zip(peaks, pids, strict=True)]

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield peaks
    finally:
        is_over.set()


def loopback_bytes() -> int:
    return int(Path("/sys/class/net/lo/statistics/tx_bytes").read_text())


def billion(size: float) -> None:
    n, degree = int(8_000_000 * size), 250
    expected = write_circulant_graph("circulant.txt", n, degree)
    with cluster_here(4, "1500M") as cluster, peak_heaps([cluster.coordinator, *cluster.workers]) as peaks:
        before, start = loopback_bytes(), time.perf_counter()
        run = call(by_url(f"count @circulant.txt --stats --cluster {cluster.address}"))
        wall, moved = time.perf_counter() - start, loopback_bytes() - before
    if run.answer["count"] != expected:
        raise SystemExit(f"the count is {run.answer['count']}, and should be {expected}")

    stats = run.answer["stats"]
    through_coordinator = stats["coordinator_bytes_sent"] + stats["coordinator_bytes_received"]
    figures = {
        "text, MB": f"{Path('circulant.txt').stat().st_size / MB:,.0f}",
        "triangles": f"{expected:,}",
        "tasks": f"{stats['tasks']:,}",
        "loading, s": f"{run.seconds('read'):.0f}",
        "in all, s": f"{wall:.0f}",
        "sent between all processes, MB": f"{moved / MB:,.0f}",
        "to and from the coordinator, MB": f"{through_coordinator / MB:,.0f}",
        "heap of the coordinator and of each worker, MB": ", ".join(f"{peak / MB:,.0f}" for peak in peaks),
    }
    print_table(f"Triangles among {n * degree // 2:,} edges, on four workers", ["figure", "value"], figures.items())


if __name__ == "__main__":
    main(__doc__, {"speed-up": speed_up, "coordinator": coordinator_time, "billion": billion})
