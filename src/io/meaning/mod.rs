//! Decides what a table means, from the sample of its first rows. It is the same step for text, sheets and Parquet.
//!
//! It sets [`titles`] apart, gives each [`column`] a type, and asks in turn: is it a matrix ([`matrix_shape`])? Is there
//! a [`header`]? Which columns are the [`ends`]? Which is the [`weight`]? The evidence is the headings' words
//! ([`vocabulary`]), the types, and the values. A clear winner is taken, and a tie is refused with the option that picks
//! each side. The readers check the rest of the rows against the outcome, and [`spelling`] checks the names.

mod asides;
mod column;
pub(crate) mod dictionary;
mod edge_columns;
mod edge_layout;
mod ends;
mod grid;
mod header;
mod matrix_shape;
mod point_layout;
mod spelling;
mod titles;
mod vertex_weight_layout;
mod vocabulary;
mod weight;

pub(crate) use asides::aside;
pub(crate) use edge_columns::{guess_edge_layout, split_symbol};
pub(crate) use edge_layout::{EdgeLayout, EdgeValue, EndColumns, Field};
pub(crate) use grid::{Grid, NumberColumns};
pub(crate) use header::{Header, counts_columns};
pub(crate) use matrix_shape::{announced_count, is_diagonal_mark, loosely, recognise_matrix};
pub(crate) use point_layout::PointLayout;
pub(crate) use spelling::{unify_whole_numbers, warn_of_doubtful_names, without_zero_fraction};
pub(crate) use titles::{adopt_commented_header, set_titles_apart};
pub(crate) use vertex_weight_layout::VertexWeightLayout;
pub(crate) use vocabulary::{is_total, simplified};
pub(crate) use weight::{Attribute, choose_color, choose_weight};
