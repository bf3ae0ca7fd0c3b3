//! Does a triangle, or any cycle, weigh less than zero?

use super::modes::PerEdge;
use super::triangle_lists::{EdgeTriangles, solutions};
use crate::data::options::options;
use crate::data::{Method, Result, Solution};
use crate::distance::negative;
use crate::io::Sums;
use crate::job::answer::{Answer, SolutionShape};
use crate::job::ask::{Query, Run};
use crate::job::checks::check_exclusive;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, PATHS, needs_of_lengths};
use crate::triangle::Score;

const THREE_EDGES: Sums = Sums::Edges(3);

question! {
    /// A triangle whose edges weigh less than zero in all.
    ///
    /// ```
    /// # use trigon::{Graph, query::NegativeTriangle};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1, 0.1), (1, 2, 0.2), (2, 0, -0.31)], &Default::default())?;
    ///
    /// let triangle = graph.ask(&NegativeTriangle::default())?.unwrap();
    /// assert_eq!(triangle.weight.to_string(), "-0.01");
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query NegativeTriangle {}

    /// A triangle whose edges weigh less than zero in all.
    problem Negative {
        /// Counts the edges in such triangles instead, and writes them to any output.
        all_pairs: bool,
        /// Finds a cycle of any length instead.
        any_length: bool,
    }
}

options! {
    /// A cycle of any length that weighs less than zero. In an undirected graph, that is any negative edge, there and
    /// back.
    ///
    /// ```
    /// # use trigon::{Graph, ReadOptions, query::NegativeCycle};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let ring = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, -4)];
    /// let graph = Graph::from_edges(&engine, ring, &ReadOptions::default().directed(true))?;
    ///
    /// assert_eq!(graph.ask(&NegativeCycle::default())?.unwrap().vertices, ["0", "1", "2", "3"]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    NegativeCycle {}
}

impl Query for NegativeCycle {
    type Subject = Graph;
    type Answer = Option<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Option<Solution>> {
        negative::any_cycle(context, &*graph.prepare(context, needs_of_lengths(PATHS))?, method)
    }
}

impl NegativeTriangle {
    /// Asks instead for one through each edge that is in any.
    pub fn per_edge(self) -> PerEdge<Self> {
        PerEdge(self)
    }
}

impl Query for NegativeTriangle {
    type Subject = Graph;
    type Answer = Option<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Option<Solution>> {
        let sums = match method {
            Method::Radius => Sums::PerVertex(negative::RADIUS_TERMS_PER_VERTEX),
            _ => THREE_EDGES,
        };
        let graph = graph.prepare(context, needs_of_lengths(sums))?;
        let found = negative::any_one(context, &graph, method)?;
        Ok(solutions(context, &graph, found, Score::Sum)?.pop())
    }
}

impl Query for PerEdge<NegativeTriangle> {
    type Subject = Graph;
    type Answer = EdgeTriangles;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<EdgeTriangles> {
        let graph = graph.prepare(context, needs_of_lengths(THREE_EDGES))?;
        let table = negative::through_each_edge(context, &graph, method)?;
        EdgeTriangles::new(context, &graph, table, Score::Sum)
    }
}

impl Command for Negative {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let graph = job.graph()?;
        check_exclusive(&[("any_length", self.any_length), ("all_pairs", self.all_pairs)])?;
        if self.any_length {
            job.list_solutions(1)?;
            let found = job.ask(&NegativeCycle::default(), &graph)?;
            return Ok(Answer::solutions(found, SolutionShape::RoundTrip, "no negative cycle"));
        }
        if !self.all_pairs {
            job.list_solutions(3)?;
            let found = job.ask(&self.query(), &graph)?;
            return Ok(Answer::cycles(found, graph.is_directed(), "no negative triangle"));
        }

        let list = job.output.map(|output| job.open_list(output, EdgeTriangles::headings())).transpose()?;
        let edges = job.ask(&self.query().per_edge(), &graph)?;
        if let Some(list) = list {
            job.written = Some(job.finish_list(list, |list| edges.write(graph.vertex_names(), list))?);
        }
        Ok(Answer::counting(edges.u.len() as u64, "edge is in a negative triangle", "edges are in a negative triangle"))
    }
}
