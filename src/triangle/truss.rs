//! Each edge's truss number: the largest k for which it is in a subgraph with k − 2 triangles on every edge.
//!
//! The triangles on each edge, its *support*, are counted side by side. Then one task *peels* the graph: it takes out
//! the edges of least support, one by one, and lowers that of the edges that shared their triangles.
//!
//! Source: Cohen, "Trusses: cohesive subgraphs for social network analysis"; Wang and Cheng, "Truss decomposition in
//! massive networks".
//! Cost: O(m√m) steps at worst, and O(m) memory.
//! Needs an undirected graph.

use serde::{Deserialize, Serialize};

use super::edge_table::{EdgeRow, EdgeTable};
use super::neighbour_words::NeighbourWords;
use super::range_query::RangeQuery;
use super::scan::count_per_edge::count_entries;
use crate::data::diagnostic::too_large;
use crate::data::graph::{Csr, WeightedGraph};
use crate::data::method::{Candidate, Cost};
use crate::data::{Matrix, Method, Resources, Result, words};
use crate::runtime::{Context, Task, Work};

/// Each edge has two entries, which are numbered in 32 bits.
const MAX_EDGES: u64 = (u32::MAX / 2) as u64;
/// An edge in no triangle has this truss number.
const LEAST_TRUSS: u32 = 2;
/// The lists that can't spill.
const HEAP_BYTES_PER_EDGE: usize = 8;

/// Every edge, with its truss number.
pub(crate) fn of_each_edge(context: &Context<'_>, graph: &WeightedGraph, method: Method) -> Result<EdgeTable> {
    context.choose(method, "a question about trusses", &[Candidate::new(Method::Peeling, Cost::Fastest)])?;
    if graph.edge_count > MAX_EDGES {
        return Err(
            too_large(format!("trusses take up to {} edges", words::grouped(MAX_EDGES)), "split the graph").into()
        );
    }
    let scan = RangeQuery { context, graph, range: None }.scan()?;
    let csr = scan.whole();
    let supports = Matrix::list(count_entries(&scan)?.0.down);
    let memory = (HEAP_BYTES_PER_EDGE * csr.entries()).min(context.plan().task_memory);
    let edges = Csr { weights: Some(supports), ..csr.halves.down.clone() };
    let levels = context.run_one(Work::new(Peel, edges, memory))?;

    let levels = levels.slice::<u32>();
    let mut trusses = EdgeTable::new(context, graph)?;
    csr.for_each_entry(|ends, _, entry| trusses.push(EdgeRow { ends, value: LEAST_TRUSS + levels[entry] }));
    Ok(trusses)
}

/// Takes each edge once, with its support for its weight. Gives the *level* of each: the least support of any edge when
/// it was taken out. Both are u32.
#[derive(Serialize, Deserialize)]
pub(crate) struct Peel;

impl Task for Peel {
    const NAME: &'static str = "peel-trusses";
    type Input = Csr;
    type Output = Matrix;

    fn run(&self, resources: &Resources, csr: Csr) -> Result<Matrix> {
        let edges = csr.weighted_view::<u32>();
        let memory = resources.memory();
        let mut rows = memory.allocate::<u32>(csr.entries())?;
        edges.rows().for_each(|row| rows[edges.span(row)].fill(row as u32));
        let ends_of = |edge: u32| [rows[edge as usize], edges.targets[edge as usize]];

        // Once an edge is out, its entry holds its level.
        let mut supports = memory.copy(edges.weights)?;
        let mut remaining: Vec<u32> = (0..csr.entries() as u32).filter(|&edge| supports[edge as usize] > 0).collect();
        let mut graph = NeighbourWords::new(memory, csr.len(), remaining.iter().map(|&edge| (edge, ends_of(edge))))?;

        while let Some(level) = remaining.iter().map(|&edge| supports[edge as usize]).min() {
            let supports = &mut *supports;
            let mut leaving =
                Vec::from_iter(remaining.iter().copied().filter(|&edge| supports[edge as usize] == level));
            resources.isa().vectorize(
                #[inline(always)]
                || {
                    while let Some(edge) = leaving.pop().filter(|_| !resources.cancellation().is_cancelled()) {
                        let triangles = std::mem::replace(&mut supports[edge as usize], level);
                        graph.remove(ends_of(edge), triangles, |other| {
                            supports[other as usize] -= 1;
                            if supports[other as usize] == level {
                                leaving.push(other);
                            }
                        });
                    }
                },
            );
            resources.check_cancelled()?;
            remaining.retain(|&edge| supports[edge as usize] > level);
        }
        Ok(Matrix::list(supports))
    }
}
