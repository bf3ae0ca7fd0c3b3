//! Workers write a `.npy` file. Each part is a band of whole rows.
//!
//! A tile of whole rows is a part of a file already, and the task that computes it writes it. Any other tile is cut
//! into a *strip* for each part that it reaches. The strips stay on their workers, and a second task joins each part's
//! once they are all there.

use std::collections::BTreeMap;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::conversion::Conversion;
use crate::data::matrix::Assembly;
use crate::data::store::{MAX_PARTS, MIN_PART_BYTES, Part, Receipt, Staged};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::io::npy;
use crate::io::write::NpyFile;
use crate::load::reach;
use crate::runtime::{Context, Kept, Task, Value, Work, payload};

/// More parts would share the writing out more evenly, but each is one more strip of every tile in its rows.
const PARTS_PER_WORKER: u64 = 2;
/// With fewer, a part is too large for the allocator to reuse its memory.
const MIN_PARTS: u64 = 32;
/// A part is held as strips, joined, and once more with the header.
const COPIES_OF_A_PART: u64 = 3;
const MAX_PART_BYTES: u64 = 256 << 20;

impl Value for Receipt {}

/// The output of a task that computes one tile of a result.
pub(crate) struct TileValues {
    pub values: Matrix,
    /// For each value, the k or the vertex that gave it, if those were asked for.
    pub witnesses: Option<Matrix>,
}
payload!(TileValues { values, witnesses });

impl<M: Into<Matrix>> From<M> for TileValues {
    fn from(values: M) -> Self {
        Self { values: values.into(), witnesses: None }
    }
}

/// A staged file, and how it is cut.
#[derive(Clone, Serialize, Deserialize)]
struct Layout {
    staged: Staged,
    dtype: Dtype,
    shape: (usize, usize),
    rows_per_part: usize,
}

impl Layout {
    fn new(context: &Context<'_>, staged: Staged, dtype: Dtype, (rows, columns): (usize, usize)) -> Self {
        let plan = context.plan();
        let row_bytes = (columns * dtype.size()).max(1) as u64;
        let bytes = rows as u64 * row_bytes;
        let wanted = bytes / (PARTS_PER_WORKER * plan.workers as u64).max(MIN_PARTS);
        let fitting = wanted.min(plan.task_memory as u64 / COPIES_OF_A_PART).min(MAX_PART_BYTES);
        let part_bytes = fitting.max(MIN_PART_BYTES).max(bytes.div_ceil(MAX_PARTS));
        Self { staged, dtype, shape: (rows, columns), rows_per_part: part_bytes.div_ceil(row_bytes) as usize }
    }

    fn part_shape(&self, part: usize) -> (usize, usize) {
        let (rows, columns) = self.shape;
        (self.rows_per_part.min(rows.saturating_sub(part * self.rows_per_part)), columns)
    }

    /// Writes whole rows, the first of which is `top`.
    fn write(&self, resources: &Resources, top: usize, rows: &Matrix) -> Result<Receipt> {
        let header = npy::header(self.dtype, self.shape);
        let entries = rows.shared_bytes().expect("whole rows of a new tile are contiguous");
        let (offset, bytes) = match top {
            0 => (0, Bytes::from([&header[..], &entries].concat())),
            _ => (header.len() + top * self.shape.1 * self.dtype.size(), entries),
        };
        let part = Part { number: top / self.rows_per_part, offset: offset as u64 };
        resources.store().write_part(&self.staged, part, bytes)
    }

    fn finish(&self, resources: &Resources, (top, left): (usize, usize), tile: Matrix) -> Result<FinishedMatrix> {
        if tile.columns() == self.shape.1 && !self.staged.url.is_in_s3() {
            let receipt = self.write(resources, top, &tile)?;
            return Ok(FinishedMatrix { receipt: Some(receipt), strips: Kept(Box::default()) });
        }
        let bottom = top + tile.rows();
        let strip = |part: usize| {
            let rows = top.max(part * self.rows_per_part)..bottom.min((part + 1) * self.rows_per_part);
            Strip { top: rows.start, left, entries: tile.window(rows.start - top..rows.end - top, 0..tile.columns()) }
        };
        let parts = top / self.rows_per_part..bottom.div_ceil(self.rows_per_part);
        Ok(FinishedMatrix { receipt: None, strips: Kept(parts.map(strip).collect()) })
    }
}

/// The entries that one tile has of one part.
pub(crate) struct Strip {
    top: usize,
    left: usize,
    entries: Matrix,
}
payload!(Strip { top, left, entries });

/// The files of a result's values and of any witnesses, while workers fill them.
pub(crate) struct SharedMatrices {
    conversion: Conversion,
    layouts: Vec<Layout>,
    /// One for each file.
    unwritten: Vec<Unwritten>,
}

/// The parts of a file that are still in strips.
#[derive(Default)]
struct Unwritten {
    next_part: usize,
    strips: BTreeMap<usize, Vec<Strip>>,
}

impl Unwritten {
    /// The next part with its strips, if it has them all. S3 needs the parts' receipts in order.
    fn pop_complete(&mut self, layout: &Layout) -> Option<(usize, Vec<Strip>)> {
        let (rows, columns) = layout.part_shape(self.next_part);
        let strips = self.strips.get(&self.next_part)?;
        if strips.iter().map(|strip| strip.entries.rows() * strip.entries.columns()).sum::<usize>() < rows * columns {
            return None;
        }
        self.next_part += 1;
        self.strips.pop_first()
    }
}

impl SharedMatrices {
    /// Absent unless workers can write all of the files.
    pub fn open(context: &Context<'_>, files: &mut [&mut NpyFile], conversion: Conversion) -> Result<Option<Self>> {
        let is_empty = |npy: &&mut NpyFile| npy.shape.0 == 0 || npy.shape.1 == 0;
        if files.iter().any(|npy| is_empty(npy) || !reach::may_write(context, npy.file.has_a_url())) {
            return Ok(None);
        }
        let mut layouts = Vec::new();
        for npy in files.iter_mut() {
            match npy.file.share(reach::must_sync(context))? {
                Some(staged) if reach::can_write(context, &staged)? => {
                    layouts.push(Layout::new(context, staged, npy.dtype, npy.shape));
                }
                _ => return Ok(None),
            }
        }
        files.iter_mut().try_for_each(|npy| npy.leave_to_workers())?;
        Ok(Some(Self { conversion, unwritten: layouts.iter().map(|_| Unwritten::default()).collect(), layouts }))
    }

    /// The step that follows the computing of a tile, whose first entry belongs at the corner that it is given.
    pub fn finisher(&self) -> impl Fn((usize, usize)) -> FinishTile + Send + use<> {
        let (conversion, layouts) = (self.conversion, self.layouts.clone());
        move |corner| FinishTile { corner, conversion, layouts: layouts.clone() }
    }

    pub fn accept(&mut self, files: &mut [&mut NpyFile], tile: FinishedTile) -> Result<()> {
        for (index, FinishedMatrix { receipt, strips }) in tile.matrices.into_iter().enumerate() {
            if let Some(receipt) = receipt {
                files[index].file.accept(receipt)?;
            }
            for strip in strips.0 {
                let part = strip.top / self.layouts[index].rows_per_part;
                self.unwritten[index].strips.entry(part).or_default().push(strip);
            }
        }
        Ok(())
    }

    /// Writes the parts that have all their strips.
    pub fn flush(&mut self, context: &Context<'_>, files: &mut [&mut NpyFile]) -> Result<()> {
        for ((layout, unwritten), npy) in self.layouts.iter().zip(&mut self.unwritten).zip(files) {
            let parts: Vec<_> = std::iter::from_fn(|| unwritten.pop_complete(layout)).collect();
            let tasks = parts.into_iter().map(|(part, strips)| {
                let memory = 2 * strips.iter().map(|strip| strip.entries.byte_len()).sum::<usize>();
                ((), Work::new(JoinStrips { layout: layout.clone(), part }, strips.into(), memory))
            });
            context.run(tasks, |(), receipt| npy.file.accept(receipt))?;
        }
        Ok(())
    }
}

/// Converts a tile, and writes it or cuts it into strips.
#[derive(Serialize, Deserialize)]
pub(crate) struct FinishTile {
    corner: (usize, usize),
    conversion: Conversion,
    layouts: Vec<Layout>,
}

pub(crate) struct FinishedTile {
    /// One for the values, and one for any witnesses.
    matrices: Box<[FinishedMatrix]>,
}
payload!(FinishedTile { matrices });

struct FinishedMatrix {
    receipt: Option<Receipt>,
    strips: Kept<Box<[Strip]>>,
}
payload!(FinishedMatrix { receipt, strips });

impl Task for FinishTile {
    const NAME: &'static str = "finish-tile";
    type Input = TileValues;
    type Output = FinishedTile;

    fn run(&self, resources: &Resources, TileValues { values, witnesses }: TileValues) -> Result<FinishedTile> {
        let matrices = [self.conversion.apply(resources, values)?].into_iter().chain(witnesses);
        let finished =
            self.layouts.iter().zip(matrices).map(|(layout, tile)| layout.finish(resources, self.corner, tile));
        Ok(FinishedTile { matrices: finished.collect::<Result<_>>()? })
    }
}

/// Writes one part from its strips.
#[derive(Serialize, Deserialize)]
pub(crate) struct JoinStrips {
    layout: Layout,
    part: usize,
}

impl Task for JoinStrips {
    const NAME: &'static str = "join-strips";
    type Input = Box<[Strip]>;
    type Output = Receipt;

    fn run(&self, resources: &Resources, strips: Box<[Strip]>) -> Result<Receipt> {
        let top = self.part * self.layout.rows_per_part;
        let mut band = Assembly::new(resources.memory(), self.layout.dtype, self.layout.part_shape(self.part))?;
        for strip in strips {
            band.put((strip.top - top, strip.left), &strip.entries);
        }
        self.layout.write(resources, top, &band.finish())
    }
}
