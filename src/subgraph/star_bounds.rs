//! A graph made ready for a search for the cheapest sets of k vertices.
//!
//! A vertex's *star bound* for r is the least that r of its edges, or fewer, can cost. Vertices are numbered in order
//! of their star bound for k − 1. An edge is in the stars of both its ends, so a set costs at least half of its
//! members'.

use rayon::prelude::*;

use super::branch_and_bound::{self, Criteria, Occurrence, Root, Roots, roots};
use super::leaves;
use super::renumbered::Renumbered;
use crate::data::graph::{Csr, CsrView};
use crate::data::{Matrix, Result};
use crate::runtime::{Context, Task, Work, payload};
use crate::triangle::Objective;

/// About what a task holds for each vertex, at each depth of its search.
const TASK_BYTES_PER_CANDIDATE: usize = 32;

pub(super) struct StarGraph {
    pub graph: Renumbered,
    star_bounds: Matrix,
    /// The last column of those.
    root_costs: Vec<i64>,
}

pub(crate) struct SetInput {
    /// With i64 costs.
    pub arcs: Csr,
    /// For each vertex, a row of k bounds. The last column ascends.
    pub star_bounds: Matrix,
    pub roots: Roots,
}
payload!(SetInput { arcs, star_bounds, roots });

impl StarGraph {
    /// For the best `top` sets of `size` vertices. `edges` has the graph's weights.
    pub fn new(
        context: &Context<'_>,
        objective: Objective<'_>,
        edges: CsrView<'_, i64>,
        size: usize,
        top: usize,
    ) -> Result<Self> {
        let unsorted_bounds = Matrix::from_rows(context.memory(), (edges.rows().len(), size), |vertex, row| {
            fill_star_bounds(edges.arcs(vertex).map(|(_, weight)| objective.sign() * weight), row);
        })?;
        let bounds_of = unsorted_bounds.row_slices::<i64>();
        let full_star_bound = |&vertex: &u32| bounds_of[vertex as usize][size - 1];

        let mut order = leaves::needed_vertices(context, objective, [size, top], |_, weight| objective.sign() * weight);
        order.par_sort_by_key(full_star_bound);
        let root_costs: Vec<i64> = order.iter().map(full_star_bound).collect();
        let graph = Renumbered::new(context, objective, order)?;
        let star_bounds = Matrix::from_rows(context.memory(), (root_costs.len(), size), |number, row: &mut [i64]| {
            row.copy_from_slice(bounds_of[graph.original_vertex(number as u32) as usize]);
        })?;
        Ok(Self { graph, star_bounds, root_costs })
    }

    /// The best `top` sets of a size up to k, by tasks that each find those with some first vertices.
    pub fn search<T: Task<Input = SetInput, Output = Vec<Occurrence>>>(
        &self,
        context: &Context<'_>,
        [size, top]: [usize; 2],
        task: impl Fn(Criteria) -> T,
    ) -> Result<Vec<Occurrence>> {
        let lower_bound = |root: Root| size as i64 * root.cost / 2;
        let make_work = |criteria, roots| {
            let input = SetInput { arcs: self.graph.arcs.clone(), star_bounds: self.star_bounds.clone(), roots };
            Work::new(task(criteria), input, TASK_BYTES_PER_CANDIDATE * self.root_costs.len() * size)
        };
        let roots = roots::of_vertices(&self.root_costs);
        branch_and_bound::search(context, roots, Criteria::cheapest(top), lower_bound, make_work)
    }
}

/// Sets each `bounds[r]` to the star bound for r of a vertex whose edges have these costs.
fn fill_star_bounds(edge_costs: impl Iterator<Item = i64>, bounds: &mut [i64]) {
    let mut negative_costs: Vec<i64> = edge_costs.filter(|&cost| cost < 0).collect();
    negative_costs.sort_unstable();

    let mut sum = 0;
    for (edges, bound) in bounds.iter_mut().enumerate() {
        *bound = sum;
        sum += negative_costs.get(edges).unwrap_or(&0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_bound_takes_the_cheapest_edges_and_leaves_out_those_that_cost_something() {
        let mut bounds = [0; 5];
        fill_star_bounds([3, -2, 8, -5].into_iter(), &mut bounds);
        assert_eq!(bounds, [0, -5, -7, -7, -7]);
    }
}
