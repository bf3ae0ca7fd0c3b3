//! An [`OrientedCsr`] in *bands*: the rows of runs of consecutive ranks, each with arrays of its own.
//!
//! Workers build a graph in this form, and each band stays with them. A graph that is here is one band.

use std::ops::Range;

use super::csr::Csr;
use super::oriented::{Halves, Orientation, OrientedCsr};
use crate::data::Matrix;

#[derive(Clone)]
pub(crate) struct BandedCsr {
    /// U32: the vertex of each rank.
    pub order: Matrix,
    /// In order of rank. There is at least one.
    pub bands: Vec<Band>,
}

#[derive(Clone)]
pub(crate) struct Band {
    pub ranks: Range<usize>,
    pub halves: Halves<Csr>,
}

impl From<OrientedCsr> for BandedCsr {
    fn from(OrientedCsr { order, halves }: OrientedCsr) -> Self {
        Self { bands: vec![Band { ranks: 0..order.columns(), halves }], order }
    }
}

impl BandedCsr {
    /// The vertex of each rank.
    pub fn order(&self) -> &[u32] {
        self.order.slice()
    }

    /// The number of edges.
    pub fn entries(&self) -> usize {
        self.bands.iter().flat_map(|band| band.halves.iter()).map(|(_, csr)| csr.entries()).sum()
    }

    /// The orientations that a triangle can have.
    pub fn turns(&self) -> &'static [Orientation] {
        self.bands[0].halves.turns()
    }

    /// The graph as one CSR, if all of it is here.
    pub fn whole(&self) -> Option<OrientedCsr> {
        let [Band { halves, .. }] = &self.bands[..] else { return None };
        let is_here = halves.iter().flat_map(|(_, csr)| csr.arrays()).all(Matrix::is_here);
        is_here.then(|| OrientedCsr { order: self.order.clone(), halves: halves.clone() })
    }

    /// The position of the band that holds a rank.
    pub fn band_of(&self, rank: usize) -> usize {
        self.bands.partition_point(|band| band.ranks.end <= rank)
    }

    pub fn without_weights(mut self) -> Self {
        for band in &mut self.bands {
            band.halves = band.halves.map(Csr::without_weights);
        }
        self
    }
}
