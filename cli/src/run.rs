//! Runs a problem wherever the flags say.

use std::sync::Arc;

use trigon::{Answer, Engine, Job, Result, Saved};
use trigon_coordinator::Outcome;

use crate::args::{Printing, Problem};
use crate::cluster::{CommandState, client, one_off};
use crate::console::{self, Console};
use crate::failure::Failure;
use crate::printing::print_answer;
use crate::runtime::block_on;

pub(crate) fn problem(problem: &Problem) -> Result<(), Failure> {
    let (spec, args) = problem.to_spec()?;
    // Made even for a cluster, so that a bad option is refused before any upload.
    let job = spec.to_local_job()?;
    let console = Console::new();

    if let Some(address) = &args.place.cluster {
        return block_on(client::run(address, spec, args, &console));
    }
    if let Some(workers) = one_off::Request::of(&args.place)? {
        let folder = args.place.state.as_deref().map(|folder| CommandState::open(folder, &spec.message)).transpose()?;
        let state = folder.as_ref().map(CommandState::saved);
        let job = one_off::Order { job, workers, state, can_start_over: spec.can_be_read_again() };
        return block_on(async {
            let reported = report(one_off::run(job, args, console.clone()).await, args.printing, &console);
            // Only now, so that nothing is lost if the answer can't be printed.
            if let Some(folder) = folder {
                folder.close(reported.as_ref().err());
            }
            reported
        });
    }

    let engine = args.resources.engine()?;
    let outcome = run_here(&job, &engine, console.clone());
    Ok(report(outcome, args.printing, &console)?)
}

fn run_here(job: &Job, engine: &Engine, console: Arc<Console>) -> Result<Outcome> {
    let report = job.run_with_diagnostics(&engine.observed_by(console))?;
    let stats_json = serde_json::to_string(&report.stats).unwrap_or_default();
    Ok(Outcome { report, stats_json })
}

fn report(outcome: Result<Outcome>, printing: Printing, console: &Console) -> Result<()> {
    console.hide_progress();
    match outcome {
        Ok(Outcome { report, stats_json }) => {
            say_what_was_written(report.output.as_ref());
            say_what_was_written(report.second_output.as_ref());
            print_answer(&report.answer, &stats_json, printing)
        }
        Err(error) => {
            // Some errors come with evidence, such as a negative cycle.
            if let Some(evidence) = Answer::of_error(&error) {
                print_answer(&evidence, "", printing)?;
            }
            Err(error)
        }
    }
}

fn say_what_was_written(output: Option<&Saved>) {
    match output {
        Some(Saved::Files(paths)) => paths.iter().for_each(|path| console::say(&format!("wrote {}", path.display()))),
        Some(Saved::Urls(urls)) => urls.iter().for_each(|url| console::say(&format!("wrote {url}"))),
        _ => {}
    }
}
