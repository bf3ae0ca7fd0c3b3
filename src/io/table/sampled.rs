//! A table with its first rows at hand, and the way to the rest.

use std::ops::Range;

use rayon::prelude::*;

use super::cell::Cell;
use super::columnar::Columnar;
use super::dialect::Dialect;
use super::notation::{MarkEvidence, Notation, proven_mark};
use super::pieces::{Pieces, read_in_pieces};
use super::row::{Row, cells_of, usual_width};
use super::rows::{Cursor, Rows};
use super::sample::FirstRows;
use super::sheet::Sheet;
use super::sniff::{last_comment, sniff_dialect};
use super::text_rows::TextRows;
use crate::data::Result;
use crate::data::diagnostic::{Diagnostic, Text, text};
use crate::data::weight::{CellValue, Decimal};
use crate::data::words;
use crate::io::environment::Environment;
use crate::io::storage::Source;

pub(crate) struct Table {
    pub source: Source,
    body: Body,
    /// Where its cells come from, in a phrase for the user.
    pub origin: String,
    /// Rows above the table proper: a title, or a count.
    pub titles: Vec<Row<'static>>,
    /// The first rows of the table proper, of which there is at least one.
    pub sample: Vec<Row<'static>>,
    /// The position after the titles.
    start: usize,
    /// Whether the first row holds headings, if the user or the format says.
    pub has_header: Option<bool>,
    marks: MarkEvidence,
}

enum Body {
    Text(Dialect),
    Sheet(Sheet),
    Columnar(Columnar),
}

/// Opening one.
impl Table {
    /// Finds what is not `given` of the dialect. `min_width` is the fewest columns that say all that this kind of
    /// table can.
    pub fn of_text(source: &Source, given: Option<Dialect>, min_width: usize) -> Result<Self> {
        let (dialect, start) = sniff_dialect(source, given, min_width);
        Self::new(source.clone(), Body::Text(dialect), start, format!("split by {dialect}"))
    }

    pub fn of_dialect(source: &Source, dialect: Dialect) -> Result<Self> {
        Self::new(source.clone(), Body::Text(dialect), 0, String::new())
    }

    /// Some text from further down a table, whose dialect and first row are known.
    pub fn continued(source: &Source, dialect: Dialect, first_row: Row<'static>) -> Self {
        Self { sample: vec![first_row], ..Self::unsampled(source.clone(), Body::Text(dialect), 0, String::new()) }
    }

    pub fn of_sheet(source: &Source, sheet: Sheet, origin: String) -> Result<Self> {
        Self::new(source.counting_rows(), Body::Sheet(sheet), 0, origin)
    }

    pub fn of_columns(source: &Source, columns: Columnar, origin: String) -> Result<Self> {
        Self::new(source.counting_rows(), Body::Columnar(columns), 0, origin)
    }

    fn unsampled(source: Source, body: Body, start: usize, origin: String) -> Self {
        let marks = MarkEvidence::default();
        Self { source, body, origin, titles: Vec::new(), sample: Vec::new(), start, has_header: None, marks }
    }

    fn new(source: Source, body: Body, start: usize, origin: String) -> Result<Self> {
        let mut table = Self::unsampled(source, body, start, origin);
        let FirstRows { rows, error } = FirstRows::read(table.rows_from(start));
        if let Some(error) = error {
            return Err(error);
        }
        table.sample = rows.into_iter().map(Row::into_owned).collect();
        if let Body::Columnar(columns) = &table.body {
            table.sample.insert(0, columns.header());
            table.has_header = Some(true);
        }
        if table.sample.is_empty() {
            return Err(table.source.error("the file holds no data", "check that it was written in full").into());
        }

        table.marks.from_cells = proven_mark(cells_of(&table.sample).filter_map(Cell::amount));
        table.marks.has_semicolons = table.dialect().is_some_and(|dialect| dialect.separator == Some(b';'));
        Ok(table)
    }

    /// Takes the user's word, if they gave one. A columnar table has headings whatever they say.
    pub fn apply(&mut self, has_header: Option<bool>, decimal_mark: Option<u8>) {
        self.has_header = self.has_header.or(has_header);
        self.marks.from_user = decimal_mark;
    }

    /// Moves the first rows of the sample to the titles.
    pub fn set_titles_apart(&mut self, count: usize) {
        self.start = self.start_of(count);
        self.titles.extend(self.sample.drain(..count));
    }

    /// The comment just above the first row, as a row.
    pub fn comment_above(&self) -> Option<Row<'static>> {
        last_comment(&self.source, self.dialect()?, self.sample[0].start)
    }

    /// Makes that comment the header.
    pub fn adopt_header(&mut self, comment: Row<'static>) {
        self.sample.insert(0, comment);
        self.has_header = Some(true);
    }
}

/// Its shape.
impl Table {
    /// Absent unless it is text.
    pub fn dialect(&self) -> Option<Dialect> {
        match self.body {
            Body::Text(dialect) => Some(dialect),
            _ => None,
        }
    }

    pub fn is_split_by_blanks(&self) -> bool {
        self.dialect().is_some_and(|dialect| dialect.separator.is_none())
    }

    pub fn is_columnar(&self) -> bool {
        matches!(self.body, Body::Columnar(_))
    }

    /// Whether the column's values come from the name of a folder, and not from the file.
    pub fn is_partition(&self, column: usize) -> bool {
        matches!(&self.body, Body::Columnar(columns) if column >= columns.stored_width())
    }

    /// The usual number of cells in a row.
    pub fn width(&self) -> usize {
        usual_width(&self.sample)
    }

    /// Where to start reading to get the row with this index in the sample, and any comments just above it.
    pub fn start_of(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(self.start, |above| self.sample[above].end)
    }

    /// Refuses a row with cells beyond the table's columns, which most often means that the others have shifted.
    pub fn check_width(&self, row: &Row<'_>, width: usize) -> Result<()> {
        if row.cells.len() > width && row.filled_len() > width {
            let problem = format!("this row has {} cells, and the table has {width}", row.filled_len());
            let cure = "put a name that holds the separator in quotes, and give every row the same columns";
            return Err(self.error(row, problem, cure).into());
        }
        Ok(())
    }

    /// Mends a row that has spaces in place of some tabs, as hand edits leave. It is not for a table in which a blank
    /// cell or a short row has a meaning.
    #[inline]
    pub fn mend(&self, row: &mut Row<'_>, width: usize) {
        if row.cells.len() != width && self.dialect().is_some_and(|dialect| dialect.separator == Some(b'\t')) {
            let text = row.joined();
            let words = text.split(|&byte| byte == b' ').filter(|word| !word.is_empty());
            let is_note = words.clone().next().is_some_and(|first| first.ends_with(b":"));
            if words.clone().count() == width && !is_note {
                row.cells = words.map(Cell::of_text).collect();
            }
        }
    }

    /// An error about a row's line.
    pub fn error(&self, row: &Row<'_>, problem: impl Into<Text>, cure: impl Into<Text>) -> Diagnostic {
        self.source.error_at(row.start, problem, cure)
    }
}

/// Its rows. Those of a columnar table start below its headings, wherever they are asked to.
impl Table {
    pub fn rows_from(&self, start: usize) -> Rows<'_> {
        Rows::new(match &self.body {
            Body::Text(dialect) => {
                Cursor::Text(TextRows::new(&self.source, *dialect, start..self.source.bytes().len()))
            }
            Body::Sheet(sheet) => Cursor::Sheet(sheet.rows_from(start)),
            Body::Columnar(columns) => Cursor::Batches(columns.rows(0..columns.piece_count(), None)),
        })
    }

    /// Calls `read` on all the rows from `start` on, and warns of those that were skipped.
    pub fn in_order<'t, T>(
        &'t self,
        env: &dyn Environment,
        start: usize,
        read: impl FnOnce(&mut Rows<'t>) -> Result<T>,
    ) -> Result<T> {
        let mut rows = self.rows_from(start);
        let result = read(&mut rows)?;
        rows.skipped.report(env, &self.source);
        Ok(result)
    }

    /// As [`Self::in_order`], but in parallel pieces, whose results come in order. `read` gets its thread's scratch.
    /// If there are `wanted` columns, the others may come blank.
    pub fn in_pieces<'t, S: Default + Send, T: Send>(
        &'t self,
        env: &dyn Environment,
        start: usize,
        wanted: Option<&[usize]>,
        read: impl Fn(&mut S, &mut Rows<'t>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let pieces = self.read_range(env, start..self.source.bytes().len(), wanted, read)?;
        pieces.skipped.report(env, &self.source);
        Ok(pieces.results)
    }

    /// As [`Self::in_pieces`], but it warns of nothing. In text it takes only the rows that start within `range`.
    pub fn read_range<'t, S: Default + Send, T: Send>(
        &'t self,
        env: &dyn Environment,
        range: Range<usize>,
        wanted: Option<&[usize]>,
        read: impl Fn(&mut S, &mut Rows<'t>) -> Result<T> + Sync,
    ) -> Result<Pieces<T>> {
        let read_all = |scratch: &mut S, mut rows: Rows<'t>| {
            env.check_cancelled()?;
            Ok((read(scratch, &mut rows)?, rows.skipped))
        };
        // Every result is collected first, so that the error is the first piece's whichever fails soonest.
        let results: Vec<Result<_>> = match &self.body {
            Body::Text(dialect) => return read_in_pieces(env, &self.source, *dialect, range, read),
            Body::Sheet(_) => vec![read_all(&mut S::default(), self.rows_from(range.start))],
            Body::Columnar(columns) => {
                let rows_of = |piece: usize| Rows::new(Cursor::Batches(columns.rows(piece..piece + 1, wanted)));
                let pieces = (0..columns.piece_count()).into_par_iter();
                pieces.map_init(S::default, |scratch, piece| read_all(scratch, rows_of(piece))).collect()
            }
        };
        let mut all = Pieces::new(range.start);
        for result in results {
            let (result, skipped) = result?;
            all.push(result, skipped);
        }
        Ok(all)
    }
}

/// Its numbers.
impl Table {
    /// How some of its cells are written, such as those of a column.
    pub fn notation_of<'c>(&self, cells: impl IntoIterator<Item = &'c Cell<'c>>) -> Notation {
        Notation::of(&cells.into_iter().collect::<Vec<_>>(), self.marks)
    }

    /// Tells the user what they should know of numbers in this notation.
    pub fn warn_of(&self, env: &dyn Environment, notation: &Notation) {
        notation.warnings().for_each(|warning| env.warn(warning.in_file(&self.source.name)));
    }

    /// What a cell of this row says.
    #[inline]
    pub fn read(&self, row: &Row<'_>, cell: &Cell<'_>, notation: &Notation) -> Result<CellValue> {
        notation.read(cell).map_err(|refusal| self.source.locate(row.start, *refusal).into())
    }

    /// A cell that must be a finite number. Messages call it `what`.
    pub fn number(&self, row: &Row<'_>, cell: &Cell<'_>, notation: &Notation, what: &str) -> Result<Decimal> {
        let number = self.read(row, cell, notation)?.number();
        number.ok_or_else(|| self.no_number(row, cell, what, Text::default()).into())
    }

    /// The refusal of a cell that holds no finite number, with `more_cures` after the plain one.
    pub fn no_number(&self, row: &Row<'_>, cell: &Cell<'_>, what: &str, more_cures: Text) -> Diagnostic {
        let quoted = words::quoted(cell.text());
        let (problem, cure) = match cell.guess() {
            _ if cell.is_blank() => (format!("the {what} is missing"), "fill it in"),
            CellValue::Infinity { .. } => (format!("{what} {quoted} is not finite"), "correct it, or drop the row"),
            _ => (format!("{what} {quoted} is not a number"), "correct it"),
        };
        self.error(row, problem, text![cure, more_cures])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spaces_in_place_of_tabs_are_mended_only_if_the_row_then_fits() {
        let source = Source::for_tests("a b\t1\nNew York b\t1\n");
        let table = Table::of_dialect(&source, Dialect::separated_by(Some(b'\t'))).unwrap();
        let mended_len = |index: usize| {
            let mut row = table.sample[index].clone();
            table.mend(&mut row, 3);
            row.cells.len()
        };
        assert_eq!([0, 1].map(mended_len), [3, 2]);
    }
}
