//! A graph with exact weights, and the questions about it that don't depend on how its edges are stored.

use std::ops::Range;

use ethnum::I256;
use rayon::prelude::*;
use trigon_kernels::bits;

use super::away::{Away, AwayEdges};
use super::names::Names;
use super::oriented::OrientedCsr;
use super::permutation::inverse;
use crate::data::matrix::{Bits, Number, integer_reader, with_integer};
use crate::data::weight::{Decimal, Rounding, Scale};
use crate::data::{Dtype, Matrix, Resources, Solution, Weight};

/// A simple graph with exact weights. Vertices are numbered in the order of an output matrix's rows.
pub(crate) struct WeightedGraph {
    pub names: Names,
    pub directed: bool,
    pub edges: EdgeStore,
    pub edge_count: u64,
    /// What one unit of any weight here is worth.
    pub scale: Scale,
    /// An integer type in which no sum that the question needs can overflow.
    pub dtype: Dtype,
    pub vertex_weights: Option<Vec<i64>>,
    /// Whether edges add to a solution's weight. If they do and the file gave no weights, each weighs 1.
    pub weighs_edges: bool,
    /// The weight and the vertex of each self-loop below zero. No other trace of a loop is kept.
    pub negative_loops: Vec<(i64, u32)>,
}

#[allow(clippy::large_enum_variant)] // A job has one.
pub(crate) enum EdgeStore {
    Here(Edges),
    /// Only a few questions get such a graph, and their drivers gather its edges before they read any.
    Away(AwayEdges<Edges>),
}

impl From<Edges> for EdgeStore {
    fn from(edges: Edges) -> Self {
        Self::Here(edges)
    }
}

/// A graph's edges, in the form in which they came.
#[allow(clippy::large_enum_variant)] // A job has one.
pub(crate) enum Edges {
    Sparse(OrientedCsr),
    Dense {
        /// The adjacency matrix.
        bits: Bits,
        /// The type's largest value means no edge, as on the diagonal.
        weights: Option<Matrix>,
    },
}

impl WeightedGraph {
    /// A graph on the vertices 0, 1, … with the weights in a square matrix, for a reduction to ask about.
    pub fn of_matrix(resources: &Resources, weights: Matrix, directed: bool) -> Self {
        let bits = Self::bits_of(resources, &weights);
        let arc_count = bits.count_ones(resources.isa());
        Self {
            names: Names::from_zero(weights.rows()),
            directed,
            edge_count: if directed { arc_count } else { arc_count / 2 },
            scale: Scale::WHOLE,
            dtype: weights.dtype(),
            edges: Edges::Dense { bits, weights: Some(weights) }.into(),
            vertex_weights: None,
            weighs_edges: true,
            negative_loops: Vec::new(),
        }
    }

    /// Where a matrix of weights has edges.
    pub fn bits_of(resources: &Resources, weights: &Matrix) -> Bits {
        let words = with_integer!(weights.dtype(), W => {
            bits::pack(resources.isa(), weights.view::<W>(), |weight| weight != W::TOP)
        });
        Bits::new(words, weights.columns())
    }

    pub fn edges(&self) -> &Edges {
        match &self.edges {
            EdgeStore::Here(edges) => edges,
            EdgeStore::Away(away) => away.gathered.get().expect("a driver gathers the edges before it reads them"),
        }
    }

    /// Where the edges are, unless they are here or have been gathered.
    pub fn away(&self) -> Option<&Away> {
        match &self.edges {
            EdgeStore::Away(away) if away.gathered.get().is_none() => Some(&away.form),
            _ => None,
        }
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The share of possible edges that exist.
    pub fn density(&self) -> f64 {
        let n = self.len() as f64;
        let ordered_pairs = n * (n - 1.0);
        let possible = if self.directed { ordered_pairs } else { ordered_pairs / 2.0 };
        self.edge_count as f64 / possible.max(1.0)
    }

    /// n², for the sizes of dense methods.
    pub fn cells(&self) -> u128 {
        (self.len() as u128).pow(2)
    }

    /// What an edge adds to a solution if the graph stores no edge weights.
    pub fn unweighted(&self) -> i64 {
        if self.weighs_edges { self.scale.units_of(Decimal::ONE, Rounding::Nearest) } else { 0 }
    }

    pub fn weighs_only_vertices(&self) -> bool {
        !self.weighs_edges
    }

    /// Whether the graph stores a weight for each edge.
    pub fn has_edge_weights(&self) -> bool {
        if let EdgeStore::Away(away) = &self.edges {
            return away.is_weighted;
        }
        match self.edges() {
            Edges::Sparse(oriented) => oriented.halves.down.weights.is_some(),
            Edges::Dense { weights, .. } => weights.is_some(),
        }
    }

    /// The least and the greatest that an edge adds, if there is an edge.
    pub fn edge_weight_range(&self, resources: &Resources) -> Option<(i64, i64)> {
        if !self.has_edge_weights() {
            let weight = self.unweighted();
            return (self.edge_count > 0).then_some((weight, weight));
        }

        if let EdgeStore::Away(away) = &self.edges {
            return away.weight_range;
        }

        let range_of = |weights: &Option<Matrix>| weights.as_ref()?.integer_range(resources.isa());
        match self.edges() {
            Edges::Sparse(oriented) => {
                let ranges = oriented.halves.iter().filter_map(|(_, csr)| range_of(&csr.weights));
                ranges.reduce(|(min, max), (other_min, other_max)| (min.min(other_min), max.max(other_max)))
            }
            Edges::Dense { weights, .. } => range_of(weights),
        }
    }

    /// So many of this graph's units, as an answer gives them.
    pub fn weight(&self, units: impl Into<I256>) -> Weight {
        Weight::new(units, self.scale)
    }

    /// These vertices by name, as an answer gives them.
    pub fn solution(&self, vertices: &[u32], weight: Weight) -> Solution {
        let vertices = vertices.iter().map(|&vertex| self.names.get(vertex).into_owned()).collect();
        Solution { vertices, weight }
    }

    /// How many edges touch each vertex. In a directed graph, arcs in and out both count.
    pub fn degrees(&self, resources: &Resources) -> Vec<i64> {
        let mut degrees = vec![0; self.len()];
        match self.edges() {
            Edges::Sparse(oriented) => oriented.for_each_entry(|[from, to], _, _| {
                degrees[from as usize] += 1;
                degrees[to as usize] += 1;
            }),
            Edges::Dense { bits, .. } => {
                add_row_counts(&mut degrees, bits);
                if self.directed {
                    add_row_counts(&mut degrees, &bits.transposed(resources.isa()));
                }
            }
        }
        degrees
    }

    /// Calls `visit` with each arc's tail, its head and what it adds. An undirected edge comes both ways.
    pub fn for_each_arc(&self, visit: impl FnMut(u32, u32, i64)) {
        self.for_each_arc_in(0..self.len(), visit);
    }

    /// As [`Self::for_each_arc`], for the edges that are stored in these rows of the CSR or the matrix.
    pub(super) fn for_each_arc_in(&self, rows: Range<usize>, mut visit: impl FnMut(u32, u32, i64)) {
        match self.edges() {
            Edges::Sparse(oriented) => {
                let weight_at = oriented.weigher(self.unweighted());
                oriented.for_each_entry_in(rows, |[from, to], orientation, entry| {
                    let weight = weight_at(orientation, entry);
                    visit(from, to, weight);
                    if !self.directed {
                        visit(to, from, weight);
                    }
                });
            }
            Edges::Dense { bits, weights } => {
                let n = self.len();
                let weight_at = integer_reader(weights.as_ref(), self.unweighted());
                let band = bits.window(rows.clone(), 0..n);
                for (from, row) in rows.zip(band.row_slices()) {
                    let heads = bits::ones(row.iter().copied());
                    heads.for_each(|to| visit(from as u32, to as u32, weight_at(from * n + to)));
                }
            }
        }
    }

    /// A function from the tail and the head of an arc that exists to what it adds.
    pub fn arc_weigher(&self) -> Box<dyn Fn(u32, u32) -> i64 + Sync + '_> {
        let unweighted = self.unweighted();
        if !self.has_edge_weights() {
            return Box::new(move |_, _| unweighted);
        }

        match self.edges() {
            Edges::Sparse(oriented) => {
                let rank_of = inverse(oriented.order());
                let weight_at = oriented.weigher(unweighted);
                Box::new(move |from, to| {
                    let ranks = [rank_of[from as usize], rank_of[to as usize]];
                    let (orientation, entry) = oriented.find(ranks).expect("the arc exists");
                    weight_at(orientation, entry)
                })
            }
            Edges::Dense { weights, .. } => {
                let n = self.len();
                let weight_at = integer_reader(weights.as_ref(), unweighted);
                Box::new(move |from, to| weight_at(from as usize * n + to as usize))
            }
        }
    }
}

/// Adds the number of ones in each row to that row's count.
fn add_row_counts(counts: &mut [i64], matrix: &Bits) {
    counts.par_iter_mut().zip(matrix.row_slices()).for_each(|(count, row)| {
        *count += bits::count_common(row, row) as i64;
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::graph::testing::{directed_triangle_with_tail, undirected_triangle_with_tail};

    #[test]
    fn an_undirected_edge_counts_once_and_opposite_arcs_twice() {
        let resources = Resources::for_tests();
        let undirected = undirected_triangle_with_tail();
        let directed = directed_triangle_with_tail();

        assert_eq!(undirected.edge_count, 4);
        assert_eq!(undirected.degrees(&resources), [2, 2, 3, 1]);
        assert_eq!(directed.edge_count, 5);
        assert_eq!(directed.degrees(&resources), [2, 2, 4, 2]);
    }

    #[test]
    fn the_range_of_weights_leaves_out_missing_edges() {
        assert_eq!(directed_triangle_with_tail().edge_weight_range(&Resources::for_tests()), Some((-6, 9)));
    }
}
