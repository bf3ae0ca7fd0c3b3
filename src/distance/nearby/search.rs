//! Dijkstra's search, stopped once no further target can be wanted.

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::{Deserialize, Serialize};
use trigon_kernels::bits;

use crate::data::graph::{Csr, CsrView};
use crate::data::parallel::{share_among, spans};
use crate::data::{Matrix, Resources, Result};
use crate::distance::radix_heap::RadixHeap;
use crate::distance::reweighted::Reweighted;
use crate::runtime::{Task, payload};

/// One thread's label for each vertex.
pub(super) const BYTES_PER_VERTEX: usize = size_of::<u64>();
/// A thread's share of a batch comes in about this many pieces.
const PIECES_PER_THREAD: usize = 8;

/// Which of a source's targets are wanted.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Limits {
    pub cutoff: i64,
    pub nearest: usize,
}

/// Pairs in three lists.
pub(crate) struct Pairs {
    /// U32.
    sources: Matrix,
    /// U32.
    targets: Matrix,
    /// I64.
    distances: Matrix,
}
payload!(Pairs { sources, targets, distances });

impl Pairs {
    /// From each source's list of distances and targets.
    pub(super) fn new(sources: &[u32], by_source: impl IntoIterator<Item = Vec<(i64, u32)>>) -> Self {
        let (mut from, mut to, mut distances) = (Vec::new(), Vec::new(), Vec::new());
        for (&source, found) in sources.iter().zip(by_source) {
            from.extend(std::iter::repeat_n(source, found.len()));
            to.extend(found.iter().map(|&(_, target)| target));
            distances.extend(found.iter().map(|&(distance, _)| distance));
        }
        Self { sources: Matrix::list(from), targets: Matrix::list(to), distances: Matrix::list(distances) }
    }

    pub(super) fn hand_to(&self, sink: &mut (impl FnMut(u32, u32, i64) -> Result<()> + ?Sized)) -> Result<()> {
        let ends = self.sources.slice::<u32>().iter().zip(self.targets.slice::<u32>());
        ends.zip(self.distances.slice::<i64>())
            .try_for_each(|((&source, &target), &distance)| sink(source, target, distance))
    }
}

/// Up to `max_arcs` of each vertex's arcs, in order of length, so that a search need not look at all of a hub's.
pub(super) fn shortest_first(resources: &Resources, arcs: &Csr, max_arcs: usize) -> Result<Csr> {
    let view = arcs.weighted_view::<i64>();
    let lengths: Vec<usize> = view.rows().map(|row| view.span(row).len().min(max_arcs)).collect();
    let shortest = |row: usize| {
        let mut sorted = Vec::from_iter(view.arcs(row));
        sorted.sort_unstable_by_key(|&(to, length)| (length, to));
        sorted.into_iter().take(max_arcs)
    };
    Csr::of_entries(resources.memory(), &lengths, view.rows().flat_map(shortest))
}

/// Searches from each source of a batch.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchNearby {
    pub(super) limits: Limits,
    /// A batch of several sources gives up if it finds more.
    pub(super) max_pairs: usize,
}

pub(crate) struct SearchInput {
    /// Its arcs are [`shortest_first`].
    pub(super) graph: Reweighted,
    /// U32. By default, every vertex.
    pub(super) targets: Option<Matrix>,
    /// U32.
    pub(super) sources: Matrix,
}
payload!(SearchInput { graph, targets, sources });

pub(crate) struct Found {
    /// Absent if there were too many.
    pub(super) pairs: Option<Pairs>,
    /// The vertices that the searches settled.
    pub(super) settled: usize,
}
payload!(Found { pairs, settled });

impl Task for SearchNearby {
    const NAME: &'static str = "search-nearby";
    type Input = SearchInput;
    type Output = Found;

    fn run(&self, resources: &Resources, input: SearchInput) -> Result<Found> {
        let sources = input.sources.slice::<u32>();
        let surroundings = Surroundings::new(&input, self.limits);
        let pair_count = AtomicUsize::new(0);
        let has_too_many = || sources.len() > 1 && pair_count.load(Relaxed) > self.max_pairs;

        let mut by_source = vec![Vec::new(); sources.len()];
        let piece_len = sources.len().div_ceil(PIECES_PER_THREAD * rayon::current_num_threads());
        let pieces = spans(0..sources.len(), piece_len).zip(by_source.chunks_mut(piece_len));
        let max_threads = (resources.memory().for_task() / 2 / (BYTES_PER_VERTEX * input.graph.arcs.len())).max(1);
        let new_search = || Search::new(&surroundings);
        let searches =
            share_among(max_threads, resources.cancellation(), pieces, new_search, |search, (piece, found)| {
                for (&source, found) in sources[piece].iter().zip(found) {
                    if has_too_many() || resources.cancellation().is_cancelled() {
                        return;
                    }
                    *found = search.run(source);
                    pair_count.fetch_add(found.len(), Relaxed);
                }
            });

        if has_too_many() {
            return Ok(Found { pairs: None, settled: 0 });
        }
        let settled = searches.iter().map(|search| search.settled).sum();
        Ok(Found { pairs: Some(Pairs::new(sources, by_source)), settled })
    }
}

/// What all the searches share.
struct Surroundings<'a> {
    arcs: CsrView<'a, i64>,
    potentials: Option<&'a [i64]>,
    least_potential: i64,
    /// A bit for each vertex, unless all are targets.
    is_target: Option<Vec<u64>>,
    target_count: usize,
    limits: Limits,
}

impl<'a> Surroundings<'a> {
    fn new(SearchInput { graph, targets, .. }: &'a SearchInput, limits: Limits) -> Self {
        let n = graph.arcs.len();
        let potentials = graph.potentials.as_ref().map(|potentials| potentials.values());
        let mark = |targets: &Matrix| {
            let mut is_target = vec![0; bits::words(n)];
            targets.slice::<u32>().iter().for_each(|&target| bits::set(&mut is_target, target as usize));
            is_target
        };
        Self {
            arcs: graph.arcs.weighted_view(),
            potentials,
            least_potential: potentials.unwrap_or_default().iter().copied().min().unwrap_or(0),
            is_target: targets.as_ref().map(mark),
            target_count: targets.as_ref().map_or(n, Matrix::columns),
            limits,
        }
    }

    fn potential(&self, vertex: u32) -> i64 {
        self.potentials.map_or(0, |potentials| potentials[vertex as usize])
    }

    fn is_target(&self, vertex: u32) -> bool {
        self.is_target.as_ref().is_none_or(|is_target| bits::get(is_target, vertex as usize))
    }
}

/// One thread's working space. It is cleared by what a search reached, and never as a whole.
struct Search<'a> {
    surroundings: &'a Surroundings<'a>,
    /// The complement of each vertex's reweighted distance. So the pages of those not reached stay untouched.
    labels: Vec<u64>,
    reached: Vec<u32>,
    queue: RadixHeap,
    settled: usize,
}

impl<'a> Search<'a> {
    fn new(surroundings: &'a Surroundings<'a>) -> Self {
        let labels = vec![0; surroundings.arcs.rows().len()];
        Self { surroundings, labels, reached: Vec::new(), queue: RadixHeap::new(), settled: 0 }
    }

    /// The wanted targets with their distances, nearest first.
    fn run(&mut self, source: u32) -> Vec<(i64, u32)> {
        let around = self.surroundings;
        let Limits { mut cutoff, nearest } = around.limits;
        // A vertex's distance is at most this much less than its reweighted one.
        let slack = around.potential(source) - around.least_potential;
        let is_in_reach = |key: u64, cutoff: i64| key as i64 - slack <= cutoff;

        let mut found = BinaryHeap::new();
        let mut targets_left = around.target_count;
        self.lower(source, 0);
        while let Some((key, from)) = self.queue.pop() {
            if targets_left == 0 || !is_in_reach(key, cutoff) || key != !self.labels[from as usize] {
                continue;
            }
            self.settled += 1;
            targets_left -= usize::from(around.is_target(from));

            let distance = key as i64 + around.potential(from) - around.potential(source);
            if around.is_target(from) && from != source && distance <= cutoff {
                found.push((distance, from));
                if found.len() > nearest {
                    found.pop();
                }
                if found.len() == nearest {
                    cutoff = found.peek().map_or(cutoff, |&(farthest, _)| farthest);
                }
            }

            for (to, length) in around.arcs.arcs(from as usize) {
                let by_arc = key + length as u64;
                if !is_in_reach(by_arc, cutoff) {
                    break;
                }
                if by_arc < !self.labels[to as usize] {
                    self.lower(to, by_arc);
                }
            }
        }

        self.reached.drain(..).for_each(|vertex| self.labels[vertex as usize] = 0);
        let mut found = found.into_vec();
        found.sort_unstable();
        found
    }

    fn lower(&mut self, vertex: u32, key: u64) {
        if std::mem::replace(&mut self.labels[vertex as usize], !key) == 0 {
            self.reached.push(vertex);
        }
        self.queue.push(key, vertex);
    }
}
