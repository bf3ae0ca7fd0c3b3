//! Witnesses by buckets of k: a Boolean product for each bucket, then a scan of the best bucket that holds a witness.
//!
//! Source: Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs, with applications",
//! section 3.
//! Cost: √k Boolean products of depth √k, and O(mn√k) for the scans.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::bits;
use trigon_kernels::boolean::{self, Union};

use super::table::{Extreme, WitnessTable};
use crate::data::matrix::Bits;
use crate::data::parallel::spans;
use crate::data::{Matrix, Resources, Result};
use crate::product::tiling::{BitFactors, Tiling};
use crate::product::{ResultTile, Sink};
use crate::runtime::{Context, Task, Work, payload};

const WORD_BITS: usize = 64;

pub(super) fn multiply(
    context: &Context<'_>,
    [a, b]: [&Bits; 2],
    extreme: Extreme,
    tiling: &Tiling,
    sink: &mut Sink<'_>,
) -> Result<()> {
    // The paper's √k steps in a bucket, times √64, since the scan reads a word of steps at once.
    let bucket_size = (a.columns().isqrt() * WORD_BITS.isqrt()).max(1).next_multiple_of(WORD_BITS);
    let tasks = tiling.tiles().map(|place| {
        let work = Work::new(BucketTile { extreme, bucket_size }, place.bit_factors(a, b), tiling.memory);
        (place, work)
    });
    context.run(tasks, |place, Witnessed { witnesses, buckets_multiplied }| {
        context.count("buckets", buckets_multiplied);
        sink.put(ResultTile::new(place, witnesses))
    })
}

/// Finds the witnesses of one tile.
#[derive(Serialize, Deserialize)]
pub(crate) struct BucketTile {
    extreme: Extreme,
    bucket_size: usize,
}

pub(crate) struct Witnessed {
    witnesses: Matrix,
    buckets_multiplied: u64,
}
payload!(Witnessed { witnesses, buckets_multiplied });

impl Task for BucketTile {
    const NAME: &'static str = "witness-buckets";
    type Input = BitFactors;
    type Output = Witnessed;

    fn run(&self, resources: &Resources, BitFactors { a, b }: BitFactors) -> Result<Witnessed> {
        let isa = resources.isa();
        let mut buckets: Vec<_> = spans(0..b.rows(), self.bucket_size).collect();
        if self.extreme == Extreme::Greatest {
            buckets.reverse();
        }

        let mut table = WitnessTable::new(a.rows(), b.columns());
        let mut buckets_multiplied = 0;
        for bucket in buckets {
            resources.check_cancelled()?;
            let a = a.window(0..a.rows(), bucket.clone());
            let b = b.window(bucket.clone(), 0..b.columns());
            let has_witness = boolean::product(isa, a.view(), b.view(), b.columns(), Union::RowByRow);
            buckets_multiplied += 1;

            let columns_of_b = bits::transpose(isa, b.view(), b.columns());
            table.rows().zip(a.row_slices()).enumerate().for_each(|(index, (mut row, row_of_a))| {
                let scan = |column| bucket.start + self.best_common_bit(row_of_a, columns_of_b.row(column));
                row.settle(has_witness.row(index), scan);
            });
            if table.is_settled() {
                break;
            }
        }
        Ok(Witnessed { witnesses: table.finish(), buckets_multiplied })
    }
}

impl BucketTile {
    #[inline(always)]
    fn best_common_bit(&self, row: &[u64], column: &[u64]) -> usize {
        let common_words = row.iter().zip(column).map(|(a, b)| a & b);
        let mut nonzero = common_words.enumerate().filter(|&(_, word)| word != 0);
        let best = match self.extreme {
            Extreme::Least => nonzero.next().map(|(index, word)| WORD_BITS * index + word.trailing_zeros() as usize),
            Extreme::Greatest => nonzero.next_back().map(|(index, word)| WORD_BITS * index + word.ilog2() as usize),
        };
        best.expect("the product found a witness")
    }
}
