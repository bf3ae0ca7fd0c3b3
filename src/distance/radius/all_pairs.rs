//! Eccentricities by the definition: the greatest entry in each row of the distances.
//!
//! Cost: that of all-pairs shortest paths. Each row is dropped once it is read.

use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use crate::data::graph::WeightedGraph;
use crate::data::matrix::{Integer, with_integer};
use crate::data::{Method, Resources, Result};
use crate::distance::apsp::ApspQuery;
use crate::distance::rows::{RowBatch, RowSource};
use crate::runtime::{Context, Task};

/// Makes both bounds of each source its eccentricity.
pub(super) fn settle(context: &Context<'_>, graph: &WeightedGraph, sources: &[u32], bounds: &mut Bounds) -> Result<()> {
    let rows = query(graph, sources, &Vec::from_iter(bounds.targets())).rows(context, Method::Auto)?;
    settle_by(context, &rows, sources, bounds)
}

/// The same, if a contraction hierarchy is the fastest way. Says whether it was.
pub(super) fn settle_by_hierarchy(
    context: &Context<'_>,
    graph: &WeightedGraph,
    sources: &[u32],
    bounds: &mut Bounds,
) -> Result<bool> {
    let targets = Vec::from_iter(bounds.targets());
    let query = query(graph, sources, &targets);
    let Some(rows) = query.rows_by_hierarchy_if_faster(context, query.estimates(context))? else { return Ok(false) };
    settle_by(context, &rows, sources, bounds)?;
    Ok(true)
}

fn query<'a>(graph: &'a WeightedGraph, sources: &'a [u32], targets: &'a [u32]) -> ApspQuery<'a> {
    let targets = (targets.len() < graph.len()).then_some(targets);
    ApspQuery { sources: Some(sources), targets, ..ApspQuery::of(graph) }
}

fn settle_by(context: &Context<'_>, rows: &RowSource, sources: &[u32], bounds: &mut Bounds) -> Result<()> {
    for (&vertex, eccentricity) in sources.iter().zip(rows.summarise(context, sources, FindEccentricities)?) {
        bounds.lower[vertex as usize] = eccentricity;
        bounds.upper[vertex as usize] = eccentricity;
    }
    Ok(())
}

/// Gives the greatest distance in each row.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FindEccentricities;

impl Task for FindEccentricities {
    const NAME: &'static str = "eccentricities";
    type Input = RowBatch;
    type Output = Vec<i64>;

    fn run(&self, resources: &Resources, rows: RowBatch) -> Result<Vec<i64>> {
        Ok(with_integer!(rows.dtype(), W => greatest_in_each::<W>(resources, &rows)))
    }
}

fn greatest_in_each<W: Integer>(resources: &Resources, rows: &RowBatch) -> Vec<i64> {
    rows.map(resources, |_, distances: &[W]| {
        resources.isa().vectorize(
            #[inline(always)]
            || distances.iter().copied().fold(W::BOTTOM, W::max).to_i64(),
        )
    })
}
