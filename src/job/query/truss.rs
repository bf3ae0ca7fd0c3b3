//! How tightly knit is the group that each edge is in?

use crate::data::Result;
use crate::data::diagnostic::{bad_option, option, text};
use crate::io::Needs;
use crate::io::write::{Heading, Number};
use crate::job::answer::{Answer, Figure};
use crate::job::ask::{Query, Run};
use crate::job::columns::Column;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::Graph;
use crate::job::scores::{ScoreList, Scored};
use crate::triangle::truss;

question! {
    /// For each edge, the largest k for which it is in a subgraph with k − 2 triangles on every edge.
    ///
    /// ```
    /// # use trigon::{Graph, query::TrussNumbers};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1), (1, 2), (2, 0), (2, 3)], &Default::default())?;
    ///
    /// assert_eq!(*graph.ask(&TrussNumbers::default())?.truss, [3, 3, 3, 2]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query TrussNumbers {}

    /// The largest truss number, and some edges that have the highest. Any output gets every edge's.
    problem Truss {}
}

/// The truss number of every edge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeTrusses {
    /// The edge's first end.
    pub u: Column<u32>,
    /// Its second end.
    pub v: Column<u32>,
    /// Its truss number.
    pub truss: Column<u32>,
}

impl Query for TrussNumbers {
    type Subject = Graph;
    type Answer = EdgeTrusses;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<EdgeTrusses> {
        let graph = &graph.prepare(context, Needs::STRUCTURE)?;
        if graph.directed {
            let problem = "trusses are found in undirected graphs, and this one is directed";
            return Err(bad_option(problem, text!["add ", option("directed").off()]).into());
        }
        let mut table = truss::of_each_edge(context, graph, method)?;
        let len = table.len();
        let rows = table.sorted();
        Ok(EdgeTrusses {
            u: Column::collect(context, len, rows.clone().map(|row| row.ends[0]))?,
            v: Column::collect(context, len, rows.clone().map(|row| row.ends[1]))?,
            truss: Column::collect(context, len, rows.map(|row| row.value))?,
        })
    }
}

impl Command for Truss {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let list = ScoreList::of_edges(job, "truss", &[Heading::count("truss")])?;
        let graph = job.graph()?;
        let EdgeTrusses { u, v, truss } = job.ask(&self.query(), &graph)?;

        let score = |row: usize| Figure::Count(truss[row].into());
        let answer =
            list.finish(job, (&graph, Scored::Edges([&u, &v])), score, |row| [Number::Count(truss[row].into())])?;
        Ok(answer.with_figure("max_truss", Figure::Count(truss.iter().copied().max().unwrap_or(0).into())))
    }
}
