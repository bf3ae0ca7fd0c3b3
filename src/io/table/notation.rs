//! How the numbers of one column are written: their decimal mark, and their unit.
//!
//! Most cells can be read only one way. One such as `1.200` goes by the user's word, else by the mark that its column
//! proves. Failing both it is a fraction if the rest of the table allows that, and is otherwise refused.

use serde::{Deserialize, Serialize};

use super::amount::Amount;
use super::cell::Cell;
use crate::data::diagnostic::{Diagnostic, Text, assumption, bad_data, option, text};
use crate::data::weight::CellValue;
use crate::data::words;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Notation {
    doubtful: Doubtful,
    /// Empty if the numbers have none.
    pub unit: String,
}

/// What becomes of a cell that can be read with either decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Doubtful {
    /// This is the decimal mark, so the other one sets off thousands.
    Settled(u8),
    /// It is a fraction if it has this mark, and is refused if it has the other.
    FractionWith(u8),
    /// As with a point, but the user should know.
    LikelyFraction,
    Refused,
}

/// What the rest of a table says about its decimal mark.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct MarkEvidence {
    pub from_user: Option<u8>,
    pub from_cells: Option<u8>,
    /// The separator is the semicolon, as it is where the comma is the decimal mark.
    pub has_semicolons: bool,
}

/// The decimal mark that some cells prove, unless others prove the opposite.
pub(super) fn proven_mark(amounts: impl Iterator<Item = Amount>) -> Option<u8> {
    let mut marks = amounts.filter(Amount::is_surely_one).filter_map(|amount| amount.mark());
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}

impl Notation {
    /// Bare numbers with a decimal point, as a format's specification demands.
    pub const PLAIN: Self = Self { doubtful: Doubtful::FractionWith(b'.'), unit: String::new() };

    pub(super) fn of(cells: &[&Cell<'_>], table: MarkEvidence) -> Self {
        let amounts = || cells.iter().filter_map(|cell| cell.amount());
        let doubtful = match (table.from_user.or_else(|| proven_mark(amounts())), table.from_cells) {
            (Some(mark), _) => Doubtful::Settled(mark),
            (None, Some(mark)) => Doubtful::FractionWith(mark),
            (None, None) => judge_points(cells, table.has_semicolons),
        };
        let is_zero = |amount: &Amount| amount.value(b'.').mantissa == 0;
        let unit = amounts().find(|amount| !is_zero(amount)).map(|amount| amount.unit).unwrap_or_default();
        Self { doubtful, unit }
    }

    /// Whether a bare number with a decimal point means just that.
    pub fn is_plain(&self) -> bool {
        let takes_points =
            matches!(self.doubtful, Doubtful::Settled(b'.') | Doubtful::FractionWith(b'.') | Doubtful::LikelyFraction);
        takes_points && self.unit.is_empty()
    }

    /// What a cell says. The caller adds its place to a refusal.
    #[inline]
    pub fn read(&self, cell: &Cell<'_>) -> Result<CellValue, Box<Diagnostic>> {
        let text = match cell {
            Cell::Text(text) => text,
            Cell::Number(number) => return Ok(CellValue::Number(*number)),
            Cell::Time(_) => return Ok(CellValue::Text),
        };
        match CellValue::of(text, b'.') {
            CellValue::Number(number) if self.is_plain() => Ok(CellValue::Number(number)),
            CellValue::Number(_) | CellValue::Text => self.read_amount(text),
            value => Ok(value),
        }
    }

    fn read_amount(&self, text: &[u8]) -> Result<CellValue, Box<Diagnostic>> {
        let Some(amount) = Amount::parse(text) else { return Ok(CellValue::of(text.trim_ascii(), b'.')) };
        let mark = match self.doubtful {
            _ if !amount.is_doubtful() => b'.',
            Doubtful::Settled(mark) => mark,
            Doubtful::FractionWith(mark) if text.contains(&mark) => mark,
            Doubtful::LikelyFraction if text.contains(&b'.') => b'.',
            _ => {
                let problem = format!("{} could be a whole number or a fraction", words::quoted(text));
                let cure = text![
                    "if its mark sets off thousands, add ",
                    thousands_option(text),
                    ", and else ",
                    fraction_option(text)
                ];
                return Err(bad_data(problem, cure).into());
            }
        };

        let value = amount.value(mark);
        if amount.unit != self.unit && value.mantissa != 0 {
            let usual = if self.unit.is_empty() { "none".to_owned() } else { words::quoted(&self.unit) };
            let problem =
                format!("{} has another unit than the numbers above it, which have {usual}", words::quoted(text));
            return Err(bad_data(problem, "give all in one unit").into());
        }
        Ok(CellValue::Number(value))
    }

    /// What the user should know, if these numbers are used.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let of_points = (self.doubtful == Doubtful::LikelyFraction).then(|| {
            let cure = text!["if the point sets off thousands, add ", thousands_option(b".")];
            assumption("numbers such as 1.234 are read as fractions", cure)
        });
        let of_percent = (self.unit == "%").then(|| assumption("percentages are read as written, so 15% is 15", ""));
        of_points.into_iter().chain(of_percent)
    }
}

/// For a column in which nothing proves a mark. Beside `567`, the point in `1.234` may well set off thousands.
fn judge_points(cells: &[&Cell<'_>], has_semicolons: bool) -> Doubtful {
    let amounts = || cells.iter().filter_map(|cell| Some((cell.text(), cell.amount()?)));
    let doubtful = || amounts().filter(|(text, amount)| amount.is_doubtful() && text.contains(&b'.'));
    let has_hundreds = amounts().any(|(text, amount)| {
        let is_whole = !text.contains(&b'.') && !text.contains(&b',');
        is_whole && (10.0..1000.0).contains(&amount.value(b'.').magnitude())
    });
    // No program prints a fraction as 1.200 and another number of the same column as 850.
    let has_spare_zeros = doubtful().any(|(_, amount)| amount.value(b'.').places() < 3);

    if doubtful().next().is_none() {
        Doubtful::FractionWith(b'.')
    } else if has_hundreds && (has_semicolons || has_spare_zeros) {
        Doubtful::Refused
    } else if has_hundreds || has_semicolons {
        Doubtful::LikelyFraction
    } else {
        Doubtful::FractionWith(b'.')
    }
}

fn fraction_option(cell: &[u8]) -> Text {
    option("decimal").set(if cell.contains(&b',') { "comma" } else { "point" }).into()
}

fn thousands_option(cell: &[u8]) -> Text {
    option("decimal").set(if cell.contains(&b',') { "point" } else { "comma" }).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each cell of a column as it is read, or `!` where it is refused.
    fn read(column: &str, table: MarkEvidence) -> String {
        let cells: Vec<Cell<'_>> = column.split('|').map(Cell::of_text).collect();
        let notation = Notation::of(&cells.iter().collect::<Vec<_>>(), table);
        let read = |cell| notation.read(cell).map_or("!".to_owned(), |value| value.number().unwrap().to_string());
        cells.iter().map(read).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn a_column_settles_its_own_doubtful_cells() {
        assert_eq!(read("1.200|0,5|1,234", MarkEvidence::default()), "1200|0.5|1.234");
        assert_eq!(read("1,200|2.50", MarkEvidence::default()), "1200|2.5");
    }

    #[test]
    fn another_column_shows_only_what_is_a_fraction() {
        let table = MarkEvidence { from_cells: Some(b','), ..MarkEvidence::default() };
        assert_eq!(read("1,200|1.200", table), "1.2|!");
    }

    #[test]
    fn with_no_proof_a_point_is_a_fraction_unless_it_looks_like_thousands() {
        assert_eq!(read("1.200|2.345|1,200", MarkEvidence::default()), "1.2|2.345|!");
        assert_eq!(read("1.200|850", MarkEvidence::default()), "!|850");
        assert_eq!(read("1.200|850", MarkEvidence { from_user: Some(b','), ..MarkEvidence::default() }), "1200|850");
    }

    #[test]
    fn a_column_has_one_unit_which_zero_may_lack() {
        assert_eq!(read("0|12 km|800 m|5", MarkEvidence::default()), "0|12|!|!");
    }
}
