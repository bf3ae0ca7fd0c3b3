//! The state folder: a coordinator that is killed goes on from it, even if it is damaged.

use std::fs;

use crate::support::{Cluster, Sandbox};

const WAL: &str = "state/trigon.db-wal";
/// The tasks that finish before the coordinator is killed.
const FINISHED: u64 = 8;

/// Kills the coordinator during a job, does `damage`, and checks the job's result. Returns how many tasks were resumed.
fn resume_after(damage: impl FnOnce(&Sandbox, &str)) -> u64 {
    let sandbox = Sandbox::new();
    let mut cluster = Cluster::start(&sandbox, "");
    let (job, worker) = cluster.hold(sandbox.tiled_product(), FINISHED);
    cluster.coordinator.kill();
    damage(&sandbox, &job);
    cluster.restart();
    worker.wake();
    cluster.expect_result(&job)["tasks_resumed"].as_u64().unwrap()
}

#[test]
fn a_killed_coordinator_repeats_no_finished_task() {
    assert!(resume_after(|_, _| ()) >= FINISHED);
}

#[test]
fn a_cut_tail_of_the_log_loses_only_the_last_tasks() {
    assert!(resume_after(|sandbox, _| sandbox.edit(WAL, |log| log.truncate(log.len() - 5000))) > 0);
}

#[test]
fn a_zeroed_tail_of_the_log_loses_only_the_last_tasks() {
    let zero_tail = |log: &mut Vec<u8>| log.iter_mut().rev().take(10_000).for_each(|byte| *byte = 0);
    assert!(resume_after(|sandbox, _| sandbox.edit(WAL, zero_tail)) > 0);
}

#[test]
fn a_damaged_block_is_computed_again() {
    let resumed = resume_after(|sandbox, job| {
        let folder = format!("state/jobs/{job}/blocks");
        for (number, name) in sandbox.names_in(&folder).into_iter().enumerate() {
            sandbox.edit(&format!("{folder}/{name}"), |block| match block.get_mut(1000) {
                Some(byte) if number % 2 == 0 => *byte ^= 1,
                _ => block.truncate(1000),
            });
        }
    });
    assert_eq!(resumed, 0);
}

#[test]
fn a_waiting_client_outlasts_a_restart() {
    let sandbox = Sandbox::new();
    let mut cluster = Cluster::start(&sandbox, "");
    let client = cluster.client(&format!("{} -o actual.npy", sandbox.tiled_product()));
    client.wait_to_say("waiting for a worker");
    cluster.coordinator.kill();
    client.wait_to_say("lost the coordinator");
    cluster.restart();
    let _worker = cluster.worker("late");
    client.wait().exited(0);
    sandbox.assert_same_file("expected.npy", "actual.npy");
}

#[test]
fn jobs_that_have_ended_stay_as_they_were_after_a_restart() {
    let sandbox = Sandbox::new();
    let mut cluster = Cluster::start(&sandbox, "");
    let line = sandbox.tiled_product();
    let done = cluster.detach(line);
    let cancelled = cluster.detach(line);
    let deleted = cluster.detach(line);
    cluster.ok(&format!("jobs cancel {cancelled}"));
    cluster.ok(&format!("jobs delete {deleted}"));
    let mut worker = cluster.worker("only");
    cluster.expect_result(&done);
    worker.kill();

    let before = cluster.json("jobs list");
    cluster.coordinator.kill();
    cluster.restart();
    assert_eq!(cluster.json("jobs list"), before);
    cluster.expect_result(&done);
}

#[test]
fn a_job_that_ends_gives_the_room_of_its_journal_back() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let _worker = cluster.worker("only");
    sandbox.write("ones.csv", &"1,1\n".repeat(40));
    sandbox.write("wide.csv", &(["1"; 40].join(",") + "\n").repeat(2));
    cluster.ok("product min-plus ones.csv wide.csv --chunk 1 -o c.npy");
    // The records of these 1,600 tasks take more than 100 kB.
    assert!(sandbox.read("state/trigon.db").len() + sandbox.read(WAL).len() < 50_000);
}

/// A killed coordinator of format 1 left this folder. It must open in every later release, so it is never made anew.
#[test]
fn a_folder_of_the_first_format_opens_whole() {
    let sandbox = Sandbox::new();
    let archive = std::io::Cursor::new(include_bytes!("../state-v1.zip"));
    zip::ZipArchive::new(archive).unwrap().extract(sandbox.path("")).unwrap();
    let cluster = Cluster::start(&sandbox, "--keep 100y");
    let [done, cancelled, waiting] = ["4d8e65bbfd", "d402b35a6b", "4637290715"];
    assert_eq!(cluster.jobs(), [done, cancelled, waiting]);
    assert_eq!(cluster.status(cancelled)["state"], "cancelled");
    cluster.ok(&format!("jobs result {done}"));
    assert_eq!([sandbox.read("c.csv"), sandbox.read("w.csv")], [b"0,3\n7,0\n", b"0,0\n0,1\n"]);
    let _worker = cluster.worker("only");
    assert_eq!(cluster.json(&format!("jobs result {waiting}"))["results"][1]["weight"], 4414);
}

#[test]
fn a_later_format_is_refused() {
    let sandbox = Sandbox::new();
    let mut cluster = Cluster::start(&sandbox, "");
    cluster.coordinator.kill();
    // SQLite keeps `user_version` at byte 60 of its header. A copy of the header in the log would override that.
    fs::remove_file(sandbox.path(WAL)).unwrap();
    sandbox.edit("state/trigon.db", |database| database[60..64].copy_from_slice(&999_u32.to_be_bytes()));
    sandbox.run("coordinator --listen 127.0.0.1:0 --state state").failed(1, "version 999");
}

#[test]
fn a_second_coordinator_on_one_folder_is_refused_and_the_first_goes_on() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let job = cluster.detach("count examples/flights.csv");
    sandbox.run("coordinator --listen 127.0.0.1:0 --state state").failed(1, "another coordinator");
    let _worker = cluster.worker("only");
    cluster.ok(&format!("jobs result {job}"));
}

#[test]
fn a_paused_coordinator_takes_no_worker_for_dead() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "--lease 2s");
    let _steady = cluster.worker("steady");
    cluster.coordinator.freeze();
    std::thread::sleep(std::time::Duration::from_millis(2500)); // The pause must outlast a lease.
    cluster.coordinator.wake();

    cluster.ok("count examples/flights.csv");
    assert!(!cluster.coordinator.log().contains("was lost"));
}

#[test]
fn a_job_that_failed_for_want_of_workers_is_retried_from_its_finished_tasks_even_after_a_restart() {
    let sandbox = Sandbox::new();
    let mut cluster = Cluster::start(&sandbox, "--worker-wait 1s");
    let (job, mut first) = cluster.hold(sandbox.tiled_product(), FINISHED);
    first.kill();
    cluster.run(&format!("jobs result {job}")).failed(1, &format!("trigon jobs retry {job}"));
    cluster.coordinator.kill();
    cluster.restart();
    assert_eq!(cluster.status(&job)["state"], "failed");

    let _second = cluster.worker("second");
    cluster.ok(&format!("jobs retry {job}"));
    assert!(cluster.expect_result(&job)["tasks_resumed"].as_u64().unwrap() >= FINISHED);
    cluster.run(&format!("jobs retry {job}")).failed(1, "is done");
}
