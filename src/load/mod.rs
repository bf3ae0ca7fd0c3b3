//! Turns what the readers found into the graphs, matrices and tables that the questions take, and has
//! workers read inputs and write outputs where they lie.

mod bands;
pub(crate) mod dense;
mod environment;
mod graph;
pub(crate) mod market;
pub(crate) mod operand;
pub(crate) mod points;
mod rates;
mod reach;
pub(crate) mod save;
mod stored;
mod vertex_list;
mod vertex_weights;

pub use graph::ListedEdge;
pub(crate) use graph::{GraphCache, GraphSource, gather};
pub(crate) use vertex_list::read_vertices;

use crate::runtime::{Return, TaskKind};

/// The kinds of task that read and write.
pub(crate) const TASKS: &[TaskKind] = &[
    TaskKind::of::<bands::build::BuildBand>(),
    TaskKind::of::<bands::build::DealEdges>(),
    TaskKind::of::<bands::degrees::CountDegrees>(),
    TaskKind::of::<bands::name::MergeNames>(),
    TaskKind::of::<bands::parse::ParsePiece>(),
    TaskKind::of::<bands::rank::RankVertices>(),
    TaskKind::of::<dense::stored::CompareMirror>(),
    TaskKind::of::<dense::stored::CountDistorted>(),
    TaskKind::of::<dense::stored::SurveyRows>(),
    TaskKind::of::<dense::stored::WeighTile>(),
    TaskKind::of::<reach::Look>(),
    TaskKind::of::<Return>(),
    TaskKind::of::<save::npy::FinishTile>(),
    TaskKind::of::<save::npy::JoinStrips>(),
    TaskKind::of::<save::pages::WritePage>(),
];
