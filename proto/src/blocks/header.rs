//! The message that describes a block, and the way back from it to a matrix.

use std::fs::File;
use std::sync::Arc;

use trigon::internal::{Memory, Window, map};
use trigon::{Dtype, Error, Matrix, Result};

use super::hashing::{Hash, hash, start_hash};
use crate::v1;

/// A block up to this size travels within the message that describes it.
pub const MAX_INLINE_BYTES: usize = 16 << 10;

/// The same for one that could stay on its worker. It is small, since a graph may be cut into very many of those.
const MAX_INLINE_KEPT_BYTES: usize = 64;

/// A type and a shape that a matrix can have.
struct Layout {
    dtype: Dtype,
    shape: (usize, usize),
    byte_len: usize,
}

impl v1::Block {
    /// Describes a matrix: a small one whole, and a large one by the hash that `hash` gives.
    pub fn of(matrix: &Matrix, hash: impl FnOnce(&Matrix) -> Hash) -> Self {
        let mut block = Self::shaped_as(matrix);
        if matrix.byte_len() <= MAX_INLINE_BYTES {
            matrix.copy_bytes(0..matrix.byte_len(), &mut block.data);
        } else {
            block.hash = hash(matrix).into();
        }
        block
    }

    /// Describes a task's output, which stays on its worker unless it is next to nothing.
    pub fn kept(matrix: &Matrix) -> Self {
        if matrix.byte_len() <= MAX_INLINE_KEPT_BYTES {
            return Self::of(matrix, hash);
        }
        Self { hash: hash(matrix).into(), is_kept: true, ..Self::shaped_as(matrix) }
    }

    /// Describes a matrix that is a `window` of a stored file.
    pub fn stored(matrix: &Matrix, window: &Window) -> Self {
        let window = window.to_bytes();
        Self { hash: blake3::hash(&window).as_bytes().into(), window, ..Self::shaped_as(matrix) }
    }

    fn shaped_as(matrix: &Matrix) -> Self {
        let (rows, columns) = matrix.shape();
        Self { dtype: matrix.dtype().to_string(), rows: rows as u64, columns: columns as u64, ..Self::default() }
    }

    /// Whether it is a piece of a stored file.
    pub fn is_stored(&self) -> bool {
        !self.window.is_empty()
    }

    /// A matrix of this type and shape, whose entries stay on a worker while `handle` lives.
    pub fn kept_matrix(&self, handle: Arc<dyn std::any::Any + Send + Sync>) -> Result<Matrix> {
        let Layout { dtype, shape, .. } = self.layout().ok_or_else(|| damaged("has an impossible type or shape"))?;
        Ok(Matrix::kept(handle, dtype, shape))
    }

    /// The hash of a block whose bytes travel apart.
    pub fn name(&self) -> Option<Hash> {
        self.hash.as_slice().try_into().ok()
    }

    /// The length of its bytes, or zero if it is malformed.
    pub fn byte_len(&self) -> u64 {
        self.layout().map_or(0, |layout| layout.byte_len as u64)
    }

    /// The matrix of a block that came whole.
    pub fn inline_matrix(&self, memory: &Memory) -> Result<Matrix> {
        if self.byte_len() != self.data.len() as u64 {
            return Err(damaged("is not as long as its shape says"));
        }
        let mut only_chunk = Some(&self.data);
        self.receive(memory, || Ok(only_chunk.take()))
    }

    /// Builds the matrix from the chunks that `next_chunk` gives, and checks its hash. It blocks.
    pub fn receive<C: AsRef<[u8]>>(
        &self,
        memory: &Memory,
        mut next_chunk: impl FnMut() -> Result<Option<C>>,
    ) -> Result<Matrix> {
        let Layout { dtype, shape, byte_len } =
            self.layout().ok_or_else(|| damaged("has an impossible type or shape"))?;
        let mut bytes = memory.allocate::<u8>(byte_len)?;
        let mut hasher = if self.name().is_some() { Some(start_hash(dtype, shape)) } else { None };

        let mut filled = 0;
        while filled < byte_len {
            let chunk = next_chunk()?.ok_or_else(|| damaged("was cut short"))?;
            let chunk = chunk.as_ref();
            let place = bytes.get_mut(filled..filled + chunk.len()).ok_or_else(|| damaged("ran on past its end"))?;
            place.copy_from_slice(chunk);
            if let Some(hasher) = &mut hasher {
                hasher.update(chunk);
            }
            filled += chunk.len();
        }

        if let Some(hasher) = hasher {
            let found = hasher.finalize();
            // A stored block is named for where it lies, so its sender says what it holds.
            let is_intact = match self.is_stored() {
                true => next_chunk()?.is_some_and(|sent| found == *sent.as_ref()),
                false => found == self.hash[..],
            };
            if !is_intact {
                return Err(damaged("does not match its hash"));
            }
        }
        Matrix::over(Arc::new(bytes), 0, dtype, shape).ok_or_else(|| damaged("has an impossible shape"))
    }

    /// The matrix in a stored file, if it is this block.
    pub fn in_file(&self, file: &File) -> Option<Matrix> {
        let Layout { dtype, shape, .. } = self.layout()?;
        let matrix = Matrix::over(map(file).ok()?, 0, dtype, shape)?;
        if hash(&matrix) == self.name()? { Some(matrix) } else { None }
    }

    fn layout(&self) -> Option<Layout> {
        let dtype: Dtype = self.dtype.parse().ok()?;
        let rows = usize::try_from(self.rows).ok()?;
        let columns = usize::try_from(self.columns).ok()?;

        // An array's other side must be addressable even if one side is empty.
        let extent = rows.max(1).checked_mul(columns.max(1))?.checked_mul(dtype.size())?;
        if extent > isize::MAX as usize {
            return None;
        }
        Some(Layout { dtype, shape: (rows, columns), byte_len: rows * columns * dtype.size() })
    }
}

fn damaged(how: &str) -> Error {
    Error::Failed(format!("a block {how}"))
}

#[cfg(test)]
mod tests {
    use trigon::ndarray::Array2;
    use trigon::{Engine, Settings};

    use super::*;

    fn matrix(side: usize) -> Matrix {
        Array2::from_shape_fn((side, side), |(row, column)| (row * side + column) as i32).into()
    }

    fn memory() -> Memory {
        Engine::new(&Settings::default().threads(1)).unwrap().memory().clone()
    }

    fn receive(block: &v1::Block, bytes: &[u8]) -> Result<Matrix> {
        let mut chunks = bytes.chunks(1000);
        block.receive(&memory(), || Ok(chunks.next()))
    }

    #[test]
    fn a_small_block_travels_inline_and_is_not_hashed() {
        let small = matrix(8);
        let block = v1::Block::of(&small, |_| panic!("it was hashed"));

        assert_eq!(block.inline_matrix(&memory()).unwrap().as_array::<i32>(), small.as_array::<i32>());
    }

    #[test]
    fn a_large_block_is_taken_only_if_its_bytes_are_the_same() {
        let large = matrix(100);
        let block = v1::Block::of(&large, hash);
        let bytes = large.contiguous_bytes().unwrap();
        let changed = [&[1], &bytes[1..]].concat();
        let longer = [&bytes[1..], &[0, 0]].concat();
        let fault = |bytes| receive(&block, bytes).unwrap_err().to_string();

        assert_eq!(receive(&block, bytes).unwrap().as_array::<i32>(), large.as_array::<i32>());
        assert_eq!(fault(&bytes[1..]), "a block was cut short");
        assert_eq!(fault(&changed), "a block does not match its hash");
        let mut whole = Some(&longer);
        let too_long = block.receive(&memory(), || Ok(whole.take())).unwrap_err();
        assert_eq!(too_long.to_string(), "a block ran on past its end");
    }

    #[test]
    fn a_shape_that_overflows_is_refused_even_with_an_empty_side() {
        let block = v1::Block { dtype: "i32".into(), rows: 0, columns: u64::MAX / 2, ..Default::default() };

        assert_eq!(receive(&block, &[]).unwrap_err().to_string(), "a block has an impossible type or shape");
    }
}
