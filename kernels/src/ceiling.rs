//! How fast a kernel's arithmetic can go with no memory in the way: the yardstick for benchmarks, and for choices that
//! differ between processors. Rates are in (i, j, k) steps a second, on one thread.

use std::hint::black_box;
use std::time::Instant;

use bytemuck::{Pod, Zeroable};

use crate::isa::{Set, dispatch};
use crate::lanes::{Bitwise, Compare, Lanes, MinPlus, Popcount};
use crate::tile::{Cells, Tile};
use crate::tropical::{Tropical, relaxation};
use crate::{Buffer, Isa};

/// Whether `first` clearly beats `second` on panels in the nearest cache. It takes under a millisecond.
pub(crate) fn is_faster<T: Pod>(first: &Tile<T, T>, second: &Tile<T, T>) -> bool {
    const DEPTH: usize = 64;
    let rate = |tile: &Tile<T, T>| {
        let (a, b) = (Buffer::zeroed(DEPTH * tile.rows), Buffer::zeroed(DEPTH * tile.columns));
        let mut values = Buffer::zeroed(tile.rows * tile.columns);
        let start = Instant::now();
        for _ in 0..32 {
            (tile.update)(&a, &b, Cells { values: &mut values, marks: &mut [], stride: tile.columns, steps_done: 0 });
        }
        values.len() as f64 / start.elapsed().as_secs_f64()
    };
    // In turns, and the best of each, so that neither a cold start nor an interruption decides.
    let best = (0..16).fold((0.0, 0.0), |best: (f64, f64), _| (best.0.max(rate(first)), best.1.max(rate(second))));
    best.0 > 1.1 * best.1
}

/// Calls of `step` a second, on registers alone. Results feed back as operands, so nothing can be hoisted.
#[inline(always)]
fn steps_per_second<V: Pod, const CHAINS: usize>(step: impl Fn(V, V, V) -> V) -> f64 {
    // Long enough to meet the same disturbances on a shared machine as the kernel beside it does.
    const ROUNDS: usize = 1 << 25;
    let (mut results, operand): ([V; CHAINS], V) = black_box((Zeroable::zeroed(), V::zeroed()));
    let start = Instant::now();
    for _ in 0..ROUNDS {
        for chain in 0..CHAINS {
            results[chain] = step(results[chain], results[(chain + 1) % CHAINS], operand);
        }
    }
    black_box(results);
    (CHAINS * ROUNDS) as f64 / start.elapsed().as_secs_f64()
}

/// Measures a step inside its instruction set.
macro_rules! measure {
    ($machine:expr, $step:expr) => {
        $machine.enter(
            #[inline(always)]
            || steps_per_second::<_, 12>($step),
        )
    };
}

fn min_plus_on<L: MinPlus<T>, T: Tropical>(isa: L) -> f64 {
    let rate = measure!(isa, relaxation::<L, T, false>(isa)).max(measure!(isa, relaxation::<L, T, true>(isa)));
    rate * L::WIDTH as f64
}

/// The ceilings of min-plus in f32, f64, and integers of 16, 32 and 64 bits.
pub const MIN_PLUS: [fn(Isa) -> f64; 5] = [
    |isa| dispatch!(isa, machine => min_plus_on::<_, f32>(machine)),
    |isa| dispatch!(isa, machine => min_plus_on::<_, f64>(machine)),
    |isa| dispatch!(isa, machine => min_plus_on::<_, u16>(machine)),
    |isa| dispatch!(isa, machine => min_plus_on::<_, u32>(machine)),
    |isa| dispatch!(isa, machine => min_plus_on::<_, u64>(machine)),
];

/// The ceiling of a dominance product that compares 32-bit values.
pub fn compare(isa: Isa) -> f64 {
    fn on<L: Compare<i32>>(isa: L) -> f64 {
        L::WIDTH as f64
            * measure!(
                isa,
                #[inline(always)]
                |count, a, b| isa.count_greater(count, a, b)
            )
    }
    dispatch!(isa, machine => on(machine))
}

/// The ceiling of a Boolean product that does an `and` and an `or` for every step.
pub fn boolean(isa: Isa) -> f64 {
    fn on<L: Bitwise>(isa: L) -> f64 {
        // `xor` costs what `or` does, and unlike it can't be simplified away over many rounds.
        64.0 * <L as Lanes<u64>>::WIDTH as f64
            * measure!(
                isa,
                #[inline(always)]
                |any, a, b| isa.xor(any, isa.and(a, b))
            )
    }
    dispatch!(isa, machine => on(machine))
}

/// The ceiling of counting witnesses.
pub fn count(isa: Isa) -> f64 {
    fn on<L: Popcount>(isa: L) -> f64 {
        32.0 * L::WIDTH as f64
            * measure!(
                isa,
                #[inline(always)]
                |count, a, b| isa.count_common(count, a, b)
            )
    }
    match isa.0 {
        Set::Portable(machine) => on(machine),
        #[cfg(target_arch = "x86_64")]
        Set::Avx512(machine) => on(machine),
        #[cfg(target_arch = "x86_64")]
        Set::Avx2(machine) => by_nibbles(machine),
    }
}

#[cfg(target_arch = "x86_64")]
fn by_nibbles<L: crate::lanes::Lookup>(isa: L) -> f64 {
    use crate::nibbles::{STEPS_PER_NIBBLE, Sums};
    let tables = black_box([[0; 16]; STEPS_PER_NIBBLE]);
    // Two rows of four bits in each lane. Fewer chains, since each holds two registers.
    (2 * 4 * STEPS_PER_NIBBLE * L::WIDTH) as f64
        * isa.enter(
            #[inline(always)]
            || {
                steps_per_second::<[L::Vector; 2], 5>(
                    #[inline(always)]
                    |[whole, moved_down], [index, _], _| {
                        let mut sums = Sums { whole, moved_down };
                        sums.add::<L, STEPS_PER_NIBBLE>(
                            isa,
                            #[inline(always)]
                            |step| isa.look_up(&tables[step], index),
                        );
                        [sums.whole, sums.moved_down]
                    },
                )
            },
        )
}
