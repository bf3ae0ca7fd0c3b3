//! An answer's solutions as a list: a row for each, with its vertices in the columns a, b, c and so on.

use super::answer::Answer;
use crate::data::Result;
use crate::io::write::{Finished, Heading, ListTarget, ListWriter, Number};

const LETTERS: usize = 26;

/// A file that waits for the answer.
pub(super) struct SolutionList {
    pub target: ListTarget,
    /// The columns of vertices, unless a solution has more.
    pub least_width: usize,
}

impl SolutionList {
    /// A row with fewer vertices than another ends in empty names.
    pub fn write(self, answer: &Answer) -> Result<Finished> {
        let weighed = answer.results.iter().flatten().map(|found| (&found.vertices, Number::Weight(found.weight)));
        let trades = answer.trades.iter().flatten().map(|trade| (&trade.vertices, Number::Score(trade.gain)));
        let rows = weighed.chain(trades);
        let width = rows.clone().map(|(vertices, _)| vertices.len()).fold(self.least_width, usize::max);

        let mut headings: Vec<Heading> = (0..width).map(|column| Heading::name(&letters(column))).collect();
        headings.push(if answer.trades.is_some() { Heading::score("gain") } else { Heading::weight("weight") });
        let mut list = ListWriter::new(self.target, headings)?;
        for (vertices, number) in rows {
            list.row((0..width).map(|column| vertices.get(column).map_or("", String::as_str)), [number])?;
        }
        list.finish()
    }
}

/// As a spreadsheet names its columns.
fn letters(column: usize) -> String {
    let mut name = (column / LETTERS).checked_sub(1).map(letters).unwrap_or_default();
    name.push(char::from(b'a' + (column % LETTERS) as u8));
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_go_on_after_z() {
        assert_eq!([0, 25, 26, 701, 702].map(letters), ["a", "z", "aa", "zz", "aaa"]);
    }
}
