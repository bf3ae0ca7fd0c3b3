//! Is there a copy of a pattern whose edges all differ in colour, or all agree?

use super::pattern::{Pattern, read_pattern};
use crate::data::diagnostic::bad_data;
use crate::data::weight::Scale;
use crate::data::{Result, Solution, Weight};
use crate::io::{Needs, Values};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::checks::{check_error, check_undirected};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::Graph;
use crate::subgraph::{ColorRule, colored};

question! {
    /// A copy of a pattern whose edges have all different colours. Its weight is the number of its edges.
    ///
    /// The colours are a column of the graph's file, or the weights of edges that were given in memory.
    ///
    /// ```
    /// # use trigon::{Graph, query::ColoredSubgraph};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1, 7), (1, 2, 8), (2, 0, 9)], &Default::default())?;
    ///
    /// let rainbow = ColoredSubgraph::default().pattern("K3");
    /// assert!(graph.ask(&rainbow)?.is_some());
    /// assert!(graph.ask(&rainbow.monochromatic(true))?.is_none());
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query ColoredSubgraph {
        /// What to look for.
        pattern: Option<Pattern>,
        /// All the same colour instead.
        monochromatic: bool,
        /// For a rainbow by matrix products: the chance of missing one.
        error: f64 = 1e-9,
    }

    /// A copy of a pattern whose edges have all different colours.
    problem Colored {}
}

impl Query for ColoredSubgraph {
    type Subject = Graph;
    type Answer = Option<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Option<Solution>> {
        let pattern = &read_pattern(context, self.pattern.as_ref())?;
        check_error(self.error)?;
        let graph = &graph.prepare(context, Needs { values: Values::Colors, ..Needs::STRUCTURE })?;
        check_undirected(graph)?;
        if !graph.has_edge_weights() {
            return Err(bad_data("the edges have no colours", "give an edge list with a column of them").into());
        }

        let rule = if self.monochromatic { ColorRule::Monochromatic } else { ColorRule::Rainbow };
        let found = colored::find(context, graph, pattern, rule, self.error, method)?;
        let edges = Weight::new(pattern.edges().count() as u64, Scale::WHOLE);
        Ok(found.map(|copy| graph.solution(&copy, edges)))
    }
}

impl Command for Colored {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.list_solutions(2)?;
        let found = job.ask(&self.query(), &job.graph()?)?;
        Ok(Answer::sets(found, "no such copy").headed("edges", "vertices"))
    }
}
