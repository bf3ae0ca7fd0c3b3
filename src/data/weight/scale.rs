//! The grid that a graph's weights lie on: the whole multiples of one unit.

use serde::{Deserialize, Serialize};

use super::decimal::{Decimal, MAX_EXACT_POWER_OF_TEN};

/// Rounding that moves a weight by more than this share of itself is reported to the user.
const MAX_UNREPORTED_ERROR: f64 = 1e-9;
/// 10 to this power is more than twice any mantissa, so any larger divisor rounds the same way.
const MAX_DIVISOR_DIGITS: u32 = 20;

/// What one unit of weight is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Scale {
    /// 10 to the minus this.
    Decimal(u32),
    /// 2 to the minus this.
    Binary(u32),
}

/// Where a number goes that lies between two points of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    Down,
    /// A half goes away from zero.
    Nearest,
    Up,
}

impl Scale {
    /// The integers.
    pub const WHOLE: Self = Self::Decimal(0);

    /// How many digits follow the point, in the scale's own base.
    pub fn digits(self) -> u32 {
        match self {
            Self::Decimal(digits) | Self::Binary(digits) => digits,
        }
    }

    /// Another scale in the same base.
    pub(super) fn with_digits(self, digits: u32) -> Self {
        match self {
            Self::Decimal(_) => Self::Decimal(digits),
            Self::Binary(_) => Self::Binary(digits),
        }
    }

    /// The grid of a product of `factors` weights.
    pub fn power(self, factors: u32) -> Self {
        self.with_digits(self.digits() * factors)
    }

    /// Two factors whose product is the number of units in 1, which may itself be too large for a double.
    pub fn factors(self) -> (f64, f64) {
        let base: f64 = match self {
            Self::Decimal(_) => 10.0,
            Self::Binary(_) => 2.0,
        };
        let digits = self.digits();
        let in_first = if digits <= MAX_EXACT_POWER_OF_TEN { digits } else { digits / 2 };
        let in_second = digits - in_first;
        (base.powi(in_first as i32), base.powi(in_second as i32))
    }

    /// `value` in units, as a double.
    pub fn units_in(self, value: f64) -> f64 {
        let (first, second) = self.factors();
        value * first * second
    }

    /// What so many units are worth, as a double.
    pub fn value_of(self, units: f64) -> f64 {
        let (first, second) = self.factors();
        units / first / second
    }

    /// `number` in units. What is too large for 64 bits becomes the nearest extreme.
    #[inline]
    pub fn units_of(self, number: Decimal, rounding: Rounding) -> i64 {
        match self {
            Self::Decimal(places) if number.places() <= places => number.shifted(places),
            Self::Decimal(places) => drop_digits(number.mantissa, number.places() - places, rounding),
            Self::Binary(bits) if number.places() == 0 => number.shifted(0).saturating_mul(2i64.saturating_pow(bits)),
            Self::Binary(_) => round(self.units_in(number.to_f64()), rounding),
        }
    }

    /// Whether holding `value` as `units` moves it by more than a part in 10⁹.
    pub fn distorts(self, value: f64, units: i64) -> bool {
        let exact = self.units_in(value);
        (exact - units as f64).abs() > MAX_UNREPORTED_ERROR * exact.abs()
    }

    /// As [`Self::distorts`], and quick for a decimal that lies on the grid.
    #[inline]
    pub fn distorts_decimal(self, number: Decimal, units: i64) -> bool {
        number.places() > self.digits() && self.distorts(number.to_f64(), units)
    }

    /// One unit, for a message.
    pub fn unit(self) -> String {
        match self {
            Self::Decimal(0) | Self::Binary(0) => "1".to_owned(),
            Self::Decimal(places) => format!("1e-{places}"),
            Self::Binary(bits) => format!("2^-{bits}"),
        }
    }
}

/// `mantissa / 10^count`, rounded.
#[inline]
fn drop_digits(mantissa: i64, count: u32, rounding: Rounding) -> i64 {
    let divisor = 10i128.pow(count.min(MAX_DIVISOR_DIGITS));
    let mantissa = i128::from(mantissa);
    let quotient = match rounding {
        Rounding::Down => mantissa.div_euclid(divisor),
        Rounding::Nearest => (mantissa + mantissa.signum() * divisor / 2) / divisor,
        Rounding::Up => -(-mantissa).div_euclid(divisor),
    };
    quotient as i64
}

#[inline]
fn round(value: f64, rounding: Rounding) -> i64 {
    let whole = match rounding {
        Rounding::Down => value.floor(),
        Rounding::Nearest => value.round(),
        Rounding::Up => value.ceil(),
    };
    whole as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The units when rounded down, to the nearest, and up.
    fn units(scale: Scale, mantissa: i64, exponent: i16) -> [i64; 3] {
        let roundings = [Rounding::Down, Rounding::Nearest, Rounding::Up];
        roundings.map(|rounding| scale.units_of(Decimal { mantissa, exponent }, rounding))
    }

    #[test]
    fn a_number_on_the_grid_is_not_rounded() {
        assert_eq!(units(Scale::Decimal(3), -25, -1), [-2500; 3]);
        assert_eq!(units(Scale::Binary(3), 2, 1), [160; 3]);
        assert_eq!(units(Scale::Binary(3), 25, -2), [2; 3]);
    }

    #[test]
    fn a_number_off_the_grid_is_rounded_as_asked_whatever_its_sign() {
        assert_eq!(units(Scale::Decimal(1), 125, -2), [12, 13, 13]);
        assert_eq!(units(Scale::Decimal(1), -125, -2), [-13, -13, -12]);
        assert_eq!(units(Scale::Binary(1), -13, -1), [-3, -3, -2]);
        assert_eq!(units(Scale::WHOLE, i64::MAX, -400), [0, 0, 1]);
    }

    #[test]
    fn a_number_past_64_bits_becomes_the_nearest_extreme() {
        assert_eq!(units(Scale::Decimal(2), 5, 30), [i64::MAX; 3]);
        assert_eq!(units(Scale::Binary(70), -5, 0), [i64::MIN; 3]);
    }

    #[test]
    fn a_unit_too_fine_for_one_double_still_converts() {
        assert_eq!(Scale::Binary(1074).units_in(f64::from_bits(3)), 3.0);
    }

    #[test]
    fn only_a_noticeable_rounding_distorts() {
        assert!(Scale::WHOLE.distorts(1000.5, 1001));
        assert!(!Scale::WHOLE.distorts(1e12 + 0.25, 1_000_000_000_000));
    }
}
