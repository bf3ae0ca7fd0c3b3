//! Brings a graph's edges to the driver, for a method that reads them there.

use crate::data::Result;
use crate::data::graph::{Away, BandedCsr, Csr, EdgeStore, Edges, OrientedCsr, WeightedGraph};
use crate::load::dense::stored;
use crate::runtime::Context;

/// It does nothing if they are here.
pub(crate) fn gather(context: &Context<'_>, graph: &WeightedGraph) -> Result<()> {
    let (EdgeStore::Away(away), Some(form)) = (&graph.edges, graph.away()) else { return Ok(()) };
    let edges = context.reading(|| match form {
        Away::Bands(csr) => joined(context, csr).map(Edges::Sparse),
        Away::Cells(cells) => stored::gathered(context, cells),
    })?;
    away.gathered.get_or_init(|| edges);
    Ok(())
}

fn joined(context: &Context<'_>, csr: &BandedCsr) -> Result<OrientedCsr> {
    let halves = csr.bands[0].halves.orientations().try_map(|&half| {
        let bands = || csr.bands.iter().map(|band| band.halves.get(half));
        let mut arrays = context.fetch_all(bands().flat_map(Csr::arrays).cloned())?.into_iter();
        let mut next = || arrays.next().expect("each array was fetched");
        let fetched =
            |band: &Csr| Csr { offsets: next(), targets: next(), weights: band.weights.as_ref().map(|_| next()) };
        Csr::joined(context.memory(), &bands().map(fetched).collect::<Vec<_>>())
    })?;
    Ok(OrientedCsr { order: csr.order.clone(), halves })
}
