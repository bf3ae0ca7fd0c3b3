//! The Pareto front: the points that no other dominates. A point *dominates* another if it is at least as large in
//! every coordinate, and is not the same point.
//!
//! A few promising points, the *pivots*, rule out most of the rest. Those that survive are checked against each other.
//! Both steps search a k-d tree, so neither looks at all pairs.
//! Cost: a search of the pivots' tree for each point, and one of the survivors' tree for each survivor.

use std::cmp::Reverse;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::kd_tree::KdTree;
use crate::data::parallel::spans;
use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, Task, Work, payload};

/// Few enough that their tree stays in the cache.
const PIVOTS: usize = 2048;
/// Up to this many points, a pass with the pivots would save less than it costs.
const MAX_POINTS_WITHOUT_PIVOTS: usize = 4 * PIVOTS;

/// A point's rank in a coordinate is how many of these quantiles it reaches.
const QUANTILES: usize = 16;
/// The quantiles are taken from about this many points.
const SAMPLE_SIZE: usize = 1024;
/// Logarithms of ranks are in fixed point, with this many units to one.
const LOG_UNITS: u32 = 16;

/// A tree takes about this many times the bytes of its points.
const TREE_SIZE_RATIO: usize = 2;

/// The rows of the front, in order. `points` has a contiguous row of i64 for each point.
pub(crate) fn maxima(context: &Context<'_>, points: &Matrix) -> Result<Vec<u32>> {
    let rows = points.row_slices::<i64>();
    let select = |chosen: &[u32]| {
        Matrix::from_rows(context.memory(), (chosen.len(), points.columns()), |index, row: &mut [i64]| {
            row.copy_from_slice(rows[chosen[index] as usize]);
        })
    };

    let mut survivors: Vec<u32> = (0..rows.len() as u32).collect();
    if rows.len() > MAX_POINTS_WITHOUT_PIVOTS {
        let pivots = select(&choose_pivots(&rows))?;
        survivors = undominated(context, &pivots, points, &survivors)?;
    }

    let surviving_points = select(&survivors)?;
    undominated(context, &surviving_points, &surviving_points, &survivors)
}

/// The points that are likely to dominate the most: those with the greatest product of their ranks.
fn choose_pivots(points: &[&[i64]]) -> Vec<u32> {
    let dimensions = points[0].len();
    let quantiles: Vec<_> = (0..dimensions).map(|axis| quantiles(points, axis)).collect();
    let log_of_rank: [u32; QUANTILES + 1] = std::array::from_fn(|rank| (rank as u128 + 1).pow(LOG_UNITS).ilog2());

    let log_of_product = |point: &[i64]| -> u32 {
        let rank = |(value, quantiles): (&i64, &[i64; QUANTILES])| quantiles.partition_point(|cut| cut <= value);
        point.iter().zip(&quantiles).map(rank).map(|rank| log_of_rank[rank]).sum()
    };
    let mut scored: Vec<_> =
        points.par_iter().enumerate().map(|(row, point)| (Reverse(log_of_product(point)), row as u32)).collect();

    scored.select_nth_unstable(PIVOTS);
    scored[..PIVOTS].iter().map(|&(_, row)| row).collect()
}

/// Values that cut a sample of one coordinate into equal parts.
fn quantiles(points: &[&[i64]], axis: usize) -> [i64; QUANTILES] {
    let mut sample: Vec<i64> = points.iter().step_by(points.len() / SAMPLE_SIZE).map(|point| point[axis]).collect();
    sample.sort_unstable();
    std::array::from_fn(|index| sample[index * sample.len() / QUANTILES])
}

/// The `ids` of the candidates that no rival dominates. There is an id for each row of `candidates`.
fn undominated(context: &Context<'_>, rivals: &Matrix, candidates: &Matrix, ids: &[u32]) -> Result<Vec<u32>> {
    // Each task builds the tree anew, so there is only one for each worker.
    let size = context.chunk.unwrap_or(ids.len().div_ceil(context.plan().workers));
    let tasks = spans(0..ids.len(), size).map(|rows| {
        let candidates = candidates.window(rows.clone(), 0..candidates.columns());
        let input = FilterInput { rivals: rivals.clone(), candidates };
        (&ids[rows], Work::new(ParetoFilter, input, TREE_SIZE_RATIO * rivals.byte_len()))
    });

    let mut kept = Vec::new();
    context.run(tasks, |ids, is_undominated| {
        for (&id, &is_undominated) in ids.iter().zip(is_undominated.slice::<u8>()) {
            if is_undominated == 1 {
                kept.push(id);
            }
        }
        Ok(())
    })?;
    Ok(kept)
}

/// Gives a byte for each candidate: 1 if no rival dominates it, and otherwise 0.
#[derive(Serialize, Deserialize)]
pub(crate) struct ParetoFilter;

/// Both have a contiguous row of i64 for each point.
pub(crate) struct FilterInput {
    rivals: Matrix,
    candidates: Matrix,
}
payload!(FilterInput { rivals, candidates });

impl Task for ParetoFilter {
    const NAME: &'static str = "pareto-filter";
    type Input = FilterInput;
    type Output = Matrix;

    fn run(&self, resources: &Resources, FilterInput { rivals, candidates }: FilterInput) -> Result<Matrix> {
        let tree = KdTree::new(rivals.row_slices(), rivals.columns());
        let is_undominated = |point: &[i64]| {
            resources.isa().vectorize(
                #[inline(always)]
                || u8::from(!tree.dominates(point)),
            )
        };

        let points = candidates.slice::<i64>().par_chunks(candidates.columns());
        let points = points.filter(|_| !resources.cancellation().is_cancelled());
        Ok(Matrix::list(points.map(is_undominated).collect::<Vec<u8>>()))
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::runtime::{Engine, Settings};

    #[test]
    fn the_pivots_rule_out_no_point_of_the_front() {
        // Points lie on three parallel lines in turn, and each on the outer line dominates the two after it.
        let n = MAX_POINTS_WITHOUT_PIVOTS + 100;
        let points = Array2::from_shape_fn((n, 2), |(row, axis)| {
            let along = (row / 3) as i64;
            let inward = (row % 3) as i64;
            if axis == 0 { along } else { -along - inward }
        });
        let engine = Engine::new(&Settings::default().threads(2)).unwrap();

        let front = maxima(&Context::new(&engine, None, 0), &points.into()).unwrap();

        assert_eq!(front, (0..n as u32).step_by(3).collect::<Vec<_>>());
    }
}
