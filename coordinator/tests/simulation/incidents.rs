//! Counts what went wrong in a history, to show that the histories test something.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Incident {
    Crash,
    PlannedStop,
    CoordinatorRestart,
    CoordinatorPause,
    FaultyWorker,
    ExpiredLease,
    DuplicateMessage,
    IgnoredResult,
    RepeatedTask,
    LostBlock,
    TaskThatKills,
    TaskThatFails,
    StarvedJob,
}

impl Incident {
    pub const ALL: [Self; 13] = [
        Self::Crash,
        Self::PlannedStop,
        Self::CoordinatorRestart,
        Self::CoordinatorPause,
        Self::FaultyWorker,
        Self::ExpiredLease,
        Self::DuplicateMessage,
        Self::IgnoredResult,
        Self::RepeatedTask,
        Self::LostBlock,
        Self::TaskThatKills,
        Self::TaskThatFails,
        Self::StarvedJob,
    ];
}

#[derive(Debug, Default)]
pub struct IncidentCounts(BTreeMap<Incident, u64>);

impl IncidentCounts {
    pub fn record(&mut self, incident: Incident) {
        *self.0.entry(incident).or_default() += 1;
    }

    pub fn add(&mut self, other: &Self) {
        for (&incident, count) in &other.0 {
            *self.0.entry(incident).or_default() += count;
        }
    }

    pub fn of(&self, incident: Incident) -> u64 {
        self.0.get(&incident).copied().unwrap_or(0)
    }
}
