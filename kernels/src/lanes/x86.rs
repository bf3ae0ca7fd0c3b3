//! AVX2 and AVX-512. Each type is made only by `detect`, so holding one makes its intrinsics safe to call.
//!
//! The file is a set of tables: each macro implements one trait, and the lines after it name the intrinsics for each
//! type.

use std::arch::x86_64::*;

use super::traits::{Bitwise, Compare, Lanes, Lookup, MinPlus, Ring, Simd};

/// Defines an instruction set. One list of features is both detected and enabled, so the two cannot differ.
macro_rules! instruction_set {
    ($simd:ident { name: $name:literal, registers: $registers:literal, features: [$($feature:tt),*] $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $simd(());

        impl $simd {
            pub(crate) fn detect() -> Option<Self> {
                let is_detected = $(is_x86_feature_detected!($feature))&&*;
                is_detected.then_some(Self(()))
            }
        }

        impl Simd for $simd {
            const REGISTERS: usize = $registers;

            fn name(self) -> &'static str {
                $name
            }

            #[inline(always)]
            fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                fn with_features<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                // SAFETY: `self` exists, so `detect` found every one of these features.
                unsafe { with_features(work) }
            }
        }
    };
}
instruction_set!(Avx2 { name: "avx2", registers: 16, features: ["avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt"] });
instruction_set!(Avx512 {
    name: "avx512",
    registers: 32,
    features: ["avx512f", "avx512bw", "avx512dq", "avx512vl", "fma", "bmi1", "bmi2", "lzcnt", "popcnt"],
});

/// Defines methods on vectors whose bodies are intrinsics that touch no memory.
macro_rules! intrinsics {
    ($(fn $name:ident($($vector:ident),*) { $body:expr })*) => {$(
        #[inline(always)]
        fn $name(self, $($vector: Self::Vector),*) -> Self::Vector {
            // SAFETY: `self` proves that the processor has these instructions, and they work on registers alone.
            unsafe { $body }
        }
    )*};
}

macro_rules! impl_lanes {
    ($simd:ty { $($element:ty: $vector:ty = $splat:ident),* $(,)? }) => {$(
        impl Lanes<$element> for $simd {
            type Vector = $vector;

            #[inline(always)]
            fn splat(self, value: $element) -> $vector {
                // SAFETY: `self` proves that the processor has this instruction.
                unsafe { $splat(value as _) }
            }
        }
    )*};
}
impl_lanes!(Avx2 {
    f32: __m256 = _mm256_set1_ps,
    f64: __m256d = _mm256_set1_pd,
    u8: __m256i = _mm256_set1_epi8,
    u16: __m256i = _mm256_set1_epi16,
    u32: __m256i = _mm256_set1_epi32,
    u64: __m256i = _mm256_set1_epi64x,
    i16: __m256i = _mm256_set1_epi16,
    i32: __m256i = _mm256_set1_epi32,
    i64: __m256i = _mm256_set1_epi64x,
});
impl_lanes!(Avx512 {
    f32: __m512 = _mm512_set1_ps,
    f64: __m512d = _mm512_set1_pd,
    u8: __m512i = _mm512_set1_epi8,
    u16: __m512i = _mm512_set1_epi16,
    u32: __m512i = _mm512_set1_epi32,
    u64: __m512i = _mm512_set1_epi64,
    i16: __m512i = _mm512_set1_epi16,
    i32: __m512i = _mm512_set1_epi32,
    i64: __m512i = _mm512_set1_epi64,
});

macro_rules! impl_min_plus {
    ($simd:ty, $element:ty, $plus:ident, $min:ident, $max:ident $(, $fused:ident)?) => {
        impl MinPlus<$element> for $simd {
            intrinsics! {
                fn plus(a, b) { $plus(a, b) }
                fn min(sum, best) { $min(sum, best) } // Given a NaN, x86 returns the second operand.
                fn max(a, b) { $max(a, b) }
            }
            $(
                const HAS_FUSED_PLUS: bool = true;
                intrinsics! { fn fused_plus(a, one, b) { $fused(a, one, b) } }
            )?
        }
    };
}
impl_min_plus!(Avx2, f32, _mm256_add_ps, _mm256_min_ps, _mm256_max_ps, _mm256_fmadd_ps);
impl_min_plus!(Avx2, f64, _mm256_add_pd, _mm256_min_pd, _mm256_max_pd, _mm256_fmadd_pd);
impl_min_plus!(Avx2, u16, _mm256_adds_epu16, _mm256_min_epu16, _mm256_max_epu16);
impl_min_plus!(Avx2, u32, _mm256_add_epi32, _mm256_min_epu32, _mm256_max_epu32);
impl_min_plus!(Avx2, u64, _mm256_add_epi64, min_as_doubles, max_as_doubles);
impl_min_plus!(Avx512, f32, _mm512_add_ps, _mm512_min_ps, _mm512_max_ps, _mm512_fmadd_ps);
impl_min_plus!(Avx512, f64, _mm512_add_pd, _mm512_min_pd, _mm512_max_pd, _mm512_fmadd_pd);
impl_min_plus!(Avx512, u16, _mm512_adds_epu16, _mm512_min_epu16, _mm512_max_epu16);
impl_min_plus!(Avx512, u32, _mm512_add_epi32, _mm512_min_epu32, _mm512_max_epu32);
impl_min_plus!(Avx512, u64, _mm512_add_epi64, _mm512_min_epu64, _mm512_max_epu64);

/// AVX2 has no 64-bit minimum, but integers below the bits of +∞ sort as the doubles with the same bits. That
/// needs the standard [mode](super::float_mode), since small integers are tiny doubles.
#[inline]
#[target_feature(enable = "avx2")]
fn min_as_doubles(a: __m256i, b: __m256i) -> __m256i {
    _mm256_castpd_si256(_mm256_min_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b)))
}

/// As [`min_as_doubles`], for the maximum.
#[inline]
#[target_feature(enable = "avx2")]
fn max_as_doubles(a: __m256i, b: __m256i) -> __m256i {
    _mm256_castpd_si256(_mm256_max_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b)))
}

/// An AVX2 comparison gives −1 in each lane where it holds, so subtracting it counts.
macro_rules! impl_compare_avx2 {
    ($element:ty, $greater:ident, $add:ident, $subtract:ident) => {
        impl Compare<$element> for Avx2 {
            intrinsics! {
                fn count_greater(count, a, b) { $subtract(count, $greater(a, b)) }
                fn add_unless_greater(sum, a, b, value) { $add(sum, _mm256_andnot_si256($greater(a, b), value)) }
            }
        }
    };
}
impl_compare_avx2!(i16, _mm256_cmpgt_epi16, _mm256_add_epi16, _mm256_sub_epi16);
impl_compare_avx2!(i32, _mm256_cmpgt_epi32, _mm256_add_epi32, _mm256_sub_epi32);
impl_compare_avx2!(i64, _mm256_cmpgt_epi64, _mm256_add_epi64, _mm256_sub_epi64);

/// An AVX-512 comparison gives a mask, which says in which lanes an addition happens.
macro_rules! impl_compare_avx512 {
    ($element:ty, $greater:ident, $masked_add:ident) => {
        impl Compare<$element> for Avx512 {
            intrinsics! {
                fn count_greater(count, a, b) {{
                    let ones = [1 as $element; size_of::<__m512i>() / size_of::<$element>()];
                    $masked_add(count, $greater(a, b), count, bytemuck::must_cast(ones))
                }}
                fn add_unless_greater(sum, a, b, value) { $masked_add(sum, !$greater(a, b), sum, value) }
            }
        }
    };
}
impl_compare_avx512!(i16, _mm512_cmpgt_epi16_mask, _mm512_mask_add_epi16);
impl_compare_avx512!(i32, _mm512_cmpgt_epi32_mask, _mm512_mask_add_epi32);
impl_compare_avx512!(i64, _mm512_cmpgt_epi64_mask, _mm512_mask_add_epi64);

impl Ring for Avx2 {
    intrinsics! { fn multiply_add(sum, a, b) { _mm256_add_epi16(sum, _mm256_mullo_epi16(a, b)) } }
}

impl Ring for Avx512 {
    intrinsics! { fn multiply_add(sum, a, b) { _mm512_add_epi16(sum, _mm512_mullo_epi16(a, b)) } }
}

impl Bitwise for Avx2 {
    intrinsics! {
        fn and(a, b) { _mm256_and_si256(a, b) }
        fn or(a, b) { _mm256_or_si256(a, b) }
        fn xor(a, b) { _mm256_xor_si256(a, b) }
    }
}

impl Bitwise for Avx512 {
    intrinsics! {
        fn and(a, b) { _mm512_and_si512(a, b) }
        fn or(a, b) { _mm512_or_si512(a, b) }
        fn xor(a, b) { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn full_add(self, a: __m512i, b: __m512i, c: __m512i) -> (__m512i, __m512i) {
        // Truth tables of three inputs: bit i is the output for the inputs that spell i in binary.
        const PARITY: i32 = 0b1001_0110;
        const MAJORITY: i32 = 0b1110_1000;

        // SAFETY: `self` proves that the processor has this instruction.
        unsafe {
            let low_bit = _mm512_ternarylogic_epi64::<PARITY>(a, b, c);
            let carry = _mm512_ternarylogic_epi64::<MAJORITY>(a, b, c);
            (low_bit, carry)
        }
    }
}

macro_rules! impl_lookup {
    ($simd:ident {
        shuffle: $shuffle:ident,
        broadcast: $broadcast:ident,
        add: $add:ident,
        subtract: $subtract:ident,
        shift_left: $shift_left:ident,
        shift_right: $shift_right:ident,
    }) => {
        impl Lookup for $simd {
            #[inline(always)]
            fn look_up(self, table: &[u8; 16], index: Self::Vector) -> Self::Vector {
                // A shuffle works within each 16 bytes of a vector, so each gets a copy of the table.
                // SAFETY: `self` proves that the processor has these instructions, and they work on registers alone.
                unsafe { $shuffle($broadcast(bytemuck::must_cast(*table)), index) }
            }

            #[inline(always)]
            fn times_sixteen(self, bytes: Self::Vector) -> Self::Vector {
                const HIGH_NIBBLE: u8 = 0xF0;
                // SAFETY: `self` proves that the processor has this instruction.
                let shifted_pairs = unsafe { $shift_left::<4>(bytes) };
                self.and(shifted_pairs, self.splat(HIGH_NIBBLE))
            }

            intrinsics! {
                fn wrapping_add(a, b) { $add(a, b) }
                fn wrapping_sub(a, b) { $subtract(a, b) }
                fn shift_pairs_right_4(bytes) { $shift_right::<4>(bytes) }
                fn shift_pairs_right_8(bytes) { $shift_right::<8>(bytes) }
            }
        }
    };
}
impl_lookup!(Avx2 {
    shuffle: _mm256_shuffle_epi8,
    broadcast: _mm256_broadcastsi128_si256,
    add: _mm256_add_epi8,
    subtract: _mm256_sub_epi8,
    shift_left: _mm256_slli_epi16,
    shift_right: _mm256_srli_epi16,
});
impl_lookup!(Avx512 {
    shuffle: _mm512_shuffle_epi8,
    broadcast: _mm512_broadcast_i32x4,
    add: _mm512_add_epi8,
    subtract: _mm512_sub_epi8,
    shift_left: _mm512_slli_epi16,
    shift_right: _mm512_srli_epi16,
});
