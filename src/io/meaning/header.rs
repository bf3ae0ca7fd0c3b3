//! Decides whether an edge list's first row holds headings.

use serde::{Deserialize, Serialize};

use super::column::{counts_rows, is_date};
use super::vocabulary::{Pairing, Topic, pairing, simplified, topic};
use crate::io::options::ReadOptions;
use crate::io::storage::decode;
use crate::io::table::{Cell, Row, Table};

/// The columns in which ends are looked for, since that takes time in the square of their number.
pub(super) const MAX_COLUMNS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Header {
    Present,
    /// Only its words suggest it, so the user is told.
    Likely,
    /// Nothing tells the first row from the others, so the rest of the file has the last word.
    Unlikely,
    Absent,
}

impl Header {
    pub fn is_taken(self) -> bool {
        matches!(self, Self::Present | Self::Likely)
    }

    pub(super) fn of_edges(table: &Table, options: &ReadOptions) -> Self {
        if let Some(has_header) = table.has_header {
            return if has_header { Self::Present } else { Self::Absent };
        }
        let first = &table.sample[0];
        let rest: Vec<&Row<'_>> = table.sample[1..].iter().filter(|row| row.cells != first.cells).collect();
        let headings = headings_of(first);

        let is_heading = |wanted: &String| {
            let is_position = wanted.parse::<usize>().is_ok();
            !is_position && headings.iter().any(|heading| heading.to_lowercase() == wanted.to_lowercase())
        };
        let has_blank_corner = first.cell(0).is_blank()
            && first.filled_len() > 2
            && (rest.is_empty() || rest.iter().any(|row| !row.cell(0).is_blank()));
        if options.named_columns().any(is_heading) || has_blank_corner || numbers_columns_of_words(first, &rest) {
            return Self::Present;
        }
        if first.cells.iter().any(|cell| cell.guess().number().is_some() || is_date(cell)) {
            return Self::Absent;
        }

        let is_above_numbers = |column: usize| {
            let is_value = |cell: &Cell<'_>| cell.is_number() || is_date(cell);
            first.cell(column).is_word()
                && 2 * rest.iter().filter(|row| is_value(row.cell(column))).count() > rest.len()
        };
        let is_about = |column: usize, topics: &[Topic]| topics.contains(&topic(&headings[column]));
        let mut above_numbers = (0..headings.len()).filter(|&column| is_above_numbers(column));
        if names_a_vertex(first, &rest) {
            let heads_weights = above_numbers.any(|column| is_about(column, &[Topic::Weight, Topic::Measure]));
            return if heads_weights { Self::Present } else { Self::Absent };
        }

        let names_a_value =
            |heading: &String| matches!(&*simplified(heading), "weight" | "value" | "color" | "colour" | "rate");
        let has_twins = |row: &Row<'_>| row.text(0).len() > 1 && pairing_in(row).is_some();
        let is_code = |row: &Row<'_>| matches!(*row.text(0), [b'A'..=b'Z', b'A'..=b'Z', .., b'0'..=b'9']);
        let is_alike =
            |row: &&Row<'_>| has_the_stem_of(row, &headings[0]) || has_twins(row) || (is_code(row) && is_code(first));
        let is_like_the_others = rest.iter().any(is_alike);
        match pairing_in(first) {
            _ if above_numbers.next().is_some() || headings.iter().skip(2).any(names_a_value) => Self::Present,
            Some(Pairing::Known(_) | Pairing::Stemmed)
                if !rest.iter().any(|row| has_the_stem_of(row, &headings[0])) =>
            {
                Self::Present
            }
            Some(Pairing::Twins) if headings[0].len() > 1 && !rest.is_empty() && !is_like_the_others => Self::Likely,
            _ => Self::Unlikely,
        }
    }
}

fn headings_of(row: &Row<'_>) -> Vec<String> {
    row.cells.iter().take(MAX_COLUMNS).map(|cell| decode(&cell.text()).into_owned()).collect()
}

/// The surest way in which two of a row's cells name an edge's ends.
pub(super) fn pairing_in(row: &Row<'_>) -> Option<Pairing> {
    let headings: Vec<String> = headings_of(row).iter().map(|heading| simplified(heading)).collect();
    headings.iter().flat_map(|from| headings.iter().filter_map(|to| pairing(from, to))).min()
}

/// Whether a row has known words for an edge's ends.
pub(super) fn names_ends(row: &Row<'_>) -> bool {
    pairing_in(row).is_some_and(|pairing| pairing < Pairing::Twins)
}

pub(super) fn names_a_vertex(first: &Row<'_>, rest: &[&Row<'_>]) -> bool {
    let is_a_vertex =
        |name: &Cell<'_>| !name.is_blank() && rest.iter().any(|row| row.cell(0) == name || row.cell(1) == name);
    is_a_vertex(first.cell(0)) || is_a_vertex(first.cell(1))
}

/// Whether a row starts with such as `node7`, which shows that `node1` is a vertex.
fn has_the_stem_of(row: &Row<'_>, name: &str) -> bool {
    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
    let has_stem =
        |cell: &[u8]| cell.strip_prefix(stem.as_bytes()).is_some_and(|number| number.iter().all(u8::is_ascii_digit));
    stem.len() < name.len() && has_stem(&row.text(0))
}

/// pandas heads columns that have no names with 0, 1, 2 and so on.
pub(crate) fn counts_columns(row: &Row<'_>) -> bool {
    row.cells.iter().zip(0..).all(|(cell, number)| cell.integer() == Some(number))
}

fn numbers_columns_of_words(first: &Row<'_>, rest: &[&Row<'_>]) -> bool {
    counts_columns(first) && !rest.is_empty() && rest.iter().all(|row| row.cell(0).is_word() && row.cell(1).is_word())
}

/// R leaves out the heading of its row numbers, so that each row has one cell more than the header.
pub(super) fn has_unheaded_row_numbers(header: &Row<'_>, data: &[&Row<'_>]) -> bool {
    let are_wider = data.iter().all(|row| row.filled_len() == header.cells.len() + 1);
    data.len() > 1 && are_wider && header.cell(0).is_word() && counts_rows(data.iter().map(|row| row.cell(0)))
}
