//! The best triangles of a dense graph by any weights. The min-plus product of the cost matrix with itself gives the
//! cheapest path of two edges between u and v, and the side uv closes it.
//!
//! Each triple of chunks is a task. Its product is looked at while it is in the cache and never stored, and only the
//! few sides uv that pass the threshold are searched for their w.
//!
//! Source: Vassilevska and Williams, "Finding a maximum weight triangle in n^(3−δ) time, with applications",
//! Proposition 1. A directed triangle closes with the arc back to its start, and the diagonal is no edge.
//! Cost: n³/6 steps undirected and n³/3 directed, and O(n²) memory.
//! Needs a triangle's weight to be a sum.

use ndarray::{ArrayView2, s};
use serde::{Deserialize, Serialize};
use trigon_kernels::{Isa, Region};

use super::chunks::{BlockTable, ChunkRequirements, Chunks, Triple, TripleOrigin};
use super::edge_table::{EdgeRow, EdgeTable};
use super::key::{Cycle, TriangleKey};
use super::objective::Objective;
use super::selection::{KeyOrder, Selection};
use super::sides::{SideMatrices, Sides};
use crate::data::graph::{Halves, WeightedGraph};
use crate::data::matrix::{Integer, Number, ValueStats, with_integer};
use crate::data::{Interval, Matrix, Resources, Result};
use crate::product::ResultTile;
use crate::product::Semiring;
use crate::product::coding::{Coding, Lane, with_lane};
use crate::product::tropical::{self, Witnesses};
use crate::runtime::{Context, SharedTopK, Step, Task, TopK, TopKHandle, TopKSpec, Work};

const MAX_CHUNK_SIZE: usize = 2048;
/// A task's packed operands take about as much as this many blocks.
const BLOCKS_PER_TASK: usize = 4;
/// More triples than this are taken as they come, and not sorted by their bounds.
const MAX_SORTED_TRIPLES: usize = 1 << 20;

/// The bytes that two matrices of costs take.
pub(super) fn memory(graph: &WeightedGraph) -> u128 {
    2 * graph.cells() * graph.dtype.size() as u128
}

/// The best triangle through each edge, if it costs within `wanted`: one product with witnesses.
pub(super) fn through_each_edge(
    context: &Context<'_>,
    objective: Objective<'_>,
    wanted: Interval,
) -> Result<EdgeTable> {
    let costs = objective.matrix(context)?;
    let directed = objective.graph.directed;
    let mut table = EdgeTable::new(context, objective.graph)?;

    tropical::multiply(context, [&costs, &costs], Semiring::MinPlus, Witnesses::Find, &mut |tile: ResultTile| {
        let vias = tile.witnesses.as_ref().expect("witnesses were asked for").view::<i32>();
        with_integer!(costs.dtype(), C => {
            let costs = costs.view::<C>();
            let paths = tile.values.view::<C>();
            for ((row, column), &via) in vias.indexed_iter() {
                // The path v → via → u, closed by the arc u → v.
                let v = tile.place.rows.start + row;
                let u = tile.place.columns.start + column;
                let is_triangle = via >= 0 && (directed || u < v) && costs[(u, v)] != C::TOP;
                if is_triangle && wanted.contains(paths[(row, column)].to_i64() + costs[(u, v)].to_i64()) {
                    table.push(EdgeRow { ends: [u as u32, v as u32], value: via as u32 });
                }
            }
        });
        Ok(())
    })?;
    Ok(table)
}

/// The selected triangles, best first.
pub(super) fn search(context: &Context<'_>, objective: Objective<'_>, selection: Selection) -> Result<Vec<Cycle>> {
    let graph = objective.graph;
    let costs = objective.matrix(context)?;
    let bytes_per_cell = BLOCKS_PER_TASK * costs.dtype().size();
    let chunks = Chunks::new(context, graph, ChunkRequirements { max_size: MAX_CHUNK_SIZE, bytes_per_cell });
    let blocks = cost_blocks(context, graph, costs, &chunks)?;

    let step = |best: &mut TopK<TriangleKey>, &(bound, triple): &(i64, Triple)| {
        let origin = chunks.origin(triple);
        let [first_u, first_v, _] = origin.starts;
        if bound > selection.cost_limit(best.threshold(), first_u, first_v) {
            context.count("triples_pruned", 1);
            return Step::Skip;
        }

        context.count("triples_checked", 1);
        let sides = blocks.sides_of(triple).all_present().expect("a triple with a bound has all its blocks");
        let task = MinPlusTriple { origin, selection, top_k: best.spec() };
        Step::Run(Work::new(task, sides.map(|block| block.costs), chunks.size().pow(2) * bytes_per_cell))
    };
    let mut best = TopK::new(selection.k);
    context.search(&mut best, triples_with_bounds(&chunks, &blocks, selection.key_order), step, |best, _, found| {
        best.offer_all(found);
        Ok(())
    })?;
    Ok(best.into_sorted().iter().map(TriangleKey::cycle).collect())
}

#[derive(Clone)]
struct CostBlock {
    costs: Matrix,
    min_cost: i64,
}

/// The matrix of costs in blocks. A block with no edge is absent.
fn cost_blocks(
    context: &Context<'_>,
    graph: &WeightedGraph,
    costs: Matrix,
    chunks: &Chunks,
) -> Result<BlockTable<Option<CostBlock>>> {
    let up = if graph.directed { Some(costs.transposed().by_rows(context.memory())?) } else { None };
    chunks.cut_blocks(&Halves { down: costs, up }, |half, rows, columns| {
        let costs = half.window(rows, columns);
        let (min_cost, _) = costs.integer_range(context.isa())?;
        Some(CostBlock { costs, min_cost })
    })
}

/// The triples that may hold a triangle, each with the least that it could cost. When cost matters the most promising
/// come first, so that the threshold soon rules out the rest.
fn triples_with_bounds(
    chunks: &Chunks,
    blocks: &BlockTable<Option<CostBlock>>,
    key_order: KeyOrder,
) -> impl Iterator<Item = (i64, Triple)> {
    let mut triples = chunks.triples().filter_map(|triple| {
        let Sides { uv, uw, vw } = blocks.sides_of(triple).map(Option::as_ref);
        Some((uv?.min_cost + uw?.min_cost + vw?.min_cost, triple))
    });
    let mut sorted = Vec::new();
    if key_order == KeyOrder::Cost {
        sorted.extend(triples.by_ref().take(MAX_SORTED_TRIPLES));
        sorted.sort_unstable();
    }
    sorted.into_iter().chain(triples)
}

/// Finds the selected triangles of one triple of chunks, from blocks of costs whose type's largest value is no edge.
#[derive(Serialize, Deserialize)]
pub(crate) struct MinPlusTriple {
    origin: TripleOrigin,
    selection: Selection,
    top_k: TopKSpec<TriangleKey>,
}

impl Task for MinPlusTriple {
    const NAME: &'static str = "min-plus-triple";
    type Input = SideMatrices;
    type Output = Vec<TriangleKey>;

    fn run(&self, resources: &Resources, costs: SideMatrices) -> Result<Vec<TriangleKey>> {
        let best = SharedTopK::new(&self.top_k);
        with_integer!(costs.uv.dtype(), C => self.search::<C>(resources, costs.as_ref().map(Matrix::view), &best));
        Ok(best.into_sorted())
    }
}

/// A side uv, by its place in its block, and the least that a triangle on it could cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BoundedCell {
    bound: i64,
    row: usize,
    column: usize,
}

impl MinPlusTriple {
    fn search<C: Integer>(
        &self,
        resources: &Resources,
        costs: Sides<ArrayView2<'_, C>>,
        best: &SharedTopK<TriangleKey>,
    ) {
        let isa = resources.isa();
        let Sides { uv, uw, vw } = costs;
        let coding = Coding::new(&ValueStats::of(isa, uw, C::TOP), &ValueStats::of(isa, vw, C::TOP), Semiring::MinPlus);
        with_lane!(coding, C, T => {
            let a = (uw, coding.encode_a::<T>());
            let b = (vw.t(), coding.encode_b::<T>());
            let product = trigon_kernels::tropical::min_plus(isa, a, b).until(resources.cancellation());
            product.inspect(|region| self.origin.depth(region), |region, paths| {
                let mut best = best.handle();
                let closing = uv.slice(s![region.rows.clone(), region.columns.clone()]);
                let mut sides = self.promising_sides(isa, coding, region, paths, closing, best.threshold.as_ref());
                if self.selection.key_order == KeyOrder::Cost {
                    sides.sort_unstable(); // The best first, so that the threshold soon rules out the rest.
                }
                for side in sides {
                    self.search_side(costs, side, &mut best);
                }
            });
        });
    }

    /// The sides uv in one region of the product whose bound passes the threshold.
    fn promising_sides<C: Integer, T: Lane>(
        &self,
        isa: Isa,
        coding: Coding<C>,
        region: &Region,
        paths: ArrayView2<'_, T>,
        closing: ArrayView2<'_, C>,
        threshold: Option<&TriangleKey>,
    ) -> Vec<BoundedCell> {
        let [u_start, v_start, _] = self.origin.starts;
        let first_v = v_start + region.columns.start;
        let max_cost: i64 = C::TOP.into() - 1;
        let close_path = move |(&path, &closing): (&T, &C)| {
            let path = coding.decode(path);
            if path.max(closing) == C::TOP { C::TOP } else { path.plus(closing) }
        };

        let mut sides = Vec::new();
        for ((row, paths), closing) in region.rows.clone().zip(paths.outer_iter()).zip(closing.outer_iter()) {
            let u = u_start + row;
            let paths = paths.to_slice().expect("rows are contiguous");
            let closing = closing.to_slice().expect("rows are contiguous");
            let below_diagonal = u.saturating_sub(first_v);
            let bounds = paths.iter().zip(closing).take(below_diagonal).map(close_path);

            // Most rows have no such side, and a pass in vectors shows that.
            let limit = self.selection.cost_limit(threshold, u, first_v).min(max_cost);
            let min_bound = isa.vectorize(
                #[inline(always)]
                || bounds.clone().fold(C::TOP, Ord::min),
            );
            if min_bound.into() > limit {
                continue;
            }

            for (bound, column) in bounds.zip(region.columns.clone()) {
                let bound = bound.into();
                if bound <= limit {
                    sides.push(BoundedCell { bound, row, column });
                }
            }
        }
        sides
    }

    /// Offers every triangle on one side, unless the threshold has passed its bound in the meantime.
    fn search_side<C: Integer>(
        &self,
        costs: Sides<ArrayView2<'_, C>>,
        BoundedCell { bound, row, column }: BoundedCell,
        best: &mut TopKHandle<'_, TriangleKey>,
    ) {
        let [u_start, v_start, w_start] = self.origin.starts;
        let u = u_start + row;
        let v = v_start + column;
        if bound > self.selection.cost_limit(best.threshold.as_ref(), u, v) {
            return;
        }

        let uv: i64 = costs.uv[(row, column)].into();
        let other_sides = costs.uw.row(row).into_iter().zip(costs.vw.row(column));
        for (w, (&uw, &vw)) in (w_start..v).zip(other_sides) {
            if uw.max(vw) == C::TOP {
                continue;
            }
            if let Some(key) = self.selection.key(uv + uw.into() + vw.into(), [u, v, w], self.origin.orientation) {
                best.offer(key);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{complete, engine};

    #[test]
    fn several_of_the_best_may_share_a_side() {
        let engine = engine();
        let context = Context::new(&engine, Some(4), 0);
        let graph = complete(&context, 10);
        let heaviest = Objective { graph: &graph, lightest: false };

        let found = search(&context, heaviest, Selection::cheapest(2, Interval::ALL)).unwrap();

        assert_eq!(found, [[9, 8, 7], [9, 8, 6]]);
    }
}
