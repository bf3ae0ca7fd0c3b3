//! A task that changes needs a new protocol number, or a worker of one build would misread a coordinator of another, and
//! a resumed job would reuse results that mean something else.
//!
//! This runs every method on small inputs, as a cluster would, and compares a digest of each kind of task with
//! `protocol.txt`. After raising the number, write that file again with
//! `TRIGON_RECORD=1 cargo test -p trigon-proto --test protocol`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use strum::VariantNames;
use trigon::internal::{Block, Cancellation, Executor, FlatTask, Merge, Plan, Site, Whereabouts, perform, task_names};
use trigon::ndarray::Array2;
use trigon::{
    Between, Engine, Error, Input, Job, Matrix, Method, Output, Problem, ProductKind, ReadOptions, Result, Score,
    Settings, VertexWeights, Weighting, Weights, problem,
};
use trigon_proto::PROTOCOL;

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/protocol.txt");

/// In a recipe, these are followed by so many random characters: of a temporary folder, and of a staged file.
const RANDOM_NAMES: [(&[u8], usize); 2] = [(b"/protocol-", 6), (b"/.trigon-", 16)];

/// Runs each task from its recipe, and digests all that would cross the wire.
struct Recorder {
    worker: Engine,
    digests: Mutex<BTreeMap<&'static str, blake3::Hasher>>,
}

impl Executor for Recorder {
    fn site(&self) -> Site {
        Site::NearMachines
    }

    fn plan(&self) -> Plan {
        Plan { workers: 2, task_memory: 1 << 28 }
    }

    fn run(&self, tasks: &mut (dyn Iterator<Item = FlatTask> + Send), merge: &mut Merge<'_>) -> Result<()> {
        for task in tasks {
            let recipe = task.recipe();
            let inputs: Vec<Matrix> = task.inputs.iter().map(|input| self.entries_of(input)).collect::<Result<_>>()?;
            self.check_that_it_can_be_cancelled(&recipe, &inputs);
            let outputs = perform(&self.worker, Cancellation::never(), &recipe, inputs.clone())?;
            self.record(&task, inputs.iter().chain(outputs.iter().map(|output| &output.matrix)));

            let for_driver = |Block { matrix, is_kept }| match is_kept && !task.returns_all {
                true => Matrix::kept(Arc::new(matrix.clone()), matrix.dtype(), matrix.shape()),
                false => matrix,
            };
            if merge(outputs.into_iter().map(for_driver).collect())?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

impl Recorder {
    /// Its loops skip all their work, which must neither trip up the code after them nor pass for a result.
    fn check_that_it_can_be_cancelled(&self, recipe: &[u8], inputs: &[Matrix]) {
        let cancellation = Cancellation::default();
        cancellation.cancel();
        assert!(matches!(perform(&self.worker, cancellation, recipe, inputs.to_vec()), Err(Error::Cancelled)));
    }

    fn entries_of(&self, input: &Matrix) -> Result<Matrix> {
        match input.whereabouts() {
            Whereabouts::Here => Ok(input.clone()),
            Whereabouts::Stored(window) => self.worker.store().read(&window, self.worker.memory()),
            Whereabouts::Kept(handle) => Ok(handle.downcast_ref::<Matrix>().unwrap().clone()),
        }
    }

    fn record<'a>(&self, task: &FlatTask, matrices: impl Iterator<Item = &'a Matrix>) {
        let mut bytes = without_random_names(task.recipe());
        for matrix in matrices {
            bytes.extend(format!("{:?} {}", matrix.shape(), matrix.dtype()).bytes());
            matrix.copy_bytes(0..matrix.byte_len(), &mut bytes);
        }
        for kind in task.step_names() {
            self.digests.lock().unwrap().entry(kind).or_default().update(&bytes);
        }
    }
}

fn without_random_names(mut recipe: Vec<u8>) -> Vec<u8> {
    for start in 0..recipe.len() {
        for (prefix, len) in RANDOM_NAMES {
            if recipe[start..].starts_with(prefix) {
                recipe[start + prefix.len()..][..len].fill(0);
            }
        }
    }
    recipe
}

fn scrambled(row: usize, column: usize) -> i32 {
    ((row * 31 + column * 17 + row * column * 7) % 23) as i32
}

fn edge_list() -> String {
    let pairs = (0..14).flat_map(|u| (0..u).map(move |v| (u, v)));
    let edges = pairs.filter(|&(u, v)| scrambled(v, u) % 3 > 0);
    edges.map(|(u, v)| format!("{u} {v} {}\n", 1 + scrambled(u, v))).collect()
}

fn graph_jobs() -> Vec<Job> {
    let graph = Input::bytes("graph.txt", edge_list());
    let range = || Between::new(10, 30);
    let clique = || problem::Subgraph::default().pattern("K4");
    let problems: Vec<Problem> = vec![
        problem::Triangle::default().into(),
        problem::Triangle::default().top(3).into(),
        problem::Triangle::default().score(Score::Product).into(),
        problem::Triangle::default().all_pairs(true).into(),
        problem::Triangle::default().between(range()).into(),
        problem::Count::default().into(),
        problem::Count::default().between(range()).into(),
        problem::Count::default().between(range()).histogram(3).into(),
        problem::Count::default().per_edge(true).into(),
        problem::Sample::default().draws(2).into(),
        problem::Detect::default().into(),
        problem::Negative::default().into(),
        problem::Negative::default().all_pairs(true).into(),
        problem::Metric::default().into(),
        problem::Arbitrage::default().into(),
        problem::Apsp::default().predecessors(Output::Memory).into(),
        problem::Apsp::default().widest(true).into(),
        problem::Apsp::default().pairs(Output::Memory).nearest(3).into(),
        problem::Radius::default().into(),
        problem::Closeness::default().into(),
        problem::Betweenness::default().into(),
        problem::Clustering::default().weighted(Weighting::Onnela).into(),
        problem::Truss::default().into(),
        problem::Count::default().pattern("K4").into(),
        clique().into(),
        clique().all_pairs(true).into(),
        clique().between(Between::new(20, 60)).into(),
        problem::Subgraph::default().pattern("K2,3").into(),
        problem::Subgraph::default().densest(4).into(),
        problem::Cycle::default().length(4).error(0.1).into(),
        problem::Colored::default().pattern("K3").error(0.1).into(),
    ];
    let readings = [ReadOptions::default(), ReadOptions::default().vertex_weights(VertexWeights::Degree)];
    let with_each_reading =
        |problem: Problem| readings.clone().map(|reading| Job::new(problem.clone(), [graph.clone()]).reading(reading));
    let mut jobs: Vec<Job> = problems.into_iter().flat_map(with_each_reading).collect();
    let unweighted = ReadOptions::default().weights(Weights::None);
    jobs.push(Job::new(problem::Apsp::default(), [graph]).reading(unweighted));
    jobs
}

fn table_jobs() -> Vec<Job> {
    let matrix = || Input::array(Array2::from_shape_fn((9, 9), |(row, column)| scrambled(row, column) % 5));
    let traders = |rows: &str| Input::bytes("traders.csv", format!("name,tea,rice\n{rows}"));
    let product = |kind: &&str| problem::Product::default().kind(kind.parse::<ProductKind>().unwrap());
    let mut jobs: Vec<Job> =
        ProductKind::VARIANTS.iter().map(|kind| Job::new(product(kind), [matrix(), matrix()])).collect();
    jobs.push(Job::new(problem::Dominance::default(), [matrix()]));
    jobs.push(Job::new(problem::Dominance::default(), [traders("a,5,1\nb,6,9\n")]));
    jobs.push(Job::new(problem::Match::default(), [traders("a,5,1\nb,1,9\n"), traders("c,8,4\nd,3,12\n")]));
    jobs
}

/// Jobs whose workers read and write files in `folder`.
fn jobs_in_place(folder: &Path) -> Vec<Job> {
    let url = |name: &str| format!("file://{}/{name}", folder.display());
    let stored = |name: &str, bytes: &[u8]| {
        fs::write(folder.join(name), bytes).unwrap();
        File::open(folder.join(name)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        Input::url(url(name))
    };
    // The least of them must be rounded.
    let cells = || (0..81).map(|index| f64::from(scrambled(index / 9, index % 9)) / 3.0 + 1e-30);
    let header = format!("{:117}\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (9, 9), }");
    let npy = [b"\x93NUMPY\x01\0\x76\0", header.as_bytes(), &cells().flat_map(f64::to_le_bytes).collect::<Vec<_>>()];
    let matrix = stored("matrix.npy", &npy.concat());
    let list = stored("graph.txt", edge_list().as_bytes());

    let product = |kind| Job::new(problem::Product::default().kind(kind), [matrix.clone(), matrix.clone()]);
    let listing = Job::new(problem::Triangle::default().between(Between::new(10, 30)), [list.clone()]);
    let by_degree = ReadOptions::default().vertex_weights(VertexWeights::Degree);
    vec![
        Job::new(problem::Triangle::default(), [list.clone()]).reading(by_degree),
        Job::new(problem::Triangle::default().top(3), [list.clone()]),
        Job::new(problem::Count::default().per_vertex(true), [list.clone()]),
        Job::new(problem::Clustering::default(), [list.clone()]),
        Job::new(problem::Apsp::default(), [list]),
        listing.output(Output::Url(url("list.csv"))),
        Job::new(problem::Apsp::default(), [matrix.clone()]).output(Output::Url(url("distances.npy"))),
        product(ProductKind::MinPlus).output(Output::Url(url("product.npy"))),
        product(ProductKind::Boolean),
    ]
}

/// The protocol's number, and a line for the workers' schema and for each kind of task.
fn current_record() -> String {
    let worker = Engine::new(&Settings::default().threads(1).memory(1 << 30)).unwrap();
    let recorder = Arc::new(Recorder { worker: worker.clone(), digests: Mutex::default() });
    let driver = worker.delegating_to(recorder.clone()).unwrap();
    // The folder's path is in some recipes, so it has the same length everywhere.
    let folder = tempfile::Builder::new().prefix("protocol-").tempdir_in("/tmp").unwrap();
    for mut job in [graph_jobs(), table_jobs(), jobs_in_place(folder.path())].into_iter().flatten() {
        let own_output = job.output.take();
        job.chunk = Some(5);
        for method in Method::VARIANTS {
            for output in [own_output.clone(), Some(Output::Memory)] {
                job.method = method.parse().unwrap();
                job.output = output;
                match job.run(&driver) {
                    Ok(_) | Err(Error::BadInput(_)) => {}
                    Err(error) => panic!("{job:?}: {error}"),
                }
            }
        }
    }

    let digests = recorder.digests.lock().unwrap();
    let mut listed = task_names();
    listed.sort_unstable();
    assert_eq!(Vec::from_iter(digests.keys().copied()), listed, "add a job here that hands out each kind of task");

    let number = PROTOCOL.split('/').next().unwrap();
    let mut record = format!("protocol {number}\nworkers.proto {:.16}\n", schema_digest().to_hex());
    for (kind, digest) in digests.iter() {
        writeln!(record, "{kind} {:.16}", digest.finalize().to_hex()).unwrap();
    }
    record
}

/// Of the schema without its comments and spaces.
fn schema_digest() -> blake3::Hash {
    let code = include_str!("../trigon/v1/workers.proto").lines().filter_map(|line| line.split("//").next());
    blake3::hash(code.flat_map(str::split_whitespace).collect::<String>().as_bytes())
}

#[test]
fn tasks_change_only_with_the_protocol_number() {
    let current = current_record();
    let recorded = std::fs::read_to_string(RECORD).unwrap();
    if current == recorded {
        return;
    }

    let changed: Vec<&str> = current.lines().filter(|line| !recorded.lines().any(|old| old == *line)).collect();
    let is_raised = current.lines().next() != recorded.lines().next();
    assert!(is_raised, "these have changed, so raise PROTOCOL: {changed:?}");
    assert!(std::env::var_os("TRIGON_RECORD").is_some(), "PROTOCOL is raised, so run this again with TRIGON_RECORD=1");
    std::fs::write(RECORD, current).unwrap();
}
