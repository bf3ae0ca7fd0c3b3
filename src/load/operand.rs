//! Reads a product's operands.

use super::reach;
use super::stored::StoredMatrix;
use crate::data::diagnostic::assumption;
use crate::data::graph::Names;
use crate::data::matrix::{Infinity, Number, Operand};
use crate::data::weight::{CellValue, Decimal, Extent, MAX_EXACT_POWER_OF_TEN, Rounding, Scale};
use crate::data::{Matrix, Result, words};
use crate::io::meaning::Grid;
use crate::io::numbers::NumberTable;
use crate::io::{Input, ReadOptions, Source};
use crate::runtime::Context;

/// A double holds the sum of two integers below this exactly.
const MAX_EXACT_TERM: f64 = (1u64 << (f64::MANTISSA_DIGITS - 1)) as f64;

/// Two operands, and the names of their product's rows and columns.
pub(crate) struct Operands {
    pub pair: [Operand; 2],
    pub labels: [Option<Names>; 2],
    /// Decimals from text are held as whole numbers on this grid, so that their sums are exact.
    pub scale: Scale,
}

/// Reads both, but leaves in its file an array that workers can read. A blank cell is the product's `infinity`, or zero if it has none.
pub(crate) fn read_pair(
    context: &Context<'_>,
    inputs: [&Input; 2],
    options: &ReadOptions,
    infinity: Infinity,
) -> Result<Operands> {
    let [left_input, right_input] = inputs;
    let read = |input: &Input| -> Result<StoredMatrix> {
        if let Some(array) = reach::stored_array(context, input)? {
            return Ok(StoredMatrix::Array(array));
        }
        let mut stored = StoredMatrix::read(context, input, options, |table| Ok(Grid::guess(table)))?;
        if let StoredMatrix::Typed(_, numbers) = &mut stored
            && !matches!(infinity, Infinity::Neither)
        {
            numbers.replace_each(with_integer_infinities);
        }
        Ok(stored)
    };
    let (left, right) = (read(left_input)?, read(right_input)?);
    let encoding = TextEncoding::choose([left.numbers(), right.numbers()], infinity);

    let to_operand = |input: &Input, stored: &StoredMatrix| -> Result<Operand> {
        let operand = match stored {
            StoredMatrix::Array(matrix) => Operand { name: input.name(), matrix: matrix.clone() },
            StoredMatrix::Typed(source, numbers) => {
                refuse_nan(source, numbers)?;
                encoding.check_integers(source, numbers)?;
                Operand { name: source.name.clone(), matrix: encoding.encode(context, numbers)? }
            }
        };
        context.note(format!("{}: {:?}", operand.name, operand.matrix));
        Ok(operand)
    };
    let pair = [to_operand(left_input, &left)?, to_operand(right_input, &right)?];

    if let (Some(left), Some(right)) = (left.numbers(), right.numbers()) {
        warn_of_unlike_names(context, &pair, left, right);
    }
    let row_names = left.numbers().and_then(|numbers| numbers.row_names.clone());
    let column_names = right.numbers().and_then(|numbers| numbers.column_names.clone());
    Ok(Operands { pair, labels: [row_names.map(Names::Text), column_names.map(Names::Text)], scale: encoding.scale })
}

/// The extremes of 64 bits stand for the infinities, as they do in an array.
fn with_integer_infinities(cell: CellValue) -> CellValue {
    match cell.number().and_then(Decimal::to_integer) {
        Some(i64::MAX) => CellValue::Infinity { negative: false },
        Some(i64::MIN) => CellValue::Infinity { negative: true },
        _ => cell,
    }
}

/// How the cells of text become the entries of a matrix.
#[derive(Clone, Copy)]
struct TextEncoding {
    /// Whether the entries are i64, and not f64.
    is_integer: bool,
    /// What 1 in the matrix is worth.
    scale: Scale,
    /// What a blank cell stands for.
    blank: Infinity,
}

impl TextEncoding {
    /// One encoding for the operands that are text, which is exact if one can be.
    fn choose(operands: [Option<&NumberTable>; 2], blank: Infinity) -> Self {
        let tables: Vec<&NumberTable> = operands.into_iter().flatten().collect();
        let extent = tables.iter().map(|table| table.extent()).fold(Extent::NOTHING, Extent::with);
        let largest_units = extent.finest.units_in(extent.largest);
        let is_exact_in_doubles = largest_units < MAX_EXACT_TERM;

        // An array is used as it is, so text can be scaled only if both operands are text.
        let both_are_text = tables.len() == operands.len();
        let can_scale = both_are_text && is_exact_in_doubles && extent.finest.digits() <= MAX_EXACT_POWER_OF_TEN;
        let scale = if can_scale { extent.finest } else { Scale::WHOLE };

        // Doubles have true infinities, so integers that come with those are held as doubles if that loses nothing.
        let fits_i64 = extent.finest == Scale::WHOLE && largest_units < i64::MAX as f64;
        let is_integer = fits_i64 && (!is_exact_in_doubles || tables.iter().all(|table| is_finite(table, blank)));
        Self { is_integer, scale, blank }
    }

    /// Refuses an integer that a double would round.
    fn check_integers(self, source: &Source, numbers: &NumberTable) -> Result<()> {
        let is_rounded =
            |Decimal { mantissa, exponent }| exponent == 0 && mantissa as f64 as i128 != i128::from(mantissa);
        let found = if self.is_integer { None } else { numbers.find(|cell| cell.number().is_some_and(is_rounded)) };
        let Some((row, column)) = found else { return Ok(()) };
        let problem = format!(
            "number {} in this row is an integer too long to be exact beside fractions or larger numbers",
            column + 1
        );
        Err(source
            .error_at(numbers.position(row), problem, "make all the numbers whole and below 2^63, or round it")
            .into())
    }

    fn encode(self, context: &Context<'_>, numbers: &NumberTable) -> Result<Matrix> {
        if self.is_integer {
            return self.fill(context, numbers, |number| Scale::WHOLE.units_of(number, Rounding::Nearest));
        }
        let places = self.scale.digits() as i16;
        self.fill(context, numbers, |number| Decimal { exponent: number.exponent + places, ..number }.to_f64())
    }

    fn fill<T: Number>(
        self,
        context: &Context<'_>,
        numbers: &NumberTable,
        convert: impl Fn(Decimal) -> T + Sync,
    ) -> Result<Matrix> {
        let blank = self.blank.value().unwrap_or(T::zeroed());
        Matrix::from_rows(context.memory(), (numbers.rows(), numbers.columns), |row, entries: &mut [T]| {
            for (column, entry) in entries.iter_mut().enumerate() {
                *entry = match numbers.cell(row, column) {
                    CellValue::Number(number) => convert(number),
                    CellValue::Blank => blank,
                    CellValue::Infinity { negative: true } => T::BOTTOM,
                    _ => T::TOP,
                };
            }
        })
    }
}

/// Whether every cell stands for a finite number.
fn is_finite(table: &NumberTable, blank: Infinity) -> bool {
    let is_finite_cell = |cell| match cell {
        CellValue::Number(_) => true,
        CellValue::Blank => matches!(blank, Infinity::Neither),
        _ => false,
    };
    table.find(|cell| !is_finite_cell(cell)).is_none()
}

fn refuse_nan(source: &Source, numbers: &NumberTable) -> Result<()> {
    let Some((row, column)) = numbers.find(|cell| cell == CellValue::Missing) else { return Ok(()) };
    let problem = format!("number {} in this row is NaN", column + 1);
    Err(source.error_at(numbers.position(row), problem, "replace it with a number or inf").into())
}

/// Warns if a column of the left operand and the row of the right one that it meets have different names.
fn warn_of_unlike_names(context: &Context<'_>, pair: &[Operand; 2], left: &NumberTable, right: &NumberTable) {
    let (Some(columns), Some(rows)) = (&left.column_names, &right.row_names) else { return };
    let Some((column, row)) = columns.iter().zip(rows).find(|(column, row)| column != row) else { return };

    let column = format!("column {} of {}", words::quoted(&**column), pair[0].name);
    let row = format!("row {} of {}", words::quoted(&**row), pair[1].name);
    context.warn(assumption(format!("{column} meets {row}: a product pairs them by position, not by name"), ""));
}
