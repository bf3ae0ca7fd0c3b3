//! Cuts a product's result into tiles.
//!
//! A tile of side b is b²k steps for 2bk entries moved, so tiles are as wide as memory allows. A task takes all of k,
//! and sums over it a slab at a time.

use std::ops::Range;

use crate::engine::Context;
use crate::parallel::spans;

/// A cluster gets smaller tiles, down to this side, until each worker has a few.
const LEAST_SHARED_SIDE: usize = 1024;
const TILES_PER_WORKER: usize = 4;
const LEAST_SLAB: usize = 512;

/// The sizes of an m×k by k×n product.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub rows: usize,
    pub depth: usize,
    pub columns: usize,
}

/// What a kernel would like, and what it uses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Appetite {
    /// The side at which preparing the operands stops mattering, and the most that the kernel takes.
    pub side: usize,
    pub slab: usize,
    pub bytes_per_result: f64,
    pub bytes_per_operand: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    shape: Shape,
    /// The sizes of one tile, with the slab for its depth.
    pub tile: Shape,
    /// The heap that one task needs.
    pub memory: usize,
}

/// The rows and columns of one tile.
#[derive(Clone, Debug)]
pub(crate) struct Tile {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Tile {
    pub fn corner(&self) -> (usize, usize) {
        (self.rows.start, self.columns.start)
    }
}

impl Tiling {
    /// Square tiles, which move the fewest operands.
    pub fn new(context: &Context<'_>, shape: Shape, appetite: Appetite) -> Self {
        Self::stretched(context, shape, appetite, 1)
    }

    /// For operands that are small beside the result. Longer rows take half the time to write to a file.
    pub fn wide(context: &Context<'_>, shape: Shape, appetite: Appetite) -> Self {
        Self::stretched(context, shape, appetite, 2)
    }

    fn stretched(context: &Context<'_>, shape: Shape, appetite: Appetite, stretch: usize) -> Self {
        let plan = context.plan();
        let (mut side, mut slab) = (appetite.side, appetite.slab);
        loop {
            // Equal tiles of whole cache lines, so that 4097 rows don't end in a tile of one.
            let even =
                |len: usize, most: usize| len.div_ceil(len.div_ceil(most).max(1)).next_multiple_of(64).min(len).max(1);
            let cut = |len: usize, side: usize| {
                context.chunk.map_or_else(|| even(len, side), |chunk| chunk.min(side).min(len).max(1))
            };
            let (rows, columns) = (cut(shape.rows, side / stretch), cut(shape.columns, side * stretch));
            let tile = Shape { rows, depth: even(shape.depth, slab), columns };
            // Three results can be alive: one being computed, one being merged, and a sum so far.
            let results = 3.0 * appetite.bytes_per_result * (tile.rows * tile.columns) as f64;
            let operands = appetite.bytes_per_operand * (tile.depth * (tile.rows + tile.columns)) as f64;
            let tiling = Self { shape, tile, memory: (results + operands) as usize };
            let too_few =
                plan.workers > 1 && tiling.len() < TILES_PER_WORKER * plan.workers && side > LEAST_SHARED_SIDE;
            if tiling.memory > plan.task_memory && operands > results && slab > LEAST_SLAB {
                slab /= 2;
            } else if (tiling.memory > plan.task_memory || too_few) && side > 64 {
                side /= 2;
            } else {
                return tiling;
            }
        }
    }

    pub fn len(&self) -> usize {
        self.shape.rows.div_ceil(self.tile.rows) * self.shape.columns.div_ceil(self.tile.columns)
    }

    /// The tiles along diagonals that wrap around, so that tasks which start together fetch different blocks.
    pub fn diagonals(&self) -> impl Iterator<Item = Tile> + Send + use<> {
        let Self { shape, tile, .. } = *self;
        let span = |index: usize, side: usize, len: usize| index * side..len.min((index + 1) * side);
        diagonals(shape.rows.div_ceil(tile.rows), shape.columns.div_ceil(tile.columns)).map(move |(i, j)| Tile {
            rows: span(i, tile.rows, shape.rows),
            columns: span(j, tile.columns, shape.columns),
        })
    }

    /// The tiles, row after row.
    pub fn tiles(&self) -> impl Iterator<Item = Tile> + Send + use<> {
        let Self { shape, tile, .. } = *self;
        let bands = spans(0..shape.rows, tile.rows);
        bands.flat_map(move |rows| {
            spans(0..shape.columns, tile.columns).map(move |columns| Tile { rows: rows.clone(), columns })
        })
    }
}

/// Every place of a grid, along diagonals that wrap around.
pub fn diagonals(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> + Send {
    (0..columns).flat_map(move |shift| (0..rows).map(move |row| (row, (row + shift) % columns)))
}
