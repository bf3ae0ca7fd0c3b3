//! The blocks that a worker holds, for its own tasks and for other workers'. The least recently used are evicted first.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tokio::sync::OnceCell;
use trigon::Matrix;
use trigon_proto::blocks::Hash;

/// Each job has its own copy of a block, so that one job's end frees nothing of another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockKey {
    pub job: u64,
    pub hash: Hash,
}

/// The place of a block that is here or on its way. Whoever needs the block first fills it, and the others wait.
/// A block is never evicted while someone holds its slot.
pub(crate) type Slot = Arc<OnceCell<Matrix>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Retention {
    /// The block can be fetched again, so it may go to make room.
    Evictable,
    /// This may be the only copy, so it stays until the coordinator releases it.
    Pinned,
}

pub(crate) struct Reservation {
    pub slot: Slot,
    /// The blocks that went to make room.
    pub evicted: Vec<BlockKey>,
}

pub(crate) enum Lookup {
    Present(Matrix),
    /// A task of an earlier turn is fetching the block. One of a later turn might be waiting for the asker.
    Arriving,
    Absent,
}

pub(crate) struct Cache {
    /// Eviction starts above this many bytes.
    capacity: u64,
    contents: Mutex<Contents>,
}

#[derive(Default)]
struct Contents {
    blocks: HashMap<BlockKey, CachedBlock>,
    bytes: u64,
    /// Counts reservations, to put them in order.
    clock: u64,
}

struct CachedBlock {
    slot: Slot,
    bytes: u64,
    last_used: u64,
    retention: Retention,
    /// The turn of the fetch that is under way, which holds the other end.
    fetch: Weak<u64>,
}

/// A fetch is under way until this is dropped.
pub(crate) struct Fetch {
    _turn: Arc<u64>,
}

impl Cache {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, contents: Mutex::default() }
    }

    /// Finds or makes the slot for a block of this size. A pinned block stays pinned.
    pub fn reserve(&self, key: BlockKey, bytes: u64, retention: Retention) -> Reservation {
        let mut contents = self.lock();
        let slot = contents.touch(key, bytes, retention);
        if contents.bytes <= self.capacity {
            return Reservation { slot, evicted: Vec::new() };
        }

        // An extra eighth goes, so that the next few blocks need no search.
        let evicted = contents.evict_down_to(self.capacity / 8 * 7);
        Reservation { slot, evicted }
    }

    /// Puts a block in its reserved place. It does not wait for a fetch of that block, which may be bound to fail.
    pub fn fill(&self, key: &BlockKey, matrix: Matrix) {
        if let Some(block) = self.lock().blocks.get_mut(key)
            && !block.slot.initialized()
            && block.slot.set(matrix.clone()).is_err()
        {
            block.slot = Arc::new(OnceCell::from(matrix));
        }
    }

    pub fn start_fetch(&self, key: &BlockKey, turn: u64) -> Fetch {
        let turn = Arc::new(turn);
        if let Some(block) = self.lock().blocks.get_mut(key) {
            block.fetch = Arc::downgrade(&turn);
        }
        Fetch { _turn: turn }
    }

    /// How a block stands for one who asks in this turn.
    pub fn look_up(&self, key: &BlockKey, turn: u64) -> Lookup {
        let contents = self.lock();
        let Some(block) = contents.blocks.get(key) else { return Lookup::Absent };
        match block.slot.get() {
            Some(matrix) => Lookup::Present(matrix.clone()),
            None if block.fetch.upgrade().is_some_and(|own_turn| *own_turn < turn) => Lookup::Arriving,
            None => Lookup::Absent,
        }
    }

    /// Drops the blocks that `is_unwanted` picks, even pinned ones.
    pub fn forget(&self, is_unwanted: impl Fn(&BlockKey) -> bool) {
        let mut contents = self.lock();
        let removed: Vec<_> = contents.blocks.extract_if(|key, _| is_unwanted(key)).collect();
        contents.bytes -= removed.iter().map(|(_, block)| block.bytes).sum::<u64>();

        // Freeing large blocks takes long enough to hold up a heartbeat.
        tokio::task::spawn_blocking(move || drop(removed));
    }

    pub fn clear(&self) {
        self.forget(|_| true);
    }

    fn lock(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    /// Makes a block the most recently used, and adds it if it is new.
    fn touch(&mut self, key: BlockKey, bytes: u64, retention: Retention) -> Slot {
        let block = self.blocks.entry(key).or_insert_with(|| {
            self.bytes += bytes;
            CachedBlock { slot: Slot::default(), bytes, last_used: 0, retention, fetch: Weak::new() }
        });
        if retention == Retention::Pinned {
            block.retention = Retention::Pinned;
        }

        self.clock += 1;
        block.last_used = self.clock;
        block.slot.clone()
    }

    /// Evicts blocks until at most `target` bytes are left, or no more can go.
    fn evict_down_to(&mut self, target: u64) -> Vec<BlockKey> {
        let evictable = self.blocks.iter().filter(|(_, block)| block.can_be_evicted());
        let mut oldest_first: Vec<_> = evictable.map(|(&key, block)| (block.last_used, key)).collect();
        oldest_first.sort_unstable_by_key(|&(last_used, _)| last_used);

        let mut evicted = Vec::new();
        for (_, key) in oldest_first {
            if self.bytes <= target {
                break;
            }
            let block = self.blocks.remove(&key).expect("the key came from this map");
            self.bytes -= block.bytes;
            evicted.push(key);
        }
        evicted
    }
}

impl CachedBlock {
    /// Whether anyone but the cache holds the slot.
    fn is_in_use(&self) -> bool {
        Arc::strong_count(&self.slot) > 1
    }

    fn can_be_evicted(&self) -> bool {
        self.retention == Retention::Evictable && !self.is_in_use()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BLOCK_BYTES: u64 = 10;

    fn key(number: u8) -> BlockKey {
        BlockKey { job: 1, hash: [number; 32] }
    }

    /// Reserves a block and lets go of its slot. Returns what was evicted.
    fn use_block(cache: &Cache, number: u8) -> Vec<BlockKey> {
        cache.reserve(key(number), BLOCK_BYTES, Retention::Evictable).evicted
    }

    /// Exactly full, with blocks 1 to 8, used in that order.
    fn full_cache() -> Cache {
        let cache = Cache::new(8 * BLOCK_BYTES);
        for number in 1..=8 {
            assert_eq!(use_block(&cache, number), []);
        }
        cache
    }

    #[test]
    fn eviction_makes_room_for_the_next_block_too() {
        let cache = full_cache();
        assert_eq!(use_block(&cache, 9), [key(1), key(2)]);
        assert_eq!(use_block(&cache, 10), []);
    }

    #[test]
    fn a_block_that_is_used_again_is_counted_once_and_evicted_last() {
        let cache = full_cache();
        assert_eq!(use_block(&cache, 1), []);
        assert_eq!(use_block(&cache, 9), [key(2), key(3)]);
    }

    #[test]
    fn a_block_in_use_is_not_evicted() {
        let cache = Cache::new(BLOCK_BYTES);
        let in_use = cache.reserve(key(1), BLOCK_BYTES, Retention::Evictable);
        assert_eq!(use_block(&cache, 2), []);

        drop(in_use);
        assert_eq!(use_block(&cache, 3), [key(1), key(2)]);
    }

    #[test]
    fn a_pinned_block_stays_pinned_when_a_task_reads_it() {
        let cache = Cache::new(BLOCK_BYTES);
        cache.reserve(key(1), BLOCK_BYTES, Retention::Pinned);
        use_block(&cache, 1);
        assert_eq!(use_block(&cache, 2), []);
    }

    #[test]
    fn a_block_is_arriving_only_during_a_fetch_and_only_for_later_turns() {
        let cache = Cache::new(BLOCK_BYTES);
        let _reserved = cache.reserve(key(1), BLOCK_BYTES, Retention::Evictable);
        let is_arriving = |turn| matches!(cache.look_up(&key(1), turn), Lookup::Arriving);
        assert!(!is_arriving(6));

        let fetch = cache.start_fetch(&key(1), 5);
        assert_eq!([4, 5, 6].map(is_arriving), [false, false, true]);

        drop(fetch);
        assert!(!is_arriving(6));
    }

    #[tokio::test]
    async fn a_block_that_is_made_again_does_not_wait_for_a_fetch_of_it() {
        let cache = Cache::new(BLOCK_BYTES);
        let slot = cache.reserve(key(1), BLOCK_BYTES, Retention::Pinned).slot;

        let doomed_fetch = || async {
            cache.fill(&key(1), trigon::ndarray::array![[7]].into());
            Err("its holder has gone")
        };
        assert!(slot.get_or_try_init(doomed_fetch).await.is_err());

        assert!(matches!(cache.look_up(&key(1), 0), Lookup::Present(_)));
    }

    #[tokio::test]
    async fn a_forgotten_block_gives_its_room_back() {
        let cache = full_cache();
        cache.forget(|candidate| *candidate == key(5));
        assert_eq!(use_block(&cache, 9), []);
        assert_eq!(use_block(&cache, 10), [key(1), key(2)]);
    }
}
