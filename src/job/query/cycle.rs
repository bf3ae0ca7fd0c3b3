//! Which cycles of one length are heaviest, or lightest?

use crate::data::diagnostic::{bad_option, option, text};
use crate::data::{Error, Result, Solution};
use crate::io::Sums;
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::checks::{check_error, check_top};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, needs_of_search};
use crate::subgraph::ColoringScheme;
use crate::subgraph::cycles::{self, MAX_LENGTH};
use crate::triangle::Objective;

question! {
    /// The heaviest or lightest simple cycles of one length, best first.
    ///
    /// ```
    /// # use trigon::{Graph, query::BestCycles};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let edges = [("n", "e", 1), ("e", "s", 2), ("s", "w", 3), ("w", "n", 4), ("n", "s", 9)];
    /// let graph = Graph::from_edges(&engine, edges, &Default::default())?;
    ///
    /// let tours = graph.ask(&BestCycles::default().length(4))?;
    /// assert_eq!(tours[0].vertices, ["n", "e", "s", "w"]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query BestCycles {
        /// The number of vertices.
        length: usize = 3,
        /// Whether the lightest are the best.
        lightest: bool,
        /// How many to find.
        top: usize = 1,
        /// For colour coding: the chance of missing the best.
        error: f64 = 1e-9,
        /// For colour coding: uses a family of colourings that misses none.
        deterministic: bool,
    }

    /// The heaviest or lightest simple cycles of one length.
    problem Cycle {}
}

impl BestCycles {
    fn scheme(&self) -> Result<ColoringScheme> {
        if self.deterministic {
            return Ok(ColoringScheme::Deterministic);
        }
        check_error(self.error)?;
        Ok(ColoringScheme::Random { error: self.error })
    }

    fn length_out_of_range(&self) -> Error {
        let problem = text![option("length").set(self.length), " is out of range"];
        bad_option(problem, format!("give 3 to {MAX_LENGTH}, or 2 in a directed graph")).into()
    }
}

impl Query for BestCycles {
    type Subject = Graph;
    type Answer = Vec<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Vec<Solution>> {
        let Self { length, lightest, top, .. } = *self;
        check_top(top)?;
        let scheme = self.scheme()?;
        if !(2..=MAX_LENGTH).contains(&length) {
            return Err(self.length_out_of_range());
        }
        let sums = Sums::Copy { vertices: length as u64, edges: length as u64 };
        let graph = &graph.prepare(context, needs_of_search(sums, lightest, None))?;
        if length == 2 && !graph.directed {
            return Err(self.length_out_of_range());
        }

        let found = cycles::best(context, Objective { graph, lightest }, length, top, method, scheme)?;
        let weigh = graph.cycle_weigher();
        let solution = |mut cycle: Vec<u32>| {
            graph.normalise(&mut cycle);
            graph.solution(&cycle, graph.weight(weigh(&cycle)))
        };
        Ok(found.into_iter().map(solution).collect())
    }
}

impl Command for Cycle {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.list_solutions(self.length.min(MAX_LENGTH))?;
        let graph = job.graph()?;
        let best = job.ask(&self.query(), &graph)?;
        Ok(Answer::cycles(best, graph.is_directed(), "no cycle of that length"))
    }
}
