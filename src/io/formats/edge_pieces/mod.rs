//! An edge list in pieces, each of which can be read on a machine of its own.
//!
//! A `plan` settles what the columns hold from the first rows of one part, and cuts the parts. A `piece` is a range of
//! a text's lines, some row groups of Parquet, or a whole part of any other kind.

mod piece;
mod plan;

pub(crate) use piece::{Piece, PieceEdges, PieceReport};
pub(crate) use plan::ListPlan;
