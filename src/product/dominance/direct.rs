//! The dominance product by its definition: compare, and count.
//!
//! Wide values are first replaced by 16-bit ranks, where the sorting costs less than the narrower lanes save.
//! Cost: O(mkn) comparisons.

use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, dominance};

use super::comparison::{Comparison, slabs};
use crate::data::matrix::{Number, with_number};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::save::TileValues;
use crate::product::tiling::{Factors, Shape, Tiling};
use crate::product::{Sink, costs};
use crate::runtime::{Context, Task, Work};

pub(super) fn cost(tile: Shape, dtype: Dtype) -> f64 {
    costs::compare_values(tile, dtype.size()).min(costs::compare_ranks(tile))
}

pub(super) fn multiply(
    context: &Context<'_>,
    [a, b]: [&Matrix; 2],
    comparison: Comparison,
    tiling: &Tiling,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let on_ranks = costs::compare_ranks(tiling.tile) < costs::compare_values(tiling.tile, a.dtype().size());
    let task = CompareTile { comparison, on_ranks, slab: tiling.tile.depth };
    let tasks = tiling.tiles().map(|place| {
        let work = Work::new(task, place.factors(a, b), tiling.memory);
        (place, work)
    });
    context.expect(tiling.len());
    sink.run(context, tasks)
}

/// Counts one tile.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CompareTile {
    comparison: Comparison,
    on_ranks: bool,
    /// Coordinates that are packed at a time.
    slab: usize,
}

impl Task for CompareTile {
    const NAME: &'static str = "dominance-direct";
    type Input = Factors;
    type Output = TileValues;

    fn run(&self, resources: &Resources, factors: Factors) -> Result<TileValues> {
        let isa = resources.isa();
        let cancellation = resources.cancellation();
        let mut counts = Grid::<i32>::zeroed(factors.a.rows(), factors.b.columns());
        for slab in slabs(&factors, self.slab) {
            resources.check_cancelled()?;
            if self.on_ranks {
                let ranks = self.comparison.rank(&slab);
                let is_strict = false; // The ranks have settled the ties.
                let rows = ranks.rows.view();
                let columns = ranks.columns.view();
                dominance::compare(
                    isa,
                    cancellation,
                    rows.t(),
                    columns,
                    u16::cast_signed,
                    is_strict,
                    counts.view_mut(),
                );
            } else {
                let is_strict = self.comparison.is_strict();
                with_number!(slab.a.dtype(), S => {
                    let (a, b) = (slab.a.view::<S>(), slab.b.view());
                    dominance::compare(isa, cancellation, a, b, S::key, is_strict, counts.view_mut());
                });
            }
        }
        Ok(counts.into())
    }
}
