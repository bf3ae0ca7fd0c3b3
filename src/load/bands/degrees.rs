//! The degrees of a graph that is in bands.

use serde::{Deserialize, Serialize};

use crate::data::graph::{BandedCsr, Csr, Halves};
use crate::data::{Resources, Result};
use crate::runtime::{Context, Task, Work};

/// How many edges touch each vertex.
pub(in crate::load) fn degrees(context: &Context<'_>, csr: &BandedCsr) -> Result<Vec<i64>> {
    let tasks = csr.clone().without_weights().bands.into_iter().map(|band| {
        let memory = 2 * size_of::<u32>() * band.ranks.end;
        ((), Work::new(CountDegrees { first_rank: band.ranks.start }, band.halves, memory))
    });
    let mut degrees = vec![0; csr.order().len()];
    context.run(tasks, |(), by_rank| {
        for (&vertex, count) in csr.order().iter().zip(by_rank) {
            degrees[vertex as usize] += i64::from(count);
        }
        Ok(())
    })?;
    Ok(degrees)
}

/// Counts how many of one band's edges touch each rank up to its last.
#[derive(Serialize, Deserialize)]
pub(crate) struct CountDegrees {
    first_rank: usize,
}

impl Task for CountDegrees {
    const NAME: &'static str = "count-degrees";
    type Input = Halves<Csr>;
    type Output = Vec<u32>;

    fn run(&self, _: &Resources, halves: Halves<Csr>) -> Result<Vec<u32>> {
        let mut counts = vec![0; self.first_rank + halves.down.len()];
        for (_, half) in halves.iter() {
            let rows = half.view_from::<i32>(self.first_rank);
            for row in rows.rows() {
                counts[row] += rows.span(row).len() as u32;
                rows.targets(row).iter().for_each(|&target| counts[target as usize] += 1);
            }
        }
        Ok(counts)
    }
}
