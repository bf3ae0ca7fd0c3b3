//! The best triangles by edge weight, from a scan of only those that have a *heavy* side: one of the cheapest edges.
//! Each round makes more edges heavy, until three light ones together cost too much to be among the best.
//!
//! Source: Kumar, Liu, Charikar and Benson, "Retrieving top weighted triangles in graphs".
//! Cost: O(m√m) at worst, as for a scan, and little more than O(m) when the best triangles have outstanding edges.
//! Needs a triangle's cost to be the sum of its sides'.

use serde::{Deserialize, Serialize};

use super::key::TriangleKey;
use super::scan::bands::{BandScan, Marks, ScannedTriangle, with_scan};
use super::scan::best::{BestScan, BoundedBands, BoundedScan, PromisingSide};
use super::selection::Selection;
use super::sides::Sides;
use crate::data::matrix::Integer;
use crate::data::{Resources, Result};
use crate::runtime::{Context, SharedTopK, Task, TopKHandle, TopKSpec};

/// The heavy edges of the first round, unless the graph is small or k is large.
const FIRST_HEAVY_EDGES: usize = 1024;
/// In a small graph, the first round takes one edge in this many.
const FIRST_RARITY: usize = 16;
/// Each round has this many times the heavy edges of the one before.
const GROWTH: usize = 32;
/// Once more than one edge in this many is heavy, a plain scan is as fast.
const MIN_RARITY: usize = 4;

/// The selected triangles, best first. If the heavy edges don't settle it, the last round is a plain scan.
pub(super) fn search(context: &Context<'_>, scan: &BestScan, selection: Selection) -> Result<Vec<TriangleKey>> {
    match search_heavy(context, scan, selection, MIN_RARITY)? {
        HeavyOutcome::Settled(best) => Ok(best),
        HeavyOutcome::Unsettled(narrowed) => {
            context.count("rounds", 1);
            scan.search(context, narrowed)
        }
    }
}

pub(super) enum HeavyOutcome {
    /// These are the best of all triangles.
    Settled(Vec<TriangleKey>),
    /// The same selection, with its range of costs cut down to what has been found.
    Unsettled(Selection),
}

/// Runs the rounds in which at most one edge in `rarity` is heavy.
pub(super) fn search_heavy(
    context: &Context<'_>,
    scan: &BestScan,
    mut selection: Selection,
    rarity: usize,
) -> Result<HeavyOutcome> {
    let sample = CostSample::of(scan);
    let mut heavy_edges = FIRST_HEAVY_EDGES.min(sample.edge_count / FIRST_RARITY).max(selection.k.saturating_mul(2));

    while let Some(cost) = sample.cost_at_rank(heavy_edges) {
        let max_heavy_cost = cost.min(max_cheapest_side(selection));
        if !sample.is_rare(max_heavy_cost, rarity) {
            break;
        }

        context.count("rounds", 1);
        let best = scan.search_with(context, selection, |top_k| ScanHeavy { selection, top_k, max_heavy_cost })?;
        if let Some(kth) = best.get(selection.k - 1) {
            selection.costs.high = kth.cost;
        }
        if max_heavy_cost >= max_cheapest_side(selection) {
            return Ok(HeavyOutcome::Settled(best));
        }
        heavy_edges = heavy_edges.saturating_mul(GROWTH);
    }
    Ok(HeavyOutcome::Unsettled(selection))
}

/// Every triangle that can be selected has a side that costs at most this.
fn max_cheapest_side(selection: Selection) -> i64 {
    selection.costs.high.div_euclid(3)
}

/// The costs that choose which edges are heavy. Any choice gives the same answer.
struct CostSample {
    ascending: Vec<i64>,
    /// The edges in the whole graph.
    edge_count: usize,
}

impl CostSample {
    fn of(scan: &BestScan) -> Self {
        let mut ascending = scan.sample.clone();
        ascending.sort_unstable();
        Self { ascending, edge_count: scan.csr().entries() }
    }

    /// About what the edge costs that has `rank` cheaper ones, if the graph has that many.
    fn cost_at_rank(&self, rank: usize) -> Option<i64> {
        let index = rank.saturating_mul(self.ascending.len()) / self.edge_count.max(1);
        self.ascending.get(index).copied()
    }

    /// Whether at most one edge in `rarity` costs `max_cost` or less.
    fn is_rare(&self, max_cost: i64, rarity: usize) -> bool {
        rarity * self.ascending.partition_point(|&cost| cost <= max_cost) <= self.ascending.len()
    }
}

/// Finds the selected triangles between two bands, among those with a heavy side.
#[derive(Serialize, Deserialize)]
pub(crate) struct ScanHeavy {
    selection: Selection,
    top_k: TopKSpec<TriangleKey>,
    max_heavy_cost: i64,
}

impl Task for ScanHeavy {
    const NAME: &'static str = "scan-heavy";
    type Input = BoundedBands;
    type Output = Vec<TriangleKey>;

    fn run(&self, resources: &Resources, input: BoundedBands) -> Result<Vec<TriangleKey>> {
        let best = SharedTopK::new(&self.top_k);
        with_scan!(resources, input.bands, scan => {
            let bounded = BoundedScan::new(&scan, &input, self.selection);
            HeavyScan::new(&scan, bounded, input.min_vw_costs.slice(), self.max_heavy_cost).search(&best);
        });
        Ok(best.into_sorted())
    }
}

struct HeavyScan<'a, C> {
    scan: &'a BandScan<'a, C>,
    bounded: BoundedScan<'a, C>,
    max_heavy_cost: i64,
    /// The positions of the heavy sides vw, row after row.
    heavy_vw: Vec<usize>,
    /// Where each row of the band of v starts in `heavy_vw`, and where the last ends.
    heavy_vw_offsets: Vec<u32>,
}

impl<'a, C: Integer> HeavyScan<'a, C> {
    fn new(scan: &'a BandScan<'a, C>, bounded: BoundedScan<'a, C>, min_vw_costs: &[i64], max_heavy_cost: i64) -> Self {
        let mut heavy_vw = Vec::new();
        let mut heavy_vw_offsets = vec![0];
        for (v, &min_cost) in scan.vw.rows().zip(min_vw_costs) {
            if min_cost <= max_heavy_cost {
                heavy_vw.extend(scan.vw.span(v).filter(|&vw| scan.vw.weights[vw].into() <= max_heavy_cost));
            }
            heavy_vw_offsets.push(heavy_vw.len() as u32);
        }
        Self { scan, bounded, max_heavy_cost, heavy_vw, heavy_vw_offsets }
    }

    /// Meets each triangle once: by its side uv if that is heavy, or else by vw if that is, or else by uw.
    fn search(&self, best: &SharedTopK<TriangleKey>) {
        let Self { scan, ref bounded, max_heavy_cost, .. } = *self;
        scan.in_parallel(Vec::new, |heavy_uw: &mut Vec<usize>, marks, us| {
            let mut best = best.handle();
            for u in us {
                heavy_uw.clear();
                if bounded.min_uw_cost(u) <= max_heavy_cost {
                    heavy_uw.extend(scan.uw.span(u).filter(|&uw| scan.uw.weights[uw].into() <= max_heavy_cost));
                }

                bounded.for_each_promising_side(
                    u,
                    &mut best,
                    #[inline(always)]
                    |side, best| {
                        if side.cost <= max_heavy_cost {
                            bounded.offer_all_on(marks, side, best);
                        } else {
                            self.offer_with_heavy_vw(marks, side, best);
                            self.offer_with_only_heavy_uw(heavy_uw, side, best);
                        }
                    },
                );
            }
        });
    }

    #[inline(always)]
    fn offer_with_heavy_vw(&self, marks: &mut Marks, side: PromisingSide, best: &mut TopKHandle<'_, TriangleKey>) {
        if side.min_vw_cost > self.max_heavy_cost {
            return;
        }
        let PromisingSide { u, v, uv, .. } = side;
        let row = v - self.scan.first_v;
        let heavy = self.heavy_vw_offsets[row] as usize..self.heavy_vw_offsets[row + 1] as usize;
        for &vw in &self.heavy_vw[heavy] {
            let w = self.scan.vw.targets[vw];
            if let Some(uw) = self.scan.find_uw(marks, u, w) {
                let triangle = ScannedTriangle { corners: [u, v, w as usize], sides: Sides { uv, uw, vw } };
                self.bounded.offer(triangle, side.cost_limit, best);
            }
        }
    }

    /// `heavy_uw` has the positions of the heavy sides in u's row.
    #[inline(always)]
    fn offer_with_only_heavy_uw(
        &self,
        heavy_uw: &[usize],
        side: PromisingSide,
        best: &mut TopKHandle<'_, TriangleKey>,
    ) {
        let PromisingSide { u, v, uv, .. } = side;
        for &uw in heavy_uw {
            let w = self.scan.uw.targets[uw];
            if w as usize >= v {
                break;
            }
            if let Some(vw) = self.scan.vw.find(v, w)
                && self.scan.vw.weights[vw].into() > self.max_heavy_cost
            {
                let triangle = ScannedTriangle { corners: [u, v, w as usize], sides: Sides { uv, uw, vw } };
                self.bounded.offer(triangle, side.cost_limit, best);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Interval;
    use crate::triangle::objective::Objective;
    use crate::triangle::test_graphs::{engine, undirected};

    fn scan_of(context: &Context<'_>, weight: impl Fn(usize, usize) -> i32) -> BestScan {
        let graph = undirected(context, 40, |u, v| Some(weight(u, v)));
        BestScan::new(context, Objective { graph: &graph, lightest: true }).unwrap()
    }

    #[test]
    fn the_heavy_edges_give_what_a_plain_scan_gives() {
        let engine = engine();
        let context = Context::new(&engine, Some(16), 0);
        let scan = scan_of(&context, |u, v| ((u * u * 31 + v * v * v * 17 + u * v) % 1009) as i32);
        let selection = Selection::cheapest(3, Interval::ALL);

        assert_eq!(search(&context, &scan, selection).unwrap(), scan.search(&context, selection).unwrap());
    }

    #[test]
    fn equal_edges_settle_nothing() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let scan = scan_of(&context, |_, _| 7);

        let outcome = search_heavy(&context, &scan, Selection::cheapest(1, Interval::ALL), MIN_RARITY).unwrap();

        assert!(matches!(outcome, HeavyOutcome::Unsettled(_)));
    }
}
