//! Matrices that are made within the memory limit.

use std::sync::Arc;

use ndarray::{Axis, aview_mut1};
use rayon::prelude::*;

use super::array::Matrix;
use super::element::{Dtype, Element, with_element, with_integer};
use super::number::Number;
use crate::data::Result;
use crate::data::memory::{Memory, Reservation, Storage};

/// A transposing copy goes in blocks of this many rows and columns, whose cache lines all stay in the first level.
const BLOCK_ROWS: usize = 64;
const BLOCK_COLUMNS: usize = 8;

impl Matrix {
    /// Builds a matrix a row at a time, in parallel. Rows start as zeros.
    pub(crate) fn from_rows<T: Element>(
        memory: &Memory,
        shape: (usize, usize),
        fill: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<Self> {
        let (rows, columns) = shape;
        let mut entries = memory.allocate::<T>(rows.saturating_mul(columns))?;
        entries.par_chunks_mut(columns.max(1)).enumerate().for_each(|(index, row)| fill(index, row));
        Ok(Self::new(entries, shape))
    }

    /// Converts every entry.
    pub(crate) fn map<S: Element, T: Element>(&self, memory: &Memory, convert: impl Fn(S) -> T + Sync) -> Result<Self> {
        let view = self.view::<S>();
        let lies_by_columns = view.stride_of(Axis(0)) == 1 && view.stride_of(Axis(1)) > 1 && view.nrows() > 1;
        if lies_by_columns {
            // The result lies the same way, so that both are read and written in order.
            return Ok(self.transposed().map(memory, convert)?.transposed());
        }

        Self::from_rows(memory, self.shape(), |index, row: &mut [T]| {
            aview_mut1(row).zip_mut_with(&view.row(index), |to, &from| *to = convert(from));
        })
    }

    /// Integers in another type that holds them. The largest value, which means none, stays the largest.
    pub(crate) fn retyped(&self, memory: &Memory, dtype: Dtype) -> Result<Self> {
        if dtype == self.dtype() {
            return Ok(self.clone());
        }
        with_integer!(self.dtype(), S => with_integer!(dtype, T => {
            self.map(memory, |entry: S| if entry == S::TOP { T::TOP } else { T::from_i64(entry.to_i64()) })
        }))
    }

    /// One or more lists of the same type, end to end.
    pub(crate) fn joined(memory: &Memory, lists: &[&Self]) -> Result<Self> {
        with_element!(lists[0].dtype(), T => {
            let slices: Vec<&[T]> = lists.iter().map(|list| list.slice()).collect();
            Ok(Self::list(memory.join(&slices)?))
        })
    }

    /// The same entries with each row contiguous, copied only if they are not.
    pub(crate) fn by_rows(&self, memory: &Memory) -> Result<Self> {
        if self.has_contiguous_rows() {
            return Ok(self.clone());
        }
        with_element!(self.dtype(), T => self.copy_columns_to_rows::<T>(memory))
    }

    fn copy_columns_to_rows<T: Element>(&self, memory: &Memory) -> Result<Self> {
        let width = self.columns();
        let transpose = self.transposed();
        let columns = transpose.row_slices::<T>();

        let mut copy = memory.allocate::<T>(self.rows() * width)?;
        copy.par_chunks_mut(BLOCK_ROWS * width).enumerate().for_each(|(band, rows)| {
            for (block, block_columns) in columns.chunks(BLOCK_COLUMNS).enumerate() {
                for (row_index, row) in (band * BLOCK_ROWS..).zip(rows.chunks_exact_mut(width)) {
                    for (entry, column) in row[block * BLOCK_COLUMNS..].iter_mut().zip(block_columns) {
                        *entry = column[row_index];
                    }
                }
            }
        });
        Ok(Self::new(copy, self.shape()))
    }
}

impl Memory {
    /// Counts a task's output against the limit from here on, or moves it to a scratch file if it does not fit.
    pub fn adopt(&self, matrix: Matrix) -> Result<Matrix> {
        // A matrix that is not contiguous is a view of storage that has another owner.
        let Some(bytes) = matrix.contiguous_bytes() else { return Ok(matrix) };
        if matrix.storage().is_budgeted() {
            return Ok(matrix);
        }

        let storage: Arc<dyn Storage> = match self.reserve(bytes.len()) {
            Some(reservation) => Arc::new(Adopted { matrix: matrix.clone(), _reservation: reservation }),
            None => Arc::new(self.copy(bytes)?),
        };
        Ok(Matrix::over(storage, 0, matrix.dtype(), matrix.shape()).expect("the bytes fill the shape"))
    }
}

/// A contiguous matrix that counts against the limit for as long as it lives.
struct Adopted {
    matrix: Matrix,
    _reservation: Reservation,
}

impl Storage for Adopted {
    fn bytes(&self) -> &[u8] {
        self.matrix.contiguous_bytes().expect("only a contiguous matrix is adopted")
    }

    fn is_budgeted(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn memory(limit: usize) -> Memory {
        Memory::new(limit, std::env::temp_dir())
    }

    fn counting(rows: usize, columns: usize) -> Matrix {
        Matrix::new(Vec::from_iter(0..(rows * columns) as i32), (rows, columns))
    }

    #[test]
    fn a_transpose_is_copied_to_rows_across_the_edges_of_blocks() {
        let transpose = counting(BLOCK_COLUMNS + 3, BLOCK_ROWS + 5).transposed();
        let copy = transpose.by_rows(&memory(1 << 20)).unwrap();

        assert!(copy.has_contiguous_rows());
        assert_eq!(copy.view::<i32>(), transpose.view::<i32>());
    }

    #[test]
    fn a_map_keeps_each_entry_in_its_place() {
        for matrix in [counting(3, 4), counting(3, 4).transposed()] {
            let mapped = matrix.map::<i32, i64>(&memory(1 << 20), i64::from).unwrap();
            assert_eq!(mapped.view::<i64>(), matrix.view::<i32>().mapv(i64::from));
        }
    }

    #[test]
    fn an_adopted_matrix_is_copied_only_if_it_does_not_fit() {
        let matrix = counting(300, 300);
        let kept = memory(1 << 20).adopt(matrix.clone()).unwrap();
        let spilled = memory(0).adopt(matrix.clone()).unwrap();

        assert_eq!(kept.slice::<i32>().as_ptr(), matrix.slice().as_ptr());
        assert_ne!(spilled.slice::<i32>().as_ptr(), matrix.slice().as_ptr());
        assert_eq!(spilled.view::<i32>(), matrix.view::<i32>());
    }
}
