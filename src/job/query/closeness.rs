//! Which vertices are nearest to all the others, and how far apart are two on average?

use crate::data::Result;
use crate::distance::apsp::ApspQuery;
use crate::distance::closeness::{self, Reach};
use crate::io::write::{Heading, Number};
use crate::job::answer::{Answer, Figure};
use crate::job::ask::{Query, Run};
use crate::job::columns::{Column, WeightColumn};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, PATHS, needs_of_lengths};
use crate::job::scores::{ScoreList, Scored};

question! {
    /// The closeness of each vertex, by the distances from it, and the mean distance.
    ///
    /// ```
    /// # use trigon::{Graph, query::ClosenessCentrality};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let line = Graph::from_edges(&engine, [("west", "hub", 1), ("hub", "east", 3)], &Default::default())?;
    ///
    /// let scores = line.ask(&ClosenessCentrality::default())?;
    /// assert_eq!(scores.closeness[1], 0.5);
    /// assert_eq!(scores.mean_distance, Some(8.0 / 3.0));
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query ClosenessCentrality {}

    /// The mean distance, and the vertices of highest closeness. Any output gets every vertex's.
    problem Closeness {}
}

/// Each column has a row for each vertex.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClosenessScores {
    /// Over the ordered pairs that have a path, if any has.
    pub mean_distance: Option<f64>,
    /// How many others the vertex reaches.
    pub reached: Column<u64>,
    /// The sum of its distances to them.
    pub total: WeightColumn,
    /// reached² / (total × (n − 1)), as Wasserman and Faust scale it. It is 0 unless the total is above 0.
    pub closeness: Column<f64>,
    /// The sum of 1/d over its distances above 0.
    pub harmonic: Column<f64>,
}

impl Query for ClosenessCentrality {
    type Subject = Graph;
    type Answer = ClosenessScores;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<ClosenessScores> {
        let predecessors = false;
        ApspQuery::check(method, predecessors)?;
        let graph = &graph.prepare(context, needs_of_lengths(PATHS))?;
        let reaches = closeness::of_each_vertex(context, graph, method)?;

        let (n, scale) = (graph.len(), graph.scale);
        let closeness = |&Reach { vertices, total, .. }: &Reach| match total {
            ..=0 => 0.0,
            _ => (vertices as f64).powi(2) / (scale.value_of(total as f64) * (n - 1) as f64),
        };
        let pairs: u64 = reaches.iter().map(|reach| reach.vertices).sum();
        let total: i128 = reaches.iter().map(|reach| reach.total).sum();
        Ok(ClosenessScores {
            mean_distance: (pairs > 0).then(|| scale.value_of(total as f64) / pairs as f64),
            reached: Column::collect(context, n, reaches.iter().map(|reach| reach.vertices))?,
            total: WeightColumn::of_scores(context, n, reaches.iter().map(|reach| reach.total.into()), scale)?,
            closeness: Column::collect(context, n, reaches.iter().map(closeness))?,
            harmonic: Column::collect(context, n, reaches.iter().map(|reach| scale.units_in(reach.harmonic)))?,
        })
    }
}

impl Command for Closeness {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let columns = [
            Heading::count("reached"),
            Heading::weight("total"),
            Heading::score("closeness"),
            Heading::score("harmonic"),
        ];
        let list = ScoreList::of_vertices(job, "closeness", &columns)?;
        let graph = job.graph()?;
        let ClosenessScores { mean_distance, reached, total, closeness, harmonic } = job.ask(&self.query(), &graph)?;

        let numbers = |row: usize| {
            [
                Number::Count(reached[row]),
                Number::Weight(total.at(row)),
                Number::Score(closeness[row]),
                Number::Score(harmonic[row]),
            ]
        };
        let answer = list.finish(job, (&graph, Scored::Vertices), |row| Figure::Real(closeness[row]), numbers)?;
        Ok(answer.with_figure("mean_distance", mean_distance.map_or(Figure::Undefined, Figure::Real)))
    }
}
