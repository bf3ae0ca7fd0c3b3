//! Builds a graph's bands from pieces of its edges, in steps that can run on different machines.
//!
//! A [`BandPlan`] cuts the ranks into bands, and those into buckets. Each piece is dealt into a [`Share`] for every
//! band, and each band is built from its shares. These are the steps of [`build`](super::build), so the rows are too.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::buckets::{BatchView, Buckets, CsrOptions, PartitionedBatch, ROWS_PER_GROUP};
use super::build::Placement;
use super::csr::Csr;
use super::oriented::{Halves, Orientation};
use super::repeats::Repeats;
use super::segment::SegmentArrays;
use super::stats::BuildStats;
use crate::data::matrix::{Integer, with_integer};
use crate::data::memory::Memory;
use crate::data::parallel::{spans, spans_by_weight};
use crate::data::weight::Scale;
use crate::data::{Dtype, Matrix, Result};

/// A thread partitions this many edges at a time.
const BATCH_EDGES: usize = 1 << 19;

/// How large the bands should be.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum BandSize {
    /// About this many ranks.
    Ranks(usize),
    /// An even share of the work among `count` bands, and none with more than about `max_edges`.
    Even { count: usize, max_edges: u64 },
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BandPlan {
    /// For each band, the rank at which each of its buckets ends.
    bucket_ends: Vec<Vec<usize>>,
}

/// What a scan is likely to spend on a group of rows.
#[derive(Clone, Copy, Default)]
struct Estimate {
    edges: f64,
    steps: f64,
}

/// Takes each edge end to meet any other alike. So a row holds the share of its vertex's edges that the earlier ranks
/// have of all ends. It is scanned from each of the vertex's other edges, and itself scans the rows that it names.
fn estimate_groups(degrees_by_rank: &[u32]) -> Vec<Estimate> {
    let all_ends = degrees_by_rank.iter().map(|&degree| f64::from(degree)).sum::<f64>().max(1.0);
    let mut groups = vec![Estimate::default(); degrees_by_rank.len().div_ceil(ROWS_PER_GROUP)];
    let mut earlier_share = 0.0;
    let mut steps_per_end = 0.0;
    for (rank, &degree) in degrees_by_rank.iter().enumerate() {
        let degree = f64::from(degree);
        let len = (degree * earlier_share).min(rank as f64);
        let group = &mut groups[rank / ROWS_PER_GROUP];
        group.edges += len;
        group.steps += (degree - len) * len + degree * steps_per_end;
        earlier_share += degree / all_ends;
        steps_per_end += len * degree / all_ends;
    }
    groups
}

impl BandPlan {
    pub fn new(degrees_by_rank: &[u32], size: BandSize) -> Self {
        let groups = estimate_groups(degrees_by_rank);
        let edges_in = |range: Range<usize>| groups[range].iter().map(|group| 1 + group.edges as u64);
        let bands = match size {
            BandSize::Ranks(ranks) => spans_by_weight(groups.iter().map(|_| 1), ranks.div_ceil(ROWS_PER_GROUP) as u64),
            BandSize::Even { count, max_edges } => even_bands(&groups, count, max_edges),
        };
        let bucket_size = Buckets::size_for(edges_in(0..groups.len()).sum());
        let ends_of = |band: Range<usize>| {
            let buckets = spans_by_weight(edges_in(band.clone()), bucket_size).into_iter();
            buckets.map(|bucket| degrees_by_rank.len().min((band.start + bucket.end) * ROWS_PER_GROUP)).collect()
        };
        Self { bucket_ends: bands.into_iter().map(ends_of).collect() }
    }

    pub fn len(&self) -> usize {
        self.bucket_ends.len()
    }

    pub fn ranks(&self, band: usize) -> Range<usize> {
        let end_of = |band: usize| self.bucket_ends[band].last().copied().unwrap_or_default();
        band.checked_sub(1).map_or(0, end_of)..end_of(band)
    }

    /// The ranks of each bucket of a band.
    pub fn buckets(&self, band: usize) -> Vec<Range<usize>> {
        let ends = self.bucket_ends[band].iter().copied();
        std::iter::once(self.ranks(band).start).chain(ends.clone()).zip(ends).map(|(start, end)| start..end).collect()
    }
}

/// As a range of groups each. All the edges together count for as much as all the steps.
fn even_bands(groups: &[Estimate], count: usize, max_edges: u64) -> Vec<Range<usize>> {
    const WHOLE_BAND: f64 = (1u64 << 32) as f64;
    let all_edges = groups.iter().map(|group| group.edges).sum::<f64>().max(1.0);
    let all_steps = groups.iter().map(|group| group.steps).sum::<f64>().max(1.0);
    let part_of_a_band = |group: &Estimate| {
        let by_work = count as f64 * (group.edges / all_edges + group.steps / all_steps) / 2.0;
        1 + (WHOLE_BAND * by_work.max(group.edges / max_edges as f64)) as u64
    };
    spans_by_weight(groups.iter().map(part_of_a_band), WHOLE_BAND as u64)
}

/// What the bands hold.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct BandFormat {
    pub vertex_count: usize,
    pub directed: bool,
    /// The grid for the weights, or nothing to drop them.
    pub scale: Option<Scale>,
    pub dtype: Dtype,
    pub repeats: Repeats,
}

/// The entries that one piece has for one half of one band. They are in batches, each in order of its buckets.
pub(crate) struct Share {
    /// U32: a row and a target for each entry.
    pub positions: Matrix,
    pub weights: Option<Matrix>,
    /// For each batch, where each bucket starts, and where the last ends.
    pub starts: Matrix,
}

impl BandFormat {
    /// The arcs up have rows of their own, which start a group.
    fn first_row(&self, orientation: Orientation) -> usize {
        let is_up = self.directed && orientation == Orientation::Up;
        if is_up { self.vertex_count.next_multiple_of(ROWS_PER_GROUP) } else { 0 }
    }

    fn rows(&self, orientation: Orientation, buckets: &[Range<usize>]) -> Vec<Range<usize>> {
        let first = self.first_row(orientation);
        buckets.iter().map(|ranks| first + ranks.start..first + ranks.end).collect()
    }

    /// The orientation of each half that is stored.
    pub fn halves(&self) -> Halves<Orientation> {
        Halves { down: Orientation::Down, up: self.directed.then_some(Orientation::Up) }
    }

    /// A piece's share for each band. The statistics speak of ranks.
    pub fn deal(
        &self,
        memory: &Memory,
        plan: &BandPlan,
        edges: &SegmentArrays,
        rank_of_id: &[u32],
    ) -> Result<(Vec<Halves<Share>>, BuildStats)> {
        let all_buckets: Vec<_> = (0..plan.len()).flat_map(|band| plan.buckets(band)).collect();
        let rows = self.halves().iter().flat_map(|(half, _)| self.rows(half, &all_buckets)).collect();
        let first_up_row = self.first_row(Orientation::Up);
        let placement =
            Placement { memory, rank_of_id, buckets: &Buckets::of_rows(rows), first_up_row, scale: self.scale };

        let own_buckets = |band: usize, half: Orientation| {
            let before: usize = plan.bucket_ends[..band].iter().map(Vec::len).sum();
            let first = before + if half == Orientation::Up { all_buckets.len() } else { 0 };
            first..first + plan.bucket_ends[band].len()
        };
        with_integer!(self.dtype, W => {
            let segments: Vec<_> = spans(0..edges.ends.rows(), BATCH_EDGES).collect();
            let copies = segments.into_par_iter().map(|segment| edges.segment(memory, segment));
            let (batches, stats) = placement.partition_all::<W>(copies)?;
            let batches: Vec<_> = batches.iter().map(PartitionedBatch::view).collect();
            let shares_of = |band| self.halves().try_map(|&half| self.share(memory, &batches, own_buckets(band, half)));
            Ok(((0..plan.len()).into_par_iter().map(shares_of).collect::<Result<_>>()?, stats))
        })
    }

    fn share<W: Integer>(&self, memory: &Memory, batches: &[BatchView<'_, W>], buckets: Range<usize>) -> Result<Share> {
        let mut starts = Vec::new();
        for batch in batches {
            let so_far = starts.last().copied().unwrap_or(0);
            let own = &batch.starts[buckets.start..=buckets.end];
            starts.extend(own.iter().map(|start| so_far + start - own[0]));
        }
        let positions: Vec<_> = batches.iter().map(|batch| &batch.positions[batch.span(buckets.clone())]).collect();
        let join_weights = |_| {
            let weights: Vec<_> = batches.iter().map(|batch| &batch.weights[batch.span(buckets.clone())]).collect();
            memory.join(&weights).map(Matrix::list)
        };
        Ok(Share {
            positions: Matrix::of_records(memory.join(&positions)?),
            weights: self.scale.map(join_weights).transpose()?,
            starts: Matrix::list(starts),
        })
    }

    /// One half of the band that has these `buckets`, from its shares in the order of the pieces. The statistics speak
    /// of ranks.
    pub fn build<'a>(
        &self,
        memory: &Memory,
        buckets: &[Range<usize>],
        half: Orientation,
        shares: impl Iterator<Item = &'a Share>,
    ) -> Result<(Csr, BuildStats)> {
        let options =
            CsrOptions { columns: self.vertex_count, is_weighted: self.scale.is_some(), repeats: self.repeats };
        let (csr, mut stats) = with_integer!(self.dtype, W => {
            let batches_of = |share: &'a Share| {
                let weights = share.weights.as_ref().map_or(&[][..], Matrix::slice::<W>);
                let starts = share.starts.slice().chunks(buckets.len() + 1);
                starts.map(move |starts| BatchView { positions: share.positions.records(), weights, starts })
            };
            let batches: Vec<_> = shares.flat_map(batches_of).collect();
            Buckets::of_rows(self.rows(half, buckets)).build_csr(memory, &batches, options)?
        });
        if let Some([row, _]) = &mut stats.unequal_example {
            *row -= self.first_row(half) as u32;
        }
        Ok((csr, stats))
    }
}
