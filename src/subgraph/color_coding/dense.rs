//! Colour coding by min-plus products, from all starts at once. For each set of colours, a matrix holds the cheapest
//! path from each start to each vertex that uses just that set, and one product extends them all. That gives the start
//! of the cheapest colourful cycle, and the cycle itself then comes from the adjacency lists.
//!
//! Source: Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs, with applications",
//! Theorem 1.6.
//! Cost: O(2^k n³) time for each colouring, and O(n²) memory for each set of colours and each thread.
//! Needs at least k vertices.

use ndarray::{Array2, ArrayView2, Axis};
use serde::{Deserialize, Serialize};

use super::colorful_paths::{ColorfulPaths, NO_PATH, color_bit, set_count, starts};
use super::colorings::{ColoringScheme, Colorings};
use crate::data::graph::Csr;
use crate::data::parallel::share_out;
use crate::data::{Matrix, Method, Resources, Result};
use crate::product::Semiring;
use crate::product::tropical::{TropicalTile, Witnesses};
use crate::runtime::{Context, SharedTopK, Task, TopKSpec, Work, payload};
use crate::subgraph::branch_and_bound::Occurrence;

const MIN_PLUS: TropicalTile = TropicalTile { semiring: Semiring::MinPlus, witnesses: Witnesses::Skip, slab: 4096 };

/// The cheapest cycle through `length` vertices, if one is found. `arcs` has i64 costs.
pub(crate) fn cheapest(
    context: &Context<'_>,
    arcs: &Csr,
    length: usize,
    scheme: ColoringScheme,
) -> Result<Vec<Occurrence>> {
    let n = arcs.len();
    let colorings = Colorings::new(context, n, length, scheme, Method::MinPlus)?;
    let memory = ColorfulPaths::memory(n, length) + memory_of_matrices(n, length);
    context.require_memory(memory, Method::MinPlus, Method::Search)?;

    let lists = arcs.weighted_view::<i64>();
    let costs = Matrix::from_rows(context.memory(), (n, n), |from, row: &mut [i64]| {
        row.fill(NO_PATH);
        for (to, cost) in lists.arcs(from) {
            row[to as usize] = cost;
        }
    })?;

    colorings.try_all(context, arcs, |colorings| {
        let input = ColoredMatrix { arcs: arcs.clone(), costs: costs.clone(), colorings };
        Work::new(ColorfulByProducts { length }, input, memory as usize)
    })
}

/// The matrix of costs, and for each thread an operand and the paths from about n / k starts for each set.
fn memory_of_matrices(n: usize, length: usize) -> u128 {
    let matrix_bytes = (n as u128).pow(2) * size_of::<i64>() as u128;
    let matrices_per_thread = 1 + (set_count(length) / length) as u128;
    matrix_bytes * (1 + rayon::current_num_threads() as u128 * matrices_per_thread)
}

/// Finds the cheapest cycle that is colourful under any of some colourings.
#[derive(Serialize, Deserialize)]
pub(crate) struct ColorfulByProducts {
    length: usize,
}

pub(crate) struct ColoredMatrix {
    arcs: Csr,
    /// The same arcs, with [`NO_PATH`] where there is none.
    costs: Matrix,
    /// A row of u32 colours for each colouring.
    colorings: Matrix,
}
payload!(ColoredMatrix { arcs, costs, colorings });

impl Task for ColorfulByProducts {
    const NAME: &'static str = "colorful-products";
    type Input = ColoredMatrix;
    type Output = Vec<Occurrence>;

    fn run(&self, resources: &Resources, input: ColoredMatrix) -> Result<Vec<Occurrence>> {
        let colorings = input.colorings.row_slices::<u32>();
        let best = SharedTopK::new(&TopKSpec { k: 1, threshold: None });

        let new_paths = || ColorfulPaths::new(input.arcs.weighted_view(), self.length);
        share_out(resources.cancellation(), 0..colorings.len(), 1, new_paths, |paths, turn| {
            let colors = colorings[turn.start];
            if let Some(start) = self.best_start(resources, input.costs.view(), colors)
                && let Some(cycle) = paths.cheapest_cycle(colors, start)
            {
                best.handle().offer(cycle);
            }
        });
        Ok(best.into_sorted())
    }
}

impl ColorfulByProducts {
    /// The start of the cheapest colourful cycle, and the least of equals. It gives up if it is cancelled.
    fn best_start(&self, resources: &Resources, costs: ArrayView2<'_, i64>, colors: &[u32]) -> Option<usize> {
        let has_every_color = (0..self.length as u32).all(|color| colors.contains(&color));
        if !has_every_color {
            return None;
        }

        let starts = starts(colors);
        let paths = self.paths_with_every_color(resources, costs, colors, &starts).ok()?;
        let closed_cost = |((row, last), &path): ((usize, usize), &i64)| {
            let start = starts[row];
            let closing_arc = costs[(last, start)];
            if path == NO_PATH || closing_arc == NO_PATH { None } else { Some((path + closing_arc, start)) }
        };
        let (_, start) = paths.indexed_iter().filter_map(closed_cost).min()?;
        Some(start)
    }

    /// The cost of the cheapest path that has each colour once, from each start to each vertex.
    fn paths_with_every_color(
        &self,
        resources: &Resources,
        costs: ArrayView2<'_, i64>,
        colors: &[u32],
        starts: &[usize],
    ) -> Result<Array2<i64>> {
        let n = colors.len();
        let full_set = set_count(self.length) - 1;
        let vertices_of = |set: usize| -> Vec<usize> { (0..n).filter(|&v| color_bit(colors[v]) & set != 0).collect() };
        let arcs_between = |from: &[usize], to: &[usize]| costs.select(Axis(0), from).select(Axis(1), to);

        let mut paths_by_set = vec![Array2::from_elem((starts.len(), n), NO_PATH); full_set + 1];
        for set in 0..full_set {
            let unused = vertices_of(full_set ^ set);
            let extended: Matrix = if set == 0 {
                arcs_between(starts, &unused).into()
            } else {
                let used = vertices_of(set);
                let paths = paths_by_set[set].select(Axis(1), &used).into();
                MIN_PLUS.multiply::<i64>(resources, &paths, &arcs_between(&used, &unused).into(), None)?.values
            };

            for (&vertex, column) in unused.iter().zip(extended.view::<i64>().columns()) {
                paths_by_set[set | color_bit(colors[vertex])].column_mut(vertex).assign(&column);
            }
        }
        Ok(paths_by_set.swap_remove(full_set))
    }
}
