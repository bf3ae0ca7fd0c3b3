//! The options of the questions about patterns and cycles.

use std::path::{Path, PathBuf};

use clap::Args;
use trigon::Result;
use trigon::problem::Pattern;
use trigon_proto::v1;
use trigon_proto::v1::job_spec::Problem;

use super::graph::GraphArgs;
use super::question::{Question, Range, Ranking};
use super::spec::LocalSpec;

#[derive(Args)]
pub(crate) struct SubgraphArgs {
    /// K5, C4, P4 (4 vertices), K2,3, or the file of an edge list
    #[arg(long, value_name = "P", required_unless_present = "densest")]
    pattern: Option<PathBuf>,
    /// Allow no other edges among a copy's vertices
    #[arg(long)]
    induced: bool,
    #[command(flatten)]
    ranking: Ranking,
    #[command(flatten)]
    range: Range,
    /// Write the best copy for each two vertices to -o
    #[arg(long)]
    all_pairs: bool,
    /// In place of a pattern: the K vertices with the most edge weight among them
    #[arg(long, value_name = "K")]
    densest: Option<u64>,
    /// Count the most edges that touch one copy of a clique
    #[arg(long)]
    edge_cover: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for SubgraphArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Subgraph(v1::Subgraph {
            pattern: self.pattern.as_deref().map(|given| pattern(given, spec)).transpose()?,
            induced: self.induced,
            lightest: self.ranking.min,
            top: self.ranking.top,
            between: self.range.to_message(),
            all_pairs: self.all_pairs,
            densest: self.densest,
            edge_cover: self.edge_cover,
        }))
    }
}

#[derive(Args)]
pub(crate) struct CycleArgs {
    /// The number of vertices
    #[arg(short = 'k', long, value_name = "K")]
    length: u64,
    #[command(flatten)]
    ranking: Ranking,
    /// For colour coding: the chance of missing the best [default: 1e-9]
    #[arg(long, value_name = "P", conflicts_with = "deterministic")]
    error: Option<f64>,
    /// For colour coding: use a family of colourings that misses none
    #[arg(long)]
    deterministic: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for CycleArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Cycle(v1::Cycle {
            length: self.length,
            lightest: self.ranking.min,
            top: self.ranking.top,
            error: self.error,
            deterministic: self.deterministic,
        }))
    }
}

#[derive(Args)]
pub(crate) struct ColoredArgs {
    /// K5, C4, P4 (4 vertices), K2,3, or the file of an edge list
    #[arg(long, value_name = "P")]
    pattern: PathBuf,
    /// Its edges have all different colours
    #[arg(long, required_unless_present = "monochromatic", conflicts_with = "monochromatic")]
    rainbow: bool,
    /// Its edges have all the same colour
    #[arg(long)]
    monochromatic: bool,
    /// For a rainbow by matrix: the chance of missing one [default: 1e-9]
    #[arg(long, value_name = "P")]
    error: Option<f64>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Question for ColoredArgs {
    fn to_message(&self, spec: &mut LocalSpec) -> Result<Problem> {
        self.graph.add_to(spec)?;
        Ok(Problem::Colored(v1::Colored {
            pattern: Some(pattern(&self.pattern, spec)?),
            monochromatic: self.monochromatic,
            error: self.error,
        }))
    }
}

pub(super) fn pattern(given: &Path, spec: &mut LocalSpec) -> Result<v1::Pattern> {
    let pattern = match pattern_name(given) {
        Some(name) => v1::pattern::Pattern::Name(name.to_owned()),
        None => v1::pattern::Pattern::Edges(spec.add_input(given)?),
    };
    Ok(v1::Pattern { pattern: Some(pattern) })
}

/// The name that was meant, unless it was a file. A mistyped name counts, so that the error lists the right ones.
fn pattern_name(given: &Path) -> Option<&str> {
    let text = given.to_str()?;
    let looks_like_file = given.exists() || text.contains(['.', '/', '-']);
    if Pattern::is_name(text) || !looks_like_file { Some(text) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_a_name_unless_it_looks_like_a_file() {
        for name in ["K2,3", "triangel"] {
            assert_eq!(pattern_name(Path::new(name)), Some(name));
        }
        for file in ["house.txt", "shapes/K4", "-", "src"] {
            assert_eq!(pattern_name(Path::new(file)), None, "{file}");
        }
    }
}
