//! Combinatorial triangle detection. It looks for a → b → c → a with a, b and c in three sets A, B and C.
//!
//! If some a has many neighbours in both B and C, the block between those neighbours is checked and cut out, and the
//! two blocks that remain are searched. If no a has, the instance is sparse, and look-ups in a table settle it.
//!
//! Source: Yu, "An improved combinatorial algorithm for Boolean matrix multiplication". The paper's Δ is below 1 at
//! every real n, so it is fixed at 2 here, and the paper's bound is not claimed.
//! Cost: O(n³) time in a single task, and 5n² bytes.
//! Takes no notice of weights.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use trigon_kernels::bits::{self, words};

use super::arc_bits::ArcBits;
use super::key::Cycle;
use crate::data::graph::WeightedGraph;
use crate::data::{Cancellation, Resources, Result};
use crate::runtime::{Context, Task, Value, Work};

const DELTA: usize = 2;
/// If B or C is smaller than Δ⁶, the instance is searched exhaustively.
const MIN_SET_SIZE: usize = DELTA.pow(6);
/// Δ³ vertices make a group, so a vertex's neighbours in a group are one byte.
const GROUP_SIZE: usize = DELTA.pow(3);
/// The subsets of a group that have one member or two.
const SMALL_SUBSETS: usize = GROUP_SIZE * (GROUP_SIZE + 1) / 2;
/// The table has a word for each small subset and each pair of groups.
const TABLE_BYTES_PER_CELL: usize = (size_of::<u64>() * SMALL_SUBSETS).div_ceil(GROUP_SIZE * GROUP_SIZE);

/// The bytes that the table takes.
pub(super) fn memory(graph: &WeightedGraph) -> u128 {
    TABLE_BYTES_PER_CELL as u128 * graph.cells()
}

pub(super) fn detect(context: &Context<'_>, graph: &WeightedGraph) -> Result<Option<Cycle>> {
    let arcs = ArcBits::of(context, graph)?;
    let detection = context.run_one(Work::new(DetectTriangle, arcs, memory(graph) as usize))?;
    context.count("sparse_cases", detection.sparse_cases);
    context.count("splits", detection.splits);
    Ok(detection.triangle)
}

/// Runs the whole algorithm, with every vertex in each of A, B and C.
#[derive(Serialize, Deserialize)]
pub(crate) struct DetectTriangle;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Detection {
    triangle: Option<Cycle>,
    sparse_cases: u64,
    splits: u64,
}
impl Value for Detection {}

impl Task for DetectTriangle {
    const NAME: &'static str = "yu";
    type Input = ArcBits;
    type Output = Detection;

    fn run(&self, resources: &Resources, arcs: ArcBits) -> Result<Detection> {
        let cancellation = resources.cancellation();
        Ok(Detector { out: arcs.out.row_slices(), into: arcs.into.row_slices(), cancellation }.detect())
    }
}

/// Three sets in which to look for a triangle. B and C are rows of bits.
struct Instance {
    a: SetA,
    b: Vec<u64>,
    c: Vec<u64>,
}

/// A is mostly a run of consecutive vertices, so it is small to copy in this form.
#[derive(Clone)]
struct SetA {
    /// The members that have been passed over for their low degree, ascending.
    passed: Vec<usize>,
    /// The members after those.
    unseen: Range<usize>,
}

impl SetA {
    fn members(&self) -> impl Iterator<Item = usize> {
        self.passed.iter().copied().chain(self.unseen.clone())
    }

    fn without(&self, member: usize) -> Self {
        let first_unseen = self.unseen.start.max(member + 1);
        let passed = self.members().take_while(|&a| a < first_unseen).filter(|&a| a != member).collect();
        Self { passed, unseen: first_unseen..self.unseen.end }
    }
}

struct Detector<'a> {
    out: Vec<&'a [u64]>,
    into: Vec<&'a [u64]>,
    cancellation: &'a Cancellation,
}

impl Detector<'_> {
    fn detect(&self) -> Detection {
        let n = self.out.len();
        let mut all = vec![u64::MAX; words(n)];
        bits::clear_from(&mut all, n);

        // A stack of our own, since the recursion can be as deep as the graph is large.
        let mut stack = vec![Instance { a: SetA { passed: Vec::new(), unseen: 0..n }, b: all.clone(), c: all }];
        let mut detection = Detection::default();
        while detection.triangle.is_none()
            && !self.cancellation.is_cancelled()
            && let Some(instance) = stack.pop()
        {
            if size(&instance.b).min(size(&instance.c)) < MIN_SET_SIZE {
                detection.triangle = instance.a.members().find_map(|a| self.triangle_through(a, &instance));
            } else if let Some(a) = self.high_degree_vertex(&instance) {
                detection.splits += 1;
                detection.triangle = self.triangle_through(a, &instance);
                stack.extend(self.split(a, instance));
            } else {
                detection.sparse_cases += 1;
                detection.triangle = self.solve_sparse(&instance);
            }
        }
        detection
    }

    /// The first a whose pairs of neighbours are more than 1/Δ² of B × C.
    fn high_degree_vertex(&self, instance: &Instance) -> Option<usize> {
        let all_pairs = size(&instance.b) * size(&instance.c);
        instance.a.members().find(|&a| {
            let in_b = bits::count_common(self.out[a], &instance.b) as usize;
            let in_c = bits::count_common(self.into[a], &instance.c) as usize;
            in_b * in_c * DELTA * DELTA > all_pairs
        })
    }

    /// A triangle through `a`, by looking at every pair of its neighbours.
    fn triangle_through(&self, a: usize, instance: &Instance) -> Option<Cycle> {
        let closing = intersection(&instance.c, self.into[a]);
        bits::common(self.out[a], &instance.b).find_map(|b| {
            let c = bits::common(self.out[b], &closing).next()?;
            Some([a as u32, b as u32, c as u32])
        })
    }

    /// With no triangle through `a`, no arc joins its neighbours in B to those in C. Two blocks cover the rest.
    fn split(&self, a: usize, instance: Instance) -> [Instance; 2] {
        let rest_of_a = instance.a.without(a);
        let Instance { b, c, .. } = instance;
        let near_b = intersection(&b, self.out[a]);
        let near_c = intersection(&c, self.into[a]);
        let far_b = difference(&b, self.out[a]);
        let far_c = difference(&c, self.into[a]);

        let has_greater_share_of_b = size(&near_b) * size(&c) > size(&near_c) * size(&b);
        let blocks = if has_greater_share_of_b { [(b, far_c), (far_b, near_c)] } else { [(far_b, c), (near_b, far_c)] };
        blocks.map(|(b, c)| Instance { a: rest_of_a.clone(), b, c })
    }

    /// Every a has few neighbours, which fall into few small subsets. The table is asked about each pair of those.
    fn solve_sparse(&self, instance: &Instance) -> Option<Cycle> {
        let table = SubsetTable::new(&self.out, &instance.b, &instance.c);
        let mut members = instance.a.members().take_while(|_| !self.cancellation.is_cancelled());
        let a = members.find(|&a| table.has_arc_between(self.out[a], self.into[a]))?;
        self.triangle_through(a, instance)
    }
}

/// Whether an arc joins each small subset of a group of B to each small subset of a group of C.
struct SubsetTable {
    members_of_b: Vec<usize>,
    members_of_c: Vec<usize>,
    /// A row for each small subset of each group of B. It has a word for each group of C, with a bit for each subset.
    rows: Vec<u64>,
    row_len: usize,
}

impl SubsetTable {
    fn new(out: &[&[u64]], b: &[u64], c: &[u64]) -> Self {
        let members_of_b: Vec<usize> = bits::ones(b.iter().copied()).collect();
        let members_of_c: Vec<usize> = bits::ones(c.iter().copied()).collect();
        let row_len = members_of_c.len().div_ceil(GROUP_SIZE);

        let met_by: [u64; 1 << GROUP_SIZE] = std::array::from_fn(subsets_that_meet);
        let row_of_one = |&b: &usize| -> Vec<u64> {
            members_of_c.chunks(GROUP_SIZE).map(|group| met_by[members_in(out[b], group) as usize]).collect()
        };
        let mut rows = vec![0; members_of_b.len().div_ceil(GROUP_SIZE) * SMALL_SUBSETS * row_len];
        for (group, rows) in members_of_b.chunks(GROUP_SIZE).zip(rows.chunks_mut(SMALL_SUBSETS * row_len)) {
            let singles: Vec<Vec<u64>> = group.iter().map(row_of_one).collect();
            for (first, second) in small_subsets(group.len()) {
                let row = &mut rows[subset_number(first, second) * row_len..][..row_len];
                for (word, (of_first, of_second)) in row.iter_mut().zip(singles[first].iter().zip(&singles[second])) {
                    *word = of_first | of_second;
                }
            }
        }
        Self { members_of_b, members_of_c, rows, row_len }
    }

    /// Whether an arc goes from one of `tails` in B to one of `heads` in C.
    fn has_arc_between(&self, tails: &[u64], heads: &[u64]) -> bool {
        let subsets_of_heads = |group| -> u64 { cover(members_in(heads, group)).map(|subset| 1 << subset).sum() };
        let asked: Vec<u64> = self.members_of_c.chunks(GROUP_SIZE).map(subsets_of_heads).collect();

        let mut groups = self.members_of_b.chunks(GROUP_SIZE).zip(self.rows.chunks(SMALL_SUBSETS * self.row_len));
        groups.any(|(group, rows)| {
            cover(members_in(tails, group)).any(|subset| {
                let row = &rows[subset * self.row_len..][..self.row_len];
                bits::common(row, &asked).next().is_some()
            })
        })
    }
}

/// A bit for each of a group's vertices: whether it is in `set`.
fn members_in(set: &[u64], group: &[usize]) -> u64 {
    group.iter().rev().fold(0, |members, &vertex| members << 1 | u64::from(bits::get(set, vertex)))
}

/// The small subsets of a group, each as its first and its second member. They are equal in a subset of one.
fn small_subsets(group_size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..group_size).flat_map(|second| (0..=second).map(move |first| (first, second)))
}

/// A subset's position among the [`small_subsets`].
fn subset_number(first: usize, second: usize) -> usize {
    second * (second + 1) / 2 + first
}

/// A bit for each small subset: whether it has one of these members of its group.
fn subsets_that_meet(members: usize) -> u64 {
    let meets = |&(first, second): &(usize, usize)| members & (1 << first | 1 << second) != 0;
    small_subsets(GROUP_SIZE).filter(meets).map(|(first, second)| 1 << subset_number(first, second)).sum()
}

/// The numbers of the fewest small subsets that make up these members of a group.
fn cover(members: u64) -> impl Iterator<Item = usize> {
    let mut members = bits::ones([members]);
    std::iter::from_fn(move || {
        let first = members.next()?;
        let second = members.next().unwrap_or(first);
        Some(subset_number(first, second))
    })
}

fn size(set: &[u64]) -> usize {
    bits::count_common(set, set) as usize
}

fn intersection(set: &[u64], other: &[u64]) -> Vec<u64> {
    set.iter().zip(other).map(|(set, other)| set & other).collect()
}

fn difference(set: &[u64], other: &[u64]) -> Vec<u64> {
    set.iter().zip(other).map(|(set, other)| set & !other).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{engine, sorted, undirected};

    #[test]
    fn a_cover_pairs_the_members_and_leaves_an_odd_one_alone() {
        assert_eq!(cover(0b1000_1010).collect::<Vec<_>>(), [subset_number(1, 3), subset_number(7, 7)]);
    }

    #[test]
    fn the_table_finds_the_one_triangle_of_a_long_path() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let graph = undirected(&context, 100, |u, v| (u == v + 1 || (u, v) == (92, 90)).then_some(0));

        assert_eq!(detect(&context, &graph).unwrap().map(sorted), Some([90, 91, 92]));
        assert_eq!(context.finish().counters["sparse_cases"], 1);
    }

    #[test]
    fn a_dense_bipartite_graph_is_split_and_has_no_triangle() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let graph = undirected(&context, 200, |u, v| (u >= 80 && v < 80).then_some(0));

        assert_eq!(detect(&context, &graph).unwrap(), None);
        assert!(context.finish().counters["splits"] > 0);
    }
}
