//! Drives the real scheduler through seeded histories of crashes, restarts, pauses, faulty workers, delays and
//! duplicates.
//!
//! A history has faults for a while, and then none. Each job sums its tasks' numbers, as a count does, so a result that
//! is merged twice or never is a wrong answer. Once the faults stop, every job must end.

mod checker;
mod driver;
mod incidents;
mod world;

use checker::Violation;
use incidents::{Incident, IncidentCounts};
use trigon_coordinator::scheduler::Action;
use world::{PlantedBug, World};

const HISTORIES: u64 = 10_000;
/// Histories in which nothing went wrong would prove nothing, so each kind of incident must happen this often.
const MIN_INCIDENTS: u64 = 20;
/// A planted bug must show within this many histories.
const HISTORIES_WITH_BUG: u64 = 100;

#[test]
fn every_task_is_merged_once_and_every_job_ends_in_any_history() {
    let mut total = IncidentCounts::default();
    for seed in 0..HISTORIES {
        match World::new(seed, None).run() {
            Ok(incidents) => total.add(&incidents),
            Err(violation) => panic!("seed {seed}: {violation:?}"),
        }
    }

    println!("{total:#?}");
    for incident in Incident::ALL {
        assert!(total.of(incident) >= MIN_INCIDENTS, "too few histories have a {incident:?}");
    }
}

fn first_violation(bug: PlantedBug) -> Option<Violation> {
    (0..HISTORIES_WITH_BUG).find_map(|seed| World::new(seed, Some(bug)).run().err())
}

#[test]
fn a_planted_double_merge_is_caught() {
    assert!(matches!(first_violation(PlantedBug::AcceptLateResults), Some(Violation::MergedTwice(_))));
}

#[test]
fn a_planted_stall_is_caught() {
    assert_eq!(first_violation(PlantedBug::DropAcceptances), Some(Violation::NoProgress));
}

#[test]
fn a_lease_that_runs_out_during_a_pause_is_caught() {
    let violation = first_violation(PlantedBug::HidePauses);
    assert!(matches!(violation, Some(Violation::Impossible { action: Action::Disconnect(_), .. })), "{violation:?}");
}
