//! Triangles: the best, how many, a random one, any one, and all of them. Also what is built from triangles:
//! clustering, trusses and cliques.
//!
//! Each question has a file with its table of methods, and each method has a file with its driver and its task.
//!
//! Every method puts the vertices in some order, and calls a triangle's corners u > v > w by their positions in it.
//! Tasks minimise *costs*, which an [`Objective`] makes from the graph's weights.
//!
//! A scan can leave a graph's bands with the workers. For any other method, the question first gathers the edges.

// The questions.
mod best;
pub(crate) mod cliques;
pub(crate) mod clustering;
mod count;
mod detect;
mod list;
mod sample;
pub(crate) mod truss;

// The methods.
mod czumaj_lingas;
mod dominance;
mod heavy_light;
mod high_low;
mod matrix;
mod min_plus;
mod sampling;
mod scan;
mod threshold;
mod witness;
mod yu;

// Matrix products that reduce to triangles.
pub(crate) mod boolean_product;
pub(crate) mod find_and_delete;

// What they share.
mod arc_bits;
mod chunks;
mod counted_edges;
mod crossover;
mod degrees;
pub(crate) mod edge_table;
mod key;
mod neighbour_words;
mod objective;
mod range_query;
mod score;
mod selection;
mod sides;
#[cfg(test)]
mod test_graphs;
mod weigh;

pub(crate) use best::Best;
pub(crate) use key::Cycle;
pub(crate) use objective::Objective;
pub(crate) use range_query::RangeQuery;
pub use score::Score;
pub(crate) use weigh::weights_of;

use crate::runtime::TaskKind;

/// The kinds of task that this family hands out.
pub(crate) const TASKS: &[TaskKind] = &[
    TaskKind::of::<cliques::CountCliques>(),
    TaskKind::of::<czumaj_lingas::SearchTriple>(),
    TaskKind::of::<degrees::CountEnds>(),
    TaskKind::of::<find_and_delete::FindNegativeTriangles>(),
    TaskKind::of::<find_and_delete::FindTriangles>(),
    TaskKind::of::<heavy_light::ScanHeavy>(),
    TaskKind::of::<matrix::CountTriple>(),
    TaskKind::of::<min_plus::MinPlusTriple>(),
    TaskKind::of::<scan::best::ScanBest>(),
    TaskKind::of::<scan::best_per_edge::BestPerEdge>(),
    TaskKind::of::<scan::best_score::ScanScores>(),
    TaskKind::of::<scan::costs::CostBand>(),
    TaskKind::of::<scan::count::CountAll>(),
    TaskKind::of::<scan::count::CountWithin>(),
    TaskKind::of::<scan::count_per_edge::CountPerEdge>(),
    TaskKind::of::<scan::count_per_row::CountPerRow>(),
    TaskKind::of::<scan::count_per_vertex::CountPerVertex>(),
    TaskKind::of::<scan::histogram::CountPerBin>(),
    TaskKind::of::<scan::list::ListTriangles>(),
    TaskKind::of::<scan::list_file::SpellPage>(),
    TaskKind::of::<scan::products_per_vertex::SumProducts>(),
    TaskKind::of::<scan::sample::LocateDraws>(),
    TaskKind::of::<truss::Peel>(),
    TaskKind::of::<weigh::WeighArcs>(),
    TaskKind::of::<yu::DetectTriangle>(),
];
