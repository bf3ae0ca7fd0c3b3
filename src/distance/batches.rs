//! Cuts a list of sources into batches, each of which one task searches from.

use crate::data::parallel::spans;
use crate::data::{Dtype, Matrix};
use crate::product::tiling::Tile;
use crate::runtime::Context;

/// The distances that one task returns, if memory allows.
const DISTANCES_PER_TASK: usize = 1 << 21;
/// A task with few distances to return still searches the graph, and should not take long.
const MAX_ROWS_PER_TASK: usize = 512;
/// A task's distances are held as computed, and again while the next task computes.
const BATCHES_ALIVE: usize = 2;
/// What each distance may take besides: its copy in the output's type, and predecessors.
const EXTRA_BYTES_PER_DISTANCE: usize = 16;
/// A batch has whole groups for this many threads.
const MIN_GROUPS_PER_TASK: usize = 2;

pub(super) struct Batch {
    /// Where its rows lie in the result.
    pub place: Tile,
    /// U32.
    pub sources: Matrix,
    /// The heap that its task needs.
    pub memory: usize,
}

/// What the size of a batch depends on.
#[derive(Clone, Copy)]
pub(super) struct Batching {
    pub vertices: usize,
    /// The distances in a row.
    pub columns: usize,
    pub dtype: Dtype,
    /// The most searches that run together.
    pub max_group: usize,
}

impl Batching {
    /// The working space of one search: its labels, and its row.
    pub fn search_bytes(self) -> usize {
        (self.vertices + self.columns) * self.dtype.size()
    }

    /// For tasks that return about as much as their rows.
    pub fn for_rows<'a>(
        self,
        context: &Context<'_>,
        sources: &'a [u32],
    ) -> impl Iterator<Item = Batch> + Send + use<'a> {
        let bytes_per_row = self.columns * (BATCHES_ALIVE * self.dtype.size() + EXTRA_BYTES_PER_DISTANCE);
        let ideal = (DISTANCES_PER_TASK / self.columns).clamp(1, MAX_ROWS_PER_TASK);
        self.cut(context, sources, ideal, bytes_per_row)
    }

    /// For tasks that drop each row once they have read it.
    pub fn for_summaries<'a>(
        self,
        context: &Context<'_>,
        sources: &'a [u32],
    ) -> impl Iterator<Item = Batch> + Send + use<'a> {
        self.cut(context, sources, MAX_ROWS_PER_TASK, 0)
    }

    fn cut<'a>(
        self,
        context: &Context<'_>,
        sources: &'a [u32],
        ideal: usize,
        bytes_per_row: usize,
    ) -> impl Iterator<Item = Batch> + Send + use<'a> {
        let plan = context.plan();
        let least_rows = MIN_GROUPS_PER_TASK * self.max_group;
        let even_share = sources.len().div_ceil(plan.workers);
        let wanted = context.chunk.unwrap_or(ideal.next_multiple_of(least_rows).min(even_share));
        let size = wanted.min(plan.task_memory / bytes_per_row.max(1)).max(1);

        spans(0..sources.len(), size).map(move |rows| Batch {
            sources: Matrix::list(sources[rows.clone()].to_vec()),
            memory: (rows.len() * bytes_per_row + least_rows * self.search_bytes()).min(plan.task_memory),
            place: Tile { rows, columns: 0..self.columns },
        })
    }
}
