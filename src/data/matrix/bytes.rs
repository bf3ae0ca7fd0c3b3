//! A matrix as the bytes that its entries make, row after row. It is hashed, sent and stored in this form.

use std::ops::Range;

use bytes::Bytes;
use ndarray::{ArrayView2, s};

use super::array::Matrix;
use super::element::{Element, with_element};

impl Matrix {
    #[doc(hidden)]
    pub fn byte_len(&self) -> usize {
        self.rows() * self.columns() * self.dtype().size()
    }

    /// The bytes, if the entries lie row after row already.
    #[doc(hidden)]
    pub fn contiguous_bytes(&self) -> Option<&[u8]> {
        with_element!(self.dtype(), T => self.view::<T>().to_slice().map(bytemuck::cast_slice))
    }

    /// The same bytes, for another owner to keep.
    #[doc(hidden)]
    pub fn shared_bytes(&self) -> Option<Bytes> {
        struct Contiguous(Matrix);

        impl AsRef<[u8]> for Contiguous {
            fn as_ref(&self) -> &[u8] {
                self.0.contiguous_bytes().expect("only a contiguous matrix is shared")
            }
        }

        self.contiguous_bytes()?;
        Some(Bytes::from_owner(Contiguous(self.clone())))
    }

    /// Appends part of the bytes to `out`. The part must not split an entry.
    #[doc(hidden)]
    pub fn copy_bytes(&self, part: Range<usize>, out: &mut Vec<u8>) {
        let size = self.dtype().size();
        let entries = part.start / size..part.end / size;
        with_element!(self.dtype(), T => append_entries(self.view::<T>(), entries, out));
    }
}

/// Appends the bytes of `entries`, which are counted row after row.
fn append_entries<T: Element>(matrix: ArrayView2<'_, T>, mut entries: Range<usize>, out: &mut Vec<u8>) {
    let width = matrix.ncols();
    while !entries.is_empty() {
        let row = entries.start / width;
        let first_column = entries.start % width;
        let run = matrix.slice(s![row, first_column..width.min(first_column + entries.len())]);
        match run.as_slice() {
            Some(run) => out.extend_from_slice(bytemuck::cast_slice(run)),
            None => run.iter().for_each(|entry| out.extend_from_slice(bytemuck::bytes_of(entry))),
        }
        entries.start += run.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_row_after_row_whatever_the_layout() {
        let matrix = Matrix::new(vec![1u8, 2, 3, 4, 5, 6], (2, 3));
        let copied = |matrix: Matrix, part| {
            let mut out = Vec::new();
            matrix.copy_bytes(part, &mut out);
            out
        };

        assert_eq!(matrix.transposed().contiguous_bytes(), None);
        assert_eq!(copied(matrix.transposed(), 1..5), [4, 2, 5, 3]);
        assert_eq!(copied(matrix.window(0..2, 1..3), 1..4), [3, 5, 6]);
    }
}
