//! The best triangle through each edge. Of equal ones, the best has the third corner of least rank.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU32};

use serde::{Deserialize, Serialize};

use super::bands::{BandScan, CsrBands, with_scan};
use super::edge_values::{BandEntries, EdgeValues};
use super::range_scan::RangeScan;
use crate::data::matrix::Integer;
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::{Task, payload};
use crate::triangle::edge_table::EdgeTable;
use crate::triangle::sides::{SideMatrices, Sides};

/// The cost and the third corner of an edge that is in no triangle.
const NO_COST: i64 = i64::MAX;
const NO_VIA: u32 = u32::MAX;
const BYTES_PER_EDGE: usize = size_of::<i64>() + size_of::<u32>();

/// Each edge that is in a triangle, with the third vertex of its cheapest. `scan` must have costs.
pub(crate) fn search(scan: &RangeScan<'_>) -> Result<EdgeTable> {
    let csr = scan.whole();
    let mut costs = EdgeValues::filled(scan, NO_COST)?;
    let mut vias = EdgeValues::filled(scan, NO_VIA)?;

    scan.partition(BYTES_PER_EDGE).run(scan.context, BestPerEdge { costs: scan.costs }, |pair, found| {
        let bands = BandEntries::of_sides(&csr, &pair);
        bands.zip(found.costs.zip(found.vias)).for_each(|(band, (found_costs, found_vias))| {
            let kept = costs.of_band(&band).iter_mut().zip(vias.of_band(&band));
            let found = found_costs.slice::<i64>().iter().zip(found_vias.slice::<u32>());
            for ((cost, via), (&found_cost, &found_via)) in kept.zip(found) {
                (*cost, *via) = (*cost, *via).min((found_cost, found_via));
            }
        });
    })?;

    let order = scan.csr.order();
    vias.into_table(scan, |rank| (rank != NO_VIA).then(|| order[rank as usize]))
}

/// Finds the cheapest triangle within `costs` through each entry of the bands.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct BestPerEdge {
    costs: Option<Interval>,
}

/// For each entry of each band, its cheapest triangle.
pub(crate) struct CheapestPerSide {
    /// I64.
    costs: SideMatrices,
    /// U32: the rank of the third corner.
    vias: SideMatrices,
}
payload!(CheapestPerSide { costs, vias });

impl Task for BestPerEdge {
    const NAME: &'static str = "scan-best-per-edge";
    type Input = CsrBands;
    type Output = CheapestPerSide;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<CheapestPerSide> {
        // Two passes, since a cost and a vertex together are wider than an atomic.
        let (costs, vias) = with_scan!(resources, bands, scan => {
            let costs = self.min_costs(&scan);
            let vias = first_vias(&scan, &costs);
            (costs, vias)
        });
        Ok(CheapestPerSide {
            costs: costs.map(|band| Matrix::list(band.into_iter().map(AtomicI64::into_inner).collect::<Vec<_>>())),
            vias: vias.map(|band| Matrix::list(band.into_iter().map(AtomicU32::into_inner).collect::<Vec<_>>())),
        })
    }
}

impl BestPerEdge {
    fn min_costs<C: Integer>(&self, scan: &BandScan<'_, C>) -> Sides<Vec<AtomicI64>> {
        let min_costs = scan.per_side(|| AtomicI64::new(NO_COST));
        scan.for_each(|triangle| {
            let cost = scan.cost(triangle);
            min_costs.as_ref().zip(triangle.sides).for_each(|(band, side)| {
                // The load spares most of the writes, which are far slower.
                if cost < band[side].load(Relaxed) && scan.is_within(self.costs, triangle) {
                    band[side].fetch_min(cost, Relaxed);
                }
            });
        });
        min_costs
    }
}

/// For each side, the least third corner of a triangle that has the side's least cost.
fn first_vias<C: Integer>(scan: &BandScan<'_, C>, min_costs: &Sides<Vec<AtomicI64>>) -> Sides<Vec<AtomicU32>> {
    let vias = scan.per_side(|| AtomicU32::new(NO_VIA));
    scan.for_each(|triangle| {
        let cost = scan.cost(triangle);
        let offer = |min_costs: &[AtomicI64], vias: &[AtomicU32], side: usize, via: u32| {
            if min_costs[side].load(Relaxed) == cost {
                vias[side].fetch_min(via, Relaxed);
            }
        };
        let [u, v, w] = triangle.ranks();
        offer(&min_costs.uv, &vias.uv, triangle.sides.uv, w);
        offer(&min_costs.uw, &vias.uw, triangle.sides.uw, v);
        offer(&min_costs.vw, &vias.vw, triangle.sides.vw, u);
    });
    vias
}
