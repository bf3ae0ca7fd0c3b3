//! The best K2,k from its wedges, which are paths of two edges. The best copy on two given vertices takes their k
//! cheapest common neighbours, so one pass over the wedges finds the best of all, whatever k is.
//!
//! Source: Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs, with applications",
//! section 3. We list the wedges where the paper multiplies matrices.
//! Cost: O(w log n) time for w wedges, and O(m) memory for each thread.
//! Needs K2,k with the side of two vertices first. It finds one copy, which need not be induced.

use serde::{Deserialize, Serialize};

use super::branch_and_bound::{self, Criteria, Incumbents, Occurrence, Root, Roots, roots};
use super::copy_query::CopyQuery;
use super::renumbered::Renumbered;
use crate::data::graph::{Csr, CsrView, WeightedGraph};
use crate::data::parallel::share_out;
use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, SharedTopK, Task, Work, payload};

/// With more wedges than this for each edge, a pattern search is faster.
const MAX_WEDGES_PER_EDGE: i64 = 512;

/// Whether the graph has so few wedges that this is the fastest method.
pub(super) fn are_few(context: &Context<'_>, graph: &WeightedGraph) -> bool {
    let wedges: i64 = graph.degrees(context).iter().map(|degree| degree * degree / 2).sum();
    wedges <= MAX_WEDGES_PER_EDGE * graph.edge_count as i64
}

/// The best copy, if there is one.
pub(super) fn best(query: CopyQuery<'_>) -> Result<Vec<Vec<u32>>> {
    let graph = Renumbered::by_vertex_cost(query.context, query.objective, query.every_vertex())?;
    let vertex_costs = graph.vertex_costs(query.objective);

    let make_work = |criteria, roots| {
        let task = ListWedges { centres: query.pattern.len() - 2, criteria };
        let input = WedgeInput { arcs: graph.arcs.clone(), vertex_costs: vertex_costs.clone(), roots };
        Work::new(task, input, size_of::<Wedge>() * graph.arcs.entries())
    };
    let roots = roots::of_vertices(vertex_costs.slice());
    let no_bound = |_| i64::MIN;
    let found = branch_and_bound::search(query.context, roots, Criteria::cheapest(1), no_bound, make_work)?;
    Ok(found.iter().map(|copy| graph.original_vertices(&copy.vertices)).collect())
}

/// Finds the cheapest copies that have a root as the earlier vertex of their side of two.
#[derive(Serialize, Deserialize)]
pub(crate) struct ListWedges {
    /// The k of K2,k.
    centres: usize,
    criteria: Criteria,
}

pub(crate) struct WedgeInput {
    /// With i64 costs.
    arcs: Csr,
    vertex_costs: Matrix,
    roots: Roots,
}
payload!(WedgeInput { arcs, vertex_costs, roots });

/// A path from a root by way of `centre` to `end`. Sorting brings those with one end together, cheapest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Wedge {
    end: u32,
    /// Of both edges and the centre.
    cost: i64,
    centre: u32,
}

impl Task for ListWedges {
    const NAME: &'static str = "wedges";
    type Input = WedgeInput;
    type Output = Vec<Occurrence>;

    fn run(&self, resources: &Resources, input: WedgeInput) -> Result<Vec<Occurrence>> {
        let arcs = input.arcs.weighted_view();
        let vertex_costs = input.vertex_costs.slice();
        let Roots(roots) = input.roots;

        let best = SharedTopK::new(&self.criteria.top_k);
        share_out(resources.cancellation(), 0..roots.len(), 1, Vec::new, |wedges, turn| {
            let root = roots[turn.start];
            list_wedges(arcs, vertex_costs, root.from, wedges);
            self.offer_copies(root, wedges, vertex_costs, Incumbents::new(&self.criteria, &best));
        });
        Ok(best.into_sorted())
    }
}

/// Refills `wedges` with those from `start` to later vertices, sorted.
fn list_wedges(arcs: CsrView<'_, i64>, vertex_costs: &[i64], start: u32, wedges: &mut Vec<Wedge>) {
    wedges.clear();
    for (centre, first_edge) in arcs.arcs(start as usize) {
        let to_centre = first_edge + vertex_costs[centre as usize];
        for (end, second_edge) in arcs.arcs(centre as usize) {
            if end > start {
                wedges.push(Wedge { end, cost: to_centre + second_edge, centre });
            }
        }
    }
    wedges.sort_unstable();
}

impl ListWedges {
    /// Offers the cheapest copy on the root and each end that has enough wedges.
    fn offer_copies(&self, root: Root, wedges: &[Wedge], vertex_costs: &[i64], mut incumbents: Incumbents<'_>) {
        let mut copy = Occurrence::at(root);
        for with_same_end in wedges.chunk_by(|a, b| a.end == b.end) {
            let Some(cheapest) = with_same_end.get(..self.centres) else { continue };
            let end = cheapest[0].end;
            let cost_of_wedges: i64 = cheapest.iter().map(|wedge| wedge.cost).sum();

            copy.vertices.clear();
            copy.vertices.extend([root.from, end]);
            copy.vertices.extend(cheapest.iter().map(|wedge| wedge.centre));
            incumbents.offer(&copy, root.cost + vertex_costs[end as usize] + cost_of_wedges);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subgraph::test_graphs::undirected;

    #[test]
    fn a_pair_takes_its_cheapest_common_neighbours_by_edges_and_vertex_together() {
        let edges = [([0, 2], 1), ([1, 2], 1), ([0, 3], 5), ([1, 3], 5), ([0, 4], 2), ([1, 4], 2)];
        let input = WedgeInput {
            arcs: undirected(5, &edges),
            vertex_costs: Matrix::list(vec![0i64, 1, 1, 1, 9]),
            roots: Roots(vec![Root::default()]),
        };
        let task = ListWedges { centres: 2, criteria: Criteria::cheapest(1) };

        let found = task.run(&Resources::for_tests(), input).unwrap();

        assert_eq!(found[0].vertices, [0, 1, 2, 3]);
        assert_eq!(found[0].cost, 15);
    }
}
