//! Widest paths: the greatest, over the paths, of the least weight on the path.
//!
//! An arc's *narrowness* is how far its weight is below a ceiling. So the widest path is the one whose greatest
//! narrowness is least, and the methods for shortest paths find it, with a maximum in place of each sum.
//! Needs a graph whose type holds twice any weight, and one more.

use super::apsp::ApspQuery;
use super::direction::Direction;
use super::floyd_warshall;
use super::rows::{Network, RowSource};
use super::spanning_tree::MergeOrder;
use crate::data::graph::WeightedGraph;
use crate::data::matrix::{Number, with_integer};
use crate::data::method::{Candidate, Cost};
use crate::data::{Matrix, Method, Resources, Result};
use crate::load::gather;
use crate::product::{Semiring, Sink};
use crate::runtime::Context;

/// Every arc is narrower than this, which is the width of the path from a vertex to itself.
pub(crate) fn ceiling(resources: &Resources, graph: &WeightedGraph) -> i64 {
    graph.edge_weight_range(resources).map_or(0, |(_, widest)| widest + 1)
}

/// Hands `sink` tiles of narrownesses.
pub(crate) fn run(context: &Context<'_>, query: ApspQuery<'_>, method: Method, sink: &mut Sink<'_>) -> Result<()> {
    let graph = query.graph;
    let estimates = query.estimates(context);
    let methods = [
        Candidate::new(Method::SpanningTree, Cost::Fastest).only_if(!graph.directed),
        Candidate::new(Method::FloydWarshall, Cost::Estimate(estimates.floyd_warshall)),
        Candidate::new(Method::Dijkstra, Cost::Estimate(estimates.dijkstra)),
    ];
    let question = if graph.directed {
        "a question about widest paths in a directed graph"
    } else {
        "a question about widest paths"
    };
    let method = context.choose(method, question, &methods)?;
    gather(context, graph)?;

    let ceiling = ceiling(context, graph);
    let search = |direction| {
        let arcs = graph.rows(context, |from, to, weight| match direction {
            Direction::Forward => (from, to, ceiling - weight),
            Direction::Backward => (to, from, ceiling - weight),
        })?;
        let network = match method {
            Method::SpanningTree => Network::SpanningTree(MergeOrder::new(context, &arcs)?),
            _ => Network::Bottlenecks(arcs),
        };
        Ok(RowSource::new(graph, network, None))
    };
    let rows = match method {
        Method::SpanningTree | Method::Dijkstra => query.rows_by_searches(context, search)?,
        Method::FloydWarshall => {
            query.require_dense_room(context, method)?;
            let one_arc = one_arc_narrownesses(context, graph, ceiling)?;
            if query.is_whole_matrix() {
                return floyd_warshall::distances(context, &one_arc, Semiring::MinMax, sink);
            }
            query.known_rows(query.select(context, floyd_warshall::collect(context, &one_arc, Semiring::MinMax)?)?)
        }
        other => other.lacks_a_driver(),
    };
    rows.write(context, &query.row_vertices(), sink)
}

fn one_arc_narrownesses(resources: &Resources, graph: &WeightedGraph, ceiling: i64) -> Result<Matrix> {
    let narrownesses = with_integer!(graph.dtype, W => {
        let narrowness = |weight: W| if weight == W::TOP { W::TOP } else { W::from_i64(ceiling - weight.to_i64()) };
        graph.matrix(resources)?.map(resources.memory(), narrowness)?
    });
    floyd_warshall::with_zero_diagonal(resources, &narrownesses)
}
