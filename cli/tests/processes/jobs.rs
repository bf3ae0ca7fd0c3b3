//! A job's life on a standing cluster: detaching, fetching, cancelling, deleting and expiring.

use std::fs;

use crate::support::{Cluster, Sandbox, wait_until};

const COUNT: &str = "count examples/flights.csv";

#[test]
fn a_detached_job_gives_the_answer_and_every_file_of_the_plain_command() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let apsp = |folder: &str| format!("apsp examples/flights.csv -o {folder}/d.npy --predecessors {folder}/p.npy");
    for folder in ["local", "fetched"] {
        fs::create_dir(sandbox.path(folder)).unwrap();
    }
    let job = cluster.detach(&apsp("unused"));
    assert_eq!(cluster.jobs(), [job.as_str()]);
    let _worker = cluster.worker("late");

    for form in ["", "--json"] {
        let fetched = cluster.ok(&format!("jobs result {job} -o fetched/d.npy {form}"));
        assert_eq!(fetched.stdout, sandbox.ok(&format!("{} {form}", apsp("local"))).stdout);
    }
    assert_eq!(Vec::from_iter(sandbox.names_in("fetched")), ["d.npy", "d.npy.labels", "p.npy", "p.npy.labels"]);
    for name in sandbox.names_in("local") {
        sandbox.assert_same_file(&format!("local/{name}"), &format!("fetched/{name}"));
    }
    let status = cluster.status(&job);
    assert!(status["state"] == "done" && status["tasks_done"] == status["tasks_total"], "{status}");
}

#[test]
fn a_failed_job_keeps_its_reason_and_harms_no_other() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let _worker = cluster.worker("only");
    sandbox.write("typo.csv", "from,to,weight\na,b,1\nb,c,x2\n");
    let job = cluster.detach("triangle typo.csv");
    cluster.run(&format!("jobs result {job}")).failed(2, "typo.csv:3");
    assert_eq!(cluster.status(&job)["state"], "failed");
    cluster.run(&format!("jobs retry {job}")).failed(1, "in the same way again");
    assert_eq!(cluster.ok(COUNT).stdout, sandbox.ok(COUNT).stdout);
}

#[test]
fn a_short_job_does_not_wait_for_a_long_one() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let _worker = cluster.worker("shared");
    let long = cluster.detach(sandbox.endless_product());
    wait_until("the long job to get going", || cluster.status(&long)["tasks_done"] != 0);
    assert_eq!(cluster.ok(COUNT).stdout, sandbox.ok(COUNT).stdout);
    assert_eq!(cluster.status(&long)["state"], "running");
}

#[test]
fn cancelling_a_job_frees_its_disk_and_its_worker() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let (job, worker) = cluster.hold(sandbox.tiled_product(), 4);
    assert!(!sandbox.names_in(&format!("state/jobs/{job}/blocks")).is_empty());

    assert_eq!(cluster.json(&format!("jobs cancel {job}"))["state"], "cancelled");
    cluster.run(&format!("jobs result {job}")).failed(1, "cancelled");
    wait_until("the job's files to go", || sandbox.names_in(&format!("state/jobs/{job}")).is_empty());
    worker.wake();
    assert_eq!(cluster.ok(COUNT).stdout, sandbox.ok(COUNT).stdout);
}

#[test]
fn cancelling_a_job_stops_a_task_that_would_take_years() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let worker = cluster.worker("only");
    sandbox.ok("generate dense -n 60 -o g.npy");
    let job = cluster.detach("subgraph g.npy --pattern P12 --all-pairs");
    wait_until("the worker to be deep in the task", || worker.cpu_ticks() > 20);

    cluster.ok(&format!("jobs cancel {job}"));
    assert_eq!(cluster.ok(COUNT).stdout, sandbox.ok(COUNT).stdout);
}

#[test]
fn jobs_whose_drivers_would_not_fit_together_take_turns_and_a_small_one_passes_them() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "--memory 32M");
    sandbox.ok("generate social --vertices 50000 --edges 300000 -o g.txt");
    let jobs = ["count g.txt", "count g.txt", COUNT].map(|line| cluster.detach(line));
    assert_eq!(jobs.each_ref().map(|job| cluster.status(job)["state"].take()), ["running", "queued", "running"]);

    let _worker = cluster.worker("late");
    assert_eq!(cluster.ok(&format!("jobs result {}", jobs[1])).stdout, sandbox.ok("count g.txt").stdout);
}

#[test]
fn ctrl_c_cancels_the_job_that_a_client_waits_for() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let client = cluster.client(COUNT);
    client.wait_to_say("waiting for a worker");
    client.signal("INT");
    client.wait().failed(1, "cancelled");
    assert_eq!(cluster.status(&cluster.jobs()[0])["state"], "cancelled");
}

#[test]
fn a_finished_job_keeps_only_its_results_and_a_deleted_one_nothing() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let _worker = cluster.worker("only");
    let job = cluster.detach(sandbox.tiled_product());
    cluster.expect_result(&job);
    let kept = sandbox.names_in(&format!("state/jobs/{job}"));
    assert_eq!(Vec::from_iter(kept), ["answer.json", "answer.txt", "output.npy"]);

    cluster.ok(&format!("jobs delete {job}"));
    assert!(cluster.jobs().is_empty() && sandbox.names_in("state/jobs").is_empty());
    cluster.run(&format!("jobs status {job}")).failed(2, "there is no job");
}

#[test]
fn a_job_expires_after_keep_but_only_once_it_has_ended() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "--keep 100ms");
    let waiting = cluster.detach(COUNT);
    let ended = cluster.detach(COUNT);
    cluster.ok(&format!("jobs cancel {ended}"));
    wait_until("the ended job to expire", || cluster.jobs() == [waiting.as_str()]);

    let _worker = cluster.worker("late");
    wait_until("the other to end and expire", || cluster.jobs().is_empty());
    assert!(sandbox.names_in("state/jobs").is_empty());
}

#[test]
fn a_job_with_no_worker_says_that_it_waits_and_goes_on_when_one_comes() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let client = cluster.client(COUNT);
    client.wait_to_say("waiting for a worker");
    assert_eq!(cluster.status(&cluster.jobs()[0])["waiting"], "waiting for a worker");
    let _worker = cluster.worker("late");
    assert_eq!(client.wait().exited(0).stdout, sandbox.ok(COUNT).stdout);
}

#[test]
fn a_job_whose_workers_have_all_died_fails_after_worker_wait() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "--worker-wait 200ms");
    let (job, mut worker) = cluster.hold(sandbox.tiled_product(), 1);
    worker.kill();
    cluster.run(&format!("jobs result {job}")).failed(1, "--worker-wait");
}
