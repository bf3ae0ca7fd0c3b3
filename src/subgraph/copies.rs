//! The questions about the copies of a pattern, each with its table of methods.

use super::best_by_pair::BestByPair;
use super::color_coding::ColoringScheme;
use super::copy_query::CopyQuery;
use super::tuples::{range_witness, reduction};
use super::{cycles, pattern_search, wedges};
use crate::data::diagnostic::{Text, option, text};
use crate::data::method::{Candidate, Cost};
use crate::data::{Interval, Method, Result};

/// The best `top` copies, best first.
pub(crate) fn best(query: CopyQuery<'_>, top: usize, method: Method) -> Result<Vec<Vec<u32>>> {
    let wants_one = top == 1;
    let by_vertex_weights = query.graph().weighs_only_vertices();
    let wedges_apply = wants_one && !query.induced && query.pattern.is_biclique_of_two();
    let wedges_win = wedges_apply && wedges::are_few(query.context, query.graph());
    if method == Method::Auto
        && !wedges_win
        && (!query.induced || query.pattern.is_clique())
        && let Some(walk) = query.pattern.as_cycle()
    {
        return best_cycles(query, &walk, top);
    }

    let methods = [
        Candidate::new(Method::Witness, Cost::Slower).only_if(wants_one && by_vertex_weights),
        Candidate::new(Method::Dominance, Cost::Slower).only_if(wants_one && by_vertex_weights),
        Candidate::new(Method::MinPlus, Cost::Slower).only_if(wants_one),
        Candidate::new(Method::Wedges, Cost::fastest_if(wedges_win)).only_if(wedges_apply),
        Candidate::new(Method::Search, Cost::fastest_if(!wedges_win)),
    ];
    let question = if wants_one { text!["a search for the best copy"] } else { text!["a search with ", option("top")] };

    match choose(query, method, question, &methods)? {
        Method::Search => pattern_search::best(query, top),
        Method::Wedges => wedges::best(query),
        on_tuples => reduction::best(query, on_tuples),
    }
}

/// For a pattern that is a cycle through its vertices in the order of `walk`.
fn best_cycles(query: CopyQuery<'_>, walk: &[usize], top: usize) -> Result<Vec<Vec<u32>>> {
    let mut cycles =
        cycles::best(query.context, query.objective, walk.len(), top, Method::Auto, ColoringScheme::Deterministic)?;
    for cycle in &mut cycles {
        query.graph().normalise(cycle);
        walk.iter().zip(cycle.clone()).for_each(|(&place, vertex)| cycle[place] = vertex);
    }
    Ok(cycles)
}

/// Any one copy that weighs within `range`.
pub(crate) fn any_within(query: CopyQuery<'_>, range: Interval, method: Method) -> Result<Option<Vec<u32>>> {
    let by_vertex_weights = query.graph().weighs_only_vertices();
    let methods = [
        Candidate::new(Method::Witness, Cost::Slower).only_if(by_vertex_weights),
        Candidate::new(Method::Dominance, Cost::Slower).only_if(by_vertex_weights),
        Candidate::new(Method::Search, Cost::Fastest),
    ];

    match choose(query, method, text![option("between")], &methods)? {
        Method::Witness => range_witness::any_within(query, range),
        Method::Dominance => reduction::any_within(query, range),
        _ => pattern_search::any_within(query, range),
    }
}

/// For each two vertices, the best copy that has both, among those that weigh within `range`.
pub(crate) fn best_by_pair(query: CopyQuery<'_>, range: Option<Interval>, method: Method) -> Result<BestByPair> {
    let by_vertex_weights = query.graph().weighs_only_vertices();
    let methods = [
        Candidate::new(Method::Witness, Cost::Slower).only_if(range.is_none() && by_vertex_weights),
        Candidate::new(Method::MinPlus, Cost::Slower).only_if(range.is_none()),
        Candidate::new(Method::Search, Cost::Fastest),
    ];

    match choose(query, method, text![option("all_pairs").on()], &methods)? {
        Method::Search => pattern_search::best_by_pair(query, range.unwrap_or(Interval::ALL)),
        on_tuples => reduction::best_by_pair(query, on_tuples),
    }
}

/// A refusal names the kind of weights too, since that decides which methods apply.
fn choose(query: CopyQuery<'_>, asked: Method, question: Text, methods: &[Candidate]) -> Result<Method> {
    let weights = if query.graph().weighs_edges { "edge" } else { "vertex" };
    query.context.choose(asked, text![question, " by {weights} weights"], methods)
}
