"""Measures time and memory on large inputs, and the cluster's overheads. It reads /proc, so it needs Linux.

"Heap" is the peak of RssAnon, sampled every 5 ms. "Resident" is VmHWM, which also counts the pages of mapped files.
The largest tables need 6 GB in the temporary folder.
"""

import functools
import os
from pathlib import Path

import numpy as np

from harness import Cluster, Run, call, main, memory_of, print_table

MB = 1e6
QUICK = 3  # Seconds. A run that takes less is made twice.


def best(command: str, watch: bool = False) -> Run:
    first = call(f"{command} --stats", watch=watch)
    runs = [first, call(f"{command} --stats", watch=watch)] if first.wall < QUICK else [first]
    return min(runs, key=lambda run: run.wall)


@functools.cache
def social_graph(edges: int) -> tuple[str, int]:
    """Its file, and the number of edges that it came to."""
    name = f"social-{edges}.txt"
    return name, call(f"generate social -n {edges // 16} --edges {edges} -o {name}").answer["edges"]


def social(edges: int, size: float) -> None:
    name, edges = social_graph(int(edges * size))
    megabytes, cores = Path(name).stat().st_size / MB, len(os.sched_getaffinity(0))

    def row(command: str) -> list[str]:
        run = best(f"{command} {name} --threads {cores}", watch=True)
        read = run.seconds("read")
        return [
            f"`{command}`",
            f"{read:.2f}",
            f"{megabytes / read / cores:.0f}",
            f"{run.seconds('compute'):.2f}",
            f"{run.wall:.2f}",
            f"{run.peak_anonymous / edges:.1f}",
            f"{run.peak_resident / edges:.1f}",
        ]

    print_table(
        f"A social graph of {edges:,} edges, from {megabytes:,.0f} MB of text, on {cores} cores",
        ["command", "read and build, s", "MB/s a core", "compute, s", "in all, s", "heap, B/edge", "resident, B/edge"],
        map(row, ["count", "triangle --top 1000"]),
    )


def patterns(size: float) -> None:
    name, edges = social_graph(int(10_000_000 * size))
    times = {command: best(f"{command} {name}").wall for command in ("info", "subgraph --pattern K4", "cycle -k 5")}
    rows = ([f"`{command}`", f"{wall:.2f}", f"{wall / times['info']:.2f}"] for command, wall in times.items())
    print_table(f"Patterns in a social graph of {edges:,} edges", ["command", "in all, s", "times `info`"], rows)


def dense_apsp(size: float) -> None:
    n, rng = int(8192 * size), np.random.default_rng(1)
    # With uniform weights the distances would soon fit 16-bit lanes. A toll at each end keeps both commands in 32.
    tolls = rng.integers(0, 30_000, n, dtype=np.int32)
    np.save("dense", rng.integers(1, 1000, (n, n), dtype=np.int32) + tolls[:, None] + tolls)
    product = best("product min-plus dense.npy dense.npy -o c.npy")
    apsp = "apsp dense.npy --method floyd-warshall --dtype i32 -o c.npy"
    runs = {"`product min-plus`": product, "`apsp`": best(apsp)}
    runs["`apsp --local-workers 2`"] = best(f"{apsp} --local-workers 2")

    def row(label: str) -> list[str]:
        compute = runs[label].seconds("compute")
        share = product.seconds("compute") / compute
        return [label, f"{compute:.2f}", f"{runs[label].wall:.2f}", f"{n**3 / compute / 1e9:.1f}", f"{share:.0%}"]

    header = ["command", "compute, s", "in all, s", "10⁹ steps/s", "of the product's rate"]
    print_table(f"Dense distances in i32, n = {n:,}", header, map(row, runs))


def sparse_apsp(size: float) -> None:
    n = int(30_000 * size)
    call(f"generate uniform -n {n} --edges {3 * n} --high 1000 -o sparse.txt")
    run = best("apsp sparse.txt --dtype i32 -o c.npy", watch=True)
    sizes = (Path("c.npy").stat().st_size, run.peak_anonymous, run.peak_resident)
    Path("c.npy").unlink()
    print_table(
        f"Sparse distances, n = {n:,} with {3 * n:,} edges",
        ["method", "in all, s", "output, MB", "heap, MB", "resident, MB"],
        [[run.answer["stats"]["method"], f"{run.wall:.2f}", *(f"{count / MB:,.0f}" for count in sizes)]],
    )


def market(size: float) -> None:
    n, rng = int(4000 * size), np.random.default_rng(1)
    for side in ("buyers", "sellers"):
        prices = rng.integers(1, 1000, (n, n), dtype=np.int32)
        np.save(side, prices)
        with Path(f"{side}.csv").open("w") as file:
            print("name", *(f"item{item}" for item in range(n)), sep=",", file=file)
            for index, prices_of_one in enumerate(prices):
                print(f"{side[0]}{index}", ",".join(map(str, prices_of_one.tolist())), sep=",", file=file)
    match = best("match buyers.csv sellers.csv")
    runs = {"`match`": match}
    for form in ("csv", "npy"):
        runs[f"`product dominance`, from .{form}"] = best(f"product dominance sellers.{form} buyers.{form} -o c.npy")
    rows = (
        [label, *(f"{figure:.2f}" for figure in (run.seconds("compute"), run.wall, match.wall / run.wall))]
        for label, run in runs.items()
    )
    print_table(f"{n:,} buyers, sellers and items", ["command", "compute, s", "in all, s", "`match` / this"], rows)


def trivial_tasks(count: float) -> str:
    """A product with a task for each entry, and next to nothing to compute."""
    side = int(count**0.5)
    call(f"generate matrix --rows {side} --columns 4 -o tall.npy")
    call(f"generate matrix --rows 4 --columns {side} -o wide.npy")
    return "product min-plus tall.npy wide.npy -o c.npy --chunk 1 --stats"


def tasks(count: int, size: float) -> None:
    run = call(f"{trivial_tasks(count * size)} --local-workers 2", watch=True)
    done = run.answer["stats"]["tasks"]
    each = 1000 * run.seconds("compute") / done
    print_table(
        "Trivial tasks on two local workers",
        ["tasks", "in all, s", "ms a task", "coordinator's heap, MB"],
        [[f"{done:,}", f"{run.wall:.2f}", f"{each:.3f}", f"{run.peak_anonymous / MB:.0f}"]],
    )


def many_workers(size: float) -> None:
    count, n = max(int(100 * size), 2), max(int(4096 * size), 64)
    call(f"generate matrix -n {n} -o a.npy")
    product = f"product min-plus a.npy a.npy --chunk {n // 16} --stats"
    local = call(f"{product} -o local.npy")
    with Cluster(count, "--memory 128M") as cluster:
        run = call(f"{product} -o c.npy --cluster {cluster.address}")
        _, resident = memory_of(cluster.coordinator)
    if Path("c.npy").read_bytes() != Path("local.npy").read_bytes():
        raise SystemExit("the cluster's product differs from the local one")
    stats = run.answer["stats"]
    figures = {
        "all workers joined in, s": f"{cluster.joining_seconds:.2f}",
        "tasks": f"{stats['tasks']:,}",
        "workers that ran one": str(sum(worker["tasks"] > 0 for worker in stats["workers"])),
        "the job, s": f"{run.wall:.2f}",
        "the same job with no cluster, s": f"{local.wall:.2f}",
        "bytes that the coordinator sent / the operands'": f"{stats['coordinator_bytes_sent'] / (8 * n * n):.2f}",
        "coordinator resident, MB": f"{resident / MB:.0f}",
    }
    print_table(f"{count} workers on loopback, min-plus in f32 at n = {n:,}", ["figure", "value"], figures.items())


if __name__ == "__main__":
    main(
        __doc__,
        {
            "social-10m": functools.partial(social, 10_000_000),
            "patterns": patterns,
            "social-100m": functools.partial(social, 100_000_000),
            "dense-apsp": dense_apsp,
            "sparse-apsp": sparse_apsp,
            "match": market,
            "overhead": functools.partial(tasks, 10_000),
            "million": functools.partial(tasks, 1_000_000),
            "workers": many_workers,
        },
    )
