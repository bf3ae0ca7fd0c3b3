//! All-pairs shortest paths: the distance from each source to every vertex, and if asked, the paths.

use super::dijkstra::Dijkstra;
use super::direction::Direction;
use super::relevant_part;
use super::{bellman_ford, floyd_warshall, negative_triangles, predecessors, squaring};
use crate::data::graph::{Away, StoredCells, WeightedGraph};
use crate::data::matrix::with_integer;
use crate::data::method::{Candidate, Cost};
use crate::data::{Matrix, Method, Result};
use crate::load::gather;
use crate::product::{self, ResultTile, Semiring, Sink};
use crate::runtime::Context;

const QUESTION: &str = "all-pairs shortest paths";

// Nanoseconds on one core, measured with `benches/methods.py`.
/// A min-plus step, for each byte of its type.
const STEP_NANOS_PER_BYTE: f64 = 0.011;
/// A search's visit to a vertex.
const VERTEX_NANOS: f64 = 65.0;
/// A search's visit to an arc.
const ARC_NANOS: f64 = 4.5;
/// The cost of a breadth-first search as a share of Dijkstra's. It is low because 64 searches share the arcs.
const BFS_COST_RATIO: f64 = 0.12;
/// The cost of a step that also finds a witness, in plain steps.
const WITNESS_COST_RATIO: f64 = 1.5;

/// A dense method holds the weights, and the distances before and after a round.
const DENSE_MATRICES: u128 = 3;

/// Estimated nanoseconds on one core.
#[derive(Default)]
struct Estimates {
    floyd_warshall: f64,
    dijkstra: f64,
}

fn methods(estimates: Estimates) -> [Candidate; 4] {
    [
        Candidate::new(Method::FloydWarshall, Cost::Estimate(estimates.floyd_warshall)),
        Candidate::new(Method::Squaring, Cost::Slower),
        Candidate::new(Method::Dijkstra, Cost::Estimate(estimates.dijkstra)),
        Candidate::new(Method::NegativeTriangles, Cost::Slower),
    ]
}

/// Which distances are wanted.
pub(crate) struct ApspQuery<'a> {
    pub graph: &'a WeightedGraph,
    /// The vertex of each row. By default every vertex has a row, in order.
    pub sources: Option<&'a [u32]>,
    pub predecessors: bool,
}

impl ApspQuery<'_> {
    /// Refuses a method that can't answer, so that a caller need not read the graph first.
    pub fn check(method: Method) -> Result<()> {
        method.choose(QUESTION, &methods(Estimates::default()))?;
        Ok(())
    }

    /// The method that `auto` would run.
    pub(super) fn fastest(&self, context: &Context<'_>) -> Result<Method> {
        Method::Auto.choose(QUESTION, &methods(self.estimates(context)))
    }

    /// Hands `sink` tiles of distances, with the predecessors as their witnesses if those were asked for.
    pub fn run(&self, context: &Context<'_>, method: Method, sink: &mut Sink<'_>) -> Result<()> {
        if let Some(cells) = self.in_place(context, method)? {
            context.using(Method::FloydWarshall);
            return floyd_warshall::distances_in_place(context, cells, sink);
        }
        gather(context, self.graph)?;
        if let Some(sources) = self.sources
            && let Some(graph) = &relevant_part::reached_from(context, self.graph, sources)?
        {
            return ApspQuery { graph, ..*self }.choose_and_run(context, method, sink);
        }
        self.choose_and_run(context, method, sink)
    }

    /// The graph's array, if it is in a file and the driver need not read it. Only a driver finds a negative cycle.
    fn in_place(&self, context: &Context<'_>, method: Method) -> Result<Option<&StoredCells>> {
        let Some(Away::Cells(cells)) = self.graph.away() else { return Ok(None) };
        let is_plain = self.sources.is_none() && !self.predecessors;
        let has_negative_arc = self.graph.edge_weight_range(context).is_some_and(|(min, _)| min < 0);
        let method = method.choose(QUESTION, &methods(self.estimates(context)))?;
        Ok((is_plain && !has_negative_arc && method == Method::FloydWarshall).then_some(cells))
    }

    fn choose_and_run(&self, context: &Context<'_>, method: Method, sink: &mut Sink<'_>) -> Result<()> {
        match context.choose(method, QUESTION, &methods(self.estimates(context)))? {
            Method::Dijkstra => self.run_searches(context, sink),
            dense_method => self.run_dense(context, dense_method, sink),
        }
    }

    fn estimates(&self, context: &Context<'_>) -> Estimates {
        let graph = self.graph;
        let n = graph.len() as f64;
        let rows = self.sources.map_or(n, |sources| sources.len() as f64);
        let arcs_per_edge = if graph.directed { 1.0 } else { 2.0 };
        let arcs = graph.edge_count as f64 * arcs_per_edge;

        let mut search_nanos = n * VERTEX_NANOS + arcs * ARC_NANOS;
        let mut steps_per_pair = n;
        if self.predecessors {
            steps_per_pair += WITNESS_COST_RATIO * rows;
        } else if graph.edge_weight_range(context).is_some_and(|(min, max)| min == max) {
            search_nanos *= BFS_COST_RATIO;
        }

        Estimates {
            floyd_warshall: n * n * steps_per_pair * STEP_NANOS_PER_BYTE * graph.dtype.size() as f64,
            dijkstra: rows * search_nanos,
        }
    }

    /// The vertex of each row.
    fn row_vertices(&self) -> Vec<u32> {
        match self.sources {
            Some(sources) => sources.to_vec(),
            None => (0..self.graph.len() as u32).collect(),
        }
    }

    fn run_searches(&self, context: &Context<'_>, sink: &mut Sink<'_>) -> Result<()> {
        let potentials = bellman_ford::potentials(context, self.graph)?;
        let dijkstra = Dijkstra::new(context, self.graph, potentials.as_deref(), Direction::Forward)?;
        let sources = self.row_vertices();
        if self.predecessors {
            dijkstra.paths(context, &sources, sink)
        } else {
            dijkstra.distances(context, &sources, sink)
        }
    }

    /// Runs a method that finds all n² distances, however few are wanted.
    fn run_dense(&self, context: &Context<'_>, method: Method, sink: &mut Sink<'_>) -> Result<()> {
        let graph = self.graph;
        let bytes = DENSE_MATRICES * graph.cells() * graph.dtype.size() as u128;
        context.require_room(bytes, method, Method::Dijkstra)?;
        bellman_ford::refuse_negative_cycle(context, graph)?;

        let weights = graph.matrix(context)?;
        let one_arc = floyd_warshall::with_zero_diagonal(context, &weights)?;
        if method == Method::FloydWarshall && self.sources.is_none() && !self.predecessors {
            // Its tiles are the answer as they are, so they are never put together.
            return floyd_warshall::distances(context, &one_arc, sink);
        }

        let mut distances = all_distances(context, method, one_arc)?;
        if let Some(sources) = self.sources {
            distances = select_rows(context, &distances, sources)?;
        }

        if self.predecessors {
            return predecessors::find(context, &weights, &self.row_vertices(), &distances, sink);
        }
        for place in predecessors::Bands::new(context, &distances).places() {
            let band = distances.window(place.rows.clone(), place.columns.clone());
            sink.put(ResultTile::new(place, band))?;
        }
        Ok(())
    }
}

/// The whole matrix of distances, from the distances over one arc at most.
fn all_distances(context: &Context<'_>, method: Method, one_arc: Matrix) -> Result<Matrix> {
    match method {
        Method::FloydWarshall => product::collect(context, one_arc.dtype(), one_arc.shape(), |sink| {
            floyd_warshall::distances(context, &one_arc, sink)
        }),
        Method::NegativeTriangles => squaring::distances_by(context, one_arc, |matrix| {
            negative_triangles::multiply(context, [matrix, matrix], Semiring::MinPlus)
        }),
        Method::Squaring => squaring::distances(context, one_arc),
        other => other.lacks_a_driver(),
    }
}

fn select_rows(context: &Context<'_>, distances: &Matrix, sources: &[u32]) -> Result<Matrix> {
    with_integer!(distances.dtype(), W => {
        let rows = distances.row_slices::<W>();
        Matrix::from_rows(context.memory(), (sources.len(), distances.columns()), |index, row: &mut [W]| {
            row.copy_from_slice(rows[sources[index] as usize]);
        })
    })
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
        let fastest = |sources| ApspQuery { graph: &graph, sources, predecessors: false }.fastest(&context).unwrap();

        assert_eq!(fastest(None), Method::FloydWarshall);
        assert_eq!(fastest(Some(&[3, 7])), Method::Dijkstra);
    }
}
