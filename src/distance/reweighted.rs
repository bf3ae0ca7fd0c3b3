//! A graph's arcs, with none negative.
//!
//! With potentials p, the arc u → v gets the weight w + p(u) − p(v). Shortest paths stay the same, and their lengths
//! are corrected afterwards.
//!
//! Source: Johnson, "Efficient algorithms for shortest paths in sparse networks".

use super::bellman_ford;
use super::direction::Direction;
use crate::data::graph::{Csr, WeightedGraph};
use crate::data::matrix::Integer;
use crate::data::{Matrix, Result};
use crate::runtime::{Context, payload};

#[derive(Clone)]
pub(crate) struct Reweighted {
    /// With i64 weights.
    pub arcs: Csr,
    /// Absent if no arc was negative.
    pub potentials: Option<Potentials>,
}
payload!(Reweighted { arcs, potentials });

impl Reweighted {
    /// For searches along the arcs. Fails if there is a negative cycle.
    pub fn forward(context: &Context<'_>, graph: &WeightedGraph) -> Result<Self> {
        Self::new(context, graph, bellman_ford::potentials(context, graph)?.as_deref(), Direction::Forward)
    }

    pub(super) fn new(
        context: &Context<'_>,
        graph: &WeightedGraph,
        potentials: Option<&[i64]>,
        direction: Direction,
    ) -> Result<Self> {
        let arcs = direction.arcs(context, graph)?;
        let Some(potentials) = potentials else { return Ok(Self { arcs, potentials: None }) };

        let potentials: Vec<i64> = match direction {
            Direction::Forward => potentials.to_vec(),
            Direction::Backward => potentials.iter().map(|potential| -potential).collect(),
        };
        let weights = arcs.weighted_view::<i64>().weights;
        let reweigh = |from: usize, to: u32, arc: usize| weights[arc] + potentials[from] - potentials[to as usize];
        let arcs = arcs.reweighted(context.memory(), reweigh)?;
        Ok(Self { arcs, potentials: Some(Potentials { values: Matrix::list(potentials) }) })
    }
}

/// They all have one sign.
#[derive(Clone)]
pub(crate) struct Potentials {
    /// I64, by vertex.
    values: Matrix,
}
payload!(Potentials { values });

impl Potentials {
    pub fn values(&self) -> &[i64] {
        self.values.slice()
    }

    /// The most by which reweighting changes a distance.
    pub fn spread(&self) -> u64 {
        self.values().iter().map(|potential| potential.unsigned_abs()).max().unwrap_or(0)
    }

    /// Turns the distances from `source` along reweighted arcs into true ones. By default every vertex is a target.
    pub fn undo<W: Integer>(&self, source: u32, targets: Option<&[u32]>, distances: &mut [W]) {
        let potentials = self.values();
        for (column, distance) in distances.iter_mut().enumerate() {
            let target = targets.map_or(column, |targets| targets[column] as usize);
            if *distance != W::TOP {
                *distance = W::from_i64(distance.to_i64() + potentials[target] - potentials[source as usize]);
            }
        }
    }
}
