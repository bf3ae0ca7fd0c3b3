//! The arithmetic that generic code needs of a matrix's entries.

use std::fmt::Display;

use trigon_kernels::{bottleneck, dominance};

use super::element::Element;

/// An element with arithmetic and two infinities, which for an integer type are its extremes.
pub(crate) trait Number: Element + Display {
    /// +∞.
    const TOP: Self;
    /// −∞.
    const BOTTOM: Self;
    /// Every integer up to this size is a value of the type.
    const EXACT_UP_TO: f64;
    /// An integer as wide as the type.
    type Key: Integer + dominance::Key + bottleneck::Key;

    // These four convert as `as` does.
    fn to_f64(self) -> f64;
    fn from_f64(value: f64) -> Self;
    fn to_i64(self) -> i64;
    fn from_i64(value: i64) -> Self;

    /// Whether it has no fraction.
    fn is_whole(self) -> bool;

    /// An integer that sorts as the value does, with −0 equal to 0.
    fn key(self) -> Self::Key;

    /// Undoes [`Number::key`].
    fn from_key(key: Self::Key) -> Self;

    /// `self − base`, which must be whole and not negative. For floats it must be below 2³¹, and is then exact.
    fn above(self, base: Self) -> u64;

    /// `self + offset`, or `self − offset` if `down`. The limits of [`Number::above`] hold.
    fn moved(self, offset: u64, down: bool) -> Self;

    /// `self + other`, which wraps for integers.
    fn plus(self, other: Self) -> Self;
}

/// A type for a graph's weights.
pub(crate) trait Integer: Number + Ord + Into<i64> {}

macro_rules! conversions {
    () => {
        #[inline(always)]
        fn to_f64(self) -> f64 {
            self as f64
        }

        #[inline(always)]
        fn from_f64(value: f64) -> Self {
            value as Self
        }

        #[inline(always)]
        fn to_i64(self) -> i64 {
            self as i64
        }

        #[inline(always)]
        fn from_i64(value: i64) -> Self {
            value as Self
        }
    };
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Integer for $integer {}

        impl Number for $integer {
            const TOP: Self = Self::MAX;
            const BOTTOM: Self = Self::MIN;
            const EXACT_UP_TO: f64 = f64::INFINITY;
            type Key = Self;

            conversions!();

            #[inline(always)]
            fn is_whole(self) -> bool {
                true
            }

            #[inline(always)]
            fn key(self) -> Self {
                self
            }

            #[inline(always)]
            fn from_key(key: Self) -> Self {
                key
            }

            #[inline(always)]
            fn above(self, base: Self) -> u64 {
                self.wrapping_sub(base).cast_unsigned() as u64
            }

            #[inline(always)]
            fn moved(self, offset: u64, down: bool) -> Self {
                if down { self.wrapping_sub(offset as Self) } else { self.wrapping_add(offset as Self) }
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
        }
    )*};
}
integers!(i16, i32, i64);

macro_rules! floats {
    ($($float:ty: $key:ty),*) => {$(
        impl Number for $float {
            const TOP: Self = Self::INFINITY;
            const BOTTOM: Self = Self::NEG_INFINITY;
            const EXACT_UP_TO: f64 = (1u64 << Self::MANTISSA_DIGITS) as f64;
            type Key = $key;

            conversions!();

            #[inline(always)]
            fn is_whole(self) -> bool {
                self.trunc() == self
            }

            #[inline(always)]
            fn key(self) -> $key {
                // Adding zero turns −0 into 0. The bits of negative floats sort backwards, so they are flipped.
                let bits = (self + 0.0).to_bits() as $key;
                if bits < 0 { bits ^ <$key>::MAX } else { bits }
            }

            #[inline(always)]
            fn from_key(key: $key) -> Self {
                let bits = if key < 0 { key ^ <$key>::MAX } else { key };
                Self::from_bits(bits.cast_unsigned())
            }

            #[inline(always)]
            fn above(self, base: Self) -> u64 {
                nearest_integer((self - base).to_f64()) as u64
            }

            #[inline(always)]
            fn moved(self, offset: u64, down: bool) -> Self {
                let offset = offset as i32 as Self; // Vectors convert from 32 bits, and not all from 64.
                if down { self - offset } else { self + offset }
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self + other
            }
        }
    )*};
}
floats!(f32: i32, f64: i64);

/// Rounds a value of size below 2⁵¹. Unlike a cast, which saturates, this compiles to vector instructions.
#[inline(always)]
pub(crate) fn nearest_integer(value: f64) -> i64 {
    // Around 1.5 × 2⁵² the doubles are exactly the integers. So the sum is rounded, and its low bits are the result.
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keys_of_floats_sort_as_the_floats_do() {
        let ascending = [f32::BOTTOM, -2.5, -f32::MIN_POSITIVE, 0.0, 1e-40, 7.0, f32::TOP];
        let keys = ascending.map(f32::key);

        assert!(keys.is_sorted_by(|a, b| a < b));
        assert_eq!(keys.map(f32::from_key), ascending);
        assert_eq!((-0.0f64).key(), 0.0f64.key());
    }

    #[test]
    fn the_distance_between_integers_may_pass_their_type() {
        assert_eq!(30_000i16.above(-30_000), 60_000);
    }

    #[test]
    fn the_nearest_integer_is_right_on_both_sides_of_zero() {
        assert_eq!([-2.6, -0.4, 2.4, 1e15 + 0.75].map(nearest_integer), [-3, 0, 2, 1_000_000_000_000_001]);
    }
}
