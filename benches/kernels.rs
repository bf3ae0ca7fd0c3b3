//! Each kernel's rate beside its register-only ceiling, measured in the same run.
//!
//! `cargo bench -p trigon-kernels -- [WORD]` runs the rows whose name holds WORD. Rates are in 10⁹ (i, j, k) steps a
//! second, packing and ranking included.
//!
//! A shared machine's speed drifts from one second to the next. So a kernel and its ceiling run at the same time, on
//! one core, and each is timed by its own thread's clock. That needs Linux.

use std::convert::identity;
use std::time::{Duration, Instant};

use ndarray::{Array2, ArrayView2};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::ThreadPool;
use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};
use rustix::time::{ClockId, clock_gettime};
use trigon_kernels::boolean::{self, Union};
use trigon_kernels::ceiling::{self, Addition};
use trigon_kernels::count::Counting;
use trigon_kernels::ranks::Ranks;
use trigon_kernels::tropical::{self, Tropical};
use trigon_kernels::{Cancellation, Grid, Isa, bits, dominance, prefix_masks};

/// A smaller product is repeated until it has taken about this many steps, so that it runs long enough to time.
const MIN_STEPS: usize = 1 << 35;
/// Random entries are below this, so that the sum of two fits 16 bits.
const ENTRY_LIMIT: u16 = 30_000;
/// Spreads entries over 31 bits, so that ranking them needs every digit of the radix sort.
const KEY_SPREAD: i32 = 70_001;
/// More than any sum of two entries. Added to every other column of B, it leaves the bounds no step to skip.
const COLUMN_OFFSET: f32 = 1e5;
/// The runs of which a speedup is the median.
const SPEEDUP_TRIALS: usize = 5;
/// The comparison that the dominance rows count is ≤.
const STRICT: bool = false;

/// The product of an m×k matrix and a k×n matrix.
#[derive(Clone, Copy)]
struct Shape {
    m: usize,
    k: usize,
    n: usize,
}

impl Shape {
    const fn cube(side: usize) -> Self {
        Self { m: side, k: side, n: side }
    }

    fn steps(self) -> usize {
        self.m * self.k * self.n
    }
}

/// Works for a few milliseconds, and returns the steps that the work stands for.
type Ceiling = fn(Isa, Addition) -> f64;

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    for isa in Isa::available() {
        // The scalar kernels are slow, so they run only when they are named.
        if isa.name() == "scalar" && !filter.contains("scalar") {
            continue;
        }
        Bench { isa, filter: &filter }.run_all();
    }
}

/// The rows for one instruction set.
struct Bench<'a> {
    isa: Isa,
    filter: &'a str,
}

impl Bench<'_> {
    fn run_all(&self) {
        let cube = Shape::cube(4096);
        self.min_plus::<f32>("f32", cube, ceiling::min_plus_f32);
        self.min_plus::<f64>("f64", cube, ceiling::min_plus_f64);
        self.min_plus::<u16>("i16", cube, ceiling::min_plus_u16);
        self.min_plus::<u32>("i32", cube, ceiling::min_plus_u32);
        self.min_plus::<u64>("i64", cube, ceiling::min_plus_u64);
        self.two_threads(cube);
        for shape in [Shape::cube(4095), Shape::cube(4097), Shape { k: 64, ..cube }] {
            self.min_plus::<f32>("f32", shape, ceiling::min_plus_f32);
        }

        self.pruned(cube);
        self.dominance(Shape { m: 8192, k: 2048, n: 8192 });
        self.bit_products(cube);
        self.bit_products(Shape::cube(8192));
    }

    fn min_plus<T: Tropical + From<u16>>(&self, type_name: &str, shape: Shape, ceiling: Ceiling) {
        self.row(&format!("min-plus {type_name}"), shape, ceiling, || min_plus_work::<T>(self.isa, shape));
    }

    /// Prints how much faster two threads are than one.
    fn two_threads(&self, shape: Shape) {
        let Some(name) = self.selected_name("two threads f32", shape) else { return };
        let mut work = min_plus_work::<f32>(self.isa, shape);
        let one_thread = thread_pool(1);
        let two_threads = thread_pool(2);
        let mut seconds_in = |pool: &ThreadPool| {
            let start = Instant::now();
            pool.install(&mut work);
            start.elapsed().as_secs_f64()
        };

        let mut speedups = [0.0; SPEEDUP_TRIALS];
        speedups.fill_with(|| seconds_in(&one_thread) / seconds_in(&two_threads));
        speedups.sort_by(f64::total_cmp);
        println!("{name:<50}{:8.2} times one thread", speedups[SPEEDUP_TRIALS / 2]);
    }

    /// The rates count the steps that bounds skip too.
    fn pruned(&self, shape: Shape) {
        let cases = [
            PruningCase { name: "pruned f32", finds_witnesses: false, column_offset: 0.0 },
            PruningCase { name: "argmin f32", finds_witnesses: true, column_offset: 0.0 },
            PruningCase { name: "argmin unpruned f32", finds_witnesses: true, column_offset: COLUMN_OFFSET },
        ];
        for case in cases {
            self.row(case.name, shape, ceiling::min_plus_f32, || pruning_work(self.isa, shape, case));
        }
    }

    fn dominance(&self, shape: Shape) {
        let methods: [(&str, DominanceMethod); 4] = [
            ("dominance ranking alone", rank_only),
            ("dominance on values", compare_values),
            ("dominance on ranks", compare_ranks),
            ("dominance by masks", sum_prefix_masks),
        ];
        for (name, method) in methods {
            self.row(name, shape, |isa, _| ceiling::compare(isa), || dominance_work(self.isa, shape, method));
        }
    }

    fn bit_products(&self, shape: Shape) {
        self.row("count", shape, |isa, _| ceiling::count(isa), || count_work(self.isa, shape));
        for (name, union) in [("boolean", Union::RowByRow), ("boolean by tables", Union::ByTables)] {
            self.row(name, shape, |isa, _| ceiling::boolean(isa), || boolean_work(self.isa, shape, union));
        }
    }

    /// A row's full name, if the filter selects it.
    fn selected_name(&self, kernel: &str, Shape { m, k, n }: Shape) -> Option<String> {
        let name = format!("{} {kernel} {m}x{k}x{n}", self.isa.name());
        if name.contains(self.filter) { Some(name) } else { None }
    }

    /// Prints one row. `prepare` makes the inputs, and returns the work to time.
    fn row<W: FnMut() + Send>(&self, kernel: &str, shape: Shape, ceiling: Ceiling, prepare: impl FnOnce() -> W) {
        let Some(name) = self.selected_name(kernel, shape) else { return };
        let mut work = prepare();
        let runs = (MIN_STEPS / shape.steps()).max(1);
        let core = sched_getcpu();

        // Each side gets a pool of its own, so that the main thread is never pinned to a core.
        let kernel_pool = thread_pool(1);
        let ceiling_pool = thread_pool(1);
        let all_runs = || (0..runs).for_each(|_| work());
        let (seconds, ceiling_rate) = std::thread::scope(|scope| {
            let kernel = scope.spawn(|| kernel_pool.install(|| seconds_on(core, all_runs)));
            let ceiling_rate = ceiling_pool.install(|| self.ceiling_rate(core, ceiling, || kernel.is_finished()));
            (kernel.join().expect("the kernel runs"), ceiling_rate)
        });

        let rate = (runs * shape.steps()) as f64 / seconds;
        let percent = 100.0 * rate / ceiling_rate;
        println!("{name:<50}{:8.1} of {:8.1} {percent:5.0}%", rate / 1e9, ceiling_rate / 1e9);
    }

    /// Runs a ceiling with each kind of addition in turn until `is_done`, and returns the better rate.
    fn ceiling_rate(&self, core: usize, ceiling: Ceiling, is_done: impl Fn() -> bool) -> f64 {
        let mut totals =
            [Addition::Plain, Addition::Fused].map(|addition| Total { addition, steps: 0.0, seconds: 0.0 });
        while !is_done() {
            for total in &mut totals {
                total.seconds += seconds_on(core, || total.steps += ceiling(self.isa, total.addition));
            }
        }
        totals.iter().map(|total| total.steps / total.seconds).fold(0.0, f64::max)
    }
}

/// What a ceiling has done so far with one kind of addition.
struct Total {
    addition: Addition,
    steps: f64,
    seconds: f64,
}

/// Pins this thread to one core, and returns the seconds that it spends on `work`.
fn seconds_on(core: usize, work: impl FnOnce()) -> f64 {
    let mut cores = CpuSet::new();
    cores.set(core);
    sched_setaffinity(None, &cores).expect("the core is ours");

    let now = || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).expect("a thread's time is not negative");
    let start = now();
    work();
    (now() - start).as_secs_f64()
}

fn thread_pool(threads: usize) -> ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start")
}

fn random_matrix<T>(rows: usize, columns: usize, convert: impl Fn(u16) -> T) -> Array2<T> {
    let mut rng = ChaCha8Rng::seed_from_u64(rows as u64);
    Array2::from_shape_simple_fn((rows, columns), || convert(rng.random_range(0..ENTRY_LIMIT)))
}

/// A bit matrix with half of its bits set.
fn random_bits(isa: Isa, rows: usize, columns: usize) -> Grid<u64> {
    bits::pack(isa, random_matrix(rows, columns, identity).view(), |value| value % 2 == 0)
}

/// A min-plus product that takes every step.
fn min_plus_work<T: Tropical + From<u16>>(isa: Isa, Shape { m, k, n }: Shape) -> impl FnMut() + Send {
    let a = random_matrix(m, k, T::from);
    let b = random_matrix(k, n, T::from);
    let mut c = Grid::<T>::zeroed(m, n);
    move || tropical::min_plus(isa, (a.view(), identity), (b.view(), identity)).write(c.view_mut(), identity)
}

#[derive(Clone, Copy)]
struct PruningCase {
    name: &'static str,
    finds_witnesses: bool,
    /// What is added to every other column of B.
    column_offset: f32,
}

/// A min-plus product that skips what steps it can.
fn pruning_work(isa: Isa, Shape { m, k, n }: Shape, case: PruningCase) -> impl FnMut() + Send {
    let a = random_matrix(m, k, f32::from);
    let mut b = random_matrix(k, n, f32::from);
    for mut column in b.columns_mut().into_iter().skip(1).step_by(2) {
        column += case.column_offset;
    }
    let mut c = Grid::zeroed(m, n);
    let mut witnesses = Grid::zeroed(m, n);

    let overwrite = |cell: &mut f32, value| {
        *cell = value;
        true
    };
    move || {
        let witnesses = if case.finds_witnesses { Some((witnesses.view_mut(), 0)) } else { None };
        tropical::offer(
            isa,
            &Cancellation::never(),
            (a.view(), identity),
            (b.view(), identity),
            (c.view_mut(), overwrite),
            witnesses,
        );
    }
}

type DominanceMethod = fn(Isa, ArrayView2<'_, i32>, ArrayView2<'_, i32>, &mut Grid<i32>);

fn dominance_work(isa: Isa, Shape { m, k, n }: Shape, method: DominanceMethod) -> impl FnMut() + Send {
    let spread = |value| i32::from(value) * KEY_SPREAD;
    let a = random_matrix(m, k, spread);
    let b = random_matrix(k, n, spread);
    let mut c = Grid::zeroed(m, n);
    move || method(isa, a.view(), b.view(), &mut c)
}

fn rank_only(_: Isa, a: ArrayView2<'_, i32>, b: ArrayView2<'_, i32>, _: &mut Grid<i32>) {
    Ranks::new(a, b, i64::from, STRICT);
}

fn compare_values(isa: Isa, a: ArrayView2<'_, i32>, b: ArrayView2<'_, i32>, c: &mut Grid<i32>) {
    dominance::compare(isa, &Cancellation::never(), a, b, identity, STRICT, c.view_mut());
}

fn compare_ranks(isa: Isa, a: ArrayView2<'_, i32>, b: ArrayView2<'_, i32>, c: &mut Grid<i32>) {
    let Ranks { rows, columns } = Ranks::new(a, b, i64::from, STRICT);
    dominance::compare(
        isa,
        &Cancellation::never(),
        rows.view().t(),
        columns.view(),
        |rank| rank as i16,
        STRICT,
        c.view_mut(),
    );
}

fn sum_prefix_masks(isa: Isa, a: ArrayView2<'_, i32>, b: ArrayView2<'_, i32>, c: &mut Grid<i32>) {
    prefix_masks::product(isa, &Cancellation::never(), &Ranks::new(a, b, i64::from, STRICT), c.view_mut());
}

fn count_work(isa: Isa, Shape { m, k, n }: Shape) -> impl FnMut() + Send {
    let rows = random_bits(isa, m, k);
    let columns = random_bits(isa, n, k);
    let mut c = Grid::zeroed(m, n);
    move || Counting::new(isa, rows.view(), columns.view(), k).add_to(c.view_mut())
}

fn boolean_work(isa: Isa, Shape { m, k, n }: Shape, union: Union) -> impl FnMut() + Send {
    let a = random_bits(isa, m, k);
    let mut b = random_bits(isa, k, n);
    // An empty column in every word, so that no row fills up and stops early.
    for word in b.iter_mut() {
        *word &= !1;
    }
    move || drop(boolean::product(isa, a.view(), b.view(), n, union))
}
