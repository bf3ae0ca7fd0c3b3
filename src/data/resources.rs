//! What a computation may use of its machine.

use std::sync::Arc;

use trigon_kernels::{Cancellation, Isa};

use super::error::{Error, Result};
use super::memory::Memory;
use super::store::{Ledger, Store};

/// An instruction set, a memory limit, the way to URLs, and a flag that says when to stop. The threads are those of
/// the pool that the caller runs in.
#[derive(Clone)]
pub(crate) struct Resources {
    isa: Isa,
    memory: Memory,
    ledger: Arc<Ledger>,
    cancellation: Cancellation,
}

impl Resources {
    pub fn new(isa: Isa, memory: Memory) -> Self {
        Self { isa, memory, ledger: Arc::default(), cancellation: Cancellation::never() }
    }

    #[must_use]
    pub fn with_ledger(&self, ledger: Arc<Ledger>) -> Self {
        Self { ledger, ..self.clone() }
    }

    #[must_use]
    pub fn until(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }

    /// The best instruction set, and more memory than a unit test needs.
    #[cfg(test)]
    pub fn for_tests() -> Self {
        Self::new(Isa::best(), Memory::new(1 << 30, std::env::temp_dir()))
    }

    pub fn isa(&self) -> Isa {
        self.isa
    }

    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// For a loop that can't fail. What it leaves undone does no harm, since a cancelled task's output is discarded.
    pub fn cancellation(&self) -> &Cancellation {
        &self.cancellation
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.cancellation.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn store(&self) -> &Store {
        self.ledger.store()
    }

    /// Only a driver has its job's.
    pub fn ledger(&self) -> &Arc<Ledger> {
        &self.ledger
    }
}
