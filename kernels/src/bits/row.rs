//! One row of bits as a set of small numbers: membership, iteration and intersection.

use std::ops::Range;

/// The bits in a word.
pub(crate) const WORD_BITS: usize = u64::BITS as usize;

/// The number of words that hold `bits` bits.
pub const fn words(bits: usize) -> usize {
    bits.div_ceil(WORD_BITS)
}

/// Whether bit `index` is set.
#[inline(always)]
pub fn get(row: &[u64], index: usize) -> bool {
    (row[index / WORD_BITS] >> (index % WORD_BITS)) & 1 == 1
}

/// Sets bit `index`.
#[inline(always)]
pub fn set(row: &mut [u64], index: usize) {
    row[index / WORD_BITS] |= 1 << (index % WORD_BITS);
}

/// Clears bit `index`.
#[inline(always)]
pub fn clear(row: &mut [u64], index: usize) {
    row[index / WORD_BITS] &= !(1 << (index % WORD_BITS));
}

/// Clears every bit from `index` on, which may lie past the end.
#[inline]
pub fn clear_from(row: &mut [u64], index: usize) {
    if let Some([partial, rest @ ..]) = row.get_mut(index / WORD_BITS..) {
        let bits_below = (1 << (index % WORD_BITS)) - 1;
        *partial &= bits_below;
        rest.fill(0);
    }
}

/// The positions of the set bits in some words, ascending.
#[inline(always)]
pub fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let bit = word.trailing_zeros() as usize;
            word &= word.wrapping_sub(1); // Clears the lowest set bit.
            if bit < WORD_BITS { Some(index * WORD_BITS + bit) } else { None }
        })
    })
}

/// The position of the first set bit from `index` on, which may lie past the end.
#[inline(always)]
pub fn first_from(row: &[u64], index: usize) -> Option<usize> {
    let (partial, rest) = row.get(index / WORD_BITS..)?.split_first()?;
    let from_index = partial >> (index % WORD_BITS);
    if from_index != 0 {
        return Some(index + from_index.trailing_zeros() as usize);
    }
    let word = rest.iter().position(|&word| word != 0)?;
    Some((index / WORD_BITS + 1 + word) * WORD_BITS + rest[word].trailing_zeros() as usize)
}

/// The positions set in both rows, ascending.
#[inline(always)]
pub fn common<'a>(a: &'a [u64], b: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
    ones(a.iter().zip(b).map(|(a, b)| a & b))
}

/// How many positions are set in both rows.
#[inline(always)]
pub fn count_common(a: &[u64], b: &[u64]) -> u64 {
    a.iter().zip(b).map(|(a, b)| u64::from((a & b).count_ones())).sum()
}

/// Copies the bits `columns` of `row` to the start of `out`, and clears the rest of `out`.
pub fn copy_range(row: &[u64], columns: Range<usize>, out: &mut [u64]) {
    let first_word = columns.start / WORD_BITS;
    let shift = columns.start % WORD_BITS;
    let word_or_zero = |index: usize| u128::from(row.get(index).copied().unwrap_or(0));
    for (index, out_word) in (first_word..).zip(out.iter_mut()) {
        let two_words = word_or_zero(index) | (word_or_zero(index + 1) << WORD_BITS);
        *out_word = (two_words >> shift) as u64;
    }
    clear_from(out, columns.len());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row_with(positions: &[usize]) -> [u64; 3] {
        let mut row = [0; 3];
        for &position in positions {
            set(&mut row, position);
        }
        row
    }

    #[test]
    fn set_bits_are_listed_in_order_until_they_are_cleared() {
        let mut row = row_with(&[191, 0, 63, 64]);
        clear(&mut row, 64);
        assert!(get(&row, 63));
        assert!(!get(&row, 64));
        assert_eq!(ones(row).collect::<Vec<_>>(), [0, 63, 191]);
    }

    #[test]
    fn the_first_bit_from_an_index_may_be_at_it_or_in_a_later_word() {
        let row = row_with(&[3, 130]);
        assert_eq!([0, 3, 4, 131, 192].map(|index| first_from(&row, index)), [Some(3), Some(3), Some(130), None, None]);
    }

    #[test]
    fn only_bits_set_in_both_rows_are_common() {
        let a = row_with(&[1, 70, 130]);
        let b = row_with(&[2, 70, 130, 131]);
        assert_eq!(common(&a, &b).collect::<Vec<_>>(), [70, 130]);
        assert_eq!(count_common(&a, &b), 2);
    }

    #[test]
    fn clearing_from_any_index_keeps_just_the_bits_below_it() {
        for index in 0..300 {
            let mut row = [u64::MAX; 2];
            clear_from(&mut row, index);
            assert!(ones(row).eq(0..index.min(128)), "from {index}");
        }
    }

    #[test]
    fn a_copied_range_starts_at_bit_zero_and_nothing_follows_it() {
        let row = row_with(&[0, 5, 63, 64, 100, 128, 191]);
        for columns in [0..0, 0..192, 5..64, 63..129, 64..128, 101..192] {
            let mut out = [u64::MAX; 3];
            copy_range(&row, columns.clone(), &mut out);
            let expected = ones(row).filter(|bit| columns.contains(bit)).map(|bit| bit - columns.start);
            assert!(ones(out).eq(expected), "{columns:?}");
        }
    }
}
