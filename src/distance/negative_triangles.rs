//! The min-plus product from negative triangles.
//!
//! Give the pair (i, j) a closing edge of weight −W. It then lies on a negative triangle just if its entry is below W.
//! So all entries are binary-searched at once, with one question about all pairs in each round. That question is in
//! turn answered by finding one negative triangle at a time.
//!
//! Source: Vassilevska Williams and Williams's reductions, as lecture notes on minimum-weight triangles give them.
//! Cost: O(mkn log R), where R is the range of the sums.
//! Needs whole numbers whose sums are exact.

use rayon::prelude::*;

use crate::data::diagnostic::{bad_data, option, text};
use crate::data::matrix::{Integer, Number, ValueStats, with_integer, with_number};
use crate::data::{Dtype, Error, Matrix, Method, Result};
use crate::product::tiling::{Shape, TileRequirements, Tiling};
use crate::product::{ResultTile, Semiring, Sink};
use crate::runtime::{Context, Work};
use crate::triangle::find_and_delete::{FindNegativeTriangles, WeightedEdges};

/// A task packs no operands, and returns an i32 for each pair.
const REQUIREMENTS: TileRequirements =
    TileRequirements { side: 1024, slab: 64, bytes_per_result: 4.0, bytes_per_operand: 0.0 };

/// A triangle weighs up to twice what a sum does. The fraction covers the rounding of a magnitude to f64.
const TRIANGLE_TO_SUM_RATIO: f64 = 2.001;
/// The closing edge may go one past the greatest sum, and must still differ from "no edge".
const SPARE_VALUES: u128 = 2;

/// The product of operands of one type, in which every sum fits.
pub(crate) fn multiply(context: &Context<'_>, [a, b]: [&Matrix; 2], semiring: Semiring) -> Result<Matrix> {
    with_number!(a.dtype(), S => multiply_as::<S>(context, a, b, semiring))
}

fn multiply_as<S: Number>(context: &Context<'_>, a: &Matrix, b: &Matrix, semiring: Semiring) -> Result<Matrix> {
    let no_path = semiring.no_path::<S>();
    let of_a = ValueStats::of(context.isa(), a.view::<S>(), no_path);
    let of_b = ValueStats::of(context.isa(), b.view::<S>(), no_path);
    let dtype = triangle_dtype(&of_a, &of_b)?;

    // A max-plus product is the negative of the min-plus product of the negatives.
    let sign = if semiring == Semiring::MaxPlus { -1 } else { 1 };
    let range = SumRange::new(&of_a, &of_b, sign);
    let sums = with_integer!(dtype, W => {
        let to_weight = |entry: S| if entry == no_path { W::TOP } else { W::from_i64(sign * entry.to_i64()) };
        let to_weights = |matrix: &Matrix| matrix.by_rows(context.memory())?.map(context.memory(), to_weight);
        binary_search::<W>(context, &to_weights(a)?, &to_weights(&b.transposed())?, range)?
    });

    let to_entry = |sum: i64| if sum == range.infinite { no_path } else { S::from_i64(sign * sum) };
    sums.map(context.memory(), to_entry)
}

/// The narrowest integer type that holds the weight of any triangle.
fn triangle_dtype<S: Number>(a: &ValueStats<S>, b: &ValueStats<S>) -> Result<Dtype> {
    let magnitude = a.magnitude() + b.magnitude();
    let is_whole = |operand: &ValueStats<S>| operand.all_whole && !operand.has_other_infinity;
    if !(is_whole(a) && is_whole(b) && magnitude < S::EXACT_UP_TO) {
        return Err(unsuitable_numbers());
    }
    Dtype::integer_for((TRIANGLE_TO_SUM_RATIO * magnitude) as u128 + SPARE_VALUES).ok_or_else(unsuitable_numbers)
}

fn unsuitable_numbers() -> Error {
    let method = option("method").set(Method::NegativeTriangles);
    let problem = text![method, " takes whole numbers whose sums are exact and below 2^61"];
    bad_data(problem, text!["use ", option("method").set(Method::Direct)]).into()
}

/// Where the entries of the min-plus product lie.
#[derive(Clone, Copy)]
struct SumRange {
    least: i64,
    /// One more than any sum. It stands for an entry that no k gives.
    infinite: i64,
}

impl SumRange {
    /// For operands whose entries are multiplied by `sign`.
    fn new<S: Number>(a: &ValueStats<S>, b: &ValueStats<S>, sign: i64) -> Self {
        let (min_a, max_a) = a.bounds();
        let (min_b, max_b) = b.bounds();
        let one_end = sign * (min_a.to_i64() + min_b.to_i64());
        let other_end = sign * (max_a.to_i64() + max_b.to_i64());
        Self { least: one_end.min(other_end), infinite: one_end.max(other_end) + 1 }
    }
}

/// The min-plus product, as i64. Each round settles one bit of every entry's distance from the least sum.
fn binary_search<W: Integer>(
    context: &Context<'_>,
    a: &Matrix,
    b_transposed: &Matrix,
    range: SumRange,
) -> Result<Matrix> {
    let shape = (a.rows(), b_transposed.rows());
    let (rows, columns) = shape;
    let mut lower_bounds = context.memory().allocate::<i64>(rows * columns)?;
    lower_bounds.par_iter_mut().for_each(|bound| *bound = range.least);

    let highest_bit = range.infinite.abs_diff(range.least).ilog2();
    for bit in (0..=highest_bit).rev() {
        context.count("rounds", 1);
        let guess = |bound: i64| bound.saturating_add(1 << bit).min(range.infinite);
        let closing = Matrix::from_rows(context.memory(), shape, |row, closing: &mut [W]| {
            for (weight, &bound) in closing.iter_mut().zip(&lower_bounds[row * columns..]) {
                *weight = W::from_i64(-guess(bound));
            }
        })?;

        let edges = WeightedEdges { a: a.clone(), b_transposed: b_transposed.clone(), closing };
        for_all_pairs(context, &edges, &mut |tile: ResultTile| {
            for (row, vias) in tile.place.rows.zip(tile.values.row_slices::<i32>()) {
                let bounds = &mut lower_bounds[row * columns..][tile.place.columns.clone()];
                for (bound, &via) in bounds.iter_mut().zip(vias) {
                    let has_sum_below_guess = via >= 0;
                    if !has_sum_below_guess {
                        *bound = guess(*bound);
                    }
                }
            }
            Ok(())
        })?;
    }
    Ok(Matrix::new(lower_bounds, shape))
}

/// Hands `sink`, for each pair (i, j), the k of a negative triangle on it or −1, as i32.
pub(super) fn for_all_pairs(context: &Context<'_>, edges: &WeightedEdges, sink: &mut Sink<'_>) -> Result<()> {
    let WeightedEdges { a, b_transposed, closing } = edges;
    let depth = a.columns();
    let tiling = Tiling::new(context, Shape { rows: a.rows(), depth, columns: b_transposed.rows() }, REQUIREMENTS);

    let tasks = tiling.tiles().map(|place| {
        let tile_edges = WeightedEdges {
            a: a.window(place.rows.clone(), 0..depth),
            b_transposed: b_transposed.window(place.columns.clone(), 0..depth),
            closing: closing.window(place.rows.clone(), place.columns.clone()),
        };
        (place, Work::new(FindNegativeTriangles, tile_edges, tiling.memory))
    });
    context.run(tasks, |place, found| {
        context.count("detections", found.detections);
        sink.put(ResultTile::new(place, found.vias))
    })
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, array};

    use super::*;
    use crate::distance::test_graphs::engine;

    fn square(matrix: Array2<f64>, semiring: Semiring) -> Result<Matrix> {
        let matrix = Matrix::from(matrix);
        multiply(&Context::new(&engine(), None, 0), [&matrix, &matrix], semiring)
    }

    #[test]
    fn the_search_reaches_the_least_sum_the_greatest_and_infinity() {
        let inf = f64::INFINITY;
        let least = square(array![[-3.0, 1.0], [inf, 8.0]], Semiring::MinPlus).unwrap();
        let greatest = square(array![[-3.0, 1.0], [-inf, 8.0]], Semiring::MaxPlus).unwrap();

        assert_eq!(least.view::<f64>(), array![[-6.0, -2.0], [inf, 16.0]]);
        assert_eq!(greatest.view::<f64>(), array![[-6.0, 9.0], [-inf, 16.0]]);
    }

    #[test]
    fn a_fraction_is_refused() {
        let error = square(array![[0.5]], Semiring::MinPlus).unwrap_err();
        assert!(error.to_string().contains("takes whole numbers"));
    }
}
