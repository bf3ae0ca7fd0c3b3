//! The steps of k for one row of A, in the order in which they can matter.
//!
//! No sum through k in row i is below A[i,k] plus the least entry in B's row k. Rounding keeps that true, since it never
//! reverses an order. So results that are below the bounds of all the steps still to come are final.

use std::cmp::Ordering;

use ndarray::ArrayView1;

use super::Tropical;

/// One step in this many is sorted. A row that needs more would be better off with all its steps.
const SORTED_PART: usize = 8;

#[derive(Clone, Copy)]
pub struct Step<T> {
    /// A[i,k].
    pub value: T,
    pub k: u32,
}

pub struct Itinerary<T> {
    /// The steps whose bound is finite. No bound among the first is above a later one.
    pub steps: Vec<Step<T>>,
    /// The bounds of the first steps.
    bounds: Vec<T>,
}

impl<T: Tropical> Itinerary<T> {
    pub const fn new() -> Self {
        Self { steps: Vec::new(), bounds: Vec::new() }
    }

    pub fn plan<S: Copy>(&mut self, row: ArrayView1<'_, S>, encode: impl Fn(S) -> T, least_of_b: &[T]) {
        let row = row.as_standard_layout();
        let row = row.as_slice().expect("a standard layout is contiguous");
        // Until they are in order, the steps hold their bounds.
        let bound = |(k, (&entry, &least)): (usize, (&S, &T))| Step { value: encode(entry).plus(least), k: k as u32 };
        self.steps.clear();
        self.steps.extend(row.iter().zip(least_of_b).enumerate().map(bound));
        self.steps.retain(|step| step.value < T::INFINITY);
        let sorted = sort_first(&mut self.steps, row.len().div_ceil(SORTED_PART));
        self.bounds.clear();
        self.bounds.extend(self.steps[..sorted].iter().map(|step| step.value));
        self.steps.iter_mut().for_each(|step| step.value = encode(row[step.k as usize]));
    }

    /// The least that any step from this one on can give.
    #[inline(always)]
    pub fn floor_from(&self, step: usize) -> T {
        self.bounds[step.min(self.bounds.len() - 1)]
    }
}

/// Puts the least `count` steps first and in order, or all if there are fewer, and returns their number.
fn sort_first<T: Tropical>(steps: &mut [Step<T>], count: usize) -> usize {
    let order = |a: &Step<T>, b: &Step<T>| match a.value < b.value {
        true => Ordering::Less,
        false if a.value > b.value => Ordering::Greater,
        false => Ordering::Equal,
    };
    let count = count.min(steps.len());
    if count < steps.len() {
        steps.select_nth_unstable_by(count, order);
    }
    steps[..count].sort_unstable_by(order);
    count
}
