//! A task's input or output, as the coordinator holds it.

use trigon::Matrix;
use trigon_proto::v1;

#[derive(Clone)]
pub(crate) struct DescribedBlock {
    /// Its type and shape. A small block's description has its bytes too, and a large block's has their hash.
    pub description: v1::Block,
    /// Absent if the block is on workers, or in a stored file.
    pub matrix: Option<Matrix>,
}

impl DescribedBlock {
    pub fn here(description: v1::Block, matrix: Matrix) -> Self {
        Self { description, matrix: Some(matrix) }
    }

    pub fn elsewhere(description: v1::Block) -> Self {
        Self { description, matrix: None }
    }

    pub fn is_only_on_workers(&self) -> bool {
        self.matrix.is_none() && !self.description.is_stored()
    }
}

#[cfg(test)]
impl DescribedBlock {
    /// A row of ones, small enough to travel within its description.
    pub fn small() -> Self {
        Self::row_of_ones(1)
    }

    /// A row of ones, large enough to travel apart.
    pub fn large() -> Self {
        Self::row_of_ones(trigon_proto::blocks::MAX_INLINE_BYTES)
    }

    /// A row of ones that stays on its worker.
    pub fn kept() -> Self {
        Self::elsewhere(v1::Block::kept(&Self::large().matrix.unwrap()))
    }

    fn row_of_ones(len: usize) -> Self {
        let matrix = Matrix::from(ndarray::Array2::<i32>::ones((1, len)));
        Self::here(v1::Block::of(&matrix, trigon_proto::blocks::hash), matrix)
    }
}
