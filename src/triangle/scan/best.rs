//! The best triangles, by a scan that skips each side uv whose *bound* is too high: its own cost, plus the least cost
//! in the row of u and the least in the row of v.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bands::{BandPair, BandScan, CsrBands, Marks, ScannedTriangle, with_scan};
use super::costs::{Costed, EMPTY_ROW, Use, with_costs};
use super::partition::{NOTHING_PER_EDGE, Partition};
use crate::data::graph::{BandedCsr, Halves};
use crate::data::matrix::Integer;
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::{Context, SharedTopK, Step, Task, TopK, TopKHandle, TopKSpec, Work, payload};
use crate::triangle::key::{Cycle, TriangleKey};
use crate::triangle::objective::Objective;
use crate::triangle::selection::Selection;

/// A graph made ready for searches.
pub(crate) struct BestScan {
    partition: Partition,
    /// I64, for each band: the least cost in each row.
    min_costs: Vec<Halves<Matrix>>,
    /// The costs of evenly spaced edges.
    pub sample: Vec<i64>,
}

impl BestScan {
    pub fn new(context: &Context<'_>, objective: Objective<'_>) -> Result<Self> {
        let Costed { csr, min_costs, sample } = with_costs(context, objective, Use::Search)?;
        Ok(Self { partition: Partition::new(context, csr, NOTHING_PER_EDGE), min_costs, sample })
    }

    /// Leaves out the triangles among the `core_size` vertices of highest degree.
    pub fn outside_core(self, core_size: usize) -> Self {
        Self { partition: self.partition.outside_core(core_size), ..self }
    }

    pub fn csr(&self) -> &BandedCsr {
        &self.partition.csr
    }

    /// The graph's vertices for what a search found.
    pub fn cycles(&self, keys: &[TriangleKey]) -> Vec<Cycle> {
        keys.iter().map(|key| key.cycle_in(self.csr().order())).collect()
    }

    /// The first triangle that costs within `costs`.
    pub fn first_within(&self, context: &Context<'_>, costs: Interval) -> Result<Option<Cycle>> {
        let found = self.search(context, Selection::any_one(costs))?;
        Ok(self.cycles(&found).pop())
    }

    /// The selected triangles, best first.
    pub fn search(&self, context: &Context<'_>, selection: Selection) -> Result<Vec<TriangleKey>> {
        self.search_with(context, selection, |top_k| ScanBest { selection, top_k })
    }

    /// As [`Self::search`], with tasks that `new_task` makes from the threshold so far.
    pub fn search_with<T: Task<Input = BoundedBands, Output = Vec<TriangleKey>>>(
        &self,
        context: &Context<'_>,
        selection: Selection,
        new_task: impl Fn(TopKSpec<TriangleKey>) -> T,
    ) -> Result<Vec<TriangleKey>> {
        let step = |best: &mut TopK<TriangleKey>, pair: &BandPair| {
            if selection.cost_limit(best.threshold(), pair.us.start, pair.vs.start) == Selection::UNREACHABLE {
                return Step::Skip;
            }
            let input = self.bounded_bands(pair);
            let memory = input.bands.scan_memory();
            Step::Run(Work::new(new_task(best.spec()), input, memory))
        };
        let mut best = TopK::new(selection.k);
        context.search(&mut best, self.partition.pairs(), step, |best, _, found| {
            best.offer_all(found);
            Ok(())
        })?;
        Ok(best.into_sorted())
    }

    fn bounded_bands(&self, pair: &BandPair) -> BoundedBands {
        let min_costs = |half, ranks: &Range<usize>| {
            let band = self.csr().band_of(ranks.start);
            let first = self.csr().bands[band].ranks.start;
            self.min_costs[band].get(half).part(ranks.start - first..ranks.end - first)
        };
        BoundedBands {
            bands: self.partition.bands(pair),
            min_uw_costs: min_costs(pair.orientation.opposite(), &pair.us),
            min_vw_costs: min_costs(pair.orientation, &pair.vs),
        }
    }
}

/// Finds the selected triangles between two bands.
#[derive(Serialize, Deserialize)]
pub(crate) struct ScanBest {
    selection: Selection,
    top_k: TopKSpec<TriangleKey>,
}

/// Bands with costs, and the least cost in each of their rows, as i64.
pub(crate) struct BoundedBands {
    pub bands: CsrBands,
    pub min_uw_costs: Matrix,
    pub min_vw_costs: Matrix,
}
payload!(BoundedBands { bands, min_uw_costs, min_vw_costs });

impl Task for ScanBest {
    const NAME: &'static str = "scan-best";
    type Input = BoundedBands;
    type Output = Vec<TriangleKey>;

    fn run(&self, resources: &Resources, input: BoundedBands) -> Result<Vec<TriangleKey>> {
        let best = SharedTopK::new(&self.top_k);
        with_scan!(resources, input.bands, scan => BoundedScan::new(&scan, &input, self.selection).search(&best));
        Ok(best.into_sorted())
    }
}

/// A scan that knows each side's bound.
pub(crate) struct BoundedScan<'a, C> {
    scan: &'a BandScan<'a, C>,
    selection: Selection,
    min_uw_costs: &'a [i64],
    min_vw_costs: &'a [i64],
    /// The least of `min_vw_costs`.
    min_of_all_vw: i64,
}

/// A side uv whose bound passes the threshold.
#[derive(Clone, Copy)]
pub(crate) struct PromisingSide {
    pub u: usize,
    pub v: usize,
    /// Its position in its band.
    pub uv: usize,
    pub cost: i64,
    /// The least cost in the row of v.
    pub min_vw_cost: i64,
    /// No triangle on it that costs more than this can be selected.
    pub cost_limit: i64,
}

impl<'a, C: Integer> BoundedScan<'a, C> {
    pub fn new(scan: &'a BandScan<'a, C>, input: &'a BoundedBands, selection: Selection) -> Self {
        let min_vw_costs: &[i64] = input.min_vw_costs.slice();
        let min_of_all_vw = min_vw_costs.iter().copied().min().unwrap_or(EMPTY_ROW);
        Self { scan, selection, min_uw_costs: input.min_uw_costs.slice(), min_vw_costs, min_of_all_vw }
    }

    fn search(&self, best: &SharedTopK<TriangleKey>) {
        let scan_rows = |_: &mut (), marks: &mut Marks, us: Range<usize>| {
            let mut best = best.handle();
            for u in us {
                self.for_each_promising_side(
                    u,
                    &mut best,
                    #[inline(always)]
                    |side, best| self.offer_all_on(marks, side, best),
                );
            }
        };
        self.scan.in_parallel(|| (), scan_rows);
    }

    #[inline(always)]
    pub fn min_uw_cost(&self, u: usize) -> i64 {
        self.min_uw_costs[u - self.scan.first_u]
    }

    /// Calls `visit` with each side in the row of u whose bound passes the threshold as it then stands.
    #[inline(always)]
    pub fn for_each_promising_side<'k>(
        &self,
        u: usize,
        best: &mut TopKHandle<'k, TriangleKey>,
        mut visit: impl FnMut(PromisingSide, &mut TopKHandle<'k, TriangleKey>),
    ) {
        let Self { scan, min_vw_costs, min_of_all_vw, .. } = *self;
        let min_uw_cost = self.min_uw_cost(u);
        if min_uw_cost == EMPTY_ROW || min_of_all_vw == EMPTY_ROW {
            return;
        }

        for uv in scan.sides_uv(u) {
            let v = scan.uv.targets[uv] as usize;
            let cost: i64 = scan.uv.weights[uv].into();
            let cost_limit = self.selection.cost_limit(best.threshold.as_ref(), u, v);
            let min_cost_at_u = cost + min_uw_cost;
            if min_cost_at_u + min_of_all_vw > cost_limit {
                continue; // Decided without a cache miss on the data of v.
            }
            let min_vw_cost = min_vw_costs[v - scan.first_v];
            if min_vw_cost == EMPTY_ROW || min_cost_at_u + min_vw_cost > cost_limit {
                continue;
            }
            visit(PromisingSide { u, v, uv, cost, min_vw_cost, cost_limit }, best);
        }
    }

    /// Offers every triangle on a side.
    #[inline(always)]
    pub fn offer_all_on(&self, marks: &mut Marks, side: PromisingSide, best: &mut TopKHandle<'_, TriangleKey>) {
        self.scan.for_each_on_side(marks, side.u, side.uv, |triangle| self.offer(triangle, side.cost_limit, best));
    }

    #[inline(always)]
    pub fn offer(&self, triangle: ScannedTriangle, cost_limit: i64, best: &mut TopKHandle<'_, TriangleKey>) {
        let cost = self.scan.cost(triangle);
        if cost <= cost_limit
            && let Some(key) = self.selection.key(cost, triangle.corners, self.scan.orientation)
        {
            best.offer(key);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{engine, undirected};

    #[test]
    fn equal_triangles_come_in_the_same_order_however_the_graph_is_cut() {
        let engine = engine();
        let best_three = |chunk: Option<usize>| {
            let context = Context::new(&engine, chunk, 0);
            let graph = undirected(&context, 9, |_, _| Some(5));
            let scan = BestScan::new(&context, Objective { graph: &graph, lightest: false }).unwrap();
            scan.cycles(&scan.search(&context, Selection::cheapest(3, Interval::ALL)).unwrap())
        };

        assert_eq!(best_three(None), [[2, 1, 0], [3, 1, 0], [3, 2, 0]]);
        assert_eq!(best_three(Some(2)), best_three(None));
    }
}
