//! From the values that a method computes to those that its output holds.

use serde::{Deserialize, Serialize};

use crate::data::diagnostic::{Diagnostic, bad_option, option, text};
use crate::data::matrix::{Number, with_integer, with_number};
use crate::data::weight::Scale;
use crate::data::{Dtype, Matrix, Resources, Result};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Conversion {
    None,
    /// From doubles that count units of this scale.
    Unscale(Scale),
    /// From distances in units of `scale`. No path becomes `inf`, or an integer type's largest value.
    Distances {
        scale: Scale,
        dtype: Dtype,
    },
    /// From how far widths are below `ceiling`. The ceiling itself becomes `inf`, and no path `-inf`.
    Widths {
        scale: Scale,
        dtype: Dtype,
        ceiling: i64,
    },
}

impl Conversion {
    pub fn apply(self, resources: &Resources, values: Matrix) -> Result<Matrix> {
        match self {
            Self::None | Self::Unscale(Scale::WHOLE) => Ok(values),
            Self::Unscale(scale) => values.map(resources.memory(), |units: f64| scale.value_of(units)),
            Self::Distances { scale, dtype } if scale.digits() == 0 && dtype == values.dtype() => Ok(values),
            Self::Distances { scale, dtype } => {
                with_number!(dtype, T => with_integer!(values.dtype(), W => {
                    distances::<W, T>(resources, &values, scale)
                }))
            }
            Self::Widths { scale, dtype, ceiling } => {
                with_number!(dtype, T => with_integer!(values.dtype(), W => {
                    widths::<W, T>(resources, &values, scale, ceiling)
                }))
            }
        }
    }
}

pub(crate) fn cannot_hold(dtype: Dtype, what: &str, cure: &str) -> Diagnostic {
    bad_option(text![option("dtype").set(dtype), " can't hold {what}"], cure)
}

fn distances<W: Number, T: Number>(resources: &Resources, distances: &Matrix, scale: Scale) -> Result<Matrix> {
    if !T::DTYPE.is_float() {
        let (least, greatest) = distances.integer_range(resources.isa()).unwrap_or_default();
        for length in [least, greatest] {
            let narrowed = T::from_i64(length);
            if narrowed.to_i64() != length || narrowed == T::TOP {
                return Err(cannot_hold(T::DTYPE, &format!("the distance {length}"), "use a wider type").into());
            }
        }
    }

    if scale.digits() == 0 {
        let whole = |units: W| if units == W::TOP { T::TOP } else { T::from_i64(units.to_i64()) };
        return distances.map(resources.memory(), whole);
    }
    let (first, second) = scale.factors();
    let fractional = |units: W| if units == W::TOP { T::TOP } else { T::from_f64(units.to_f64() / first / second) };
    distances.map(resources.memory(), fractional)
}

/// `T` must hold every edge's weight.
fn widths<W: Number, T: Number>(
    resources: &Resources,
    narrownesses: &Matrix,
    scale: Scale,
    ceiling: i64,
) -> Result<Matrix> {
    let (first, second) = scale.factors();
    let is_whole = scale.digits() == 0;
    narrownesses.map(resources.memory(), |narrowness: W| match narrowness.to_i64() {
        0 => T::TOP,
        _ if narrowness == W::TOP => T::BOTTOM,
        narrowness if is_whole => T::from_i64(ceiling - narrowness),
        narrowness => T::from_f64((ceiling - narrowness) as f64 / first / second),
    })
}
