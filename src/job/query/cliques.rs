//! How many cliques of one size are there?

use super::pattern::{Pattern, read_pattern};
use crate::data::Result;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::options::options;
use crate::io::Needs;
use crate::job::answer::{Answer, Figure};
use crate::job::ask::{Query, Run};
use crate::job::checks::check_undirected;
use crate::job::command::RunningJob;
use crate::job::graph::Graph;
use crate::triangle::cliques;

options! {
    /// The number of cliques of one size, in an undirected graph. One that passes 128 bits is refused.
    ///
    /// ```
    /// # use trigon::{Graph, query::CountCliques};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let all_pairs = (0..6).flat_map(|u| (0..u).map(move |v| (u, v)));
    /// let graph = Graph::from_edges(&engine, all_pairs, &Default::default())?;
    ///
    /// assert_eq!(graph.ask(&CountCliques::default().size(4))?, 15);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    CountCliques {
        /// The number of vertices in each.
        size: usize = 3,
    }
}

impl Query for CountCliques {
    type Subject = Graph;
    type Answer = u128;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<u128> {
        if self.size < 2 {
            return Err(bad_option(text![option("size").set(self.size), " is too small"], "give 2 or more").into());
        }
        let graph = graph.prepare_anywhere(context, Needs::STRUCTURE)?;
        check_undirected(&graph)?;
        cliques::count(context, &graph, self.size, method)
    }
}

/// What a job answers when it is asked to count the copies of a pattern.
pub(super) fn count_copies(job: &RunningJob<'_>, pattern: &Pattern) -> Result<Answer> {
    job.refuse_output()?;
    let pattern = read_pattern(job.run.context, Some(pattern))?;
    if !pattern.is_clique() {
        return Err(
            bad_option("only cliques are counted", text!["give one, such as ", option("pattern").set("K4")]).into()
        );
    }
    let count = job.ask(&CountCliques::default().size(pattern.len()), &job.graph()?)?;
    Ok(match count.try_into() {
        Ok(count) => Answer::counting(count, "clique", "cliques"),
        Err(_) => Answer::default().with_figure("count", Figure::Count(count)),
    })
}
