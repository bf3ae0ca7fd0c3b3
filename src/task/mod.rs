//! Tasks, and the executors that run them.
//!
//! A task is a pure function of a few matrices and parameters. A driver makes tasks and merges their results, and does
//! not know whether a thread pool or a cluster ran them.

mod local;
pub(crate) mod ops;

use std::any::Any;
use std::ops::ControlFlow;
use std::sync::Arc;

pub(crate) use local::Local;
use ops::Op;

use crate::{Engine, Error, Matrix, Result};

/// A task's input or output.
#[derive(Clone)]
pub enum Block {
    /// A matrix in this process.
    Here(Matrix),
    /// The executor's own handle to a matrix that stays on a worker until the last clone is dropped.
    Away(Arc<dyn Any + Send + Sync>),
}

impl Block {
    /// The matrix, unless it is away.
    pub(crate) fn here(&self) -> Result<Matrix> {
        match self {
            Self::Here(matrix) => Ok(matrix.clone()),
            Self::Away(_) => Err(Error::Lost),
        }
    }
}

impl From<Matrix> for Block {
    fn from(matrix: Matrix) -> Self {
        Self::Here(matrix)
    }
}

/// A unit of work. The same task gives the same bytes on any machine.
pub struct Task {
    op: Op,
    /// The matrices that it reads.
    pub inputs: Vec<Block>,
    /// About how much heap it needs besides its inputs.
    pub memory: usize,
    /// Whether its outputs should stay where they are made.
    pub keeps_outputs: bool,
}

impl Task {
    pub(crate) fn new(op: impl Into<Op>, inputs: impl IntoIterator<Item = impl Into<Block>>, memory: usize) -> Self {
        Self { op: op.into(), inputs: inputs.into_iter().map(Into::into).collect(), memory, keeps_outputs: false }
    }

    pub(crate) fn keeping_outputs(self, keeps_outputs: bool) -> Self {
        Self { keeps_outputs, ..self }
    }

    /// What kind of task this is, for people.
    pub fn name(&self) -> &'static str {
        (&self.op).into()
    }

    /// The function and its parameters, for [`Task::perform`] in the same release.
    pub fn recipe(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.op).expect("an operation can be encoded")
    }

    /// Does what a recipe says, with all of the engine's threads.
    pub fn perform(engine: &Engine, recipe: &[u8], inputs: &[Matrix]) -> Result<Vec<Matrix>> {
        let op: Op = postcard::from_bytes(recipe).map_err(|cause| Error::failed("read a task", cause))?;
        engine.pool.install(|| op.run(engine, inputs))
    }
}

/// What a job's work is cut for. It is fixed for the job, so that a second run makes the same tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// How many tasks can run at once.
    pub workers: usize,
    /// The heap that one task may use.
    pub task_memory: usize,
}

/// Takes one task's outputs, and says whether to go on.
pub type Merge<'a> = dyn FnMut(Vec<Block>) -> Result<ControlFlow<()>> + Send + 'a;

/// Runs tasks somewhere.
pub trait Executor: Send + Sync {
    /// What to cut the work for.
    fn plan(&self) -> Plan;

    /// Takes tasks as it has room for them, and calls `merge` exactly once for each, in the order of the tasks.
    /// `tasks` may give more after a merge, so the run ends when it has none and all are merged.
    fn run(&self, tasks: &mut (dyn Iterator<Item = Task> + Send), merge: &mut Merge<'_>) -> Result<()>;
}
