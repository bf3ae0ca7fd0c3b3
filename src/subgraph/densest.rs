//! The k vertices with the most edge weight among them, joined or not, and the table of methods that find them.

use super::star_bounds::StarGraph;
use super::tuples::reduction;
use super::{connected_sets, densest_search};
use crate::data::diagnostic::{option, text};
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Result};
use crate::runtime::Context;
use crate::triangle::Objective;

/// Up to this density few vertices are joined to a set, so it pays to try those first.
const MAX_DENSITY_TO_GROW: f64 = 0.05;

/// A hub has more than this many times the mean degree.
const HUB_RATIO: usize = 10;

/// A hub is in very many connected sets, and its star is a tight bound for the plain search.
fn has_hub(degrees: impl ExactSizeIterator<Item = usize> + Clone) -> bool {
    let mean = degrees.clone().sum::<usize>().div_ceil(degrees.len().max(1));
    degrees.max().is_some_and(|greatest| greatest > HUB_RATIO * mean)
}

/// The best `top` sets of `size` vertices, best first. Each is in ascending order, and comes with its weight.
pub(crate) fn best(
    context: &Context<'_>,
    objective: Objective<'_>,
    size: usize,
    top: usize,
    method: Method,
) -> Result<Vec<(Vec<u32>, i64)>> {
    let adjacency = objective.graph.adjacency(context, false)?;
    let edges = adjacency.weighted_view::<i64>();
    let degrees = (0..objective.graph.len()).map(|vertex| edges.arcs(vertex).count());
    let growing_wins = objective.graph.density() <= MAX_DENSITY_TO_GROW && !has_hub(degrees);

    let wants_one = top == 1;
    let methods = [
        Candidate::new(Method::MinPlus, Cost::Slower).only_if(wants_one),
        Candidate::new(Method::ConnectedSets, Cost::fastest_if(growing_wins)),
        Candidate::new(Method::Search, Cost::Fastest),
    ];
    let question = if wants_one { text![option("densest")] } else { text![option("densest"), " with ", option("top")] };
    let method = context.choose(method, question, &methods)?;

    let pair_weight = |u: u32, v: u32| edges.find(u as usize, v).map_or(0, |entry| edges.weights[entry]);
    let sets = match method {
        Method::MinPlus => reduction::densest(context, objective, size, pair_weight)?,
        Method::Search | Method::ConnectedSets => {
            let stars = StarGraph::new(context, objective, edges, size, top)?;
            let search = if method == Method::Search { densest_search::best } else { connected_sets::best };
            search(context, &stars, size, top)?.iter().map(|set| stars.graph.original_vertices(&set.vertices)).collect()
        }
        other => other.lacks_a_driver(),
    };

    let with_weight = |mut set: Vec<u32>| {
        set.sort_unstable();
        let weight = sum_over_pairs(&set, pair_weight);
        (set, weight)
    };
    Ok(sets.into_iter().map(with_weight).collect())
}

fn sum_over_pairs(set: &[u32], pair_weight: impl Fn(u32, u32) -> i64) -> i64 {
    let mut sum = 0;
    for (index, &v) in set.iter().enumerate() {
        for &u in &set[..index] {
            sum += pair_weight(u, v);
        }
    }
    sum
}
