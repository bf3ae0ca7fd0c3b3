//! How often are a vertex's neighbours joined to each other?

use crate::data::{Repeats, Result};
use crate::io::write::{Heading, Number};
use crate::io::{Needs, Sums};
use crate::job::answer::{Answer, Figure};
use crate::job::ask::{Query, Run};
use crate::job::columns::Column;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::Graph;
use crate::job::scores::{ScoreList, Scored};
use crate::triangle::clustering::{self, Weighting};

/// The sums have integers of their own, wider than any weight.
const STRENGTHS: Needs = Needs::weights(Sums::Edges(1), Some(Repeats::Max));

question! {
    /// The clustering coefficient of each vertex. In a directed graph it is Fagiolo's, in which arcs make a triangle
    /// whichever way they point.
    ///
    /// ```
    /// # use trigon::{Graph, query::ClusteringCoefficients};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1), (1, 2), (2, 0), (2, 3)], &Default::default())?;
    ///
    /// let scores = graph.ask(&ClusteringCoefficients::default())?;
    /// assert_eq!(*scores.clustering, [1.0, 1.0, 1.0 / 3.0, 0.0]);
    /// assert_eq!(scores.transitivity, 0.6);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query ClusteringCoefficients {
        /// How weights count. By default they don't.
        weighted: Option<Weighting>,
    }

    /// The average clustering, the transitivity and the most clustered vertices. Any output gets every vertex's.
    problem Clustering {}
}

/// Each column has a row for each vertex.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClusteringScores {
    /// The mean of the coefficients.
    pub average: f64,
    /// The triangles at all the vertices, over those that could be there. Weights never count in it.
    pub transitivity: f64,
    /// The triangles at the vertex.
    pub triangles: Column<u64>,
    /// Its coefficient, which is 0 if it has under two neighbours.
    pub clustering: Column<f64>,
}

impl Query for ClusteringCoefficients {
    type Subject = Graph;
    type Answer = ClusteringScores;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<ClusteringScores> {
        let graph =
            graph.prepare_anywhere(context, if self.weighted.is_some() { STRENGTHS } else { Needs::STRUCTURE })?;
        let found = clustering::find(context, &graph, self.weighted, method)?;
        let sum = |counts: &[u64]| counts.iter().copied().map(u128::from).sum::<u128>() as f64;
        Ok(ClusteringScores {
            average: found.coefficients.iter().sum::<f64>() / graph.len().max(1) as f64,
            transitivity: sum(&found.triangles) / sum(&found.possible).max(1.0),
            triangles: Column::new(found.triangles),
            clustering: Column::new(found.coefficients),
        })
    }
}

impl Command for Clustering {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let list =
            ScoreList::of_vertices(job, "clustering", &[Heading::count("triangles"), Heading::score("clustering")])?;
        let graph = job.graph()?;
        let ClusteringScores { average, transitivity, triangles, clustering } = job.ask(&self.query(), &graph)?;

        let numbers = |row: usize| [Number::Count(triangles[row]), Number::Score(clustering[row])];
        let answer = list.finish(job, (&graph, Scored::Vertices), |row| Figure::Real(clustering[row]), numbers)?;
        Ok(answer
            .with_figure("average_clustering", Figure::Real(average))
            .with_figure("transitivity", Figure::Real(transitivity)))
    }
}
