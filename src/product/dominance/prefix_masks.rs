//! The dominance product by sorted prefix masks.
//!
//! In one coordinate, the columns that a row does not exceed are a prefix of the columns in descending order. So a
//! row's rank picks a mask from a table, and the masks of all coordinates are added up bit-sliced.
//! Cost: O(mkn / w) word operations for vectors of w bits, after sorting each coordinate.

use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, prefix_masks};

use super::comparison::{Comparison, slabs};
use crate::data::{Matrix, Resources, Result};
use crate::load::save::TileValues;
use crate::product::Sink;
use crate::product::tiling::{Factors, Tiling};
use crate::runtime::{Context, Task, Work};

pub(super) fn multiply(
    context: &Context<'_>,
    [a, b]: [&Matrix; 2],
    comparison: Comparison,
    tiling: &Tiling,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let task = MaskTile { comparison, slab: tiling.tile.depth };
    let tasks = tiling.tiles().map(|place| {
        let work = Work::new(task, place.factors(a, b), tiling.memory);
        (place, work)
    });
    context.expect(tiling.len());
    sink.run(context, tasks)
}

/// Counts one tile.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct MaskTile {
    comparison: Comparison,
    /// Coordinates that are ranked at a time.
    slab: usize,
}

impl Task for MaskTile {
    const NAME: &'static str = "dominance-prefix-masks";
    type Input = Factors;
    type Output = TileValues;

    fn run(&self, resources: &Resources, factors: Factors) -> Result<TileValues> {
        let mut counts = Grid::<i32>::zeroed(factors.a.rows(), factors.b.columns());
        for slab in slabs(&factors, self.slab) {
            resources.check_cancelled()?;
            let ranks = self.comparison.rank(&slab);
            prefix_masks::product(resources.isa(), resources.cancellation(), &ranks, counts.view_mut());
        }
        Ok(counts.into())
    }
}
