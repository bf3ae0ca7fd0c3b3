//! A stable radix sort, least significant digit first.

use std::ops::AddAssign;

/// The counts for digits of this many bits fit the first-level cache.
const MAX_DIGIT_BITS: u32 = 11;
const MAX_DIGIT_VALUES: usize = 1 << MAX_DIGIT_BITS;

/// Sorts by the low `key_bits` bits of the keys, and keeps equal items in order. `spare` is scratch.
pub(crate) fn radix_sort<T: Copy>(items: &mut Vec<T>, spare: &mut Vec<T>, key_bits: u32, key: impl Fn(T) -> u64) {
    if items.is_empty() || key_bits == 0 {
        return;
    }
    spare.resize(items.len(), items[0]);

    let passes = key_bits.div_ceil(MAX_DIGIT_BITS);
    let digit_bits = key_bits.div_ceil(passes);
    let digit_values = 1usize << digit_bits;
    // The second mask changes nothing, but it shows the compiler that a digit needs no bounds check.
    let digit = |item: T, shift: u32| (key(item) >> shift) as usize & (digit_values - 1) & (MAX_DIGIT_VALUES - 1);

    let mut counts = [0usize; MAX_DIGIT_VALUES];
    for &item in items.iter() {
        counts[digit(item, 0)] += 1;
    }

    for shift in (0..key_bits).step_by(digit_bits as usize) {
        let mut next_slots = std::mem::replace(&mut counts, [0; MAX_DIGIT_VALUES]);
        counts_to_starts(&mut next_slots[..digit_values]);

        // Each pass also counts the digits for the one after it.
        let next_shift = shift + digit_bits;
        for &item in items.iter() {
            let slot = &mut next_slots[digit(item, shift)];
            spare[*slot] = item;
            *slot += 1;
            if next_shift < key_bits {
                counts[digit(item, next_shift)] += 1;
            }
        }
        std::mem::swap(items, spare);
    }
}

/// Replaces each count with the sum of those before it.
#[inline]
pub(super) fn counts_to_starts<T: Copy + Default + AddAssign>(counts: &mut [T]) {
    let mut total = T::default();
    for slot in counts {
        let count = *slot;
        *slot = total;
        total += count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_stable_sort_for_any_number_of_passes() {
        for key_bits in [0, 1, 11, 12, 23, 40] {
            let key = |item: u64| item.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20 & ((1 << key_bits) - 1);
            let mut items = Vec::from_iter(0..3000);
            let mut expected = items.clone();

            radix_sort(&mut items, &mut Vec::new(), key_bits, key);
            expected.sort_by_key(|&item| key(item));
            assert_eq!(items, expected, "{key_bits} bits");
        }
    }
}
