//! The best simple cycles of one length, and the table of methods that find them.

use super::branch_and_bound::Criteria;
use super::color_coding::{self, ColoringScheme};
use super::cycle_search::{self, CostedArcs};
use crate::data::diagnostic::{option, text};
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Result};
use crate::runtime::Context;
use crate::triangle::{Best, Objective, Score};

/// The most vertices in a cycle. Sums of costs are known to fit 63 bits up to here.
pub(crate) const MAX_LENGTH: usize = 64;

/// The best `top` cycles through `length` vertices, best first. Only colour coding uses `scheme`.
pub(crate) fn best(
    context: &Context<'_>,
    objective: Objective<'_>,
    length: usize,
    top: usize,
    method: Method,
    scheme: ColoringScheme,
) -> Result<Vec<Vec<u32>>> {
    if method == Method::Auto && length == 3 {
        let triangles = Best { objective, score: Score::Sum, range: None }.overall(context, top, method)?;
        return Ok(triangles.into_iter().map(Vec::from).collect());
    }
    let wants_one = top == 1;
    let methods = [
        Candidate::new(Method::Search, Cost::Fastest),
        Candidate::new(Method::ColorCoding, Cost::Slower).only_if(wants_one),
        Candidate::new(Method::MinPlus, Cost::Slower).only_if(wants_one),
    ];
    let question = if wants_one { text!["a search for a cycle"] } else { text![option("top")] };
    let method = context.choose(method, question, &methods)?;

    let graph = objective.graph;
    if length > graph.len() {
        return Ok(Vec::new());
    }

    // As for triangles, with vertex weights an arc costs twice its own weight plus both of its ends'.
    let cost = |from: u32, to: u32, weight: i64| {
        objective.factor() * weight + objective.of_vertex(from) + objective.of_vertex(to)
    };
    let arcs_out = || graph.rows(context, |from, to, weight| (from, to, cost(from, to, weight)));
    let cycles = match method {
        Method::ColorCoding => color_coding::sparse::cheapest(context, &arcs_out()?, length, scheme)?,
        Method::MinPlus => color_coding::dense::cheapest(context, &arcs_out()?, length, scheme)?,
        Method::Search => {
            let arcs = CostedArcs::new(context, graph, cost)?.for_length(context, length)?;
            cycle_search::find(context, &arcs, length, Criteria::cheapest(top))?
        }
        other => other.lacks_a_driver(),
    };
    Ok(cycles.into_iter().map(|cycle| cycle.vertices).collect())
}
