//! Distances by breadth-first search from 64 sources at once. Each vertex has a word with a bit for each search, so the
//! searches that reach a vertex at the same level share one pass over its arcs.
//!
//! Cost: O(n + m) for each source at worst, and far less where the diameter is small.
//! Needs arcs that all have the same weight, which is not negative.

use trigon_kernels::bits;

use crate::data::graph::CsrView;
use crate::data::matrix::Integer;

/// A set of searches, with a bit for each.
type SearchSet = u64;

pub(super) const MAX_SEARCHES: usize = SearchSet::BITS as usize;

/// Fills a row of distances for each of up to [`MAX_SEARCHES`] sources.
pub(super) fn search<W: Integer>(arcs: CsrView<'_, i32>, weight: i64, sources: &[u32], rows: &mut [W]) {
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
    use crate::data::Resources;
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
