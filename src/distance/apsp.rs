//! Shortest paths: the distance from each source to each target, and if asked, the paths.

use super::direction::Direction;
use super::reweighted::Reweighted;
use super::rows::{Network, RowSource};
use super::{
    bellman_ford, dijkstra, floyd_warshall, hierarchy, negative_triangles, predecessors, relevant_part, squaring,
};
use crate::data::diagnostic::{option, text, too_large};
use crate::data::graph::{Away, StoredCells, WeightedGraph};
use crate::data::matrix::with_integer;
use crate::data::method::{Candidate, Cost};
use crate::data::{Matrix, Method, Result};
use crate::load::gather;
use crate::product::{self, Semiring, Sink};
use crate::runtime::Context;

// Nanoseconds on one core, measured with `benches/methods.py`.
/// A min-plus step, for each byte of its type.
const STEP_NANOS_PER_BYTE: f64 = 0.011;
/// A search's visit to a vertex.
const VERTEX_NANOS: f64 = 65.0;
/// A search's visit to an arc.
const ARC_NANOS: f64 = 4.5;
/// The contraction of streets, for each of their arcs.
const CONTRACTION_NANOS: f64 = 700.0;
/// A sweep's visit to a vertex, for one source.
const SWEEP_NANOS: f64 = 1.0;
/// The cost of a breadth-first search as a share of Dijkstra's. It is low because 64 searches share the arcs.
const BFS_COST_RATIO: f64 = 0.12;
/// The cost of a step that also finds a witness, in plain steps.
const WITNESS_COST_RATIO: f64 = 1.5;

/// A contraction may come to nothing, so it gets only this share of the time that the next best method would take.
const CONTRACTION_TIME_SHARE: f64 = 0.25;
/// A graph with more arcs for each vertex does not contract.
const MAX_DEGREE_TO_CONTRACT: f64 = 12.0;

/// A sweep to some targets visits about this many vertices for each, and this many at the top of the hierarchy.
const SWEPT_PER_TARGET: f64 = 8.0;
const SWEPT_AT_TOP: f64 = 2000.0;

/// A dense method holds the weights, and the distances before and after a round.
const DENSE_MATRICES: u128 = 3;

/// Estimated nanoseconds on one core.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimates {
    pub floyd_warshall: f64,
    pub dijkstra: f64,
    /// Absent if a hierarchy is not worth a try.
    pub hierarchy: Option<f64>,
}

impl Estimates {
    fn choose(self, asked: Method, predecessors: bool) -> Result<Method> {
        let hierarchy = self.hierarchy.map_or(Cost::Slower, Cost::Estimate);
        let methods = [
            Candidate::new(Method::FloydWarshall, Cost::Estimate(self.floyd_warshall)),
            Candidate::new(Method::Squaring, Cost::Slower),
            Candidate::new(Method::Dijkstra, Cost::Estimate(self.dijkstra)),
            Candidate::new(Method::ContractionHierarchy, hierarchy).only_if(!predecessors),
            Candidate::new(Method::NegativeTriangles, Cost::Slower),
        ];
        asked.choose(if predecessors { "a question about paths" } else { "a question about distances" }, &methods)
    }

    fn time_for_contraction(self) -> f64 {
        CONTRACTION_TIME_SHARE * self.dijkstra.min(self.floyd_warshall)
    }
}

/// Which distances are wanted.
#[derive(Clone, Copy)]
pub(crate) struct ApspQuery<'a> {
    pub graph: &'a WeightedGraph,
    /// The vertex of each row. By default every vertex has a row, in order.
    pub sources: Option<&'a [u32]>,
    /// The same for the columns. With predecessors, every vertex has one.
    pub targets: Option<&'a [u32]>,
    pub predecessors: bool,
}

/// The method that was chosen.
pub(super) enum Plan {
    Dijkstra,
    /// It has been built.
    Hierarchy(Box<RowSource>),
    Dense(Method),
}

impl<'a> ApspQuery<'a> {
    /// Every distance.
    pub fn of(graph: &'a WeightedGraph) -> Self {
        Self { graph, sources: None, targets: None, predecessors: false }
    }

    /// Refuses a method that can't answer, so that a caller need not read the graph first.
    pub fn check(method: Method, predecessors: bool) -> Result<()> {
        Estimates::default().choose(method, predecessors)?;
        Ok(())
    }

    /// The method that `auto` would try.
    pub(super) fn fastest(&self, context: &Context<'_>) -> Result<Method> {
        self.estimates(context).choose(Method::Auto, self.predecessors)
    }

    /// Hands `sink` tiles of distances, with the predecessors as their witnesses if those were asked for.
    pub fn run(&self, context: &Context<'_>, method: Method, sink: &mut Sink<'_>) -> Result<()> {
        if let Some(cells) = self.in_place(context, method)? {
            context.using(Method::FloydWarshall);
            return floyd_warshall::distances_in_place(context, cells, sink);
        }
        self.within_reach(context, |query| match query.plan(context, method, query.estimates(context))? {
            Plan::Dense(Method::FloydWarshall) if query.is_whole_matrix() => {
                // Its tiles are the answer as they are, so they are never put together.
                let one_arc = query.one_arc_distances(context, Method::FloydWarshall)?;
                floyd_warshall::distances(context, &one_arc, Semiring::MinPlus, sink)
            }
            Plan::Dense(method) if query.predecessors => {
                let distances = query.dense_rows(context, method)?;
                predecessors::find(context, &query.graph.matrix(context)?, &query.row_vertices(), &distances, sink)
            }
            Plan::Dijkstra if query.predecessors => {
                let arcs = Reweighted::forward(context, query.graph)?;
                dijkstra::paths(context, &arcs, query.graph.dtype, &query.row_vertices(), sink)
            }
            plan => query.rows_by(context, plan)?.write(context, &query.row_vertices(), sink),
        })
    }

    /// The rows, for tasks that sum them up. They are those of [`Self::row_vertices`].
    pub(super) fn rows(&self, context: &Context<'_>, method: Method) -> Result<RowSource> {
        self.within_reach(context, |query| {
            query.rows_by(context, query.plan(context, method, query.estimates(context))?)
        })
    }

    /// The vertex of each row.
    pub(super) fn row_vertices(&self) -> Vec<u32> {
        match self.sources {
            Some(sources) => sources.to_vec(),
            None => (0..self.graph.len() as u32).collect(),
        }
    }

    pub(super) fn is_whole_matrix(&self) -> bool {
        self.sources.is_none() && self.targets.is_none() && !self.predecessors
    }

    /// Asks the same of the part of the graph that the sources can reach, whose edges are here.
    pub(super) fn within_reach<R>(
        &self,
        context: &Context<'_>,
        ask: impl FnOnce(ApspQuery<'_>) -> Result<R>,
    ) -> Result<R> {
        gather(context, self.graph)?;
        let Some(sources) = self.sources else { return ask(*self) };
        let part = relevant_part::reached_from(context, self.graph, sources)?;
        ask(ApspQuery { graph: part.as_ref().unwrap_or(self.graph), ..*self })
    }

    /// The graph's array, if it is in a file and the driver need not read it. Only a driver finds a negative cycle.
    fn in_place(&self, context: &Context<'_>, method: Method) -> Result<Option<&StoredCells>> {
        let Some(Away::Cells(cells)) = self.graph.away() else { return Ok(None) };
        let has_negative_arc = self.graph.edge_weight_range(context).is_some_and(|(min, _)| min < 0);
        let method = self.estimates(context).choose(method, self.predecessors)?;
        Ok((self.is_whole_matrix() && !has_negative_arc && method == Method::FloydWarshall).then_some(cells))
    }
}

/// Choosing a method.
impl ApspQuery<'_> {
    pub(super) fn estimates(&self, context: &Context<'_>) -> Estimates {
        let graph = self.graph;
        let n = graph.len() as f64;
        let rows = self.row_count() as f64;
        let swept = self.targets.map_or(n, |targets| n.min(SWEPT_AT_TOP + SWEPT_PER_TARGET * targets.len() as f64));
        let arcs_per_edge = if graph.directed { 1.0 } else { 2.0 };
        let arcs = graph.edge_count as f64 * arcs_per_edge;

        let mut search_nanos = n * VERTEX_NANOS + arcs * ARC_NANOS;
        let mut steps_per_pair = n;
        if self.predecessors {
            steps_per_pair += WITNESS_COST_RATIO * rows;
        } else if graph.edge_weight_range(context).is_some_and(|(min, max)| min == max) {
            search_nanos *= BFS_COST_RATIO;
        }

        let may_contract = arcs <= MAX_DEGREE_TO_CONTRACT * n && hierarchy::fits(context, arcs);
        let contraction_nanos = arcs * CONTRACTION_NANOS / CONTRACTION_TIME_SHARE;
        Estimates {
            floyd_warshall: n * n * steps_per_pair * STEP_NANOS_PER_BYTE * graph.dtype.size() as f64,
            dijkstra: self.searches(context) as f64 * search_nanos,
            hierarchy: may_contract.then_some(contraction_nanos + rows * swept * SWEEP_NANOS),
        }
    }

    fn row_count(&self) -> usize {
        self.sources.map_or(self.graph.len(), <[u32]>::len)
    }

    /// The targets, if they are so few that searches should start there and go against the arcs. The whole table must
    /// then be held, to be turned round.
    pub(super) fn few_targets(&self, context: &Context<'_>) -> Option<&[u32]> {
        self.targets.filter(|targets| {
            let table_bytes = 2 * targets.len() as u128 * self.row_count() as u128 * self.graph.dtype.size() as u128;
            2 * targets.len() < self.row_count() && table_bytes <= context.memory().room()
        })
    }

    /// How many searches of the whole graph `dijkstra` needs.
    pub(super) fn searches(&self, context: &Context<'_>) -> usize {
        self.few_targets(context).map_or(self.row_count(), <[u32]>::len)
    }

    /// Picks a method, and records it. If `auto` has to give a hierarchy up, it picks the next best.
    pub(super) fn plan(&self, context: &Context<'_>, asked: Method, estimates: Estimates) -> Result<Plan> {
        let chosen = estimates.choose(asked, self.predecessors)?;
        let plan = match chosen {
            Method::Dijkstra => Plan::Dijkstra,
            Method::ContractionHierarchy if asked == Method::Auto => {
                match self.rows_by_hierarchy_if_faster(context, estimates)? {
                    Some(rows) => Plan::Hierarchy(Box::new(rows)),
                    None => return self.plan(context, asked, Estimates { hierarchy: None, ..estimates }),
                }
            }
            Method::ContractionHierarchy => {
                let no_room = || {
                    let problem =
                        text![option("method").set(chosen), " has too little memory for this graph's shortcuts"];
                    too_large(
                        problem,
                        text!["use ", option("method").set(Method::Dijkstra), ", or raise ", option("memory")],
                    )
                };
                Plan::Hierarchy(Box::new(self.rows_by_hierarchy(context, None)?.ok_or_else(no_room)?))
            }
            dense => Plan::Dense(dense),
        };
        context.using(chosen);
        Ok(plan)
    }

    /// Absent unless a hierarchy promises to be the fastest method, and the graph contracts.
    pub(super) fn rows_by_hierarchy_if_faster(
        &self,
        context: &Context<'_>,
        estimates: Estimates,
    ) -> Result<Option<RowSource>> {
        if estimates.choose(Method::Auto, self.predecessors)? != Method::ContractionHierarchy {
            return Ok(None);
        }
        self.rows_by_hierarchy(context, Some(estimates.time_for_contraction()))
    }
}

/// Running a method.
impl ApspQuery<'_> {
    pub(super) fn rows_by(&self, context: &Context<'_>, plan: Plan) -> Result<RowSource> {
        let graph = self.graph;
        match plan {
            Plan::Hierarchy(rows) => Ok(*rows),
            Plan::Dijkstra => self.rows_by_searches(context, |direction| {
                let potentials = bellman_ford::potentials(context, graph)?;
                Ok(RowSource::searching(
                    context,
                    graph,
                    Reweighted::new(context, graph, potentials.as_deref(), direction)?,
                ))
            }),
            Plan::Dense(method) => Ok(self.known_rows(self.dense_rows(context, method)?)),
        }
    }

    /// The rows, by searches from whichever end has far fewer vertices.
    pub(super) fn rows_by_searches(
        &self,
        context: &Context<'_>,
        searches: impl FnOnce(Direction) -> Result<RowSource>,
    ) -> Result<RowSource> {
        let Some(targets) = self.few_targets(context) else {
            return Ok(searches(Direction::Forward)?.to(self.targets));
        };
        let to_targets = searches(Direction::Backward)?.to(self.sources);
        let shape = (targets.len(), self.row_count());
        let columns =
            product::collect(context, self.graph.dtype, shape, |sink| to_targets.write(context, targets, sink))?;
        Ok(self.known_rows(columns.transposed().by_rows(context.memory())?))
    }

    pub(super) fn known_rows(&self, table: Matrix) -> RowSource {
        RowSource::new(self.graph, Network::Known(table), None).to(self.targets)
    }

    fn rows_by_hierarchy(&self, context: &Context<'_>, max_nanos: Option<f64>) -> Result<Option<RowSource>> {
        let Reweighted { arcs, potentials } = Reweighted::forward(context, self.graph)?;
        let request = hierarchy::Request {
            arcs: &arcs,
            targets: self.targets.map(|targets| Matrix::list(targets.to_vec())),
            headroom: potentials.as_ref().map_or(0, |potentials| potentials.spread()),
            max_nanos,
        };
        let built = hierarchy::build(context, request)?;
        Ok(built.map(|built| RowSource::new(self.graph, Network::Hierarchy(built), potentials).to(self.targets)))
    }

    /// Refuses a dense method that has no room.
    pub(super) fn require_dense_room(&self, context: &Context<'_>, method: Method) -> Result<()> {
        let bytes = DENSE_MATRICES * self.graph.cells() * self.graph.dtype.size() as u128;
        context.require_room(bytes, method, Method::Dijkstra)
    }

    /// What a dense method starts from.
    fn one_arc_distances(&self, context: &Context<'_>, method: Method) -> Result<Matrix> {
        self.require_dense_room(context, method)?;
        bellman_ford::refuse_negative_cycle(context, self.graph)?;
        floyd_warshall::with_zero_diagonal(context, &self.graph.matrix(context)?)
    }

    /// The table, by a method that finds all n² distances however few are wanted.
    fn dense_rows(&self, context: &Context<'_>, method: Method) -> Result<Matrix> {
        let one_arc = self.one_arc_distances(context, method)?;
        let distances = match method {
            Method::FloydWarshall => floyd_warshall::collect(context, &one_arc, Semiring::MinPlus),
            Method::NegativeTriangles => squaring::distances_by(context, one_arc, |matrix| {
                negative_triangles::multiply(context, [matrix, matrix], Semiring::MinPlus)
            }),
            Method::Squaring => squaring::distances(context, one_arc),
            other => other.lacks_a_driver(),
        };
        self.select(context, distances?)
    }

    /// The sources' rows and the targets' columns of a square matrix.
    pub(super) fn select(&self, context: &Context<'_>, distances: Matrix) -> Result<Matrix> {
        if self.sources.is_none() && self.targets.is_none() {
            return Ok(distances);
        }
        let sources = self.row_vertices();
        let shape = (sources.len(), self.targets.map_or(distances.columns(), <[u32]>::len));
        with_integer!(distances.dtype(), W => {
            let whole_rows = distances.row_slices::<W>();
            Matrix::from_rows(context.memory(), shape, |index, row: &mut [W]| {
                let whole = whole_rows[sources[index] as usize];
                match self.targets {
                    Some(targets) => row.iter_mut().zip(targets).for_each(|(entry, &to)| *entry = whole[to as usize]),
                    None => row.copy_from_slice(whole),
                }
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::test_graphs::{digraph, engine, random_weights};

    #[test]
    fn auto_searches_from_a_few_sources_and_multiplies_for_all_of_a_small_graph() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let graph = digraph(&random_weights(200, 9));
        let fastest = |sources| ApspQuery { sources, ..ApspQuery::of(&graph) }.fastest(&context).unwrap();

        assert_eq!(fastest(None), Method::FloydWarshall);
        assert_eq!(fastest(Some(&[3, 7])), Method::Dijkstra);
    }
}
