//! A client that is stopped leaves its job, and one that is started again finds it by its key.

use crate::support::{Cluster, Sandbox};

const COUNT: &str = "count g.txt --key nightly";

fn with_graph() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("g.txt", "a b\nb c\nc a\n");
    sandbox
}

#[test]
fn a_terminated_client_has_said_its_job_and_the_next_takes_that_up() {
    let sandbox = with_graph();
    let mut cluster = Cluster::start(&sandbox, "");
    let first = cluster.client(COUNT);
    first.wait_to_say("waiting for a worker");
    let job = cluster.jobs().remove(0);
    assert!(first.log().starts_with(&format!("job {job}\n")));
    first.signal("TERM");
    first.wait().failed(1, &format!("trigon jobs result {job}"));
    cluster.coordinator.kill();
    cluster.restart();

    let _worker = cluster.worker("late");
    for _while_it_runs_and_once_it_is_done in 0..2 {
        assert_eq!(cluster.json(COUNT)["count"], 1);
        assert_eq!(cluster.jobs(), [job.as_str()]);
    }
}

#[test]
fn a_key_never_gives_the_answer_to_another_question() {
    let sandbox = with_graph();
    let cluster = Cluster::start(&sandbox, "");
    let job = cluster.detach(COUNT);

    cluster.run(&format!("{COUNT} --directed")).failed(2, &format!("is that of job {job}"));
    sandbox.write("g.txt", "a b\nb c\nc d\n");
    cluster.run(COUNT).failed(2, &format!("is that of job {job}"));

    cluster.ok(&format!("jobs cancel {job}"));
    assert_ne!(cluster.detach(COUNT), job);
}

#[test]
fn a_job_that_failed_for_want_of_workers_is_retried_by_its_key() {
    let sandbox = with_graph();
    let cluster = Cluster::start(&sandbox, "--worker-wait 100ms");
    cluster.run(COUNT).failed(1, "--worker-wait");

    let _worker = cluster.worker("late");
    assert_eq!(cluster.json(COUNT)["count"], 1);
    assert_eq!(cluster.jobs().len(), 1);
}

#[test]
fn a_failed_job_gives_its_key_to_a_mended_command_or_a_sound_copy_of_its_input() {
    let sandbox = with_graph();
    let cluster = Cluster::start(&sandbox, "--worker-wait 100ms");
    cluster.run(&format!("{COUNT} --directed")).failed(1, "--worker-wait");
    cluster.run(COUNT).failed(1, "--worker-wait");
    sandbox.write(&format!("state/jobs/{}/file-0", cluster.jobs()[1]), "damaged");

    let _worker = cluster.worker("late");
    assert_eq!(cluster.json(COUNT)["count"], 1);
    assert_eq!(cluster.jobs().len(), 3);
}
