//! The inner loops of a pruned product: one row of A follows its [`Itinerary`] through a panel of B.

use super::Tropical;
use super::itinerary::{Itinerary, Step};
use crate::lanes::{MinPlus, prefetch};
use crate::tile::{load_row, store_row};

/// The steps between two looks at the bound.
const RUN: usize = 8;
/// Rows of B come in no order that the processor can guess, so they are asked for this many steps ahead.
const AHEAD: usize = 8;

pub trait Walker<T>: Send + Sync {
    /// The columns in a panel.
    fn width(&self) -> usize;

    /// Puts the minima in `best`, and returns how many steps that took. With `ties`, those are all that attain one.
    fn minimize(&self, itinerary: &Itinerary<T>, panel: &[T], ties: bool, best: &mut [T]) -> usize;

    /// Puts in `marks` how far below [`Tropical::MOST_STEPS`] the least k is that attains each of `best`.
    fn mark(&self, steps: &[Step<T>], panel: &[T], best: &[T], marks: &mut [T]);
}

pub fn walker<L: MinPlus<T>, T: Tropical>(isa: L) -> Box<dyn Walker<T>> {
    // The more columns, the more steps the last of them needs.
    if size_of::<L::Vector>() > 32 { Box::new(Walk::<L, 4>(isa)) } else { Box::new(Walk::<L, 8>(isa)) }
}

struct Walk<L, const VECTORS: usize>(L);

impl<L, const VECTORS: usize> Walk<L, VECTORS> {
    #[inline(always)]
    fn row<'p, T: Tropical>(panel: &'p [T], step: &Step<T>) -> &'p [T]
    where
        L: MinPlus<T>,
    {
        let (k, width) = (step.k as usize, VECTORS * L::WIDTH);
        &panel[k * width..(k + 1) * width]
    }

    #[inline(always)]
    fn ask_for<T: Tropical>(panel: &[T], step: &Step<T>)
    where
        L: MinPlus<T>,
    {
        Self::row(panel, step).chunks_exact(64 / size_of::<T>()).for_each(|line| prefetch(&line[0]));
    }
}

impl<L: MinPlus<T>, T: Tropical, const VECTORS: usize> Walker<T> for Walk<L, VECTORS> {
    fn width(&self) -> usize {
        VECTORS * L::WIDTH
    }

    fn minimize(&self, itinerary: &Itinerary<T>, panel: &[T], ties: bool, out: &mut [T]) -> usize {
        let (isa, steps) = (self.0, &itinerary.steps[..]);
        isa.enter(
            #[inline(always)]
            || {
                let (mut best, mut taken) = ([isa.splat(T::INFINITY); VECTORS], 0);
                steps.iter().take(AHEAD).for_each(|step| Self::ask_for(panel, step));
                for run in steps.chunks(RUN) {
                    for step in run {
                        steps.get(taken + AHEAD).into_iter().for_each(|later| Self::ask_for(panel, later));
                        let (a, b) = (isa.splat(step.value), load_row::<L, T, VECTORS>(isa, Self::row(panel, step)));
                        for (best, b) in best.iter_mut().zip(b) {
                            *best = isa.min(isa.plus(a, b), *best);
                        }
                        taken += 1;
                    }
                    let mut worst = [best[0]];
                    for &best in &best[1..] {
                        worst[0] = isa.max(worst[0], best);
                    }
                    let (worst, floor) = (bytemuck::must_cast_slice::<_, T>(&worst), itinerary.floor_from(taken));
                    if !worst.iter().fold(false, |any, &worst| any | (worst > floor) | (ties & (worst == floor))) {
                        break;
                    }
                }
                store_row(isa, out, best);
                taken
            },
        )
    }

    fn mark(&self, steps: &[Step<T>], panel: &[T], best: &[T], out: &mut [T]) {
        let isa = self.0;
        isa.enter(
            #[inline(always)]
            || {
                let (best, unmarked) = (load_row::<L, T, VECTORS>(isa, best), isa.splat(T::zeroed()));
                let mut marks = [unmarked; VECTORS];
                for step in steps {
                    let (a, b) = (isa.splat(step.value), load_row::<L, T, VECTORS>(isa, Self::row(panel, step)));
                    let mark = isa.splat(T::from_count(T::MOST_STEPS - step.k as usize));
                    for ((marks, b), best) in marks.iter_mut().zip(b).zip(best) {
                        *marks = isa.max(isa.where_equal(isa.plus(a, b), best, mark, unmarked), *marks);
                    }
                }
                store_row(isa, out, marks);
            },
        );
    }
}
