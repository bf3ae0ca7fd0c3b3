//! A matrix as a strided view of shared storage. Nothing in this file copies an entry.
//!
//! On a cluster, a driver also has matrices whose entries are in a stored file or on a worker. It can cut those and
//! hand them to tasks as it would any other, but must fetch one before it reads an entry.

use std::any::Any;
use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ndarray::{ArrayView2, ShapeBuilder};

use super::element::{Dtype, Element};
use crate::data::memory::Storage;
use crate::data::store::stored_file::{StoredFile, Window};

/// An immutable matrix, whose type is known at run time. Clones share the entries.
///
/// ```
/// let matrix = trigon::Matrix::from(ndarray::array![[1.0, 2.0], [3.0, 4.0]]);
/// assert_eq!(matrix.as_array::<f64>().unwrap()[(1, 0)], 3.0);
/// assert!(matrix.as_array::<i32>().is_none());
/// ```
#[derive(Clone)]
pub struct Matrix {
    entries: Entries,
    layout: Identity,
}

#[derive(Clone)]
enum Entries {
    Here(Arc<dyn Storage>),
    Stored(Arc<StoredFile>),
    Kept(Arc<dyn Any + Send + Sync>),
}

/// Where a matrix's entries are.
#[doc(hidden)]
pub enum Whereabouts<'a> {
    Here,
    Stored(Window),
    /// On a worker, for as long as the executor's own handle lives.
    Kept(&'a (dyn Any + Send + Sync)),
}

/// Which entries of which storage a matrix shows. Equal identities mean equal contents, with no need to read them.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    storage_id: u64,
    dtype: Dtype,
    first_byte: usize,
    rows: usize,
    columns: usize,
    /// The entries from one row to the next.
    row_stride: usize,
    /// The entries from one column to the next.
    column_stride: usize,
}

/// A number that no other storage has had. An address would not do, since it is used again once it is freed.
fn new_storage_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Matrix {
    /// The type of the entries.
    pub fn dtype(&self) -> Dtype {
        self.layout.dtype
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows(), self.columns())
    }

    /// The entries, if they are of type `T`.
    pub fn as_array<T: Element>(&self) -> Option<ArrayView2<'_, T>> {
        (T::DTYPE == self.dtype()).then(|| self.view())
    }

    /// The rows that lie one after another from `first_byte` on, if they are all there and aligned.
    #[doc(hidden)]
    pub fn over(storage: Arc<dyn Storage>, first_byte: usize, dtype: Dtype, shape: (usize, usize)) -> Option<Self> {
        let (rows, columns) = shape;
        let byte_len = rows.checked_mul(columns)?.checked_mul(dtype.size())?;
        let bytes = storage.bytes().get(first_byte..)?.get(..byte_len)?;
        let is_aligned = bytes.is_empty() || bytes.as_ptr().addr().is_multiple_of(dtype.size());
        is_aligned.then(|| Self::by_rows_from(Entries::Here(storage), first_byte, dtype, shape))
    }

    /// The rows that lie one after another in a file, from `first_byte` on.
    pub(crate) fn stored(file: Arc<StoredFile>, first_byte: usize, dtype: Dtype, shape: (usize, usize)) -> Self {
        Self::by_rows_from(Entries::Stored(file), first_byte, dtype, shape)
    }

    /// The entries in a window of a stored file, which are not read yet.
    #[doc(hidden)]
    pub fn in_window(window: Window) -> Self {
        let Window { file, first_byte, dtype, shape, stride, is_transposed } = window;
        let mut runs = Self::stored(Arc::new(file), first_byte as usize, dtype, shape);
        runs.layout.row_stride = stride;
        if is_transposed { runs.transposed() } else { runs }
    }

    /// Other rows in the file that holds this matrix, unless it is in none, or they are not all there, or are empty.
    pub(crate) fn stored_within(&self, first_byte: usize, dtype: Dtype, shape: (usize, usize)) -> Option<Self> {
        let Entries::Stored(file) = &self.entries else { return None };
        let byte_len = shape.0.checked_mul(shape.1)?.checked_mul(dtype.size())?;
        let is_all_there = first_byte.checked_add(byte_len)? as u64 <= file.len;
        (byte_len > 0 && is_all_there).then(|| Self::stored(file.clone(), first_byte, dtype, shape))
    }

    /// A task's output that stays on its worker. Only the whole of it can go to another task.
    #[doc(hidden)]
    pub fn kept(handle: Arc<dyn Any + Send + Sync>, dtype: Dtype, shape: (usize, usize)) -> Self {
        Self::by_rows_from(Entries::Kept(handle), 0, dtype, shape)
    }

    fn by_rows_from(entries: Entries, first_byte: usize, dtype: Dtype, (rows, columns): (usize, usize)) -> Self {
        let storage_id = new_storage_id();
        let layout = Identity { storage_id, dtype, first_byte, rows, columns, row_stride: columns, column_stride: 1 };
        Self { entries, layout }
    }

    #[doc(hidden)]
    pub fn whereabouts(&self) -> Whereabouts<'_> {
        match &self.entries {
            Entries::Here(_) => Whereabouts::Here,
            Entries::Kept(handle) => Whereabouts::Kept(&**handle),
            Entries::Stored(file) => {
                let is_transposed = self.layout.column_stride != 1;
                let runs = if is_transposed { self.transposed() } else { self.clone() };
                Whereabouts::Stored(Window {
                    file: StoredFile::clone(file),
                    first_byte: self.layout.first_byte as u64,
                    dtype: self.dtype(),
                    shape: runs.shape(),
                    stride: runs.layout.row_stride,
                    is_transposed,
                })
            }
        }
    }

    pub(crate) fn is_here(&self) -> bool {
        matches!(self.entries, Entries::Here(_))
    }

    /// All of the storage that it is a view of.
    pub(crate) fn storage(&self) -> &Arc<dyn Storage> {
        match &self.entries {
            Entries::Here(storage) => storage,
            Entries::Stored(_) | Entries::Kept(_) => unreachable!("a driver fetches a matrix before it reads it"),
        }
    }

    #[doc(hidden)]
    pub fn identity(&self) -> Identity {
        self.layout
    }

    /// Takes over values that lie row after row.
    pub(crate) fn new<T: Element>(values: impl Storage + Deref<Target = [T]>, shape: (usize, usize)) -> Self {
        Self::over(Arc::new(values), 0, T::DTYPE, shape).expect("the values fill the shape")
    }

    /// A matrix with a row for each of the `records`.
    pub(crate) fn of_records<T: Element, const N: usize>(records: impl Storage + Deref<Target = [[T; N]]>) -> Self {
        let shape = (records.len(), N);
        Self::over(Arc::new(records), 0, T::DTYPE, shape).expect("the records fill the shape")
    }

    /// The rows of a matrix from [`Self::of_records`].
    pub(crate) fn records<T: Element, const N: usize>(&self) -> &[[T; N]] {
        self.slice().as_chunks().0
    }

    /// A matrix of one row.
    pub(crate) fn list<T: Element>(values: impl Storage + Deref<Target = [T]>) -> Self {
        let len = values.len();
        Self::new(values, (1, len))
    }

    pub(crate) fn rows(&self) -> usize {
        self.layout.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.layout.columns
    }

    /// Whether each row's entries lie side by side.
    pub(crate) fn has_contiguous_rows(&self) -> bool {
        self.layout.column_stride == 1 || self.columns() <= 1
    }

    /// The entries, which must be of type `T`.
    pub(crate) fn view<T: Element>(&self) -> ArrayView2<'_, T> {
        let Identity { dtype, first_byte, rows, columns, row_stride, column_stride, .. } = self.layout;
        assert_eq!(T::DTYPE, dtype);
        if rows == 0 || columns == 0 {
            return ArrayView2::from_shape((rows, columns), &[]).expect("the shape is empty");
        }

        let last_entry = (rows - 1) * row_stride + (columns - 1) * column_stride;
        let bytes = &self.storage().bytes()[first_byte..][..(last_entry + 1) * size_of::<T>()];
        let shape = (rows, columns).strides((row_stride, column_stride));
        ArrayView2::from_shape(shape, bytemuck::cast_slice(bytes)).expect("the layout lies within the storage")
    }

    /// All entries of a matrix that lies row after row.
    pub(crate) fn slice<T: Element>(&self) -> &[T] {
        self.view().to_slice().expect("the matrix is contiguous")
    }

    /// The rows of a matrix that is not transposed.
    pub(crate) fn row_slices<T: Element>(&self) -> Vec<&[T]> {
        self.view().into_outer_iter().map(|row| row.to_slice().expect("rows are contiguous")).collect()
    }

    /// The entries in these rows and columns.
    pub(crate) fn window(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        assert!(rows.end <= self.rows() && columns.end <= self.columns());
        let skipped_entries = rows.start * self.layout.row_stride + columns.start * self.layout.column_stride;
        let first_byte = self.layout.first_byte + skipped_entries * self.dtype().size();
        self.with_layout(Identity { first_byte, rows: rows.len(), columns: columns.len(), ..self.layout })
    }

    /// Part of a matrix of one row.
    pub(crate) fn part(&self, columns: Range<usize>) -> Self {
        self.window(0..1, columns)
    }

    pub(crate) fn transposed(&self) -> Self {
        let mut layout = self.layout;
        std::mem::swap(&mut layout.rows, &mut layout.columns);
        std::mem::swap(&mut layout.row_stride, &mut layout.column_stride);
        self.with_layout(layout)
    }

    fn with_layout(&self, layout: Identity) -> Self {
        let is_cut_from_kept = matches!(self.entries, Entries::Kept(_)) && layout != self.layout;
        assert!(!is_cut_from_kept, "a matrix on a worker is not cut");
        Self { entries: self.entries.clone(), layout }
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}×{} matrix of {}", self.rows(), self.columns(), self.dtype())
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    fn two_by_three() -> Matrix {
        Matrix::new(vec![1i32, 2, 3, 4, 5, 6], (2, 3))
    }

    #[test]
    fn a_window_of_a_transpose_shows_the_right_entries() {
        let window = two_by_three().transposed().window(1..3, 1..2);
        assert_eq!(window.view::<i32>(), array![[5], [6]]);
    }

    #[test]
    fn only_the_same_view_of_the_same_storage_has_the_same_identity() {
        let matrix = two_by_three();
        assert_eq!(matrix.window(0..2, 0..3).identity(), matrix.identity());
        assert_ne!(matrix.window(0..1, 0..3).identity(), matrix.window(1..2, 0..3).identity());
        assert_ne!(two_by_three().identity(), matrix.identity());
    }

    #[test]
    fn storage_that_is_short_or_misaligned_makes_no_matrix() {
        let over = |first_byte, shape| Matrix::over(Arc::new(vec![0i32; 4]), first_byte, Dtype::I32, shape);
        assert!(over(4, (1, 3)).is_some());
        assert!(over(4, (1, 4)).is_none());
        assert!(over(2, (1, 3)).is_none());
        assert!(over(0, (usize::MAX, 2)).is_none());
    }
}
