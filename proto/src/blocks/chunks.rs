//! A matrix's bytes, a chunk at a time.

use std::ops::{ControlFlow, Range};

use prost::bytes::Bytes;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use trigon::Matrix;

use crate::v1;

/// The bytes in one message: far below gRPC's limit of 4 MiB, and few enough to stay in a core's cache.
pub const CHUNK_BYTES: usize = 256 << 10;
/// Enough to keep the network busy while the next chunk is made.
const MAX_QUEUED_MESSAGES: usize = 4;

fn chunk_ranges(matrix: &Matrix) -> impl Iterator<Item = Range<usize>> {
    let len = matrix.byte_len();
    (0..len).step_by(CHUNK_BYTES).map(move |start| start..len.min(start + CHUNK_BYTES))
}

/// Shows a matrix's bytes to `visit`, a chunk at a time.
pub fn for_each_chunk<B>(matrix: &Matrix, mut visit: impl FnMut(&[u8]) -> ControlFlow<B>) -> ControlFlow<B> {
    if let Some(bytes) = matrix.contiguous_bytes() {
        return bytes.chunks(CHUNK_BYTES).try_for_each(visit);
    }

    let mut chunk = Vec::new();
    for range in chunk_ranges(matrix) {
        chunk.clear();
        matrix.copy_bytes(range, &mut chunk);
        visit(&chunk)?;
    }
    ControlFlow::Continue(())
}

/// Sends a matrix's chunks, each in the message that `wrap` makes, until the receiver leaves. It blocks.
pub fn send_chunks<T>(matrix: &Matrix, sender: &mpsc::Sender<T>, mut wrap: impl FnMut(v1::Chunk) -> T) {
    let shared = matrix.shared_bytes();
    for range in chunk_ranges(matrix) {
        let data = match &shared {
            Some(bytes) => bytes.slice(range),
            None => copy_bytes(matrix, range),
        };
        if sender.blocking_send(wrap(v1::Chunk { data })).is_err() {
            return;
        }
    }
}

fn copy_bytes(matrix: &Matrix, range: Range<usize>) -> Bytes {
    let mut data = Vec::with_capacity(range.len());
    matrix.copy_bytes(range, &mut data);
    data.into()
}

/// A stream that `fill` feeds from a blocking thread.
pub fn stream<T: Send + 'static>(fill: impl FnOnce(&mpsc::Sender<T>) + Send + 'static) -> ReceiverStream<T> {
    let (sender, receiver) = mpsc::channel(MAX_QUEUED_MESSAGES);
    tokio::task::spawn_blocking(move || fill(&sender));
    ReceiverStream::new(receiver)
}
