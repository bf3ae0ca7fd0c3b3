//! The tripartite graph of tuples, whose triangles are the copies of a pattern.

use std::ops::Range;

use trigon_kernels::bits;

use crate::data::diagnostic::{option, text, too_large};
use crate::data::graph::{Edges, Names, WeightedGraph};
use crate::data::matrix::Bits;
use crate::data::weight::Scale;
use crate::data::{Dtype, Error, Matrix, Method, Result, words};
use crate::runtime::Context;
use crate::subgraph::copy_query::CopyQuery;
use crate::subgraph::pattern::PatternGraph;

/// More tuples than this would take days, whatever the memory.
const MAX_TUPLES: usize = 1 << 18;
/// About what a method holds for each two tuples, if it multiplies bits.
const BYTES_PER_PAIR_ON_BITS: usize = 1;
/// The same, if it multiplies or compares numbers.
const BYTES_PER_PAIR_ON_NUMBERS: usize = 32;
const NO_ARC: i64 = i64::MAX;

/// One of the pattern's vertices, placed on one of the graph's.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub pattern_vertex: usize,
    pub vertex: u32,
}

/// What two placements on different vertices add to a copy's weight, or `None` if no copy can have both.
pub(super) type PairWeight<'a> = dyn Fn(Placement, Placement) -> Option<i64> + Sync + 'a;

/// The pattern's vertices, in three groups.
pub(super) struct Groups([Vec<usize>; 3]);

impl Groups {
    /// Cuts an order of the pattern's vertices into parts of nearly equal size.
    pub fn in_order(order: &[usize]) -> Self {
        let first_end = order.len().div_ceil(3);
        let second_end = (2 * order.len()).div_ceil(3);
        Self([&order[..first_end], &order[first_end..second_end], &order[second_end..]].map(Vec::from))
    }

    /// Neighbours stay together, so that few tuples fit each group.
    pub fn of(pattern: &PatternGraph) -> Self {
        Self::in_order(&pattern.order_from(&[0]))
    }

    /// Groups of which the first has `a`, and the second has `b`.
    pub fn separating(pattern: &PatternGraph, a: usize, b: usize) -> Self {
        let mut order = pattern.order_from(&[a, b]);
        let start_of_second = order.len().div_ceil(3);
        order[1..=start_of_second].rotate_left(1);
        Self::in_order(&order)
    }
}

/// Tuples are numbered group after group. Arcs go from each group to the next, and from the last to the first.
pub(super) struct TupleGraph<'a> {
    context: &'a Context<'a>,
    pair_weight: &'a PairWeight<'a>,
    groups: [Vec<usize>; 3],
    /// Each has a vertex for each member of its group.
    tuples: Vec<Vec<u32>>,
    /// The numbers of each group's tuples.
    pub parts: [Range<usize>; 3],
}

/// Runs `work` on the graph whose triangles are the query's copies.
pub(super) fn with_tuple_graph<R>(
    query: CopyQuery<'_>,
    groups: Groups,
    method: Method,
    work: impl FnOnce(&TupleGraph<'_>) -> Result<R>,
) -> Result<R> {
    let graph = query.graph();
    query.context.require_memory(graph.cells() / u128::from(u8::BITS), method, Method::Search)?;
    let adjacency = graph.bits(query.context)?;
    let adjacency = adjacency.row_slices();
    let edge_weight = graph.arc_weigher();

    let pair_weight = |a: Placement, b: Placement| {
        let needs_edge = query.pattern.has_edge(a.pattern_vertex, b.pattern_vertex);
        let has_edge = bits::get(adjacency[a.vertex as usize], b.vertex as usize);
        match (needs_edge, has_edge) {
            (true, true) => Some(edge_weight(a.vertex, b.vertex)),
            (true, false) => None,
            (false, true) if query.induced => None,
            (false, _) => Some(0),
        }
    };
    work(&TupleGraph::new(query.context, graph.len(), groups, &pair_weight, method)?)
}

impl<'a> TupleGraph<'a> {
    /// Places the groups on `n` vertices in every way. It refuses as soon as there are too many tuples for `method`.
    pub fn new(
        context: &'a Context<'a>,
        n: usize,
        Groups(groups): Groups,
        pair_weight: &'a PairWeight<'a>,
        method: Method,
    ) -> Result<Self> {
        let max_tuples = max_tuples(context, method);
        let mut tuples = Vec::new();
        let mut parts = [0..0, 0..0, 0..0];
        for (group, part) in groups.iter().zip(&mut parts) {
            let Some(of_group) = place_group(group, n, pair_weight, max_tuples.saturating_sub(tuples.len())) else {
                return Err(too_many_tuples(context, method, max_tuples));
            };
            *part = tuples.len()..tuples.len() + of_group.len();
            tuples.extend(of_group);
        }

        context.count("tuples", tuples.len() as u64);
        Ok(Self { context, pair_weight, groups, tuples, parts })
    }

    fn group_of(&self, tuple: usize) -> usize {
        self.parts.iter().position(|part| part.contains(&tuple)).expect("every tuple is of a group")
    }

    /// The tuples that one of this group may have an arc to.
    pub fn part_after(&self, group: usize) -> Range<usize> {
        self.parts[(group + 1) % 3].clone()
    }

    fn placements(&self, tuple: usize) -> impl Iterator<Item = Placement> {
        placements(&self.groups[self.group_of(tuple)], &self.tuples[tuple])
    }

    /// The pairs that an arc accounts for: those across it, and those within its tail. So each pair of a copy belongs
    /// to one side of its triangle.
    pub fn pairs(&self, from: usize, to: usize) -> impl Iterator<Item = (Placement, Placement)> {
        self.placements(from).enumerate().flat_map(move |(index, placement)| {
            let later_in_tail = self.placements(from).skip(index + 1);
            self.placements(to).chain(later_in_tail).map(move |other| (placement, other))
        })
    }

    /// What an arc's pairs add, if the two tuples fit together.
    fn arc_weight(&self, from: usize, to: usize) -> Option<i64> {
        self.pairs(from, to).map(|(a, b)| weigh_pair(self.pair_weight, a, b)).sum()
    }

    pub fn has_arc(&self, from: usize, to: usize) -> bool {
        self.arc_weight(from, to).is_some()
    }

    /// The sum of each tuple's vertices' weights.
    pub fn tuple_weights(&self, vertex_weight: impl Fn(u32) -> i64) -> Vec<i64> {
        self.tuples.iter().map(|tuple| tuple.iter().map(|&vertex| vertex_weight(vertex)).sum()).collect()
    }

    /// The graph, with weights on its vertices alone.
    pub fn with_vertex_weights(&self, vertex_weight: impl Fn(u32) -> i64) -> Result<WeightedGraph> {
        let count = self.tuples.len();
        let bits = Bits::from_rows(self.context.memory(), (count, count), |from, row| {
            for to in self.part_after(self.group_of(from)) {
                if self.has_arc(from, to) {
                    bits::set(row, to);
                }
            }
        })?;
        Ok(WeightedGraph {
            names: Names::from_zero(count),
            directed: true,
            edge_count: bits.count_ones(self.context.isa()),
            edges: Edges::Dense { bits, weights: None }.into(),
            scale: Scale::WHOLE,
            dtype: Dtype::I64,
            vertex_weights: Some(self.tuple_weights(vertex_weight)),
            weighs_edges: false,
            negative_loops: Vec::new(),
        })
    }

    /// The graph, with all weight on its arcs: each carries its pairs', and that of its tail's vertices.
    pub fn with_arc_weights(&self, vertex_weight: impl Fn(u32) -> i64) -> Result<WeightedGraph> {
        let count = self.tuples.len();
        let tuple_weights = self.tuple_weights(vertex_weight);
        let weights = Matrix::from_rows(self.context.memory(), (count, count), |from, row: &mut [i64]| {
            row.fill(NO_ARC);
            for to in self.part_after(self.group_of(from)) {
                if let Some(weight) = self.arc_weight(from, to) {
                    row[to] = tuple_weights[from] + weight;
                }
            }
        })?;
        let directed = true;
        Ok(WeightedGraph::of_matrix(self.context, weights, directed))
    }

    /// The copy that a triangle of tuples stands for.
    pub fn copy(&self, triangle: [u32; 3]) -> Vec<u32> {
        let mut copy = vec![0; self.groups.iter().map(Vec::len).sum()];
        for tuple in triangle {
            for Placement { pattern_vertex, vertex } in self.placements(tuple as usize) {
                copy[pattern_vertex] = vertex;
            }
        }
        copy
    }
}

fn placements(group: &[usize], tuple: &[u32]) -> impl Iterator<Item = Placement> {
    group.iter().zip(tuple).map(|(&pattern_vertex, &vertex)| Placement { pattern_vertex, vertex })
}

fn weigh_pair(pair_weight: &PairWeight<'_>, a: Placement, b: Placement) -> Option<i64> {
    if a.vertex == b.vertex { None } else { pair_weight(a, b) }
}

/// A group's tuples, in lexicographic order, unless there are more than `limit` of them or of their prefixes.
fn place_group(group: &[usize], n: usize, pair_weight: &PairWeight<'_>, limit: usize) -> Option<Vec<Vec<u32>>> {
    let mut prefixes: Vec<Vec<u32>> = vec![Vec::new()];
    for &pattern_vertex in group {
        let mut longer = Vec::new();
        for prefix in &prefixes {
            for vertex in 0..n as u32 {
                let next = Placement { pattern_vertex, vertex };
                if !placements(group, prefix).all(|earlier| weigh_pair(pair_weight, earlier, next).is_some()) {
                    continue;
                }
                if longer.len() == limit {
                    return None;
                }
                longer.push([prefix.as_slice(), &[vertex]].concat());
            }
        }
        prefixes = longer;
    }
    Some(prefixes)
}

fn max_tuples(context: &Context<'_>, method: Method) -> usize {
    let bytes_per_pair = match method {
        Method::Witness | Method::Matrix => BYTES_PER_PAIR_ON_BITS,
        _ => BYTES_PER_PAIR_ON_NUMBERS,
    };
    (context.memory().limit() / bytes_per_pair).isqrt().min(MAX_TUPLES)
}

fn too_many_tuples(context: &Context<'_>, method: Method, max_tuples: usize) -> Error {
    let max_tuples = words::grouped(max_tuples);
    let memory = words::size(context.memory().limit() as u128);
    let problem = text![
        option("method").set(method),
        " needs a matrix over more than {max_tuples} tuples of vertices, which is its limit with {memory} of memory"
    ];
    too_large(problem, text!["use ", option("method").set(Method::Search)]).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_pair_can_be_split_between_the_first_two_groups() {
        for name in ["K2", "P3", "C4", "K2,5"] {
            let pattern = PatternGraph::named(name).unwrap();
            for (a, b) in pattern.pairs() {
                let Groups([first, second, _]) = Groups::separating(&pattern, a, b);
                assert!(first.contains(&a) && second.contains(&b), "{name}: {a} and {b}");
            }
        }
    }

    #[test]
    fn a_group_gets_each_tuple_that_fits_unless_there_are_too_many() {
        let ascending = |a: Placement, b: Placement| (a.vertex <= b.vertex).then_some(0);

        assert_eq!(place_group(&[0, 1], 3, &ascending, 3).unwrap(), [[0, 1], [0, 2], [1, 2]]);
        assert_eq!(place_group(&[0, 1], 4, &ascending, 5), None);
    }
}
