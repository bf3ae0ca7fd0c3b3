//! The product of bit matrices over the integers: for each row of A and column of B, how many k they share.

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::isa::Set;
use crate::lanes::{Popcount, Portable};
use crate::panels::Panels;
use crate::tile::Tile;
use crate::{Isa, Product, Region};

/// Two packed bit matrices, ready to be multiplied.
pub struct Counting(Form);

enum Form {
    Words(Product<u32, u32>),
    #[cfg(target_arch = "x86_64")]
    Nibbles(Product<u8, u16>),
}

impl Counting {
    /// Packs the rows of A and the columns of B, each as a row of `depth` bits. It is fastest below 2¹⁶.
    pub fn new(isa: Isa, rows: ArrayView2<'_, u64>, columns: ArrayView2<'_, u64>, depth: usize) -> Self {
        Self(match isa.0 {
            #[cfg(target_arch = "x86_64")]
            Set::Avx512(machine) if depth <= u16::MAX.into() => {
                Form::Nibbles(crate::nibbles::product(isa, machine, rows, columns, depth))
            }
            #[cfg(target_arch = "x86_64")]
            Set::Avx2(machine) if depth <= u16::MAX.into() => {
                Form::Nibbles(crate::nibbles::product(isa, machine, rows, columns, depth))
            }
            _ => Form::Words(by_words(isa, rows, columns, depth)),
        })
    }

    /// Adds each count to its cell of `out`.
    pub fn add_to(&self, out: ArrayViewMut2<'_, i32>) {
        let add = |cell: &mut i32, count: u32| *cell += count as i32;
        match &self.0 {
            Form::Words(product) => product.update(out, add),
            #[cfg(target_arch = "x86_64")]
            Form::Nibbles(product) => product.update(out, |cell, count| add(cell, count.into())),
        }
    }

    /// As [`Product::inspect`], with `depth` in bits. It is rounded up, so the bits just past it must not matter.
    pub fn inspect<R: Send>(
        &self,
        depth: impl Fn(&Region) -> usize + Sync,
        look: impl Fn(&Region, ArrayView2<'_, u32>) -> R + Sync,
    ) -> Vec<R> {
        match &self.0 {
            Form::Words(product) => product.inspect(|region| depth(region).div_ceil(32), look),
            #[cfg(target_arch = "x86_64")]
            Form::Nibbles(product) => product.inspect(
                |region| depth(region).div_ceil(4),
                |region, counts| look(region, counts.mapv(u32::from).view()),
            ),
        }
    }
}

fn by_words(isa: Isa, rows: ArrayView2<'_, u64>, columns: ArrayView2<'_, u64>, depth: usize) -> Product<u32, u32> {
    let tile = Tile::summing(Portable, || |count, a, b| Portable.count_common(count, a, b));
    let pack = |lines, width| Panels::from_bits::<32>(isa, lines, (width, depth), |_, piece| piece);
    let (left, right) = rayon::join(|| pack(rows.view(), tile.rows), || pack(columns.view(), tile.columns));
    Product::of_panels(isa, tile, left, right)
}
