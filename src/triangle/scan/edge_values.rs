//! A value for each edge of a scanned graph, into which a driver merges what its tasks found for their bands.

use std::ops::Range;

use super::bands::BandPair;
use super::range_scan::RangeScan;
use crate::data::graph::{Halves, Orientation, OrientedCsr};
use crate::data::memory::Held;
use crate::data::{Element, Result};
use crate::triangle::edge_table::{EdgeRow, EdgeTable};
use crate::triangle::sides::Sides;

/// Where the entries of one band lie in the whole graph.
pub(super) struct BandEntries {
    pub half: Orientation,
    pub entries: Range<usize>,
}

impl BandEntries {
    pub fn of_sides(csr: &OrientedCsr, pair: &BandPair) -> Sides<Self> {
        let (path_half, closing_half) = csr.halves.sides(pair.orientation);
        Sides {
            uv: Self { half: pair.orientation, entries: path_half.span(pair.us.clone()) },
            uw: Self { half: pair.orientation.opposite(), entries: closing_half.span(pair.us.clone()) },
            vw: Self { half: pair.orientation, entries: path_half.span(pair.vs.clone()) },
        }
    }
}

/// The values lie as the entries of the graph's CSR do.
pub(in crate::triangle) struct EdgeValues<T: Element>(pub Halves<Held<T>>);

impl<T: Element> EdgeValues<T> {
    pub fn filled(scan: &RangeScan<'_>, initial: T) -> Result<Self> {
        let halves = scan.whole().halves.try_map(|half| {
            let mut values = scan.context.memory().allocate(half.entries())?;
            values.fill(initial);
            Ok(values)
        })?;
        Ok(Self(halves))
    }

    pub fn of_half(&mut self, half: Orientation) -> &mut [T] {
        self.0.get_mut(half)
    }

    pub(super) fn of_band(&mut self, band: &BandEntries) -> &mut [T] {
        &mut self.of_half(band.half)[band.entries.clone()]
    }

    /// The table of the edges to which `value_of` gives a value.
    pub fn into_table(mut self, scan: &RangeScan<'_>, value_of: impl Fn(T) -> Option<u32>) -> Result<EdgeTable> {
        let mut table = EdgeTable::new(scan.context, scan.graph)?;
        scan.whole().for_each_entry(|ends, half, entry| {
            if let Some(value) = value_of(self.of_half(half)[entry]) {
                table.push(EdgeRow { ends, value });
            }
        });
        Ok(table)
    }
}
