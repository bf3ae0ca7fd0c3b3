//! Takes a graph's vertices out, in rounds, and adds shortcuts so that the rest keep their distances.
//!
//! A round takes out each vertex that is less important than all its neighbours. No two of those are joined, so their
//! shortcuts are found side by side. Then the rest are numbered afresh, which keeps the searches in the cache.
//! The result does not depend on the threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::adjacency::{Adjacency, Arc};
use super::witness_search::WitnessSearch;
use crate::data::Cancellation;
use crate::data::parallel::share_out;

/// Streets only lose arcs as they contract, and a grid gains a quarter at first. Other networks go on gaining.
const MAX_GROWTH: f64 = 1.5;
/// A thread's share of a round comes in about this many pieces.
const PIECES_PER_THREAD: usize = 16;
/// The limits are checked after each piece.
const MAX_PIECE_LEN: usize = 256;
const MIN_VERTICES_PER_THREAD: usize = 2048;

/// When to give up.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Limits {
    /// The most arcs that may be held, shortcuts included.
    pub arcs: usize,
    /// The most arcs that may be looked at. With this limit, a graph that grows is given up at once.
    pub steps: Option<u64>,
}

/// The vertices in the order in which they were taken out, with the arcs that each had at the time.
pub(super) struct Contracted {
    pub order: Vec<u32>,
    /// A row for each place in `order`. The arcs' ends are vertices.
    pub arcs_up: Adjacency,
    /// The same for the arcs that come in.
    pub arcs_down: Adjacency,
}

pub(super) fn contract(arcs: Adjacency, limits: Limits, cancellation: &Cancellation) -> Option<Contracted> {
    let original_arcs = arcs.arc_count();
    let no_arcs = || Adjacency::with_capacity(original_arcs);
    let mut done = Contracted { order: Vec::new(), arcs_up: no_arcs(), arcs_down: no_arcs() };
    let mut rest = Remaining::whole(arcs);
    let mut steps_left = limits.steps.unwrap_or(u64::MAX);

    while !rest.vertices.is_empty() {
        let is_leaving = rest.least_important();
        let mut leaving: Vec<u32> = rest.numbers().filter(|&vertex| is_leaving[vertex as usize]).collect();
        let held_arcs = done.arcs_up.arc_count() + done.arcs_down.arc_count() + rest.arcs_out.arc_count();
        let allowed = Allowance { steps: steps_left, shortcuts: limits.arcs.checked_sub(held_arcs)? };
        let (shortcuts, steps) = rest.shortcuts(&leaving, &is_leaving, allowed, cancellation)?;
        steps_left = steps_left.checked_sub(steps + rest.arcs_out.arc_count() as u64)?;

        // A sweep's branches are easy to predict if like rows are together.
        leaving.sort_by_key(|&vertex| rest.arcs_in.row(vertex).len());
        leaving.iter().for_each(|&vertex| done.push(&rest, vertex));
        rest = rest.without(&is_leaving, &shortcuts);

        // Later vertices cost more, so this is a low estimate.
        let steps_to_come = (steps / leaving.len() as u64).saturating_mul(rest.vertices.len() as u64);
        let has_grown = rest.arcs_out.arc_count() as f64 > MAX_GROWTH * original_arcs as f64;
        if limits.steps.is_some() && (has_grown || steps_to_come > steps_left) {
            return None;
        }
    }
    Some(done)
}

impl Contracted {
    fn push(&mut self, rest: &Remaining, vertex: u32) {
        let to_vertex = |arc: &Arc| Arc { end: rest.vertices[arc.end as usize], ..*arc };
        self.order.push(rest.vertices[vertex as usize]);
        self.arcs_up.push_row(rest.arcs_out.row(vertex).iter().map(to_vertex));
        self.arcs_down.push_row(rest.arcs_in.row(vertex).iter().map(to_vertex));
    }
}

/// What one round may spend.
#[derive(Clone, Copy)]
struct Allowance {
    steps: u64,
    shortcuts: usize,
}

/// The graph that is left, with its vertices numbered from zero.
struct Remaining {
    /// What each was in the whole graph.
    vertices: Vec<u32>,
    arcs_out: Adjacency,
    arcs_in: Adjacency,
}

impl Remaining {
    fn whole(arcs_out: Adjacency) -> Self {
        Self { vertices: (0..arcs_out.len() as u32).collect(), arcs_in: arcs_out.reversed(), arcs_out }
    }

    fn numbers(&self) -> std::ops::Range<u32> {
        0..self.vertices.len() as u32
    }

    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = usize> {
        self.arcs_out.row(vertex).iter().chain(self.arcs_in.row(vertex)).map(|arc| arc.end as usize)
    }

    fn for_each_vertex<T: Send>(&self, find: impl Fn(u32) -> T + Sync + Send) -> Vec<T> {
        self.numbers().into_par_iter().with_min_len(MIN_VERTICES_PER_THREAD).map(find).collect()
    }

    /// The shortcuts that a vertex may need. No two vertices are equally important.
    ///
    /// Counting the shortcuts that it does need would save a few, and take many times the searches.
    fn importance(&self, vertex: u32) -> (u64, u32) {
        let paths = self.arcs_in.row(vertex).len() as u64 * self.arcs_out.row(vertex).len() as u64;
        // An odd multiplier shuffles the numbers, or else a path would lose one vertex in each round.
        let tie_break = self.vertices[vertex as usize].wrapping_mul(0x9E37_79B1);
        (paths, tie_break)
    }

    /// For each vertex, whether it is less important than all its neighbours.
    fn least_important(&self) -> Vec<bool> {
        let importance = self.for_each_vertex(|vertex| self.importance(vertex));
        self.for_each_vertex(|vertex| {
            self.neighbours(vertex).all(|other| importance[vertex as usize] < importance[other])
        })
    }

    /// The shortcuts around the vertices that leave, by tail, and the steps that finding them took.
    fn shortcuts(
        &self,
        leaving: &[u32],
        is_leaving: &[bool],
        allowed: Allowance,
        cancellation: &Cancellation,
    ) -> Option<(Adjacency, u64)> {
        let (steps, found) = (AtomicU64::new(0), AtomicU64::new(0));
        let is_within_limits = || {
            steps.load(Relaxed) <= allowed.steps
                && found.load(Relaxed) <= allowed.shortcuts as u64
                && !cancellation.is_cancelled()
        };

        let piece_len = leaving.len().div_ceil(PIECES_PER_THREAD * rayon::current_num_threads()).min(MAX_PIECE_LEN);
        let new_search = || WitnessSearch::new(&self.arcs_out, is_leaving);
        let searches = share_out(cancellation, 0..leaving.len(), piece_len, new_search, |search, piece| {
            let found_before = search.shortcuts.len();
            let mut piece_steps = 0;
            for &vertex in leaving[piece].iter().take_while(|_| is_within_limits()) {
                for &arc_in in self.arcs_in.row(vertex) {
                    piece_steps += search.bypass(vertex, arc_in) as u64;
                }
            }
            steps.fetch_add(piece_steps, Relaxed);
            found.fetch_add((search.shortcuts.len() - found_before) as u64, Relaxed);
        });

        let shortcuts = searches.iter().flat_map(|search| &search.shortcuts).copied();
        is_within_limits().then(|| (Adjacency::grouped(self.vertices.len(), shortcuts), steps.load(Relaxed)))
    }

    fn without(&self, is_leaving: &[bool], shortcuts: &Adjacency) -> Self {
        let staying: Vec<u32> = self.numbers().filter(|&vertex| !is_leaving[vertex as usize]).collect();
        let mut new_numbers = vec![0; self.vertices.len()];
        for (number, &vertex) in (0..).zip(&staying) {
            new_numbers[vertex as usize] = number;
        }

        let mut arcs_out = Adjacency::with_capacity(self.arcs_out.arc_count());
        let mut row = Vec::new();
        for &vertex in &staying {
            row.extend(self.arcs_out.row(vertex).iter().filter(|arc| !is_leaving[arc.end as usize]));
            merge(&mut row, shortcuts.row(vertex));
            arcs_out.push_row(row.drain(..).map(|arc| Arc { end: new_numbers[arc.end as usize], ..arc }));
        }
        let vertices = staying.iter().map(|&vertex| self.vertices[vertex as usize]).collect();
        Self { vertices, arcs_in: arcs_out.reversed(), arcs_out }
    }
}

/// Adds shortcuts to a sorted row. Of several arcs to one end, the shortest stays.
fn merge(row: &mut Vec<Arc>, shortcuts: &[Arc]) {
    if !shortcuts.is_empty() {
        row.extend(shortcuts);
        row.sort_unstable();
        row.dedup_by_key(|arc| arc.end);
    }
}
