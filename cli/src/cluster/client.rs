//! Runs a job on a coordinator that is already running.

use serde_json::json;
use trigon::{Error, Result};
use trigon_proto::v1;
use trigon_proto::v1::job_spec::Problem;

use super::connection::Connection;
use super::destinations::Destinations;
use super::results;
use super::upload::submit;
use crate::args::{JobArgs, LocalSpec};
use crate::console::{self, Console};
use crate::failure::Failure;
use crate::printing::print_json;
use crate::signals::{Stop, StopSignals};

pub(crate) async fn run(address: &str, spec: LocalSpec, args: &JobArgs, console: &Console) -> Result<(), Failure> {
    let connection = Connection::new(address, &args.place.access)?;
    if args.place.detach {
        return Ok(detach(&connection, address, spec).await?);
    }

    let destinations = Destinations::of(&spec.message);
    destinations.check_writable()?;
    let id = submit(&connection, spec).await?;
    let mut signals = StopSignals::listen()?;
    console.say(&format!("job {id}"));

    let left_behind = || Error::Failed(format!("stopped, but the job is kept; {}", how_to_fetch(&id, address)));
    let status = tokio::select! {
        status = results::wait(&connection, &id, console) => status?,
        stop = signals.next() => {
            console.hide_progress();
            if stop == Stop::Terminate {
                return Err(left_behind().into());
            }
            return Err(cancel(&connection, &id, &mut signals).await.into());
        }
    };

    let fetch = async {
        if status.state() == v1::JobState::Done {
            results::download_outputs(&connection, &status, &destinations, console).await?;
        }
        results::report(&connection, status, args.printing, console).await
    };
    tokio::select! {
        fetched = fetch => fetched,
        _ = signals.next() => Err(left_behind().into()),
    }
}

/// Returns the error to end with. A second signal gives up on a coordinator that does not answer.
async fn cancel(connection: &Connection, id: &str, signals: &mut StopSignals) -> Error {
    let is_cancelled = tokio::select! {
        answer = connection.cancel_job(id) => answer.is_ok(),
        _ = signals.next() => false,
    };
    if is_cancelled {
        return Error::Cancelled;
    }
    let cure = format!("cancel it with: trigon jobs cancel {id} --cluster {}", connection.address);
    Error::Failed(format!("the coordinator did not answer, so the job may go on; {cure}"))
}

async fn detach(connection: &Connection, address: &str, mut spec: LocalSpec) -> Result<()> {
    if spec.message.output.is_none()
        && let Some(problem) = &spec.message.problem
        && let Some(name) = default_output(problem)
    {
        spec.message.output = Some(v1::Output { name: name.to_owned(), url: String::new() });
    }

    let id = submit(connection, spec).await?;
    console::say(&how_to_fetch(&id, address));
    print_json(&json!({ "job": id }))
}

/// A name for the output of a detached job that must have one, so that `-o` can wait for `trigon jobs result`.
fn default_output(problem: &Problem) -> Option<&'static str> {
    match problem {
        Problem::Product(_) | Problem::Apsp(_) => Some("result.npy"),
        Problem::Triangle(triangle) if triangle.all_pairs => Some("result.csv"),
        Problem::Subgraph(subgraph) if subgraph.all_pairs => Some("result.csv"),
        Problem::Count(count) if count.per_vertex || count.per_edge => Some("result.csv"),
        _ => None,
    }
}

fn how_to_fetch(id: &str, address: &str) -> String {
    format!("fetch the result with: trigon jobs result {id} --cluster {address}")
}
