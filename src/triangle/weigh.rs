//! The weights of some triangles, wherever their edges are.

use serde::{Deserialize, Serialize};

use super::key::Cycle;
use crate::data::graph::{Away, BandedCsr, Csr, Halves, Orientation, WeightedGraph, inverse};
use crate::data::{Matrix, Resources, Result};
use crate::load::gather;
use crate::runtime::{Context, Task, Work, payload};

/// The sum of each one's edge and vertex weights.
pub(crate) fn weights_of(context: &Context<'_>, graph: &WeightedGraph, cycles: &[Cycle]) -> Result<Vec<i64>> {
    let mut weights = match graph.away() {
        Some(Away::Bands(csr)) if graph.has_edge_weights() => edge_weights(context, csr, cycles)?,
        Some(_) if !graph.has_edge_weights() => vec![3 * graph.unweighted(); cycles.len()],
        _ => {
            gather(context, graph)?;
            let weigh = graph.cycle_weigher();
            return Ok(cycles.iter().map(|cycle| weigh(cycle)).collect());
        }
    };
    if let Some(of_vertices) = &graph.vertex_weights {
        for (weight, cycle) in weights.iter_mut().zip(cycles) {
            *weight += cycle.iter().map(|&vertex| of_vertices[vertex as usize]).sum::<i64>();
        }
    }
    Ok(weights)
}

fn edge_weights(context: &Context<'_>, csr: &BandedCsr, cycles: &[Cycle]) -> Result<Vec<i64>> {
    let rank_of = inverse(csr.order());
    // For each band, its arcs and the cycle that each is in.
    let mut asked = vec![(Vec::new(), Vec::new()); csr.bands.len()];
    for (index, cycle) in cycles.iter().enumerate() {
        let [a, b, c] = cycle.map(|vertex| rank_of[vertex as usize]);
        for arc @ [from, to] in [[a, b], [b, c], [c, a]] {
            let (arcs, owners) = &mut asked[csr.band_of(from.max(to) as usize)];
            arcs.push(arc);
            owners.push(index);
        }
    }
    let tasks = csr.bands.iter().zip(asked).filter(|(_, (arcs, _))| !arcs.is_empty()).map(|(band, (arcs, owners))| {
        let input = ArcsInBand { halves: band.halves.clone(), arcs: Matrix::of_records(arcs) };
        (owners, Work::new(WeighArcs { first_rank: band.ranks.start }, input, 0))
    });
    let mut weights = vec![0; cycles.len()];
    context.run(tasks, |owners, found| {
        owners.into_iter().zip(found).for_each(|(owner, weight)| weights[owner] += weight);
        Ok(())
    })?;
    Ok(weights)
}

/// Looks up some arcs of one band, each given by the ranks of its tail and its head.
#[derive(Serialize, Deserialize)]
pub(crate) struct WeighArcs {
    first_rank: usize,
}

pub(crate) struct ArcsInBand {
    halves: Halves<Csr>,
    /// U32.
    arcs: Matrix,
}
payload!(ArcsInBand { halves, arcs });

impl Task for WeighArcs {
    const NAME: &'static str = "weigh-arcs";
    type Input = ArcsInBand;
    type Output = Vec<i64>;

    fn run(&self, _: &Resources, ArcsInBand { halves, arcs }: ArcsInBand) -> Result<Vec<i64>> {
        let weigh = |&[from, to]: &[u32; 2]| {
            let half = halves.get(if from > to { Orientation::Down } else { Orientation::Up });
            let entry = half.view_from::<i32>(self.first_rank).find(from.max(to) as usize, from.min(to));
            half.weigher(0)(entry.expect("a triangle's arcs exist"))
        };
        Ok(arcs.records().iter().map(weigh).collect())
    }
}
