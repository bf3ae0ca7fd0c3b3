//! Simulated tasks and blocks, which have sizes but no contents.

use trigon_coordinator::scheduler::{BlockId, Input};

/// An odd number with well-mixed bits.
const SCATTER: u64 = 0xd6e8_feb8_6659_fd93;

#[derive(Clone, Default)]
pub struct Task {
    pub inputs: Vec<Block>,
    /// The min-plus steps that it takes.
    pub steps: f64,
    /// The bytes that it scans, converts or copies besides.
    pub bytes_handled: u64,
    /// They stay on its worker.
    pub outputs: Vec<Block>,
    /// The bytes that it writes to the store.
    pub bytes_written: u64,
    /// The inputs that are dropped once this task is merged.
    pub last_reads: Vec<Block>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block {
    pub number: u64,
    pub bytes: u64,
    /// Otherwise it is a piece of a file in the store.
    pub is_only_on_workers: bool,
}

impl Block {
    /// The first word is scattered, as a hash's is. The other three hold the block, for `from_id`.
    pub fn id(self) -> BlockId {
        let scattered = self.number.wrapping_mul(SCATTER).swap_bytes();
        let words = [scattered, self.number, self.bytes, self.is_only_on_workers.into()];
        std::array::from_fn(|index| words[index / 8].to_le_bytes()[index % 8])
    }

    pub fn from_id(id: BlockId) -> Self {
        let (words, _) = id.as_chunks();
        let word = |index: usize| u64::from_le_bytes(words[index]);
        Self { number: word(1), bytes: word(2), is_only_on_workers: word(3) == 1 }
    }

    pub fn as_input(&self) -> Input {
        Input { block: self.id(), bytes: self.bytes, is_only_on_workers: self.is_only_on_workers }
    }
}
