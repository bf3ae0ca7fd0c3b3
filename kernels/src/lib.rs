//! Trigon's inner loops: tropical, dominance and bit products, threaded with rayon.
//!
//! Each loop is written once over the small vector traits in `lanes`, and [`Isa`] picks the instructions at run time.
//! This crate knows nothing of graphs, files or tasks. It is a part of the `trigon` crate, with no stable interface of
//! its own.

pub mod bits;
pub mod boolean;
mod buffer;
pub mod ceiling;
pub mod count;
pub mod dominance;
mod isa;
mod lanes;
#[cfg(target_arch = "x86_64")]
mod nibbles;
mod panels;
pub mod prefix_masks;
mod product;
pub mod ranks;
pub mod strassen;
mod tile;
pub mod tropical;

pub use buffer::{Buffer, Grid};
pub use isa::{Isa, IsaError};
pub use lanes::prefetch;
pub use product::{Product, Region};
