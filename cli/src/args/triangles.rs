//! The options of the questions about triangles.

use std::path::PathBuf;

use clap::Args;
use trigon::{Result, Score};
use trigon_proto::v1;
use trigon_proto::v1::job_spec::Problem;

use super::graph::GraphArgs;
use super::patterns::pattern;
use super::question::{Question, Range, Ranking};
use super::spec::LocalSpec;
use super::values::choice;

#[derive(Args)]
pub(crate) struct InfoArgs {
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for InfoArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Info(v1::Info {}))
    }
}

#[derive(Args)]
pub(crate) struct TriangleArgs {
    #[command(flatten)]
    ranking: Ranking,
    /// How vertex weights combine
    #[arg(long, value_name = "NAME", default_value = "sum", value_parser = choice::<Score>())]
    score: Score,
    #[command(flatten)]
    range: Range,
    /// Write the best triangle through each edge to -o, as u,v,via,weight
    #[arg(long)]
    all_pairs: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for TriangleArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Triangle(v1::Triangle {
            lightest: self.ranking.min,
            top: self.ranking.top,
            score: v1::Score::from(self.score).into(),
            between: self.range.to_message(),
            all_pairs: self.all_pairs,
        }))
    }
}

#[derive(Args)]
pub(crate) struct CountArgs {
    #[command(flatten)]
    range: Range,
    /// Write each vertex's count to -o
    #[arg(long)]
    per_vertex: bool,
    /// Write each edge's count to -o
    #[arg(long)]
    per_edge: bool,
    /// Show the triangles by weight, in this many bins
    #[arg(long, value_name = "BINS")]
    histogram: Option<u64>,
    /// Count the copies of a clique, such as K4
    #[arg(long, value_name = "Kh")]
    pattern: Option<PathBuf>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for CountArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Count(v1::Count {
            between: self.range.to_message(),
            per_vertex: self.per_vertex,
            per_edge: self.per_edge,
            histogram: self.histogram,
            pattern: self.pattern.as_deref().map(|given| pattern(given, spec)).transpose()?,
        }))
    }
}

#[derive(Args)]
pub(crate) struct SampleArgs {
    /// How many to draw; repeats occur [default: 1]
    #[arg(short = 'n', long, value_name = "N")]
    draws: Option<u64>,
    #[command(flatten)]
    range: Range,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for SampleArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Sample(v1::Sample { draws: self.draws, between: self.range.to_message() }))
    }
}

#[derive(Args)]
pub(crate) struct DetectArgs {
    #[command(flatten)]
    range: Range,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for DetectArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Detect(v1::Detect { between: self.range.to_message() }))
    }
}
