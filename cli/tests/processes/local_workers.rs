//! `--local-workers`: a cluster for one job, which leaves nothing behind however it ends.

use crate::support::{Process, Sandbox, wait_until};

/// A job whose two workers are up.
fn start_endless_job(sandbox: &Sandbox) -> Process {
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let job = sandbox.start(&format!("{} -o out/c.npy --local-workers 2", sandbox.endless_product()));
    job.wait_to_say("wide.npy");
    wait_until("both workers to start", || sandbox.processes() == 3);
    job
}

#[test]
fn a_newcomers_first_command_prints_the_heaviest_triangle_and_leaves_no_process() {
    let sandbox = Sandbox::new();
    let answer = sandbox.ok("triangle examples/flights.csv --local-workers 2").stdout;
    assert!(answer.contains("4777  Berlin, Paris, Athens"), "{answer}");
    assert_eq!(sandbox.processes(), 0);
}

#[test]
fn the_workers_run_every_task() {
    let sandbox = Sandbox::new();
    let ended = sandbox.ok(&format!("{} -o c.npy --local-workers 2 --stats --json", sandbox.tiled_product()));
    let stats = &ended.json()["stats"];
    let tasks: Vec<_> = stats["workers"].as_array().unwrap().iter().flat_map(|one| one["tasks"].as_u64()).collect();
    assert_eq!((tasks.len(), tasks.iter().sum()), (2, stats["tasks"].as_u64().unwrap()), "{stats}");
}

#[test]
fn ctrl_c_leaves_no_process_and_no_part_of_the_output() {
    let sandbox = Sandbox::new();
    let job = start_endless_job(&sandbox);
    job.signal("INT");
    job.wait().failed(1, "cancelled");
    assert_eq!((sandbox.processes(), sandbox.names_in("out").len()), (0, 0));
}

#[test]
fn kill_9_leaves_no_process_and_no_output() {
    let sandbox = Sandbox::new();
    start_endless_job(&sandbox).kill();
    wait_until("the orphans to end", || sandbox.processes() == 0);
    assert!(!sandbox.path("out/c.npy").exists());
}

#[test]
fn more_workers_than_the_limit_of_open_files_allows_are_refused() {
    let sandbox = Sandbox::new();
    let command = sandbox.shell("ulimit -n 64; exec $TRIGON count examples/flights.csv --local-workers 16");
    command.wait().failed(2, "ulimit -n");
}

#[test]
fn with_a_state_folder_a_stopped_command_resumes_and_then_leaves_nothing() {
    for signal in ["TERM", "KILL", "INT"] {
        let sandbox = Sandbox::new();
        std::fs::create_dir(sandbox.path("out")).unwrap();
        sandbox.ok("generate matrix --rows 2048 --columns 16 -o tall.npy");
        sandbox.ok("generate matrix --rows 16 --columns 1024 -o wide.npy");
        let product = "product min-plus tall.npy wide.npy --chunk 32";
        sandbox.ok(&format!("{product} -o expected.npy"));
        let line = format!("{product} -o out/c.npy --local-workers 1 --state state --stats --json");

        let first = sandbox.start(&line);
        sandbox.freeze_once_tasks_are_saved(&first, "state");
        first.signal(signal);
        first.wake();
        assert_eq!(first.wait().stdout, "");

        // Neither a wrong flag nor a missing input loses anything.
        sandbox.run(&format!("{line} --scratch nowhere")).failed(2, "the same command to resume");
        std::fs::rename(sandbox.path("wide.npy"), sandbox.path("away")).unwrap();
        sandbox.run(&line).failed(2, "wide.npy");
        std::fs::rename(sandbox.path("away"), sandbox.path("wide.npy")).unwrap();

        let resumed = sandbox.ok(&line);
        assert!(resumed.stderr.contains("resuming from"), "{resumed:?}");
        assert!(resumed.json()["stats"]["tasks_resumed"].as_u64().unwrap() > 4);
        sandbox.assert_same_file("expected.npy", "out/c.npy");
        assert_eq!((sandbox.names_in("out").len(), sandbox.path("state").exists()), (1, false));
    }
}
