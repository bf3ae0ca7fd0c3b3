//! The same question gives the same bytes, wherever and however it runs.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{Cluster, Sandbox};

/// Every problem, and every kind of output file. Weights are few, so that there are many ties to break alike.
const QUESTIONS: &[&str] = &[
    "info sparse.txt",
    "triangle sparse.txt --top 5",
    "triangle sparse.txt --vertex-weights degree --method czumaj-lingas --json",
    "triangle dense.npy --all-pairs -o out/best.csv",
    "triangle sparse.txt --between 0 9 -o out/range.csv",
    "count sparse.txt --per-vertex -o out/counts.tsv",
    "sample sparse.txt -n 9 --seed 7",
    "detect dense.npy --between 10 12",
    "negative signed.npy --json",
    "metric dense.npy --top 3",
    "arbitrage examples/rates.csv -k 4",
    "apsp examples/flights.csv -o out/d.npy --predecessors out/p.npy",
    "apsp dense.npy --method floyd-warshall -o out/d.csv",
    "apsp sparse.txt --method contraction-hierarchy -o out/d.npy",
    "apsp sparse.txt --nearest 3 --pairs out/near.csv",
    "apsp signed.npy --widest -o out/w.npy",
    "path examples/fares.csv --from Ashby --to Colne -o out/path.csv",
    "closeness sparse.txt -o out/c.csv",
    "betweenness sparse.txt --per-edge -o out/b.csv",
    "clustering sparse.txt -o out/c.parquet",
    "clustering sparse.txt --directed --weighted onnela -o out/c.csv",
    "truss sparse.txt -o out/t.csv",
    "count sparse.txt --pattern K5",
    "radius dense.npy -o out/eccentricities.csv",
    "subgraph sparse.txt --pattern K4 --top 2",
    "cycle sparse.txt -k 4 --min",
    "colored examples/flights.csv --color-column airline --pattern K3 --rainbow",
    "dominance examples/laptops.csv -o out/d.csv --pairs out/pairs.csv",
    "match examples/buyers.csv examples/sellers.csv --deals out/deals.csv",
    "product min-plus matrix.npy matrix.npy -o out/c.npy --argmin out/via.npy",
    "product dominance matrix.npy matrix.npy --method matousek -o out/c.mtx",
];

fn sandbox_with_inputs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("generate social -n 60 --edges 400 --high 9 -o sparse.txt");
    sandbox.ok("generate dense -n 50 --high 20 -o dense.npy");
    sandbox.ok("generate dense -n 50 --directed --low -3 --high 40 -o signed.npy");
    sandbox.ok("generate matrix --rows 70 --high 20 --dtype i32 -o matrix.npy");
    sandbox
}

/// What a line prints, and all that it writes to `out`.
fn bytes_of(sandbox: &Sandbox, line: &str) -> (String, BTreeMap<String, Vec<u8>>) {
    fs::create_dir(sandbox.path("out")).unwrap();
    let stdout = sandbox.ok(line).stdout;
    let files = sandbox.names_in("out").into_iter().map(|name| (name.clone(), sandbox.read(&format!("out/{name}"))));
    let files = files.collect();
    fs::remove_dir_all(sandbox.path("out")).unwrap();
    (stdout, files)
}

/// Compares each question with its variants, in which `{}` stands for the question.
fn check(sandbox: &Sandbox, questions: &[&str], variants: &[&str]) {
    let mut differing = Vec::new();
    for question in questions {
        let expected = bytes_of(sandbox, question);
        let lines = variants.iter().map(|variant| variant.replace("{}", question));
        differing.extend(lines.filter(|line| bytes_of(sandbox, line) != expected));
    }
    assert!(differing.is_empty(), "these differ from their plain runs: {differing:#?}");
}

#[test]
fn the_questions_cover_every_problem() {
    let others = ["generate", "coordinator", "worker", "status", "jobs", "completions"];
    for command in Sandbox::new().commands().into_iter().filter(|command| !others.contains(&command.as_str())) {
        assert!(QUESTIONS.iter().any(|question| question.starts_with(&command)), "add a question for {command}");
    }
}

#[test]
fn threads_chunks_and_kernels_change_no_byte() {
    let variants = ["{} --threads 1 --chunk 16", "TRIGON_ISA=scalar {} --threads 3 --chunk 23"];
    check(&sandbox_with_inputs(), QUESTIONS, &variants);
}

#[test]
fn local_workers_change_no_byte() {
    check(&sandbox_with_inputs(), QUESTIONS, &["{} --local-workers 2 --chunk 16"]);
}

#[test]
fn a_cluster_of_unlike_workers_changes_no_byte() {
    let sandbox = sandbox_with_inputs();
    let cluster = Cluster::start(&sandbox, "");
    let _workers = [cluster.worker("native"), cluster.worker_from("TRIGON_ISA=scalar worker --threads 2", "scalar")];
    let plain = format!("{{}} --cluster {}", cluster.address);
    check(&sandbox, QUESTIONS, &[&plain, &format!("{plain} --chunk 16")]);
}

#[test]
fn urls_change_no_byte() {
    let sandbox = sandbox_with_inputs();
    let cluster = Cluster::start(&sandbox, &format!("--data-root {}", sandbox.url("")));
    let _workers = [cluster.worker("one"), cluster.worker("two")];
    let in_place = |word: &str| if word.contains('.') { sandbox.url(word) } else { word.to_owned() };

    for question in QUESTIONS {
        let by_url: Vec<_> = question.split(' ').map(in_place).collect();
        let by_url = by_url.join(" ");
        check(&sandbox, &[question], &[&by_url, &format!("{by_url} --chunk 16 --cluster {}", cluster.address)]);
    }
}

#[test]
fn blocks_past_grpcs_4_mib_limit_change_no_byte() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let _worker = cluster.worker("only");
    // One tile, whose operand and result are 8 MiB each.
    sandbox.ok("generate matrix --rows 1024 --dtype f64 -o a.npy");
    let line = "product min-plus a.npy a.npy --chunk 1024";
    sandbox.ok(&format!("{line} -o expected.npy"));
    assert_eq!(cluster.expect_result(&cluster.detach(line))["tasks"], 1);
    assert!(!cluster.coordinator.log().contains("WARN"), "{}", cluster.coordinator.log());
}

#[test]
fn a_memory_smaller_than_the_data_changes_no_byte() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate matrix --rows 2400 --columns 16 -o tall.npy");
    sandbox.ok("generate matrix --rows 16 --columns 2400 -o wide.npy");
    sandbox.ok("generate uniform -n 100000 --edges 1000000 -o edges.txt");
    let questions = ["product min-plus tall.npy wide.npy -o out/c.npy", "triangle edges.txt --top 3"];
    check(&sandbox, &questions, &["{} --memory 16M", "{} --memory 16M --local-workers 2"]);
}
