//! Simulates min-plus and APSP on clusters larger than any at hand. Only the scheduler is real.
//!
//! `cargo bench -p trigon-coordinator --bench scale_out -- [name=value]...`; docs/scale-out.md lists the names.

mod cache;
mod cluster;
mod drivers;
mod network;

use std::collections::HashMap;
use std::str::FromStr;

use drivers::{Job, Problem};
use trigon::internal::MOST_ROUNDS;

/// What the machines can do.
#[derive(Clone, Copy, Debug)]
struct Costs {
    steps_per_core: f64,
    cores: f64,
    gigabits: f64,
    overhead_ms: f64,
    cache_gb: f64,
}

struct Arguments(HashMap<String, String>);

impl Arguments {
    fn take<T: FromStr>(&mut self, name: &str) -> Result<Option<T>, String> {
        let parse = |text: String| text.parse().map_err(|_| format!("{name} can't be {text}"));
        self.0.remove(name).map(parse).transpose()
    }
}

fn main() -> Result<(), String> {
    let split = |word: String| word.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned()));
    let mut arguments = Arguments(std::env::args().skip(1).filter_map(split).collect());
    let costs = Costs {
        steps_per_core: arguments.take("steps_per_core")?.unwrap_or(26e9),
        cores: arguments.take("cores")?.unwrap_or(16.0),
        gigabits: arguments.take("gigabits")?.unwrap_or(25.0),
        overhead_ms: arguments.take("overhead_ms")?.unwrap_or(0.21),
        cache_gb: arguments.take("cache_gb")?.unwrap_or(32.0),
    };
    let (n, side) = (arguments.take("n")?.unwrap_or(200_000), arguments.take("side")?);
    let rounds = arguments.take("rounds")?.unwrap_or(MOST_ROUNDS);
    let sizes = arguments.take("workers")?.map_or(vec![16, 256, 1024], |workers| vec![workers]);
    let shows_ends = arguments.take("ends")?.unwrap_or(true);
    if let Some(name) = arguments.0.keys().next() {
        return Err(format!("there is no argument {name}; docs/scale-out.md lists them"));
    }
    println!("Simulated: n = {n}\n{costs:?}\n");
    println!("problem  workers  seconds  efficiency  links busy  scheduler µs/task  loading s  sent GB  collecting s");
    for problem in [Problem::MinPlus, Problem::Apsp] {
        let side = side.unwrap_or(if problem == Problem::Apsp { (n / MOST_ROUNDS as u64).max(2048) } else { 2048 });
        for &workers in &sizes {
            let job = Job { problem, workers, n, side, rounds, loads: false, collects: false };
            print_computing(job, costs);
            if shows_ends {
                print_ends(job, costs);
            }
            println!();
        }
    }
    Ok(())
}

/// The job with its inputs spread and its results left on the workers. If APSP stops early, its first rounds stand for all.
fn print_computing(job: Job, costs: Costs) {
    let ((seconds, tally), workers) = (job.simulate(costs), job.workers as f64);
    let whole = seconds * (job.n as f64).powi(3) / tally.steps;
    let efficiency = 100.0 * tally.steps / (seconds * workers * costs.cores * costs.steps_per_core);
    let busy = 100.0 * tally.bytes_from_peers as f64 / (seconds * workers * costs.gigabits * 1e9 / 8.0);
    let deciding = tally.in_scheduler.as_secs_f64() * 1e6 / tally.tasks as f64;
    let problem = format!("{:?}", job.problem);
    print!("{problem:7}  {workers:7}  {whole:7.1}  {efficiency:9.1}%  {busy:9.0}%  {deciding:17.0}");
}

/// The time that loading and collecting each add. APSP loads in its first round, and collects in its last.
fn print_ends(job: Job, costs: Costs) {
    let job = Job { rounds: 1, ..job };
    let [(neither, _), (loading, tally), (collecting, _)] =
        [job, Job { loads: true, ..job }, Job { collects: true, ..job }].map(|job| job.simulate(costs));
    let sent = tally.bytes_from_coordinator as f64 / 1e9;
    print!("  {:9.1}  {sent:7.0}  {:12.1}", loading - neither, collecting - neither);
}
