//! A copy whose edges all have different colours, as a triangle of tuples whose three sides share no colour.
//!
//! Each round deals the colours at random to the three sides, keeps the arcs that have only their side's colours, and
//! looks for any triangle with one Boolean product.
//!
//! Source: Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs, with applications",
//! section 5. The paper deals the colours to one class for each edge, which takes far more rounds.
//! Cost: O(n^h) time on bits for each round, and up to 3^e ln(1 / error) rounds, for h vertices and e edges.
//! Needs each edge with its lesser end first.

use std::ops::{ControlFlow, Range};

use foldhash::HashMap;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::bits::{self, words};
use trigon_kernels::boolean::{self, Union};
use trigon_kernels::{Grid, Isa};

use super::tuple_graph::{Groups, Placement, TupleGraph};
use crate::data::matrix::Bits;
use crate::data::parallel::spans;
use crate::data::{Matrix, Method, Resources, Result};
use crate::runtime::{Context, Task, Value, Work, payload};
use crate::subgraph::pattern::PatternGraph;
use crate::subgraph::rounds;

const ROUNDS_PER_TASK: usize = 1024;
/// However small its matrices are, a task counts as this large, so that few run ahead of the one that succeeds.
const MIN_TASK_BYTES: usize = 4 << 20;
/// An arc's row starts with its tail and its head.
const ENDS: usize = 2;
/// A u32 is held about three times over while the threads' rows are collected.
const BYTES_PER_COLLECTED_ENTRY: usize = 12;

/// A rainbow copy among `n` vertices, which is missed with a chance of at most `error`. `classes` has the edges of each
/// colour.
pub(crate) fn find(
    context: &Context<'_>,
    n: usize,
    classes: &[Vec<[u32; 2]>],
    pattern: &PatternGraph,
    error: f64,
) -> Result<Option<Vec<u32>>> {
    let colors = EdgeColors::new(classes);
    let pair_weight = |a: Placement, b: Placement| {
        let needs_edge = pattern.has_edge(a.pattern_vertex, b.pattern_vertex);
        if needs_edge && colors.get(a.vertex, b.vertex).is_none() { None } else { Some(0) }
    };
    let tuples = TupleGraph::new(context, n, Groups::of(pattern), &pair_weight, Method::Matrix)?;
    if tuples.parts.iter().any(Range::is_empty) {
        return Ok(None);
    }

    let colored = ColoredTuples { tuples: &tuples, pattern, colors: &colors };
    let chance = chance_of_success([0, 1, 2].map(|side| colored.edges_on_side(side)));
    let round_count = rounds::within_limit(rounds::needed(chance, error), Method::Matrix, "for this rainbow")?;
    let sides = RainbowSides {
        a_to_b: colored.rainbow_arcs(context, 0)?,
        b_to_c: colored.rainbow_arcs(context, 1)?,
        c_to_a: colored.rainbow_arcs(context, 2)?,
    };

    let part_sizes = tuples.parts.clone().map(|part| part.len());
    let Some(found) = run_rounds(context, &sides, part_sizes, classes.len(), round_count)? else {
        context.count("colorings", round_count as u64);
        return Ok(None);
    };
    context.count("colorings", found.round as u64 + 1);
    let triangle = [0, 1, 2].map(|group| (tuples.parts[group].start + found.corners[group]) as u32);
    Ok(Some(tuples.copy(triangle)))
}

/// The chance that a round deals each colour of one rainbow copy to its own side, given how many each side has.
fn chance_of_success(edges_by_side: [usize; 3]) -> f64 {
    let total: usize = edges_by_side.iter().sum();
    edges_by_side.iter().map(|&edges| (edges as f64 / total as f64).powi(edges as i32)).product()
}

/// Runs rounds until one succeeds.
fn run_rounds(
    context: &Context<'_>,
    sides: &RainbowSides,
    part_sizes: [usize; 3],
    color_count: usize,
    round_count: usize,
) -> Result<Option<RainbowTriangle>> {
    let seed = context.rng().random();
    let memory = MIN_TASK_BYTES + part_sizes.iter().sum::<usize>().pow(2);
    let tasks = spans(0..round_count, context.chunk.unwrap_or(ROUNDS_PER_TASK)).map(|rounds| {
        let task = RainbowRounds { part_sizes, color_count, seed, rounds };
        ((), Work::new(task, sides.clone(), memory))
    });

    let mut found = None;
    context.run_until(tasks, |(), triangle| {
        found = triangle;
        Ok(if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok(found)
}

/// The number of each edge's colour.
struct EdgeColors(HashMap<[u32; 2], u32>);

impl EdgeColors {
    fn new(classes: &[Vec<[u32; 2]>]) -> Self {
        let mut colors = HashMap::default();
        for (color, edges) in (0..).zip(classes) {
            colors.extend(edges.iter().map(|&edge| (edge, color)));
        }
        Self(colors)
    }

    fn get(&self, u: u32, v: u32) -> Option<u32> {
        self.0.get(&[u.min(v), u.max(v)]).copied()
    }
}

/// The graph of tuples, with colours on its arcs. *Side* s is the arcs from group s to the next.
struct ColoredTuples<'a> {
    tuples: &'a TupleGraph<'a>,
    pattern: &'a PatternGraph,
    colors: &'a EdgeColors,
}

impl ColoredTuples<'_> {
    /// The edges of a copy that an arc accounts for.
    fn edges(&self, from: usize, to: usize) -> impl Iterator<Item = (Placement, Placement)> {
        self.tuples.pairs(from, to).filter(|(a, b)| self.pattern.has_edge(a.pattern_vertex, b.pattern_vertex))
    }

    /// How many edges each arc of a side accounts for.
    fn edges_on_side(&self, side: usize) -> usize {
        self.edges(self.tuples.parts[side].start, self.tuples.part_after(side).start).count()
    }

    /// An arc's colours, if the arc exists and they are all different.
    fn distinct_colors(&self, from: usize, to: usize) -> Option<Vec<u32>> {
        if !self.tuples.has_arc(from, to) {
            return None;
        }
        let mut colors = Vec::new();
        for (a, b) in self.edges(from, to) {
            let color = self.colors.get(a.vertex, b.vertex)?;
            if colors.contains(&color) {
                return None;
            }
            colors.push(color);
        }
        Some(colors)
    }

    /// One of the [`RainbowSides`].
    fn rainbow_arcs(&self, context: &Context<'_>, side: usize) -> Result<Matrix> {
        let tails = &self.tuples.parts[side];
        let heads = &self.tuples.part_after(side);
        let width = ENDS + self.edges_on_side(side);
        let max_bytes = BYTES_PER_COLLECTED_ENTRY * tails.len() * heads.len() * width;
        context.require_memory(max_bytes as u128, Method::Matrix, Method::Search)?;

        let row = |from: usize, to: usize| {
            let colors = self.distinct_colors(from, to)?;
            let ends = [(from - tails.start) as u32, (to - heads.start) as u32];
            Some(ends.into_iter().chain(colors))
        };
        let rows_from = |from: usize| heads.clone().filter_map(move |to| row(from, to)).flatten();
        let entries: Vec<u32> = tails.clone().into_par_iter().flat_map_iter(rows_from).collect();
        let shape = (entries.len() / width, width);
        Ok(Matrix::new(entries, shape))
    }
}

/// For each side, a row of u32 for each arc whose colours are all different: its ends, each by its index in its group,
/// and then those colours.
#[derive(Clone)]
pub(crate) struct RainbowSides {
    a_to_b: Matrix,
    b_to_c: Matrix,
    c_to_a: Matrix,
}
payload!(RainbowSides { a_to_b, b_to_c, c_to_a });

#[derive(Serialize, Deserialize)]
pub(crate) struct RainbowTriangle {
    /// The round that found it.
    round: usize,
    /// Its index in each group.
    corners: [usize; 3],
}
impl Value for RainbowTriangle {}

/// Runs some rounds, and gives the triangle of the first that finds one.
#[derive(Serialize, Deserialize)]
pub(crate) struct RainbowRounds {
    /// How many tuples each group has.
    part_sizes: [usize; 3],
    color_count: usize,
    seed: u64,
    rounds: Range<usize>,
}

impl Task for RainbowRounds {
    const NAME: &'static str = "rainbow-rounds";
    type Input = RainbowSides;
    type Output = Option<RainbowTriangle>;

    fn run(&self, resources: &Resources, input: RainbowSides) -> Result<Option<RainbowTriangle>> {
        let sides = [&input.a_to_b, &input.b_to_c, &input.c_to_a];
        // A side has a lot for each colour that it needs, and so gets colours in that proportion.
        let lots: Vec<usize> =
            (0..3).flat_map(|side| std::iter::repeat_n(side, sides[side].columns() - ENDS)).collect();

        let run_round = |round: usize| {
            let side_of_color = self.deal_colors(round, &lots);
            let [a_to_b, b_to_c, c_to_a] = [0, 1, 2].map(|side| self.kept_arcs(side, sides[side], &side_of_color));
            let corners = any_triangle(resources.isa(), &a_to_b, &b_to_c, &c_to_a)?;
            Some(RainbowTriangle { round, corners })
        };
        let rounds = self.rounds.clone().into_par_iter().filter(|_| !resources.cancellation().is_cancelled());
        Ok(rounds.find_map_first(run_round))
    }
}

impl RainbowRounds {
    /// Draws a side for each colour. Each round has a random stream of its own, so tasks can be cut anywhere.
    fn deal_colors(&self, round: usize, lots: &[usize]) -> Vec<usize> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(round as u64);
        (0..self.color_count).map(|_| lots[rng.random_range(0..lots.len() as u32) as usize]).collect()
    }

    /// The arcs of a side whose colours were all dealt to it.
    fn kept_arcs(&self, side: usize, arcs: &Matrix, side_of_color: &[usize]) -> Bits {
        let head_count = self.part_sizes[(side + 1) % 3];
        let mut kept = Grid::zeroed(self.part_sizes[side], words(head_count));
        for arc in arcs.slice::<u32>().chunks_exact(arcs.columns()) {
            let (ends, colors) = arc.split_at(ENDS);
            if colors.iter().all(|&color| side_of_color[color as usize] == side) {
                bits::set(kept.row_mut(ends[0] as usize), ends[1] as usize);
            }
        }
        Bits::new(kept, head_count)
    }
}

/// A triangle a → b → c → a, with the least c, then the least a, and then the least b.
fn any_triangle(isa: Isa, a_to_b: &Bits, b_to_c: &Bits, c_to_a: &Bits) -> Option<[usize; 3]> {
    let a_to_c = boolean::product(isa, a_to_b.view(), b_to_c.view(), b_to_c.columns(), Union::RowByRow);
    for c in 0..c_to_a.rows() {
        for a in bits::ones(c_to_a.row(c).iter().copied()) {
            if bits::get(a_to_c.row(a), c) {
                let b = bits::ones(a_to_b.row(a).iter().copied()).find(|&b| bits::get(b_to_c.row(b), c))?;
                return Some([a, b, c]);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether many rounds find the one triangle, whose sides have these colours.
    fn finds_triangle(colors: [u32; 3]) -> bool {
        let [a_to_b, b_to_c, c_to_a] = colors.map(|color| Matrix::list(vec![0, 0, color]));
        let task = RainbowRounds { part_sizes: [1; 3], color_count: 3, seed: 1, rounds: 0..500 };
        task.run(&Resources::for_tests(), RainbowSides { a_to_b, b_to_c, c_to_a }).unwrap().is_some()
    }

    #[test]
    fn a_triangle_is_found_only_if_its_sides_share_no_colour() {
        assert!(finds_triangle([2, 0, 1]));
        assert!(!finds_triangle([2, 0, 2]));
    }

    #[test]
    fn a_side_with_no_edges_does_not_lower_the_chance() {
        assert_eq!(chance_of_success([1, 1, 0]), 0.25);
    }
}
