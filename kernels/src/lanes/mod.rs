//! The vector operations that the kernels are written in. A value of a [`Machine`] type proves that the processor has
//! its instructions, so every operation is safe to call, and the intrinsics stay in this folder.

mod portable;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use bytemuck::Pod;
pub(crate) use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86::{Avx2, Avx512};

/// An instruction set.
pub(crate) trait Machine: Copy + Send + Sync + 'static {
    /// The number of vector registers, which sets the size of a tile.
    const REGISTERS: usize;

    fn name(self) -> &'static str;

    /// Runs `work`, compiled with this set's instructions as far as it is inlined.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;
}

/// A vector of `T`.
pub(crate) trait Lanes<T: Pod>: Machine {
    type Vector: Pod;
    const WIDTH: usize = size_of::<Self::Vector>() / size_of::<T>();

    fn splat(self, value: T) -> Self::Vector;

    /// Reads the first `WIDTH` values.
    #[inline(always)]
    fn load(self, from: &[T]) -> Self::Vector {
        bytemuck::pod_read_unaligned(bytemuck::must_cast_slice(&from[..Self::WIDTH]))
    }

    /// Overwrites the first `WIDTH` values.
    #[inline(always)]
    fn store(self, to: &mut [T], vector: Self::Vector) {
        bytemuck::must_cast_slice_mut(&mut to[..Self::WIDTH]).copy_from_slice(bytemuck::bytes_of(&vector));
    }
}

/// The min-plus semiring. Sums of values up to [`crate::tropical::Tropical::INFINITY`] never wrap.
pub(crate) trait MinPlus<T: Pod>: Lanes<T> {
    /// Whether `fused_plus` differs from `plus`.
    const FUSES: bool = false;

    fn plus(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// `a × one + b`: the same bits as `plus`, from other execution units.
    #[inline(always)]
    fn fused_plus(self, a: Self::Vector, _one: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.plus(a, b)
    }

    /// The lesser, and `best` if `sum` is NaN, so that +∞ absorbs −∞.
    fn min(self, sum: Self::Vector, best: Self::Vector) -> Self::Vector;

    /// The greater of two values that are not NaN.
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// `then` in each lane where `a` equals `b`, and `otherwise` in the rest.
    #[inline(always)]
    fn where_equal(self, a: Self::Vector, b: Self::Vector, then: Self::Vector, otherwise: Self::Vector) -> Self::Vector
    where
        T: PartialEq,
    {
        let lanes = bytemuck::must_cast_slice::<Self::Vector, T>;
        let (a, b, then, mut chosen) = ([a], [b], [then], [otherwise]);
        let cells = bytemuck::must_cast_slice_mut::<Self::Vector, T>(&mut chosen);
        for (lane, cell) in cells.iter_mut().enumerate() {
            *cell = if lanes(&a)[lane] == lanes(&b)[lane] { lanes(&then)[lane] } else { *cell };
        }
        chosen[0]
    }
}

/// Counting comparisons.
pub(crate) trait Compare<T: Pod>: Lanes<T> {
    /// Adds one to `count` in each lane where `a > b`.
    fn count_greater(self, count: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Adds `value` to `sum` in each lane where `a ≤ b`.
    fn add_unless_greater(
        self,
        sum: Self::Vector,
        a: Self::Vector,
        b: Self::Vector,
        value: Self::Vector,
    ) -> Self::Vector;
}

/// The ring of integers modulo 2¹⁶.
pub(crate) trait Ring: Lanes<u16> {
    fn multiply_add(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}

/// A vector as a row of bits.
pub(crate) trait Bitwise: Lanes<u64> {
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Adds three bits in each position, and returns the sum's low bit and its carry.
    #[inline(always)]
    fn full_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> (Self::Vector, Self::Vector) {
        let odd = self.xor(a, b);
        (self.xor(odd, c), self.or(self.and(a, b), self.and(odd, c)))
    }
}

/// Counting bits directly.
pub(crate) trait Popcount: Lanes<u32> {
    /// Adds to each lane of `count` the number of bits set in both `a` and `b`.
    fn count_common(self, count: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}

/// Counting bits by table.
#[cfg(target_arch = "x86_64")]
pub(crate) trait Lookup: Lanes<u8> {
    /// `table[index]` in each lane. Indices are below 16.
    fn look_up(self, table: &[u8; 16], index: Self::Vector) -> Self::Vector;
    fn wrapping_add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn wrapping_sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Each pair of bytes, as one number, moved four bits down. No instruction does that to single bytes.
    fn pairs_down(self, bytes: Self::Vector) -> Self::Vector;
    /// Sixteen times each byte.
    fn times_sixteen(self, bytes: Self::Vector) -> Self::Vector;
    /// The second byte of each pair in the place of the first, and zero in its own.
    fn seconds(self, bytes: Self::Vector) -> Self::Vector;
}

/// Starts to bring a value's cache line into the nearest cache.
#[inline(always)]
pub fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(std::ptr::from_ref(value).cast());
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// One bit for each byte, which is 0 or 255.
#[inline(always)]
pub(crate) fn gather_flags(flags: [u8; 64]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    return x86::gather_flags(flags);
    #[cfg(not(target_arch = "x86_64"))]
    flags.iter().rev().fold(0, |word, &flag| word << 1 | u64::from(flag & 1))
}
