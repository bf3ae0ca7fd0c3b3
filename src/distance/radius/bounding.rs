//! Eccentricities from few searches. A search from s and one towards it bound every eccentricity e(v):
//!
//! max(d(v, s), e(s) − d(s, v)) ≤ e(v) ≤ d(v, s) + e(s).
//!
//! Searches go on, in waves, until each vertex is settled or is shown not to matter.
//! Source: Takes and Kosters, "Computing the eccentricity distribution of large graphs".
//! Cost: tens of searches on most graphs, and n on a graph whose vertices are all alike. It holds no matrix.

use std::cmp::Reverse;

use super::bounds::{Bounds, INFINITE, for_each_row};
use crate::data::Result;
use crate::data::graph::{Csr, WeightedGraph};
use crate::distance::direction::Direction;
use crate::distance::reweighted::Reweighted;
use crate::distance::rows::RowSource;
use crate::product::ResultTile;
use crate::runtime::Context;

/// A wave takes one more source of each kind for this many searches so far. So a graph on which the bounds fail still
/// keeps every thread busy.
const WAVE_GROWTH_DIVISOR: usize = 8;
/// The first searches settle little, however well the later ones do.
const SEARCHES_TO_JUDGE_BY: usize = 24;

/// What the bounds must settle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Center,
    CenterAndDiameter,
    EveryEccentricity,
}

/// For how long searches go on.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub max_searches: usize,
    pub min_settled_per_search: usize,
}

impl Patience {
    pub const ENDLESS: Self = Self { max_searches: usize::MAX, min_settled_per_search: 0 };
}

/// The searches so far.
pub(super) struct Bounding<'a> {
    search: &'a TwoWaySearch,
    goal: Goal,
    /// The vertices whose eccentricity is still unknown, and matters.
    pub open: Vec<u32>,
    is_searched: Vec<bool>,
    /// From the last wave's sources.
    farthest: Vec<u32>,
    searches: usize,
}

impl<'a> Bounding<'a> {
    pub fn new(search: &'a TwoWaySearch, goal: Goal, bounds: &Bounds) -> Self {
        let is_searched = vec![false; bounds.lower.len()];
        Self { search, goal, open: bounds.candidates.clone(), is_searched, farthest: Vec::new(), searches: 0 }
    }

    /// Searches until the bounds settle the goal.
    pub fn finish(&mut self, context: &Context<'_>, bounds: &mut Bounds) -> Result<()> {
        self.search_within(Patience::ENDLESS, context, bounds)
    }

    /// The same, but it may stop early and leave some vertices open.
    pub fn search_within(&mut self, patience: Patience, context: &Context<'_>, bounds: &mut Bounds) -> Result<()> {
        while !self.open.is_empty() && self.searches < patience.max_searches {
            let wave = self.next_wave(bounds);
            self.farthest = self.search.run(context, &wave, bounds)?;
            self.searches += wave.len();

            let open_before = self.open.len();
            let progress = Progress::new(bounds, self.goal);
            self.open.retain(|&vertex| progress.is_open(vertex));
            let settled = open_before - self.open.len();
            if self.searches >= SEARCHES_TO_JUDGE_BY && settled < patience.min_settled_per_search * wave.len() {
                break;
            }
        }
        Ok(())
    }

    /// Central vertices lower the upper bounds, and those far from them raise the lower ones.
    fn next_wave(&mut self, bounds: &Bounds) -> Vec<u32> {
        let progress = Progress::new(bounds, self.goal);
        let count = (1 + self.searches / WAVE_GROWTH_DIVISOR).min(self.open.len());
        let mut picks = progress.likely_central(&mut self.open, count, self.search.arcs_out());
        if self.searches > 0 {
            picks.extend(progress.likely_peripheral(&mut self.open, count));
        }
        picks.extend(self.farthest.iter().take(count));
        picks.retain(|&vertex| !std::mem::replace(&mut self.is_searched[vertex as usize], true));
        picks
    }
}

/// The bounds between two waves, and what they leave open.
struct Progress<'a> {
    lower: &'a [i64],
    upper: &'a [i64],
    goal: Goal,
    max_radius: i64,
    min_diameter: i64,
}

impl<'a> Progress<'a> {
    fn new(bounds: &'a Bounds, goal: Goal) -> Self {
        Self {
            lower: &bounds.lower,
            upper: &bounds.upper,
            goal,
            max_radius: bounds.least_upper(),
            min_diameter: bounds.greatest_lower(),
        }
    }

    /// Whether the vertex's eccentricity is still unknown, and matters.
    fn is_open(&self, vertex: u32) -> bool {
        let lower = self.lower[vertex as usize];
        let is_settled = lower >= self.upper[vertex as usize];
        let may_be_central = lower <= self.max_radius;
        !is_settled && (may_be_central || self.upper_bound_matters(vertex))
    }

    /// Whether the goal needs the vertex's upper bound to fall, even if the vertex is not central.
    fn upper_bound_matters(&self, vertex: u32) -> bool {
        match self.goal {
            Goal::Center => false,
            Goal::CenterAndDiameter => self.upper[vertex as usize] > self.min_diameter,
            Goal::EveryEccentricity => true,
        }
    }

    /// The `count` open vertices with the least lower bounds, and of equals those with the most arcs.
    fn likely_central(&self, open: &mut [u32], count: usize, arcs: &Csr) -> Vec<u32> {
        let arcs = arcs.view();
        open.select_nth_unstable_by_key(count - 1, |&vertex| {
            let degree = arcs.span(vertex as usize).len();
            (self.lower[vertex as usize], Reverse(degree), vertex)
        });
        open[..count].to_vec()
    }

    /// Of the `count` open vertices with the greatest upper bounds, those for which that bound matters.
    fn likely_peripheral(&self, open: &mut [u32], count: usize) -> Vec<u32> {
        open.select_nth_unstable_by_key(count - 1, |&vertex| {
            (Reverse(self.upper[vertex as usize]), Reverse(self.lower[vertex as usize]), vertex)
        });
        open[..count].iter().copied().filter(|&vertex| self.upper_bound_matters(vertex)).collect()
    }
}

/// A graph that is ready for searches from a vertex and towards it.
pub(super) struct TwoWaySearch {
    forward: OneWaySearch,
    /// Absent in an undirected graph, where one search gives the distances both ways.
    backward: Option<OneWaySearch>,
}

struct OneWaySearch {
    arcs: Csr,
    rows: RowSource,
}

impl TwoWaySearch {
    pub fn new(context: &Context<'_>, graph: &WeightedGraph, potentials: Option<&[i64]>) -> Result<Self> {
        let prepare = |direction| -> Result<OneWaySearch> {
            let reweighted = Reweighted::new(context, graph, potentials, direction)?;
            Ok(OneWaySearch { arcs: reweighted.arcs.clone(), rows: RowSource::searching(context, graph, reweighted) })
        };
        let forward = prepare(Direction::Forward)?;
        let backward = if graph.directed { Some(prepare(Direction::Backward)?) } else { None };
        Ok(Self { forward, backward })
    }

    pub fn arcs_out(&self) -> &Csr {
        &self.forward.arcs
    }

    pub fn arcs_in(&self) -> &Csr {
        &self.backward.as_ref().unwrap_or(&self.forward).arcs
    }

    /// Tightens the bounds by searches from and towards each source. Returns the target that is farthest from each
    /// source that reaches them all.
    fn run(&self, context: &Context<'_>, sources: &[u32], bounds: &mut Bounds) -> Result<Vec<u32>> {
        let mut eccentricities = Vec::new();
        let mut farthest = Vec::new();
        self.forward.rows.write(context, sources, &mut |tile: ResultTile| {
            for_each_row(&tile.values, |_, from_source| {
                let to_targets = bounds.targets().map(|target| (from_source[target as usize], target));
                let (eccentricity, far_target) = to_targets.max().expect("a source is a target");
                eccentricities.push(eccentricity);

                if eccentricity < INFINITE {
                    farthest.push(far_target);
                    apply_distances_from(bounds, eccentricity, from_source);
                }
                if self.backward.is_none() {
                    apply_distances_to(bounds, eccentricity, from_source);
                }
            });
            Ok(())
        })?;

        if let Some(backward) = &self.backward {
            backward.rows.write(context, sources, &mut |tile: ResultTile| {
                let eccentricities = &eccentricities[tile.place.rows];
                for_each_row(&tile.values, |row, to_source| apply_distances_to(bounds, eccentricities[row], to_source));
                Ok(())
            })?;
        }
        Ok(farthest)
    }
}

/// e(s) − d(s, v) ≤ e(v), for a source s whose eccentricity is finite.
fn apply_distances_from(bounds: &mut Bounds, eccentricity: i64, from_source: &[i64]) {
    for &vertex in &bounds.candidates {
        let vertex = vertex as usize;
        bounds.lower[vertex] = bounds.lower[vertex].max(eccentricity - from_source[vertex]);
    }
}

/// d(v, s) ≤ e(v) ≤ d(v, s) + e(s).
fn apply_distances_to(bounds: &mut Bounds, eccentricity: i64, to_source: &[i64]) {
    for &vertex in &bounds.candidates {
        let vertex = vertex as usize;
        bounds.lower[vertex] = bounds.lower[vertex].max(to_source[vertex]);
        if eccentricity < INFINITE {
            bounds.upper[vertex] = bounds.upper[vertex].min(to_source[vertex] + eccentricity);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::test_graphs::{digraph, engine, weights};

    #[test]
    fn a_long_path_is_settled_by_a_few_searches() {
        let n = 101;
        let arcs: Vec<_> = (1..n).flat_map(|vertex| [([vertex - 1, vertex], 1), ([vertex, vertex - 1], 1)]).collect();
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        let search = TwoWaySearch::new(&context, &digraph(&weights(n, &arcs)), None).unwrap();
        let mut bounds = Bounds::new((0..n as u32).collect(), vec![true; n]);

        Bounding::new(&search, Goal::CenterAndDiameter, &bounds).finish(&context, &mut bounds).unwrap();

        assert_eq!(bounds.center(), [50]);
        assert_eq!(bounds.greatest_lower(), 100);
        assert!(context.finish().counters["searches"] <= 20);
    }
}
