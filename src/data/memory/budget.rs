//! The memory limit, and the scratch files that take what does not fit in it.
//!
//! Half of the limit is for resident data (a graph, a cached block), and half for the task at work. Resident data that
//! passes its half spills to a mapped scratch file, which the system can page out.

use std::fs::File;
use std::io;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::Pod;
use memmap2::MmapMut;
use rustix::process::{Resource, getrlimit};
use trigon_kernels::Buffer;

use super::storage::Storage;
use crate::data::diagnostic::too_large;
use crate::data::{Error, Result, disk, words};

/// A smaller array is not worth a file, and stays on the heap whatever the limit.
const MIN_SPILL_BYTES: usize = 16 << 10;
/// A process can map only some 65,000 files. Once it has this many, only large arrays spill.
const MANY_SCRATCH_FILES: usize = 1 << 15;
const LARGE_ARRAY_BYTES: usize = 256 << 10;

/// A memory limit and a count of what is in use. Clones share the count.
#[derive(Clone, Debug)]
pub struct Memory {
    limit: usize,
    resident_bytes: Arc<AtomicUsize>,
    /// Each spilled array has a clone of this, which so counts them.
    spills: Arc<()>,
    scratch: PathBuf,
}

impl Memory {
    /// A limit of `limit` bytes, past which arrays spill into the folder `scratch`.
    pub fn new(limit: usize, scratch: PathBuf) -> Self {
        Self { limit, resident_bytes: Arc::default(), spills: Arc::default(), scratch }
    }

    /// The whole limit.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// What one task may use.
    pub fn for_task(&self) -> usize {
        self.limit / 2
    }

    fn for_resident_data(&self) -> usize {
        self.limit / 2
    }

    /// The most bytes of resident data that fit, on the heap and in scratch files together.
    pub(crate) fn room(&self) -> u128 {
        let on_disk = File::open(&self.scratch).ok().and_then(|folder| disk::free_space(&folder));
        self.for_resident_data() as u128 + on_disk.unwrap_or(0)
    }

    /// `len` zeros, on the heap if they fit and else in a scratch file.
    pub fn allocate<T: Pod>(&self, len: usize) -> Result<Held<T>> {
        let bytes = len.saturating_mul(size_of::<T>());
        if let Some(reservation) = self.reserve(bytes) {
            return Ok(Held { buffer: Buffer::zeroed(len), claim: Claim::Heap(reservation) });
        }

        let pages = self.map_scratch_file(bytes).map_err(|cause| {
            let size = words::size(bytes as u128);
            if cause.kind() == io::ErrorKind::OutOfMemory {
                let problem = format!("the process has no memory left to map {size} more");
                return too_large(problem, "raise its limit on address space").into();
            }
            Error::failed(format_args!("spill {size} to {}", self.scratch.display()), cause)
        })?;
        Ok(Held { buffer: Buffer::mapped(pages, len), claim: Claim::ScratchFile(self.spills.clone()) })
    }

    /// A copy of `values`, on the heap if it fits and else in a scratch file.
    pub(crate) fn copy<T: Pod>(&self, values: &[T]) -> Result<Held<T>> {
        let mut copy = self.allocate(values.len())?;
        copy.copy_from_slice(values);
        Ok(copy)
    }

    /// As [`Self::copy`], of several slices end to end.
    pub(crate) fn join<T: Pod>(&self, slices: &[&[T]]) -> Result<Held<T>> {
        let mut joined = self.allocate(slices.iter().map(|slice| slice.len()).sum())?;
        let mut rest = &mut *joined;
        for slice in slices {
            rest.split_off_mut(..slice.len()).expect("the lengths add up").copy_from_slice(slice);
        }
        Ok(joined)
    }

    /// Counts so many bytes as resident, unless they should spill.
    pub(crate) fn reserve(&self, bytes: usize) -> Option<Reservation> {
        let has_many_files = Arc::strong_count(&self.spills) > MANY_SCRATCH_FILES;
        let least_to_spill = if has_many_files { LARGE_ARRAY_BYTES } else { MIN_SPILL_BYTES };
        let add_if_it_fits = |resident: usize| {
            let total = resident.checked_add(bytes)?;
            let fits = total <= self.for_resident_data() || bytes < least_to_spill;
            fits.then_some(total)
        };
        self.resident_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add_if_it_fits).ok()?;
        Some(Reservation { bytes, resident_bytes: self.resident_bytes.clone() })
    }

    /// A file with no name, which goes when it is closed.
    pub(crate) fn scratch_file(&self) -> io::Result<File> {
        tempfile::tempfile_in(&self.scratch)
    }

    #[allow(unsafe_code)]
    fn map_scratch_file(&self, bytes: usize) -> io::Result<MmapMut> {
        // Under a cap on address space, a map must leave room for the heap, which aborts when it runs out.
        let heap_room = self.limit.saturating_sub(self.resident_bytes.load(Ordering::Relaxed));
        let _kept_free = getrlimit(Resource::As).current.map(|_| MmapMut::map_anon(heap_room)).transpose()?;
        let file = self.scratch_file()?;
        disk::reserve(&file, bytes as u64)?; // A full disk is then an error here, and not a signal later.
        // SAFETY: the file has no name, so nothing else can change it.
        unsafe { MmapMut::map_mut(&file) }
    }
}

/// Bytes that count against a [`Memory`] until this is dropped.
pub(crate) struct Reservation {
    bytes: usize,
    resident_bytes: Arc<AtomicUsize>,
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.resident_bytes.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// An array from [`Memory::allocate`]. If it is on the heap, it counts against the limit for as long as it lives.
pub struct Held<T> {
    buffer: Buffer<T>,
    claim: Claim,
}

#[expect(dead_code, reason = "each is only there to be dropped")]
enum Claim {
    Heap(Reservation),
    ScratchFile(Arc<()>),
}

impl<T: Pod> Held<T> {
    pub(crate) fn truncate(&mut self, len: usize) {
        self.buffer.truncate(len);
    }

    /// The same bytes as another type, if that has the same size.
    pub(crate) fn recast<U: Pod>(self) -> Option<Held<U>> {
        Some(Held { buffer: self.buffer.recast()?, claim: self.claim })
    }
}

impl<T: Pod> Deref for Held<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.buffer
    }
}

impl<T: Pod> DerefMut for Held<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.buffer
    }
}

impl<T: Pod + Send + Sync> Storage for Held<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }

    fn is_budgeted(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Has room for one resident array of the least size that can spill.
    fn small_memory(scratch: PathBuf) -> Memory {
        Memory::new(2 * MIN_SPILL_BYTES, scratch)
    }

    fn has_spilled(array: &Held<u8>) -> bool {
        matches!(array.claim, Claim::ScratchFile(_))
    }

    #[test]
    fn an_array_spills_only_while_the_heap_is_full() {
        let memory = small_memory(std::env::temp_dir());
        let values = vec![7u8; MIN_SPILL_BYTES];

        let first = memory.copy(&values).unwrap();
        let second = memory.copy(&values).unwrap();
        assert!(!has_spilled(&first));
        assert!(has_spilled(&second));
        assert_eq!(*second, *values);

        drop(first);
        assert!(!has_spilled(&memory.copy(&values).unwrap()));
    }

    #[test]
    fn a_small_array_never_spills() {
        let memory = Memory::new(0, std::env::temp_dir());
        assert!(!has_spilled(&memory.allocate(MIN_SPILL_BYTES - 1).unwrap()));
    }

    #[test]
    fn only_large_arrays_spill_once_there_are_many_files() {
        let memory = Memory::new(0, std::env::temp_dir());
        assert!(has_spilled(&memory.allocate(LARGE_ARRAY_BYTES - 1).unwrap()));

        let _others = vec![memory.spills.clone(); MANY_SCRATCH_FILES];
        assert!(!has_spilled(&memory.allocate(LARGE_ARRAY_BYTES - 1).unwrap()));
        assert!(has_spilled(&memory.allocate(LARGE_ARRAY_BYTES).unwrap()));
    }

    #[test]
    fn a_failed_spill_names_the_scratch_folder() {
        let folder = tempfile::tempdir().unwrap();
        let memory = small_memory(folder.path().join("missing"));

        let Err(Error::Failed(message)) = memory.allocate::<u8>(1_000_000) else { panic!("the folder is missing") };
        assert!(message.starts_with("could not spill 1.0 MB to ") && message.contains("missing"));
    }
}
