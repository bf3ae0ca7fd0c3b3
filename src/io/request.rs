//! What a reader is asked for: the user's options, and what the question needs of its graph.

use serde::{Deserialize, Serialize};

use super::options::{ReadOptions, Weights};
use crate::data::diagnostic::{Text, bad_option, option, text};
use crate::data::graph::Repeats;
use crate::data::weight::CellValue;
use crate::data::{Result, words};

/// What a question needs of its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Needs {
    /// The most weights in one sum, or nothing if the question reads no weight.
    pub sums: Option<Sums>,
    /// Which of two unequal repeats serves the question, if either does.
    pub prefers: Option<Repeats>,
    pub values: Values,
}

/// What the edges carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Values {
    Weights,
    /// Text, which becomes a weight that is equal just for equal colours.
    Colors,
    /// Numbers above zero that are multiplied, so they share no grid. Each becomes the bits of its double.
    Rates,
}

/// The longest sum of weights that a question makes. It decides how wide an integer the weights need.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Sums {
    /// The weight of a copy of a pattern.
    Copy { vertices: u64, edges: u64 },
    /// This many edges' weights. Vertices' don't count.
    Edges(u64),
    /// This many edges' weights for each vertex, as in the lengths of paths.
    PerVertex(u64),
}

impl Needs {
    /// Only which vertices are joined.
    pub const STRUCTURE: Self = Self { sums: None, prefers: Some(Repeats::First), values: Values::Weights };

    pub const fn weights(sums: Sums, prefers: Option<Repeats>) -> Self {
        Self { sums: Some(sums), prefers, values: Values::Weights }
    }
}

/// What a table should hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Edges,
    Vertices,
    Prices,
    Numbers,
}

impl Subject {
    /// The fewest columns that say all that such a table can.
    pub(super) fn min_width(self) -> usize {
        match self {
            Self::Edges => 3,
            Self::Vertices | Self::Prices => 2,
            Self::Numbers => 1,
        }
    }
}

/// A request to read one graph.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub options: &'a ReadOptions,
    pub needs: Needs,
}

impl Request<'_> {
    /// Which weights count, if the options say.
    pub fn weights(&self) -> Option<Weights> {
        match self.options.weights {
            None if self.options.vertex_weights.is_some() => Some(Weights::Vertex),
            weights => weights,
        }
    }

    /// Whether the edges' weights are read, if only to be checked.
    pub fn reads_edge_weights(&self) -> bool {
        !matches!(self.weights(), Some(Weights::Vertex | Weights::None))
    }

    /// Whether the edges' weights or colours are stored.
    pub fn keeps_edge_values(&self) -> bool {
        self.needs.values == Values::Colors || (self.needs.sums.is_some() && self.reads_edge_weights())
    }

    /// The last of the cures for a bad weight, if the question can do without weights.
    pub(super) fn or_no_weights(&self) -> Text {
        match self.needs.values {
            Values::Weights => text![", or read none with ", option("weights").set("none")],
            Values::Colors | Values::Rates => Text::default(),
        }
    }

    /// Whether the user asks for an undirected graph, whatever the file says.
    pub(super) fn forces_undirected(&self) -> bool {
        self.options.directed == Some(false)
    }
}

/// The value that the user says is no edge.
pub(crate) fn no_edge(request: &Request<'_>) -> Result<Option<CellValue>> {
    let Some(typed) = &request.options.no_edge else { return Ok(None) };
    match CellValue::of(typed.trim().as_bytes(), b'.') {
        CellValue::Text => {
            let problem = text![option("no_edge").set(words::quoted(typed)), " is not a number"];
            Err(bad_option(problem, "give one such as 0, -1 or inf").into())
        }
        value => Ok(Some(value)),
    }
}
