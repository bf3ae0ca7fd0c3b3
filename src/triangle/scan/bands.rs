//! The input of a scan's task, and the loop that meets its triangles.
//!
//! A *band* is the CSR rows of a run of consecutive ranks. A task takes the band of its u and the band of its v.

use std::ops::{AddAssign, Range};

use serde::{Deserialize, Serialize};

use crate::data::graph::{CsrView, Orientation};
use crate::data::matrix::Integer;
use crate::data::parallel::share_out;
use crate::data::{Cancellation, Dtype, Element, Interval};
use crate::runtime::{Value, payload};
use crate::triangle::sides::{SideRows, Sides};

/// The rows of u that a thread takes at a time.
pub(super) const ROWS_AT_ONCE: usize = 64;
/// A task's memory is put at a byte for each side uv, up to this much, besides its marks.
const MAX_SCRATCH_BYTES: usize = 1 << 22;

/// One task's share: the triangles of one orientation that have their u and their v among these ranks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BandPair {
    pub us: Range<usize>,
    pub vs: Range<usize>,
    pub orientation: Orientation,
}
impl Value for BandPair {}

/// A [`BandPair`] with its rows: u's for the sides uv and uw, and v's for the sides vw.
pub(crate) struct CsrBands {
    pub pair: BandPair,
    pub rows: SideRows,
    /// The rank of the first of the rows of u. A band on a worker goes whole, so it may start before `pair.us`.
    pub first_row: usize,
}
payload!(CsrBands { pair, rows, first_row });

impl CsrBands {
    /// About how many bytes of heap a scan of them needs.
    pub fn scan_memory(&self) -> usize {
        size_of::<u32>() * self.pair.vs.end + self.rows.uv.entries().min(MAX_SCRATCH_BYTES)
    }

    pub fn has_wide_costs(&self) -> bool {
        self.rows.uv.weights.as_ref().is_some_and(|costs| costs.dtype() == Dtype::I64)
    }

    /// A scan whose costs are of type `C`. If the bands' costs are not, it can't be asked for any.
    pub fn scan<'a, C: Element>(&'a self, cancellation: &'a Cancellation) -> BandScan<'a, C> {
        let first_u = self.pair.us.start;
        let first_v = self.pair.vs.start;
        BandScan {
            uv: self.rows.uv.view_from(self.first_row).band(self.pair.us.clone()),
            uw: self.rows.uw.view_from(self.first_row).band(self.pair.us.clone()),
            vw: self.rows.vw.view_from(first_v),
            first_u,
            first_v,
            orientation: self.pair.orientation,
            cancellation,
        }
    }
}

/// Evaluates `$body` with `$scan` bound to a [`BandScan`] of the bands' own type of cost.
macro_rules! with_scan {
    ($resources:expr, $bands:expr, $scan:ident => $body:expr) => {
        if $bands.has_wide_costs() {
            let $scan = $bands.scan::<i64>($resources.cancellation());
            $body
        } else {
            let $scan = $bands.scan::<i32>($resources.cancellation());
            $body
        }
    };
}
pub(crate) use with_scan;

/// [`CsrBands`] as slices. A side is known by its position among the entries of its band.
pub(crate) struct BandScan<'a, C> {
    pub uv: CsrView<'a, C>,
    pub uw: CsrView<'a, C>,
    pub vw: CsrView<'a, C>,
    pub first_u: usize,
    pub first_v: usize,
    pub orientation: Orientation,
    cancellation: &'a Cancellation,
}

#[derive(Clone, Copy)]
pub(crate) struct ScannedTriangle {
    /// The ranks u, v and w.
    pub corners: [usize; 3],
    /// The position of each side in its band.
    pub sides: Sides<usize>,
}

impl ScannedTriangle {
    #[inline(always)]
    pub fn ranks(self) -> [u32; 3] {
        self.corners.map(|corner| corner as u32)
    }
}

/// One thread's marks on the neighbours of the u at hand.
pub(crate) struct Marks {
    /// For each w, one more than its position in u's row, or zero.
    positions: Vec<u32>,
    marked_u: Option<usize>,
    /// Room for the places in v's row that have a mark.
    hits: Vec<u32>,
}

impl<'a, C: Element> BandScan<'a, C> {
    /// Shares the band of u out among the threads, a few rows at a time, and returns each thread's state.
    pub fn in_parallel<S: Send>(
        &self,
        new_state: impl Fn() -> S + Sync,
        scan_rows: impl Fn(&mut S, &mut Marks, Range<usize>) + Sync,
    ) -> Vec<S> {
        let new_marks = || Marks { positions: vec![0; self.vw.rows().end], marked_u: None, hits: Vec::new() };
        let threads = share_out(
            self.cancellation,
            self.uv.rows(),
            ROWS_AT_ONCE,
            || (new_state(), new_marks()),
            |(state, marks), us| scan_rows(state, marks, us),
        );
        threads.into_iter().map(|(state, _)| state).collect()
    }

    /// Calls `visit` with every triangle and its thread's state, and returns the states.
    pub fn fold<S: Send>(
        &self,
        new_state: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, ScannedTriangle) + Sync,
    ) -> Vec<S> {
        self.in_parallel(new_state, |state, marks, us| {
            for u in us {
                self.for_each_in_row(marks, u, |triangle| visit(state, triangle));
            }
        })
    }

    /// Calls `visit` with every triangle, from many threads.
    pub fn for_each(&self, visit: impl Fn(ScannedTriangle) + Sync) {
        self.fold(|| (), |(), triangle| visit(triangle));
    }

    /// Calls `visit` with every triangle of one u, in order of v and then w.
    #[inline(always)]
    pub fn for_each_in_row(&self, marks: &mut Marks, u: usize, mut visit: impl FnMut(ScannedTriangle)) {
        for uv in self.sides_uv(u) {
            self.for_each_on_side(marks, u, uv, &mut visit);
        }
    }

    /// Calls `visit` with every triangle on one side uv, in order of w.
    #[inline(always)]
    pub fn for_each_on_side(&self, marks: &mut Marks, u: usize, uv: usize, mut visit: impl FnMut(ScannedTriangle)) {
        self.mark(marks, u);
        let v = self.uv.targets[uv] as usize;
        let row_of_v = self.vw.targets(v);
        let first_uw = self.uw.span(u).start;
        let first_vw = self.vw.span(v).start;
        if marks.hits.len() < row_of_v.len() {
            marks.hits.resize(row_of_v.len(), 0);
        }

        // Hits are gathered with no branch, since whether one comes can't be predicted.
        let hits = &mut marks.hits[..];
        let positions = &marks.positions[..];
        let mut hit_count = 0;
        for (index, &w) in row_of_v.iter().enumerate() {
            hits[hit_count] = index as u32;
            hit_count += usize::from(positions[w as usize] != 0);
        }

        for &index in &hits[..hit_count] {
            let w = row_of_v[index as usize] as usize;
            let uw = first_uw + positions[w] as usize - 1;
            let vw = first_vw + index as usize;
            visit(ScannedTriangle { corners: [u, v, w], sides: Sides { uv, uw, vw } });
        }
    }

    /// The positions of the sides uv whose v is in the task's band.
    #[inline]
    pub fn sides_uv(&self, u: usize) -> Range<usize> {
        let whole_row = self.uv.span(u);
        let targets = self.uv.targets(u);
        let vs = self.vw.rows();
        if vs.start == 0 && u <= vs.end {
            return whole_row;
        }
        let first_from = |rank: usize| whole_row.start + targets.partition_point(|&v| (v as usize) < rank);
        first_from(vs.start)..first_from(vs.end)
    }

    /// The neighbours of u that come early enough to be a w.
    #[inline]
    pub fn possible_ws(&self, u: usize) -> &'a [u32] {
        let targets = self.uw.targets(u);
        let v_end = self.vw.rows().end;
        if u <= v_end { targets } else { &targets[..targets.partition_point(|&w| (w as usize) < v_end)] }
    }

    /// The position of the side uw, if there is one.
    #[inline(always)]
    pub fn find_uw(&self, marks: &mut Marks, u: usize, w: u32) -> Option<usize> {
        self.mark(marks, u);
        let in_row = marks.positions[w as usize].checked_sub(1)?;
        Some(self.uw.span(u).start + in_row as usize)
    }

    /// A row is marked only when a side needs it, since a search skips most rows altogether.
    #[inline(always)]
    fn mark(&self, marks: &mut Marks, u: usize) {
        if marks.marked_u != Some(u) {
            self.move_marks(marks, u);
        }
    }

    fn move_marks(&self, marks: &mut Marks, u: usize) {
        if let Some(earlier_u) = marks.marked_u.replace(u) {
            for &w in self.possible_ws(earlier_u) {
                marks.positions[w as usize] = 0;
            }
        }
        for (position, &w) in (1..).zip(self.possible_ws(u)) {
            marks.positions[w as usize] = position;
        }
    }

    /// A list for each band, with a value for each of its entries.
    pub fn per_side<T>(&self, new_value: impl Fn() -> T) -> Sides<Vec<T>> {
        let bands = Sides { uv: &self.uv, uw: &self.uw, vw: &self.vw };
        bands.map(|band| std::iter::repeat_with(&new_value).take(band.targets.len()).collect())
    }

    /// Adds each triangle's value to the ranks of its corners. Threads share those sums, so `add` is called only once
    /// for a side or a row, and not for a triangle.
    #[inline(always)]
    pub fn sum_per_corner<T: AddAssign + Copy + Default + Send>(
        &self,
        value_of: impl Fn(ScannedTriangle) -> T + Sync,
        add: impl Fn(usize, T) + Sync,
    ) {
        self.in_parallel(Vec::new, |at_w: &mut Vec<T>, marks, us| {
            for u in us {
                let (ws, first_uw) = (self.possible_ws(u), self.uw.span(u).start);
                let mut at_u = T::default();
                at_w.clear();
                at_w.resize(ws.len(), T::default());
                for uv in self.sides_uv(u) {
                    let mut at_v = T::default();
                    self.for_each_on_side(marks, u, uv, |triangle| {
                        let value = value_of(triangle);
                        at_v += value;
                        at_w[triangle.sides.uw - first_uw] += value;
                    });
                    add(self.uv.targets[uv] as usize, at_v);
                    at_u += at_v;
                }
                ws.iter().zip(&*at_w).for_each(|(&w, &sum)| add(w as usize, sum));
                add(u, at_u);
            }
        });
    }
}

impl<C: Integer> BandScan<'_, C> {
    #[inline(always)]
    pub fn cost(&self, triangle: ScannedTriangle) -> i64 {
        let Sides { uv, uw, vw } = triangle.sides;
        self.uv.weights[uv].into() + self.uw.weights[uw].into() + self.vw.weights[vw].into()
    }

    /// Whether a triangle costs within `costs`. With no range every triangle does, and the bands need have no costs.
    #[inline(always)]
    pub fn is_within(&self, costs: Option<Interval>, triangle: ScannedTriangle) -> bool {
        costs.is_none_or(|costs| costs.contains(self.cost(triangle)))
    }
}
