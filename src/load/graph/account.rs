//! How an input was understood, for the user to check.

use serde::{Deserialize, Serialize};

use crate::data::graph::Segment;
use crate::io::{ColumnRole, Naming, Parsed};

/// Enough to see that the columns are the right ones.
pub(in crate::load) const FIRST_EDGE_COUNT: usize = 5;

#[derive(Clone, Default)]
pub(crate) struct Account {
    pub format: String,
    /// The separator, the header and the columns, in phrases.
    pub details: Vec<String>,
    pub columns: Vec<ColumnRole>,
    pub first_edges: Vec<ListedEdge>,
    pub skipped: Vec<String>,
}

/// An edge as its input lists it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ListedEdge {
    /// The name of one end, which is the start of an arc.
    pub from: String,
    /// The name of the other.
    pub to: String,
    /// Its weight with all its digits, if it has one.
    pub weight: Option<String>,
}

impl Account {
    pub(super) fn of_format(format: String) -> Self {
        Self { format, ..Self::default() }
    }

    pub(super) fn of_edges(parsed: &Parsed) -> Self {
        let name = |vertex: u32| match &parsed.naming {
            Naming::ByIds { .. } => vertex.to_string(),
            Naming::Given(names) => names.get(vertex).into_owned(),
        };
        Self {
            format: parsed.format.to_owned(),
            details: parsed.details.clone(),
            columns: parsed.columns.clone(),
            first_edges: first_edges(&parsed.segments, name),
            skipped: Vec::new(),
        }
    }
}

/// The first few edges that are no loops.
pub(in crate::load) fn first_edges(segments: &[Segment], name: impl Fn(u32) -> String + Copy) -> Vec<ListedEdge> {
    let edges = segments.iter().flat_map(|segment| {
        let not_loops = segment.ends.iter().enumerate().filter(|(_, [from, to])| from != to);
        not_loops.map(move |(index, &[from, to])| {
            let weight = segment.is_weighted().then(|| segment.weight(index).to_string());
            ListedEdge { from: name(from), to: name(to), weight }
        })
    });
    edges.take(FIRST_EDGE_COUNT).collect()
}
