//! Cycles, as lists of vertices: finding one among pointers, weighing one, and writing one down.

use super::weighted::WeightedGraph;

/// A cycle among the vertices below `n`, each of which points at one other at most.
pub(crate) fn find_cycle(n: usize, next: impl Fn(usize) -> Option<usize>) -> Option<Vec<u32>> {
    let first = vertex_on_cycle(n, &next)?;
    let mut cycle = vec![first as u32];
    let mut vertex = next(first)?;
    while vertex != first {
        cycle.push(vertex as u32);
        vertex = next(vertex)?;
    }
    Some(cycle)
}

/// Walks from each vertex in turn until it meets a vertex that was seen. If this same walk saw it, it is on a cycle.
fn vertex_on_cycle(n: usize, next: impl Fn(usize) -> Option<usize>) -> Option<usize> {
    const UNSEEN: usize = usize::MAX;
    let mut seen_from = vec![UNSEEN; n];
    for start in 0..n {
        let mut position = Some(start);
        while let Some(vertex) = position {
            if seen_from[vertex] == start {
                return Some(vertex);
            }
            if seen_from[vertex] != UNSEEN {
                break;
            }
            seen_from[vertex] = start;
            position = next(vertex);
        }
    }
    None
}

impl WeightedGraph {
    /// A function from a cycle to its weight, that of its vertices included.
    pub fn cycle_weigher(&self) -> impl Fn(&[u32]) -> i64 + Sync {
        let arc_weight = self.arc_weigher();
        let vertex_weight = |vertex: u32| self.vertex_weights.as_ref().map_or(0, |weights| weights[vertex as usize]);
        move |cycle| {
            let successors = cycle.iter().cycle().skip(1);
            cycle.iter().zip(successors).map(|(&from, &to)| vertex_weight(from) + arc_weight(from, to)).sum()
        }
    }

    pub fn normalise(&self, cycle: &mut [u32]) {
        normalise(cycle, self.directed);
    }
}

/// Writes a cycle down in the one way that does not depend on how it was found: from its lowest vertex, and if it has
/// no direction, towards the lower neighbour.
pub(crate) fn normalise(cycle: &mut [u32], directed: bool) {
    let lowest = (0..cycle.len()).min_by_key(|&index| cycle[index]).unwrap_or(0);
    cycle.rotate_left(lowest);
    if !directed
        && let [_, second, .., last] = *cycle
        && second > last
    {
        cycle[1..].reverse();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::graph::testing::{directed_triangle_with_tail, undirected_triangle_with_tail};

    fn cycle_among(pointers: &[Option<usize>]) -> Option<Vec<u32>> {
        find_cycle(pointers.len(), |vertex| pointers[vertex])
    }

    #[test]
    fn a_cycle_is_found_without_the_path_that_leads_to_it() {
        assert_eq!(cycle_among(&[None, Some(3), Some(4), Some(2), Some(3)]), Some(vec![3, 2, 4]));
        assert_eq!(cycle_among(&[Some(0)]), Some(vec![0]));
    }

    #[test]
    fn paths_that_merge_are_no_cycle() {
        assert_eq!(cycle_among(&[Some(2), Some(2), None]), None);
    }

    #[test]
    fn only_an_undirected_cycle_is_turned_round() {
        let mut cycle = [1, 0, 2];
        directed_triangle_with_tail().normalise(&mut cycle);
        assert_eq!(cycle, [0, 2, 1]);

        undirected_triangle_with_tail().normalise(&mut cycle);
        assert_eq!(cycle, [0, 1, 2]);
    }

    #[test]
    fn a_cycle_weighs_its_closing_arc_and_its_vertices() {
        let graph = WeightedGraph { vertex_weights: Some(vec![100, 200, 300, 400]), ..directed_triangle_with_tail() };
        assert_eq!(graph.cycle_weigher()(&[0, 1, 2]), 606);
    }
}
