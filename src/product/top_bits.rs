//! The leading B bits of the min-plus product: ⌊C·2^B / W⌋, where W is the least power of two above every sum.
//!
//! `direct` makes the whole product. `dominance` uses that an entry is below T just if A[i,k] < T − B[k,j] for some k,
//! which one dominance product tells for all entries.
//! Source: Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs, with applications",
//! section 2.2.
//! Cost: `dominance` takes one product for each of the 2^B thresholds.
//! Needs whole numbers that are not negative.

use rayon::prelude::*;

use super::dominance::{self, Comparison};
use super::tropical::{self, Witnesses};
use super::{ResultTile, Semiring, Sink};
use crate::data::diagnostic::{bad_data, bad_option, option, text};
use crate::data::matrix::{Infinity, Number, Operand, ValueStats, with_number};
use crate::data::method::{Candidate, Cost};
use crate::data::{Dtype, Matrix, Method, Result};
use crate::runtime::Context;

const METHODS: [Candidate; 2] =
    [Candidate::new(Method::Direct, Cost::Fastest), Candidate::new(Method::Dominance, Cost::Slower)];

const MAX_BITS: u32 = 62;
const MAX_BITS_BY_DOMINANCE: u32 = 8;
/// Entries stay below this, so that every sum and threshold fits an i64.
const ENTRY_LIMIT: i64 = 1 << 61;
const INFINITE: i64 = i64::MAX;
/// What the result holds where the product is infinite.
const NO_BITS: i64 = -1;

/// Hands `sink` tiles of i64.
pub(crate) fn multiply(
    context: &Context<'_>,
    [a, b]: [&Operand; 2],
    bits: u32,
    method: Method,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let method = context.choose(method, option("top_bits"), &METHODS)?;
    check_bits(bits, method)?;
    let a = Naturals::of(context, a)?;
    let b = Naturals::of(context, b)?;
    let whole = (a.largest + b.largest + 1).next_power_of_two();
    let operands = [&a.matrix, &b.matrix];

    if method == Method::Dominance {
        return sink.put(ResultTile::whole(by_thresholds(context, operands, bits, whole)?));
    }
    let leading_bits = |sum: i64| match sum {
        INFINITE => NO_BITS,
        sum => (((sum as u128) << bits) >> whole.ilog2()) as i64,
    };
    tropical::multiply(context, operands, Semiring::MinPlus, Witnesses::Skip, &mut |sums: ResultTile| {
        sink.put(ResultTile::new(sums.place, sums.values.map(context.memory(), leading_bits)?))
    })
}

fn check_bits(bits: u32, method: Method) -> Result<()> {
    if !(1..=MAX_BITS).contains(&bits) {
        let problem = text![option("top_bits").set(bits), " is out of range"];
        return Err(bad_option(problem, format!("give 1 to {MAX_BITS}")).into());
    }
    if method == Method::Dominance && bits > MAX_BITS_BY_DOMINANCE {
        let limit = option("top_bits").set(MAX_BITS_BY_DOMINANCE);
        let problem = text![option("method").set(method), " takes 2^{bits} products, and stops at ", limit];
        return Err(bad_option(problem, text!["use ", option("method").set(Method::Direct)]).into());
    }
    Ok(())
}

/// An operand as i64.
struct Naturals {
    matrix: Matrix,
    /// The largest finite entry.
    largest: u128,
}

impl Naturals {
    fn of(context: &Context<'_>, operand: &Operand) -> Result<Self> {
        let dtype = match operand.matrix.dtype() {
            Dtype::Bool => Dtype::I64,
            dtype => dtype,
        };
        let matrix = operand.widened(context, dtype, Infinity::Top)?.matrix;
        with_number!(dtype, T => {
            let stats = ValueStats::of(context.isa(), matrix.view::<T>(), T::TOP);
            let (least, greatest) = stats.bounds();
            let is_in_range = least.to_i64() >= 0 && greatest.to_i64() < ENTRY_LIMIT && !stats.has_other_infinity;
            if !(stats.all_whole && is_in_range) {
                let problem = text![option("top_bits"), " takes whole numbers from 0 to below 2^61, or infinity"];
                return Err(bad_data(problem, "shift and scale the entries").in_file(&operand.name).into());
            }
            let to_i64 = |entry: T| if entry == T::TOP { INFINITE } else { entry.to_i64() };
            Ok(Self { matrix: matrix.map(context.memory(), to_i64)?, largest: greatest.to_i64() as u128 })
        })
    }
}

/// Counts how many thresholds each entry reaches. One that reaches them all is infinite.
fn by_thresholds(context: &Context<'_>, [a, b]: [&Matrix; 2], bits: u32, whole: u128) -> Result<Matrix> {
    let columns = b.columns();
    let thresholds = 1i64 << bits;
    let mut reached = context.memory().allocate::<i64>(a.rows() * columns)?;

    for step in 1..=thresholds {
        let threshold = (step as u128 * whole).div_ceil(thresholds as u128) as i64;
        let room_left = |entry: i64| if entry == INFINITE { i64::MIN } else { threshold - entry };
        let room = b.map(context.memory(), room_left)?;
        context.count("dominance_products", 1);
        dominance::multiply(context, [a, &room], Comparison::Below, Method::Auto, &mut |tile: ResultTile| {
            for (row, sums_below) in tile.place.rows.zip(tile.values.row_slices::<i32>()) {
                let cells = &mut reached[row * columns..][tile.place.columns.clone()];
                for (cell, &count) in cells.iter_mut().zip(sums_below) {
                    *cell += i64::from(count == 0);
                }
            }
            Ok(())
        })?;
    }

    reached.par_iter_mut().filter(|cell| **cell == thresholds).for_each(|cell| *cell = NO_BITS);
    Ok(Matrix::new(reached, (a.rows(), columns)))
}
