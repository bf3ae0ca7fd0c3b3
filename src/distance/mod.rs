//! Distances, and the questions that reduce to them or to which they reduce.
//!
//! | question, with its table of methods | methods |
//! | --- | --- |
//! | [`apsp`] | [`floyd_warshall`], [`dijkstra`], [`hierarchy`], and [`squaring`] with or without [`negative_triangles`] |
//! | [`path`], [`nearby`], [`closeness`], [`betweenness`] | those of `apsp`, most of them by way of [`rows`] |
//! | [`widest`] | [`spanning_tree`], [`floyd_warshall`] and [`dijkstra`] |
//! | [`radius`], [`metric`], [`negative`] | a file each, in the question's folder |
//!
//! Distances are in an integer type, whose largest value means that there is no path.

pub(crate) mod apsp;
mod batches;
mod bellman_ford;
pub(crate) mod betweenness;
pub(crate) mod closeness;
mod components;
mod dijkstra;
mod direction;
pub(crate) mod floyd_warshall;
mod hierarchy;
mod lanes;
pub(crate) mod metric;
mod multi_source_bfs;
mod multi_source_dijkstra;
pub(crate) mod nearby;
pub(crate) mod negative;
pub(crate) mod negative_triangles;
pub(crate) mod path;
mod path_count;
mod predecessors;
pub(crate) mod radius;
mod radix_heap;
mod relevant_part;
mod reweighted;
mod rows;
mod spanning_tree;
mod squaring;
#[cfg(test)]
mod test_graphs;
pub(crate) mod widest;

use crate::runtime::TaskKind;

/// The kinds of task that this family hands out.
pub(crate) const TASKS: &[TaskKind] = &[
    TaskKind::of::<betweenness::SharePaths>(),
    TaskKind::of::<closeness::SumDistances>(),
    TaskKind::of::<dijkstra::FindPaths>(),
    TaskKind::of::<floyd_warshall::EndTile>(),
    TaskKind::of::<floyd_warshall::StartTile>(),
    TaskKind::of::<floyd_warshall::UpdateTile>(),
    TaskKind::of::<hierarchy::BuildHierarchy>(),
    TaskKind::of::<metric::scan::FindDetours>(),
    TaskKind::of::<nearby::PickPairs>(),
    TaskKind::of::<nearby::search::SearchNearby>(),
    TaskKind::of::<predecessors::FindPredecessors>(),
    TaskKind::of::<radius::all_pairs::FindEccentricities>(),
    TaskKind::of::<rows::FindDistances>(),
];
