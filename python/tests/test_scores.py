"""Tables of distances, routes and scores, against networkx."""

import math

import networkx as nx
import pytest

import trigon

GRAPH = nx.relabel_nodes(nx.les_miserables_graph(), lambda name: (name, len(name)))
VALJEAN, COSETTE, NAPOLEON = ("Valjean", 7), ("Cosette", 7), ("Napoleon", 8)
FAR = dict(nx.all_pairs_dijkstra_path_length(GRAPH))


def by_vertex(table, column):
    return dict(zip(table["vertex"], table[column], strict=True))


def by_edge(table, column):
    return {frozenset((u, v)): value for u, v, value in zip(table["u"], table["v"], table[column], strict=True)}


@pytest.mark.parametrize("sources", [None, [NAPOLEON, VALJEAN]])
def test_a_table_has_the_rows_and_columns_that_were_asked_for(sources):
    found = trigon.apsp(GRAPH, sources=sources, targets=[COSETTE, NAPOLEON])
    assert (found.sources, found.vertices) == (sources or list(GRAPH), [COSETTE, NAPOLEON])
    assert found.matrix.tolist() == [[FAR[s][t] for t in found.vertices] for s in found.sources]


def test_the_rows_of_a_file_are_named_even_if_only_targets_are_given(tmp_path):
    (tmp_path / "g.txt").write_text("b a 2\na c 3\n")
    found = trigon.apsp(tmp_path / "g.txt", targets=["c"])
    assert (found.sources, found.matrix.tolist()) == (["b", "a", "c"], [[5], [3], [0]])


def test_pairs_and_a_path():
    near = trigon.apsp_pairs(GRAPH, sources=[NAPOLEON], cutoff=3)
    expected = {target: far for target, far in FAR[NAPOLEON].items() if 0 < far <= 3}
    assert dict(zip(near["target"], near["distance"], strict=True)) == expected
    assert len(trigon.apsp_pairs(GRAPH, nearest=2)["source"]) == 2 * len(GRAPH)

    route = trigon.path(GRAPH, NAPOLEON, COSETTE)
    assert nx.path_weight(GRAPH, route.vertices, "weight") == route.weight == FAR[NAPOLEON][COSETTE]


def test_widest_paths_and_bottleneck_products():
    line = nx.DiGraph([(0, 1, {"weight": 5}), (1, 2, {"weight": 3})])
    assert trigon.apsp(line, sources=[1], widest=True).matrix.tolist() == [[-math.inf, math.inf, 3]]
    assert trigon.product("max-min", [[1, 7]], [[9], [4]]).tolist() == [[4]]


def test_cycles_of_any_length_and_through_one_vertex():
    ring = nx.DiGraph([(v, (v + 1) % 5, {"weight": -5 if v == 0 else 1}) for v in range(5)])
    assert trigon.negative(ring, any_length=True) == trigon.Solution((0, 1, 2, 3, 4), -1)
    rates = nx.DiGraph([("a", "b", {"weight": 4}), ("b", "a", {"weight": 0.5})])
    assert trigon.arbitrage(rates, through="b") == [trigon.Trade(("b", "a"), 1)]


def test_centrality():
    close = trigon.closeness(GRAPH)
    assert close.mean_distance == pytest.approx(nx.average_shortest_path_length(GRAPH, "weight"))
    assert by_vertex(close.scores, "closeness") == pytest.approx(nx.closeness_centrality(GRAPH, distance="weight"))

    expected = nx.betweenness_centrality(GRAPH, weight="weight")
    assert by_vertex(trigon.betweenness(GRAPH, normalized=True), "betweenness") == pytest.approx(expected)
    expected = {frozenset(edge): x for edge, x in nx.edge_betweenness_centrality(GRAPH, weight="weight").items()}
    assert by_edge(trigon.betweenness(GRAPH, normalized=True, per_edge=True), "betweenness") == pytest.approx(expected)


def test_clustering_trusses_and_cliques():
    found = trigon.clustering(GRAPH, weighted="onnela")
    assert by_vertex(found.scores, "clustering") == pytest.approx(nx.clustering(GRAPH, weight="weight"))
    assert found.transitivity == pytest.approx(nx.transitivity(GRAPH))

    expected = {frozenset(edge): k for k in range(2, 12) for edge in nx.k_truss(GRAPH, k).edges}
    assert by_edge(trigon.truss(GRAPH), "truss") == expected
    assert trigon.count(nx.complete_graph(100), pattern="K30") == math.comb(100, 30)
