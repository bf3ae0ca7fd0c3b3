//! The copies of any pattern, by branch and bound from each copy's cheapest edge or first vertex.
//!
//! The pattern's vertices are placed one by one, in a [matching order](matching_order). Each that is still to be placed
//! has a [domain](domains): the graph's vertices that fit all that is placed, each with what it would add. Placing a
//! vertex narrows the domains, and their cheapest entries bound the whole copy. [`backtrack`] has that recursion.
//!
//! Source: backtracking with forward checking, and the conditions of Grochow and Kellis, "Network motif discovery using
//! subgraph enumeration and symmetry-breaking", so that each copy is met once.
//! Cost: exponential in the pattern's size at worst, but on weighted graphs most often a few passes over the edges.
//! O(m) memory.
//! Needs an undirected graph.

mod backtrack;
mod domains;
mod edge_index;
mod matching_order;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use self::backtrack::{Rules, SearchSpace, Visitor};
use self::matching_order::MatchingOrder;
use super::best_by_pair::{self, BestByPair, CostedCopy};
use super::branch_and_bound::{self, Criteria, Incumbents, Occurrence, Root, Roots, roots};
use super::color_rule::ColorRule;
use super::copy_query::CopyQuery;
use super::leaves;
use super::pattern::PatternGraph;
use super::renumbered::Renumbered;
use crate::data::graph::{Csr, WeightedGraph};
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::{Context, SharedTopK, Task, Work, payload};
use crate::triangle::Objective;

/// About what a task's edge index and domains take.
const TASK_BYTES_PER_VERTEX: usize = 64;

/// The best `top` copies, best first.
pub(super) fn best(query: CopyQuery<'_>, top: usize) -> Result<Vec<Vec<u32>>> {
    let CopyQuery { context, objective, pattern, .. } = query;
    // A leaf that stands for a pattern's vertex with no edge would have another cost.
    let vertices = if (0..pattern.len()).any(|vertex| pattern.degree(vertex) == 0) {
        query.every_vertex()
    } else {
        let cost = |leaf, weight| objective.sign() * weight + objective.of_vertex(leaf);
        leaves::needed_vertices(context, objective, [pattern.len(), top], cost)
    };
    PatternSearch::by_weight(query, vertices)?.find(Criteria::cheapest(top))
}

/// The first copy that weighs within `range`.
pub(super) fn any_within(query: CopyQuery<'_>, range: Interval) -> Result<Option<Vec<u32>>> {
    let criteria = Criteria::any_within(costs_of(query.objective, range));
    Ok(PatternSearch::by_weight(query, query.every_vertex())?.find(criteria)?.pop())
}

/// The first copy whose edges keep the rule. The graph's edge weights are the colours.
pub(super) fn any_colored(
    context: &Context<'_>,
    graph: &WeightedGraph,
    pattern: &PatternGraph,
    rule: ColorRule,
) -> Result<Option<Vec<u32>>> {
    let query = CopyQuery { context, objective: Objective { graph, lightest: true }, pattern, induced: false };
    let mut search = PatternSearch::rooted_at_vertices(query, query.every_vertex(), 0)?;
    search.rules.color_rule = Some(rule);
    Ok(search.find(Criteria::any_within(Interval::ALL))?.pop())
}

/// Each pair's best copy, by going through every copy that weighs within `range`.
pub(super) fn best_by_pair(query: CopyQuery<'_>, range: Interval) -> Result<BestByPair> {
    let search = PatternSearch::by_weight(query, query.every_vertex())?;
    let costs = costs_of(query.objective, range);
    let tasks = roots::in_groups(search.roots(), query.context.chunk).map(|group| {
        let task = SearchPairs { rules: search.rules.clone(), costs };
        ((), search.work(task, Roots(group)))
    });

    let mut best = BestByPair::new();
    query.context.run(tasks, |(), rows| {
        for (pair, copy) in rows {
            best_by_pair::keep_best(&mut best, pair.map(|number| search.graph.original_vertex(number)), copy);
        }
        Ok(())
    })?;

    // Copies keep the search's numbers until here, so that ties are broken as the tasks broke them.
    for copy in best.values_mut() {
        copy.vertices = search.graph.original_vertices(&copy.vertices);
    }
    Ok(best)
}

/// The costs of these weights. Unlike a search for triangles, this one never doubles them.
fn costs_of(objective: Objective<'_>, weights: Interval) -> Interval {
    if objective.lightest {
        weights
    } else {
        Interval { low: weights.high.saturating_neg(), high: weights.low.saturating_neg() }
    }
}

/// A graph and a pattern, prepared for the tasks.
struct PatternSearch<'a> {
    query: CopyQuery<'a>,
    graph: Renumbered,
    /// Absent if the roots are edges.
    vertex_costs: Option<Matrix>,
    rules: Rules,
}

impl<'a> PatternSearch<'a> {
    /// The roots are edges if only their weights tell copies apart, and otherwise vertices.
    fn by_weight(query: CopyQuery<'a>, vertices: Vec<u32>) -> Result<Self> {
        let (min_weight, max_weight) = query.graph().edge_weight_range(query.context).unwrap_or_default();
        let min_edge_cost = if query.objective.lightest { min_weight } else { -max_weight };
        if query.graph().vertex_weights.is_none() && min_weight < max_weight {
            Self::rooted_at_edges(query, vertices, min_edge_cost)
        } else {
            Self::rooted_at_vertices(query, vertices, min_edge_cost)
        }
    }

    fn rooted_at_edges(query: CopyQuery<'a>, vertices: Vec<u32>, min_edge_cost: i64) -> Result<Self> {
        let graph = Renumbered::new(query.context, query.objective, vertices)?;
        let orders = MatchingOrder::all_from_edges(query.pattern);
        let rules = Rules { orders, induced: query.induced, min_edge_cost, color_rule: None };
        Ok(Self { query, graph, vertex_costs: None, rules })
    }

    fn rooted_at_vertices(query: CopyQuery<'a>, vertices: Vec<u32>, min_edge_cost: i64) -> Result<Self> {
        let graph = Renumbered::by_vertex_cost(query.context, query.objective, vertices)?;
        let vertex_costs = Some(graph.vertex_costs(query.objective));
        let orders = MatchingOrder::all_from_vertices(query.pattern);
        let rules = Rules { orders, induced: query.induced, min_edge_cost, color_rule: None };
        Ok(Self { query, graph, vertex_costs, rules })
    }

    fn roots(&self) -> Box<dyn Iterator<Item = Root> + Send + '_> {
        match &self.vertex_costs {
            Some(costs) => Box::new(roots::of_vertices(costs.slice())),
            None => Box::new(roots::of_edges(&self.graph.arcs)),
        }
    }

    fn work<T: Task<Input = PatternInput>>(&self, task: T, roots: Roots) -> Work<T> {
        let input = PatternInput { arcs: self.graph.arcs.clone(), vertex_costs: self.vertex_costs.clone(), roots };
        Work::new(task, input, TASK_BYTES_PER_VERTEX * self.graph.arcs.len())
    }

    /// The copies that meet the criteria, best first.
    fn find(&self, criteria: Criteria) -> Result<Vec<Vec<u32>>> {
        let vertex_count = self.query.pattern.len() as i64;
        let edge_count = self.query.pattern.edges().count() as i64;
        let lower_bound = |root: Root| match self.vertex_costs {
            Some(_) => vertex_count * root.cost + edge_count * self.rules.min_edge_cost,
            None => edge_count * root.cost,
        };
        let make_work = |criteria, roots| self.work(SearchCopies { rules: self.rules.clone(), criteria }, roots);
        let found = branch_and_bound::search(self.query.context, self.roots(), criteria, lower_bound, make_work)?;

        let as_copy = |found: &Occurrence| {
            let numbers = self.rules.orders[found.matching_order].in_pattern_order(&found.vertices);
            self.graph.original_vertices(&numbers)
        };
        Ok(found.iter().map(as_copy).collect())
    }
}

pub(crate) struct PatternInput {
    /// With i64 costs, or colours.
    arcs: Csr,
    /// They ascend. They are absent if the roots are edges.
    vertex_costs: Option<Matrix>,
    roots: Roots,
}
payload!(PatternInput { arcs, vertex_costs, roots });

impl PatternInput {
    /// Shows each copy that has one of the roots to some thread's visitor, and returns the visitors.
    fn visit_copies<V: Visitor + Send>(
        &self,
        resources: &Resources,
        rules: &Rules,
        new_visitor: impl Fn() -> V + Sync,
    ) -> Vec<V> {
        let vertex_costs = self.vertex_costs.as_ref().map(Matrix::slice);
        let space = SearchSpace::new(resources.cancellation(), rules, self.arcs.weighted_view(), vertex_costs);
        space.visit_copies(&self.roots.0, new_visitor)
    }
}

/// Finds the best copies that have one of some roots.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchCopies {
    rules: Rules,
    criteria: Criteria,
}

impl Task for SearchCopies {
    const NAME: &'static str = "pattern-search";
    type Input = PatternInput;
    type Output = Vec<Occurrence>;

    fn run(&self, resources: &Resources, input: PatternInput) -> Result<Vec<Occurrence>> {
        let best = SharedTopK::new(&self.criteria.top_k);
        input.visit_copies(resources, &self.rules, || Incumbents::new(&self.criteria, &best));
        Ok(best.into_sorted())
    }
}

impl Visitor for Incumbents<'_> {
    fn start_root(&mut self) {
        self.refresh();
    }

    #[inline]
    fn max_cost(&self, partial: &Occurrence) -> i64 {
        self.cost_limit(partial)
    }

    fn visit(&mut self, copy: &Occurrence, _: &MatchingOrder, cost: i64) {
        self.offer(copy, cost);
    }
}

/// Finds each pair's best copy, among those that have one of some roots and cost within `costs`.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchPairs {
    rules: Rules,
    costs: Interval,
}

impl Task for SearchPairs {
    const NAME: &'static str = "pattern-search-pairs";
    type Input = PatternInput;
    type Output = Vec<([u32; 2], CostedCopy)>;

    fn run(&self, resources: &Resources, input: PatternInput) -> Result<Self::Output> {
        let visitors =
            input.visit_copies(resources, &self.rules, || PairVisitor { costs: self.costs, best: HashMap::default() });

        let mut rows: Self::Output = visitors.into_iter().flat_map(|visitor| visitor.best).collect();
        rows.sort_unstable();
        rows.dedup_by_key(|(pair, _)| *pair);
        Ok(rows)
    }
}

/// The best copy that one thread has seen for each pair.
struct PairVisitor {
    costs: Interval,
    best: HashMap<[u32; 2], CostedCopy>,
}

impl Visitor for PairVisitor {
    fn max_cost(&self, _: &Occurrence) -> i64 {
        self.costs.high
    }

    fn visit(&mut self, copy: &Occurrence, order: &MatchingOrder, cost: i64) {
        if !self.costs.contains(cost) {
            return;
        }
        let copy = CostedCopy { cost, vertices: order.in_pattern_order(&copy.vertices) };
        for (index, &u) in copy.vertices.iter().enumerate() {
            for &v in &copy.vertices[..index] {
                let pair = [u.min(v), u.max(v)];
                if self.best.get(&pair).is_none_or(|known| copy < *known) {
                    self.best.insert(pair, copy.clone());
                }
            }
        }
    }
}
