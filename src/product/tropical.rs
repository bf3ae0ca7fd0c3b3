//! The min-plus product, C[i,j] = min over k of A[i,k] + B[k,j], and the max-plus product, by the definition. The
//! [`bottleneck`](super::bottleneck) products share their tiles.
//!
//! Cost: O(mkn) steps on the tropical kernel, in the narrowest lanes that are exact for each slab of the operands.
//! Needs operands of one type in which every sum fits, as [`prepare`] gives them.

use ndarray::ArrayView2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, tropical};

use super::bottleneck::BottleneckProduct;
use super::coding::{Coding, with_lane};
use super::tiling::{Factors, Shape, TileRequirements, Tiling};
use super::{Semiring, Sink, operands};
use crate::data::diagnostic::too_large;
use crate::data::matrix::{Infinity, Number, Operand, ValueStats, with_number};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::save::TileValues;
use crate::runtime::{Context, Task, Work};

/// The witness of an entry that no k gives.
const NO_WITNESS: i32 = -1;

/// A slab of an operand in a file is held twice, as it was read and packed, so it is thinner. That is unless
/// steps can be skipped, since a thick slab skips a larger share.
const STORED_SLAB: usize = 1024;

/// Whether a product also gives, for each entry, the least k that attains it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Witnesses {
    Skip,
    Find,
}

/// Both operands in the type of their product: their own, or a wider one if a sum would not fit. It refuses a NaN.
pub(crate) fn prepare(context: &Context<'_>, a: &Operand, b: &Operand, semiring: Semiring) -> Result<[Matrix; 2]> {
    let infinity = semiring.infinity();
    let [a_extremes, b_extremes] =
        [operands::extremes(context, a, infinity)?, operands::extremes(context, b, infinity)?];
    if semiring.is_bottleneck() {
        return Ok(operands::unify(context, a, b, Infinity::Neither)?.map(|operand| operand.matrix));
    }
    let [a, b] = operands::unify(context, a, b, infinity)?;
    let [a_extremes, b_extremes] = operands::unify(context, &a_extremes, &b_extremes, infinity)?;
    let dtype = a.matrix.dtype();
    if with_number!(dtype, T => sums_fit::<T>(&a_extremes.matrix, &b_extremes.matrix, semiring)) {
        return Ok([a.matrix, b.matrix]);
    }

    let wider = match dtype {
        Dtype::I16 => Dtype::I32,
        Dtype::I32 => Dtype::I64,
        Dtype::F32 => Dtype::F64,
        _ => {
            let no_path = with_number!(dtype, T => semiring.no_path::<T>().to_string());
            let problem = format!("the largest entries of {} and {} add up to more than {dtype} holds", a.name, b.name);
            return Err(too_large(problem, format!("scale them down, and write infinity as {no_path}")).into());
        }
    };
    context.note(format!("a sum may not fit {dtype}, so the result is {wider}"));
    let widened = |operand| operands::widened(context, operand, wider, infinity);
    Ok([widened(&a)?.matrix, widened(&b)?.matrix])
}

/// `a` and `b` hold the least and the greatest entry of each operand.
fn sums_fit<T: Number>(a: &Matrix, b: &Matrix, semiring: Semiring) -> bool {
    let no_path = semiring.no_path::<T>();
    let fits = |a: T, b: T| {
        let sum = a.plus(b);
        let is_in_range = if T::DTYPE.is_float() {
            sum.to_f64().is_finite()
        } else {
            a.to_i64().checked_add(b.to_i64()) == Some(sum.to_i64())
        };
        is_in_range && sum != no_path
    };
    a.slice().iter().zip(b.slice()).all(|(&a, &b)| fits(a, b))
}

/// What a tile of this type needs.
pub(crate) fn requirements(dtype: Dtype, witnesses: Witnesses) -> TileRequirements {
    let size = dtype.size() as f64;
    // Integers with a wide spread are computed in lanes of twice their size.
    let lane = if dtype.is_float() { size } else { 2.0 * size };
    let values = TileRequirements { side: 2048, slab: 4096, bytes_per_result: size, bytes_per_operand: lane };
    match witnesses {
        Witnesses::Skip => values,
        // The search for witnesses has its own copy of the operands.
        Witnesses::Find => TileRequirements { bytes_per_result: size + 4.0, bytes_per_operand: 2.0 * lane, ..values },
    }
}

/// Hands `sink` the tiles of the product.
pub(crate) fn multiply(
    context: &Context<'_>,
    [a, b]: [&Matrix; 2],
    semiring: Semiring,
    witnesses: Witnesses,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let tiling = Tiling::new(context, Shape::of(a, b), requirements(a.dtype(), witnesses));
    let task = TropicalTile { semiring, witnesses, slab: tiling.tile.depth };
    let tasks = tiling.diagonals().map(|place| {
        let work = Work::new(task, place.factors(a, b), tiling.memory);
        (place, work)
    });
    context.expect(tiling.len());
    sink.run(context, tasks)
}

/// Computes one tile.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct TropicalTile {
    pub semiring: Semiring,
    pub witnesses: Witnesses,
    /// Steps of k that are packed at a time.
    pub slab: usize,
}

impl Task for TropicalTile {
    const NAME: &'static str = "tropical-tile";
    const READS_STORED_INPUTS: bool = true;
    type Input = Factors;
    type Output = TileValues;

    fn run(&self, resources: &Resources, Factors { a, b }: Factors) -> Result<TileValues> {
        with_number!(a.dtype(), S => self.multiply::<S>(resources, &a, &b, None))
    }
}

/// A tile of a product, over the steps so far.
struct BestSoFar<S> {
    values: Grid<S>,
    witnesses: Option<Grid<i32>>,
}

impl<S: Number> BestSoFar<S> {
    fn finish(self) -> TileValues {
        TileValues { values: self.values.into(), witnesses: self.witnesses.map(Matrix::from) }
    }
}

impl TropicalTile {
    /// The product, or the better of it and `earlier` in each entry.
    pub fn multiply<S: Number>(
        &self,
        resources: &Resources,
        a: &Matrix,
        b: &Matrix,
        earlier: Option<&Matrix>,
    ) -> Result<TileValues> {
        let load = |slab| resources.store().load(slab, resources.memory());
        let mut slab = if a.is_here() && b.is_here() { self.slab } else { self.slab.min(STORED_SLAB) };
        let mut steps = 0..0;
        let mut best = self.start::<S>((a.rows(), b.columns()), earlier.map(Matrix::view));
        while steps.end < a.columns() {
            steps = steps.end..a.columns().min(steps.end + slab);
            let a = load(a.window(0..a.rows(), steps.clone()))?;
            let b = load(b.window(steps.clone(), 0..b.columns()))?;
            let steps_taken = self.offer(resources, (a.view(), b.view()), steps.start, &mut best);
            resources.check_cancelled()?;
            if steps_taken < a.rows() * steps.len() * b.columns() {
                slab = self.slab;
            }
        }
        Ok(best.finish())
    }

    fn start<S: Number>(&self, shape: (usize, usize), earlier: Option<ArrayView2<'_, S>>) -> BestSoFar<S> {
        let no_path = self.semiring.no_path::<S>();
        let values = match earlier {
            Some(earlier) => grid_by_rows(shape, |index, row| ndarray::aview_mut1(row).assign(&earlier.row(index))),
            None => grid_by_rows(shape, |_, row| row.fill(no_path)),
        };
        let witnesses = match self.witnesses {
            Witnesses::Skip => None,
            Witnesses::Find => Some(grid_by_rows(shape, |_, row| row.fill(NO_WITNESS))),
        };
        BestSoFar { values, witnesses }
    }

    /// Takes the steps of one slab of each operand, the first of which is `first_k`. Returns how many it took.
    fn offer<S: Number>(
        &self,
        resources: &Resources,
        (a, b): (ArrayView2<'_, S>, ArrayView2<'_, S>),
        first_k: usize,
        best: &mut BestSoFar<S>,
    ) -> usize {
        if self.semiring.is_bottleneck() {
            BottleneckProduct::new(resources, self.semiring, a, b).improve(best.values.view_mut());
            return a.len() * b.ncols();
        }
        let isa = resources.isa();
        let no_path = self.semiring.no_path::<S>();
        let (of_a, of_b) = rayon::join(|| ValueStats::of(isa, a, no_path), || ValueStats::of(isa, b, no_path));
        if has_no_path(&of_a) || has_no_path(&of_b) {
            return 0;
        }

        let coding = Coding::new(&of_a, &of_b, self.semiring);
        let witnesses = best.witnesses.as_mut().map(|witnesses| (witnesses.view_mut(), first_k));
        with_lane!(coding, S, T => {
            let a = (a, coding.encode_a::<T>());
            let b = (b, coding.encode_b::<T>());
            let improve = move |cell: &mut S, sum: T| coding.improve(cell, sum);
            tropical::offer(isa, resources.cancellation(), a, b, (best.values.view_mut(), improve), witnesses)
        })
    }
}

fn has_no_path<S>(stats: &ValueStats<S>) -> bool {
    stats.range.is_none() && !stats.has_other_infinity
}

/// A grid whose rows are filled in parallel, which also spreads the cost of first touching its pages.
fn grid_by_rows<T: Number>((rows, columns): (usize, usize), fill: impl Fn(usize, &mut [T]) + Sync) -> Grid<T> {
    let mut grid = Grid::zeroed(rows, columns);
    grid.par_chunks_mut(columns.max(1)).enumerate().for_each(|(index, row)| fill(index, row));
    grid
}
