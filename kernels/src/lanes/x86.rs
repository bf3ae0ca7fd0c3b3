//! AVX2 and AVX-512. Each type is made only by `detect`, so holding one makes its intrinsics safe to call.

use std::arch::x86_64::*;

use super::{Bitwise, Compare, Lanes, Lookup, Machine, MinPlus, Ring};

macro_rules! machine {
    ($machine:ident, $name:literal, $registers:literal, [$($feature:tt),*]) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $machine(());

        impl $machine {
            pub(crate) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }
        }

        impl Machine for $machine {
            const REGISTERS: usize = $registers;

            fn name(self) -> &'static str {
                $name
            }

            #[inline(always)]
            fn enter<R>(self, work: impl FnOnce() -> R) -> R {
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
machine!(Avx2, "avx2", 16, ["avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt"]);
machine!(
    Avx512,
    "avx512",
    32,
    ["avx512f", "avx512bw", "avx512dq", "avx512vl", "fma", "bmi1", "bmi2", "lzcnt", "popcnt"]
);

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

macro_rules! lanes {
    ($machine:ty { $($element:ty: $vector:ty = $splat:ident),* $(,)? }) => {$(
        impl Lanes<$element> for $machine {
            type Vector = $vector;

            #[inline(always)]
            fn splat(self, value: $element) -> $vector {
                // SAFETY: `self` proves that the processor has this instruction.
                unsafe { $splat(value as _) }
            }
        }
    )*};
}
lanes!(Avx2 {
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
lanes!(Avx512 {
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

macro_rules! min_plus {
    ($machine:ty, $element:ty, $plus:ident, $min:ident, $max:ident $(, $fused:ident)?) => {
        impl MinPlus<$element> for $machine {
            intrinsics! {
                fn plus(a, b) { $plus(a, b) }
                fn min(sum, best) { $min(sum, best) } // Given a NaN, x86 returns the second operand.
                fn max(a, b) { $max(a, b) }
            }
            $(
                const FUSES: bool = true;
                intrinsics! { fn fused_plus(a, one, b) { $fused(a, one, b) } }
            )?
        }
    };
}
min_plus!(Avx2, f32, _mm256_add_ps, _mm256_min_ps, _mm256_max_ps, _mm256_fmadd_ps);
min_plus!(Avx2, f64, _mm256_add_pd, _mm256_min_pd, _mm256_max_pd, _mm256_fmadd_pd);
min_plus!(Avx2, u16, _mm256_adds_epu16, _mm256_min_epu16, _mm256_max_epu16);
min_plus!(Avx2, u32, _mm256_add_epi32, _mm256_min_epu32, _mm256_max_epu32);
min_plus!(Avx2, u64, _mm256_add_epi64, min_as_doubles, max_as_doubles);
min_plus!(Avx512, f32, _mm512_add_ps, _mm512_min_ps, _mm512_max_ps, _mm512_fmadd_ps);
min_plus!(Avx512, f64, _mm512_add_pd, _mm512_min_pd, _mm512_max_pd, _mm512_fmadd_pd);
min_plus!(Avx512, u16, _mm512_adds_epu16, _mm512_min_epu16, _mm512_max_epu16);
min_plus!(Avx512, u32, _mm512_add_epi32, _mm512_min_epu32, _mm512_max_epu32);
min_plus!(Avx512, u64, _mm512_add_epi64, _mm512_min_epu64, _mm512_max_epu64);

/// AVX2 has no 64-bit minimum, but integers below the bits of +∞ sort as the doubles that they spell.
#[inline]
#[target_feature(enable = "avx2")]
fn min_as_doubles(a: __m256i, b: __m256i) -> __m256i {
    _mm256_castpd_si256(_mm256_min_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn max_as_doubles(a: __m256i, b: __m256i) -> __m256i {
    _mm256_castpd_si256(_mm256_max_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b)))
}

macro_rules! compare {
    ($element:ty, [$greater:ident, $subtract:ident, $add:ident], [$greater_mask:ident, $masked_add:ident]) => {
        impl Compare<$element> for Avx2 {
            intrinsics! {
                fn count_greater(count, a, b) { $subtract(count, $greater(a, b)) }
                fn add_unless_greater(sum, a, b, value) { $add(sum, _mm256_andnot_si256($greater(a, b), value)) }
            }
        }

        impl Compare<$element> for Avx512 {
            intrinsics! {
                fn count_greater(count, a, b) {
                    $masked_add(count, $greater_mask(a, b), count, bytemuck::must_cast([1 as $element; 64 / size_of::<$element>()]))
                }
                fn add_unless_greater(sum, a, b, value) { $masked_add(sum, !$greater_mask(a, b), sum, value) }
            }
        }
    };
}
compare!(
    i16,
    [_mm256_cmpgt_epi16, _mm256_sub_epi16, _mm256_add_epi16],
    [_mm512_cmpgt_epi16_mask, _mm512_mask_add_epi16]
);
compare!(
    i32,
    [_mm256_cmpgt_epi32, _mm256_sub_epi32, _mm256_add_epi32],
    [_mm512_cmpgt_epi32_mask, _mm512_mask_add_epi32]
);
compare!(
    i64,
    [_mm256_cmpgt_epi64, _mm256_sub_epi64, _mm256_add_epi64],
    [_mm512_cmpgt_epi64_mask, _mm512_mask_add_epi64]
);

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
        const PARITY: i32 = 0b1001_0110;
        const MAJORITY: i32 = 0b1110_1000;
        // SAFETY: `self` proves that the processor has this instruction.
        unsafe { (_mm512_ternarylogic_epi64::<PARITY>(a, b, c), _mm512_ternarylogic_epi64::<MAJORITY>(a, b, c)) }
    }
}

macro_rules! lookup {
    ($machine:ty, [$shuffle:ident, $broadcast:ident], [$add:ident, $subtract:ident], [$left:ident, $right:ident]) => {
        impl Lookup for $machine {
            #[inline(always)]
            fn look_up(self, table: &[u8; 16], index: Self::Vector) -> Self::Vector {
                // SAFETY: `self` proves that the processor has these instructions, and they work on registers alone.
                unsafe { $shuffle($broadcast(bytemuck::must_cast(*table)), index) }
            }

            #[inline(always)]
            fn times_sixteen(self, bytes: Self::Vector) -> Self::Vector {
                // SAFETY: as above.
                self.and(unsafe { $left::<4>(bytes) }, self.splat(0xF0u8))
            }

            intrinsics! {
                fn wrapping_add(a, b) { $add(a, b) }
                fn wrapping_sub(a, b) { $subtract(a, b) }
                fn pairs_down(bytes) { $right::<4>(bytes) }
                fn seconds(bytes) { $right::<8>(bytes) }
            }
        }
    };
}
lookup!(
    Avx2,
    [_mm256_shuffle_epi8, _mm256_broadcastsi128_si256],
    [_mm256_add_epi8, _mm256_sub_epi8],
    [_mm256_slli_epi16, _mm256_srli_epi16]
);
lookup!(
    Avx512,
    [_mm512_shuffle_epi8, _mm512_broadcast_i32x4],
    [_mm512_add_epi8, _mm512_sub_epi8],
    [_mm512_slli_epi16, _mm512_srli_epi16]
);

#[inline(always)]
pub(super) fn gather_flags(flags: [u8; 64]) -> u64 {
    let mut word = 0;
    for (index, quarter) in bytemuck::must_cast::<_, [__m128i; 4]>(flags).into_iter().enumerate() {
        // SAFETY: every x86-64 processor has SSE2.
        word |= (unsafe { _mm_movemask_epi8(quarter) } as u64) << (16 * index);
    }
    word
}

#[inline(always)]
pub(super) fn prefetch(address: *const i8) {
    // SAFETY: every x86-64 processor has this instruction, and it faults on no address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
}
