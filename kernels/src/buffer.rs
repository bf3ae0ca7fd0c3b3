//! Zeroed memory that starts on a cache line, and takes huge pages when it is large.

use std::alloc::{Layout, handle_alloc_error};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;
use ndarray::{ArrayView2, ArrayViewMut2};

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// A fixed number of values, all zero at first.
///
/// Touching fresh memory 4 KiB at a time can cost more than the product that fills it, hence the huge pages. A large
/// buffer also goes straight back to the system when dropped, which keeps the heap within its budget.
pub struct Buffer<T> {
    memory: Memory,
    len: usize,
    element: PhantomData<T>,
}

enum Memory {
    Heap { words: Vec<u64>, first: usize },
    Pages(MmapMut),
}

impl<T: Pod> Buffer<T> {
    /// Allocates `len` zeros.
    pub fn zeroed(len: usize) -> Self {
        let layout = Layout::array::<T>(len).expect("a buffer's size fits the address space");
        let memory = if layout.size() < HUGE_PAGE {
            let words = vec![0u64; (layout.size() + CACHE_LINE).div_ceil(8)];
            let first = words.as_ptr().addr().wrapping_neg() % CACHE_LINE / 8;
            Memory::Heap { words, first }
        } else {
            let size = layout.size().next_multiple_of(HUGE_PAGE);
            let pages = MmapMut::map_anon(size).unwrap_or_else(|_| handle_alloc_error(layout));
            // Only a hint, since small pages work too. The tail keeps them, so that rounding up costs no memory.
            #[cfg(target_os = "linux")]
            let _ = pages.advise_range(memmap2::Advice::HugePage, 0, layout.size() / HUGE_PAGE * HUGE_PAGE);
            Memory::Pages(pages)
        };
        Self { memory, len, element: PhantomData }
    }

    /// Allocates `len` copies of `value`.
    pub fn filled(len: usize, value: T) -> Self {
        let mut buffer = Self::zeroed(len);
        buffer.fill(value);
        buffer
    }

    /// Takes over mapped pages, such as those of a scratch file.
    pub fn mapped(pages: MmapMut, len: usize) -> Self {
        assert!(len * size_of::<T>() <= pages.len());
        Self { memory: Memory::Pages(pages), len, element: PhantomData }
    }

    /// The same bytes as another type, if that has the same layout.
    pub fn recast<U: Pod>(self) -> Option<Buffer<U>> {
        (Layout::new::<U>() == Layout::new::<T>()).then(|| Buffer {
            memory: self.memory,
            len: self.len,
            element: PhantomData,
        })
    }

    /// Keeps the first `len` values.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        let bytes: &[u8] = match &self.memory {
            Memory::Heap { words, first } => bytemuck::cast_slice(&words[*first..]),
            Memory::Pages(pages) => pages,
        };
        bytemuck::cast_slice(&bytes[..self.len * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        let bytes: &mut [u8] = match &mut self.memory {
            Memory::Heap { words, first } => bytemuck::cast_slice_mut(&mut words[*first..]),
            Memory::Pages(pages) => pages,
        };
        bytemuck::cast_slice_mut(&mut bytes[..self.len * size_of::<T>()])
    }
}

/// A [`Buffer`] read as a matrix, row after row.
pub struct Grid<T> {
    values: Buffer<T>,
    shape: (usize, usize),
}

impl<T: Pod> Grid<T> {
    /// Allocates a matrix of zeros.
    pub fn zeroed(rows: usize, columns: usize) -> Self {
        Self::new(Buffer::zeroed(rows * columns), rows, columns)
    }

    /// Reads `values` as `rows` rows.
    pub fn new(values: Buffer<T>, rows: usize, columns: usize) -> Self {
        assert_eq!(values.len(), rows * columns);
        Self { values, shape: (rows, columns) }
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// One row.
    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.values[row * self.shape.1..][..self.shape.1]
    }

    /// One row, to change.
    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.values[row * self.shape.1..][..self.shape.1]
    }

    /// The matrix.
    pub fn view(&self) -> ArrayView2<'_, T> {
        ArrayView2::from_shape(self.shape, &self.values).expect("the shape matches the length")
    }

    /// The matrix, to change.
    pub fn view_mut(&mut self) -> ArrayViewMut2<'_, T> {
        ArrayViewMut2::from_shape(self.shape, &mut self.values).expect("the shape matches the length")
    }

    /// Gives up the shape.
    pub fn into_buffer(self) -> Buffer<T> {
        self.values
    }
}

impl<T: Pod> Deref for Grid<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T: Pod> DerefMut for Grid<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}

/// A row of a matrix whose rows are contiguous.
#[inline]
pub(crate) fn row_of<'a, T>(matrix: &ArrayView2<'a, T>, row: usize) -> &'a [T] {
    matrix.index_axis_move(ndarray::Axis(0), row).to_slice().expect("rows are contiguous")
}
