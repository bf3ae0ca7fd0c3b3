//! One command for each problem.

use clap::{Args, Subcommand};
use trigon::Result;

use super::distances::{ApspArgs, ArbitrageArgs, MetricArgs, NegativeArgs, PathArgs, RadiusArgs};
use super::job::JobArgs;
use super::patterns::{ColoredArgs, CycleArgs, SubgraphArgs};
use super::question::Question;
use super::scores::{BetweennessArgs, ClosenessArgs, ClusteringArgs, TrussArgs};
use super::spec::LocalSpec;
use super::tables::{DominanceArgs, MatchArgs, ProductArgs};
use super::triangles::{CountArgs, DetectArgs, InfoArgs, SampleArgs, TriangleArgs};

/// A problem's own options, and those of every problem.
#[derive(Args)]
pub(crate) struct ProblemArgs<Q: Args> {
    #[command(flatten)]
    question: Q,
    #[command(flatten)]
    job: JobArgs,
}

fn to_spec<Q: Question>(args: &ProblemArgs<Q>) -> Result<(LocalSpec, &JobArgs)> {
    let mut spec = LocalSpec::default();
    spec.message.problem = Some(args.question.to_message(&mut spec)?);
    args.job.add_to(&mut spec.message);
    Ok((spec, &args.job))
}

macro_rules! problems {
    ($($(#[$meta:meta])* $name:ident($question:ty)),* $(,)?) => {
        #[derive(Subcommand)]
        pub(crate) enum Problem {
            $($(#[$meta])* $name(ProblemArgs<$question>)),*
        }

        impl Problem {
            /// The job, and how to run it.
            pub fn to_spec(&self) -> Result<(LocalSpec, &JobArgs)> {
                match self {
                    $(Self::$name(args) => to_spec(args)),*
                }
            }
        }
    };
}

problems! {
    /// Show how a graph's file is understood
    #[command(after_help = "Example:\n  trigon info examples/flights.csv")]
    Info(InfoArgs),
    /// Find the heaviest or lightest triangles
    #[command(after_help = "Methods: scan and min-plus for any weights; heavy-light for edge weights; czumaj-lingas, \
threshold, sampling, witness and high-low for vertex weights.

Examples:
  trigon triangle examples/flights.csv --top 3
  trigon triangle examples/flights.csv --vertex-weights degree --min
  trigon triangle examples/flights.csv --between 0 2000 -o short.csv")]
    Triangle(TriangleArgs),
    /// Count triangles, or larger cliques
    #[command(after_help = "Methods: scan, matrix, high-low and dominance; pivoting with --pattern.

Example:\n  trigon count examples/flights.csv --histogram 5")]
    Count(CountArgs),
    /// Draw triangles at random, exactly uniformly
    #[command(after_help = "Methods: scan, matrix and dominance.

Example:\n  trigon sample examples/flights.csv -n 3 --between 2000 inf")]
    Sample(SampleArgs),
    /// Find any one triangle
    #[command(after_help = "Methods: scan, matrix, high-low, yu and dominance.

Example:\n  trigon detect examples/flights.csv --between 1000 1500")]
    Detect(DetectArgs),
    /// Find a triangle, or any cycle, whose edges weigh less than zero in all
    #[command(after_help = "Methods: scan and min-plus; radius for one triangle; chunks with --all-pairs; \
bellman-ford with --any-length.

Example:\n  trigon negative examples/hills.csv --directed")]
    Negative(NegativeArgs),
    /// Find where distances break the triangle inequality
    #[command(after_help = "Methods: min-plus and scan.

Example:\n  trigon metric examples/fares.csv --top 3")]
    Metric(MetricArgs),
    /// Find the most profitable cycles of trades, where one unit of u buys w of v
    #[command(after_help = "Example:\n  trigon arbitrage examples/rates.csv -k 4 --fee 0.001")]
    Arbitrage(ArbitrageArgs),
    /// Write shortest distances as a matrix, or list the pairs that are near
    #[command(after_help = "Methods: dijkstra, contraction-hierarchy, floyd-warshall, squaring and negative-triangles. \
With --widest: spanning-tree, dijkstra and floyd-warshall.

Examples:
  trigon apsp examples/flights.csv -o distances.csv
  trigon apsp examples/flights.csv --nearest 2 --pairs near.csv")]
    Apsp(ApspArgs),
    /// Find one shortest path
    #[command(after_help = "Methods: dijkstra, floyd-warshall, squaring and negative-triangles.

Example:\n  trigon path examples/fares.csv --from Ashby --to Colne")]
    Path(PathArgs),
    /// Find the mean distance, and who is nearest to all others; -o gets each vertex's closeness
    #[command(after_help = "Methods: those of apsp.

Example:\n  trigon closeness examples/flights.csv -o closeness.csv")]
    Closeness(ClosenessArgs),
    /// Find what the most shortest paths go through; -o gets each vertex's betweenness
    #[command(after_help = "Methods: those of apsp.

Example:\n  trigon betweenness examples/flights.csv --normalized")]
    Betweenness(BetweennessArgs),
    /// Find how often neighbours are joined; -o gets each vertex's clustering coefficient
    #[command(after_help = "Methods: scan; also matrix, high-low and dominance if the graph is undirected, but not \
with --weighted onnela.

Example:\n  trigon clustering examples/flights.csv --weighted onnela")]
    Clustering(ClusteringArgs),
    /// Find the most tightly knit groups; -o gets each edge's truss number
    #[command(after_help = "Example:\n  trigon truss examples/flights.csv -o trusses.csv")]
    Truss(TrussArgs),
    /// Find the radius, the diameter and the centre; -o gets each eccentricity
    #[command(after_help = "Methods: bounding and apsp.

Example:\n  trigon radius examples/flights.csv")]
    Radius(RadiusArgs),
    /// Find the heaviest or lightest copies of a pattern
    #[command(after_help = "Methods: search and min-plus for any weights; witness and dominance for vertex weights; \
wedges for K2,k; connected-sets with --densest.

Example:\n  trigon subgraph examples/flights.csv --pattern K4 --min")]
    Subgraph(SubgraphArgs),
    /// Find the heaviest or lightest simple cycles of K vertices
    #[command(after_help = "Methods: search, color-coding and min-plus.

Example:\n  trigon cycle examples/flights.csv -k 5 --min")]
    Cycle(CycleArgs),
    /// Find a copy of a pattern in all different colours, or in one
    #[command(after_help = "Methods: search and matrix.

Example:\n  trigon colored examples/flights.csv --color-column airline --pattern K3 --rainbow")]
    Colored(ColoredArgs),
    /// Find the dominating pairs and the Pareto front of a table of points; -o gets the dominance matrix
    #[command(after_help = "Methods: direct, prefix-masks and matousek; merge-sort to count in up to three columns.

Example:\n  trigon dominance examples/laptops.csv --minimize price,kilograms")]
    Dominance(DominanceArgs),
    /// Match buyers with sellers, so that no two would rather have each other
    #[command(after_help = "Methods: direct and matousek.

Example:\n  trigon match examples/buyers.csv examples/sellers.csv")]
    Match(MatchArgs),
    /// Multiply two matrices
    #[command(after_help = "Methods: direct for every kind. Also negative-triangles for min-plus and max-plus; \
dominance with --top-bits; matousek and prefix-masks for dominance; four-russians, strassen and triangles for \
boolean; strassen for count; buckets for the witnesses.

Example:\n  trigon product min-plus a.npy b.npy -o c.npy --argmin via.npy")]
    Product(ProductArgs),
}
