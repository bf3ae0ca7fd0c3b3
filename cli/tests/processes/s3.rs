//! Inputs and outputs in S3, against a real server.

use crate::support::{Cluster, Minio, Process, Sandbox, wait_until};

fn cluster_with_a_worker<'a>(sandbox: &'a Sandbox, minio: &Minio) -> (Cluster<'a>, Process) {
    let cluster = Cluster::start(sandbox, &format!("{} --data-root s3://data/", minio.variables()));
    let worker = cluster.worker_from(&format!("{} worker --threads 1", minio.variables()), "first");
    (cluster, worker)
}

#[test]
fn one_machine_reads_and_writes_objects() {
    let sandbox = Sandbox::new();
    let Some(minio) = Minio::start(&sandbox) else { return };
    minio.put("in/flights.csv", sandbox.read("examples/flights.csv"));

    sandbox.ok(&format!("{} apsp s3://data/in/flights.csv -o s3://data/d.csv", minio.variables()));
    sandbox.ok("apsp examples/flights.csv -o d.csv");
    assert_eq!(minio.get("d.csv"), sandbox.read("d.csv"));
    sandbox.run(&format!("{} count s3://data/absent.csv", minio.variables())).failed(2, "s3://data/absent.csv");
}

#[test]
fn a_wrong_key_is_refused_and_not_repeated() {
    let sandbox = Sandbox::new();
    let Some(minio) = Minio::start(&sandbox) else { return };
    minio.put("g.csv", sandbox.read("examples/flights.csv"));

    let variables = minio.variables().replace(Minio::SECRET, "a-wrong-secret");
    let refused = sandbox.run(&format!("{variables} count s3://data/g.csv")).failed(1, "S3 refused");
    assert!(!refused.stderr.contains("a-wrong-secret"));
}

#[test]
fn workers_read_tiles_and_write_an_object_of_several_parts() {
    let sandbox = Sandbox::new();
    let Some(minio) = Minio::start(&sandbox) else { return };
    sandbox.ok("generate matrix --rows 2400 --columns 16 -o tall.npy");
    sandbox.ok("generate matrix --rows 16 --columns 2400 -o wide.npy");
    sandbox.ok("product min-plus tall.npy wide.npy -o c.npy");
    minio.put("tall.npy", sandbox.read("tall.npy"));
    minio.put("wide.npy", sandbox.read("wide.npy"));
    let (cluster, _worker) = cluster_with_a_worker(&sandbox, &minio);

    let line = "product min-plus s3://data/tall.npy s3://data/wide.npy -o s3://data/c.npy --chunk 700 --stats";
    let stats = cluster.json(line)["stats"].take();

    assert!(minio.get("c.npy") == sandbox.read("c.npy"));
    assert!(stats["coordinator_bytes_received"].as_u64().unwrap() < 100_000, "{stats}");
    assert_eq!(minio.keys(), ["c.npy", "tall.npy", "wide.npy"]);
    assert!(!cluster.coordinator.log().contains(Minio::SECRET));
}

#[test]
fn workers_read_a_prefix_of_parts_and_write_another() {
    let sandbox = Sandbox::new();
    let Some(minio) = Minio::start(&sandbox) else { return };
    minio.put("in/part-0.csv", b"from,to,km\na,b,1\nb,c,2\n".into());
    minio.put("in/part-1.csv", b"from,to,km\nc,a,4\nc,d,8\n".into());
    minio.put("in/_SUCCESS", b"done".into());
    let (cluster, _worker) = cluster_with_a_worker(&sandbox, &minio);

    cluster.ok("triangle s3://data/in/ --between 0 inf -o s3://data/out/");

    assert!(minio.keys().contains(&"out/_SUCCESS".to_owned()));
    let listed = cluster.json("info s3://data/out/ --columns a,b --weight-column weight");
    assert_eq!(listed["edge_weight_range"], serde_json::json!([7, 7]));
}

#[test]
fn a_cancelled_job_leaves_the_old_object_and_no_open_upload() {
    let sandbox = Sandbox::new();
    let Some(minio) = Minio::start(&sandbox) else { return };
    minio.put("c.npy", b"the old output".into());
    let (cluster, _worker) = cluster_with_a_worker(&sandbox, &minio);
    let job = cluster.detach(&format!("{} -o s3://data/c.npy", sandbox.endless_product()));
    wait_until("the upload to begin", || minio.has_open_uploads());

    cluster.ok(&format!("jobs cancel {job}"));

    wait_until("the upload to be dropped", || !minio.has_open_uploads());
    assert_eq!(minio.get("c.npy"), b"the old output");
}
