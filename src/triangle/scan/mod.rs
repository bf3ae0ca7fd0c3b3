//! The triangles of a sparse graph, by a scan of its rows: mark the neighbours of u, and for each neighbour v, look for
//! marks among the neighbours of v.
//!
//! Vertices are ranked by falling degree, and a row has only the neighbours of lower rank. So each triangle u > v > w
//! is met once, and no row is longer than √(2m).
//!
//! Source: the folklore "forward" algorithm, with an array of marks in place of a merge.
//! Cost: O(m√m) steps at worst, and far fewer on real graphs. Memory is O(m), however many triangles there are.
//! Takes any weights.

// A file for each question, with its driver and its task.
pub(super) mod best;
pub(super) mod best_per_edge;
pub(super) mod best_score;
pub(super) mod count;
pub(super) mod count_per_edge;
pub(super) mod count_per_row;
pub(super) mod count_per_vertex;
pub(super) mod histogram;
pub(super) mod list;
pub(super) mod list_file;
pub(super) mod products_per_vertex;
pub(super) mod sample;

// What they share.
pub(super) mod bands;
pub(super) mod costs;
mod edge_values;
mod partition;
pub(super) mod range_scan;
