//! Eccentricities by the definition: the greatest entry in each row of the distances.
//!
//! Cost: that of all-pairs shortest paths. Each tile of distances is dropped once it is read.

use super::bounds::{Bounds, for_each_row};
use crate::data::graph::WeightedGraph;
use crate::data::{Method, Result};
use crate::distance::apsp::ApspQuery;
use crate::product::ResultTile;
use crate::runtime::Context;

/// Makes both bounds of every candidate its eccentricity.
pub(super) fn settle(context: &Context<'_>, graph: &WeightedGraph, bounds: &mut Bounds) -> Result<()> {
    let Bounds { candidates, is_target, lower, upper } = bounds;
    let sources = if candidates.len() == graph.len() { None } else { Some(candidates.as_slice()) };

    ApspQuery { graph, sources, predecessors: false }.run(context, Method::Auto, &mut |tile: ResultTile| {
        let sources = &candidates[tile.place.rows];
        let is_target = &is_target[tile.place.columns];
        for_each_row(&tile.values, |row, distances| {
            let source = sources[row] as usize;
            let to_targets = distances.iter().zip(is_target).filter(|&(_, &is_target)| is_target);
            lower[source] = to_targets.map(|(&distance, _)| distance).fold(lower[source], i64::max);
        });
        Ok(())
    })?;

    for &vertex in candidates.iter() {
        upper[vertex as usize] = lower[vertex as usize];
    }
    Ok(())
}
