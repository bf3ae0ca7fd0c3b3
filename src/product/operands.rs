//! Checks a product's operands, and brings them to one type.

use serde::{Deserialize, Serialize};

use super::tiling::{Shape, Tile};
use crate::data::diagnostic::{bad_data, too_large};
use crate::data::matrix::{Assembly, Bits, Infinity, Number, Operand, ValueStats, with_number};
use crate::data::parallel::spans;
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::runtime::{Context, Task, Work, payload};

/// The most bytes of a stored operand that one task looks at.
const MAX_BAND_BYTES: usize = 32 << 20;
/// Witnesses and counts are 32-bit.
const MAX_DEPTH: usize = i32::MAX as usize;

/// The product's shape, if the operands fit together.
pub(crate) fn check(a: &Operand, b: &Operand) -> Result<Shape> {
    let shape = Shape::of(&a.matrix, &b.matrix);
    let Shape { rows, depth, columns } = shape;
    let b_rows = b.matrix.rows();
    if depth != b_rows {
        let problem = format!(
            "{} is {rows}×{depth} and {} is {b_rows}×{columns}, but the first's {depth} columns must match the second's \
             {b_rows} rows",
            a.name, b.name
        );
        return Err(bad_data(problem, "swap or transpose them").into());
    }
    if depth > MAX_DEPTH {
        let problem = format!("{} has {depth} columns, and a product takes at most {MAX_DEPTH}", a.name);
        return Err(too_large(problem, "split it").into());
    }

    Ok(shape)
}

/// Both operands in the narrowest type that holds either's values.
pub(crate) fn unify(context: &Context<'_>, a: &Operand, b: &Operand, infinity: Infinity) -> Result<[Operand; 2]> {
    use Dtype::{Bool, F32, F64, I16, I32, I64};
    let dtype = match (a.matrix.dtype(), b.matrix.dtype()) {
        (Bool | I16, Bool | I16) => I16,
        (Bool | I16 | I32, Bool | I16 | I32) => I32,
        (Bool | I16 | F32, Bool | I16 | F32) => F32,
        (F32 | F64, _) | (_, F32 | F64) => F64,
        _ => I64,
    };
    Ok([widened(context, a, dtype, infinity)?, widened(context, b, dtype, infinity)?])
}

/// The same values in a type that is at least as wide. Only an operand of that very type stays in its file.
pub(crate) fn widened(context: &Context<'_>, operand: &Operand, dtype: Dtype, infinity: Infinity) -> Result<Operand> {
    if operand.matrix.dtype() == dtype {
        return Ok(operand.clone());
    }
    fetched(context, operand)?.widened(context, dtype, infinity)
}

/// For a method whose driver reads the entries itself.
pub(crate) fn fetched(context: &Context<'_>, operand: &Operand) -> Result<Operand> {
    Ok(Operand { name: operand.name.clone(), matrix: context.fetch(&operand.matrix)? })
}

/// Refuses a NaN, and says where it is.
pub(crate) fn refuse_nan(context: &Context<'_>, operand: &Operand) -> Result<()> {
    if operand.matrix.dtype().is_float() {
        extremes(context, operand, Infinity::Top)?;
    }
    Ok(())
}

/// An operand of two entries: the least and the greatest that are finite, or zeros if none is. It refuses a NaN.
pub(crate) fn extremes(context: &Context<'_>, operand: &Operand, infinity: Infinity) -> Result<Operand> {
    let Operand { name, matrix } = operand;
    let found = |matrix: Matrix| Operand { name: name.clone(), matrix };
    if matrix.dtype() == Dtype::Bool {
        return Ok(found(Matrix::list(vec![0u8, 1])));
    }
    let task = SurveyBand { leaves_out_bottom: matches!(infinity, Infinity::Bottom) };
    let surveys = in_bands(context, matrix, task)?;

    let nans = surveys.iter().filter_map(|(place, survey)| {
        let nan = survey.first_nan?;
        Some((place.rows.start + nan / place.columns.len(), place.columns.start + nan % place.columns.len()))
    });
    if let Some(place) = nans.min() {
        return Err(operand.nan_at(place));
    }
    with_number!(matrix.dtype(), T => {
        let of_bands: Vec<T> = surveys.iter().flat_map(|(_, survey)| survey.extremes.slice::<T>()).copied().collect();
        let (least, greatest) = ValueStats::of_slice(context.isa(), &of_bands, task.absent()).bounds();
        Ok(found(Matrix::list(vec![least, greatest])))
    })
}

/// A one for each entry that is not zero.
pub(crate) fn nonzero(context: &Context<'_>, matrix: &Matrix) -> Result<Bits> {
    if matrix.is_here() {
        return Ok(Bits::nonzero(context.isa(), matrix));
    }
    if !matrix.has_contiguous_rows() {
        return Ok(nonzero(context, &matrix.transposed())?.transposed(context.isa()));
    }
    let (rows, columns) = matrix.shape();
    let mut words = Assembly::new(context.memory(), Dtype::U64, (rows, trigon_kernels::bits::words(columns)))?;
    for (place, band) in in_bands(context, matrix, PackBits)? {
        words.put(place.corner(), &band.block());
    }
    Ok(Bits::new(words.finish(), columns))
}

/// Runs a task over a matrix: here if it is here, and else on each of some bands that lie in one piece in its file.
fn in_bands<T: Task<Input = Matrix> + Copy>(
    context: &Context<'_>,
    matrix: &Matrix,
    task: T,
) -> Result<Vec<(Tile, T::Output)>> {
    let (rows, columns) = matrix.shape();
    if matrix.is_here() {
        return Ok(vec![(Tile { rows: 0..rows, columns: 0..columns }, task.run(context, matrix.clone())?)]);
    }
    let plan = context.plan();
    let count = matrix.byte_len().div_ceil(MAX_BAND_BYTES.min(plan.task_memory)).next_multiple_of(plan.workers);
    let places: Vec<Tile> = match matrix.has_contiguous_rows() {
        true => spans(0..rows, rows.div_ceil(count)).map(|rows| Tile { rows, columns: 0..columns }).collect(),
        false => spans(0..columns, columns.div_ceil(count)).map(|columns| Tile { rows: 0..rows, columns }).collect(),
    };
    let tasks =
        places.iter().map(move |place| Work::new(task, matrix.window(place.rows.clone(), place.columns.clone()), 0));
    let outputs = context.run_all(tasks)?;
    Ok(places.into_iter().zip(outputs).collect())
}

/// Finds what [`extremes`] needs to know of one band.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct SurveyBand {
    /// Whether an integer type's least value is its infinity, and not its greatest.
    leaves_out_bottom: bool,
}

pub(crate) struct Survey {
    /// The least and the greatest entry, or nothing if none is finite.
    extremes: Matrix,
    /// Counted row after row.
    first_nan: Option<usize>,
}
payload!(Survey { extremes, first_nan });

impl SurveyBand {
    fn absent<T: Number>(self) -> T {
        if self.leaves_out_bottom { T::BOTTOM } else { T::TOP }
    }
}

impl Task for SurveyBand {
    const NAME: &'static str = "survey-operand";
    type Input = Matrix;
    type Output = Survey;

    fn run(&self, resources: &Resources, band: Matrix) -> Result<Survey> {
        with_number!(band.dtype(), T => {
            let entries = band.view::<T>();
            let stats = ValueStats::of(resources.isa(), entries, self.absent());
            let extremes = stats.range.map_or(Vec::new(), |(least, greatest)| vec![least, greatest]);
            let first_nan = stats.has_nan.then(|| entries.iter().position(|entry| entry.to_f64().is_nan())).flatten();
            Ok(Survey { extremes: Matrix::list(extremes), first_nan })
        })
    }
}

/// Finds the entries of one band that are not zero.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct PackBits;

impl Task for PackBits {
    const NAME: &'static str = "pack-bits";
    type Input = Matrix;
    type Output = Bits;

    fn run(&self, resources: &Resources, band: Matrix) -> Result<Bits> {
        Ok(Bits::nonzero(resources.isa(), &band))
    }
}
