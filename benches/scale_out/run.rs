//! Simulates min-plus and APSP on clusters larger than any at hand. Only the scheduler is real.
//!
//! `cargo bench -p trigon-coordinator --bench scale_out -- [name=value]...`; docs/scale-out.md lists the names.
//!
//! The `drivers` make each problem's tasks, and the `executor` runs them on the `cluster`: a discrete-event simulation
//! of a coordinator, a store, and workers with a `cache` each, on a `network`.

mod arguments;
mod cache;
mod cluster;
mod costs;
mod drivers;
mod executor;
mod network;
mod task;

use arguments::Arguments;
use costs::Costs;
use drivers::{Job, Problem, Run};

fn main() -> Result<(), String> {
    let Arguments { costs, n, side, cluster_sizes } = Arguments::parse()?;
    println!("Simulated: n = {n}\n{costs:?}\n");
    println!(
        "problem  workers  loading  computing  writing   in all  efficiency    tasks  GB read  GB between workers"
    );

    for problem in [Problem::MinPlus, Problem::Apsp] {
        let side = side.unwrap_or(problem.default_side(n));
        for &workers in &cluster_sizes {
            print_row(Job { problem, workers, n, side }, costs);
        }
    }
    Ok(())
}

fn print_row(job: Job, costs: Costs) {
    let Run { seconds: [loading, computing, writing], totals } = job.simulate(costs);
    let in_all = loading + computing + writing;
    let workers = job.workers;
    let efficiency = 100.0 * (job.n as f64).powi(3) / (in_all * workers as f64 * costs.steps_per_second());
    let [read, passed_on] = [totals.bytes_from_store, totals.bytes_from_peers].map(|bytes| bytes as f64 / 1e9);

    print!("{:7}  {workers:7}  ", format!("{:?}", job.problem));
    print!("{loading:7.1}  {computing:9.1}  {writing:7.1}  {in_all:7.1}  {efficiency:9.1}%  ");
    println!("{:7}  {read:7.0}  {passed_on:18.0}", totals.tasks);
}
