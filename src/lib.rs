//! Exact answers to weighted-triangle and tropical-matrix questions.
//!
//! A [`Job`] is a [`problem`], its [`Input`]s and its options. An [`Engine`] runs it, and the [`Report`] holds the
//! answer.
//!
//! ```
//! use trigon::{Engine, Input, Job, Settings, problem};
//!
//! let engine = Engine::new(&Settings::default())?;
//! let friends = Input::bytes("friends.txt", "ann bo 1.5\nbo cy 2\ncy ann 4\ncy di 9\n");
//! let report = Job::new(problem::Triangle::default(), [friends]).run(&engine)?;
//!
//! let best = &report.answer.results.unwrap()[0];
//! assert_eq!(best.vertices, ["ann", "bo", "cy"]);
//! assert_eq!(best.weight.to_f64(), 7.5);
//! # Ok::<(), trigon::Error>(())
//! ```
//!
//! Products take and return `ndarray` arrays.
//!
//! ```
//! use trigon::ndarray::array;
//! use trigon::{Engine, ProductKind, Settings};
//!
//! let engine = Engine::new(&Settings::default())?;
//! let hops = array![[0, 3], [7, 0]];
//! let two_hops = engine.product(ProductKind::MinPlus, hops.view(), array![[0, 9], [1, 2]])?;
//! assert_eq!(two_hops.as_array::<i32>().unwrap(), array![[0, 5], [1, 2]]);
//! # Ok::<(), trigon::Error>(())
//! ```

mod disk;
mod distance;
mod engine;
mod error;
mod generate;
mod graph;
mod io;
mod job;
mod macros;
mod market;
mod matrix;
mod memory;
mod method;
mod parallel;
mod product;
mod shield;
mod subgraph;
mod task;
mod triangle;
mod weight;
mod words;

pub use engine::{Engine, Observer, Seconds, Settings, Stats};
pub use error::{Error, Result};
pub use generate::{Generate, Model};
pub use graph::Repeats;
pub use io::write::{Output, Saved};
pub use io::{Format, Input, ReadOptions, VertexWeights, Weights};
pub use job::answer::{Answer, Bin, Deal, Description, Extremes, Solution, Trade};
pub use job::problem::{self, Between, Problem, ProductKind};
pub use job::{Job, Report};
pub use matrix::{Dtype, Element, Matrix};
pub use method::Method;
pub use ndarray;
pub use task::ops::Score;
pub use weight::Weight;

/// What the coordinator, the worker and the command line share with the library. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::disk::{PendingFile, free_space};
    pub use crate::distance::floyd_warshall::{MOST_ROUNDS, updates};
    pub use crate::engine::grant;
    pub use crate::job::render::table;
    pub use crate::matrix::Identity;
    pub use crate::memory::{Held, Memory, Storage, map};
    pub use crate::product::tiling::diagonals;
    pub use crate::shield::is_expecting_panic;
    pub use crate::task::{Block, Executor, Merge, Plan, Task};

    /// Numbers and users' text, as they appear in messages and tables.
    pub mod words {
        pub use crate::words::*;
    }
}
