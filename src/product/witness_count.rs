//! The product of two 0/1 matrices over the integers: for each entry, how many witnesses k it has.
//!
//! Cost: O(mkn / w) for vectors of w bits.

use serde::{Deserialize, Serialize};
use trigon_kernels::Grid;
use trigon_kernels::count::Counting;

use super::tiling::{Shape, TileRequirements, Tiling};
use super::{Sink, strassen};
use crate::data::matrix::Bits;
use crate::data::method::{Candidate, Cost};
use crate::data::parallel::spans;
use crate::data::{Method, Resources, Result};
use crate::load::save::TileValues;
use crate::runtime::{Context, Task, Work, payload};

const METHODS: [Candidate; 2] =
    [Candidate::new(Method::Direct, Cost::Fastest), Candidate::new(Method::Strassen, Cost::Slower)];

/// The kernel counts in 16 bits, so a slab stays below 2¹⁶.
const REQUIREMENTS: TileRequirements =
    TileRequirements { side: 2048, slab: 16384, bytes_per_result: 4.0, bytes_per_operand: 0.25 };

/// Hands `sink` the counts, as i32, row after row of tiles.
pub(crate) fn multiply(context: &Context<'_>, [a, b]: [&Bits; 2], method: Method, sink: &mut Sink<'_>) -> Result<()> {
    if context.choose(method, "a witness count", &METHODS)? == Method::Strassen {
        return strassen::multiply(context, [a, b], sink);
    }

    let shape = Shape::of_bits(a, b);
    let tiling = Tiling::wide(context, shape, REQUIREMENTS);
    let task = CountTile { slab: tiling.tile.depth };
    let columns = b.transposed(context.isa());
    let tasks = tiling.tiles().map(|place| {
        let vectors = Vectors {
            rows: a.window(place.rows.clone(), 0..shape.depth),
            columns: columns.window(place.columns.clone(), 0..shape.depth),
        };
        (place, Work::new(task, vectors, tiling.memory))
    });
    context.expect(tiling.len());
    sink.run(context, tasks)
}

/// Counts one tile.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CountTile {
    /// Steps of k that are packed at a time.
    slab: usize,
}

/// A tile's rows of A and columns of B, each as a row of bits.
pub(crate) struct Vectors {
    rows: Bits,
    columns: Bits,
}
payload!(Vectors { rows, columns });

impl Task for CountTile {
    const NAME: &'static str = "count-tile";
    type Input = Vectors;
    type Output = TileValues;

    fn run(&self, resources: &Resources, Vectors { rows, columns }: Vectors) -> Result<TileValues> {
        let mut counts = Grid::<i32>::zeroed(rows.rows(), columns.rows());
        for steps in spans(0..rows.columns(), self.slab) {
            resources.check_cancelled()?;
            let rows = rows.window(0..rows.rows(), steps.clone());
            let columns = columns.window(0..columns.rows(), steps.clone());
            let counting = Counting::new(resources.isa(), rows.view(), columns.view(), steps.len());
            counting.until(resources.cancellation()).add_to(counts.view_mut());
        }
        Ok(counts.into())
    }
}
