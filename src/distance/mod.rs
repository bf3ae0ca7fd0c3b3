//! Distances, and the questions that reduce to them or to which they reduce.

pub(crate) mod apsp;
mod components;
mod dijkstra;
pub(crate) mod floyd_warshall;
pub(crate) mod metric;
pub(crate) mod negative;
pub(crate) mod negative_triangles;
mod potentials;
pub(crate) mod radius;
