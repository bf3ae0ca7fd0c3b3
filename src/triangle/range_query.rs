//! The triangles in a range of weights, which `count.rs`, `sample.rs`, `detect.rs` and `list.rs` ask about.

use super::counted_edges::CountedEdges;
use super::crossover::DENSE_FOR_DOMINANCE;
use super::dominance::{self, RangeCounter};
use super::objective::Objective;
use super::scan::range_scan::RangeScan;
use super::{matrix, yu};
use crate::data::diagnostic::{Text, option, text};
use crate::data::graph::WeightedGraph;
use crate::data::method::{Candidate, Cost};
use crate::data::{Interval, Method, Result};
use crate::load::gather;
use crate::runtime::Context;

/// The triangles that weigh within a range, or all of them.
#[derive(Clone, Copy)]
pub(crate) struct RangeQuery<'a> {
    pub context: &'a Context<'a>,
    pub graph: &'a WeightedGraph,
    pub range: Option<Interval>,
}

impl<'a> RangeQuery<'a> {
    /// Costs that rise with the weights.
    pub(super) fn objective(self) -> Objective<'a> {
        Objective { graph: self.graph, lightest: true }
    }

    pub(super) fn weights(self) -> Interval {
        self.range.unwrap_or(Interval::ALL)
    }

    pub(super) fn costs(self) -> Interval {
        self.objective().interval(self.weights())
    }

    /// Whether a product of matrices can tell which triangles are in the range.
    pub(super) fn suits_products(self) -> bool {
        self.range.is_none() || self.graph.weighs_only_vertices()
    }

    pub(super) fn fastest_from_density(self, density: f64) -> Cost {
        Cost::fastest_if(self.graph.density() >= density)
    }

    /// The row for `dominance` in the table of a count or a sample.
    pub(super) fn by_dominance(self) -> Candidate {
        let cost = if self.range.is_some() { self.fastest_from_density(DENSE_FOR_DOMINANCE) } else { Cost::Slower };
        Candidate::new(Method::Dominance, cost).only_if(self.suits_products())
    }

    /// Picks a method from a question's table. One that was asked for by name is refused if it would not fit in memory.
    pub(super) fn choose(self, asked: Method, question: &str, methods: &[Candidate]) -> Result<Method> {
        let chosen = self.context.choose(asked, self.describe(question), methods)?;
        let bytes = match asked {
            Method::Matrix => matrix::memory(self.graph),
            Method::Dominance => dominance::memory(self.graph),
            Method::Yu => yu::memory(self.graph),
            _ => 0,
        };
        self.context.require_memory(bytes, asked, Method::Scan)?;
        if chosen != Method::Scan {
            gather(self.context, self.graph)?;
        }
        Ok(chosen)
    }

    fn describe(self, question: &str) -> Text {
        match self.range {
            Some(_) if self.graph.weighs_edges => text!["{question} with ", option("between"), " on edge weights"],
            Some(_) => text!["{question} with ", option("between")],
            None => question.into(),
        }
    }

    pub(super) fn scan(self) -> Result<RangeScan<'a>> {
        RangeScan::new(self.context, self.objective(), self.range)
    }

    pub(super) fn count_by_dominance(self) -> Result<CountedEdges> {
        let weight = |vertex| self.objective().vertex_weight(vertex);
        RangeCounter::new(self.context, self.graph, weight)?.count_within(self.weights())
    }
}
