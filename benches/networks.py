"""Times trusses and counts of cliques beside a count of triangles, from file to answer.

The graph is the edge list that GRAPH names, or else a generated social one. A time is the best of five runs.
"""

import os
from pathlib import Path

from harness import call, main, print_table

GIVEN_GRAPH = Path(os.environ["GRAPH"]).resolve() if "GRAPH" in os.environ else None
EDGES = 2_000_000
RUNS = 5
COMMANDS = ["count", "clustering", "truss", "count --pattern K4", "count --pattern K5"]


def graph_file(size: float) -> str:
    if GIVEN_GRAPH:
        Path("given").symlink_to(GIVEN_GRAPH)  # Its own path may hold a space.
        return "given"
    edges = int(EDGES * size)
    call(f"generate social -n {max(edges // 10, 100)} --edges {edges} -o social.txt")
    return "social.txt"


def beside_a_count(size: float) -> None:
    graph = graph_file(size)
    seconds = {command: min(call(f"{command} {graph}").wall for _ in range(RUNS)) for command in COMMANDS}
    rows = ([f"`{command}`", f"{time:.2f} s", f"{time / seconds['count']:.1f}"] for command, time in seconds.items())
    print_table("beside a count of triangles", ["command", "time", "times a count's"], rows)


if __name__ == "__main__":
    main(__doc__, {"beside-a-count": beside_a_count})
