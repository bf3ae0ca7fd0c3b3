//! Counting witnesses by table: fewer instructions than a vector popcount takes, and many processors have none.
//!
//! Four bits from each of two rows of A pick a table, and one byte shuffle looks up a vector of columns of B in it. An
//! entry holds both rows' counts, a nibble each. Three entries add up with no carry, and only then are the rows parted.

use bytemuck::Zeroable;
use ndarray::ArrayView2;

use crate::lanes::Lookup;
use crate::panels::Panels;
use crate::tile::{Cells, Tile};
use crate::{Isa, Product};

const ROWS: usize = 2;
const VECTORS: usize = 4;
const STRETCH_BYTES: usize = 24 << 10;
/// Steps of four bits after which a nibble may be full, and a byte.
pub const STEPS_PER_NIBBLE: usize = 15 / 4;
const STEPS_PER_BYTE: usize = 255 / 4;

/// Table `a + 16 × a′` has at `b` the number of bits that `b` shares with `a`, plus 16 times that for `a′`.
static SHARED_BITS: Tables = {
    let mut tables = [[0; 16]; 256];
    let mut index = 0usize;
    while index < 256 * 16 {
        let (rows, column) = (index / 16, index % 16);
        tables[rows][column] = ((rows & column).count_ones() + 16 * (rows >> 4 & column).count_ones()) as u8;
        index += 1;
    }
    Tables(tables)
};

#[repr(align(64))]
struct Tables([[u8; 16]; 256]);

/// Packs the rows of A and the columns of B, each as a row of `depth` bits, fewer than 2¹⁶.
pub fn product<L: Lookup>(
    isa: Isa,
    machine: L,
    rows: ArrayView2<'_, u64>,
    columns: ArrayView2<'_, u64>,
    depth: usize,
) -> Product<u8, u16> {
    let update = move |a: &[u8], b: &[u8], cells: Cells<'_, u16>| {
        machine.enter(
            #[inline(always)]
            || count(machine, a, b, cells),
        );
    };
    let width = VECTORS * L::WIDTH;
    let stretch = STRETCH_BYTES / width / STEPS_PER_BYTE * STEPS_PER_BYTE;
    let tile = Tile { rows: ROWS, columns: width, stretch, identity: 0, keeps_marks: false, update: Box::new(update) };
    let (left, right) = rayon::join(
        // A step's two bytes, read as one number, are the offset of their table.
        || Panels::from_bits::<4>(isa, rows, (ROWS, depth), |row, bits| (bits as u8 & 15) << (4 - 4 * row)),
        || Panels::from_bits::<4>(isa, columns, (width, depth), |_, bits| bits as u8 & 15),
    );
    Product::of_panels(isa, tile, left, right)
}

/// Running sums of entries, modulo 256, from which both rows' counts follow.
#[derive(Clone, Copy)]
pub struct Sums<V> {
    pub whole: V,
    pub moved_down: V,
}

impl<V: Copy> Sums<V> {
    #[inline(always)]
    pub fn add<L: Lookup<Vector = V>, const STEPS: usize>(&mut self, isa: L, entry: impl Fn(usize) -> V) {
        let mut entries = entry(0);
        for step in 1..STEPS {
            entries = isa.wrapping_add(entries, entry(step));
        }
        self.whole = isa.wrapping_add(self.whole, entries);
        self.moved_down = isa.wrapping_add(self.moved_down, isa.pairs_down(entries));
    }

    /// Moving down put the next byte's low nibble on top of the second row's count, and `whole` has that nibble's sum.
    #[inline(always)]
    fn counts<L: Lookup<Vector = V>>(self, isa: L) -> [V; ROWS] {
        let second = isa.wrapping_sub(self.moved_down, isa.times_sixteen(isa.seconds(self.whole)));
        [isa.wrapping_sub(self.whole, isa.times_sixteen(second)), second]
    }
}

#[inline(always)]
fn count<L: Lookup>(isa: L, mut a: &[u8], mut b: &[u8], mut cells: Cells<'_, u16>) {
    // Whole turns have lengths that the compiler knows.
    let (of_a, of_b) = (STEPS_PER_BYTE * ROWS, STEPS_PER_BYTE * VECTORS * L::WIDTH);
    while let Some((a, b)) = a.split_off(..of_a).zip(b.split_off(..of_b)) {
        turn(isa, a, b, &mut cells);
    }
    if !a.is_empty() {
        turn(isa, a, b, &mut cells);
    }
}

/// Takes no more steps than a byte can count.
#[inline(always)]
fn turn<L: Lookup>(isa: L, a: &[u8], b: &[u8], cells: &mut Cells<'_, u16>) {
    let mut sums = [Sums { whole: L::Vector::zeroed(), moved_down: L::Vector::zeroed() }; VECTORS];
    let (a, b) = advance::<L, STEPS_PER_NIBBLE>(isa, &mut sums, a, b);
    advance::<L, 1>(isa, &mut sums, a, b);
    let mut rows = [[L::Vector::zeroed(); VECTORS]; ROWS];
    for (vector, sums) in sums.into_iter().enumerate() {
        [rows[0][vector], rows[1][vector]] = sums.counts(isa);
    }
    // Through memory, since widening a load costs less than taking a register apart.
    for (row, counts) in std::hint::black_box(&rows).iter().enumerate() {
        let counts: &[u8] = bytemuck::must_cast_slice(counts);
        for (cell, &count) in cells.values[row * cells.stride..][..counts.len()].iter_mut().zip(counts) {
            *cell += u16::from(count);
        }
    }
}

/// Goes through two panels `STEPS` steps at a time, and returns what is left of them.
#[inline(always)]
fn advance<'p, L: Lookup, const STEPS: usize>(
    isa: L,
    sums: &mut [Sums<L::Vector>; VECTORS],
    a: &'p [u8],
    b: &'p [u8],
) -> (&'p [u8], &'p [u8]) {
    let (a, b) = (a.chunks_exact(STEPS * ROWS), b.chunks_exact(STEPS * VECTORS * L::WIDTH));
    let rest = (a.remainder(), b.remainder());
    for (a, b) in a.zip(b) {
        for (vector, sums) in sums.iter_mut().enumerate() {
            sums.add::<L, STEPS>(
                isa,
                #[inline(always)]
                |step| {
                    let offset = usize::from(u16::from_le_bytes([a[ROWS * step], a[ROWS * step + 1]]));
                    isa.look_up(&SHARED_BITS.0[offset / 16 % 256], isa.load(&b[(step * VECTORS + vector) * L::WIDTH..]))
                },
            );
        }
    }
    rest
}
