//! The options of the questions that score each vertex or edge.

use clap::Args;
use trigon::{Result, Weighting};
use trigon_proto::v1;
use trigon_proto::v1::job_spec::Problem;

use super::graph::GraphArgs;
use super::question::Question;
use super::spec::LocalSpec;
use super::values::choice;

#[derive(Args)]
pub(crate) struct ClosenessArgs {
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for ClosenessArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Closeness(v1::Closeness {}))
    }
}

#[derive(Args)]
pub(crate) struct BetweennessArgs {
    /// Divide by the number of pairs
    #[arg(long)]
    normalized: bool,
    /// Score the edges, not the vertices
    #[arg(long)]
    per_edge: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for BetweennessArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Betweenness(v1::Betweenness { normalized: self.normalized, per_edge: self.per_edge }))
    }
}

#[derive(Args)]
pub(crate) struct ClusteringArgs {
    /// How the edges' weights count [default: they don't]
    #[arg(long, value_name = "NAME", value_parser = choice::<Weighting>())]
    weighted: Option<Weighting>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for ClusteringArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Clustering(v1::Clustering {
            weighted: self.weighted.map(v1::Weighting::from).unwrap_or_default().into(),
        }))
    }
}

#[derive(Args)]
pub(crate) struct TrussArgs {
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for TrussArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Truss(v1::Truss {}))
    }
}
