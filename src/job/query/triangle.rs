//! Which triangles are heaviest, or lightest?

use std::sync::Arc;

use super::modes::{Listing, PerEdge};
use super::triangle_lists::{EdgeTriangles, TriangleList, none_found, solutions};
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::graph::WeightedGraph;
use crate::data::{Interval, Result, Solution};
use crate::io::write::{Finished, ListWriter};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::between::Between;
use crate::job::checks::check_top;
use crate::job::columns::check_list_fits;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, TRIANGLE, needs_of_search};
use crate::load::gather;
use crate::runtime::Context;
use crate::triangle::{Best, Cycle, Objective, RangeQuery, Score};

question! {
    /// The heaviest or lightest triangles, best first.
    ///
    /// ```
    /// # use trigon::{Graph, query::BestTriangles};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let edges = [("a", "b", 1), ("b", "c", 2), ("c", "a", 4), ("b", "d", 1), ("c", "d", 1)];
    /// let graph = Graph::from_edges(&engine, edges, &Default::default())?;
    ///
    /// let lightest = graph.ask(&BestTriangles::default().lightest(true))?;
    /// assert_eq!(lightest[0].vertices, ["b", "c", "d"]);
    ///
    /// let heaviest_on_each_edge = graph.ask(&BestTriangles::default().per_edge())?;
    /// assert_eq!(heaviest_on_each_edge.weight.to_f64(), [7.0, 7.0, 7.0, 4.0, 4.0]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query BestTriangles {
        /// Whether the lightest are the best.
        lightest: bool,
        /// How many to find.
        top: usize = 1,
        /// How vertex weights combine.
        score: Score,
        /// Only triangles that weigh within this count.
        between: Option<Between>,
    }

    /// The heaviest or lightest triangles. With `between`, an output and no `top`, lists all in the range instead.
    problem Triangle {
        /// Writes the best triangle through each edge to the output instead.
        all_pairs: bool,
    }
}

impl BestTriangles {
    /// Asks instead for the best triangle through each edge.
    pub fn per_edge(self) -> PerEdge<Self> {
        PerEdge(self)
    }

    /// Asks instead for every triangle, or for every one within `between`.
    pub fn list(self) -> Listing<Self> {
        Listing(self)
    }

    fn prepare(&self, graph: &Graph, context: &Context<'_>) -> Result<(Arc<WeightedGraph>, Option<Interval>)> {
        let between = self.between.as_ref();
        graph.prepare_with_range(context, needs_of_search(TRIANGLE, self.lightest, between), between)
    }

    fn search<'a>(&self, graph: &'a WeightedGraph, range: Option<Interval>) -> Best<'a> {
        Best { objective: Objective { graph, lightest: self.lightest }, score: self.score, range }
    }

    fn refuse_top(&self) -> Result<()> {
        check_top(self.top)?;
        if self.top == 1 {
            return Ok(());
        }
        let problem = text![option("top"), " is for the best few, and a list has every row"];
        Err(bad_option(problem, text!["leave out one of ", option("top"), " and ", option("output")]).into())
    }
}

impl Query for BestTriangles {
    type Subject = Graph;
    type Answer = Vec<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Vec<Solution>> {
        check_top(self.top)?;
        let (graph, range) = self.prepare(graph, context)?;
        let best = self.search(&graph, range).overall(context, self.top, method)?;
        solutions(context, &graph, best, self.score)
    }
}

impl Query for PerEdge<BestTriangles> {
    type Subject = Graph;
    type Answer = EdgeTriangles;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<EdgeTriangles> {
        let Self(query) = self;
        query.refuse_top()?;
        let (graph, range) = query.prepare(graph, context)?;
        let table = query.search(&graph, range).through_each_edge(context, method)?;
        EdgeTriangles::new(context, &graph, table, query.score)
    }
}

impl Listing<BestTriangles> {
    fn prepare(&self, graph: &Graph, context: &Context<'_>) -> Result<(Arc<WeightedGraph>, Option<Interval>)> {
        self.0.refuse_top()?;
        let (graph, range) = self.0.prepare(graph, context)?;
        self.0.search(&graph, range).check_score()?;
        Ok((graph, range))
    }

    /// Streams the triangles to a file, and returns how many there were too.
    fn write(&self, graph: &Graph, Run { context, method }: Run<'_>, list: ListWriter) -> Result<(u64, Finished)> {
        let (graph, range) = self.prepare(graph, context)?;
        RangeQuery { context, graph: &graph, range }.write(method, list)
    }
}

impl Query for Listing<BestTriangles> {
    type Subject = Graph;
    type Answer = TriangleList;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<TriangleList> {
        let (graph, range) = self.prepare(graph, context)?;
        let mut cycles = Vec::new();
        let check_room = |rows| check_list_fits(context, rows, size_of::<Cycle>());
        RangeQuery { context, graph: &graph, range }.list(method, check_room, |cycle| cycles.push(cycle))?;
        gather(context, &graph)?;
        TriangleList::new(context, &graph, &cycles, self.0.score)
    }
}

impl Command for Triangle {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        if self.all_pairs {
            let list =
                job.open_list(job.required_output(option("all_pairs"), "best.csv")?, EdgeTriangles::headings())?;
            let graph = job.graph()?;
            let best = job.ask(&self.query().per_edge(), &graph)?;
            job.written = Some(job.finish_list(list, |list| best.write(graph.vertex_names(), list))?);
            return Ok(Answer::counting(best.u.len() as u64, "edge is in a triangle", "edges are in a triangle"));
        }
        if let (Some(_), Some(output)) = (&self.between, job.output)
            && self.top == 1
        {
            let list = job.open_list(output, TriangleList::headings())?;
            let (count, written) = self.query().list().write(&job.graph()?, job.run, list)?;
            job.written = Some(written);
            return Ok(Answer::counting(count, "triangle", "triangles"));
        }

        job.list_solutions(3)?;
        let graph = job.graph()?;
        let best = job.ask(&self.query(), &graph)?;
        Ok(Answer::cycles(best, graph.is_directed(), none_found(self.between.as_ref())))
    }
}
