//! The vector operations that the kernels are written in.
//!
//! `traits` declares them, and `portable` and `x86` implement them. A value of a [`Simd`] type proves that the
//! processor has its instructions, so every operation is safe to call, and all the intrinsics stay in this folder.

#[allow(unsafe_code)]
mod baseline;
#[allow(unsafe_code)]
mod float_mode;
mod portable;
mod rows;
mod traits;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

pub(crate) use baseline::move_mask;
pub use baseline::prefetch;
pub use float_mode::reset_float_mode;
pub(crate) use portable::Portable;
pub(crate) use rows::{load_row, store_row};
#[cfg(target_arch = "x86_64")]
pub(crate) use traits::Lookup;
pub(crate) use traits::{Bitwise, Compare, Lanes, MinPlus, Popcount, Ring, Simd};
#[cfg(target_arch = "x86_64")]
pub(crate) use x86::{Avx2, Avx512};
