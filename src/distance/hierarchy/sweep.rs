//! The distances from up to [`LANES`] sources at once: a pass up the hierarchy, and a sweep down it.

use trigon_kernels::{Buffer, Isa, bits};

use crate::data::graph::{Csr, CsrView};
use crate::data::matrix::Integer;
use crate::data::{Dtype, Matrix};
use crate::distance::lanes::{self, LANES};
use crate::runtime::payload;

/// A hierarchy, laid out for sweeps to some targets. Its vertices go by their ranks, from 0 at the bottom.
#[derive(Clone)]
pub(crate) struct Hierarchy {
    /// U32: the rank of each vertex.
    pub ranks: Matrix,
    /// U32: the rank of each target.
    pub target_ranks: Matrix,
    /// For each rank, the arcs to higher ones.
    pub arcs_up: Csr,
    /// U32: the ranks that a sweep visits, from the top.
    pub swept: Matrix,
    /// For each of those, the arcs from higher ones.
    pub arcs_down: Csr,
}
payload!(Hierarchy { ranks, target_ranks, arcs_up, swept, arcs_down });

impl Hierarchy {
    /// The type of its lengths, in which every distance is below [`unreached`].
    pub fn dtype(&self) -> Dtype {
        self.arcs_up.weights.as_ref().expect("its arcs have lengths").dtype()
    }
}

/// The label of a vertex that no path reaches. Adding a length to it can't overflow.
#[inline(always)]
pub(super) fn unreached<W: Integer>() -> W {
    W::from_i64(W::TOP.to_i64() / 2 + 1)
}

/// One thread's working space, reused from group to group.
pub(in crate::distance) struct Sweep<'a, W> {
    hierarchy: &'a Hierarchy,
    /// For each rank, its distance so far from each source.
    labels: Buffer<[W; LANES]>,
    /// A bit for each rank that the pass upward has reached. Any other has the labels of an earlier group.
    is_above_source: Vec<u64>,
}

impl<'a, W: Integer> Sweep<'a, W> {
    pub fn new(hierarchy: &'a Hierarchy) -> Self {
        let n = hierarchy.arcs_up.len();
        Self { hierarchy, labels: Buffer::zeroed(n), is_above_source: vec![0; bits::words(n)] }
    }

    /// Fills a row of distances to the targets for each source.
    pub fn search(&mut self, isa: Isa, sources: &[u32], rows: &mut [W]) {
        let Hierarchy { ranks, target_ranks, arcs_up, swept, arcs_down } = self.hierarchy;
        let mut labels = Labels { values: &mut self.labels, is_above_source: &mut self.is_above_source };
        isa.vectorize(
            #[inline(always)]
            || {
                labels.is_above_source.fill(0);
                for (lane, &source) in sources.iter().enumerate() {
                    labels.reach(ranks.slice::<u32>()[source as usize])[lane] = W::zeroed();
                }
                labels.pass_up(arcs_up.weighted_view());
                labels.sweep_down(swept.slice(), arcs_down.weighted_view());

                let distance = |label: W| if label == unreached() { W::TOP } else { label };
                let target_ranks = target_ranks.slice::<u32>();
                lanes::copy_to_rows(rows, target_ranks.len(), |column| {
                    labels.values[target_ranks[column] as usize].map(distance)
                });
            },
        );
    }
}

struct Labels<'a, W> {
    values: &'a mut [[W; LANES]],
    is_above_source: &'a mut [u64],
}

impl<W: Integer> Labels<'_, W> {
    #[inline(always)]
    fn reach(&mut self, rank: u32) -> &mut [W; LANES] {
        let rank = rank as usize;
        if !bits::get(self.is_above_source, rank) {
            bits::set(self.is_above_source, rank);
            self.values[rank] = [unreached(); LANES];
        }
        &mut self.values[rank]
    }

    /// Every arc leads to a higher rank, so taking the ranks in order needs no queue.
    #[inline(always)]
    fn pass_up(&mut self, arcs: CsrView<'_, W>) {
        let mut next = 0;
        while let Some(rank) = bits::first_from(self.is_above_source, next) {
            let tail = self.values[rank];
            for (head, length) in arcs.arcs(rank) {
                let head = self.reach(head);
                *head = relaxed(*head, &tail, length);
            }
            next = rank + 1;
        }
    }

    #[inline(always)]
    fn sweep_down(&mut self, swept: &[u32], arcs: CsrView<'_, W>) {
        for (row, &rank) in swept.iter().enumerate() {
            let rank = rank as usize;
            let mut head = if bits::get(self.is_above_source, rank) { self.values[rank] } else { [unreached(); LANES] };
            for (tail, length) in arcs.arcs(row) {
                head = relaxed(head, &self.values[tail as usize], length);
            }
            self.values[rank] = head;
        }
    }
}

#[inline(always)]
fn relaxed<W: Integer>(mut head: [W; LANES], tail: &[W; LANES], length: W) -> [W; LANES] {
    for (label, tail) in head.iter_mut().zip(tail) {
        *label = tail.plus(length).min(*label);
    }
    head
}
