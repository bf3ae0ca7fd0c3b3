//! The min-plus product over all steps, with the least k that attains each minimum.
//!
//! The micro-kernel takes the steps in chunks, and marks each cell with the last chunk that lowered it. That chunk is
//! searched once at the end, which costs far less than carrying an index through every step.
//!
//! Cost: mkn steps, one chunk more for each cell, and a second packed copy of each operand.

use std::hint::black_box;
use std::ops::Range;

use bytemuck::Zeroable;
use ndarray::{ArrayViewMut2, Axis, s};

use super::dense::{self, relaxation};
use super::element::Tropical;
use super::marks::{index_of, mark_of};
use crate::buffer::CACHE_LINE;
use crate::cancellation::Cancellation;
use crate::grid::row_of;
use crate::isa::Isa;
use crate::lanes::{MinPlus, load_row, move_mask, prefetch, store_row};
use crate::micro_kernel::{MicroKernel, RegisterTile, StoredTile, fold_panels};
use crate::operand::{Encode, Operand};
use crate::panels::Panels;
use crate::product::Product;

/// The steps in a chunk. A longer one is cheaper to mark and dearer to search. It divides every block depth.
const CHUNK_STEPS: usize = 32;

/// Where witnesses go.
pub(super) struct WitnessOutput<'a> {
    pub cells: ArrayViewMut2<'a, i32>,
    /// The k of the operands' first step, since they may be slices of deeper ones.
    pub first_k: usize,
}

impl<'a> WitnessOutput<'a> {
    /// The part for some rows.
    pub fn band(&mut self, rows: Range<usize>) -> WitnessOutput<'_> {
        WitnessOutput { cells: self.cells.slice_mut(s![rows, ..]), first_k: self.first_k }
    }

    /// The parts for each `width` columns.
    pub fn into_strips(self, width: usize) -> impl Iterator<Item = WitnessOutput<'a>> {
        let Self { cells, first_k } = self;
        cells.into_axis_chunks_iter_mut(Axis(1), width).map(move |cells| WitnessOutput { cells, first_k })
    }
}

/// Calls `improve` with each cell of `out` and its entry of the product, and writes a witness where it returns true.
pub(super) fn offer<S: Copy + Sync, T: Tropical, O: Send>(
    isa: Isa,
    cancellation: &Cancellation,
    a: Operand<'_, S, impl Encode<S, T>>,
    b: Operand<'_, S, impl Encode<S, T>>,
    out: ArrayViewMut2<'_, O>,
    improve: impl Fn(&mut O, T) -> bool + Sync,
    witnesses: WitnessOutput<'_>,
) {
    // In panels of width 1 each line is contiguous, so that searching a chunk takes a few vector operations.
    let (a_rows, b_columns) = rayon::join(|| Panels::pack(isa, a, 1), || Panels::pack(isa, b.transposed(), 1));
    let product = Product::new(isa, T::kernels(isa).marking, a, b).until(cancellation);

    let first_k = witnesses.first_k;
    let out_parts = product.split_by_region(out);
    let witness_parts = product.split_by_region(witnesses.cells);
    let parts = out_parts.into_iter().zip(witness_parts).collect();

    product.for_each_region(parts, |region, scratch, (mut out, mut witnesses)| {
        let minima = scratch.values(region);
        let marks = scratch.marks(region);
        isa.vectorize(
            #[inline(always)]
            || {
                for (i, row) in region.rows.clone().enumerate() {
                    // Without this, the search would wait for each cache miss in turn.
                    for (column, &mark) in region.columns.clone().zip(row_of(&marks, i)) {
                        prefetch_chunk(b_columns.panel_of(column), chunk_start(mark));
                    }

                    for (j, (&minimum, &mark)) in row_of(&minima, i).iter().zip(row_of(&marks, i)).enumerate() {
                        if improve(&mut out[(i, j)], minimum) {
                            let start = chunk_start(mark);
                            let a_chunk = &a_rows.panel_of(row)[start..];
                            let b_chunk = &b_columns.panel_of(region.columns.start + j)[start..];
                            let step = start + search_chunk(a_chunk, b_chunk, minimum);
                            witnesses[(i, j)] = (first_k + step) as i32;
                        }
                    }
                }
            },
        );
    });
}

/// The dense micro-kernel of the same shape, made to keep marks.
pub(super) fn micro_kernel<L: MinPlus<T>, T: Tropical, const ROWS: usize, const VECTORS: usize, const FUSED: bool>(
    simd: L,
) -> MicroKernel<T, T> {
    let update = move |a: &[T], b: &[T], stored: StoredTile<'_, T>| {
        simd.vectorize(
            #[inline(always)]
            || relax_and_mark::<L, T, ROWS, VECTORS, FUSED>(simd, a, b, stored),
        );
    };
    let dense = dense::micro_kernel::<L, T, ROWS, VECTORS, FUSED>(simd);
    MicroKernel { keeps_marks: true, update: Box::new(update), ..dense }
}

/// Advances a tile chunk by chunk, and marks each cell with the last chunk that lowered it.
#[inline(always)]
fn relax_and_mark<L: MinPlus<T>, T: Tropical, const ROWS: usize, const VECTORS: usize, const FUSED: bool>(
    simd: L,
    a: &[T],
    b: &[T],
    stored: StoredTile<'_, T>,
) {
    let mut best: RegisterTile<L, T, ROWS, VECTORS> = Zeroable::zeroed();
    let mut marks = best;
    for (row, (best, marks)) in best.iter_mut().zip(&mut marks).enumerate() {
        *best = load_row(simd, &stored.values[row * stored.stride..]);
        *marks = load_row(simd, &stored.marks[row * stored.stride..]);
    }

    let first_chunk = stored.steps_done / CHUNK_STEPS;
    let chunks = a.chunks(CHUNK_STEPS * ROWS).zip(b.chunks(CHUNK_STEPS * VECTORS * L::WIDTH));
    for (chunk, (a, b)) in (first_chunk..).zip(chunks) {
        // `black_box` sends this copy and the marks to memory, which leaves the registers to the tile.
        let mut before = best;
        black_box(&mut before);
        let chunk_mark = simd.splat(mark_of(chunk));
        best = fold_panels(simd, a, b, best, relaxation::<L, T, FUSED>(simd));

        let changes = before.as_flattened().iter().zip(best.as_flattened());
        for (mark, (&before, &after)) in black_box(&mut marks).as_flattened_mut().iter_mut().zip(changes) {
            // The newest mark is the least. Selecting it directly compiles to a masked store, which is slow on AMD.
            let candidate = simd.select_equal(before, after, simd.splat(T::INFINITY), chunk_mark);
            *mark = simd.min(candidate, *mark);
        }
    }

    for (row, (best, marks)) in best.into_iter().zip(marks).enumerate() {
        store_row(simd, &mut stored.values[row * stored.stride..], best);
        store_row(simd, &mut stored.marks[row * stored.stride..], marks);
    }
}

/// The first step of the chunk with this mark.
#[inline(always)]
fn chunk_start<T: Tropical>(mark: T) -> usize {
    index_of(mark) * CHUNK_STEPS
}

/// `start` may lie past the end of the line, for a cell that was never marked.
#[inline(always)]
fn prefetch_chunk<T>(line: &[T], start: usize) {
    let chunk = line.iter().skip(start).take(CHUNK_STEPS);
    chunk.step_by(CACHE_LINE / size_of::<T>()).for_each(prefetch);
}

/// The first step whose sum is `minimum`, in the chunk at the start of `a` and `b`.
#[inline(always)]
fn search_chunk<T: Tropical>(a: &[T], b: &[T], minimum: T) -> usize {
    // With no early exit, since it would be mispredicted every time.
    let mut flags = [0; 64];
    let mut compare = |a: &[T], b: &[T]| {
        for (flag, (&a, &b)) in flags.iter_mut().zip(a.iter().zip(b)) {
            *flag = if a.plus(b) == minimum { u8::MAX } else { 0 };
        }
    };
    // The arms differ in that a whole chunk has a length that the compiler knows.
    match (a.first_chunk::<CHUNK_STEPS>(), b.first_chunk::<CHUNK_STEPS>()) {
        (Some(whole_a), Some(whole_b)) => compare(whole_a, whole_b),
        _ => compare(a, b),
    }
    move_mask(flags).trailing_zeros() as usize
}
