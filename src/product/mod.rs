//! Matrix products. Each driver cuts its result into tiles, and hands the finished ones to a [`Sink`].

pub(crate) mod boolean;
pub(crate) mod bottleneck;
pub(crate) mod coding;
mod costs;
pub(crate) mod dominance;
pub(crate) mod operands;
mod semiring;
mod sink;
mod strassen;
pub(crate) mod tiling;
pub(crate) mod top_bits;
pub(crate) mod tropical;
pub(crate) mod witness;
pub(crate) mod witness_count;

pub(crate) use semiring::Semiring;
pub(crate) use sink::{Finisher, ResultTile, Sink, TileSink, collect};

use crate::runtime::TaskKind;

/// The kinds of task that this family hands out.
pub(crate) const TASKS: &[TaskKind] = &[
    TaskKind::of::<boolean::BooleanTile>(),
    TaskKind::of::<dominance::direct::CompareTile>(),
    TaskKind::of::<dominance::matousek::CountBuckets>(),
    TaskKind::of::<dominance::prefix_masks::MaskTile>(),
    TaskKind::of::<operands::PackBits>(),
    TaskKind::of::<operands::SurveyBand>(),
    TaskKind::of::<strassen::StrassenTile>(),
    TaskKind::of::<tropical::TropicalTile>(),
    TaskKind::of::<witness::buckets::BucketTile>(),
    TaskKind::of::<witness::direct::WitnessTile>(),
    TaskKind::of::<witness_count::CountTile>(),
];
