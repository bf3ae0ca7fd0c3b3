//! The best triangles by a score of their vertex weights other than the sum.
//!
//! No score falls when a weight rises, so the best weight in the row of v bounds every triangle on a side uv.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bands::{BandPair, CsrBands, Marks};
use super::costs::map_rows;
use super::partition::{NOTHING_PER_EDGE, Partition};
use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, SharedTopK, Step, Task, TopK, TopKSpec, Work, payload};
use crate::triangle::key::{Cycle, TriangleKey};
use crate::triangle::objective::Objective;
use crate::triangle::score::{Score, ScoreCost};

type ScoreKey = TriangleKey<ScoreCost>;

/// The best `k`, best first.
pub(crate) fn search(context: &Context<'_>, objective: Objective<'_>, score: Score, k: usize) -> Result<Vec<Cycle>> {
    let csr = objective.graph.oriented_csr(context)?;
    let partition = Partition::new(context, csr.clone().into(), NOTHING_PER_EDGE);
    let order = csr.order();
    let sign = objective.sign();
    let weights: Vec<i64> = order.iter().map(|&vertex| objective.vertex_weight(vertex)).collect();
    let best_weights = csr.halves.try_map(|half| {
        let targets = half.view().targets;
        Ok(map_rows(half, |entries| {
            let min_cost = targets[entries].iter().map(|&rank| sign * weights[rank as usize]).min();
            sign * min_cost.unwrap_or(0)
        }))
    })?;
    let weights = Matrix::list(weights);

    let step = |best: &mut TopK<ScoreKey>, pair: &BandPair| {
        let (path_half, _) = best_weights.sides(pair.orientation);
        let bands = partition.bands(pair);
        let memory = bands.scan_memory();
        let task = ScanScores { score, lightest: objective.lightest, top_k: best.spec() };
        let input = WeightedBands { bands, weights: weights.clone(), best_w_weights: path_half.part(pair.vs.clone()) };
        Step::Run(Work::new(task, input, memory))
    };
    let mut best = TopK::new(k);
    context.search(&mut best, partition.pairs(), step, |best, _, found| {
        best.offer_all(found);
        Ok(())
    })?;
    Ok(best.into_sorted().iter().map(|key| key.cycle_in(order)).collect())
}

/// Finds the triangles with the best scores between two bands.
#[derive(Serialize, Deserialize)]
pub(crate) struct ScanScores {
    score: Score,
    lightest: bool,
    top_k: TopKSpec<ScoreKey>,
}

pub(crate) struct WeightedBands {
    bands: CsrBands,
    /// I64: the weight of every vertex, by rank.
    weights: Matrix,
    /// I64: the best weight of a neighbour in each row of the band of v.
    best_w_weights: Matrix,
}
payload!(WeightedBands { bands, weights, best_w_weights });

impl Task for ScanScores {
    const NAME: &'static str = "scan-scores";
    type Input = WeightedBands;
    type Output = Vec<ScoreKey>;

    fn run(&self, resources: &Resources, input: WeightedBands) -> Result<Vec<ScoreKey>> {
        let scan = input.bands.scan::<i32>(resources.cancellation());
        let weights: &[i64] = input.weights.slice();
        let best_w_weights: &[i64] = input.best_w_weights.slice();
        let key = |[u, v, w]: [usize; 3], w_weight: i64| {
            let cost = self.score.cost([weights[u], weights[v], w_weight], self.lightest);
            TriangleKey::new(cost, [u, v, w], scan.orientation)
        };

        let best = SharedTopK::new(&self.top_k);
        let scan_rows = |_: &mut (), marks: &mut Marks, us: Range<usize>| {
            let mut best = best.handle();
            for u in us {
                for uv in scan.sides_uv(u) {
                    let v = scan.uv.targets[uv] as usize;
                    if scan.vw.span(v).is_empty() {
                        continue;
                    }
                    let bound = key([u, v, 0], best_w_weights[v - scan.first_v]);
                    if !best.could_admit(&bound) {
                        continue;
                    }
                    scan.for_each_on_side(marks, u, uv, |triangle| {
                        let [_, _, w] = triangle.corners;
                        best.offer(key(triangle.corners, weights[w]));
                    });
                }
            }
        };
        scan.in_parallel(|| (), scan_rows);
        Ok(best.into_sorted())
    }
}
