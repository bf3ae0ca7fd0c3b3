//! Questions that dominance answers directly.
//!
//! - The Pareto front of some points: [`front`], which searches a [`kd_tree`].
//! - The number of dominating pairs in few dimensions: [`pair_count`].
//! - A market of buyers and sellers: [`deals`] finds what each pair could trade, and [`matching`] pairs them off by
//!   their preferences, each of which may be an [`expression`].

pub(crate) mod deals;
pub(crate) mod expression;
pub(crate) mod front;
mod kd_tree;
pub(crate) mod matching;
pub(crate) mod pair_count;

use crate::runtime::TaskKind;

/// The kinds of task that this family hands out.
pub(crate) const TASKS: &[TaskKind] = &[
    TaskKind::of::<deals::direct::SumTile>(),
    TaskKind::of::<front::ParetoFilter>(),
    TaskKind::of::<pair_count::CountPairs>(),
];
