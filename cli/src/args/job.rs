//! The options that every problem takes: where its answer goes, and where it runs.

use std::path::PathBuf;

use clap::Args;
use trigon_proto::v1;

use super::place::Place;
use super::resources::Resources;
use super::spec::output;

#[derive(Args, Clone, Copy)]
pub(crate) struct Printing {
    /// Print one JSON object instead of a table
    #[arg(long)]
    pub json: bool,
    /// Also say how it was done: the method, its counters and the time
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Every problem")]
pub(crate) struct JobArgs {
    /// Where a matrix (.npy, .csv, .tsv, .mtx) or a list (.csv, .tsv, .parquet) goes: a path, or a file:// or s3:// URL
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub printing: Printing,
    /// The algorithm; a command that has several lists them below [default: auto, the fastest]
    #[arg(long, value_name = "NAME")]
    pub method: Option<String>,
    /// Vertices in a chunk, or the longest side of a tile; no answer depends on it [default: by cost]
    #[arg(long, value_name = "N")]
    pub chunk: Option<u64>,
    /// The seed of any random draws
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub resources: Resources,
    #[command(flatten)]
    pub place: Place,
}

impl JobArgs {
    /// Sets the options that are part of the job itself. The rest say how to run it and print it.
    pub(super) fn add_to(&self, spec: &mut v1::JobSpec) {
        spec.output = self.output.as_deref().map(output);
        spec.method = self.method.clone().unwrap_or_default();
        spec.chunk = self.chunk;
        spec.seed = self.seed;
        spec.key = self.place.key.clone().unwrap_or_default();
    }
}
