//! Decides from a job's spec, before any file is uploaded, whether the coordinator can take the job.

use prost::Message;
use tonic::Status;
use trigon::internal::{Url, words};
use trigon_proto::access::random_bits;
use trigon_proto::v1::{self, JobState};

use super::rpc::to_status;
use crate::clock::now_ms;
use crate::jobs::{JobFiles, Registry};
use crate::scheduler::JobId;
use crate::store::{Store, Submission};

// Every kept job's spec stays in memory, so these bound what clients can make the coordinator hold.
const MAX_FILES: usize = 10_000;
const MAX_FILE_NAME_BYTES: usize = 4096;
const MAX_SPEC_BYTES: usize = 2 << 20;
const MAX_QUEUED_JOBS: usize = 10_000;
const MAX_KEY_BYTES: usize = 256;
const MAX_TITLE_CHARS: usize = 200;
/// Each file may be used twice, as in the product of a matrix with itself.
const MAX_FILE_REFERENCES: usize = 2 * MAX_FILES;
/// Ten hex digits, which a user can type.
const JOB_ID_BITS: u32 = 40;

/// A job that can be taken. Nothing of it is stored yet.
pub(super) struct NewJob {
    pub id: JobId,
    pub files: JobFiles,
    pub status: v1::JobStatus,
}

pub(super) fn new_job(registry: &Registry, spec: v1::JobSpec) -> Result<NewJob, Status> {
    check_limits(&spec)?;
    spec.check_urls(registry.data().roots()).map_err(to_status)?;
    if registry.count(JobState::Queued) >= MAX_QUEUED_JOBS {
        return Err(Status::resource_exhausted(format!("{MAX_QUEUED_JOBS} jobs are queued already; try again later")));
    }
    if check_room(&registry.store, &spec).is_err() {
        registry.make_room();
        check_room(&registry.store, &spec)?;
    }

    let id = JobId(random_bits().map_err(to_status)? >> (u64::BITS - JOB_ID_BITS));
    let submission = Submission { input_bytes: input_bytes(registry, &spec), spec, upload_hashes: Vec::new() };
    let files = JobFiles { submission, folder: registry.store.job_folder(id) };
    let problem = files.to_job().map_err(to_status)?.problem.name();

    let status = v1::JobStatus {
        job: id.name(),
        state: JobState::Queued.into(),
        title: title(problem, &files.submission.spec),
        submitted_ms: now_ms(),
        ..v1::JobStatus::default()
    };
    Ok(NewJob { id, files, status })
}

/// The size of the inputs that a driver may come to hold. An array is only mapped, or read by the workers.
fn input_bytes(registry: &Registry, spec: &v1::JobSpec) -> u64 {
    let mut total: u64 = 0;
    for file in spec.files.iter().filter(|file| !file.name.ends_with(".npy") && !file.url.ends_with(".npy")) {
        let size = match &*file.url {
            "" => Ok(file.size),
            url => Url::parse(url).and_then(|url| registry.data().size_of(&url)),
        };
        // The job will meet the same fault, and report it.
        let Ok(size) = size else { break };
        total = total.saturating_add(size);
    }
    total.min(i64::MAX as u64)
}

fn check_limits(spec: &v1::JobSpec) -> Result<(), Status> {
    if spec.key.len() > MAX_KEY_BYTES {
        return Err(Status::invalid_argument(format!("a key has at most {MAX_KEY_BYTES} bytes; give a shorter one")));
    }
    // An input counts as one more than its files, so that empty ones are bounded too.
    let references: usize = spec.inputs.iter().map(|input| input.files.len() + 1).sum();
    let is_within_limits = spec.files.len() <= MAX_FILES
        && references <= MAX_FILE_REFERENCES
        && spec.files.iter().all(|file| file.name.len().max(file.url.len()) <= MAX_FILE_NAME_BYTES)
        && spec.encoded_len() <= MAX_SPEC_BYTES;
    if is_within_limits {
        return Ok(());
    }

    let limits =
        format!("{MAX_FILES} files, names of {MAX_FILE_NAME_BYTES} bytes and a spec of {MAX_SPEC_BYTES} bytes");
    Err(Status::invalid_argument(format!("the job passes the limits of {limits}; join some files")))
}

fn check_room(store: &Store, spec: &v1::JobSpec) -> Result<(), Status> {
    let Some(free) = store.free_space() else { return Ok(()) };
    let needed: u128 = spec.files.iter().map(|file| u128::from(file.size)).sum();
    if free < needed {
        return Err(Status::resource_exhausted(format!(
            "the inputs are {}, and the coordinator's disk has {} free; delete old jobs",
            words::size(needed),
            words::size(free)
        )));
    }
    Ok(())
}

/// The problem's name, and the name of each input's first file.
fn title(problem: &str, spec: &v1::JobSpec) -> String {
    let mut title = problem.to_owned();
    for input in &spec.inputs {
        if let Some(&first) = input.files.first()
            && let Some(file) = spec.files.get(first as usize)
        {
            title.push(' ');
            title.push_str(&words::printable(if file.url.is_empty() { &file.name } else { &file.url }));
        }
    }
    title.chars().take(MAX_TITLE_CHARS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spec_with(names: &[&str], inputs: &[&[u32]]) -> v1::JobSpec {
        v1::JobSpec {
            files: names.iter().map(|&name| v1::File { name: name.to_owned(), ..v1::File::default() }).collect(),
            inputs: inputs.iter().map(|files| v1::Input { files: files.to_vec() }).collect(),
            ..v1::JobSpec::default()
        }
    }

    #[test]
    fn a_title_names_the_first_file_of_each_input() {
        let spec = spec_with(&["a0.csv", "a1.csv", "b.csv"], &[&[0, 1], &[2]]);
        assert_eq!(title("product", &spec), "product a0.csv b.csv");
    }

    #[test]
    fn a_long_title_is_cut_between_characters() {
        let spec = spec_with(&[&"é".repeat(500)], &[&[0]]);
        assert_eq!(title("count", &spec).chars().count(), MAX_TITLE_CHARS);
    }

    #[test]
    fn a_spec_may_reach_each_limit_but_not_pass_it() {
        let with_files = |count| check_limits(&spec_with(&vec!["a"; count], &[]));
        assert!(with_files(MAX_FILES).is_ok());
        assert!(with_files(MAX_FILES + 1).is_err());

        let with_name = |len| check_limits(&spec_with(&[&"a".repeat(len)], &[]));
        assert!(with_name(MAX_FILE_NAME_BYTES).is_ok());
        assert!(with_name(MAX_FILE_NAME_BYTES + 1).is_err());

        let with_references = |count| check_limits(&spec_with(&["a"], &[&vec![0; count]]));
        assert!(with_references(MAX_FILE_REFERENCES - 1).is_ok());
        assert!(with_references(MAX_FILE_REFERENCES).is_err());
    }
}
