//! Each edge's number of triangles.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

use super::bands::{BandScan, CsrBands, with_scan};
use super::edge_values::{BandEntries, EdgeValues};
use super::range_scan::RangeScan;
use crate::data::matrix::Integer;
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::Task;
use crate::triangle::edge_table::{EdgeRow, EdgeTable};
use crate::triangle::sides::SideMatrices;

/// Every edge with its number of triangles. `in_core` has the counts of those that the scan leaves out, for edges that
/// are given by the ranks of their ends.
pub(crate) fn count(scan: &RangeScan<'_>, in_core: &[EdgeRow]) -> Result<EdgeTable> {
    let csr = scan.whole();
    let mut counts = count_entries(scan)?;
    for row in in_core {
        let (half, entry) = csr.find(row.ends).expect("the core's edges are the graph's");
        counts.of_half(half)[entry] += row.value;
    }
    counts.into_table(scan, Some)
}

/// The counts, in the order of the entries of the scan's CSR.
pub(in crate::triangle) fn count_entries(scan: &RangeScan<'_>) -> Result<EdgeValues<u32>> {
    let csr = scan.whole();
    let mut counts = EdgeValues::filled(scan, 0u32)?;

    scan.partition(size_of::<u32>()).run(scan.context, CountPerEdge { costs: scan.costs }, |pair, found| {
        BandEntries::of_sides(&csr, &pair).zip(found).for_each(|(band, found)| {
            for (count, more) in counts.of_band(&band).iter_mut().zip(found.slice::<u32>()) {
                *count += more;
            }
        });
    })?;
    Ok(counts)
}

/// Counts the triangles within `costs` through each entry of the bands, as u32.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CountPerEdge {
    costs: Option<Interval>,
}

impl Task for CountPerEdge {
    const NAME: &'static str = "scan-count-per-edge";
    type Input = CsrBands;
    type Output = SideMatrices;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<SideMatrices> {
        Ok(with_scan!(resources, bands, scan => self.count(&scan)))
    }
}

impl CountPerEdge {
    fn count<C: Integer>(&self, scan: &BandScan<'_, C>) -> SideMatrices {
        let counts = scan.per_side(|| AtomicU32::new(0));
        // Only one thread meets a row of u, so its sides need no atomic sum.
        let add_alone = |count: &AtomicU32| count.store(count.load(Relaxed) + 1, Relaxed);
        scan.for_each(|triangle| {
            if scan.is_within(self.costs, triangle) {
                add_alone(&counts.uv[triangle.sides.uv]);
                add_alone(&counts.uw[triangle.sides.uw]);
                counts.vw[triangle.sides.vw].fetch_add(1, Relaxed);
            }
        });
        counts.map(|band| Matrix::list(band.into_iter().map(AtomicU32::into_inner).collect::<Vec<_>>()))
    }
}
