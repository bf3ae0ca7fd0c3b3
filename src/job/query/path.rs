//! What is the shortest way from here to there?

use crate::data::diagnostic::{bad_option, option, text};
use crate::data::{Result, Solution};
use crate::distance::apsp::ApspQuery;
use crate::distance::path;
use crate::job::answer::{Answer, SolutionShape};
use crate::job::ask::{Query, Run};
use crate::job::checks::vertex_named;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, PATHS, needs_of_lengths};

question! {
    /// One shortest path between two vertices, if there is any.
    ///
    /// ```
    /// # use trigon::{Graph, query::Route};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let fares = [("OSL", "LIS", 300), ("OSL", "FRA", 120), ("FRA", "LIS", 90)];
    /// let graph = Graph::from_edges(&engine, fares, &Default::default())?;
    ///
    /// let route = graph.ask(&Route::default().source("OSL").target("LIS"))?.unwrap();
    /// assert_eq!(route.vertices, ["OSL", "FRA", "LIS"]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query Route {
        /// The name of the vertex at which it starts.
        source: Option<String>,
        /// The name of the vertex at which it ends.
        target: Option<String>,
    }

    /// One shortest path between two vertices.
    problem Path {}
}

impl Query for Route {
    type Subject = Graph;
    type Answer = Option<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Option<Solution>> {
        let (Some(source), Some(target)) = (&self.source, &self.target) else {
            return Err(
                bad_option("a path has two ends", text!["give ", option("source"), " and ", option("target")]).into()
            );
        };
        let predecessors = true;
        ApspQuery::check(method, predecessors)?;
        let graph = &graph.prepare(context, needs_of_lengths(PATHS))?;
        let ends = [vertex_named("source", source, graph)?, vertex_named("target", target, graph)?];
        let Some(stops) = path::find(context, graph, ends, method)? else { return Ok(None) };

        let length_of = graph.arc_weigher();
        let length: i64 = stops.windows(2).map(|arc| length_of(arc[0], arc[1])).sum();
        Ok(Some(graph.solution(&stops, graph.weight(length))))
    }
}

impl Command for Path {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.list_solutions(1)?;
        let found = job.ask(&self.query(), &job.graph()?)?;
        Ok(Answer::solutions(found, SolutionShape::Path, "no path").headed("length", "path"))
    }
}
