//! The values that everything else works on: weights, matrices, graphs, the memory limit and errors.
//!
//! Nothing here knows of tasks, file formats or algorithms.

pub(crate) mod diagnostic;
pub(crate) mod disk;
pub(crate) mod error;
pub(crate) mod fixed_sum;
pub(crate) mod graph;
mod interval;
pub(crate) mod matrix;
pub(crate) mod memory;
pub(crate) mod method;
pub(crate) mod options;
pub(crate) mod parallel;
mod resources;
mod solution;
pub(crate) mod store;
pub(crate) mod weight;
pub(crate) mod words;

pub use error::{Error, Result};
pub use graph::Repeats;
pub(crate) use interval::Interval;
pub use matrix::{Dtype, Element, Matrix};
pub use method::Method;
pub(crate) use resources::Resources;
pub use solution::Solution;
pub use trigon_kernels::Cancellation;
pub use weight::Weight;
