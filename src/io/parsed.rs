//! What a format's reader hands on: edges as the file has them, before any option is applied.

use serde::{Deserialize, Serialize};

use super::environment::Environment;
use crate::data::graph::{Collector, Names, Segment, inverse};
use crate::data::weight::Decimal;
use crate::data::{Matrix, Result};

/// A graph as its format has it.
pub(crate) enum Content {
    Edges(Parsed),
    Matrix(Matrix),
    /// Distances between points that are numbered from 1. A zero among them is a distance.
    Tsplib(Matrix),
}

/// A file's edges, and what it says of them.
pub(crate) struct Parsed {
    /// The format's name.
    pub format: &'static str,
    /// How this file was understood, in phrases for the user.
    pub details: Vec<String>,
    /// Empty unless it is an edge list.
    pub columns: Vec<ColumnRole>,
    pub naming: Naming,
    pub segments: Vec<Segment>,
    /// How many of the loops are not the file's, but only keep a vertex that no edge has.
    pub placeholders: u64,
    pub direction: Direction,
    /// Weights that the file gives its vertices, in row order.
    pub vertex_weights: Option<Vec<Decimal>>,
}

/// One column of an edge list, as it was understood.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ColumnRole {
    /// Its position, from 1.
    pub position: usize,
    /// Its heading, if the table has a header.
    pub heading: Option<String>,
    /// What its first rows hold: `text`, `integer`, `decimal`, `amount`, `date`, `running_number` or `empty`.
    pub r#type: String,
    /// What it is read as: `from`, `to`, `weight`, `direction` or `unused`.
    pub role: String,
}

/// What the numbers in the segments stand for.
#[derive(Clone)]
pub(crate) enum Naming {
    /// Each is a vertex's name, and is below `limit`. A number that no edge has is no vertex.
    ByIds { limit: usize },
    /// Each is a position among these names.
    Given(Names),
}

/// What a file says of its direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Undirected,
    Directed,
    /// Undirected, and each edge stands for both arcs even if the user asks for a directed graph.
    Symmetric,
    /// Undirected if every arc has an equal one back, or if all go one way in the order of the rows.
    AsMatrix,
    /// Undirected only if every arc has an equal one back.
    AsAdjacency,
}

impl Direction {
    pub fn depends_on_the_arcs(self) -> bool {
        matches!(self, Self::AsMatrix | Self::AsAdjacency)
    }
}

impl Parsed {
    pub fn new(format: &'static str, naming: Naming, segments: Vec<Segment>, direction: Direction) -> Self {
        Self {
            format,
            details: Vec::new(),
            columns: Vec::new(),
            naming,
            segments,
            placeholders: 0,
            direction,
            vertex_weights: None,
        }
    }

    /// Gives the vertices these names, and renumbers them in the order of the rows that the names call for.
    pub fn rename(&mut self, names: Vec<Box<str>>) {
        let (names, positions) = Names::in_row_order(names);
        self.naming = Naming::Given(names);
        for segment in &mut self.segments {
            for end in segment.ends.as_flattened_mut() {
                *end = positions[*end as usize];
            }
        }
        if let Some(weights) = &mut self.vertex_weights {
            *weights = inverse(&positions).into_iter().map(|old| weights[old as usize]).collect();
        }
    }
}

impl Naming {
    /// The vertices 1 to `count`, as most of the field's formats name them.
    pub(super) fn from_one(count: u32) -> Self {
        Self::Given(Names::Consecutive { first: 1, count: count as usize })
    }
}

/// Each edge that is not a loop, turned round, with what `weigh` makes of its weight.
pub(crate) fn mirrored(
    env: &dyn Environment,
    segments: &[Segment],
    weigh: fn(Decimal) -> Decimal,
) -> Result<Vec<Segment>> {
    let mut mirror = Collector::new(env.memory());
    for segment in segments {
        for (index, &[from, to]) in segment.ends.iter().enumerate() {
            if from != to {
                let weight = segment.is_weighted().then(|| weigh(segment.weight(index)));
                mirror.push([to, from], weight)?;
            }
        }
    }
    mirror.finish()
}
