//! Names meet by hash: every piece sends a name to the same *shard*, where its appearances are merged.

use std::borrow::Cow;

use foldhash::{HashMap, HashMapExt};
use serde::{Deserialize, Serialize};

use crate::data::graph::PackedNames;
use crate::data::{Matrix, Resources, Result};
use crate::io::Dictionary;
use crate::runtime::{Context, Kept, Task, Work, payload};

/// In place of the number of a name that is text.
const TEXT: u32 = u32::MAX;
/// 2³² over the golden ratio, which spreads numbers that come in steps.
const SCATTER: u32 = 0x9e37_79b9;
/// What a name takes while it is merged, as a multiple of what it takes in a list.
const HEAP_PER_BYTE: usize = 4;

/// Some names, each with where it first appears and how often.
pub(crate) struct NameList {
    /// U32: an [`Entry`] in each row, but for its text.
    entries: Matrix,
    /// The names that are no small numbers, in the order of their entries.
    texts: PackedNames,
}
payload!(NameList { entries, texts });

pub(super) struct Entry<'a> {
    pub name: Name<'a>,
    /// The first piece that has the name, and its id there. They order names by first appearance.
    pub first: [u32; 2],
    pub count: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Name<'a> {
    Number(u32),
    Text(Cow<'a, str>),
}

impl NameList {
    /// The names of one piece, for each of so many shards.
    pub(super) fn deal(dictionary: &Dictionary, shards: usize) -> Box<[Self]> {
        let mut lists = vec![(Vec::new(), Vec::new()); shards];
        let mut texts = dictionary.texts.iter();
        for (id, (number, &count)) in (0..).zip(dictionary.numbers.iter().zip(&dictionary.counts)) {
            let text = number.is_none().then(|| texts.next()).flatten();
            let hash = text.map_or_else(|| number.unwrap_or(TEXT).wrapping_mul(SCATTER), |text| checksum(text));
            let (entries, own_texts) = &mut lists[((u64::from(hash) * shards as u64) >> u32::BITS) as usize];
            entries.push([number.unwrap_or(TEXT), 0, id, count]);
            own_texts.extend(text);
        }
        lists.into_iter().map(|(entries, texts)| Self::new(entries, texts)).collect()
    }

    fn new(entries: Vec<[u32; 4]>, texts: Vec<impl AsRef<str>>) -> Self {
        Self { entries: Matrix::of_records(entries), texts: PackedNames::of_texts(texts) }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.rows()
    }

    pub(super) fn byte_len(&self) -> usize {
        self.entries.byte_len() + self.texts.text.as_ref().map_or(0, Matrix::byte_len)
    }

    pub(super) fn has_text(&self) -> bool {
        self.texts.numbers.columns() > 0
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut texts = self.texts.iter();
        self.entries.records().iter().map(move |&[number, piece, id, count]| {
            let name = if number == TEXT { Name::Text(texts.next().unwrap_or_default()) } else { Name::Number(number) };
            Entry { name, first: [piece, id], count }
        })
    }
}

/// A hash that is the same on every kind of processor.
fn checksum(text: &str) -> u32 {
    crc32fast::hash(text.as_bytes())
}

/// Merges each shard, from every piece's list for each.
pub(in crate::load) fn merge(context: &Context<'_>, by_piece: Vec<Box<[NameList]>>) -> Result<Vec<Shard>> {
    let tasks = transposed(by_piece).into_iter().map(|lists| {
        let memory = HEAP_PER_BYTE * lists.iter().map(NameList::byte_len).sum::<usize>();
        Work::new(MergeNames, lists, memory)
    });
    Ok(context.run_all(tasks)?.into_iter().map(|Kept(shard)| shard).collect())
}

/// From each sender's items for every receiver, to each receiver's from every sender.
pub(super) fn transposed<T>(by_sender: Vec<Box<[T]>>) -> Vec<Box<[T]>> {
    let receivers = by_sender.first().map_or(0, |items| items.len());
    let mut senders: Vec<_> = by_sender.into_iter().map(|items| items.into_iter()).collect();
    (0..receivers).map(|_| senders.iter_mut().filter_map(Iterator::next).collect()).collect()
}

/// Merges one shard's lists, which come in the order of their pieces.
#[derive(Serialize, Deserialize)]
pub(crate) struct MergeNames;

pub(crate) struct Shard {
    /// Each name once.
    pub(super) names: NameList,
    /// U32, for each piece: a row for each of its names here, with its id in the piece and its place in `names`.
    pub(super) places: Box<[Matrix]>,
}
payload!(Shard { names, places });

impl Task for MergeNames {
    const NAME: &'static str = "merge-names";
    type Input = Box<[NameList]>;
    type Output = Kept<Shard>;

    fn run(&self, _: &Resources, lists: Box<[NameList]>) -> Result<Kept<Shard>> {
        let longest_list = lists.iter().filter(|list| !list.has_text()).map(NameList::len).max().unwrap_or(0);
        let mut place_of_number = HashMap::<u32, u32>::with_capacity(2 * longest_list);
        let mut place_of_text = HashMap::<Cow<'_, str>, u32>::default();
        let mut entries: Vec<[u32; 4]> = Vec::new();
        let mut texts = Vec::new();
        let mut places = Vec::new();
        for (piece, list) in (0..).zip(&lists) {
            let mut own_places = Vec::with_capacity(list.len());
            for Entry { name, first: [_, id], count } in list.iter() {
                let mut add = |number: u32| {
                    entries.push([number, piece, id, 0]);
                    entries.len() as u32 - 1
                };
                let place = *match name {
                    Name::Number(number) => place_of_number.entry(number).or_insert_with(|| add(number)),
                    Name::Text(text) => place_of_text.entry(text).or_insert_with_key(|text| {
                        texts.push(text.clone());
                        add(TEXT)
                    }),
                };
                let [.., total] = &mut entries[place as usize];
                *total = total.saturating_add(count);
                own_places.push([id, place]);
            }
            places.push(Matrix::of_records(own_places));
        }
        Ok(Kept(Shard { names: NameList::new(entries, texts), places: places.into() }))
    }
}
