//! Moves a batch job to a new allocation before its time limit, when SIGUSR1 says that this is near.

use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::signal::unix::SignalKind;
use trigon::{Error, Result};
use trigon_coordinator::SavedState;

use super::allocation::Allocation;
use super::commands::{output_of, slurm};
use crate::console::Console;
use crate::signals::listen_for;

/// So that no job can spend its user's hours for ever.
const MAX_REQUEUES: usize = 100;
/// The job goes on until it has only this much time left.
const MARGIN: Duration = Duration::from_secs(20);
/// Slurm may send its signal a minute before the time that was asked for. With more left than this, a person sent it.
const MAX_NOTICE: Duration = Duration::from_secs(180);

/// Waits in the background for the signal.
pub(crate) fn before_the_time_limit(
    allocation: &Allocation,
    state: &Arc<SavedState>,
    console: Arc<Console>,
) -> Result<()> {
    let mut signal = listen_for(SignalKind::user_defined1())?;
    let run = Run {
        job_id: allocation.job_id.clone(),
        restarts: allocation.restarts,
        tasks_at_start: state.task_count(),
        state: Arc::downgrade(state),
    };
    tokio::spawn(async move {
        while signal.recv().await.is_some() {
            if let Some(left) = run.time_left().await.filter(|&left| left <= MAX_NOTICE) {
                tokio::time::sleep(left.saturating_sub(MARGIN)).await;
            }
            if let Err(error) = run.requeue(&console).await {
                console.say(&format!("warning: the job is not requeued: {error}"));
            }
        }
    });
    Ok(())
}

/// One allocation's share of a job.
struct Run {
    job_id: String,
    restarts: usize,
    tasks_at_start: u64,
    state: Weak<SavedState>,
}

impl Run {
    async fn time_left(&self) -> Option<Duration> {
        let text = output_of(slurm("squeue").args(["--noheader", "--format=%L", "--jobs", &self.job_id])).await.ok()?;
        parse_short_time(text.trim())
    }

    /// Slurm then stops this process with SIGTERM.
    async fn requeue(&self, console: &Console) -> Result<()> {
        let Some(tasks) = self.state.upgrade().map(|state| state.task_count()) else { return Ok(()) };
        if tasks <= self.tasks_at_start {
            return Err(Error::Failed("it finished no task in this allocation; give it a longer --time".to_owned()));
        }
        if self.restarts >= MAX_REQUEUES {
            return Err(Error::Failed(format!("it has been {MAX_REQUEUES} times; resume it with a longer --time")));
        }
        console.say(&format!("requeueing Slurm job {}, to go on in a new allocation", self.job_id));
        output_of(slurm("scontrol").args(["requeue", &self.job_id])).await.map(drop)
    }
}

/// `MINUTES:SECONDS`. A time of an hour or more has another form, and so has no limit at all.
fn parse_short_time(text: &str) -> Option<Duration> {
    let (minutes, seconds) = text.split_once(':')?;
    Some(Duration::from_secs(60 * u64::from(minutes.parse::<u8>().ok()?) + u64::from(seconds.parse::<u8>().ok()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_time_under_an_hour_is_short() {
        assert_eq!(parse_short_time("1:58"), Some(Duration::from_secs(118)));
        assert_eq!(["1:02:03", "2-00:00:01", "UNLIMITED", ""].map(parse_short_time), [None; 4]);
    }
}
