//! The cheapest sets of k vertices, by branch and bound. A set costs the sum of its edges, and a pair with no edge
//! costs nothing.
//!
//! A vertex's *star bound* for r is the least that r of its edges, or fewer, can cost. Vertices are taken in order of
//! their star bound for k − 1. An edge is in the stars of both its ends, so a set costs at least half of its members'.
//!
//! Source: the textbook method.
//! Cost: O(n^k) time at worst, and O(nk + m) memory.
//! Needs an undirected graph, in which 3k² edges can be added up without overflow.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::branch_and_bound::{self, Criteria, Incumbents, Occurrence, Root, Roots, roots};
use super::renumbered::Renumbered;
use crate::data::graph::{Csr, CsrView};
use crate::data::parallel::share_out;
use crate::data::{Cancellation, Matrix, Resources, Result};
use crate::runtime::{Context, SharedTopK, Task, Work, payload};
use crate::triangle::Objective;

/// About what a task holds for each vertex, at each depth of its search.
const TASK_BYTES_PER_CANDIDATE: usize = 32;

/// The best `top` sets of `size` vertices, best first. `edges` has the graph's weights.
pub(super) fn best(
    context: &Context<'_>,
    objective: Objective<'_>,
    edges: CsrView<'_, i64>,
    size: usize,
    top: usize,
) -> Result<Vec<Vec<u32>>> {
    let n = edges.rows().len();
    let unsorted_bounds = Matrix::from_rows(context.memory(), (n, size), |vertex, row| {
        fill_star_bounds(edges.arcs(vertex).map(|(_, weight)| objective.sign() * weight), row);
    })?;
    let bounds_of = unsorted_bounds.row_slices::<i64>();
    let full_star_bound = |&vertex: &u32| bounds_of[vertex as usize][size - 1];

    let mut order: Vec<u32> = (0..n as u32).collect();
    order.par_sort_by_key(full_star_bound);
    let root_costs: Vec<i64> = order.iter().map(full_star_bound).collect();
    let graph = Renumbered::new(context, objective, order)?;
    let star_bounds = Matrix::from_rows(context.memory(), (n, size), |number, row: &mut [i64]| {
        row.copy_from_slice(bounds_of[graph.original_vertex(number as u32) as usize]);
    })?;

    let lower_bound = |root: Root| size as i64 * root.cost / 2;
    let make_work = |criteria, roots| {
        let input = SetInput { arcs: graph.arcs.clone(), star_bounds: star_bounds.clone(), roots };
        Work::new(SearchSets { size, criteria }, input, TASK_BYTES_PER_CANDIDATE * n * size)
    };
    let roots = roots::of_vertices(&root_costs);
    let found = branch_and_bound::search(context, roots, Criteria::cheapest(top), lower_bound, make_work)?;
    Ok(found.iter().map(|set| graph.original_vertices(&set.vertices)).collect())
}

/// Sets each `bounds[r]` to the star bound for r of a vertex whose edges have these costs.
fn fill_star_bounds(edge_costs: impl Iterator<Item = i64>, bounds: &mut [i64]) {
    let mut negative_costs: Vec<i64> = edge_costs.filter(|&cost| cost < 0).collect();
    negative_costs.sort_unstable();

    let mut sum = 0;
    for (edges, bound) in bounds.iter_mut().enumerate() {
        *bound = sum;
        sum += negative_costs.get(edges).unwrap_or(&0);
    }
}

/// Finds the best sets whose first vertex is one of some roots.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchSets {
    size: usize,
    criteria: Criteria,
}

pub(crate) struct SetInput {
    /// With i64 costs.
    arcs: Csr,
    /// For each vertex, a row of `size` bounds. The last column ascends.
    star_bounds: Matrix,
    roots: Roots,
}
payload!(SetInput { arcs, star_bounds, roots });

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
    fn a_star_bound_takes_the_cheapest_edges_and_leaves_out_those_that_cost_something() {
        let mut bounds = [0; 5];
        fill_star_bounds([3, -2, 8, -5].into_iter(), &mut bounds);
        assert_eq!(bounds, [0, -5, -7, -7, -7]);
    }

    #[test]
    fn the_minimum_after_a_share_does_not_include_that_share() {
        assert_eq!(minima_after(&[1, 7, 3, 9]), [3, 3, 9, NO_SHARE]);
    }
}
