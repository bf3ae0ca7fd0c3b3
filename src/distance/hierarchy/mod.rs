//! A contraction hierarchy. The vertices are ranked, and *shortcuts* are added until every shortest path has an equal
//! that first rises in rank and then falls.
//!
//! So the distances from a source take a small search upward, and then one [`sweep`] over the vertices from the top
//! down. A sweep needs no queue, and serves many sources in the lanes of a vector. It leaves out the vertices from
//! which no way leads down to a target.
//!
//! Source: Geisberger, Sanders, Schultes and Delling, "Contraction hierarchies"; Delling, Goldberg, Nowatzyk and
//! Werneck, "PHAST"; Delling, Goldberg and Werneck, "Faster batched shortest paths in road networks".
//! Cost: on streets, as much to build as some twenty searches, and then a fiftieth of a search for each source. A
//! network without small separators may need n² shortcuts.
//! Needs arcs that are not negative.

mod adjacency;
mod contraction;
pub(super) mod sweep;
mod witness_search;

use serde::{Deserialize, Serialize};

use self::adjacency::{Adjacency, Arc};
use self::contraction::{Contracted, Limits, contract};
use self::sweep::Hierarchy;
use crate::data::graph::{Csr, inverse};
use crate::data::memory::Memory;
use crate::data::{Dtype, Matrix, Resources, Result};
use crate::runtime::{Context, Kept, Task, Work, payload};

/// An arc is held both ways in two rounds' graphs, and then in the hierarchy, with its share of the vertices' lists.
const BYTES_PER_ARC: usize = 96;
/// A witness search's look at an arc, in nanoseconds on one core.
const STEP_NANOS: f64 = 15.0;

/// What a hierarchy is built for.
pub(super) struct Request<'a> {
    /// With i64 weights.
    pub arcs: &'a Csr,
    /// U32. By default, every vertex.
    pub targets: Option<Matrix>,
    /// The most that will be added to a distance, or taken from it.
    pub headroom: u64,
    /// The time on one core after which to give up. It is judged by the work done, and not by a clock.
    pub max_nanos: Option<f64>,
}

/// Whether a graph with so many arcs leaves a task room for as many shortcuts.
pub(super) fn fits(context: &Context<'_>, arcs: f64) -> bool {
    2.0 * arcs <= max_arcs(context) as f64
}

fn max_arcs(context: &Context<'_>) -> usize {
    context.plan().task_memory / BYTES_PER_ARC
}

/// The hierarchy, unless it takes too long or too much memory.
pub(super) fn build(context: &Context<'_>, request: Request<'_>) -> Result<Option<Hierarchy>> {
    let limits = Limits { arcs: max_arcs(context), steps: request.max_nanos.map(|nanos| (nanos / STEP_NANOS) as u64) };
    if request.arcs.entries() > limits.arcs {
        return Ok(None);
    }
    let memory = BYTES_PER_ARC * limits.arcs.min(2 * request.arcs.entries());
    let input = BuildInput { arcs: request.arcs.clone(), targets: request.targets };
    let Kept(built) =
        context.run_one(Work::new(BuildHierarchy { limits, headroom: request.headroom }, input, memory))?;

    let Some(Built { hierarchy, shortcuts }) = built else { return Ok(None) };
    context.count("shortcuts", shortcuts);
    context.count("swept_vertices", hierarchy.swept.columns() as u64);
    Ok(Some(hierarchy))
}

/// Contracts a graph, and lays the hierarchy out for sweeps.
#[derive(Serialize, Deserialize)]
pub(crate) struct BuildHierarchy {
    limits: Limits,
    headroom: u64,
}

pub(crate) struct BuildInput {
    arcs: Csr,
    targets: Option<Matrix>,
}
payload!(BuildInput { arcs, targets });

pub(crate) struct Built {
    hierarchy: Hierarchy,
    shortcuts: u64,
}
payload!(Built { hierarchy, shortcuts });

impl Task for BuildHierarchy {
    const NAME: &'static str = "build-hierarchy";
    type Input = BuildInput;
    type Output = Kept<Option<Built>>;

    fn run(&self, resources: &Resources, BuildInput { arcs, targets }: BuildInput) -> Result<Self::Output> {
        let view = arcs.weighted_view::<i64>();
        let mut graph = Adjacency::with_capacity(arcs.entries());
        for vertex in view.rows() {
            graph.push_row(view.arcs(vertex).map(|(end, length)| Arc { end, length: length as u64 }));
        }
        let Some(contracted) = contract(graph, self.limits, resources.cancellation()) else { return Ok(Kept(None)) };

        let all_arcs = contracted.arcs_up.arc_count() + contracted.arcs_down.arc_count();
        let shortcuts = (all_arcs - arcs.entries()) as u64;
        let hierarchy = self.lay_out(resources.memory(), &contracted, targets.as_ref().map(Matrix::slice))?;
        Ok(Kept(Some(Built { hierarchy, shortcuts })))
    }
}

impl BuildHierarchy {
    fn lay_out(&self, memory: &Memory, contracted: &Contracted, targets: Option<&[u32]>) -> Result<Hierarchy> {
        let Contracted { order, arcs_up, arcs_down } = contracted;
        let ranks = inverse(order);
        let target_ranks = match targets {
            Some(targets) => targets.iter().map(|&target| ranks[target as usize]).collect(),
            None => ranks.clone(),
        };
        let swept = ranks_above(arcs_down, &ranks, &target_ranks);

        let longest = longest_path(arcs_up, &ranks).saturating_add(longest_path(arcs_down, &ranks));
        let is_narrow = longest.saturating_add(self.headroom) < sweep::unreached::<i32>() as u64;
        let dtype = if is_narrow { Dtype::I32 } else { Dtype::I64 };
        Ok(Hierarchy {
            arcs_up: to_csr(memory, arcs_up, &Vec::from_iter(0..order.len() as u32), &ranks, dtype)?,
            arcs_down: to_csr(memory, arcs_down, &swept, &ranks, dtype)?,
            swept: Matrix::list(swept),
            ranks: Matrix::list(ranks),
            target_ranks: Matrix::list(target_ranks),
        })
    }
}

/// The ranks from which a way leads down to a target, from the top.
fn ranks_above(arcs_down: &Adjacency, ranks: &[u32], target_ranks: &[u32]) -> Vec<u32> {
    let mut is_needed = vec![false; ranks.len()];
    target_ranks.iter().for_each(|&rank| is_needed[rank as usize] = true);

    let mut needed = Vec::new();
    for rank in 0..ranks.len() as u32 {
        if is_needed[rank as usize] {
            needed.push(rank);
            arcs_down.row(rank).iter().for_each(|arc| is_needed[ranks[arc.end as usize] as usize] = true);
        }
    }
    needed.reverse();
    needed
}

/// Among the paths that only rise, or only fall. It bounds the distances far better than n times the longest arc.
fn longest_path(arcs: &Adjacency, ranks: &[u32]) -> u64 {
    let mut from_rank = vec![0u64; ranks.len()];
    for rank in (0..ranks.len()).rev() {
        let by_arc = |arc: &Arc| arc.length.saturating_add(from_rank[ranks[arc.end as usize] as usize]);
        from_rank[rank] = arcs.row(rank as u32).iter().map(by_arc).max().unwrap_or(0);
    }
    from_rank.into_iter().max().unwrap_or(0)
}

/// These rows, with ranks for their targets, in no order.
fn to_csr(memory: &Memory, arcs: &Adjacency, rows: &[u32], ranks: &[u32], dtype: Dtype) -> Result<Csr> {
    let lengths: Vec<usize> = rows.iter().map(|&row| arcs.row(row).len()).collect();
    let entries = rows.iter().flat_map(|&row| arcs.row(row)).map(|arc| (ranks[arc.end as usize], arc.length as i64));
    let csr = Csr::of_entries(memory, &lengths, entries)?;
    Ok(Csr { weights: csr.weights.map(|lengths| lengths.retyped(memory, dtype)).transpose()?, ..csr })
}
