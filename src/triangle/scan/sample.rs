//! Independent uniform draws. The triangles are numbered by u, orientation, v and w, which no cut changes. One pass
//! counts them for each u, and then only the rows that were drawn are scanned again.

use std::ops::Range;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::bands::{BandPair, BandScan, CsrBands, Marks, with_scan};
use super::count_per_row::{self, RowCounts};
use super::partition::{NOTHING_PER_EDGE, Partition};
use super::range_scan::RangeScan;
use crate::data::graph::Orientation;
use crate::data::matrix::Integer;
use crate::data::{Interval, Matrix, Resources, Result};
use crate::runtime::{Task, Work, payload};
use crate::triangle::key::{Cycle, TriangleKey};

/// The order of the orientations in [`RowCounts`].
const ORIENTATIONS: [Orientation; 2] = [Orientation::Down, Orientation::Up];

/// A triangle that has been drawn by its number.
struct Draw {
    u: usize,
    orientation: Orientation,
    /// Its number among the triangles of this u and orientation that have not been scanned yet.
    index: u64,
    /// Its place in the answer.
    slot: usize,
    is_located: bool,
}

/// `count` triangles, or none if there is no triangle.
pub(crate) fn draw(scan: &RangeScan<'_>, count: usize) -> Result<Vec<Cycle>> {
    let partition = scan.partition(NOTHING_PER_EDGE);
    let row_counts = count_per_row::count(scan, &partition)?;
    let mut draws = draw_numbers(row_counts, count, &mut scan.context.rng());
    if draws.is_empty() {
        return Ok(Vec::new());
    }

    // A row's triangles run through its pairs of bands in order, so each round takes every chunk's next pair.
    let pairs_by_chunk: Vec<Vec<BandPair>> = partition.u_chunks.iter().map(|us| partition.pairs_of(us)).collect();
    let rounds = pairs_by_chunk.iter().map(Vec::len).max().unwrap_or(0);
    let mut cycles = vec![Cycle::default(); count];
    for round in 0..rounds {
        let pairs = pairs_by_chunk.iter().filter_map(|pairs| pairs.get(round));
        let tasks: Vec<_> = pairs.filter_map(|pair| task_for(scan, &partition, pair, &draws)).collect();
        scan.context.run(tasks, |asked, located| {
            let (corners, _) = located.corners.slice::<u32>().as_chunks();
            for ((position, &corners), &row_count) in asked.into_iter().zip(corners).zip(located.row_counts.slice()) {
                let draw = &mut draws[position];
                if draw.index < row_count {
                    let key = TriangleKey { cost: (), corners, orientation: draw.orientation };
                    cycles[draw.slot] = key.cycle_in(scan.csr.order());
                    draw.is_located = true;
                } else {
                    draw.index -= row_count;
                }
            }
            Ok(())
        })?;
        draws.retain(|draw| !draw.is_located);
    }
    Ok(cycles)
}

/// Draws `count` numbers of triangles, and says which row each is in. They come in order of their numbers.
fn draw_numbers(row_counts: Vec<RowCounts>, count: usize, rng: &mut impl Rng) -> Vec<Draw> {
    // Each count becomes the number of its first triangle.
    let mut first_numbers = row_counts.into_flattened();
    let mut total = 0;
    for entry in &mut first_numbers {
        let triangles = *entry;
        *entry = total;
        total += triangles;
    }
    if total == 0 {
        return Vec::new();
    }

    let mut numbers: Vec<(u64, usize)> = (0..count).map(|slot| (rng.random_range(0..total), slot)).collect();
    numbers.sort_unstable();
    let place = |(number, slot): (u64, usize)| {
        let entry = first_numbers.partition_point(|&first| first <= number) - 1;
        Draw {
            u: entry / ORIENTATIONS.len(),
            orientation: ORIENTATIONS[entry % ORIENTATIONS.len()],
            index: number - first_numbers[entry],
            slot,
            is_located: false,
        }
    };
    numbers.into_iter().map(place).collect()
}

/// The task for the draws that may lie in one pair of bands, if any, labelled with their positions in `draws`.
fn task_for(
    scan: &RangeScan<'_>,
    partition: &Partition,
    pair: &BandPair,
    draws: &[Draw],
) -> Option<(Vec<usize>, Work<LocateDraws>)> {
    let first_from = |u: usize| draws.partition_point(|draw| draw.u < u);
    let in_band = first_from(pair.us.start)..first_from(pair.us.end);
    let asked: Vec<usize> = in_band.filter(|&position| draws[position].orientation == pair.orientation).collect();
    if asked.is_empty() {
        return None;
    }

    let input = DrawsInBands {
        bands: partition.bands(pair),
        us: Matrix::list(asked.iter().map(|&position| draws[position].u as u32).collect::<Vec<_>>()),
        indices: Matrix::list(asked.iter().map(|&position| draws[position].index).collect::<Vec<_>>()),
    };
    let memory = input.bands.scan_memory();
    Some((asked, Work::new(LocateDraws { costs: scan.costs }, input, memory)))
}

/// Finds, for each draw, the triangle with its index among those of its u that are within `costs`.
#[derive(Serialize, Deserialize)]
pub(crate) struct LocateDraws {
    costs: Option<Interval>,
}

/// Bands, and some draws in order of u and then index.
pub(crate) struct DrawsInBands {
    bands: CsrBands,
    /// U32.
    us: Matrix,
    /// U64.
    indices: Matrix,
}
payload!(DrawsInBands { bands, us, indices });

/// What was found for each draw.
pub(crate) struct LocatedDraws {
    /// U64: how many triangles its u has between these bands. The draw is among them if its index is less.
    row_counts: Matrix,
    /// U32: its ranks u, v and w if it is among them, or else zeros.
    corners: Matrix,
}
payload!(LocatedDraws { row_counts, corners });

impl Task for LocateDraws {
    const NAME: &'static str = "scan-locate-draws";
    type Input = DrawsInBands;
    type Output = LocatedDraws;

    fn run(&self, resources: &Resources, input: DrawsInBands) -> Result<LocatedDraws> {
        let us: &[u32] = input.us.slice();
        let per_thread =
            with_scan!(resources, input.bands, scan => self.scan_drawn_rows(&scan, us, input.indices.slice()));

        let mut row_counts = vec![0u64; us.len()];
        let mut corners = vec![[0u32; 3]; us.len()];
        for row in per_thread.into_iter().flatten() {
            corners[row.draws.start..][..row.located.len()].copy_from_slice(&row.located);
            row_counts[row.draws].fill(row.triangle_count);
        }
        Ok(LocatedDraws { row_counts: Matrix::list(row_counts), corners: Matrix::list(corners.into_flattened()) })
    }
}

/// What the scan of one u found.
struct DrawnRow {
    /// The positions of its draws among the task's.
    draws: Range<usize>,
    /// The corners of the first few of them. The rest lie in later bands.
    located: Vec<[u32; 3]>,
    triangle_count: u64,
}

impl LocateDraws {
    /// Returns each thread's rows.
    fn scan_drawn_rows<C: Integer>(&self, scan: &BandScan<'_, C>, us: &[u32], indices: &[u64]) -> Vec<Vec<DrawnRow>> {
        let first_from = |u: usize| us.partition_point(|&other| (other as usize) < u);
        scan.in_parallel(Vec::new, |drawn_rows, marks, rows| {
            let mut start = first_from(rows.start);
            for same_u in us[start..first_from(rows.end)].chunk_by(|a, b| a == b) {
                let draws = start..start + same_u.len();
                start = draws.end;
                drawn_rows.push(self.scan_row(scan, marks, same_u[0] as usize, draws, indices));
            }
        })
    }

    fn scan_row<C: Integer>(
        &self,
        scan: &BandScan<'_, C>,
        marks: &mut Marks,
        u: usize,
        draws: Range<usize>,
        indices: &[u64],
    ) -> DrawnRow {
        let indices = &indices[draws.clone()];
        let mut located = Vec::new();
        let mut triangle_count = 0;
        scan.for_each_in_row(marks, u, |triangle| {
            let is_counted = scan.is_within(self.costs, triangle);
            // The same triangle may have been drawn more than once.
            while indices.get(located.len()) == Some(&triangle_count) && is_counted {
                located.push(triangle.ranks());
            }
            triangle_count += u64::from(is_counted);
        });
        DrawnRow { draws, located, triangle_count }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::runtime::Context;
    use crate::triangle::objective::Objective;
    use crate::triangle::test_graphs::{complete, engine};

    #[test]
    fn the_draws_reach_every_triangle_and_do_not_depend_on_the_cut() {
        let engine = engine();
        let draws = |chunk: Option<usize>| {
            let context = Context::new(&engine, chunk, 1);
            let graph = complete(&context, 6);
            let scan = RangeScan::new(&context, Objective { graph: &graph, lightest: true }, None).unwrap();
            draw(&scan, 500).unwrap()
        };

        assert_eq!(BTreeSet::from_iter(draws(None)).len(), 20);
        assert_eq!(draws(Some(2)), draws(None));
    }
}
