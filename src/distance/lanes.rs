//! Searches that run together keep their labels for a vertex side by side, in the lanes of a vector.

use crate::data::matrix::Integer;

/// The most searches that run together.
pub(super) const LANES: usize = 16;

/// Transposes the labels of `columns` vertices into a row for each search.
#[inline(always)]
pub(super) fn copy_to_rows<W: Integer>(rows: &mut [W], columns: usize, labels_of: impl Fn(usize) -> [W; LANES]) {
    let mut square = [[W::zeroed(); LANES]; LANES];
    for first in (0..columns).step_by(LANES) {
        let width = LANES.min(columns - first);
        for (column, labels) in (first..).zip(&mut square[..width]) {
            *labels = labels_of(column);
        }
        for (lane, row) in rows.chunks_exact_mut(columns).take(LANES).enumerate() {
            let distances: [W; LANES] = std::array::from_fn(|column| square[column][lane]);
            match row[first..].first_chunk_mut() {
                Some(whole) => *whole = distances,
                None => row[first..].copy_from_slice(&distances[..width]),
            }
        }
    }
}
