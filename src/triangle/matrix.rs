//! Counts, draws and detects triangles by multiplying the adjacency matrix with itself: entry (u, v) of the square is
//! the number of paths of two edges, and an edge between u and v closes each of them.
//!
//! Source: Vassilevska and Williams, "Finding a maximum weight triangle in n^(3−δ) time, with applications",
//! Corollary 4.2.
//! Cost: n³/6 bit operations for the total, n³ for a count on each edge, and O(n²) bits.
//! Takes no notice of weights.

use ndarray::ArrayView2;
use serde::{Deserialize, Serialize};
use trigon_kernels::count::Counting;
use trigon_kernels::{Isa, Region, bits};

use super::arc_bits::ArcBits;
use super::chunks::{ChunkRequirements, Chunks, TripleOrigin};
use super::counted_edges::{self, CountedEdges, CountedTriangles};
use super::czumaj_lingas;
use super::key::Cycle;
use super::sides::SideMatrices;
use crate::data::graph::WeightedGraph;
use crate::data::{Method, Resources, Result};
use crate::product::witness_count;
use crate::runtime::{Context, Task, Work};

const REQUIREMENTS: ChunkRequirements = ChunkRequirements { max_size: 4096, bytes_per_cell: 1 };

/// The bytes that the matrices and the counts take.
pub(super) fn memory(graph: &WeightedGraph) -> u128 {
    counted_edges::memory(graph)
}

/// The first triangle. With no costs, Czumaj and Lingas's search is just Boolean products that stop at one.
pub(super) fn detect(context: &Context<'_>, graph: &WeightedGraph) -> Result<Option<Cycle>> {
    czumaj_lingas::best(context, graph, &vec![0; graph.len()])
}

/// Each edge's number of triangles, from the whole square.
pub(super) fn count_per_edge(context: &Context<'_>, graph: &WeightedGraph) -> Result<CountedEdges> {
    let arcs = ArcBits::of(context, graph)?;
    let rows = counted_edges::count_closed_paths(context, graph, &arcs, |sink| {
        witness_count::multiply(context, [&arcs.out, &arcs.out], Method::Direct, sink)
    })?;
    Ok(CountedEdges::new(rows, arcs, CountedTriangles::All))
}

/// The number of triangles, over triples of chunks, so that each is counted once.
pub(super) fn count(context: &Context<'_>, graph: &WeightedGraph) -> Result<u64> {
    let order: Vec<u32> = (0..graph.len() as u32).collect();
    let chunks = Chunks::new(context, graph, REQUIREMENTS);
    let blocks = chunks.bit_blocks(context, graph, &order)?;
    let task_memory = chunks.size().pow(2) / 2;

    let tasks = chunks.triples().filter_map(|triple| {
        let edges = blocks.sides_of(triple).all_present()?;
        Some(((), Work::new(CountTriple { origin: chunks.origin(triple) }, edges, task_memory)))
    });
    context.expect(tasks.clone().count());

    let mut total = 0;
    context.run(tasks, |(), count| {
        total += count;
        Ok(())
    })?;
    Ok(total)
}

/// Counts the triangles of one triple of chunks, from blocks of bits with nothing on or above the graph's diagonal.
#[derive(Serialize, Deserialize)]
pub(crate) struct CountTriple {
    origin: TripleOrigin,
}

impl Task for CountTriple {
    const NAME: &'static str = "count-triple";
    type Input = SideMatrices;
    type Output = u64;

    fn run(&self, resources: &Resources, edges: SideMatrices) -> Result<u64> {
        let isa = resources.isa();
        let closing = edges.uv.row_slices::<u64>();
        let depth = u64::BITS as usize * edges.uw.columns();

        let paths = Counting::new(isa, edges.uw.view(), edges.vw.view(), depth).until(resources.cancellation());
        let counts = paths
            .inspect(|region| self.origin.depth(region), |region, paths| count_closed(isa, region, paths, &closing));
        Ok(counts.into_iter().sum())
    }
}

/// The sum of a region's counts of paths, over the pairs that have a closing edge.
fn count_closed(isa: Isa, region: &Region, paths: ArrayView2<'_, u32>, closing: &[&[u64]]) -> u64 {
    let mut total = 0;
    let mut mask = vec![0; bits::words(region.columns.len())];
    for (u, paths) in region.rows.clone().zip(paths.outer_iter()) {
        bits::copy_range(closing[u], region.columns.clone(), &mut mask);
        let paths = paths.to_slice().expect("rows are contiguous");
        total += isa.vectorize(
            #[inline(always)]
            || masked_sum(paths, &mask),
        );
    }
    total
}

/// The sum of the values whose bit is set. It takes the mask in words as wide as a value, so that it runs in vectors.
#[inline(always)]
fn masked_sum(values: &[u32], mask: &[u64]) -> u64 {
    let mask: &[u32] = bytemuck::cast_slice(mask);
    let sum_word = |(word, values): (&u32, &[u32])| -> u32 {
        (0..).zip(values).map(|(bit, value)| (word >> bit & 1) * value).sum()
    };
    mask.iter().zip(values.chunks(u32::BITS as usize)).map(sum_word).map(u64::from).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{complete, engine};

    #[test]
    fn a_triangle_counts_once_whether_or_not_its_corners_share_a_chunk() {
        let engine = engine();
        let context = Context::new(&engine, Some(4), 0);
        let graph = complete(&context, 10);

        assert_eq!(count(&context, &graph).unwrap(), 120);
        assert_eq!(count_per_edge(&context, &graph).unwrap().triangles(), 120);
    }
}
