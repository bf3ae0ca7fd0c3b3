//! A graph in the form that one question needed, and which other questions that form can serve.

use std::sync::Arc;

use super::account::Account;
use super::weighing::{Weighing, WeightGrid, sums_vertices};
use crate::data::graph::{BuildStats, Edges, OrientedCsr, WeightedGraph};
use crate::data::{Matrix, Resources, Result};
use crate::io::{Needs, Request};

/// A graph, and how its input was understood.
#[derive(Clone)]
pub(crate) struct Loaded {
    pub graph: Arc<WeightedGraph>,
    pub account: Account,
    pub stats: BuildStats,
    /// What it was built for.
    pub(super) needs: Needs,
    pub(super) weighing: Weighing,
}

impl Loaded {
    /// The graph that `request` would build from the input, if it differs from this one in its integer type at most.
    pub(super) fn adapted(&self, resources: &Resources, request: &Request<'_>, file: &str) -> Result<Option<Self>> {
        let needs = request.needs;
        if needs.values != self.needs.values {
            return Ok(None);
        }
        if needs.sums.is_none() {
            return Ok(Some(self.clone()));
        }
        if !self.has_the_weights_for(request) {
            return Ok(None);
        }

        let grid = self.weighing.grid(needs.sums, file)?;
        let can_be_retyped = grid.dtype == self.graph.dtype || self.graph.away().is_none();
        if grid.scale != self.graph.scale || !can_be_retyped {
            return Ok(None);
        }
        self.weighing.check_summed_repeats(resources, &self.graph, grid, file)?;
        Ok(Some(Self { graph: self.on_grid(resources, grid)?, needs, ..self.clone() }))
    }

    fn has_the_weights_for(&self, request: &Request<'_>) -> bool {
        let keeps_the_same_repeats = self.stats.unequal == 0
            || request.options.duplicates.is_some()
            || request.needs.prefers == self.needs.prefers;
        let weighs_the_same_parts = match (sums_vertices(self.needs.sums), sums_vertices(request.needs.sums)) {
            (true, false) => !self.weighing.weighs_vertices,
            (false, true) => false, // The input may hold vertex weights that were left out.
            _ => true,
        };
        self.needs.sums.is_some() && keeps_the_same_repeats && weighs_the_same_parts
    }

    fn on_grid(&self, resources: &Resources, WeightGrid { dtype, .. }: WeightGrid) -> Result<Arc<WeightedGraph>> {
        let graph = &self.graph;
        if dtype == graph.dtype {
            return Ok(graph.clone());
        }
        let retype = |weights: &Option<Matrix>| {
            weights.as_ref().map(|weights| weights.retyped(resources.memory(), dtype)).transpose()
        };
        let edges = match graph.edges() {
            Edges::Dense { bits, weights } => Edges::Dense { bits: bits.clone(), weights: retype(weights)? },
            Edges::Sparse(oriented) => {
                let halves = oriented.halves.try_map(|csr| {
                    let mut csr = csr.clone();
                    csr.weights = retype(&csr.weights)?;
                    Ok(csr)
                })?;
                Edges::Sparse(OrientedCsr { halves, ..oriented.clone() })
            }
        };
        let names = graph.names.clone();
        let vertex_weights = graph.vertex_weights.clone();
        let negative_loops = graph.negative_loops.clone();
        Ok(Arc::new(WeightedGraph { names, edges: edges.into(), dtype, vertex_weights, negative_loops, ..**graph }))
    }
}
