//! Reads a list of some of a graph's vertices.

use crate::data::graph::Names;
use crate::data::{Result, words};
use crate::io::table::{Dialect, Row, Table, name_in};
use crate::io::{self, Input, ReadOptions, Subject};
use crate::runtime::Context;

/// The vertices that are named, one on each line, in the file's order.
pub(crate) fn read_vertices(context: &Context<'_>, input: &Input, names: &Names) -> Result<Vec<u32>> {
    let source = io::open_file(input, context)?;
    let table = if io::is_binary_table(&source) {
        io::open_table(context, &source, &ReadOptions::default(), Subject::Vertices)?
    } else {
        // A name may hold any separator but a tab, unless it is in quotes.
        let has_marked_names = names.iter().any(|name| name.starts_with(['#', '%']));
        Table::of_dialect(&source, Dialect { has_marked_names, ..Dialect::separated_by(Some(b'\t')) })?
    };
    let find_vertex = names.finder();

    let mut vertices = Vec::new();
    let mut rows = table.rows_from(0);
    let mut row = Row::default();
    while rows.next(&mut row)? {
        table.check_width(&row, 1)?;
        let Some(vertex) = find_vertex(&name_in(&row.text(0))) else {
            let problem = format!("the graph has no vertex {}", words::quoted(row.text(0)));
            return Err(table.error(&row, problem, "give one name on each line, with no header").into());
        };
        vertices.push(vertex);
    }
    Ok(vertices)
}
