//! The number of dominating pairs among points of up to three coordinates, without a look at each pair.
//!
//! The points are put in order of x, and then merge-sorted by y. A merge meets, for each point of the later half, those
//! of the earlier half that are no greater in y, and a Fenwick tree counts those among them that are no greater in z.
//!
//! Source: Bentley, "Multidimensional divide-and-conquer".
//! Cost: O(n log n) in the plane, and O(n log² n) in space.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, Task, Work};

pub(crate) const MAX_DIMENSIONS: usize = 3;
/// A point's coordinates, and the tree's entry for it.
const BYTES_PER_POINT: usize = 64;

/// A missing coordinate is zero.
type Point = [i64; MAX_DIMENSIONS];

/// The ordered pairs of different rows in which the first is nowhere greater. `points` is I64.
pub(crate) fn count(context: &Context<'_>, points: &Matrix) -> Result<u64> {
    let memory = (BYTES_PER_POINT * points.rows()).min(context.plan().task_memory);
    context.run_one(Work::new(CountPairs, points.clone(), memory))
}

#[derive(Serialize, Deserialize)]
pub(crate) struct CountPairs;

impl Task for CountPairs {
    const NAME: &'static str = "count-dominating-pairs";
    type Input = Matrix;
    type Output = u64;

    fn run(&self, resources: &Resources, rows: Matrix) -> Result<u64> {
        let memory = resources.memory();
        let mut points = memory.allocate::<Point>(rows.rows())?;
        for (point, row) in points.iter_mut().zip(rows.view::<i64>().outer_iter()) {
            point.iter_mut().zip(row).for_each(|(coordinate, &value)| *coordinate = value);
        }
        let mut tree = FenwickTree(vec![0; rank_heights(&mut points) + 1]);

        // Equal points dominate each other both ways, and the merges find only one.
        points.par_sort_unstable();
        let mut pairs: u64 = points.chunk_by(Point::eq).map(|equal| (equal.len() * (equal.len() - 1) / 2) as u64).sum();

        let mut merged = memory.allocate::<Point>(points.len())?;
        let mut run_len = 1;
        while run_len < points.len() {
            resources.check_cancelled()?;
            for (runs, out) in points.chunks(2 * run_len).zip(merged.chunks_mut(2 * run_len)) {
                let (earlier, later) = runs.split_at(run_len.min(runs.len()));
                pairs += merge(earlier, later, out, &mut tree);
            }
            std::mem::swap(&mut points, &mut merged);
            run_len *= 2;
        }
        Ok(pairs)
    }
}

/// Replaces each z by its rank, from 1. Returns the greatest.
fn rank_heights(points: &mut [Point]) -> usize {
    points.par_sort_unstable_by_key(|&[_, _, z]| z);
    let mut rank = 0;
    for level in points.chunk_by_mut(|a, b| a[2] == b[2]) {
        rank += 1;
        level.iter_mut().for_each(|[_, _, z]| *z = rank as i64);
    }
    rank
}

/// Merges two runs by y. Returns the pairs in which a point of `later` dominates one of `earlier`.
fn merge(earlier: &[Point], later: &[Point], out: &mut [Point], tree: &mut FenwickTree) -> u64 {
    let mut pairs = 0;
    let mut taken = 0;
    for (index, &point @ [_, y, z]) in later.iter().enumerate() {
        while let Some(&below) = earlier.get(taken).filter(|below| below[1] <= y) {
            tree.add(below[2] as usize, 1);
            out[taken + index] = below;
            taken += 1;
        }
        pairs += tree.sum_up_to(z as usize);
        out[taken + index] = point;
    }
    out[taken + later.len()..].copy_from_slice(&earlier[taken..]);
    earlier[..taken].iter().for_each(|&[_, _, z]| tree.add(z as usize, -1));
    pairs
}

/// A count for each position from 1. An entry holds the sum over as many positions as its own lowest set bit is worth.
struct FenwickTree(Vec<u32>);

impl FenwickTree {
    fn add(&mut self, mut position: usize, change: i32) {
        while let Some(sum) = self.0.get_mut(position) {
            *sum = sum.wrapping_add_signed(change);
            position += 1 << position.trailing_zeros();
        }
    }

    fn sum_up_to(&self, mut position: usize) -> u64 {
        let mut sum = 0;
        while position > 0 {
            sum += u64::from(self.0[position]);
            position &= position - 1;
        }
        sum
    }
}
