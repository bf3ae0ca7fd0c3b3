//! Read-only bytes, on the heap or in a mapped file.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::{Mmap, UncheckedAdvice};
use trigon_kernels::Buffer;

/// Bytes that never change, wherever they lie.
pub trait Storage: Send + Sync + 'static {
    /// The bytes.
    fn bytes(&self) -> &[u8];

    /// A hint that this part won't be read again soon.
    fn release(&self, _range: Range<usize>) {}

    /// Whether a memory limit has counted these bytes already.
    fn is_budgeted(&self) -> bool {
        false
    }
}

impl<T: Pod + Send + Sync> Storage for Vec<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

impl<T: Pod + Send + Sync> Storage for Buffer<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

impl Storage for Mmap {
    fn bytes(&self) -> &[u8] {
        self
    }

    #[allow(unsafe_code)]
    fn release(&self, range: Range<usize>) {
        // SAFETY: the mapping is of a file and read-only, so a dropped page comes back with the same bytes.
        let _ = unsafe { self.unchecked_advise_range(UncheckedAdvice::DontNeed, range.start, range.len()) };
    }
}

/// Maps a whole file, to read.
#[allow(unsafe_code)]
pub fn map(file: &File) -> io::Result<Arc<dyn Storage>> {
    // SAFETY: the manual asks that an input not be changed while its job runs, and we replace outputs by renaming.
    Ok(Arc::new(unsafe { Mmap::map(file) }?))
}
