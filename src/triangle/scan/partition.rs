//! Cuts the scan of a sparse graph into tasks.
//!
//! The ranks are cut into chunks, and a task takes the band of one chunk of u and the band of one chunk of v. If workers
//! built the graph, its bands are the chunks. If it is here, bands are slices of its arrays, and cost no copy. All
//! triangles on a side uv are in one task, so their order does not depend on the cut.

use std::ops::Range;

use super::bands::{BandPair, CsrBands};
use crate::data::Result;
use crate::data::graph::{BandedCsr, OrientedCsr};
use crate::data::parallel::{spans, spans_by_weight};
use crate::runtime::{Context, Plan, Task, Work};
use crate::triangle::sides::Sides;

const TASKS_PER_WORKER: usize = 8;
/// On one machine a band has about this many edges, which is few enough to show progress and to notice a cancellation.
const LOCAL_BAND_EDGES: u64 = 1 << 22;
/// A target and a wide cost.
const MAX_BYTES_PER_EDGE: usize = 12;
/// With more chunks than this, it pays to find out which pairs of them no edge joins.
const MAX_UNCHECKED_CHUNKS: usize = 64;

/// For [`Partition::new`], if a task keeps no value for each edge.
pub(super) const NOTHING_PER_EDGE: usize = 0;

#[derive(Clone)]
pub(super) struct Partition {
    pub csr: BandedCsr,
    pub u_chunks: Vec<Range<usize>>,
    /// Absent if each task takes every v, which is free where tasks share their memory.
    v_chunks: Option<Vec<Range<usize>>>,
}

impl Partition {
    /// `bytes_per_edge` is what a task allocates for each entry of its bands.
    pub fn new(context: &Context<'_>, banded: BandedCsr, bytes_per_edge: usize) -> Self {
        let square = |chunks: Vec<_>| Self { csr: banded.clone(), v_chunks: Some(chunks.clone()), u_chunks: chunks };
        let Some(csr) = banded.whole() else {
            return square(banded.bands.iter().map(|band| band.ranks.clone()).collect());
        };
        let plan = context.plan();
        // A task has three bands, whose values may take half of its memory.
        let min_chunks = (3 * csr.entries() * bytes_per_edge).div_ceil(plan.task_memory / 2);
        if let Some(size) = context.chunk {
            square(spans(0..csr.order().len(), size).collect())
        } else if plan.workers > 1 {
            square(chunks_by_work(&csr, chunk_count_for_cluster(&csr, plan).max(min_chunks)))
        } else if bytes_per_edge != NOTHING_PER_EDGE {
            square(chunks_by_edges(&csr, (csr.entries() / min_chunks.max(1)) as u64 + 1))
        } else {
            Self { u_chunks: chunks_by_edges(&csr, LOCAL_BAND_EDGES), v_chunks: None, csr: banded }
        }
    }

    /// Leaves out the triangles whose three corners are all among the first `core_size` ranks.
    pub fn outside_core(mut self, core_size: usize) -> Self {
        for us in &mut self.u_chunks {
            us.start = us.start.max(core_size);
        }
        self.u_chunks.retain(|us| !us.is_empty());
        self
    }

    /// Every pair of bands, in order of u.
    pub fn pairs(&self) -> impl Iterator<Item = BandPair> + Send {
        self.u_chunks.iter().flat_map(|us| self.pairs_of(us))
    }

    /// The pairs of one chunk of u, in order of v.
    pub fn pairs_of(&self, us: &Range<usize>) -> Vec<BandPair> {
        let mut pairs = Vec::new();
        for vs in self.v_chunks_for(us) {
            for &orientation in self.csr.turns() {
                pairs.push(BandPair { us: us.clone(), vs: vs.clone(), orientation });
            }
        }
        pairs
    }

    fn v_chunks_for(&self, us: &Range<usize>) -> Vec<Range<usize>> {
        let Some(chunks) = &self.v_chunks else {
            let every_v = 0..us.end;
            return vec![every_v];
        };
        let earlier = chunks.iter().take_while(|vs| vs.start < us.end).cloned();

        // Small chunks of a sparse graph are mostly not joined at all. The first always runs, so that a job has a task.
        let checks_pairs = chunks.len() > MAX_UNCHECKED_CHUNKS && us.start > 0;
        let Some(csr) = self.csr.whole().filter(|_| checks_pairs) else { return earlier.collect() };

        let neighbours = sorted_neighbours(&csr, us);
        let is_joined = |vs: &Range<usize>| {
            let first_in_reach = neighbours.partition_point(|&v| (v as usize) < vs.start);
            neighbours.get(first_in_reach).is_some_and(|&v| (v as usize) < vs.end)
        };
        earlier.filter(is_joined).collect()
    }

    pub fn bands(&self, pair: &BandPair) -> CsrBands {
        let [u_band, v_band] = [&pair.us, &pair.vs].map(|ranks| &self.csr.bands[self.csr.band_of(ranks.start)]);
        let (uv, uw) = u_band.halves.sides(pair.orientation);
        let vw = v_band.halves.get(pair.orientation);
        if self.csr.whole().is_none() {
            let rows = Sides { uv, uw, vw }.map(Clone::clone);
            return CsrBands { pair: pair.clone(), rows, first_row: u_band.ranks.start };
        }
        let rows = Sides { uv: uv.band(pair.us.clone()), uw: uw.band(pair.us.clone()), vw: vw.band(pair.vs.clone()) };
        CsrBands { pair: pair.clone(), rows, first_row: pair.us.start }
    }

    /// Runs one task on every pair of bands, and merges the outputs in order of u.
    pub fn run<T: Task<Input = CsrBands> + Copy>(
        &self,
        context: &Context<'_>,
        task: T,
        mut merge: impl FnMut(BandPair, T::Output) + Send,
    ) -> Result<()> {
        context.expect(self.pairs().count());
        let tasks = self.pairs().map(move |pair| {
            let bands = self.bands(&pair);
            let memory = bands.scan_memory();
            (pair, Work::new(task, bands, memory))
        });
        context.run(tasks, |pair, output| {
            merge(pair, output);
            Ok(())
        })
    }
}

fn sorted_neighbours(csr: &OrientedCsr, us: &Range<usize>) -> Vec<u32> {
    let mut neighbours = Vec::new();
    for (_, half) in csr.halves.iter() {
        neighbours.extend_from_slice(&half.view().targets[half.span(us.clone())]);
    }
    neighbours.sort_unstable();
    neighbours
}

/// Enough chunks for every worker to have a few tasks, and for a worker to keep several bands in its cache.
fn chunk_count_for_cluster(csr: &OrientedCsr, plan: Plan) -> usize {
    // With c chunks there are about c² / 2 pairs.
    let to_occupy_workers = (2 * TASKS_PER_WORKER * plan.workers).isqrt();
    let max_band_bytes = plan.task_memory / 4;
    let to_fit_cache = (csr.entries() * MAX_BYTES_PER_EDGE).div_ceil(max_band_bytes);
    to_occupy_workers.max(to_fit_cache)
}

/// The number of entries that one rank has, in both halves.
fn row_len(csr: &OrientedCsr, rank: usize) -> u64 {
    csr.halves.iter().map(|(_, half)| half.span(rank..rank + 1).len() as u64).sum()
}

fn chunks_by_edges(csr: &OrientedCsr, edges_per_chunk: u64) -> Vec<Range<usize>> {
    spans_by_weight((0..csr.order().len()).map(|rank| row_len(csr, rank)), edges_per_chunk)
}

/// About `count` chunks, none with much more than its share of the edges, of the work as u, or of the work as v. So a
/// hub, which is scanned from everywhere, gets a chunk nearly to itself, and that chunk meets every chunk of u apart.
fn chunks_by_work(csr: &OrientedCsr, count: usize) -> Vec<Range<usize>> {
    let mut work = vec![0u64; csr.order().len()];
    let mut total_steps = 0;
    for (_, half) in csr.halves.iter() {
        let half = half.view();
        for u in half.rows() {
            for &v in half.targets(u) {
                let steps = half.span(v as usize).len() as u64;
                work[u] += steps;
                work[v as usize] += steps;
                total_steps += steps;
            }
        }
    }

    // All the edges together count for as much as all the steps.
    let work_per_edge = 1 + total_steps / csr.entries().max(1) as u64;
    for (rank, work) in work.iter_mut().enumerate() {
        *work += work_per_edge * row_len(csr, rank);
    }

    let work_per_chunk = work.iter().sum::<u64>() / count as u64 + 1;
    spans_by_weight(work, work_per_chunk)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{engine, undirected};

    #[test]
    fn chunks_that_no_edge_joins_get_no_task_and_every_edge_is_in_one() {
        let engine = engine();
        let context = Context::new(&engine, Some(2), 0);
        let path = undirected(&context, 200, |u, v| (u == v + 1).then_some(1));
        let partition = Partition::new(&context, path.banded_csr(&context).unwrap(), NOTHING_PER_EDGE);

        let sides_in = |pair: BandPair| -> usize {
            let bands = partition.bands(&pair);
            pair.us.map(|u| bands.scan::<i32>(&crate::data::Cancellation::never()).sides_uv(u).len()).sum()
        };

        assert!(partition.pairs().count() <= 200);
        assert_eq!(partition.pairs().map(sides_in).sum::<usize>(), 199);
    }
}
