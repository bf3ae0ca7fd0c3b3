//! A task with its input, as a driver hands it out.

use std::marker::PhantomData;

use super::flat_task::FlatTask;
use super::task::Task;

/// What gives the output of a `T`.
pub(crate) struct Work<T: Task> {
    pub(super) flat: FlatTask,
    last_step: PhantomData<T>,
}

impl<T: Task> Work<T> {
    /// `memory` is about how many bytes of heap the task needs besides its input.
    pub fn new(task: T, input: T::Input, memory: usize) -> Self {
        Self { flat: FlatTask::new(task, input, memory), last_step: PhantomData }
    }

    /// Runs `next` on the output where that is made, so that it never travels.
    pub fn then<Next: Task<Input = T::Output>>(mut self, next: Next) -> Work<Next> {
        self.flat.add_step(next);
        Work { flat: self.flat, last_step: PhantomData }
    }

    /// Brings the whole output back to the driver, even what is marked as [`Kept`](super::Kept).
    #[must_use]
    pub fn returning_all(mut self) -> Self {
        self.flat.returns_all = true;
        self
    }
}
