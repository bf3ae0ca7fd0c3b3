//! The cheapest sets of k vertices, by branch and bound. A set costs the sum of its edges, and a pair with no edge
//! costs nothing.
//!
//! It adds vertices in the order of their [star bounds](super::star_bounds).
//!
//! Source: the textbook method.
//! Cost: O(n^k) time at worst, and O(nk + m) memory.
//! Needs an undirected graph, in which 3k² edges can be added up without overflow.

use serde::{Deserialize, Serialize};

use super::branch_and_bound::{Criteria, Incumbents, Occurrence, Root, Roots};
use super::star_bounds::{SetInput, StarGraph};
use crate::data::graph::CsrView;
use crate::data::parallel::share_out;
use crate::data::{Cancellation, Resources, Result};
use crate::runtime::{Context, SharedTopK, Task};

/// The best `top` sets of `size` vertices, best first.
pub(super) fn best(context: &Context<'_>, graph: &StarGraph, size: usize, top: usize) -> Result<Vec<Occurrence>> {
    graph.search(context, [size, top], |criteria| SearchSets { size, criteria })
}

/// Finds the best sets whose first vertex is one of some roots.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchSets {
    size: usize,
    criteria: Criteria,
}

impl Task for SearchSets {
    const NAME: &'static str = "densest";
    type Input = SetInput;
    type Output = Vec<Occurrence>;

    fn run(&self, resources: &Resources, input: SetInput) -> Result<Vec<Occurrence>> {
        let Roots(roots) = input.roots;
        let best = SharedTopK::new(&self.criteria.top_k);
        let new_search = || SetSearch {
            cancellation: resources.cancellation(),
            size: self.size,
            arcs: input.arcs.weighted_view(),
            star_bounds: input.star_bounds.slice(),
            incumbents: Incumbents::new(&self.criteria, &best),
            set: Occurrence::default(),
            cost_to_set: vec![0; input.arcs.len()],
        };
        share_out(resources.cancellation(), 0..roots.len(), 1, new_search, |search, turn| {
            search.search_from(roots[turn.start])
        });
        Ok(best.into_sorted())
    }
}

/// One thread's depth-first search, which adds vertices in ascending order.
struct SetSearch<'a> {
    cancellation: &'a Cancellation,
    size: usize,
    arcs: CsrView<'a, i64>,
    star_bounds: &'a [i64],
    incumbents: Incumbents<'a>,
    set: Occurrence,
    /// For each vertex, the cost of its edges to the set.
    cost_to_set: Vec<i64>,
}

impl SetSearch<'_> {
    fn star_bound(&self, vertex: usize, edges: usize) -> i64 {
        self.star_bounds[vertex * self.size + edges]
    }

    /// It never falls from one vertex to the next.
    fn full_star_bound(&self, vertex: usize) -> i64 {
        self.star_bound(vertex, self.size - 1)
    }

    /// Bounds count each edge at both of its ends, so they are compared with twice the limit.
    fn doubled_limit(&self) -> i64 {
        self.incumbents.cost_limit(&self.set).saturating_mul(2)
    }

    fn search_from(&mut self, root: Root) {
        self.incumbents.refresh();
        self.set = Occurrence::at(root);
        self.add(root.from as usize, 0);
    }

    /// Adds a vertex, which brings the set's cost to `cost`, and searches on from there.
    fn add(&mut self, vertex: usize, cost: i64) {
        self.set.vertices.push(vertex as u32);
        let missing = self.size - self.set.vertices.len();
        if missing == 0 {
            self.incumbents.offer(&self.set, cost);
        } else {
            for (neighbour, edge_cost) in self.arcs.arcs(vertex) {
                self.cost_to_set[neighbour as usize] += edge_cost;
            }
            self.branch(vertex + 1, cost, missing);
            for (neighbour, edge_cost) in self.arcs.arcs(vertex) {
                self.cost_to_set[neighbour as usize] -= edge_cost;
            }
        }
        self.set.vertices.pop();
    }

    /// Tries each vertex from `first` on as the next of the `missing` members.
    fn branch(&mut self, first: usize, cost: i64, missing: usize) {
        let stars: i64 = self.set.vertices.iter().map(|&member| self.star_bound(member as usize, missing)).sum();
        let members_bound = 2 * cost + stars;
        if !self.can_complete_from(first, members_bound, missing) {
            return;
        }

        let shares = self.candidate_shares(first, members_bound, missing);
        let min_later_shares = minima_after(&shares);
        let others = missing as i64 - 1;
        for (next, (share, min_later_share)) in (first..).zip(shares.into_iter().zip(min_later_shares)) {
            if !self.can_complete_from(next, members_bound, missing) || self.cancellation.is_cancelled() {
                return;
            }
            let shares_of_others = match min_later_share {
                _ if others == 0 => 0,
                NO_SHARE => return,
                least => others * least,
            };
            if 2 * cost + share + shares_of_others <= self.doubled_limit() {
                self.add(next, cost + self.cost_to_set[next]);
            }
        }
    }

    /// Whether star bounds alone allow the missing members to come from `next` on.
    fn can_complete_from(&self, next: usize, members_bound: i64, missing: usize) -> bool {
        let has_enough_vertices = next + missing <= self.cost_to_set.len();
        has_enough_vertices && members_bound + missing as i64 * self.full_star_bound(next) <= self.doubled_limit()
    }

    /// For each vertex from `first` on, the least that it adds to twice the set's cost. The list ends at the first
    /// vertex that could not win even in the best company.
    fn candidate_shares(&self, first: usize, members_bound: i64, missing: usize) -> Vec<i64> {
        let limit = self.doubled_limit();
        let bound_of_others = members_bound + (missing - 1) as i64 * self.full_star_bound(first);
        let can_win = |&vertex: &usize| bound_of_others + self.full_star_bound(vertex) <= limit;
        let share = |vertex: usize| 2 * self.cost_to_set[vertex] + self.star_bound(vertex, missing - 1);
        (first..self.cost_to_set.len()).take_while(can_win).map(share).collect()
    }
}

/// The least of no shares.
const NO_SHARE: i64 = i64::MAX;

/// For each share, the least of those after it.
fn minima_after(shares: &[i64]) -> Vec<i64> {
    let mut minima = vec![NO_SHARE; shares.len()];
    for index in (1..shares.len()).rev() {
        minima[index - 1] = minima[index].min(shares[index]);
    }
    minima
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_minimum_after_a_share_does_not_include_that_share() {
        assert_eq!(minima_after(&[1, 7, 3, 9]), [3, 3, 9, NO_SHARE]);
    }
}
