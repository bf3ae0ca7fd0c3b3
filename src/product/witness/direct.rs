//! Witnesses row by row: each k that a row of A names, best first, settles the columns that no better k has.
//!
//! Cost: O(mkn / w) for vectors of w bits, and a row stops once all of its columns are settled.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::bits;

use super::table::{Extreme, WitnessTable};
use crate::data::matrix::Bits;
use crate::data::{Resources, Result};
use crate::load::save::TileValues;
use crate::product::Sink;
use crate::product::tiling::{BitFactors, Tiling};
use crate::runtime::{Context, Task, Work};

pub(super) fn multiply(
    context: &Context<'_>,
    [a, b]: [&Bits; 2],
    extreme: Extreme,
    tiling: &Tiling,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let tasks = tiling.tiles().map(|place| {
        let work = Work::new(WitnessTile { extreme }, place.bit_factors(a, b), tiling.memory);
        (place, work)
    });
    sink.run(context, tasks)
}

/// Finds the witnesses of one tile.
#[derive(Serialize, Deserialize)]
pub(crate) struct WitnessTile {
    extreme: Extreme,
}

impl Task for WitnessTile {
    const NAME: &'static str = "witness-direct";
    type Input = BitFactors;
    type Output = TileValues;

    fn run(&self, resources: &Resources, BitFactors { a, b }: BitFactors) -> Result<TileValues> {
        let descends = self.extreme == Extreme::Greatest;
        let rows_of_b = b.row_slices();
        let mut table = WitnessTable::new(a.rows(), b.columns());

        let rows = table.rows().zip(a.row_slices()).filter(|_| !resources.cancellation().is_cancelled());
        rows.for_each(|(mut row, row_of_a)| {
            let last_bit = (64 * row_of_a.len()).saturating_sub(1);
            let best_first = if descends { reversed(row_of_a) } else { row_of_a.to_vec() };
            let mut unsettled = b.columns();
            resources.isa().vectorize(
                #[inline(always)]
                || {
                    for bit in bits::ones(best_first) {
                        let k = if descends { last_bit - bit } else { bit };
                        unsettled -= row.settle(rows_of_b[k], |_| k);
                        if unsettled == 0 {
                            break;
                        }
                    }
                },
            );
        });
        Ok(table.finish().into())
    }
}

fn reversed(words: &[u64]) -> Vec<u64> {
    words.iter().rev().map(|word| word.reverse_bits()).collect()
}
