//! What does a random triangle look like?

use super::triangle_lists::{none_found, solutions};
use crate::data::{Result, Solution};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::between::Between;
use crate::job::checks::{MAX_RESULTS, check_count};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, TRIANGLE, needs_without_order};
use crate::triangle::{RangeQuery, Score};

question! {
    /// Triangles drawn independently and uniformly. [`RunOptions::seed`](crate::RunOptions::seed) picks the draws.
    ///
    /// ```
    /// # use trigon::{Graph, query::SampleTriangles};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1), (1, 2), (2, 0), (1, 3), (2, 3)], &Default::default())?;
    ///
    /// let drawn = graph.ask(&SampleTriangles::default().draws(100))?;
    /// assert!(drawn.iter().any(|triangle| triangle.vertices == ["0", "1", "2"]));
    /// assert!(drawn.iter().any(|triangle| triangle.vertices == ["1", "2", "3"]));
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query SampleTriangles {
        /// How many to draw.
        draws: usize = 1,
        /// Only triangles that weigh within this count.
        between: Option<Between>,
    }

    /// Triangles drawn independently and uniformly.
    problem Sample {}
}

impl Query for SampleTriangles {
    type Subject = Graph;
    type Answer = Vec<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Vec<Solution>> {
        check_count("draws", self.draws, MAX_RESULTS)?;
        let between = self.between.as_ref();
        let (graph, range) = graph.prepare_with_range(context, needs_without_order(TRIANGLE, between), between)?;
        let drawn = RangeQuery { context, graph: &graph, range }.sample(self.draws, method)?;
        solutions(context, &graph, drawn, Score::Sum)
    }
}

impl Command for Sample {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.list_solutions(3)?;
        let graph = job.graph()?;
        let drawn = job.ask(&self.query(), &graph)?;
        Ok(Answer::cycles(drawn, graph.is_directed(), none_found(self.between.as_ref())))
    }
}
