//! The max-min and min-max products of one slab of each operand. They only compare, so nothing is rounded or widened.

use ndarray::{ArrayView2, ArrayViewMut2};
use trigon_kernels::{Product, bottleneck};

use super::Semiring;
use crate::data::Resources;
use crate::data::matrix::Number;

/// Two operands, packed.
pub(crate) struct BottleneckProduct<S: Number> {
    keys: Product<S::Key, S::Key>,
    semiring: Semiring,
}

impl<S: Number> BottleneckProduct<S> {
    pub fn new(resources: &Resources, semiring: Semiring, a: ArrayView2<'_, S>, b: ArrayView2<'_, S>) -> Self {
        let keys = bottleneck::max_min(resources.isa(), a, b, move |value: S| oriented(semiring, value.key()));
        Self { keys: keys.until(resources.cancellation()), semiring }
    }

    /// Replaces each entry of `best` by the product's, where that is better.
    pub fn improve(self, best: ArrayViewMut2<'_, S>) {
        let semiring = self.semiring;
        self.keys.update(best, move |entry, key| {
            *entry = S::from_key(oriented(semiring, key.max(oriented(semiring, entry.key()))));
        });
    }
}

/// The kernel knows only max-min. Complementing the keys turns their order round, and undoes itself.
#[inline(always)]
fn oriented<K: bottleneck::Key>(semiring: Semiring, key: K) -> K {
    if semiring == Semiring::MinMax { !key } else { key }
}
