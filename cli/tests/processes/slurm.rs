//! `job.sbatch` and `--slurm`, on loopback, with stand-ins for Slurm's commands. Each logs how it was called.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Process, Sandbox, wait_until};

const WORKING_SRUN: &str = r#"while [ "${1#--}" != "$1" ]; do shift; done; exec "$@""#;

fn stand_in(sandbox: &Sandbox, name: &str, body: &str) {
    let path = format!("bin/{name}");
    let log = format!(r#"echo {name} "$@" $SQUEUE_STATES $SCANCEL_PARTITION >>calls"#);
    // Another process writes it, since a test that forks meanwhile would hold it open, and it could then not be run.
    sandbox.write("script", &format!("#!/bin/sh\n{log}\n{body}\n"));
    sandbox.shell(&format!("mkdir -p bin; cp script {path}")).wait().exited(0);
    fs::set_permissions(sandbox.path(&path), fs::Permissions::from_mode(0o755)).unwrap();
}

fn calls(sandbox: &Sandbox) -> String {
    fs::read_to_string(sandbox.path("calls")).unwrap_or_default()
}

fn with_slurm() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("job.sbatch", &include_str!("../../../deploy/slurm/job.sbatch").replace("0.0.0.0", "127.0.0.1"));
    stand_in(&sandbox, "srun", WORKING_SRUN);
    stand_in(&sandbox, "squeue", "echo 0:05");
    stand_in(&sandbox, "scontrol", "echo 'MaxArraySize = 1001'");
    stand_in(&sandbox, "scancel", "");
    sandbox
}

fn sbatch(sandbox: &Sandbox, variables: &str, line: &str) -> Process {
    sandbox.shell(&format!("export TRIGON_HEAD=127.0.0.1 {variables}; exec bash job.sbatch {line}"))
}

#[test]
fn a_batch_job_writes_each_output_where_it_was_told_and_leaves_no_state() {
    let sandbox = with_slurm();
    fs::create_dir(sandbox.path("out")).unwrap();
    let expected = sandbox.ok("dominance examples/laptops.csv --pairs expected.csv").stdout;

    let ended = sbatch(&sandbox, "SLURM_JOB_ID=1", "dominance examples/laptops.csv --pairs out/pairs.csv").wait();

    assert_eq!(ended.exited(0).stdout, expected);
    sandbox.assert_same_file("expected.csv", "out/pairs.csv");
    assert!(!sandbox.path("pairs.csv").exists() && !sandbox.path(".trigon-job-1").exists());
}

#[test]
fn a_batch_job_whose_workers_failed_is_resumed_by_its_own_command_and_by_no_other() {
    let sandbox = with_slurm();
    stand_in(&sandbox, "srun", "exit 1");
    sbatch(&sandbox, "SLURM_JOB_ID=1", "count examples/flights.csv").wait().failed(1, "the same command to resume");
    stand_in(&sandbox, "srun", WORKING_SRUN);

    for (line, is_state_left) in [("count examples/roads.csv", true), ("count examples/flights.csv", false)] {
        let ended = sbatch(&sandbox, "SLURM_JOB_ID=2 TRIGON_RESUME=1", line).wait();
        assert_eq!(ended.exited(0).stdout, sandbox.ok(line).stdout);
        assert_eq!(sandbox.path(".trigon-job-1").exists(), is_state_left);
    }
}

#[test]
fn near_its_time_limit_a_batch_job_is_requeued_unless_that_could_go_on_for_ever() {
    let line = |sandbox: &Sandbox| format!("{} -o c.npy", sandbox.endless_product());
    for (restarts, said) in [(99, "requeueing Slurm job 7"), (100, "it has been 100 times")] {
        let sandbox = with_slurm();
        let job = sbatch(&sandbox, &format!("SLURM_JOB_ID=7 SLURM_RESTART_COUNT={restarts}"), &line(&sandbox));
        sandbox.freeze_once_tasks_are_saved(&job, ".trigon-job-7");
        job.signal("USR1");
        job.wake();
        job.wait_to_say(said);
        wait_until("the call", || calls(&sandbox).contains("scontrol requeue 7") == (restarts == 99));
    }

    let sandbox = with_slurm();
    stand_in(&sandbox, "srun", "exec cat");
    let job = sbatch(&sandbox, "SLURM_JOB_ID=7", &line(&sandbox));
    job.wait_to_say("waiting for a worker");
    job.signal("USR1");
    job.wait_to_say("it finished no task in this allocation");
}

#[test]
fn many_workers_go_in_several_arrays_and_a_users_filters_hide_none() {
    let sandbox = with_slurm();
    stand_in(&sandbox, "sbatch", r#"echo "$(grep -c ^sbatch calls);far""#);
    stand_in(&sandbox, "squeue", "echo CLUSTER: far");

    let line = "count examples/flights.csv --slurm 2500 --listen 127.0.0.1:0 --advertise 127.0.0.1";
    let ended = sandbox.shell(&format!("SQUEUE_STATES=filter SCANCEL_PARTITION=filter exec $TRIGON {line}")).wait();

    ended.failed(1, "every worker of Slurm job 1, 2, 3 has ended");
    let calls = calls(&sandbox);
    let arrays: Vec<_> = calls.split(' ').filter_map(|word| word.strip_prefix("--array=")).collect();
    assert_eq!(arrays, ["1-1000", "1-1000", "1-500"]);
    assert!(calls.ends_with("scancel --clusters=far 1 2 3\n") && !calls.contains("filter"), "{calls}");
}
