//! The edges of a graph whose driver does not hold them.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::banded::BandedCsr;
use crate::data::weight::{Decimal, Extent, Scale};
use crate::data::{Dtype, Matrix};

/// `Gathered` is the form that they take if a method's driver must read them after all.
pub(crate) struct AwayEdges<Gathered> {
    pub form: Away,
    pub is_weighted: bool,
    /// The least and the greatest weight, if there is any.
    pub weight_range: Option<(i64, i64)>,
    pub gathered: OnceLock<Gathered>,
}

pub(crate) enum Away {
    /// On workers.
    Bands(BandedCsr),
    /// In a file.
    Cells(StoredCells),
}

/// A square array of weights, and how to read it.
pub(crate) struct StoredCells {
    pub cells: Matrix,
    pub rule: CellRule,
}

/// All that it takes to turn any cells of an array into weights.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CellRule {
    /// The number that the user says is no edge.
    pub no_edge: Option<Decimal>,
    pub extent: Extent,
    pub scale: Scale,
    pub dtype: Dtype,
}
