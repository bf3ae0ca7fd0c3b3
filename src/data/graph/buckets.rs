//! Makes a CSR of entries that come in any order.
//!
//! A bucket is a range of rows. First each batch of entries is partitioned by bucket. Then each bucket takes its part
//! of every batch, and sorts that within a core's cache. No step writes at random across the whole graph, so the time
//! is linear even where the arrays have spilled to disk.

use std::ops::Range;

use rayon::prelude::*;
use trigon_kernels::prefetch;

use serde::{Deserialize, Serialize};

use super::csr::Csr;
use super::radix_sort::{counts_to_starts, radix_sort};
use super::repeats::Repeats;
use super::stats::BuildStats;
use crate::data::matrix::Integer;
use crate::data::memory::{Held, Memory};
use crate::data::parallel::{spans_by_weight, split_by};
use crate::data::{Matrix, Result};

/// A bucket's entries and their copy should fit the second-level cache.
const BUCKET_ENTRIES: u64 = 1 << 14;
/// A partition writes to every bucket at once, and each of those needs a cache line.
const MAX_BUCKETS: u64 = 1 << 12;
/// Buckets are made of groups of this many rows, so that the table of groups stays in the cache too.
pub(super) const ROWS_PER_GROUP: usize = 64;
const CACHE_LINE_BYTES: usize = 64;

/// Some entries, in any order.
pub(super) struct Batch<W> {
    /// Each entry's row and target.
    pub positions: Held<[u32; 2]>,
    /// Empty if the entries have no weights.
    pub weights: Held<W>,
}

/// Entries in a buffer that a thread uses again for each batch.
pub(super) struct BatchBuffer<W> {
    pub positions: Vec<[u32; 2]>,
    pub weights: Vec<W>,
}

impl<W> BatchBuffer<W> {
    pub fn new() -> Self {
        Self { positions: Vec::new(), weights: Vec::new() }
    }
}

/// A batch whose entries are in order of their buckets.
pub(super) struct PartitionedBatch<W> {
    batch: Batch<W>,
    /// Where each bucket's entries start, and where the last one's end.
    starts: Vec<u32>,
}

impl<W: Integer> PartitionedBatch<W> {
    pub fn view(&self) -> BatchView<'_, W> {
        BatchView { positions: &self.batch.positions, weights: &self.batch.weights, starts: &self.starts }
    }
}

/// What a [`PartitionedBatch`] has for some buckets.
#[derive(Clone, Copy)]
pub(super) struct BatchView<'a, W> {
    pub positions: &'a [[u32; 2]],
    pub weights: &'a [W],
    pub starts: &'a [u32],
}

impl<W> BatchView<'_, W> {
    pub fn span(&self, buckets: Range<usize>) -> Range<usize> {
        self.starts[buckets.start] as usize..self.starts[buckets.end] as usize
    }
}

/// What sort of CSR to make.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct CsrOptions {
    /// Every target is below this.
    pub columns: usize,
    pub is_weighted: bool,
    pub repeats: Repeats,
}

/// The rows of a CSR, cut into ranges that have about as many entries each.
pub(super) struct Buckets {
    rows_of_bucket: Vec<Range<usize>>,
    bucket_of_group: Vec<u16>,
}

impl Buckets {
    /// For rows whose groups of [`ROWS_PER_GROUP`] have about these numbers of entries.
    pub fn new(row_count: usize, group_sizes: Vec<u64>) -> Self {
        let bucket_size = Self::size_for(group_sizes.iter().sum());
        let rows_of = |groups: Range<usize>| groups.start * ROWS_PER_GROUP..row_count.min(groups.end * ROWS_PER_GROUP);
        Self::of_rows(spans_by_weight(group_sizes, bucket_size).into_iter().map(rows_of).collect())
    }

    /// How many entries a bucket should have, if there are so many in all.
    pub fn size_for(entry_count: u64) -> u64 {
        BUCKET_ENTRIES.max(entry_count / MAX_BUCKETS)
    }

    /// For ranges that ascend, and each of which starts a group.
    pub fn of_rows(rows_of_bucket: Vec<Range<usize>>) -> Self {
        let mut bucket_of_group = Vec::new();
        for (bucket, rows) in (0..).zip(&rows_of_bucket) {
            bucket_of_group.resize(rows.end.div_ceil(ROWS_PER_GROUP), bucket);
        }
        Self { rows_of_bucket, bucket_of_group }
    }

    fn len(&self) -> usize {
        self.rows_of_bucket.len()
    }

    /// Writes `entries` over `out` in order of their buckets. Callers pass the arrays that the entries came from, since
    /// fresh memory costs more than this copy.
    pub fn partition<W: Integer>(&self, entries: &BatchBuffer<W>, mut out: Batch<W>) -> PartitionedBatch<W> {
        let bucket_of = |[row, _]: [u32; 2]| usize::from(self.bucket_of_group[row as usize / ROWS_PER_GROUP]);
        let positions = entries.positions.as_slice();
        let weights = entries.weights.as_slice();

        let mut starts = vec![0u32; self.len() + 1];
        for &position in positions {
            starts[bucket_of(position)] += 1;
        }
        counts_to_starts(&mut starts);

        let mut next_slots = starts.clone();
        let out_positions = &mut *out.positions;
        let out_weights = &mut *out.weights;
        for (index, &position) in positions.iter().enumerate() {
            let next_slot = &mut next_slots[bucket_of(position)];
            let slot = *next_slot as usize;
            *next_slot += 1;

            store_and_prefetch(out_positions, slot, position);
            if let Some(&weight) = weights.get(index) {
                store_and_prefetch(out_weights, slot, weight);
            }
        }
        PartitionedBatch { batch: out, starts }
    }

    /// Joins the batches, and merges repeated entries in the order of the batches.
    pub fn build_csr<W: Integer>(
        &self,
        memory: &Memory,
        batches: &[BatchView<'_, W>],
        options: CsrOptions,
    ) -> Result<(Csr, BuildStats)> {
        let size_of_bucket = |bucket| batches.iter().map(|batch| batch.span(bucket..bucket + 1).len()).sum();
        let sizes: Vec<usize> = (0..self.len()).map(size_of_bucket).collect();
        let row_count = self.rows_of_bucket.iter().map(Range::len).sum();
        let mut arrays = CsrArrays::allocate(memory, row_count, sizes.iter().sum(), options)?;

        let outputs = arrays.split(&self.rows_of_bucket, &sizes);
        let fill = |sorter: &mut BucketSorter<W>, (bucket, output): (usize, BucketOutput<'_, W>)| {
            sorter.sort(batches, bucket, self.rows_of_bucket[bucket].clone());
            sorter.write(output)
        };
        let (kept_counts, bucket_stats): (Vec<usize>, Vec<BuildStats>) =
            outputs.into_par_iter().enumerate().map_init(|| BucketSorter::new(options), fill).unzip();

        arrays.close_gaps(&sizes, &kept_counts);
        let stats = bucket_stats.into_iter().fold(BuildStats::default(), BuildStats::with);
        Ok((arrays.into_csr(), stats))
    }
}

/// Stores a value in one of more runs than the processor can follow, and so asks for that run's next cache line.
#[inline(always)]
fn store_and_prefetch<T>(slots: &mut [T], slot: usize, value: T) {
    slots[slot] = value;
    if let Some(next_line) = slots.get(slot + CACHE_LINE_BYTES / size_of::<T>()) {
        prefetch(next_line);
    }
}

/// The arrays of a CSR, while the buckets fill them.
struct CsrArrays<W> {
    /// A zero, and then the length of each row.
    lengths: Held<u64>,
    targets: Held<u32>,
    weights: Option<Held<W>>,
}

/// One bucket's share of the [`CsrArrays`].
struct BucketOutput<'a, W> {
    lengths: &'a mut [u64],
    targets: &'a mut [u32],
    /// Empty if there are no weights.
    weights: &'a mut [W],
}

impl<W: Integer> CsrArrays<W> {
    fn allocate(memory: &Memory, row_count: usize, entry_count: usize, options: CsrOptions) -> Result<Self> {
        Ok(Self {
            lengths: memory.allocate(row_count + 1)?,
            targets: memory.allocate(entry_count)?,
            weights: if options.is_weighted { Some(memory.allocate(entry_count)?) } else { None },
        })
    }

    /// Shares the arrays out among buckets with these rows and these numbers of entries.
    fn split(&mut self, rows: &[Range<usize>], sizes: &[usize]) -> Vec<BucketOutput<'_, W>> {
        let lengths = split_by(&mut self.lengths[1..], rows.iter().map(Range::len));
        let targets = split_by(&mut self.targets, sizes.iter().copied());
        let weights = match &mut self.weights {
            Some(weights) => split_by(weights, sizes.iter().copied()),
            None => sizes.iter().map(|_| Default::default()).collect(),
        };
        let shares = lengths.into_iter().zip(targets).zip(weights);
        shares.map(|((lengths, targets), weights)| BucketOutput { lengths, targets, weights }).collect()
    }

    /// Moves the entries together, since merged repeats leave a gap at the end of their bucket.
    fn close_gaps(&mut self, sizes: &[usize], kept_counts: &[usize]) {
        let mut from = 0;
        let mut to = 0;
        for (&size, &kept) in sizes.iter().zip(kept_counts) {
            if to < from {
                self.targets.copy_within(from..from + kept, to);
                if let Some(weights) = &mut self.weights {
                    weights.copy_within(from..from + kept, to);
                }
            }
            from += size;
            to += kept;
        }

        self.targets.truncate(to);
        if let Some(weights) = &mut self.weights {
            weights.truncate(to);
        }
    }

    fn into_csr(self) -> Csr {
        let mut offsets = self.lengths;
        let mut total = 0;
        for offset in offsets.iter_mut() {
            total += *offset;
            *offset = total;
        }
        Csr {
            offsets: Matrix::list(offsets),
            targets: Matrix::list(self.targets),
            weights: self.weights.map(Matrix::list),
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))] // With a narrow weight it takes 12 bytes, not 16.
struct KeyedEntry<W> {
    /// The row within its bucket, and below that the target.
    key: u64,
    weight: W,
}

/// Sorts one bucket after another in the same buffers.
struct BucketSorter<W> {
    options: CsrOptions,
    /// How many of a key's low bits hold the target.
    target_bits: u32,
    /// The first row of the bucket that `entries` holds.
    first_row: u32,
    entries: Vec<KeyedEntry<W>>,
    spare: Vec<KeyedEntry<W>>,
}

impl<W: Integer> BucketSorter<W> {
    fn new(options: CsrOptions) -> Self {
        let target_bits = bits_to_index(options.columns);
        Self { options, target_bits, first_row: 0, entries: Vec::new(), spare: Vec::new() }
    }

    /// Takes a bucket's entries from every batch, and sorts them by row and target.
    fn sort(&mut self, batches: &[BatchView<'_, W>], bucket: usize, rows: Range<usize>) {
        let first_row = rows.start as u32;
        let target_bits = self.target_bits;
        let keyed = |[row, target]: [u32; 2], weight: W| {
            let key = u64::from(row - first_row) << target_bits | u64::from(target);
            KeyedEntry { key, weight }
        };

        self.first_row = first_row;
        self.entries.clear();
        for batch in batches {
            let span = batch.span(bucket..bucket + 1);
            let positions = batch.positions[span.clone()].iter();
            if self.options.is_weighted {
                let weights = &batch.weights[span];
                self.entries.extend(positions.zip(weights).map(|(&position, &weight)| keyed(position, weight)));
            } else {
                self.entries.extend(positions.map(|&position| keyed(position, W::zeroed())));
            }
        }

        let key_bits = target_bits + bits_to_index(rows.len());
        radix_sort(&mut self.entries, &mut self.spare, key_bits, |entry| entry.key);
    }

    /// Writes the sorted entries out with their repeats merged. Returns how many that leaves, and what was merged.
    fn write(&self, output: BucketOutput<'_, W>) -> (usize, BuildStats) {
        let BucketOutput { lengths, targets, weights } = output;
        let Self { options, target_bits, first_row, .. } = *self;
        let target_mask = (1 << target_bits) - 1;

        let mut stats = BuildStats::default();
        let mut kept = 0;
        for copies in self.entries.chunk_by(|a, b| a.key == b.key) {
            let KeyedEntry { key, mut weight } = copies[0];
            let row = (key >> target_bits) as u32;
            let target = (key & target_mask) as u32;
            for repeat in &copies[1..] {
                weight = options.repeats.merge(weight, repeat.weight, [first_row + row, target], &mut stats);
            }

            lengths[row as usize] += 1;
            targets[kept] = target;
            if let Some(slot) = weights.get_mut(kept) {
                *slot = weight;
            }
            kept += 1;
        }
        (kept, stats)
    }
}

/// The bits that any number below `count` fits in.
fn bits_to_index(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::data::Resources;

    #[test]
    fn entries_from_many_batches_and_buckets_are_sorted_and_merged() {
        const ROWS: u32 = 200;
        const COLUMNS: u32 = 5;
        let resources = Resources::for_tests();
        let memory = resources.memory();
        let buckets = Buckets::new(ROWS as usize, vec![BUCKET_ENTRIES; (ROWS as usize).div_ceil(ROWS_PER_GROUP)]);
        assert_eq!(buckets.len(), 4);

        let mut sums = BTreeMap::new();
        let mut batches = Vec::new();
        for numbers in [0..400u32, 400..400, 400..900] {
            let mut entries = BatchBuffer::new();
            for number in numbers {
                let position = [number * number % ROWS, number * 3 % 7 % COLUMNS];
                entries.positions.push(position);
                entries.weights.push(i64::from(number));
                *sums.entry(position).or_insert(0) += i64::from(number);
            }
            let positions = memory.copy(&entries.positions).unwrap();
            let weights = memory.copy(&entries.weights).unwrap();
            batches.push(buckets.partition(&entries, Batch { positions, weights }));
        }

        let options = CsrOptions { columns: COLUMNS as usize, is_weighted: true, repeats: Repeats::Sum };
        let (csr, stats) = buckets
            .build_csr(memory, &batches.iter().map(PartitionedBatch::view).collect::<Vec<_>>(), options)
            .unwrap();
        let view = csr.weighted_view::<i64>();
        let entries_of = |row| view.arcs(row as usize).map(move |(target, weight)| ([row, target], weight));

        assert_eq!(stats.repeats, 900 - sums.len() as u64);
        assert_eq!(csr.entries(), sums.len());
        assert_eq!(Vec::from_iter((0..ROWS).flat_map(entries_of)), Vec::from_iter(sums));
    }
}
