//! The one list of the kinds of task, by which a worker knows what a recipe asks of it.

use crate::data::{Cancellation, Matrix, Result};
use crate::runtime::{self, Block, Engine, TaskKind};
use crate::{distance, load, market, product, subgraph, triangle};

fn kinds() -> impl Iterator<Item = TaskKind> + Clone {
    let families = [load::TASKS, product::TASKS, triangle::TASKS, distance::TASKS, subgraph::TASKS, market::TASKS];
    families.into_iter().flatten().copied()
}

/// The name of every kind of task.
pub fn task_names() -> Vec<&'static str> {
    kinds().map(|kind| kind.name).collect()
}

/// Does what a task's recipe says, with all of the engine's threads, unless it is cancelled.
pub fn perform(engine: &Engine, cancellation: Cancellation, recipe: &[u8], inputs: Vec<Matrix>) -> Result<Vec<Block>> {
    let resources = engine.resources.clone().until(cancellation);
    engine.install(|| runtime::perform(kinds(), &resources, recipe, inputs))
}
