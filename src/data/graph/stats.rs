//! What building a graph merged, set aside or rounded, so that the user can be told.

use serde::{Deserialize, Serialize};

/// Counts of the edges that did not go into a graph as they were given.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct BuildStats {
    /// Edges that were merged into an earlier one with the same ends.
    pub repeats: u64,
    /// Repeats whose weight differed.
    pub unequal: u64,
    /// The ends of the first such repeat.
    pub unequal_example: Option<[u32; 2]>,
    pub loops: u64,
    /// The weight and the vertex of each self-loop below zero.
    pub negative_loops: Vec<(i64, u32)>,
    /// Weights that rounding moved by more than a part in 10⁹.
    pub distorted: u64,
}

impl BuildStats {
    pub fn add_loop(&mut self, vertex: u32, weight: i64) {
        self.loops += 1;
        if weight < 0 {
            self.negative_loops.push((weight, vertex));
        }
    }

    /// For these edges and some later ones together.
    pub fn with(mut self, later: Self) -> Self {
        self.negative_loops.extend(later.negative_loops);
        Self {
            repeats: self.repeats + later.repeats,
            unequal: self.unequal + later.unequal,
            unequal_example: self.unequal_example.or(later.unequal_example),
            loops: self.loops + later.loops,
            negative_loops: self.negative_loops,
            distorted: self.distorted + later.distorted,
        }
    }

    /// Replaces the CSR rows in the examples with their vertices.
    pub fn rows_to_vertices(&mut self, vertex_of: impl Fn(u32) -> u32) {
        if let Some(ends) = &mut self.unequal_example {
            *ends = ends.map(&vertex_of);
        }
        for (_, row) in &mut self.negative_loops {
            *row = vertex_of(*row);
        }
    }
}
