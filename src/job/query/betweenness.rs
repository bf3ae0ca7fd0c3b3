//! Which vertices, or edges, do the most shortest paths go through?

use std::sync::Arc;

use super::modes::PerEdge;
use crate::data::Result;
use crate::data::graph::WeightedGraph;
use crate::distance::apsp::ApspQuery;
use crate::distance::betweenness::{self, Carriers, PathShares};
use crate::io::write::{Heading, Number};
use crate::job::answer::{Answer, Figure};
use crate::job::ask::{Query, Run};
use crate::job::columns::Column;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, PATHS, needs_of_lengths};
use crate::job::scores::{ScoreList, Scored};

question! {
    /// For each vertex, the sum over the pairs of others of the share of their shortest paths that go through it. In an
    /// undirected graph, a pair counts once.
    ///
    /// ```
    /// # use trigon::{Graph, query::BetweennessCentrality};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)], &Default::default())?;
    ///
    /// assert_eq!(*graph.ask(&BetweennessCentrality::default())?, [0.0, 0.5, 0.0]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query BetweennessCentrality {
        /// Divides by the number of pairs.
        normalized: bool,
    }

    /// The vertices of highest betweenness. Any output gets every vertex's.
    problem Betweenness {
        /// Scores the edges instead.
        per_edge: bool,
    }
}

/// The betweenness of every edge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeBetweenness {
    /// The edge's first end.
    pub u: Column<u32>,
    /// Its second end.
    pub v: Column<u32>,
    /// The sum over all pairs of the share of their shortest paths that go along it.
    pub betweenness: Column<f64>,
}

impl BetweennessCentrality {
    /// Asks for the betweenness of each edge instead.
    pub fn per_edge(self) -> PerEdge<Self> {
        PerEdge(self)
    }

    fn find(&self, graph: &Graph, carriers: Carriers, run: Run<'_>) -> Result<(Arc<WeightedGraph>, PathShares)> {
        let predecessors = false;
        ApspQuery::check(run.method, predecessors)?;
        let graph = graph.prepare(run.context, needs_of_lengths(PATHS))?;
        let shares = betweenness::find(run.context, &graph, carriers, run.method)?;
        Ok((graph, shares))
    }

    /// For a sum over the ordered pairs of so many vertices.
    fn divisor(&self, graph: &WeightedGraph, vertices: usize) -> f64 {
        match (self.normalized, graph.directed) {
            (true, _) => (vertices * vertices.saturating_sub(1)).max(1) as f64,
            (false, true) => 1.0,
            (false, false) => 2.0,
        }
    }
}

impl Query for BetweennessCentrality {
    type Subject = Graph;
    type Answer = Column<f64>;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<Column<f64>> {
        let (graph, PathShares { shares, .. }) = self.find(graph, Carriers::Vertices, run)?;
        let divisor = self.divisor(&graph, graph.len().saturating_sub(1));
        Column::collect(run.context, shares.len(), shares.iter().map(|share| share.to_f64() / divisor))
    }
}

impl Query for PerEdge<BetweennessCentrality> {
    type Subject = Graph;
    type Answer = EdgeBetweenness;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<EdgeBetweenness> {
        let (graph, PathShares { arcs, shares }) = self.0.find(graph, Carriers::Arcs, run)?;
        let arcs = arcs.view();
        let all_arcs = arcs.rows().flat_map(|u| arcs.span(u).map(move |arc| (u as u32, arcs.targets[arc], arc)));
        let edges = all_arcs.filter(|&(u, v, _)| graph.directed || u < v);

        let divisor = self.0.divisor(&graph, graph.len());
        let score = |(u, v, arc): (u32, u32, usize)| {
            let mut share = shares[arc];
            if !graph.directed {
                share += shares[arcs.find(v as usize, u).expect("an edge goes both ways")];
            }
            share.to_f64() / divisor
        };
        let len = graph.edge_count as usize;
        Ok(EdgeBetweenness {
            u: Column::collect(run.context, len, edges.clone().map(|(u, ..)| u))?,
            v: Column::collect(run.context, len, edges.clone().map(|(_, v, _)| v))?,
            betweenness: Column::collect(run.context, len, edges.map(score))?,
        })
    }
}

impl Command for Betweenness {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let open = if self.per_edge { ScoreList::of_edges } else { ScoreList::of_vertices };
        let list = open(job, "betweenness", &[Heading::score("betweenness")])?;
        let graph = job.graph()?;
        let edges = self.per_edge.then(|| job.ask(&self.query().per_edge(), &graph)).transpose()?;
        let (scored, scores) = match &edges {
            Some(edges) => (Scored::Edges([&edges.u, &edges.v]), edges.betweenness.clone()),
            None => (Scored::Vertices, job.ask(&self.query(), &graph)?),
        };
        list.finish(job, (&graph, scored), |row| Figure::Real(scores[row]), |row| [Number::Score(scores[row])])
    }
}
