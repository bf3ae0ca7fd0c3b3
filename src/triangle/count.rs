//! How many triangles are in a range: in all, on each edge, or in each bin of a histogram.

use super::crossover::{DENSE_FOR_BITS, DENSE_FOR_COUNTING};
use super::edge_table::EdgeTable;
use super::objective::Objective;
use super::range_query::RangeQuery;
use super::scan::best::BestScan;
use super::scan::histogram::CostBins;
use super::scan::range_scan::RangeScan;
use super::selection::Selection;
use super::{heavy_light, high_low, matrix, scan};
use crate::data::diagnostic::option;
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Result};
use crate::load::gather;

/// Bins of equal width, from the lightest triangle's weight on.
pub(crate) struct BinCounts {
    pub low: i64,
    pub width: u64,
    pub counts: Vec<u64>,
}

impl RangeQuery<'_> {
    fn choose_counting_method(self, asked: Method, dense_for_matrix: f64) -> Result<Method> {
        let methods = [
            Candidate::new(Method::Matrix, self.fastest_from_density(dense_for_matrix)).only_if(self.range.is_none()),
            Candidate::new(Method::HighLow, Cost::Slower).only_if(self.suits_products()),
            self.by_dominance(),
            Candidate::new(Method::Scan, Cost::Fastest),
        ];
        self.choose(asked, "a count", &methods)
    }

    pub fn count(self, method: Method) -> Result<u64> {
        match self.choose_counting_method(method, DENSE_FOR_COUNTING)? {
            Method::Matrix => matrix::count(self.context, self.graph),
            Method::HighLow => high_low::count(self),
            Method::Dominance => Ok(self.count_by_dominance()?.triangles()),
            _ => scan::count::total(&self.scan()?),
        }
    }

    /// Each vertex's number of triangles.
    pub fn per_vertex(self, method: Method) -> Result<Vec<u64>> {
        let method = self.choose_counting_method(method, DENSE_FOR_BITS)?;
        if method == Method::Scan {
            return scan::count_per_vertex::count(&self.scan()?);
        }
        let mut sides = vec![0; self.graph.len()];
        for row in self.per_edge_by(method)?.sorted() {
            for end in row.ends {
                sides[end as usize] += u64::from(row.value);
            }
        }
        // Each of a vertex's triangles has two sides there.
        Ok(sides.into_iter().map(|sides| sides / 2).collect())
    }

    /// Every edge, with its number of triangles.
    pub fn per_edge(self, method: Method) -> Result<EdgeTable> {
        self.per_edge_by(self.choose_counting_method(method, DENSE_FOR_BITS)?)
    }

    fn per_edge_by(self, method: Method) -> Result<EdgeTable> {
        let Self { context, graph, .. } = self;
        gather(context, graph)?;
        match method {
            Method::Matrix => matrix::count_per_edge(context, graph)?.to_table(context, graph),
            Method::HighLow => high_low::count_per_edge(self),
            Method::Dominance => self.count_by_dominance()?.to_table(context, graph),
            _ => scan::count_per_edge::count(&self.scan()?, &[]),
        }
    }

    /// The counts in `bins` bins from the lightest triangle to the heaviest, or nothing if there is no triangle.
    pub fn histogram(self, bins: usize, method: Method) -> Result<Option<BinCounts>> {
        self.context.choose(method, option("histogram"), &[Candidate::new(Method::Scan, Cost::Fastest)])?;

        let Some(low) = self.best_weight(Objective { graph: self.graph, lightest: true })? else { return Ok(None) };
        let high = self.best_weight(Objective { graph: self.graph, lightest: false })?.unwrap_or(low);
        let width = high.abs_diff(low).div_ceil(bins as u64).max(1);

        let factor = self.objective().factor();
        let cost_bins = CostBins { low: low * factor, width: width * factor as u64, len: bins };
        let with_costs = RangeScan::new(self.context, self.objective(), Some(self.weights()))?;
        Ok(Some(BinCounts { low, width, counts: scan::histogram::count(&with_costs, cost_bins)? }))
    }

    /// The weight of the best triangle in the range.
    fn best_weight(self, objective: Objective<'_>) -> Result<Option<i64>> {
        let scan = BestScan::new(self.context, objective)?;
        let selection = Selection::cheapest(1, objective.interval(self.weights()));
        let best = heavy_light::search(self.context, &scan, selection)?;
        Ok(best.first().map(|key| key.cost / objective.factor()))
    }
}
