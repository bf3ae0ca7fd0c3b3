//! The best triangle by vertex weight. Sort the vertices by weight and cut them into intervals. Test triples of
//! intervals for a triangle with a Boolean product, drop every triple that is dominated by one with a triangle, and
//! recurse on the rest.
//!
//! A triple is dominated by another whose three intervals all come earlier. We take triples in order of their *bound*,
//! the cost of their three first vertices, so a triple comes after all that dominate it. If one of those holds a
//! triangle, that triangle beats this triple's bound. So testing the bound drops every dominated triple, and more.
//!
//! The driver is the top level of the recursion, whose intervals are chunks. A task is all the levels below it.
//!
//! Source: Czumaj and Lingas, "Finding a heaviest vertex-weighted triangle is not harder than matrix multiplication".
//! Cost: O(n³) bit operations at worst, and O(n²) bits. On most graphs the first few triples end the search.
//! Needs vertex weights alone, and finds one best.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use ndarray::{ArrayView2, s};
use serde::{Deserialize, Serialize};
use trigon_kernels::bits::{self, words};
use trigon_kernels::{Isa, boolean};

use super::chunks::{ChunkRequirements, Chunks, Triple, TripleOrigin};
use super::key::{Cycle, TriangleKey};
use super::objective::cheapest_first;
use super::sides::{SideMatrices, Sides};
use crate::data::graph::WeightedGraph;
use crate::data::parallel::spans;
use crate::data::{Cancellation, Matrix, Resources, Result};
use crate::runtime::{Context, Step, Task, TopK, TopKSpec, Value, Work, payload};

const REQUIREMENTS: ChunkRequirements = ChunkRequirements { max_size: 4096, bytes_per_cell: 1 };
/// A task reads its blocks where they lie, so it needs only a little for each vertex of a chunk.
const TASK_BYTES_PER_VERTEX: usize = 256;
/// The paper's g: each level of the recursion cuts an interval into this many.
const BRANCHING: usize = 4;
/// The vertices in a word of bits. Intervals start on a word, and the recursion ends at one word.
const WORD: usize = 64;

/// The bytes of the adjacency matrix in bits, four times over: each direction, before and after it is reordered.
pub(super) fn memory(graph: &WeightedGraph) -> u128 {
    graph.cells() / 2
}

/// The triangle whose vertices cost the least in all. If all cost the same, that is the first triangle.
pub(super) fn best(context: &Context<'_>, graph: &WeightedGraph, vertex_costs: &[i64]) -> Result<Option<Cycle>> {
    let order = cheapest_first(vertex_costs);
    let costs = Matrix::list(order.iter().map(|&vertex| vertex_costs[vertex as usize]).collect::<Vec<_>>());
    let chunks = Chunks::new(context, graph, REQUIREMENTS);
    let blocks = chunks.bit_blocks(context, graph, &order)?;

    let mut triples_searched = 0;
    let step = |best: &mut TopK<TriangleKey>, &(bound, triple): &(TriangleKey, Triple)| {
        if !best.could_admit(&bound) {
            return Step::Stop;
        }
        let Some(edges) = blocks.sides_of(triple).all_present() else { return Step::Skip };

        triples_searched += 1;
        let [u_costs, v_costs, w_costs] = triple.chunks.map(|chunk| costs.part(chunks.span(chunk)));
        let task = SearchTriple { origin: chunks.origin(triple), top_k: best.spec() };
        let input = TripleGraph { edges, u_costs, v_costs, w_costs };
        Step::Run(Work::new(task, input, TASK_BYTES_PER_VERTEX * chunks.size()))
    };
    let mut best = TopK::new(1);
    context.search(&mut best, TriplesByBound::new(&chunks, costs.slice()), step, |best, _, searched| {
        context.count("triples_checked", searched.effort.checked);
        context.count("triples_pruned", searched.effort.pruned);
        context.count_max("widest_recursion", searched.effort.widest_recursion);
        best.offer_all(searched.best);
        Ok(())
    })?;

    context.count("triples_checked", 0); // So that the counter is reported even if no task ran.
    context.count("triples_pruned", (chunks.triple_count() - triples_searched) as u64);
    Ok(best.into_sorted().first().map(|key| key.cycle_in(&order)))
}

/// The triples of chunks with their bounds, least bound first. There are too many to sort, so each is made only when
/// the triple that is one step before it has been taken.
struct TriplesByBound<'a> {
    chunks: &'a Chunks,
    /// The cost at each position, ascending.
    costs: &'a [i64],
    frontier: BinaryHeap<Reverse<(TriangleKey, Triple)>>,
}

impl<'a> TriplesByBound<'a> {
    fn new(chunks: &'a Chunks, costs: &'a [i64]) -> Self {
        let mut triples = Self { chunks, costs, frontier: BinaryHeap::new() };
        if !costs.is_empty() {
            // In a directed graph, a cycle can go round three chunks either way.
            for &orientation in chunks.orientations() {
                triples.push(Triple { chunks: [0; 3], orientation });
            }
        }
        triples
    }

    fn push(&mut self, triple: Triple) {
        let starts = self.chunks.origin(triple).starts;
        let least_cost = starts.iter().map(|&position| self.costs[position]).sum();
        self.frontier.push(Reverse((TriangleKey::new(least_cost, starts, triple.orientation), triple)));
    }
}

impl Iterator for TriplesByBound<'_> {
    type Item = (TriangleKey, Triple);

    fn next(&mut self) -> Option<Self::Item> {
        let Reverse((bound, triple)) = self.frontier.pop()?;

        // These three steps reach each triple u ≥ v ≥ w in exactly one way.
        let [u, v, w] = triple.chunks;
        if u + 1 < self.chunks.len() {
            self.push(Triple { chunks: [u + 1, v, w], ..triple });
        }
        if u == v + 1 {
            self.push(Triple { chunks: [u, v + 1, w], ..triple });
        }
        if u == v && v == w + 1 {
            self.push(Triple { chunks: [u, v, w + 1], ..triple });
        }
        Some((bound, triple))
    }
}

/// Runs the recursion within one triple of chunks.
#[derive(Serialize, Deserialize)]
pub(crate) struct SearchTriple {
    origin: TripleOrigin,
    top_k: TopKSpec<TriangleKey>,
}

/// The part of the graph that lies between three chunks.
pub(crate) struct TripleGraph {
    /// Blocks of bits, with nothing on or above the graph's diagonal.
    edges: SideMatrices,
    /// The i64 costs of each chunk's vertices, ascending.
    u_costs: Matrix,
    v_costs: Matrix,
    w_costs: Matrix,
}
payload!(TripleGraph { edges, u_costs, v_costs, w_costs });

#[derive(Serialize, Deserialize)]
pub(crate) struct SearchedTriple {
    /// The triple's best triangle, if it passes the threshold.
    best: Vec<TriangleKey>,
    effort: Effort,
}
impl Value for SearchedTriple {}

#[derive(Default, Serialize, Deserialize)]
struct Effort {
    /// The triples that were tested with a product.
    checked: u64,
    /// The triples that were dropped for their bound.
    pruned: u64,
    /// The most triples that any one call recursed on.
    widest_recursion: u64,
}

impl Task for SearchTriple {
    const NAME: &'static str = "czumaj-lingas";
    type Input = TripleGraph;
    type Output = SearchedTriple;

    fn run(&self, resources: &Resources, graph: TripleGraph) -> Result<SearchedTriple> {
        let mut recursion = Recursion {
            isa: resources.isa(),
            cancellation: resources.cancellation(),
            origin: self.origin,
            edges: graph.edges.as_ref().map(Matrix::view),
            u_costs: graph.u_costs.slice(),
            v_costs: graph.v_costs.slice(),
            w_costs: graph.w_costs.slice(),
            best: TopK::with_spec(self.top_k.clone()),
            effort: Effort::default(),
        };
        let whole = Intervals {
            us: 0..recursion.u_costs.len(),
            vs: 0..recursion.v_costs.len(),
            ws: 0..recursion.w_costs.len(),
        };
        if recursion.holds_a_triangle(&whole) {
            recursion.search(&whole);
        }
        Ok(SearchedTriple { best: recursion.best.into_sorted(), effort: recursion.effort })
    }
}

/// An interval of each of the three chunks.
struct Intervals {
    us: Range<usize>,
    vs: Range<usize>,
    ws: Range<usize>,
}

impl Intervals {
    fn are_single_words(&self) -> bool {
        self.us.len() <= WORD && self.vs.len() <= WORD && self.ws.len() <= WORD
    }

    /// The up to g³ triples of smaller intervals.
    fn split(&self) -> Vec<Self> {
        let cut = |whole: &Range<usize>| spans(whole.clone(), whole.len().div_ceil(BRANCHING).next_multiple_of(WORD));
        let mut triples = Vec::new();
        for us in cut(&self.us) {
            for vs in cut(&self.vs) {
                triples.extend(cut(&self.ws).map(|ws| Self { us: us.clone(), vs: vs.clone(), ws }));
            }
        }
        triples
    }
}

struct Recursion<'a> {
    isa: Isa,
    cancellation: &'a Cancellation,
    origin: TripleOrigin,
    edges: Sides<ArrayView2<'a, u64>>,
    u_costs: &'a [i64],
    v_costs: &'a [i64],
    w_costs: &'a [i64],
    best: TopK<TriangleKey>,
    effort: Effort,
}

impl Recursion<'_> {
    /// Finds the best triangle in intervals that are known to hold one.
    fn search(&mut self, intervals: &Intervals) {
        if self.cancellation.is_cancelled() {
            return;
        }
        if intervals.are_single_words() {
            return self.search_words(intervals);
        }

        let with_bound = |triple: Intervals| (self.key(triple.us.start, triple.vs.start, triple.ws.start), triple);
        let mut triples: Vec<_> = intervals.split().into_iter().map(with_bound).collect();
        triples.sort_unstable_by_key(|(bound, _)| *bound);

        let mut recursions = 0;
        for (bound, triple) in triples {
            if !self.best.could_admit(&bound) {
                self.effort.pruned += 1;
            } else if self.holds_a_triangle(&triple) {
                recursions += 1;
                self.search(&triple);
            }
        }
        self.effort.widest_recursion = self.effort.widest_recursion.max(recursions);
    }

    /// Whether the Boolean product of the sides uv and vw meets the side uw.
    fn holds_a_triangle(&mut self, Intervals { us, vs, ws }: &Intervals) -> bool {
        self.effort.checked += 1;
        let words_of = |interval: &Range<usize>| interval.start / WORD..words(interval.end);
        let uv = self.edges.uv.slice(s![us.clone(), words_of(vs)]);
        let vw = self.edges.vw.slice(s![vs.clone(), words_of(ws)]);
        let uw = self.edges.uw.slice(s![us.clone(), words_of(ws)]);
        boolean::meets(self.isa, uv, vw, uw)
    }

    /// The base case. With one word for each interval, a side's best w is the lowest bit that its ends share.
    fn search_words(&mut self, Intervals { us, vs, ws }: &Intervals) {
        let Sides { uv, uw, vw } = self.edges;
        let v_word = vs.start / WORD;
        let w_word = ws.start / WORD;
        for u in us.clone() {
            for v in bits::ones([uv[(u, v_word)]]).map(|bit| vs.start + bit) {
                let common_neighbours = uw[(u, w_word)] & vw[(v, w_word)];
                if let Some(bit) = bits::ones([common_neighbours]).next() {
                    self.best.offer(self.key(u, v, ws.start + bit));
                }
            }
        }
    }

    /// The key of three vertices, each counted from the start of its chunk.
    fn key(&self, u: usize, v: usize, w: usize) -> TriangleKey {
        let [u_start, v_start, w_start] = self.origin.starts;
        let cost = self.u_costs[u] + self.v_costs[v] + self.w_costs[w];
        TriangleKey::new(cost, [u_start + u, v_start + v, w_start + w], self.origin.orientation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{complete, engine, sorted, undirected};

    #[test]
    fn every_triple_comes_once_and_in_order_of_its_bound() {
        let engine = engine();
        let context = Context::new(&engine, Some(3), 0);
        let chunks = Chunks::new(&context, &complete(&context, 20), REQUIREMENTS);
        let costs: Vec<i64> = (0..20).map(|position| position * position).collect();

        let (bounds, mut triples): (Vec<_>, Vec<_>) = TriplesByBound::new(&chunks, &costs).unzip();

        assert!(bounds.is_sorted());
        triples.sort_unstable();
        assert_eq!(triples, chunks.triples().collect::<Vec<_>>());
    }

    #[test]
    fn the_recursion_reaches_a_triangle_behind_many_cheaper_vertices() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let clique = [70, 150, 280, 299];
        let graph = undirected(&context, 300, |u, v| (clique.contains(&u) && clique.contains(&v)).then_some(0));
        let costs: Vec<i64> = (0..300).collect();

        assert_eq!(best(&context, &graph, &costs).unwrap().map(sorted), Some([70, 150, 280]));
    }
}
