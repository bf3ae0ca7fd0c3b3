//! Inputs on which no bound prunes. The answers must be right, and the counters must show that the work was spared.

use rand::Rng;
use trigon::ndarray::Array2;
use trigon::problem::{Count, Cycle, Dominance, Pattern, Radius, Subgraph};
use trigon::{Between, Input, Job, Method, Weights};

use crate::brute::{Graph, ring};
use crate::support::{rng, run, run_every_way, solutions};

/// Three hubs in a row, each with many leaves.
fn stars(seed: u64) -> Graph {
    let rng = &mut rng(seed);
    let mut graph = Graph::random(rng, 33, 0.0, -20..=20, false);
    graph.arcs.fill(None);
    (1..33).for_each(|vertex| {
        graph.set(vertex, if vertex < 3 { vertex - 1 } else { vertex % 3 }, rng.random_range(-20..=20))
    });
    graph
}

#[test]
fn the_best_copies_in_stars_need_only_the_best_leaves() {
    let path = [(0, 1), (1, 2), (2, 3)];
    for (seed, weights) in (0..).zip([Weights::Edge, Weights::Vertex, Weights::Both]) {
        let graph = stars(seed).by(weights);
        for lightest in [false, true] {
            let found = run_every_way(&graph.job(Subgraph::default().pattern("P4").top(3).lightest(lightest)), 5);
            graph.check_best(&solutions(&found.answer), &graph.copies(&path, false), &path, lightest, 3);
        }
    }
}

#[test]
fn the_densest_sets_in_stars_need_only_the_best_leaves() {
    for (seed, lightest) in (0..4).zip([false, true].into_iter().cycle()) {
        let graph = stars(seed);
        let weight = |u: usize, v: usize| graph.arcs[(u, v)].unwrap_or(0);
        let triples = (0..33).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| (a, b, c))));
        let mut expected: Vec<i64> = triples.map(|(a, b, c)| weight(a, b) + weight(a, c) + weight(b, c)).collect();
        expected.sort_by_key(|&weight| if lightest { weight } else { -weight });

        let found = run(&graph.job(Subgraph::default().densest(3).top(4).lightest(lightest)));

        assert_eq!(Vec::from_iter(solutions(&found.answer).into_iter().map(|(_, weight)| weight)), expected[..4]);
    }
}

#[test]
fn sets_that_are_grown_along_edges_are_the_best_even_if_they_are_in_pieces() {
    for seed in 0..60 {
        let rng = &mut rng(seed);
        let (n, size, top) = (13, rng.random_range(2..=6), [1, 7][rng.random_range(0..2)]);
        let (lightest, weights) = (rng.random_bool(0.3), [1..=1, 1..=50, -9..=9][rng.random_range(0..3)].clone());
        let density = rng.random_range(0.0..0.3);
        let graph = Graph::random(rng, n, density, weights, false);
        let edges = graph.edges();
        let weight = |set: u32| edges.iter().filter(|(u, v, _)| set >> u & set >> v & 1 == 1).map(|edge| edge.2).sum();
        let mut expected: Vec<i64> =
            (0..1u32 << n).filter(|set| set.count_ones() as usize == size).map(weight).collect();
        expected.sort_by_key(|&weight| if lightest { weight } else { -weight });

        let job =
            graph.job(Subgraph::default().densest(size).top(top).lightest(lightest)).method(Method::ConnectedSets);
        let found = solutions(&run_every_way(&job, 3).answer);

        let sets =
            std::collections::BTreeSet::from_iter(found.iter().map(|(set, _)| set.iter().map(|v| 1 << v).sum::<u32>()));
        assert!(sets.len() == top && sets.iter().all(|set| set.count_ones() as usize == size), "seed {seed}");
        assert_eq!(Vec::from_iter(found.iter().map(|(_, weight)| *weight)), expected[..top], "seed {seed}");
    }
}

#[test]
fn a_large_star_has_few_roots() {
    let star = Input::bytes("star.txt", (1..500).map(|leaf| format!("0 {leaf} {}\n", leaf % 7)).collect::<String>());
    let report = run(&Job::new(Subgraph::default().pattern("P4"), [star]));
    assert!(report.answer.results.unwrap().is_empty() && report.stats.counters["roots"] <= 5);
}

#[test]
fn an_odd_cycle_is_sought_only_in_the_blocks_that_have_one() {
    let biclique = (0..12).flat_map(|u| (12..24).map(move |v| (u, v)));
    let ring = (23..32).map(|u| (u, if u == 31 { 23 } else { u + 1 }));
    let edges = Input::bytes("graph.txt", biclique.chain(ring).map(|(u, v)| format!("{u} {v}\n")).collect::<String>());
    for job in
        [Job::new(Cycle::default().length(9), [edges.clone()]), Job::new(Subgraph::default().pattern("C9"), [edges])]
    {
        let report = run(&job);
        assert_eq!(solutions(&report.answer), [(Vec::from_iter(23..32), 9)]);
        assert!(report.stats.counters["roots"] <= 9);
    }
}

#[test]
fn cycles_are_right_in_graphs_of_many_small_blocks() {
    for seed in 0..30 {
        let (directed, length) = (seed % 2 == 0, 3 + seed as usize % 4);
        let graph = Graph::random(&mut rng(seed), 16, 0.06, -9..=9, directed);
        let found = run(&graph.job(Cycle::default().length(length).top(50)).method(Method::Search));
        graph.check_best(&solutions(&found.answer), &graph.copies(&ring(length), false), &ring(length), false, 50);
    }
}

#[test]
fn a_pattern_that_is_a_cycle_keeps_its_own_order_of_vertices() {
    let pentagram = [(0, 2), (2, 4), (4, 1), (1, 3), (3, 0)];
    let edges = Input::bytes("pattern.txt", pentagram.map(|(u, v)| format!("{u} {v}\n")).concat());
    let graph = Graph::random(&mut rng(1), 12, 0.3, 1..=99, false);
    let found = run(&graph.job(Subgraph::default().pattern(Pattern::Edges(edges)).top(5)));
    graph.check_best(&solutions(&found.answer), &graph.copies(&pentagram, false), &pentagram, false, 5);
}

#[test]
fn dense_sets_are_grown_only_where_there_is_no_hub() {
    let mut graph = Graph::random(&mut rng(6), 100, 0.0, 1..=99, false);
    let method = |graph: &Graph| run(&graph.job(Subgraph::default().densest(3))).stats.method;
    assert_eq!(method(&graph), "connected-sets");

    (1..100).for_each(|leaf| graph.set(0, leaf, 1));
    assert_eq!(method(&graph), "search");
}

#[test]
fn a_triangle_by_another_name_gets_the_methods_of_triangles() {
    let graph = Graph::random(&mut rng(2), 60, 0.05, 1..=99, false);
    for job in [graph.job(Cycle::default().length(3)), graph.job(Subgraph::default().pattern("K3"))] {
        assert_eq!(run(&job).stats.method, "heavy-light");
    }
}

#[test]
fn a_range_of_vertex_weights_in_a_dense_graph_is_counted_by_dominance() {
    let graph = Graph::random(&mut rng(3), 30, 0.9, 1..=99, false).by(Weights::Vertex);
    let report = run(&graph.job(Count::default().between(Between::new(100, 200))));
    let expected = graph.triangles().iter().filter(|(_, weight)| (100..=200).contains(weight)).count();
    assert_eq!((&*report.stats.method, report.answer.count), ("dominance", Some(expected as u64)));
}

#[test]
fn a_radius_with_many_ties_changes_to_all_distances() {
    let job = Graph::random(&mut rng(4), 200, 0.15, 1..=2, false).job(Radius::default());
    let (by_auto, by_bounds) = (run(&job), run(&job.clone().method(Method::Bounding)));
    assert_eq!((&*by_auto.stats.method, by_auto.answer.extremes), ("apsp", by_bounds.answer.extremes));
}

#[test]
fn dominating_pairs_in_few_dimensions_are_counted_by_sorting() {
    let rng = &mut rng(5);
    for (n, dimensions, values) in [(1, 2, 9), (100, 1, 9), (333, 2, 12), (257, 3, 4), (200, 3, 1000)] {
        let points = Array2::from_shape_simple_fn((n, dimensions), || rng.random_range(-values..values));
        let dominated =
            |(i, j): &(usize, usize)| i != j && points.row(*i).iter().zip(points.row(*j)).all(|(a, b)| a <= b);
        let expected = trigon::ndarray::indices((n, n)).into_iter().filter(dominated).count();

        let report = run(&Job::new(Dominance::default(), [Input::array(points)]));

        assert_eq!((&*report.stats.method, report.answer.pairs), ("merge-sort", Some(expected as u64)));
    }
}
