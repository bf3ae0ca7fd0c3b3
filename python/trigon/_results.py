"""What the problems return."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Name: TypeAlias = Any
"""A vertex or a row as the input has it: a networkx node, a pandas value, a position from 0, or a file's text."""
Table: TypeAlias = dict[str, Array]
"""Columns of one length, ready for `pandas.DataFrame`."""


@dataclass(frozen=True)
class Solution:
    """Some vertices, in the order of the cycle or of the pattern, and their weight."""

    vertices: tuple[Name, ...]
    weight: float


@dataclass(frozen=True)
class Trade:
    """A cycle of trades. `gain` is the product of the rates net of fees, minus 1."""

    vertices: tuple[Name, ...]
    gain: float


@dataclass(frozen=True)
class ColumnRole:
    """One column of an edge list: its `position` from 1, the `type` of what it holds, and what it is read as."""

    position: int
    heading: str | None
    type: str
    role: str


@dataclass(frozen=True)
class Info:
    """How a graph was understood. `edges` has repeats merged, and no self-loops."""

    vertices: int
    edges: int
    directed: bool
    weights: Literal["vertex", "edge", "both", "none"]
    edge_weight_range: tuple[float, float] | None
    vertex_weight_range: tuple[float, float] | None
    repeats: int
    self_loops: int
    # Two graphs that are the same may have been read from different files.
    column_roles: tuple[ColumnRole, ...] = field(default=(), compare=False)
    first_edges: tuple[tuple[Name, Name, float | None], ...] = field(default=(), compare=False)
    skipped: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Bin:
    """The triangles that weigh from `low` up to but not `high`. The last bin includes `high`."""

    low: float
    high: float
    count: int


@dataclass(frozen=True)
class Violations:
    """The pairs that break the triangle inequality. Each of the `worst` is (u, via, v), and weighs its excess."""

    count: int
    worst: list[Solution]


@dataclass(frozen=True, eq=False)
class Distances:
    """`matrix[i, j]` is the distance from `sources[i]` to `vertices[j]`.

    `predecessors[i, j]` is the position in `vertices` of the last stop on the way, or -1.
    """

    matrix: Array
    sources: list[Name]
    vertices: list[Name]
    predecessors: Array | None


@dataclass(frozen=True)
class Extremes:
    """The least and the greatest eccentricity, which may be `math.inf`, and the vertices that have the least."""

    radius: float
    diameter: float
    center: list[Name]
    eccentricities: dict[Name, float] | None


@dataclass(frozen=True, eq=False)
class Closeness:
    """`scores` has the columns vertex, reached, total, closeness and harmonic. With no path at all there is no mean."""

    mean_distance: float | None
    scores: Table


@dataclass(frozen=True, eq=False)
class Clustering:
    """`scores` has the columns vertex, triangles and clustering."""

    average_clustering: float
    transitivity: float
    scores: Table


@dataclass(frozen=True, eq=False)
class Dominance:
    """The Pareto front, and the ordered pairs in which the first point is nowhere better than the second."""

    maxima: list[Name]
    count: int | None
    pairs: Table | None
    matrix: Array | None


@dataclass(frozen=True)
class Deal:
    """A buyer and a seller, the number of items that they trade, and the sum of each one's numbers for those."""

    buyer: Name
    seller: Name
    count: int
    price: float
    reserve: float


@dataclass(frozen=True, eq=False)
class Matching:
    """A stable matching, and if asked for, every pair that could trade."""

    pairs: list[Deal]
    deals: Table | None


@dataclass(frozen=True)
class Status:
    """How a job stands. `stats` is what the command line's --stats gives, once the job is done.

    The `stage` of a running job is "loading", "computing" or "writing". `written` has the URLs of its outputs.
    """

    state: str
    tasks_done: int
    tasks_total: int
    waiting: str | None
    notes: list[str]
    stats: dict[str, Any] | None
    stage: str | None = None
    written: tuple[str, ...] = ()
