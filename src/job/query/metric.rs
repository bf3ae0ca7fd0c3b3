//! Do these distances obey the triangle inequality?

use crate::data::weight::{Rounding, Scale};
use crate::data::{Result, Solution};
use crate::distance::metric;
use crate::io::Sums;
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::checks::{check_top, units};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, needs_of_lengths};

question! {
    /// The pairs whose distance exceeds a way round by a third vertex.
    ///
    /// ```
    /// # use trigon::{Graph, query::MetricViolations};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let fares = [("OSL", "LIS", 300), ("OSL", "FRA", 120), ("FRA", "LIS", 90)];
    /// let graph = Graph::from_edges(&engine, fares, &Default::default())?;
    ///
    /// let violations = graph.ask(&MetricViolations::default())?;
    /// assert_eq!(violations.worst[0].vertices, ["OSL", "FRA", "LIS"]);
    /// assert_eq!(violations.worst[0].weight.to_f64(), 90.0);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query MetricViolations {
        /// How many of the worst to give.
        top: usize = 1,
        /// An excess up to this is no fault. It is text, so that it stays exact.
        tolerance: Option<String>,
    }

    /// The pairs whose distance exceeds a way round by a third vertex.
    problem Metric {}
}

/// The pairs that break the triangle inequality.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violations {
    /// How many there are.
    pub count: u64,
    /// The worst first, each as the vertices from, via and to, with the excess for its weight.
    pub worst: Vec<Solution>,
}

impl Query for MetricViolations {
    type Subject = Graph;
    type Answer = Violations;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Violations> {
        check_top(self.top)?;
        let tolerance_in = |scale| units("tolerance", self.tolerance.as_deref().unwrap_or("0"), scale, Rounding::Down);
        tolerance_in(Scale::WHOLE)?; // A mistyped number is refused before a large file is read.
        let graph = graph.prepare(context, needs_of_lengths(Sums::Edges(3)))?;

        let faults = metric::check(context, &graph, tolerance_in(graph.scale)?, self.top, method)?;
        let worst = faults.worst.into_iter().map(|(way, excess)| graph.solution(&way, graph.weight(excess)));
        Ok(Violations { count: faults.count, worst: worst.collect() })
    }
}

impl Command for Metric {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.list_solutions(3)?;
        let Violations { count, worst } = job.ask(&self.query(), &job.graph()?)?;
        let counted =
            Answer::counting(count, "pair breaks the triangle inequality", "pairs break the triangle inequality");
        Ok(Answer { results: Some(worst), ..counted }.headed("excess", "from, via, to"))
    }
}
