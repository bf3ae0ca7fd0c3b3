//! Every product, type, method and kernel set, on awkward shapes.

use rand::Rng;
use trigon::ProductKind::{Boolean, Count, Dominance, MaxPlus, MaxWitness, MinPlus, MinWitness};
use trigon::ndarray::{Array2, ShapeBuilder, array};
use trigon::problem::Product;
use trigon::{Element, Input, Job, Matrix, Method, Output, ProductKind};

use crate::support::{ENGINES, array, chunked, refusal, rng, run, run_every_way};

/// Sides on both sides of a vector, a tile, a region and a stretch of k.
const SHAPES: [(usize, usize, usize); 6] =
    [(1, 1, 1), (3, 300, 2), (7, 0, 5), (65, 17, 129), (13, 530, 67), (200, 20, 530)];

fn job(product: Product, a: impl Into<Matrix>, b: impl Into<Matrix>) -> Job {
    Job::new(product, [Input::array(a).named("A"), Input::array(b).named("B")]).output(Output::Memory)
}

fn of(kind: ProductKind) -> Product {
    Product::default().kind(kind)
}

/// Half of them in Fortran order.
fn random<T, R: Rng>(rng: &mut R, shape: (usize, usize), mut entry: impl FnMut(&mut R) -> T) -> Array2<T> {
    Array2::from_shape_simple_fn(shape.set_f(rng.random()), || entry(rng))
}

fn by_definition<S: Copy, T>(a: &Array2<S>, b: &Array2<S>, entry: impl Fn(Vec<(S, S)>) -> T) -> Array2<T> {
    Array2::from_shape_fn((a.nrows(), b.ncols()), |(i, j)| {
        entry(a.row(i).iter().copied().zip(b.column(j).iter().copied()).collect())
    })
}

/// `infinities` are the type's lower and upper, and `value` makes an entry of a number from −1000 to 1000.
fn check_tropical<T: Element + std::ops::Add<Output = T> + std::fmt::Debug>(infinities: [T; 2], value: fn(i64) -> T) {
    let rng = &mut rng(1);
    for ((m, k, n), kind) in SHAPES.into_iter().flat_map(|shape| [(shape, MinPlus), (shape, MaxPlus)]) {
        let absent = infinities[usize::from(kind == MinPlus)];
        let entry = |rng: &mut rand_chacha::ChaCha8Rng| {
            if rng.random_bool(0.7) { absent } else { value(rng.random_range(-1000..=1000)) }
        };
        let (a, b) = (random(rng, (m, k), entry), random(rng, (k, n), entry));
        let expected = by_definition(&a, &b, |pairs| {
            let sums = pairs
                .into_iter()
                .zip(0..)
                .filter(|((a, b), _)| *a != absent && *b != absent)
                .map(|((a, b), k)| (a + b, k));
            sums.fold((absent, -1), |best, next| {
                if if kind == MinPlus { next.0 < best.0 } else { next.0 > best.0 } { next } else { best }
            })
        });
        for engine in ENGINES.iter() {
            let plain = job(of(kind), a.clone(), b.clone()).run(engine).unwrap();
            let witnessed =
                chunked(&job(of(kind).witnesses(Output::Memory), a.clone(), b.clone()), 150).run(engine).unwrap();
            assert_eq!(
                array::<T>(&plain.output),
                expected.mapv(|best| best.0),
                "{kind} {m}×{k}×{n} on {}",
                engine.isa()
            );
            assert_eq!(array::<T>(&witnessed.output), expected.mapv(|best| best.0));
            assert_eq!(array::<i32>(&witnessed.second_output), expected.mapv(|best| best.1));
        }
    }
}

#[test]
fn float_products_match_the_definition() {
    check_tropical([f32::NEG_INFINITY, f32::INFINITY], |number| number as f32 / 7.0);
    check_tropical([f32::NEG_INFINITY, f32::INFINITY], |number| number as f32);
    check_tropical([f64::NEG_INFINITY, f64::INFINITY], |number| number as f64 / 7.0);
    check_tropical([f64::NEG_INFINITY, f64::INFINITY], |number| number as f64 * 1e4 + 1e12);
}

#[test]
fn integer_products_match_the_definition_in_every_width_of_lane() {
    check_tropical([i16::MIN, i16::MAX], |number| number as i16 * 16);
    check_tropical([i32::MIN, i32::MAX], |number| number as i32 * 1000);
    check_tropical([i32::MIN, i32::MAX], |number| number as i32 * 1_000_000);
    check_tropical([i64::MIN, i64::MAX], |number| (1 << 60) + number % 3);
    check_tropical([i64::MIN, i64::MAX], |number| number << 40);
    check_tropical([i64::MIN, i64::MAX], |number| number << 52);
}

#[test]
fn a_product_that_skips_steps_matches_the_definition() {
    // A is spread far wider than B, so its best few entries settle a row.
    let rng = &mut rng(3);
    let a = random(rng, (256, 256), |rng| rng.random_range(-100_000..100_000));
    let b = random(rng, (256, 520), |rng| rng.random_range(0..1000));
    let expected =
        by_definition(&a, &b, |pairs| pairs.into_iter().zip(0..).map(|((a, b), k)| (-a - b, k)).min().unwrap());
    let report = run_every_way(&job(of(MaxPlus).witnesses(Output::Memory), a, b), 100);
    assert_eq!(array::<i32>(&report.output), expected.mapv(|best| -best.0));
    assert_eq!(array::<i32>(&report.second_output), expected.mapv(|best| best.1));
}

#[test]
fn witnesses_carry_over_from_slab_to_slab() {
    let a = Array2::from_shape_fn((2, 9000), |(row, k)| if k == 8000 * row || k == 8999 { 0 } else { 1 });
    let report = run(&job(of(MinPlus).witnesses(Output::Memory), a, Array2::<i32>::zeros((9000, 1))));
    assert_eq!(array::<i32>(&report.second_output), array![[0], [8000]]);
}

#[test]
fn the_absorbing_infinity_absorbs_the_other_and_zero_has_no_sign() {
    let (a, b) = (array![[f64::INFINITY], [-0.0], [1.5]], array![[f64::NEG_INFINITY, -0.0]]);
    for engine in ENGINES.iter() {
        let product = array::<f64>(&job(of(MinPlus), a.clone(), b.clone()).run(engine).unwrap().output);
        assert_eq!(product, array![[f64::INFINITY, f64::INFINITY], [f64::NEG_INFINITY, 0.0], [f64::NEG_INFINITY, 1.5]]);
        assert!(product[(1, 1)].is_sign_positive());
    }
}

#[test]
fn sums_widen_and_never_wrap() {
    let widened = run(&job(of(MinPlus), array![[30_000i16, i16::MAX]], array![[30_000i16, i16::MAX], [-5, 1]]));
    assert_eq!(array::<i32>(&widened.output), array![[60_000, i32::MAX]]);
    assert_eq!(
        array::<f64>(&run(&job(of(MaxPlus), array![[f32::MAX]], array![[f32::MAX]])).output),
        array![[2.0 * f64::from(f32::MAX)]]
    );
    assert!(refusal(&job(of(MinPlus), array![[3i64 << 61]], array![[3i64 << 61]])).contains("scale them down"));
    assert!(refusal(&job(of(MinPlus), array![[(1i64 << 53) + 1]], array![[0.5]])).contains("no exact value"));
}

#[test]
fn decimals_in_text_are_added_exactly() {
    let operands = [Input::bytes("a.csv", "inf,0.1\n"), Input::bytes("b.csv", "7,8\n0.2,\n")];
    assert_eq!(
        array::<f64>(&run(&Job::new(of(MinPlus), operands).output(Output::Memory)).output),
        array![[0.3, f64::INFINITY]]
    );
}

#[test]
fn negative_triangles_give_the_product_in_one_round_for_each_bit() {
    let rng = &mut rng(2);
    for (kind, absent) in [(MinPlus, i32::MAX), (MaxPlus, i32::MIN)] {
        let entry =
            |rng: &mut rand_chacha::ChaCha8Rng| if rng.random_bool(0.8) { absent } else { rng.random_range(-100..100) };
        let direct = job(of(kind), random(rng, (70, 66), entry), random(rng, (66, 9), entry));
        let reduced = run(&chunked(&direct, 40).method(Method::NegativeTriangles));
        assert_eq!(array::<i32>(&reduced.output), array::<i32>(&run(&direct).output));
        assert_eq!(reduced.stats.counters["rounds"], 9);
    }
}

fn check_dominance<T: Element>(shapes: &[(usize, usize, usize)], value: fn(i64) -> T) {
    let rng = &mut rng(3);
    for (&(m, k, n), strict) in shapes.iter().zip([false, true].into_iter().cycle()) {
        let entry = |rng: &mut rand_chacha::ChaCha8Rng| value(rng.random_range(-40..=40));
        let (a, b) = (random(rng, (m, k), entry), random(rng, (k, n), entry));
        let expected = by_definition(&a, &b, |pairs| {
            pairs.iter().filter(|(a, b)| if strict { a < b } else { a <= b }).count() as i32
        });
        for (engine, method) in ENGINES
            .iter()
            .flat_map(|engine| [Method::Direct, Method::Matousek, Method::PrefixMasks].map(|method| (engine, method)))
        {
            let report = job(of(Dominance).strict(strict), a.clone(), b.clone()).method(method).run(engine).unwrap();
            assert_eq!(array::<i32>(&report.output), expected, "{method} {m}×{k}×{n} on {}", engine.isa());
        }
    }
}

#[test]
fn dominance_is_right_with_ties_zeros_and_infinities() {
    check_dominance(&SHAPES, |number| {
        [0.0, -0.0, f32::INFINITY, f32::NEG_INFINITY].get(number as usize).copied().unwrap_or(number as f32 / 3.0)
    });
    check_dominance(&SHAPES[1..], |number| number as i16);
    // Keys that differ only in bits that the radix sort leaves to its second step.
    check_dominance(&SHAPES[3..], |number| ((number % 3) << 61) + number);
}

#[test]
fn dominance_is_right_past_sixteen_bits_and_where_ranks_pay() {
    check_dominance(&[(2, 70_000, 2), (70_000, 1, 3), (1000, 3, 1000)], |number| number as f64);
}

#[test]
fn products_of_bits_match_the_definition() {
    let rng = &mut rng(4);
    for ((m, k, n), density) in SHAPES.into_iter().chain([(9, 140, 2200)]).zip([0.9, 0.05, 0.5, 0.2, 0.04, 0.7, 0.1]) {
        let (a, b) =
            (random(rng, (m, k), |rng| rng.random_bool(density)), random(rng, (k, n), |rng| rng.random_bool(density)));
        let witnesses = by_definition(&a, &b, |pairs| {
            (0..).zip(pairs).filter(|(_, (a, b))| *a && *b).map(|(k, _)| k).collect::<Vec<i32>>()
        });
        for (engine, chunk) in ENGINES.iter().flat_map(|engine| [(engine, 100), (engine, 4096)]) {
            let output = |kind, method| {
                chunked(&job(of(kind), a.clone(), b.clone()), chunk).method(method).run(engine).unwrap().output
            };
            for method in [Method::Auto, Method::Direct, Method::FourRussians, Method::Strassen, Method::Triangles] {
                assert_eq!(
                    array::<u8>(&output(Boolean, method)),
                    witnesses.map(|all| u8::from(!all.is_empty())),
                    "{method} {m}×{k}×{n}"
                );
            }
            for method in [Method::Direct, Method::Strassen] {
                assert_eq!(
                    array::<i32>(&output(Count, method)),
                    witnesses.map(|all| all.len() as i32),
                    "{method} {m}×{k}×{n}"
                );
            }
            for method in [Method::Direct, Method::Buckets] {
                assert_eq!(array::<i32>(&output(MinWitness, method)), witnesses.map(|all| *all.first().unwrap_or(&-1)));
                assert_eq!(array::<i32>(&output(MaxWitness, method)), witnesses.map(|all| *all.last().unwrap_or(&-1)));
            }
        }
    }
}

#[test]
fn witness_counts_pass_sixteen_bits() {
    for (engine, method) in ENGINES.iter().flat_map(|engine| [(engine, Method::Direct), (engine, Method::Strassen)]) {
        let ones = job(of(Count), Array2::from_elem((2, 70_000), true), Array2::from_elem((70_000, 1), true));
        assert_eq!(array::<i32>(&ones.method(method).run(engine).unwrap().output), array![[70_000], [70_000]]);
    }
}

#[test]
fn top_bits_are_the_leading_bits_of_the_product() {
    let rng = &mut rng(5);
    for (bits, most) in [(1, 500), (3, 500), (4, 2)] {
        let entry = |rng: &mut rand_chacha::ChaCha8Rng| {
            if rng.random_bool(0.4) { i64::MAX } else { rng.random_range(0..=most) }
        };
        let (a, b) = (random(rng, (30, 3), entry), random(rng, (3, 40), entry));
        let largest = |matrix: &Array2<i64>| matrix.iter().copied().filter(|&entry| entry < i64::MAX).max().unwrap();
        let whole = ((largest(&a) + largest(&b) + 1) as u64).next_power_of_two() as i64;
        let expected = by_definition(&a, &b, |pairs| {
            pairs
                .iter()
                .filter(|(a, b)| *a.max(b) < i64::MAX)
                .map(|(a, b)| ((a + b) << bits) / whole)
                .min()
                .unwrap_or(-1)
        });
        let job = job(of(MinPlus).top_bits(bits), a, b);
        let by_dominance = run(&job.clone().method(Method::Dominance));
        assert_eq!((array::<i64>(&run(&job).output), array::<i64>(&by_dominance.output)), (expected.clone(), expected));
        assert_eq!(by_dominance.stats.counters["dominance_products"], 1 << bits);
    }
}

#[test]
fn bad_operands_are_refused_with_their_place() {
    assert!(
        refusal(&job(of(MinPlus), Array2::<f32>::ones((3, 41)), Array2::<f32>::ones((57, 2))))
            .contains("A is 3×41 and B is 57×2")
    );
    assert!(
        refusal(&job(of(Dominance), array![[1.0]], array![[2.0, f64::NAN]]))
            .contains("B: the entry in row 0, column 1")
    );
    assert!(
        refusal(&job(of(Count), array![[1]], array![[1]]).method(Method::Yu)).contains("use auto, direct or strassen")
    );
}

fn check_bottlenecks<T: Element + std::fmt::Debug>([bottom, top]: [T; 2], value: fn(i64) -> T) {
    let rng = &mut rng(9);
    let lesser = |a: T, b: T| if a < b { a } else { b };
    let greater = |a: T, b: T| if a < b { b } else { a };
    for (m, k, n) in SHAPES {
        let entry = |rng: &mut rand_chacha::ChaCha8Rng| match rng.random_range(0..20) {
            0 => bottom,
            1 => top,
            _ => value(rng.random_range(-1000..=1000)),
        };
        let (a, b) = (random(rng, (m, k), entry), random(rng, (k, n), entry));
        let max_min = by_definition(&a, &b, |pairs| pairs.into_iter().map(|(a, b)| lesser(a, b)).fold(bottom, greater));
        let min_max = by_definition(&a, &b, |pairs| pairs.into_iter().map(|(a, b)| greater(a, b)).fold(top, lesser));
        for (kind, expected) in [(ProductKind::MaxMin, max_min), (ProductKind::MinMax, min_max)] {
            let report = run_every_way(&job(of(kind), a.clone(), b.clone()), 150);
            assert_eq!(array::<T>(&report.output), expected, "{kind} {m}×{k}×{n}");
        }
    }
}

#[test]
fn bottleneck_products_keep_their_type_and_its_infinities() {
    check_bottlenecks([i16::MIN, i16::MAX], |value| value as i16);
    check_bottlenecks([i64::MIN, i64::MAX], |value| value << 52);
    check_bottlenecks([f32::NEG_INFINITY, f32::INFINITY], |value| value as f32 / 7.0);
}
