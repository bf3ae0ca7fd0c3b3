//! Shortest paths from known distances. The predecessor of v on a path from s is a witness of entry (s, v) in the
//! min-plus product of the distances and the weights.
//!
//! Around a cycle of weight zero, witnesses can point at each other. Such a row is done again, by a breadth-first
//! search along the *tight* arcs: those that lie on some shortest path.
//! Cost: one product with witnesses, and O(n²) for each row that is done again.

use std::collections::VecDeque;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::Grid;

use crate::data::graph::find_cycle;
use crate::data::matrix::{Integer, with_integer};
use crate::data::parallel::spans;
use crate::data::{Matrix, Resources, Result};
use crate::product::tiling::{Shape, Tile, Tiling};
use crate::product::tropical::{self, TropicalTile, Witnesses};
use crate::product::{ResultTile, Semiring, Sink};
use crate::runtime::{Context, Task, Work, payload};

/// The predecessor of a source, and of a vertex that it does not reach.
pub(super) const NO_PREDECESSOR: i32 = -1;

/// With fewer steps at a time, the passes over the result would cost more than the steps.
const MIN_SLAB: usize = 64;

/// Hands `sink` bands of `distances`, which has a row for each of `sources`, with the predecessors as their witnesses.
pub(super) fn find(
    context: &Context<'_>,
    weights: &Matrix,
    sources: &[u32],
    distances: &Matrix,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let bands = Bands::new(context, distances);
    let band_at = |place: &Tile| distances.window(place.rows.clone(), place.columns.clone());

    let tasks = bands.places().map(|place| {
        let sources = Matrix::list(sources[place.rows.clone()].to_vec());
        let input = KnownDistances { distances: band_at(&place), sources, weights: weights.clone() };
        (place, Work::new(FindPredecessors { slab: bands.slab }, input, bands.memory))
    });
    context.run(tasks, |place, predecessors| {
        let values = band_at(&place);
        sink.put(ResultTile { place, values, witnesses: Some(predecessors) })
    })
}

/// A matrix of distances cut into bands of whole rows, each with as many entries as a tile of the product would have.
struct Bands {
    shape: (usize, usize),
    height: usize,
    slab: usize,
    memory: usize,
}

impl Bands {
    fn new(context: &Context<'_>, distances: &Matrix) -> Self {
        let (rows, n) = distances.shape();
        let requirements = tropical::requirements(distances.dtype(), Witnesses::Find);
        let Tiling { tile, memory, .. } = Tiling::new(context, Shape { rows, depth: n, columns: n }, requirements);
        Self {
            shape: (rows, n),
            height: (tile.rows * tile.columns / n).max(1),
            slab: (tile.depth * tile.columns / n).max(MIN_SLAB),
            memory,
        }
    }

    fn places(&self) -> impl Iterator<Item = Tile> + Send + use<> {
        let (rows, n) = self.shape;
        spans(0..rows, self.height).map(move |rows| Tile { rows, columns: 0..n })
    }
}

/// Finds the predecessors for one band, as i32.
#[derive(Serialize, Deserialize)]
pub(crate) struct FindPredecessors {
    /// Steps of the product that are packed at a time.
    slab: usize,
}

pub(crate) struct KnownDistances {
    distances: Matrix,
    /// U32: the vertex of each row of `distances`.
    sources: Matrix,
    /// All the arcs, with none on the diagonal.
    weights: Matrix,
}
payload!(KnownDistances { distances, sources, weights });

impl Task for FindPredecessors {
    const NAME: &'static str = "predecessors";
    type Input = KnownDistances;
    type Output = Matrix;

    fn run(&self, resources: &Resources, input: KnownDistances) -> Result<Matrix> {
        with_integer!(input.distances.dtype(), W => self.find::<W>(resources, &input))
    }
}

impl FindPredecessors {
    fn find<W: Integer>(&self, resources: &Resources, input: &KnownDistances) -> Result<Matrix> {
        let KnownDistances { distances, sources, weights } = input;
        let (rows, n) = distances.shape();
        let product = TropicalTile { semiring: Semiring::MinPlus, witnesses: Witnesses::Find, slab: self.slab };
        let witnesses = product.multiply::<W>(resources, distances, weights, None)?.witnesses;
        let witnesses = witnesses.expect("they were asked for");

        let witnesses = witnesses.row_slices::<i32>();
        let distances = distances.row_slices::<W>();
        let weights = weights.row_slices::<W>();
        let sources = sources.slice::<u32>();

        let mut predecessors = Grid::<i32>::zeroed(rows, n);
        predecessors.par_chunks_mut(n).enumerate().for_each(|(row, predecessors)| {
            let source = sources[row] as usize;
            predecessors.copy_from_slice(witnesses[row]);
            predecessors[source] = NO_PREDECESSOR;
            if has_cycle(predecessors) {
                search_tight_arcs(source, distances[row], &weights, predecessors);
            }
        });
        Ok(predecessors.into())
    }
}

fn has_cycle(predecessors: &[i32]) -> bool {
    find_cycle(predecessors.len(), |vertex| usize::try_from(predecessors[vertex]).ok()).is_some()
}

/// Gives each vertex that has a predecessor a new one, from a breadth-first search.
fn search_tight_arcs<W: Integer>(source: usize, distances: &[W], weights: &[&[W]], predecessors: &mut [i32]) {
    let is_tight = |from: usize, to: usize| {
        let weight = weights[from][to];
        weight != W::TOP && distances[from].plus(weight) == distances[to]
    };
    let mut unvisited: Vec<usize> = (0..distances.len()).filter(|&to| predecessors[to] != NO_PREDECESSOR).collect();

    let mut queue = VecDeque::from([source]);
    while let Some(from) = queue.pop_front() {
        for to in unvisited.extract_if(.., |&mut to| is_tight(from, to)) {
            predecessors[to] = from as i32;
            queue.push_back(to);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::test_graphs::{distances, weights};

    #[test]
    fn a_path_leaves_a_cycle_of_weight_zero_for_the_source() {
        // The least witnesses of 0 and 1 are each other.
        let weights = weights(4, &[([0, 1], 0), ([1, 0], 0), ([2, 0], 5)]);
        let input = KnownDistances {
            distances: Matrix::from(distances(&weights)).window(2..3, 0..4),
            sources: Matrix::list(vec![2u32]),
            weights: weights.into(),
        };

        let found = FindPredecessors { slab: MIN_SLAB }.run(&Resources::for_tests(), input).unwrap();

        assert_eq!(found.slice::<i32>(), [2, 0, NO_PREDECESSOR, NO_PREDECESSOR]);
    }
}
