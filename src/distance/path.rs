//! One shortest path.

use super::apsp::ApspQuery;
use super::predecessors::NO_PREDECESSOR;
use crate::data::graph::WeightedGraph;
use crate::data::{Method, Result};
use crate::product::ResultTile;
use crate::runtime::Context;

/// The vertices from `source` to `target`, unless there is no path.
pub(crate) fn find(
    context: &Context<'_>,
    graph: &WeightedGraph,
    [source, target]: [u32; 2],
    method: Method,
) -> Result<Option<Vec<u32>>> {
    let mut path = vec![target];
    let query = ApspQuery { sources: Some(&[source]), predecessors: true, ..ApspQuery::of(graph) };
    query.run(context, method, &mut |row: ResultTile| {
        let predecessors = row.witnesses.expect("they were asked for");
        let predecessors = predecessors.slice::<i32>();
        let before = |&vertex: &u32| Some(predecessors[vertex as usize]).filter(|&before| before != NO_PREDECESSOR);
        path = std::iter::successors(Some(target), |vertex| before(vertex).map(i32::cast_unsigned)).collect();
        Ok(())
    })?;
    path.reverse();
    Ok((path[0] == source).then_some(path))
}
