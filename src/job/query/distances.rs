//! How far is it from each vertex to every other?

use std::sync::Arc;

use super::modes::WithWitnesses;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::graph::WeightedGraph;
use crate::data::{Dtype, Matrix, Result};
use crate::distance::apsp;
use crate::io::write::{Labels, Output};
use crate::io::{Input, Sums};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, needs_of_lengths};
use crate::job::matrix_outputs::{MatrixTargets, WrittenMatrices, in_memory};
use crate::load::read_vertices;
use crate::load::save::{Conversion, cannot_hold};

/// Johnson's reweighting adds two paths' lengths to a third.
pub(super) const PATHS: Sums = Sums::PerVertex(4);

question! {
    /// The length of a shortest path from each source, in a row, to each vertex, in a column.
    ///
    /// ```
    /// # use trigon::{Graph, ndarray::array, query::Distances};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let roads = Graph::from_edges(&engine, [(0, 1, 2.5), (1, 2, 1.0), (0, 2, 9.0)], &Default::default())?;
    ///
    /// let paths = roads.ask(&Distances::default().sources(vec![0]).with_predecessors())?;
    /// assert_eq!(paths.distances.as_array::<f64>().unwrap(), array![[0.0, 2.5, 3.5]]);
    /// assert_eq!(paths.predecessors.as_array::<i32>().unwrap(), array![[-1, 0, 1]]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query Distances {
        /// The type of the distances. In an integer type, the largest value means no path.
        dtype: Dtype = Dtype::F64,
    } + {
        /// The vertices whose rows are computed. By default, all.
        sources: Option<Vec<u32>>,
    }

    /// All shortest distances, which go to the output.
    problem Apsp {
        /// Where to write, for each pair, the row of the last vertex but one on a shortest path, or −1.
        predecessors: Option<Output>,
        /// Names, one on each line: only their rows are computed.
        sources: Option<Input>,
    }
}

/// Distances, and the paths that have them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShortestPaths {
    /// A row for each source, and a column for each vertex.
    pub distances: Matrix,
    /// For each entry, the last vertex but one on a shortest path, or −1. They are `i32`.
    pub predecessors: Matrix,
}

impl Distances {
    /// Asks for the paths too.
    pub fn with_predecessors(self) -> WithWitnesses<Self> {
        WithWitnesses(self)
    }

    fn prepare(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Arc<WeightedGraph>> {
        apsp::ApspQuery::check(method)?;
        if !matches!(self.dtype, Dtype::F64 | Dtype::F32 | Dtype::I64 | Dtype::I32 | Dtype::I16) {
            return Err(cannot_hold(self.dtype, "distances", "choose f64, f32, i64, i32 or i16").into());
        }
        let graph = graph.prepare_anywhere(context, needs_of_lengths(PATHS))?;
        if !self.dtype.is_float() && graph.scale.digits() > 0 {
            return Err(cannot_hold(self.dtype, "these distances, since some weights have fractions", "use f64").into());
        }
        Ok(graph)
    }

    fn write(
        &self,
        graph: &WeightedGraph,
        Run { context, method }: Run<'_>,
        targets: MatrixTargets,
    ) -> Result<WrittenMatrices> {
        let sources = self.sources.as_deref();
        if let Some(stranger) = sources.unwrap_or_default().iter().find(|&&source| source as usize >= graph.len()) {
            let problem = text![option("sources"), " holds {stranger}, which is no vertex"];
            return Err(bad_option(problem, format!("give numbers below {}", graph.len())).into());
        }

        let wanted = apsp::ApspQuery { graph, sources, predecessors: targets.has_witnesses() };
        let rows = sources.map_or(graph.len(), <[u32]>::len);
        let conversion = Conversion::Distances { scale: graph.scale, dtype: self.dtype };
        let mut writers = targets.start(context, self.dtype, (rows, graph.len()), conversion)?;
        if rows > 0 {
            wanted.run(context, method, &mut writers)?;
        }

        let source_names = sources.map(|sources| graph.names.select(sources));
        let row_names = source_names.as_ref().unwrap_or(&graph.names);
        writers.finish(context, Labels { rows: Some(row_names), columns: Some(&graph.names) })
    }
}

impl Query for Distances {
    type Subject = Graph;
    type Answer = Matrix;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<Matrix> {
        let graph = self.prepare(graph, run)?;
        let written = self.write(&graph, run, MatrixTargets::open(run.context, &Output::Memory, None)?)?;
        Ok(in_memory(written.values))
    }
}

impl Query for WithWitnesses<Distances> {
    type Subject = Graph;
    type Answer = ShortestPaths;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<ShortestPaths> {
        let graph = self.0.prepare(graph, run)?;
        let written =
            self.0.write(&graph, run, MatrixTargets::open(run.context, &Output::Memory, Some(&Output::Memory))?)?;
        Ok(ShortestPaths { distances: in_memory(written.values), predecessors: in_memory(written.witnesses) })
    }
}

impl Command for Apsp {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let context = job.run.context;
        let targets =
            MatrixTargets::open(context, job.required_output("apsp", "distances.npy")?, self.predecessors.as_ref())?;
        let mut query = self.query();
        let graph = query.prepare(&job.graph()?, job.run)?;
        if let Some(names) = &self.sources {
            query.sources = Some(context.reading(|| read_vertices(context, names, &graph.names))?);
        }
        let written = query.write(&graph, job.run, targets)?;
        Ok(job.keep_matrices(written))
    }
}
