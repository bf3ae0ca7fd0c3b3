//! Numbers the vertices as one machine would, ranks them by degree, and plans the bands.

use serde::{Deserialize, Serialize};

use super::name::{self, Name, NameList, Shard};
use super::parse::ParsedList;
use crate::data::graph::build::by_falling_degree;
use crate::data::graph::shuffle::{BandPlan, BandSize};
use crate::data::graph::{Names, PackedNames, inverse, radix_sort};
use crate::data::{Matrix, Resources, Result};
use crate::io::meaning::without_zero_fraction;
use crate::io::{Recorder, Remark, RowOrder, WholeList, check_vertex_room};
use crate::runtime::{Context, Kept, Task, Value, Work, payload};

/// With c bands a scan has about c² / 2 tasks.
const SCAN_TASKS_PER_WORKER: usize = 4;
/// A band's edges as shares, sorted and built, or as three bands of a scan.
const HEAP_PER_EDGE: usize = 48;
/// The most bands that a small `chunk` can ask for, since every piece has a share for each.
const MAX_ASKED_BANDS: usize = 256;
const HEAP_PER_NAME_BYTE: usize = 4;

impl Value for Facts {}

/// A graph's vertices.
pub(in crate::load) struct Vertices {
    pub names: Names,
    /// U32: the vertex of each rank.
    pub order: Matrix,
    pub facts: Facts,
    /// U32, on a worker: how often each vertex is the end of an edge.
    counts: Matrix,
    /// U32, on a worker: the rank of each name, shard after shard.
    pub(super) ranks: Matrix,
    /// Where each shard starts in `ranks`.
    pub(super) shard_starts: Vec<usize>,
    /// For each piece, its places in each shard.
    pub(super) places: Vec<Box<[Matrix]>>,
}

#[derive(Serialize, Deserialize)]
pub(in crate::load) struct Facts {
    pub plan: BandPlan,
    pub max_count: u32,
    /// Present if some spellings were read as one.
    pub unified: Option<Remark>,
}

/// `file` is what messages call the list.
pub(in crate::load) fn rank(context: &Context<'_>, file: &str, shards: Vec<Shard>) -> Result<Vertices> {
    let (lists, places): (Vec<_>, Vec<_>) = shards.into_iter().map(|shard| (shard.names, shard.places)).unzip();
    let shard_starts = lists.iter().scan(0, |len, list| Some(std::mem::replace(len, *len + list.len()))).collect();
    let name_count = lists.iter().map(NameList::len).sum();
    check_vertex_room(context, file, name_count)?;

    let plan = context.plan();
    let size = match context.chunk {
        Some(chunk) => BandSize::Ranks(chunk.max(name_count / MAX_ASKED_BANDS)),
        None => BandSize::Even {
            count: (2 * SCAN_TASKS_PER_WORKER * plan.workers).isqrt(),
            max_edges: (plan.task_memory / HEAP_PER_EDGE) as u64,
        },
    };
    let memory = HEAP_PER_NAME_BYTE * lists.iter().map(NameList::byte_len).sum::<usize>();
    let ranked = context.run_one(Work::new(RankVertices { file: file.to_owned(), size }, lists.into(), memory))?;
    let Ranked { names, order, facts, counts: Kept(counts), ranks: Kept(ranks) } = ranked;
    Ok(Vertices {
        names: names.unpacked(),
        order,
        facts,
        counts,
        ranks,
        shard_starts,
        places: name::transposed(places),
    })
}

impl Vertices {
    /// A name from a piece, as the graph has it.
    pub fn as_unified(&self, name: &str) -> String {
        self.facts.unified.as_ref().and_then(|_| without_zero_fraction(name)).unwrap_or(name).to_owned()
    }
}

/// What the whole of a list says about its first row.
pub(in crate::load) struct ListOnWorkers<'a> {
    pub context: &'a Context<'a>,
    pub list: &'a ParsedList,
    pub vertices: &'a Vertices,
}

impl ListOnWorkers<'_> {
    /// Whether `test` holds for each vertex, given its name, and whether the first edge and any later one have it.
    fn all(&self, test: impl Fn(&str, bool, bool) -> bool) -> Result<bool> {
        let first_ends: Vec<_> =
            self.list.first_ends.iter().flatten().map(|end| self.vertices.as_unified(end)).collect();
        let counts = self.context.fetch(&self.vertices.counts)?;
        Ok(self.vertices.names.iter().zip(counts.slice::<u32>()).all(|(name, &count)| {
            let in_first = first_ends.iter().filter(|end| **end == name).count();
            test(&name, in_first > 0, count as usize > in_first)
        }))
    }
}

impl WholeList for ListOnWorkers<'_> {
    fn rows(&self) -> u64 {
        self.list.rows
    }

    fn has_name(&self, name: &[u8]) -> bool {
        matches!(&self.vertices.names, Names::Text(names) if names.iter().any(|known| known.as_bytes() == name))
    }

    fn first_edge_stands_apart(&self) -> Result<bool> {
        self.all(|_, is_in_first, is_in_later| !(is_in_first && is_in_later))
    }

    fn later_ends_are_at_most(&self, limit: i64) -> Result<bool> {
        self.all(|name, _, is_in_later| {
            !is_in_later || name.parse().is_ok_and(|number: u32| i64::from(number) <= limit)
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RankVertices {
    file: String,
    size: BandSize,
}

pub(crate) struct Ranked {
    names: PackedNames,
    order: Matrix,
    facts: Facts,
    counts: Kept<Matrix>,
    ranks: Kept<Matrix>,
}
payload!(Ranked { names, order, facts, counts, ranks });

impl Task for RankVertices {
    const NAME: &'static str = "rank-vertices";
    type Input = Box<[NameList]>;
    type Output = Ranked;

    fn run(&self, resources: &Resources, shards: Box<[NameList]>) -> Result<Ranked> {
        check_vertex_room(&Recorder::new(resources), &self.file, shards.iter().map(NameList::len).sum())?;
        let has_text = shards.iter().any(NameList::has_text);
        let RowOrder { names, positions, warning } = if has_text { by_appearance(&shards) } else { by_number(&shards) };

        let mut counts = vec![0u32; names.len()];
        for (entry, &vertex) in shards.iter().flat_map(NameList::iter).zip(&positions) {
            counts[vertex as usize] = counts[vertex as usize].saturating_add(entry.count);
        }
        let order = by_falling_degree(counts.iter().copied());
        let counts_by_rank: Vec<u32> = order.iter().map(|&vertex| counts[vertex as usize]).collect();
        let rank_of = inverse(&order);
        let ranks: Vec<u32> = positions.into_iter().map(|vertex| rank_of[vertex as usize]).collect();

        let plan = BandPlan::new(&counts_by_rank, self.size);
        Ok(Ranked {
            names: PackedNames::of(&names),
            order: Matrix::list(order),
            facts: Facts { plan, max_count: counts_by_rank[0], unified: warning.map(Remark) },
            counts: Kept(Matrix::list(counts)),
            ranks: Kept(Matrix::list(ranks)),
        })
    }
}

fn by_number(shards: &[NameList]) -> RowOrder {
    let numbers = shards.iter().flat_map(NameList::iter).filter_map(|entry| match entry.name {
        Name::Number(number) => Some(number),
        Name::Text(_) => None,
    });
    let mut items: Vec<[u32; 2]> = numbers.zip(0..).map(Into::into).collect();
    let largest = items.iter().map(|&[number, _]| number).max().unwrap_or(0);
    radix_sort(&mut items, &mut Vec::new(), u32::BITS - largest.leading_zeros(), |[number, _]| number.into());
    let (numbers, entries): (Vec<u32>, Vec<u32>) = items.into_iter().map(<(u32, u32)>::from).unzip();
    RowOrder { names: Names::Integers(numbers), positions: inverse(&entries), warning: None }
}

fn by_appearance(shards: &[NameList]) -> RowOrder {
    let mut entries: Vec<_> = shards.iter().flat_map(NameList::iter).zip(0u32..).collect();
    entries.sort_unstable_by_key(|(entry, _)| entry.first);
    let spelled = |name: Name<'_>| match name {
        Name::Number(number) => Box::<str>::from(number.to_string()),
        Name::Text(text) => text.into(),
    };
    let (names, entries): (Vec<_>, Vec<u32>) =
        entries.into_iter().map(|(entry, index)| (spelled(entry.name), index)).unzip();
    let order = RowOrder::of(names, false);
    let positions = inverse(&entries).into_iter().map(|appearance| order.positions[appearance as usize]).collect();
    RowOrder { positions, ..order }
}
