//! The processor's floating-point mode.
//!
//! A host program may flush tiny floats to zero or round another way, and new threads inherit that. It would change
//! sums of floats, and AVX2's minimum of 64-bit integers, which compares them as doubles.

/// Gives this thread the standard mode: round to nearest, keep tiny floats, and never trap.
pub fn reset_float_mode() {
    set_mode(STANDARD);
}

#[cfg(target_arch = "x86_64")]
const STANDARD: u32 = 0x1F80;
#[cfg(not(target_arch = "x86_64"))]
const STANDARD: u32 = 0;

/// Other processors are left as they are.
fn set_mode(mode: u32) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it reads four bytes. The compiler assumes the standard mode, and only a test sets another.
    unsafe {
        std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack, readonly));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it touches no memory, and the compiler assumes the standard mode.
    unsafe {
        std::arch::asm!("msr fpcr, {}", in(reg) u64::from(mode), options(nomem, nostack));
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use std::hint::black_box;

    use super::*;

    #[test]
    fn tiny_floats_count_again_after_a_reset() {
        const FLUSHING: u32 = STANDARD | 0x8040;
        let twice_the_least = || black_box(black_box(f64::from_bits(1)) + black_box(f64::from_bits(1))).to_bits();

        set_mode(FLUSHING);
        let flushed = twice_the_least();
        reset_float_mode();

        assert_eq!((flushed, twice_the_least()), (0, 2));
    }
}
