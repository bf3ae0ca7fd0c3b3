//! Finds a negative cycle, or else potentials under which no arc is negative: Bellman–Ford from all vertices at once. A
//! vertex's potential is the weight of the lightest path that ends there.
//!
//! Each pass takes the vertices in the order in which a fall in potential would spread. So a chain of negative arcs
//! takes one pass, however its vertices are numbered.
//!
//! Source: Bellman, "On a routing problem"; Goldberg and Radzik, "A heuristic improvement of the Bellman–Ford
//! algorithm".
//! Cost: O(nm) at worst, and a few passes over the arcs on most graphs. It runs in the driver.

use super::direction::Direction;
use crate::data::graph::{CsrView, WeightedGraph, find_cycle};
use crate::data::{Error, Result};
use crate::runtime::Context;

/// A potential for each vertex, or `None` if no arc is negative. Fails with [`Error::NegativeCycle`] if there is one.
pub(super) fn potentials(context: &Context<'_>, graph: &WeightedGraph) -> Result<Option<Vec<i64>>> {
    if let Some(&(weight, vertex)) = graph.negative_loops.iter().min() {
        return Err(Error::NegativeCycle(Box::new(graph.solution(&[vertex], graph.weight(weight)))));
    }
    let has_negative_arc = graph.edge_weight_range(context).is_some_and(|(min, _)| min < 0);
    if !has_negative_arc {
        return Ok(None);
    }

    let arcs = Direction::Forward.arcs(context, graph)?;
    let arcs = arcs.weighted_view::<i64>();
    if !graph.directed {
        // There and back along a negative edge is a negative cycle.
        return Err(negative_cycle(graph, lightest_arc(arcs).to_vec()));
    }
    relax_until_settled(context, graph, arcs).map(Some)
}

/// Fails with [`Error::NegativeCycle`] if there is one.
pub(super) fn refuse_negative_cycle(context: &Context<'_>, graph: &WeightedGraph) -> Result<()> {
    potentials(context, graph)?;
    Ok(())
}

fn relax_until_settled(context: &Context<'_>, graph: &WeightedGraph, arcs: CsrView<'_, i64>) -> Result<Vec<i64>> {
    let n = graph.len();
    let mut potentials = vec![0i64; n];
    let mut predecessors = vec![None; n];
    let mut fallen = Vec::from_iter(0..n);
    let mut awaits_scan = vec![false; n];
    let mut improvements = 0;

    while !fallen.is_empty() {
        context.check_cancelled()?;
        let order = spreading_order(arcs, &potentials, &std::mem::take(&mut fallen), &mut awaits_scan);
        for from in order {
            awaits_scan[from] = false;
            for (to, weight) in arcs.arcs(from) {
                let to = to as usize;
                let by_arc = potentials[from] + weight;
                if by_arc < potentials[to] {
                    potentials[to] = by_arc;
                    predecessors[to] = Some(from);
                    improvements += 1;
                    fallen.extend((!awaits_scan[to]).then_some(to));
                }
            }

            // Any cycle of predecessors is negative. A look every n improvements is cheap, and keeps sums in range.
            if improvements >= n {
                improvements = 0;
                if let Some(mut cycle) = find_cycle(n, |vertex| predecessors[vertex]) {
                    cycle.reverse();
                    return Err(negative_cycle(graph, cycle));
                }
            }
        }
        fallen.sort_unstable();
        fallen.dedup();
    }
    Ok(potentials)
}

/// The vertices to which a fall would spread from `starts`, each before those that it spreads to unless they form a
/// cycle. It marks them in `is_listed`.
fn spreading_order(arcs: CsrView<'_, i64>, potentials: &[i64], starts: &[usize], is_listed: &mut [bool]) -> Vec<usize> {
    let slack = |from: usize, (to, weight): (u32, i64)| potentials[from] + weight - potentials[to as usize];
    let mut finished = Vec::new();
    let mut path = Vec::new();
    for &start in starts {
        if !is_listed[start] && arcs.arcs(start).any(|arc| slack(start, arc) < 0) {
            is_listed[start] = true;
            path.push((start, arcs.arcs(start)));
        }
        while let Some((from, untried)) = path.last_mut() {
            match untried.find(|&arc| !is_listed[arc.0 as usize] && slack(*from, arc) <= 0) {
                Some((to, _)) => {
                    is_listed[to as usize] = true;
                    path.push((to as usize, arcs.arcs(to as usize)));
                }
                None => finished.extend(path.pop().map(|(vertex, _)| vertex)),
            }
        }
    }
    finished.reverse();
    finished
}

/// The ends of the lightest arc, and of equals the first.
fn lightest_arc(arcs: CsrView<'_, i64>) -> [u32; 2] {
    let arcs_from = |from: usize| arcs.arcs(from).map(move |(to, weight)| (weight, [from as u32, to]));
    let (_, ends) = arcs.rows().flat_map(arcs_from).min().expect("some arc is negative");
    ends
}

fn negative_cycle(graph: &WeightedGraph, mut cycle: Vec<u32>) -> Error {
    graph.normalise(&mut cycle);
    let weigh = graph.cycle_weigher();
    let weight = graph.weight(weigh(&cycle));
    Error::NegativeCycle(Box::new(graph.solution(&cycle, weight)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::test_graphs::{digraph, engine, weights};

    fn potentials_of(arcs: &[([usize; 2], i32)]) -> Result<Option<Vec<i64>>> {
        potentials(&Context::new(&engine(), None, 0), &digraph(&weights(4, arcs)))
    }

    #[test]
    fn a_graph_with_no_negative_arc_needs_no_potentials() {
        assert_eq!(potentials_of(&[([0, 1], 0), ([1, 0], 2)]).unwrap(), None);
    }

    #[test]
    fn a_potential_is_the_lightest_path_that_ends_at_its_vertex() {
        let found = potentials_of(&[([3, 2], -4), ([2, 1], 1), ([1, 0], 5), ([1, 3], 3)]);
        assert_eq!(found.unwrap(), Some(vec![0, -3, -4, 0]));
    }

    #[test]
    fn a_chain_is_taken_from_its_start_though_its_numbers_fall() {
        let chain = digraph(&weights(4, &[([3, 2], -1), ([2, 1], 0), ([1, 0], -1)]));
        let arcs = Direction::Forward.arcs(&crate::data::Resources::for_tests(), &chain).unwrap();
        assert_eq!(spreading_order(arcs.weighted_view(), &[0; 4], &[0, 1, 2, 3], &mut [false; 4]), [3, 2, 1, 0]);
    }

    #[test]
    fn a_negative_cycle_is_given_along_its_arcs_from_its_first_vertex() {
        let found = potentials_of(&[([0, 3], 1), ([3, 2], -4), ([2, 1], 1), ([1, 3], 2)]);
        let Err(Error::NegativeCycle(cycle)) = found else { panic!("the cycle was missed") };
        assert_eq!(cycle.vertices, ["1", "3", "2"]);
    }
}
