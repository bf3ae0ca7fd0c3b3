//! Closeness, betweenness, clustering, trusses and counts of cliques.

use std::collections::BTreeMap;

use trigon::Method::{Auto, ContractionHierarchy, Dijkstra, FloydWarshall, Matrix, Pivoting};
use trigon::ndarray::Array2;
use trigon::problem::{Betweenness, Closeness, Clustering, Count, Truss};
use trigon::query::{BetweennessCentrality, CountCliques};
use trigon::{Figure, Input, Job, Output, ReadOptions, Report, Weighting};

use crate::brute::{Graph, shifted};
use crate::support::{ENGINE, numbers, refusal, rng, rows, run, run_every_way};

fn column(report: &Report, index: usize) -> Vec<f64> {
    rows(&report.output).iter().map(|row| row[index].parse().unwrap()).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: impl IntoIterator<Item = f64>) {
    let expected = Vec::from_iter(expected);
    let is_close = |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-11 * expected.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(&expected).all(is_close),
        "{found:?} is not {expected:?}"
    );
}

fn real(report: &Report, name: &str) -> f64 {
    let Figure::Real(value) = report.answer.figures[name] else { panic!("{name} is no real number") };
    value
}

/// Every method must give the same bytes.
fn by_each_distance_method(job: Job) -> Report {
    let job = job.output(Output::Memory);
    let report = run_every_way(&job, 7);
    for method in [Dijkstra, ContractionHierarchy, FloydWarshall] {
        assert_eq!(rows(&run_every_way(&job.clone().method(method), 19).output), rows(&report.output), "{method}");
    }
    report
}

#[test]
fn closeness_sums_the_distances_to_what_is_reached() {
    let rng = &mut rng(1);
    for graph in [
        Graph::random(rng, 70, 0.02, 0..=9, false),
        Graph::random(rng, 90, 0.01, 2..=2, true),
        shifted(rng, 50, 0.02, 1 << 40),
    ] {
        let distances = graph.distances();
        let finite: Vec<Vec<f64>> =
            distances.outer_iter().map(|row| row.iter().copied().filter(|d| d.is_finite()).collect()).collect();
        let reached: Vec<f64> = finite.iter().map(|row| row.len() as f64 - 1.0).collect();
        let totals: Vec<f64> = finite.iter().map(|row| row.iter().sum()).collect();

        let report = by_each_distance_method(graph.job(Closeness::default()));

        assert_eq!((column(&report, 1), column(&report, 2)), (reached.clone(), totals.clone()));
        let others = graph.len() as f64 - 1.0;
        let closeness =
            |(reached, &total): (&f64, &f64)| if total > 0.0 { reached * reached / (total * others) } else { 0.0 };
        assert_close(&column(&report, 3), reached.iter().zip(&totals).map(closeness));
        assert_close(
            &column(&report, 4),
            finite.iter().map(|row| row.iter().filter(|&&d| d > 0.0).map(|d| d.recip()).sum()),
        );
        assert_close(&[real(&report, "mean_distance")], [totals.iter().sum::<f64>() / reached.iter().sum::<f64>()]);
    }
}

/// Extends `path` to every shortest path to `end`.
fn shortest_paths(graph: &Graph, distances: &Array2<f64>, path: Vec<usize>, end: usize) -> Vec<Vec<usize>> {
    let last = path[path.len() - 1];
    if last == end {
        return vec![path];
    }
    let leads_on = |&next: &usize| {
        let rest = distances[(next, end)];
        rest.is_finite()
            && graph.arcs[(last, next)].is_some_and(|length| length as f64 + rest == distances[(last, end)])
    };
    let onward = (0..graph.len()).filter(leads_on);
    onward.flat_map(|next| shortest_paths(graph, distances, [&path[..], &[next]].concat(), end)).collect()
}

#[test]
fn betweenness_shares_out_every_shortest_path() {
    let rng = &mut rng(2);
    // Its cycles are all longer than zero, though its arcs are not.
    let mut hilly = Graph::random(rng, 30, 0.1, 1..=3, true);
    hilly.edges().into_iter().for_each(|(u, v, weight)| hilly.set(u, v, weight + hilly.own[u] - hilly.own[v]));

    for graph in [Graph::random(rng, 35, 0.25, 1..=1, false), Graph::random(rng, 40, 0.04, 1..=3, true), hilly] {
        let (n, distances) = (graph.len(), graph.distances());
        let mut of_vertices = vec![0.0; n];
        let mut of_edges: BTreeMap<_, f64> = graph.edges().into_iter().map(|(u, v, _)| ((u, v), 0.0)).collect();
        for (start, end) in
            trigon::ndarray::indices((n, n)).into_iter().filter(|(u, v)| u < v || (graph.directed && u > v))
        {
            let paths = shortest_paths(&graph, &distances, vec![start], end);
            for path in &paths {
                let share = 1.0 / paths.len() as f64;
                path[1..path.len() - 1].iter().for_each(|&vertex| of_vertices[vertex] += share);
                for arc in path.windows(2) {
                    *of_edges.get_mut(graph.identity(arc, &[(0, 1)]).first().unwrap()).unwrap() += share;
                }
            }
        }

        assert_close(&column(&by_each_distance_method(graph.job(Betweenness::default())), 1), of_vertices);
        let pairs = (n * (n - 1)) as f64 / if graph.directed { 1.0 } else { 2.0 };
        let per_edge = by_each_distance_method(graph.job(Betweenness::default().per_edge(true).normalized(true)));
        assert_close(&column(&per_edge, 2), of_edges.into_values().map(|share| share / pairs));
    }
}

#[test]
fn more_paths_than_a_float_can_count_are_still_shared_out() {
    let diamonds = 1030;
    let arcs =
        (0..diamonds).flat_map(|index| [(0, 1), (0, 2), (1, 3), (2, 3)].map(|(u, v)| (3 * index + u, 3 * index + v)));
    let chain = trigon::Graph::from_edges(&ENGINE, arcs, &ReadOptions::default().directed(true)).unwrap();

    let scores = chain.ask(&BetweennessCentrality::default()).unwrap();

    assert_close(&scores[30..32], [30.0 * 3060.0, 31.0 * 3058.0 / 2.0]);
}

#[test]
fn a_cycle_of_no_length_is_refused_by_name() {
    for (last, length) in [(-1, "length 0"), (-2, "length less than 0")] {
        let arcs = Input::bytes("graph.txt", format!("x a 5\na b 1\nb c 0\nc a {last}\nc y 0\n"));
        let message = refusal(&Job::new(Betweenness::default(), [arcs]).reading(ReadOptions::default().directed(true)));
        assert!(message.contains(&format!(r#""a" → "b" → "c" → "a" has {length}"#)), "{message}");
    }
}

#[test]
fn clustering_follows_its_definitions() {
    for (directed, density) in [(false, 0.03), (false, 0.4), (true, 0.2)] {
        let graph = Graph::random(&mut rng(3), 45, density, 0..=1_000_000, directed);
        let n = graph.len();
        let greatest = graph.edges().iter().map(|edge| edge.2).max().unwrap() as f64;
        let weights = graph.arcs.mapv(|weight| weight.unwrap_or(0) as f64);
        let arcs = graph.arcs.mapv(|weight| f64::from(u8::from(weight.is_some())));
        let closed_walks = |factors: &Array2<f64>| {
            let both_ways = factors + &factors.t();
            both_ways.dot(&both_ways).dot(&both_ways).diag().to_vec()
        };
        let degree = |vertex: usize| arcs.row(vertex).sum() + arcs.column(vertex).sum();
        let most_walks =
            |vertex: usize| 2.0 * (degree(vertex) * (degree(vertex) - 1.0) - 2.0 * arcs.dot(&arcs)[(vertex, vertex)]);
        let most: Vec<f64> = (0..n).map(most_walks).collect();
        let shares = |walks: Vec<f64>| walks.into_iter().zip(&most).map(|(walks, most)| walks / most.max(1.0));
        let report = |weighted: Option<Weighting>| {
            run_every_way(&graph.job(Clustering::default().weighted(weighted)).output(Output::Memory), 8)
        };

        let plain = report(None);
        assert_close(
            &column(&plain, 1),
            closed_walks(&arcs).iter().map(|walks| walks / if directed { 2.0 } else { 16.0 }),
        );
        assert_close(&column(&plain, 2), shares(closed_walks(&arcs)));
        assert_close(
            &[real(&plain, "transitivity")],
            [closed_walks(&arcs).iter().sum::<f64>() / most.iter().sum::<f64>()],
        );
        let roots = weights.mapv(|weight| (weight / greatest).cbrt());
        assert_close(&column(&report(Some(Weighting::Onnela)), 2), shares(closed_walks(&roots)));
        if !directed {
            let in_triangles = weights.dot(&arcs).dot(&arcs);
            let barrat = |vertex| {
                in_triangles[(vertex, vertex)] / (weights.row(vertex).sum() * (degree(vertex) / 2.0 - 1.0)).max(1.0)
            };
            assert_close(&column(&report(Some(Weighting::Barrat)), 2), (0..n).map(barrat));
            let by_matrix = run(&graph.job(Clustering::default()).method(Matrix).output(Output::Memory));
            assert_eq!(rows(&by_matrix.output), rows(&plain.output));
        }
    }
}

#[test]
fn an_edge_s_truss_is_the_last_that_keeps_it() {
    for (n, density) in [(10, 0.0), (40, 0.5), (200, 0.08)] {
        let graph = Graph::random(&mut rng(4), n, density, 1..=1, false);
        let mut expected = BTreeMap::new();
        let mut rest = graph.clone();
        for k in 2.. {
            let support =
                |rest: &Graph, u, v| (0..n).filter(|&w| rest.arcs[(u, w)].and(rest.arcs[(v, w)]).is_some()).count();
            loop {
                let weak: Vec<_> = rest.edges().into_iter().filter(|&(u, v, _)| support(&rest, u, v) + 2 < k).collect();
                weak.iter().for_each(|&(u, v, _)| (rest.arcs[(u, v)], rest.arcs[(v, u)]) = (None, None));
                if weak.is_empty() {
                    break;
                }
            }
            expected.extend(rest.edges().into_iter().map(|(u, v, _)| ([u as i64, v as i64], k as i64)));
            if rest.edges().is_empty() {
                break;
            }
        }

        let report = run_every_way(&graph.job(Truss::default()).output(Output::Memory), 17);

        assert_eq!(report.answer.figures["max_truss"], Figure::Count(*expected.values().max().unwrap() as u128));
        assert_eq!(numbers(&report.output), Vec::from_iter(expected.into_iter().map(|([u, v], k)| vec![u, v, k])));
    }
}

/// The cliques of `size` among the candidates.
fn cliques(graph: &Graph, candidates: &[usize], size: usize) -> u64 {
    let with = |(index, &vertex): (usize, &usize)| {
        let joined = candidates[..index].iter().copied().filter(|&other| graph.arcs[(vertex, other)].is_some());
        cliques(graph, &Vec::from_iter(joined), size - 1)
    };
    if size == 1 { candidates.len() as u64 } else { candidates.iter().enumerate().map(with).sum() }
}

#[test]
fn cliques_of_each_size_are_counted_once() {
    for (n, density, largest) in [(24, 0.85, 12), (60, 0.3, 6), (130, 0.6, 4)] {
        let graph = Graph::random(&mut rng(5), n, density, 1..=1, false);
        for (size, method) in (2..=largest).map(|size| (size, Auto)).chain([(3, Pivoting)]) {
            let job = graph.job(Count::default().pattern(&*format!("K{size}"))).method(method);
            assert_eq!(
                run_every_way(&job, 9).answer.count,
                Some(cliques(&graph, &Vec::from_iter(0..n), size)),
                "K{size}"
            );
        }
    }
}

#[test]
fn a_count_of_cliques_passes_64_bits_and_never_wraps() {
    let all_pairs = (0..140).flat_map(|u| (0..u).map(move |v| (u, v)));
    let complete = trigon::Graph::from_edges(&ENGINE, all_pairs, &ReadOptions::default()).unwrap();
    let count = |size| complete.ask(&CountCliques::default().size(size));

    assert_eq!(count(20).unwrap(), 827_163_809_330_939_321_148_600);
    assert!(count(70).unwrap_err().to_string().contains("passes 128 bits"));
}
