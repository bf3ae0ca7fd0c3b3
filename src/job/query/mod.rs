//! The questions that can be asked, each with its own type of answer.
//!
//! Start from `default()`, chain setters, and hand the query to [`Graph::ask`](crate::Graph::ask) or
//! [`Engine::ask`](crate::Engine::ask). Some have a method, such as `per_edge()`, that asks for a longer answer.
//!
//! | about | queries |
//! | --- | --- |
//! | the graph itself | [`Describe`] |
//! | triangles | [`BestTriangles`], [`CountTriangles`], [`SampleTriangles`], [`AnyTriangle`], [`NegativeTriangle`] |
//! | distances | [`Distances`], [`NearbyPairs`], [`Route`], [`RadiusAndDiameter`], [`MetricViolations`], [`NegativeCycle`] |
//! | scores | [`ClosenessCentrality`], [`BetweennessCentrality`], [`ClusteringCoefficients`], [`TrussNumbers`] |
//! | other shapes | [`BestCycles`], [`BestTrades`], [`BestSubgraphs`], [`DensestSubgraphs`], [`ColoredSubgraph`], [`CountCliques`] |
//! | tables and matrices | [`MatrixProduct`], [`ParetoFront`], [`StableMatching`] |

// Each file holds one question: its options, its queries, and the command that a job runs for it.
pub(super) mod arbitrage;
pub(super) mod betweenness;
mod cliques;
pub(super) mod closeness;
pub(super) mod clustering;
pub(super) mod colored;
pub(super) mod count;
pub(super) mod cycle;
mod densest;
pub(super) mod describe;
pub(super) mod detect;
pub(super) mod distances;
pub(super) mod matching;
pub(super) mod metric;
mod nearby;
pub(super) mod negative;
pub(super) mod pareto;
pub(super) mod path;
pub(super) mod product;
pub(super) mod radius;
pub(super) mod sample;
pub(super) mod subgraph;
pub(super) mod triangle;
pub(super) mod truss;

// What several questions share.
mod modes;
pub(super) mod pattern;
mod triangle_lists;

pub use arbitrage::BestTrades;
pub use betweenness::{BetweennessCentrality, EdgeBetweenness};
pub use cliques::CountCliques;
pub use closeness::{ClosenessCentrality, ClosenessScores};
pub use clustering::{ClusteringCoefficients, ClusteringScores};
pub use colored::ColoredSubgraph;
pub use count::{CountTriangles, EdgeCounts, Histogram};
pub use cycle::BestCycles;
pub use densest::DensestSubgraphs;
pub use describe::Describe;
pub use detect::AnyTriangle;
pub use distances::{Distances, ShortestPaths};
pub use matching::{DealList, StableMatching};
pub use metric::{MetricViolations, Violations};
pub use modes::{Listing, PerEdge, PerPair, PerVertex, WithWitnesses};
pub use nearby::{NearbyPairs, PairDistances};
pub use negative::{NegativeCycle, NegativeTriangle};
pub use pareto::{DominatingPairs, ParetoFront};
pub use path::Route;
pub use pattern::Pattern;
pub use product::{MatrixProduct, WitnessedProduct};
pub use radius::{Eccentricities, RadiusAndDiameter};
pub use sample::SampleTriangles;
pub use subgraph::{BestSubgraphs, EdgeCover, PairCopies};
pub use triangle::BestTriangles;
pub use triangle_lists::{EdgeTriangles, TriangleList};
pub use truss::{EdgeTrusses, TrussNumbers};
