//! Spells a whole matrix as text: a table, or Matrix Market.

use std::io::{self, Write};

use rayon::prelude::*;

use super::cell::push_name;
use super::labels::Labels;
use crate::data::Matrix;
use crate::data::graph::Names;
use crate::data::matrix::with_element;
use crate::data::parallel::spans;

/// Entries that are spelled, in parallel, before any is written.
const ENTRIES_AT_ONCE: usize = 1 << 18;

/// If either the rows or the columns have names, the others go by their positions.
pub(super) fn write_table(mut out: impl Write, matrix: &Matrix, separator: u8, labels: Labels<'_>) -> io::Result<()> {
    if labels.rows.is_none() && labels.columns.is_none() {
        return write_rows(out, matrix, separator, None);
    }
    let row_positions = Names::from_zero(matrix.rows());
    let column_positions = Names::from_zero(matrix.columns());

    let mut header = Vec::new();
    for name in labels.columns.unwrap_or(&column_positions).iter() {
        header.push(separator);
        push_name(&mut header, &name);
    }
    header.push(b'\n');
    out.write_all(&header)?;
    write_rows(out, matrix, separator, Some(labels.rows.unwrap_or(&row_positions)))
}

/// Its arrays have an entry on each line, column after column.
pub(super) fn write_matrix_market(mut out: impl Write, matrix: &Matrix) -> io::Result<()> {
    let field = if matrix.dtype().is_float() { "real" } else { "integer" };
    writeln!(out, "%%MatrixMarket matrix array {field} general")?;
    writeln!(out, "{} {}", matrix.rows(), matrix.columns())?;
    write_rows(out, &matrix.transposed(), b'\n', None)
}

fn write_rows(mut out: impl Write, matrix: &Matrix, separator: u8, names: Option<&Names>) -> io::Result<()> {
    let rows_at_once = ENTRIES_AT_ONCE / matrix.columns().max(1);
    for rows in spans(0..matrix.rows(), rows_at_once) {
        let lines: Vec<Vec<u8>> = rows.into_par_iter().map(|row| spell_row(matrix, row, separator, names)).collect();
        out.write_all(&lines.concat())?;
    }
    Ok(())
}

fn spell_row(matrix: &Matrix, row: usize, separator: u8, names: Option<&Names>) -> Vec<u8> {
    let mut line = Vec::new();
    if let Some(names) = names {
        push_name(&mut line, &names.get(row as u32));
        line.push(separator);
    }
    // `Debug` gives a float's shortest exact digits, with an exponent where that is shorter.
    with_element!(matrix.dtype(), T => for entry in matrix.view::<T>().row(row) {
        write!(line, "{entry:?}").expect("a vector takes any text");
        line.push(separator);
    });
    line.pop();
    line.push(b'\n');
    line
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Resources;

    /// The rows 1 2 and 3 4.
    fn matrix() -> Matrix {
        let fill = |row: usize, entries: &mut [i32]| entries.copy_from_slice(&[[1, 2], [3, 4]][row]);
        Matrix::from_rows(Resources::for_tests().memory(), (2, 2), fill).unwrap()
    }

    #[test]
    fn columns_go_by_position_if_only_the_rows_have_names() {
        let names = Names::Text(vec!["a,b".into(), "=c".into()]);
        let mut text = Vec::new();
        write_table(&mut text, &matrix(), b',', Labels { rows: Some(&names), ..Labels::default() }).unwrap();
        assert_eq!(text, b",0,1\n\"a,b\",1,2\n'=c,3,4\n");
    }

    #[test]
    fn matrix_market_goes_down_the_columns() {
        let mut text = Vec::new();
        write_matrix_market(&mut text, &matrix()).unwrap();
        assert_eq!(text, b"%%MatrixMarket matrix array integer general\n2 2\n1\n3\n2\n4\n");
    }
}
