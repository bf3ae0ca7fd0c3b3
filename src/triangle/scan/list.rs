//! Every triangle, in an order that no cut changes, and in bounded memory.
//!
//! A first pass counts the triangles of each u. The second takes batches of u that have few enough, and sorts each.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::bands::{BandPair, CsrBands, with_scan};
use super::count_per_row::{self, RowCounts};
use super::partition::{NOTHING_PER_EDGE, Partition};
use super::range_scan::RangeScan;
use crate::data::graph::{Orientation, normalise};
use crate::data::parallel::spans_by_weight;
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::{Kept, Task, Value, Work, payload};
use crate::triangle::key::{Cycle, TriangleKey};

/// A batch has about this many triangles, if memory allows.
const MAX_BATCH_SIZE: usize = 1 << 20;
/// A triangle of a batch is held several times over, on its way from a task to the output.
const BATCH_BYTES_PER_TRIANGLE: usize = 128;
/// A task holds a triangle in its thread's list, and then in the joined one.
const TASK_BYTES_PER_TRIANGLE: usize = 2 * size_of::<Listed>();

impl Value for Orientation {}

/// A triangle, in the order of a list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Listed {
    corners: [u32; 3],
    orientation: Orientation,
    /// Zero if the scan has no costs.
    pub cost: i64,
}

impl Listed {
    /// Its vertices, as an answer writes them down.
    pub fn cycle(&self, order: &[u32], directed: bool) -> Cycle {
        let mut cycle = TriangleKey { cost: (), corners: self.corners, orientation: self.orientation }.cycle_in(order);
        normalise(&mut cycle, directed);
        cycle
    }
}

/// Hands every triangle to `emit`. `announce` is given their number first.
pub(crate) fn cycles(
    scan: &RangeScan<'_>,
    announce: impl FnOnce(u64) -> Result<()>,
    mut emit: impl FnMut(Cycle) + Send,
) -> Result<()> {
    let partition = scan.partition(NOTHING_PER_EDGE);
    let counts = count_per_row::count(scan, &partition)?;
    announce(total(&counts))?;
    list(scan, partition, &counts, &mut |triangle| {
        emit(triangle.cycle(scan.csr.order(), scan.graph.directed));
        Ok(())
    })
}

/// The same, where `counts` has the number of each u.
pub(super) fn list(
    scan: &RangeScan<'_>,
    mut partition: Partition,
    counts: &[RowCounts],
    emit: &mut (dyn FnMut(Listed) -> Result<()> + Send),
) -> Result<()> {
    let batch_size = MAX_BATCH_SIZE.min(scan.context.plan().task_memory / BATCH_BYTES_PER_TRIANGLE);
    partition.u_chunks = batches(&partition.u_chunks, counts, batch_size as u64);
    let tasks = partition.pairs().map(|pair| (pair.us.start, task(scan, &partition, &pair, counts).returning_all()));

    let mut batch = Vec::new();
    let mut flush = |batch: &mut Vec<Found>| in_order(std::mem::take(batch)).into_iter().try_for_each(&mut *emit);
    let mut batch_start = 0;
    scan.context.run(tasks, |start, Kept(found)| {
        if start != batch_start {
            flush(&mut batch)?;
            batch_start = start;
        }
        batch.push(found);
        Ok(())
    })?;
    flush(&mut batch)
}

pub(super) fn task(
    scan: &RangeScan<'_>,
    partition: &Partition,
    pair: &BandPair,
    counts: &[RowCounts],
) -> Work<ListTriangles> {
    let bands = partition.bands(pair);
    let memory = bands.scan_memory() + TASK_BYTES_PER_TRIANGLE * total(&counts[pair.us.clone()]) as usize;
    Work::new(ListTriangles { costs: scan.costs }, bands, memory)
}

pub(super) fn total(rows: &[RowCounts]) -> u64 {
    rows.as_flattened().iter().sum()
}

/// Cuts the chunks of u into runs of about `batch_size` triangles, and leaves out the runs that have none.
fn batches(u_chunks: &[Range<usize>], counts: &[RowCounts], batch_size: u64) -> Vec<Range<usize>> {
    let mut batches = Vec::new();
    for us in u_chunks {
        let per_row = counts[us.clone()].iter().map(|row| row.iter().sum());
        for run in spans_by_weight(per_row, batch_size) {
            batches.push(us.start + run.start..us.start + run.end);
        }
    }
    batches.retain(|us| total(&counts[us.clone()]) > 0);
    batches
}

/// The triangles that some tasks found.
pub(super) fn in_order(found: impl IntoIterator<Item = Found>) -> Vec<Listed> {
    let mut all = Vec::new();
    for Found { orientation, corners, costs } in found {
        let costs = costs.slice::<i64>().iter().copied().chain(std::iter::repeat(0));
        all.extend(corners.records().iter().zip(costs).map(|(&corners, cost)| Listed { corners, orientation, cost }));
    }
    all.sort(); // The stable sort is the faster here, as it merges the tasks' sorted lists.
    all
}

/// Lists the triangles between two bands that are within `costs`.
#[derive(Serialize, Deserialize)]
pub(crate) struct ListTriangles {
    costs: Option<Interval>,
}

/// Triangles of one orientation, in order.
pub(crate) struct Found {
    orientation: Orientation,
    /// U32: the ranks u, v and w of each.
    corners: Matrix,
    /// I64, and empty if the scan has no costs.
    costs: Matrix,
}
payload!(Found { orientation, corners, costs });

impl Task for ListTriangles {
    const NAME: &'static str = "scan-list";
    type Input = CsrBands;
    type Output = Kept<Found>;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<Kept<Found>> {
        let per_thread = with_scan!(resources, bands, scan => scan.fold(Vec::new, |found, triangle| {
            if scan.is_within(self.costs, triangle) {
                found.push((triangle.ranks(), self.costs.map_or(0, |_| scan.cost(triangle))));
            }
        }));
        let mut found = per_thread.concat();
        drop(per_thread);
        found.par_sort_unstable();
        let (corners, mut costs): (Vec<[u32; 3]>, Vec<i64>) = found.into_iter().unzip();
        if self.costs.is_none() {
            costs = Vec::new();
        }
        let orientation = bands.pair.orientation;
        Ok(Kept(Found { orientation, corners: Matrix::of_records(corners), costs: Matrix::list(costs) }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_stay_within_their_chunks_and_none_is_empty() {
        let counts = [[0, 0], [0, 0], [3, 2], [1, 0], [0, 4], [0, 0]];
        assert_eq!(batches(&[0..2, 2..6], &counts, 5), [2..3, 3..5]);
    }
}
