//! Which queued jobs may start. Their drivers share the half of the coordinator's memory that is for work.

/// More jobs than this wait their turn, since each running one has its own threads.
const MAX_RUNNING: usize = 16;
/// What a driver is taken to need: a little for itself, and a multiple of its inputs, which it may have to parse.
const BASE_BYTES: u64 = 1 << 20;
const BYTES_PER_INPUT_BYTE: u64 = 3;

/// A job that has not ended.
#[derive(Clone, Copy)]
pub(super) struct Unfinished {
    pub input_bytes: u64,
    pub is_running: bool,
}

/// The positions of the jobs to start, among `jobs`, which are oldest first.
///
/// A job passes an older one that has to wait only if it can't delay that one.
pub(super) fn jobs_to_start(jobs: &[Unfinished], memory: u64) -> Vec<usize> {
    // A quarter is left over by even the largest job, so that small ones need not wait for it.
    let max_claim = memory - memory / 4;
    let claim = |job: &Unfinished| {
        job.input_bytes.saturating_mul(BYTES_PER_INPUT_BYTE).saturating_add(BASE_BYTES).min(max_claim)
    };
    let running_claims = |jobs: &[Unfinished]| jobs.iter().filter(|job| job.is_running).map(claim).sum::<u64>();

    let places = MAX_RUNNING.saturating_sub(jobs.iter().filter(|job| job.is_running).count());
    let mut free = memory.saturating_sub(running_claims(jobs));
    let mut is_passing = false;
    let mut to_start = Vec::new();
    for (position, job) in jobs.iter().enumerate().filter(|(_, job)| !job.is_running) {
        if to_start.len() == places {
            break;
        }
        if claim(job) <= free {
            free -= claim(job);
            to_start.push(position);
        } else if !is_passing {
            is_passing = true;
            free = free.min(memory.saturating_sub(claim(job) + running_claims(&jobs[position..])));
        }
    }
    to_start
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEMORY: u64 = 32 * BASE_BYTES;

    /// Each letter is a job: a large, a middling or a small one. A capital is one that runs.
    fn started(jobs: &str) -> Vec<usize> {
        let job = |letter: char| {
            let input_bytes = match letter.to_ascii_lowercase() {
                'l' => u64::MAX,
                'm' => 2 * BASE_BYTES,
                _ => 0,
            };
            Unfinished { input_bytes, is_running: letter.is_uppercase() }
        };
        jobs_to_start(&Vec::from_iter(jobs.chars().map(job)), MEMORY)
    }

    #[test]
    fn large_jobs_take_turns_and_small_ones_run_beside_them() {
        assert_eq!(started("lls"), [0, 2]);
        assert_eq!(started("mmmmm"), [0, 1, 2, 3]);
        assert_eq!(started(&"s".repeat(20)).len(), MAX_RUNNING);
    }

    #[test]
    fn later_jobs_do_not_keep_a_large_one_waiting_for_ever() {
        assert_eq!(started("MMlmm"), [3]);
        assert!(started("MlMm").is_empty());
        assert_eq!(started("lMm"), [0]);
    }
}
