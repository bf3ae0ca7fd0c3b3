//! Colour coding along adjacency lists: for each colouring, the cheapest colourful cycle from each start in turn.
//!
//! Source: Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs, with applications",
//! Theorem 1.4.
//! Cost: O(2^k nm) time for each colouring, and O(2^k n) memory for each thread.
//! Needs at least k vertices.

use serde::{Deserialize, Serialize};

use super::colorful_paths::{ColorfulPaths, starts};
use super::colorings::{ColoringScheme, Colorings};
use crate::data::graph::Csr;
use crate::data::parallel::share_out;
use crate::data::{Matrix, Method, Resources, Result};
use crate::runtime::{Context, SharedTopK, Task, TopKSpec, Work, payload};
use crate::subgraph::branch_and_bound::Occurrence;

/// The cheapest cycle through `length` vertices, if one is found. `arcs` has i64 costs.
pub(crate) fn cheapest(
    context: &Context<'_>,
    arcs: &Csr,
    length: usize,
    scheme: ColoringScheme,
) -> Result<Vec<Occurrence>> {
    let colorings = Colorings::new(context, arcs.len(), length, scheme, Method::ColorCoding)?;
    let memory = ColorfulPaths::memory(arcs.len(), length);
    context.require_memory(memory, Method::ColorCoding, Method::Search)?;

    colorings.try_all(context, arcs, |colorings| {
        Work::new(ColorfulByLists { length }, ColoredLists { arcs: arcs.clone(), colorings }, memory as usize)
    })
}

/// Finds the cheapest cycle that is colourful under any of some colourings.
#[derive(Serialize, Deserialize)]
pub(crate) struct ColorfulByLists {
    length: usize,
}

pub(crate) struct ColoredLists {
    arcs: Csr,
    /// A row of u32 colours for each colouring.
    colorings: Matrix,
}
payload!(ColoredLists { arcs, colorings });

impl Task for ColorfulByLists {
    const NAME: &'static str = "colorful-lists";
    type Input = ColoredLists;
    type Output = Vec<Occurrence>;

    fn run(&self, resources: &Resources, input: ColoredLists) -> Result<Vec<Occurrence>> {
        let colorings = input.colorings.row_slices::<u32>();
        let best = SharedTopK::new(&TopKSpec { k: 1, threshold: None });

        let new_paths = || ColorfulPaths::new(input.arcs.weighted_view(), self.length);
        share_out(resources.cancellation(), 0..colorings.len(), 1, new_paths, |paths, turn| {
            let colors = colorings[turn.start];
            let mut handle = best.handle();
            for start in starts(colors).into_iter().take_while(|_| !resources.cancellation().is_cancelled()) {
                if let Some(cycle) = paths.cheapest_cycle(colors, start) {
                    handle.offer(cycle);
                }
            }
        });
        Ok(best.into_sorted())
    }
}
