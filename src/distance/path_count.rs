//! A number of shortest paths. It can double at every other vertex, and so pass the range of a float.

/// A value of this size moves a step into the scale: 2⁵¹².
const STEP: f64 = f64::from_bits((f64::MAX_EXP as u64 - 1 + 512) << (f64::MANTISSA_DIGITS - 1));

/// `value` × [`STEP`] ^ `scale`, to the precision of a double.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PathCount {
    value: f64,
    scale: u32,
}

impl PathCount {
    pub const ONE: Self = Self { value: 1.0, scale: 0 };

    #[inline(always)]
    pub fn add(&mut self, other: Self) {
        if self.scale == other.scale {
            self.value += other.value;
        } else {
            let scale = self.scale.max(other.scale);
            *self = Self { value: self.at_scale(scale) + other.at_scale(scale), scale };
        }
        if self.value >= STEP {
            self.take_step();
        }
    }

    /// Its share of a count that includes it.
    #[inline(always)]
    pub fn over(self, whole: Self) -> f64 {
        let value = if self.scale == whole.scale { self.value } else { self.at_scale(whole.scale) };
        value / whole.value
    }

    #[cold]
    fn take_step(&mut self) {
        *self = Self { value: self.value / STEP, scale: self.scale + 1 };
    }

    /// At a scale no lower than its own. Two steps down, it is too small to matter.
    #[cold]
    fn at_scale(self, scale: u32) -> f64 {
        match scale - self.scale {
            0 => self.value,
            1 => self.value / STEP,
            _ => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_half_of_its_double_at_every_size() {
        let mut count = PathCount::ONE;
        for _ in 0..3000 {
            let mut double = PathCount::default();
            double.add(count);
            double.add(count);
            assert_eq!(count.over(double), 0.5);
            count = double;
        }
        assert_eq!(PathCount::ONE.over(count), 0.0);
    }
}
