//! All distances by blocked Floyd–Warshall. The matrix is cut into a square grid of tiles, and round k lets paths go
//! through the k-th chunk of vertices, in three steps:
//!
//! 1. The *pivot*, tile (k, k), is closed: it becomes the distances within itself, by these same steps on halves.
//! 2. Each other tile in the pivot's row or column is multiplied by the pivot.
//! 3. Every other tile (i, j) is lowered to the min-plus product of tiles (i, k) and (k, j).
//!
//! The file goes from the whole to the part: the rounds, the order of their updates, and one update's arithmetic.
//! Tiles stay on the workers from round to round, each in the narrowest type that suits its values. In a long job they
//! come back every so many rounds as a checkpoint, which is as far back as a lost tile must be made again from.
//!
//! Source: Floyd, "Algorithm 97: Shortest path".
//! Cost: n³ min-plus steps, nearly all of them in products of tiles, and O(n²) memory.
//! Needs a square matrix of integers with a zero diagonal and no negative cycle. With min-max products in place of
//! min-plus, a path is as long as its longest arc, and no arc may be negative.

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayView2, ArrayViewMut2, aview_mut1, aview1, s};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::tropical::min_plus;
use trigon_kernels::{Grid, Isa};

use crate::data::graph::StoredCells;
use crate::data::matrix::{Integer, Number, ValueStats, with_integer};
use crate::data::parallel::spans;
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::dense::stored;
use crate::load::save::TileValues;
use crate::product::bottleneck::BottleneckProduct;
use crate::product::coding::{Coding, with_lane};
use crate::product::tiling::{Shape, Tile, TileRequirements, Tiling, diagonals};
use crate::product::tropical::{self, TropicalTile, Witnesses};
use crate::product::{self, Semiring, Sink};
use crate::runtime::{Context, Kept, Task, Work, payload};

/// Tasks grow with the cube of the rounds, so a huge matrix gets wider tiles, or the coordinator would be the limit.
pub const MAX_ROUNDS: usize = 56;

/// A core does about a hundred steps while a fast link moves a byte. So with tiles of side b on w workers, a checkpoint
/// every this × w / b rounds costs a tenth of the time.
const CHECKPOINT_FACTOR: usize = 4096;
/// With a checkpoint after every round, no tile would stay on a worker.
const MIN_CHECKPOINT_INTERVAL: usize = 2;

/// The next pivot is closed after one in this many of a round's remaining tasks. By then the pivot's tile is back.
const NEXT_PIVOT_DIVISOR: usize = 8;

/// Up to this side, the triple loop is faster than packing operands for the kernel.
const MAX_LOOP_SIDE: usize = 64;

/// Hands `sink` the tiles of the distances.
pub(super) fn distances(
    context: &Context<'_>,
    weights: &Matrix,
    semiring: Semiring,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let tiling = tiling(context, weights.rows(), weights.dtype());
    let tiles = tiling.tiles().map(|place| weights.window(place.rows, place.columns)).collect();
    TileGrid::new(tiling, tiles, weights.dtype(), semiring).solve(context, sink)
}

/// The same as one matrix.
pub(super) fn collect(context: &Context<'_>, weights: &Matrix, semiring: Semiring) -> Result<Matrix> {
    product::collect(context, weights.dtype(), weights.shape(), |sink| distances(context, weights, semiring, sink))
}

/// The same for a graph that stays in its file, from which workers read their own tiles.
pub(super) fn distances_in_place(context: &Context<'_>, graph: &StoredCells, sink: &mut Sink<'_>) -> Result<()> {
    let dtype = graph.rule.dtype;
    let tiling = tiling(context, graph.cells.rows(), dtype);
    let read = |Tile { rows, columns }| {
        let is_on_diagonal = rows == columns;
        stored::tile_of(graph, rows, columns).then(StartTile { is_on_diagonal })
    };
    let tiles = context.reading(|| context.run_all(tiling.tiles().map(read)))?;
    let tiles = tiles.into_iter().map(|Kept(tile)| tile).collect();
    TileGrid::new(tiling, tiles, dtype, Semiring::MinPlus).solve(context, sink)
}

fn tiling(context: &Context<'_>, n: usize, dtype: Dtype) -> Tiling {
    let kernel = tropical::requirements(dtype, Witnesses::Skip);
    let requirements = TileRequirements { side: kernel.side.max(n / MAX_ROUNDS), ..kernel };
    Tiling::new(context, Shape { rows: n, depth: n, columns: n }, requirements)
}

/// The distances so far.
struct TileGrid {
    tiling: Tiling,
    /// The tiles along one side, which is also the number of rounds.
    count: usize,
    /// Row after row. A tile is absent while a task is updating it.
    tiles: Vec<Option<Matrix>>,
    /// The type that holds any sum of two distances.
    dtype: Dtype,
    semiring: Semiring,
}

impl TileGrid {
    fn new(tiling: Tiling, tiles: Vec<Matrix>, dtype: Dtype, semiring: Semiring) -> Self {
        Self { tiling, count: tiles.len().isqrt(), tiles: tiles.into_iter().map(Some).collect(), dtype, semiring }
    }

    fn solve(mut self, context: &Context<'_>, sink: &mut Sink<'_>) -> Result<()> {
        // On one machine nothing can be lost, so the interval is never reached.
        let interval = match context.plan().workers {
            1 => self.count,
            workers => (CHECKPOINT_FACTOR * workers / self.tiling.tile.rows).max(MIN_CHECKPOINT_INTERVAL),
        };
        context.expect((self.count + 1) * self.tiles.len());
        for rounds in spans(0..self.count, interval) {
            self.run_rounds(context, rounds)?;
        }
        context.count("rounds", self.count as u64);

        let task = EndTile { dtype: (!sink.takes_any_integers()).then_some(self.dtype) };
        let tiles = self.tiling.tiles().zip(self.tiles.into_iter().flatten());
        sink.run(context, tiles.map(|(place, tile)| (place, Work::new(task, tile, self.tiling.memory))))
    }

    /// Hands out each update as soon as its tiles are ready, so that no round ends in a barrier. Unless these are the
    /// last rounds, they end in a checkpoint.
    fn run_rounds(&mut self, context: &Context<'_>, rounds: Range<usize>) -> Result<()> {
        let task = UpdateTile { slab: self.tiling.tile.depth, dtype: self.dtype, semiring: self.semiring };
        let memory = self.tiling.memory;
        let checkpoint = (rounds.end < self.count).then_some(rounds.end - 1);
        let mut pending = updates(self.count, rounds).peekable();
        let grid = Mutex::new(self);
        let lock_grid = || grid.lock().unwrap_or_else(PoisonError::into_inner);

        let next_task = || {
            let &(i, j, k) = pending.peek()?;
            let work = Work::new(task, lock_grid().take_input((i, j, k))?, memory);
            pending.next();
            Some(((i, j), if checkpoint == Some(k) { work.returning_all() } else { work }))
        };
        context.run_dependent(std::iter::from_fn(next_task), |(i, j), Kept(tile)| {
            *lock_grid().slot(i, j) = Some(tile);
            Ok(ControlFlow::Continue(()))
        })
    }

    fn slot(&mut self, i: usize, j: usize) -> &mut Option<Matrix> {
        &mut self.tiles[i * self.count + j]
    }

    /// Takes out the tile to update, with the others that its update reads. Gives `None` while any of them is absent.
    fn take_input(&mut self, (i, j, k): Update) -> Option<UpdateInput> {
        let to_pivot = if j == k { None } else { Some(self.slot(i, k).clone()?) };
        let from_pivot = if i == k { None } else { Some(self.slot(k, j).clone()?) };
        let tile = self.slot(i, j).take()?;
        Some(UpdateInput { to_pivot, from_pivot, tile })
    }
}

/// (i, j, k): round k's update of tile (i, j).
pub type Update = (usize, usize, usize);

/// The updates of some rounds on a grid of `count` tiles a side, in the order in which they are handed out.
///
/// Steps 1 and 2 have work for few workers, so they are done ahead of time, among step 3 of the round before.
pub fn updates(count: usize, rounds: Range<usize>) -> impl Iterator<Item = Update> + Send {
    let Range { start, end } = rounds;
    let mut opening = Vec::new();
    if start < end {
        opening.push((start, start, start));
        opening.extend(pivot_row_and_column(count, start));
    }

    let later = (start..end).flat_map(move |k| other_tiles_with_look_ahead(count, k, end));
    opening.into_iter().chain(later)
}

/// Step 2 of round k.
fn pivot_row_and_column(count: usize, k: usize) -> Vec<Update> {
    (0..count).filter(|&index| index != k).flat_map(|index| [(k, index, k), (index, k, k)]).collect()
}

/// Step 3 of round k, with steps 1 and 2 of the next round among it, unless that round is `end`.
fn other_tiles_with_look_ahead(count: usize, k: usize, end: usize) -> Vec<Update> {
    let next = k + 1;
    let others = diagonals(count, count).filter(|&(i, j)| i != k && j != k).map(|(i, j)| (i, j, k));
    let (needed_next, rest): (Vec<_>, Vec<_>) = others.partition(|&(i, j, _)| i == next || j == next);
    if next == end {
        return [needed_next, rest].concat();
    }

    let early = rest.len() / NEXT_PIVOT_DIVISOR;
    let half = rest.len() / 2;
    let mut order = needed_next;
    order.extend(&rest[..early]);
    order.push((next, next, next));
    order.extend(&rest[early..half]);
    order.extend(pivot_row_and_column(count, next));
    order.extend(&rest[half..]);
    order
}

/// Lets the paths in one tile go through the pivot's vertices.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct UpdateTile {
    /// Steps of a product that are packed at a time.
    slab: usize,
    /// The type that holds any sum of two distances.
    dtype: Dtype,
    semiring: Semiring,
}

/// What round k's update of tile (i, j) reads.
pub(crate) struct UpdateInput {
    /// Tile (i, k), unless that is `tile` itself.
    to_pivot: Option<Matrix>,
    /// Tile (k, j), unless that is `tile` itself.
    from_pivot: Option<Matrix>,
    tile: Matrix,
}
payload!(UpdateInput { to_pivot, from_pivot, tile });

impl Task for UpdateTile {
    const NAME: &'static str = "floyd-warshall";
    type Input = UpdateInput;
    type Output = Kept<Matrix>;

    fn run(
        &self,
        resources: &Resources,
        UpdateInput { to_pivot, from_pivot, tile }: UpdateInput,
    ) -> Result<Kept<Matrix>> {
        let factors = [&to_pivot, &from_pivot].into_iter().flatten();
        // A path within the pivot has any number of steps. Any other update adds just two entries.
        let dtype = factors.map(Matrix::dtype).max_by_key(|dtype| dtype.size()).unwrap_or(self.dtype);
        let dtype = if tile.dtype().size() > dtype.size() { tile.dtype() } else { dtype };
        let widened = |matrix: &Matrix| matrix.retyped(resources.memory(), dtype);

        let tile = widened(&tile)?;
        let updated = match (to_pivot, from_pivot) {
            (None, None) => with_integer!(dtype, W => closure::<W>(resources, self.semiring, &tile)),
            // The pivot's diagonal is zero, so a product with it already holds the tile's own paths.
            (Some(pivot), None) => self.multiply(resources, &widened(&pivot)?, &tile, None)?,
            (None, Some(pivot)) => self.multiply(resources, &tile, &widened(&pivot)?, None)?,
            (Some(to_pivot), Some(from_pivot)) => {
                self.multiply(resources, &widened(&to_pivot)?, &widened(&from_pivot)?, Some(&tile))?
            }
        };
        narrowed(resources, &updated).map(Kept)
    }
}

/// In the narrowest type that holds the sum of any two such entries. A narrow tile is quicker to read and to send.
fn narrowed(resources: &Resources, tile: &Matrix) -> Result<Matrix> {
    let (least, greatest) = tile.integer_range(resources.isa()).unwrap_or_default();
    let largest_sum = 2 * u128::from(least.unsigned_abs().max(greatest.unsigned_abs()));
    tile.retyped(resources.memory(), Dtype::integer_for(largest_sum).unwrap_or(Dtype::I64))
}

/// Makes a tile of weights one of the distances over one arc at most.
#[derive(Serialize, Deserialize)]
pub(crate) struct StartTile {
    is_on_diagonal: bool,
}

impl Task for StartTile {
    const NAME: &'static str = "floyd-warshall-start";
    type Input = Matrix;
    type Output = Kept<Matrix>;

    fn run(&self, resources: &Resources, weights: Matrix) -> Result<Kept<Matrix>> {
        let tile = narrowed(resources, &weights)?;
        Ok(Kept(if self.is_on_diagonal { with_zero_diagonal(resources, &tile)? } else { tile }))
    }
}

pub(super) fn with_zero_diagonal(resources: &Resources, weights: &Matrix) -> Result<Matrix> {
    with_integer!(weights.dtype(), W => {
        let rows = weights.row_slices::<W>();
        Matrix::from_rows(resources.memory(), weights.shape(), |vertex, row: &mut [W]| {
            row.copy_from_slice(rows[vertex]);
            row[vertex] = W::from_i64(0);
        })
    })
}

/// Hands on a finished tile, in this type if it must have one.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct EndTile {
    dtype: Option<Dtype>,
}

impl Task for EndTile {
    const NAME: &'static str = "floyd-warshall-end";
    type Input = Matrix;
    type Output = TileValues;

    fn run(&self, resources: &Resources, tile: Matrix) -> Result<TileValues> {
        Ok(tile.retyped(resources.memory(), self.dtype.unwrap_or(tile.dtype()))?.into())
    }
}

impl UpdateTile {
    /// The product, or the lesser of it and `earlier` in each entry.
    fn multiply(&self, resources: &Resources, a: &Matrix, b: &Matrix, earlier: Option<&Matrix>) -> Result<Matrix> {
        let product = TropicalTile { semiring: self.semiring, witnesses: Witnesses::Skip, slab: self.slab };
        Ok(with_integer!(a.dtype(), W => product.multiply::<W>(resources, a, b, earlier))?.values)
    }
}

/// The distances within a pivot.
fn closure<W: Integer>(resources: &Resources, semiring: Semiring, pivot: &Matrix) -> Matrix {
    let side = pivot.rows();
    let mut distances = Grid::<W>::zeroed(side, side);
    distances.par_chunks_mut(side).zip(pivot.row_slices()).for_each(|(row, weights)| row.copy_from_slice(weights));

    close(resources, semiring, distances.view_mut());
    distances.into()
}

/// The same method on a grid of two tiles a side, recursively, so that nearly all steps are in large products.
fn close<W: Integer>(resources: &Resources, semiring: Semiring, mut tile: ArrayViewMut2<'_, W>) {
    let side = tile.nrows();
    if side <= MAX_LOOP_SIDE {
        return match semiring {
            Semiring::MinMax => close_by_triple_loop(resources.isa(), W::max, tile),
            _ => close_by_triple_loop(resources.isa(), W::plus, tile),
        };
    }

    let half = (side / 2).next_multiple_of(MAX_LOOP_SIDE);
    run_round_in_place(resources, semiring, tile.view_mut(), 0..half, half..side);
    run_round_in_place(resources, semiring, tile, half..side, 0..half);
}

/// The three steps, which let paths go through the vertices in `chunk`. The tile's other vertices are `rest`.
fn run_round_in_place<W: Integer>(
    resources: &Resources,
    semiring: Semiring,
    mut tile: ArrayViewMut2<'_, W>,
    chunk: Range<usize>,
    rest: Range<usize>,
) {
    let (mut pivot, mut from_pivot, mut to_pivot, other) = tile.multi_slice_mut((
        s![chunk.clone(), chunk.clone()],
        s![chunk.clone(), rest.clone()],
        s![rest.clone(), chunk],
        s![rest.clone(), rest],
    ));

    close(resources, semiring, pivot.view_mut());
    rayon::join(
        || lower_to_product(resources, semiring, from_pivot.view_mut(), Factor::Other(pivot.view()), Factor::Target),
        || lower_to_product(resources, semiring, to_pivot.view_mut(), Factor::Target, Factor::Other(pivot.view())),
    );
    lower_to_product(resources, semiring, other, Factor::Other(to_pivot.view()), Factor::Other(from_pivot.view()));
}

/// An operand of a product that is made in place.
enum Factor<'a, W> {
    /// The matrix that is being lowered. The kernel packs a copy of it before it changes.
    Target,
    Other(ArrayView2<'a, W>),
}

impl<W> Factor<'_, W> {
    fn view<'a>(&'a self, target: &'a ArrayViewMut2<'_, W>) -> ArrayView2<'a, W> {
        match self {
            Self::Target => target.view(),
            Self::Other(matrix) => matrix.view(),
        }
    }
}

/// Lowers each entry of `target` to that of the product of `a` and `b`, where that is less.
fn lower_to_product<W: Integer>(
    resources: &Resources,
    semiring: Semiring,
    target: ArrayViewMut2<'_, W>,
    a: Factor<'_, W>,
    b: Factor<'_, W>,
) {
    let isa = resources.isa();
    let a = a.view(&target);
    let b = b.view(&target);
    if semiring.is_bottleneck() {
        return BottleneckProduct::new(resources, semiring, a, b).improve(target);
    }
    let coding = Coding::new(&ValueStats::of(isa, a, W::TOP), &ValueStats::of(isa, b, W::TOP), Semiring::MinPlus);
    with_lane!(coding, W, T => {
        let product = min_plus(isa, (a, coding.encode_a::<T>()), (b, coding.encode_b::<T>()));
        product.until(resources.cancellation()).update(target, move |entry, sum| {
            coding.improve(entry, sum);
        });
    });
}

/// Floyd's own loop. It works on a padded copy, whose rows have a fixed length and so compile to whole vectors.
fn close_by_triple_loop<W: Integer>(isa: Isa, extend: impl Fn(W, W) -> W, mut tile: ArrayViewMut2<'_, W>) {
    let side = tile.nrows();
    let mut rows = [[W::TOP; MAX_LOOP_SIDE]; MAX_LOOP_SIDE];
    for (row, weights) in rows.iter_mut().zip(tile.outer_iter()) {
        aview_mut1(&mut row[..side]).assign(&weights);
    }

    isa.vectorize(
        #[inline(always)]
        || {
            for k in 0..side {
                let row_k = rows[k];
                for row in &mut rows {
                    let to_k = row[k];
                    if to_k == W::TOP {
                        continue;
                    }
                    for (distance, from_k) in row.iter_mut().zip(row_k) {
                        let through_k = if from_k == W::TOP { W::TOP } else { extend(to_k, from_k) };
                        *distance = through_k.min(*distance);
                    }
                }
            }
        },
    );

    for (mut distances, row) in tile.outer_iter_mut().zip(&rows) {
        distances.assign(&aview1(&row[..side]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::test_graphs::{self, engine, random_weights, with_zero_diagonal};

    #[test]
    fn each_update_comes_once_and_after_those_that_it_reads() {
        for count in 1..8 {
            let mut rounds_done = ndarray::Array2::<usize>::zeros((count, count));
            for (i, j, k) in updates(count, 0..count) {
                assert_eq!(rounds_done[[i, j]], k);
                assert!(j == k || rounds_done[[i, k]] > k);
                assert!(i == k || rounds_done[[k, j]] > k);
                rounds_done[[i, j]] += 1;
            }
            assert!(rounds_done.iter().all(|&rounds| rounds == count));
        }
    }

    #[test]
    fn no_update_looks_ahead_past_a_checkpoint() {
        assert!(updates(6, 2..4).all(|(_, _, k)| (2..4).contains(&k)));
        assert_eq!(updates(6, 2..4).count(), 2 * 6 * 6);
    }

    #[test]
    fn the_distances_do_not_depend_on_the_size_of_the_tiles() {
        let engine = engine();
        let weights = random_weights(2 * MAX_LOOP_SIDE + 7, 50);
        let start = Matrix::from(with_zero_diagonal(&weights));

        for chunk in [None, Some(50)] {
            let context = Context::new(&engine, chunk, 0);
            let found = collect(&context, &start, Semiring::MinPlus);
            assert_eq!(found.unwrap().view::<i32>(), test_graphs::distances(&weights));
        }
    }
}
