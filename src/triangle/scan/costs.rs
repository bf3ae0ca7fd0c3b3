//! Puts costs in place of a sparse graph's weights, band by band, wherever each band is.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::data::graph::{Away, Band, BandedCsr, Csr, Halves, WeightedGraph};
use crate::data::matrix::{Integer, Number, with_integer};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::gather;
use crate::runtime::{Context, Kept, Task, Work, payload};
use crate::triangle::objective::Objective;

/// The least cost in a row that has no entries.
pub(super) const EMPTY_ROW: i64 = i64::MAX;
/// Rows are short, so a thread takes at least this many.
const MIN_ROWS_PER_THREAD: usize = 1024;
/// How many costs are sampled, if the graph has them.
const MIN_SAMPLE_SIZE: usize = 1 << 10;
const MAX_SAMPLE_SIZE: usize = 1 << 15;
/// A small graph is sampled too, since sorting all its costs would take longer than a search.
const MIN_SAMPLE_STRIDE: usize = 16;

/// A graph whose weights are costs, of 32 or 64 bits.
pub(super) struct Costed {
    pub csr: BandedCsr,
    /// I64, for each band: the least cost in each row. Only a search has these.
    pub min_costs: Vec<Halves<Matrix>>,
    /// The costs of evenly spaced edges. Only a search has these.
    pub sample: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Search,
    Range,
}

pub(super) fn with_costs(context: &Context<'_>, objective: Objective<'_>, intent: Use) -> Result<Costed> {
    let graph = objective.graph;
    gather_unless_in_bands(context, graph)?;
    let mut csr = graph.banded_csr(context)?;
    let by_rank = |_| Matrix::list(csr.order().iter().map(|&vertex| objective.of_vertex(vertex)).collect::<Vec<_>>());
    let vertex_costs = graph.vertex_weights.as_ref().map(by_rank);

    let sample_stride = (intent == Use::Search).then(|| sample_stride(csr.entries()));
    let task_for = |band: &Band| {
        let task = CostBand {
            first_rank: band.ranks.start,
            factor: objective.factor(),
            unweighted: graph.unweighted(),
            dtype: if graph.dtype == Dtype::I64 { Dtype::I64 } else { Dtype::I32 },
            sample_stride,
        };
        (task, WeighedBand { halves: band.halves.clone(), vertex_costs: vertex_costs.clone() })
    };
    let found = if csr.whole().is_some() {
        let (task, input) = task_for(&csr.bands[0]);
        vec![task.run(context, input)?]
    } else {
        context.run_all(csr.bands.iter().map(task_for).map(|(task, input)| {
            let memory = input.halves.iter().map(|(_, half)| half.entries() * task.dtype.size()).sum();
            Work::new(task, input, memory)
        }))?
    };

    let mut sample = Vec::new();
    for (band, found) in csr.bands.iter_mut().zip(&found) {
        for (half, found) in found.iter() {
            let weights = &mut band.halves.get_mut(half).weights;
            *weights = found.costs.0.clone().or(weights.take());
            sample.extend(&found.sample);
        }
    }
    let min_costs = found.iter().map(|halves| halves.map(|half| half.min_costs.0.clone())).collect();
    Ok(Costed { csr, min_costs, sample })
}

pub(super) fn gather_unless_in_bands(context: &Context<'_>, graph: &WeightedGraph) -> Result<()> {
    if matches!(graph.away(), Some(Away::Bands(_))) { Ok(()) } else { gather(context, graph) }
}

fn sample_stride(edge_count: usize) -> usize {
    (edge_count / MAX_SAMPLE_SIZE + 1).max(MIN_SAMPLE_STRIDE.min(edge_count / MIN_SAMPLE_SIZE))
}

/// Works out the costs of one band.
#[derive(Serialize, Deserialize)]
pub(crate) struct CostBand {
    first_rank: usize,
    factor: i64,
    /// What an edge weighs if the band has no weights.
    unweighted: i64,
    /// Of the costs.
    dtype: Dtype,
    /// Present for a search.
    sample_stride: Option<usize>,
}

pub(crate) struct WeighedBand {
    halves: Halves<Csr>,
    /// I64, for every rank.
    vertex_costs: Option<Matrix>,
}
payload!(WeighedBand { halves, vertex_costs });

pub(crate) struct HalfCosts {
    /// Absent if the weights are the costs.
    costs: Kept<Option<Matrix>>,
    min_costs: Kept<Matrix>,
    sample: Vec<i64>,
}
payload!(HalfCosts { costs, min_costs, sample });

impl Task for CostBand {
    const NAME: &'static str = "cost-band";
    type Input = WeighedBand;
    type Output = Halves<HalfCosts>;

    fn run(
        &self,
        resources: &Resources,
        WeighedBand { halves, vertex_costs }: WeighedBand,
    ) -> Result<Halves<HalfCosts>> {
        let vertex_costs = vertex_costs.as_ref().map(Matrix::slice);
        halves.try_map(|half| {
            let has_wide_weights = half.weights.as_ref().is_some_and(|weights| weights.dtype() != Dtype::I16);
            let costed = match self.dtype {
                _ if has_wide_weights && self.factor == 1 => None,
                Dtype::I64 => Some(self.costed::<i64>(resources, half, vertex_costs)?),
                _ => Some(self.costed::<i32>(resources, half, vertex_costs)?),
            };
            let half = costed.as_ref().unwrap_or(half);
            let (min_costs, sample) = match self.sample_stride {
                Some(stride) => {
                    (min_cost_per_row(half), (0..half.entries()).step_by(stride).map(half.weigher(0)).collect())
                }
                None => (Matrix::list(Vec::<i64>::new()), Vec::new()),
            };
            Ok(HalfCosts { costs: Kept(costed.and_then(|costed| costed.weights)), min_costs: Kept(min_costs), sample })
        })
    }
}

impl CostBand {
    fn costed<C: Integer>(&self, resources: &Resources, half: &Csr, vertex_costs: Option<&[i64]>) -> Result<Csr> {
        let (factor, memory) = (self.factor, resources.memory());
        if let (Some(weights), None) = (&half.weights, vertex_costs) {
            return with_integer!(weights.dtype(), W => {
                let weights = weights.slice::<W>();
                half.reweighted(memory, |_, _, entry| C::from_i64(factor * weights[entry].to_i64()))
            });
        }
        let edge_weight = half.weigher(self.unweighted);
        let of_rank = |rank: usize| vertex_costs.map_or(0, |costs| costs[rank]);
        half.reweighted(memory, |row, target, entry| {
            C::from_i64(factor * edge_weight(entry) + of_rank(self.first_rank + row) + of_rank(target as usize))
        })
    }
}

fn min_cost_per_row(half: &Csr) -> Matrix {
    let costs = half.weights.as_ref().expect("the rows have costs");
    with_integer!(costs.dtype(), C => {
        let costs = costs.slice::<C>();
        map_rows(half, |entries| costs[entries].iter().min().map_or(EMPTY_ROW, |cost| cost.to_i64()))
    })
}

/// A list with a value for each row, from the positions of the row's entries.
pub(super) fn map_rows(half: &Csr, value: impl Fn(Range<usize>) -> i64 + Sync) -> Matrix {
    let half = half.view();
    let rows = half.rows().into_par_iter().with_min_len(MIN_ROWS_PER_THREAD);
    Matrix::list(rows.map(|row| value(half.span(row))).collect::<Vec<_>>())
}
