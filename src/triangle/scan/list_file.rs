//! Writes every triangle in a range as a row of names and a weight. Workers write the rows if they can.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::count_per_row::{self, RowCounts};
use super::list::{self, Found, Listed};
use super::partition::{NOTHING_PER_EDGE, Partition};
use super::range_scan::RangeScan;
use crate::data::graph::PackedNames;
use crate::data::weight::Scale;
use crate::data::{Matrix, Resources, Result, Weight};
use crate::io::write::{Finished, ListLayout, ListWriter, Number, ROWS_PER_PART};
use crate::load::save::SharedList;
use crate::runtime::{Context, Kept, Task, Work, payload};

/// No row of text is shorter than four digits and their separators.
const MIN_ROW_TEXT_BYTES: u128 = 8;
/// What a page takes while it is sorted and spelled.
const PAGE_BYTES: usize = 128 * ROWS_PER_PART as usize;
/// The pages that are under way at once, whose triangles wait on the workers.
const PAGES_PER_WORKER: usize = 4;

/// How a listed triangle is written down.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Spelling {
    directed: bool,
    /// A triangle's cost is its weight times this.
    factor: i64,
    scale: Scale,
}

impl Spelling {
    fn weight(self, triangle: Listed) -> [Number; 1] {
        [Number::Weight(Weight::new(triangle.cost / self.factor, self.scale))]
    }
}

/// Returns the number of rows too. The scan's costs are `factor` times the weights.
pub(crate) fn write(scan: &RangeScan<'_>, factor: i64, list: ListWriter) -> Result<(u64, Finished)> {
    let RangeScan { context, graph, .. } = *scan;
    let partition = scan.partition(NOTHING_PER_EDGE);
    let counts = count_per_row::count(scan, &partition)?;
    let rows = list::total(&counts);
    list.room_for_text().check(MIN_ROW_TEXT_BYTES * u128::from(rows))?;

    let spelling = Spelling { directed: graph.directed, factor, scale: graph.scale };
    let layout = list.layout.clone();
    let opened =
        if context.plan().task_memory < PAGE_BYTES { Err(list) } else { SharedList::open(context, list, rows)? };
    let finished = match opened {
        Ok(shared) => context.writing(|| Pages::new(scan, &partition, &counts).write(shared, spelling, layout))?,
        Err(mut list) => {
            let order = scan.csr.order();
            list::list(scan, partition, &counts, &mut |triangle| {
                let names = triangle.cycle(order, graph.directed).map(|vertex| graph.names.get(vertex));
                list.row(names, spelling.weight(triangle))
            })?;
            context.writing(|| list.finish())?
        }
    };
    Ok((rows, finished))
}

/// The list, cut into pages of [`ROWS_PER_PART`] rows. A u whose triangles run over two pages is scanned for both.
struct Pages<'a> {
    scan: &'a RangeScan<'a>,
    partition: &'a Partition,
    counts: &'a [RowCounts],
    /// The row of each u's first triangle, and then the number of rows.
    first_rows: Vec<u64>,
}

impl<'a> Pages<'a> {
    fn new(scan: &'a RangeScan<'a>, partition: &'a Partition, counts: &'a [RowCounts]) -> Self {
        let mut first_rows = vec![0];
        for (u, count) in counts.iter().enumerate() {
            first_rows.push(first_rows[u] + count.iter().sum::<u64>());
        }
        Self { scan, partition, counts, first_rows }
    }

    fn write(&self, mut shared: SharedList, spelling: Spelling, layout: ListLayout) -> Result<Finished> {
        let context = self.scan.context;
        let names = PackedNames::of(&self.scan.graph.names);
        let total = self.first_rows[self.counts.len()];
        let pages: Vec<_> =
            (0..total).step_by(ROWS_PER_PART as usize).map(|row| row..total.min(row + ROWS_PER_PART)).collect();
        for wave in pages.chunks(PAGES_PER_WORKER * context.plan().workers) {
            let spell = |(rows, found): (&Range<u64>, Vec<Found>)| {
                let skipped = (rows.start - self.first_rows[self.us_of(rows).start]) as usize;
                let task = SpellPage { rows: rows.clone(), skipped, spelling, layout: layout.clone() };
                let input = PageInput { found: found.into(), order: self.scan.csr.order.clone(), names: names.clone() };
                Work::new(task, input, PAGE_BYTES)
            };
            shared.write(context, wave.iter().zip(self.find(context, wave)?).map(spell).collect())?;
        }
        shared.finish()
    }

    fn us_of(&self, rows: &Range<u64>) -> Range<usize> {
        self.first_rows.partition_point(|&row| row <= rows.start) - 1
            ..self.first_rows.partition_point(|&row| row < rows.end)
    }

    /// The triangles of each page, which stay on the workers.
    fn find(&self, context: &Context<'_>, pages: &[Range<u64>]) -> Result<Vec<Vec<Found>>> {
        let mut tasks = Vec::new();
        for (page, rows) in pages.iter().enumerate() {
            let us = self.us_of(rows);
            let overlaps = self.partition.u_chunks.iter().map(|chunk| chunk.start.max(us.start)..chunk.end.min(us.end));
            for pair in overlaps.filter(|us| !us.is_empty()).flat_map(|us| self.partition.pairs_of(&us)) {
                tasks.push((page, list::task(self.scan, self.partition, &pair, self.counts)));
            }
        }
        let mut by_page: Vec<Vec<Found>> = pages.iter().map(|_| Vec::new()).collect();
        context.run(tasks, |page, Kept(found)| {
            by_page[page].push(found);
            Ok(())
        })?;
        Ok(by_page)
    }
}

/// Gives the bytes of one page.
#[derive(Serialize, Deserialize)]
pub(crate) struct SpellPage {
    rows: Range<u64>,
    /// The triangles of its first u that are on the page before.
    skipped: usize,
    spelling: Spelling,
    layout: ListLayout,
}

pub(crate) struct PageInput {
    found: Box<[Found]>,
    /// U32: the vertex of each rank.
    order: Matrix,
    names: PackedNames,
}
payload!(PageInput { found, order, names });

impl Task for SpellPage {
    const NAME: &'static str = "spell-triangles";
    type Input = PageInput;
    type Output = Kept<Matrix>;

    fn run(&self, _: &Resources, PageInput { found, order, names }: PageInput) -> Result<Kept<Matrix>> {
        let (order, name) = (order.slice(), names.reader());
        let mut encoder = self.layout.encoder(self.rows.start)?;
        for &triangle in &list::in_order(found)[self.skipped..][..(self.rows.end - self.rows.start) as usize] {
            let names = triangle.cycle(order, self.spelling.directed).map(|vertex| name(vertex as usize));
            encoder.row(names, self.spelling.weight(triangle))?;
        }
        Ok(Kept(Matrix::list(encoder.finish()?)))
    }
}
