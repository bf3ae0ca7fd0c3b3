//! Cuts a product's result into tiles.
//!
//! A tile of side b is b²k steps for 2bk entries moved, so tiles are as wide as memory allows. A task takes all of k,
//! and sums over it a slab at a time.

use std::ops::Range;

use crate::data::Matrix;
use crate::data::matrix::Bits;
use crate::data::parallel::spans;
use crate::runtime::{Context, Plan, payload};

/// A cluster gets smaller tiles, down to this side, until each worker has a few and all have about as many.
const MIN_SHARED_SIDE: usize = 1024;
const TILES_PER_WORKER: usize = 2;
const MIN_BUSY_PERCENT: usize = 85;
/// The rows of a result are finished a band at a time, so that a fault loses one band at most. With this many tiles
/// for each worker in a band, waiting for its last one costs little.
pub(super) const BAND_TILES_PER_WORKER: usize = 32;
const MIN_SLAB: usize = 512;
/// Sides are multiples of this, so that rows are whole cache lines, or whole words of bits.
const SIDE_UNIT: usize = 64;
/// One result is being computed, one is being merged, and one may be a sum so far.
const RESULTS_ALIVE: f64 = 3.0;

/// The sizes of a product of `rows`×`depth` by `depth`×`columns`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub rows: usize,
    pub depth: usize,
    pub columns: usize,
}

impl Shape {
    pub fn of(a: &Matrix, b: &Matrix) -> Self {
        Self { rows: a.rows(), depth: a.columns(), columns: b.columns() }
    }

    pub fn of_bits(a: &Bits, b: &Bits) -> Self {
        Self { rows: a.rows(), depth: a.columns(), columns: b.columns() }
    }
}

/// The tile that a kernel would like, and the memory that it uses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TileRequirements {
    /// The side at which preparing the operands stops mattering, and the most that the kernel takes.
    pub side: usize,
    /// The most steps of k that it packs at a time.
    pub slab: usize,
    pub bytes_per_result: f64,
    pub bytes_per_operand: f64,
}

impl TileRequirements {
    fn result_bytes(&self, tile: Shape) -> f64 {
        RESULTS_ALIVE * self.bytes_per_result * (tile.rows * tile.columns) as f64
    }

    fn operand_bytes(&self, tile: Shape) -> f64 {
        self.bytes_per_operand * (tile.depth * (tile.rows + tile.columns)) as f64
    }
}

/// The rows and columns of one tile.
#[derive(Clone, Debug)]
pub(crate) struct Tile {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

/// What one tile is the product of: its rows of A, and its columns of B.
#[derive(Clone)]
pub(crate) struct Factors {
    pub a: Matrix,
    pub b: Matrix,
}
payload!(Factors { a, b });

/// [`Factors`] that are matrices of bits.
pub(crate) struct BitFactors {
    pub a: Bits,
    pub b: Bits,
}
payload!(BitFactors { a, b });

impl Tile {
    pub fn corner(&self) -> (usize, usize) {
        (self.rows.start, self.columns.start)
    }

    pub fn factors(&self, a: &Matrix, b: &Matrix) -> Factors {
        Factors { a: a.window(self.rows.clone(), 0..a.columns()), b: b.window(0..b.rows(), self.columns.clone()) }
    }

    pub fn bit_factors(&self, a: &Bits, b: &Bits) -> BitFactors {
        BitFactors { a: a.window(self.rows.clone(), 0..a.columns()), b: b.window(0..b.rows(), self.columns.clone()) }
    }
}

/// A grid of equal tiles over a result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    shape: Shape,
    /// The sizes of one tile, with the slab for its depth.
    pub tile: Shape,
    /// The heap that one task needs.
    pub memory: usize,
    workers: usize,
}

impl Tiling {
    /// Square tiles, which move the fewest operands.
    pub fn new(context: &Context<'_>, shape: Shape, requirements: TileRequirements) -> Self {
        Self::fitted(context.plan(), context.chunk, shape, requirements, 1)
    }

    /// For operands that are small beside the result. Longer rows take half the time to write to a file.
    pub fn wide(context: &Context<'_>, shape: Shape, requirements: TileRequirements) -> Self {
        Self::fitted(context.plan(), context.chunk, shape, requirements, 2)
    }

    /// Shrinks the slab or the side until a task fits its memory, and every worker has work.
    fn fitted(plan: Plan, chunk: Option<usize>, shape: Shape, requirements: TileRequirements, stretch: usize) -> Self {
        let cut = |len: usize, side: usize| match chunk {
            Some(chunk) => chunk.min(side).min(len).max(1),
            None => even_piece(len, side),
        };
        let TileRequirements { mut side, mut slab, .. } = requirements;
        loop {
            let tile = Shape {
                rows: cut(shape.rows, side / stretch),
                depth: even_piece(shape.depth, slab),
                columns: cut(shape.columns, side * stretch),
            };
            let results = requirements.result_bytes(tile);
            let operands = requirements.operand_bytes(tile);
            let tiling = Self { shape, tile, memory: (results + operands) as usize, workers: plan.workers };

            let is_too_large = tiling.memory > plan.task_memory;
            if is_too_large && operands > results && slab > MIN_SLAB {
                slab /= 2;
            } else if is_too_large && side > SIDE_UNIT {
                side /= 2;
            } else if side > MIN_SHARED_SIDE && tiling.leaves_idle() {
                side -= SIDE_UNIT;
            } else {
                return tiling;
            }
        }
    }

    fn leaves_idle(&self) -> bool {
        let workers = self.workers;
        let turns = self.len().div_ceil(workers).max(TILES_PER_WORKER);
        workers > 1 && 100 * self.len() < MIN_BUSY_PERCENT * turns * workers
    }

    pub fn len(&self) -> usize {
        self.tiles_down() * self.tiles_across()
    }

    fn tiles_down(&self) -> usize {
        self.shape.rows.div_ceil(self.tile.rows)
    }

    fn tiles_across(&self) -> usize {
        self.shape.columns.div_ceil(self.tile.columns)
    }

    /// The tiles, band after band. Within a band they follow diagonals that wrap around, so that tasks which start
    /// together fetch different blocks.
    pub fn diagonals(&self) -> impl Iterator<Item = Tile> + Send + use<> {
        let Self { shape, tile, .. } = *self;
        let span = |index: usize, side: usize, len: usize| index * side..len.min((index + 1) * side);
        let across = self.tiles_across();
        let bands = spans(0..self.tiles_down(), (BAND_TILES_PER_WORKER * self.workers).div_ceil(across.max(1)));
        let places = bands.flat_map(move |band| diagonals(band.len(), across).map(move |(i, j)| (band.start + i, j)));
        places.map(move |(i, j)| Tile {
            rows: span(i, tile.rows, shape.rows),
            columns: span(j, tile.columns, shape.columns),
        })
    }

    /// The tiles, row after row.
    pub fn tiles(&self) -> impl Iterator<Item = Tile> + Send + use<> {
        let Self { shape, tile, .. } = *self;
        spans(0..shape.rows, tile.rows).flat_map(move |rows| {
            spans(0..shape.columns, tile.columns).map(move |columns| Tile { rows: rows.clone(), columns })
        })
    }
}

/// The size of the fewest nearly equal pieces of about `max` at most, so that 4,097 rows don't end in a tile of one.
fn even_piece(len: usize, max: usize) -> usize {
    let pieces = len.div_ceil(max).max(1);
    len.div_ceil(pieces).next_multiple_of(SIDE_UNIT).min(len).max(1)
}

/// Every place of a grid, along diagonals that wrap around.
pub fn diagonals(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> + Send {
    (0..columns).flat_map(move |shift| (0..rows).map(move |row| (row, (row + shift) % columns)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const KERNEL: TileRequirements =
        TileRequirements { side: 2048, slab: 4096, bytes_per_result: 4.0, bytes_per_operand: 4.0 };
    const SHAPE: Shape = Shape { rows: 4097, depth: 5000, columns: 3000 };

    fn tiling(workers: usize, task_memory: usize) -> Tiling {
        Tiling::fitted(Plan { workers, task_memory }, None, SHAPE, KERNEL, 1)
    }

    #[test]
    fn no_tile_is_a_sliver() {
        assert!(tiling(1, usize::MAX).tiles().all(|tile| tile.rows.len() > 1024));
    }

    #[test]
    fn tiles_shrink_to_fit_the_memory_and_to_occupy_the_workers() {
        assert!(tiling(1, 8 << 20).memory <= 8 << 20);
        assert!(tiling(3, usize::MAX).len() >= 3 * TILES_PER_WORKER);
    }

    #[test]
    fn the_diagonals_hold_each_tile_once() {
        let tiling = tiling(1, 8 << 20);
        let mut corners: Vec<_> = tiling.diagonals().map(|tile| tile.corner()).collect();
        corners.sort_unstable();
        assert_eq!(corners, tiling.tiles().map(|tile| tile.corner()).collect::<Vec<_>>());
    }
}
