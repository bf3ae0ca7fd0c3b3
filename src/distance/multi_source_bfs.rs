//! Distances by breadth-first search from 64 sources at once. Each vertex has a word with a bit for each search, so the
//! searches that reach a vertex at the same level share one pass over its arcs.
//!
//! Cost: O(n + m) for each source at worst, and far less where the diameter is small.
//! Needs arcs that all have the same weight, which is not negative.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, bits};

use super::batches::{batches, group_size};
use crate::data::graph::{Csr, CsrView};
use crate::data::matrix::{Integer, with_integer};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::save::TileValues;
use crate::product::Sink;
use crate::runtime::{Context, Task, Work, payload};

/// A set of searches, with a bit for each.
type SearchSet = u64;

const MAX_SEARCHES: usize = SearchSet::BITS as usize;

/// Hands `sink` a whole row of distances for each source, in order.
pub(super) fn distances(
    context: &Context<'_>,
    arcs: &Csr,
    weight: i64,
    dtype: Dtype,
    sources: &[u32],
    sink: &mut Sink<'_>,
) -> Result<()> {
    let tasks = batches(context, sources, arcs.len(), dtype, MAX_SEARCHES).map(|batch| {
        let input = BfsInput { arcs: Csr { weights: None, ..arcs.clone() }, sources: batch.sources };
        (batch.place, Work::new(SearchByLevels { weight, dtype }, input, batch.memory))
    });
    sink.run(context, tasks)
}

/// Gives a row of distances for each source of a batch.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchByLevels {
    /// The weight of every arc.
    weight: i64,
    dtype: Dtype,
}

pub(crate) struct BfsInput {
    arcs: Csr,
    /// U32.
    sources: Matrix,
}
payload!(BfsInput { arcs, sources });

impl Task for SearchByLevels {
    const NAME: &'static str = "multi-source-bfs";
    type Input = BfsInput;
    type Output = TileValues;

    fn run(&self, resources: &Resources, BfsInput { arcs, sources }: BfsInput) -> Result<TileValues> {
        let n = arcs.len();
        let arcs = arcs.view();
        let sources = sources.slice::<u32>();
        let group = group_size(sources.len(), MAX_SEARCHES);

        with_integer!(self.dtype, W => {
            let mut distances = Grid::<W>::zeroed(sources.len(), n);
            let groups = distances.par_chunks_mut(group * n).zip(sources.par_chunks(group));
            groups.try_for_each(|(rows, sources)| {
                search(arcs, self.weight, sources, rows);
                resources.check_cancelled()
            })?;
            Ok(distances.into())
        })
    }
}

/// Fills a row of distances for each of up to [`MAX_SEARCHES`] sources.
fn search<W: Integer>(arcs: CsrView<'_, i32>, weight: i64, sources: &[u32], rows: &mut [W]) {
    let n = arcs.rows().len();
    rows.fill(W::TOP);

    // For each vertex, the searches that have reached it, and those that reach it at the next level.
    let mut seen: Vec<SearchSet> = vec![0; n];
    let mut arriving: Vec<SearchSet> = vec![0; n];
    let mut frontier: Vec<(u32, SearchSet)> = Vec::new();
    let mut next_frontier: Vec<u32> = Vec::new();
    for (search, &source) in sources.iter().enumerate() {
        seen[source as usize] |= 1 << search;
        frontier.push((source, 1 << search));
    }

    let mut level = 0;
    while !frontier.is_empty() {
        let distance = W::from_i64(level * weight);
        for (from, searches) in frontier.drain(..) {
            bits::ones([searches]).for_each(|search| rows[search * n + from as usize] = distance);

            for &to in arcs.targets(from as usize) {
                let newcomers = searches & !seen[to as usize];
                if newcomers == 0 {
                    continue;
                }
                if arriving[to as usize] == 0 {
                    next_frontier.push(to);
                }
                seen[to as usize] |= newcomers;
                arriving[to as usize] |= newcomers;
            }
        }

        let with_searches = |vertex: u32| (vertex, std::mem::take(&mut arriving[vertex as usize]));
        frontier.extend(next_frontier.drain(..).map(with_searches));
        level += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::direction::Direction;
    use crate::distance::test_graphs::{NO_PATH, digraph, weights};

    #[test]
    fn a_source_that_is_named_twice_gets_two_whole_rows() {
        let graph = digraph(&weights(3, &[([0, 1], 5), ([1, 2], 5)]));
        let arcs = Direction::Forward.arcs(&Resources::for_tests(), &graph).unwrap();
        let mut rows = [0i32; 9];

        search(arcs.view(), 5, &[1, 0, 1], &mut rows);

        assert_eq!(rows, [NO_PATH, 0, 5, 0, 5, 10, NO_PATH, 0, 5]);
    }
}
