//! The compressed sparse row (CSR) layout: the rows' entries laid end to end, and the offset at which each row starts.

use std::ops::Range;

use rayon::prelude::*;
use trigon_kernels::bits;

use crate::data::matrix::{Bits, integer_reader};
use crate::data::memory::Memory;
use crate::data::parallel::{spans, split_by};
use crate::data::{Element, Matrix, Result};

/// A thread computes the weights of this many rows at a time.
const ROWS_PER_BAND: usize = 1024;

/// Rows of entries. An entry is a target vertex, with a weight if there are weights. Clones share the arrays.
#[derive(Clone)]
pub(crate) struct Csr {
    /// U64, one more than there are rows. In a band of a larger CSR they don't start at zero.
    pub offsets: Matrix,
    /// U32, ascending within a row unless its maker says otherwise.
    pub targets: Matrix,
    pub weights: Option<Matrix>,
}

impl Csr {
    /// The positions of the ones in each row.
    pub fn of_bits(memory: &Memory, matrix: &Bits) -> Result<Self> {
        let rows = matrix.row_slices();
        let lengths: Vec<usize> = rows.par_iter().map(|row| bits::count_common(row, row) as usize).collect();

        let offsets = offsets_of(&lengths);

        let mut targets = memory.allocate::<u32>(lengths.iter().sum())?;
        split_by(&mut targets, lengths).into_par_iter().zip(rows).for_each(|(row_targets, row)| {
            for (target, column) in row_targets.iter_mut().zip(bits::ones(row.iter().copied())) {
                *target = column as u32;
            }
        });
        Ok(Self { offsets, targets: Matrix::list(targets), weights: None })
    }

    /// Rows of these lengths, from their targets and weights laid end to end.
    pub fn of_entries(memory: &Memory, lengths: &[usize], entries: impl Iterator<Item = (u32, i64)>) -> Result<Self> {
        let mut targets = memory.allocate::<u32>(lengths.iter().sum())?;
        let mut weights = memory.allocate::<i64>(targets.len())?;
        for ((target, weight), entry) in targets.iter_mut().zip(&mut *weights).zip(entries) {
            (*target, *weight) = entry;
        }
        Ok(Self { offsets: offsets_of(lengths), targets: Matrix::list(targets), weights: Some(Matrix::list(weights)) })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.offsets.columns() - 1
    }

    /// The number of entries.
    pub fn entries(&self) -> usize {
        self.targets.columns()
    }

    pub fn without_weights(&self) -> Self {
        Self { weights: None, ..self.clone() }
    }

    pub fn arrays(&self) -> impl Iterator<Item = &Matrix> {
        [&self.offsets, &self.targets].into_iter().chain(&self.weights)
    }

    /// The rows of all the `bands`, one after another.
    pub fn joined(memory: &Memory, bands: &[Self]) -> Result<Self> {
        let mut offsets = vec![0u64];
        for band in bands {
            let (start, own) = (offsets[offsets.len() - 1], band.offsets.slice::<u64>());
            offsets.extend(own[1..].iter().map(|offset| start + offset - own[0]));
        }
        let weights: Option<Vec<&Matrix>> = bands.iter().map(|band| band.weights.as_ref()).collect();
        Ok(Self {
            offsets: Matrix::list(offsets),
            targets: Matrix::joined(memory, &bands.iter().map(|band| &band.targets).collect::<Vec<_>>())?,
            weights: weights.map(|weights| Matrix::joined(memory, &weights)).transpose()?,
        })
    }

    /// Where these rows' entries lie.
    pub fn span(&self, rows: Range<usize>) -> Range<usize> {
        let offsets = self.offsets.slice::<u64>();
        let start_of = |row: usize| (offsets[row] - offsets[0]) as usize;
        start_of(rows.start)..start_of(rows.end)
    }

    /// Some of the rows, with nothing copied.
    pub fn band(&self, rows: Range<usize>) -> Self {
        let entries = self.span(rows.clone());
        Self {
            offsets: self.offsets.part(rows.start..rows.end + 1),
            targets: self.targets.part(entries.clone()),
            weights: self.weights.as_ref().map(|weights| weights.part(entries)),
        }
    }

    /// A view with no weights.
    pub fn view(&self) -> CsrView<'_, i32> {
        self.view_with(&[], 0)
    }

    /// A view with the weights, which must be of type `W` if there are any.
    pub fn weighted_view<W: Element>(&self) -> CsrView<'_, W> {
        self.view_with(self.weights.as_ref().map_or(&[], Matrix::slice), 0)
    }

    /// A view of a band, whose rows are numbered from `first_row`. It has weights only if they are of type `W`.
    pub fn view_from<W: Element>(&self, first_row: usize) -> CsrView<'_, W> {
        let weights = match &self.weights {
            Some(weights) if weights.dtype() == W::DTYPE => weights.slice(),
            _ => &[],
        };
        self.view_with(weights, first_row)
    }

    fn view_with<'a, W>(&'a self, weights: &'a [W], first_row: usize) -> CsrView<'a, W> {
        CsrView { offsets: self.offsets.slice(), targets: self.targets.slice(), weights, first_row }
    }

    /// A function from an entry's position to its weight, which is `unweighted` if there are no weights.
    pub fn weigher(&self, unweighted: i64) -> Box<dyn Fn(usize) -> i64 + Sync + '_> {
        integer_reader(self.weights.as_ref(), unweighted)
    }

    /// The same rows with other weights, which `weigh` makes from each entry's row, target and position.
    pub fn reweighted<W: Element>(
        &self,
        memory: &Memory,
        weigh: impl Fn(usize, u32, usize) -> W + Sync,
    ) -> Result<Self> {
        let view = self.view();
        let bands: Vec<_> = spans(0..self.len(), ROWS_PER_BAND).collect();
        let band_lengths = bands.iter().map(|rows| self.span(rows.clone()).len());

        let mut weights = memory.allocate::<W>(self.entries())?;
        split_by(&mut weights, band_lengths).into_par_iter().zip(bands).for_each(|(band_weights, rows)| {
            let first_entry = view.span(rows.start).start;
            for row in rows {
                for entry in view.span(row) {
                    band_weights[entry - first_entry] = weigh(row, view.targets[entry], entry);
                }
            }
        });
        Ok(Self { weights: Some(Matrix::list(weights)), ..self.clone() })
    }

    /// The entries that `keeps`, given a row and a target, accepts. The weights must be i64.
    pub fn filtered(&self, memory: &Memory, keeps: impl Fn(usize, u32) -> bool + Sync) -> Result<Self> {
        let view = self.weighted_view::<i64>();
        let keeps = &keeps;
        let kept = |row: usize| view.arcs(row).filter(move |&(target, _)| keeps(row, target));
        let lengths: Vec<usize> = view.rows().into_par_iter().map(|row| kept(row).count()).collect();
        if lengths.iter().sum::<usize>() == self.entries() {
            return Ok(self.clone());
        }
        Self::of_entries(memory, &lengths, view.rows().flat_map(kept))
    }

    /// Whether each row has the same targets and weights as that of `other`, which must have as many rows.
    pub fn has_same_entries(&self, other: &Self) -> bool {
        let own_view = self.view();
        let other_view = other.view();
        own_view.targets == other_view.targets
            && self.weight_bytes() == other.weight_bytes()
            && own_view.rows().all(|row| own_view.span(row) == other_view.span(row))
    }

    fn weight_bytes(&self) -> Option<&[u8]> {
        self.weights.as_ref()?.contiguous_bytes()
    }
}

fn offsets_of(lengths: &[usize]) -> Matrix {
    let mut offsets = vec![0u64];
    for (row, &length) in lengths.iter().enumerate() {
        offsets.push(offsets[row] + length as u64);
    }
    Matrix::list(offsets)
}

/// A CSR as slices, for inner loops.
#[derive(Clone, Copy)]
pub(crate) struct CsrView<'a, W> {
    offsets: &'a [u64],
    pub targets: &'a [u32],
    /// Empty if the view has no weights.
    pub weights: &'a [W],
    /// The number that the first row goes by.
    first_row: usize,
}

impl<'a, W: Element> CsrView<'a, W> {
    /// The numbers of the rows.
    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.offsets.len() - 1
    }

    /// Some of the rows, which keep their numbers.
    pub fn band(&self, rows: Range<usize>) -> Self {
        let offsets = &self.offsets[rows.start - self.first_row..=rows.end - self.first_row];
        let entries = (offsets[0] - self.offsets[0]) as usize..(offsets[rows.len()] - self.offsets[0]) as usize;
        let weights = self.weights.get(entries.clone()).unwrap_or_default();
        Self { offsets, targets: &self.targets[entries], weights, first_row: rows.start }
    }

    /// Where a row's entries lie.
    #[inline(always)]
    pub fn span(&self, row: usize) -> Range<usize> {
        let base = self.offsets[0];
        let bounds = &self.offsets[row - self.first_row..][..2];
        (bounds[0] - base) as usize..(bounds[1] - base) as usize
    }

    #[inline(always)]
    pub fn targets(&self, row: usize) -> &'a [u32] {
        &self.targets[self.span(row)]
    }

    /// A row's targets with their weights.
    #[inline(always)]
    pub fn arcs(&self, row: usize) -> impl Iterator<Item = (u32, W)> + use<'a, W> {
        let span = self.span(row);
        self.targets[span.clone()].iter().copied().zip(self.weights[span].iter().copied())
    }

    /// The position of the entry for `target` in a row.
    #[inline]
    pub fn find(&self, row: usize, target: u32) -> Option<usize> {
        let index_in_row = self.targets(row).binary_search(&target).ok()?;
        Some(self.span(row).start + index_in_row)
    }
}

impl CsrView<'_, i64> {
    /// Among the targets that `row` shares with `other_row` of `other`, the least sum of the two weights, and that
    /// target. It goes through the shorter row, so a vertex of high degree costs little.
    pub fn lightest_meeting(&self, row: usize, other: &Self, other_row: usize) -> Option<(i64, u32)> {
        if self.span(row).len() > other.span(other_row).len() {
            return other.lightest_meeting(other_row, self, row);
        }
        let sum_at = |(target, weight): (u32, i64)| {
            let other_entry = other.find(other_row, target)?;
            Some((weight + other.weights[other_entry], target))
        };
        self.arcs(row).filter_map(sum_at).min()
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::data::Resources;

    /// The rows [0, 2], [] and [0, 1, 2]. An entry weighs 10 × its row − its target.
    fn sample() -> Csr {
        let resources = Resources::for_tests();
        let bits = Bits::nonzero(resources.isa(), &array![[1, 0, 1], [0, 0, 0], [1, 1, 1]].into());
        let csr = Csr::of_bits(resources.memory(), &bits).unwrap();
        csr.reweighted(resources.memory(), |row, target, _| 10 * row as i64 - i64::from(target)).unwrap()
    }

    #[test]
    fn a_band_numbers_its_rows_as_asked_and_its_entries_from_zero() {
        let band = sample().band(1..3);
        let view = band.view_from::<i64>(1);

        assert_eq!(view.rows(), 1..3);
        assert_eq!(Vec::from_iter(view.arcs(2)), [(0, 20), (1, 19), (2, 18)]);
        assert_eq!(view.find(2, 1), Some(1));
        assert_eq!(view.find(1, 1), None);
    }

    #[test]
    fn the_same_entries_in_other_rows_are_not_the_same() {
        assert!(sample().band(0..2).has_same_entries(&sample().band(0..2)));
        let moved = Csr { offsets: Matrix::list(vec![0u64, 0, 2]), ..sample().band(0..2) };
        assert!(!sample().band(0..2).has_same_entries(&moved));
    }

    #[test]
    fn two_rows_meet_at_their_lightest_shared_target() {
        let csr = sample();
        let view = csr.weighted_view::<i64>();

        assert_eq!(view.lightest_meeting(2, &view, 0), Some((16, 2)));
        assert_eq!(view.lightest_meeting(2, &view, 1), None);
    }
}
