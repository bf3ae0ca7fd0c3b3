//! The number of triangles in each bin of costs.

use serde::{Deserialize, Serialize};

use super::bands::{BandScan, CsrBands, with_scan};
use super::count;
use super::partition::NOTHING_PER_EDGE;
use super::range_scan::RangeScan;
use crate::data::matrix::Integer;
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::Task;

/// `len` bins of equal width from `low` on. The last also takes all that is beyond it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CostBins {
    pub low: i64,
    pub width: u64,
    pub len: usize,
}

impl CostBins {
    /// A cost below `low` gets some bin too, so that the scan needs no branch.
    #[inline(always)]
    fn bin_of(self, cost: i64) -> usize {
        ((cost.abs_diff(self.low) / self.width) as usize).min(self.len - 1)
    }
}

/// The count in each bin. `scan` must have costs.
pub(crate) fn count(scan: &RangeScan<'_>, bins: CostBins) -> Result<Vec<u64>> {
    if bins.len == 1 {
        return Ok(vec![count::total(scan)?]); // It needs no division for each triangle.
    }

    let mut counts = vec![0; bins.len];
    let task = CountPerBin { costs: scan.costs, bins };
    scan.partition(NOTHING_PER_EDGE).run(scan.context, task, |_, found| add(&mut counts, found.slice()))?;
    Ok(counts)
}

fn add(counts: &mut [u64], more: &[u64]) {
    for (count, more) in counts.iter_mut().zip(more) {
        *count += more;
    }
}

/// Counts the triangles between two bands that are within `costs`, for each bin, as u64.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CountPerBin {
    costs: Option<Interval>,
    bins: CostBins,
}

impl Task for CountPerBin {
    const NAME: &'static str = "scan-count-per-bin";
    type Input = CsrBands;
    type Output = Matrix;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<Matrix> {
        Ok(Matrix::list(with_scan!(resources, bands, scan => self.count(&scan))))
    }
}

impl CountPerBin {
    fn count<C: Integer>(&self, scan: &BandScan<'_, C>) -> Vec<u64> {
        let empty_bins = || vec![0u64; self.bins.len];
        let per_thread = scan.fold(empty_bins, |counts, triangle| {
            counts[self.bins.bin_of(scan.cost(triangle))] += u64::from(scan.is_within(self.costs, triangle));
        });

        let mut counts = empty_bins();
        for more in per_thread {
            add(&mut counts, &more);
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bin_has_its_lower_end_and_the_last_has_its_upper_end_too() {
        let bins = CostBins { low: -10, width: 10, len: 2 };
        assert_eq!([-10, -1, 0, 10].map(|cost| bins.bin_of(cost)), [0, 0, 1, 1]);
    }
}
