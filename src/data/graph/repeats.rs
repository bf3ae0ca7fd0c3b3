//! What to do with an edge that a file gives twice.

use serde::{Deserialize, Serialize};

use super::stats::BuildStats;
use crate::data::matrix::Integer;

/// A sum that overflows sticks at this value. It is too large for any question, and so is refused later.
const OVERFLOWED: i64 = i64::MAX - 1;

/// Which weight a repeated edge gets.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Repeats {
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// The sum of them all, equal ones too.
    Sum,
    /// The first in the file.
    First,
}

impl Repeats {
    /// The weight of the edge between `ends` once `repeat` is merged into it. The repeat is counted in `stats`.
    pub(crate) fn merge<W: Integer>(self, kept: W, repeat: W, ends: [u32; 2], stats: &mut BuildStats) -> W {
        stats.repeats += 1;
        if kept != repeat {
            stats.unequal += 1;
            stats.unequal_example.get_or_insert(ends);
        }

        match self {
            Self::Min => kept.min(repeat),
            Self::Max => kept.max(repeat),
            Self::Sum => W::from_i64(add_or_stick(kept.to_i64(), repeat.to_i64())),
            Self::First => kept,
        }
    }
}

#[inline]
fn add_or_stick(sum: i64, term: i64) -> i64 {
    if sum == OVERFLOWED {
        return OVERFLOWED;
    }
    match sum.checked_add(term) {
        Some(total) => total.min(OVERFLOWED),
        None => OVERFLOWED,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merge_all(repeats: Repeats, weights: &[i64]) -> (i64, BuildStats) {
        let mut stats = BuildStats::default();
        let merged = weights.iter().copied().reduce(|kept, repeat| repeats.merge(kept, repeat, [1, 2], &mut stats));
        (merged.unwrap(), stats)
    }

    #[test]
    fn each_rule_keeps_its_own_weight() {
        let rules = [Repeats::Min, Repeats::Max, Repeats::Sum, Repeats::First];
        assert_eq!(rules.map(|rule| merge_all(rule, &[4, 9, 2]).0), [2, 9, 15, 4]);
    }

    #[test]
    fn an_equal_repeat_is_counted_but_is_no_conflict() {
        let (_, stats) = merge_all(Repeats::First, &[4, 4, 5]);
        assert_eq!(stats.repeats, 2);
        assert_eq!(stats.unequal, 1);
        assert_eq!(stats.unequal_example, Some([1, 2]));
    }

    #[test]
    fn a_sum_that_overflowed_does_not_come_back_into_range() {
        assert_eq!(merge_all(Repeats::Sum, &[i64::MAX - 5, 10, -1000]).0, OVERFLOWED);
        assert_eq!(merge_all(Repeats::Sum, &[i64::MIN + 5, -10, 1000]).0, OVERFLOWED);
    }
}
