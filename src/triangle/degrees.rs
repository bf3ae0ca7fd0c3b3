//! Each vertex's degree, with the edges left wherever they are.

use serde::{Deserialize, Serialize};

use crate::data::graph::{Away, Csr, Halves, WeightedGraph};
use crate::data::{Matrix, Resources, Result};
use crate::load::gather;
use crate::runtime::{Context, Task, Work};

/// In a directed graph, arcs in and out both count.
pub(super) fn of(context: &Context<'_>, graph: &WeightedGraph) -> Result<Vec<i64>> {
    let Some(Away::Bands(csr)) = graph.away() else {
        gather(context, graph)?;
        return Ok(graph.degrees(context));
    };

    let tasks = csr.bands.iter().map(|band| {
        let task = CountEnds { first_rank: band.ranks.start };
        ((), Work::new(task, band.halves.map(Csr::without_weights), size_of::<u32>() * band.ranks.end))
    });
    let mut degrees = vec![0; graph.len()];
    context.run(tasks, |(), by_rank| {
        for (&vertex, &ends) in csr.order().iter().zip(by_rank.slice::<u32>()) {
            degrees[vertex as usize] += i64::from(ends);
        }
        Ok(())
    })?;
    Ok(degrees)
}

/// Counts the ends of a band's edges at each rank up to its last, as u32.
#[derive(Serialize, Deserialize)]
pub(crate) struct CountEnds {
    first_rank: usize,
}

impl Task for CountEnds {
    const NAME: &'static str = "count-ends";
    type Input = Halves<Csr>;
    type Output = Matrix;

    fn run(&self, _: &Resources, band: Halves<Csr>) -> Result<Matrix> {
        let mut ends = vec![0u32; self.first_rank + band.down.len()];
        for (_, half) in band.iter() {
            let half = half.view_from::<i32>(self.first_rank);
            half.rows().for_each(|rank| ends[rank] += half.span(rank).len() as u32);
            half.targets.iter().for_each(|&rank| ends[rank as usize] += 1);
        }
        Ok(Matrix::list(ends))
    }
}
