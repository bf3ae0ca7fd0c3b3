//! Distances by Dijkstra's search from each source.
//!
//! Without predecessors, searches share their work: see [`multi_source_dijkstra`](super::multi_source_dijkstra), and
//! for arcs that all weigh the same, [`multi_source_bfs`](super::multi_source_bfs).
//!
//! Source: Dijkstra, "A note on two problems in connexion with graphs".
//! Cost: O(n + m) for each source, with a radix heap, and no n² memory.
//! Needs arcs that are not negative, as [`Reweighted`] makes them.

use std::ops::Add;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, Isa};

use super::batches::Batching;
use super::lanes::LANES;
use super::predecessors::NO_PREDECESSOR;
use super::radix_heap::RadixHeap;
use super::reweighted::Reweighted;
use crate::data::graph::CsrView;
use crate::data::matrix::{Integer, with_integer};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::save::TileValues;
use crate::product::Sink;
use crate::runtime::{Context, Task, Work, payload};

/// Arcs that are relaxed before the vertices that they improved are queued.
const ARCS_AT_ONCE: usize = 16;

/// Hands `sink` a whole row of distances for each source, in order, with the predecessors as witnesses.
pub(super) fn paths(
    context: &Context<'_>,
    graph: &Reweighted,
    dtype: Dtype,
    sources: &[u32],
    sink: &mut Sink<'_>,
) -> Result<()> {
    context.count("searches", sources.len() as u64);
    let n = graph.arcs.len();
    let batching = Batching { vertices: n, columns: n, dtype, max_group: LANES };
    let tasks = batching.for_rows(context, sources).map(|batch| {
        let input = PathsInput { graph: graph.clone(), sources: batch.sources };
        (batch.place, Work::new(FindPaths { dtype }, input, batch.memory))
    });
    sink.run(context, tasks)
}

pub(crate) struct PathsInput {
    graph: Reweighted,
    /// U32.
    sources: Matrix,
}
payload!(PathsInput { graph, sources });

/// Gives a row of distances and a row of predecessors for each source of a batch.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct FindPaths {
    dtype: Dtype,
}

impl Task for FindPaths {
    const NAME: &'static str = "dijkstra-paths";
    type Input = PathsInput;
    type Output = TileValues;

    fn run(&self, resources: &Resources, input: PathsInput) -> Result<TileValues> {
        Ok(with_integer!(self.dtype, W => find_paths::<W>(resources, &input)))
    }
}

/// Searches from each source alone, so that a tie never depends on which sources share a task.
fn find_paths<W: Integer>(resources: &Resources, input: &PathsInput) -> TileValues {
    let isa = resources.isa();
    let n = input.graph.arcs.len();
    let arcs = input.graph.arcs.weighted_view::<i64>();
    let sources = input.sources.slice::<u32>();

    let mut distances = Grid::<W>::zeroed(sources.len(), n);
    let mut predecessors = Grid::<i32>::zeroed(sources.len(), n);
    let rows = distances.chunks_mut(n).zip(predecessors.chunks_mut(n)).zip(sources);
    let rows = rows.take_while(|_| !resources.cancellation().is_cancelled()).par_bridge();
    rows.for_each_init(RadixHeap::new, |queue, ((distances, predecessors), &source)| {
        predecessors.fill(NO_PREDECESSOR);
        search(isa, arcs, i64::add, source, queue, distances, |from, to| predecessors[to as usize] = from as i32);
        if let Some(potentials) = &input.graph.potentials {
            potentials.undo(source, None, distances);
        }
    });
    TileValues { values: distances.into(), witnesses: Some(predecessors.into()) }
}

/// Dijkstra's search. It calls `on_improved` with the ends of each arc that strictly lowers a distance, so predecessors
/// that are noted there never form a cycle. `extend` gives a path's length from those of its start and its last arc.
pub(super) fn search<W: Integer>(
    isa: Isa,
    arcs: CsrView<'_, i64>,
    extend: impl Fn(i64, i64) -> i64,
    source: u32,
    queue: &mut RadixHeap,
    distances: &mut [W],
    mut on_improved: impl FnMut(u32, u32),
) {
    isa.vectorize(
        #[inline(always)]
        move || {
            distances.fill(W::TOP);
            distances[source as usize] = W::zeroed();
            queue.push(0, source);

            let mut improved = [0u32; ARCS_AT_ONCE];
            while let Some((key, from)) = queue.pop() {
                let is_stale = key as i64 != distances[from as usize].to_i64();
                if is_stale {
                    continue;
                }

                let span = arcs.span(from as usize);
                let targets = arcs.targets[span.clone()].chunks(ARCS_AT_ONCE);
                let weights = arcs.weights[span].chunks(ARCS_AT_ONCE);
                for (targets, weights) in targets.zip(weights) {
                    for &to in
                        relax_arcs(|weight| extend(key as i64, weight), targets, weights, distances, &mut improved)
                    {
                        queue.push(distances[to as usize].to_i64() as u64, to);
                        on_improved(from, to);
                    }
                }
            }
        },
    );
}

/// Relaxes arcs that leave one vertex, and returns the targets whose distance fell.
///
/// It gathers them with no branch, since whether an arc improves its target can't be predicted.
#[inline(always)]
fn relax_arcs<'a, W: Integer>(
    distance_by: impl Fn(i64) -> i64,
    targets: &[u32],
    weights: &[i64],
    distances: &mut [W],
    improved: &'a mut [u32; ARCS_AT_ONCE],
) -> &'a [u32] {
    let mut count = 0;
    for (&to, &weight) in targets.iter().zip(weights) {
        let known = &mut distances[to as usize];
        let by_arc = W::from_i64(distance_by(weight));
        improved[count % ARCS_AT_ONCE] = to; // The remainder spares a bounds check.
        count += usize::from(by_arc < *known);
        *known = by_arc.min(*known);
    }
    &improved[..count]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::direction::Direction;
    use crate::distance::test_graphs::{NO_PATH, digraph, weights};

    #[test]
    fn an_arc_that_only_ties_does_not_become_a_predecessor() {
        let graph = digraph(&weights(4, &[([0, 1], 3), ([1, 2], 0), ([2, 1], 0)]));
        let resources = Resources::for_tests();
        let arcs = Direction::Forward.arcs(&resources, &graph).unwrap();
        let input = PathsInput { graph: Reweighted { arcs, potentials: None }, sources: Matrix::list(vec![0u32]) };

        let paths = FindPaths { dtype: Dtype::I32 }.run(&resources, input).unwrap();

        assert_eq!(paths.values.slice::<i32>(), [0, 3, 3, NO_PATH]);
        assert_eq!(paths.witnesses.unwrap().slice::<i32>(), [NO_PREDECESSOR, 0, 1, NO_PREDECESSOR]);
    }
}
