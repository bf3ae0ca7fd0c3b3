//! Is there a triangle at all?

use super::triangle_lists::{none_found, solutions};
use crate::data::{Result, Solution};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::between::Between;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, TRIANGLE, needs_without_order};
use crate::triangle::{RangeQuery, Score};

question! {
    /// Any one triangle. The search stops at the first.
    ///
    /// ```
    /// # use trigon::{Between, Graph, query::AnyTriangle};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1, 5), (1, 2, 5), (2, 0, 5)], &Default::default())?;
    ///
    /// assert!(graph.ask(&AnyTriangle::default())?.is_some());
    /// assert!(graph.ask(&AnyTriangle::default().between(Between::new(0, 14)))?.is_none());
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query AnyTriangle {
        /// Only triangles that weigh within this count.
        between: Option<Between>,
    }

    /// Any one triangle.
    problem Detect {}
}

impl Query for AnyTriangle {
    type Subject = Graph;
    type Answer = Option<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Option<Solution>> {
        let between = self.between.as_ref();
        let (graph, range) = graph.prepare_with_range(context, needs_without_order(TRIANGLE, between), between)?;
        let found = RangeQuery { context, graph: &graph, range }.detect(method)?;
        Ok(solutions(context, &graph, found, Score::Sum)?.pop())
    }
}

impl Command for Detect {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.list_solutions(3)?;
        let graph = job.graph()?;
        let found = job.ask(&self.query(), &graph)?;
        Ok(Answer::cycles(found, graph.is_directed(), none_found(self.between.as_ref())))
    }
}
