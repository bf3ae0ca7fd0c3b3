//! Distances, and the questions that reduce to them or to which they reduce.
//!
//! | question, with its table of methods | methods |
//! | --- | --- |
//! | [`apsp`] | [`floyd_warshall`], [`dijkstra`], and [`squaring`] with or without [`negative_triangles`] |
//! | [`radius`], [`metric`], [`negative`] | a file each, in the question's folder |
//!
//! Distances are in the graph's integer type, whose largest value means that there is no path.

pub(crate) mod apsp;
mod batches;
mod bellman_ford;
mod components;
mod dijkstra;
mod direction;
pub(crate) mod floyd_warshall;
pub(crate) mod metric;
mod multi_source_bfs;
mod multi_source_dijkstra;
pub(crate) mod negative;
pub(crate) mod negative_triangles;
mod predecessors;
pub(crate) mod radius;
mod radix_heap;
mod relevant_part;
mod squaring;
#[cfg(test)]
mod test_graphs;

use crate::runtime::TaskKind;

/// The kinds of task that this family hands out.
pub(crate) const TASKS: &[TaskKind] = &[
    TaskKind::of::<dijkstra::FindDistances>(),
    TaskKind::of::<dijkstra::FindPaths>(),
    TaskKind::of::<floyd_warshall::EndTile>(),
    TaskKind::of::<floyd_warshall::StartTile>(),
    TaskKind::of::<floyd_warshall::UpdateTile>(),
    TaskKind::of::<metric::scan::FindDetours>(),
    TaskKind::of::<multi_source_bfs::SearchByLevels>(),
    TaskKind::of::<predecessors::FindPredecessors>(),
];
