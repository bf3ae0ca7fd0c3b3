//! Skipping steps changes no entry and no witness, in any type or kernel set.

use std::fmt::Debug;

use ndarray::{Array2, ShapeBuilder};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use trigon_kernels::Isa;
use trigon_kernels::tropical::{Tropical, offer};

const ROWS: usize = 261;
const DEPTH: usize = 299;
const FIRST_K: usize = 1000;

/// The product, its witnesses if asked, and the share of the steps that was taken.
fn product<T: Tropical>(isa: Isa, a: &Array2<T>, b: &Array2<T>, witnessed: bool) -> (Array2<T>, Array2<i32>, f64) {
    let (shape, same) = ((a.nrows(), b.ncols()), |value: T| value);
    let (mut values, mut witnesses) = (Array2::from_elem(shape, T::INFINITY), Array2::from_elem(shape, -1));
    let improve = |cell: &mut T, sum: T| (sum < *cell).then(|| *cell = sum).is_some();
    let wanted = witnessed.then(|| (witnesses.view_mut(), FIRST_K));
    let steps = offer(isa, (a.view(), same), (b.view(), same), (values.view_mut(), improve), wanted);
    (values, witnesses, steps as f64 / (a.len() * b.ncols()) as f64)
}

fn by_definition<T: Tropical>(a: &Array2<T>, b: &Array2<T>) -> Array2<(T, i32)> {
    Array2::from_shape_fn((a.nrows(), b.ncols()), |(i, j)| {
        let sums = a.row(i).into_iter().zip(b.column(j)).map(|(&a, &b)| a.plus(b)).zip(FIRST_K as i32..);
        sums.fold((T::INFINITY, -1), |best, next| if next.0 < best.0 { next } else { best })
    })
}

/// `value` makes an entry of a number below 1,000, and `lowest` is the least entry there is.
fn check<T: Tropical + Debug>(value: fn(u16) -> T, lowest: T) {
    let (rng, columns) = (&mut ChaCha8Rng::seed_from_u64(size_of::<T>() as u64), 2048 / size_of::<T>() + 3);
    // A is spread far wider than B, so most rows need few steps, and ties are common.
    let mut entry = |limit: u16| if rng.random_bool(0.1) { T::INFINITY } else { value(rng.random_range(0..limit)) };
    let mut a = Array2::from_shape_simple_fn((ROWS, DEPTH).set_f(size_of::<T>() == 4), || entry(300));
    let mut b = Array2::from_shape_simple_fn((DEPTH, columns).set_f(size_of::<T>() == 8), || entry(5));
    // Rows and columns that need every step, or none, at places that the sample passes over.
    a.row_mut(1).fill(value(7));
    a.row_mut(2).fill(T::INFINITY);
    a[(3, 200)] = lowest;
    b.row_mut(9).fill(T::INFINITY);
    b.column_mut(0).fill(T::INFINITY);
    b.column_mut(columns - 1).fill(value(999));
    let expected = by_definition(&a, &b);
    for (isa, witnessed) in Isa::available().into_iter().flat_map(|isa| [(isa, false), (isa, true)]) {
        let (values, witnesses, share) = product(isa, &a, &b, witnessed);
        assert!(share < 0.5, "{} took {share} of the steps", isa.name());
        assert!(values == expected.mapv(|best| best.0), "the entries on {}", isa.name());
        assert!(!witnessed || witnesses == expected.mapv(|best| best.1), "the witnesses on {}", isa.name());
    }
}

#[test]
fn pruned_floats_match_the_definition() {
    check(|number| f32::from(number) / 7.0 - 20.0, f32::NEG_INFINITY);
    check(|number| f64::from(number) / 7.0 - 20.0, f64::NEG_INFINITY);
}

#[test]
fn pruned_integers_match_the_definition() {
    check(|number| 30 * number, 0);
    check(|number| u32::from(number) << 19, 0);
    check(|number| u64::from(number) << 50, 0);
    check(|number| u128::from(number) << 100, 0);
}

#[test]
fn a_product_that_bounds_do_not_help_takes_every_step() {
    let (a, b) = (Array2::<u32>::zeros((ROWS, DEPTH)), Array2::from_shape_fn((DEPTH, 600), |(_, j)| j as u32));
    let (values, _, share) = product(Isa::best(), &a, &b, false);
    assert_eq!((values.row(ROWS - 1), share), (b.row(0), 1.0));
}
