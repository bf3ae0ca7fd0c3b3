//! Negative triangles: any one, or one through each edge that has one. Also a negative cycle of any length.
//!
//! `min-plus` and `scan` are the triangle family's methods, asked about the weights below zero. `auto` is passed on to
//! that family, which chooses between the two by the graph's density.

mod chunks;
mod radius;

pub(crate) use radius::RADIUS_TERMS_PER_VERTEX;

use super::bellman_ford;
use crate::data::diagnostic::option;
use crate::data::graph::WeightedGraph;
use crate::data::method::{Candidate, Cost};
use crate::data::{Error, Interval, Method, Result, Solution};
use crate::runtime::Context;
use crate::triangle::edge_table::EdgeTable;
use crate::triangle::{Best, Cycle, Objective, RangeQuery, Score};

const METHODS_FOR_ANY_ONE: [Candidate; 3] = [
    Candidate::new(Method::MinPlus, Cost::Fastest),
    Candidate::new(Method::Radius, Cost::Slower),
    Candidate::new(Method::Scan, Cost::Fastest),
];

const METHODS_FOR_EACH_EDGE: [Candidate; 3] = [
    Candidate::new(Method::MinPlus, Cost::Fastest),
    Candidate::new(Method::Chunks, Cost::Slower),
    Candidate::new(Method::Scan, Cost::Fastest),
];

/// Some negative triangle, if there is one.
pub(crate) fn any_one(context: &Context<'_>, graph: &WeightedGraph, method: Method) -> Result<Option<Cycle>> {
    if method.choose("the question of one negative triangle", &METHODS_FOR_ANY_ONE)? == Method::Radius {
        context.using(Method::Radius);
        return radius::any_one(context, graph);
    }

    RangeQuery { context, graph, range: Some(Interval::NEGATIVE) }.detect_below(method)
}

/// Each edge that is in a negative triangle, with the third vertex of one.
pub(crate) fn through_each_edge(context: &Context<'_>, graph: &WeightedGraph, method: Method) -> Result<EdgeTable> {
    if method.choose(option("all_pairs").on(), &METHODS_FOR_EACH_EDGE)? == Method::Chunks {
        context.using(Method::Chunks);
        return chunks::through_each_edge(context, graph);
    }

    let objective = Objective { graph, lightest: true };
    Best { objective, score: Score::Sum, range: Some(Interval::NEGATIVE) }.through_each_edge(context, method)
}

/// Some negative cycle, if there is one.
pub(crate) fn any_cycle(context: &Context<'_>, graph: &WeightedGraph, method: Method) -> Result<Option<Solution>> {
    context.choose(method, option("any_length").on(), &[Candidate::new(Method::BellmanFord, Cost::Fastest)])?;
    match bellman_ford::refuse_negative_cycle(context, graph) {
        Err(Error::NegativeCycle(cycle)) => Ok(Some(*cycle)),
        other => other.map(|()| None),
    }
}
