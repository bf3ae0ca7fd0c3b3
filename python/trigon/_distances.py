"""The problems about shortest paths."""

import math
from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import DTypeLike

from ._options import GraphOptions
from ._outcome import SECOND, Outcome
from ._problem import Problem
from ._request import LIST, MATRIX, SECOND_LIST, SECOND_MATRIX, Builder, Graph, Request, exact
from ._results import Distances, Extremes, Name, Solution, Table
from ._uploads import Number, of_lines
from .v1 import problems_pb2 as pb


def _listed(argument: str, vertices: Iterable[Name] | None) -> list[Name] | None:
    if isinstance(vertices, str):
        raise TypeError(f"{argument} is a list of vertices; write [{vertices!r}]")
    return None if vertices is None else list(vertices)


def _add_names(builder: Builder, argument: str, vertices: list[Name] | None) -> pb.Input | None:
    return None if vertices is None else builder.add([of_lines(argument, map(builder.names.encode, vertices))])


@Problem
def apsp(
    graph: Graph,
    *,
    sources: Iterable[Name] | None = None,
    targets: Iterable[Name] | None = None,
    predecessors: bool = False,
    widest: bool = False,
    dtype: DTypeLike = np.float64,
    **options: Unpack[GraphOptions],
) -> Request[Distances]:
    """Shortest distances from `sources` to `targets`, by default all. Raises `NegativeCycleError` if there are none.

    With `widest`, an entry is the greatest, over the paths, of the least weight on the path.
    """
    rows, columns = _listed("sources", sources), _listed("targets", targets)
    builder, kind = Builder.of_graph(graph, options), np.dtype(dtype)

    def decode(outcome: Outcome) -> Distances:
        matrix = outcome.matrix()
        starts, ends = rows or outcome.labels(matrix.shape[0]), columns or outcome.labels(matrix.shape[1])
        return Distances(matrix, starts, ends, outcome.matrix(SECOND) if predecessors else None)

    asked = pb.Apsp(
        predecessors=SECOND_MATRIX if predecessors else None,
        dtype=f"{kind.kind}{8 * kind.itemsize}",
        sources=_add_names(builder, "sources", rows),
        targets=_add_names(builder, "targets", columns),
        widest=widest,
    )
    return builder.ask(decode, apsp=asked, output=MATRIX)


@Problem
def apsp_pairs(
    graph: Graph,
    *,
    sources: Iterable[Name] | None = None,
    targets: Iterable[Name] | None = None,
    cutoff: Number | None = None,
    nearest: int | None = None,
    **options: Unpack[GraphOptions],
) -> Request[Table]:
    """Each source's `nearest` targets within `cutoff`, in the columns source, target and distance."""
    builder = Builder.of_graph(graph, options)
    asked = pb.Apsp(
        pairs=SECOND_LIST,
        sources=_add_names(builder, "sources", _listed("sources", sources)),
        targets=_add_names(builder, "targets", _listed("targets", targets)),
        cutoff=None if cutoff is None else exact(cutoff),
        nearest=nearest,
    )
    return builder.ask(lambda outcome: outcome.table(SECOND), apsp=asked)


@Problem
def path(graph: Graph, source: Name, target: Name, **options: Unpack[GraphOptions]) -> Request[Solution | None]:
    """One shortest path, with its length for its weight."""
    builder = Builder.of_graph(graph, options)
    asked = pb.Path(source=builder.names.text(source), target=builder.names.text(target))
    return builder.ask(Outcome.first, path=asked)


@Problem
def radius(
    graph: Graph, *, largest_component: bool = False, eccentricities: bool = False, **options: Unpack[GraphOptions]
) -> Request[Extremes]:
    """The radius, the diameter and the centre, by distances from a vertex."""

    def decode(outcome: Outcome) -> Extremes:
        answer, each = outcome.answer, None
        if eccentricities:
            table = outcome.table()
            each = dict(zip(table["vertex"].tolist(), table["eccentricity"].tolist(), strict=True))
        least, most = (math.inf if answer[key] is None else answer[key] for key in ("radius", "diameter"))
        return Extremes(least, most, outcome.named(answer["center"]), each)

    asked = pb.Radius(largest_component=largest_component)
    return Builder.of_graph(graph, options).ask(decode, radius=asked, output=LIST if eccentricities else None)
