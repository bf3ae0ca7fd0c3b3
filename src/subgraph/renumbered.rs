//! A graph whose vertices are numbered in the order in which a search takes them.

use crate::data::graph::Csr;
use crate::data::{Matrix, Result};
use crate::runtime::Context;
use crate::triangle::Objective;

pub(super) struct Renumbered {
    /// The arcs with their i64 costs, by the new numbers.
    pub arcs: Csr,
    /// The graph's vertex for each new number.
    order: Vec<u32>,
}

impl Renumbered {
    /// The vertices that are not in `order` are left out.
    pub fn new(context: &Context<'_>, objective: Objective<'_>, order: Vec<u32>) -> Result<Self> {
        // Those all get the number after the last, and their arcs are then dropped.
        let left_out = order.len() as u32;
        let mut numbers = vec![left_out; objective.graph.len()];
        (0..).zip(&order).for_each(|(number, &vertex)| numbers[vertex as usize] = number);

        let sign = objective.sign();
        let renumber = |from: u32, to: u32, weight: i64| (numbers[from as usize], numbers[to as usize], sign * weight);
        let mut arcs = objective.graph.rows(context, renumber)?;
        if order.len() < numbers.len() {
            arcs = arcs.band(0..order.len()).filtered(context.memory(), |_, to| to < left_out)?;
        }
        Ok(Self { arcs, order })
    }

    /// The cheapest vertices go first. Among equals, low degrees do, so that a hub is the root of few copies.
    pub fn by_vertex_cost(context: &Context<'_>, objective: Objective<'_>, mut vertices: Vec<u32>) -> Result<Self> {
        let degrees = objective.graph.degrees(context);
        vertices.sort_by_key(|&vertex| (objective.of_vertex(vertex), degrees[vertex as usize]));
        Self::new(context, objective, vertices)
    }

    /// The vertices' i64 costs, by the new numbers.
    pub fn vertex_costs(&self, objective: Objective<'_>) -> Matrix {
        let costs: Vec<i64> = self.order.iter().map(|&vertex| objective.of_vertex(vertex)).collect();
        Matrix::list(costs)
    }

    pub fn original_vertex(&self, number: u32) -> u32 {
        self.order[number as usize]
    }

    pub fn original_vertices(&self, numbers: &[u32]) -> Vec<u32> {
        numbers.iter().map(|&number| self.original_vertex(number)).collect()
    }
}
