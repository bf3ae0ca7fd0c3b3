//! The shuffle: edges go from the pieces that read them to the bands that own them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::name::transposed;
use super::rank::Vertices;
use crate::data::graph::shuffle::{BandFormat, BandPlan, Share};
use crate::data::graph::{Band, BandedCsr, BuildStats, Csr, Halves, SegmentArrays};
use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, Kept, Task, Value, Work, payload};

/// An edge as it was read, partitioned, and in its share.
const DEALING_HEAP_PER_EDGE: usize = 48;
/// A target and a wide weight, with room for the sort.
const BUILDING_HEAP_PER_EDGE: usize = 16;

impl Value for BuildStats {}
impl Value for HalfFacts {}
payload!(Share { positions, weights, starts });

pub(in crate::load) struct Built {
    pub csr: BandedCsr,
    pub stats: BuildStats,
    /// The least and the greatest weight, if there is any.
    pub weight_range: Option<(i64, i64)>,
}

/// Takes the pieces' `edges`, and their places from the `vertices`, so that workers can drop each once it is used.
pub(in crate::load) fn build(
    context: &Context<'_>,
    edges: Vec<SegmentArrays>,
    vertices: &mut Vertices,
    format: BandFormat,
) -> Result<Built> {
    let places = std::mem::take(&mut vertices.places);
    let plan = &vertices.facts.plan;
    context.expect(edges.len() + plan.len());

    let dealing = edges.into_iter().zip(places).map(|(edges, places)| {
        let memory = DEALING_HEAP_PER_EDGE * edges.ends.rows();
        let task = DealEdges { plan: plan.clone(), format, shard_starts: vertices.shard_starts.clone() };
        Work::new(task, RankedPiece { edges, places, ranks: vertices.ranks.clone() }, memory)
    });
    let dealt = context.run_all(dealing)?.into_iter().map(|Dealt { shares, stats }| (shares.0, stats));
    let (shares, of_pieces): (Vec<_>, Vec<_>) = dealt.unzip();

    let building = transposed(shares).into_iter().enumerate().map(|(band, shares)| {
        let entries: usize = shares.iter().flat_map(Halves::iter).map(|(_, share)| share.positions.rows()).sum();
        Work::new(BuildBand { buckets: plan.buckets(band), format }, shares, BUILDING_HEAP_PER_EDGE * entries)
    });
    let built = context.run_all(building)?;

    // As on one machine, all the arcs down come before the arcs up.
    let facts = || built[0].turns().iter().flat_map(|&half| built.iter().map(move |band| &band.get(half).facts));
    let mut stats =
        facts().map(|facts| facts.stats.clone()).chain(of_pieces).fold(BuildStats::default(), BuildStats::with);
    let order = vertices.order.slice::<u32>();
    stats.rows_to_vertices(|rank| order[rank as usize]);
    let ranges = facts().filter_map(|facts| facts.weight_range);
    let weight_range = ranges.reduce(|(min, max), (other_min, other_max)| (min.min(other_min), max.max(other_max)));

    let band = |(index, halves): (usize, &Halves<BuiltHalf>)| Band {
        ranks: plan.ranks(index),
        halves: halves.map(|half| half.csr.0.clone()),
    };
    let csr = BandedCsr { order: vertices.order.clone(), bands: built.iter().enumerate().map(band).collect() };
    Ok(Built { csr, stats, weight_range })
}

/// Deals one piece's edges out to the bands.
#[derive(Serialize, Deserialize)]
pub(crate) struct DealEdges {
    plan: BandPlan,
    format: BandFormat,
    shard_starts: Vec<usize>,
}

pub(crate) struct RankedPiece {
    edges: SegmentArrays,
    /// For each shard, the places that the piece's names have there.
    places: Box<[Matrix]>,
    /// U32: the rank of each name, shard after shard.
    ranks: Matrix,
}
payload!(RankedPiece { edges, places, ranks });

pub(crate) struct Dealt {
    /// For each band.
    shares: Kept<Box<[Halves<Share>]>>,
    stats: BuildStats,
}
payload!(Dealt { shares, stats });

impl Task for DealEdges {
    const NAME: &'static str = "deal-edges";
    type Input = RankedPiece;
    type Output = Dealt;

    fn run(&self, resources: &Resources, RankedPiece { edges, places, ranks }: RankedPiece) -> Result<Dealt> {
        let mut rank_of_id = vec![0; places.iter().map(Matrix::rows).sum()];
        for (places, &start) in places.iter().zip(&self.shard_starts) {
            let ranks = &ranks.slice::<u32>()[start..];
            for &[id, place] in places.records::<u32, 2>() {
                rank_of_id[id as usize] = ranks[place as usize];
            }
        }
        let (shares, stats) = self.format.deal(resources.memory(), &self.plan, &edges, &rank_of_id)?;
        Ok(Dealt { shares: Kept(shares.into()), stats })
    }
}

/// Builds one band from every piece's share.
#[derive(Serialize, Deserialize)]
pub(crate) struct BuildBand {
    buckets: Vec<Range<usize>>,
    format: BandFormat,
}

pub(crate) struct BuiltHalf {
    csr: Kept<Csr>,
    facts: HalfFacts,
}
payload!(BuiltHalf { csr, facts });

#[derive(Serialize, Deserialize)]
struct HalfFacts {
    stats: BuildStats,
    weight_range: Option<(i64, i64)>,
}

impl Task for BuildBand {
    const NAME: &'static str = "build-band";
    type Input = Box<[Halves<Share>]>;
    type Output = Halves<BuiltHalf>;

    fn run(&self, resources: &Resources, shares: Box<[Halves<Share>]>) -> Result<Halves<BuiltHalf>> {
        self.format.halves().try_map(|&half| {
            let own_shares = shares.iter().map(|share| share.get(half));
            let (csr, stats) = self.format.build(resources.memory(), &self.buckets, half, own_shares)?;
            let weight_range = csr.weights.as_ref().and_then(|weights| weights.integer_range(resources.isa()));
            Ok(BuiltHalf { csr: Kept(csr), facts: HalfFacts { stats, weight_range } })
        })
    }
}
