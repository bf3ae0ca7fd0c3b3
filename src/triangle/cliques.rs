//! The number of cliques of one size.
//!
//! A clique is counted at its vertex of latest rank, among whose earlier neighbours the rest lie. A scan finds the
//! edges among those, as a small matrix of bits. There a *pivot* of high degree stands aside, as a vertex that a clique
//! may have or not, so that whole families of cliques are counted by a binomial coefficient.
//!
//! Source: Jain and Seshadhri, "The power of pivoting for exact clique counting".
//! Cost: a scan for the triangles, and then exponential at worst in the graph's degeneracy. Memory is O(m).
//! Needs an undirected graph.

use serde::{Deserialize, Serialize};
use trigon_kernels::bits::{self, words};

use super::range_query::RangeQuery;
use super::scan::bands::{BandPair, CsrBands};
use super::sides::Sides;
use crate::data::diagnostic::too_large;
use crate::data::graph::{Orientation, WeightedGraph};
use crate::data::method::{Candidate, Cost};
use crate::data::parallel::{spans, spans_by_weight};
use crate::data::{Method, Resources, Result};
use crate::load::gather;
use crate::runtime::{Context, Task, Value, Work};

/// Rows differ far more in their cliques than in their lengths, so each worker gets many tasks.
const TASKS_PER_WORKER: u64 = 16;

/// A count that stops at [`Count::MAX`], which stands for any greater number too.
type Count = u128;
impl Value for Count {}

/// The cliques of `size` vertices, which must be 2 or more.
pub(crate) fn count(context: &Context<'_>, graph: &WeightedGraph, size: usize, method: Method) -> Result<u128> {
    if size == 3 && method != Method::Pivoting {
        return Ok(RangeQuery { context, graph, range: None }.count(method)?.into());
    }
    context.choose(method, "a count of cliques", &[Candidate::new(Method::Pivoting, Cost::Fastest)])?;
    gather(context, graph)?;
    let csr = graph.oriented_csr(context)?.halves.down.without_weights();

    let view = csr.view();
    let costs = view.rows().map(|u| (view.span(u).len() as u64).pow(2));
    let chunks = match context.chunk {
        Some(chunk) => spans(view.rows(), chunk).collect(),
        None => {
            spans_by_weight(costs.clone(), costs.sum::<u64>() / (TASKS_PER_WORKER * context.plan().workers as u64) + 1)
        }
    };
    let tasks = chunks.into_iter().map(|us| {
        let pair = BandPair { us, vs: view.rows(), orientation: Orientation::Down };
        let rows = Sides { uv: &csr, uw: &csr, vw: &csr }.map(Clone::clone);
        let bands = CsrBands { pair, rows, first_row: 0 };
        let memory = bands.scan_memory();
        Work::new(CountCliques { size }, bands, memory)
    });

    match context.run_all(tasks)?.into_iter().fold(0, Count::saturating_add) {
        Count::MAX => Err(too_large("the number of such cliques passes 128 bits", "count smaller ones").into()),
        total => Ok(total),
    }
}

/// Counts the cliques whose latest vertex is in a band.
#[derive(Serialize, Deserialize)]
pub(crate) struct CountCliques {
    size: usize,
}

impl Task for CountCliques {
    const NAME: &'static str = "count-cliques";
    type Input = CsrBands;
    type Output = Count;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<Count> {
        let scan = bands.scan::<i32>(resources.cancellation());
        let wanted = self.size - 1;
        let new_state = || (0, Vec::new(), Vec::new());
        let per_thread = scan.in_parallel(new_state, |(total, matrix, scratch): &mut (Count, _, _), marks, us| {
            for u in us.filter(|&u| scan.uv.span(u).len() >= wanted) {
                let neighbours = scan.uv.span(u);
                let width = words(neighbours.len());
                matrix.clear();
                matrix.resize(neighbours.len() * width, 0);
                scan.for_each_in_row(marks, u, |triangle| {
                    let (v, w) = (triangle.sides.uv - neighbours.start, triangle.sides.uw - neighbours.start);
                    bits::set(&mut matrix[v * width..], w);
                    bits::set(&mut matrix[w * width..], v);
                });

                scratch.resize(2 * self.size * width, 0);
                scratch[..width].fill(u64::MAX);
                bits::clear_from(&mut scratch[..width], neighbours.len());
                let among = Neighbourhood { resources, matrix, width };
                *total = total.saturating_add(among.count(scratch, 0, wanted));
            }
        });
        Ok(per_thread.into_iter().map(|(total, ..)| total).fold(0, Count::saturating_add))
    }
}

/// The edges among one vertex's earlier neighbours.
struct Neighbourhood<'a> {
    resources: &'a Resources,
    matrix: &'a [u64],
    /// The words in a row.
    width: usize,
}

impl Neighbourhood<'_> {
    #[inline(always)]
    fn row(&self, vertex: usize) -> &[u64] {
        &self.matrix[vertex * self.width..][..self.width]
    }

    /// The cliques of `wanted` vertices among the candidates, which are the first row of `scratch`, and `pivots` more
    /// vertices that are joined to them all and to each other.
    fn count(&self, scratch: &mut [u64], pivots: usize, wanted: usize) -> Count {
        self.resources.isa().vectorize(
            #[inline(always)]
            || match wanted {
                ..=2 => self.count_small(&scratch[..self.width], pivots, wanted),
                _ => self.count_by_pivots(scratch, pivots, wanted),
            },
        )
    }

    /// For one or two vertices.
    #[inline(always)]
    fn count_small(&self, candidates: &[u64], pivots: usize, wanted: usize) -> Count {
        let (size, pivots) = (bits::count_common(candidates, candidates), pivots as u64);
        if wanted == 1 {
            return (size + pivots).into();
        }
        let mut ends = 0;
        for vertex in bits::ones(candidates.iter().copied()) {
            ends += bits::count_common(self.row(vertex), candidates);
        }
        (ends / 2 + pivots * size + pivots * pivots.saturating_sub(1) / 2).into()
    }

    #[inline(always)]
    fn count_by_pivots(&self, scratch: &mut [u64], mut pivots: usize, wanted: usize) -> Count {
        let (candidates, rest) = scratch.split_at_mut(self.width);
        let (strangers, deeper) = rest.split_at_mut(self.width);
        let mut total: Count = 0;
        loop {
            let size = bits::count_common(candidates, candidates) as usize;
            if pivots + size < wanted || self.resources.cancellation().is_cancelled() {
                return total;
            }
            let Some(pivot) = self.take_pivots(candidates, size, &mut pivots, strangers) else {
                return total.saturating_add(binomial(pivots, wanted));
            };

            // A clique that can't have the pivot has one of the vertices that are not joined to it.
            for (stranger, (candidate, neighbour)) in strangers.iter_mut().zip(candidates.iter().zip(self.row(pivot))) {
                *stranger = candidate & !neighbour;
            }
            for stranger in bits::ones(strangers.iter().copied()) {
                for (next, (candidate, neighbour)) in deeper.iter_mut().zip(candidates.iter().zip(self.row(stranger))) {
                    *next = candidate & neighbour;
                }
                total = total.saturating_add(self.count(deeper, pivots, wanted - 1));
                bits::clear(candidates, stranger);
            }
            pivots += 1;
        }
    }

    /// Moves the candidates that are joined to all the others among the `pivots`. Then takes out, and returns, the one
    /// that has the most neighbours.
    #[inline(always)]
    fn take_pivots(&self, candidates: &mut [u64], size: usize, pivots: &mut usize, copy: &mut [u64]) -> Option<usize> {
        copy.copy_from_slice(candidates);
        let mut best = None;
        for vertex in bits::ones(copy.iter().copied()) {
            let degree = bits::count_common(self.row(vertex), copy) as usize;
            if degree + 1 == size {
                bits::clear(candidates, vertex);
                *pivots += 1;
            } else {
                best = best.max(Some((degree, vertex)));
            }
        }
        let (_, pivot) = best?;
        bits::clear(candidates, pivot);
        Some(pivot)
    }
}

/// The ways to choose `k` of `n`.
fn binomial(n: usize, k: usize) -> Count {
    let Some(others) = n.checked_sub(k) else { return 0 };
    let mut ways: Count = 1;
    for chosen in 1..=k.min(others) as Count {
        // Dividing first keeps a result that fits from overflowing on the way.
        let factor = n as Count + 1 - chosen;
        let next =
            (ways / chosen).checked_mul(factor).and_then(|whole| whole.checked_add(ways % chosen * factor / chosen));
        let Some(next) = next else { return Count::MAX };
        ways = next;
    }
    ways
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_binomial_is_exact_for_as_long_as_it_fits() {
        assert_eq!([(5, 0), (5, 2), (5, 5), (5, 6)].map(|(n, k)| binomial(n, k)), [1, 10, 1, 0]);
        assert_eq!(binomial(131, 65), 188_694_833_082_770_476_622_296_176_145_946_360_850);
        assert_eq!(binomial(132, 66), Count::MAX);
    }
}
