//! The product of bit matrices over the integers: for each row of A and column of B, how many k they share.
//!
//! There are two micro-kernels. With x86 vectors, `nibbles` counts by table into 16 bits. Anywhere else, and for a
//! depth too great for 16 bits, a popcount takes 32 bits at a step.

#[cfg(target_arch = "x86_64")]
pub(crate) mod nibbles;

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::cancellation::Cancellation;
use crate::isa::{Isa, IsaKind};
use crate::lanes::{Popcount, Portable};
use crate::micro_kernel::MicroKernel;
use crate::panels::Panels;
use crate::product::{Product, Region};

/// The bits of each operand that one step of the popcount micro-kernel takes.
pub(crate) const POPCOUNT_STEP_BITS: usize = u32::BITS as usize;

/// Two packed bit matrices, ready to be multiplied.
pub struct Counting(Packed);

enum Packed {
    Popcount(Product<u32, u32>),
    #[cfg(target_arch = "x86_64")]
    Nibbles(Product<u8, u16>),
}

impl Counting {
    /// Packs the rows of A and the columns of B, each as a row of `depth` bits. It is fastest below 2¹⁶.
    pub fn new(isa: Isa, rows: ArrayView2<'_, u64>, columns: ArrayView2<'_, u64>, depth: usize) -> Self {
        let packed = match isa.0 {
            #[cfg(target_arch = "x86_64")]
            IsaKind::Avx512(simd) if depth <= nibbles::MAX_DEPTH => {
                Packed::Nibbles(nibbles::product(isa, simd, rows, columns, depth))
            }
            #[cfg(target_arch = "x86_64")]
            IsaKind::Avx2(simd) if depth <= nibbles::MAX_DEPTH => {
                Packed::Nibbles(nibbles::product(isa, simd, rows, columns, depth))
            }
            #[cfg(target_arch = "x86_64")]
            IsaKind::Avx512(_) | IsaKind::Avx2(_) => Packed::Popcount(popcount_product(isa, rows, columns, depth)),
            IsaKind::Portable(_) => Packed::Popcount(popcount_product(isa, rows, columns, depth)),
        };
        Self(packed)
    }

    /// As [`Product::until`].
    #[must_use]
    pub fn until(self, cancellation: &Cancellation) -> Self {
        Self(match self.0 {
            Packed::Popcount(product) => Packed::Popcount(product.until(cancellation)),
            #[cfg(target_arch = "x86_64")]
            Packed::Nibbles(product) => Packed::Nibbles(product.until(cancellation)),
        })
    }

    /// Adds each count to its cell of `out`.
    pub fn add_to(&self, out: ArrayViewMut2<'_, i32>) {
        match &self.0 {
            Packed::Popcount(product) => product.update(out, |cell, count| *cell += count as i32),
            #[cfg(target_arch = "x86_64")]
            Packed::Nibbles(product) => product.update(out, |cell, count| *cell += i32::from(count)),
        }
    }

    /// As [`Product::inspect`], with `depth` in bits. It is rounded up, so the bits just past it must not matter.
    pub fn inspect<R: Send>(
        &self,
        depth: impl Fn(&Region) -> usize + Sync,
        look: impl Fn(&Region, ArrayView2<'_, u32>) -> R + Sync,
    ) -> Vec<R> {
        match &self.0 {
            Packed::Popcount(product) => product.inspect(|region| depth(region).div_ceil(POPCOUNT_STEP_BITS), look),
            #[cfg(target_arch = "x86_64")]
            Packed::Nibbles(product) => product.inspect(
                |region| depth(region).div_ceil(nibbles::STEP_BITS),
                |region, counts| look(region, counts.mapv(u32::from).view()),
            ),
        }
    }
}

fn popcount_product(
    isa: Isa,
    rows: ArrayView2<'_, u64>,
    columns: ArrayView2<'_, u64>,
    depth: usize,
) -> Product<u32, u32> {
    let kernel = MicroKernel::summing(Portable, || |count, a, b| Portable.count_common(count, a, b));
    let pack = |lines, width| Panels::pack_bits::<POPCOUNT_STEP_BITS>(isa, lines, depth, width, |_, bits| bits);
    let (a, b) = rayon::join(|| pack(rows.view(), kernel.rows), || pack(columns.view(), kernel.columns));
    Product::from_panels(isa, kernel, a, b)
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::testing::{PADDED_SHAPES, for_each_isa, plain_bits, plain_product, random_flags};

    fn counting(isa: Isa, a: &Array2<bool>, b: &Array2<bool>) -> Counting {
        let columns = b.t().to_owned();
        Counting::new(isa, plain_bits(a).view(), plain_bits(&columns).view(), a.ncols())
    }

    fn check(a: &Array2<bool>, b: &Array2<bool>) {
        let expected = plain_product(a, b, |a, b| i32::from(a && b));
        for_each_isa(|isa| {
            let mut counts = Array2::ones(expected.dim());
            counting(isa, a, b).add_to(counts.view_mut());
            assert_eq!(counts - 1, expected);
        });
    }

    #[test]
    fn counts_match_a_plain_loop() {
        for (m, k, n) in PADDED_SHAPES {
            check(&random_flags(1, (m, k), 2), &random_flags(2, (k, n), 2));
        }
    }

    #[test]
    fn no_counter_overflows_when_every_bit_is_set() {
        for depth in [15, 16, 255, 256, 65_535, 65_536] {
            check(&Array2::from_elem((3, depth), true), &Array2::from_elem((depth, 3), true));
        }
    }

    #[test]
    fn the_depth_of_an_inspection_is_in_bits() {
        let ones = Array2::from_elem((200, 200), true);
        for_each_isa(|isa| {
            let corners = counting(isa, &ones, &ones).inspect(|_| 96, |_, counts| counts[(0, 0)]);
            assert_eq!(corners, [96, 96]);
        });
    }
}
