//! The cheapest simple cycles of one length, by branch and bound from each cycle's cheapest arc.
//!
//! Tables give the cheapest way to return to the root's tail in one, two or three arcs. The path from its head then
//! stops wherever no return is cheap enough, so a 5-cycle takes two steps from each end, and not four from one.
//!
//! Source: the textbook method, meeting in the middle.
//! Cost: exponential in the length at worst, and O(n) memory for each thread.
//! Needs costs whose sums fit 63 bits. They may be negative.

use serde::{Deserialize, Serialize};

use super::blocks::Blocks;
use super::branch_and_bound::{self, Criteria, Incumbents, Occurrence, Root, Roots, roots};
use crate::data::graph::{Csr, CsrView, WeightedGraph};
use crate::data::parallel::share_out;
use crate::data::{Cancellation, Resources, Result};
use crate::runtime::{Context, SharedTopK, Task, Work, payload};

/// Each table is filled for every root, and a longer return reaches much of the graph.
const MAX_RETURN_TABLES: usize = 3;
/// About what a task's tables take.
const TASK_BYTES_PER_VERTEX: usize = 64;
const NO_PATH: i64 = i64::MAX;

/// A graph's arcs by tail and by head, with i64 costs.
#[derive(Clone)]
pub(crate) struct CostedArcs {
    out: Csr,
    /// Absent in an undirected graph, where it would equal `out`.
    into: Option<Csr>,
}
payload!(CostedArcs { out, into });

impl CostedArcs {
    /// `cost` is given an arc's tail, head and weight.
    pub(super) fn new(
        context: &Context<'_>,
        graph: &WeightedGraph,
        cost: impl Fn(u32, u32, i64) -> i64 + Sync,
    ) -> Result<Self> {
        let out = graph.rows(context, |from, to, weight| (from, to, cost(from, to, weight)))?;
        if !graph.directed {
            return Ok(Self { out, into: None });
        }
        let into = graph.rows(context, |from, to, weight| (to, from, cost(from, to, weight)))?;
        Ok(Self { out, into: Some(into) })
    }

    /// Leaves out the arcs whose block has no room for a cycle of this length.
    pub(super) fn for_length(&self, resources: &Resources, length: usize) -> Result<Self> {
        let blocks = Blocks::find(&Vec::from_iter([&self.out].into_iter().chain(&self.into)));
        let allowed =
            |arcs: &Csr| arcs.filtered(resources.memory(), |u, v| blocks.allow_cycle([u, v as usize], length));
        Ok(Self { out: allowed(&self.out)?, into: self.into.as_ref().map(allowed).transpose()? })
    }

    fn is_directed(&self) -> bool {
        self.into.is_some()
    }
}

/// The cycles through `length` vertices that meet the criteria, best first.
pub(super) fn find(
    context: &Context<'_>,
    arcs: &CostedArcs,
    length: usize,
    criteria: Criteria,
) -> Result<Vec<Occurrence>> {
    let lower_bound = |root: Root| length as i64 * root.cost;
    let make_work = |criteria, roots| {
        let input = CycleInput { arcs: arcs.clone(), roots };
        Work::new(
            SearchCycles { length, criteria, rooting: Rooting::CheapestArc },
            input,
            TASK_BYTES_PER_VERTEX * arcs.out.len(),
        )
    };
    if arcs.is_directed() {
        branch_and_bound::search(context, roots::of_arcs(&arcs.out), criteria, lower_bound, make_work)
    } else {
        branch_and_bound::search(context, roots::of_edges(&arcs.out), criteria, lower_bound, make_work)
    }
}

/// As [`find`], for the cycles through one vertex of a directed graph. They start there.
pub(super) fn find_through(
    context: &Context<'_>,
    arcs: &CostedArcs,
    vertex: u32,
    length: usize,
    criteria: Criteria,
) -> Result<Vec<Occurrence>> {
    let out = arcs.out.weighted_view::<i64>();
    let mut roots: Vec<Root> = out.arcs(vertex as usize).map(|(to, cost)| Root { cost, from: vertex, to }).collect();
    roots.sort_unstable();

    let least_cost = out.weights.iter().copied().min().unwrap_or(0);
    let lower_bound = |root: Root| root.cost + (length - 1) as i64 * least_cost;
    let make_work = |criteria, roots| {
        let task = SearchCycles { length, criteria, rooting: Rooting::FirstArc { least_cost } };
        Work::new(task, CycleInput { arcs: arcs.clone(), roots }, TASK_BYTES_PER_VERTEX * arcs.out.len())
    };
    branch_and_bound::search(context, roots.into_iter(), criteria, lower_bound, make_work)
}

/// Which arc of a cycle is its root.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Rooting {
    CheapestArc,
    /// The one that leaves a given vertex. No arc at all costs less than `least_cost`.
    FirstArc {
        least_cost: i64,
    },
}

/// The arcs that a root's cycles may have besides it.
#[derive(Clone, Copy)]
struct OtherArcs {
    root: Root,
    rooting: Rooting,
    directed: bool,
}

impl OtherArcs {
    #[inline(always)]
    fn least_cost(self, count: usize) -> i64 {
        match self.rooting {
            Rooting::CheapestArc => self.root.cost * count as i64,
            Rooting::FirstArc { least_cost } => least_cost * count as i64,
        }
    }

    #[inline(always)]
    fn include(self, cost: i64, from: u32, to: u32) -> bool {
        match self.rooting {
            Rooting::CheapestArc if self.directed => self.root.precedes_arc(cost, from, to),
            Rooting::CheapestArc => self.root.precedes_edge(cost, from, to),
            Rooting::FirstArc { .. } => true,
        }
    }
}

/// Finds the best cycles that have one of some roots.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchCycles {
    length: usize,
    criteria: Criteria,
    rooting: Rooting,
}

pub(crate) struct CycleInput {
    arcs: CostedArcs,
    roots: Roots,
}
payload!(CycleInput { arcs, roots });

impl Task for SearchCycles {
    const NAME: &'static str = "cycle-search";
    type Input = CycleInput;
    type Output = Vec<Occurrence>;

    fn run(&self, resources: &Resources, input: CycleInput) -> Result<Vec<Occurrence>> {
        let Roots(roots) = input.roots;
        let best = SharedTopK::new(&self.criteria.top_k);
        let cancellation = resources.cancellation();
        let new_search = || PathSearch::new(cancellation, &input.arcs, self, Incumbents::new(&self.criteria, &best));
        share_out(cancellation, 0..roots.len(), 1, new_search, |search, turn| search.search_from(roots[turn.start]));
        Ok(best.into_sorted())
    }
}

/// One thread's depth-first search.
struct PathSearch<'a> {
    cancellation: &'a Cancellation,
    out: CsrView<'a, i64>,
    into: CsrView<'a, i64>,
    other_arcs: OtherArcs,
    length: usize,
    incumbents: Incumbents<'a>,
    path: Occurrence,
    /// The returns of one arc, of two arcs, and so on.
    returns: Vec<ReturnTable>,
    /// The cheapest entry of the last table.
    cheapest_long_return: i64,
}

impl<'a> PathSearch<'a> {
    fn new(
        cancellation: &'a Cancellation,
        arcs: &'a CostedArcs,
        task: &SearchCycles,
        incumbents: Incumbents<'a>,
    ) -> Self {
        let SearchCycles { length, rooting, .. } = *task;
        let table_count = ((length - 1) / 2).clamp(1, MAX_RETURN_TABLES);
        Self {
            cancellation,
            out: arcs.out.weighted_view(),
            into: arcs.into.as_ref().unwrap_or(&arcs.out).weighted_view(),
            other_arcs: OtherArcs { root: Root::default(), rooting, directed: arcs.is_directed() },
            length,
            incumbents,
            path: Occurrence::default(),
            returns: (0..table_count).map(|_| ReturnTable::new(arcs.out.len())).collect(),
            cheapest_long_return: 0,
        }
    }

    fn cost_limit(&self) -> i64 {
        self.incumbents.cost_limit(&self.path)
    }

    fn search_from(&mut self, root: Root) {
        self.incumbents.refresh();
        self.other_arcs.root = root;
        self.path = Occurrence { vertices: vec![root.from, root.to], ..Occurrence::at(root) };
        for arcs in 1..=self.returns.len() {
            self.fill_return_table(arcs);
        }

        let long_returns = &self.returns[self.returns.len() - 1];
        if let Some(cheapest) = long_returns.entries().map(|(_, cost)| cost).min() {
            self.cheapest_long_return = cheapest;
            self.extend(root.to, root.cost, self.length - 1);
        }
    }

    /// Finds the returns of so many arcs, from those of one fewer.
    fn fill_return_table(&mut self, arcs: usize) {
        let root = self.path.root;
        let limit = self.cost_limit();
        let min_cost_of_other_arcs = root.cost + self.other_arcs.least_cost(self.length - arcs - 1);
        let (shorter_tables, tables) = self.returns.split_at_mut(arcs - 1);
        let table = &mut tables[0];
        table.clear();

        let mut step_back_from = |to: u32, onward: i64| {
            for (from, cost) in self.into.arcs(to as usize) {
                let can_win = min_cost_of_other_arcs + onward + cost <= limit;
                if can_win && from != root.from && self.other_arcs.include(cost, from, to) {
                    table.lower(from, onward + cost);
                }
            }
        };
        match shorter_tables.last() {
            None => step_back_from(root.from, 0),
            Some(shorter) => {
                for (vertex, onward) in shorter.entries() {
                    if vertex != root.to {
                        step_back_from(vertex, onward);
                    }
                }
            }
        }
    }

    /// The least that it can cost to return from `vertex` in so many arcs. It is exact for one arc.
    #[inline]
    fn return_bound(&self, vertex: u32, arcs: usize) -> i64 {
        match self.returns.get(arcs - 1) {
            Some(table) => table.cost(vertex),
            None => self.cheapest_long_return + self.other_arcs.least_cost(arcs - self.returns.len()),
        }
    }

    /// Searches on from the path's last vertex, which it reached at this `cost`.
    fn extend(&mut self, last: u32, cost: i64, arcs_left: usize) {
        if arcs_left == 1 {
            let closing_arc = self.return_bound(last, 1);
            if closing_arc != NO_PATH {
                self.incumbents.offer(&self.path, cost + closing_arc);
            }
            return;
        }
        if self.cancellation.is_cancelled() {
            return;
        }

        let min_cost_of_other_arcs = cost + self.other_arcs.least_cost(arcs_left - 1);
        let mut limit = self.cost_limit();
        for (next, arc_cost) in self.out.arcs(last as usize) {
            if min_cost_of_other_arcs + arc_cost > limit || !self.other_arcs.include(arc_cost, last, next) {
                continue;
            }
            let return_bound = self.return_bound(next, arcs_left - 1);
            if return_bound == NO_PATH {
                continue;
            }
            let bound = cost + arc_cost + return_bound;
            if bound > limit || self.path.vertices.contains(&next) {
                continue;
            }

            self.path.vertices.push(next);
            // The longer path may lose a tie that the shorter one could still win.
            if bound <= self.cost_limit() {
                self.extend(next, cost + arc_cost, arcs_left - 1);
            }
            self.path.vertices.pop();
            limit = self.cost_limit();
        }
    }
}

/// The cheapest walk of some number of arcs to the root's tail, from each vertex that has one.
struct ReturnTable {
    /// How far each vertex's cost is below [`NO_PATH`]. So an empty table is all zeros, and its pages stay untouched.
    savings: Vec<u64>,
    /// The vertices that have a walk.
    vertices: Vec<u32>,
}

impl ReturnTable {
    fn new(vertex_count: usize) -> Self {
        Self { savings: vec![0; vertex_count], vertices: Vec::new() }
    }

    #[inline]
    fn cost(&self, vertex: u32) -> i64 {
        NO_PATH.wrapping_sub_unsigned(self.savings[vertex as usize])
    }

    #[inline]
    fn lower(&mut self, vertex: u32, cost: i64) {
        let saving = &mut self.savings[vertex as usize];
        if *saving == 0 {
            self.vertices.push(vertex);
        }
        *saving = NO_PATH.abs_diff(cost).max(*saving);
    }

    fn entries(&self) -> impl Iterator<Item = (u32, i64)> {
        self.vertices.iter().map(|&vertex| (vertex, self.cost(vertex)))
    }

    fn clear(&mut self) {
        for vertex in self.vertices.drain(..) {
            self.savings[vertex as usize] = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subgraph::test_graphs::undirected;

    #[test]
    fn a_return_table_keeps_the_least_cost_of_either_sign_until_it_is_cleared() {
        let mut table = ReturnTable::new(3);
        for cost in [4, -7, 0] {
            table.lower(2, cost);
        }
        assert_eq!(table.entries().collect::<Vec<_>>(), [(2, -7)]);

        table.clear();
        assert_eq!(table.cost(2), NO_PATH);
    }

    #[test]
    fn each_cycle_of_a_clique_is_found_once_though_all_costs_tie() {
        let edges: Vec<_> = (0..5).flat_map(|v| (0..v).map(move |u| ([u, v], 1))).collect();
        let out = undirected(5, &edges);
        let roots = Roots(roots::of_edges(&out).collect());
        let task = SearchCycles { length: 5, criteria: Criteria::cheapest(100), rooting: Rooting::CheapestArc };

        let cycles = task.run(&Resources::for_tests(), CycleInput { arcs: CostedArcs { out, into: None }, roots });

        assert_eq!(cycles.unwrap().len(), 12);
    }
}
