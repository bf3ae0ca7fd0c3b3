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
    fn count<C: Integer>(&self, scan: &BandScan<'_, C>) -> Vec<u64> {
        let counts: Vec<AtomicU64> = std::iter::repeat_with(AtomicU64::default).take(scan.uv.rows().end).collect();
        let add = |rank: usize, count: u64| {
            if count > 0 {
                counts[rank].fetch_add(count, Relaxed);
            }
        };
        scan.sum_per_corner(|triangle| u64::from(scan.is_within(self.costs, triangle)), add);
        counts.into_iter().map(AtomicU64::into_inner).collect()
    }
}
