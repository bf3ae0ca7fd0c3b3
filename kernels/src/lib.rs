//! Trigon's inner loops: tropical, bottleneck, dominance and bit products, threaded with rayon.
//!
//! Each loop is written once over the small vector traits in `lanes`, and [`Isa`] picks the instructions at run time.
//! This crate knows nothing of graphs, files or tasks. It is a part of the `trigon` crate, with no stable interface of
//! its own.
//!
//! # Words
//!
//! Every product takes an m×k matrix A and a k×n matrix B. Most are built as BLIS builds a matrix product:
//!
//! - A *step* is one value of the inner index k, and the *depth* is the number of steps.
//! - *Packing* copies an operand into *panels*: a few rows of A, or a few columns of B, interleaved by step.
//! - A *register tile* is the part of the result that one panel of A and one of B give. It fits the vector registers.
//! - A *micro-kernel* is the loop that advances a register tile. It is all that a new product has to supply.
//! - A [`Region`] is the part of the result that one thread finishes at a time. It fits a core's cache.
//!
//! Read `micro_kernel`, `panels` and `product` first, and then [`dominance`], the shortest product built on them.
//!
//! # Inlining
//!
//! Code gets an instruction set only if it is inlined into [`Isa::vectorize`], or its twin in `lanes`. So every
//! function and closure on the way from there to an intrinsic is `#[inline(always)]`. Leaving one out changes no
//! answer, and can cost most of the speed.

pub mod bits;
pub mod boolean;
pub mod bottleneck;
mod buffer;
mod cancellation;
pub mod ceiling;
pub mod count;
pub mod dominance;
mod grid;
mod isa;
mod lanes;
mod micro_kernel;
mod operand;
mod panels;
pub mod prefix_masks;
mod product;
pub mod ranks;
pub mod strassen;
#[cfg(test)]
mod testing;
pub mod tropical;

pub use buffer::Buffer;
pub use cancellation::Cancellation;
pub use grid::Grid;
pub use isa::{Isa, IsaError};
pub use lanes::{prefetch, reset_float_mode};
pub use product::{Product, Region};
