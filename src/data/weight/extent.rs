//! Chooses the grid and the integer type for a set of weights, so that no sum of them overflows.

use serde::{Deserialize, Serialize};

use super::decimal::Decimal;
use super::scale::Scale;
use crate::data::diagnostic::{Diagnostic, too_large};
use crate::data::{Dtype, Result};

/// Sums stay a little inside 64 bits, so that an estimate in doubles can vouch for them.
const MAX_SUM: f64 = 9.223e18;
/// Covers the error of an estimate in doubles.
const ESTIMATE_MARGIN: f64 = 1.0 + 1e-12;

/// How large and how fine some weights are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Extent {
    /// The largest absolute value.
    pub largest: f64,
    /// The coarsest grid that holds them all exactly.
    pub finest: Scale,
}

impl Extent {
    /// For no weights at all.
    pub const NOTHING: Self = Self { largest: 0.0, finest: Scale::WHOLE };

    pub fn of(number: Decimal) -> Self {
        Self { largest: number.magnitude(), finest: Scale::Decimal(number.places()) }
    }

    /// For the weights of both together.
    pub fn with(self, other: Self) -> Self {
        let finest = match (self.finest, other.finest) {
            (Scale::Binary(a), Scale::Binary(b)) => Scale::Binary(a.max(b)),
            (Scale::Binary(bits), Scale::WHOLE) | (Scale::WHOLE, Scale::Binary(bits)) => Scale::Binary(bits),
            // A binary fraction of d digits is a decimal one of d digits too.
            (a, b) => Scale::Decimal(a.digits().max(b.digits())),
        };
        Self { largest: self.largest.max(other.largest), finest }
    }

    /// The finest grid, up to the exact one, on which a sum of `terms` weights fits 64 bits. Failing all, the integers.
    pub fn scale(self, terms: u64) -> Scale {
        for digits in (0..=self.finest.digits()).rev() {
            let scale = self.finest.with_digits(digits);
            if self.largest_sum(scale, terms) < MAX_SUM {
                return scale;
            }
        }
        Scale::WHOLE
    }

    /// The grid that holds each weight exactly, if each fits 64 bits on it.
    pub fn exact_scale(self) -> Option<Scale> {
        (self.largest_sum(self.finest, 1) < MAX_SUM).then_some(self.finest)
    }

    /// The narrowest type for sums of `terms` weights on this grid. If there is none, the error blames `file`.
    pub fn dtype(self, scale: Scale, terms: u64, file: &str) -> Result<Dtype> {
        let sum = self.largest_sum(scale, terms);
        // Rounding to the grid adds less than one unit to each term.
        let bound = ((sum * ESTIMATE_MARGIN) as u128).saturating_add(terms.into());
        match Dtype::integer_for(bound) {
            Some(dtype) if sum < MAX_SUM => Ok(dtype),
            _ => Err(self.overflow(terms).in_file(file).into()),
        }
    }

    /// In units of `scale`.
    fn largest_sum(self, scale: Scale, terms: u64) -> f64 {
        scale.units_in(self.largest) * terms as f64
    }

    fn overflow(self, terms: u64) -> Diagnostic {
        let largest = self.largest;
        let allowed = MAX_SUM / terms as f64;
        too_large(
            format!(
                "a weight of size {largest:.3e} is too large, since this question adds up to {terms} weights and the \
                 sum must fit 64 bits"
            ),
            format!("divide the weights by a common factor, so that none passes {allowed:.3e}"),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn extent(largest: f64, finest: Scale) -> Extent {
        Extent { largest, finest }
    }

    #[test]
    fn a_joint_grid_holds_the_weights_of_both() {
        let joint = |a, b| extent(1.0, a).with(extent(1.0, b)).finest;
        assert_eq!(joint(Scale::Binary(3), Scale::WHOLE), Scale::Binary(3));
        assert_eq!(joint(Scale::Binary(3), Scale::Binary(5)), Scale::Binary(5));
        assert_eq!(joint(Scale::Binary(3), Scale::Decimal(1)), Scale::Decimal(3));
    }

    #[test]
    fn the_grid_is_exact_unless_a_sum_would_overflow() {
        let weights = extent(1e9, Scale::Decimal(9));
        assert_eq!(weights.scale(9), Scale::Decimal(9));
        assert_eq!(weights.scale(10), Scale::Decimal(8));
    }

    #[test]
    fn the_type_is_the_narrowest_that_holds_a_sum() {
        let dtype = |largest| extent(largest, Scale::WHOLE).dtype(Scale::WHOLE, 3, "a.csv");
        assert_eq!(dtype(10_000.0).unwrap(), Dtype::I16);
        assert_eq!(dtype(11_000.0).unwrap(), Dtype::I32);
        assert_eq!(dtype(3e18).unwrap(), Dtype::I64);
        assert!(dtype(4e18).unwrap_err().to_string().starts_with("a.csv: a weight of size 4.000e18 is too large"));
    }
}
