//! The min-plus product, with or without the k that attains each minimum.
//!
//! Integers are unsigned here: callers subtract each operand's least value, which also lets a narrow type serve values
//! that are large but close together.

mod itinerary;
mod pruned;
mod walk;
mod witnesses;

use std::hint::black_box;
use std::sync::OnceLock;

use bytemuck::Pod;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::isa::dispatch;
use crate::lanes::{MinPlus, Portable};
use crate::tile::Tile;
use crate::{Isa, Product, ceiling};
use pruned::Pruned;
use walk::Walker;

/// A matrix, and how its entries are encoded.
type Operand<'a, S, Encode> = (ArrayView2<'a, S>, Encode);
/// Where witnesses go, and the k of the operands' first step.
pub type Witnesses<'a> = (ArrayViewMut2<'a, i32>, usize);

/// A type that the min-plus kernel computes in.
pub trait Tropical: Pod + PartialOrd + Send + Sync {
    /// No path. No operand exceeds it, and every finite sum must stay below it.
    const INFINITY: Self;
    /// The number one.
    const ONE: Self;
    /// The most steps of k for which witnesses can be tracked. Every type can count this far.
    const MOST_STEPS: usize = 1 << 15;

    /// The sum, just as the vectors compute it.
    fn plus(self, other: Self) -> Self;
    #[doc(hidden)]
    fn from_count(count: usize) -> Self;
    #[doc(hidden)]
    fn into_count(self) -> usize;
    #[doc(hidden)]
    fn kernels(isa: Isa) -> Kernels<Self>;
}

/// The inner loops for one type and one instruction set.
#[doc(hidden)]
pub struct Kernels<T> {
    dense: Tile<T, T>,
    marking: Tile<T, T>,
    walker: Box<dyn Walker<T>>,
}

macro_rules! tropical {
    ($element:ty, $infinity:expr, $plus:expr, |$isa:ident, $fused_is_faster:ident| $kernels:expr) => {
        impl Tropical for $element {
            const INFINITY: Self = $infinity;
            const ONE: Self = 1 as $element;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                $plus(self, other)
            }

            #[inline(always)]
            fn from_count(count: usize) -> Self {
                count as u16 as Self
            }

            #[inline(always)]
            fn into_count(self) -> usize {
                usize::from(self as u16)
            }

            fn kernels($isa: Isa) -> Kernels<Self> {
                static FUSED_IS_FASTER: OnceLock<bool> = OnceLock::new();
                let $fused_is_faster = &FUSED_IS_FASTER;
                $kernels
            }
        }
    };
    ($element:ty, $infinity:expr, $plus:expr) => {
        tropical!($element, $infinity, $plus, |isa, fused| dispatch!(isa, machine => fastest_kernels(machine, fused)));
    };
}
tropical!(f32, f32::INFINITY, std::ops::Add::add);
tropical!(f64, f64::INFINITY, std::ops::Add::add);
tropical!(u16, u16::MAX, u16::saturating_add);
tropical!(u32, u32::MAX / 2, u32::wrapping_add);
// Twice this is still below the bits of a double's +∞, as AVX2's minimum needs.
tropical!(u64, (1 << 62) - (1 << 52), u64::wrapping_add);
tropical!(u128, u128::MAX / 2, u128::wrapping_add, |_isa, fused| fastest_kernels(Portable, fused));

fn fastest_kernels<L: MinPlus<T>, T: Tropical>(isa: L, fused_is_faster: &OnceLock<bool>) -> Kernels<T> {
    // The fused form spends a register on the constant 1, so with 16 registers it has a row less.
    let plain =
        || if L::REGISTERS >= 32 { kernels::<L, T, 6, 4, false>(isa) } else { kernels::<L, T, 6, 2, false>(isa) };
    let fused = || if L::REGISTERS >= 32 { kernels::<L, T, 6, 4, true>(isa) } else { kernels::<L, T, 5, 2, true>(isa) };
    // Which units the minimum shares differs between processors, and both forms give the same bits.
    let measure = || ceiling::is_faster(&fused().dense, &plain().dense);
    if L::FUSES && *fused_is_faster.get_or_init(measure) { fused() } else { plain() }
}

#[inline(always)]
pub(crate) fn relaxation<L: MinPlus<T>, T: Tropical, const FUSED: bool>(
    isa: L,
) -> impl Fn(L::Vector, L::Vector, L::Vector) -> L::Vector {
    let one = isa.splat(black_box(T::ONE)); // Hidden, or the compiler turns the product back into a sum.
    #[inline(always)]
    move |best, a, b| isa.min(if FUSED { isa.fused_plus(a, one, b) } else { isa.plus(a, b) }, best)
}

fn kernels<L: MinPlus<T>, T: Tropical, const ROWS: usize, const VECTORS: usize, const FUSED: bool>(
    isa: L,
) -> Kernels<T> {
    let dense = || {
        Tile::folding::<L, ROWS, VECTORS, _>(
            isa,
            T::INFINITY,
            #[inline(always)]
            move || relaxation::<L, T, FUSED>(isa),
        )
    };
    let marking = witnesses::marking::<L, T, ROWS, VECTORS, FUSED>(isa, dense());
    Kernels { dense: dense(), marking, walker: walk::walker(isa) }
}

/// The lesser, and `best` if `sum` is NaN, just as the vectors compute it.
#[inline(always)]
fn lesser<T: Tropical>(sum: T, best: T) -> T {
    if sum < best { sum } else { best }
}

/// Prepares the min-plus product of the m×k operand `a` and the k×n operand `b`, in all mkn steps.
pub fn min_plus<S: Copy + Sync, T: Tropical>(
    isa: Isa,
    a: Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
    b: Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
) -> Product<T, T> {
    Product::new(isa, T::kernels(isa).dense, a, b)
}

/// Offers each entry of the min-plus product to its cell of `out`. Where `improve` takes it, which it must not do with
/// an infinite one, any `witnesses` get the least k that attains it.
///
/// It skips the steps that bounds rule out, if a sample shows that to be faster. Returns how many it took.
pub fn offer<S: Copy + Sync, T: Tropical, O: Send>(
    isa: Isa,
    a: Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
    b: Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
    (out, improve): (ArrayViewMut2<'_, O>, impl Fn(&mut O, T) -> bool + Sync),
    witnesses: Option<Witnesses<'_>>,
) -> usize {
    assert!(witnesses.is_none() || (1..=T::MOST_STEPS).contains(&a.0.ncols()));
    match (Pruned::if_it_pays(isa, a, b, witnesses.is_some()), witnesses) {
        (Some(pruned), witnesses) => return pruned.offer(a, (out, improve), witnesses),
        (None, Some(witnesses)) => witnesses::offer(isa, a, b, (out, improve), witnesses),
        (None, None) => min_plus(isa, a, b).update(out, |cell, sum| _ = improve(cell, sum)),
    }
    a.0.len() * b.0.ncols()
}
