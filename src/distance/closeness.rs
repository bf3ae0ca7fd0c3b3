//! How many vertices each one reaches, and how far away they are in all.
//!
//! Cost: that of all-pairs shortest paths. Each row is dropped once it is read.

use serde::{Deserialize, Serialize};

use super::apsp::ApspQuery;
use super::rows::RowBatch;
use crate::data::graph::WeightedGraph;
use crate::data::matrix::{Integer, with_integer};
use crate::data::{Method, Resources, Result};
use crate::runtime::{Context, Task};

/// A row is summed in this many interleaved parts. The number is fixed, so that every processor rounds alike.
const PARTS: usize = 16;

/// The sums over one vertex's distances to the others that it reaches, in the graph's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reach {
    pub vertices: u64,
    pub total: i128,
    /// The sum of 1/d over the distances above zero.
    pub harmonic: f64,
}

pub(crate) fn of_each_vertex(context: &Context<'_>, graph: &WeightedGraph, method: Method) -> Result<Vec<Reach>> {
    let query = ApspQuery::of(graph);
    query.rows(context, method)?.summarise(context, &query.row_vertices(), SumDistances)
}

/// Gives the [`Reach`] of each source.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SumDistances;

impl Task for SumDistances {
    const NAME: &'static str = "sum-distances";
    type Input = RowBatch;
    type Output = Vec<Reach>;

    fn run(&self, resources: &Resources, rows: RowBatch) -> Result<Vec<Reach>> {
        Ok(with_integer!(rows.dtype(), W => rows.map(resources, |_, distances: &[W]| {
            resources.isa().vectorize(
                #[inline(always)]
                || sum_row(distances),
            )
        })))
    }
}

#[inline(always)]
fn sum_row<W: Integer>(distances: &[W]) -> Reach {
    // The halves of the distances are added up apart, so that vectors of 64 bits can't overflow.
    let (mut reached, mut high, mut low) = (0u64, 0i64, 0u64);
    for &distance in distances {
        let finite = if distance == W::TOP { 0 } else { distance.to_i64() };
        reached += u64::from(distance != W::TOP);
        high += finite >> u32::BITS;
        low += u64::from(finite as u32);
    }
    let total = (i128::from(high) << u32::BITS) + i128::from(low);
    Reach { vertices: reached - 1, total, harmonic: harmonic_sum(distances) }
}

#[inline(always)]
fn harmonic_sum<W: Integer>(distances: &[W]) -> f64 {
    let mut sums = [0.0; PARTS];
    let mut add = |distances: &[W; PARTS]| {
        for (sum, &distance) in sums.iter_mut().zip(distances) {
            let counts = (distance > W::zeroed()) & (distance != W::TOP);
            *sum += 1.0 / if counts { distance.to_f64() } else { f64::INFINITY };
        }
    };
    let (chunks, rest) = distances.as_chunks();
    for chunk in chunks {
        add(chunk);
    }
    add(&std::array::from_fn(|index| rest.get(index).copied().unwrap_or(W::TOP)));
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_total_may_pass_64_bits_and_leaves_out_what_is_not_reached() {
        let long = 1 << 62;
        let reach = sum_row(&[0, long, -4, i64::MAX, long, 2, long, 0]);
        assert_eq!(reach, Reach { vertices: 6, total: 3 * i128::from(long) - 2, harmonic: 0.5 });
    }
}
