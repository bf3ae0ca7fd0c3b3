//! A graph's adjacency matrix and its transpose, as bits.

use trigon_kernels::bits;

use super::edge_table::{EdgeRow, EdgeTable};
use crate::data::Result;
use crate::data::graph::WeightedGraph;
use crate::data::matrix::Bits;
use crate::product::ResultTile;
use crate::product::Sink;
use crate::runtime::{Context, payload};

#[derive(Clone)]
pub(crate) struct ArcBits {
    /// Row u has the heads of the arcs out of u.
    pub out: Bits,
    /// Row v has the tails of the arcs into v.
    pub into: Bits,
}
payload!(ArcBits { out, into });

impl ArcBits {
    pub fn of(context: &Context<'_>, graph: &WeightedGraph) -> Result<Self> {
        let out = graph.bits(context)?;
        let into = if graph.directed { out.transposed(context.isa()) } else { out.clone() };
        Ok(Self { out, into })
    }

    /// Runs a product whose i32 entry (v, u) is about the paths v → w → u, and keeps the entries that an arc u → v
    /// closes to triangles. `value_of` turns an entry into that arc's value, or leaves the arc out.
    pub fn close_paths(
        &self,
        context: &Context<'_>,
        graph: &WeightedGraph,
        multiply: impl FnOnce(&mut Sink<'_>) -> Result<()>,
        value_of: impl Fn(i32) -> Option<u32> + Sync,
    ) -> Result<EdgeTable> {
        let mut table = EdgeTable::new(context, graph)?;
        let into = self.into.row_slices();
        multiply(&mut |tile: ResultTile| {
            for (v, entries) in tile.place.rows.clone().zip(tile.values.row_slices::<i32>()) {
                for (u, &entry) in tile.place.columns.clone().zip(entries) {
                    if let Some(value) = value_of(entry)
                        && bits::get(into[v], u)
                        && (graph.directed || u < v)
                    {
                        table.push(EdgeRow { ends: [u as u32, v as u32], value });
                    }
                }
            }
            Ok(())
        })?;
        Ok(table)
    }
}
