//! Rows of distances, by whichever method was chosen, for any task that reads them.
//!
//! A driver cuts a [`RowSource`] into a [`RowBatch`] for each task. The task finds the batch's rows a group at a time,
//! so one that only sums them up never holds more than a few.

use std::ops::{Add, Range};

use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, Isa};

use super::batches::{Batch, Batching};
use super::dijkstra;
use super::hierarchy::sweep::{Hierarchy, Sweep};
use super::lanes::LANES;
use super::multi_source_bfs::{self, MAX_SEARCHES};
use super::multi_source_dijkstra::MultiSourceDijkstra;
use super::radix_heap::RadixHeap;
use super::reweighted::{Potentials, Reweighted};
use super::spanning_tree::MergeOrder;
use crate::data::graph::{Csr, WeightedGraph};
use crate::data::matrix::{Integer, with_integer};
use crate::data::parallel::{share_among, spans};
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::load::save::TileValues;
use crate::product::Sink;
use crate::runtime::{Context, Task, Work, payload};

/// A multi-source search that leaves more than half of its lanes empty does not pay.
const MIN_LANES_USED: usize = LANES / 2;

/// What the rows are found in.
#[derive(Clone)]
#[allow(clippy::large_enum_variant)] // A task has one.
pub(crate) enum Network {
    /// With i64 weights, none negative.
    Arcs(Csr),
    /// Arcs that all have this weight.
    EqualArcs(Csr, i64),
    /// With i64 weights, none negative. A path is as long as its longest arc.
    Bottlenecks(Csr),
    /// The same paths in an undirected graph.
    SpanningTree(MergeOrder),
    /// It knows its own targets.
    Hierarchy(Hierarchy),
    /// The rows themselves: one for each source, with a column for each target.
    Known(Matrix),
}
payload!(
    enum Network {
        Arcs(arcs),
        EqualArcs(arcs, weight),
        Bottlenecks(arcs),
        SpanningTree(order),
        Hierarchy(hierarchy),
        Known(rows),
    }
);

#[derive(Clone)]
pub(crate) struct RowSource {
    network: Network,
    vertices: usize,
    /// The type of the rows.
    dtype: Dtype,
    potentials: Option<Potentials>,
    /// U32: the vertex of each column. By default every vertex has one.
    targets: Option<Matrix>,
}
payload!(RowSource { network, vertices, dtype, potentials, targets });

impl RowSource {
    pub fn new(graph: &WeightedGraph, network: Network, potentials: Option<Potentials>) -> Self {
        let dtype = match &network {
            Network::Hierarchy(hierarchy) => hierarchy.dtype(),
            _ => graph.dtype,
        };
        Self { network, vertices: graph.len(), dtype, potentials, targets: None }
    }

    /// Rows by Dijkstra's search, or by a breadth-first one where that will do.
    pub fn searching(
        resources: &Resources,
        graph: &WeightedGraph,
        Reweighted { arcs, potentials }: Reweighted,
    ) -> Self {
        let network = match graph.edge_weight_range(resources) {
            Some((min, max)) if min == max && potentials.is_none() => Network::EqualArcs(arcs.without_weights(), min),
            _ => Network::Arcs(arcs),
        };
        Self::new(graph, network, potentials)
    }

    /// With a column for each of these vertices alone. There must be one.
    pub fn to(self, targets: Option<&[u32]>) -> Self {
        Self { targets: targets.map(|targets| Matrix::list(targets.to_vec())), ..self }
    }

    /// Hands `sink` a row for each source, in order. The tiles may be of any integer type.
    pub fn write(&self, context: &Context<'_>, sources: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        self.count(context, sources);
        let tasks = self
            .batching()
            .for_rows(context, sources)
            .map(|batch| (batch.place.clone(), Work::new(FindDistances, self.row_batch(&batch), batch.memory)));
        sink.run(context, tasks)
    }

    /// Runs a task on each batch of rows, and merges their outputs in order. `input` adds what else the task reads.
    pub fn reduce<T: Task + Clone>(
        &self,
        context: &Context<'_>,
        sources: &[u32],
        reduction: Reduction<T, impl Fn(RowBatch) -> T::Input + Send>,
        mut merge: impl FnMut(T::Output) -> Result<()> + Send,
    ) -> Result<()> {
        self.count(context, sources);
        let Reduction { task, input, keeps_rows } = reduction;
        let batches: Box<dyn Iterator<Item = Batch> + Send> = match keeps_rows {
            true => Box::new(self.batching().for_rows(context, sources)),
            false => Box::new(self.batching().for_summaries(context, sources)),
        };
        let tasks =
            batches.map(move |batch| ((), Work::new(task.clone(), input(self.row_batch(&batch)), batch.memory)));
        context.run(tasks, |(), output| merge(output))
    }

    /// What a task makes of each source's row, in order.
    pub fn summarise<S: Send, T: Task<Input = RowBatch, Output = Vec<S>> + Clone>(
        &self,
        context: &Context<'_>,
        sources: &[u32],
        task: T,
    ) -> Result<Vec<S>> {
        let mut summaries = Vec::with_capacity(sources.len());
        self.reduce(context, sources, Reduction { task, input: |rows| rows, keeps_rows: false }, |of_batch| {
            summaries.extend(of_batch);
            Ok(())
        })?;
        Ok(summaries)
    }

    fn count(&self, context: &Context<'_>, sources: &[u32]) {
        if !matches!(self.network, Network::Known(_)) {
            context.count("searches", sources.len() as u64);
        }
    }

    fn batching(&self) -> Batching {
        let columns = self.targets.as_ref().map_or(self.vertices, Matrix::columns);
        let max_group = if matches!(self.network, Network::EqualArcs(..)) { MAX_SEARCHES } else { LANES };
        Batching { vertices: self.vertices, columns, dtype: self.dtype, max_group }
    }

    fn row_batch(&self, batch: &Batch) -> RowBatch {
        let mut source = self.clone();
        if let Network::Known(rows) = &mut source.network {
            *rows = rows.window(batch.place.rows.clone(), 0..rows.columns());
        }
        RowBatch { source, sources: batch.sources.clone() }
    }
}

/// A task that reads rows.
pub(super) struct Reduction<T, F> {
    pub task: T,
    /// Makes the task's input.
    pub input: F,
    /// Whether its output may be as large as its rows.
    pub keeps_rows: bool,
}

/// The rows of some sources, which have yet to be found. Each method that gives them must be called with its `dtype`.
pub(crate) struct RowBatch {
    source: RowSource,
    /// U32.
    sources: Matrix,
}
payload!(RowBatch { source, sources });

impl RowBatch {
    pub fn dtype(&self) -> Dtype {
        self.source.dtype
    }

    pub fn sources(&self) -> &[u32] {
        self.sources.slice()
    }

    /// The vertex of each column, unless every vertex has one.
    pub fn targets(&self) -> Option<&[u32]> {
        self.source.targets.as_ref().map(Matrix::slice)
    }

    /// Calls `visit` with its thread's state, the number of a row, and the row. Returns the states, each of which takes
    /// about `state_bytes`.
    pub fn fold<W: Integer, S: Send>(
        &self,
        resources: &Resources,
        (new_state, state_bytes): (impl Fn() -> S + Sync, usize),
        visit: impl Fn(&mut S, usize, &[W]) + Sync,
    ) -> Vec<S> {
        let columns = self.source.batching().columns;
        let Split { group, threads } = self.split(resources, state_bytes);
        let groups = spans(0..self.sources().len(), group);
        let new_thread = || (Searcher::new(resources.isa(), self), Grid::<W>::zeroed(group, columns), new_state());
        let threads = share_among(threads, resources.cancellation(), groups, new_thread, |thread, rows| {
            let (searcher, distances, state) = thread;
            let distances = &mut distances[..rows.len() * columns];
            searcher.find(rows.clone(), distances);
            for (row, distances) in rows.zip(distances.chunks(columns)) {
                visit(state, row, distances);
                if resources.cancellation().is_cancelled() {
                    return;
                }
            }
        });
        threads.into_iter().map(|(_, _, state)| state).collect()
    }

    /// What `summarise` makes of each row's number and the row, in order.
    pub fn map<W: Integer, S: Send>(
        &self,
        resources: &Resources,
        summarise: impl Fn(usize, &[W]) -> S + Sync,
    ) -> Vec<S> {
        let per_thread = self.fold(resources, (Vec::new, 0), |found, row, distances| {
            found.push((row, summarise(row, distances)));
        });
        let mut found: Vec<_> = per_thread.into_iter().flatten().collect();
        found.sort_unstable_by_key(|&(row, _)| row);
        found.into_iter().map(|(_, summary)| summary).collect()
    }

    fn to_matrix<W: Integer>(&self, resources: &Resources) -> Matrix {
        let columns = self.source.batching().columns;
        let Split { group, threads } = self.split(resources, 0);
        let mut distances = Grid::<W>::zeroed(self.sources().len(), columns);
        let groups = spans(0..self.sources().len(), group).zip(distances.chunks_mut(group * columns));
        let new_searcher = || Searcher::new(resources.isa(), self);
        share_among(threads, resources.cancellation(), groups, new_searcher, |searcher, (rows, distances)| {
            searcher.find(rows, distances);
        });
        distances.into()
    }

    /// Groups are as large as leaves every thread some work, and as many run as memory allows.
    fn split(&self, resources: &Resources, state_bytes: usize) -> Split {
        let batching = self.source.batching();
        let wanted = match self.source.network {
            Network::Hierarchy(_) => LANES, // A sweep costs the same however many lanes it uses.
            _ => self.sources().len().div_ceil(rayon::current_num_threads()).min(batching.max_group),
        };
        let room = resources.memory().for_task() / 2;
        let group = wanted.min(room / batching.search_bytes()).max(1);
        Split { group, threads: (room / (group * batching.search_bytes() + state_bytes)).max(1) }
    }
}

struct Split {
    group: usize,
    threads: usize,
}

/// One thread's working space. Each method makes its own when it first runs.
struct Searcher<'a, W> {
    isa: Isa,
    batch: &'a RowBatch,
    queue: Option<RadixHeap>,
    multi_source: Option<MultiSourceDijkstra<W>>,
    multi_source_pays: bool,
    sweep: Option<Sweep<'a, W>>,
    /// For a method that can't leave out the vertices that are no targets.
    whole_rows: Vec<W>,
}

impl<'a, W: Integer> Searcher<'a, W> {
    fn new(isa: Isa, batch: &'a RowBatch) -> Self {
        Self {
            isa,
            batch,
            queue: None,
            multi_source: None,
            multi_source_pays: true,
            sweep: None,
            whole_rows: Vec::new(),
        }
    }

    /// Fills in a group of the batch's rows.
    fn find(&mut self, rows: Range<usize>, distances: &mut [W]) {
        let RowSource { network, vertices, potentials, .. } = &self.batch.source;
        let sources = &self.batch.sources()[rows.clone()];
        let targets = self.batch.targets();
        match targets {
            Some(targets) if !matches!(network, Network::Hierarchy(_) | Network::Known(_)) => {
                let mut whole_rows = std::mem::take(&mut self.whole_rows);
                whole_rows.resize(rows.len() * vertices, W::TOP);
                self.search(rows, &mut whole_rows);
                for (row, whole) in distances.chunks_mut(targets.len()).zip(whole_rows.chunks(*vertices)) {
                    row.iter_mut().zip(targets).for_each(|(distance, &target)| *distance = whole[target as usize]);
                }
                self.whole_rows = whole_rows;
            }
            _ => self.search(rows, distances),
        }

        if let Some(potentials) = potentials {
            let columns = distances.len() / sources.len();
            distances.chunks_mut(columns).zip(sources).for_each(|(row, &source)| potentials.undo(source, targets, row));
        }
    }

    fn search(&mut self, rows: Range<usize>, distances: &mut [W]) {
        let n = self.batch.source.vertices;
        let sources = &self.batch.sources()[rows.clone()];
        match &self.batch.source.network {
            Network::Arcs(arcs) if self.multi_source_pays && sources.len() >= MIN_LANES_USED => {
                let search = self.multi_source.get_or_insert_with(|| MultiSourceDijkstra::new(n));
                let queue = self.queue.get_or_insert_with(RadixHeap::new);
                self.multi_source_pays = search.search(self.isa, arcs.weighted_view(), sources, queue, distances);
            }
            Network::Arcs(arcs) => self.search_singly(arcs, i64::add, sources, distances),
            Network::Bottlenecks(arcs) => self.search_singly(arcs, i64::max, sources, distances),
            Network::EqualArcs(arcs, weight) => multi_source_bfs::search(arcs.view(), *weight, sources, distances),
            Network::SpanningTree(order) => {
                distances.chunks_mut(n).zip(sources).for_each(|(row, &source)| order.fill_row(source, row));
            }
            Network::Hierarchy(hierarchy) => {
                self.sweep.get_or_insert_with(|| Sweep::new(hierarchy)).search(self.isa, sources, distances);
            }
            Network::Known(known) => {
                let known = known.window(rows, 0..known.columns());
                distances
                    .chunks_mut(known.columns())
                    .zip(known.row_slices())
                    .for_each(|(row, known)| row.copy_from_slice(known));
            }
        }
    }

    fn search_singly(&mut self, arcs: &Csr, extend: impl Fn(i64, i64) -> i64, sources: &[u32], distances: &mut [W]) {
        let queue = self.queue.get_or_insert_with(RadixHeap::new);
        for (row, &source) in distances.chunks_mut(arcs.len()).zip(sources) {
            dijkstra::search(self.isa, arcs.weighted_view(), &extend, source, queue, row, |_, _| {});
        }
    }
}

/// Gives the rows of a batch as they are.
#[derive(Serialize, Deserialize)]
pub(crate) struct FindDistances;

impl Task for FindDistances {
    const NAME: &'static str = "distance-rows";
    type Input = RowBatch;
    type Output = TileValues;

    fn run(&self, resources: &Resources, rows: RowBatch) -> Result<TileValues> {
        Ok(with_integer!(rows.dtype(), W => rows.to_matrix::<W>(resources)).into())
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::distance::bellman_ford;
    use crate::distance::direction::Direction;
    use crate::distance::test_graphs::{digraph, distances, engine, random_weights, weights};
    use crate::product;

    fn all_distances(weights: &Array2<i32>, direction: Direction) -> Array2<i32> {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let graph = digraph(weights);
        let potentials = bellman_ford::potentials(&context, &graph).unwrap();
        let arcs = Reweighted::new(&context, &graph, potentials.as_deref(), direction).unwrap();
        let sources: Vec<u32> = (0..graph.len() as u32).collect();

        let run = |sink: &mut Sink<'_>| RowSource::searching(&context, &graph, arcs).write(&context, &sources, sink);
        product::collect(&context, Dtype::I32, weights.dim(), run).unwrap().view().to_owned()
    }

    #[test]
    fn reweighting_changes_no_distance_in_either_direction() {
        let weights = weights(4, &[([0, 1], 4), ([1, 2], -3), ([0, 2], 2), ([2, 0], 7), ([3, 1], -1)]);
        assert_eq!(all_distances(&weights, Direction::Forward), distances(&weights));
        assert_eq!(all_distances(&weights, Direction::Backward), distances(&weights).t());
    }

    #[test]
    fn searches_that_share_their_work_find_each_source_s_own_distances() {
        for max_weight in [1, 10_000] {
            let weights = random_weights(150, max_weight);
            assert_eq!(all_distances(&weights, Direction::Forward), distances(&weights));
        }
    }
}
