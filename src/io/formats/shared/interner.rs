//! Gives ids to vertex names, from many threads at once.
//!
//! A small number is its own id, and costs no look-up. Other names get ids above those, in an order that depends on
//! timing, so [`Interner::finish`] numbers them again.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use foldhash::fast::RandomState;
use rayon::prelude::*;
use trigon_kernels::{Buffer, prefetch};

use super::name_map::{NameMap, ShortName, Spelling, shortened};
use crate::data::Result;
use crate::data::diagnostic::Diagnostic;
use crate::data::graph::names::plain_number;
use crate::data::graph::{Names, Segment};
use crate::io::environment::Environment;
use crate::io::meaning::unify_whole_numbers;
use crate::io::parsed::Naming;
use crate::io::storage::{Allowance, Source, decode};
use crate::io::table::Table;

/// Far more than threads, so that two seldom want the same lock.
const SHARDS: usize = 256;
/// Tables are indexed by id, so the numbers that count as small are this many, and more in proportion to the text.
const MIN_SMALL_IDS: usize = 1 << 21;
const TEXT_BYTES_PER_SMALL_ID: usize = 32;
/// This leaves most 32-bit ids for other names.
const MAX_SMALL_IDS: usize = 1 << 30;

/// What a name takes beside its letters, in the map and then in the list.
const BYTES_PER_NAME: usize = 64;

/// A table of all ids does not fit the cache, so its entries are prefetched this many ends ahead.
const PREFETCH_ENDS: usize = 32;

pub(crate) struct Interner {
    /// Numbers below this are their own ids.
    pub small_limit: u32,
    next_id: AtomicU32,
    shards: Vec<Mutex<NameMap>>,
    hasher: RandomState,
    allowance: Allowance,
}

impl Interner {
    /// For a file whose text has about this many bytes.
    pub fn new(env: &dyn Environment, file: &str, len: usize) -> Self {
        let small_limit = (MIN_SMALL_IDS + len / TEXT_BYTES_PER_SMALL_ID).min(MAX_SMALL_IDS) as u32;
        let shards = std::iter::repeat_with(Mutex::default).take(SHARDS).collect();
        let allowance = Allowance::new(file, env.memory());
        Self { small_limit, next_id: small_limit.into(), shards, hasher: RandomState::default(), allowance }
    }

    pub fn id_of_integer(&self, integer: i64) -> Result<u32> {
        match u32::try_from(integer) {
            Ok(small) if small < self.small_limit => Ok(small),
            _ => self.id(itoa::Buffer::new().format(integer).as_bytes()),
        }
    }

    #[inline]
    pub fn id(&self, name: &[u8]) -> Result<u32> {
        match self.small_number(name) {
            Some(number) => Ok(number),
            None => self.id_in(&mut self.lock(self.shard_of(name)), name),
        }
    }

    /// Appends the ids of many names. It takes each lock only once, so that the look-ups under it wait for memory
    /// side by side.
    pub fn extend_with_ids(&self, ids: &mut Vec<u32>, names: &[&[u8]]) -> Result<()> {
        let first = ids.len();
        ids.resize(first + names.len(), 0);
        let ids = &mut ids[first..];
        let mut by_shard: Vec<Vec<(u32, ShortName)>> =
            (0..SHARDS).map(|_| Vec::with_capacity(2 * names.len() / SHARDS)).collect();
        for (index, name) in names.iter().enumerate() {
            match (self.small_number(name), shortened(name)) {
                (None, Some(short)) => by_shard[self.shard_of(name)].push((index as u32, short)),
                _ => ids[index] = self.id(name)?,
            }
        }
        for (shard, wanted) in by_shard.into_iter().enumerate().filter(|(_, wanted)| !wanted.is_empty()) {
            let mut shard = self.lock(shard);
            for (index, short) in wanted {
                ids[index as usize] = match shard.get_short(&short) {
                    Some(id) => id,
                    None => self.id_in(&mut shard, names[index as usize])?,
                };
            }
        }
        Ok(())
    }

    /// Whether it has met this name, which is no number.
    pub fn has(&self, name: &[u8]) -> bool {
        self.lock(self.shard_of(name)).get(name).is_some()
    }

    #[inline]
    fn small_number(&self, name: &[u8]) -> Option<u32> {
        plain_number(name).filter(|&number| number < self.small_limit)
    }

    #[inline]
    fn shard_of(&self, name: &[u8]) -> usize {
        self.hasher.hash_one(name) as usize % SHARDS
    }

    #[inline]
    fn lock(&self, shard: usize) -> MutexGuard<'_, NameMap> {
        self.shards[shard].lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn id_in(&self, shard: &mut NameMap, name: &[u8]) -> Result<u32> {
        if let Some(id) = shard.get(name) {
            return Ok(id);
        }
        self.allowance.spend(BYTES_PER_NAME + 2 * name.len())?;
        let id = self.next_id.fetch_add(1, Ordering::Relaxed);
        shard.insert(name, id);
        Ok(id)
    }

    /// Says what the ids stand for. If there are other names than small numbers, it renumbers the edges in row order.
    pub fn finish(self, env: &dyn Environment, parts: &[Table], segments: &mut [Segment]) -> Naming {
        let small_limit = self.small_limit;
        let spellings = self.into_spellings();
        if spellings.is_empty() {
            return Naming::ByIds { limit: id_limit(segments) };
        }
        let has_two_encodings = spellings.iter().any(|name| str::from_utf8(name.bytes()).is_err());
        if has_two_encodings {
            parts.iter().for_each(|part| part.source.warn_unless_utf8(env));
        }

        let (names, ranks) = by_first_appearance(segments, small_limit, spellings);
        let RowOrder { names, positions, warning } = RowOrder::of(names, has_two_encodings);
        if let Some((warning, part)) = warning.zip(parts.first()) {
            env.warn(warning.in_file(&part.source.name));
        }

        segments.par_iter_mut().for_each(|segment| {
            for id in segment.ends.as_flattened_mut() {
                *id = positions[ranks[*id as usize] as usize - 1];
            }
        });
        Naming::Given(names)
    }

    /// Renumbers the ids in order of first appearance, and says what they then stand for.
    pub fn into_dictionary(self, env: &dyn Environment, source: &Source, segments: &mut [Segment]) -> Dictionary {
        let small_limit = self.small_limit;
        let spellings = self.into_spellings();
        if spellings.iter().any(|name| str::from_utf8(name.bytes()).is_err()) {
            source.warn_unless_utf8(env);
        }

        let (ids, counts) = renumber(segments);
        let text_of = |id: u32| Some(decode(spellings[id.checked_sub(small_limit)? as usize].bytes()).into());
        let numbers = ids.iter().map(|&id| (id < small_limit).then_some(id)).collect();
        Dictionary { numbers, texts: ids.into_iter().filter_map(text_of).collect(), counts }
    }

    /// The names that are not small numbers, in the order of their ids.
    fn into_spellings(self) -> Vec<Spelling> {
        let count = self.next_id.into_inner() - self.small_limit;
        let mut spellings = vec![Spelling::Short(ShortName::default()); count as usize];
        for shard in self.shards {
            for (name, id) in shard.into_inner().unwrap_or_else(PoisonError::into_inner).into_entries() {
                spellings[(id - self.small_limit) as usize] = name;
            }
        }
        spellings
    }
}

/// The names in one piece of an edge list, in order of first appearance.
#[derive(Default)]
pub(crate) struct Dictionary {
    /// Absent for a name that is no small number.
    pub numbers: Vec<Option<u32>>,
    /// Those other names.
    pub texts: Vec<Box<str>>,
    /// How often each name is the end of an edge.
    pub counts: Vec<u32>,
}

impl Dictionary {
    /// It takes time in proportion to `position`.
    pub fn name(&self, position: usize) -> String {
        let texts_before = || self.numbers[..position].iter().filter(|number| number.is_none()).count();
        self.numbers[position].map_or_else(|| self.texts[texts_before()].to_string(), |number| number.to_string())
    }
}

/// Numbers the ids from 0 in order of first appearance. Returns the old id and the count of each.
fn renumber(segments: &mut [Segment]) -> (Vec<u32>, Vec<u32>) {
    // A new number and a count side by side, so that an end costs one cache miss.
    let mut table = Buffer::<[u32; 2]>::zeroed(id_limit(segments));
    let table = &mut *table;
    let mut ids = Vec::new();
    for segment in segments {
        let ends = segment.ends.as_flattened_mut();
        for index in 0..ends.len() {
            if let Some(&upcoming) = ends.get(index + PREFETCH_ENDS) {
                prefetch(&table[upcoming as usize]);
            }
            let [number, count] = &mut table[ends[index] as usize];
            if *count == 0 {
                *number = ids.len() as u32;
                ids.push(ends[index]);
            }
            *count = count.saturating_add(1);
            ends[index] = *number;
        }
    }
    let counts = ids.iter().map(|&id| table[id as usize][1]).collect();
    (ids, counts)
}

/// A graph's names, in the order of its rows.
pub(crate) struct RowOrder {
    pub names: Names,
    /// The vertex of each name as it was given.
    pub positions: Vec<u32>,
    /// Present if some spellings were read as one.
    pub warning: Option<Diagnostic>,
}

impl RowOrder {
    /// Takes names in order of first appearance, which are distinct unless they `may_repeat`.
    pub fn of(mut names: Vec<Box<str>>, may_repeat: bool) -> Self {
        let warning = unify_whole_numbers(&mut names);
        let may_repeat = may_repeat || warning.is_some();
        let indices = if may_repeat { merge_repeats(&mut names) } else { (0..names.len() as u32).collect() };
        let (names, positions) = Names::in_row_order(names);
        Self { names, positions: indices.into_iter().map(|index| positions[index as usize]).collect(), warning }
    }
}

/// One more than the largest id.
fn id_limit(segments: &[Segment]) -> usize {
    let largest = segments.par_iter().filter_map(|segment| segment.ends.as_flattened().iter().copied().max()).max();
    largest.map_or(0, |largest| largest as usize + 1)
}

/// The names in that order, and each id's rank in it. Ranks count from 1, so that the unseen are zeros, which cost no
/// memory until touched.
fn by_first_appearance(segments: &[Segment], small_limit: u32, spellings: Vec<Spelling>) -> (Vec<Box<str>>, Vec<u32>) {
    let mut ranks = vec![0u32; small_limit as usize + spellings.len()];
    let mut names = Vec::<Box<str>>::new();
    for &id in segments.iter().flat_map(|segment| segment.ends.as_flattened()) {
        if ranks[id as usize] == 0 {
            names.push(match id.checked_sub(small_limit) {
                Some(index) => decode(spellings[index as usize].bytes()).into(),
                None => id.to_string().into(),
            });
            ranks[id as usize] = names.len() as u32;
        }
    }
    (names, ranks)
}

/// Keeps the first of each name, and returns where each of the old ones now is.
fn merge_repeats(names: &mut Vec<Box<str>>) -> Vec<u32> {
    let old = std::mem::take(names);
    let mut index_of = HashMap::<Box<str>, u32>::default();
    let index = |name: Box<str>| {
        *index_of.entry(name).or_insert_with_key(|name| {
            names.push(name.clone());
            names.len() as u32 - 1
        })
    };
    old.into_iter().map(index).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_names_at_once_get_the_ids_that_they_get_one_by_one() {
        let interner = Interner::new(&crate::io::environment::TestEnvironment::new(), "test", 0);
        let names = ["a", "7", "a\0", "fifteen letters", "sixteen  letters", "a"].map(str::as_bytes);
        let mut ids = Vec::new();
        interner.extend_with_ids(&mut ids, &names).unwrap();
        assert_eq!(ids, names.map(|name| interner.id(name).unwrap()));
        assert_eq!(interner.into_spellings().len(), 4);
    }

    #[test]
    fn only_a_small_plain_number_is_its_own_id() {
        let interner = Interner::new(&crate::io::environment::TestEnvironment::new(), "test", 0);
        let first = interner.small_limit;
        let ids = ["7", "07", "a", "4000000000", "a"].map(|name| interner.id(name.as_bytes()).unwrap());
        assert_eq!(ids, [7, first, first + 1, first + 2, first + 1]);
    }
}
