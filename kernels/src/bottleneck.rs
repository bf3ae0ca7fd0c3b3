//! The max-min product: entry (i, j) is the greatest, over k, of the lesser of A\[i, k\] and B\[k, j\].
//!
//! It is an ordinary packed product, with a minimum and a maximum in place of a multiply and an add.
//!
//! Cost: mkn steps.
//! Needs keys of 16, 32 or 64 bits that compare as the values do.

use bytemuck::Pod;
use ndarray::ArrayView2;

use crate::isa::{Isa, dispatch};
use crate::lanes::Lanes;
use crate::micro_kernel::{MicroKernel, REGISTERS_FOR_WIDE_TILE};
use crate::operand::Operand;
use crate::product::Product;

/// An integer that stands for a value.
pub trait Key: Pod + Ord + std::ops::Not<Output = Self> + Send + Sync {
    #[doc(hidden)]
    fn max_min_kernel(isa: Isa) -> KeyKernel<Self>;
}

/// Keeps the micro-kernel's type private, although a public trait returns it.
#[doc(hidden)]
pub struct KeyKernel<K>(MicroKernel<K, K>);

macro_rules! impl_key {
    ($($element:ty),*) => {$(
        impl Key for $element {
            fn max_min_kernel(isa: Isa) -> KeyKernel<Self> {
                KeyKernel(dispatch!(isa, simd => micro_kernel(simd, Self::MIN)))
            }
        }
    )*};
}
impl_key!(i16, i32, i64);

fn micro_kernel<L: Lanes<K>, K: Key>(simd: L, least: K) -> MicroKernel<K, K> {
    let make_fold = || widen::<L::Vector, K>;
    if L::REGISTERS >= REGISTERS_FOR_WIDE_TILE {
        MicroKernel::folding::<L, 6, 4, _>(simd, least, make_fold)
    } else {
        MicroKernel::folding::<L, 6, 2, _>(simd, least, make_fold)
    }
}

/// `max(widest, min(a, b))` in each lane. The compiler turns the loop into those two instructions.
#[inline(always)]
fn widen<V: Pod, K: Key>(widest: V, a: V, b: V) -> V {
    let (mut widest, a, b) = ([widest], [a], [b]);
    let a: &[K] = bytemuck::cast_slice(&a);
    let b: &[K] = bytemuck::cast_slice(&b);
    for (lane, widest) in bytemuck::cast_slice_mut::<V, K>(&mut widest).iter_mut().enumerate() {
        *widest = a[lane].min(b[lane]).max(*widest);
    }
    widest[0]
}

/// Prepares the max-min product of the keys of the m×k operand `a` and the k×n operand `b`.
pub fn max_min<S: Copy + Sync, K: Key>(
    isa: Isa,
    a: ArrayView2<'_, S>,
    b: ArrayView2<'_, S>,
    key: impl Fn(S) -> K + Send + Sync + Copy,
) -> Product<K, K> {
    let KeyKernel(kernel) = K::max_min_kernel(isa);
    Product::new(isa, kernel, Operand::new(a, key), Operand::new(b, key))
}

#[cfg(test)]
mod tests {
    use std::convert::identity;
    use std::fmt::Debug;

    use ndarray::Array2;

    use super::*;
    use crate::testing::{PADDED_SHAPES, for_each_isa, random_matrix};

    fn check<K: Key + From<i16> + Debug>() {
        for (m, k, n) in PADDED_SHAPES {
            let a = random_matrix(1, (m, k), i16::MIN..i16::MAX);
            let b = random_matrix(2, (k, n), i16::MIN..i16::MAX);
            let widest = |(i, j)| K::from((0..k).map(|k| a[(i, k)].min(b[(k, j)])).max().unwrap());
            let expected = Array2::from_shape_fn((m, n), widest);
            for_each_isa(|isa| {
                let mut found = Array2::from_elem((m, n), K::from(0));
                max_min(isa, a.view(), b.view(), K::from).write(found.view_mut(), identity);
                assert_eq!(found, expected);
            });
        }
    }

    #[test]
    fn products_match_a_plain_loop_for_every_width_of_key() {
        check::<i16>();
        check::<i32>();
        check::<i64>();
    }
}
