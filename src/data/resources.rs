//! What a computation may use of its machine.

use std::sync::Arc;

use trigon_kernels::Isa;

use super::memory::Memory;
use super::store::{Ledger, Store};

/// An instruction set, a memory limit and the way to URLs. The threads are those of the pool that the caller runs in.
#[derive(Clone)]
pub(crate) struct Resources {
    isa: Isa,
    memory: Memory,
    ledger: Arc<Ledger>,
}

impl Resources {
    pub fn new(isa: Isa, memory: Memory) -> Self {
        Self { isa, memory, ledger: Arc::default() }
    }

    #[must_use]
    pub fn with_ledger(&self, ledger: Arc<Ledger>) -> Self {
        Self { ledger, ..self.clone() }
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

    pub fn store(&self) -> &Store {
        self.ledger.store()
    }

    /// Only a driver has its job's.
    pub fn ledger(&self) -> &Arc<Ledger> {
        &self.ledger
    }
}
