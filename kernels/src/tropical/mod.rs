//! The min-plus product: entry (i, j) is the least A\[i, k\] + B\[k, j\], and its *witness* is the least such k.
//!
//! There are three ways to compute it, which give the same answers:
//!
//! - `dense` takes all mkn steps in a micro-kernel.
//! - `witnesses` does too, and finds the witnesses.
//! - `pruned` sorts each row's steps by a lower bound, and skips those that cannot matter.
//!
//! Integers are unsigned here: callers subtract each operand's least value, which also lets a narrow type serve values
//! that are large but close together.

mod calibration;
mod dense;
mod element;
mod kernel_set;
mod marks;
mod pruned;
mod row_kernel;
mod row_minima;
mod selection;
mod sorted_steps;
mod witnesses;

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::cancellation::Cancellation;
use crate::isa::Isa;
use crate::operand::Operand;
use crate::product::Product;
pub(crate) use dense::{FUSED_SUM, PLAIN_SUM, relaxation};
pub use element::Tropical;
use kernel_set::Ties;
pub use marks::MAX_WITNESS_DEPTH;
use pruned::PrunedProduct;
use witnesses::WitnessOutput;

/// Where witnesses go, and the k of the operands' first step.
pub type Witnesses<'a> = (ArrayViewMut2<'a, i32>, usize);

/// Prepares the min-plus product of the m×k operand `a` and the k×n operand `b`, in all mkn steps.
///
/// Each operand comes with the function that converts its entries to the type `T` that the product is computed in.
pub fn min_plus<S: Copy + Sync, T: Tropical>(
    isa: Isa,
    (a, encode_a): (ArrayView2<'_, S>, impl Fn(S) -> T + Send + Sync + Copy),
    (b, encode_b): (ArrayView2<'_, S>, impl Fn(S) -> T + Send + Sync + Copy),
) -> Product<T, T> {
    Product::new(isa, T::kernels(isa).dense, Operand::new(a, encode_a), Operand::new(b, encode_b))
}

/// Calls `improve` with each cell of `out` and its entry of the min-plus product. Where that returns true, which it
/// must not do for an infinite entry, any `witnesses` get the least k that attains the entry.
///
/// It skips the steps that bounds rule out, if a sample shows that to be faster. Returns how many it took.
///
/// # Panics
///
/// If there are `witnesses`, and the depth is zero or above [`MAX_WITNESS_DEPTH`].
pub fn offer<S: Copy + Sync, T: Tropical, O: Send>(
    isa: Isa,
    cancellation: &Cancellation,
    (a, encode_a): (ArrayView2<'_, S>, impl Fn(S) -> T + Send + Sync + Copy),
    (b, encode_b): (ArrayView2<'_, S>, impl Fn(S) -> T + Send + Sync + Copy),
    (out, improve): (ArrayViewMut2<'_, O>, impl Fn(&mut O, T) -> bool + Sync),
    witnesses: Option<Witnesses<'_>>,
) -> usize {
    if witnesses.is_some() {
        assert!((1..=MAX_WITNESS_DEPTH).contains(&a.ncols()));
    }
    let all_steps = a.len() * b.ncols();
    let a = Operand::new(a, encode_a);
    let b = Operand::new(b, encode_b);
    let witnesses = witnesses.map(|(cells, first_k)| WitnessOutput { cells, first_k });

    if let Some(pruned) = PrunedProduct::if_faster(isa, a, b, Ties::needed_for(&witnesses)) {
        return pruned.offer(cancellation, a, out, improve, witnesses);
    }

    match witnesses {
        Some(witnesses) => witnesses::offer(isa, cancellation, a, b, out, improve, witnesses),
        None => Product::new(isa, T::kernels(isa).dense, a, b).until(cancellation).update(out, |cell, sum| {
            improve(cell, sum);
        }),
    }
    all_steps
}

#[cfg(test)]
mod tests {
    use std::convert::identity;
    use std::fmt::Debug;

    use ndarray::Array2;

    use super::*;
    use crate::testing::{PADDED_SHAPES, for_each_isa, random_matrix};

    const FIRST_K: usize = 100;
    const NO_WITNESS: i32 = -1;

    /// Few distinct values, so that ties are common, and half of the entries infinite.
    fn random_operand<T: Tropical + From<u16>>(seed: u64, shape: (usize, usize)) -> Array2<T> {
        random_matrix(seed, shape, 0..40u16).mapv(|value| if value < 20 { value.into() } else { T::INFINITY })
    }

    /// Each entry with its witness.
    fn plain_min_plus<T: Tropical>(a: &Array2<T>, b: &Array2<T>) -> Array2<(T, i32)> {
        Array2::from_shape_fn((a.nrows(), b.ncols()), |(i, j)| {
            let mut best = (T::INFINITY, NO_WITNESS);
            for k in 0..a.ncols() {
                let sum = a[(i, k)].plus(b[(k, j)]);
                if sum < best.0 {
                    best = (sum, (FIRST_K + k) as i32);
                }
            }
            best
        })
    }

    /// These shapes are too small to be pruned. `tests/pruning.rs` covers that.
    fn check<T: Tropical + From<u16> + Debug>() {
        let improve = |cell: &mut T, sum: T| {
            let is_better = sum < *cell;
            if is_better {
                *cell = sum;
            }
            is_better
        };
        for (m, k, n) in PADDED_SHAPES {
            let a = random_operand::<T>(1, (m, k));
            let b = random_operand::<T>(2, (k, n));
            let expected = plain_min_plus(&a, &b);
            for_each_isa(|isa| {
                for wants_witnesses in [false, true] {
                    let mut values = Array2::from_elem((m, n), T::INFINITY);
                    let mut witnesses = Array2::from_elem((m, n), NO_WITNESS);
                    let wanted = wants_witnesses.then(|| (witnesses.view_mut(), FIRST_K));
                    let out = (values.view_mut(), improve);
                    let steps =
                        offer(isa, &Cancellation::never(), (a.view(), identity), (b.view(), identity), out, wanted);

                    assert_eq!(steps, m * k * n);
                    assert_eq!(values, expected.mapv(|(value, _)| value));
                    if wants_witnesses {
                        assert_eq!(witnesses, expected.mapv(|(_, witness)| witness));
                    }
                }
            });
        }
    }

    #[test]
    fn floats_and_their_witnesses_match_a_plain_loop() {
        check::<f32>();
    }

    #[test]
    fn saturating_integers_and_their_witnesses_match_a_plain_loop() {
        check::<u16>();
    }

    #[test]
    fn wide_integers_and_their_witnesses_match_a_plain_loop() {
        check::<u64>();
    }
}
