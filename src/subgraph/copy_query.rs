//! What every method needs to know of a question about the copies of a pattern.

use super::pattern::PatternGraph;
use crate::data::graph::WeightedGraph;
use crate::runtime::Context;
use crate::triangle::Objective;

/// A pattern to look for in an undirected graph. A *copy* is the graph's vertex for each of the pattern's, in order.
#[derive(Clone, Copy)]
pub(crate) struct CopyQuery<'a> {
    pub context: &'a Context<'a>,
    pub objective: Objective<'a>,
    pub pattern: &'a PatternGraph,
    /// Whether a copy may have no other edges among its vertices.
    pub induced: bool,
}

impl<'a> CopyQuery<'a> {
    pub fn graph(self) -> &'a WeightedGraph {
        self.objective.graph
    }

    pub fn every_vertex(self) -> Vec<u32> {
        (0..self.graph().len() as u32).collect()
    }

    pub fn vertex_weight(self, vertex: u32) -> i64 {
        self.graph().vertex_weights.as_ref().map_or(0, |weights| weights[vertex as usize])
    }

    /// A function from a copy to its weight.
    pub fn weigher(self) -> impl Fn(&[u32]) -> i64 + 'a {
        let edge_weight = self.graph().arc_weigher();
        move |copy| {
            let of_vertices: i64 = copy.iter().map(|&vertex| self.vertex_weight(vertex)).sum();
            let of_edges: i64 = self.pattern.edges().map(|(a, b)| edge_weight(copy[a], copy[b])).sum();
            of_vertices + of_edges
        }
    }
}
