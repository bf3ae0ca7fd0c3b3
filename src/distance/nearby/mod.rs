//! The pairs within a cut-off, or each source's nearest targets.
//!
//! `dijkstra` stops each [`search`] as soon as it can, and so costs what it reaches. Any other method finds whole
//! rows, and picks the pairs from them. So does `dijkstra` if a few searches from the targets are cheaper.

pub(super) mod search;

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use self::search::{Limits, Pairs, SearchInput, SearchNearby};
use super::apsp::{ApspQuery, Estimates, Plan};
use super::reweighted::Reweighted;
use super::rows::{Reduction, RowBatch};
use crate::data::matrix::{Integer, with_integer};
use crate::data::parallel::spans;
use crate::data::{Matrix, Method, Resources, Result};
use crate::runtime::{Context, Task, Work};

/// The sources whose searches show how far the others will reach.
const SAMPLE_SIZE: usize = 8;
/// The vertices that a task's searches should settle in all.
const SETTLED_PER_TASK: usize = 1 << 19;
/// A pair is held by its thread, by its task, and while the next task runs.
const BYTES_PER_PAIR: usize = 96;
/// A task that finds this many times the pairs that it should is cut into smaller ones.
const OVERFLOW_FACTOR: usize = 4;

/// Takes a source, a target and their distance.
pub(crate) type PairSink<'a> = dyn FnMut(u32, u32, i64) -> Result<()> + Send + 'a;

pub(crate) struct NearbyQuery<'a> {
    /// It names no target twice.
    pub distances: ApspQuery<'a>,
    pub cutoff: Option<i64>,
    pub nearest: Option<usize>,
}

impl NearbyQuery<'_> {
    /// Hands `sink` the pairs by source, then by distance, and then by target.
    pub fn run(&self, context: &Context<'_>, method: Method, sink: &mut PairSink<'_>) -> Result<()> {
        let limits = Limits { cutoff: self.cutoff.unwrap_or(i64::MAX), nearest: self.nearest.unwrap_or(usize::MAX) };
        self.distances.within_reach(context, |query| {
            let sources = query.row_vertices();
            let searches = Searches::new(context, &query, limits)?;
            let mut settled = query.graph.len();
            if matches!(method, Method::Auto | Method::Dijkstra) && sources.len() > SAMPLE_SIZE {
                settled = searches.mean_settled(context, &sources)?;
            }

            let whole = query.estimates(context);
            let share = settled as f64 / query.graph.len() as f64;
            let stopping_early = whole.dijkstra / query.searches(context) as f64 * share * sources.len() as f64;
            let plan =
                query.plan(context, method, Estimates { dijkstra: stopping_early.min(whole.dijkstra), ..whole })?;
            if matches!(plan, Plan::Dijkstra)
                && (query.few_targets(context).is_none() || stopping_early <= whole.dijkstra)
            {
                return searches.run(context, &sources, settled, sink);
            }
            let reduction = Reduction { task: PickPairs { limits }, input: |rows| rows, keeps_rows: true };
            query.rows_by(context, plan)?.reduce(context, &sources, reduction, |pairs| pairs.hand_to(sink))
        })
    }
}

struct Searches {
    graph: Reweighted,
    targets: Option<Matrix>,
    limits: Limits,
}

impl Searches {
    fn new(context: &Context<'_>, query: &ApspQuery<'_>, limits: Limits) -> Result<Self> {
        let targets = query.targets.map(|targets| Matrix::list(targets.to_vec()));
        let Reweighted { arcs, potentials } = Reweighted::forward(context, query.graph)?;
        // Where every arc leads on to a target that is farther still, a vertex's shortest few arcs find the nearest.
        let is_ever_longer = query.graph.edge_weight_range(context).is_none_or(|(least, _)| least > 0);
        let max_arcs = if is_ever_longer && targets.is_none() { limits.nearest.saturating_add(1) } else { usize::MAX };
        let arcs = search::shortest_first(context, &arcs, max_arcs)?;
        Ok(Self { graph: Reweighted { arcs, potentials }, targets, limits })
    }

    fn work(&self, context: &Context<'_>, sources: &[u32], max_pairs: usize) -> Work<SearchNearby> {
        let input = SearchInput {
            graph: self.graph.clone(),
            targets: self.targets.clone(),
            sources: Matrix::list(sources.to_vec()),
        };
        let memory = BYTES_PER_PAIR * max_pairs + search::BYTES_PER_VERTEX * self.graph.arcs.len();
        Work::new(SearchNearby { limits: self.limits, max_pairs }, input, memory.min(context.plan().task_memory))
    }

    fn mean_settled(&self, context: &Context<'_>, sources: &[u32]) -> Result<usize> {
        let sample = (0..SAMPLE_SIZE).map(|index| &sources[index * sources.len() / SAMPLE_SIZE..][..1]);
        let mut settled = 0;
        context.run(sample.map(|source| ((), self.work(context, source, 0))), |(), found| {
            settled += found.settled;
            Ok(())
        })?;
        Ok(settled.div_ceil(SAMPLE_SIZE))
    }

    /// Each search is expected to settle `mean_settled` vertices.
    fn run(&self, context: &Context<'_>, sources: &[u32], mean_settled: usize, sink: &mut PairSink<'_>) -> Result<()> {
        let plan = context.plan();
        let max_pairs = (OVERFLOW_FACTOR * SETTLED_PER_TASK).min(plan.task_memory / BYTES_PER_PAIR);
        let ideal = (max_pairs / OVERFLOW_FACTOR / mean_settled).min(sources.len().div_ceil(plan.workers));
        let mut batch_size = context.chunk.unwrap_or(ideal);

        let mut done = 0;
        while done < sources.len() {
            let batches = spans(done..sources.len(), batch_size);
            let tasks = batches.map(|batch| (batch.len(), self.work(context, &sources[batch], max_pairs)));
            context.run_until(tasks, |len, found| {
                let Some(pairs) = found.pairs else { return Ok(ControlFlow::Break(())) };
                done += len;
                context.count("searches", len as u64);
                context.count("settled", found.settled as u64);
                pairs.hand_to(sink).map(ControlFlow::Continue)
            })?;
            batch_size /= OVERFLOW_FACTOR;
        }
        Ok(())
    }
}

/// Gives the wanted pairs in a batch of rows.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PickPairs {
    limits: Limits,
}

impl Task for PickPairs {
    const NAME: &'static str = "pick-pairs";
    type Input = RowBatch;
    type Output = Pairs;

    fn run(&self, resources: &Resources, rows: RowBatch) -> Result<Pairs> {
        let by_source = with_integer!(rows.dtype(), W => {
            rows.map(resources, |row, distances: &[W]| self.pick(rows.sources()[row], rows.targets(), distances))
        });
        Ok(Pairs::new(rows.sources(), by_source))
    }
}

impl PickPairs {
    fn pick<W: Integer>(&self, source: u32, targets: Option<&[u32]>, distances: &[W]) -> Vec<(i64, u32)> {
        let Limits { cutoff, nearest } = self.limits;
        let mut found = Vec::new();
        for (column, &distance) in distances.iter().enumerate() {
            let target = targets.map_or(column as u32, |targets| targets[column]);
            if distance != W::TOP && distance.to_i64() <= cutoff && target != source {
                found.push((distance.to_i64(), target));
            }
        }
        if nearest < found.len() {
            found.select_nth_unstable(nearest);
            found.truncate(nearest);
        }
        found.sort_unstable();
        found
    }
}
