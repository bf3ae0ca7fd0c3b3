//! How far is it from these vertices to those?

use std::sync::Arc;

use super::modes::WithWitnesses;
use super::nearby::NearbyPairs;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::graph::WeightedGraph;
use crate::data::{Dtype, Matrix, Repeats, Resources, Result};
use crate::distance::apsp::ApspQuery;
use crate::distance::widest;
use crate::io::write::{Heading, Labels, Number, Output};
use crate::io::{Input, Needs, Sums};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::checks::{check_exclusive, check_vertices};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, PATHS, needs_of_lengths};
use crate::job::matrix_outputs::{MatrixTargets, WrittenMatrices, in_memory};
use crate::load::read_vertices;
use crate::load::save::{Conversion, cannot_hold};
use crate::runtime::Context;

/// Widths are held as differences of two weights, plus one. Of two edges with the same ends, the wider counts.
const WIDTHS: Needs = Needs::weights(Sums::Edges(3), Some(Repeats::Max));

question! {
    /// The length of a shortest path from each source, in a row, to each target, in a column.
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
        /// Gives widths instead: the greatest, over the paths, of the least weight on the path. With no path it is −∞,
        /// and from a vertex to itself +∞. An integer type's extremes stand for those.
        widest: bool,
    } + {
        /// The vertices whose rows are computed. By default, all.
        sources: Option<Vec<u32>>,
        /// The vertices whose columns are computed. By default, all.
        targets: Option<Vec<u32>>,
    }

    /// All shortest distances, which go to the output.
    problem Apsp {
        /// Where to write, for each pair, the row of the last vertex but one on a shortest path, or −1.
        predecessors: Option<Output>,
        /// Names, one on each line: only their rows are computed.
        sources: Option<Input>,
        /// Names, one on each line: only their columns are computed.
        targets: Option<Input>,
        /// Where to list each source, target and distance, in place of a matrix.
        pairs: Option<Output>,
        /// For `pairs`: the greatest distance. It is text, so that it stays exact.
        cutoff: Option<String>,
        /// For `pairs`: the most targets for each source.
        nearest: Option<usize>,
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

    fn prepare(
        &self,
        graph: &Graph,
        predecessors: bool,
        Run { context, method }: Run<'_>,
    ) -> Result<Arc<WeightedGraph>> {
        check_exclusive(&[("predecessors", predecessors), ("widest", self.widest)])?;
        if !matches!(self.dtype, Dtype::F64 | Dtype::F32 | Dtype::I64 | Dtype::I32 | Dtype::I16) {
            return Err(cannot_hold(self.dtype, "distances", "choose f64, f32, i64, i32 or i16").into());
        }
        if !self.widest {
            ApspQuery::check(method, predecessors)?;
        }
        let graph = graph.prepare_anywhere(context, if self.widest { WIDTHS } else { needs_of_lengths(PATHS) })?;
        if !self.dtype.is_float() && graph.scale.digits() > 0 {
            return Err(cannot_hold(self.dtype, "these distances, since some weights have fractions", "use f64").into());
        }
        Ok(graph)
    }

    fn conversion(&self, resources: &Resources, graph: &WeightedGraph) -> Result<Conversion> {
        let (scale, dtype) = (graph.scale, self.dtype);
        if !self.widest {
            return Ok(Conversion::Distances { scale, dtype });
        }
        let (least, greatest) = graph.edge_weight_range(resources).unwrap_or_default();
        let needed = Dtype::integer_for(least.unsigned_abs().max(greatest.unsigned_abs()).into());
        if !dtype.is_float() && needed.is_none_or(|needed| needed.size() > dtype.size()) {
            return Err(cannot_hold(dtype, &format!("widths from {least} to {greatest}"), "use a wider type").into());
        }
        Ok(Conversion::Widths { scale, dtype, ceiling: widest::ceiling(resources, graph) })
    }

    fn write(
        &self,
        graph: &WeightedGraph,
        Run { context, method }: Run<'_>,
        outputs: MatrixTargets,
    ) -> Result<WrittenMatrices> {
        let (sources, targets) = (self.sources.as_deref(), self.targets.as_deref());
        let predecessors = outputs.has_witnesses();
        check_exclusive(&[("predecessors", predecessors), ("targets", targets.is_some())])?;
        check_vertices("sources", sources, graph)?;
        check_vertices("targets", targets, graph)?;

        let [rows, columns] = [sources, targets].map(|vertices| vertices.map_or(graph.len(), <[u32]>::len));
        let mut writers = outputs.start(context, self.dtype, (rows, columns), self.conversion(context, graph)?)?;
        let wanted = ApspQuery { graph, sources, targets, predecessors };
        match self.widest {
            _ if rows == 0 || columns == 0 => {}
            true => widest::run(context, wanted, method, &mut writers)?,
            false => wanted.run(context, method, &mut writers)?,
        }

        let selected = [sources, targets].map(|vertices| vertices.map(|vertices| graph.names.select(vertices)));
        let [rows, columns] = selected.each_ref().map(|names| Some(names.as_ref().unwrap_or(&graph.names)));
        writers
            .finish(context, Labels { rows, columns, only_columns_are_listed: targets.is_some() && sources.is_none() })
    }
}

impl Query for Distances {
    type Subject = Graph;
    type Answer = Matrix;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<Matrix> {
        let graph = self.prepare(graph, false, run)?;
        let written = self.write(&graph, run, MatrixTargets::open(run.context, &Output::Memory, None)?)?;
        Ok(in_memory(written.values))
    }
}

impl Query for WithWitnesses<Distances> {
    type Subject = Graph;
    type Answer = ShortestPaths;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<ShortestPaths> {
        let graph = self.0.prepare(graph, true, run)?;
        let written =
            self.0.write(&graph, run, MatrixTargets::open(run.context, &Output::Memory, Some(&Output::Memory))?)?;
        Ok(ShortestPaths { distances: in_memory(written.values), predecessors: in_memory(written.witnesses) })
    }
}

impl Command for Apsp {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        match &self.pairs {
            Some(output) => self.list_pairs(job, output),
            None => self.write_matrix(job),
        }
    }
}

impl Apsp {
    fn write_matrix(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        if self.cutoff.is_some() || self.nearest.is_some() {
            let problem = text![option("cutoff"), " and ", option("nearest"), " are for a list of pairs"];
            return Err(bad_option(problem, text!["add ", option("pairs").set("near.csv")]).into());
        }
        let output = job.required_output("apsp", "distances.npy")?;
        let outputs = MatrixTargets::open(job.run.context, output, self.predecessors.as_ref())?;
        let graph = self.query().prepare(&job.graph()?, outputs.has_witnesses(), job.run)?;
        let [sources, targets] = self.read_ends(job.run.context, &graph)?;
        let written = Distances { sources, targets, ..self.query() }.write(&graph, job.run, outputs)?;
        Ok(job.keep_matrices(written))
    }

    fn list_pairs(&self, job: &mut RunningJob<'_>, output: &Output) -> Result<Answer> {
        let matrices = [
            ("output", job.output.is_some()),
            ("predecessors", self.predecessors.is_some()),
            ("widest", self.widest),
            ("dtype", self.dtype != Dtype::F64),
        ];
        matrices.into_iter().try_for_each(|matrix| check_exclusive(&[("pairs", true), matrix]))?;
        let mut list =
            job.open_list(output, [Heading::name("source"), Heading::name("target"), Heading::weight("distance")])?;
        let query = NearbyPairs::default().cutoff(self.cutoff.clone()).nearest(self.nearest);
        let graph = query.prepare(&job.graph()?, job.run)?;
        let [sources, targets] = self.read_ends(job.run.context, &graph)?;

        let mut count = 0;
        query.sources(sources).targets(targets).find(&graph, job.run, &mut |source, target, distance| {
            count += 1;
            list.row([graph.names.get(source), graph.names.get(target)], [Number::Weight(graph.weight(distance))])
        })?;
        job.second_written = Some(job.finish_list(list, |_| Ok(()))?);
        Ok(Answer::counting(count, "pair", "pairs"))
    }

    /// The sources and the targets.
    fn read_ends(&self, context: &Context<'_>, graph: &WeightedGraph) -> Result<[Option<Vec<u32>>; 2]> {
        let read = |names: &Option<Input>| names.as_ref().map(|names| read_vertices(context, names, &graph.names));
        context.reading(|| Ok([read(&self.sources).transpose()?, read(&self.targets).transpose()?]))
    }
}
