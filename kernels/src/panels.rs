//! An operand, copied into the order in which a register tile reads it.

use bytemuck::Pod;
use ndarray::{ArrayView2, Axis, s};
use rayon::prelude::*;

use crate::buffer::row_of;
use crate::{Buffer, Isa};

/// Lines packed by one thread at a time: enough that an operand stored across its lines is read in long runs.
const LINES_PER_TURN: usize = 256;
/// Steps of k interleaved at a time, few enough to stay in the nearest cache.
const STEPS_PER_TURN: usize = 128;

/// A line is a row of A or a column of B. A panel holds `width` lines, interleaved by k.
pub(crate) struct Panels<T> {
    values: Buffer<T>,
    pub lines: usize,
    pub depth: usize,
    pub width: usize,
}

impl<T: Pod + Send + Sync> Panels<T> {
    /// Packs a matrix with a line in each row. Lines that pad the last panel hold zeros, and no result reads them.
    pub fn pack<S: Copy + Sync>(
        isa: Isa,
        source: ArrayView2<'_, S>,
        width: usize,
        encode: impl Fn(S) -> T + Sync + Copy,
    ) -> Self {
        let (lines, depth) = source.dim();
        let mut values = Buffer::zeroed(lines.next_multiple_of(width) * depth);
        let group = LINES_PER_TURN.next_multiple_of(width);
        values.par_chunks_mut((group * depth).max(1)).enumerate().for_each(|(index, panels)| {
            let source = source.slice(s![index * group..lines.min((index + 1) * group), ..]);
            if source.stride_of(Axis(0)) == 1 {
                isa.vectorize(
                    #[inline(always)]
                    || pack_across_lines(source.t(), panels, width, encode),
                );
            } else {
                isa.vectorize(
                    #[inline(always)]
                    || pack_along_lines(source, panels, width, encode),
                );
            }
        });
        Self { values, lines, depth, width }
    }

    /// Packs lines of `depth` bits, `BITS` to a step. `encode` takes a line's place in its panel, and a word
    /// with a step's bits at its low end.
    pub fn from_bits<const BITS: usize>(
        isa: Isa,
        source: ArrayView2<'_, u64>,
        (width, depth): (usize, usize),
        encode: impl Fn(usize, u32) -> T + Sync,
    ) -> Self {
        let (lines, depth) = (source.nrows(), depth.div_ceil(BITS));
        let mut values = Buffer::zeroed(lines.next_multiple_of(width) * depth);
        values.par_chunks_mut((width * depth).max(1)).enumerate().for_each(|(index, panel)| {
            let lines: Vec<&[u64]> = (index * width..lines).take(width).map(|line| row_of(&source, line)).collect();
            isa.vectorize(
                #[inline(always)]
                || match lines[..] {
                    // A pair is too narrow for vectors across it, but its words are long enough.
                    [first, second] if width == 2 => pack_pair::<T, BITS>([first, second], panel, &encode),
                    _ => pack_bits::<T, BITS>(&lines, panel, width, &encode),
                },
            );
        });
        Self { values, lines, depth, width }
    }

    /// The panel that holds `line`.
    #[inline]
    pub fn holding(&self, line: usize) -> &[T] {
        let size = self.width * self.depth;
        &self.values[line / self.width * size..][..size]
    }
}

#[inline(always)]
fn pack_across_lines<S: Copy, T>(steps: ArrayView2<'_, S>, panels: &mut [T], width: usize, encode: impl Fn(S) -> T) {
    const STEPS: usize = 8; // Rows read side by side, so that each panel is written in runs too.
    let (depth, lines) = steps.dim();
    for first in (0..depth).step_by(STEPS) {
        let mut rows = [&[][..]; STEPS];
        for (row, k) in rows.iter_mut().zip(first..depth) {
            *row = row_of(&steps, k);
        }
        for (panel, line) in panels.chunks_exact_mut(width * depth).zip((0..lines).step_by(width)) {
            for (packed, row) in panel[first * width..].chunks_exact_mut(width).zip(rows) {
                for (packed, &value) in packed.iter_mut().zip(&row[line..]) {
                    *packed = encode(value);
                }
            }
        }
    }
}

#[inline(always)]
fn pack_along_lines<S: Copy, T: Pod>(
    lines: ArrayView2<'_, S>,
    panels: &mut [T],
    width: usize,
    encode: impl Fn(S) -> T,
) {
    let depth = lines.ncols();
    let lines = if lines.stride_of(Axis(1)) == 1 { lines.into() } else { lines.as_standard_layout() };
    let mut encoded = [T::zeroed(); STEPS_PER_TURN];
    for (panel, lines) in panels.chunks_exact_mut(width * depth).zip(lines.axis_chunks_iter(Axis(0), width)) {
        for (packed, first) in panel.chunks_mut(STEPS_PER_TURN * width).zip((0..).step_by(STEPS_PER_TURN)) {
            for line in 0..lines.nrows() {
                // Two loops, since the first can use vectors and the second can't.
                for (encoded, &value) in encoded.iter_mut().zip(&row_of(&lines, line)[first..]) {
                    *encoded = encode(value);
                }
                for (step, &value) in packed.chunks_exact_mut(width).zip(&encoded) {
                    step[line] = value;
                }
            }
        }
    }
}

#[inline(always)]
fn pack_bits<T, const BITS: usize>(lines: &[&[u64]], panel: &mut [T], width: usize, encode: impl Fn(usize, u32) -> T) {
    let mut halves = vec![0; lines.len()];
    for (index, steps) in panel.chunks_mut(32 / BITS * width).enumerate() {
        halves.iter_mut().zip(lines).for_each(|(half, line)| *half = half_word(line, index));
        for (step, packed) in steps.chunks_exact_mut(width).enumerate() {
            for (lane, (packed, half)) in packed.iter_mut().zip(&halves).enumerate() {
                *packed = encode(lane, half >> (BITS * step));
            }
        }
    }
}

#[inline(always)]
fn pack_pair<T, const BITS: usize>(lines: [&[u64]; 2], panel: &mut [T], encode: impl Fn(usize, u32) -> T) {
    for (index, steps) in panel.as_chunks_mut().0.chunks_mut(32 / BITS).enumerate() {
        let [first, second] = lines.map(|line| half_word(line, index));
        for (step, packed) in steps.iter_mut().enumerate() {
            *packed = [encode(0, first >> (BITS * step)), encode(1, second >> (BITS * step))];
        }
    }
}

#[inline(always)]
fn half_word(line: &[u64], index: usize) -> u32 {
    (line[index / 2] >> (index % 2 * 32)) as u32
}
