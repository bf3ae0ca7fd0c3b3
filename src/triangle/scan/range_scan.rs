//! A graph made ready for the questions that visit every triangle in a range.

use super::costs::{Use, gather_unless_in_bands, with_costs};
use super::partition::Partition;
use crate::data::graph::{BandedCsr, OrientedCsr, WeightedGraph};
use crate::data::{Interval, Result};
use crate::runtime::Context;
use crate::triangle::objective::Objective;

pub(crate) struct RangeScan<'a> {
    pub context: &'a Context<'a>,
    pub graph: &'a WeightedGraph,
    /// Its weights are costs. It has none if there is no range, so that none are sent to a worker.
    pub csr: BandedCsr,
    /// The range, as costs.
    pub costs: Option<Interval>,
    core_size: usize,
}

impl<'a> RangeScan<'a> {
    /// For the triangles that weigh within `range`, or for all with no look at their weights.
    pub fn new(context: &'a Context<'a>, objective: Objective<'a>, range: Option<Interval>) -> Result<Self> {
        let graph = objective.graph;
        gather_unless_in_bands(context, graph)?;
        let csr = match range {
            Some(_) => with_costs(context, objective, Use::Range)?.csr,
            None => graph.banded_csr(context)?.without_weights(),
        };
        let costs = range.map(|range| objective.interval(range));
        Ok(Self { context, graph, csr, costs, core_size: 0 })
    }

    /// The graph as one CSR, for a driver that has gathered it.
    pub fn whole(&self) -> OrientedCsr {
        self.csr.whole().expect("the edges have been gathered")
    }

    /// Leaves out the triangles among the `core_size` vertices of highest degree.
    pub fn outside_core(self, core_size: usize) -> Self {
        Self { core_size, ..self }
    }

    /// The cut for a task that allocates `bytes_per_edge` for each entry of its bands.
    pub(super) fn partition(&self, bytes_per_edge: usize) -> Partition {
        Partition::new(self.context, self.csr.clone(), bytes_per_edge).outside_core(self.core_size)
    }
}
