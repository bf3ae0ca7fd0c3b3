//! A hub's *leaves* are the vertices that have no other neighbour. A search for the best few needs only the best ones.
//!
//! A solution that uses a worse leaf could swap it for any better one that it does not use. So all the others can be
//! left out, and a star costs no more than a small one.

use crate::data::Resources;
use crate::triangle::Objective;

/// The vertices that the best `top` solutions of `size` vertices need, in ascending order. `cost` is given a leaf and
/// the weight of its edge.
pub(super) fn needed_vertices(
    resources: &Resources,
    objective: Objective<'_>,
    [size, top]: [usize; 2],
    cost: impl Fn(u32, i64) -> i64,
) -> Vec<u32> {
    let graph = objective.graph;
    let degrees = graph.degrees(resources);
    let needed_leaves = size + top;
    let mut leaves = Vec::new();
    if degrees.iter().filter(|&&degree| degree == 1).count() > needed_leaves {
        graph.for_each_arc(|leaf, hub, weight| {
            if degrees[leaf as usize] == 1 {
                leaves.push((hub, cost(leaf, weight), leaf));
            }
        });
    }
    leaves.sort_unstable();

    let mut is_needed = vec![true; graph.len()];
    for of_one_hub in leaves.chunk_by(|a, b| a.0 == b.0) {
        of_one_hub.iter().skip(needed_leaves).for_each(|&(_, _, leaf)| is_needed[leaf as usize] = false);
    }
    (0..graph.len() as u32).filter(|&vertex| is_needed[vertex as usize]).collect()
}
