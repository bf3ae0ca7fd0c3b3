//! The tasks that the min-plus product and blocked Floyd–Warshall make, for square matrices of 32-bit weights.

use trigon::internal::{diagonals, updates};

use crate::Costs;
use crate::cluster::{Block, Cluster, Tally, Task};

const WEIGHT_BYTES: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    MinPlus,
    Apsp,
}

#[derive(Clone, Copy)]
pub struct Job {
    pub problem: Problem,
    pub workers: usize,
    pub n: u64,
    pub side: u64,
    /// Floyd–Warshall stops after this many.
    pub rounds: usize,
    /// Whether the inputs start at the coordinator, and whether the results end there.
    pub loads: bool,
    pub collects: bool,
}

impl Job {
    /// The simulated seconds, and what was done in them.
    pub fn simulate(&self, costs: Costs) -> (f64, Tally) {
        let mut cluster = Cluster::new(self.workers, costs);
        let (chunks, depth) = (self.chunks(), if self.problem == Problem::Apsp { self.side } else { self.n });
        let entries: Vec<u64> = match self.problem {
            Problem::MinPlus => chunks.iter().chain(&chunks).map(|len| len * self.n).collect(),
            Problem::Apsp => chunks.iter().flat_map(|rows| chunks.iter().map(move |columns| rows * columns)).collect(),
        };
        let mut inputs: Vec<_> = entries.iter().map(|len| cluster.block(len * WEIGHT_BYTES, !self.loads)).collect();
        if !self.loads {
            cluster.spread(&inputs, (self.side * self.side * depth) as f64);
        }
        let began = cluster.now;
        match self.problem {
            Problem::MinPlus => self.multiply(&mut cluster, &inputs),
            Problem::Apsp => self.close(&mut cluster, &mut inputs),
        }
        ((cluster.now - began).as_secs_f64(), cluster.tally)
    }

    /// Equal tiles of whole cache lines, as the real tiling has.
    pub fn chunks(&self) -> Vec<u64> {
        let side = self.n.div_ceil(self.n.div_ceil(self.side)).next_multiple_of(64);
        (0..self.n).step_by(side as usize).map(|start| side.min(self.n - start)).collect()
    }

    /// `bands` are the rows of the left operand, and then the columns of the right.
    fn multiply(&self, cluster: &mut Cluster, bands: &[Block]) {
        let chunks = self.chunks();
        let task = |(i, j): (usize, usize)| Task {
            inputs: vec![bands[i], bands[chunks.len() + j]],
            steps: (chunks[i] * chunks[j] * self.n) as f64,
            output: cluster.block(chunks[i] * chunks[j] * WEIGHT_BYTES, !self.collects),
            replaces: None,
        };
        let tasks = diagonals(chunks.len(), chunks.len()).map(task).collect();
        cluster.run(tasks);
    }

    fn close(&self, cluster: &mut Cluster, tiles: &mut [Block]) {
        let chunks = self.chunks();
        let count = chunks.len();
        let task = |(i, j, k): (usize, usize, usize)| {
            let (own, mut inputs) = (tiles[i * count + j], vec![tiles[i * count + k], tiles[k * count + j]]);
            inputs.extend((i != k && j != k).then_some(own));
            inputs.dedup();
            let output = cluster.block(own.bytes, !self.collects);
            tiles[i * count + j] = output;
            Task { inputs, steps: (chunks[i] * chunks[j] * chunks[k]) as f64, output, replaces: Some(own) }
        };
        let tasks = updates(count, 0..self.rounds.min(count)).map(task).collect();
        cluster.run(tasks);
    }
}
