//! How many triangles are there?

use std::sync::Arc;

use super::cliques::count_copies;
use super::modes::{PerEdge, PerVertex};
use super::pattern::Pattern;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::graph::{Names, WeightedGraph};
use crate::data::{Interval, Result};
use crate::io::Needs;
use crate::io::write::{Heading, ListWriter, Number};
use crate::job::answer::{Answer, Bin};
use crate::job::ask::{Query, Run};
use crate::job::between::Between;
use crate::job::checks::{check_count, check_exclusive};
use crate::job::columns::Column;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, TRIANGLE, needs_without_order};
use crate::runtime::Context;
use crate::triangle::RangeQuery;

const MAX_BINS: usize = 100_000;

question! {
    /// The number of triangles. In a directed graph, a triangle is a cycle of three arcs.
    ///
    /// ```
    /// # use trigon::{Graph, query::CountTriangles};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1), (1, 2), (2, 0), (1, 3), (2, 3)], &Default::default())?;
    ///
    /// assert_eq!(graph.ask(&CountTriangles::default())?, 2);
    /// assert_eq!(*graph.ask(&CountTriangles::default().per_vertex())?, [1, 2, 2, 1]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query CountTriangles {
        /// Only triangles that weigh within this count.
        between: Option<Between>,
    }

    /// The number of triangles.
    problem Count {
        /// Also writes each vertex's count to the output.
        per_vertex: bool,
        /// Also writes each edge's count to the output.
        per_edge: bool,
        /// Also sorts the triangles by weight into this many bins.
        histogram: Option<usize>,
        /// Counts the copies of this clique instead. A count beyond 64 bits is among the answer's `figures`.
        pattern: Option<Pattern>,
    }
}

/// A count of triangles by weight. [`CountTriangles::histogram`] makes it.
#[derive(Clone, Debug)]
pub struct Histogram {
    triangles: CountTriangles,
    bins: usize,
}

/// The number of triangles through each edge that is in any.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeCounts {
    /// The edge's first end.
    pub u: Column<u32>,
    /// Its second end.
    pub v: Column<u32>,
    /// Its triangles.
    pub count: Column<u32>,
}

impl CountTriangles {
    /// Asks instead for the number of triangles at each vertex.
    pub fn per_vertex(self) -> PerVertex<Self> {
        PerVertex(self)
    }

    /// Asks instead for the number of triangles through each edge.
    pub fn per_edge(self) -> PerEdge<Self> {
        PerEdge(self)
    }

    /// Asks instead how many triangles fall into each of so many equal ranges of weight.
    pub fn histogram(self, bins: usize) -> Histogram {
        Histogram { triangles: self, bins }
    }

    fn prepare(&self, graph: &Graph, context: &Context<'_>) -> Result<(Arc<WeightedGraph>, Option<Interval>)> {
        let needs = if self.between.is_some() { Needs::weights(TRIANGLE, None) } else { Needs::STRUCTURE };
        graph.prepare_with_range(context, needs, self.between.as_ref())
    }
}

impl Query for CountTriangles {
    type Subject = Graph;
    type Answer = u64;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<u64> {
        let (graph, range) = self.prepare(graph, context)?;
        RangeQuery { context, graph: &graph, range }.count(method)
    }
}

impl Query for PerVertex<CountTriangles> {
    type Subject = Graph;
    type Answer = Column<u64>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Column<u64>> {
        let (graph, range) = self.0.prepare(graph, context)?;
        RangeQuery { context, graph: &graph, range }.per_vertex(method).map(Column::new)
    }
}

impl Query for PerEdge<CountTriangles> {
    type Subject = Graph;
    type Answer = EdgeCounts;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<EdgeCounts> {
        let (graph, range) = self.0.prepare(graph, run.context)?;
        let mut table = RangeQuery { context: run.context, graph: &graph, range }.per_edge(run.method)?;
        let len = table.len();
        Ok(EdgeCounts {
            u: Column::collect(run.context, len, table.sorted().map(|row| row.ends[0]))?,
            v: Column::collect(run.context, len, table.sorted().map(|row| row.ends[1]))?,
            count: Column::collect(run.context, len, table.sorted().map(|row| row.value))?,
        })
    }
}

impl Query for Histogram {
    type Subject = Graph;
    type Answer = Vec<Bin>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Vec<Bin>> {
        check_count("histogram", self.bins, MAX_BINS)?;
        let between = self.triangles.between.as_ref();
        let needs = needs_without_order(TRIANGLE, between);
        let (graph, range) = graph.prepare_with_range(context, needs, between)?;
        let Some(found) = (RangeQuery { context, graph: &graph, range }).histogram(self.bins, method)? else {
            return Ok(Vec::new());
        };

        let boundary = |index: i128| graph.weight(i128::from(found.low) + index * i128::from(found.width));
        let bin = |(index, &count)| Bin { low: boundary(index), high: boundary(index + 1), count };
        Ok((0..).zip(&found.counts).map(bin).collect())
    }
}

impl Command for Count {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        if let Some(pattern) = &self.pattern {
            let for_triangles = [
                ("between", self.between.is_some()),
                ("per_vertex", self.per_vertex),
                ("per_edge", self.per_edge),
                ("histogram", self.histogram.is_some()),
            ];
            for_triangles.into_iter().try_for_each(|other| check_exclusive(&[("pattern", true), other]))?;
            return count_copies(job, pattern);
        }
        let list = self.open_list(job)?;
        let graph = job.graph()?;
        let histogram = self.histogram.map(|bins| job.ask(&self.query().histogram(bins), &graph)).transpose()?;

        // A triangle has three vertices and three edges.
        let count = match (list, &histogram) {
            (Some(list), _) if self.per_vertex => {
                let counts = job.ask(&self.query().per_vertex(), &graph)?;
                job.written = Some(job.finish_list(list, |list| write_vertices(&counts, graph.vertex_names(), list))?);
                counts.iter().sum::<u64>() / 3
            }
            (Some(list), _) => {
                let edges = job.ask(&self.query().per_edge(), &graph)?;
                job.written = Some(job.finish_list(list, |list| write_edges(&edges, graph.vertex_names(), list))?);
                edges.count.iter().copied().map(u64::from).sum::<u64>() / 3
            }
            (None, Some(bins)) => bins.iter().map(|bin| bin.count).sum(),
            (None, None) => job.ask(&self.query(), &graph)?,
        };
        Ok(Answer { histogram, ..Answer::counting(count, "triangle", "triangles") })
    }
}

impl Count {
    fn open_list(&self, job: &RunningJob<'_>) -> Result<Option<ListWriter>> {
        let per_vertex = option("per_vertex").on();
        let per_edge = option("per_edge").on();
        let open = |asked, headings: Vec<Heading>| {
            job.open_list(job.required_output(asked, "counts.csv")?, headings).map(Some)
        };
        match (self.per_vertex, self.per_edge) {
            (true, false) => open(per_vertex, vec![Heading::name("vertex"), Heading::count("count")]),
            (false, true) => open(per_edge, vec![Heading::name("u"), Heading::name("v"), Heading::count("count")]),
            (true, true) => {
                let problem = text![per_vertex, " and ", per_edge, " each fill the output"];
                Err(bad_option(problem, "ask for one at a time").into())
            }
            (false, false) => {
                job.refuse_output_or(text![", or add ", per_vertex, " or ", per_edge])?;
                Ok(None)
            }
        }
    }
}

fn write_vertices(counts: &[u64], names: &Names, list: &mut ListWriter) -> Result<()> {
    for (name, count) in names.iter().zip(counts) {
        list.row([name], [Number::Count(*count)])?;
    }
    Ok(())
}

fn write_edges(edges: &EdgeCounts, names: &Names, list: &mut ListWriter) -> Result<()> {
    for (row, count) in edges.count.iter().enumerate() {
        list.row([names.get(edges.u[row]), names.get(edges.v[row])], [Number::Count((*count).into())])?;
    }
    Ok(())
}
