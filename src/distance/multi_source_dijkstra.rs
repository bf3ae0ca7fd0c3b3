//! Dijkstra's searches from several sources at once, in the lanes of a vector.
//!
//! A vertex holds a vector with a label for each search, and waits in the queue under the least label that it has not
//! yet passed on. That label is final when its turn comes, so a vertex is scanned at most once for each search. Far
//! from the sources their paths have merged, and one scan settles many labels.
//! Needs arcs that are not negative.

use std::hint::black_box;

use trigon_kernels::{Buffer, Isa};

use super::lanes::{self, LANES};
use super::radix_heap::RadixHeap;
use crate::data::graph::CsrView;
use crate::data::matrix::Integer;

/// A scan of a vertex in all lanes costs about as much as this many scans in a single search.
const SCAN_COST_RATIO: usize = 2;

/// One thread's working space, reused from group to group.
pub(super) struct MultiSourceDijkstra<W> {
    /// For each vertex, its distance so far from each source.
    labels: Buffer<[W; LANES]>,
    /// The key under which each vertex waits in the queue, or `TOP` if it does not.
    keys: Vec<W>,
}

impl<W: Integer> MultiSourceDijkstra<W> {
    pub fn new(vertices: usize) -> Self {
        Self { labels: Buffer::zeroed(vertices), keys: vec![W::TOP; vertices] }
    }

    /// Fills a row of distances for each of up to [`LANES`] sources, and says whether that was less work than searching
    /// from each alone.
    pub fn search(
        &mut self,
        isa: Isa,
        arcs: CsrView<'_, i64>,
        sources: &[u32],
        queue: &mut RadixHeap,
        rows: &mut [W],
    ) -> bool {
        isa.vectorize(
            #[inline(always)]
            move || {
                let scans = self.settle_labels(arcs, sources, queue);
                let labels = &*self.labels;
                lanes::copy_to_rows(rows, labels.len(), |vertex| labels[vertex]);
                let single_source_scans = rows.len();
                SCAN_COST_RATIO * scans <= single_source_scans
            },
        )
    }

    /// Returns how many times it scanned a vertex.
    #[inline(always)]
    fn settle_labels(&mut self, arcs: CsrView<'_, i64>, sources: &[u32], queue: &mut RadixHeap) -> usize {
        let labels = &mut *self.labels;
        let keys = &mut *self.keys;
        labels.fill([W::TOP; LANES]);
        for (lane, &source) in sources.iter().enumerate() {
            labels[source as usize][lane] = W::zeroed();
            keys[source as usize] = W::zeroed();
            queue.push(0, source);
        }

        let mut scans = 0;
        while let Some((key, from)) = queue.pop() {
            let from = from as usize;
            let is_stale = key as i64 != keys[from].to_i64();
            if is_stale {
                continue;
            }
            keys[from] = W::TOP;
            scans += 1;

            let tail = labels[from];
            for (to, weight) in arcs.arcs(from) {
                let new_key = relax(&tail, weight, &mut labels[to as usize]);
                if new_key < keys[to as usize] {
                    keys[to as usize] = new_key;
                    queue.push(new_key.to_i64() as u64, to);
                }
            }
        }
        scans
    }
}

/// Lowers the labels at an arc's head by those at its tail. Returns the least label that fell, or `TOP` if none did.
#[inline(always)]
fn relax<W: Integer>(tail: &[W; LANES], weight: i64, head: &mut [W; LANES]) -> W {
    // Capping a label first makes its sum stop at `TOP`.
    let cap = W::from_i64(W::TOP.to_i64() - weight);
    let weight = W::from_i64(weight);
    let known = *head;
    let by_arc = tail.map(|label| label.min(cap).plus(weight));
    *head = std::array::from_fn(|lane| by_arc[lane].min(known[lane]));

    let fallen: [W; LANES] = std::array::from_fn(|lane| if by_arc[lane] < known[lane] { by_arc[lane] } else { W::TOP });
    // Without `black_box`, the compiler joins the choice and the minimum into a branch for each lane.
    black_box(fallen).into_iter().fold(W::TOP, W::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Resources;
    use crate::distance::direction::Direction;
    use crate::distance::test_graphs::{digraph, distances, random_weights};

    #[test]
    fn an_unreached_lane_stays_unreached_and_the_least_fallen_label_is_the_key() {
        let mut tail = [i16::MAX; LANES];
        tail[..3].copy_from_slice(&[1, 20, 10]);
        let mut head = [i16::MAX; LANES];
        head[0] = 2;

        assert_eq!(relax(&tail, 5, &mut head), 15);
        assert_eq!(head[..4], [2, 25, 15, i16::MAX]);
    }

    #[test]
    fn one_group_leaves_nothing_behind_for_the_next() {
        let n = 8 * LANES + 5;
        let weights = random_weights(n, 100);
        let expected = distances(&weights);
        let arcs = Direction::Forward.arcs(&Resources::for_tests(), &digraph(&weights)).unwrap();
        let mut multi_source = MultiSourceDijkstra::<i32>::new(n);
        let mut queue = RadixHeap::new();

        for group in [0..LANES, 40..43] {
            let sources: Vec<u32> = group.clone().map(|source| source as u32).collect();
            let mut rows = vec![0; group.len() * n];
            multi_source.search(Isa::best(), arcs.weighted_view(), &sources, &mut queue, &mut rows);
            assert_eq!(rows, expected.as_slice().unwrap()[group.start * n..group.end * n]);
        }
    }
}
