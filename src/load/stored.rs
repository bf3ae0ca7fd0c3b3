//! Reads a matrix of numbers that is not a graph, from an array or from a table.

use crate::data::{Matrix, Result};
use crate::io::matrix_market::{self, MatrixMarket};
use crate::io::meaning::Grid;
use crate::io::numbers::{NumberTable, Strictness, read_numbers};
use crate::io::table::Table;
use crate::io::{self, Input, Opened, ReadOptions, Source, Subject, npy};
use crate::runtime::Context;

/// A matrix as it was stored.
pub(super) enum StoredMatrix {
    Array(Matrix),
    /// The numbers as they were typed, and the file that errors point into.
    Typed(Source, NumberTable),
}

impl StoredMatrix {
    /// If the input is a table, `find_grid` says where its numbers are.
    pub fn read(
        context: &Context<'_>,
        input: &Input,
        options: &ReadOptions,
        find_grid: impl FnOnce(&Table) -> Result<Grid>,
    ) -> Result<Self> {
        let source = match input.open(context)? {
            Opened::Array(matrix) => return Ok(Self::Array(matrix)),
            Opened::Files(parts) => input.only(parts)?,
        };
        if source.head().starts_with(npy::MAGIC) || source.extension == "npy" {
            return npy::read(&source, context.memory()).map(Self::Array);
        }

        let source = io::prepared(source, context.memory())?;
        if matrix_market::has_banner(source.head()) {
            let numbers = MatrixMarket::open(&source)?.numbers(context)?;
            return Ok(Self::Typed(source, numbers));
        }
        let table = io::open_table(context, &source, options, Subject::Numbers)?;
        let numbers = read_even_rows(context, &table, &find_grid(&table)?)?;
        Ok(Self::Typed(table.source, numbers))
    }

    /// The numbers, unless they came as an array.
    pub fn numbers(&self) -> Option<&NumberTable> {
        match self {
            Self::Array(_) => None,
            Self::Typed(_, numbers) => Some(numbers),
        }
    }
}

/// Reads a table whose rows all have the same number of cells.
fn read_even_rows(context: &Context<'_>, table: &Table, grid: &Grid) -> Result<NumberTable> {
    // A lone cell above the table is taken for a title. If it is a number, it is more likely a row that was cut short.
    if grid.name_column.is_none()
        && let Some(row) = table.titles.iter().find(|row| !row.filled().any(|cell| cell.is_word()))
    {
        let problem = "this row has one number, and the others have more";
        return Err(table.error(row, problem, "fill it in, or remove it").into());
    }

    if let Some(doubt) = grid.doubt_of_first_row(table) {
        context.warn(doubt);
    }
    let mut numbers = read_numbers(context, table, grid, Strictness::Exact)?;
    if let Some(row) = numbers.first_short_row() {
        let problem = format!("this row has {} of the table's {} numbers", numbers.typed_len(row), numbers.columns);
        return Err(table.source.error_at(numbers.position(row), problem, "give every row the same number").into());
    }
    numbers.leave_out_row_of_totals(context, &table.source);
    Ok(numbers)
}
