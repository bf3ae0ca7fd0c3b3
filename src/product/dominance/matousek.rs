//! Matoušek's dominance product: sort each coordinate, and cut the sorted list into buckets. A pair in different
//! buckets is counted by a product of 0/1 matrices, and a pair in one bucket by a scan of that bucket.
//!
//! Source: Matoušek, "Computing dominances in Eⁿ", as Vassilevska and Williams give it in "Finding a maximum weight
//! triangle in n^(3−δ) time, with applications", sections 3 and 3.1. We rank equal values with A's first, or pairs that
//! straddle two buckets would be lost. For a strict comparison, B's come first.
//! Cost: with r buckets, r products of 0/1 matrices and O(mkn / r) for the scans. That is O(mkn) on our kernels.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::bits::{self, words};
use trigon_kernels::count::Counting;
use trigon_kernels::ranks::Ranks;
use trigon_kernels::{Grid, Isa};

use super::comparison::{Comparison, slabs};
use crate::data::parallel::spans;
use crate::data::{Matrix, Resources, Result};
use crate::product::tiling::{Factors, Tile, Tiling};
use crate::product::{ResultTile, Sink, costs};
use crate::runtime::{Context, Task, Work};

/// Each task ranks its tile afresh, so a tile's buckets are shared among few tasks.
const TASKS_PER_TILE: usize = 2;
/// Rows that scan one coordinate's sorted list while it is in the cache.
const ROWS_AT_ONCE: usize = 8;

/// Hands out each tile's buckets in a few ranges, and adds up their counts.
pub(super) fn multiply(
    context: &Context<'_>,
    [a, b]: [&Matrix; 2],
    comparison: Comparison,
    tiling: &Tiling,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let bucket_size = tiling.tile.columns.div_ceil(costs::best_bucket_count());
    let bucket_count = tiling.tile.columns.div_ceil(bucket_size);
    let ranges = spans(0..bucket_count, bucket_count.div_ceil(TASKS_PER_TILE));
    context.count("buckets", bucket_count as u64);
    context.expect(tiling.len() * ranges.clone().count());

    let tasks_of = |place: Tile| {
        let factors = place.factors(a, b);
        ranges.clone().map(move |buckets| {
            let share = Share { place: place.clone(), is_last: buckets.end == bucket_count };
            let task = CountBuckets { comparison, bucket_size, buckets, slab: tiling.tile.depth };
            (share, Work::new(task, factors.clone(), tiling.memory))
        })
    };
    let mut so_far: Option<Matrix> = None;
    context.run(tiling.tiles().flat_map(tasks_of), |share, mut counts| {
        if let Some(earlier) = so_far.take() {
            counts = (&earlier.view::<i32>() + &counts.view::<i32>()).into();
        }
        if share.is_last {
            return sink.put(ResultTile::new(share.place, counts));
        }
        so_far = Some(counts);
        Ok(())
    })
}

/// Which tile a task's counts belong to, and whether they complete it.
struct Share {
    place: Tile,
    is_last: bool,
}

/// Counts, for one tile, the coordinates in which A's entry falls into one of `buckets`.
#[derive(Serialize, Deserialize)]
pub(crate) struct CountBuckets {
    comparison: Comparison,
    /// The ranks in one bucket.
    bucket_size: usize,
    buckets: Range<usize>,
    /// Coordinates that are ranked at a time.
    slab: usize,
}

impl Task for CountBuckets {
    const NAME: &'static str = "dominance-matousek";
    type Input = Factors;
    type Output = Matrix;

    fn run(&self, resources: &Resources, factors: Factors) -> Result<Matrix> {
        let mut counts = Grid::zeroed(factors.a.rows(), factors.b.columns());
        for slab in slabs(&factors, self.slab) {
            resources.check_cancelled()?;
            let ranks = self.comparison.rank(&slab);
            self.count_across_buckets(resources, &ranks, &mut counts);
            self.count_within_buckets(resources, &ranks, &mut counts);
        }
        Ok(counts.into())
    }
}

impl CountBuckets {
    /// For each bucket, the product of "A's entry is in it" and "B's entry is above it". The buckets are laid side by
    /// side as one deep product, so that few coordinates still fill the kernel.
    fn count_across_buckets(&self, resources: &Resources, ranks: &Ranks, counts: &mut Grid<i32>) {
        let isa = resources.isa();
        let (coordinates, columns) = ranks.columns.shape();
        let size = self.bucket_size;
        let in_bucket = self.indicators(isa, &ranks.rows, |bucket| bucket * size..(bucket + 1) * size);
        let above_bucket = self.indicators(isa, &ranks.columns, |bucket| (bucket + 1) * size..columns);
        let depth = self.buckets.len() * coordinates;
        let counting = Counting::new(isa, in_bucket.view(), above_bucket.view(), depth);
        counting.until(resources.cancellation()).add_to(counts.view_mut());
    }

    /// For each point (a row of A or a column of B), a bit for each bucket and coordinate:
    /// whether its rank there is among `ranks_of(bucket)`.
    fn indicators(&self, isa: Isa, ranks: &Grid<u16>, ranks_of: impl Fn(usize) -> Range<usize> + Sync) -> Grid<u64> {
        let (coordinates, points) = ranks.shape();
        let mut by_pair = Grid::zeroed(self.buckets.len() * coordinates, words(points));
        by_pair.par_chunks_mut(words(points)).enumerate().for_each(|(pair, out)| {
            let wanted = ranks_of(self.buckets.start + pair / coordinates);
            let first = wanted.start as u16;
            let len = wanted.len() as u16;
            isa.vectorize(
                #[inline(always)]
                || bits::pack_row(ranks.row(pair % coordinates), out, |rank| rank.wrapping_sub(first) < len),
            );
        });
        bits::transpose(isa, by_pair.view(), points)
    }

    /// The pairs that share a bucket, by walking each sorted list from the row's rank to the end of its bucket.
    fn count_within_buckets(&self, resources: &Resources, ranks: &Ranks, counts: &mut Grid<i32>) {
        let (coordinates, columns) = ranks.columns.shape();
        let size = self.bucket_size;
        let sorted = columns_by_rank(&ranks.columns);
        let own_ranks = self.buckets.start * size..columns.min(self.buckets.end * size);

        counts.par_chunks_mut(ROWS_AT_ONCE * columns).enumerate().for_each(|(band, rows)| {
            for k in (0..coordinates).take_while(|_| !resources.cancellation().is_cancelled()) {
                let row_ranks = &ranks.rows.row(k)[band * ROWS_AT_ONCE..];
                for (row, &rank) in rows.chunks_exact_mut(columns).zip(row_ranks) {
                    let rank = usize::from(rank);
                    if !own_ranks.contains(&rank) {
                        continue;
                    }
                    let bucket_end = columns.min((rank / size + 1) * size);
                    for &column in &sorted.row(k)[rank..bucket_end] {
                        row[usize::from(column)] += 1;
                    }
                }
            }
        });
    }
}

/// For each coordinate, the columns in order of rank.
fn columns_by_rank(ranks: &Grid<u16>) -> Grid<u16> {
    let (coordinates, columns) = ranks.shape();
    let mut sorted = Grid::<u16>::zeroed(coordinates, columns);
    sorted.par_chunks_mut(columns).enumerate().for_each(|(k, sorted)| {
        for (column, &rank) in (0..).zip(ranks.row(k)) {
            sorted[usize::from(rank)] = column;
        }
    });
    sorted
}
