//! A min-plus product in which each row takes its steps in order of a lower bound, until no later one can matter.
//!
//! No sum through k in row i is below A\[i, k\] plus the least entry in row k of B. Rounding keeps that true, since it
//! never reverses an order.
//!
//! Cost: on independent random entries a row needs a few times √k steps. Where the entries are correlated, as distances
//! are, it may need them all, and each costs several times what it does in a register tile. So a sample decides.

use ndarray::{ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use super::element::Tropical;
use super::kernel_set::{RowKernel, Ties};
use super::marks::index_of;
use super::row_minima::row_minima;
use super::sorted_steps::SortedSteps;
use super::witnesses::WitnessOutput;
use crate::cancellation::Cancellation;
use crate::isa::Isa;
use crate::operand::{Encode, Operand};
use crate::panels::Panels;
use crate::product::blocks;

/// The rows whose sorted steps are held at a time. A panel of B stays in the cache while they pass over it.
const MAX_BAND_ROWS: usize = 512;
/// With fewer rows or steps, the sample alone would cost too much.
const MIN_SIDE: usize = 256;

const SAMPLED_PANELS: usize = 4;
const ROWS_PER_SAMPLED_PANEL: usize = 4;
const SAMPLED_ROWS: usize = SAMPLED_PANELS * ROWS_PER_SAMPLED_PANEL;

/// What a step of the row kernel costs, in steps of the dense micro-kernel.
const STEP_COST: f64 = 4.0;
/// What sorting a row's steps costs, in dense passes of that row over one panel.
const SORTING_COST: f64 = 3.0;

/// B, packed for the row kernel, with the least entry in each of its rows.
pub(super) struct PrunedProduct<T> {
    kernel: Box<dyn RowKernel<T>>,
    b: Panels<T>,
    b_minima: Vec<T>,
}

impl<T: Tropical> PrunedProduct<T> {
    /// Packs B, if a sample of the product needs few enough of its steps.
    pub fn if_faster<S: Copy + Sync>(
        isa: Isa,
        a: Operand<'_, S, impl Encode<S, T>>,
        b: Operand<'_, S, impl Encode<S, T>>,
        ties: Ties,
    ) -> Option<Self> {
        let (rows, depth) = a.matrix.dim();
        if rows.min(depth) < MIN_SIDE {
            return None;
        }

        // The share of the steps at which pruning costs as much as the dense product.
        let kernel = T::kernels(isa).row;
        let whole_panels = b.matrix.ncols() / kernel.width();
        let break_even_share = (1.0 - SORTING_COST / whole_panels as f64) / STEP_COST;
        if break_even_share <= 0.0 {
            return None;
        }

        let b_minima = row_minima(isa, b);
        let steps_taken = steps_in_sample(isa, &*kernel, a, b, &b_minima, ties);
        let all_steps = SAMPLED_ROWS * depth;
        if steps_taken as f64 >= break_even_share * all_steps as f64 {
            return None;
        }

        let b = Panels::pack(isa, b.transposed(), kernel.width());
        Some(Self { kernel, b, b_minima })
    }

    /// Calls `improve` with each cell of `out` and its entry of the product. Returns the number of steps that it took.
    pub fn offer<S: Copy + Sync, O: Send>(
        &self,
        cancellation: &Cancellation,
        a: Operand<'_, S, impl Encode<S, T>>,
        mut out: ArrayViewMut2<'_, O>,
        improve: impl Fn(&mut O, T) -> bool + Sync,
        mut witnesses: Option<WitnessOutput<'_>>,
    ) -> usize {
        // A step takes twice the room of an entry, so half of the rows take no more than A would when packed.
        let band_rows = MAX_BAND_ROWS.min(a.matrix.nrows().div_ceil(2));
        let mut sorted_rows: Vec<_> = (0..band_rows).map(|_| SortedSteps::new()).collect();

        let mut steps_taken = 0;
        for rows in blocks(a.matrix.nrows(), band_rows).take_while(|_| !cancellation.is_cancelled()) {
            let to_sort = sorted_rows.par_iter_mut().zip(rows.clone());
            to_sort.for_each(|(sorted, row)| sort_steps(sorted, a, row, &self.b_minima));

            let out = out.slice_mut(s![rows.clone(), ..]);
            let witnesses = witnesses.as_mut().map(|witnesses| witnesses.band(rows));
            steps_taken += self.offer_band(&sorted_rows, out, &improve, witnesses);
        }
        steps_taken
    }

    /// Multiplies a band of rows by all the panels, in parallel.
    fn offer_band<O: Send>(
        &self,
        sorted_rows: &[SortedSteps<T>],
        out: ArrayViewMut2<'_, O>,
        improve: &(impl Fn(&mut O, T) -> bool + Sync),
        witnesses: Option<WitnessOutput<'_>>,
    ) -> usize {
        let width = self.b.width;
        let mut witness_strips = witnesses.map(|witnesses| witnesses.into_strips(width));
        let mut strips = Vec::new();
        for out in out.into_axis_chunks_iter_mut(Axis(1), width) {
            let witnesses = witness_strips.as_mut().and_then(Iterator::next);
            strips.push((out, witnesses));
        }

        // Panels differ in cost, so each is a job of its own.
        let strips = strips.into_par_iter().enumerate().with_max_len(1);
        let steps_taken = strips.map(|(index, (out, witnesses))| {
            let panel = self.b.panel_of(index * width);
            self.offer_strip(sorted_rows, panel, out, improve, witnesses)
        });
        steps_taken.sum()
    }

    /// Multiplies a band of rows by one panel.
    fn offer_strip<O>(
        &self,
        sorted_rows: &[SortedSteps<T>],
        panel: &[T],
        mut out: ArrayViewMut2<'_, O>,
        improve: impl Fn(&mut O, T) -> bool,
        mut witnesses: Option<WitnessOutput<'_>>,
    ) -> usize {
        let ties = Ties::needed_for(&witnesses);
        let mut minima = vec![T::INFINITY; self.b.width];
        let mut marks = vec![T::INFINITY; self.b.width];
        let mut steps_taken = 0;

        for (row, (mut cells, sorted)) in out.outer_iter_mut().zip(sorted_rows).enumerate() {
            let cells = cells.as_slice_mut().expect("rows are contiguous");
            let taken = self.kernel.minimize(sorted, panel, ties, &mut minima);
            steps_taken += taken * cells.len();

            let results = cells.iter_mut().zip(&minima);
            let Some(witnesses) = &mut witnesses else {
                for (cell, &minimum) in results {
                    improve(cell, minimum);
                }
                continue;
            };

            self.kernel.mark_witnesses(&sorted.steps()[..taken], panel, &minima, &mut marks);
            let marked_witnesses = witnesses.cells.row_mut(row).into_iter().zip(&marks);
            for ((cell, &minimum), (witness, &mark)) in results.zip(marked_witnesses) {
                if improve(cell, minimum) {
                    *witness = (witnesses.first_k + index_of(mark)) as i32;
                }
            }
        }
        steps_taken
    }
}

/// Fills `sorted` with the steps of one row of A.
fn sort_steps<S: Copy, T: Tropical>(
    sorted: &mut SortedSteps<T>,
    a: Operand<'_, S, impl Encode<S, T>>,
    row: usize,
    b_minima: &[T],
) {
    let Operand { matrix, encode } = a;
    let entries = matrix.row(row);
    let entries = entries.as_standard_layout();
    let entries = entries.as_slice().expect("a standard layout is contiguous");

    let bounds = entries.iter().zip(b_minima).map(|(&entry, &b_minimum)| encode(entry).plus(b_minimum));
    sorted.rebuild(bounds, T::INFINITY, |k| encode(entries[k]));
}

/// The steps that [`SAMPLED_ROWS`] rows take in all, each through one panel. Rows and panels are evenly spread.
fn steps_in_sample<S: Copy + Sync, T: Tropical>(
    isa: Isa,
    kernel: &dyn RowKernel<T>,
    a: Operand<'_, S, impl Encode<S, T>>,
    b: Operand<'_, S, impl Encode<S, T>>,
    b_minima: &[T],
    ties: Ties,
) -> usize {
    let width = kernel.width();
    let whole_panels = b.matrix.ncols() / width;

    let steps_in_panel = |sample: usize| {
        // The panel in the middle of this sample's share of the columns.
        let panel_index = (2 * sample + 1) * whole_panels / (2 * SAMPLED_PANELS);
        let first_column = panel_index * width;
        let columns = Operand::new(b.matrix.slice(s![.., first_column..first_column + width]), b.encode);
        let packed = Panels::pack(isa, columns.transposed(), width);

        let mut sorted = SortedSteps::new();
        let mut minima = vec![T::INFINITY; width];
        let mut steps_taken = 0;
        for sampled_row in (sample..SAMPLED_ROWS).step_by(SAMPLED_PANELS) {
            let row = sampled_row * a.matrix.nrows() / SAMPLED_ROWS;
            sort_steps(&mut sorted, a, row, b_minima);
            steps_taken += kernel.minimize(&sorted, packed.panel_of(0), ties, &mut minima);
        }
        steps_taken
    };
    (0..SAMPLED_PANELS).into_par_iter().map(steps_in_panel).sum()
}
