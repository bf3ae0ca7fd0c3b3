//! Distances by Dijkstra's search from each source.
//!
//! If an arc is negative, Johnson's reweighting comes first. With potentials p, the arc u → v gets the weight
//! w + p(u) − p(v), which is not negative. Shortest paths stay the same, and their lengths are corrected afterwards.
//! Without predecessors, searches share their work: see [`multi_source_dijkstra`](super::multi_source_dijkstra), and
//! for arcs that all weigh the same, [`multi_source_bfs`].
//!
//! Source: Dijkstra, "A note on two problems in connexion with graphs"; Johnson, "Efficient algorithms for shortest
//! paths in sparse networks".
//! Cost: O(n + m) for each source, with a radix heap, and no n² memory.
//! Needs potentials from [`bellman_ford`](super::bellman_ford) if an arc is negative.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, Isa};

use super::batches::{batches, group_size};
use super::direction::Direction;
use super::multi_source_bfs;
use super::multi_source_dijkstra::{LANES, MultiSourceDijkstra};
use super::predecessors::NO_PREDECESSOR;
use super::radix_heap::RadixHeap;
use crate::data::graph::{Csr, CsrView, WeightedGraph};
use crate::data::matrix::{Integer, with_integer};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::save::TileValues;
use crate::product::Sink;
use crate::product::tiling::Tile;
use crate::runtime::{Context, Task, Work, payload};

/// A multi-source search that leaves more than half of its lanes empty does not pay.
const MIN_LANES_USED: usize = LANES / 2;
/// Arcs that are relaxed before the vertices that they improved are queued.
const ARCS_AT_ONCE: usize = 16;

/// A graph that is ready for searches in one direction.
pub(super) struct Dijkstra {
    /// With i64 weights, none of which is negative.
    pub arcs: Csr,
    /// I64, if the arcs were reweighted.
    potentials: Option<Matrix>,
    dtype: Dtype,
    /// The weight of every arc, if they all weigh the same.
    common_weight: Option<i64>,
}

impl Dijkstra {
    pub fn new(
        context: &Context<'_>,
        graph: &WeightedGraph,
        potentials: Option<&[i64]>,
        direction: Direction,
    ) -> Result<Self> {
        let arcs = direction.arcs(context, graph)?;
        let Some(potentials) = potentials else {
            let common_weight = match graph.edge_weight_range(context) {
                Some((min, max)) if min == max => Some(min),
                _ => None,
            };
            return Ok(Self { arcs, potentials: None, dtype: graph.dtype, common_weight });
        };

        let potentials: Vec<i64> = match direction {
            Direction::Forward => potentials.to_vec(),
            Direction::Backward => potentials.iter().map(|potential| -potential).collect(),
        };
        let weights = arcs.weighted_view::<i64>().weights;
        let reweigh = |from: usize, to: u32, arc: usize| weights[arc] + potentials[from] - potentials[to as usize];
        let arcs = arcs.reweighted(context.memory(), reweigh)?;
        Ok(Self { arcs, potentials: Some(Matrix::list(potentials)), dtype: graph.dtype, common_weight: None })
    }

    /// Hands `sink` a whole row of distances for each source, in order.
    pub fn distances(&self, context: &Context<'_>, sources: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        context.count("searches", sources.len() as u64);
        if let Some(weight) = self.common_weight {
            return multi_source_bfs::distances(context, &self.arcs, weight, self.dtype, sources, sink);
        }

        let tasks = self.tasks(context, sources, FindDistances { dtype: self.dtype });
        sink.run(context, tasks)
    }

    /// As [`Self::distances`], with the predecessors as witnesses.
    pub fn paths(&self, context: &Context<'_>, sources: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        context.count("searches", sources.len() as u64);
        let tasks = self.tasks(context, sources, FindPaths { dtype: self.dtype });
        sink.run(context, tasks)
    }

    fn tasks<T: Task<Input = SearchInput> + Copy>(
        &self,
        context: &Context<'_>,
        sources: &[u32],
        task: T,
    ) -> impl Iterator<Item = (Tile, Work<T>)> + Send {
        batches(context, sources, self.arcs.len(), self.dtype, LANES).map(move |batch| {
            let input =
                SearchInput { arcs: self.arcs.clone(), sources: batch.sources, potentials: self.potentials.clone() };
            (batch.place, Work::new(task, input, batch.memory))
        })
    }
}

pub(crate) struct SearchInput {
    arcs: Csr,
    /// U32.
    sources: Matrix,
    potentials: Option<Matrix>,
}
payload!(SearchInput { arcs, sources, potentials });

impl SearchInput {
    /// Turns the distances from `source` along reweighted arcs into true ones.
    fn undo_reweighting<W: Integer>(&self, source: u32, distances: &mut [W]) {
        let Some(potentials) = &self.potentials else { return };
        let potentials = potentials.slice::<i64>();
        let source_potential = potentials[source as usize];
        for (distance, potential) in distances.iter_mut().zip(potentials) {
            if *distance != W::TOP {
                *distance = W::from_i64(distance.to_i64() + potential - source_potential);
            }
        }
    }
}

/// Gives a row of distances for each source of a batch.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct FindDistances {
    dtype: Dtype,
}

impl Task for FindDistances {
    const NAME: &'static str = "dijkstra-distances";
    type Input = SearchInput;
    type Output = TileValues;

    fn run(&self, resources: &Resources, input: SearchInput) -> Result<TileValues> {
        Ok(with_integer!(self.dtype, W => find_distances::<W>(resources, &input)).into())
    }
}

/// Searches from a group of sources at once for as long as that saves work, and then from each source alone.
fn find_distances<W: Integer>(resources: &Resources, input: &SearchInput) -> Matrix {
    let isa = resources.isa();
    let n = input.arcs.len();
    let arcs = input.arcs.weighted_view::<i64>();
    let sources = input.sources.slice::<u32>();
    let group = group_size(sources.len(), LANES);
    let multi_source_pays = AtomicBool::new(group >= MIN_LANES_USED);

    let mut distances = Grid::<W>::zeroed(sources.len(), n);
    let groups = distances.chunks_mut(group * n).zip(sources.chunks(group));
    let groups = groups.take_while(|_| !resources.cancellation().is_cancelled()).par_bridge();
    let new_scratch = || (RadixHeap::new(), None);
    groups.for_each_init(new_scratch, |(queue, multi_source), (rows, sources)| {
        if multi_source_pays.load(Relaxed) {
            let multi_source = multi_source.get_or_insert_with(|| MultiSourceDijkstra::new(n));
            let saved_work = multi_source.search(isa, arcs, sources, queue, rows);
            multi_source_pays.store(saved_work, Relaxed);
        } else {
            for (row, &source) in rows.chunks_mut(n).zip(sources) {
                search(isa, arcs, source, queue, row, |_, _| {});
            }
        }

        for (row, &source) in rows.chunks_mut(n).zip(sources) {
            input.undo_reweighting(source, row);
        }
    });
    distances.into()
}

/// Gives a row of distances and a row of predecessors for each source of a batch.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct FindPaths {
    dtype: Dtype,
}

impl Task for FindPaths {
    const NAME: &'static str = "dijkstra-paths";
    type Input = SearchInput;
    type Output = TileValues;

    fn run(&self, resources: &Resources, input: SearchInput) -> Result<TileValues> {
        Ok(with_integer!(self.dtype, W => find_paths::<W>(resources, &input)))
    }
}

/// Searches from each source alone, so that a tie never depends on which sources share a task.
fn find_paths<W: Integer>(resources: &Resources, input: &SearchInput) -> TileValues {
    let isa = resources.isa();
    let n = input.arcs.len();
    let arcs = input.arcs.weighted_view::<i64>();
    let sources = input.sources.slice::<u32>();

    let mut distances = Grid::<W>::zeroed(sources.len(), n);
    let mut predecessors = Grid::<i32>::zeroed(sources.len(), n);
    let rows = distances.chunks_mut(n).zip(predecessors.chunks_mut(n)).zip(sources);
    let rows = rows.take_while(|_| !resources.cancellation().is_cancelled()).par_bridge();
    rows.for_each_init(RadixHeap::new, |queue, ((distances, predecessors), &source)| {
        predecessors.fill(NO_PREDECESSOR);
        search(isa, arcs, source, queue, distances, |from, to| predecessors[to as usize] = from as i32);
        input.undo_reweighting(source, distances);
    });
    TileValues { values: distances.into(), witnesses: Some(predecessors.into()) }
}

/// Dijkstra's search. It calls `on_improved` with the ends of each arc that strictly lowers a distance, so predecessors
/// that are noted there never form a cycle.
fn search<W: Integer>(
    isa: Isa,
    arcs: CsrView<'_, i64>,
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
                    for &to in relax_arcs(key as i64, targets, weights, distances, &mut improved) {
                        queue.push(distances[to as usize].to_i64() as u64, to);
                        on_improved(from, to);
                    }
                }
            }
        },
    );
}

/// Relaxes arcs that leave a vertex at distance `start`, and returns the targets whose distance fell.
///
/// It gathers them with no branch, since whether an arc improves its target can't be predicted.
#[inline(always)]
fn relax_arcs<'a, W: Integer>(
    start: i64,
    targets: &[u32],
    weights: &[i64],
    distances: &mut [W],
    improved: &'a mut [u32; ARCS_AT_ONCE],
) -> &'a [u32] {
    let mut count = 0;
    for (&to, &weight) in targets.iter().zip(weights) {
        let known = &mut distances[to as usize];
        let by_arc = W::from_i64(start + weight);
        improved[count % ARCS_AT_ONCE] = to; // The remainder spares a bounds check.
        count += usize::from(by_arc < *known);
        *known = by_arc.min(*known);
    }
    &improved[..count]
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::distance::bellman_ford;
    use crate::distance::test_graphs::{NO_PATH, digraph, distances, engine, random_weights, weights};
    use crate::product;

    fn all_distances(weights: &Array2<i32>, direction: Direction) -> Array2<i32> {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let graph = digraph(weights);
        let potentials = bellman_ford::potentials(&context, &graph).unwrap();
        let dijkstra = Dijkstra::new(&context, &graph, potentials.as_deref(), direction).unwrap();
        let sources: Vec<u32> = (0..graph.len() as u32).collect();

        let run = |sink: &mut Sink<'_>| dijkstra.distances(&context, &sources, sink);
        product::collect(&context, Dtype::I32, weights.dim(), run).unwrap().view().to_owned()
    }

    #[test]
    fn reweighting_changes_no_distance_in_either_direction() {
        let weights = weights(4, &[([0, 1], 4), ([1, 2], -3), ([0, 2], 2), ([2, 0], 7), ([3, 1], -1)]);
        assert_eq!(all_distances(&weights, Direction::Forward), distances(&weights));
        assert_eq!(all_distances(&weights, Direction::Backward), distances(&weights).t());
    }

    #[test]
    fn searches_that_share_their_work_find_each_source_s_own_distances() {
        for max_weight in [1, 10_000] {
            let weights = random_weights(150, max_weight);
            assert_eq!(all_distances(&weights, Direction::Forward), distances(&weights));
        }
    }

    #[test]
    fn an_arc_that_only_ties_does_not_become_a_predecessor() {
        let graph = digraph(&weights(4, &[([0, 1], 3), ([1, 2], 0), ([2, 1], 0)]));
        let resources = Resources::for_tests();
        let arcs = Direction::Forward.arcs(&resources, &graph).unwrap();
        let input = SearchInput { arcs, sources: Matrix::list(vec![0u32]), potentials: None };

        let paths = FindPaths { dtype: Dtype::I32 }.run(&resources, input).unwrap();

        assert_eq!(paths.values.slice::<i32>(), [0, 3, 3, NO_PATH]);
        assert_eq!(paths.witnesses.unwrap().slice::<i32>(), [NO_PREDECESSOR, 0, 1, NO_PREDECESSOR]);
    }
}
