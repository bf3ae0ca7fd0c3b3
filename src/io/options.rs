//! What the user may say about how to read a file.

use serde::{Deserialize, Serialize};

use super::storage::Input;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::graph::Repeats;
use crate::data::options::options;
use crate::data::{Resources, Result, words};

options! {
    /// How to read a graph, or any other table. What is left out is found from the file.
    ReadOptions {
        /// Whether edges are arcs. By default, what the format declares; an edge list is undirected.
        directed: Option<bool>,
        /// Where the vertices' weights come from.
        vertex_weights: Option<VertexWeights>,
        /// Which weights count. By default the vertices' if `vertex_weights` is given, and else all that the file holds.
        weights: Option<Weights>,
        /// The columns of an edge's two ends, each a heading or a position from 1.
        columns: Option<[String; 2]>,
        /// The column or attribute that holds an edge's weight.
        weight_column: Option<String>,
        /// The column or attribute that holds an edge's colour.
        color_column: Option<String>,
        /// Which weight a repeated edge gets. By default the best for the question, with a warning.
        duplicates: Option<Repeats>,
        /// The value that means "no edge" in a dense matrix, as it would be typed.
        no_edge: Option<String>,
        /// The file's format, where its name and content don't settle it.
        format: Option<Format>,
        /// Whether a table's first row holds headings.
        header: Option<bool>,
        /// What separates the cells of a text table: one character, `tab`, or `space` for any run of blanks.
        separator: Option<String>,
        /// The decimal mark, `point` or `comma`, in numbers such as `1,200` that can be read both ways.
        decimal: Option<String>,
        /// A workbook's sheet, by name or by position from 1.
        sheet: Option<String>,
        /// The attribute that names the vertices of a GML, GraphML, GEXF, JSON or Pajek file. `id` is their ids.
        vertex_names: Option<String>,
    }
}

impl ReadOptions {
    /// The same options, with a snapshot of any file that they name.
    pub(crate) fn snapshot(&self, resources: &Resources) -> Result<Self> {
        let mut options = self.clone();
        if let Some(VertexWeights::Table(table)) = &mut options.vertex_weights {
            *table = table.snapshot(resources)?;
        }
        Ok(options)
    }

    /// The options that bear on a second file that goes with the graph, such as its vertices' weights.
    pub(crate) fn for_side_file(&self) -> Self {
        Self { decimal: self.decimal.clone(), ..Self::default() }
    }

    /// The separator that the user gives, if they do. It is nothing for any run of blanks.
    pub(super) fn separator_byte(&self) -> Result<Option<Option<u8>>> {
        let Some(given) = &self.separator else { return Ok(None) };
        Ok(Some(match given.as_bytes() {
            b"space" | b" " => None,
            b"tab" | b"\\t" | b"\t" => Some(b'\t'),
            b"comma" => Some(b','),
            b"semicolon" => Some(b';'),
            &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Some(byte),
            _ => {
                let problem = text![option("separator"), ": ", words::quoted(given), " can't separate cells"];
                return Err(bad_option(problem, "give one mark of punctuation, tab or space").into());
            }
        }))
    }

    pub(super) fn decimal_mark(&self) -> Result<Option<u8>> {
        match self.decimal.as_deref() {
            None => Ok(None),
            Some("point" | ".") => Ok(Some(b'.')),
            Some("comma" | ",") => Ok(Some(b',')),
            Some(given) => {
                let problem = text![option("decimal"), ": ", words::quoted(given), " is no decimal mark"];
                Err(bad_option(problem, "give point or comma").into())
            }
        }
    }

    /// Every column that an option names.
    pub(crate) fn named_columns(&self) -> impl Iterator<Item = &String> {
        self.columns.iter().flatten().chain(&self.weight_column).chain(&self.color_column)
    }
}

/// Where the vertices' weights come from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum VertexWeights {
    /// The number of edges that touch each vertex.
    Degree,
    /// A table with rows of a name and a weight.
    Table(Input),
}

/// Which weights add up to a solution's.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Weights {
    /// The vertices'.
    Vertex,
    /// The edges'.
    Edge,
    /// The vertices' and the edges'.
    Both,
    /// Each edge weighs 1.
    None,
}

/// A graph file's format. `docs/formats.md` gives each one's rules.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// A table with an edge in each row.
    Edges,
    /// A table that is a square matrix.
    Matrix,
    /// NumPy's array.
    Npy,
    /// Matrix Market.
    Mtx,
    /// DIMACS `.clq` and `.gr`.
    Dimacs,
    /// METIS.
    Metis,
    /// KONECT's edge lists.
    Konect,
    /// Pajek.
    Pajek,
    /// GML.
    Gml,
    /// GraphML.
    Graphml,
    /// TSPLIB.
    Tsplib,
    /// A Parquet table of edges.
    Parquet,
    /// SciPy's sparse matrix.
    Npz,
    /// An Excel workbook.
    Xlsx,
    /// An Arrow file or stream, which is also Feather.
    Arrow,
    /// Gephi's GEXF.
    Gexf,
    /// Node-link JSON, as networkx writes it.
    Json,
    /// PHYLIP's distance matrix.
    Phylip,
}
