//! Checks the triangle inequality arc by arc. The detours of u → v go through the vertices that are both in u's list of
//! arcs out and in v's list of arcs in.
//!
//! Cost: for each arc, a binary search for each entry of the shorter list. It needs O(m) memory.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::violations::{ViolationCounter, Violations};
use crate::data::graph::{Csr, WeightedGraph};
use crate::data::parallel::spans_by_weight;
use crate::data::{Matrix, Resources, Result};
use crate::distance::direction::Direction;
use crate::runtime::{Context, Task, Work, payload};

/// Enough to occupy a machine's threads, while a task's result stays near 2 MB.
const ARCS_PER_TASK: u64 = 1 << 18;
const NO_DETOUR: i64 = i64::MAX;

pub(super) fn check(context: &Context<'_>, graph: &WeightedGraph, mut counter: ViolationCounter) -> Result<Violations> {
    let arcs_out = Direction::Forward.arcs(context, graph)?;
    let arcs_in = if graph.directed { Direction::Backward.arcs(context, graph)? } else { arcs_out.clone() };
    let out = arcs_out.weighted_view::<i64>();

    let degrees = out.rows().map(|vertex| out.span(vertex).len() as u64);
    let tasks = spans_by_weight(degrees, ARCS_PER_TASK).into_iter().map(|rows| {
        let band = arcs_out.band(rows.clone());
        let memory = band.entries() * size_of::<i64>();
        (rows, Work::new(FindDetours, DetourInput { band, arcs_in: arcs_in.clone() }, memory))
    });
    context.run(tasks, |rows, detours| {
        let mut detours = detours.slice::<i64>().iter();
        for from in rows {
            for ((to, weight), &detour) in out.arcs(from).zip(&mut detours) {
                if detour != NO_DETOUR {
                    counter.offer(from, to as usize, weight - detour);
                }
            }
        }
        Ok(())
    })?;

    Ok(counter.finish(|from, to| {
        let (_, via) = out.lightest_meeting(from, &arcs_in.weighted_view(), to)?;
        Some(via)
    }))
}

/// Gives, for each arc of a band, the weight of its lightest detour as an i64, or [`NO_DETOUR`].
#[derive(Serialize, Deserialize)]
pub(crate) struct FindDetours;

pub(crate) struct DetourInput {
    /// The arcs out of some vertices.
    band: Csr,
    /// The arcs into every vertex.
    arcs_in: Csr,
}
payload!(DetourInput { band, arcs_in });

impl Task for FindDetours {
    const NAME: &'static str = "detours";
    type Input = DetourInput;
    type Output = Matrix;

    fn run(&self, resources: &Resources, DetourInput { band, arcs_in }: DetourInput) -> Result<Matrix> {
        let band = band.weighted_view::<i64>();
        let arcs_in = arcs_in.weighted_view::<i64>();
        let detour = |row: usize, to: u32| match band.lightest_meeting(row, &arcs_in, to as usize) {
            Some((weight, _)) => weight,
            None => NO_DETOUR,
        };

        let detours_of = |row: usize| band.targets(row).iter().map(move |&to| detour(row, to));
        let rows = band.rows().into_par_iter().filter(|_| !resources.cancellation().is_cancelled());
        let detours: Vec<i64> = rows.flat_map_iter(detours_of).collect();
        Ok(Matrix::list(detours))
    }
}
