//! A graph as a CSR that has every arc in the row of its tail, which is what searches walk along.

use std::ops::Range;

use rayon::prelude::*;

use super::buckets::{Batch, BatchBuffer, Buckets, CsrOptions, PartitionedBatch, ROWS_PER_GROUP};
use super::csr::Csr;
use super::repeats::Repeats;
use super::weighted::{Edges, WeightedGraph};
use crate::data::memory::Memory;
use crate::data::parallel::spans_by_weight;
use crate::data::{Resources, Result};

/// About this many stored edges make a batch. It bounds a thread's scratch, and is large enough for huge pages.
const MAX_BATCH_EDGES: usize = 1 << 18;
/// A thread's scratch for one stored edge: two arcs of 16 bytes, with room for the buffer to grow.
const SCRATCH_BYTES_PER_EDGE: usize = 128;
/// Buckets need only be about even, so their sizes are estimated from one entry in this many. It is prime, so that the
/// sample does not fall in step with the two arcs of each edge.
const SAMPLE_STEP: usize = 17;

impl WeightedGraph {
    /// The arcs out of each vertex, or into it if `reversed`, with i64 weights.
    pub fn adjacency(&self, resources: &Resources, reversed: bool) -> Result<Csr> {
        self.rows(resources, |from, to, weight| if reversed { (to, from, weight) } else { (from, to, weight) })
    }

    /// A CSR with a row for each vertex. From each arc's tail, head and weight, `place` makes the row, the target and
    /// the i64 weight of its entry.
    pub fn rows(&self, resources: &Resources, place: impl Fn(u32, u32, i64) -> (u32, u32, i64) + Sync) -> Result<Csr> {
        let memory = resources.memory();
        let n = self.len();

        let collect_batch = |entries: &mut BatchBuffer<i64>, stored_rows| {
            entries.positions.clear();
            entries.weights.clear();
            self.for_each_arc_in(stored_rows, |from, to, weight| {
                let (row, target, weight) = place(from, to, weight);
                entries.positions.push([row, target]);
                entries.weights.push(weight);
            });
            Ok(Batch { positions: memory.copy(&entries.positions)?, weights: memory.copy(&entries.weights)? })
        };
        let bands = self.stored_rows_by_batch(memory).into_par_iter();
        let batches: Vec<_> = bands.map_init(BatchBuffer::new, collect_batch).collect::<Result<_>>()?;

        let buckets = plan_buckets(n, &batches);
        let partition = |entries: &mut BatchBuffer<i64>, batch: Batch<i64>| {
            batch.positions[..].clone_into(&mut entries.positions);
            batch.weights[..].clone_into(&mut entries.weights);
            buckets.partition(entries, batch)
        };
        let batches: Vec<_> = batches.into_par_iter().map_init(BatchBuffer::new, partition).collect();
        let batches: Vec<_> = batches.iter().map(PartitionedBatch::view).collect();

        let options = CsrOptions { columns: n, is_weighted: true, repeats: Repeats::First };
        let (csr, _) = buckets.build_csr(memory, &batches, options)?;
        Ok(csr)
    }

    /// Cuts the rows that the edges are stored in into bands, each of which makes one batch.
    fn stored_rows_by_batch(&self, memory: &Memory) -> Vec<Range<usize>> {
        let n = self.len();
        let fitting_edges = memory.for_task() / SCRATCH_BYTES_PER_EDGE / rayon::current_num_threads();
        let batch_edges = MAX_BATCH_EDGES.min(fitting_edges) as u64;

        match self.edges() {
            Edges::Sparse(oriented) => {
                let halves: Vec<_> = oriented.halves.iter().map(|(_, csr)| csr.view()).collect();
                let length_of = |row| halves.iter().map(|half| half.span(row).len() as u64).sum();
                spans_by_weight((0..n).map(length_of), batch_edges)
            }
            Edges::Dense { .. } => spans_by_weight(std::iter::repeat_n(n as u64, n), batch_edges),
        }
    }
}

fn plan_buckets(row_count: usize, batches: &[Batch<i64>]) -> Buckets {
    let mut group_sizes = vec![0; row_count.div_ceil(ROWS_PER_GROUP)];
    for batch in batches {
        for &[row, _] in batch.positions.iter().step_by(SAMPLE_STEP) {
            group_sizes[row as usize / ROWS_PER_GROUP] += SAMPLE_STEP as u64;
        }
    }
    Buckets::new(row_count, group_sizes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::graph::testing::{directed_triangle_with_tail, undirected_triangle_with_tail};

    fn row(csr: &Csr, vertex: usize) -> Vec<(u32, i64)> {
        csr.weighted_view().arcs(vertex).collect()
    }

    #[test]
    fn an_undirected_edge_is_in_the_rows_of_both_ends() {
        let resources = Resources::for_tests();
        let mut graph = undirected_triangle_with_tail();
        graph.edges = Edges::Sparse(graph.oriented_csr(&resources).unwrap()).into();
        let csr = graph.rows(&resources, |from, to, weight| (from, to, weight)).unwrap();

        assert_eq!(row(&csr, 2), [(0, 7), (1, -6), (3, 8)]);
        assert_eq!(row(&csr, 3), [(2, 8)]);
    }

    #[test]
    fn an_arc_goes_where_it_is_placed() {
        let graph = directed_triangle_with_tail();
        let csr = graph.rows(&Resources::for_tests(), |from, to, weight| (to, from, -weight)).unwrap();
        assert_eq!(row(&csr, 2), [(1, 6), (3, -9)]);
    }
}
