//! The Boolean product: row i of the result is the union of the rows of B that row i of A names.
//!
//! `direct` adds those rows one by one, and stops once the union is full. `four-russians` looks up the union of eight
//! rows at a time in a table (Arlazarov, Dinic, Kronrod and Faradzev, "On economical construction of the transitive
//! closure of a directed graph").
//! Cost: O(mkn / w) for vectors of w bits.

use serde::{Deserialize, Serialize};
use trigon_kernels::boolean::{self, Union};

use super::tiling::{BitFactors, Shape, TileRequirements, Tiling};
use super::{ResultTile, Sink, costs, strassen};
use crate::data::matrix::Bits;
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Resources, Result};
use crate::runtime::{Context, Task, Work};

pub(super) const REQUIREMENTS: TileRequirements =
    TileRequirements { side: 2048, slab: 128, bytes_per_result: 1.25, bytes_per_operand: 1.0 };

/// The table of the methods that [`multiply`] runs.
pub(crate) fn methods(resources: &Resources, [a, b]: [&Bits; 2]) -> [Candidate; 3] {
    let density = |bits: &Bits| bits.count_ones(resources.isa()) as f64 / (bits.rows() * bits.columns()).max(1) as f64;
    let tables_win = costs::tables_win(Shape::of_bits(a, b), density(a), density(b));
    [
        Candidate::new(Method::Direct, Cost::fastest_if(!tables_win)),
        Candidate::new(Method::FourRussians, Cost::fastest_if(tables_win)),
        Candidate::new(Method::Strassen, Cost::Slower),
    ]
}

/// Hands `sink` the product, with a byte for each entry. The method has been chosen from [`methods`].
pub(crate) fn multiply(context: &Context<'_>, [a, b]: [&Bits; 2], method: Method, sink: &mut Sink<'_>) -> Result<()> {
    if method == Method::Strassen {
        return strassen::multiply(context, [a, b], &mut |counts: ResultTile| {
            let has_witness = counts.values.map(context.memory(), |count: i32| u8::from(count > 0))?;
            sink.put(ResultTile::new(counts.place, has_witness))
        });
    }

    let tiling = Tiling::new(context, Shape::of_bits(a, b), REQUIREMENTS);
    let task = BooleanTile { by_tables: method == Method::FourRussians };
    let tasks = tiling.tiles().map(|place| {
        let work = Work::new(task, place.bit_factors(a, b), tiling.memory);
        (place, work)
    });
    context.expect(tiling.len());
    context.run(tasks, |place, bits| sink.put(ResultTile::new(place, bits.unpacked())))
}

/// Computes the bits of one tile.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct BooleanTile {
    by_tables: bool,
}

impl Task for BooleanTile {
    const NAME: &'static str = "boolean-tile";
    type Input = BitFactors;
    type Output = Bits;

    fn run(&self, resources: &Resources, BitFactors { a, b }: BitFactors) -> Result<Bits> {
        let union = if self.by_tables { Union::ByTables } else { Union::RowByRow };
        let words = boolean::product(resources.isa(), a.view(), b.view(), b.columns(), union);
        Ok(Bits::new(words, b.columns()))
    }
}
