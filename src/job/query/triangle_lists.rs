//! Triangles as a user sees them: named and weighed, a few as solutions and many as columns.

use crate::data::graph::{Names, WeightedGraph};
use crate::data::{Resources, Result, Solution, Weight};
use crate::io::write::{Heading, ListWriter, Number};
use crate::job::between::Between;
use crate::job::columns::{Column, WeightColumn};
use crate::runtime::Context;
use crate::triangle::edge_table::EdgeTable;
use crate::triangle::{Cycle, Score, weights_of};

/// Triangles, one in each row, with the vertices in the order of their arcs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TriangleList {
    /// The vertex with the least number.
    pub a: Column<u32>,
    /// The next vertex.
    pub b: Column<u32>,
    /// The last vertex.
    pub c: Column<u32>,
    /// The triangle's weight.
    pub weight: WeightColumn,
}

/// One triangle for each edge that is in any.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeTriangles {
    /// The edge's first end.
    pub u: Column<u32>,
    /// Its second end.
    pub v: Column<u32>,
    /// The triangle's third vertex.
    pub via: Column<u32>,
    /// The triangle's weight.
    pub weight: WeightColumn,
}

impl TriangleList {
    pub(super) fn headings() -> [Heading; 4] {
        [Heading::name("a"), Heading::name("b"), Heading::name("c"), Heading::weight("weight")]
    }

    pub(super) fn new(resources: &Resources, graph: &WeightedGraph, cycles: &[Cycle], score: Score) -> Result<Self> {
        let corner = |index: usize| Column::collect(resources, cycles.len(), cycles.iter().map(|cycle| cycle[index]));
        let (a, b, c) = (corner(0)?, corner(1)?, corner(2)?);
        let weight = weights(resources, graph, [&a, &b, &c], score)?;
        Ok(Self { a, b, c, weight })
    }
}

impl EdgeTriangles {
    pub(super) fn headings() -> [Heading; 4] {
        [Heading::name("u"), Heading::name("v"), Heading::name("via"), Heading::weight("weight")]
    }

    pub(super) fn new(
        resources: &Resources,
        graph: &WeightedGraph,
        mut table: EdgeTable,
        score: Score,
    ) -> Result<Self> {
        let len = table.len();
        let u = Column::collect(resources, len, table.sorted().map(|row| row.ends[0]))?;
        let v = Column::collect(resources, len, table.sorted().map(|row| row.ends[1]))?;
        let via = Column::collect(resources, len, table.sorted().map(|row| row.value))?;
        let weight = weights(resources, graph, [&u, &v, &via], score)?;
        Ok(Self { u, v, via, weight })
    }

    pub(super) fn write(&self, names: &Names, list: &mut ListWriter) -> Result<()> {
        for row in 0..self.u.len() {
            let vertices = [self.u[row], self.v[row], self.via[row]];
            list.row(vertices.map(|vertex| names.get(vertex)), [Number::Weight(self.weight.at(row))])?;
        }
        Ok(())
    }
}

/// The vertices' weights, if `score` combines them otherwise than by adding.
fn scored_weights(graph: &WeightedGraph, score: Score) -> Option<&[i64]> {
    if score == Score::Sum { None } else { graph.vertex_weights.as_deref() }
}

/// The weight of the triangle in each row of three columns.
fn weights(resources: &Resources, graph: &WeightedGraph, [a, b, c]: [&[u32]; 3], score: Score) -> Result<WeightColumn> {
    let cycles = (0..a.len()).map(|row| [a[row], b[row], c[row]]);
    if let Some(weights) = scored_weights(graph, score) {
        let scores = cycles.map(|cycle| score.of(cycle.map(|vertex| weights[vertex as usize])));
        return WeightColumn::of_scores(resources, a.len(), scores, graph.scale.power(score.degree()));
    }
    let sum = graph.cycle_weigher();
    let sums = Column::collect(resources, a.len(), cycles.map(|cycle| sum(&cycle)))?;
    Ok(WeightColumn::of_sums(sums, graph.scale))
}

pub(super) fn solutions(
    context: &Context<'_>,
    graph: &WeightedGraph,
    cycles: impl IntoIterator<Item = Cycle>,
    score: Score,
) -> Result<Vec<Solution>> {
    let mut cycles: Vec<Cycle> = cycles.into_iter().collect();
    cycles.iter_mut().for_each(|cycle| graph.normalise(cycle));
    let weights: Vec<Weight> = match scored_weights(graph, score) {
        Some(weights) => {
            let units = cycles.iter().map(|cycle| score.of(cycle.map(|vertex| weights[vertex as usize])));
            units.map(|units| Weight::new(units, graph.scale.power(score.degree()))).collect()
        }
        None => weights_of(context, graph, &cycles)?.into_iter().map(|units| graph.weight(units)).collect(),
    };
    Ok(cycles.iter().zip(weights).map(|(cycle, weight)| graph.solution(cycle, weight)).collect())
}

/// What a job prints when it finds no triangle.
pub(super) fn none_found(between: Option<&Between>) -> &'static str {
    if between.is_some() { "no triangle in that range" } else { "no triangle" }
}
