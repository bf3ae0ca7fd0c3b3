"""Times every named method beside `auto`, and checks that their answers agree.

A cell is the `compute` time of `--stats` in milliseconds, the better of two runs if it is near the best.
"slow" passed the timeout, and "-" was not tried, since it can't answer or can't finish.
"""

import functools
import subprocess
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness import Run, call, main, print_table

TIMEOUT = 1.0  # Seconds that a named method may take beyond twice what `auto` took.
NEAR = 2  # A method within this factor of `auto` gets a second run.


@dataclass(frozen=True)
class Input:
    """Files of one kind, made on first use."""

    kind: str
    n: int
    density: float = 1

    def label(self, size: float) -> str:
        return f"{self.kind}, n = {self.side(size):,}" + (f", density {self.density:g}" if self.density < 1 else "")

    def side(self, size: float) -> int:
        return max(int(self.n * size), 24)

    def files(self, size: float) -> str:
        return make(self.kind, self.side(size), self.density)


@functools.cache
def make(kind: str, n: int, density: float) -> str:
    """Writes an input, and returns its part of a command line."""
    stem, rng = f"{kind.replace(' ', '-')}-{n}-{density}", np.random.default_rng(1)
    if kind in ("social", "uniform"):
        call(f"generate {kind} -n {n} --edges {max(int(density * n * (n - 1) / 2), 4 * n)} -o {stem}.txt")
        return f"{stem}.txt"
    if kind == "grid":
        side = int(n**0.5)
        cell = np.arange(side * side).reshape(side, side)
        u, v = np.r_[cell[:, :-1].ravel(), cell[:-1].ravel()], np.r_[cell[:, 1:].ravel(), cell[1:].ravel()]
        np.savetxt(f"{stem}.txt", np.c_[u, v, rng.integers(1, 1000, len(u))], "%d")
        return f"{stem}.txt"
    if kind == "star":
        np.savetxt(f"{stem}.txt", np.c_[np.zeros(n), np.arange(1, n + 1), rng.integers(1, 100, n)], "%d")
        return f"{stem}.txt"
    if kind == "ties":  # Few distinct weights, so bounds settle little.
        u, v = np.nonzero(np.triu(rng.random((n, n)) < density, 1))
        np.savetxt(f"{stem}.txt", np.c_[u, v, rng.integers(1, 6, len(u))], "%d")
        return f"{stem}.txt"
    if kind in ("plane", "space"):
        np.save(stem, rng.random((n, 2 if kind == "plane" else 3)))
        return f"{stem}.npy"
    if kind in ("f32", "i32", "bool"):
        for seed in (1, 2):
            call(f"generate matrix -n {n} --dtype {kind} --density {density} --seed {seed} -o {stem}-{seed}.npy")
        return f"{stem}-1.npy {stem}-2.npy"
    if kind == "complete":
        call(f"generate dense -n {n} -o {stem}.npy")
    elif kind == "bipartite":  # No triangle, so no method can stop early.
        half = rng.random(n) < 0.5
        upper = np.triu(rng.random((n, n), dtype=np.float32) < 2 * density, 1) & (half[:, None] != half)
        np.save(stem, upper | upper.T)
    else:  # "hilly": half of the arcs are negative and no cycle is, so bounds on single arcs don't help.
        height = rng.integers(0, 100_000, n)
        weights = rng.integers(1, 1000, (n, n)) + height[:, None] - height
        np.save(stem, np.where(rng.random((n, n)) < density, weights, np.inf).astype(np.float32))
    return f"{stem}.npy"


@functools.cache
def vertex_weights(n: int) -> str:
    name = f"weights-{n}.txt"
    np.savetxt(name, np.c_[np.arange(n), np.random.default_rng(2).integers(1, 1_000_000, n)], "%d")
    return f"--vertex-weights {name}"


def digest(run: Run) -> object:
    """What every method must agree on."""
    if "shape" in run.answer:
        return zlib.crc32(Path("c.npy").read_bytes())
    weights = [result.get("weight") for result in run.answer.get("results", [])]
    return weights, [run.answer.get(name) for name in ("count", "pairs", "radius", "mean_distance")]


def row(command: str, methods: list[str], columns: list[str]) -> list[str]:
    auto = call(f"{command} --stats")
    expected, times = digest(auto), {}
    ours = min(auto.seconds("compute"), call(f"{command} --stats").seconds("compute"))
    for method in methods:
        named = f"{command} --stats --method {method}"
        try:
            run = call(named, TIMEOUT + 2 * auto.wall)
        except subprocess.TimeoutExpired:
            continue
        if digest(run) != expected:
            raise SystemExit(f"trigon {named}: its answer differs from auto's")
        times[method] = run.seconds("compute")
        if times[method] < NEAR * ours:
            times[method] = min(times[method], call(named).seconds("compute"))
    cells = dict.fromkeys(methods, "slow") | {method: f"{1000 * time:,.1f}" for method, time in times.items()}
    ratio = f"{ours / min(times.values()):.2f}" if times else "-"
    chosen = auto.answer["stats"]["method"]
    return [*(cells.get(method, "-") for method in columns), f"{1000 * ours:,.1f} ({chosen})", ratio]


def table(command: str, *cases: tuple[Input, str]) -> Callable[[float], None]:
    """In `command`, INPUT stands for a case's files and WEIGHTS for random vertex weights. A case names its methods."""
    columns = list(dict.fromkeys(method for _, methods in cases for method in methods.split()))

    def line(source: Input, size: float) -> str:
        weights = vertex_weights(source.side(size)) if "WEIGHTS" in command else ""
        return command.replace("INPUT", source.files(size)).replace("WEIGHTS", weights)

    def show(size: float) -> None:
        rows = ([source.label(size), *row(line(source, size), methods.split(), columns)] for source, methods in cases)
        title = command.replace(" INPUT", "").replace("WEIGHTS", "--vertex-weights").replace(" -o c.npy", "")
        print_table(f"`{title}`, in ms", ["input", *columns, "auto", "auto / best"], rows)

    return show


SOCIAL = Input("social", 50_000, 0.0004)
THIN, MIDDLING, THICK = (Input("uniform", 2000, density) for density in (0.01, 0.1, 0.5))
SMALL, TINY = Input("uniform", 50, 0.3), Input("complete", 100)
COMPLETE = Input("complete", 1024)
TIES = Input("ties", 2000, 0.15)
BY_VERTEX = "czumaj-lingas witness high-low min-plus scan"

TABLES = {
    "product-min-plus": table("product min-plus INPUT -o c.npy", (Input("i32", 256), "direct negative-triangles")),
    "product-top-bits": table("product min-plus INPUT --top-bits 3 -o c.npy", (Input("i32", 1024), "direct dominance")),
    "product-dominance": table(
        "product dominance INPUT -o c.npy",
        *((Input("f32", n), "direct prefix-masks matousek") for n in (256, 1024, 2048)),
    ),
    "product-boolean": table(
        "product boolean INPUT -o c.npy",
        (Input("bool", 1024, 0.02), "direct four-russians strassen triangles"),
        *((Input("bool", 4096, density), "direct four-russians strassen") for density in (0.002, 0.05, 0.5)),
    ),
    "product-count": table("product count INPUT -o c.npy", (Input("bool", 4096, 0.5), "direct strassen")),
    "product-witness": table(
        "product min-witness INPUT -o c.npy",
        *((Input("bool", 2048, density), "direct buckets") for density in (0.02, 0.5)),
    ),
    "triangle-vertex": table(
        "triangle INPUT WEIGHTS",
        (Input("uniform", 500, 0.1), f"{BY_VERTEX} threshold sampling"),
        *((source, BY_VERTEX) for source in (THIN, MIDDLING, THICK, Input("bipartite", 3000, 0.25))),
        (SOCIAL, "high-low scan"),
    ),
    "triangle-edge": table(
        "triangle INPUT",
        *((source, "heavy-light min-plus scan") for source in (THIN, MIDDLING, THICK, Input("hilly", 1024))),
        (SOCIAL, "heavy-light scan"),
    ),
    "count-triangles": table(
        "count INPUT",
        *((source, "scan matrix high-low dominance") for source in (THIN, MIDDLING, THICK)),
        (SOCIAL, "scan high-low"),
    ),
    "count-range": table(
        "count INPUT WEIGHTS --between 1000000 2000000",
        *((Input("uniform", 2000, density), "scan dominance") for density in (0.1, 0.3, 0.5, 0.7)),
    ),
    "detect": table(
        "detect INPUT",
        *((Input("bipartite", 2000, density), "scan matrix high-low yu dominance") for density in (0.005, 0.05, 0.25)),
    ),
    "negative": table(
        "negative INPUT",
        (Input("hilly", 256), "scan min-plus radius"),
        *((Input("hilly", 1024, density), "scan min-plus") for density in (0.05, 0.25, 1)),
    ),
    "apsp": table(
        "apsp INPUT -o c.npy",
        (TINY, "floyd-warshall squaring dijkstra negative-triangles"),
        (COMPLETE, "floyd-warshall squaring dijkstra"),
        *((source, "floyd-warshall dijkstra") for source in (Input("uniform", 4000, 0.002), THIN)),
    ),
    "closeness": table(
        "closeness INPUT",
        *((Input("grid", n), "floyd-warshall dijkstra contraction-hierarchy") for n in (400, 2500, 10_000)),
        (Input("uniform", 4000, 0.002), "floyd-warshall dijkstra contraction-hierarchy"),
    ),
    "radius": table("radius INPUT", *((source, "bounding apsp") for source in (THIN, MIDDLING, COMPLETE, TIES))),
    "dominance-pairs": table(
        "dominance INPUT", *((Input(kind, 10_000), "merge-sort direct") for kind in ("plane", "space"))
    ),
    "subgraph-densest": table(
        "subgraph INPUT --densest 5",
        *((source, "search connected-sets") for source in (Input("ties", 2000, 0.005), THIN, SOCIAL, MIDDLING)),
    ),
    "subgraph-path": table("subgraph INPUT --pattern P4", (Input("star", 20_000), "search"), (TIES, "search")),
    "cycle-odd": table("cycle INPUT -k 3", *((Input("bipartite", 1000, density), "search") for density in (0.02, 0.4))),
    "subgraph-edge": table("subgraph INPUT --pattern K4", (SMALL, "search min-plus"), (MIDDLING, "search")),
    "subgraph-vertex": table("subgraph INPUT --pattern K4 WEIGHTS", (SMALL, "search witness dominance min-plus")),
    "subgraph-wedges": table("subgraph INPUT --pattern K2,3", *((source, "search wedges") for source in (SMALL, THIN))),
    "cycle": table("cycle INPUT -k 4", *((source, "search color-coding min-plus") for source in (SMALL, TINY))),
}

if __name__ == "__main__":
    main(__doc__, TABLES)
