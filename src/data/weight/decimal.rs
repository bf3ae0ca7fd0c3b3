//! Numbers as typed, with no trip through floating point.

use serde::{Deserialize, Serialize};

use std::cmp::Ordering;
use std::fmt::{self, Display};
use std::hint::select_unpredictable;

/// Every integer below this is a double.
const MAX_EXACT_INTEGER: u64 = 1 << f64::MANTISSA_DIGITS;
/// Every integer up to this is a float of 32 bits.
const MAX_EXACT_IN_ANY_FLOAT: f64 = (1 << f32::MANTISSA_DIGITS) as f64;
/// 10 to this power is the last that a double holds exactly.
pub(crate) const MAX_EXACT_POWER_OF_TEN: u32 = 22;

/// `mantissa × 10^exponent`. Digits that don't fit the mantissa are rounded away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[repr(C, packed(2))] // A large table of text holds one for each cell.
pub(crate) struct Decimal {
    pub mantissa: i64,
    pub exponent: i16,
}

impl Decimal {
    /// Exponents are clamped to ± this, which is beyond any double.
    pub const EXPONENT_LIMIT: i16 = 400;
    pub const ONE: Self = Self::integer(1);

    pub const fn integer(mantissa: i64) -> Self {
        Self { mantissa, exponent: 0 }
    }

    /// The shortest decimal that reads back as this float, if it is finite.
    pub fn of_float<F: ryu::Float + Into<f64>>(value: F) -> Option<Self> {
        let wide: f64 = value.into();
        if !wide.is_finite() {
            return None;
        }
        // Most floats in a table are small whole numbers, which need no search for their digits.
        if wide.abs() <= MAX_EXACT_IN_ANY_FLOAT && wide as i64 as f64 == wide {
            return Some(Self::integer(wide as i64));
        }
        // Most of the others have a few decimal places. Up to 15 digits, a decimal that reads back is the shortest.
        let millionths = (wide * 1e6 + 0.5f64.copysign(wide)) as i64;
        if size_of::<F>() == size_of::<f64>() && wide.abs() < 1e9 && millionths as f64 / 1e6 == wide {
            return Some(Self::of_millionths(millionths));
        }
        match ryu::Buffer::new().format_finite(value).as_bytes() {
            [b'-', unsigned @ ..] => Self::parse_unsigned(unsigned, b'.').map(Self::negated),
            unsigned => Self::parse_unsigned(unsigned, b'.'),
        }
    }

    /// Drops the zeros at the end of the fraction in three steps, none of which branches.
    #[inline]
    fn of_millionths(mut mantissa: i64) -> Self {
        let mut exponent = -6;
        for (power, zeros) in [(1000, 3), (100, 2), (10, 1)] {
            let divides = mantissa % power == 0;
            mantissa = select_unpredictable(divides, mantissa / power, mantissa);
            exponent += zeros * i16::from(divides);
        }
        Self { mantissa, exponent }
    }

    /// `units × 10^exponent`, rounded if it has too many digits.
    pub fn of_units(units: i128, exponent: i16) -> Self {
        let mut digits = Digits { exponent: exponent.into(), ..Digits::default() };
        for byte in itoa::Buffer::new().format(units.unsigned_abs()).bytes() {
            digits.push(i64::from(byte - b'0'));
        }
        let magnitude = digits.finish().expect("an integer has a digit");
        if units < 0 { magnitude.negated() } else { magnitude }
    }

    /// The sum, which is exact if its digits fit. It is absent if the sum is whole and passes 64 bits.
    pub fn plus(self, other: Self) -> Option<Self> {
        if let (Some(a), Some(b)) = (self.to_integer(), other.to_integer()) {
            return a.checked_add(b).map(Self::integer);
        }
        let exponent = self.exponent.min(other.exponent);
        let units =
            |term: Self| 10i128.checked_pow((term.exponent - exponent) as u32)?.checked_mul(term.mantissa.into());
        match units(self).zip(units(other)).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => Some(Self::of_units(sum, exponent)),
            None => Self::of_float(self.to_f64() + other.to_f64()),
        }
    }

    /// One over a number above zero, to 15 digits, which a double keeps. It is never more than the true value.
    pub fn reciprocal_rounded_down(self) -> Self {
        let power = (self.mantissa - 1).checked_ilog10().map_or(14, |digits| digits + 15);
        let exponent = (-(power as i16) - self.exponent).clamp(-Self::EXPONENT_LIMIT, Self::EXPONENT_LIMIT);
        Self::of_units(10i128.pow(power) / i128::from(self.mantissa), exponent)
    }

    /// Orders numbers exactly, however they were written.
    pub fn compare(self, other: Self) -> Ordering {
        // The sign, then the place of the first digit, and then the digits from there on.
        let key = |Self { mantissa, exponent }| {
            let digits = mantissa.unsigned_abs().checked_ilog10().unwrap_or(0);
            let sign = mantissa.signum();
            (sign, sign * (i64::from(exponent) + i64::from(digits)), i128::from(mantissa) * 10i128.pow(18 - digits))
        };
        key(self).cmp(&key(other))
    }

    /// The number, if it is whole and fits 64 bits.
    #[inline]
    pub fn to_integer(self) -> Option<i64> {
        10i64.checked_pow(self.exponent.try_into().ok()?)?.checked_mul(self.mantissa)
    }

    /// Parses digits, with perhaps the decimal mark `point` among them and an exponent after them.
    #[inline(always)]
    pub(super) fn parse_unsigned(text: &[u8], point: u8) -> Option<Self> {
        let mut digits = Digits::default();
        for (index, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits.push(i64::from(byte - b'0')),
                b'e' | b'E' => {
                    let written: i32 = str::from_utf8(&text[index + 1..]).ok()?.parse().ok()?;
                    digits.exponent = digits.exponent.saturating_add(written);
                    break;
                }
                _ if byte == point && !digits.in_fraction => digits.in_fraction = true,
                _ => return None,
            }
        }
        digits.finish()
    }

    pub fn negated(self) -> Self {
        Self { mantissa: self.mantissa.saturating_neg(), ..self }
    }

    /// How many digits follow the point.
    pub fn places(self) -> u32 {
        self.exponent.min(0).unsigned_abs().into()
    }

    /// The number times 10^`places`, which must be whole. What is too large for 64 bits becomes the nearest extreme.
    #[inline]
    pub(super) fn shifted(self, places: u32) -> i64 {
        let shift = i32::from(self.exponent) + places as i32;
        self.mantissa.saturating_mul(10i64.saturating_pow(shift as u32))
    }

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        let Self { mantissa, exponent } = self;
        let power = u32::from(exponent.unsigned_abs());

        // Within these limits both parts are exact doubles, so one operation rounds correctly.
        if mantissa.unsigned_abs() < MAX_EXACT_INTEGER && power <= MAX_EXACT_POWER_OF_TEN {
            let factor = 10u128.pow(power) as f64;
            return if exponent < 0 { mantissa as f64 / factor } else { mantissa as f64 * factor };
        }
        format!("{mantissa}e{exponent}").parse().expect("this is a float's syntax")
    }

    /// The absolute value, to within a few parts in 10¹⁶, and quickly.
    pub fn magnitude(self) -> f64 {
        let digits = self.mantissa.unsigned_abs() as f64;
        if self.exponent == 0 { digits } else { digits * 10f64.powi(self.exponent.into()) }
    }

    /// Whether the two are the same number, however they were written.
    pub fn equals(self, other: Self) -> bool {
        self == other || self.compare(other).is_eq()
    }
}

/// With all its digits, and no exponent.
impl Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { mantissa, exponent } = *self;
        if exponent >= 0 {
            return write!(formatter, "{mantissa}{}", "0".repeat(exponent as usize));
        }
        let places = self.places() as usize;
        let digits = format!("{:0>width$}", mantissa.unsigned_abs(), width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        write!(formatter, "{}{whole}.{fraction}", if mantissa < 0 { "-" } else { "" })
    }
}

/// A number whose digits are being parsed.
#[derive(Default)]
struct Digits {
    mantissa: i64,
    exponent: i32,
    has_digit: bool,
    in_fraction: bool,
    /// Whether the mantissa can take no more digits.
    is_full: bool,
}

impl Digits {
    #[inline(always)]
    fn push(&mut self, digit: i64) {
        self.has_digit = true;
        if !self.is_full {
            if let Some(longer) = self.mantissa.checked_mul(10).and_then(|tens| tens.checked_add(digit)) {
                self.mantissa = longer;
                self.exponent -= i32::from(self.in_fraction);
                return;
            }
            // The first digit that does not fit rounds the mantissa.
            self.mantissa = self.mantissa.saturating_add(i64::from(digit >= 5));
            self.is_full = true;
        }
        self.exponent += i32::from(!self.in_fraction);
    }

    /// The number with no zeros at the end of its fraction, so that `2.50` needs no finer grid than `2.5`.
    #[inline(always)]
    fn finish(self) -> Option<Decimal> {
        let Self { mut mantissa, mut exponent, has_digit, .. } = self;
        while exponent < 0 && mantissa % 10 == 0 && mantissa != 0 {
            mantissa /= 10;
            exponent += 1;
        }

        let limit = i32::from(Decimal::EXPONENT_LIMIT);
        let exponent = if mantissa == 0 { 0 } else { exponent.clamp(-limit, limit) as i16 };
        has_digit.then_some(Decimal { mantissa, exponent })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Option<Decimal> {
        Decimal::parse_unsigned(text.as_bytes(), b'.')
    }

    fn decimal(mantissa: i64, exponent: i16) -> Option<Decimal> {
        Some(Decimal { mantissa, exponent })
    }

    #[test]
    fn a_fraction_keeps_no_zeros_at_its_end() {
        assert_eq!(parse("2.50"), decimal(25, -1));
        assert_eq!(parse("100.0"), decimal(100, 0));
        assert_eq!(parse(".5E-2"), decimal(5, -3));
        assert_eq!(parse("0.000"), decimal(0, 0));
    }

    #[test]
    fn only_the_given_decimal_mark_is_one() {
        assert_eq!(Decimal::parse_unsigned(b"1,5", b','), decimal(15, -1));
        assert_eq!(parse("1,5"), None);
    }

    #[test]
    fn a_malformed_number_is_not_parsed() {
        for text in ["", ".", "e5", "1e", "1.2.3", "1e2.5", "0x10"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn digits_that_do_not_fit_are_rounded_away() {
        assert_eq!(parse("123456789012345678951"), decimal(1_234_567_890_123_456_790, 2));
        assert_eq!(parse("0.123456789012345678949"), decimal(1_234_567_890_123_456_789, -19));
        assert_eq!(parse("1e99999"), decimal(1, Decimal::EXPONENT_LIMIT));
    }

    #[test]
    fn a_finite_float_comes_back_from_its_decimal() {
        for value in [0.1, -2.5e-7, 1e23, f64::MAX, f64::MIN_POSITIVE] {
            assert_eq!(Decimal::of_float(value).unwrap().to_f64(), value);
        }
        assert_eq!([f64::NAN, f64::NEG_INFINITY].map(Decimal::of_float), [None, None]);
    }

    #[test]
    fn a_float_with_few_places_has_the_digits_that_it_is_typed_with() {
        for text in ["0.000001", "0.00012", "1.2345", "7.125", "12.25", "0.5", "123456789", "0.30000000000000004"] {
            assert_eq!(Decimal::of_float(text.parse::<f64>().unwrap()), parse(text), "{text}");
        }
    }

    #[test]
    fn a_reciprocal_is_exact_or_just_below() {
        let reciprocal = |text| parse(text).unwrap().reciprocal_rounded_down().to_string();
        assert_eq!(["1", "0.8", "1000", "6"].map(reciprocal), ["1", "1.25", "0.001", "0.166666666666666"]);
    }

    #[test]
    fn numbers_are_ordered_by_every_digit() {
        let ascending =
            ["0", "1e-300", "0.5", "9007199254740992", "9007199254740993", "1e30"].map(|text| parse(text).unwrap());
        assert!(ascending.is_sorted_by(|a, b| a.compare(*b).is_lt() && a.negated().compare(b.negated()).is_gt()));
    }

    #[test]
    fn equality_ignores_spelling_but_no_digit() {
        let equal = |a, b| parse(a).unwrap().equals(parse(b).unwrap());
        assert!(equal("1e3", "1000"));
        assert!(!equal("9007199254740993", "9007199254740992"));
        assert!(!equal("1e30", "1e31"));
    }
}
