//! A matrix that a user gave as one side of a product.

use super::array::Matrix;
use super::element::{Dtype, with_number, with_type};
use super::number::Number;
use super::value_stats::ValueStats;
use crate::data::diagnostic::bad_data;
use crate::data::{Error, Resources, Result};

/// A matrix, and what to call it in a message.
#[derive(Clone)]
pub(crate) struct Operand {
    pub name: String,
    pub matrix: Matrix,
}

/// Which of an integer type's extremes means infinity, if either does.
#[derive(Clone, Copy)]
pub(crate) enum Infinity {
    Neither,
    Top,
    Bottom,
}

impl Infinity {
    /// The value of `T` that stands for this infinity.
    pub fn value<T: Number>(self) -> Option<T> {
        match self {
            Self::Neither => None,
            Self::Top => Some(T::TOP),
            Self::Bottom => Some(T::BOTTOM),
        }
    }
}

impl Operand {
    /// Refuses a NaN among entries that are here, and says where it is.
    pub fn check_numbers(&self, resources: &Resources) -> Result<()> {
        if !self.matrix.dtype().is_float() {
            return Ok(());
        }
        with_type!(self.matrix.dtype(), [F32: f32, F64: f64], T => {
            let entries = self.matrix.view::<T>();
            if !ValueStats::of(resources.isa(), entries, T::TOP).has_nan {
                return Ok(());
            }
            let nan = entries.indexed_iter().find(|(_, value)| value.is_nan());
            nan.map_or(Ok(()), |(place, _)| Err(self.nan_at(place)))
        })
    }

    pub fn nan_at(&self, (row, column): (usize, usize)) -> Error {
        let problem = format!("the entry in row {row}, column {column} (counted from 0) is NaN");
        bad_data(problem, "replace it with a number or inf").in_file(&self.name).into()
    }

    /// The same values in a type that is at least as wide.
    pub fn widened(&self, resources: &Resources, dtype: Dtype, infinity: Infinity) -> Result<Self> {
        let memory = resources.memory();
        let matrix = match self.matrix.dtype() {
            same if same == dtype => self.matrix.clone(),
            Dtype::Bool => with_number!(dtype, T => self.matrix.map(memory, |bit: u8| T::from_i64((bit != 0).into()))?),
            Dtype::F32 => self.matrix.map::<f32, f64>(memory, f64::from)?,
            integer => with_type!(integer, [I16: i16, I32: i32, I64: i64], S => with_number!(dtype, T => {
                self.widen_integers::<S, T>(resources, infinity)?
            })),
        };
        Ok(Self { name: self.name.clone(), matrix })
    }

    fn widen_integers<S, T>(&self, resources: &Resources, infinity: Infinity) -> Result<Matrix>
    where
        S: Number + Into<i64>,
        T: Number,
    {
        let narrow_infinity = infinity.value::<S>();
        let is_inexact =
            |&&value: &&S| Some(value) != narrow_infinity && value.into().unsigned_abs() > T::EXACT_UP_TO as u64;
        if let Some(value) = self.matrix.view::<S>().iter().find(is_inexact) {
            let problem = format!("{value} has no exact value as a float");
            let cure = "save both operands as integers, or both as floats";
            return Err(bad_data(problem, cure).in_file(&self.name).into());
        }

        let convert = |value: S| match infinity.value::<T>() {
            Some(wide_infinity) if Some(value) == narrow_infinity => wide_infinity,
            _ => T::from_i64(value.into()),
        };
        self.matrix.map(resources.memory(), convert)
    }
}
