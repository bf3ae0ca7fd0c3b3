//! The part of a graph that a question can see. A negative cycle outside it is no obstacle.
//!
//! Only a graph with a negative weight is cut down, since no other can have such a cycle. Its vertices keep their
//! numbers, and those outside the part lose their arcs.

use super::components::Components;
use super::direction::Direction;
use crate::data::graph::build::{self, Builder};
use crate::data::graph::{Collector, Edges, WeightedGraph};
use crate::data::matrix::with_integer;
use crate::data::weight::{Decimal, Scale};
use crate::data::{Repeats, Resources, Result};

/// What the sources can reach, or nothing if the whole graph will do.
pub(super) fn reached_from(
    resources: &Resources,
    graph: &WeightedGraph,
    sources: &[u32],
) -> Result<Option<WeightedGraph>> {
    if !has_a_negative_weight(resources, graph) {
        return Ok(None);
    }
    let arcs = Direction::Forward.arcs(resources, graph)?;
    let arcs = arcs.view();

    let mut is_reached = vec![false; graph.len()];
    let mut unvisited = sources.to_vec();
    while let Some(vertex) = unvisited.pop() {
        if !std::mem::replace(&mut is_reached[vertex as usize], true) {
            unvisited.extend(arcs.targets(vertex as usize).iter().filter(|&&head| !is_reached[head as usize]));
        }
    }
    induced(resources, graph, &is_reached)
}

/// The largest strongly connected component, or nothing if the whole graph will do.
pub(super) fn largest_component(resources: &Resources, graph: &WeightedGraph) -> Result<Option<WeightedGraph>> {
    if !has_a_negative_weight(resources, graph) {
        return Ok(None);
    }
    let arcs_out = Direction::Forward.arcs(resources, graph)?;
    let arcs_in = Direction::Backward.arcs(resources, graph)?;
    let components = Components::find(&arcs_out, &arcs_in);

    let largest = components.largest();
    let is_member: Vec<bool> = components.of_vertex.iter().map(|&component| component == largest).collect();
    induced(resources, graph, &is_member)
}

fn has_a_negative_weight(resources: &Resources, graph: &WeightedGraph) -> bool {
    !graph.negative_loops.is_empty() || graph.edge_weight_range(resources).is_some_and(|(least, _)| least < 0)
}

/// The graph with only the arcs between kept vertices, unless all are kept.
fn induced(resources: &Resources, graph: &WeightedGraph, is_kept: &[bool]) -> Result<Option<WeightedGraph>> {
    if is_kept.iter().all(|&is_kept| is_kept) {
        return Ok(None);
    }
    let memory = resources.memory();
    let arcs = Direction::Forward.arcs(resources, graph)?;
    let arcs = arcs.weighted_view::<i64>();

    let mut kept_arcs = Collector::new(memory);
    for from in arcs.rows().filter(|&from| is_kept[from]) {
        for (to, weight) in arcs.arcs(from).filter(|&(to, _)| is_kept[to as usize]) {
            kept_arcs.push([from as u32, to], Some(Decimal::integer(weight)))?;
        }
    }
    let segments = kept_arcs.finish()?;

    let builder = Builder {
        memory,
        degrees: &build::count_ends(memory, &segments, graph.len()),
        ids: &Vec::from_iter(0..graph.len() as u32),
        directed: graph.directed,
        scale: Some(Scale::WHOLE), // The weights are in the graph's units already.
        repeats: Repeats::First,
    };
    let (csr, _) = with_integer!(graph.dtype, W => builder.build::<W>(segments)?);
    Ok(Some(WeightedGraph {
        names: graph.names.clone(),
        edge_count: csr.entries() as u64,
        edges: Edges::Sparse(csr).into(),
        vertex_weights: None,
        negative_loops: graph.negative_loops.iter().copied().filter(|&(_, vertex)| is_kept[vertex as usize]).collect(),
        ..*graph
    }))
}
