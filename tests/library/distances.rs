//! Negative triangles, metrics, arbitrage, shortest paths and the radius.

use rand::Rng;
use trigon::Method::{
    self, Auto, Bounding, Chunks, Dijkstra, FloydWarshall, MinPlus, NegativeTriangles, Scan, Squaring,
};
use trigon::ndarray::{Array2, Axis, array};
use trigon::problem::{Apsp, Arbitrage, Metric, Negative, Radius};
use trigon::{Dtype, Error, Input, Job, Output};

use crate::brute::{Graph, ring, shifted};
use crate::support::{ENGINE, ENGINES, array, numbers, refusal, rng, rows, run, run_every_way, solutions, warnings};

#[test]
fn a_triangle_of_minus_one_is_negative_and_one_of_zero_is_not() {
    for (directed, method) in
        [false, true].into_iter().flat_map(|directed| [MinPlus, Method::Radius, Scan].map(|method| (directed, method)))
    {
        let mut graph = Graph::random(&mut rng(1), 25, 0.4, 1..=50, directed);
        let ((u, v), through) = graph.triangles_by_edge().into_iter().nth(17).unwrap();
        let at_zero = graph.arcs[(u, v)].unwrap() - through.into_iter().min().unwrap();
        for (weight, expected) in [(at_zero, vec![]), (at_zero - 1, vec![-1])] {
            graph.set(u, v, weight);
            let found = solutions(&run_every_way(&graph.job(Negative::default()).method(method), 7).answer);
            assert_eq!(
                found.iter().map(|(corners, _)| graph.weigh(corners, &ring(3))).collect::<Vec<_>>(),
                expected,
                "{method}"
            );
        }
    }
}

#[test]
fn every_edge_on_a_negative_triangle_is_listed() {
    for (directed, method) in
        [false, true].into_iter().flat_map(|directed| [MinPlus, Chunks, Scan].map(|method| (directed, method)))
    {
        let graph = Graph::random(&mut rng(2), 70, 0.15, -10..=25, directed);
        let report =
            run_every_way(&graph.job(Negative::default().all_pairs(true)).method(method).output(Output::Memory), 30);
        let table = graph.checked_edge_table(&numbers(&report.output));
        let expected = graph
            .triangles_by_edge()
            .into_iter()
            .filter(|(_, all)| all.iter().any(|&weight| weight < 0))
            .map(|(edge, _)| edge);
        assert!(table.keys().copied().eq(expected) && table.values().all(|&weight| weight < 0) && !table.is_empty());
    }
}

#[test]
fn distances_are_right_with_negative_zero_and_missing_arcs() {
    let rng = &mut rng(3);
    let same_weights = [Graph::random(rng, 150, 0.01, 3..=3, true), Graph::random(rng, 20, 0.1, 0..=0, false)];
    for graph in [shifted(rng, 40, 0.04, 30), shifted(rng, 150, 0.01, 1 << 40), shifted(rng, 2, 0.0, 5)]
        .iter()
        .chain(&same_weights)
    {
        let expected = graph.distances();
        for method in [Auto, FloydWarshall, Squaring, Dijkstra, Method::ContractionHierarchy]
            .into_iter()
            .chain((graph.len() < 50).then_some(NegativeTriangles))
        {
            let job = graph.job(Apsp::default()).method(method).output(Output::Memory);
            assert_eq!(array::<f64>(&run_every_way(&job, 33).output), expected, "{method}");
        }
        for engine in ENGINES.iter() {
            assert_eq!(
                array::<f64>(
                    &graph
                        .job(Apsp::default())
                        .method(FloydWarshall)
                        .output(Output::Memory)
                        .run(engine)
                        .unwrap()
                        .output
                ),
                expected
            );
        }
    }
}

#[test]
fn predecessors_of_chosen_sources_lead_home_through_zero_cycles() {
    let (graph, sources) = (Graph::random(&mut rng(4), 40, 0.1, 0..=2, true), [31, 0, 31, 17]);
    for method in [FloydWarshall, Squaring, Dijkstra] {
        let options =
            Apsp::default().predecessors(Output::Memory).sources(Input::bytes("sources.txt", "31\n0\n31\n17\n"));
        let report = run_every_way(&graph.job(options).method(method).output(Output::Memory), 3);
        let (distances, before) = (array::<f64>(&report.output), array::<i32>(&report.second_output));
        assert_eq!(distances, graph.distances().select(Axis(0), &sources));
        for ((row, end), &distance) in distances.indexed_iter().filter(|(_, distance)| distance.is_finite()) {
            let path: Vec<usize> =
                std::iter::successors(Some(end), |&at| before[(row, at)].try_into().ok()).take(41).collect();
            let length: i64 = path.windows(2).map(|step| graph.arcs[(step[1], step[0])].unwrap()).sum();
            assert_eq!((path[path.len() - 1], length as f64), (sources[row], distance), "{method}");
        }
    }
}

#[test]
fn a_negative_cycle_is_shown() {
    let rng = &mut rng(5);
    for method in [FloydWarshall, Squaring, Dijkstra, NegativeTriangles] {
        let mut graph = shifted(rng, 60, 0.02, 30);
        graph.set(50, 10, -graph.distances()[(10, 50)] as i64 - 1);
        let Err(Error::NegativeCycle(cycle)) =
            graph.job(Apsp::default()).method(method).output(Output::Memory).run(&ENGINE)
        else {
            panic!("{method}")
        };
        let vertices: Vec<usize> = cycle.vertices.iter().map(|name| name.parse().unwrap()).collect();
        assert_eq!((graph.weigh(&vertices, &ring(vertices.len())), cycle.weight.to_f64()), (-1, -1.0));
    }
    for (edges, expected) in [("a b 1\nb b -2\n", vec!["b"]), ("a b 1\nb c -2\n", vec!["b", "c"])] {
        let Err(Error::NegativeCycle(cycle)) = Job::new(Radius::default(), [Input::bytes("g.txt", edges)]).run(&ENGINE)
        else {
            panic!("{edges}")
        };
        assert_eq!(cycle.vertices, expected);
    }
}

#[test]
fn an_integer_type_holds_the_distances_or_is_refused() {
    let job = |edges: &str| {
        Job::new(Apsp::default().dtype(Dtype::I16), [Input::bytes("g.txt", edges)]).output(Output::Memory)
    };
    assert_eq!(array::<i16>(&run(&job("0 1 7\n2 2 1\n")).output).row(0), array![0, 7, i16::MAX]);
    assert!(
        refusal(&job("0 1 20000\n1 2 20000\n")).contains("40000") && refusal(&job("0 1 0.5\n")).contains("fractions")
    );
}

#[test]
fn radius_diameter_and_centre_match_the_distances() {
    let rng = &mut rng(6);
    for round in 0..24 {
        let (n, density) = (rng.random_range(2..60), [0.0, 0.02, 0.2][round % 3]);
        let graph = if round % 4 == 3 {
            shifted(rng, n, density, 9)
        } else {
            Graph::random(rng, n, density, 0..=4, round % 2 == 1)
        };
        let reach: Vec<f64> =
            graph.distances().rows().into_iter().map(|row| row.fold(0.0, |most: f64, &next| most.max(next))).collect();
        let (radius, diameter) =
            (reach.iter().copied().fold(f64::INFINITY, f64::min), reach.iter().copied().fold(0.0, f64::max));
        for method in [Method::Apsp, Bounding] {
            let job = graph.job(Radius::default()).method(method);
            let found = run_every_way(&job, 7).answer.extremes.unwrap();
            assert_eq!(
                [found.radius, found.diameter].map(|length| length.map_or(f64::INFINITY, |length| length.to_f64())),
                [radius, diameter]
            );
            assert_eq!(
                found.center,
                (0..n).filter(|&vertex| reach[vertex] == radius).map(|vertex| vertex.to_string()).collect::<Vec<_>>()
            );
            assert_eq!(
                rows(&run(&job.output(Output::Memory)).output)
                    .iter()
                    .map(|row| row[1].parse().unwrap())
                    .collect::<Vec<f64>>(),
                reach
            );
        }
    }
}

#[test]
fn a_graph_in_parts_has_no_radius_but_its_largest_part_has() {
    let parts = [Input::bytes("parts.txt", "x y\na b\nb c\n")];
    assert!(warnings(&Job::new(Radius::default(), parts.clone())).contains("--largest-component"));
    for method in [Method::Apsp, Bounding] {
        let found = run(&Job::new(Radius::default().largest_component(true), parts.clone()).method(method))
            .answer
            .extremes
            .unwrap();
        assert_eq!(
            (found.radius.unwrap().to_f64(), found.diameter.unwrap().to_f64(), found.center),
            (1.0, 2.0, vec!["b".to_owned()])
        );
    }
}

#[test]
fn the_worst_breaches_of_the_triangle_inequality_come_first() {
    for (directed, method) in [(false, MinPlus), (true, MinPlus), (false, Scan), (true, Scan)] {
        let graph = Graph::random(&mut rng(7), 40, 0.5, 10..=40, directed);
        let excess =
            |u: usize, via: usize, v: usize| Some(graph.arcs[(u, v)]? - graph.arcs[(u, via)]? - graph.arcs[(via, v)]?);
        let worst = graph
            .edges()
            .into_iter()
            .filter_map(|(u, v, _)| (0..graph.len()).filter_map(|via| excess(u, via, v)).max());
        let mut expected: Vec<i64> = worst.filter(|&excess| excess > 3).collect();
        expected.sort_by_key(|excess| -excess);
        let answer = run_every_way(&graph.job(Metric::default().top(9).tolerance("3.5")).method(method), 16).answer;
        assert_eq!(answer.count, Some(expected.len() as u64));
        assert!(
            solutions(&answer)
                .iter()
                .zip(&expected[..9])
                .all(|((way, weight), &worst)| *weight == worst && excess(way[0], way[1], way[2]) == Some(worst))
        );
    }
}

#[test]
fn the_best_cycles_of_trades_are_found_net_of_fees() {
    let rng = &mut rng(8);
    let values: Vec<f64> = (0..7).map(|_| 10f64.powf(rng.random_range(-4.0..4.0))).collect();
    let rates = Array2::from_shape_fn((7, 7), |(u, v)| values[u] / values[v] * rng.random_range(0.98..1.02));
    let complete = Graph::random(rng, 7, 1.0, 1..=1, true);
    for (trades, fee) in [(2, 0.0), (4, 0.002), (5, 0.5)] {
        let gain = |cycle: &[usize]| {
            ring(cycle.len()).iter().map(|&(a, b)| rates[(cycle[a], cycle[b])] * (1.0 - fee)).product::<f64>() - 1.0
        };
        let mut gains: Vec<f64> = (2..=trades)
            .flat_map(|length| complete.copies(&ring(length), false))
            .map(|(cycle, _)| gain(&cycle))
            .filter(|&gain| gain > 0.0)
            .collect();
        gains.sort_by(|a, b| b.total_cmp(a));
        let options = Arbitrage::default().trades(trades).fee(fee.to_string()).top(6);
        let found = run_every_way(&Job::new(options, [Input::array(rates.clone())]), 2).answer.trades.unwrap();
        assert_eq!(found.len(), gains.len().min(6));
        assert!(found.iter().zip(gains).all(|(trade, gain)| (trade.gain - gain).abs() < 1e-12));
    }
}

#[test]
fn rounding_invents_no_profit_and_a_gain_is_exact() {
    let job =
        |rates: &str| Job::new(Arbitrage::default(), [Input::bytes("rates.csv", format!("from,to,rate\n{rates}"))]);
    assert_eq!(run(&job("A,B,0.1\nB,C,0.2\nC,A,50\nB,A,10\nC,B,5\nA,C,0.02\n")).answer.trades.unwrap(), []);
    assert_eq!(run(&job("A,B,0.1\nB,A,10.0000001\n")).answer.trades.unwrap()[0].gain, 1e-8);
    assert!(refusal(&job("A,B,2\nB,A,0\n")).starts_with("rates.csv:3: a rate must be above zero"));
}
