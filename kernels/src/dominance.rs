//! The dominance product by comparing: entry (i, j) counts the k with A\[i, k\] ≤ B\[k, j\].
//!
//! It is an ordinary packed product, with a compare and an add in place of a multiply and an add.
//!
//! Cost: mkn steps. Narrower keys are faster, since a vector holds more of them.
//! Needs keys of 16, 32 or 64 bits that compare as the values do.

use std::convert::identity;
use std::ops::AddAssign;

use bytemuck::Pod;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::cancellation::Cancellation;
use crate::isa::{Isa, dispatch};
use crate::lanes::Compare;
use crate::micro_kernel::MicroKernel;
use crate::operand::Operand;
use crate::product::Product;

/// The most steps of k in one product, so that counts fit 16 bits.
pub const MAX_DEPTH: usize = i16::MAX as usize;

/// An integer that stands for a value in comparisons.
pub trait Key: Pod + Into<i64> + AddAssign + Send + Sync {
    #[doc(hidden)]
    fn kernel(isa: Isa, term: Term) -> KeyKernel<Self>;
}

/// What a micro-kernel sums over k. Vectors have no "less or equal", so no term counts that.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Term {
    /// One where a < b.
    OneIfLess,
    /// One where a > b.
    OneIfGreater,
    /// a where a ≤ b.
    AUnlessGreater,
    /// b where a ≤ b.
    BUnlessGreater,
}

/// Keeps the micro-kernel's type private, although a public trait returns it.
#[doc(hidden)]
pub struct KeyKernel<K>(MicroKernel<K, K>);

macro_rules! impl_key {
    ($($element:ty),*) => {$(
        impl Key for $element {
            fn kernel(isa: Isa, term: Term) -> KeyKernel<Self> {
                KeyKernel(dispatch!(isa, simd => micro_kernel(simd, term)))
            }
        }
    )*};
}
impl_key!(i16, i32, i64);

fn micro_kernel<L: Compare<K>, K: Pod>(simd: L, term: Term) -> MicroKernel<K, K> {
    match term {
        Term::OneIfLess => MicroKernel::summing(simd, move || {
            #[inline(always)]
            move |count, a, b| simd.count_greater(count, b, a)
        }),
        Term::OneIfGreater => MicroKernel::summing(simd, move || {
            #[inline(always)]
            move |count, a, b| simd.count_greater(count, a, b)
        }),
        Term::AUnlessGreater => MicroKernel::summing(simd, move || {
            #[inline(always)]
            move |sum, a, b| simd.add_unless_greater(sum, a, b, a)
        }),
        Term::BUnlessGreater => MicroKernel::summing(simd, move || {
            #[inline(always)]
            move |sum, a, b| simd.add_unless_greater(sum, a, b, b)
        }),
    }
}

/// Adds to each cell the number of k with `key(a[i, k]) ≤ key(b[k, j])`, or with `<` if `strict`.
pub fn compare<S: Copy + Sync, K: Key>(
    isa: Isa,
    cancellation: &Cancellation,
    a: ArrayView2<'_, S>,
    b: ArrayView2<'_, S>,
    key: impl Fn(S) -> K + Send + Sync + Copy,
    strict: bool,
    out: ArrayViewMut2<'_, i32>,
) {
    let depth = a.ncols();
    assert!(depth <= MAX_DEPTH);

    // The steps with a ≤ b are all the steps, less those with a > b.
    let term = if strict { Term::OneIfLess } else { Term::OneIfGreater };
    let base = if strict { 0 } else { depth as i32 };
    let sign = if strict { 1 } else { -1 };

    let KeyKernel(kernel) = K::kernel(isa, term);
    let product = Product::new(isa, kernel, Operand::new(a, key), Operand::new(b, key));
    product.until(cancellation).update(out, |cell, count| *cell += base + sign * count.into() as i32);
}

/// Over the k with `a[i, k] ≤ b[k, j]`, adds the entries of `a` to the first sum, and those of `b` to the second.
pub fn add_values<K: Key>(
    isa: Isa,
    cancellation: &Cancellation,
    a: ArrayView2<'_, K>,
    b: ArrayView2<'_, K>,
    sums: [ArrayViewMut2<'_, K>; 2],
) {
    for (term, out) in [Term::AUnlessGreater, Term::BUnlessGreater].into_iter().zip(sums) {
        let KeyKernel(kernel) = K::kernel(isa, term);
        let product = Product::new(isa, kernel, Operand::new(a, identity), Operand::new(b, identity));
        product.until(cancellation).update(out, |cell, sum| *cell += sum);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::testing::{PADDED_SHAPES, for_each_isa, plain_product, random_matrix};

    fn check_counts<K: Key + From<i16>>() {
        for (m, k, n) in PADDED_SHAPES {
            let a = random_matrix(1, (m, k), -4..4i16);
            let b = random_matrix(2, (k, n), -4..4i16);
            for strict in [false, true] {
                let expected = plain_product(&a, &b, |a, b| i32::from(if strict { a < b } else { a <= b }));
                for_each_isa(|isa| {
                    let mut counts = Array2::ones((m, n));
                    compare(isa, &Cancellation::never(), a.view(), b.view(), K::from, strict, counts.view_mut());
                    assert_eq!(counts - 1, expected);
                });
            }
        }
    }

    #[test]
    fn counts_match_a_plain_loop_for_every_width_of_key() {
        check_counts::<i16>();
        check_counts::<i32>();
        check_counts::<i64>();
    }

    #[test]
    fn sums_of_values_match_a_plain_loop() {
        for (m, k, n) in PADDED_SHAPES {
            let a = random_matrix(1, (m, k), -9..9);
            let b = random_matrix(2, (k, n), -9..9);
            for_each_isa(|isa| {
                let mut sums_of_a = Array2::zeros((m, n));
                let mut sums_of_b = Array2::zeros((m, n));
                add_values(
                    isa,
                    &Cancellation::never(),
                    a.view(),
                    b.view(),
                    [sums_of_a.view_mut(), sums_of_b.view_mut()],
                );
                assert_eq!(sums_of_a, plain_product(&a, &b, |a, b| if a <= b { a } else { 0 }));
                assert_eq!(sums_of_b, plain_product(&a, &b, |a, b| if a <= b { b } else { 0 }));
            });
        }
    }
}
