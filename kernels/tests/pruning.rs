//! Skipping steps changes no entry and no witness, in any type or instruction set.

use std::convert::identity;
use std::fmt::Debug;

use ndarray::{Array2, ShapeBuilder};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use trigon_kernels::Cancellation;
use trigon_kernels::Isa;
use trigon_kernels::tropical::{Tropical, offer};

/// Just enough rows and steps for pruning to be tried.
const ROWS: usize = 261;
const DEPTH: usize = 299;
/// Enough bytes in a row of B for several panels in any instruction set.
const ROW_BYTES: usize = 2048;
const FIRST_K: usize = 1000;
const NO_WITNESS: i32 = -1;

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Values,
    ValuesAndWitnesses,
}

struct Outcome<T> {
    values: Array2<T>,
    witnesses: Array2<i32>,
    share_of_steps: f64,
}

fn multiply<T: Tropical>(isa: Isa, a: &Array2<T>, b: &Array2<T>, wanted: Wanted) -> Outcome<T> {
    let shape = (a.nrows(), b.ncols());
    let mut values = Array2::from_elem(shape, T::INFINITY);
    let mut witnesses = Array2::from_elem(shape, NO_WITNESS);
    let witness_output = match wanted {
        Wanted::Values => None,
        Wanted::ValuesAndWitnesses => Some((witnesses.view_mut(), FIRST_K)),
    };
    let improve = |cell: &mut T, sum: T| {
        let is_better = sum < *cell;
        if is_better {
            *cell = sum;
        }
        is_better
    };

    let steps = offer(
        isa,
        &Cancellation::never(),
        (a.view(), identity),
        (b.view(), identity),
        (values.view_mut(), improve),
        witness_output,
    );
    let all_steps = a.len() * b.ncols();
    Outcome { values, witnesses, share_of_steps: steps as f64 / all_steps as f64 }
}

fn by_definition<T: Tropical>(a: &Array2<T>, b: &Array2<T>) -> Outcome<T> {
    let shape = (a.nrows(), b.ncols());
    let mut values = Array2::from_elem(shape, T::INFINITY);
    let mut witnesses = Array2::from_elem(shape, NO_WITNESS);
    for ((i, j), best) in values.indexed_iter_mut() {
        for k in 0..a.ncols() {
            let sum = a[(i, k)].plus(b[(k, j)]);
            if sum < *best {
                *best = sum;
                witnesses[(i, j)] = (FIRST_K + k) as i32;
            }
        }
    }
    Outcome { values, witnesses, share_of_steps: 1.0 }
}

/// `value` makes an entry from a number below 1,000, and `lowest` is the least entry there is.
fn operands<T: Tropical>(value: fn(u16) -> T, lowest: T) -> (Array2<T>, Array2<T>) {
    let mut rng = ChaCha8Rng::seed_from_u64(size_of::<T>() as u64);
    let mut entry = |limit: u16| if rng.random_bool(0.1) { T::INFINITY } else { value(rng.random_range(0..limit)) };
    let columns = ROW_BYTES / size_of::<T>() + 3;

    // The layouts vary with the type, so that each is covered.
    let a_is_column_major = size_of::<T>() == 4;
    let b_is_column_major = size_of::<T>() == 8;

    // A is spread far wider than B, so most rows need few steps, and ties are common.
    let mut a = Array2::from_shape_simple_fn((ROWS, DEPTH).set_f(a_is_column_major), || entry(300));
    let mut b = Array2::from_shape_simple_fn((DEPTH, columns).set_f(b_is_column_major), || entry(5));

    // Rows and columns that need every step, or none, at places that the sample passes over.
    a.row_mut(1).fill(value(7));
    a.row_mut(2).fill(T::INFINITY);
    a[(3, 200)] = lowest;
    b.row_mut(9).fill(T::INFINITY);
    b.column_mut(0).fill(T::INFINITY);
    b.column_mut(columns - 1).fill(value(999));
    (a, b)
}

fn check<T: Tropical + Debug>(value: fn(u16) -> T, lowest: T) {
    let (a, b) = operands(value, lowest);
    let expected = by_definition(&a, &b);
    for isa in Isa::available() {
        println!("on {}", isa.name());
        for wanted in [Wanted::Values, Wanted::ValuesAndWitnesses] {
            let found = multiply(isa, &a, &b, wanted);
            assert!(found.share_of_steps < 0.5, "it took {} of the steps", found.share_of_steps);
            assert_eq!(found.values, expected.values);
            if wanted == Wanted::ValuesAndWitnesses {
                assert_eq!(found.witnesses, expected.witnesses);
            }
        }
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
    let a = Array2::<u32>::zeros((ROWS, DEPTH));
    let b = Array2::from_shape_fn((DEPTH, 600), |(_, j)| j as u32);
    let found = multiply(Isa::best(), &a, &b, Wanted::Values);
    assert_eq!(found.values.row(ROWS - 1), b.row(0));
    assert_eq!(found.share_of_steps, 1.0);
}
