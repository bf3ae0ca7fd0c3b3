//! Writes a random matrix, or a complete graph as one.
//!
//! Each entry is a hash of its place, so an undirected graph's two halves agree with neither being stored.

use std::ops::Range;
use std::path::Path;

use rand::Rng;

use super::options::{Generate, Model};
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::matrix::{Number, with_number};
use crate::data::memory::Memory;
use crate::data::parallel::spans;
use crate::data::{Dtype, Element, Matrix, Result};
use crate::io::write::{Labels, MatrixTarget, MatrixWriter, Output};
use crate::runtime::Context;

/// Entries that one thread makes at a time.
const ENTRIES_PER_PIECE: usize = 1 << 18;

/// Returns the number of entries.
pub(super) fn write(options: &Generate, context: &Context<'_>, path: &Path) -> Result<u64> {
    let dtype = checked_dtype(options)?;
    let rows = options.size;
    let columns = options.columns.unwrap_or(rows);
    let target = MatrixTarget::open(context, &Output::File(path.to_owned()))?;
    let mut writer = MatrixWriter::new(context, target, dtype, (rows, columns))?;

    let entries = Entries { options, key: options.rng(0).random(), columns };
    for band in spans(0..rows, ENTRIES_PER_PIECE * rayon::current_num_threads() / columns) {
        context.check_cancelled()?;
        let values = match dtype {
            Dtype::Bool => {
                entries.band(context.memory(), band.clone(), |bits| u8::from(fraction(bits) < options.density))
            }
            _ => {
                with_number!(dtype, T => entries.band(context.memory(), band.clone(), |bits| entries.weight::<T>(bits)))
            }
        }?;
        writer.put((band.start, 0), &values)?;
        context.progress(band.end as u64, rows as u64);
    }
    writer.finish(Labels::default())?.commit()?;
    Ok(rows as u64 * columns as u64)
}

fn checked_dtype(options: &Generate) -> Result<Dtype> {
    let Generate { low, high, .. } = *options;
    let dtype = options.dtype.unwrap_or(if options.model == Model::Dense { Dtype::I32 } else { Dtype::F32 });
    let holds_the_weights = match dtype {
        Dtype::Bool | Dtype::F32 | Dtype::F64 => true,
        Dtype::U32 | Dtype::U64 => false,
        _ => {
            let narrowest = Dtype::integer_for(low.unsigned_abs().max(high.unsigned_abs()).into());
            narrowest.is_some_and(|narrowest| narrowest.size() <= dtype.size())
        }
    };
    if holds_the_weights {
        return Ok(dtype);
    }
    let problem = text![option("dtype").set(dtype), " can't hold weights from {low} to {high}"];
    Err(bad_option(problem, text!["narrow them with ", option("low"), " and ", option("high"), ", or use i64"]).into())
}

struct Entries<'a> {
    options: &'a Generate,
    key: u64,
    columns: usize,
}

impl Entries<'_> {
    /// Some rows, with each entry made by `value` from its random bits. A graph's diagonal stays zero.
    fn band<T: Element>(&self, memory: &Memory, rows: Range<usize>, value: impl Fn(u64) -> T + Sync) -> Result<Matrix> {
        let is_graph = self.options.model == Model::Dense;
        let is_symmetric = is_graph && !self.options.directed;
        Matrix::from_rows(memory, (rows.len(), self.columns), |index, entries: &mut [T]| {
            let row = rows.start + index;
            for (column, entry) in entries.iter_mut().enumerate() {
                let (first, second) = if is_symmetric { (row.min(column), row.max(column)) } else { (row, column) };
                let place = ((first << 32) | second) as u64;
                *entry = value(split_mix(self.key.wrapping_add(place)));
            }
            if is_graph {
                entries[row] = T::zeroed();
            }
        })
    }

    /// A weight that is uniform from `low` to `high`.
    fn weight<T: Number>(&self, bits: u64) -> T {
        let Generate { low, high, .. } = *self.options;
        let span = u128::from(high.abs_diff(low));
        if T::DTYPE.is_float() {
            return T::from_f64(low as f64 + fraction(bits) * span as f64);
        }
        let above_low = (u128::from(bits) * (span + 1)) >> u64::BITS;
        T::from_i64(low.wrapping_add(above_low as i64))
    }
}

/// A number from 0 to below 1, from as many of the bits as a double holds.
fn fraction(bits: u64) -> f64 {
    (bits >> (u64::BITS - f64::MANTISSA_DIGITS)) as f64 / (1u64 << f64::MANTISSA_DIGITS) as f64
}

/// The mixing function of SplitMix64.
fn split_mix(counter: u64) -> u64 {
    let bits = counter.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
