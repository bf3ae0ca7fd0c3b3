//! A square array as a graph. It stays dense, and is read in a few passes over its rows.
//!
//! `array` is the way in. `edges` finds which cells are edges, `weights` puts their values on a grid, and `symmetry`
//! compares or joins the two sides of the diagonal. `stored` has workers do the same to an array in a file.

mod array;
mod edges;
pub(crate) mod stored;
mod symmetry;
mod weights;

pub(super) use array::Dense;
pub(super) use symmetry::fold;
