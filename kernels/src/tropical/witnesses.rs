//! The min-plus product with the least k that attains each minimum, over all steps.
//!
//! A tile notes only which run of steps improved a cell, and the run is searched once at the end. That costs far less
//! than carrying an index through every step.

use std::hint::black_box;

use bytemuck::Zeroable;
use ndarray::ArrayViewMut2;

use super::{Operand, Tropical, Witnesses, relaxation};
use crate::buffer::row_of;
use crate::lanes::{MinPlus, gather_flags, prefetch};
use crate::panels::Panels;
use crate::tile::{Cells, Registers, Tile, load_row, store_row, sweep};
use crate::{Isa, Product};

const RUN: usize = 32;

/// Makes a plain tile of this shape keep marks.
pub fn marking<L: MinPlus<T>, T: Tropical, const ROWS: usize, const VECTORS: usize, const FUSED: bool>(
    isa: L,
    tile: Tile<T, T>,
) -> Tile<T, T> {
    let update = move |a: &[T], b: &[T], cells: Cells<'_, T>| {
        isa.enter(
            #[inline(always)]
            || mark_runs::<L, T, ROWS, VECTORS, FUSED>(isa, a, b, cells),
        );
    };
    Tile { keeps_marks: true, update: Box::new(update), ..tile }
}

/// Relaxes the tile run by run, and marks each cell with the last run that lowered it.
#[inline(always)]
fn mark_runs<L: MinPlus<T>, T: Tropical, const ROWS: usize, const VECTORS: usize, const FUSED: bool>(
    isa: L,
    a: &[T],
    b: &[T],
    cells: Cells<'_, T>,
) {
    let mut best: Registers<L, T, ROWS, VECTORS> = Zeroable::zeroed();
    let mut marks = best;
    for (row, (best, marks)) in best.iter_mut().zip(&mut marks).enumerate() {
        *best = load_row(isa, &cells.values[row * cells.stride..]);
        *marks = load_row(isa, &cells.marks[row * cells.stride..]);
    }
    let runs = a.chunks(RUN * ROWS).zip(b.chunks(RUN * VECTORS * L::WIDTH));
    for (run, (a, b)) in (cells.steps_done / RUN..).zip(runs) {
        let mut before = best;
        black_box(&mut before); // The copy goes to memory, which leaves the registers to the sweep.
        let mark = isa.splat(T::from_count(T::MOST_STEPS - run));
        best = sweep(isa, a, b, best, relaxation::<L, T, FUSED>(isa));
        let changes = before.as_flattened().iter().zip(best.as_flattened());
        for (marks, (&before, &after)) in black_box(&mut marks).as_flattened_mut().iter_mut().zip(changes) {
            // Marks count down. A minimum and not a choice, which compiles to a masked store: slow on AMD's processors.
            *marks = isa.min(isa.where_equal(before, after, isa.splat(T::INFINITY), mark), *marks);
        }
    }
    for (row, (best, marks)) in best.into_iter().zip(marks).enumerate() {
        store_row(isa, &mut cells.values[row * cells.stride..], best);
        store_row(isa, &mut cells.marks[row * cells.stride..], marks);
    }
}

pub fn offer<S: Copy + Sync, T: Tropical, O: Send>(
    isa: Isa,
    a: Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
    b: Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
    (out, improve): (ArrayViewMut2<'_, O>, impl Fn(&mut O, T) -> bool + Sync),
    (witnesses, first_k): Witnesses<'_>,
) {
    let start_of = |mark: &T| T::MOST_STEPS.saturating_sub(mark.into_count()) * RUN;
    // Copies with each line in one piece, so that searching a run takes a few vector operations.
    let (rows, columns) = rayon::join(|| Panels::pack(isa, a.0, 1, a.1), || Panels::pack(isa, b.0.t(), 1, b.1));
    let product = Product::new(isa, T::kernels(isa).marking, a, b);
    let parts = product.cut(out).into_iter().zip(product.cut(witnesses)).collect();
    product.each_region(parts, |region, scratch, (mut out, mut witnesses)| {
        let (values, marks) = (scratch.values(region), scratch.marks(region));
        isa.vectorize(
            #[inline(always)]
            || {
                for (i, row) in region.rows.clone().enumerate() {
                    // The search would wait for each cache miss in turn.
                    for (column, mark) in region.columns.clone().zip(row_of(&marks, i)) {
                        let run = columns.holding(column).iter().skip(start_of(mark)).take(RUN);
                        run.step_by(64 / size_of::<T>()).for_each(prefetch);
                    }
                    for (j, (&best, mark)) in row_of(&values, i).iter().zip(row_of(&marks, i)).enumerate() {
                        if improve(&mut out[(i, j)], best) {
                            let (start, column) = (start_of(mark), region.columns.start + j);
                            let step =
                                first_step_to(best, &rows.holding(row)[start..], &columns.holding(column)[start..]);
                            witnesses[(i, j)] = (first_k + start + step) as i32;
                        }
                    }
                }
            },
        );
    });
}

/// The first step of the run at the start of `a` and `b` whose sum is `best`.
#[inline(always)]
fn first_step_to<T: Tropical>(best: T, a: &[T], b: &[T]) -> usize {
    // With no early exit, since it would be mispredicted every time.
    let mut flags = [0; 64];
    let mut compare = |a: &[T], b: &[T]| {
        for (flag, (&a, &b)) in flags.iter_mut().zip(a.iter().zip(b)) {
            *flag = if a.plus(b) == best { u8::MAX } else { 0 };
        }
    };
    // A whole run has a length that the compiler knows.
    match a.first_chunk::<RUN>().zip(b.first_chunk::<RUN>()) {
        Some((a, b)) => compare(a, b),
        None => compare(a, b),
    }
    gather_flags(flags).trailing_zeros() as usize
}
