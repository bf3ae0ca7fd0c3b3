//! A weight as an answer gives it.

use std::fmt;

use ethnum::I256;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::scale::Scale;

/// A number in an answer. It prints, and goes into JSON, with all of its digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weight {
    units: I256,
    scale: Scale,
}

impl Weight {
    pub(crate) fn new(units: impl Into<I256>, scale: Scale) -> Self {
        Self { units: units.into(), scale }
    }

    /// Absent if they pass 128 bits.
    pub(crate) fn units(self) -> Option<i128> {
        self.units.try_into().ok()
    }

    pub(crate) fn scale(self) -> Scale {
        self.scale
    }

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().expect("a weight prints as a number")
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.scale {
            Scale::Decimal(0) | Scale::Binary(0) => write!(formatter, "{}", self.units),
            Scale::Binary(_) => write!(formatter, "{:?}", self.scale.value_of(self.units.as_f64())),
            Scale::Decimal(places) => write_decimal(formatter, self.units, places as usize),
        }
    }
}

/// Writes `units` with a point before its last `places` digits, and no zeros at the end of the fraction.
fn write_decimal(formatter: &mut fmt::Formatter<'_>, units: I256, places: usize) -> fmt::Result {
    let digits = format!("{:0>width$}", units.unsigned_abs().to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let fraction = fraction.trim_end_matches('0');

    let sign = if units < 0 { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    write!(formatter, "{sign}{whole}{point}{fraction}")
}

impl Serialize for Weight {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits = RawValue::from_string(self.to_string()).map_err(serde::ser::Error::custom)?;
        digits.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_prints_with_no_needless_zeros() {
        assert_eq!(Weight::new(-5, Scale::Decimal(3)).to_string(), "-0.005");
        assert_eq!(Weight::new(1250, Scale::Decimal(3)).to_string(), "1.25");
        assert_eq!(Weight::new(2000, Scale::Decimal(2)).to_string(), "20");
        assert_eq!(Weight::new(3, Scale::Binary(2)).to_string(), "0.75");
    }

    #[test]
    fn json_keeps_digits_that_a_double_would_lose() {
        let weight = Weight::new(i64::MAX, Scale::Decimal(1));
        assert_eq!(serde_json::to_string(&weight).unwrap(), "922337203685477580.7");
    }
}
