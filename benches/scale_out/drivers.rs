//! The tasks that the min-plus product and blocked Floyd–Warshall make, from `.npy` files of 32-bit weights to another.

use std::collections::BTreeMap;

use trigon::internal::{MAX_ROUNDS, diagonals, updates};

use crate::cluster::{Cluster, Totals};
use crate::costs::Costs;
use crate::executor;
use crate::task::{Block, Task};

const WEIGHT_BYTES: u64 = 4;
/// The side of a tile that the real drivers take on a cluster.
const TILE_SIDE: u64 = 2048;
/// The real tiling rounds sides up to this, so that rows are whole cache lines.
const SIDE_MULTIPLE: u64 = 64;
/// As in the real survey of an input.
const MAX_BAND_BYTES: u64 = 32 << 20;
/// As in the real writer.
const PARTS_PER_WORKER: u64 = 2;
const MAX_PART_BYTES: u64 = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    MinPlus,
    Apsp,
}

#[derive(Clone, Copy)]
pub struct Job {
    pub problem: Problem,
    pub workers: usize,
    /// The side of the matrices.
    pub n: u64,
    /// The side of a tile.
    pub side: u64,
}

pub struct Run {
    /// The simulated time of loading, computing and writing.
    pub seconds: [f64; 3],
    pub totals: Totals,
}

/// A job that is being simulated.
struct Driver {
    job: Job,
    cluster: Cluster,
    /// The strips of each part of the output.
    strips: BTreeMap<u64, Vec<Block>>,
}

impl Problem {
    pub fn default_side(self, n: u64) -> u64 {
        match self {
            Self::MinPlus => TILE_SIDE,
            Self::Apsp => TILE_SIDE.max(n / MAX_ROUNDS as u64),
        }
    }
}

impl Job {
    pub fn simulate(self, costs: Costs) -> Run {
        let mut driver = Driver { job: self, cluster: Cluster::new(self.workers, costs), strips: BTreeMap::new() };
        let (loaded, computed) = match self.problem {
            Problem::MinPlus => driver.min_plus(),
            Problem::Apsp => driver.floyd_warshall(),
        };
        let written = driver.write_parts();
        Run { seconds: [loaded, computed - loaded, written - computed], totals: driver.cluster.totals }
    }

    /// The sides of the tiles along one edge of a matrix. They are nearly equal, as in the real tiling.
    fn tile_sides(self) -> Vec<u64> {
        let tiles = self.n.div_ceil(self.side);
        let side = self.n.div_ceil(tiles).next_multiple_of(SIDE_MULTIPLE);
        (0..self.n).step_by(side as usize).map(|start| side.min(self.n - start)).collect()
    }

    fn matrix_bytes(self) -> u64 {
        self.n * self.n * WEIGHT_BYTES
    }

    fn rows_per_part(self) -> u64 {
        let part_bytes = MAX_PART_BYTES.min(self.matrix_bytes() / (PARTS_PER_WORKER * self.workers as u64));
        part_bytes.div_ceil(self.n * WEIGHT_BYTES)
    }
}

impl Driver {
    /// Returns when loading ended, and when computing did.
    fn min_plus(&mut self) -> (f64, f64) {
        self.survey();
        let loaded = self.survey();

        let (n, sides) = (self.job.n, self.job.tile_sides());
        let [left, right] = [(); 2].map(|()| sides.iter().map(|side| self.stored(side * n)).collect::<Vec<_>>());
        let tile = |(i, j): (usize, usize)| Task {
            inputs: vec![left[i], right[j]],
            steps: (sides[i] * sides[j] * n) as f64,
            ..self.cut_into_strips(&sides, (i, j))
        };
        let tasks = diagonals(sides.len(), sides.len()).map(tile).collect();
        (loaded, self.run(tasks))
    }

    /// Returns when loading ended, and when computing did.
    fn floyd_warshall(&mut self) -> (f64, f64) {
        self.survey();
        let sides = self.job.tile_sides();
        let count = sides.len();
        let places = || (0..count).flat_map(|i| (0..count).map(move |j| (i, j)));

        let mut tiles = BTreeMap::new();
        let mut reading = Vec::new();
        for (i, j) in places() {
            let (cells, tile) = (self.stored(sides[i] * sides[j]), self.kept(sides[i] * sides[j]));
            tiles.insert((i, j), tile);
            reading.push(Task { outputs: vec![tile], ..using_up(vec![cells]) });
        }
        let loaded = self.run(reading);

        // In round k, tile (i, j) is replaced by one that is made from it and from tiles (i, k) and (k, j).
        let mut updating = Vec::new();
        for (i, j, k) in updates(count, 0..count) {
            let old = tiles[&(i, j)];
            let mut inputs = vec![tiles[&(i, k)], tiles[&(k, j)]];
            inputs.dedup();
            if !inputs.contains(&old) {
                inputs.push(old);
            }
            let new = self.kept(sides[i] * sides[j]);
            tiles.insert((i, j), new);
            let steps = (sides[i] * sides[j] * sides[k]) as f64;
            updating.push(Task { inputs, steps, outputs: vec![new], last_reads: vec![old], ..Task::default() });
        }
        self.run(updating);

        let end =
            |place| Task { outputs: self.cut_into_strips(&sides, place).outputs, ..using_up(vec![tiles[&place]]) };
        let ending = places().map(end).collect();
        (loaded, self.run(ending))
    }

    /// Looks over one input in bands, for its range and for NaNs.
    fn survey(&mut self) -> f64 {
        let bytes = self.job.matrix_bytes();
        let bands = bytes.div_ceil(MAX_BAND_BYTES).next_multiple_of(self.job.workers as u64);
        let tasks = (0..bands).map(|_| using_up(vec![self.stored(bytes / bands / WEIGHT_BYTES)])).collect();
        self.run(tasks)
    }

    /// The step that leaves a finished tile as a strip for each part of the output that it reaches.
    fn cut_into_strips(&mut self, sides: &[u64], (i, j): (usize, usize)) -> Task {
        let rows_per_part = self.job.rows_per_part();
        let top = i as u64 * sides[0];
        let bottom = top + sides[i];

        let mut outputs = Vec::new();
        for part in top / rows_per_part..bottom.div_ceil(rows_per_part) {
            let rows = bottom.min((part + 1) * rows_per_part) - top.max(part * rows_per_part);
            let strip = self.kept(rows * sides[j]);
            self.strips.entry(part).or_default().push(strip);
            outputs.push(strip);
        }
        Task { outputs, bytes_handled: sides[i] * sides[j] * WEIGHT_BYTES, ..Task::default() }
    }

    fn write_parts(&mut self) -> f64 {
        let writing = |task: Task| Task { bytes_written: task.bytes_handled, ..task };
        let tasks = std::mem::take(&mut self.strips).into_values().map(using_up).map(writing).collect();
        self.run(tasks)
    }

    /// Returns when the last was merged.
    fn run(&mut self, tasks: Vec<Task>) -> f64 {
        executor::run(&mut self.cluster, tasks);
        self.cluster.now.as_secs_f64()
    }

    fn stored(&mut self, entries: u64) -> Block {
        Block { number: self.cluster.new_id(), bytes: entries * WEIGHT_BYTES, is_only_on_workers: false }
    }

    fn kept(&mut self, entries: u64) -> Block {
        Block { is_only_on_workers: true, ..self.stored(entries) }
    }
}

/// A task that makes one pass over blocks which no other task reads.
fn using_up(inputs: Vec<Block>) -> Task {
    let bytes_handled = inputs.iter().map(|block| block.bytes).sum();
    Task { bytes_handled, last_reads: inputs.clone(), inputs, ..Task::default() }
}
