//! Each kernel's rate beside its register-only ceiling, measured in the same run.
//!
//! `cargo bench -p trigon-kernels -- [WORD]` runs the rows whose name holds WORD. Rates are in 10⁹ (i, j, k) steps a
//! second, packing and ranking included.
//!
//! A shared machine's speed drifts from one second to the next. So a kernel and its ceiling run at the same time, on
//! one core, and each is timed by its own thread's clock. That needs Linux.

use std::time::{Duration, Instant};

use ndarray::{Array2, ArrayView2};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};
use rustix::time::{ClockId, clock_gettime};
use trigon_kernels::boolean::{self, Union};
use trigon_kernels::count::Counting;
use trigon_kernels::ranks::Ranks;
use trigon_kernels::tropical::{self, Tropical};
use trigon_kernels::{Grid, Isa, bits, ceiling, dominance, prefix_masks};

type Shape = (usize, usize, usize);

const CUBE: Shape = (4096, 4096, 4096);

/// A smaller product is run several times.
const LEAST_STEPS: usize = 1 << 35;

struct Bench {
    isa: Isa,
    word: String,
}

fn random<T>(rows: usize, columns: usize, convert: impl Fn(u16) -> T) -> Array2<T> {
    let mut rng = ChaCha8Rng::seed_from_u64(rows as u64);
    Array2::from_shape_simple_fn((rows, columns), || convert(rng.random_range(0..30_000)))
}

/// Keeps this thread to one core, and returns the seconds that it spends on `work`.
fn seconds_on(core: usize, work: impl FnOnce()) -> f64 {
    let now = || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).expect("a thread's time is not negative");
    let mut cores = CpuSet::new();
    cores.set(core);
    sched_setaffinity(None, &cores).expect("the core is ours");
    let start = now();
    work();
    (now() - start).as_secs_f64()
}

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start")
}

/// Makes the inputs of a min-plus product that takes every step, and returns the work.
fn min_plus<T: Tropical + From<u16>>(isa: Isa, (m, k, n): Shape) -> impl FnMut() + Send {
    let (a, b, mut c) = (random(m, k, T::from), random(k, n, T::from), Grid::<T>::zeroed(m, n));
    let same = |value: T| value;
    move || tropical::min_plus(isa, (a.view(), same), (b.view(), same)).write(c.view_mut(), same)
}

impl Bench {
    fn name(&self, kernel: &str, (m, k, n): Shape) -> Option<String> {
        Some(format!("{} {kernel} {m}x{k}x{n}", self.isa.name())).filter(|name| name.contains(&self.word))
    }

    /// Prints one row. `prepare` makes the inputs, and returns the work. The ceiling is the faster of its two forms.
    fn row<F: FnMut() + Send>(
        &self,
        kernel: &str,
        shape @ (m, k, n): Shape,
        ceiling: impl Fn(Isa, bool) -> f64 + Sync,
        prepare: impl FnOnce() -> F,
    ) {
        let Some(name) = self.name(kernel, shape) else { return };
        let (mut work, core, pool, runs) = (prepare(), sched_getcpu(), pool(1), (LEAST_STEPS / (m * k * n)).max(1));
        let (seconds, forms) = std::thread::scope(|scope| {
            let kernel = scope.spawn(|| pool.install(|| seconds_on(core, || (0..runs).for_each(|_| work()))));
            let beside = || {
                let mut forms = [(0.0, 0.0); 2];
                while !kernel.is_finished() {
                    for (fused, (steps, seconds)) in [false, true].into_iter().zip(&mut forms) {
                        *seconds += seconds_on(core, || *steps += ceiling(self.isa, fused));
                    }
                }
                forms
            };
            let forms = self::pool(1).install(beside);
            (kernel.join().expect("the kernel runs"), forms)
        });
        let rate = (runs * m * k * n) as f64 / seconds;
        let ceiling = forms.into_iter().map(|(steps, seconds)| steps / seconds).fold(0.0, f64::max);
        println!("{name:<50}{:8.1} of {:8.1} {:5.0}%", rate / 1e9, ceiling / 1e9, 100.0 * rate / ceiling);
    }

    fn min_plus<T: Tropical + From<u16>>(&self, name: &str, index: usize, shape: Shape) {
        self.row(&format!("min-plus {name}"), shape, ceiling::MIN_PLUS[index], || min_plus::<T>(self.isa, shape));
    }

    /// The median of five turns, each of one thread and then two.
    fn two_threads(&self, shape: Shape) {
        let Some(name) = self.name("two threads f32", shape) else { return };
        let (mut work, pools) = (min_plus::<f32>(self.isa, shape), [pool(1), pool(2)]);
        let mut time = |pool: &rayon::ThreadPool| {
            let start = Instant::now();
            pool.install(&mut work);
            start.elapsed().as_secs_f64()
        };
        let mut gains = [(); 5].map(|()| time(&pools[0]) / time(&pools[1]));
        gains.sort_by(f64::total_cmp);
        println!("{name:<50}{:8.2} times one thread", gains[2]);
    }

    /// The rate counts the steps that bounds skip. A toll on every other column leaves them none to skip.
    fn pruned(&self, shape @ (m, k, n): Shape) {
        let isa = self.isa;
        let rows = [("pruned", false, 0.0), ("argmin", true, 0.0), ("argmin with tolls", true, 1e5)];
        for (name, witnesses, toll) in rows {
            self.row(&format!("{name} f32"), shape, ceiling::MIN_PLUS[0], || {
                let (a, mut b) = (random(m, k, f32::from), random(k, n, f32::from));
                b.indexed_iter_mut().for_each(|((_, j), entry)| *entry += toll * (j % 2) as f32);
                let (mut c, mut w, same) = (Grid::zeroed(m, n), Grid::zeroed(m, n), |value: f32| value);
                move || {
                    let take = |cell: &mut f32, value| {
                        *cell = value;
                        true
                    };
                    let witnesses = witnesses.then(|| (w.view_mut(), 0));
                    tropical::offer(isa, (a.view(), same), (b.view(), same), (c.view_mut(), take), witnesses);
                }
            });
        }
    }

    fn dominance(&self, shape @ (m, k, n): Shape) {
        type Method = fn(Isa, ArrayView2<'_, i32>, ArrayView2<'_, i32>, &mut Grid<i32>);
        let methods: [(&str, Method); 4] = [
            ("ranking alone", |_, a, b, _| drop(Ranks::new(a, b, i64::from, false))),
            ("on values", |isa, a, b, c| dominance::compare(isa, a, b, |value| value, false, c.view_mut())),
            ("on ranks", |isa, a, b, c| {
                let Ranks { rows, columns } = Ranks::new(a, b, i64::from, false);
                dominance::compare(isa, rows.view().t(), columns.view(), |rank| rank as i16, false, c.view_mut());
            }),
            ("by masks", |isa, a, b, c| prefix_masks::product(isa, &Ranks::new(a, b, i64::from, false), c.view_mut())),
        ];
        for (name, method) in methods {
            self.row(
                &format!("dominance {name}"),
                shape,
                |isa, _| ceiling::compare(isa),
                || {
                    let spread = |value| i32::from(value) * 70_001;
                    let (a, b, mut c, isa) = (random(m, k, spread), random(k, n, spread), Grid::zeroed(m, n), self.isa);
                    move || method(isa, a.view(), b.view(), &mut c)
                },
            );
        }
    }

    fn bit_products(&self, shape @ (m, k, n): Shape) {
        let isa = self.isa;
        let half_ones =
            |rows, columns| bits::pack(isa, random(rows, columns, |value| value).view(), |value| value % 2 == 0);
        self.row(
            "count",
            shape,
            |isa, _| ceiling::count(isa),
            || {
                let (a, b, mut c) = (half_ones(m, k), half_ones(n, k), Grid::zeroed(m, n));
                move || Counting::new(isa, a.view(), b.view(), k).add_to(c.view_mut())
            },
        );
        for (name, union) in [("boolean", Union::RowByRow), ("boolean by tables", Union::ByTables)] {
            self.row(
                name,
                shape,
                |isa, _| ceiling::boolean(isa),
                || {
                    let (a, mut b) = (half_ones(m, k), half_ones(k, n));
                    b.iter_mut().for_each(|word| *word &= !1); // Empty columns, so that no row fills up and stops early.
                    move || drop(boolean::product(isa, a.view(), b.view(), n, union))
                },
            );
        }
    }
}

fn main() {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let vector_sets = Isa::available().into_iter().filter(|isa| isa.name() != "scalar" || word.contains("scalar"));
    for isa in vector_sets {
        let bench = Bench { isa, word: word.clone() };
        bench.min_plus::<f32>("f32", 0, CUBE);
        bench.min_plus::<f64>("f64", 1, CUBE);
        bench.min_plus::<u16>("i16", 2, CUBE);
        bench.min_plus::<u32>("i32", 3, CUBE);
        bench.min_plus::<u64>("i64", 4, CUBE);
        bench.two_threads(CUBE);
        for shape in [(4095, 4095, 4095), (4097, 4097, 4097), (4096, 64, 4096)] {
            bench.min_plus::<f32>("f32", 0, shape);
        }
        bench.pruned(CUBE);
        bench.dominance((8192, 2048, 8192));
        bench.bit_products(CUBE);
        bench.bit_products((8192, 8192, 8192));
    }
}
