//! Brings matrices to the driver from wherever they are.

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::task::Task;
use super::work::Work;
use crate::data::matrix::Whereabouts;
use crate::data::{Matrix, Resources, Result};

impl Context<'_> {
    /// The same entries, in this process.
    pub fn fetch(&self, matrix: &Matrix) -> Result<Matrix> {
        Ok(self.fetch_all([matrix.clone()])?.remove(0))
    }

    pub fn fetch_all(&self, matrices: impl IntoIterator<Item = Matrix>) -> Result<Vec<Matrix>> {
        let mut matrices: Vec<Matrix> = matrices.into_iter().collect();
        let mut tasks = Vec::new();
        for (index, matrix) in matrices.iter_mut().enumerate() {
            match matrix.whereabouts() {
                Whereabouts::Here => {}
                Whereabouts::Stored(window) => *matrix = self.store().read(&window, self.memory())?,
                Whereabouts::Kept(_) => tasks.push((index, Work::new(Return, matrix.clone(), 0))),
            }
        }
        if !tasks.is_empty() {
            self.run(tasks, |index, returned| {
                matrices[index] = returned;
                Ok(())
            })?;
        }
        Ok(matrices)
    }
}

/// Gives back its input.
#[derive(Serialize, Deserialize)]
pub(crate) struct Return;

impl Task for Return {
    const NAME: &'static str = "return";
    type Input = Matrix;
    type Output = Matrix;

    fn run(&self, _: &Resources, matrix: Matrix) -> Result<Matrix> {
        Ok(matrix)
    }
}
