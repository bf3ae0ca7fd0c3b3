//! The number of triangles that have each vertex as their u. It is the first pass of a listing and of a sample.

use serde::{Deserialize, Serialize};

use super::bands::{BandScan, CsrBands, with_scan};
use super::partition::Partition;
use super::range_scan::RangeScan;
use crate::data::matrix::Integer;
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::Task;

/// One row's number of triangles in each orientation, with `Down` first.
pub(super) type RowCounts = [u64; 2];

/// The counts of each rank.
pub(super) fn count(scan: &RangeScan<'_>, partition: &Partition) -> Result<Vec<RowCounts>> {
    let mut counts = vec![RowCounts::default(); scan.graph.len()];
    partition.run(scan.context, CountPerRow { costs: scan.costs }, |pair, found| {
        for (row, more) in counts[pair.us].iter_mut().zip(found.slice::<u64>()) {
            row[pair.orientation as usize] += more;
        }
    })?;
    Ok(counts)
}

/// Counts the triangles within `costs` for each u of a band, as u64.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CountPerRow {
    costs: Option<Interval>,
}

impl Task for CountPerRow {
    const NAME: &'static str = "scan-count-per-row";
    type Input = CsrBands;
    type Output = Matrix;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<Matrix> {
        Ok(Matrix::list(with_scan!(resources, bands, scan => self.count(&scan))))
    }
}

impl CountPerRow {
    fn count<C: Integer>(&self, scan: &BandScan<'_, C>) -> Vec<u64> {
        let per_thread = scan.in_parallel(Vec::new, |nonzero, marks, us| {
            for u in us {
                let mut count = 0;
                scan.for_each_in_row(marks, u, |triangle| count += u64::from(scan.is_within(self.costs, triangle)));
                if count > 0 {
                    nonzero.push((u, count));
                }
            }
        });

        let mut counts = vec![0; scan.uv.rows().len()];
        for (u, count) in per_thread.into_iter().flatten() {
            counts[u - scan.first_u] = count;
        }
        counts
    }
}
