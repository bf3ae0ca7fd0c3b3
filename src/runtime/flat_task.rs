//! A task as executors see it: a recipe, and a list of blocks.

use serde::{Deserialize, Serialize};

use super::payload::{Block, Packer, Unpacker};
use super::task::Task;
use crate::data::{Error, Matrix, Resources, Result};

/// A unit of work of any kind.
pub struct FlatTask {
    /// Each takes the output of the one before it.
    steps: Vec<Box<dyn AnyTask>>,
    input_header: Vec<u8>,
    /// The matrices that it reads.
    pub inputs: Vec<Matrix>,
    /// About how much heap it needs besides its inputs.
    pub memory: usize,
    /// Whether even the outputs that could stay on a worker are wanted back.
    pub returns_all: bool,
}

/// All of a task but its blocks.
#[derive(Serialize, Deserialize)]
struct Recipe<'a> {
    /// The kind and the parameters of each.
    steps: Vec<(&'a str, &'a [u8])>,
    input_header: &'a [u8],
}

impl FlatTask {
    pub(super) fn new<T: Task>(task: T, input: T::Input, memory: usize) -> Self {
        let (input_header, inputs) = Packer::of(input).into_input();
        Self { steps: vec![Box::new(task)], input_header, inputs, memory, returns_all: false }
    }

    pub(super) fn add_step(&mut self, task: impl Task) {
        self.steps.push(Box::new(task));
    }

    /// What kind of task this is.
    pub fn name(&self) -> &'static str {
        self.steps[0].name()
    }

    /// The kind of each of its steps.
    pub fn step_names(&self) -> impl Iterator<Item = &'static str> {
        self.steps.iter().map(|step| step.name())
    }

    /// The bytes from which a worker that speaks the same protocol makes the task again.
    pub fn recipe(&self) -> Vec<u8> {
        let parameters: Vec<Vec<u8>> = self.steps.iter().map(|step| step.parameters()).collect();
        let steps = self.steps.iter().zip(&parameters).map(|(step, parameters)| (step.name(), &parameters[..]));
        let recipe = Recipe { steps: steps.collect(), input_header: &self.input_header };
        postcard::to_stdvec(&recipe).expect("a recipe can be encoded")
    }

    /// Runs the task in this process.
    pub(super) fn run(self, resources: &Resources) -> Result<Vec<Block>> {
        let (first, later) = self.steps.split_first().expect("a task has a step");
        let mut output = first.run_flat(resources, self.input_header, self.inputs)?;
        // A cancelled step's output is incomplete, and the next may write it to a file.
        resources.check_cancelled()?;
        for step in later {
            let (header, inputs) = output.into_input();
            output = step.run_flat(resources, header, inputs)?;
            resources.check_cancelled()?;
        }
        Ok(output.into_output())
    }
}

/// A kind of task that a worker can make from a recipe.
#[derive(Clone, Copy)]
pub(crate) struct TaskKind {
    pub name: &'static str,
    decode: fn(&[u8]) -> postcard::Result<Box<dyn AnyTask>>,
}

impl TaskKind {
    pub const fn of<T: Task>() -> Self {
        Self { name: T::NAME, decode: |parameters| Ok(Box::new(postcard::from_bytes::<T>(parameters)?)) }
    }
}

/// Does what a recipe says, if its steps are of these `kinds`.
pub(crate) fn perform(
    kinds: impl Iterator<Item = TaskKind> + Clone,
    resources: &Resources,
    recipe: &[u8],
    inputs: Vec<Matrix>,
) -> Result<Vec<Block>> {
    let unreadable = |cause| Error::failed("read a task", cause);
    let recipe: Recipe<'_> = postcard::from_bytes(recipe).map_err(unreadable)?;
    let decode = |&(name, parameters): &(&str, &[u8])| match kinds.clone().find(|kind| kind.name == name) {
        Some(kind) => (kind.decode)(parameters).map_err(unreadable),
        None => Err(Error::failed("run a task", format!("this release has no kind of task named {name:?}"))),
    };
    let steps = recipe.steps.iter().map(decode).collect::<Result<_>>()?;
    FlatTask { steps, input_header: recipe.input_header.to_vec(), inputs, memory: 0, returns_all: false }.run(resources)
}

/// A [`Task`] with its types erased.
trait AnyTask: Send {
    fn name(&self) -> &'static str;
    fn parameters(&self) -> Vec<u8>;
    fn run_flat(&self, resources: &Resources, header: Vec<u8>, inputs: Vec<Matrix>) -> Result<Packer>;
}

impl<T: Task> AnyTask for T {
    fn name(&self) -> &'static str {
        T::NAME
    }

    fn parameters(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a task's parameters can be encoded")
    }

    fn run_flat(&self, resources: &Resources, header: Vec<u8>, inputs: Vec<Matrix>) -> Result<Packer> {
        let load = |input| resources.store().load(input, resources.memory());
        let inputs =
            if T::READS_STORED_INPUTS { inputs } else { inputs.into_iter().map(load).collect::<Result<_>>()? };
        self.run(resources, Unpacker::input(header, inputs)?).map(Packer::of)
    }
}
