//! The loops around a micro-kernel, which every packed product shares.
//!
//! Both operands are packed once. The result is cut into regions that fit a core's cache, and a thread finishes a
//! region over all of k before anyone looks at it. So a caller may use a product and never store it.

use std::ops::Range;

use bytemuck::Pod;
use ndarray::{ArrayView2, ArrayViewMut2, Axis, ShapeBuilder};
use rayon::prelude::*;

use crate::buffer::{Buffer, CACHE_LINE};
use crate::cancellation::Cancellation;
use crate::grid::row_of;
use crate::isa::Isa;
use crate::micro_kernel::{MicroKernel, StoredTile};
use crate::operand::{Encode, Operand};
use crate::panels::Panels;

/// The size of a region, before it is rounded up to whole register tiles: 192 KiB, which stays in the L2 cache.
const REGION_ROWS: usize = 192;
const REGION_ROW_BYTES: usize = 1024;

/// Two packed operands, and the micro-kernel that multiplies them.
pub struct Product<In, Out> {
    isa: Isa,
    kernel: MicroKernel<In, Out>,
    a: Panels<In>,
    b: Panels<In>,
    cancellation: Cancellation,
}

/// A rectangle of the result.
#[derive(Clone, Debug)]
pub struct Region {
    /// Its rows.
    pub rows: Range<usize>,
    /// Its columns.
    pub columns: Range<usize>,
}

/// One thread's running results, reused from region to region.
pub(crate) struct Scratch<T> {
    values: Buffer<T>,
    marks: Buffer<T>,
    stride: usize,
}

impl<T: Pod> Scratch<T> {
    pub fn values(&self, region: &Region) -> ArrayView2<'_, T> {
        self.view(&self.values, region)
    }

    /// Only for a micro-kernel that keeps marks.
    pub fn marks(&self, region: &Region) -> ArrayView2<'_, T> {
        self.view(&self.marks, region)
    }

    fn view<'a>(&self, cells: &'a [T], region: &Region) -> ArrayView2<'a, T> {
        let shape = (region.rows.len(), region.columns.len());
        ArrayView2::from_shape(shape.strides((self.stride, 1)), cells).expect("scratch holds a whole region")
    }
}

impl<In: Pod + Send + Sync, Out: Pod + Send + Sync> Product<In, Out> {
    /// Packs the m×k operand `a` and the k×n operand `b`.
    pub(crate) fn new<S: Copy + Sync>(
        isa: Isa,
        kernel: MicroKernel<In, Out>,
        a: Operand<'_, S, impl Encode<S, In>>,
        b: Operand<'_, S, impl Encode<S, In>>,
    ) -> Self {
        assert_eq!(a.matrix.ncols(), b.matrix.nrows());
        let pack_a = || Panels::pack(isa, a, kernel.rows);
        let pack_b = || Panels::pack(isa, b.transposed(), kernel.columns);
        let (a, b) = rayon::join(pack_a, pack_b);
        Self::from_panels(isa, kernel, a, b)
    }

    /// Takes operands that are already packed for `kernel`.
    pub(crate) fn from_panels(isa: Isa, kernel: MicroKernel<In, Out>, a: Panels<In>, b: Panels<In>) -> Self {
        assert_eq!(a.width, kernel.rows);
        assert_eq!(b.width, kernel.columns);
        assert_eq!(a.depth, b.depth);
        Self { isa, kernel, a, b, cancellation: Cancellation::never() }
    }

    /// The same product, which starts no region once it is cancelled.
    #[must_use]
    pub fn until(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// The numbers of rows and columns in the result.
    pub fn shape(&self) -> (usize, usize) {
        (self.a.lines, self.b.lines)
    }

    /// Stores every result, through `decode`.
    pub fn write<T: Send>(&self, out: ArrayViewMut2<'_, T>, decode: impl Fn(Out) -> T + Sync) {
        self.update(out, |cell, result| *cell = decode(result));
    }

    /// Calls `merge` with every cell of `out` and the result for it.
    pub fn update<T: Send>(&self, out: ArrayViewMut2<'_, T>, merge: impl Fn(&mut T, Out) + Sync) {
        self.for_each_region(self.split_by_region(out), |region, scratch, mut out| {
            let results = scratch.values(region);
            for (index, mut row) in out.outer_iter_mut().enumerate() {
                let cells = row.as_slice_mut().expect("rows are contiguous");
                self.isa.vectorize(
                    #[inline(always)]
                    || cells.iter_mut().zip(row_of(&results, index)).for_each(|(cell, &result)| merge(cell, result)),
                );
            }
        });
    }

    /// Shows each region's results to `look`, in parallel, and returns what it says in row-major order of the regions.
    ///
    /// `depth` gives the steps that a region needs, from the first: a triangular operand needs fewer than all. A region
    /// that needs none is skipped.
    pub fn inspect<R: Send>(
        &self,
        depth: impl Fn(&Region) -> usize + Sync,
        look: impl Fn(&Region, ArrayView2<'_, Out>) -> R + Sync,
    ) -> Vec<R> {
        let visit = |scratch: &mut Scratch<Out>, region: Region| {
            let depth = depth(&region).min(self.a.depth);
            if depth == 0 || self.cancellation.is_cancelled() {
                return None;
            }
            self.compute(&region, depth, scratch);
            Some(look(&region, scratch.values(&region)))
        };
        // Regions may differ in cost, so each is a job of its own.
        let regions = self.regions().into_par_iter().with_max_len(1);
        regions.map_init(|| self.new_scratch(), visit).flatten().collect()
    }

    /// Computes each region and hands it to `finish`, with its own item of `parts`.
    pub(crate) fn for_each_region<P: Send>(&self, parts: Vec<P>, finish: impl Fn(&Region, &Scratch<Out>, P) + Sync) {
        let visit = |scratch: &mut Scratch<Out>, (region, part): (Region, P)| {
            if !self.cancellation.is_cancelled() {
                self.compute(&region, self.a.depth, scratch);
                finish(&region, scratch, part);
            }
        };
        // Threads take regions in order, so that they finish together and share the same rows of A meanwhile.
        let regions = self.regions().into_iter().zip(parts).par_bridge();
        regions.for_each_init(|| self.new_scratch(), visit);
    }

    /// Cuts an output into one part for each region, in the regions' order.
    pub(crate) fn split_by_region<'a, T>(&self, out: ArrayViewMut2<'a, T>) -> Vec<ArrayViewMut2<'a, T>> {
        assert_eq!(out.dim(), self.shape());
        let (height, width) = self.region_shape();
        let bands = out.into_axis_chunks_iter_mut(Axis(0), height);
        bands.flat_map(|band| band.into_axis_chunks_iter_mut(Axis(1), width)).collect()
    }

    /// The rows and columns of a full region, which is made of whole register tiles.
    fn region_shape(&self) -> (usize, usize) {
        let height = self.a.lines.clamp(1, REGION_ROWS);
        let width = self.b.lines.clamp(1, REGION_ROW_BYTES / size_of::<Out>());
        (height.next_multiple_of(self.kernel.rows), width.next_multiple_of(self.kernel.columns))
    }

    /// Every region, in row-major order.
    fn regions(&self) -> Vec<Region> {
        let (height, width) = self.region_shape();
        let mut regions = Vec::new();
        for rows in blocks(self.a.lines, height) {
            for columns in blocks(self.b.lines, width) {
                regions.push(Region { rows: rows.clone(), columns });
            }
        }
        regions
    }

    fn new_scratch(&self) -> Scratch<Out> {
        let (height, width) = self.region_shape();
        // One more cache line keeps the rows out of each other's cache sets.
        let stride = width + CACHE_LINE / size_of::<Out>();
        let len = height * stride;
        let marks_len = if self.kernel.keeps_marks { len } else { 0 };
        Scratch { values: Buffer::zeroed(len), marks: Buffer::zeroed(marks_len), stride }
    }

    /// Computes a region over its first `depth` steps, into `scratch`.
    fn compute(&self, region: &Region, depth: usize, scratch: &mut Scratch<Out>) {
        let kernel = &self.kernel;
        let stride = scratch.stride;
        let values = &mut *scratch.values;
        let marks = &mut *scratch.marks;
        values.fill(kernel.identity);
        marks.fill(kernel.identity);

        for steps in blocks(depth, kernel.block_depth) {
            let a_span = steps.start * kernel.rows..steps.end * kernel.rows;
            let b_span = steps.start * kernel.columns..steps.end * kernel.columns;
            let first_rows = region.rows.clone().step_by(kernel.rows);
            let a_blocks: Vec<&[In]> = first_rows.map(|row| &self.a.panel_of(row)[a_span.clone()]).collect();

            for column in region.columns.clone().step_by(kernel.columns) {
                let b_block = &self.b.panel_of(column)[b_span.clone()];
                for (index, a_block) in a_blocks.iter().enumerate() {
                    let corner = index * kernel.rows * stride + column - region.columns.start;
                    let tile = StoredTile {
                        values: &mut values[corner..],
                        marks: marks.get_mut(corner..).unwrap_or_default(),
                        stride,
                        steps_done: steps.start,
                    };
                    (kernel.update)(a_block, b_block, tile);
                }
            }
        }
    }
}

/// Cuts `0..len` into ranges of `size`. The last may be shorter.
pub(crate) fn blocks(len: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(size).map(move |start| start..len.min(start + size))
}

#[cfg(test)]
mod tests {
    use std::convert::identity;

    use ndarray::{Array2, s};

    use super::*;
    use crate::testing::{PADDED_SHAPES, plain_product, random_matrix};

    /// The ordinary product, from a micro-kernel with a 2×3 tile and no vectors.
    fn ordinary_product(a: &Array2<i32>, b: &Array2<i32>) -> Product<i32, i32> {
        let update = |a: &[i32], b: &[i32], tile: StoredTile<'_, i32>| {
            for (a_column, b_row) in a.chunks(2).zip(b.chunks(3)) {
                for (i, j) in ndarray::indices((2, 3)) {
                    tile.values[i * tile.stride + j] += a_column[i] * b_row[j];
                }
            }
        };
        let update = Box::new(update);
        let kernel = MicroKernel { rows: 2, columns: 3, block_depth: 4, identity: 0, keeps_marks: false, update };
        Product::new(Isa::best(), kernel, Operand::new(a.view(), identity), Operand::new(b.view(), identity))
    }

    #[test]
    fn every_cell_is_written_whatever_the_shape() {
        for (m, k, n) in PADDED_SHAPES.into_iter().chain([(0, 2, 3), (2, 0, 3), (2, 3, 0)]) {
            let a = random_matrix(1, (m, k), -9..9);
            let b = random_matrix(2, (k, n), -9..9);
            let mut out = Array2::from_elem((m, n), i32::MIN);
            ordinary_product(&a, &b).write(out.view_mut(), identity);
            assert_eq!(out, plain_product(&a, &b, |a, b| a * b));
        }
    }

    #[test]
    fn a_cancelled_product_starts_no_further_region() {
        let cancellation = Cancellation::default();
        let tall = Array2::ones((64 * rayon::current_num_threads() * REGION_ROWS, 1));
        let product = ordinary_product(&tall, &Array2::ones((1, 1))).until(&cancellation);

        let seen = product.inspect(|_| 1, |_, _| cancellation.cancel());
        assert!((1..=rayon::current_num_threads()).contains(&seen.len()));

        let mut out = Array2::zeros(tall.dim());
        product.write(out.view_mut(), identity);
        assert_eq!(out.sum(), 0);
    }

    #[test]
    fn inspecting_stops_at_the_depth_asked_for_and_skips_regions_that_need_none() {
        let product = ordinary_product(&Array2::ones((2 * REGION_ROWS + 1, 9)), &Array2::ones((9, 2)));
        let depths = [5, 0, 100];
        let seen = product.inspect(
            |region| depths[region.rows.start / REGION_ROWS],
            |region, results| (region.rows.start, results.slice(s![0, ..]).to_vec()),
        );
        assert_eq!(seen, [(0, vec![5, 5]), (2 * REGION_ROWS, vec![9, 9])]);
    }
}
