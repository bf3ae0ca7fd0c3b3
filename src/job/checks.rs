//! Checks that the options of several queries share.

use crate::data::diagnostic::{Mention, bad_option, option, text};
use crate::data::graph::WeightedGraph;
use crate::data::weight::{CellValue, Rounding, Scale};
use crate::data::{Result, words};

/// The most solutions in an answer, which is held in memory. A list has no such limit.
pub(super) const MAX_RESULTS: usize = 10_000_000;

/// Refuses a count outside 1 to `max`.
pub(super) fn check_count(name: &str, count: usize, max: usize) -> Result<()> {
    if (1..=max).contains(&count) {
        return Ok(());
    }
    let problem = text![option(name).set(count), " is out of range"];
    Err(bad_option(problem, format!("give 1 to {}", words::grouped(max))).into())
}

pub(super) fn check_top(top: usize) -> Result<()> {
    check_count("top", top, MAX_RESULTS)
}

/// Refuses a chance of error that is no probability.
pub(super) fn check_error(error: f64) -> Result<()> {
    if error > 0.0 && error < 1.0 {
        return Ok(());
    }
    let problem = text![option("error").set(error), " is no chance"];
    Err(bad_option(problem, "give one above 0 and below 1, such as 1e-9").into())
}

pub(super) fn check_undirected(graph: &WeightedGraph) -> Result<()> {
    if !graph.directed {
        return Ok(());
    }
    let problem = "patterns are found in undirected graphs, and this one is directed";
    Err(bad_option(problem, text!["add ", option("directed").off(), ", or use the cycle command"]).into())
}

/// Refuses options that each ask a different question, if more than one is set.
pub(super) fn check_exclusive(options: &[(&str, bool)]) -> Result<()> {
    let set: Vec<Mention> = options.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| option(name)).collect();
    let [first, second, ..] = &set[..] else { return Ok(()) };
    let problem = text![first.clone(), " and ", second.clone(), " don't go together"];
    Err(bad_option(problem, "ask one question at a time").into())
}

/// Refuses a list of vertices with a number that is none.
pub(super) fn check_vertices(name: &str, vertices: Option<&[u32]>, graph: &WeightedGraph) -> Result<()> {
    let Some(stranger) = vertices.unwrap_or_default().iter().find(|&&vertex| vertex as usize >= graph.len()) else {
        return Ok(());
    };
    let problem = text![option(name), " holds {stranger}, which is no vertex"];
    Err(bad_option(problem, format!("give numbers below {}", graph.len())).into())
}

/// The vertex that an option names.
pub(super) fn vertex_named(option_name: &str, name: &str, graph: &WeightedGraph) -> Result<u32> {
    graph.names.finder()(name).ok_or_else(|| {
        let problem = text![option(option_name), ": the graph has no vertex ", words::quoted(name)];
        bad_option(problem, "spell it as the graph does").into()
    })
}

/// The number that an option holds as text, in a graph's units.
pub(super) fn units(name: &str, number: &str, scale: Scale, rounding: Rounding) -> Result<i64> {
    match CellValue::of(number.trim().as_bytes(), b'.') {
        CellValue::Number(number) => Ok(scale.units_of(number, rounding)),
        CellValue::Infinity { negative: true } => Ok(i64::MIN),
        CellValue::Infinity { negative: false } => Ok(i64::MAX),
        _ => {
            let problem = text![option(name), ": ", words::quoted(number), " is not a number"];
            Err(bad_option(problem, "give one such as -2.5 or inf").into())
        }
    }
}
