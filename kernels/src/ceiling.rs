//! A kernel's arithmetic with no memory in the way: the yardstick for benchmarks, and for choices that differ between
//! processors. Each public function works for a few milliseconds, and returns the (i, j, k) steps that this stands for.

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

/// Calls `step` on registers alone, and says how often. Results feed back as operands, so nothing can be hoisted.
#[inline(always)]
fn repeat<V: Pod, const CHAINS: usize>(step: impl Fn(V, V, V) -> V) -> f64 {
    const ROUNDS: usize = 1 << 20;
    let (mut results, operand): ([V; CHAINS], V) = black_box((Zeroable::zeroed(), V::zeroed()));
    for _ in 0..ROUNDS {
        for chain in 0..CHAINS {
            results[chain] = step(results[chain], results[(chain + 1) % CHAINS], operand);
        }
    }
    black_box(results);
    (CHAINS * ROUNDS) as f64
}

/// Repeats a step inside its instruction set.
macro_rules! repeat_in {
    ($machine:expr, $step:expr) => {
        $machine.enter(
            #[inline(always)]
            || repeat::<_, 12>($step),
        )
    };
}

fn min_plus_on<L: MinPlus<T>, T: Tropical>(isa: L, fused: bool) -> f64 {
    let calls = if fused {
        repeat_in!(isa, relaxation::<L, T, true>(isa))
    } else {
        repeat_in!(isa, relaxation::<L, T, false>(isa))
    };
    calls * L::WIDTH as f64
}

/// The ceilings of min-plus in f32, f64, and integers of 16, 32 and 64 bits, with plain or fused sums.
pub const MIN_PLUS: [fn(Isa, bool) -> f64; 5] = [
    |isa, fused| dispatch!(isa, machine => min_plus_on::<_, f32>(machine, fused)),
    |isa, fused| dispatch!(isa, machine => min_plus_on::<_, f64>(machine, fused)),
    |isa, fused| dispatch!(isa, machine => min_plus_on::<_, u16>(machine, fused)),
    |isa, fused| dispatch!(isa, machine => min_plus_on::<_, u32>(machine, fused)),
    |isa, fused| dispatch!(isa, machine => min_plus_on::<_, u64>(machine, fused)),
];

/// The ceiling of a dominance product that compares 32-bit values.
pub fn compare(isa: Isa) -> f64 {
    fn on<L: Compare<i32>>(isa: L) -> f64 {
        L::WIDTH as f64
            * repeat_in!(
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
            * repeat_in!(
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
            * repeat_in!(
                isa,
                #[inline(always)]
                |count, a, b| isa.count_common(count, a, b)
            )
    }
    match isa.0 {
        Set::Portable(machine) => on(machine),
        #[cfg(target_arch = "x86_64")]
        Set::Avx512(machine) => by_nibbles(machine),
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
                repeat::<[L::Vector; 2], 5>(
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
