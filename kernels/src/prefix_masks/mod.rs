//! The dominance product by sorted prefix masks.
//!
//! For one k and a panel of columns, a table holds the masks "columns at or above this rank". A row's rank picks one
//! mask, which settles that k for the whole panel. The masks are summed in bit-sliced counters.
//!
//! Source: Matoušek, "Computing Dominances in Eⁿ", taken to buckets of one.
//! Cost: about mkn / w vector operations, where a vector has w bits.
//! Needs the operands as [`Ranks`], and a depth below 2¹⁶.

mod counters;
mod tables;

use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;

use crate::buffer::Buffer;
use crate::cancellation::Cancellation;
use crate::isa::{Isa, dispatch};
use crate::lanes::Bitwise;
use crate::ranks::Ranks;
use counters::{GROUP_STEPS, GROUPS_PER_FLUSH, NARROW_PLANES, WIDE_PLANES};
use tables::TableBuilder;

/// Adds the dominance product of ranked operands to `out`.
pub fn product(isa: Isa, cancellation: &Cancellation, ranks: &Ranks, out: ArrayViewMut2<'_, i32>) {
    let (depth, _) = ranks.rows.shape();
    assert!(depth < 1 << WIDE_PLANES);
    dispatch!(isa, simd => product_on(simd, cancellation, ranks, out));
}

/// One thread's part of the result: a band of rows, by a panel with one column for each bit of a vector.
struct Part<'a> {
    first_row: usize,
    first_column: usize,
    out: ArrayViewMut2<'a, i32>,
}

fn product_on<L: Bitwise>(simd: L, cancellation: &Cancellation, ranks: &Ranks, out: ArrayViewMut2<'_, i32>) {
    // With few panels, rows are split too, although each band then builds the tables again.
    let panels = out.ncols().div_ceil(L::BITS);
    let bands = rayon::current_num_threads().div_ceil(panels);
    let band_rows = out.nrows().div_ceil(bands).max(L::BITS);

    let mut parts = Vec::new();
    for (panel, strip) in out.into_axis_chunks_iter_mut(Axis(1), L::BITS).enumerate() {
        for (band, out) in strip.into_axis_chunks_iter_mut(Axis(0), band_rows).enumerate() {
            parts.push(Part { first_row: band * band_rows, first_column: panel * L::BITS, out });
        }
    }

    parts.into_iter().take_while(|_| !cancellation.is_cancelled()).par_bridge().for_each(|part| {
        simd.vectorize(
            #[inline(always)]
            || count_part(simd, ranks, part),
        );
    });
}

#[inline(always)]
fn count_part<L: Bitwise>(simd: L, ranks: &Ranks, part: Part<'_>) {
    let Part { first_row, first_column, mut out } = part;
    let (rows, columns) = out.dim();
    let (depth, all_columns) = ranks.columns.shape();

    // The tables of a group of steps, end to end, and for each row the entry that it picks in each of them.
    let table_len = L::BITS + 1;
    let tables = &mut *Buffer::<L::Vector>::zeroed(GROUP_STEPS * table_len);
    let picks = &mut *Buffer::<[u16; GROUP_STEPS]>::zeroed(rows);
    let narrow_counters = &mut *Buffer::<[L::Vector; NARROW_PLANES]>::zeroed(rows);
    let wide_counters = &mut *Buffer::<[L::Vector; WIDE_PLANES]>::zeroed(rows);
    let mut builder = TableBuilder::new(simd, all_columns);

    for (group, first_k) in (0..depth).step_by(GROUP_STEPS).enumerate() {
        for (slot, table) in tables.chunks_exact_mut(table_len).enumerate() {
            let k = first_k + slot;
            let first_entry = (slot * table_len) as u16;
            if k < depth {
                builder.build(&ranks.columns.row(k)[first_column..][..columns], table, first_entry);
                for (row_picks, &rank) in picks.iter_mut().zip(&ranks.rows.row(k)[first_row..]) {
                    row_picks[slot] = builder.entry_of(rank);
                }
            } else {
                // Past the last step, every row picks an empty mask.
                table[0] = simd.splat(0);
                for row_picks in picks.iter_mut() {
                    row_picks[slot] = first_entry;
                }
            }
        }

        for (narrow, row_picks) in narrow_counters.iter_mut().zip(picks.iter()) {
            counters::add_masks(simd, narrow, tables, row_picks);
        }

        let is_last_group = first_k + GROUP_STEPS >= depth;
        if (group + 1).is_multiple_of(GROUPS_PER_FLUSH) || is_last_group {
            for (narrow, wide) in narrow_counters.iter_mut().zip(wide_counters.iter_mut()) {
                counters::flush(simd, narrow, wide);
            }
        }
    }

    // No count exceeds the depth, so the higher planes are zero.
    let used_planes = (usize::BITS - depth.leading_zeros()) as usize;
    for (mut row, wide) in out.outer_iter_mut().zip(wide_counters.iter()) {
        let cells = row.as_slice_mut().expect("rows are contiguous");
        counters::add_to_cells::<L>(&wide[..used_planes], cells);
    }
}

#[cfg(test)]
mod tests {
    use std::convert::identity;

    use ndarray::Array2;

    use super::*;
    use crate::testing::{PADDED_SHAPES, for_each_isa, plain_product, random_matrix};

    fn check(a: &Array2<i64>, b: &Array2<i64>) {
        for strict in [false, true] {
            let expected = plain_product(a, b, |a, b| i32::from(if strict { a < b } else { a <= b }));
            let ranks = Ranks::new(a.view(), b.view(), identity, strict);
            for_each_isa(|isa| {
                let mut counts = Array2::ones(expected.dim());
                product(isa, &Cancellation::never(), &ranks, counts.view_mut());
                assert_eq!(counts - 1, expected);
            });
        }
    }

    #[test]
    fn counts_match_a_plain_loop() {
        for (m, k, n) in PADDED_SHAPES {
            check(&random_matrix(1, (m, k), -5..5), &random_matrix(2, (k, n), -5..5));
        }
    }

    #[test]
    fn no_counter_overflows_when_every_step_counts() {
        for depth in [240, 255, 256, 1000, (1 << WIDE_PLANES) - 1] {
            check(&Array2::zeros((2, depth)), &Array2::ones((depth, 3)));
        }
    }
}
