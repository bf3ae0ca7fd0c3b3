//! An observer can stop a job in the middle of a task.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};

use trigon::ndarray::Array2;
use trigon::problem::Subgraph;
use trigon::{Engine, Error, Input, Job, Observer, Output, Settings};

/// Says to cancel only once, and never between tasks, when one of the engine's own threads would be asking.
struct DuringATask {
    caller: ThreadId,
    has_tasks: AtomicBool,
}

impl Observer for DuringATask {
    fn progress(&self, _done: u64, _total: u64) {
        self.has_tasks.store(true, Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        thread::current().id() == self.caller && self.has_tasks.swap(false, Ordering::Relaxed)
    }
}

#[test]
fn a_task_that_would_take_years_is_stopped_and_the_engine_goes_on() {
    let engine = Engine::new(&Settings::default().threads(1)).unwrap();
    let every_path = |pattern: &str| {
        let complete_graph = Input::array(Array2::from_shape_fn((60, 60), |(u, v)| (u * v) as i32));
        Job::new(Subgraph::default().pattern(pattern).all_pairs(true), [complete_graph]).output(Output::Memory)
    };
    let observer = DuringATask { caller: thread::current().id(), has_tasks: false.into() };

    let outcome = every_path("P12").run(&engine.observed_by(Arc::new(observer)));

    assert!(matches!(outcome, Err(Error::Cancelled)), "{outcome:?}");
    assert!(every_path("P3").run(&engine).is_ok());
}
