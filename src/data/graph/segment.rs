//! Edges as a reader found them, before the grid for their weights is known.

use std::ops::Range;

use crate::data::matrix::Integer;
use crate::data::memory::{Held, Memory};
use crate::data::weight::{Decimal, Extent, Rounding, Scale};
use crate::data::{Dtype, Element, Matrix, Result};

/// A stretch of a file's edges, in its order.
pub(crate) struct Segment {
    /// The ids of each edge's tail and head.
    pub ends: Held<[u32; 2]>,
    weights: Option<PackedDecimals>,
    /// Of the weights.
    pub extent: Extent,
}

/// Decimals in as few bytes as they need, since a large graph's peak memory is here.
struct PackedDecimals {
    mantissas: Mantissas,
    /// Absent if all are zero.
    exponents: Option<Held<i16>>,
}

enum Mantissas {
    Narrow(Held<i32>),
    Wide(Held<i64>),
}

/// Some segments end to end, in the form in which they travel. It does not show where they were cut.
pub(crate) struct SegmentArrays {
    /// U32, with a row for each edge.
    pub ends: Matrix,
    /// I32 or I64.
    pub mantissas: Option<Matrix>,
    /// I16.
    pub exponents: Option<Matrix>,
}

impl SegmentArrays {
    /// For segments that all have weights, or none.
    pub fn joined(memory: &Memory, segments: &[Segment]) -> Result<Self> {
        let ends: Vec<&[[u32; 2]]> = segments.iter().map(|segment| &*segment.ends).collect();
        let ends = Matrix::of_records(memory.join(&ends)?);
        let Some(weights) = segments.iter().map(|segment| segment.weights.as_ref()).collect::<Option<Vec<_>>>() else {
            return Ok(Self { ends, mantissas: None, exponents: None });
        };

        let narrow: Option<Vec<&[i32]>> = weights.iter().map(|weights| weights.mantissas.narrow()).collect();
        let decimals =
            || segments.iter().flat_map(|segment| (0..segment.ends.len()).map(|index| segment.weight(index)));
        let mantissas = match narrow {
            Some(narrow) => Matrix::list(memory.join(&narrow)?),
            None => filled(memory, ends.rows(), decimals().map(|decimal| decimal.mantissa))?,
        };
        let has_exponents = weights.iter().any(|weights| weights.exponents.is_some());
        let exponents = has_exponents.then(|| filled(memory, ends.rows(), decimals().map(|decimal| decimal.exponent)));
        Ok(Self { exponents: exponents.transpose()?, ends, mantissas: Some(mantissas) })
    }

    /// A copy of some of the edges, which can be written over. Its extent is not worked out again.
    pub(super) fn segment(&self, memory: &Memory, edges: Range<usize>) -> Result<Segment> {
        let to_weights = |mantissas: &Matrix| -> Result<PackedDecimals> {
            let mantissas = match mantissas.dtype() {
                Dtype::I32 => Mantissas::Narrow(memory.copy(&mantissas.slice()[edges.clone()])?),
                _ => Mantissas::Wide(memory.copy(&mantissas.slice()[edges.clone()])?),
            };
            let exponents = self.exponents.as_ref().map(|exponents| memory.copy(&exponents.slice()[edges.clone()]));
            Ok(PackedDecimals { mantissas, exponents: exponents.transpose()? })
        };
        let weights = self.mantissas.as_ref().map(to_weights).transpose()?;
        Ok(Segment { ends: memory.copy(&self.ends.records()[edges])?, weights, extent: Extent::NOTHING })
    }
}

impl Mantissas {
    fn narrow(&self) -> Option<&[i32]> {
        match self {
            Self::Narrow(mantissas) => Some(mantissas),
            Self::Wide(_) => None,
        }
    }
}

fn filled<T: Element>(memory: &Memory, len: usize, values: impl Iterator<Item = T>) -> Result<Matrix> {
    let mut list = memory.allocate::<T>(len)?;
    let slots = &mut *list;
    values.enumerate().for_each(|(index, value)| slots[index] = value);
    Ok(Matrix::list(list))
}

impl Segment {
    /// Copies some edges. Each has a mantissa and an exponent for its weight, or none has.
    pub(super) fn new(memory: &Memory, ends: &[[u32; 2]], mantissas: &[i64], exponents: &[i16]) -> Result<Self> {
        if mantissas.is_empty() {
            return Ok(Self { ends: memory.copy(ends)?, weights: None, extent: Extent::NOTHING });
        }

        // These two folds never stop early, so that they run in vectors.
        let (min, max) = mantissas.iter().fold((0, 0), |(min, max), &next| (next.min(min), next.max(max)));
        let are_integers = exponents.iter().fold(0, |any_bits, exponent| any_bits | exponent) == 0;

        let extent = if are_integers {
            Extent::of(Decimal::integer(min)).with(Extent::of(Decimal::integer(max)))
        } else {
            extent_of_decimals(mantissas, exponents)
        };
        let fit_32_bits = i32::try_from(min).is_ok() && i32::try_from(max).is_ok();
        let mantissas = if fit_32_bits {
            Mantissas::Narrow(narrowed(memory, mantissas)?)
        } else {
            Mantissas::Wide(memory.copy(mantissas)?)
        };
        let exponents = if are_integers { None } else { Some(memory.copy(exponents)?) };
        Ok(Self { ends: memory.copy(ends)?, weights: Some(PackedDecimals { mantissas, exponents }), extent })
    }

    /// The extent of the weights of some segments, if they have any.
    pub fn extent_of(segments: &[Self]) -> Option<Extent> {
        let extent = segments.iter().map(|segment| segment.extent).fold(Extent::NOTHING, Extent::with);
        segments.iter().any(Self::is_weighted).then_some(extent)
    }

    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    pub fn drop_weights(&mut self) {
        self.weights = None;
        self.extent = Extent::NOTHING;
    }

    /// An edge's weight as it was read: 1 if it had none.
    #[inline(always)]
    pub fn weight(&self, index: usize) -> Decimal {
        let Some(PackedDecimals { mantissas, exponents }) = &self.weights else { return Decimal::ONE };
        let mantissa = match mantissas {
            Mantissas::Narrow(mantissas) => mantissas[index].into(),
            Mantissas::Wide(mantissas) => mantissas[index],
        };
        let exponent = exponents.as_ref().map_or(0, |exponents| exponents[index]);
        Decimal { mantissa, exponent }
    }

    /// Replaces the contents of `out` with the weights, in units of `scale`. Returns how many that distorts.
    pub(super) fn scale_into<W: Integer>(&self, scale: Scale, out: &mut Vec<W>) -> u64 {
        out.clear();
        if scale == Scale::WHOLE
            && let Some(PackedDecimals { mantissas: Mantissas::Narrow(integers), exponents: None }) = &self.weights
        {
            out.extend(integers.iter().map(|&weight| W::from_i64(weight.into())));
            return 0;
        }

        let mut distorted = 0;
        out.extend((0..self.ends.len()).map(|index| {
            let weight = self.weight(index);
            let units = scale.units_of(weight, Rounding::Nearest);
            distorted += u64::from(scale.distorts_decimal(weight, units));
            W::from_i64(units)
        }));
        distorted
    }

    /// Gives up its arrays to be written over: the ends, and room for at least `weight_count` weights.
    pub(super) fn recycle<W: Integer>(self, memory: &Memory, weight_count: usize) -> Result<(Held<[u32; 2]>, Held<W>)> {
        let reused = match self.weights.map(|weights| weights.mantissas) {
            _ if weight_count == 0 => None,
            Some(Mantissas::Narrow(mantissas)) => mantissas.recast(),
            Some(Mantissas::Wide(mantissas)) => mantissas.recast(),
            None => None,
        };
        let weights = match reused {
            Some(weights) => weights,
            None => memory.allocate(weight_count)?,
        };
        Ok((self.ends, weights))
    }
}

fn narrowed(memory: &Memory, wide: &[i64]) -> Result<Held<i32>> {
    let mut narrow = memory.allocate(wide.len())?;
    for (narrow, &wide) in narrow.iter_mut().zip(wide) {
        *narrow = wide as i32;
    }
    Ok(narrow)
}

/// Finds the largest mantissa for each exponent first, so that it takes one power of ten for each exponent, not edge.
fn extent_of_decimals(mantissas: &[i64], exponents: &[i16]) -> Extent {
    const LIMIT: i16 = Decimal::EXPONENT_LIMIT;
    let mut largest_by_exponent = [None; 2 * LIMIT as usize + 1];
    for (&mantissa, &exponent) in mantissas.iter().zip(exponents) {
        let largest = &mut largest_by_exponent[(exponent + LIMIT) as usize];
        *largest = Some(mantissa.saturating_abs()).max(*largest);
    }

    let mut extent = Extent::NOTHING;
    for (exponent, largest) in (-LIMIT..).zip(largest_by_exponent) {
        if let Some(mantissa) = largest {
            extent = extent.with(Extent::of(Decimal { mantissa, exponent }));
        }
    }
    extent
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Resources;

    fn segment(mantissas: [i64; 2], exponents: [i16; 2]) -> Segment {
        Segment::new(Resources::for_tests().memory(), &[[0, 1], [1, 2]], &mantissas, &exponents).unwrap()
    }

    #[test]
    fn a_weight_comes_back_however_it_is_packed() {
        for (mantissa, exponent) in [(-7, 0), (1 << 40, 0), (-7, -3), (-(1 << 40), 2)] {
            assert_eq!(segment([1, mantissa], [0, exponent]).weight(1), Decimal { mantissa, exponent });
        }
    }

    #[test]
    fn the_largest_and_the_finest_weight_need_not_be_the_same() {
        assert_eq!(segment([-3, 12_345], [2, -4]).extent, Extent { largest: 300.0, finest: Scale::Decimal(4) });
    }

    #[test]
    fn scaling_counts_the_weights_that_it_distorts() {
        let mut units = vec![99i32];
        let distorted = segment([25, 126], [-1, -2]).scale_into(Scale::Decimal(1), &mut units);

        assert_eq!(units, [25, 13]);
        assert_eq!(distorted, 1);
    }
}
