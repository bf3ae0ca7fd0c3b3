//! Strassen's product over the integers modulo 2¹⁶: seven products of quarters in place of eight.
//!
//! Source: Strassen, "Gaussian Elimination is not Optimal".
//! Cost: O(n^2.81) steps, and copies of both operands at each level.
//! Needs every true entry to be below 2¹⁶. The differences on the way wrap, and such an entry still comes out exact.

use std::convert::identity;

use ndarray::{Array2, ArrayView2, Zip, s};

use crate::cancellation::Cancellation;
use crate::isa::{Isa, dispatch};
use crate::lanes::Ring;
use crate::micro_kernel::MicroKernel;
use crate::operand::Operand;
use crate::product::Product;

/// With quarters below this side, the extra sums cost more than the saved product.
const MIN_QUARTER_SIDE: usize = 1024;

/// The product, by at least one level of recursion, and the number of plain products at the bottom.
pub fn product(
    isa: Isa,
    cancellation: &Cancellation,
    a: ArrayView2<'_, u16>,
    b: ArrayView2<'_, u16>,
) -> (Array2<u16>, u64) {
    let [a11, a12, a21, a22] = quarters(a);
    let [b11, b12, b21, b22] = quarters(b);
    let mut c = Array2::zeros((2 * a11.nrows(), 2 * b11.ncols()));
    let mut plain_products = 0;

    let mut add_product = |x: &Array2<u16>, y: &Array2<u16>, signs: [i16; 4]| {
        let (term, count) = product_of_quarters(isa, cancellation, x.view(), y.view());
        add_to_quarters(&mut c, &term, signs);
        plain_products += count;
    };
    // Each product goes into C11, C12, C21 and C22 with these signs.
    add_product(&plus(&a11, &a22), &plus(&b11, &b22), [1, 0, 0, 1]);
    add_product(&plus(&a21, &a22), &b11, [0, 0, 1, -1]);
    add_product(&a11, &minus(&b12, &b22), [0, 1, 0, 1]);
    add_product(&a22, &minus(&b21, &b11), [1, 0, 1, 0]);
    add_product(&plus(&a11, &a12), &b22, [-1, 1, 0, 0]);
    add_product(&minus(&a21, &a11), &plus(&b11, &b12), [0, 0, 0, 1]);
    add_product(&minus(&a12, &a22), &plus(&b21, &b22), [1, 0, 0, 0]);

    let without_padding = c.slice_move(s![..a.nrows(), ..b.ncols()]);
    (without_padding, plain_products)
}

/// As [`product`], but with no recursion where that would not pay.
fn product_of_quarters(
    isa: Isa,
    cancellation: &Cancellation,
    a: ArrayView2<'_, u16>,
    b: ArrayView2<'_, u16>,
) -> (Array2<u16>, u64) {
    let shortest_side = a.nrows().min(a.ncols()).min(b.ncols());
    if shortest_side >= 2 * MIN_QUARTER_SIDE {
        return product(isa, cancellation, a, b);
    }
    (packed_product(isa, cancellation, a, b), 1)
}

/// Four quarters of one size, in row-major order, padded with zeros where a side is odd.
fn quarters(matrix: ArrayView2<'_, u16>) -> [Array2<u16>; 4] {
    let rows = matrix.nrows().div_ceil(2);
    let columns = matrix.ncols().div_ceil(2);
    let corners = [s![..rows, ..columns], s![..rows, columns..], s![rows.., ..columns], s![rows.., columns..]];
    corners.map(|corner| {
        let part = matrix.slice(corner);
        let mut quarter = Array2::zeros((rows, columns));
        quarter.slice_mut(s![..part.nrows(), ..part.ncols()]).assign(&part);
        quarter
    })
}

/// Adds `term` to each quarter of `c`, times that quarter's sign.
fn add_to_quarters(c: &mut Array2<u16>, term: &Array2<u16>, signs: [i16; 4]) {
    for (quarter, sign) in c.exact_chunks_mut(term.dim()).into_iter().zip(signs) {
        if sign == 0 {
            continue;
        }
        let factor = sign.cast_unsigned();
        Zip::from(quarter).and(term).for_each(|cell, entry| *cell = cell.wrapping_add(entry.wrapping_mul(factor)));
    }
}

fn plus(x: &Array2<u16>, y: &Array2<u16>) -> Array2<u16> {
    Zip::from(x).and(y).map_collect(|x, y| x.wrapping_add(*y))
}

fn minus(x: &Array2<u16>, y: &Array2<u16>) -> Array2<u16> {
    Zip::from(x).and(y).map_collect(|x, y| x.wrapping_sub(*y))
}

/// The plain product, in all mkn steps.
fn packed_product(
    isa: Isa,
    cancellation: &Cancellation,
    a: ArrayView2<'_, u16>,
    b: ArrayView2<'_, u16>,
) -> Array2<u16> {
    let mut c = Array2::zeros((a.nrows(), b.ncols()));
    let kernel = dispatch!(isa, simd => micro_kernel(simd));
    let product = Product::new(isa, kernel, Operand::new(a, identity), Operand::new(b, identity));
    product.until(cancellation).write(c.view_mut(), identity);
    c
}

fn micro_kernel<L: Ring>(simd: L) -> MicroKernel<u16, u16> {
    MicroKernel::summing(simd, move || {
        #[inline(always)]
        move |sum, a, b| simd.multiply_add(sum, a, b)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{PADDED_SHAPES, for_each_isa, plain_product, random_matrix};

    #[test]
    fn seven_products_match_a_plain_loop_modulo_two_to_the_sixteenth() {
        for (m, k, n) in PADDED_SHAPES {
            let a = random_matrix(1, (m, k), 0..1000u16);
            let b = random_matrix(2, (k, n), 0..1000u16);
            let expected = plain_product(&a, &b, |a, b| i32::from(a) * i32::from(b)).mapv(|sum| sum as u16);
            for_each_isa(|isa| {
                let (c, plain_products) = product(isa, &Cancellation::never(), a.view(), b.view());
                assert_eq!(c, expected);
                assert_eq!(plain_products, 7);
            });
        }
    }
}
