//! Beyond triangles: the best copies of any small pattern, cycles, and copies with a rule on their colours.
//!
//! Each question has one file, which holds its table of methods.
//!
//! | question | methods |
//! | --- | --- |
//! | [`copies`] | [`pattern_search`], [`wedges`], [`tuples`] |
//! | [`colored`] | [`pattern_search`], [`tuples`] |
//! | [`densest`] | [`densest_search`], [`connected_sets`], [`tuples`] |
//! | [`cycles`] | [`cycle_search`], [`color_coding`] |
//! | [`arbitrage`] | [`cycle_search`] |
//!
//! Tasks minimise a *cost*, which is the weight if the lightest is wanted, and minus the weight if not.

pub(crate) mod arbitrage;
mod best_by_pair;
mod blocks;
mod branch_and_bound;
mod color_coding;
mod color_rule;
pub(crate) mod colored;
mod connected_sets;
pub(crate) mod copies;
mod copy_query;
mod cycle_search;
pub(crate) mod cycles;
pub(crate) mod densest;
mod densest_search;
mod leaves;
pub(crate) mod pattern;
mod pattern_search;
mod renumbered;
mod rounds;
mod star_bounds;
mod symmetry;
#[cfg(test)]
mod test_graphs;
mod tuples;
mod wedges;

pub(crate) use color_coding::ColoringScheme;
pub(crate) use color_rule::ColorRule;
pub(crate) use copy_query::CopyQuery;

use crate::runtime::TaskKind;

/// The kinds of task that this family hands out.
pub(crate) const TASKS: &[TaskKind] = &[
    TaskKind::of::<color_coding::dense::ColorfulByProducts>(),
    TaskKind::of::<color_coding::sparse::ColorfulByLists>(),
    TaskKind::of::<connected_sets::GrowSets>(),
    TaskKind::of::<cycle_search::SearchCycles>(),
    TaskKind::of::<densest_search::SearchSets>(),
    TaskKind::of::<pattern_search::SearchCopies>(),
    TaskKind::of::<pattern_search::SearchPairs>(),
    TaskKind::of::<tuples::rainbow::RainbowRounds>(),
    TaskKind::of::<tuples::range_witness::RangeWitness>(),
    TaskKind::of::<wedges::ListWedges>(),
];
