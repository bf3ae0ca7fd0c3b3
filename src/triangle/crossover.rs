//! The densities from which a dense method beats a scan, measured with `benches/methods.py`.
//!
//! They also bound a dense method's memory by a multiple of the edges, so `auto` need not look at the machine.

/// For the methods that multiply matrices of bits, other than to count or to draw.
pub(super) const DENSE_FOR_BITS: f64 = 1.0 / 32.0;
pub(super) const DENSE_FOR_MIN_PLUS: f64 = 0.2;
/// A scan counts with rows of bits too, so it keeps up for long.
pub(super) const DENSE_FOR_COUNTING: f64 = 0.7;
/// A scan must visit each triangle to draw one, so it loses far sooner.
pub(super) const DENSE_FOR_SAMPLING: f64 = 0.2;
/// A scan must visit each triangle to weigh it, and two dominance products need not.
pub(super) const DENSE_FOR_DOMINANCE: f64 = 0.4;
