//! Turns what came of a job into its last status.

use trigon::{Answer, Error, Result, Saved};
use trigon_proto::v1::{self, JobState};

use super::files::JobFiles;
use crate::clock::now_ms;
use crate::executor::Outcome;

/// Saves what a job left, and returns its `status` as it has ended.
pub(super) fn conclude(files: &JobFiles, mut status: v1::JobStatus, outcome: Result<Outcome>) -> v1::JobStatus {
    let saved = outcome.and_then(|outcome| record_success(files, &mut status, outcome));
    match saved {
        Ok(()) => {}
        Err(Error::Cancelled) => status.set_state(JobState::Cancelled),
        Err(error) => record_failure(files, &mut status, &error),
    }

    status.waiting.clear();
    status.stage.clear();
    status.ended_ms = now_ms();
    status
}

fn record_success(files: &JobFiles, status: &mut v1::JobStatus, outcome: Outcome) -> Result<()> {
    status.artifacts = files.save(&outcome.report.answer)?;
    for saved in [outcome.report.output, outcome.report.second_output] {
        if let Some(Saved::Urls(urls)) = saved {
            status.written.extend(urls);
        }
    }
    status.stats_json = outcome.stats_json;
    status.tasks_total = status.tasks_done; // A search may end before it has run all that it foresaw.
    status.set_state(JobState::Done);
    Ok(())
}

fn record_failure(files: &JobFiles, status: &mut v1::JobStatus, error: &Error) {
    // Some errors come with evidence, such as a negative cycle.
    if let Some(evidence) = Answer::of_error(error) {
        status.artifacts = files.save(&evidence).unwrap_or_default();
    }

    let mut failure = v1::Failure::from(error);
    // A machine's fault must not send the user to look at the wrong disk.
    let prefix = if matches!(error, Error::Failed(_)) { "the coordinator's copy of " } else { "" };
    failure.rewrite(|text| files.with_client_names(text, prefix));
    status.failure = Some(failure);
    status.set_state(JobState::Failed);
}

#[cfg(test)]
mod tests {
    use trigon_proto::v1::FailureKind;

    use super::*;
    use crate::store::JobFolder;

    fn status_after(error: Error) -> v1::JobStatus {
        let files = JobFiles { submission: Default::default(), folder: JobFolder::new("job".into()) };
        let waiting = v1::JobStatus { waiting: "waiting for a worker".to_owned(), ..v1::JobStatus::default() };
        conclude(&files, waiting, Err(error))
    }

    #[test]
    fn a_cancelled_job_has_not_failed_and_waits_no_more() {
        let status = status_after(Error::Cancelled);
        assert_eq!(status.state(), JobState::Cancelled);
        assert_eq!(status.failure, None);
        assert_eq!(status.waiting, "");
    }

    #[test]
    fn a_failure_says_whether_the_input_is_to_blame() {
        let kind_after = |error| status_after(error).failure.unwrap().kind();
        assert_eq!(kind_after(Error::BadInput("no such column".to_owned())), FailureKind::BadInput);
        assert_eq!(kind_after(Error::Failed("the disk is full".to_owned())), FailureKind::Unspecified);
    }
}
