//! Exact answers to weighted-triangle and tropical-matrix questions.
//!
//! An [`Engine`] holds the threads and the memory limit. Build a [`Graph`] on it once, and ask it any [`query`]. Each
//! has its own type of answer.
//!
//! ```
//! use trigon::query::{BestTriangles, RadiusAndDiameter};
//! use trigon::{Engine, Graph, Input, ReadOptions, Settings};
//!
//! let engine = Engine::new(&Settings::default())?;
//! let file = Input::bytes("friends.txt", "ann bo 1.5\nbo cy 2\ncy ann 4\ncy di 9\n");
//! let friends = Graph::read(&engine, file, &ReadOptions::default())?;
//!
//! let heaviest = &friends.ask(&BestTriangles::default())?[0];
//! assert_eq!(heaviest.vertices, ["ann", "bo", "cy"]);
//! assert_eq!(heaviest.weight.to_f64(), 7.5);
//! assert_eq!(friends.ask(&RadiusAndDiameter::default())?.center, ["cy"]);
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
//!
//! A [`Job`] is what one command does: any [`problem`], with its files, as one value. It can stream an answer of any size
//! to a file.

mod data;
mod distance;
mod io;
mod job;
mod load;
mod market;
mod product;
mod runtime;
mod subgraph;
mod triangle;

pub use data::diagnostic::{Diagnostic, DiagnosticKind, Location, Mention, MentionedValue, Text, TextPart};
pub use data::{Dtype, Element, Error, Matrix, Method, Repeats, Result, Solution, Weight};
pub use io::ColumnRole;
pub use io::write::{Output, Saved};
pub use io::{Format, Input, ReadOptions, VertexWeights, Weights};
pub use job::answer::{Answer, Bin, Deal, Description, Extremes, Figure, Leader, Trade};
pub use job::ask::{Outcome, Query, RunOptions};
pub use job::columns::{Column, WeightColumn};
pub use job::edges::{Edge, EdgeWeight};
pub use job::generate::{Generate, Model};
pub use job::graph::Graph;
pub use job::problem::{self, Between, Problem, ProductKind};
pub use job::query;
pub use job::run::{Job, Report};
pub use load::ListedEdge;
pub use ndarray;
pub use runtime::{Engine, Observer, Seconds, Settings, Stage, Stats};
pub use triangle::Score;
pub use triangle::clustering::Weighting;

/// Runs the examples in the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// What the coordinator, the worker and the command line share with the library. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::data::Cancellation;
    pub use crate::data::diagnostic::spell_flag;
    pub use crate::data::disk::{PendingFile, free_space};
    pub use crate::data::matrix::{Identity, Whereabouts};
    pub use crate::data::memory::{Held, Memory, Storage, map};
    pub use crate::data::store::{Ledger, Roots, Store, Url, Window};
    pub use crate::distance::floyd_warshall::{MAX_ROUNDS, updates};
    pub use crate::io::is_expecting_panic;
    pub use crate::job::problem::option_names;
    pub use crate::job::render::table;
    pub use crate::job::tasks::{perform, task_names};
    pub use crate::product::tiling::diagonals;
    pub use crate::runtime::{Block, Executor, FlatTask, Merge, Plan, Site};

    /// What the batch system or the container allows this process.
    pub mod limits {
        pub use crate::runtime::limits::*;
    }

    /// Numbers and users' text, as they appear in messages and tables.
    pub mod words {
        pub use crate::data::words::*;
    }
}
