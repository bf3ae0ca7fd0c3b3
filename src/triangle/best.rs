//! The best triangles, overall and through each edge.

use super::crossover::{DENSE_FOR_BITS, DENSE_FOR_MIN_PLUS};
use super::edge_table::EdgeTable;
use super::heavy_light::{self, HeavyOutcome};
use super::key::Cycle;
use super::objective::Objective;
use super::scan::best::BestScan;
use super::scan::range_scan::RangeScan;
use super::score::Score;
use super::selection::Selection;
use super::{czumaj_lingas, dominance, high_low, min_plus, sampling, scan, threshold, witness};
use crate::data::diagnostic::{Text, bad_data, bad_option, option, text};
use crate::data::method::{Candidate, Cost};
use crate::data::{Interval, Method, Result, words};
use crate::load::gather;
use crate::runtime::Context;

/// On a dense graph, `auto` tries `heavy-light` on at most one edge in this many before it multiplies.
const TRIAL_RARITY: usize = 128;
/// No triangle costs this little, so a range that reaches it has no lower end in effect.
const BELOW_EVERY_COST: i64 = i64::MIN / 2;

/// What is asked of the best triangles.
#[derive(Clone, Copy)]
pub(crate) struct Best<'a> {
    pub objective: Objective<'a>,
    pub score: Score,
    /// Only triangles that weigh within this count.
    pub range: Option<Interval>,
}

/// The best of the whole graph.
impl Best<'_> {
    /// The best `top`, best first.
    pub fn overall(&self, context: &Context<'_>, top: usize, method: Method) -> Result<Vec<Cycle>> {
        self.check_score()?;
        let chosen = method.choose(self.describe(top), &self.methods_overall(top))?;
        let mut selection = Selection::cheapest(top, self.costs());

        // On most weights the best few edges settle it, for a small part of the product's cost.
        let auto_would_multiply = method == Method::Auto && chosen == Method::MinPlus;
        if auto_would_multiply && self.range.is_none() && self.weighs_only_edges() {
            let scan = self.best_scan(context)?;
            match heavy_light::search_heavy(context, &scan, selection, TRIAL_RARITY)? {
                HeavyOutcome::Settled(best) => {
                    context.using(Method::HeavyLight);
                    return Ok(scan.cycles(&best));
                }
                HeavyOutcome::Unsettled(narrowed) => selection = narrowed,
            }
        }

        context.using(chosen);
        self.require_memory(context, method)?;
        let takes_bands = matches!(chosen, Method::HeavyLight | Method::Scan) && self.score == Score::Sum;
        if !takes_bands {
            gather(context, self.objective.graph)?;
        }
        self.run_overall(context, chosen, selection)
    }

    fn methods_overall(&self, top: usize) -> [Candidate; 8] {
        let graph = self.objective.graph;
        let is_sum = self.score == Score::Sum;
        let is_one_by_vertices = graph.weighs_only_vertices() && top == 1 && self.range.is_none();
        let is_one_by_vertex_sum = is_one_by_vertices && is_sum;

        let bits_win = graph.density() >= DENSE_FOR_BITS;
        let min_plus_wins = is_sum && graph.density() >= DENSE_FOR_MIN_PLUS && !self.range_excludes_the_best();
        let heavy_light_wins = !min_plus_wins && !self.range_excludes_the_best();
        [
            Candidate::new(Method::CzumajLingas, Cost::fastest_if(bits_win)).only_if(is_one_by_vertex_sum),
            Candidate::new(Method::Threshold, Cost::Slower).only_if(is_one_by_vertex_sum),
            Candidate::new(Method::Sampling, Cost::Slower).only_if(is_one_by_vertex_sum),
            Candidate::new(Method::Witness, Cost::Slower).only_if(is_one_by_vertices),
            Candidate::new(Method::HighLow, Cost::Slower).only_if(is_one_by_vertex_sum),
            Candidate::new(Method::HeavyLight, Cost::fastest_if(heavy_light_wins)).only_if(self.weighs_only_edges()),
            Candidate::new(Method::MinPlus, Cost::fastest_if(min_plus_wins)).only_if(is_sum),
            Candidate::new(Method::Scan, Cost::Fastest),
        ]
    }

    fn run_overall(&self, context: &Context<'_>, method: Method, selection: Selection) -> Result<Vec<Cycle>> {
        let Self { objective, score, .. } = *self;
        let as_list = |best: Option<Cycle>| best.as_slice().to_vec();
        match method {
            Method::CzumajLingas => {
                czumaj_lingas::best(context, objective.graph, &objective.vertex_costs()).map(as_list)
            }
            Method::Threshold => threshold::best(context, objective).map(as_list),
            Method::Sampling => sampling::best(context, objective).map(as_list),
            Method::Witness => witness::best(context, objective, score).map(as_list),
            Method::HighLow => high_low::best(context, objective).map(as_list),
            Method::MinPlus => min_plus::search(context, objective, selection),
            _ if score != Score::Sum => scan::best_score::search(context, objective, score, selection.k),
            Method::HeavyLight => {
                let scan = self.best_scan(context)?;
                Ok(scan.cycles(&heavy_light::search(context, &scan, selection)?))
            }
            _ => {
                let scan = self.best_scan(context)?;
                Ok(scan.cycles(&scan.search(context, selection)?))
            }
        }
    }

    fn best_scan(&self, context: &Context<'_>) -> Result<BestScan> {
        BestScan::new(context, self.objective)
    }
}

/// The best through each edge.
impl Best<'_> {
    /// Each edge that is in a triangle, with the third vertex of its best. No score changes which vertex that is.
    pub fn through_each_edge(&self, context: &Context<'_>, method: Method) -> Result<EdgeTable> {
        self.check_score()?;
        let question = text![option("all_pairs"), " in ", self.describe(1)];
        let chosen = context.choose(method, question, &self.methods_through_each_edge())?;
        self.require_memory(context, method)?;

        gather(context, self.objective.graph)?;
        match chosen {
            Method::Witness => {
                // Asked for by name, it runs as the paper has it.
                let product_method = if method == Method::Witness { Method::Buckets } else { Method::Auto };
                witness::through_each_edge(context, self.objective, product_method)
            }
            Method::MinPlus => min_plus::through_each_edge(context, self.objective, self.costs()),
            Method::Scan => {
                scan::best_per_edge::search(&RangeScan::new(context, self.objective, Some(self.weights()))?)
            }
            other => other.lacks_a_driver(),
        }
    }

    fn methods_through_each_edge(&self) -> [Candidate; 3] {
        let graph = self.objective.graph;
        [
            Candidate::new(Method::Witness, Cost::fastest_if(graph.density() >= DENSE_FOR_BITS))
                .only_if(graph.weighs_only_vertices() && self.range.is_none()),
            Candidate::new(Method::MinPlus, Cost::fastest_if(graph.density() >= DENSE_FOR_MIN_PLUS))
                .only_if(self.score == Score::Sum && !self.range_excludes_the_best()),
            Candidate::new(Method::Scan, Cost::Fastest),
        ]
    }
}

/// What both share.
impl Best<'_> {
    fn weights(&self) -> Interval {
        self.range.unwrap_or(Interval::ALL)
    }

    fn costs(&self) -> Interval {
        self.objective.interval(self.weights())
    }

    fn weighs_only_edges(&self) -> bool {
        self.objective.graph.vertex_weights.is_none()
    }

    /// Whether a triangle can be too good for the range. Then a side's best triangle says little about the side.
    fn range_excludes_the_best(&self) -> bool {
        self.costs().low > BELOW_EVERY_COST
    }

    /// Refuses a score that does not go with the weights or with the range.
    pub fn check_score(&self) -> Result<()> {
        if self.score == Score::Sum {
            return Ok(());
        }
        let graph = self.objective.graph;
        let score = option("score").set(self.score);

        if !graph.weighs_only_vertices() {
            let cure = text!["add ", option("vertex_weights"), ", and leave out ", option("weights")];
            return Err(bad_option(text![score, " is of vertex weights alone"], cure).into());
        }
        if self.range.is_some() {
            let problem = text![option("between"), " is of the sum of the weights"];
            return Err(bad_option(problem, text!["leave out ", score]).into());
        }
        if self.score.degree() > 1
            && let Some(weights) = &graph.vertex_weights
            && let Some(vertex) = weights.iter().position(|&weight| weight < 0)
        {
            let name = words::quoted(&*graph.names.get(vertex as u32));
            let problem = text![score, " needs weights from 0 up, and vertex {name} has a negative one"];
            return Err(bad_data(problem, text!["shift them, or use ", option("score").set(Score::Sum)]).into());
        }
        Ok(())
    }

    /// Refuses a dense method that was asked for by name, if it would not fit in memory.
    fn require_memory(&self, context: &Context<'_>, asked: Method) -> Result<()> {
        let graph = self.objective.graph;
        let (bytes, instead) = match asked {
            Method::CzumajLingas => (czumaj_lingas::memory(graph), Method::HighLow),
            Method::Threshold | Method::Sampling => (dominance::memory(graph), Method::HighLow),
            Method::Witness => (witness::memory(graph), Method::Scan),
            Method::MinPlus => (min_plus::memory(graph), Method::Scan),
            _ => return Ok(()),
        };
        context.require_memory(bytes, asked, instead)
    }

    /// The question in words, for the message that refuses a method.
    fn describe(&self, top: usize) -> Text {
        let weights = if self.weighs_only_edges() {
            "edge weights"
        } else if self.objective.graph.weighs_only_vertices() {
            "vertex weights"
        } else {
            "both vertex and edge weights"
        };

        let mut options = Vec::new();
        if top > 1 {
            options.push(option("top"));
        }
        if self.range.is_some() {
            options.push(option("between"));
        }
        if self.score != Score::Sum {
            options.push(option("score").set(self.score));
        }

        let mut question = text!["a question on {weights}"];
        for (index, mention) in options.into_iter().enumerate() {
            let joiner = if index == 0 { " with " } else { " and " };
            question = text![question, joiner, mention];
        }
        question
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::graph::WeightedGraph;
    use crate::triangle::test_graphs::{complete, complete_with_vertex_weights, engine, undirected};

    fn auto_for_heaviest(graph: &WeightedGraph, top: usize, range: Option<Interval>) -> Method {
        let best = Best { objective: Objective { graph, lightest: false }, score: Score::Sum, range };
        Method::Auto.choose("this", &best.methods_overall(top)).unwrap()
    }

    #[test]
    fn auto_goes_by_the_density_the_weights_and_the_range() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let dense = complete(&context, 5);
        let path = undirected(&context, 50, |u, v| (u == v + 1).then_some(1));
        let by_vertices = complete_with_vertex_weights(&context, &[1, 2, 3, 4]);

        assert_eq!(auto_for_heaviest(&by_vertices, 1, None), Method::CzumajLingas);
        assert_eq!(auto_for_heaviest(&by_vertices, 2, None), Method::MinPlus);
        assert_eq!(auto_for_heaviest(&path, 1, None), Method::HeavyLight);
        assert_eq!(auto_for_heaviest(&dense, 1, Some(Interval { low: 3, high: i64::MAX })), Method::MinPlus);
        assert_eq!(auto_for_heaviest(&dense, 1, Some(Interval { low: 3, high: 9 })), Method::Scan);
    }
}
