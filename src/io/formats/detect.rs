//! Tells a graph file's format, and hands it to that format's reader.
//!
//! The user's word comes first, then what the content declares, and then the extension. Any other text is a table,
//! which is an edge list unless it has a matrix's shape.

use super::edge_array::graph_of_array;
use super::foreign::is_json;
use super::matrix_market::{self, MatrixMarket};
use super::open::{is_binary_table, open_table, prepared};
use super::shared::xml;
use super::{dimacs, edge_list, gexf, gml, graphml, metis, node_link, npy, npz, pajek, phylip, text_matrix, tsplib};
use crate::data::Result;
use crate::data::diagnostic::{bad_option, option, text};
use crate::io::environment::Environment;
use crate::io::meaning::{Grid, adopt_commented_header, recognise_matrix};
use crate::io::options::Format;
use crate::io::parsed::{Content, Parsed};
use crate::io::request::{Request, Subject};
use crate::io::storage::{Source, several_parts};
use crate::io::table::Table;

type Declares = fn(&Source) -> bool;

/// The formats that text can declare, in the order in which they are tried.
const DECLARATIONS: [(Format, Declares); 9] = [
    (Format::Mtx, |source| matrix_market::has_banner(source.head())),
    (Format::Graphml, |source| xml::has_root(source, "graphml")),
    (Format::Gexf, |source| xml::has_root(source, "gexf")),
    (Format::Json, |source| is_json(source.head())),
    (Format::Pajek, pajek::has_heading),
    (Format::Tsplib, tsplib::has_keywords),
    (Format::Dimacs, dimacs::has_problem_line),
    (Format::Gml, gml::opens_a_graph),
    (Format::Phylip, phylip::has_named_rows),
];

/// Reads files of one format as a graph. Only an edge list can come in several parts.
pub(crate) fn parse_graph(env: &dyn Environment, mut parts: Vec<Source>, request: &Request<'_>) -> Result<Content> {
    let format = settle_format(env, &mut parts, request)?;
    let source = &parts[0];
    if parts.len() > 1 && !may_be_an_edge_list(format) {
        return Err(several_parts().in_file(&source.name).into());
    }

    let parsed = match format {
        Some(Format::Npy) => return graph_of_array(env, &source.name, npy::read(source, env.memory())?, request),
        Some(Format::Npz) => return npz::read(env, source, request),
        Some(Format::Tsplib) => return tsplib::read(env, source),
        Some(Format::Mtx) => MatrixMarket::open(source)?.into_graph(env, request),
        Some(Format::Dimacs) => dimacs::read(env, source),
        Some(Format::Metis) => metis::read(env, source),
        Some(Format::Pajek) => pajek::read(env, source, request),
        Some(Format::Gml) => gml::read(env, source, request),
        Some(Format::Graphml) => graphml::read(env, source, request),
        Some(Format::Gexf) => gexf::read(env, source, request),
        Some(Format::Json) => node_link::read(env, source, request),
        Some(Format::Phylip) => phylip::read(env, source, request),
        None
        | Some(Format::Edges | Format::Matrix | Format::Konect | Format::Parquet | Format::Xlsx | Format::Arrow) => {
            read_tables(env, &parts, format, request)
        }
    };
    parsed.map(Content::Edges)
}

/// The format of some files, which it readies for that format's reader. It is absent for a table of any kind.
pub(super) fn settle_format(
    env: &dyn Environment,
    parts: &mut [Source],
    request: &Request<'_>,
) -> Result<Option<Format>> {
    let mut format = request.options.format;
    if matches!(format, None | Some(Format::Edges | Format::Matrix)) {
        format = array_format(&parts[0]).or(format);
    }
    if !matches!(format, Some(Format::Npy | Format::Npz)) {
        for part in parts.iter_mut() {
            *part = prepared(part.clone(), env.memory())?;
        }
        format = format.or_else(|| text_format(&parts[0]));
    }
    check_options(&parts[0], format, request)?;
    Ok(format)
}

pub(super) fn may_be_an_edge_list(format: Option<Format>) -> bool {
    matches!(format, None | Some(Format::Edges | Format::Konect | Format::Parquet | Format::Xlsx | Format::Arrow))
}

/// Where the names and the numbers are, if the `first` of so many tables is a matrix.
pub(super) fn as_matrix(
    env: &dyn Environment,
    first: &Table,
    count: usize,
    format: Option<Format>,
    request: &Request<'_>,
) -> Result<Option<Grid>> {
    let names_columns = request.options.named_columns().next().is_some();
    let may_be_a_matrix = count == 1 && !names_columns && !edge_list::is_konect(first);
    match format {
        Some(Format::Matrix) => Ok(Some(Grid::guess(first))),
        None | Some(Format::Xlsx | Format::Arrow) if may_be_a_matrix => recognise_matrix(env, first),
        _ => Ok(None),
    }
}

fn check_options(source: &Source, format: Option<Format>, request: &Request<'_>) -> Result<()> {
    let has_attributes =
        matches!(format, Some(Format::Gml | Format::Graphml | Format::Gexf | Format::Json | Format::Pajek));
    if request.options.vertex_names.is_some() && !has_attributes {
        let problem = text![option("vertex_names"), " is for GML, GraphML, GEXF, JSON and Pajek"];
        return Err(bad_option(problem, "leave it out").in_file(&source.name).into());
    }
    Ok(())
}

fn array_format(source: &Source) -> Option<Format> {
    if source.head().starts_with(npy::MAGIC) || source.extension == "npy" {
        Some(Format::Npy)
    } else if source.extension == "npz" || npz::holds_arrays(source) {
        Some(Format::Npz)
    } else {
        None
    }
}

fn text_format(source: &Source) -> Option<Format> {
    if is_binary_table(source) {
        return None;
    }
    if let Some((format, _)) = DECLARATIONS.iter().find(|(_, is_declared)| is_declared(source)) {
        return Some(*format);
    }
    match &*source.extension {
        "mtx" => Some(Format::Mtx),
        "clq" | "col" | "gr" | "dimacs" => Some(Format::Dimacs),
        "graph" | "metis" => Some(Format::Metis),
        "paj" => Some(Format::Pajek),
        "gml" => Some(Format::Gml),
        "graphml" => Some(Format::Graphml),
        "json" => Some(Format::Json),
        "gexf" => Some(Format::Gexf),
        "phy" | "phylip" => Some(Format::Phylip),
        "tsp" | "atsp" | "sop" => Some(Format::Tsplib),
        _ => None,
    }
}

fn read_tables(
    env: &dyn Environment,
    parts: &[Source],
    format: Option<Format>,
    request: &Request<'_>,
) -> Result<Parsed> {
    let open = |part| open_table(env, part, request.options, Subject::Edges);
    let mut tables = parts.iter().map(open).collect::<Result<Vec<_>>>()?;
    if let Some(grid) = as_matrix(env, &tables[0], tables.len(), format, request)? {
        return text_matrix::read(env, &tables[0], &grid, request);
    }
    tables.iter_mut().for_each(adopt_commented_header);
    edge_list::read(env, &tables, request)
}
