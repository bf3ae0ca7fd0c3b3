//! Sums of floats that don't depend on the order of their terms, and so not on how work is cut or shared.

use std::ops::AddAssign;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};

use super::Matrix;

const FRACTION_BITS: u32 = 63;
const ONE: f64 = (1u64 << FRACTION_BITS) as f64;

/// A sum below 2⁶⁵, in units of 2⁻⁶³. The low word comes first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FixedSum([u64; 2]);

impl FixedSum {
    /// A term from 0 to below 2⁶³.
    #[inline(always)]
    pub fn of(term: f64) -> Self {
        // Signed conversions are single instructions.
        let whole = term as i64;
        let fraction = ((term - whole as f64) * ONE) as i64;
        Self::of_units((u128::from(whole as u64) << FRACTION_BITS) + u128::from(fraction as u64))
    }

    pub fn to_f64(self) -> f64 {
        self.units() as f64 / ONE
    }

    /// Sums in the form in which they travel.
    pub fn pack(sums: impl IntoIterator<Item = Self>) -> Matrix {
        Matrix::list(Vec::from_iter(sums.into_iter().flat_map(|sum| sum.0)))
    }

    /// Adds the sums that were packed, to as many of `totals`.
    pub fn add_packed(totals: &mut [Self], packed: &Matrix) {
        for (total, &words) in totals.iter_mut().zip(packed.slice::<u64>().as_chunks().0) {
            *total += Self(words);
        }
    }

    #[inline(always)]
    fn of_units(units: u128) -> Self {
        Self([units as u64, (units >> u64::BITS) as u64])
    }

    #[inline(always)]
    fn units(self) -> u128 {
        let [low, high] = self.0;
        (u128::from(high) << u64::BITS) | u128::from(low)
    }
}

impl AddAssign for FixedSum {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = Self::of_units(self.units() + other.units());
    }
}

/// A [`FixedSum`] that threads add to.
#[derive(Default)]
pub(crate) struct SharedSum([AtomicU64; 2]);

impl SharedSum {
    #[inline]
    pub fn add(&self, sum: FixedSum) {
        if sum != FixedSum::default() {
            let [low, high] = sum.0;
            let (_, carries) = self.0[0].fetch_add(low, Relaxed).overflowing_add(low);
            self.0[1].fetch_add(high + u64::from(carries), Relaxed);
        }
    }

    pub fn into_sum(self) -> FixedSum {
        FixedSum(self.0.map(AtomicU64::into_inner))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_terms_count_beside_a_large_one_and_carry_between_words() {
        let shared = SharedSum::default();
        shared.add(FixedSum::of(2f64.powi(53)));
        (0..8).for_each(|_| shared.add(FixedSum::of(0.75)));

        let mut total = [FixedSum::default()];
        FixedSum::add_packed(&mut total, &FixedSum::pack([shared.into_sum()]));
        assert_eq!(total[0].to_f64(), 2f64.powi(53) + 6.0);
    }
}
