//! Products of bit matrices: whether a witness k exists, how many there are, and the least or the greatest.
//!
//! `buckets` is the method of Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs",
//! section 3: a Boolean product for each bucket of k, then a scan of the first bucket that holds a witness.

use super::tiling::{Appetite, Shape, Tile, Tiling};
use super::{Sink, costs};
use crate::engine::Context;
use crate::matrix::Bits;
use crate::task::Task;
use crate::task::ops::{BooleanTile, CountTile, WitnessTile};
use crate::{Matrix, Method, Result};

pub(crate) const COUNT_METHODS: [Method; 2] = [Method::Direct, Method::Strassen];
pub(crate) const WITNESS_METHODS: [Method; 2] = [Method::Direct, Method::Buckets];

fn tiling(context: &Context<'_>, [a, b]: [&Bits; 2], appetite: Appetite) -> Tiling {
    let tiling = Tiling::new(context, Shape { rows: a.rows(), depth: a.columns(), columns: b.columns() }, appetite);
    context.expect(tiling.len());
    tiling
}

/// A tile's rows of A, and B's bits in its columns.
pub(crate) fn blocks([a, b]: [&Bits; 2], tile: &Tile) -> [Matrix; 2] {
    [a.window(tile.rows.clone(), 0..a.columns()).block(), b.window(0..b.rows(), tile.columns.clone()).block()]
}

const BOOLEAN: Appetite = Appetite { side: 2048, slab: 128, bytes_per_result: 1.25, bytes_per_operand: 1.0 };

/// The faster of the two unions for these operands.
pub(crate) fn fastest_boolean(context: &Context<'_>, [a, b]: [&Bits; 2]) -> Method {
    let density = |bits: &Bits| bits.count_ones(context.isa()) as f64 / (bits.rows() * bits.columns()).max(1) as f64;
    let shape = Shape { rows: a.rows(), depth: a.columns(), columns: b.columns() };
    if costs::tables_win(shape, density(a), density(b)) { Method::FourRussians } else { Method::Direct }
}

/// The Boolean product by `direct`, `four-russians` or `strassen`, with a byte for each entry.
pub(crate) fn boolean(context: &Context<'_>, operands: [&Bits; 2], method: Method, sink: &mut Sink<'_>) -> Result<()> {
    if context.using(method) == Method::Strassen {
        return count(context, operands, method, &mut |tile, counts| {
            sink(tile, &[counts[0].map(context.memory(), |count: i32| u8::from(count > 0))?])
        });
    }
    let tiling = tiling(context, operands, BOOLEAN);
    let tasks = tiling.tiles().map(|tile| {
        let op = BooleanTile { columns: tile.columns.len(), by_tables: method == Method::FourRussians };
        let task = Task::new(op, blocks(operands, &tile), tiling.memory);
        (tile, task)
    });
    context.run(tasks, |tile, outputs| sink(&tile, &[Bits::new(outputs[0].clone(), tile.columns.len()).unpacked()]))
}

/// The number of witnesses of each entry.
pub(crate) fn count(context: &Context<'_>, [a, b]: [&Bits; 2], method: Method, sink: &mut Sink<'_>) -> Result<()> {
    let by_strassen =
        context.using(method.among(&COUNT_METHODS, "a witness count", || Method::Direct)?) == Method::Strassen;
    let appetite = if by_strassen {
        Appetite { side: 4096, slab: 4096, bytes_per_result: 6.0, bytes_per_operand: 8.0 }
    } else {
        Appetite { side: 2048, slab: 16384, bytes_per_result: 4.0, bytes_per_operand: 0.25 }
    };
    let (depth, columns) = (a.columns(), b.transposed(context.isa()));
    let tiling = Tiling::wide(context, Shape { rows: a.rows(), depth, columns: b.columns() }, appetite);
    context.expect(tiling.len());
    let tasks = tiling.tiles().map(|tile| {
        let inputs =
            [a.window(tile.rows.clone(), 0..depth).block(), columns.window(tile.columns.clone(), 0..depth).block()];
        (tile, Task::new(CountTile { depth, slab: tiling.tile.depth, by_strassen }, inputs, tiling.memory))
    });
    context.run(tasks, |tile, outputs| {
        if by_strassen {
            context.count("block_products", outputs[1].decode()?);
        }
        sink(&tile, &outputs[..1])
    })
}

/// The least or the greatest witness of each entry, or −1.
pub(crate) fn witnesses(
    context: &Context<'_>,
    operands: [&Bits; 2],
    greatest: bool,
    method: Method,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let method = context.using(method.among(&WITNESS_METHODS, "a witness product", || Method::Direct)?);
    // The paper's √k steps in a bucket, times 8 = √64, since the scan reads 64 steps at once.
    let bucket = (method == Method::Buckets).then(|| (8 * operands[0].columns().isqrt()).next_multiple_of(64).max(64));
    let tiling = tiling(context, operands, Appetite { bytes_per_result: 4.25, ..BOOLEAN });
    let tasks = tiling.tiles().map(|tile| {
        let task = Task::new(
            WitnessTile { columns: tile.columns.len(), greatest, bucket },
            blocks(operands, &tile),
            tiling.memory,
        );
        (tile, task)
    });
    context.run(tasks, |tile, outputs| {
        if bucket.is_some() {
            context.count("buckets", outputs[1].decode()?);
        }
        sink(&tile, &outputs[..1])
    })
}
