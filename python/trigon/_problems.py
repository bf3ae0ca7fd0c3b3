"""The problems about shapes and matrices: for each, its spec and how to read its answer."""

import json
import math
from collections.abc import Hashable, Iterable
from dataclasses import fields
from typing import Any, Literal, TypeAlias, Unpack

from . import _tables as tables
from ._options import GraphOptions, TableOptions
from ._outcome import SECOND, Outcome
from ._problem import Problem
from ._request import LIST, MATRIX, SECOND_LIST, SECOND_MATRIX, Builder, Graph, Request, choice, exact
from ._results import (
    Array,
    Bin,
    ColumnRole,
    Deal,
    Dominance,
    Info,
    Matching,
    Name,
    Solution,
    Table,
    Trade,
    Violations,
)
from ._uploads import Number
from .v1 import problems_pb2 as pb

# These span libraries that need not be installed, so they are checked when a job is built.
Matrix: TypeAlias = Any
Pattern: TypeAlias = Any

Range: TypeAlias = tuple[Number, Number]
Score: TypeAlias = Literal["sum", "product", "pair-products", "min", "max"]
ProductKind: TypeAlias = Literal[
    "min-plus", "max-plus", "dominance", "boolean", "count", "min-witness", "max-witness", "max-min", "min-max"
]


def _range(between: Range | None) -> pb.Between | None:
    if between is None:
        return None
    low, high = map(exact, between)
    return pb.Between(low=low, high=high)


def _count(outcome: Outcome) -> int:
    return int(outcome.answer["count"])


@Problem
def info(graph: Graph, **options: Unpack[GraphOptions]) -> Request[Info]:
    """How a graph is understood."""

    builder = Builder.of_graph(graph, options)

    def first_edge(edge: dict[str, Any]) -> tuple[Name, Name, float | None]:
        weight = None if edge["weight"] is None else json.loads(edge["weight"])
        return builder.names.decode(edge["from"]), builder.names.decode(edge["to"]), weight

    def decode(outcome: Outcome) -> Info:
        values: dict[str, Any] = {field.name: outcome.answer[field.name] for field in fields(Info)}
        values["column_roles"] = [ColumnRole(**column) for column in values["column_roles"]]
        values["first_edges"] = list(map(first_edge, values["first_edges"]))
        values.update({key: tuple(value) for key, value in values.items() if isinstance(value, list)})
        return Info(**values)

    return builder.ask(decode, info=pb.Info())


@Problem
def triangle(
    graph: Graph,
    *,
    top: int = 1,
    lightest: bool = False,
    score: Score = "sum",
    between: Range | None = None,
    **options: Unpack[GraphOptions],
) -> Request[list[Solution]]:
    """The heaviest or lightest triangles, best first. `score` combines vertex weights."""
    asked = pb.Triangle(top=top, lightest=lightest, score=choice(pb.Score, score), between=_range(between))
    return Builder.of_graph(graph, options).ask(Outcome.solutions, triangle=asked)


@Problem
def triangle_list(
    graph: Graph, *, between: Range = (-math.inf, math.inf), score: Score = "sum", **options: Unpack[GraphOptions]
) -> Request[Table]:
    """Every triangle in a range of weights, in the columns a, b, c and weight."""
    asked = pb.Triangle(score=choice(pb.Score, score), between=_range(between))
    return Builder.of_graph(graph, options).ask(Outcome.table, triangle=asked, output=LIST)


@Problem
def triangle_all_pairs(
    graph: Graph,
    *,
    lightest: bool = False,
    score: Score = "sum",
    between: Range | None = None,
    **options: Unpack[GraphOptions],
) -> Request[Table]:
    """The best triangle through each edge, in the columns u, v, via and weight."""
    asked = pb.Triangle(all_pairs=True, lightest=lightest, score=choice(pb.Score, score), between=_range(between))
    return Builder.of_graph(graph, options).ask(Outcome.table, triangle=asked, output=LIST)


@Problem
def count(
    graph: Graph, *, between: Range | None = None, pattern: Pattern = None, **options: Unpack[GraphOptions]
) -> Request[int]:
    """The number of triangles, or of the copies of a clique such as "K4"."""
    builder = Builder.of_graph(graph, options)
    asked = pb.Count(between=_range(between), pattern=None if pattern is None else builder.pattern(pattern))
    return builder.ask(_count, count=asked)


@Problem
def count_per(
    graph: Graph, part: Literal["vertex", "edge"], *, between: Range | None = None, **options: Unpack[GraphOptions]
) -> Request[Table]:
    """The triangles at each vertex (columns vertex and count) or edge (u, v and count)."""
    if part not in ("vertex", "edge"):
        raise TypeError(f"triangles are counted per 'vertex' or per 'edge', not per {part!r}")
    asked = pb.Count(between=_range(between), per_vertex=part == "vertex", per_edge=part == "edge")
    return Builder.of_graph(graph, options).ask(Outcome.table, count=asked, output=LIST)


@Problem
def histogram(
    graph: Graph, bins: int, *, between: Range | None = None, **options: Unpack[GraphOptions]
) -> Request[list[Bin]]:
    """The triangles, counted by weight."""

    def decode(outcome: Outcome) -> list[Bin]:
        return [Bin(bin["low"], bin["high"], bin["count"]) for bin in outcome.answer["histogram"]]

    return Builder.of_graph(graph, options).ask(decode, count=pb.Count(between=_range(between), histogram=bins))


@Problem
def sample(
    graph: Graph, n: int = 1, *, between: Range | None = None, **options: Unpack[GraphOptions]
) -> Request[list[Solution]]:
    """`n` triangles, drawn independently and uniformly, so repeats occur."""
    return Builder.of_graph(graph, options).ask(Outcome.solutions, sample=pb.Sample(draws=n, between=_range(between)))


@Problem
def detect(graph: Graph, *, between: Range | None = None, **options: Unpack[GraphOptions]) -> Request[Solution | None]:
    """Any one triangle."""
    return Builder.of_graph(graph, options).ask(Outcome.first, detect=pb.Detect(between=_range(between)))


@Problem
def negative(graph: Graph, *, any_length: bool = False, **options: Unpack[GraphOptions]) -> Request[Solution | None]:
    """A triangle, or with `any_length` any cycle, whose edges weigh less than zero in all."""
    return Builder.of_graph(graph, options).ask(Outcome.first, negative=pb.Negative(any_length=any_length))


@Problem
def negative_all_pairs(graph: Graph, **options: Unpack[GraphOptions]) -> Request[Table]:
    """The edges that are in a negative triangle, in the columns u, v, via and weight."""
    return Builder.of_graph(graph, options).ask(Outcome.table, negative=pb.Negative(all_pairs=True), output=LIST)


def _operands(a: Matrix, b: Matrix, options: TableOptions) -> Builder:
    builder = Builder(options)
    builder.add_input(tables.encode_operand("a", a))
    builder.add_input(tables.encode_operand("b", b))
    return builder


@Problem
def product(
    kind: ProductKind,
    a: Matrix,
    b: Matrix,
    *,
    strict: bool = False,
    top_bits: int | None = None,
    **options: Unpack[TableOptions],
) -> Request[Array]:
    """The product of two matrices. `strict` is for "dominance", and `top_bits` for "min-plus"."""
    asked = pb.Product(kind=choice(pb.ProductKind, kind), strict=strict, top_bits=top_bits)
    return _operands(a, b, options).ask(Outcome.matrix, product=asked, output=MATRIX)


@Problem
def product_with_witnesses(
    kind: Literal["min-plus", "max-plus"], a: Matrix, b: Matrix, **options: Unpack[TableOptions]
) -> Request[tuple[Array, Array]]:
    """The product, and for each entry the least k that attains it, or -1."""

    def decode(outcome: Outcome) -> tuple[Array, Array]:
        return outcome.matrix(), outcome.matrix(SECOND)

    asked = pb.Product(kind=choice(pb.ProductKind, kind), witnesses=SECOND_MATRIX)
    return _operands(a, b, options).ask(decode, product=asked, output=MATRIX)


@Problem
def metric(
    distances: Graph, *, top: int = 1, tolerance: Number = 0, **options: Unpack[GraphOptions]
) -> Request[Violations]:
    """The pairs with d(u, v) > d(u, via) + d(via, v) + tolerance."""

    def decode(outcome: Outcome) -> Violations:
        return Violations(_count(outcome), outcome.solutions())

    return Builder.of_graph(distances, options).ask(decode, metric=pb.Metric(top=top, tolerance=exact(tolerance)))


@Problem
def arbitrage(
    rates: Graph, k: int = 3, *, fee: Number = 0, top: int = 1, through: Name = None, **options: Unpack[GraphOptions]
) -> Request[list[Trade]]:
    """The most profitable cycles of 2 to `k` trades, where one unit of u buys the weight of u -> v in v."""

    def decode(outcome: Outcome) -> list[Trade]:
        return [Trade(tuple(outcome.named(found["vertices"])), found["gain"]) for found in outcome.answer["results"]]

    builder = Builder.of_graph(rates, options, "rates")
    start = None if through is None else builder.names.text(through)
    return builder.ask(decode, arbitrage=pb.Arbitrage(trades=k, fee=exact(fee), top=top, through=start))


@Problem
def subgraph(
    graph: Graph,
    pattern: Pattern,
    *,
    top: int = 1,
    lightest: bool = False,
    induced: bool = False,
    between: Range | None = None,
    **options: Unpack[GraphOptions],
) -> Request[list[Solution]]:
    """The best copies of a pattern, or with `between` any one in that range.

    A pattern is a name ("K5", "C4", "P4", "K2,3"), a list of edges, a networkx graph or a `pathlib.Path`.
    """
    builder = Builder.of_graph(graph, options)
    asked = pb.Subgraph(
        pattern=builder.pattern(pattern), top=top, lightest=lightest, induced=induced, between=_range(between)
    )
    return builder.ask(Outcome.solutions, subgraph=asked)


@Problem
def subgraph_all_pairs(
    graph: Graph,
    pattern: Pattern,
    *,
    lightest: bool = False,
    induced: bool = False,
    between: Range | None = None,
    **options: Unpack[GraphOptions],
) -> Request[Table]:
    """The best copy for each two vertices that share one, in the columns u, v, weight, vertex1, vertex2 and so on."""
    builder = Builder.of_graph(graph, options)
    asked = pb.Subgraph(
        pattern=builder.pattern(pattern), all_pairs=True, lightest=lightest, induced=induced, between=_range(between)
    )
    return builder.ask(Outcome.table, subgraph=asked, output=LIST)


@Problem
def densest(
    graph: Graph, k: int, *, top: int = 1, lightest: bool = False, **options: Unpack[GraphOptions]
) -> Request[list[Solution]]:
    """The sets of `k` vertices with the most edge weight among them."""
    asked = pb.Subgraph(densest=k, top=top, lightest=lightest)
    return Builder.of_graph(graph, options).ask(Outcome.solutions, subgraph=asked)


@Problem
def edge_cover(graph: Graph, k: int, **options: Unpack[GraphOptions]) -> Request[Solution | None]:
    """The clique of `k` vertices that the most edges touch. Its weight is their number."""
    asked = pb.Subgraph(pattern=pb.Pattern(name=f"K{k}"), edge_cover=True)
    return Builder.of_graph(graph, options).ask(Outcome.first, subgraph=asked)


@Problem
def cycle(
    graph: Graph,
    k: int,
    *,
    top: int = 1,
    lightest: bool = False,
    error: float | None = None,
    deterministic: bool = False,
    **options: Unpack[GraphOptions],
) -> Request[list[Solution]]:
    """The best simple cycles of `k` vertices. Colour coding misses one with chance `error`, by default 1e-9."""
    asked = pb.Cycle(length=k, top=top, lightest=lightest, error=error, deterministic=deterministic)
    return Builder.of_graph(graph, options).ask(Outcome.solutions, cycle=asked)


@Problem
def colored(
    graph: Graph,
    pattern: Pattern,
    *,
    monochromatic: bool = False,
    error: float | None = None,
    **options: Unpack[GraphOptions],
) -> Request[Solution | None]:
    """A copy of a pattern whose edges have all different colours, or all the same."""
    builder = Builder.of_graph(graph, options, "colors")
    asked = pb.Colored(pattern=builder.pattern(pattern), monochromatic=monochromatic, error=error)
    return builder.ask(Outcome.first, colored=asked)


@Problem
def dominance(
    points: Matrix,
    *,
    minimize: Iterable[Hashable] = (),
    columns: Iterable[Hashable] = (),
    front: bool = False,
    pairs: bool = False,
    matrix: bool = False,
    **options: Unpack[TableOptions],
) -> Request[Dominance]:
    """The Pareto front of the rows, and unless only the `front` is wanted, the count of dominating pairs.

    Larger is better, except in the columns `minimize`. If there are `columns`, only they count. `pairs` lists the
    pairs, and `matrix[i, j]` counts the columns in which row i is no better than row j.
    """
    builder = Builder(options)
    files, builder.names = tables.encode_points(points)
    builder.add_input(files)

    def decode(outcome: Outcome) -> Dominance:
        return Dominance(
            outcome.named(outcome.answer["maxima"]),
            outcome.answer.get("pairs"),
            outcome.table(SECOND) if pairs else None,
            outcome.matrix() if matrix else None,
        )

    asked = pb.Dominance(
        minimize=tables.encode_columns(points, minimize),
        columns=tables.encode_columns(points, columns),
        front=front,
        pairs=SECOND_LIST if pairs else None,
    )
    return builder.ask(decode, dominance=asked, output=MATRIX if matrix else None)


@Problem
def match(
    buyers: Matrix,
    sellers: Matrix,
    *,
    buyer_prefers: str | None = None,
    seller_prefers: str | None = None,
    deals: bool = False,
    **options: Unpack[TableOptions],
) -> Request[Matching]:
    """A stable matching. Each side has a row for each trader and a column for each item, with NaN for "not traded".

    A preference is arithmetic over count, price and reserve, and larger is better.
    """
    builder = Builder(options)
    (bids, of_buyers), (asks, of_sellers) = tables.encode_side("buyers", buyers), tables.encode_side("sellers", sellers)
    builder.names, builder.second_names = of_buyers, of_sellers
    builder.add_input(bids)
    builder.add_input(asks)

    def deal(pair: dict[str, Any]) -> Deal:
        buyer, seller = of_buyers.decode(pair["buyer"]), of_sellers.decode(pair["seller"])
        return Deal(buyer, seller, pair["count"], pair["price"], pair["reserve"])

    def decode(outcome: Outcome) -> Matching:
        table = outcome.table(SECOND, buyer=of_buyers, seller=of_sellers) if deals else None
        return Matching(list(map(deal, outcome.answer["pairs"])), table)

    asked = pb.Match(buyer_prefers=buyer_prefers, seller_prefers=seller_prefers, deals=SECOND_LIST if deals else None)
    return builder.ask(decode, match=asked)
