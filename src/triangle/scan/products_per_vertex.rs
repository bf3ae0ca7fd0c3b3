//! For each vertex, the sum over its triangles of the product of their three edges' factors.

use serde::{Deserialize, Serialize};

use super::bands::CsrBands;
use super::partition::{NOTHING_PER_EDGE, Partition};
use crate::data::fixed_sum::{FixedSum, SharedSum};
use crate::data::graph::OrientedCsr;
use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, Task};

/// Each product is added up times this, so that small ones keep their digits. That leaves room for 2⁴² of them.
const MAGNIFICATION: f64 = (1 << 20) as f64;

/// The sum of each vertex, by its number. The graph is undirected, and its weights are F64 factors from 0 to 2.
pub(crate) fn sum(context: &Context<'_>, graph: &OrientedCsr) -> Result<Vec<f64>> {
    let mut by_rank = vec![FixedSum::default(); graph.order().len()];
    let partition = Partition::new(context, graph.clone().into(), NOTHING_PER_EDGE);
    partition.run(context, SumProducts, |_, found| FixedSum::add_packed(&mut by_rank, &found))?;

    let mut sums = vec![0.0; by_rank.len()];
    for (&vertex, sum) in graph.order().iter().zip(by_rank) {
        sums[vertex as usize] = sum.to_f64() / MAGNIFICATION;
    }
    Ok(sums)
}

/// Gives the packed sums of the triangles between two bands at each rank, up to the last u.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct SumProducts;

impl Task for SumProducts {
    const NAME: &'static str = "scan-products-per-vertex";
    type Input = CsrBands;
    type Output = Matrix;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<Matrix> {
        let scan = bands.scan::<f64>(resources.cancellation());
        let sums: Vec<SharedSum> = std::iter::repeat_with(SharedSum::default).take(scan.uv.rows().end).collect();
        scan.sum_per_corner(
            |triangle| {
                let sides = triangle.sides;
                FixedSum::of(
                    MAGNIFICATION * scan.uv.weights[sides.uv] * scan.uw.weights[sides.uw] * scan.vw.weights[sides.vw],
                )
            },
            |rank, sum| sums[rank].add(sum),
        );
        Ok(FixedSum::pack(sums.into_iter().map(SharedSum::into_sum)))
    }
}
