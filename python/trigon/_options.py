"""The keyword arguments that problems share. Each means what the command line's flag of that name does."""

from collections.abc import Hashable
from typing import Any, Literal, TypedDict

from ._cluster import Cluster
from ._uploads import Number


class Options(TypedDict, total=False):
    """For every problem."""

    cluster: Cluster
    method: str
    chunk: int
    seed: int
    key: str


class TableOptions(Options, total=False):
    """For every problem that may read a table from a file."""

    header: bool
    separator: str
    decimal: str
    sheet: str | int


class GraphOptions(TableOptions, total=False):
    """For every problem about a graph."""

    directed: bool
    vertex_weights: Any
    weights: Literal["vertex", "edge", "both", "none"]
    columns: tuple[Hashable, Hashable]
    weight_column: Hashable
    color_column: Hashable
    duplicates: Literal["min", "max", "sum", "first"]
    no_edge: Number
    format: str
    vertex_names: str
