//! What each column of an edge list holds.

use serde::{Deserialize, Serialize};

use super::column::Column;
use super::header::{Header, names_ends};
use crate::data::{Result, words};
use crate::io::parsed::ColumnRole;
use crate::io::table::{Cell, Notation, Row, Table};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct EdgeLayout {
    pub header: Header,
    pub width: usize,
    pub ends: EndColumns,
    /// Whether both ends' columns hold numbers, among which `NA` is no name.
    pub has_numbered_ends: bool,
    pub value: EdgeValue,
    /// Gephi's column `Type`, and whether it says that the edges are arcs.
    pub direction: Option<(usize, bool)>,
    pub roles: Vec<ColumnRole>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum EndColumns {
    Two([usize; 2]),
    /// One column of such as `EUR/USD`.
    Symbol(usize),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum EdgeValue {
    Absent,
    Weight(Field),
    Color(Field),
    /// A market's bid and ask. The first end sells for the bid, and is bought for the ask.
    Quote([Field; 2]),
}

/// Where in a row a value is.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Field {
    pub column: usize,
    /// Its key, if the column holds Python dictionaries.
    pub key: Option<String>,
    pub notation: Notation,
}

impl Field {
    pub fn plain(column: usize) -> Self {
        Self { column, key: None, notation: Notation::PLAIN }
    }
}

impl EndColumns {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Two(columns) => columns,
            Self::Symbol(column) => std::slice::from_ref(column),
        }
    }
}

impl EdgeValue {
    pub fn fields(&self) -> &[Field] {
        match self {
            Self::Absent => &[],
            Self::Weight(field) | Self::Color(field) => std::slice::from_ref(field),
            Self::Quote(fields) => fields,
        }
    }
}

impl EdgeLayout {
    /// The layout that a format fixes: two ends, and then perhaps a weight.
    pub fn fixed(width: usize) -> Self {
        let value = if width > 2 { EdgeValue::Weight(Field::plain(2)) } else { EdgeValue::Absent };
        let ends = EndColumns::Two([0, 1]);
        Self {
            header: Header::Absent,
            width,
            ends,
            has_numbered_ends: false,
            value,
            direction: None,
            roles: Vec::new(),
        }
    }

    /// The layout of another part of the same list, and the index of its first edge in its sample. It may repeat the
    /// model's header, have the same headings in another order, or have none.
    pub fn of_part(&self, model_name: &str, headings: &Row<'_>, part: &Table) -> Result<(Self, usize)> {
        let first = &part.sample[0];
        if self.header.is_taken() && headings.cells == first.cells {
            return Ok((self.clone(), 1));
        }
        let place_of = |heading: &Cell<'_>| first.cells.iter().position(|cell| cell == heading);
        let places: Option<Vec<usize>> = headings.cells.iter().map(place_of).collect();
        match places {
            Some(places) if self.header.is_taken() && places.len() == self.width => {
                Ok((self.moved(&places, first.cells.len()), 1))
            }
            _ if self.header.is_taken() && (part.is_columnar() || names_ends(first)) => {
                let problem = format!("this part's header differs from that of {model_name}");
                Err(part.error(first, problem, "give all parts the same columns").into())
            }
            _ => Ok((self.clone(), 0)),
        }
    }

    fn moved(&self, places: &[usize], width: usize) -> Self {
        let moved = |field: &Field| Field { column: places[field.column], ..field.clone() };
        let ends = match self.ends {
            EndColumns::Two(ends) => EndColumns::Two(ends.map(|end| places.get(end).copied().unwrap_or(end))),
            EndColumns::Symbol(column) => EndColumns::Symbol(places[column]),
        };
        let value = match &self.value {
            EdgeValue::Absent => EdgeValue::Absent,
            EdgeValue::Weight(field) => EdgeValue::Weight(moved(field)),
            EdgeValue::Color(field) => EdgeValue::Color(moved(field)),
            EdgeValue::Quote(fields) => EdgeValue::Quote(fields.each_ref().map(moved)),
        };
        let direction = self.direction.map(|(column, are_arcs)| (places[column], are_arcs));
        Self { width, ends, value, direction, ..self.clone() }
    }

    /// Every column that is read.
    pub fn used_columns(&self) -> Vec<usize> {
        let of_values = self.value.fields().iter().map(|field| field.column);
        self.ends.columns().iter().copied().chain(of_values).chain(self.direction.map(|(column, _)| column)).collect()
    }
}

/// Telling the user.
impl EdgeLayout {
    pub(super) fn role_of(&self, column: &Column<'_>) -> ColumnRole {
        let is = |index: usize| index == column.index;
        let role = match (self.ends, &self.value) {
            (EndColumns::Two([from, _]), _) if is(from) => "from",
            (EndColumns::Two([_, to]), _) if is(to) => "to",
            (EndColumns::Symbol(symbol), _) if is(symbol) => "symbol",
            (_, EdgeValue::Weight(field)) if is(field.column) => "weight",
            (_, EdgeValue::Color(field)) if is(field.column) => "color",
            (_, EdgeValue::Quote([bid, _])) if is(bid.column) => "bid",
            (_, EdgeValue::Quote([_, ask])) if is(ask.column) => "ask",
            _ if self.direction.is_some_and(|(direction, _)| is(direction)) => "direction",
            _ => "unused",
        };
        ColumnRole {
            position: column.index + 1,
            heading: column.heading.clone(),
            r#type: column.kind.to_string(),
            role: role.to_owned(),
        }
    }

    pub fn describe(&self, table: &Table) -> Vec<String> {
        let title = |column: usize| match self.roles.get(column).and_then(|role| role.heading.as_deref()) {
            None | Some("") => format!("column {}", column + 1),
            Some(heading) => words::quoted(heading),
        };
        let place = |field: &Field| {
            let place = field.key.as_ref().map_or_else(|| title(field.column), words::quoted);
            if field.notation.unit.is_empty() {
                place
            } else {
                format!("{place} ({})", words::printable(&field.notation.unit))
            }
        };

        let mut details = vec![table.origin.clone()];
        if !table.titles.is_empty() {
            details.push(format!("{} skipped", words::counted(table.titles.len(), "title line", "title lines")));
        }
        details.push(match self.ends {
            EndColumns::Two([from, to]) if self.header.is_taken() => {
                format!("ends in {} and {}", title(from), title(to))
            }
            EndColumns::Two([from, to]) => format!("no header, ends in columns {} and {}", from + 1, to + 1),
            EndColumns::Symbol(column) => format!("symbols in {}", title(column)),
        });
        match &self.value {
            EdgeValue::Absent => {}
            EdgeValue::Weight(field) => details.push(format!("weights in {}", place(field))),
            EdgeValue::Color(field) => details.push(format!("colours in {}", place(field))),
            EdgeValue::Quote([bid, ask]) => details.push(format!("bids in {} and asks in {}", place(bid), place(ask))),
        }
        details
    }
}
