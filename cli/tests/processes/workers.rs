//! Workers that die, freeze, leave or are too small, and jobs that end with the same bytes all the same.

use crate::support::{Cluster, Process, Sandbox, wait_until};

#[test]
fn a_killed_workers_tasks_run_elsewhere_and_each_counts_once() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let (job, mut first) = cluster.hold(sandbox.tiled_product(), 4);
    first.kill();
    let _second = cluster.worker("second");
    let stats = cluster.expect_result(&job);
    let [by_first, by_second] = [0, 1].map(|worker| stats["workers"][worker]["tasks"].as_u64().unwrap());
    assert!(by_first >= 4 && stats["tasks"] == by_first + by_second, "{stats}");
    cluster.wait_for_workers(&["second"]);
}

#[test]
fn random_draws_are_the_same_when_their_tasks_run_again() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    sandbox.ok("generate dense -n 160 -o g.npy");
    let line = "sample g.npy -n 50 --seed 3 --between 0 1500000 --chunk 10";
    let (job, mut first) = cluster.hold(line, 4);
    first.kill();
    let _second = cluster.worker("second");
    assert_eq!(cluster.ok(&format!("jobs result {job}")).stdout, sandbox.ok(line).stdout);
}

#[test]
fn floyd_warshall_outlives_the_worker_that_holds_its_tiles() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    sandbox.ok("generate dense -n 480 --directed -o g.npy");
    sandbox.ok("apsp g.npy -o expected.npy");
    // A round has 36 tasks, so by then the only copies of the tiles are on the worker.
    let (job, mut first) = cluster.hold("apsp g.npy --method floyd-warshall --chunk 80", 40);
    first.kill();
    let _second = cluster.worker("second");
    cluster.expect_result(&job);
}

#[test]
fn a_stragglers_tasks_are_repeated_within_its_lease_and_its_late_results_do_no_harm() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let line = sandbox.tiled_product();
    let (job, straggler) = cluster.hold(line, 4);
    let mut helper = cluster.worker("helper");
    cluster.expect_result(&job);

    helper.kill();
    let next = cluster.detach(line);
    straggler.wake();
    cluster.expect_result(&next);
}

#[test]
fn a_worker_frozen_for_a_lease_is_dropped_and_rejoins_when_it_wakes() {
    let sandbox = Sandbox::new();
    let line = sandbox.tiled_product();
    let cluster = Cluster::start(&sandbox, "--lease 2s");
    let worker = cluster.worker("sleeper");
    worker.freeze();
    let job = cluster.detach(line);
    cluster.wait_for_workers(&[]);
    worker.wake();
    cluster.expect_result(&job);
    cluster.wait_for_workers(&["sleeper"]);
}

#[test]
fn a_worker_deep_in_one_task_is_not_taken_for_dead() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate matrix --rows 1024 --columns 4096 --dtype f64 -o a.npy");
    sandbox.ok("generate matrix --rows 4096 --columns 1024 --dtype f64 -o b.npy");
    let cluster = Cluster::start(&sandbox, "--lease 2s");
    let _busy = cluster.worker_from("TRIGON_ISA=scalar worker --threads 1", "busy");
    let job = cluster.detach("product min-plus a.npy b.npy --argmin via.npy --chunk 1024");
    wait_until("the task to be made", || cluster.status(&job)["tasks_total"] != 0);
    // A silent worker is the clock: once it has been dropped, a whole lease has passed.
    let silent = cluster.worker("silent");
    silent.freeze();
    cluster.coordinator.wait_to_say("worker silent was lost");
    assert!(!cluster.coordinator.log().contains("worker busy was lost"));
}

#[test]
fn sigterm_twice_is_a_clean_leave() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let (job, first) = cluster.hold(sandbox.tiled_product(), 4);
    // It can't finish leaving while the coordinator is frozen, so the second signal finds it on its way out.
    first.signal("TERM");
    cluster.coordinator.freeze();
    first.wake();
    first.signal("TERM");
    cluster.coordinator.wake();
    first.wait().exited(0);
    cluster.coordinator.wait_to_say("a worker signed off");

    let _second = cluster.worker("second");
    cluster.expect_result(&job);
}

/// Submits a job of one large task, and replaces the worker that it was cut for by a small one.
fn strand(sandbox: &Sandbox, cluster: &Cluster<'_>) -> (String, Process) {
    sandbox.ok("generate matrix --rows 1024 --columns 8 --dtype f64 -o tall.npy");
    sandbox.ok("generate matrix --rows 8 --columns 1024 --dtype f64 -o wide.npy");
    let line = "product min-plus tall.npy wide.npy --chunk 1024";
    sandbox.ok(&format!("{line} -o expected.npy"));
    let mut planned_for = cluster.worker("large");
    planned_for.freeze();
    let job = cluster.detach(line);
    wait_until("the task to be made", || cluster.status(&job)["tasks_total"] != 0);

    let small = cluster.worker_from("worker --memory 16M", "small");
    planned_for.kill();
    (job, small)
}

#[test]
fn a_task_waits_for_a_worker_with_room_for_it() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let (job, _small) = strand(&sandbox, &cluster);
    wait_until("the job to ask for memory", || cluster.status(&job)["waiting"].to_string().contains("--memory"));

    let _large = cluster.worker("large");
    assert_eq!(cluster.expect_result(&job)["tasks"], 1);
}

#[test]
fn a_job_is_cut_again_if_no_such_worker_comes() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "--worker-wait 200ms");
    let (job, _small) = strand(&sandbox, &cluster);

    assert!(cluster.expect_result(&job)["tasks"].as_u64().unwrap() > 1);
}

#[test]
fn workers_that_cannot_spill_leave_their_tasks_to_one_that_need_not() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    sandbox.ok("generate matrix --rows 64 --columns 40000 -o a.npy");
    sandbox.ok("generate matrix --rows 40000 --columns 64 -o b.npy");
    sandbox.ok("product min-plus a.npy b.npy -o expected.npy");
    std::fs::create_dir(sandbox.path("gone")).unwrap();
    let _faulty = ["a", "b", "c", "d"].map(|name| cluster.worker_from("worker --memory 16M --scratch gone", name));
    std::fs::remove_dir(sandbox.path("gone")).unwrap();
    let _sound = cluster.worker("sound");

    cluster.expect_result(&cluster.detach("product min-plus a.npy b.npy"));
    assert!(cluster.coordinator.log().matches("could not spill").count() >= 4);
}

#[test]
fn a_coordinator_raises_its_limit_of_open_files() {
    let sandbox = Sandbox::new();
    let address = Cluster::free_address();
    let coordinator = sandbox.shell(&format!("ulimit -Sn 24; exec $TRIGON coordinator --listen {address}"));
    coordinator.wait_to_say("listening");

    let _idle: Vec<_> = (0..40).map(|_| std::net::TcpStream::connect(address).unwrap()).collect();
    sandbox.ok(&format!("status --cluster {address}"));
}

#[test]
fn a_coordinator_that_is_out_of_files_says_so_and_recovers() {
    let sandbox = Sandbox::new();
    let address = Cluster::free_address();
    let coordinator = sandbox.shell(&format!("ulimit -n 24; exec $TRIGON coordinator --listen {address}"));
    coordinator.wait_to_say("listening");

    let idle: Vec<_> = (0..40).map(|_| std::net::TcpStream::connect(address).unwrap()).collect();
    coordinator.wait_to_say("could not accept a connection");
    drop(idle);
    sandbox.ok(&format!("status --cluster {address}"));
}
