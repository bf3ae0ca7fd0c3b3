//! Builds an [`OrientedCsr`] from a file's edges: ranks the vertices, and puts each edge in the row of its later end.
//!
//! Three kinds of number stand for a vertex here. Its *id* is what the reader gave it, and ids may have gaps. The
//! *vertex* is its place among the graph's names. Its *rank* is its place in order of falling degree.
//!
//! Both halves of a directed graph are built as one CSR of 2n rows: first the arcs down, and then the arcs up.

use rayon::prelude::*;
use trigon_kernels::{Buffer, prefetch};

use super::buckets::{Batch, BatchBuffer, Buckets, CsrOptions, PartitionedBatch, ROWS_PER_GROUP};
use super::oriented::{Halves, OrientedCsr};
use super::radix_sort::radix_sort;
use super::repeats::Repeats;
use super::segment::Segment;
use super::stats::BuildStats;
use crate::data::matrix::Integer;
use crate::data::memory::{Held, Memory};
use crate::data::weight::Scale;
use crate::data::{Matrix, Result};

/// A table of all vertices does not fit the cache, so its entries are prefetched this many edges ahead.
const PREFETCH_EDGES: usize = 16;

/// How often each id below `id_count` is the end of an edge.
pub(crate) fn count_ends(memory: &Memory, segments: &[Segment], id_count: usize) -> Vec<u32> {
    // Each thread counts in a table of its own, as far as the tables fit in half of a task's memory.
    let table_bytes = (id_count * size_of::<u32>()).max(1);
    let table_count = (memory.for_task() / 2 / table_bytes).clamp(1, rayon::current_num_threads());
    let segments_per_table = segments.len().div_ceil(table_count).max(1);
    let tables: Vec<_> = segments.par_chunks(segments_per_table).map(|share| count_ends_of(share, id_count)).collect();

    let tables: Vec<&[u32]> = tables.iter().map(|table| &**table).collect();
    let total_of = |id: usize| tables.iter().map(|table| table[id]).fold(0, u32::saturating_add);
    (0..id_count).into_par_iter().map(total_of).collect()
}

fn count_ends_of(segments: &[Segment], id_count: usize) -> Buffer<u32> {
    let mut table = Buffer::<u32>::zeroed(id_count);
    let counts = &mut *table;
    for segment in segments {
        let ids = segment.ends.as_flattened();
        for (index, &id) in ids.iter().enumerate() {
            if let Some(&upcoming) = ids.get(index + 2 * PREFETCH_EDGES) {
                prefetch(&counts[upcoming as usize]);
            }
            counts[id as usize] = counts[id as usize].saturating_add(1);
        }
    }
    table
}

/// All that building a graph needs, besides its edges.
pub(crate) struct Builder<'a> {
    pub memory: &'a Memory,
    /// The degree of each id, from [`count_ends`].
    pub degrees: &'a [u32],
    /// The id of each vertex.
    pub ids: &'a [u32],
    pub directed: bool,
    /// The grid for the weights, or nothing to drop them.
    pub scale: Option<Scale>,
    pub repeats: Repeats,
}

impl Builder<'_> {
    /// Builds the graph with weights of type `W`. It uses the segments' memory as it goes.
    pub fn build<W: Integer>(&self, segments: Vec<Segment>) -> Result<(OrientedCsr, BuildStats)> {
        let n = self.ids.len();
        let order = by_falling_degree((0..n as u32).map(|vertex| self.degree(vertex)));
        let rank_of_id = &self.rank_of_id(&order)?;
        let buckets = &self.plan_buckets(&order);
        let first_up_row = if self.directed { n } else { 0 };
        let placement = Placement { memory: self.memory, rank_of_id, buckets, first_up_row, scale: self.scale };
        let (batches, segment_stats) = placement.partition_all::<W>(segments.into_par_iter().map(Ok))?;

        let options = CsrOptions { columns: n, is_weighted: self.scale.is_some(), repeats: self.repeats };
        let batches: Vec<_> = batches.iter().map(PartitionedBatch::view).collect();
        let (csr, repeat_stats) = buckets.build_csr(self.memory, &batches, options)?;

        let mut stats = repeat_stats.with(segment_stats);
        stats.rows_to_vertices(|row| order[row as usize % n]);

        let halves = Halves { down: csr.band(0..n), up: self.directed.then(|| csr.band(n..2 * n)) };
        Ok((OrientedCsr { order: Matrix::list(order), halves }, stats))
    }

    fn degree(&self, vertex: u32) -> u32 {
        self.degrees[self.ids[vertex as usize] as usize]
    }

    fn rank_of_id(&self, order: &[u32]) -> Result<Held<u32>> {
        let mut table = self.memory.allocate::<u32>(self.degrees.len())?;
        let ranks = &mut *table;
        for (rank, &vertex) in (0..).zip(order) {
            ranks[self.ids[vertex as usize] as usize] = rank;
        }
        Ok(table)
    }

    /// Cuts the rows into buckets by an estimate of their lengths. A row holds a vertex's edges to earlier ranks, and
    /// those are about the same share of its edges as the earlier ranks have of all edge ends.
    fn plan_buckets(&self, order: &[u32]) -> Buckets {
        let n = order.len();
        let row_count = if self.directed { 2 * n } else { n };
        let all_ends = self.degrees.iter().map(|&degree| f64::from(degree)).sum::<f64>().max(1.0);

        let mut group_sizes = vec![0; row_count.div_ceil(ROWS_PER_GROUP)];
        for first_row in (0..row_count).step_by(n.max(1)) {
            let mut ends_so_far = 0.0;
            for (row, &vertex) in (first_row..).zip(order) {
                let degree = f64::from(self.degree(vertex));
                ends_so_far += degree;
                group_sizes[row / ROWS_PER_GROUP] += 1 + (degree * ends_so_far / all_ends) as u64;
            }
        }
        Buckets::new(row_count, group_sizes)
    }
}

/// The vertex of each rank. Among equal degrees, the lower vertex comes first.
pub(crate) fn by_falling_degree(degrees: impl Iterator<Item = u32>) -> Vec<u32> {
    // The upper half of each item is a key that falls as the degree rises, and the lower half is the vertex.
    let item_of = |(degree, vertex): (u32, u32)| u64::from(u32::MAX - degree) << u32::BITS | u64::from(vertex);
    let mut items: Vec<u64> = degrees.zip(0..).map(item_of).collect();
    radix_sort(&mut items, &mut Vec::new(), u32::BITS, |item| item >> u32::BITS);
    items.into_iter().map(|item| item as u32).collect()
}

/// All that decides where in the CSR an edge goes.
pub(super) struct Placement<'a> {
    pub memory: &'a Memory,
    pub rank_of_id: &'a [u32],
    pub buckets: &'a Buckets,
    /// The row of the arcs up from rank 0, or 0 in an undirected graph.
    pub first_up_row: usize,
    pub scale: Option<Scale>,
}

impl Placement<'_> {
    pub fn partition_all<W: Integer>(
        &self,
        segments: impl IndexedParallelIterator<Item = Result<Segment>>,
    ) -> Result<(Vec<PartitionedBatch<W>>, BuildStats)> {
        let partition = |buffer: &mut _, segment: Result<Segment>| self.partition::<W>(segment?, buffer);
        let (batches, stats): (Vec<_>, Vec<_>) =
            segments.with_max_len(1).map_init(BatchBuffer::new, partition).collect::<Result<_>>()?;
        Ok((batches, stats.into_iter().fold(BuildStats::default(), BuildStats::with)))
    }

    /// Turns a segment's edges into CSR entries, and partitions them by bucket.
    fn partition<W: Integer>(
        &self,
        segment: Segment,
        entries: &mut BatchBuffer<W>,
    ) -> Result<(PartitionedBatch<W>, BuildStats)> {
        let mut stats = BuildStats::default();
        if let Some(scale) = self.scale {
            stats.distorted = segment.scale_into(scale, &mut entries.weights);
        }
        self.place_edges(&segment.ends, &mut entries.positions);
        remove_loops(entries, &mut stats);

        let (positions, weights) = segment.recycle(self.memory, entries.weights.len())?;
        Ok((self.buckets.partition(entries, Batch { positions, weights }), stats))
    }

    /// Replaces the contents of `positions` with each edge's row and target.
    fn place_edges(&self, edges: &[[u32; 2]], positions: &mut Vec<[u32; 2]>) {
        let (rank_of_id, first_up_row) = (self.rank_of_id, self.first_up_row as u32);
        positions.clear();
        positions.extend(edges.iter().enumerate().map(|(index, &[from_id, to_id])| {
            if let Some(&[upcoming_from, upcoming_to]) = edges.get(index + PREFETCH_EDGES) {
                prefetch(&rank_of_id[upcoming_from as usize]);
                prefetch(&rank_of_id[upcoming_to as usize]);
            }

            let from = rank_of_id[from_id as usize];
            let to = rank_of_id[to_id as usize];
            // A product in place of a branch, which could not be predicted.
            let first_row = u32::from(from < to) * first_up_row;
            [first_row + from.max(to), from.min(to)]
        }));
    }
}

/// Takes the self-loops out of `entries`, and counts them.
fn remove_loops<W: Integer>(entries: &mut BatchBuffer<W>, stats: &mut BuildStats) {
    let BatchBuffer { positions, weights } = entries;
    let is_loop = |&[row, target]: &[u32; 2]| row == target;
    let Some(first_loop) = positions.iter().position(is_loop) else { return };

    let is_weighted = !weights.is_empty();
    let mut kept = first_loop;
    for index in first_loop..positions.len() {
        let [row, target] = positions[index];
        if row == target {
            stats.add_loop(row, if is_weighted { weights[index].into() } else { 0 });
            continue;
        }
        positions[kept] = [row, target];
        if is_weighted {
            weights[kept] = weights[index];
        }
        kept += 1;
    }
    positions.truncate(kept);
    weights.truncate(kept);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Resources;
    use crate::data::graph::Collector;
    use crate::data::weight::Decimal;

    /// The ids of the vertices 0, 1, 2 and 3.
    const IDS: [u32; 4] = [2, 3, 5, 9];
    /// By id. The pair 3, 5 comes three times, once of them backwards, and there are two loops.
    const EDGES: [([u32; 2], i64); 7] =
        [([3, 5], 4), ([9, 9], 6), ([5, 3], 1), ([2, 5], 7), ([2, 2], -2), ([5, 9], 8), ([3, 5], 2)];

    fn build(configure: impl FnOnce(&mut Builder<'_>)) -> (OrientedCsr, BuildStats) {
        let resources = Resources::for_tests();
        let memory = resources.memory();
        let mut collector = Collector::new(memory);
        for (ends, weight) in EDGES {
            collector.push(ends, Some(Decimal::integer(weight))).unwrap();
        }
        let segments = collector.finish().unwrap();

        let degrees = &count_ends(memory, &segments, 10);
        let scale = Some(Scale::WHOLE);
        let mut builder = Builder { memory, degrees, ids: &IDS, directed: false, scale, repeats: Repeats::First };
        configure(&mut builder);
        builder.build::<i32>(segments).unwrap()
    }

    /// Each stored edge's vertices and weight, sorted.
    fn edges_of(graph: &OrientedCsr) -> Vec<([u32; 2], i64)> {
        let weight_at = graph.weigher(0);
        let mut edges = Vec::new();
        graph.for_each_entry(|ends, orientation, entry| edges.push((ends, weight_at(orientation, entry))));
        edges.sort_unstable();
        edges
    }

    #[test]
    fn an_undirected_edge_is_stored_once_at_its_end_of_lower_degree() {
        let (graph, stats) = build(|_| ());
        assert_eq!(graph.order(), [2, 0, 1, 3]);
        assert_eq!(edges_of(&graph), [([0, 2], 7), ([1, 2], 4), ([3, 2], 8)]);
        assert_eq!(stats.repeats, 2);
    }

    #[test]
    fn opposite_arcs_are_not_repeats() {
        let (graph, stats) = build(|builder| {
            builder.directed = true;
            builder.repeats = Repeats::Sum;
        });
        assert_eq!(edges_of(&graph), [([0, 2], 7), ([1, 2], 6), ([2, 1], 1), ([2, 3], 8)]);
        assert_eq!(stats.repeats, 1);
    }

    #[test]
    fn the_stats_speak_of_vertices_and_not_of_ids_or_ranks() {
        let (_, stats) = build(|_| ());
        assert_eq!(stats.loops, 2);
        assert_eq!(stats.negative_loops, [(-2, 0)]);
        assert_eq!(stats.unequal_example, Some([1, 2]));
    }

    #[test]
    fn with_no_scale_the_weights_are_dropped() {
        let (graph, stats) = build(|builder| builder.scale = None);
        assert_eq!(edges_of(&graph), [([0, 2], 0), ([1, 2], 0), ([3, 2], 0)]);
        assert_eq!(stats.unequal, 0);
    }
}
