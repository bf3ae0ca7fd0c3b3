//! The cheapest sets of k vertices in a sparse graph, grown along its edges, one connected component after another.
//!
//! The best sets of each smaller size are found first, and bound what the vertices still missing can cost among
//! themselves. So a vertex that is joined to nothing in the set is tried only if a set in pieces could win.
//!
//! Source: Wernicke, "Efficient detection of network motifs", for meeting each connected set once; Verfaillie, Lemaître
//! and Schiex, "Russian doll search for solving constraint optimization problems", for the bounds.
//! Cost: O(n^k) time at worst, and about n · d^(k − 2) where degrees are about d. O(nk + m) memory.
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
    let search = |least_costs: &[i64], top| {
        graph.search(context, [least_costs.len(), top], |criteria| GrowSets {
            least_costs: least_costs.to_vec(),
            criteria,
        })
    };
    let mut least_costs = vec![0, 0];
    while least_costs.len() < size {
        let Some(best) = search(&least_costs, 1)?.pop() else { return Ok(Vec::new()) };
        least_costs.push(best.cost);
    }
    search(&least_costs, top)
}

/// Finds the best sets whose first vertex is one of some roots.
#[derive(Serialize, Deserialize)]
pub(crate) struct GrowSets {
    /// The least cost of a set of each size below the one that is sought.
    least_costs: Vec<i64>,
    criteria: Criteria,
}

impl Task for GrowSets {
    const NAME: &'static str = "grow-sets";
    type Input = SetInput;
    type Output = Vec<Occurrence>;

    fn run(&self, resources: &Resources, input: SetInput) -> Result<Vec<Occurrence>> {
        let Roots(roots) = &input.roots;
        let best = SharedTopK::new(&self.criteria.top_k);
        let new_search = || Growth {
            cancellation: resources.cancellation(),
            arcs: input.arcs.weighted_view(),
            star_bounds: input.star_bounds.slice(),
            bounds_per_vertex: input.star_bounds.columns(),
            least_costs: &self.least_costs,
            incumbents: Incumbents::new(&self.criteria, &best),
            set: Occurrence::default(),
            cost_to_set: vec![0; input.arcs.len()],
            edges_to_set: vec![0; input.arcs.len()],
        };
        share_out(resources.cancellation(), 0..roots.len(), 1, new_search, |search, turn| {
            search.search_from(roots[turn.start]);
        });
        Ok(best.into_sorted())
    }
}

/// One thread's depth-first search. Each component starts at its least vertex, and the components go in that order.
struct Growth<'a> {
    cancellation: &'a Cancellation,
    arcs: CsrView<'a, i64>,
    star_bounds: &'a [i64],
    bounds_per_vertex: usize,
    least_costs: &'a [i64],
    incumbents: Incumbents<'a>,
    set: Occurrence,
    /// For each vertex, the cost of its edges to the set.
    cost_to_set: Vec<i64>,
    edges_to_set: Vec<u8>,
}

impl Growth<'_> {
    fn star_bound(&self, vertex: u32, edges: usize) -> i64 {
        self.star_bounds[vertex as usize * self.bounds_per_vertex + edges]
    }

    fn missing(&self) -> usize {
        self.least_costs.len() - self.set.vertices.len()
    }

    fn limit(&self) -> i64 {
        self.incumbents.cost_limit(&self.set)
    }

    /// The least that the next member adds by its edges to the later ones, with what those cost among themselves.
    fn bound_from(&self, next: u32) -> i64 {
        let later = self.missing() - 1;
        self.star_bound(next, later) + self.least_costs[later]
    }

    /// The greatest vertex that could still be a member, if none may be less than `first`, by star bounds alone.
    fn last_useful(&self, first: u32, cost: i64) -> Option<u32> {
        let missing = self.missing();
        let full_star = |vertex: u32| self.star_bound(vertex, self.bounds_per_vertex - 1);
        let stars: i64 = self.set.vertices.iter().map(|&member| self.star_bound(member, missing)).sum();
        let of_others = 2 * cost + stars + (missing - 1) as i64 * full_star(first);
        let doubled_limit = self.limit().saturating_mul(2);

        let (mut low, mut high) = (first, self.cost_to_set.len() as u32);
        while low < high {
            let middle = low.midpoint(high);
            let is_useful = of_others + full_star(middle) <= doubled_limit;
            (low, high) = if is_useful { (middle + 1, high) } else { (low, middle) };
        }
        (low > first).then(|| low - 1)
    }

    fn search_from(&mut self, root: Root) {
        self.incumbents.refresh();
        self.set = Occurrence::at(root);
        if self.bound_from(root.from) <= self.limit() {
            self.add(root.from, root.from, 0, &[]);
        }
    }

    /// Adds a vertex to the component that starts at `first`, which brings the set's cost to `cost`. Of the vertices
    /// next to the set so far, only the `candidates` may follow.
    fn add(&mut self, vertex: u32, first: u32, cost: i64, candidates: &[u32]) {
        self.set.vertices.push(vertex);
        if self.missing() == 0 {
            self.incumbents.offer(&self.set, cost);
        } else if let Some(last) = self.last_useful(first, cost) {
            let mut candidates = Vec::from_iter(candidates.iter().copied().filter(|&candidate| candidate <= last));
            for (neighbour, edge_cost) in self.arcs.arcs(vertex as usize) {
                if self.edges_to_set[neighbour as usize] == 0 && (first + 1..=last).contains(&neighbour) {
                    candidates.push(neighbour);
                }
                self.edges_to_set[neighbour as usize] += 1;
                self.cost_to_set[neighbour as usize] += edge_cost;
            }

            self.grow_component(first, cost, &mut candidates);
            self.start_component(first + 1..last + 1, cost);

            for (neighbour, edge_cost) in self.arcs.arcs(vertex as usize) {
                self.edges_to_set[neighbour as usize] -= 1;
                self.cost_to_set[neighbour as usize] -= edge_cost;
            }
        }
        self.set.vertices.pop();
    }

    /// Tries each candidate as the next member, and then leaves it out for good. The cheapest go first.
    fn grow_component(&mut self, first: u32, cost: i64, candidates: &mut [u32]) {
        candidates.sort_unstable_by_key(|&vertex| (self.cost_to_set[vertex as usize], vertex));
        let missing = self.missing();
        for (index, &next) in candidates.iter().enumerate() {
            let later = &candidates[index + 1..];
            let with_next = cost + self.cost_to_set[next as usize];
            let of_later: i64 =
                later.iter().take(missing - 1).map(|&vertex| self.cost_to_set[vertex as usize].min(0)).sum();
            if with_next + of_later + self.least_costs[missing] > self.limit() || self.cancellation.is_cancelled() {
                return;
            }
            if with_next + of_later + self.bound_from(next) <= self.limit() {
                self.add(next, first, with_next, later);
            }
        }
    }

    /// Tries each of these vertices that is not joined to the set as the first of another component.
    fn start_component(&mut self, firsts: std::ops::Range<u32>, cost: i64) {
        for first in firsts {
            if cost + self.least_costs[self.missing()] > self.limit() || self.cancellation.is_cancelled() {
                return;
            }
            if self.edges_to_set[first as usize] == 0 && cost + self.bound_from(first) <= self.limit() {
                self.add(first, first, cost, &[]);
            }
        }
    }
}
