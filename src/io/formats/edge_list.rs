//! Edge lists: a table with an edge in each row, in one file or in several with the same columns.
//!
//! The graph is undirected, unless Gephi's column `Type` or KONECT's first line says otherwise. That line is `% sym`,
//! `% asym` for arcs, or `% bip` where the two columns number different vertices.

use super::shared::edge_rows::{EdgeRows, EdgesRead, Ends};
use super::shared::interner::Interner;
use crate::data::diagnostic::{assumption, option, text};
use crate::data::{Error, Result, words};
use crate::io::environment::Environment;
use crate::io::meaning::{EdgeLayout, Header, counts_columns, guess_edge_layout};
use crate::io::parsed::{Direction, Parsed};
use crate::io::request::Request;
use crate::io::table::Table;

/// About how many times larger a columnar file would be as text.
pub(super) const TEXT_PER_COLUMNAR_BYTE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum KonectKind {
    Undirected,
    Directed,
    Bipartite,
}

pub(super) fn is_konect(table: &Table) -> bool {
    konect_kind(table).is_some()
}

/// What an edge list's first rows say of all of it.
pub(super) struct Understanding {
    pub layout: EdgeLayout,
    konect: Option<KonectKind>,
}

impl Understanding {
    pub fn of(env: &dyn Environment, model: &Table, request: &Request<'_>) -> Result<Self> {
        let layout = guess_edge_layout(env, model, request)?;
        refuse_counts_above_wider_rows(model, &layout)?;
        Ok(Self { layout, konect: konect_kind(model) })
    }

    pub fn is_bipartite(&self) -> bool {
        self.konect == Some(KonectKind::Bipartite)
    }

    pub fn is_directed(&self) -> bool {
        self.konect == Some(KonectKind::Directed) || self.layout.direction.is_some_and(|(_, are_arcs)| are_arcs)
    }

    pub fn format(&self) -> &'static str {
        if self.konect.is_some() { "KONECT edge list" } else { "edge list" }
    }
}

/// Whether a part can stand for the others. One that holds only a header says too little of the columns.
pub(super) fn can_be_model(part: &Table) -> bool {
    part.sample.len() > 1
}

pub(super) fn no_edge_in(model: &Table) -> Error {
    model.source.error("there is a header and no edge", "check that the file was written in full").into()
}

pub(super) fn read(env: &dyn Environment, parts: &[Table], request: &Request<'_>) -> Result<Parsed> {
    let model = parts.iter().find(|part| can_be_model(part)).unwrap_or(&parts[0]);
    let understood = Understanding::of(env, model, request)?;

    let text_len =
        |part: &Table| part.source.bytes().len() * if part.is_columnar() { TEXT_PER_COLUMNAR_BYTE } else { 1 };
    let names = Interner::new(env, &model.source.name, parts.iter().map(text_len).sum());
    let colors = &Interner::new(env, &model.source.name, 0);
    let ends = if understood.is_bipartite() { Ends::Bipartite(&names) } else { Ends::Named(&names) };

    let mut edges = EdgesRead::default();
    for table in parts {
        let (layout, first_edge) = understood.layout.of_part(&model.source.name, &model.sample[0], table)?;
        let rows =
            EdgeRows { table, layout: &layout, request, ends, colors, keeps_weights: request.keeps_edge_values() };
        edges.append(rows.read(env, table.start_of(first_edge))?);
    }
    if edges.segments.iter().all(|segment| segment.ends.is_empty()) {
        return Err(no_edge_in(model));
    }
    doubt_first_row(env, model, &understood.layout, &ListHere { names: &names, edges: &edges })?;

    let EdgesRead { mut segments, placeholders, .. } = edges;
    let naming = names.finish(env, parts, &mut segments);
    let direction = if understood.is_directed() { Direction::Directed } else { Direction::Undirected };
    let parsed = Parsed::new(understood.format(), naming, segments, direction);
    Ok(Parsed { details: understood.layout.describe(model), columns: understood.layout.roles, placeholders, ..parsed })
}

/// What the whole of a list can say about its first row.
pub(crate) trait WholeList {
    fn rows(&self) -> u64;

    /// Whether a vertex has this name, which is no number.
    fn has_name(&self, name: &[u8]) -> bool;

    /// Whether no later edge has an end of the first.
    fn first_edge_stands_apart(&self) -> Result<bool>;

    /// Whether the ends of all later edges are numbers up to `limit`.
    fn later_ends_are_at_most(&self, limit: i64) -> Result<bool>;
}

struct ListHere<'a> {
    names: &'a Interner,
    edges: &'a EdgesRead,
}

impl ListHere<'_> {
    fn ends(&self) -> impl Iterator<Item = &[u32; 2]> {
        self.edges.segments.iter().flat_map(|segment| segment.ends.iter())
    }
}

impl WholeList for ListHere<'_> {
    fn rows(&self) -> u64 {
        self.edges.rows
    }

    fn has_name(&self, name: &[u8]) -> bool {
        self.names.has(name)
    }

    fn first_edge_stands_apart(&self) -> Result<bool> {
        Ok(self.ends().next().is_some_and(|first| self.ends().skip(1).flatten().all(|end| !first.contains(end))))
    }

    fn later_ends_are_at_most(&self, limit: i64) -> Result<bool> {
        Ok(self.ends().skip(1).flatten().all(|&end| i64::from(end) <= limit))
    }
}

/// The numbers of vertices and of edges, if the first row could give those.
fn counts_in_first_row(table: &Table) -> Option<[i64; 2]> {
    let first = &table.sample[0];
    first.cell(0).integer().zip(first.cell(1).integer()).filter(|_| first.cells.len() == 2).map(Into::into)
}

fn refuse_counts_above_wider_rows(table: &Table, layout: &EdgeLayout) -> Result<()> {
    if table.has_header.is_none()
        && counts_in_first_row(table).is_some()
        && table.sample.len() > 1
        && table.sample[1..].iter().all(|row| row.cells.len() == 3)
        && layout.width == 3
    {
        let cure = text![
            "if it counts the vertices and the edges, add ",
            option("header").on(),
            ", and else give it a weight"
        ];
        return Err(table.error(&table.sample[0], "this row is shorter than the others", cure).into());
    }
    Ok(())
}

/// Checks the guess about the first row against the whole list.
pub(super) fn doubt_first_row(
    env: &dyn Environment,
    table: &Table,
    layout: &EdgeLayout,
    list: &dyn WholeList,
) -> Result<()> {
    if table.has_header.is_some() {
        return Ok(());
    }
    let first = &table.sample[0];
    let counts_the_rest = || match counts_in_first_row(table) {
        Some([vertices, rows]) if rows > 2 && rows as u64 + 1 == list.rows() => list.later_ends_are_at_most(vertices),
        _ => Ok(false),
    };
    let has_commas = table.dialect().is_some_and(|dialect| dialect.separator == Some(b','));

    let (doubt, cure) = match layout.header {
        Header::Present if layout.ends.columns().iter().all(|&end| list.has_name(&first.text(end))) => {
            ("is read as a header, though it names vertices", text!["if it is an edge, add ", option("header").off()])
        }
        Header::Unlikely if list.rows() > 2 && list.first_edge_stands_apart()? => (
            "is read as an edge, though no other has its ends",
            text!["if it is a header, add ", option("header").on()],
        ),
        Header::Absent if counts_the_rest()? => (
            "is read as an edge, though it may count the vertices and the edges",
            text!["if so, add ", option("header").on()],
        ),
        Header::Absent if first.cells.len() > 2 && has_commas && counts_columns(first) => {
            ("is read as an edge, though it may number the columns", text!["if so, add ", option("header").on()])
        }
        _ => return Ok(()),
    };
    env.warn(table.source.locate(first.start, assumption(format!("{} {doubt}", words::quoted(first.joined())), cure)));
    Ok(())
}

fn konect_kind(table: &Table) -> Option<KonectKind> {
    let comment = table.source.head().strip_prefix(b"%")?.split(|&byte| byte == b'\n').next()?;
    match comment.trim_ascii_start().split(u8::is_ascii_whitespace).next()? {
        b"sym" => Some(KonectKind::Undirected),
        b"asym" => Some(KonectKind::Directed),
        b"bip" => Some(KonectKind::Bipartite),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::io::formats::testing::{edges, parsed, refusal};

    #[test]
    fn headings_say_which_column_holds_what() {
        assert_eq!(edges(&parsed("g", "id,Target,Source,km\n1,a,b,2.5\n2,b,c,3\n")), ["b a 2.5", "c b 3"]);
    }

    #[test]
    fn a_first_row_that_names_a_vertex_is_an_edge() {
        assert_eq!(edges(&parsed("g", "u v\nv w\n")), ["u v", "v w"]);
    }

    #[test]
    fn a_bipartite_graphs_columns_name_different_vertices() {
        assert_eq!(edges(&parsed("g", "% bip unweighted\n1 1\n2 1\n")), ["L1 R1", "L2 R1"]);
    }

    #[test]
    fn weights_that_could_be_in_two_places_are_refused() {
        assert!(refusal("g", "a b {'km': 1, 'hours': 2}\n").contains("could be in \"hours\" or \"km\""));
    }
}
