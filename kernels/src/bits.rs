//! Matrices of bits. Column `j` of a row is bit `j % 64` of word `j / 64`, and bits past the last column are zero.

use std::ops::Range;

use ndarray::{ArrayView2, Axis};
use rayon::prelude::*;

use crate::buffer::row_of;
use crate::{Grid, Isa};

/// The words that hold `bits` bits.
pub const fn words(bits: usize) -> usize {
    bits.div_ceil(64)
}

/// Whether bit `index` is set.
#[inline(always)]
pub fn get(row: &[u64], index: usize) -> bool {
    row[index / 64] >> (index % 64) & 1 == 1
}

/// Sets bit `index`.
#[inline(always)]
pub fn set(row: &mut [u64], index: usize) {
    row[index / 64] |= 1 << (index % 64);
}

/// Clears bit `index`.
#[inline(always)]
pub fn clear(row: &mut [u64], index: usize) {
    row[index / 64] &= !(1 << (index % 64));
}

/// Clears every bit from `index` on.
#[inline]
pub fn clear_from(row: &mut [u64], index: usize) {
    if let Some((partial, rest)) = row.get_mut(index / 64..).and_then(<[u64]>::split_first_mut) {
        *partial &= (1 << (index % 64)) - 1;
        rest.fill(0);
    }
}

/// The positions of the set bits in some words, ascending.
#[inline(always)]
pub fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let bit = word.trailing_zeros() as usize;
            word &= word.wrapping_sub(1);
            (bit < 64).then_some(index * 64 + bit)
        })
    })
}

/// The positions set in both rows, ascending.
#[inline(always)]
pub fn common<'a>(a: &'a [u64], b: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
    ones(a.iter().zip(b).map(|(a, b)| a & b))
}

/// How many positions are set in both rows.
#[inline(always)]
pub fn count_common(a: &[u64], b: &[u64]) -> u64 {
    a.iter().zip(b).map(|(a, b)| u64::from((a & b).count_ones())).sum()
}

/// Copies the bits `columns` of `row` to the start of `out`.
pub fn copy_range(row: &[u64], columns: Range<usize>, out: &mut [u64]) {
    let (first, shift) = (columns.start / 64, columns.start % 64);
    let word = |index: usize| u128::from(row.get(index).copied().unwrap_or(0));
    for (index, out) in (first..).zip(out.iter_mut()) {
        *out = ((word(index) | word(index + 1) << 64) >> shift) as u64;
    }
    clear_from(out, columns.len());
}

/// Packs a row of cells: a bit is set where `is_set` holds.
#[inline(always)]
pub fn pack_row<T: Copy>(cells: &[T], out: &mut [u64], is_set: impl Fn(T) -> bool) {
    let (whole, rest) = cells.as_chunks::<64>();
    for (out, cells) in out.iter_mut().zip(whole) {
        let mut flags = [0u8; 64];
        for (flag, &cell) in flags.iter_mut().zip(cells) {
            *flag = u8::from(is_set(cell)).wrapping_neg();
        }
        *out = crate::lanes::gather_flags(flags);
    }
    if !rest.is_empty() {
        out[whole.len()] = rest.iter().rev().fold(0, |word, &cell| word << 1 | u64::from(is_set(cell)));
    }
}

/// Packs a matrix of cells: a bit is set where `is_set` holds.
pub fn pack<T: Copy + Sync>(isa: Isa, cells: ArrayView2<'_, T>, is_set: impl Fn(T) -> bool + Sync + Copy) -> Grid<u64> {
    let (rows, columns) = cells.dim();
    if rows > 1 && columns > 1 && cells.stride_of(Axis(0)) == 1 && cells.stride_of(Axis(1)) != 1 {
        return transpose(isa, pack(isa, cells.t(), is_set).view(), rows);
    }
    let mut bits = Grid::zeroed(rows, words(columns));
    bits.par_chunks_mut(words(columns).max(1)).enumerate().for_each(|(index, out)| {
        let row = cells.row(index);
        let row = row.as_standard_layout();
        let row = row.as_slice().expect("a standard layout is contiguous");
        isa.vectorize(
            #[inline(always)]
            || pack_row(row, out, is_set),
        );
    });
    bits
}

/// Writes 1 for each set bit and 0 for each clear one.
pub fn unpack(bits: ArrayView2<'_, u64>, columns: usize) -> Grid<u8> {
    let spread = |byte: u8| {
        let isolated = (u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        (((isolated + 0x7f7f_7f7f_7f7f_7f7f) >> 7) & 0x0101_0101_0101_0101).to_le_bytes()
    };
    let table: [[u8; 8]; 256] = std::array::from_fn(|byte| spread(byte as u8));
    let mut cells = Grid::zeroed(bits.nrows(), columns);
    cells.par_chunks_mut(columns.max(1)).enumerate().for_each(|(index, out)| {
        let row = row_of(&bits, index);
        let (whole, rest) = out.as_chunks_mut::<8>();
        for (out, &byte) in whole.iter_mut().zip(bytemuck::cast_slice::<u64, u8>(row)) {
            *out = table[usize::from(byte)];
        }
        for (column, cell) in (whole.len() * 8..).zip(rest) {
            *cell = get(row, column).into();
        }
    });
    cells
}

/// The transpose of a matrix with `columns` columns.
pub fn transpose(isa: Isa, bits: ArrayView2<'_, u64>, columns: usize) -> Grid<u64> {
    let mut out = Grid::zeroed(columns, words(bits.nrows()));
    let from: Vec<&[u64]> = (0..bits.nrows()).map(|row| row_of(&bits, row)).collect();
    let mut to: Vec<&mut [u64]> = out.chunks_mut(words(bits.nrows()).max(1)).collect();
    transpose_rows(isa, &from, &mut to);
    out
}

/// Sets bit `r` of `to[c]` to bit `c` of `from[r]`. Rows may lie anywhere, so this can permute as it transposes. A
/// row of `to` that is short takes only the first bits.
pub fn transpose_rows(isa: Isa, from: &[&[u64]], to: &mut [&mut [u64]]) {
    const LINE: usize = 8; // Words in a cache line: that many squares are read, turned and written together.
    to.par_chunks_mut(64 * LINE).enumerate().for_each(|(band, to)| {
        let mut squares = [[[0u64; LINE]; 64]; LINE];
        for (group, from) in from.chunks(64 * LINE).enumerate() {
            for (index, square) in squares.iter_mut().enumerate() {
                for (row, line) in square.iter_mut().enumerate() {
                    let words = from.get(index * 64 + row).map_or(&[][..], |row| &row[band * LINE..]);
                    *line = words.first_chunk().copied().unwrap_or_else(|| padded(words));
                }
                isa.vectorize(
                    #[inline(always)]
                    || turn_squares(square),
                );
            }
            for (column, row) in to.iter_mut().enumerate() {
                for (word, square) in row.get_mut(group * LINE..).unwrap_or_default().iter_mut().zip(&squares) {
                    *word = square[column % 64][column / 64];
                }
            }
        }
    });
}

fn padded<const N: usize>(words: &[u64]) -> [u64; N] {
    std::array::from_fn(|index| words.get(index).copied().unwrap_or(0))
}

/// Transposes `N` squares of 64×64 bits that lie side by side, by swapping ever smaller corners.
#[inline(always)]
fn turn_squares<const N: usize>(rows: &mut [[u64; N]; 64]) {
    let mut mask = u64::MAX;
    for half in [32, 16, 8, 4, 2, 1] {
        mask ^= mask << half;
        for block in rows.chunks_exact_mut(2 * half) {
            let (top, bottom) = block.split_at_mut(half);
            for (top, bottom) in top.as_flattened_mut().iter_mut().zip(bottom.as_flattened_mut()) {
                let differs = (*top >> half ^ *bottom) & mask;
                *top ^= differs << half;
                *bottom ^= differs;
            }
        }
    }
}

/// One bit for each of 32 bytes, with the instructions that every processor has.
#[inline(always)]
pub fn of_bytes(bytes: &[u8; 32], is_one: impl Fn(u8) -> bool) -> u32 {
    let mut flags = [0; 64];
    flags.iter_mut().zip(bytes).for_each(|(flag, &byte)| *flag = if is_one(byte) { u8::MAX } else { 0 });
    crate::lanes::gather_flags(flags) as u32
}
