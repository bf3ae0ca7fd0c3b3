//! A negative triangle through each edge, by finding one at a time in each triple of chunks, and deleting its edge.
//!
//! Source: Vassilevska Williams and Williams's reduction, as lecture notes on minimum-weight triangles give it.
//! Cost: one detection for each edge that is found and one for each triple, in O(n³) time and O(n²) memory.

use crate::data::graph::WeightedGraph;
use crate::data::{Method, Result};
use crate::distance::negative_triangles;
use crate::product::ResultTile;
use crate::runtime::Context;
use crate::triangle::edge_table::{EdgeRow, EdgeTable};
use crate::triangle::find_and_delete::WeightedEdges;

/// The weights and their transpose.
const MATRICES: u128 = 2;

pub(super) fn through_each_edge(context: &Context<'_>, graph: &WeightedGraph) -> Result<EdgeTable> {
    context.require_memory(MATRICES * graph.cells() * graph.dtype.size() as u128, Method::Chunks, Method::Scan)?;
    let weights = graph.matrix(context)?;
    let mut table = EdgeTable::new(context, graph)?;
    let transposed = if graph.directed { weights.transposed().by_rows(context.memory())? } else { weights.clone() };

    // Entry (v, u) asks for a path v → via → u, which the arc u → v closes.
    let edges = WeightedEdges { a: weights, b_transposed: transposed.clone(), closing: transposed };
    negative_triangles::for_all_pairs(context, &edges, &mut |tile: ResultTile| {
        for (v, vias) in tile.place.rows.zip(tile.values.row_slices::<i32>()) {
            for (u, &via) in tile.place.columns.clone().zip(vias) {
                if via >= 0 && (graph.directed || u < v) {
                    table.push(EdgeRow { ends: [u as u32, v as u32], value: via as u32 });
                }
            }
        }
        Ok(())
    })?;
    Ok(table)
}
