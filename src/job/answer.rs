//! A job's answer. It serialises to the command line's JSON, and displays as its table.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::data::{Dtype, Error, Solution, Weight};
use crate::io::ColumnRole;
use crate::load::ListedEdge;

/// The answer to any [`Job`](crate::Job). Each problem sets only its own fields.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// How a graph's file was understood.
    #[serde(flatten)]
    pub description: Option<Description>,
    /// The number of whatever was counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    /// Numbers that sum up the whole graph, by name, such as `mean_distance`.
    #[serde(flatten)]
    pub figures: BTreeMap<&'static str, Figure>,
    /// The vertices or edges with the highest scores, best first.
    #[serde(rename = "results", skip_serializing_if = "Option::is_none")]
    pub leaders: Option<Vec<Leader>>,
    /// Solutions, best first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub results: Option<Vec<Solution>>,
    /// Profitable cycles of trades, best first.
    #[serde(rename = "results", skip_serializing_if = "Option::is_none")]
    pub trades: Option<Vec<Trade>>,
    /// The radius, the diameter and the centre.
    #[serde(flatten)]
    pub extremes: Option<Extremes>,
    /// The number of ordered pairs of points in which the first is nowhere greater.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs: Option<u64>,
    /// The Pareto front.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maxima: Option<Vec<String>>,
    /// A stable matching.
    #[serde(rename = "pairs", skip_serializing_if = "Option::is_none")]
    pub deals: Option<Vec<Deal>>,
    /// The triangles by weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub histogram: Option<Vec<Bin>>,
    /// The rows and columns of the matrix that was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<[usize; 2]>,
    /// The type of that matrix's entries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dtype: Option<String>,
    /// The cycle because of which no shortest paths exist: see [`Answer::of_error`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub negative_cycle: Option<Solution>,
    #[serde(skip)]
    pub(super) wording: Wording,
}

/// The words that make an answer readable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wording {
    /// What `count` counts, in both numbers.
    pub counted: [&'static str; 2],
    /// What to say when `results` is empty.
    pub none: &'static str,
    pub shape: SolutionShape,
    /// What a solution's weight and vertices are.
    pub headings: [&'static str; 2],
}

/// How a solution's vertices follow each other.
#[derive(Clone, Copy, Debug)]
pub(super) enum SolutionShape {
    Set,
    Path,
    RoundTrip,
}

/// One number in an answer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Figure {
    /// An exact count.
    Count(u128),
    /// A mean or a share.
    Real(f64),
    /// A mean of nothing.
    Undefined,
}

/// A vertex or an edge, with its score.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Leader {
    /// The vertex, or the edge's two ends.
    pub vertices: Vec<String>,
    /// Its score.
    pub score: Figure,
}

impl Default for Wording {
    fn default() -> Self {
        Self { counted: [""; 2], none: "", shape: SolutionShape::Set, headings: ["weight", "vertices"] }
    }
}

/// A cycle of trades.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trade {
    /// What is held, in order.
    pub vertices: Vec<String>,
    /// The product of the rates net of fees, minus 1.
    pub gain: f64,
}

/// The least and the greatest eccentricity.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Extremes {
    /// The least, unless it is infinite.
    pub radius: Option<Weight>,
    /// The greatest, unless it is infinite.
    pub diameter: Option<Weight>,
    /// The vertices that have the least, if it is finite.
    pub center: Vec<String>,
}

/// A buyer and a seller, and what they trade.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Deal {
    /// The buyer's name.
    pub buyer: String,
    /// The seller's name.
    pub seller: String,
    /// The items for which the buyer's number is at least the seller's.
    pub count: u64,
    /// The sum of the buyer's numbers for them.
    pub price: Weight,
    /// The sum of the seller's.
    pub reserve: Weight,
}

/// A range of weights from `low` up to but not `high`. The last bin includes `high`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bin {
    /// Where it starts.
    pub low: Weight,
    /// Where it ends.
    pub high: Weight,
    /// The triangles in it.
    pub count: u64,
}

/// How a graph's file was understood.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// The number of vertices.
    pub vertices: u64,
    /// The number of edges, with repeats merged and with no self-loops.
    pub edges: u64,
    /// Whether edges are arcs.
    pub directed: bool,
    /// The file's format, for people.
    pub format: String,
    /// Its separator, header and columns, for people.
    pub columns: Vec<String>,
    /// Which weights count: `vertex`, `edge`, `both` or `none`.
    pub weights: String,
    /// The integer type that holds them.
    pub weight_type: String,
    /// What 1 is worth in that type.
    pub weight_unit: Weight,
    /// The least and the greatest edge weight.
    pub edge_weight_range: Option<[Weight; 2]>,
    /// The least and the greatest vertex weight.
    pub vertex_weight_range: Option<[Weight; 2]>,
    /// The rows that repeated an earlier edge.
    pub repeats: u64,
    /// The rows that joined a vertex to itself.
    pub self_loops: u64,
    /// What each column holds and is read as, if the input is an edge list.
    pub column_roles: Vec<ColumnRole>,
    /// The first edges that the input lists. A dense array lists none.
    pub first_edges: Vec<ListedEdge>,
    /// What was left out, such as titles, totals and other sheets, for people.
    pub skipped: Vec<String>,
}

impl Answer {
    /// The evidence that comes with an error, if any does, in the form of an answer.
    pub fn of_error(error: &Error) -> Option<Self> {
        let Error::NegativeCycle(cycle) = error else { return None };
        Some(Self { negative_cycle: Some(Solution::clone(cycle)), ..Self::default() })
    }

    pub(super) fn counting(count: u64, one: &'static str, many: &'static str) -> Self {
        Self { count: Some(count), wording: Wording { counted: [one, many], ..Wording::default() }, ..Self::default() }
    }

    /// Cycles, which are shown as round trips if they have a direction.
    pub(super) fn cycles(cycles: impl IntoIterator<Item = Solution>, directed: bool, none: &'static str) -> Self {
        Self::solutions(cycles, if directed { SolutionShape::RoundTrip } else { SolutionShape::Set }, none)
    }

    /// Solutions whose vertices make no round trip.
    pub(super) fn sets(sets: impl IntoIterator<Item = Solution>, none: &'static str) -> Self {
        Self::solutions(sets, SolutionShape::Set, none)
    }

    pub(super) fn solutions(
        found: impl IntoIterator<Item = Solution>,
        shape: SolutionShape,
        none: &'static str,
    ) -> Self {
        let wording = Wording { none, shape, ..Wording::default() };
        Self { results: Some(found.into_iter().collect()), wording, ..Self::default() }
    }

    #[must_use]
    pub(super) fn with_figure(mut self, name: &'static str, figure: Figure) -> Self {
        self.figures.insert(name, figure);
        self
    }

    /// The same answer, with other headings over its solutions.
    pub(super) fn headed(mut self, weight: &'static str, vertices: &'static str) -> Self {
        self.wording.headings = [weight, vertices];
        self
    }

    pub(super) fn matrix(shape: (usize, usize), dtype: Dtype) -> Self {
        Self { shape: Some(shape.into()), dtype: Some(dtype.to_string()), ..Self::default() }
    }
}
