//! Damage to the state folder gives an error that says so. It never gives a wrong answer, and never causes more.

use std::fs;

use crate::support::{Cluster, Sandbox};

const COUNT: &str = "count examples/flights.csv";
const DAMAGES: [fn(&mut Vec<u8>); 2] = [|bytes| bytes.truncate(bytes.len() / 2), |bytes| bytes[40] ^= 1];

#[test]
fn a_damaged_upload_fails_its_job_until_it_is_restored() {
    for damage in DAMAGES {
        let sandbox = Sandbox::new();
        let mut cluster = Cluster::start(&sandbox, "");
        let job = cluster.detach(COUNT);
        let upload = format!("state/jobs/{job}/file-0");
        cluster.coordinator.kill();
        sandbox.edit(&upload, damage);
        cluster.restart();
        let _worker = cluster.worker("only");
        cluster.run(&format!("jobs result {job}")).failed(1, "copy of examples/flights.csv is missing or damaged");

        fs::copy(sandbox.path("examples/flights.csv"), sandbox.path(&upload)).unwrap();
        cluster.ok(&format!("jobs retry {job}"));
        assert_eq!(cluster.ok(&format!("jobs result {job}")).stdout, sandbox.ok(COUNT).stdout);
    }
}

#[test]
fn a_damaged_result_is_not_handed_out() {
    let sandbox = Sandbox::new();
    let cluster = Cluster::start(&sandbox, "");
    let _worker = cluster.worker("only");
    for damage in DAMAGES {
        let job = cluster.detach("apsp examples/flights.csv");
        cluster.ok(&format!("jobs result {job} -o first.npy"));
        sandbox.edit(&format!("state/jobs/{job}/output.npy"), damage);

        cluster.run(&format!("jobs result {job} -o second.npy")).failed(1, "damaged");
        assert!(!sandbox.path("second.npy").exists());
    }
}

#[test]
fn a_lost_database_stops_the_start_and_can_be_restored_from_an_older_copy() {
    let sandbox = Sandbox::new();
    let mut cluster = Cluster::start(&sandbox, "");
    let in_the_copy = cluster.detach(COUNT);
    let copy = sandbox.read("state/trigon.db");
    let newer = cluster.detach(COUNT);
    cluster.coordinator.kill();

    let start = || sandbox.run("coordinator --listen 127.0.0.1:0 --state state").failed(1, "restore it from a copy");
    sandbox.write("state/trigon.db", "");
    start();
    fs::remove_file(sandbox.path("state/trigon.db")).unwrap();
    start();

    fs::write(sandbox.path("state/trigon.db"), copy).unwrap();
    cluster.restart();
    let _worker = cluster.worker("only");
    assert_eq!(cluster.ok(&format!("jobs result {in_the_copy}")).stdout, sandbox.ok(COUNT).stdout);
    assert!(sandbox.path(&format!("state/jobs/{newer}/file-0")).exists());
}
