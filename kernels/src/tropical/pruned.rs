//! A min-plus product in which each row follows its [`Itinerary`], and stops when no later step can matter.
//!
//! On independent random entries a row needs a few times √k steps. Where the entries hang together, as distances do, it
//! may need them all, and each costs several times what it does in a register tile. So a sample decides.

use ndarray::{ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use super::itinerary::Itinerary;
use super::walk::Walker;
use super::{Operand, Tropical, Witnesses, lesser};
use crate::Isa;
use crate::buffer::row_of;
use crate::panels::Panels;

/// The rows whose itineraries are held at a time. A panel of B stays in the cache while they pass over it.
const BAND: usize = 512;
/// With fewer rows or steps, the sample alone would cost too much.
const LEAST_SIDE: usize = 256;
/// The panels that are sampled, and the rows for each.
const SAMPLE: usize = 4;
/// What a step out of order costs, in steps of a register tile, and what planning costs, in panels of such steps.
const STEP_COST: f64 = 4.0;
const PLANNING_COST: f64 = 3.0;

pub struct Pruned<T> {
    walker: Box<dyn Walker<T>>,
    right: Panels<T>,
    least_of_b: Vec<T>,
}

impl<T: Tropical> Pruned<T> {
    /// Packs B, if a sample of the product needs few enough of its steps.
    pub fn if_it_pays<S: Copy + Sync>(
        isa: Isa,
        (a, encode_a): Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
        (b, encode_b): Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
        ties: bool,
    ) -> Option<Self> {
        let (walker, (rows, depth)) = (T::kernels(isa).walker, a.dim());
        let (width, panels) = (walker.width(), b.ncols() / walker.width());
        let largest_share = (1.0 - PLANNING_COST / panels as f64) / STEP_COST;
        if rows.min(depth) < LEAST_SIDE || largest_share <= 0.0 {
            return None;
        }
        let least_of_b = least_in_rows(isa, (b, encode_b));
        let steps_in = |sample: usize| {
            let first = (2 * sample + 1) * panels / (2 * SAMPLE) * width;
            let panel = Panels::pack(isa, b.slice(s![.., first..first + width]).t(), width, encode_b);
            let (mut itinerary, mut best) = (Itinerary::new(), vec![T::INFINITY; width]);
            let steps_of = |turn: usize| {
                itinerary.plan(a.row((turn * SAMPLE + sample) * rows / SAMPLE.pow(2)), encode_a, &least_of_b);
                walker.minimize(&itinerary, panel.holding(0), ties, &mut best)
            };
            (0..SAMPLE).map(steps_of).sum::<usize>()
        };
        let steps: usize = (0..SAMPLE).into_par_iter().map(steps_in).sum();
        let pays = (steps as f64) < largest_share * (SAMPLE.pow(2) * depth) as f64;
        pays.then(|| Self { right: Panels::pack(isa, b.t(), width, encode_b), walker, least_of_b })
    }

    /// Returns the number of steps that it took.
    pub fn offer<S: Copy + Sync, O: Send>(
        &self,
        (a, encode): Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
        (mut out, improve): (ArrayViewMut2<'_, O>, impl Fn(&mut O, T) -> bool + Sync),
        mut witnesses: Option<Witnesses<'_>>,
    ) -> usize {
        // A step takes twice the room of an entry, so half of the rows take no more than A would when packed.
        let band = BAND.min(a.nrows().div_ceil(2));
        let mut itineraries: Vec<_> = std::iter::repeat_with(Itinerary::new).take(band).collect();
        let offer_band = |first: usize| {
            let (rows, width) = (first..a.nrows().min(first + band), self.right.width);
            let plans = itineraries.par_iter_mut().zip(rows.clone());
            plans.for_each(|(itinerary, row)| itinerary.plan(a.row(row), encode, &self.least_of_b));
            let strips = out.slice_mut(s![rows.clone(), ..]).into_axis_chunks_iter_mut(Axis(1), width);
            let mut witnesses = witnesses.as_mut().map(|(witnesses, first_k)| {
                let strips = witnesses.slice_mut(s![rows, ..]).into_axis_chunks_iter_mut(Axis(1), width);
                strips.zip(std::iter::repeat(*first_k))
            });
            let strips: Vec<_> = strips.map(|strip| (strip, witnesses.as_mut().and_then(Iterator::next))).collect();
            strips
                .into_par_iter()
                .enumerate()
                .with_max_len(1)
                .map(|(index, (strip, witnesses))| {
                    self.offer_strip(&itineraries, self.right.holding(index * width), (strip, &improve), witnesses)
                })
                .sum::<usize>()
        };
        (0..a.nrows()).step_by(band).map(offer_band).sum()
    }

    fn offer_strip<O>(
        &self,
        itineraries: &[Itinerary<T>],
        panel: &[T],
        (mut out, improve): (ArrayViewMut2<'_, O>, impl Fn(&mut O, T) -> bool),
        mut witnesses: Option<Witnesses<'_>>,
    ) -> usize {
        let mut steps = 0;
        let [mut best, mut marks] = [(); 2].map(|()| vec![T::INFINITY; self.right.width]);
        for (row, (mut cells, itinerary)) in out.outer_iter_mut().zip(itineraries).enumerate() {
            let taken = self.walker.minimize(itinerary, panel, witnesses.is_some(), &mut best);
            steps += taken * cells.len();
            let cells = cells.as_slice_mut().expect("rows are contiguous").iter_mut().zip(&best);
            let Some((witnesses, first_k)) = &mut witnesses else {
                cells.for_each(|(cell, &best)| _ = improve(cell, best));
                continue;
            };
            self.walker.mark(&itinerary.steps[..taken], panel, &best, &mut marks);
            for (((cell, &best), mark), witness) in cells.zip(&marks).zip(witnesses.row_mut(row)) {
                if improve(cell, best) {
                    *witness = (*first_k + T::MOST_STEPS - mark.into_count()) as i32;
                }
            }
        }
        steps
    }
}

/// For a matrix whose rows or columns are contiguous.
fn least_in_rows<S: Copy + Sync, T: Tropical>(
    isa: Isa,
    (matrix, encode): Operand<'_, S, impl Fn(S) -> T + Send + Sync + Copy>,
) -> Vec<T> {
    const LANES: usize = 64;
    let lower = |lanes: &mut [T], entries: &[S]| {
        isa.vectorize(
            #[inline(always)]
            || {
                for entries in entries.chunks(lanes.len()) {
                    lanes.iter_mut().zip(entries).for_each(|(lane, &entry)| *lane = lesser(encode(entry), *lane));
                }
            },
        );
    };
    let (mut least, is_by_rows) = (vec![T::INFINITY; matrix.nrows()], matrix.stride_of(Axis(1)) == 1);
    least.par_chunks_mut(LANES).enumerate().for_each(|(index, least)| {
        let band = matrix.slice(s![index * LANES..index * LANES + least.len(), ..]);
        if !is_by_rows {
            return (0..band.ncols()).for_each(|column| lower(least, row_of(&band.t(), column)));
        }
        for (row, least) in least.iter_mut().enumerate() {
            // Side by side, since the compiler keeps a single running minimum of floats out of vectors.
            let mut lanes = [T::INFINITY; LANES];
            lower(&mut lanes, row_of(&band, row));
            *least = lanes.into_iter().fold(T::INFINITY, |least, lane| lesser(lane, least));
        }
    });
    least
}
