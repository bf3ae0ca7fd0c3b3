//! Workers read and write `file://` URLs where they lie, within the data roots, and under faults.

use std::fmt::Write;
use std::fs;
use std::os::unix::fs::symlink;

use crate::support::{Cluster, Sandbox, wait_until};

/// Enough lines for several pieces.
const EDGES: u64 = 60_000;

fn cluster_in(sandbox: &Sandbox) -> Cluster<'_> {
    fs::create_dir(sandbox.path("data")).unwrap();
    Cluster::start(sandbox, &format!("--data-root {}", sandbox.url("data/")))
}

/// A line in which `@name` stands for that file in `data`, as a URL.
fn with_urls(sandbox: &Sandbox, line: &str) -> String {
    line.replace('@', &sandbox.url("data/"))
}

/// A CSV file with hubs, repeats in both directions, loops and decimals, whose vertices `name` spells.
fn edge_list(seed: u64, name: impl Fn(u64) -> String) -> String {
    let mut state = seed;
    let mut below = |limit: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % limit
    };
    let mut text = String::from("source,target,weight\n");
    for _ in 0..EDGES {
        let [u, v] = [(); 2].map(|()| name(below(100) * below(100)));
        writeln!(text, "{u},{v},{}.{}", below(50), below(10)).unwrap();
    }
    text
}

#[test]
fn a_graph_that_workers_build_is_the_one_that_one_machine_builds() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let _workers = ["one", "two", "three"].map(|name| cluster.worker(name));
    let spellings: [fn(u64) -> String; 4] = [
        |number| number.to_string(),
        |number| format!("v{number}"),
        |number| (number * 1_000_003).to_string(),
        // What looks like a row lies within a name, so a piece that starts there has guessed wrong.
        |number| format!("\"{number}\n1,2,3\n\""),
    ];
    let questions = [
        "info",
        "count --directed --duplicates sum --between 20 90",
        "triangle --top 20 --duplicates first",
        "triangle --vertex-weights degree --min --top 5",
        "sample -n 5 --seed 3",
    ];

    for (seed, spelling) in (0..).zip(spellings) {
        sandbox.write("data/g.csv", &edge_list(seed, spelling));
        for question in questions {
            let there = cluster.json(&with_urls(&sandbox, &format!("{question} @g.csv")));
            assert_eq!(there, sandbox.ok(&format!("{question} data/g.csv --json")).json(), "{question}, seed {seed}");
        }
    }
}

#[test]
fn no_edge_passes_through_the_coordinator() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let _workers = [cluster.worker("one"), cluster.worker("two")];
    sandbox.ok("generate uniform -n 2000 --edges 400000 -o data/g.txt");

    let stats = cluster.json(&with_urls(&sandbox, "count @g.txt --method scan --stats"))["stats"].take();

    let moved = ["coordinator_bytes_sent", "coordinator_bytes_received"].map(|key| stats[key].as_u64().unwrap());
    assert!(moved.iter().sum::<u64>() < 100_000, "{stats}");
}

#[test]
fn the_first_bad_line_is_named_by_its_number_in_the_file() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let _workers = ["one", "two", "three"].map(|name| cluster.worker(name));
    let text = edge_list(1, |number| number.to_string());
    let mut lines: Vec<&str> = text.lines().collect();
    lines[35_000] = "1,2,heavy";
    lines[59_000] = "1,2,light";
    sandbox.write("data/g.csv", &lines.join("\n"));

    cluster.run(&with_urls(&sandbox, "triangle @g.csv")).failed(2, "g.csv:35001: ");
}

#[test]
fn a_list_in_parquet_reads_back_as_the_one_in_text() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let _workers = [cluster.worker("one"), cluster.worker("two")];
    sandbox.write("data/g.csv", &edge_list(2, |number| format!("v{number}")));
    let read_back =
        |name| sandbox.ok(&format!("triangle data/{name} --columns a,b --weight-column weight --top 30")).stdout;

    sandbox.ok("triangle data/g.csv --between 100 130 --duplicates max -o data/here.csv");
    for name in ["there.csv", "there.parquet", "parts/"] {
        cluster.ok(&with_urls(&sandbox, &format!("triangle @g.csv --between 100 130 --duplicates max -o @{name}")));
        assert_eq!(read_back(name), read_back("here.csv"), "{name}");
    }
    sandbox.assert_same_file("data/here.csv", "data/there.csv");
    assert!(sandbox.names_in("data/parts").contains("_SUCCESS"));
}

#[test]
fn an_output_replaces_only_an_earlier_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("count examples/flights.csv --per-vertex -o out/");
    sandbox.ok("count examples/roads.csv --per-vertex -o out/");

    sandbox.write("out/part-00000-3f2a-c000.snappy.parquet", "written by Spark");
    sandbox.run("count examples/flights.csv --per-vertex -o out/").failed(2, "no part of an earlier output");
    assert_eq!(sandbox.names_in("out").len(), 3);

    for second in ["./d.npy".to_owned(), sandbox.url("d.npy")] {
        sandbox.run(&format!("apsp examples/flights.csv -o d.npy --predecessors {second}")).failed(2, "the same file");
    }
    sandbox.run("dominance examples/laptops.csv -o d.csv --pairs d.csv").failed(2, "the same file");
}

#[test]
fn a_job_opens_nothing_outside_the_roots() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let _worker = cluster.worker("only");
    sandbox.write("data/g.txt", "1 2\n2 3\n3 1\n");
    fs::create_dir(sandbox.path("data/parts")).unwrap();
    symlink("..", sandbox.path("data/up")).unwrap();
    symlink("../../examples/flights.csv", sandbox.path("data/parts/part-0.csv")).unwrap();

    let lines = ["count @../examples/flights.csv", "count @up/examples/flights.csv", "count @parts/"];
    for line in lines.into_iter().chain(["apsp @g.txt -o @up/d.npy", "apsp @g.txt -o @d.npy --predecessors @../p.npy"])
    {
        cluster.run(&with_urls(&sandbox, line)).failed(2, "--data-root");
    }
    assert_eq!(Vec::from_iter(sandbox.names_in("data")), ["g.txt", "parts", "up"]);
}

/// A job of many tasks that reads and writes in `data`. What it should write is in `expected.npy`.
fn product_in_place(sandbox: &Sandbox) -> String {
    sandbox.tiled_product();
    for name in ["a.npy", "b.npy"] {
        fs::rename(sandbox.path(name), sandbox.path("data").join(name)).unwrap();
    }
    with_urls(sandbox, "product min-plus @a.npy @b.npy --chunk 80 -o @c.npy")
}

#[track_caller]
fn expect_product(sandbox: &Sandbox, cluster: &Cluster<'_>, job: &str) -> serde_json::Value {
    let stats = cluster.json(&format!("jobs result {job} --stats"))["stats"].take();
    sandbox.assert_same_file("expected.npy", "data/c.npy");
    assert_eq!(Vec::from_iter(sandbox.names_in("data")), ["a.npy", "b.npy", "c.npy"]);
    stats
}

#[test]
fn the_tiles_of_a_dead_worker_are_made_again() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let (job, mut first) = cluster.hold(&product_in_place(&sandbox), 40);
    assert!(!sandbox.path("data/c.npy").exists());

    first.kill();
    let _second = cluster.worker("second");

    assert!(expect_product(&sandbox, &cluster, &job)["tasks_redone"].as_u64().unwrap() > 0);
}

#[test]
fn a_restarted_coordinator_goes_on_with_the_same_output() {
    let sandbox = Sandbox::new();
    let mut cluster = cluster_in(&sandbox);
    let (job, worker) = cluster.hold(&product_in_place(&sandbox), 40);

    cluster.coordinator.kill();
    cluster.restart();
    worker.wake();

    expect_product(&sandbox, &cluster, &job);
}

#[test]
fn an_input_that_changes_fails_the_job_and_leaves_the_old_output() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    sandbox.write("data/c.npy", "the old output");
    let (job, worker) = cluster.hold(&product_in_place(&sandbox), 40);

    sandbox.write("data/b.npy", "cut short");
    worker.wake();

    cluster.run(&format!("jobs result {job}")).failed(2, "b.npy: this changed while the job ran");
    assert_eq!(sandbox.read("data/c.npy"), b"the old output");
    wait_until("the unfinished output to go", || sandbox.names_in("data").len() == 3);
}

#[test]
fn a_worker_that_cannot_see_a_file_says_so() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let (job, worker) = cluster.hold(&product_in_place(&sandbox), 40);

    fs::remove_file(sandbox.path("data/a.npy")).unwrap();
    worker.wake();

    cluster.run(&format!("jobs result {job}")).failed(1, &with_urls(&sandbox, "on worker first: can't see @a.npy"));
}

#[test]
fn workers_that_cannot_reach_each_other_build_a_graph_through_the_coordinator() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    let unreachable = format!("worker --threads 1 --advertise {}", Cluster::free_address());
    let _workers = ["one", "two"].map(|name| cluster.worker_from(&unreachable, name));
    sandbox.write("data/g.csv", &edge_list(3, |number| number.to_string()));

    let there = cluster.json(&with_urls(&sandbox, "triangle @g.csv --top 5"));

    assert_eq!(there, sandbox.ok("triangle data/g.csv --top 5 --json").json());
}

#[test]
fn losing_every_worker_costs_a_product_only_the_band_that_was_under_way() {
    let sandbox = Sandbox::new();
    let cluster = cluster_in(&sandbox);
    sandbox.ok("generate matrix --rows 4096 --columns 8 -o data/a.npy");
    sandbox.ok("generate matrix --rows 8 --columns 2048 -o data/b.npy");
    sandbox.ok("product min-plus data/a.npy data/b.npy -o expected.npy");
    // It has two bands of 64 tiles.
    let (job, mut first) =
        cluster.hold(&with_urls(&sandbox, "product min-plus @a.npy @b.npy -o @c.npy --chunk 256"), 80);
    first.kill();

    let _second = cluster.worker("second");
    let stats = cluster.json(&format!("jobs result {job} --stats"))["stats"].take();
    assert!((1..64).contains(&stats["tasks_redone"].as_u64().unwrap()), "{stats}");
    sandbox.assert_same_file("expected.npy", "data/c.npy");
}
