//! Which copies of a small pattern are heaviest, or lightest?

use super::densest::DensestSubgraphs;
use super::modes::PerPair;
use super::pattern::{Pattern, read_pattern};
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::graph::{Names, Repeats, WeightedGraph};
use crate::data::{Result, Solution};
use crate::io::write::{Heading, ListTarget, ListWriter, Number};
use crate::io::{Needs, Sums, VertexWeights, Weights};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::between::Between;
use crate::job::checks::{check_exclusive, check_top, check_undirected};
use crate::job::columns::{Column, WeightColumn};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, needs_of_search};
use crate::load::gather;
use crate::runtime::Context;
use crate::subgraph::pattern::PatternGraph;
use crate::subgraph::{CopyQuery, copies};
use crate::triangle::Objective;

question! {
    /// The heaviest or lightest copies of a pattern, best first. Their vertices are in the order of the pattern's.
    ///
    /// ```
    /// # use trigon::{Graph, query::BestSubgraphs};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1, 1), (1, 2, 5), (2, 3, 7)], &Default::default())?;
    ///
    /// let paths = graph.ask(&BestSubgraphs::default().pattern("P3").top(2))?;
    /// assert_eq!(paths[0].weight.to_f64(), 12.0);
    /// assert_eq!(paths[1].weight.to_f64(), 6.0);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query BestSubgraphs {
        /// What to look for.
        pattern: Option<Pattern>,
        /// Whether a copy may have no other edges among its vertices.
        induced: bool,
        /// Whether the lightest are the best.
        lightest: bool,
        /// How many to find.
        top: usize = 1,
        /// Gives one copy that weighs within this instead.
        between: Option<Between>,
    }

    /// The heaviest or lightest copies of a pattern.
    problem Subgraph {
        /// Writes the best copy for each two vertices to the output instead.
        all_pairs: bool,
        /// In place of a pattern: finds this many vertices with the most edge weight among them.
        densest: Option<usize>,
        /// Counts the most edges that touch one copy of a clique instead.
        edge_cover: bool,
    }
}

/// The copy of a clique that the most edges touch, with their number for its weight. [`BestSubgraphs::edge_cover`]
/// makes it.
#[derive(Clone, Debug)]
pub struct EdgeCover(BestSubgraphs);

/// The best copy for each two vertices that share one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PairCopies {
    /// One of the two.
    pub u: Column<u32>,
    /// The other.
    pub v: Column<u32>,
    /// The copy's weight.
    pub weight: WeightColumn,
    /// The copy's vertices: a column for each vertex of the pattern.
    pub copy: Vec<Column<u32>>,
}

impl BestSubgraphs {
    /// Asks instead for the best copy that holds each two vertices.
    pub fn per_pair(self) -> PerPair<Self> {
        PerPair(self)
    }

    /// Asks instead for the copy of a clique that the most edges touch, or the fewest.
    pub fn edge_cover(self) -> EdgeCover {
        EdgeCover(self)
    }

    fn copies<'a>(
        &self,
        context: &'a Context<'a>,
        graph: &'a WeightedGraph,
        pattern: &'a PatternGraph,
    ) -> CopyQuery<'a> {
        CopyQuery { context, objective: Objective { graph, lightest: self.lightest }, pattern, induced: self.induced }
    }

    fn asks_top(&self) -> (&'static str, bool) {
        ("top", self.top > 1)
    }

    fn asks_between(&self) -> (&'static str, bool) {
        ("between", self.between.is_some())
    }
}

fn sums_of(pattern: &PatternGraph) -> Sums {
    Sums::Copy { vertices: pattern.len() as u64, edges: pattern.edges().count() as u64 }
}

impl Query for BestSubgraphs {
    type Subject = Graph;
    type Answer = Vec<Solution>;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Vec<Solution>> {
        check_top(self.top)?;
        check_exclusive(&[self.asks_between(), self.asks_top()])?;
        let pattern = read_pattern(context, self.pattern.as_ref())?;
        let needs = needs_of_search(sums_of(&pattern), self.lightest, self.between.as_ref());
        let (graph, range) = graph.prepare_with_range(context, needs, self.between.as_ref())?;
        gather(context, &graph)?;
        check_undirected(&graph)?;

        let wanted = self.copies(context, &graph, &pattern);
        let found = match range {
            Some(range) => Vec::from_iter(copies::any_within(wanted, range, method)?),
            None => copies::best(wanted, self.top, method)?,
        };
        let weigh = wanted.weigher();
        let solution = |mut copy: Vec<u32>| {
            if pattern.is_clique() {
                copy.sort_unstable();
            }
            graph.solution(&copy, graph.weight(weigh(&copy)))
        };
        Ok(found.into_iter().map(solution).collect())
    }
}

impl Query for PerPair<BestSubgraphs> {
    type Subject = Graph;
    type Answer = PairCopies;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<PairCopies> {
        let Self(query) = self;
        check_top(query.top)?;
        check_exclusive(&[("all_pairs", true), query.asks_top()])?;
        let pattern = read_pattern(context, query.pattern.as_ref())?;
        let needs = needs_of_search(sums_of(&pattern), query.lightest, query.between.as_ref());
        let (graph, range) = graph.prepare_with_range(context, needs, query.between.as_ref())?;
        gather(context, &graph)?;
        check_undirected(&graph)?;

        let wanted = query.copies(context, &graph, &pattern);
        let best = copies::best_by_pair(wanted, range, method)?;
        let weigh = wanted.weigher();
        let copies = || best.values().map(|copy| &copy.vertices);
        let end = |index: usize| Column::collect(context, best.len(), best.keys().map(|pair| pair[index]));
        let place = |index: usize| Column::collect(context, best.len(), copies().map(|copy| copy[index]));
        let sums = Column::collect(context, best.len(), copies().map(|copy| weigh(copy)))?;
        Ok(PairCopies {
            u: end(0)?,
            v: end(1)?,
            weight: WeightColumn::of_sums(sums, graph.scale),
            copy: (0..pattern.len()).map(place).collect::<Result<_>>()?,
        })
    }
}

impl Query for EdgeCover {
    type Subject = Graph;
    type Answer = Option<Solution>;

    /// The edges that touch a clique are its degrees less its own edges, so this is the heaviest clique by degree.
    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Option<Solution>> {
        let Self(query) = self;
        check_top(query.top)?;
        check_exclusive(&[("edge_cover", true), query.asks_between(), query.asks_top()])?;
        let pattern = read_pattern(context, query.pattern.as_ref())?;
        let options = graph.cache.options();
        if !pattern.is_clique() || options.vertex_weights.is_some() {
            let example = option("pattern").set("K4");
            let problem = text![
                option("edge_cover"),
                " takes a clique, such as ",
                example,
                ", and no ",
                option("vertex_weights")
            ];
            return Err(bad_option(problem, "correct it").into());
        }

        let by_degree = options.clone().vertex_weights(VertexWeights::Degree).weights(Weights::Vertex);
        let needs = Needs::weights(sums_of(&pattern), Some(Repeats::First));
        let graph = &graph.cache.build(context, &by_degree, needs)?.graph;
        check_undirected(graph)?;
        let cliques = CopyQuery { induced: false, ..query.copies(context, graph, &pattern) };
        let Some(clique) = copies::best(cliques, 1, method)?.pop() else { return Ok(None) };
        let touching = cliques.weigher()(&clique) - pattern.edges().count() as i64;
        Ok(Some(graph.solution(&clique, graph.weight(touching))))
    }
}

impl Command for Subgraph {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let densest = ("densest", self.densest.is_some());
        check_exclusive(&[densest, ("edge_cover", self.edge_cover), ("all_pairs", self.all_pairs)])?;
        let graph = job.graph()?;
        if self.all_pairs {
            let target = ListTarget::open(job.run.context, job.required_output(option("all_pairs"), "best.csv")?)?;
            let best = job.ask(&self.query().per_pair(), &graph)?;
            let list = start_pair_list(target, best.copy.len())?;
            job.written = Some(job.finish_list(list, |list| write_pairs(&best, graph.vertex_names(), list))?);
            return Ok(Answer::counting(best.u.len() as u64, "pair shares a copy", "pairs share a copy"));
        }

        job.list_solutions(2)?;
        if let Some(size) = self.densest {
            check_exclusive(&[densest, self.query().asks_between()])?;
            check_exclusive(&[densest, ("pattern", self.pattern.is_some()), ("induced", self.induced)])?;
            let sets = job.ask(&DensestSubgraphs { size, lightest: self.lightest, top: self.top }, &graph)?;
            return Ok(Answer::sets(sets, "the graph has too few vertices"));
        }
        if self.edge_cover {
            let clique = job.ask(&self.query().edge_cover(), &graph)?;
            let touching = clique.as_ref().map_or(0, |clique| clique.weight.to_f64() as u64);
            let counted = Answer::counting(touching, "edge touches the copy", "edges touch the copy");
            return Ok(Answer { results: Some(Vec::from_iter(clique)), ..counted }.headed("edges", "vertices"));
        }
        let none = if self.between.is_some() { "no copy in that range" } else { "no copy" };
        Ok(Answer::sets(job.ask(&self.query(), &graph)?, none))
    }
}

fn start_pair_list(target: ListTarget, pattern_size: usize) -> Result<ListWriter> {
    let mut headings = vec![Heading::name("u"), Heading::name("v"), Heading::weight("weight")];
    headings.extend((1..=pattern_size).map(|place| Heading::name(&format!("vertex{place}"))));
    ListWriter::new(target, headings)
}

fn write_pairs(best: &PairCopies, names: &Names, list: &mut ListWriter) -> Result<()> {
    for row in 0..best.u.len() {
        list.cells([names.get(best.u[row]), names.get(best.v[row])], [Number::Weight(best.weight.at(row))]);
        list.row(best.copy.iter().map(|place| names.get(place[row])), [])?;
    }
    Ok(())
}
