//! Each vertex's number of triangles.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

use super::bands::{BandScan, CsrBands, with_scan};
use super::partition::NOTHING_PER_EDGE;
use super::range_scan::RangeScan;
use crate::data::matrix::Integer;
use crate::data::{Interval, Resources, Result};
use crate::runtime::Task;

/// The count of each vertex, by its number.
pub(crate) fn count(scan: &RangeScan<'_>) -> Result<Vec<u64>> {
    let mut by_rank = vec![0; scan.graph.len()];
    scan.partition(NOTHING_PER_EDGE).run(scan.context, CountPerVertex { costs: scan.costs }, |_, found| {
        by_rank.iter_mut().zip(found).for_each(|(count, more)| *count += more);
    })?;
    let mut counts = vec![0; by_rank.len()];
    for (&vertex, count) in scan.csr.order().iter().zip(by_rank) {
        counts[vertex as usize] = count;
    }
    Ok(counts)
}

/// Counts the triangles within `costs` between two bands at each rank, up to the last u.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CountPerVertex {
    costs: Option<Interval>,
}

impl Task for CountPerVertex {
    const NAME: &'static str = "scan-count-per-vertex";
    type Input = CsrBands;
    type Output = Vec<u64>;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<Vec<u64>> {
        Ok(with_scan!(resources, bands, scan => self.count(&scan)))
    }
}

impl CountPerVertex {
    /// The threads share the counts, so each adds to one only once for a side or a row, and not for a triangle.
    fn count<C: Integer>(&self, scan: &BandScan<'_, C>) -> Vec<u64> {
        let counts: Vec<AtomicU64> = std::iter::repeat_with(AtomicU64::default).take(scan.uv.rows().end).collect();
        let add = |rank: u32, count: u64| {
            if count > 0 {
                counts[rank as usize].fetch_add(count, Relaxed);
            }
        };
        scan.in_parallel(Vec::new, |at_w: &mut Vec<u64>, marks, us| {
            for u in us {
                let (ws, first_uw) = (scan.possible_ws(u), scan.uw.span(u).start);
                at_w.clear();
                at_w.resize(ws.len(), 0);
                for uv in scan.sides_uv(u) {
                    let mut at_v = 0;
                    scan.for_each_on_side(marks, u, uv, |triangle| {
                        let is_counted = u64::from(scan.is_within(self.costs, triangle));
                        at_v += is_counted;
                        at_w[triangle.sides.uw - first_uw] += is_counted;
                    });
                    add(scan.uv.targets[uv], at_v);
                }
                ws.iter().zip(&*at_w).for_each(|(&w, &count)| add(w, count));
                add(u as u32, at_w.iter().sum());
            }
        });
        counts.into_iter().map(AtomicU64::into_inner).collect()
    }
}
