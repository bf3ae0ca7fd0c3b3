//! Finds which cells of a square array are edges.
//!
//! The diagonal is ignored. An array of only 0 and 1 is an adjacency matrix. In any other, every cell is an edge but
//! for NaN, the infinities, an integer type's largest value, and the value that the user says is no edge.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::{Isa, bits};

use crate::data::matrix::{Bits, Infinity, Number, Operand, ValueStats, with_number};
use crate::data::weight::{CellValue, Decimal, Extent, Rounding, Scale};
use crate::data::{Dtype, Element, Matrix, Resources, Result};

pub(super) struct FoundEdges {
    pub bits: Bits,
    /// The array, with contiguous rows. Absent for an adjacency matrix.
    pub cells: Option<Matrix>,
    /// Of the edges' weights.
    pub extent: Extent,
    /// The zeros off the diagonal, unless the array is an adjacency matrix.
    pub zero_weights: u64,
}

/// `name` is what to call the array, and `no_edge` is the value that the user says is no edge.
pub(super) fn find_edges(
    resources: &Resources,
    name: &str,
    matrix: &Matrix,
    no_edge: Option<CellValue>,
) -> Result<FoundEdges> {
    let mut cells = matrix.by_rows(resources.memory())?;
    if cells.dtype() == Dtype::Bool {
        if no_edge.is_none() {
            return find_in_adjacency_matrix::<u8>(resources, &cells);
        }
        let booleans = Operand { name: name.to_owned(), matrix: cells };
        cells = booleans.widened(resources, Dtype::I16, Infinity::Neither)?.matrix;
    }
    with_number!(cells.dtype(), S => find_in_numbers::<S>(resources, cells, no_edge))
}

fn find_in_adjacency_matrix<S: Element>(resources: &Resources, cells: &Matrix) -> Result<FoundEdges> {
    let zero = S::zeroed();
    let bits = mark_off_diagonal(resources, cells, Corner::ORIGIN, move |cell: S| cell != zero)?;
    Ok(FoundEdges { bits, cells: None, extent: Extent::NOTHING, zero_weights: 0 })
}

fn find_in_numbers<S: Number>(resources: &Resources, cells: Matrix, no_edge: Option<CellValue>) -> Result<FoundEdges> {
    let Survey { bits, values, .. } = survey::<S>(resources, &cells, 0, no_edge.and_then(CellValue::number))?;
    if values.is_of_an_adjacency_matrix(cells.rows(), no_edge) {
        return find_in_adjacency_matrix::<S>(resources, &cells);
    }
    Ok(FoundEdges { bits, cells: Some(cells), extent: values.extent, zero_weights: values.zeros })
}

/// The row and the column that a tile starts at in its array.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Corner(pub usize, pub usize);

impl Corner {
    pub const ORIGIN: Self = Self(0, 0);

    /// The column of the tile at which one of its rows meets the array's diagonal, unless that is outside.
    pub fn diagonal(self, row: usize, columns: usize) -> Option<usize> {
        (self.0 + row).checked_sub(self.1).filter(|&column| column < columns)
    }
}

/// What some rows hold off the diagonal.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Values {
    pub edges: u64,
    pub zeros: u64,
    pub extent: Extent,
    are_zero_or_one: bool,
}

impl Values {
    pub(super) fn with(self, other: Self) -> Self {
        Self {
            edges: self.edges + other.edges,
            zeros: self.zeros + other.zeros,
            extent: self.extent.with(other.extent),
            are_zero_or_one: self.are_zero_or_one && other.are_zero_or_one,
        }
    }

    /// For all `n` rows.
    pub fn is_of_an_adjacency_matrix(&self, n: usize, no_edge: Option<CellValue>) -> bool {
        no_edge.is_none() && self.edges == (n * (n - 1)) as u64 && self.are_zero_or_one
    }
}

/// What some whole rows of an array hold.
pub(super) struct Survey<S> {
    /// Where they have edges.
    pub bits: Bits,
    pub values: Values,
    /// The least and the greatest edge, if there is one.
    pub range: Option<(S, S)>,
}

/// `top` is the first of the rows.
pub(super) fn survey<S: Number>(
    resources: &Resources,
    cells: &Matrix,
    top: usize,
    no_edge: Option<Decimal>,
) -> Result<Survey<S>> {
    let rows = cells.row_slices::<S>();
    let Summary { values, zeros } = Summary::off_diagonal(resources.isa(), &rows, top, absent(no_edge));
    let bits = mark_edges::<S>(resources, cells, Corner(top, 0), no_edge)?;

    let (min, max) = values.bounds();
    let finest = if values.all_whole { Scale::WHOLE } else { exact_grid(&rows, &bits) };
    let summary = Values {
        edges: bits.count_ones(resources.isa()),
        zeros,
        extent: Extent { largest: values.magnitude(), finest },
        are_zero_or_one: values.all_whole && min >= S::zeroed() && max.to_f64() <= 1.0,
    };
    Ok(Survey { bits, values: summary, range: values.range })
}

pub(super) fn mark_edges<S: Number>(
    resources: &Resources,
    tile: &Matrix,
    corner: Corner,
    no_edge: Option<Decimal>,
) -> Result<Bits> {
    let absent = absent::<S>(no_edge);
    mark_off_diagonal(resources, tile, corner, move |cell| is_edge(cell, absent))
}

/// The cell that is no edge, besides those that never are.
pub(super) fn absent<S: Number>(no_edge: Option<Decimal>) -> S {
    no_edge.and_then(as_cell::<S>).unwrap_or(S::TOP)
}

/// It has no branch, which keeps the loops that call it in vectors.
#[inline(always)]
pub(super) fn is_edge<S: Number>(cell: S, absent: S) -> bool {
    (cell != absent) & (cell < S::TOP) & (!S::DTYPE.is_float() | (cell > S::BOTTOM))
}

/// The cell that stands for a typed number: the nearest float, or the very integer if the type holds it.
fn as_cell<S: Number>(number: Decimal) -> Option<S> {
    if S::DTYPE.is_float() {
        return Some(S::from_f64(number.to_f64()));
    }
    let integer = Scale::WHOLE.units_of(number, Rounding::Nearest);
    let cell = S::from_i64(integer);
    let is_exact = number.places() == 0 && cell.to_i64() == integer;
    is_exact.then_some(cell)
}

/// A one for each cell off the diagonal that passes the test.
fn mark_off_diagonal<S: Element>(
    resources: &Resources,
    cells: &Matrix,
    corner: Corner,
    test: impl Fn(S) -> bool + Sync + Copy,
) -> Result<Bits> {
    let rows = cells.row_slices::<S>();
    Bits::from_rows(resources.memory(), cells.shape(), |index, out| {
        resources.isa().vectorize(
            #[inline(always)]
            || bits::pack_row(rows[index], out, test),
        );
        if let Some(column) = corner.diagonal(index, cells.columns()) {
            bits::clear(out, column);
        }
    })
}

/// What some cells hold.
struct Summary<S> {
    /// Of the cells that are edges.
    values: ValueStats<S>,
    zeros: u64,
}

impl<S: Number> Summary<S> {
    fn off_diagonal(isa: Isa, rows: &[&[S]], top: usize, absent: S) -> Self {
        let of_row = |(index, row): (usize, &&[S])| {
            let before = Self::of(isa, &row[..top + index], absent);
            let after = Self::of(isa, &row[top + index + 1..], absent);
            before.with(after)
        };
        rows.par_iter().enumerate().map(of_row).reduce_with(Self::with).expect("there is a row")
    }

    fn of(isa: Isa, cells: &[S], absent: S) -> Self {
        let mut values = ValueStats::of_slice(isa, cells, absent);
        let (_, max) = values.bounds();
        if max == S::TOP {
            // An integer type's largest value is no edge either, and the statistics can leave out only one value.
            let edges: Vec<S> = cells.iter().copied().filter(|&cell| is_edge(cell, absent)).collect();
            values = ValueStats::of_slice(isa, &edges, absent);
        }

        let zeros: u32 = cells.iter().map(|&cell| u32::from(cell == S::zeroed())).sum();
        Self { values, zeros: zeros.into() }
    }

    fn with(self, other: Self) -> Self {
        Self { values: self.values.with(other.values), zeros: self.zeros + other.zeros }
    }
}

/// The coarsest binary grid that holds the weight of every edge.
fn exact_grid<S: Number>(rows: &[&[S]], edges: &Bits) -> Scale {
    let places_in_row = |(row, edges): (&&[S], &[u64])| {
        bits::ones(edges.iter().copied()).map(|column| binary_places(row[column].to_f64())).max()
    };
    let places = rows.par_iter().zip(edges.row_slices()).filter_map(places_in_row).max();
    places.map_or(Scale::WHOLE, Scale::Binary)
}

/// How many binary digits follow the point of a finite number.
fn binary_places(value: f64) -> u32 {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const EXPONENT_MASK: u64 = 0x7ff;
    /// A double is its significand, taken as an integer, times 2 to the power of its stored exponent less this.
    const EXPONENT_BIAS: u32 = 1023 + FRACTION_BITS;

    if value == 0.0 {
        return 0;
    }
    // A subnormal number stores the exponent 0, and means 1.
    let exponent = ((value.to_bits() >> FRACTION_BITS & EXPONENT_MASK) as u32).max(1);
    let trailing_zeros = (value.to_bits() | 1 << FRACTION_BITS).trailing_zeros();
    EXPONENT_BIAS.saturating_sub(exponent + trailing_zeros)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    fn find(matrix: impl Into<Matrix>, no_edge: Option<i64>) -> FoundEdges {
        let no_edge = no_edge.map(|value| CellValue::Number(Decimal::integer(value)));
        find_edges(&Resources::for_tests(), "a.npy", &matrix.into(), no_edge).unwrap()
    }

    #[test]
    fn zeros_and_ones_are_an_adjacency_matrix_whatever_the_diagonal() {
        let found = find(array![[7.5, 1.0], [0.0, f64::NAN]], None);
        assert!(found.cells.is_none());
        assert_eq!(found.bits.unpacked().view::<u8>(), array![[0, 1], [0, 0]]);
    }

    #[test]
    fn among_other_numbers_a_zero_is_an_edge() {
        let found =
            find(array![[0.0, 0.0, -2.25], [f64::NAN, 0.0, 1.0], [f64::INFINITY, f64::NEG_INFINITY, 0.0]], None);
        assert_eq!(found.bits.unpacked().view::<u8>(), array![[0, 1, 1], [0, 0, 1], [0, 0, 0]]);
        assert_eq!(found.extent, Extent { largest: 2.25, finest: Scale::Binary(2) });
        assert_eq!(found.zero_weights, 1);
    }

    #[test]
    fn the_largest_integer_is_no_edge_beside_the_value_that_the_user_names() {
        let found = find(array![[0i16, -9, i16::MAX], [4, 0, -9], [-9, -9, 0]], Some(-9));
        assert_eq!(found.bits.unpacked().view::<u8>(), array![[0, 0, 0], [1, 0, 0], [0, 0, 0]]);
        assert_eq!(found.extent.largest, 4.0);
    }

    #[test]
    fn a_number_that_the_type_cannot_hold_matches_no_cell() {
        assert_eq!(as_cell::<i16>(Decimal::integer(65_537)), None);
        assert_eq!(as_cell::<i16>(Decimal { mantissa: 15, exponent: -1 }), None);
    }

    #[test]
    fn binary_places_count_up_to_the_last_one_bit() {
        assert_eq!([0.0, 6.0, -0.375, 0.1, f64::from_bits(1)].map(binary_places), [0, 0, 3, 55, 1074]);
    }
}
