//! Tables of distances, near pairs, paths, widest paths and cycles of any length.

use rand::Rng;
use trigon::Method::{Auto, ContractionHierarchy, Dijkstra, FloydWarshall, SpanningTree};
use trigon::ndarray::Axis;
use trigon::problem::{Apsp, Arbitrage, Cycle, Negative, Path, Radius, Triangle};
use trigon::query::NearbyPairs;
use trigon::{Dtype, Engine, Input, Job, Output, ReadOptions, Saved, Settings};

use crate::brute::{Graph, ring, shifted};
use crate::support::{ENGINE, ENGINES, array, numbers, refusal, rng, run, run_every_way, solutions};

/// With one-way arcs, ties, zeros, negative arcs, and lengths that need 64 bits.
fn networks(seed: u64) -> Vec<Graph> {
    let rng = &mut rng(seed);
    vec![
        Graph::random(rng, 90, 0.02, 0..=2, false),
        Graph::random(rng, 120, 0.01, 0..=3, true),
        Graph::random(rng, 70, 0.03, 4..=4, true),
        shifted(rng, 80, 0.02, 9),
        shifted(rng, 60, 0.1, 1 << 40),
    ]
}

/// Some may repeat.
fn some_vertices(rng: &mut impl Rng, graph: &Graph, count: usize) -> (Vec<usize>, Input) {
    let vertices: Vec<usize> = (0..count).map(|_| rng.random_range(0..graph.len())).collect();
    let lines: String = vertices.iter().map(|vertex| format!("{vertex}\n")).collect();
    (vertices, Input::bytes("names.txt", lines))
}

fn grid(side: usize) -> Input {
    let rng = &mut rng(0);
    let cells = 0..side * side;
    let edges = cells
        .clone()
        .flat_map(|u| [(u, u + 1), (u, u + side)])
        .filter(|&(u, v)| v < cells.end && (v > u + 1 || v % side > 0));
    Input::bytes("grid.txt", edges.map(|(u, v)| format!("{u} {v} {}\n", rng.random_range(1..100))).collect::<String>())
}

#[test]
fn a_table_has_the_rows_and_columns_of_its_files() {
    let rng = &mut rng(1);
    for graph in (0..3).flat_map(networks) {
        let ((sources, source_names), (targets, target_names)) =
            (some_vertices(rng, &graph, 35), some_vertices(rng, &graph, 7));
        let expected = graph.distances().select(Axis(0), &sources).select(Axis(1), &targets);
        let job = graph.job(Apsp::default().sources(source_names).targets(target_names)).output(Output::Memory);
        for method in [Auto, Dijkstra, ContractionHierarchy, FloydWarshall] {
            assert_eq!(array::<f64>(&run_every_way(&job.clone().method(method), 9).output), expected, "{method}");
        }
        for engine in ENGINES.iter() {
            assert_eq!(array::<f64>(&job.clone().method(ContractionHierarchy).run(engine).unwrap().output), expected);
        }
    }
}

#[test]
fn auto_builds_a_hierarchy_only_for_many_rows_of_a_graph_that_contracts() {
    let rows = |count: usize| Input::bytes("rows.txt", (0..count).map(|row| format!("{row}\n")).collect::<String>());
    let method_for = |graph: Input, count| {
        let job = Job::new(Apsp::default().sources(rows(count)).targets(rows(count)), [graph]).output(Output::Memory);
        run(&job).stats.method
    };
    let n = 3000u64;
    let tangle = (0..n).flat_map(|u| {
        [1, u + 7, u * u + 11, u * u * u + 3].map(|step| format!("{u} {} {}\n", (u + step) % n, 1 + step % 9))
    });

    assert_eq!(method_for(grid(50), 1200), "contraction-hierarchy");
    assert_eq!(method_for(grid(50), 10), "dijkstra");
    assert_eq!(method_for(Input::bytes("tangle.txt", tangle.collect::<String>()), 400), "dijkstra");
}

#[test]
fn few_targets_take_as_few_searches() {
    let targets = || Input::bytes("targets.txt", "5\n77\n");
    let table = Job::new(Apsp::default().targets(targets()), [grid(30)]).output(Output::Memory);
    let pairs = Job::new(Apsp::default().targets(targets()).nearest(1).pairs(Output::Memory), [grid(30)]);
    assert_eq!([table, pairs].map(|job| run(&job).stats.counters["searches"]), [2, 2]);
}

#[test]
fn a_search_for_the_nearest_does_not_go_through_all_of_a_hub() {
    let star = Input::bytes("star.txt", (1..300).map(|leaf| format!("0 {leaf}\n")).collect::<String>());
    let report = run(&Job::new(Apsp::default().nearest(2).pairs(Output::Memory), [star]));
    assert_eq!(numbers(&report.second_output)[..6], [[0, 1, 1], [0, 2, 1], [1, 0, 1], [1, 2, 2], [2, 0, 1], [2, 1, 2]]);
    assert!(report.stats.counters["settled"] <= 5 * 300);
}

#[test]
fn every_eccentricity_is_the_same_from_a_hierarchy_as_from_bounds() {
    let n = 3000;
    let ring: String = (0..n).map(|u| format!("{u} {} {}\n", (u + 1) % n, 1 + u % 7)).collect();
    let job = Job::new(Radius::default(), [Input::bytes("ring.txt", ring)]).output(Output::Memory);

    let (by_auto, by_bounds) = (run(&job), run(&job.clone().method(trigon::Method::Bounding)));

    assert!(by_auto.stats.counters.contains_key("shortcuts"));
    assert_eq!(numbers(&by_auto.output), numbers(&by_bounds.output));
}

#[test]
fn near_pairs_come_by_source_distance_and_target() {
    let rng = &mut rng(2);
    for graph in networks(5) {
        let distances = graph.distances();
        let typical = distances[(0, 9)] as i64;
        for (cutoff, nearest, has_targets) in [
            (Some(typical), None, false),
            (None, Some(3), true),
            (Some(typical), Some(5), false),
            (None, Some(2), false),
            (None, None, true),
        ] {
            let (targets, target_names) = some_vertices(rng, &graph, 20);
            let mut expected = Vec::new();
            for source in 0..graph.len() {
                let others = (0..graph.len()).filter(|&to| to != source && (!has_targets || targets.contains(&to)));
                let reached =
                    others.filter(|&to| distances[(source, to)] <= cutoff.map_or(f64::MAX, |cutoff| cutoff as f64));
                let mut rows: Vec<_> =
                    reached.map(|to| vec![source as i64, to as i64, distances[(source, to)] as i64]).collect();
                rows.sort_by_key(|row| row[2]);
                expected.extend(rows.into_iter().take(nearest.unwrap_or(usize::MAX)));
            }

            let problem =
                Apsp::default().pairs(Output::Memory).cutoff(cutoff.map(|cutoff| cutoff.to_string())).nearest(nearest);
            let job = graph.job(problem.targets(has_targets.then_some(target_names)));
            for method in [Auto, Dijkstra, ContractionHierarchy, FloydWarshall] {
                assert_eq!(
                    numbers(&run_every_way(&job.clone().method(method), 11).second_output),
                    expected,
                    "{method}"
                );
            }
        }
    }
}

#[test]
fn a_cutoff_settles_only_what_it_reaches() {
    let n = 5000;
    let ring: String = (0..n).map(|u| format!("{u} {} 2\n", (u + 1) % n)).collect();
    let report = run(&Job::new(Apsp::default().pairs(Output::Memory).cutoff("6"), [Input::bytes("ring.txt", ring)]));
    assert_eq!((report.answer.count, report.stats.counters["settled"]), (Some(6 * n), 7 * n));
}

#[test]
fn sources_that_reach_far_more_than_the_sample_lose_no_pair() {
    // The sample is the vertices 0, 500 and so on, and each of those reaches one other.
    let pairs = (0..4000u32).step_by(2).map(|u| (u, u + 1));
    let edges = pairs.chain((11..360).map(|leaf| (10, leaf)));
    let engine = Engine::new(&Settings::default().threads(2).memory(16 << 20)).unwrap();
    let graph = trigon::Graph::from_edges(&engine, edges, &ReadOptions::default()).unwrap();

    let near = graph.ask(&NearbyPairs::default().cutoff("2")).unwrap();

    assert!(near.source.is_sorted());
    assert_eq!(near.source.len(), 350 * 349 + 3650);
}

#[test]
fn a_path_is_real_and_shortest_or_there_is_none() {
    let rng = &mut rng(3);
    for graph in networks(6) {
        let distances = graph.distances();
        for method in [Auto, Dijkstra, FloydWarshall].repeat(4) {
            let (from, to) = (rng.random_range(0..graph.len()), rng.random_range(0..graph.len()));
            let job = graph.job(Path::default().source(from.to_string()).target(to.to_string())).method(method);
            let Some((stops, length)) = solutions(&run_every_way(&job, 13).answer).pop() else {
                assert_eq!(distances[(from, to)], f64::INFINITY);
                continue;
            };
            assert_eq!((stops[0], stops[stops.len() - 1], length as f64), (from, to, distances[(from, to)]));
            assert_eq!(graph.weigh(&stops, &ring(stops.len())[..stops.len() - 1]), length);
        }
    }
}

#[test]
fn widest_paths_are_right_with_negative_weights_and_missing_paths() {
    let rng = &mut rng(4);
    for (directed, n, density, most) in [(false, 150, 0.01, 9), (true, 150, 0.005, 1 << 40), (true, 40, 0.6, 99)] {
        let mut graph = Graph::random(rng, n, density, -most..=most, directed);
        graph.arcs.indexed_iter_mut().filter(|((u, v), _)| (*u < 5) != (*v < 5)).for_each(|(_, arc)| *arc = None);
        let mut expected = graph.arcs.mapv(|weight| weight.map_or(f64::NEG_INFINITY, |weight| weight as f64));
        expected.diag_mut().fill(f64::INFINITY);
        for k in 0..n {
            let before = expected.clone();
            expected
                .indexed_iter_mut()
                .for_each(|((i, j), width)| *width = width.max(before[(i, k)].min(before[(k, j)])));
        }

        let (targets, names) = some_vertices(rng, &graph, 9);
        for method in [Auto, Dijkstra, FloydWarshall].into_iter().chain((!directed).then_some(SpanningTree)) {
            let job = |problem: Apsp| graph.job(problem.widest(true)).method(method).output(Output::Memory);
            assert_eq!(array::<f64>(&run_every_way(&job(Apsp::default()), 33).output), expected, "{method}");
            let columns = array::<i64>(&run(&job(Apsp::default().dtype(Dtype::I64).targets(names.clone()))).output);
            assert_eq!(columns, expected.select(Axis(1), &targets).mapv(|width| width as i64), "{method}");
        }
    }
}

#[test]
fn a_negative_cycle_of_any_length_is_found_just_when_there_is_one() {
    for seed in 0..20 {
        let graph = Graph::random(&mut rng(seed), 25, 0.04, -6..=20, true);
        let found = solutions(&run(&graph.job(Negative::default().any_length(true))).answer);
        assert_eq!(found.len(), usize::from(graph.distances().diag().iter().any(|&length| length < 0.0)));
        assert!(found.iter().all(|(cycle, weight)| *weight < 0 && graph.weigh(cycle, &ring(cycle.len())) == *weight));
    }
}

#[test]
fn trades_through_one_currency_are_those_of_all_that_pass_it() {
    let rng = &mut rng(5);
    let pairs = (0..8).flat_map(|u| (0..8).map(move |v| (u, v))).filter(|(u, v)| u != v);
    let rates: String = pairs.map(|(u, v)| format!("{u} {v} {:.4}\n", rng.random_range(0.7..1.1))).collect();
    let trades = |problem: Arbitrage| {
        run_every_way(&Job::new(problem.trades(5), [Input::bytes("rates.txt", rates.clone())]), 3)
            .answer
            .trades
            .unwrap()
    };
    let all = trades(Arbitrage::default().top(10_000));
    assert!(all.len() > 20);

    for name in (0..8).map(|currency| currency.to_string()) {
        let found = trades(Arbitrage::default().top(6).through(name.clone()));
        let expected = all.iter().filter(|trade| trade.vertices.contains(&name)).take(6);
        assert!(found.iter().map(|trade| trade.gain).eq(expected.map(|trade| trade.gain)));
        assert!(found.iter().all(|trade| trade.vertices[0] == name));
    }
}

#[test]
fn an_output_gets_the_solutions_that_are_printed() {
    let graph = Graph::random(&mut rng(6), 12, 0.5, 1..=99, false);
    for (job, header) in [
        (graph.job(Triangle::default().top(4)), "a,b,c,weight"),
        (graph.job(Cycle::default().length(4).top(3)), "a,b,c,d,weight"),
    ] {
        let report = job.output(Output::Memory).run(&ENGINE).unwrap();
        let row = |(vertices, weight): (Vec<usize>, i64)| {
            vertices.into_iter().map(|vertex| vertex as i64).chain([weight]).collect()
        };
        assert_eq!(numbers(&report.output), solutions(&report.answer).into_iter().map(row).collect::<Vec<Vec<i64>>>());
        assert!(matches!(report.output, Some(Saved::List(text)) if text.lines().next() == Some(header)));
    }
}

#[test]
fn options_that_ask_for_different_things_are_refused() {
    let graph = Graph::random(&mut rng(7), 5, 0.5, 1..=9, true);
    let refused = |problem: Apsp| refusal(&graph.job(problem).output(Output::Memory));
    let one_name = Input::bytes("names.txt", "1\n");

    assert!(refused(Apsp::default().cutoff("3")).ends_with("add --pairs near.csv"));
    assert!(refused(Apsp::default().pairs(Output::Memory)).starts_with("--pairs and -o"));
    assert!(refused(Apsp::default().predecessors(Output::Memory).targets(one_name)).contains("and --targets"));
    assert!(refusal(&graph.job(Path::default().source("0").target("x"))).starts_with("--to: the graph has no vertex"));
}
