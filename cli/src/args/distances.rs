//! The options of the questions about distances.

use std::path::PathBuf;

use clap::Args;
use trigon::Result;
use trigon_proto::v1;
use trigon_proto::v1::job_spec::Problem;

use super::graph::GraphArgs;
use super::question::Question;
use super::spec::{LocalSpec, output};

#[derive(Args)]
pub(crate) struct NegativeArgs {
    /// Count the edges in such triangles, and write them to any -o as u,v,via,weight
    #[arg(long)]
    all_pairs: bool,
    /// Find a negative cycle of any length, not just a triangle
    #[arg(long)]
    any_length: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for NegativeArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Negative(v1::Negative { all_pairs: self.all_pairs, any_length: self.any_length }))
    }
}

#[derive(Args)]
pub(crate) struct MetricArgs {
    /// Show the K worst pairs [default: 1]
    #[arg(long, value_name = "K")]
    top: Option<u64>,
    /// An excess up to T is no fault [default: 0]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    tolerance: Option<String>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for MetricArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Metric(v1::Metric { top: self.top, tolerance: self.tolerance.clone() }))
    }
}

#[derive(Args)]
pub(crate) struct ArbitrageArgs {
    /// The most trades in a cycle [default: 3]
    #[arg(short = 'k', long, value_name = "K")]
    trades: Option<u64>,
    /// The share of each trade that is lost, such as 0.001 [default: 0]
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    fee: Option<String>,
    /// Show the best N [default: 1]
    #[arg(long, value_name = "N")]
    top: Option<u64>,
    /// Only the cycles through this currency, which start there
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    through: Option<String>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for ArbitrageArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Arbitrage(v1::Arbitrage {
            trades: self.trades,
            fee: self.fee.clone(),
            top: self.top,
            through: self.through.clone(),
        }))
    }
}

#[derive(Args)]
pub(crate) struct ApspArgs {
    /// Write, for each pair, the row of the last vertex but one on a shortest path, or -1
    #[arg(long, value_name = "FILE")]
    predecessors: Option<PathBuf>,
    /// The type of the distances; an integer type's largest value means no path [default: f64]
    #[arg(long, value_name = "TYPE", value_parser = ["f64", "f32", "i64", "i32", "i16"])]
    dtype: Option<String>,
    /// Compute only the rows of these vertices, named one on each line
    #[arg(long, value_name = "FILE")]
    sources: Option<PathBuf>,
    /// Compute only the columns of these vertices, named one on each line
    #[arg(long, value_name = "FILE")]
    targets: Option<PathBuf>,
    /// List source,target,distance for the pairs that have a path, in place of a matrix
    #[arg(long, value_name = "FILE")]
    pairs: Option<PathBuf>,
    /// With --pairs: only the pairs at most X apart
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    cutoff: Option<String>,
    /// With --pairs: only each source's K nearest targets
    #[arg(long, value_name = "K")]
    nearest: Option<u64>,
    /// Write the greatest least weight of a path, in place of the shortest length
    #[arg(long)]
    widest: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for ApspArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Apsp(v1::Apsp {
            predecessors: self.predecessors.as_deref().map(output),
            dtype: self.dtype.clone(),
            sources: self.sources.as_deref().map(|path| spec.add_input(path)).transpose()?,
            targets: self.targets.as_deref().map(|path| spec.add_input(path)).transpose()?,
            pairs: self.pairs.as_deref().map(output),
            cutoff: self.cutoff.clone(),
            nearest: self.nearest,
            widest: self.widest,
        }))
    }
}

#[derive(Args)]
pub(crate) struct PathArgs {
    /// The vertex at which it starts
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    from: String,
    /// The vertex at which it ends
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    to: String,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for PathArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Path(v1::Path { source: Some(self.from.clone()), target: Some(self.to.clone()) }))
    }
}

#[derive(Args)]
pub(crate) struct RadiusArgs {
    /// Look only at the largest component, which in a directed graph is strongly connected
    #[arg(long)]
    largest_component: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for RadiusArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Radius(v1::Radius { largest_component: self.largest_component }))
    }
}
