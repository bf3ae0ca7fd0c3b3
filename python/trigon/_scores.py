"""The problems that score each vertex or edge."""

from typing import Literal, Unpack

from ._options import GraphOptions
from ._outcome import Outcome
from ._problem import Problem
from ._request import LIST, Builder, Graph, Request, choice
from ._results import Closeness, Clustering, Table
from .v1 import problems_pb2 as pb


@Problem
def closeness(graph: Graph, **options: Unpack[GraphOptions]) -> Request[Closeness]:
    """The mean distance, and each vertex's closeness by the distances from it."""

    def decode(outcome: Outcome) -> Closeness:
        return Closeness(outcome.answer["mean_distance"], outcome.table())

    return Builder.of_graph(graph, options).ask(decode, closeness=pb.Closeness(), output=LIST)


@Problem
def betweenness(
    graph: Graph, *, normalized: bool = False, per_edge: bool = False, **options: Unpack[GraphOptions]
) -> Request[Table]:
    """The betweenness of each vertex (columns vertex and betweenness) or edge (u, v and betweenness)."""
    asked = pb.Betweenness(normalized=normalized, per_edge=per_edge)
    return Builder.of_graph(graph, options).ask(Outcome.table, betweenness=asked, output=LIST)


@Problem
def clustering(
    graph: Graph, *, weighted: Literal["onnela", "barrat"] | None = None, **options: Unpack[GraphOptions]
) -> Request[Clustering]:
    """Each vertex's clustering coefficient, their mean and the transitivity. Weights count only if `weighted`."""

    def decode(outcome: Outcome) -> Clustering:
        return Clustering(outcome.answer["average_clustering"], outcome.answer["transitivity"], outcome.table())

    asked = pb.Clustering(weighted=choice(pb.Weighting, weighted))
    return Builder.of_graph(graph, options).ask(decode, clustering=asked, output=LIST)


@Problem
def truss(graph: Graph, **options: Unpack[GraphOptions]) -> Request[Table]:
    """Each edge's truss number, in the columns u, v and truss."""
    return Builder.of_graph(graph, options).ask(Outcome.table, truss=pb.Truss(), output=LIST)
