//! Turns a graph's weights into the costs that tasks minimise: one number on each edge.
//!
//! A maximum becomes a minimum by a change of sign. With vertex weights, an edge costs twice its own weight plus both
//! of its ends', so a triangle costs twice its weight. Doubling keeps integers where the papers' halving does not.

use super::key::Cycle;
use super::score::Score;
use crate::data::graph::WeightedGraph;
use crate::data::matrix::{Integer, with_integer};
use crate::data::{Interval, Matrix, Result};
use crate::runtime::Context;

/// A graph, and whether its lightest or its heaviest triangles are the best.
#[derive(Clone, Copy)]
pub(crate) struct Objective<'a> {
    pub graph: &'a WeightedGraph,
    pub lightest: bool,
}

impl Objective<'_> {
    pub fn sign(self) -> i64 {
        if self.lightest { 1 } else { -1 }
    }

    /// A triangle's cost is its weight times this.
    pub fn factor(self) -> i64 {
        if self.graph.vertex_weights.is_some() { 2 * self.sign() } else { self.sign() }
    }

    /// The costs of the triangles that have these weights.
    pub fn interval(self, weights: Interval) -> Interval {
        let of_lightest = weights.low.saturating_mul(self.factor());
        let of_heaviest = weights.high.saturating_mul(self.factor());
        if self.lightest {
            Interval { low: of_lightest, high: of_heaviest }
        } else {
            Interval { low: of_heaviest, high: of_lightest }
        }
    }

    /// A vertex's weight, or zero if vertices have none.
    pub fn vertex_weight(self, vertex: u32) -> i64 {
        self.graph.vertex_weights.as_ref().map_or(0, |weights| weights[vertex as usize])
    }

    /// A vertex's cost: its weight with the objective's sign.
    pub fn of_vertex(self, vertex: u32) -> i64 {
        self.sign() * self.vertex_weight(vertex)
    }

    /// The cost of each vertex, by its number.
    pub fn vertex_costs(self) -> Vec<i64> {
        (0..self.graph.len() as u32).map(|vertex| self.of_vertex(vertex)).collect()
    }

    /// The first of the triangles whose vertex weights have the best score.
    pub fn best_by_score(self, score: Score, triangles: impl IntoIterator<Item = Cycle>) -> Option<Cycle> {
        let cost = |cycle: &Cycle| score.cost(cycle.map(|vertex| self.vertex_weight(vertex)), self.lightest);
        triangles.into_iter().min_by_key(cost)
    }

    /// The dense form, whose type's largest value is no arc.
    pub fn matrix(self, context: &Context<'_>) -> Result<Matrix> {
        let weights = self.graph.matrix(context)?;
        if self.factor() == 1 {
            return Ok(weights);
        }
        with_integer!(weights.dtype(), W => self.cost_matrix::<W>(context, &weights))
    }

    fn cost_matrix<W: Integer>(self, context: &Context<'_>, weights: &Matrix) -> Result<Matrix> {
        let factor = self.factor();
        let vertex_costs = self.vertex_costs();
        let rows = weights.row_slices::<W>();
        Matrix::from_rows(context.memory(), weights.shape(), |from, costs: &mut [W]| {
            for ((cost, &weight), head_cost) in costs.iter_mut().zip(rows[from]).zip(&vertex_costs) {
                *cost = if weight == W::TOP {
                    W::TOP
                } else {
                    W::from_i64(factor * weight.to_i64() + vertex_costs[from] + head_cost)
                };
            }
        })
    }
}

/// The vertices in order of their costs, cheapest first. Equal ones keep the order of their numbers.
pub(super) fn cheapest_first(costs: &[i64]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..costs.len() as u32).collect();
    order.sort_by_key(|&vertex| costs[vertex as usize]);
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{complete_with_vertex_weights, engine};

    #[test]
    fn the_sides_of_the_heaviest_triangle_cost_minus_twice_its_weight() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let graph = complete_with_vertex_weights(&context, &[1, 20, 300]);
        let objective = Objective { graph: &graph, lightest: false };

        let matrix = objective.matrix(&context).unwrap();
        let costs = matrix.view::<i32>();

        assert_eq!(costs[(0, 1)] + costs[(1, 2)] + costs[(2, 0)], -642);
        assert_eq!(objective.interval(Interval { low: 5, high: i64::MAX }), Interval { low: i64::MIN, high: -10 });
    }
}
