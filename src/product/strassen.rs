//! The product of two 0/1 matrices by Strassen's recursion, in integers modulo 2¹⁶, a slab of k at a time.
//!
//! Source: Strassen, "Gaussian elimination is not optimal".
//! Cost: O(n^2.81) within a tile. It needs subtraction, so it takes 16 bits for an entry where `direct` takes one.

use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, strassen};

use super::tiling::{BitFactors, Shape, TileRequirements, Tiling};
use super::{ResultTile, Sink};
use crate::data::matrix::Bits;
use crate::data::parallel::spans;
use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, Task, Work, payload};

/// A slab stays below 2¹⁶, so that no count wraps.
const REQUIREMENTS: TileRequirements =
    TileRequirements { side: 4096, slab: 4096, bytes_per_result: 6.0, bytes_per_operand: 8.0 };

/// Hands `sink` the number of witnesses of each entry, as i32.
pub(super) fn multiply(context: &Context<'_>, [a, b]: [&Bits; 2], sink: &mut Sink<'_>) -> Result<()> {
    let tiling = Tiling::wide(context, Shape::of_bits(a, b), REQUIREMENTS);
    let task = StrassenTile { slab: tiling.tile.depth };
    let tasks = tiling.tiles().map(|place| {
        let work = Work::new(task, place.bit_factors(a, b), tiling.memory);
        (place, work)
    });
    context.expect(tiling.len());
    context.run(tasks, |place, Counted { counts, block_products }| {
        context.count("block_products", block_products);
        sink.put(ResultTile::new(place, counts))
    })
}

/// Counts one tile.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct StrassenTile {
    slab: usize,
}

pub(crate) struct Counted {
    counts: Matrix,
    /// The plain products at the leaves of the recursion.
    block_products: u64,
}
payload!(Counted { counts, block_products });

impl Task for StrassenTile {
    const NAME: &'static str = "strassen-tile";
    type Input = BitFactors;
    type Output = Counted;

    fn run(&self, resources: &Resources, BitFactors { a, b }: BitFactors) -> Result<Counted> {
        let widened = |bits: Bits| bits.unpacked().view::<u8>().mapv(u16::from);
        let mut counts = Grid::<i32>::zeroed(a.rows(), b.columns());
        let mut block_products = 0;
        for steps in spans(0..a.columns(), self.slab) {
            resources.check_cancelled()?;
            let a = widened(a.window(0..a.rows(), steps.clone()));
            let b = widened(b.window(steps, 0..b.columns()));
            let (terms, leaves) = strassen::product(resources.isa(), resources.cancellation(), a.view(), b.view());
            counts.view_mut().zip_mut_with(&terms, |count, &term| *count += i32::from(term));
            block_products += leaves;
        }
        Ok(Counted { counts: counts.into(), block_products })
    }
}
