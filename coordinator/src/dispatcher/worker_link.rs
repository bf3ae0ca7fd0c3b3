//! What the dispatcher keeps for a worker: the way to reach it, and its figures.

use std::time::{Duration, Instant};

use tokio::sync::mpsc::UnboundedSender;
use tonic::Status;
use trigon_proto::v1::{self, to_worker};

use crate::scheduler::WorkerId;

/// A worker's rate of tasks is a mean over about this long.
const RATE_WINDOW: Duration = Duration::from_secs(10);

type Outbox = UnboundedSender<Result<v1::ToWorker, Status>>;

/// Dropping this ends the worker's session.
pub(crate) struct WorkerLink {
    info: v1::Worker,
    certificate: String,
    outbox: Outbox,
    rate_updated: Instant,
}

impl WorkerLink {
    pub fn new(info: v1::Worker, certificate: String, outbox: Outbox) -> Self {
        Self { info, certificate, outbox, rate_updated: Instant::now() }
    }

    pub fn info(&self) -> &v1::Worker {
        &self.info
    }

    /// How other workers reach this one.
    pub fn as_peer(&self, WorkerId(worker): WorkerId) -> v1::Peer {
        v1::Peer { address: self.info.address.clone(), certificate: self.certificate.clone(), worker }
    }

    /// A failure needs no handling, since a worker whose connection is down is about to be reported as gone.
    pub fn send(&self, message: to_worker::Message) {
        let _ = self.outbox.send(Ok(v1::ToWorker { message: Some(message) }));
    }

    pub fn record_heartbeat(&mut self, now: Instant, memory_used: u64) {
        self.decay_rate(now);
        self.info.memory_used = memory_used;
    }

    pub fn record_finished_task(&mut self, now: Instant) {
        self.decay_rate(now);
        self.info.tasks_per_second += 1.0 / RATE_WINDOW.as_secs_f64();
        self.info.tasks_done += 1;
    }

    /// Lets earlier tasks fade from the rate, exponentially.
    fn decay_rate(&mut self, now: Instant) {
        let windows_passed = now.duration_since(self.rate_updated).div_duration_f64(RATE_WINDOW);
        self.info.tasks_per_second *= (-windows_passed).exp();
        self.rate_updated = now;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_settles_on_a_steady_pace_and_fades_when_work_stops() {
        let (outbox, _) = tokio::sync::mpsc::unbounded_channel();
        let mut link = WorkerLink::new(v1::Worker::default(), String::new(), outbox);
        let mut now = link.rate_updated;
        for _ in 0..1000 {
            now += Duration::from_millis(200);
            link.record_finished_task(now);
        }
        assert!((link.info.tasks_per_second - 5.0).abs() < 0.1, "{}", link.info.tasks_per_second);

        link.record_heartbeat(now + 10 * RATE_WINDOW, 0);
        assert!(link.info.tasks_per_second < 0.001);
        assert_eq!(link.info.tasks_done, 1000);
    }
}
