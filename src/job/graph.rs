//! A graph that is built once and asked often.

use std::borrow::Cow;
use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;

use super::ask::{Outcome, Query, RunOptions};
use super::between::Between;
use super::edges::{Edge, EdgeWeight, gather_csr, gather_edges};
use crate::data::graph::{Names, Repeats, WeightedGraph};
use crate::data::weight::Scale;
use crate::data::{Interval, Result};
use crate::io::{Input, Needs, ReadOptions, Sums};
use crate::load::{GraphCache, GraphSource};
use crate::runtime::{Context, Engine};

/// The weight of a triangle.
pub(super) const TRIANGLE: Sums = Sums::Copy { vertices: 3, edges: 3 };
/// Johnson's reweighting adds two paths' lengths to a third.
pub(super) const PATHS: Sums = Sums::PerVertex(4);

/// Vertices with names, and edges with exact weights. Clones share them, and any thread may ask.
///
/// It is built once, and most queries use it as it is. A few read the edges another way, such as those about colours,
/// rates, or the lightest of unequal repeats. So it keeps a copy of its input, builds that other form when it is first
/// asked for, and keeps it too.
///
/// ```
/// use trigon::query::{BestTriangles, CountTriangles};
/// use trigon::{Engine, Graph, ReadOptions, Settings};
///
/// let engine = Engine::new(&Settings::default())?;
/// let edges = [("ann", "bo", 1.5), ("bo", "cy", 2.0), ("cy", "ann", 4.0), ("cy", "di", 9.0)];
/// let friends = Graph::from_edges(&engine, edges, &ReadOptions::default())?;
///
/// assert_eq!(friends.ask(&CountTriangles::default())?, 1);
/// assert_eq!(friends.ask(&BestTriangles::default())?[0].vertices, ["ann", "bo", "cy"]);
/// # Ok::<(), trigon::Error>(())
/// ```
#[derive(Clone)]
pub struct Graph {
    engine: Engine,
    pub(super) cache: Arc<GraphCache>,
}

impl Graph {
    /// Reads a file in any of the formats, or an array. The file may then be changed or removed.
    ///
    /// ```
    /// use trigon::{Engine, Graph, Input, ReadOptions, Settings};
    ///
    /// let engine = Engine::new(&Settings::default())?;
    /// let flights = Input::bytes("flights.csv", "from,to,fare,hours\nOSL,FRA,120,2\nFRA,LIS,90,3\n");
    /// let graph = Graph::read(&engine, flights, &ReadOptions::default().directed(true).weight_column("hours"))?;
    ///
    /// assert_eq!((graph.vertex_count(), graph.edge_count()), (3, 2));
    /// assert_eq!(graph.name(0), "OSL");
    /// # Ok::<(), trigon::Error>(())
    /// ```
    pub fn read(engine: &Engine, input: Input, options: &ReadOptions) -> Result<Self> {
        let input = engine.install(|| input.snapshot(&engine.resources_for_job()))?;
        Self::build(engine, GraphSource::Input(input), options)
    }

    /// Builds a graph from pairs, or from pairs with a weight. It is undirected unless `options` say otherwise.
    ///
    /// Vertices are numbered in order of first appearance, or in rising order if all are integers.
    ///
    /// ```
    /// use trigon::{Engine, Graph, ReadOptions, Settings};
    ///
    /// let engine = Engine::new(&Settings::default())?;
    /// let path = Graph::from_edges(&engine, [(30, 10), (10, 20)], &ReadOptions::default())?;
    ///
    /// assert_eq!(path.names().collect::<Vec<_>>(), ["10", "20", "30"]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    pub fn from_edges(
        engine: &Engine,
        edges: impl IntoIterator<Item = impl Edge>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::build(engine, GraphSource::Edges(gather_edges(engine.memory(), edges)?), options)
    }

    /// Builds a graph from compressed sparse rows: the arcs from vertex `v` go to
    /// `targets[offsets[v]..offsets[v + 1]]`, and `weights` has one entry for each target.
    ///
    /// As with any matrix, the graph is undirected if every arc has an equal one back, or if all lie on one side of the
    /// diagonal, unless `options` say otherwise.
    ///
    /// ```
    /// use trigon::{Engine, Graph, ReadOptions, Settings};
    ///
    /// let engine = Engine::new(&Settings::default())?;
    /// let ring = Graph::from_csr(&engine, &[0, 1, 2, 3], &[1, 2, 0], Some(&[5, 6, 7]), &ReadOptions::default())?;
    ///
    /// assert!(ring.is_directed());
    /// assert_eq!(ring.edge_count(), 3);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    pub fn from_csr<W: EdgeWeight>(
        engine: &Engine,
        offsets: &[impl Copy + TryInto<usize>],
        targets: &[impl Copy + TryInto<usize>],
        weights: Option<&[W]>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::build(engine, GraphSource::Edges(gather_csr(engine.memory(), offsets, targets, weights)?), options)
    }

    fn build(engine: &Engine, source: GraphSource, options: &ReadOptions) -> Result<Self> {
        let built = engine.run(&RunOptions::default(), |run| {
            let graph = Self::unbuilt(engine, source, options.snapshot(run.context)?);
            graph.prepare(run.context, Self::USUAL_NEEDS)?;
            Ok(graph)
        });
        Ok(built?.answer)
    }

    /// The form that serves the most questions.
    pub(super) const USUAL_NEEDS: Needs = Needs::weights(TRIANGLE, Some(Repeats::Max));

    /// A graph that is read only when it is asked, and in just the form that the query needs.
    pub(super) fn unbuilt(engine: &Engine, source: GraphSource, options: ReadOptions) -> Self {
        Self { engine: engine.clone(), cache: Arc::new(GraphCache::new(source, options)) }
    }

    /// Answers a query by the fastest method.
    pub fn ask<Q: Query<Subject = Self>>(&self, query: &Q) -> Result<Q::Answer> {
        self.engine.ask(query, self)
    }

    /// As [`Graph::ask`], with a choice of method, and with a record of how the answer was found.
    ///
    /// ```
    /// use trigon::query::CountTriangles;
    /// use trigon::{Engine, Graph, Method, ReadOptions, RunOptions, Settings};
    ///
    /// let engine = Engine::new(&Settings::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1), (1, 2), (2, 0)], &ReadOptions::default())?;
    ///
    /// let counted = graph.ask_with(&CountTriangles::default(), &RunOptions::default().method(Method::Matrix))?;
    /// assert_eq!(counted.answer, 1);
    /// assert_eq!(counted.stats.method, "matrix");
    /// # Ok::<(), trigon::Error>(())
    /// ```
    pub fn ask_with<Q: Query<Subject = Self>>(&self, query: &Q, options: &RunOptions) -> Result<Outcome<Q::Answer>> {
        self.engine.ask_with(query, self, options)
    }

    /// The number of vertices. They are numbered from 0, in the order of an output matrix's rows.
    pub fn vertex_count(&self) -> usize {
        self.cache.first().len()
    }

    /// The number of edges, with repeats merged and with no self-loops.
    pub fn edge_count(&self) -> u64 {
        self.cache.first().edge_count
    }

    /// Whether edges are arcs.
    pub fn is_directed(&self) -> bool {
        self.cache.first().directed
    }

    /// What a vertex is called.
    ///
    /// # Panics
    ///
    /// If there is no such vertex.
    pub fn name(&self, vertex: u32) -> Cow<'_, str> {
        assert!((vertex as usize) < self.vertex_count(), "there is no vertex {vertex}");
        self.vertex_names().get(vertex)
    }

    /// The names of all the vertices, in order.
    pub fn names(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.vertex_names().iter()
    }

    pub(super) fn vertex_names(&self) -> &Names {
        &self.cache.first().names
    }

    /// The graph in the form that a question needs.
    pub(super) fn prepare(&self, context: &Context<'_>, needs: Needs) -> Result<Arc<WeightedGraph>> {
        Ok(self.cache.get(context, needs)?.graph)
    }

    /// The same for a question whose drivers can leave the edges with the workers, and gather them if they must.
    pub(super) fn prepare_anywhere(&self, context: &Context<'_>, needs: Needs) -> Result<Arc<WeightedGraph>> {
        Ok(self.cache.get_anywhere(context, needs)?.graph)
    }

    /// As [`Self::prepare_anywhere`], with a range of weights in that form's units.
    pub(super) fn prepare_with_range(
        &self,
        context: &Context<'_>,
        needs: Needs,
        between: Option<&Between>,
    ) -> Result<(Arc<WeightedGraph>, Option<Interval>)> {
        let range_in = |scale| between.map(|between| between.in_units(scale)).transpose();
        range_in(Scale::WHOLE)?; // A mistyped range is refused before a large file is read.
        let graph = self.prepare_anywhere(context, needs)?;
        let range = range_in(graph.scale)?;
        Ok((graph, range))
    }
}

impl Debug for Graph {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Graph")
            .field("vertices", &self.vertex_count())
            .field("edges", &self.edge_count())
            .field("directed", &self.is_directed())
            .finish()
    }
}

/// What a search for the best `sums` needs. Of two unequal repeats the better one serves, but a range has no better.
pub(super) fn needs_of_search(sums: Sums, lightest: bool, between: Option<&Between>) -> Needs {
    let better = if lightest { Repeats::Min } else { Repeats::Max };
    Needs::weights(sums, between.is_none().then_some(better))
}

/// What a question about lengths needs.
pub(super) fn needs_of_lengths(sums: Sums) -> Needs {
    Needs::weights(sums, Some(Repeats::Min))
}

/// What a question needs that reports `sums` and seeks no best. It keeps the same repeats as a search for the heaviest.
pub(super) fn needs_without_order(sums: Sums, between: Option<&Between>) -> Needs {
    Needs::weights(sums, between.is_none().then_some(Repeats::Max))
}
