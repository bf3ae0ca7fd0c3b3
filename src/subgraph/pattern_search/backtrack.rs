//! The recursion of a pattern search: place a vertex, narrow the domains, and branch on the next position.

use serde::{Deserialize, Serialize};

use super::domains::{Choice, Domain, DomainStack, EdgeCosts, Narrowing};
use super::edge_index::EdgeIndex;
use super::matching_order::MatchingOrder;
use crate::data::Cancellation;
use crate::data::graph::CsrView;
use crate::data::parallel::share_out;
use crate::subgraph::branch_and_bound::{Occurrence, Root};
use crate::subgraph::color_rule::ColorRule;

/// What counts as a copy.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Rules {
    pub orders: Vec<MatchingOrder>,
    pub induced: bool,
    /// The least cost of any edge in the graph.
    pub min_edge_cost: i64,
    /// With a rule, the edges' weights are colours, and cost nothing.
    pub color_rule: Option<ColorRule>,
}

/// What one thread does with the copies that it finds.
pub(super) trait Visitor {
    /// Called before each search from a root.
    fn start_root(&mut self) {}

    /// The greatest cost at which a copy that starts like `partial` is still of use.
    fn max_cost(&self, partial: &Occurrence) -> i64;

    fn visit(&mut self, copy: &Occurrence, order: &MatchingOrder, cost: i64);
}

/// What a task's threads share.
pub(super) struct SearchSpace<'a> {
    cancellation: &'a Cancellation,
    rules: &'a Rules,
    edges: EdgeIndex<'a>,
    /// They ascend. They are absent if the roots are edges.
    vertex_costs: Option<&'a [i64]>,
}

impl<'a> SearchSpace<'a> {
    pub fn new(
        cancellation: &'a Cancellation,
        rules: &'a Rules,
        arcs: CsrView<'a, i64>,
        vertex_costs: Option<&'a [i64]>,
    ) -> Self {
        Self { cancellation, rules, edges: EdgeIndex::new(arcs), vertex_costs }
    }

    /// Searches from each root in each matching order, with a visitor for each thread. Returns the visitors.
    pub fn visit_copies<V: Visitor + Send>(&self, roots: &[Root], new_visitor: impl Fn() -> V + Sync) -> Vec<V> {
        let order_count = self.rules.orders.len();
        let new_search = || Backtracker::new(self, new_visitor());
        let searches = share_out(self.cancellation, 0..roots.len() * order_count, 1, new_search, |search, turn| {
            search.search_from(roots[turn.start / order_count], turn.start % order_count);
        });
        searches.into_iter().map(|search| search.visitor).collect()
    }

    fn has_edge_roots(&self) -> bool {
        self.vertex_costs.is_none()
    }

    fn vertex_cost(&self, vertex: u32) -> i64 {
        self.vertex_costs.map_or(0, |costs| costs[vertex as usize])
    }

    /// Whether a vertex may be in a copy with `others`, to none of which the pattern joins it.
    fn allows_unjoined(&self, vertex: u32, others: &[u32]) -> bool {
        let is_nonadjacent = |&other: &u32| self.edges.neighbourhood(other).weight_to(vertex).is_none();
        !self.rules.induced || others.iter().all(is_nonadjacent)
    }
}

/// One thread's depth-first search.
struct Backtracker<'a, V> {
    space: &'a SearchSpace<'a>,
    visitor: V,
    order: &'a MatchingOrder,
    /// The vertices that are placed.
    partial: Occurrence,
    /// The colours of the edges among them, if there is a rule on colours.
    colors: Vec<i64>,
    stack: DomainStack,
    /// For each number of placed vertices, each later position's domain. A position has none until one of its
    /// neighbours is placed, and could then have any vertex. Positions with the same constraints share a domain, so a
    /// clique has just one.
    domains: Vec<Vec<Option<Domain>>>,
}

/// Placing and branching.
impl<'a, V: Visitor> Backtracker<'a, V> {
    fn new(space: &'a SearchSpace<'a>, visitor: V) -> Self {
        let order = &space.rules.orders[0];
        Self {
            space,
            visitor,
            order,
            partial: Occurrence::default(),
            colors: Vec::new(),
            stack: DomainStack::default(),
            domains: vec![vec![None; order.len()]; order.len()],
        }
    }

    fn placed(&self) -> usize {
        self.partial.vertices.len()
    }

    fn cost_limit(&self) -> i64 {
        self.visitor.max_cost(&self.partial)
    }

    fn search_from(&mut self, root: Root, matching_order: usize) {
        self.visitor.start_root();
        self.order = &self.space.rules.orders[matching_order];
        self.partial = Occurrence { matching_order, ..Occurrence::at(root) };
        self.place(root.from, self.space.vertex_cost(root.from));
    }

    /// Puts `vertex` at the next position, which brings the copy's cost to `cost`, and searches on from there.
    fn place(&mut self, vertex: u32, cost: i64) {
        let color_count = self.colors.len();
        let stack_height = self.stack.height();

        if self.add_colors(vertex) {
            self.partial.vertices.push(vertex);
            if self.placed() == self.order.len() {
                self.visitor.visit(&self.partial, self.order, cost);
            } else if let Some(bound) = self.narrow_domains(cost) {
                self.branch(cost, bound);
            }
            self.partial.vertices.pop();
        }

        self.stack.truncate(stack_height);
        self.colors.truncate(color_count);
    }

    /// Adds the colours of the next vertex's edges, and says whether they keep the rule.
    fn add_colors(&mut self, vertex: u32) -> bool {
        let Some(rule) = self.space.rules.color_rule else { return true };
        let position = self.placed();
        let neighbourhood = self.space.edges.neighbourhood(vertex);
        for (earlier, &other) in self.partial.vertices.iter().enumerate() {
            if !self.order.has_edge(position, earlier) {
                continue;
            }
            let color = neighbourhood.weight_to(other).expect("a domain holds only vertices that have their edges");
            if !rule.allows(&self.colors, color) {
                return false;
            }
            self.colors.push(color);
        }
        true
    }

    /// Tries each vertex for the next position. No copy from here costs less than `bound`.
    fn branch(&mut self, cost: i64, bound: i64) {
        if self.space.cancellation.is_cancelled() {
            return;
        }
        let position = self.placed();
        match self.domains[position][position] {
            Some(domain) => self.branch_on_domain(domain, cost, bound - domain.min_cost),
            None => self.branch_on_all_vertices(cost, bound - self.min_vertex_cost()),
        }
    }

    /// `bound_of_rest` leaves out the next position's share.
    fn branch_on_domain(&mut self, domain: Domain, cost: i64, bound_of_rest: i64) {
        let mut indices = domain.indices();
        if self.placed() == 1 && self.space.has_edge_roots() {
            let Some(other_end) = self.stack.find(domain, self.partial.root.to) else { return };
            indices = other_end..other_end + 1;
        }

        let min_vertex = self.min_vertex(self.placed());
        let mut limit = self.cost_limit();
        for index in indices {
            let Choice { vertex, cost: added } = self.stack.choice(index);
            if vertex >= min_vertex && bound_of_rest + added <= limit && !self.partial.vertices.contains(&vertex) {
                self.place(vertex, cost + added);
                limit = self.cost_limit();
            }
        }
    }

    /// For the first position of another component of the pattern.
    fn branch_on_all_vertices(&mut self, cost: i64, bound_of_rest: i64) {
        let mut limit = self.cost_limit();
        for vertex in self.min_vertex(self.placed())..self.space.edges.vertex_count() as u32 {
            let added = self.space.vertex_cost(vertex);
            let placed = &self.partial.vertices;
            let can_win = bound_of_rest + added <= limit;
            if can_win && !placed.contains(&vertex) && self.space.allows_unjoined(vertex, placed) {
                self.place(vertex, cost + added);
                limit = self.cost_limit();
            }
        }
    }

    /// The least vertex that a position may have, so that no copy is met twice.
    fn min_vertex(&self, position: usize) -> u32 {
        let mut min_vertex = if self.space.has_edge_roots() { 0 } else { self.partial.root.from + 1 };
        for earlier in self.order.must_exceed(position) {
            if let Some(&vertex) = self.partial.vertices.get(earlier) {
                min_vertex = min_vertex.max(vertex + 1);
            }
        }
        min_vertex
    }
}

/// Narrowing and bounding.
impl<V: Visitor> Backtracker<'_, V> {
    /// The least that any further edge can cost.
    fn min_edge_cost(&self) -> i64 {
        if self.space.has_edge_roots() { self.partial.root.cost } else { self.space.rules.min_edge_cost }
    }

    /// The least that any further vertex can cost.
    fn min_vertex_cost(&self) -> i64 {
        if self.space.has_edge_roots() { 0 } else { self.partial.root.cost }
    }

    fn edge_costs(&self) -> EdgeCosts {
        if self.space.rules.color_rule.is_some() {
            EdgeCosts::Free
        } else if self.space.has_edge_roots() {
            EdgeCosts::WeightsFrom(self.partial.root)
        } else {
            EdgeCosts::Weights
        }
    }

    /// The least that a later position adds with its edges to the placed ones, judged before its domain is narrowed.
    fn share_before_narrowing(&self, position: usize) -> i64 {
        let newest = self.placed() - 1;
        let known = match self.domains[newest][position] {
            Some(domain) => domain.min_cost,
            None => self.min_vertex_cost(),
        };
        if self.order.has_edge(position, newest) { known + self.min_edge_cost() } else { known }
    }

    /// Makes the later positions' domains, for the vertex that was just placed. Returns a lower bound on the whole
    /// copy, unless it can't be completed within the limit.
    fn narrow_domains(&mut self, cost: i64) -> Option<i64> {
        let order = self.order;
        let placed = self.placed();
        let later_positions = placed..order.len();
        let limit = self.cost_limit();

        let shares: i64 = later_positions.clone().map(|position| self.share_before_narrowing(position)).sum();
        let mut bound = cost + shares + i64::from(order.edges_among_unplaced(placed)) * self.min_edge_cost();
        for position in later_positions.clone() {
            if bound > limit {
                return None;
            }
            let share = self.share_before_narrowing(position);
            let constraints = order.constraints_on_placed(position, placed);
            let is_twin = |&other: &usize| order.constraints_on_placed(other, placed) == constraints;

            let domain = if let Some(twin) = (placed..position).find(is_twin) {
                self.domains[placed][twin]
            } else if self.is_constrained_by_newest(position) {
                let slack = limit.saturating_sub(bound);
                let domain = self.narrow_domain(position, share.saturating_add(slack));
                let twin_count = later_positions.clone().filter(is_twin).count();
                if domain.len() < twin_count {
                    return None;
                }
                Some(domain)
            } else {
                self.domains[placed - 1][position]
            };

            self.domains[placed][position] = domain;
            if let Some(domain) = domain {
                bound += domain.min_cost - share;
            }
        }
        if bound <= limit { Some(bound) } else { None }
    }

    /// Whether the vertex that was just placed changes a later position's domain.
    fn is_constrained_by_newest(&self, position: usize) -> bool {
        let newest = self.placed() - 1;
        let has_domain = self.domains[newest][position].is_some();
        self.order.has_edge(position, newest) || (has_domain && self.space.rules.induced)
    }

    /// A position's choices that fit the vertex that was just placed, and that cost at most `max_cost`.
    fn narrow_domain(&mut self, position: usize, max_cost: i64) -> Domain {
        let space = self.space;
        let newest = self.placed() - 1;
        let newest_vertex = self.partial.vertices[newest];
        let narrowing = Narrowing {
            newest: newest_vertex,
            neighbourhood: space.edges.neighbourhood(newest_vertex),
            edge_costs: self.edge_costs(),
            min_vertex: self.min_vertex(position),
            max_cost,
        };

        match self.domains[newest][position] {
            Some(parent) if self.order.has_edge(position, newest) => self.stack.push_adjacent(parent, narrowing),
            Some(parent) => self.stack.push_nonadjacent(parent, narrowing),
            None => {
                let earlier_vertices = &self.partial.vertices[..newest];
                let is_allowed = |vertex| space.allows_unjoined(vertex, earlier_vertices);
                self.stack.push_neighbours(narrowing, |vertex| space.vertex_cost(vertex), is_allowed)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subgraph::branch_and_bound::roots;
    use crate::subgraph::pattern::PatternGraph;
    use crate::subgraph::test_graphs::undirected;

    struct CopyCounter(usize);

    impl Visitor for CopyCounter {
        fn max_cost(&self, _: &Occurrence) -> i64 {
            i64::MAX
        }

        fn visit(&mut self, _: &Occurrence, _: &MatchingOrder, _: i64) {
            self.0 += 1;
        }
    }

    /// How many copies are met in K5, with roots that are edges and with roots that are vertices.
    fn copies_in_a_clique(name: &str) -> [usize; 2] {
        let edges: Vec<_> = (0..5).flat_map(|v| (0..v).map(move |u| ([u, v], i64::from(u % 2)))).collect();
        let graph = undirected(5, &edges);
        let count = |orders, vertex_costs, roots: Vec<Root>| {
            let rules = Rules { orders, induced: false, min_edge_cost: 0, color_rule: None };
            let cancellation = Cancellation::never();
            let space = SearchSpace::new(&cancellation, &rules, graph.weighted_view(), vertex_costs);
            space.visit_copies(&roots, || CopyCounter(0)).iter().map(|counter| counter.0).sum()
        };

        let pattern = PatternGraph::named(name).unwrap();
        let costs: &[i64] = &[0; 5];
        [
            count(MatchingOrder::all_from_edges(&pattern), None, roots::of_edges(&graph).collect()),
            count(MatchingOrder::all_from_vertices(&pattern), Some(costs), roots::of_vertices(costs).collect()),
        ]
    }

    #[test]
    fn each_copy_is_met_once_whatever_its_symmetries() {
        for (name, copies) in [("K4", 5), ("C4", 15), ("P4", 60), ("K2,3", 10), ("K1,3", 20)] {
            assert_eq!(copies_in_a_clique(name), [copies; 2], "{name}");
        }
    }
}
