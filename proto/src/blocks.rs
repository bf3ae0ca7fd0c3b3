//! Blocks on the wire: named by a hash of their content, sent in bounded chunks, and checked wherever they land.
//!
//! Hashing and copying are real work, so they run on blocking threads and never hold up a heartbeat.

use std::ops::ControlFlow;
use std::sync::Arc;

use prost::bytes::Bytes;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use trigon::internal::Memory;
use trigon::{Dtype, Error, Matrix, Result};

use crate::v1;

/// The bytes in one message, far below gRPC's limit of 4 MiB, and few enough to stay in a core's cache.
pub const CHUNK: usize = 256 << 10;
/// A block up to this size travels within the message that names it.
pub const INLINE: usize = 16 << 10;

/// The hash of a block's type, shape and bytes.
pub type Hash = [u8; 32];

fn hasher(dtype: Dtype, (rows, columns): (usize, usize)) -> blake3::Hasher {
    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{dtype} {rows} {columns}\n").as_bytes());
    hasher
}

/// Shows a matrix's bytes to `take`, a chunk at a time.
pub fn for_each_chunk<B>(matrix: &Matrix, mut take: impl FnMut(&[u8]) -> ControlFlow<B>) -> ControlFlow<B> {
    if let Some(bytes) = matrix.contiguous_bytes() {
        return bytes.chunks(CHUNK).try_for_each(take);
    }
    let mut chunk = Vec::new();
    (0..matrix.byte_len()).step_by(CHUNK).try_for_each(|start| {
        chunk.clear();
        matrix.copy_bytes(start..matrix.byte_len().min(start + CHUNK), &mut chunk);
        take(&chunk)
    })
}

/// Reads the whole matrix.
pub fn hash(matrix: &Matrix) -> Hash {
    let mut hasher = hasher(matrix.dtype(), matrix.shape());
    let _ = for_each_chunk::<()>(matrix, |chunk| {
        hasher.update(chunk);
        ControlFlow::Continue(())
    });
    hasher.finalize().into()
}

/// Feeds a matrix's chunks to a stream, until its reader leaves. It blocks.
pub fn pour<T>(matrix: &Matrix, stream: &mpsc::Sender<T>, mut wrap: impl FnMut(v1::Chunk) -> T) {
    let whole = matrix.contiguous_bytes().map(|_| Bytes::from_owner(Contiguous(matrix.clone())));
    for start in (0..matrix.byte_len()).step_by(CHUNK) {
        let part = start..matrix.byte_len().min(start + CHUNK);
        let data = match &whole {
            Some(whole) => whole.slice(part),
            None => {
                let mut data = Vec::with_capacity(part.len());
                matrix.copy_bytes(part, &mut data);
                data.into()
            }
        };
        if stream.blocking_send(wrap(v1::Chunk { data })).is_err() {
            return;
        }
    }
}

/// Lends a matrix's bytes to messages.
struct Contiguous(Matrix);

impl AsRef<[u8]> for Contiguous {
    fn as_ref(&self) -> &[u8] {
        self.0.contiguous_bytes().expect("only a contiguous matrix is lent")
    }
}

/// A stream that `fill` feeds from a blocking thread.
pub fn stream<T: Send + 'static>(fill: impl FnOnce(&mpsc::Sender<T>) + Send + 'static) -> ReceiverStream<T> {
    let (sender, receiver) = mpsc::channel(4);
    tokio::task::spawn_blocking(move || fill(&sender));
    ReceiverStream::new(receiver)
}

impl v1::Block {
    /// Describes a matrix: a small one whole, and a large one by the hash that `hash` gives.
    pub fn of(matrix: &Matrix, hash: impl FnOnce(&Matrix) -> Hash) -> Self {
        let (rows, columns) = matrix.shape();
        let mut block =
            Self { dtype: matrix.dtype().to_string(), rows: rows as u64, columns: columns as u64, ..Self::default() };
        if matrix.byte_len() <= INLINE {
            matrix.copy_bytes(0..matrix.byte_len(), &mut block.data);
        } else {
            block.hash = hash(matrix).into();
        }
        block
    }

    /// The hash of a block that travels apart.
    pub fn name(&self) -> Option<Hash> {
        self.hash.as_slice().try_into().ok()
    }

    /// The length of its bytes, or zero if it is malformed.
    pub fn byte_len(&self) -> u64 {
        self.layout().map_or(0, |(_, _, len)| len as u64)
    }

    fn layout(&self) -> Result<(Dtype, (usize, usize), usize)> {
        let parse = || {
            let (dtype, shape) = (
                self.dtype.parse::<Dtype>().ok()?,
                (usize::try_from(self.rows).ok()?, usize::try_from(self.columns).ok()?),
            );
            let len = shape
                .0
                .max(1)
                .checked_mul(shape.1.max(1))?
                .checked_mul(dtype.size())
                .filter(|&len| len <= isize::MAX as usize);
            len.map(|_| (dtype, shape, shape.0 * shape.1 * dtype.size()))
        };
        parse().ok_or_else(|| damaged("has an impossible type or shape"))
    }

    /// The matrix of a block that came whole.
    pub fn inline_matrix(&self, memory: &Memory) -> Result<Matrix> {
        if self.byte_len() != self.data.len() as u64 {
            return Err(damaged("is not as long as its shape says"));
        }
        let mut data = Some(&self.data);
        self.receive(memory, || Ok(data.take()))
    }

    /// Builds the matrix from the chunks that `next` gives, and checks its hash. It blocks.
    pub fn receive<C: AsRef<[u8]>>(
        &self,
        memory: &Memory,
        mut next: impl FnMut() -> Result<Option<C>>,
    ) -> Result<Matrix> {
        let (dtype, shape, len) = self.layout()?;
        let (mut bytes, mut filled) = (memory.allocate::<u8>(len)?, 0);
        let mut hasher = self.name().map(|_| hasher(dtype, shape));
        while filled < len {
            let chunk = next()?.ok_or_else(|| damaged("was cut short"))?;
            let chunk = chunk.as_ref();
            bytes
                .get_mut(filled..filled + chunk.len())
                .ok_or_else(|| damaged("ran on past its end"))?
                .copy_from_slice(chunk);
            hasher.iter_mut().for_each(|hasher| _ = hasher.update(chunk));
            filled += chunk.len();
        }
        if hasher.map(|hasher| Hash::from(hasher.finalize())) != self.name() {
            return Err(damaged("does not match its hash"));
        }
        Matrix::over(Arc::new(bytes), 0, dtype, shape).ok_or_else(|| damaged("has an impossible shape"))
    }

    /// The matrix in a stored file, if it is this block.
    pub fn in_file(&self, file: &std::fs::File) -> Option<Matrix> {
        let (dtype, shape, _) = self.layout().ok()?;
        Matrix::over(trigon::internal::map(file).ok()?, 0, dtype, shape)
            .filter(|matrix| Some(hash(matrix)) == self.name())
    }
}

fn damaged(how: &str) -> Error {
    Error::Failed(format!("a block {how}"))
}
