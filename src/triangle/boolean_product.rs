//! The Boolean product by triangle detection: entry (i, j) is one just if an edge from j to i would close a triangle.
//!
//! Source: Vassilevska Williams and Williams's reduction, whose loop is in [`super::find_and_delete`].
//! Cost: O(mkn) bit operations.

use super::find_and_delete::{BitEdges, FindTriangles};
use crate::data::Result;
use crate::data::matrix::Bits;
use crate::product::tiling::{Shape, TileRequirements, Tiling};
use crate::product::{ResultTile, Sink};
use crate::runtime::{Context, Work};

/// Each entry of the result is an i32 in the task, and then a byte.
const REQUIREMENTS: TileRequirements =
    TileRequirements { side: 1024, slab: 64, bytes_per_result: 5.0, bytes_per_operand: 0.0 };

/// Hands `sink` tiles with a byte for each entry.
pub(crate) fn multiply(context: &Context<'_>, [a, b]: [&Bits; 2], sink: &mut Sink<'_>) -> Result<()> {
    let shape = Shape::of_bits(a, b);
    let b_transposed = b.transposed(context.isa());
    let tiling = Tiling::new(context, shape, REQUIREMENTS);
    context.expect(tiling.len());

    let tasks = tiling.tiles().map(|tile| {
        let edges = BitEdges {
            a: a.window(tile.rows.clone(), 0..shape.depth).block(),
            b_transposed: b_transposed.window(tile.columns.clone(), 0..shape.depth).block(),
        };
        (tile, Work::new(FindTriangles, edges, tiling.memory))
    });
    context.run(tasks, |tile, found| {
        context.count("detections", found.detections);
        let entries = found.vias.map(context.memory(), |via: i32| u8::from(via >= 0))?;
        sink.put(ResultTile::new(tile, entries))
    })
}
