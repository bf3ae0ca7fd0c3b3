//! A graph in the form that a method needs: an oriented CSR, a matrix of bits, or a matrix of weights.
//!
//! The form that the graph is stored in is shared. Any other is built at each call.

use rayon::prelude::*;
use trigon_kernels::bits::{self, words};

use super::away::Away;
use super::banded::BandedCsr;
use super::csr::Csr;
use super::oriented::{Halves, Orientation, OrientedCsr};
use super::weighted::{Edges, WeightedGraph};
use crate::data::matrix::{Bits, Integer, Number, integer_reader, with_integer};
use crate::data::{Matrix, Resources, Result};

/// A thread fills this many entries of a new matrix at a time.
const FILL_CHUNK: usize = 1 << 16;

impl WeightedGraph {
    /// The sparse form, left in its bands if workers hold it.
    pub fn banded_csr(&self, resources: &Resources) -> Result<BandedCsr> {
        match self.away() {
            Some(Away::Bands(csr)) => Ok(csr.clone()),
            _ => self.oriented_csr(resources).map(BandedCsr::from),
        }
    }

    /// The sparse form.
    pub fn oriented_csr(&self, resources: &Resources) -> Result<OrientedCsr> {
        let (bits, weights) = match self.edges() {
            Edges::Sparse(oriented) => return Ok(oriented.clone()),
            Edges::Dense { bits, weights } => (bits, weights.as_ref()),
        };

        let degrees = self.degrees(resources);
        let mut order: Vec<u32> = (0..self.len() as u32).collect();
        order.sort_by_key(|&vertex| -degrees[vertex as usize]);

        let half = |orientation| {
            let csr = self.unweighted_half(resources, bits, &order, orientation)?;
            match weights {
                Some(weights) => self.weigh_half(resources, &csr, weights, &order, orientation),
                None => Ok(csr),
            }
        };
        let down = half(Orientation::Down)?;
        let up = if self.directed { Some(half(Orientation::Up)?) } else { None };
        Ok(OrientedCsr { order: Matrix::list(order), halves: Halves { down, up } })
    }

    /// The arcs of an adjacency matrix that have this orientation when the vertices are ranked by `order`.
    fn unweighted_half(
        &self,
        resources: &Resources,
        adjacency: &Bits,
        order: &[u32],
        orientation: Orientation,
    ) -> Result<Csr> {
        // Ranking transposes, which leaves each arc in its head's row. An arc down belongs in its tail's.
        let reverses_first = self.directed && orientation == Orientation::Down;
        let arcs = if reverses_first { adjacency.transposed(resources.isa()) } else { adjacency.clone() };
        let ranked = arcs.transposed_lower_half(resources.isa(), resources.memory(), order)?;
        Csr::of_bits(resources.memory(), &ranked)
    }

    /// Gives each entry of a half its weight from the dense matrix.
    fn weigh_half(
        &self,
        resources: &Resources,
        half: &Csr,
        weights: &Matrix,
        order: &[u32],
        orientation: Orientation,
    ) -> Result<Csr> {
        let n = self.len();
        let weight_at = integer_reader(Some(weights), self.unweighted());
        let weight_of = |row: usize, target: u32| {
            let [from, to] = orientation.arc(order[row], order[target as usize]);
            weight_at(from as usize * n + to as usize)
        };
        with_integer!(self.dtype, W => {
            half.reweighted(resources.memory(), |row, target, _| W::from_i64(weight_of(row, target)))
        })
    }

    /// The adjacency matrix, in n² bits.
    pub fn bits(&self, resources: &Resources) -> Result<Bits> {
        if let Edges::Dense { bits, .. } = self.edges() {
            return Ok(bits.clone());
        }

        let n = self.len();
        let width = words(n);
        let mut array = resources.memory().allocate::<u64>(n * width)?;
        let rows = &mut *array;
        self.for_each_arc(|from, to, _| bits::set(&mut rows[from as usize * width..], to as usize));
        Ok(Bits::new(Matrix::new(array, (n, width)), n))
    }

    /// What each arc adds, in n² entries of the graph's type, whose largest value means no arc.
    pub fn matrix(&self, resources: &Resources) -> Result<Matrix> {
        if let Edges::Dense { weights: Some(weights), .. } = self.edges() {
            return Ok(weights.clone());
        }
        with_integer!(self.dtype, W => self.build_matrix::<W>(resources))
    }

    fn build_matrix<W: Integer>(&self, resources: &Resources) -> Result<Matrix> {
        let n = self.len();
        let mut array = resources.memory().allocate::<W>(n * n)?;
        let entries = &mut *array;
        entries.par_chunks_mut(FILL_CHUNK).for_each(|chunk| chunk.fill(W::TOP));
        self.for_each_arc(|from, to, weight| entries[from as usize * n + to as usize] = W::from_i64(weight));
        Ok(Matrix::new(array, (n, n)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::graph::testing::{directed_triangle_with_tail, undirected_triangle_with_tail};

    #[test]
    fn a_dense_graph_comes_back_from_its_sparse_form() {
        let resources = Resources::for_tests();
        for mut graph in [undirected_triangle_with_tail(), directed_triangle_with_tail()] {
            let matrix = graph.matrix(&resources).unwrap();
            let bits = graph.bits(&resources).unwrap();
            graph.edges = Edges::Sparse(graph.oriented_csr(&resources).unwrap()).into();

            assert_eq!(graph.matrix(&resources).unwrap().view::<i32>(), matrix.view::<i32>());
            assert_eq!(graph.bits(&resources).unwrap().view(), bits.view());
            assert_eq!(graph.arc_weigher()(2, 3), 8);
        }
    }

    #[test]
    fn vertices_are_ranked_by_falling_degree_and_then_by_number() {
        let oriented = undirected_triangle_with_tail().oriented_csr(&Resources::for_tests()).unwrap();
        assert_eq!(oriented.order(), [2, 0, 1, 3]);
    }
}
