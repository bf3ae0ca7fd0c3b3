//! A coordinator process, and the means to give it workers, jobs and faults.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::atomic::{AtomicU8, Ordering};

use serde_json::Value;

use super::process::{Ended, Process};
use super::sandbox::Sandbox;
use super::wait::wait_until;

/// Its state is in the sandbox's `state`. Unless a test sets `--lease`, no worker is dropped for its silence.
pub struct Cluster<'a> {
    sandbox: &'a Sandbox,
    pub address: SocketAddr,
    pub coordinator: Process,
    line: String,
    /// The flags with which clients and workers get in.
    access: String,
}

impl<'a> Cluster<'a> {
    /// A free port on a loopback address of its own, so that no other test takes it while a coordinator restarts.
    pub fn free_address() -> SocketAddr {
        static NEXT: AtomicU8 = AtomicU8::new(2);
        let [.., high, low] = std::process::id().to_be_bytes();
        let host = Ipv4Addr::new(127, high, low, NEXT.fetch_add(1, Ordering::Relaxed));
        TcpListener::bind((host, 0)).and_then(|listener| listener.local_addr()).unwrap()
    }

    pub fn start(sandbox: &'a Sandbox, flags: &str) -> Self {
        Self::guarded(sandbox, Self::free_address(), flags, "")
    }

    pub fn guarded(sandbox: &'a Sandbox, address: SocketAddr, flags: &str, access: &str) -> Self {
        let (variables, flags): (Vec<_>, Vec<_>) = flags.split_whitespace().partition(|word| word.starts_with("AWS_"));
        let (variables, flags) = (variables.join(" "), flags.join(" "));
        let line = format!("TRIGON_LEASE=1h {variables} coordinator --listen {address} --state state {flags}");
        let coordinator = sandbox.start(&line);
        coordinator.wait_to_say("listening");
        Self { sandbox, address, coordinator, line, access: access.to_owned() }
    }

    /// Starts the coordinator again, once it has been killed.
    pub fn restart(&mut self) {
        self.coordinator = self.sandbox.start(&self.line);
        self.coordinator.wait_to_say("listening");
    }

    /// Starts a worker, and waits for it to join.
    pub fn worker(&self, name: &str) -> Process {
        self.worker_from("worker --threads 1", name)
    }

    /// The same, from the start of its command line.
    pub fn worker_from(&self, line: &str, name: &str) -> Process {
        let Self { address, access, .. } = self;
        let worker = self.sandbox.start(&format!("{line} --coordinator {address} --name {name} {access}"));
        worker.wait_to_say("joined");
        worker
    }

    /// Starts a client of this cluster.
    pub fn client(&self, line: &str) -> Process {
        self.sandbox.start(&format!("{line} --cluster {} {}", self.address, self.access))
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Ended {
        self.client(line).wait()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Ended {
        self.run(line).exited(0)
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.ok(&format!("{line} --json")).json()
    }

    /// Submits a job, and returns its id.
    #[track_caller]
    pub fn detach(&self, line: &str) -> String {
        self.ok(&format!("{line} --detach")).json()["job"].as_str().unwrap().to_owned()
    }

    pub fn status(&self, job: &str) -> Value {
        self.json(&format!("jobs status {job}"))
    }

    /// The ids of the jobs, oldest first.
    pub fn jobs(&self) -> Vec<String> {
        column(&self.json("jobs list")["jobs"], "job")
    }

    /// The names of the live workers, in the order that they joined.
    pub fn workers(&self) -> Vec<String> {
        column(&self.json("status")["workers"], "name")
    }

    #[track_caller]
    pub fn wait_for_workers(&self, names: &[&str]) {
        wait_until(&format!("the workers to be {names:?}"), || self.workers() == names);
    }

    /// Lets the only worker, which is frozen, finish at least `tasks` of a job, and leaves it frozen.
    ///
    /// The worker and the coordinator never run at once. A turn can then finish only the few tasks that the worker has
    /// in hand, so the job can't slip to its end, however long this thread is kept waiting.
    pub fn advance(&self, job: &str, worker: &Process, tasks: u64) {
        wait_until(&format!("{tasks} tasks to finish"), || {
            self.coordinator.freeze();
            worker.wake();
            std::thread::sleep(std::time::Duration::from_millis(3));
            worker.freeze();
            self.coordinator.wake();
            let status = self.status(job);
            assert_eq!(status["state"], "running", "{status}");
            status["tasks_done"].as_u64().unwrap() >= tasks
        });
    }

    /// Submits a job to a new worker, and holds it part of the way through. Returns the job and the frozen worker.
    pub fn hold(&self, line: &str, tasks: u64) -> (String, Process) {
        let worker = self.worker("first");
        worker.freeze();
        let job = self.detach(line);
        self.advance(&job, &worker, tasks);
        (job, worker)
    }

    /// Waits for a job, checks that its output is the sandbox's `expected.npy`, and returns its stats.
    #[track_caller]
    pub fn expect_result(&self, job: &str) -> Value {
        let mut answer = self.json(&format!("jobs result {job} -o actual.npy --stats"));
        self.sandbox.assert_same_file("expected.npy", "actual.npy");
        answer["stats"].take()
    }
}

fn column(rows: &Value, name: &str) -> Vec<String> {
    rows.as_array().unwrap().iter().map(|row| row[name].as_str().unwrap().to_owned()).collect()
}
