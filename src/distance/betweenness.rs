//! Each vertex's or arc's share of the shortest paths between all pairs.
//!
//! The distances from a source may come from any method. They show which arcs are *tight*, and so lie on shortest
//! paths. One pass along those counts the paths to each vertex, and one pass back shares them out.
//!
//! Source: Brandes, "A faster algorithm for betweenness centrality".
//! Cost: that of all-pairs shortest paths, and O(n + m) more for each source.
//! Needs a graph in which every cycle is longer than zero.

use serde::{Deserialize, Serialize};

use super::apsp::ApspQuery;
use super::direction::Direction;
use super::path_count::PathCount;
use super::reweighted::Reweighted;
use super::rows::{Reduction, RowBatch};
use crate::data::diagnostic::{bad_data, option, text};
use crate::data::fixed_sum::FixedSum;
use crate::data::graph::{Csr, WeightedGraph, find_cycle};
use crate::data::matrix::{Integer, with_integer};
use crate::data::memory::Held;
use crate::data::{Error, Matrix, Method, Resources, Result, words};
use crate::runtime::{Context, Task, payload};

/// The arcs out of a vertex are queued this many at a time, whether or not it has so many. That spares a branch.
const ARCS_AT_ONCE: usize = 4;
/// One thread's working space.
const BYTES_PER_VERTEX: usize = 48;
const BYTES_PER_ARC: usize = 32;

/// What the paths are shared out among.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Carriers {
    Vertices,
    Arcs,
}

/// Sums over all ordered pairs.
pub(crate) struct PathShares {
    /// An undirected edge is here both ways.
    pub arcs: Csr,
    /// One for each vertex, or for each of `arcs`.
    pub shares: Held<FixedSum>,
}

pub(crate) fn find(
    context: &Context<'_>,
    graph: &WeightedGraph,
    carriers: Carriers,
    method: Method,
) -> Result<PathShares> {
    refuse_cycle_of_no_length(context, graph)?;
    let arcs = Direction::Forward.arcs(context, graph)?;
    let task = SharePaths { carriers };
    let mut shares = context.memory().allocate(task.score_count(&arcs))?;

    let query = ApspQuery::of(graph);
    let reduction = Reduction { task, input: |rows| PathsInput { rows, arcs: arcs.clone() }, keeps_rows: false };
    query.rows(context, method)?.reduce(context, &query.row_vertices(), reduction, |of_batch| {
        FixedSum::add_packed(&mut shares, &of_batch);
        Ok(())
    })?;
    Ok(PathShares { arcs, shares })
}

/// Going round such a cycle makes a path no longer, so there would be no end to the shortest paths.
fn refuse_cycle_of_no_length(context: &Context<'_>, graph: &WeightedGraph) -> Result<()> {
    let (names, length) = match Reweighted::forward(context, graph) {
        Err(Error::NegativeCycle(cycle)) => (cycle.vertices, "less than 0"),
        arcs => match cycle_of_zeros(&arcs?.arcs) {
            Some(cycle) => (graph.solution(&cycle, graph.weight(0)).vertices, "0"),
            None => return Ok(()),
        },
    };
    let stops: Vec<String> = names.iter().chain(names.first()).map(words::quoted).collect();
    let problem =
        format!("the round trip {} has length {length}, so shortest paths can't be counted", stops.join(" → "));
    let cure = text!["make its lengths positive, or count edges with ", option("weights").set("none")];
    Err(bad_data(problem, cure).into())
}

/// Peels off the vertices that no arc of length zero enters. Any that are left lie on a cycle, or after one.
fn cycle_of_zeros(arcs: &Csr) -> Option<Vec<u32>> {
    let arcs = arcs.weighted_view::<i64>();
    let heads = |tail: usize| arcs.arcs(tail).filter(|&(_, length)| length == 0).map(|(head, _)| head as usize);
    let mut arcs_in = vec![0u32; arcs.rows().len()];
    arcs.rows().flat_map(heads).for_each(|head| arcs_in[head] += 1);

    let mut peeled: Vec<usize> = arcs.rows().filter(|&vertex| arcs_in[vertex] == 0).collect();
    while let Some(tail) = peeled.pop() {
        for head in heads(tail) {
            arcs_in[head] -= 1;
            peeled.extend((arcs_in[head] == 0).then_some(head));
        }
    }

    let mut predecessors = vec![None; arcs_in.len()];
    for tail in arcs.rows().filter(|&tail| arcs_in[tail] > 0) {
        heads(tail).for_each(|head| predecessors[head] = Some(tail));
    }
    let mut cycle = find_cycle(predecessors.len(), |vertex| predecessors[vertex])?;
    cycle[1..].reverse();
    Some(cycle)
}

/// Gives the shares of the paths from a batch of sources, as packed sums.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SharePaths {
    carriers: Carriers,
}

pub(crate) struct PathsInput {
    rows: RowBatch,
    /// With their true lengths, as i64.
    arcs: Csr,
}
payload!(PathsInput { rows, arcs });

impl Task for SharePaths {
    const NAME: &'static str = "share-paths";
    type Input = PathsInput;
    type Output = Matrix;

    fn run(&self, resources: &Resources, PathsInput { rows, arcs }: PathsInput) -> Result<Matrix> {
        let view = arcs.weighted_view::<i64>();
        let mut tails = resources.memory().allocate::<u32>(arcs.entries())?;
        view.rows().for_each(|tail| tails[view.span(tail)].fill(tail as u32));
        let list = ArcList { tails: &tails, heads: view.targets, lengths: view.weights };

        let new_counter = || PathCounter::new(list, arcs.len(), self.score_count(&arcs));
        let counter_bytes = BYTES_PER_VERTEX * arcs.len() + BYTES_PER_ARC * arcs.entries();
        let counters = with_integer!(rows.dtype(), W => {
            rows.fold(resources, (new_counter, counter_bytes), |counter, row, distances: &[W]| {
                counter.add_source(rows.sources()[row], distances, self.carriers);
            })
        });

        let sum_of_threads = |index: usize| {
            let mut sum = FixedSum::default();
            counters.iter().for_each(|counter| sum += counter.shares[index]);
            sum
        };
        Ok(FixedSum::pack((0..self.score_count(&arcs)).map(sum_of_threads)))
    }
}

impl SharePaths {
    fn score_count(&self, arcs: &Csr) -> usize {
        match self.carriers {
            Carriers::Vertices => arcs.len(),
            Carriers::Arcs => arcs.entries(),
        }
    }
}

/// Arcs in order of their tails, so that one loop takes them all.
#[derive(Clone, Copy)]
struct ArcList<'a> {
    tails: &'a [u32],
    heads: &'a [u32],
    lengths: &'a [i64],
}

/// What one source's passes know of a vertex.
#[derive(Clone, Copy, Default)]
struct Visit {
    /// The shortest paths to it.
    paths: PathCount,
    /// Its share of the paths to the vertices beyond it.
    dependency: f64,
    /// The tight arcs into it that have not been followed.
    arcs_awaited: u32,
    /// The number of tight arcs out of it.
    arcs_out: u32,
}

/// One thread's working space, and its sums.
struct PathCounter<'a> {
    arcs: ArcList<'a>,
    visits: Vec<Visit>,
    /// The tight arcs, by tail.
    tight: Vec<usize>,
    /// Where each vertex's arcs start in `tight`.
    first_tight: Vec<usize>,
    /// The tight arcs, each after all those into its tail.
    ordered: Vec<usize>,
    shares: Vec<FixedSum>,
}

impl<'a> PathCounter<'a> {
    fn new(arcs: ArcList<'a>, vertices: usize, scores: usize) -> Self {
        let arc_list = || vec![0; arcs.heads.len() + ARCS_AT_ONCE];
        Self {
            arcs,
            visits: vec![Visit::default(); vertices],
            tight: arc_list(),
            first_tight: vec![0; vertices],
            ordered: arc_list(),
            shares: vec![FixedSum::default(); scores],
        }
    }

    fn add_source<W: Integer>(&mut self, source: u32, distances: &[W], carriers: Carriers) {
        let tight_count = self.find_tight_arcs(distances);
        self.count_paths(source as usize, tight_count);

        let ArcList { tails, heads, .. } = self.arcs;
        let (visits, shares) = (&mut self.visits[..], &mut self.shares[..]);
        for &arc in self.ordered[..tight_count].iter().rev() {
            let head = visits[heads[arc] as usize];
            let tail = &mut visits[tails[arc] as usize];
            let share = tail.paths.over(head.paths) * (1.0 + head.dependency);
            tail.dependency += share;
            if carriers == Carriers::Arcs {
                shares[arc] += FixedSum::of(share);
            }
        }

        if carriers == Carriers::Vertices {
            visits[source as usize].dependency = 0.0;
            shares.iter_mut().zip(&*visits).for_each(|(share, visit)| *share += FixedSum::of(visit.dependency));
        }
        visits.fill(Visit::default());
    }

    /// Gathers them with no branch, since which are tight can't be predicted. Returns their number.
    fn find_tight_arcs<W: Integer>(&mut self, distances: &[W]) -> usize {
        let ArcList { tails, heads, lengths } = self.arcs;
        let tight = &mut self.tight[..];
        let mut count = 0;
        for (arc, ((&tail, &head), &length)) in tails.iter().zip(heads).zip(lengths).enumerate() {
            let (start, end) = (distances[tail as usize], distances[head as usize]);
            tight[count] = arc;
            count += usize::from((start != W::TOP) & (start.to_i64().wrapping_add(length) == end.to_i64()));
        }
        count
    }

    /// Follows each tight arc once all those into its tail have been followed.
    fn count_paths(&mut self, source: usize, tight_count: usize) {
        let ArcList { tails, heads, .. } = self.arcs;
        let (visits, first_tight) = (&mut self.visits[..], &mut self.first_tight[..]);
        let (tight, ordered) = (&self.tight[..], &mut self.ordered[..]);
        for (index, &arc) in tight[..tight_count].iter().enumerate().rev() {
            first_tight[tails[arc] as usize] = index;
            visits[tails[arc] as usize].arcs_out += 1;
            visits[heads[arc] as usize].arcs_awaited += 1;
        }

        visits[source].paths = PathCount::ONE;
        let mut queued = visits[source].arcs_out as usize;
        ordered[..queued].copy_from_slice(&tight[first_tight[source]..][..queued]);
        for next in 0..tight_count {
            let arc = ordered[next];
            let paths = visits[tails[arc] as usize].paths;
            let head = &mut visits[heads[arc] as usize];
            head.paths.add(paths);
            head.arcs_awaited -= 1;

            let freed = head.arcs_out as usize * usize::from(head.arcs_awaited == 0);
            let arcs_out = &tight[first_tight[heads[arc] as usize]..];
            ordered[queued..][..ARCS_AT_ONCE].copy_from_slice(&arcs_out[..ARCS_AT_ONCE]);
            if freed > ARCS_AT_ONCE {
                ordered[queued..][..freed].copy_from_slice(&arcs_out[..freed]);
            }
            queued += freed;
        }
    }
}
