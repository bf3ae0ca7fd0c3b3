//! Splits a sparse graph at a degree. The vertices of high degree are a small dense core, whose triangles a dense
//! method finds. Every other triangle has a corner of low degree, and a scan finds it.
//!
//! Source: Alon, Yuster and Zwick's technique, as Vassilevska and Williams apply it in "Finding a maximum weight
//! triangle in n^(3−δ) time, with applications", 4.1.3. The split is set by our kernels' costs and not by the paper's
//! exponent: the core is as large as stays dense.
//! Cost: O(m√m) time at worst, and O(m) memory.
//! Needs vertex weights alone, if weights matter to the question.

use trigon_kernels::bits::{self, words};

use super::counted_edges::CountedEdges;
use super::dominance::RangeCounter;
use super::edge_table::EdgeTable;
use super::key::Cycle;
use super::objective::Objective;
use super::range_query::RangeQuery;
use super::scan::best::BestScan;
use super::scan::range_scan::RangeScan;
use super::score::Score;
use super::selection::Selection;
use super::{czumaj_lingas, matrix, scan};
use crate::data::graph::{Edges, Names, Orientation, OrientedCsr, WeightedGraph};
use crate::data::matrix::Bits;
use crate::data::{Interval, Matrix, Result};
use crate::runtime::Context;

/// Below this density, a scan beats multiplying bits.
const MIN_CORE_DENSITY: f64 = 0.3;

pub(super) fn best(context: &Context<'_>, objective: Objective<'_>) -> Result<Option<Cycle>> {
    let core = DenseCore::of(context, objective.graph, &objective.graph.oriented_csr(context)?)?;

    let costs: Vec<i64> = (0..core.len() as u32).map(|rank| objective.of_vertex(core.vertex(rank))).collect();
    let mut finalists = Vec::new();
    if let Some(ranks) = czumaj_lingas::best(context, &core.graph, &costs)? {
        finalists.push(core.vertices(ranks));
    }

    let outside = BestScan::new(context, objective)?.outside_core(core.len());
    let selection = Selection::cheapest(1, objective.interval(Interval::ALL));
    finalists.extend(outside.cycles(&outside.search(context, selection)?));
    Ok(objective.best_by_score(Score::Sum, finalists))
}

pub(super) fn count(query: RangeQuery<'_>) -> Result<u64> {
    let (core, outside) = split(query)?;
    let in_core = match query.range {
        None => matrix::count(query.context, &core.graph)?,
        Some(_) => core.count_per_edge(query)?.triangles(),
    };
    Ok(in_core + scan::count::total(&outside)?)
}

/// Every edge, with its number of triangles.
pub(super) fn count_per_edge(query: RangeQuery<'_>) -> Result<EdgeTable> {
    let (core, outside) = split(query)?;
    let in_core = core.count_per_edge(query)?;
    scan::count_per_edge::count(&outside, in_core.rows())
}

pub(super) fn detect(query: RangeQuery<'_>) -> Result<Option<Cycle>> {
    let RangeQuery { context, graph, range } = query;
    let core = DenseCore::of(context, graph, &graph.oriented_csr(context)?)?;
    let in_core = match range {
        None => matrix::detect(context, &core.graph)?,
        Some(_) => core.count_per_edge(query)?.first(),
    };
    if let Some(ranks) = in_core {
        return Ok(Some(core.vertices(ranks)));
    }

    let outside = BestScan::new(context, query.objective())?.outside_core(core.len());
    outside.first_within(context, query.costs())
}

/// The core, and the scan of the triangles that are not in it.
fn split(query: RangeQuery<'_>) -> Result<(DenseCore, RangeScan<'_>)> {
    let whole = RangeScan::new(query.context, query.objective(), query.range)?;
    let core = DenseCore::of(query.context, query.graph, &whole.whole())?;
    let outside = whole.outside_core(core.len());
    Ok((core, outside))
}

/// The vertices of highest degree.
struct DenseCore {
    /// It has no weights, and its vertices are their ranks by degree.
    graph: WeightedGraph,
    /// U32: the whole graph's vertex of each rank.
    order: Matrix,
}

impl DenseCore {
    fn of(context: &Context<'_>, graph: &WeightedGraph, csr: &OrientedCsr) -> Result<Self> {
        let size = core_size(csr);
        context.count("high_vertices", size as u64);

        let core = WeightedGraph {
            names: Names::from_zero(size),
            edges: Edges::Dense { bits: arcs_among(context, graph, csr, size)?, weights: None }.into(),
            edge_count: edge_count_among(csr, size) as u64,
            vertex_weights: None,
            negative_loops: Vec::new(),
            ..*graph
        };
        Ok(Self { graph: core, order: csr.order.clone() })
    }

    fn len(&self) -> usize {
        self.graph.len()
    }

    fn vertex(&self, rank: u32) -> u32 {
        self.order.slice::<u32>()[rank as usize]
    }

    fn vertices(&self, ranks: Cycle) -> Cycle {
        ranks.map(|rank| self.vertex(rank))
    }

    /// The core's triangles that are in the query's range, on each of its edges.
    fn count_per_edge(&self, query: RangeQuery<'_>) -> Result<CountedEdges> {
        let Some(range) = query.range else { return matrix::count_per_edge(query.context, &self.graph) };
        let weight = |rank| query.objective().vertex_weight(self.vertex(rank));
        RangeCounter::new(query.context, &self.graph, weight)?.count_within(range)
    }
}

/// The most vertices of highest degree that are dense enough together.
fn core_size(csr: &OrientedCsr) -> usize {
    let possible_edges = |size: usize| (size * size * csr.halves.turns().len()) as f64 / 2.0;
    let is_dense = |size: usize| edge_count_among(csr, size) as f64 >= MIN_CORE_DENSITY * possible_edges(size);

    // A larger core would be too sparse even if it had all the edges.
    let max_size = (2.0 * csr.entries() as f64 / MIN_CORE_DENSITY).sqrt() as usize;
    (0..=max_size.min(csr.order().len())).rev().find(|&size| is_dense(size)).unwrap_or(0)
}

/// The number of edges among the first `size` ranks.
fn edge_count_among(csr: &OrientedCsr, size: usize) -> usize {
    csr.halves.iter().map(|(_, half)| half.span(0..size).len()).sum()
}

/// The adjacency matrix of the first `size` ranks.
fn arcs_among(context: &Context<'_>, graph: &WeightedGraph, csr: &OrientedCsr, size: usize) -> Result<Bits> {
    let row_len = words(size);
    let mut matrix = context.memory().allocate::<u64>(size * row_len)?;
    let rows = &mut *matrix;
    let mut add_arc = |tail: usize, head: usize| bits::set(&mut rows[tail * row_len..], head);

    for (orientation, half) in csr.halves.iter() {
        let half = half.view();
        for later in 0..size {
            for &earlier in half.targets(later) {
                if orientation == Orientation::Down {
                    add_arc(later, earlier as usize);
                }
                if orientation == Orientation::Up || !graph.directed {
                    add_arc(earlier as usize, later);
                }
            }
        }
    }
    Ok(Bits::new(Matrix::new(matrix, (size, row_len)), size))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triangle::test_graphs::{engine, undirected};

    #[test]
    fn triangles_in_the_core_and_outside_it_are_each_counted_once() {
        let engine = engine();
        let context = Context::new(&engine, None, 0);
        // A clique of 10, and 90 more vertices that each make a triangle with its first two.
        let graph = undirected(&context, 100, |u, v| (u < 10 || v < 2).then_some(0));

        assert_eq!(count(RangeQuery { context: &context, graph: &graph, range: None }).unwrap(), 120 + 90);
        assert!((10..100).contains(&context.finish().counters["high_vertices"]));
    }
}
