//! One history: drivers, workers and a network that misbehave as a seed says, around the real scheduler.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use trigon_coordinator::scheduler::{
    Action, BlockId, Departure, Event, Fault, JobId, Scheduler, Settings, TaskId, TaskSpec, WorkerId,
};

use crate::checker::{Checker, Violation};
use crate::driver::{Driver, LARGE_MEMORY, SMALL_MEMORY, output_of};
use crate::incidents::{Incident, IncidentCounts};

// Times are in rounds. In each round, every driver and every worker acts once.
const ROUND: Duration = Duration::from_millis(500);
const LEASE: u32 = 8;
const WORKER_WAIT: u32 = 12;
const FAULTS_END: u32 = 40;
const DEADLINE: u32 = 400;

// The chances of faults, before the history's severity scales them.
const RESTART_CHANCE: f64 = 0.01;
const PAUSE_CHANCE: f64 = 0.02;
const FAULTY_WORKER_CHANCE: f64 = 0.15;
const WITHDRAWAL_CHANCE: f64 = 0.02;
const DEPARTURE_CHANCE: f64 = 0.04;
const STALL_CHANCE: f64 = 0.03;
const EVICTION_CHANCE: f64 = 0.1;
const FAILURE_CHANCE: f64 = 0.1;
const DELAY_CHANCE: f64 = 0.1;
const DUPLICATE_CHANCE: f64 = 0.05;
const MISSED_REVOCATION_CHANCE: f64 = 0.2;

// The chances that are the same in every history.
const JOIN_CHANCE: f64 = 0.3;
const GOODBYE_CHANCE: f64 = 0.3;
/// A machine that loses power does not even hang up.
const HANG_UP_CHANCE: f64 = 0.8;

const MAX_JOBS: u64 = 3;
const MAX_PIECES: u64 = 24;
/// How many unfinished tasks a driver keeps.
const WINDOW: usize = 6;
/// A task's output has the task's number, so ids start above the numbers of the coordinator's blocks.
const IDS_START: u64 = 100;

/// A change to the scheduler's events or actions, to show that the checks can fail.
#[derive(Clone, Copy, PartialEq)]
pub enum PlantedBug {
    AcceptLateResults,
    DropAcceptances,
    HidePauses,
}

#[derive(Default)]
struct Worker {
    memory: u64,
    queue: VecDeque<TaskSpec>,
    blocks: BTreeSet<BlockId>,
    /// It computes nothing before this round.
    stalled_until: u32,
    /// Whether it sends no heartbeats either, while it is stalled.
    stalls_silently: bool,
    /// Whether every task fails on it, for good, as on a full disk.
    is_faulty: bool,
}

pub struct World {
    random: ChaCha8Rng,
    bug: Option<PlantedBug>,
    /// Scales the chance of every fault.
    severity: f64,
    round: u32,
    /// The rounds in which the coordinator stood still.
    rounds_paused: u32,
    last_id: u64,
    scheduler: Scheduler,
    checker: Checker,
    drivers: BTreeMap<JobId, Driver>,
    specs: BTreeMap<TaskId, TaskSpec>,
    workers: BTreeMap<WorkerId, Worker>,
    /// Workers' messages, by the round in which they arrive. One may overtake another, come twice, and outlive both its
    /// sender and its receiver.
    in_flight: BTreeMap<u32, Vec<Event>>,
    incidents: IncidentCounts,
}

fn new_scheduler() -> Scheduler {
    Scheduler::new(Settings { lease: LEASE * ROUND, worker_wait: WORKER_WAIT * ROUND })
}

impl World {
    pub fn new(seed: u64, bug: Option<PlantedBug>) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut drivers = BTreeMap::new();
        for job in (0..=seed % MAX_JOBS).map(JobId) {
            drivers.insert(job, Driver::new(job, random.random_range(1..=MAX_PIECES)));
        }
        Self {
            severity: random.random_range(0.2..3.0),
            random,
            bug,
            round: 0,
            rounds_paused: 0,
            last_id: IDS_START,
            scheduler: new_scheduler(),
            checker: Checker::new(LEASE * ROUND),
            drivers,
            specs: BTreeMap::new(),
            workers: BTreeMap::new(),
            in_flight: BTreeMap::new(),
            incidents: IncidentCounts::default(),
        }
    }

    pub fn run(mut self) -> Result<IncidentCounts, Violation> {
        self.open_jobs()?;
        while !self.drivers.is_empty() || !self.in_flight.is_empty() {
            self.round += 1;
            if self.round > DEADLINE {
                return Err(Violation::NoProgress);
            }
            self.play_round()?;
        }
        Ok(self.incidents)
    }

    fn play_round(&mut self) -> Result<(), Violation> {
        if self.fault_occurs(RESTART_CHANCE) {
            self.restart_coordinator()?;
        }
        if self.fault_occurs(PAUSE_CHANCE) {
            self.pause_coordinator()?;
        }
        self.maybe_add_worker()?;

        for job in Vec::from_iter(self.drivers.keys().copied()) {
            self.run_driver(job)?;
        }
        self.run_workers();
        let later = self.in_flight.split_off(&(self.round + 1));
        for event in std::mem::replace(&mut self.in_flight, later).into_values().flatten() {
            self.step(event)?;
        }
        self.step(Event::Tick)
    }

    fn fault_occurs(&mut self, chance: f64) -> bool {
        self.round < FAULTS_END && self.random.random_bool(chance * self.severity)
    }

    fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }
}

/// The drivers.
impl World {
    fn driver(&mut self, job: JobId) -> &mut Driver {
        self.drivers.get_mut(&job).expect("the job is open")
    }

    fn open_jobs(&mut self) -> Result<(), Violation> {
        for job in Vec::from_iter(self.drivers.keys().copied()) {
            self.step(Event::Opened(job))?;
        }
        Ok(())
    }

    fn run_driver(&mut self, job: JobId) -> Result<(), Violation> {
        if self.driver(job).is_done() {
            self.driver(job).check_sum()?;
            self.drivers.remove(&job);
            return self.step(Event::Closed(job));
        }

        if let Some(block) = self.driver(job).release_old_block() {
            self.step(Event::Released { job, block })?;
        }
        if let Some(task) = self.driver(job).oldest_running()
            && self.fault_occurs(WITHDRAWAL_CHANCE)
        {
            self.driver(job).put_back(task);
            self.step(Event::Withdrawn(task))?;
        }

        for _ in self.driver(job).running_count()..WINDOW {
            let id = TaskId(self.new_id());
            let Some(spec) = self.driver(job).next_task(id) else { break };
            self.specs.insert(id, spec.clone());
            self.step(Event::Submitted(spec))?;
        }
        Ok(())
    }
}

/// The workers and the network.
impl World {
    /// Once the faults end, all that is promised is that one large and sound worker comes.
    fn maybe_add_worker(&mut self) -> Result<(), Violation> {
        if self.round < FAULTS_END {
            if self.random.random_bool(JOIN_CHANCE) {
                let memory = self.random.random_range(SMALL_MEMORY..=LARGE_MEMORY);
                self.add_worker(memory)?;
            }
        } else if !self.workers.values().any(|worker| worker.memory == LARGE_MEMORY && !worker.is_faulty) {
            self.add_worker(LARGE_MEMORY)?;
        }
        Ok(())
    }

    fn add_worker(&mut self, memory: u64) -> Result<(), Violation> {
        let worker = WorkerId(self.new_id());
        let is_faulty = self.fault_occurs(FAULTY_WORKER_CHANCE);
        if is_faulty {
            self.incidents.record(Incident::FaultyWorker);
        }
        self.workers.insert(worker, Worker { memory, is_faulty, ..Worker::default() });
        self.step(Event::Joined { worker, memory })
    }

    fn run_workers(&mut self) {
        for worker in Vec::from_iter(self.workers.keys().copied()) {
            self.run_worker(worker);
        }
    }

    fn run_worker(&mut self, id: WorkerId) {
        let departs = self.fault_occurs(DEPARTURE_CHANCE);
        let stalls = self.fault_occurs(STALL_CHANCE);
        let evicts = self.fault_occurs(EVICTION_CHANCE);
        let fails = self.fault_occurs(FAILURE_CHANCE) || self.workers[&id].is_faulty;
        if departs {
            self.remove_worker(id);
            return;
        }

        let worker = self.workers.get_mut(&id).expect("the worker is live");
        if stalls {
            worker.stalled_until = self.round + self.random.random_range(1..3 * LEASE);
            worker.stalls_silently = self.random.random();
        }
        if self.round < worker.stalled_until {
            if !worker.stalls_silently {
                self.send(Event::Heartbeat(id));
            }
            return;
        }

        let next_task = worker.queue.pop_front();
        self.send(Event::Heartbeat(id));
        let Some(task) = next_task else { return };
        let lacks_input = self.lacks_input(&task);
        if fails || lacks_input {
            self.send(Event::Failed { worker: id, task: task.id, reason: String::new(), lacks_input });
        } else {
            self.finish_task(id, &task);
        }
        if evicts {
            self.send(Event::Evicted { worker: id, job: task.job, block: task.inputs[0].block });
        }
    }

    fn remove_worker(&mut self, worker: WorkerId) {
        self.workers.remove(&worker);
        let departure = if self.random.random_bool(GOODBYE_CHANCE) {
            self.incidents.record(Incident::PlannedStop);
            Departure::Planned
        } else {
            self.incidents.record(Incident::Crash);
            Departure::Unplanned
        };
        if self.random.random_bool(HANG_UP_CHANCE) {
            self.send(Event::Left { worker, departure });
        }
    }

    fn lacks_input(&self, task: &TaskSpec) -> bool {
        let is_held = |block| self.workers.values().any(|worker| worker.blocks.contains(block));
        task.inputs.iter().any(|input| input.is_only_on_workers && !is_held(&input.block))
    }

    fn finish_task(&mut self, id: WorkerId, task: &TaskSpec) {
        let output = output_of(task.id);
        let worker = self.workers.get_mut(&id).expect("the worker is live");
        worker.blocks.extend(task.inputs.iter().map(|input| input.block));
        worker.blocks.insert(output);
        self.send(Event::Finished { worker: id, task: task.id, kept: vec![output] });
    }

    /// Sends a worker's message, which may be delayed and may be duplicated.
    fn send(&mut self, event: Event) {
        let delay = if self.fault_occurs(DELAY_CHANCE) { self.random.random_range(1..2 * LEASE) } else { 0 };
        if self.fault_occurs(DUPLICATE_CHANCE) {
            self.incidents.record(Incident::DuplicateMessage);
            let arrival = self.round + self.random.random_range(0..2 * LEASE);
            self.in_flight.entry(arrival).or_default().push(event.clone());
        }
        self.in_flight.entry(self.round + delay).or_default().push(event);
    }
}

/// The coordinator.
impl World {
    fn restart_coordinator(&mut self) -> Result<(), Violation> {
        self.incidents.record(Incident::CoordinatorRestart);
        self.scheduler = new_scheduler();
        self.checker = Checker::new(LEASE * ROUND);
        self.workers.clear();
        for driver in self.drivers.values_mut() {
            driver.put_back_all();
        }
        self.open_jobs()
    }

    /// The workers go on meanwhile. The coordinator wakes, and looks at the leases before it reads their messages.
    fn pause_coordinator(&mut self) -> Result<(), Violation> {
        self.incidents.record(Incident::CoordinatorPause);
        let rounds = self.random.random_range(1..2 * LEASE);
        for _ in 0..rounds {
            self.run_workers();
            self.round += 1;
        }
        self.rounds_paused += rounds;
        if self.bug != Some(PlantedBug::HidePauses) {
            self.step(Event::Paused(rounds * ROUND))?;
        }
        self.step(Event::Tick)
    }

    /// Tells the scheduler of an event, and checks and carries out its actions.
    fn step(&mut self, event: Event) -> Result<(), Violation> {
        self.checker.observe((self.round - self.rounds_paused) * ROUND, &event);
        let mut actions = self.scheduler.step(self.round * ROUND, event.clone());

        if let Event::Finished { worker, task, .. } = event {
            let accept = Action::Accept { task, worker };
            if !actions.contains(&accept) {
                self.incidents.record(Incident::IgnoredResult);
            }
            match self.bug {
                Some(PlantedBug::AcceptLateResults) if self.checker.is_merged(task) => actions.push(accept),
                Some(PlantedBug::DropAcceptances) => actions.retain(|action| *action != accept),
                _ => {}
            }
        }

        for action in actions {
            self.checker.check(&event, &action)?;
            self.carry_out(action);
        }
        Ok(())
    }

    fn carry_out(&mut self, action: Action) {
        match action {
            Action::Assign { worker, task, .. } => self.assign(worker, task),
            Action::Revoke { worker, task } => self.revoke(worker, task),
            Action::Accept { task, .. } => self.driver(self.specs[&task].job).merge(task),
            Action::Abort { task, fault } => self.abort(task, &fault),
            Action::Disconnect(worker) => {
                self.incidents.record(Incident::ExpiredLease);
                self.workers.remove(&worker);
            }
            Action::Forget { worker, block: Some(block), .. } => {
                if let Some(worker) = self.workers.get_mut(&worker) {
                    worker.blocks.remove(&block);
                }
            }
            Action::Starved { .. } => self.incidents.record(Incident::StarvedJob),
            Action::Forget { block: None, .. } | Action::Waiting { .. } => {}
        }
    }

    fn assign(&mut self, worker: WorkerId, task: TaskId) {
        if self.checker.copies(task) > 1 {
            self.incidents.record(Incident::RepeatedTask);
        }
        if let Some(worker) = self.workers.get_mut(&worker) {
            worker.queue.push_back(self.specs[&task].clone());
        }
    }

    fn revoke(&mut self, worker: WorkerId, task: TaskId) {
        if self.fault_occurs(MISSED_REVOCATION_CHANCE) {
            return; // The message came too late to stop the task.
        }
        if let Some(worker) = self.workers.get_mut(&worker) {
            worker.queue.retain(|queued| queued.id != task);
        }
    }

    fn abort(&mut self, task: TaskId, fault: &Fault) {
        self.incidents.record(match fault {
            Fault::LostBlock => Incident::LostBlock,
            Fault::KillsWorkers => Incident::TaskThatKills,
            Fault::Failed(_) => Incident::TaskThatFails,
        });
        let driver = self.driver(self.specs[&task].job);
        driver.put_back(task);
        driver.forget_kept_blocks();
    }
}
