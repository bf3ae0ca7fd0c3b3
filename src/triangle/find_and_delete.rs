//! From finding one triangle to finding one for every pair (i, j): in each triple of small chunks, find a triangle,
//! note it, delete its closing edge, and repeat. Each detection either settles a pair or finishes a triple.
//!
//! Source: Vassilevska Williams and Williams's reduction, as lecture notes on minimum-weight triangles give it.
//! Cost: for m×k by k×n operands, at most mn + mkn / 64³ detections, in O(mkn) time.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, Isa, bits};

use crate::data::matrix::{Integer, with_integer};
use crate::data::parallel::spans;
use crate::data::{Matrix, Resources, Result};
use crate::product::tiling::Shape;
use crate::runtime::{Task, payload};

/// The vertices in a chunk, whose edges from one vertex fill one word.
const CHUNK: usize = 64;
/// Marks a pair that is on no triangle.
const NO_VIA: i32 = -1;

/// What was found for one tile of pairs.
pub(crate) struct Vias {
    /// For each pair (i, j), the k of a triangle on it or −1, as i32.
    pub vias: Matrix,
    pub detections: u64,
}
payload!(Vias { vias, detections });

/// Finds a path i → k → j for each pair of a tile. Every pair starts with a closing edge.
#[derive(Serialize, Deserialize)]
pub(crate) struct FindTriangles;

/// The edges of one tile's paths, as words of bits.
pub(crate) struct BitEdges {
    /// The tile's rows of A.
    pub a: Matrix,
    /// The tile's columns of B, as rows.
    pub b_transposed: Matrix,
}
payload!(BitEdges { a, b_transposed });

impl Task for FindTriangles {
    const NAME: &'static str = "find-triangles";
    type Input = BitEdges;
    type Output = Vias;

    fn run(&self, resources: &Resources, edges: BitEdges) -> Result<Vias> {
        let graph = UnweightedGraph { a: edges.a.row_slices(), b_transposed: edges.b_transposed.row_slices() };
        let shape =
            Shape { rows: edges.a.rows(), depth: CHUNK * edges.a.columns(), columns: edges.b_transposed.rows() };
        Ok(find_and_delete(resources, &graph, shape))
    }
}

/// Finds, for each pair of a tile, a k for which A\[i,k\] + B\[k,j\] + closing\[i,j\] is negative.
#[derive(Serialize, Deserialize)]
pub(crate) struct FindNegativeTriangles;

/// The edges of one tile's triangles. All have contiguous rows of one integer type, whose largest value is no edge.
pub(crate) struct WeightedEdges {
    /// The tile's rows of A.
    pub a: Matrix,
    /// The tile's columns of B, as rows.
    pub b_transposed: Matrix,
    /// The weight of each pair's closing edge.
    pub closing: Matrix,
}
payload!(WeightedEdges { a, b_transposed, closing });

impl Task for FindNegativeTriangles {
    const NAME: &'static str = "find-negative-triangles";
    type Input = WeightedEdges;
    type Output = Vias;

    fn run(&self, resources: &Resources, edges: WeightedEdges) -> Result<Vias> {
        let shape = Shape { rows: edges.a.rows(), depth: edges.a.columns(), columns: edges.b_transposed.rows() };
        Ok(with_integer!(edges.a.dtype(), W => {
            let graph = NegativeGraph::<W> {
                a: edges.a.row_slices(),
                b_transposed: edges.b_transposed.row_slices(),
                closing: edges.closing.row_slices(),
            };
            find_and_delete(resources, &graph, shape)
        }))
    }
}

/// A graph in three parts, I, K and J, whose triangles are paths i → k → j with a closing edge.
trait Tripartite: Sync {
    fn has_closing_edge(&self, i: usize, j: usize) -> bool;

    /// The position in the chunk `ks` of the first k that makes a triangle with the pair.
    fn first_via(&self, i: usize, j: usize, ks: &Range<usize>) -> Option<usize>;
}

struct UnweightedGraph<'a> {
    a: Vec<&'a [u64]>,
    b_transposed: Vec<&'a [u64]>,
}

impl Tripartite for UnweightedGraph<'_> {
    fn has_closing_edge(&self, _: usize, _: usize) -> bool {
        true
    }

    #[inline(always)]
    fn first_via(&self, i: usize, j: usize, ks: &Range<usize>) -> Option<usize> {
        let word = ks.start / CHUNK;
        bits::ones([self.a[i][word] & self.b_transposed[j][word]]).next()
    }
}

/// A weighted graph in which only the negative triangles count.
struct NegativeGraph<'a, W> {
    a: Vec<&'a [W]>,
    b_transposed: Vec<&'a [W]>,
    closing: Vec<&'a [W]>,
}

impl<W: Integer> Tripartite for NegativeGraph<'_, W> {
    fn has_closing_edge(&self, i: usize, j: usize) -> bool {
        self.closing[i][j] != W::TOP
    }

    #[inline(always)]
    fn first_via(&self, i: usize, j: usize, ks: &Range<usize>) -> Option<usize> {
        let closing = self.closing[i][j];
        let is_negative = |(&a, &b): (&W, &W)| (a.max(b) != W::TOP) & (a.plus(b).plus(closing) < W::zeroed());
        let paths = || self.a[i][ks.clone()].iter().zip(&self.b_transposed[j][ks.clone()]);

        // This first pass has no early exit, so it runs in vectors.
        let any_negative = paths().fold(0, |any, path| any | u8::from(is_negative(path)));
        if any_negative == 0 { None } else { paths().position(is_negative) }
    }
}

/// Gives each chunk of I to a thread, which takes it with each chunk of J in turn.
fn find_and_delete(resources: &Resources, graph: &impl Tripartite, shape: Shape) -> Vias {
    let mut vias = Grid::<i32>::zeroed(shape.rows, shape.columns);
    let settle_chunk = |(chunk, vias): (usize, &mut [i32])| -> u64 {
        vias.fill(NO_VIA);
        let first = chunk * CHUNK;
        let is = first..first + vias.len() / shape.columns;
        let chunks_of_j = spans(0..shape.columns, CHUNK).take_while(|_| !resources.cancellation().is_cancelled());
        chunks_of_j.map(|js| settle_pairs(resources.isa(), graph, shape, is.clone(), js, vias)).sum()
    };
    let detections = vias.par_chunks_mut(CHUNK * shape.columns).enumerate().map(settle_chunk).sum();
    Vias { vias: vias.into(), detections }
}

/// Settles the pairs of the chunks `is` and `js`, in `vias`, which has the rows `is`. Returns the number of detections.
fn settle_pairs(
    isa: Isa,
    graph: &impl Tripartite,
    shape: Shape,
    is: Range<usize>,
    js: Range<usize>,
    vias: &mut [i32],
) -> u64 {
    let edges_of = |i: usize| js.clone().rev().fold(0, |word, j| word << 1 | u64::from(graph.has_closing_edge(i, j)));
    let mut closing_edges: Vec<u64> = is.clone().map(edges_of).collect();

    let mut detections = 0;
    for ks in spans(0..shape.depth, CHUNK) {
        // A detection starts where the last one ended: deleting an edge makes no new triangle before it.
        isa.vectorize(
            #[inline(always)]
            || {
                for (row, edges) in closing_edges.iter_mut().enumerate() {
                    for bit in bits::ones([*edges]) {
                        let j = js.start + bit;
                        if let Some(k) = graph.first_via(is.start + row, j, &ks) {
                            vias[row * shape.columns + j] = (ks.start + k) as i32;
                            *edges ^= 1 << bit;
                            detections += 1;
                        }
                    }
                }
            },
        );
        detections += 1; // The one that finds nothing.
    }
    detections
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_gets_its_first_negative_triangle_and_a_missing_edge_makes_none() {
        let graph = NegativeGraph::<i32> {
            a: vec![&[5, i32::MAX, 1, 0]],
            b_transposed: vec![&[0, -9, 1, 0], &[0, 0, 0, 0]],
            closing: vec![&[-3, i32::MAX]],
        };

        let found = find_and_delete(&Resources::for_tests(), &graph, Shape { rows: 1, depth: 4, columns: 2 });

        assert_eq!(found.vias.row_slices::<i32>(), [[2, NO_VIA]]);
        assert_eq!(found.detections, 2);
    }
}
