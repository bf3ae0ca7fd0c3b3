//! The number of triangles. With no range no triangle need be visited, and the rows of hubs are intersected as bits.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::Buffer;
use trigon_kernels::bits::{self, words};

use super::bands::{BandScan, CsrBands, ROWS_AT_ONCE, with_scan};
use super::partition::NOTHING_PER_EDGE;
use super::range_scan::RangeScan;
use crate::data::parallel::{share_out, split_by};
use crate::data::{Interval, Resources, Result};
use crate::runtime::Task;

/// The vertices of highest degree, whose rows are met most often, are also kept as rows of bits: 4 MB in all.
const HUBS: usize = 8192;
const WORD_BITS: usize = u64::BITS as usize;
/// Rows of bits are whole vectors long.
const VECTOR_WORDS: usize = 4;

pub(crate) fn total(scan: &RangeScan<'_>) -> Result<u64> {
    let partition = scan.partition(NOTHING_PER_EDGE);
    let mut total = 0;
    let add = |_, count: u64| total += count;
    match scan.costs {
        Some(costs) => partition.run(scan.context, CountWithin { costs }, add)?,
        None => partition.run(scan.context, CountAll, add)?,
    }
    Ok(total)
}

/// Counts the triangles between two bands that cost within a range.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CountWithin {
    costs: Interval,
}

impl Task for CountWithin {
    const NAME: &'static str = "scan-count-within";
    type Input = CsrBands;
    type Output = u64;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<u64> {
        let per_thread = with_scan!(resources, bands, scan => {
            scan.fold(|| 0, |count: &mut u64, triangle| *count += u64::from(self.costs.contains(scan.cost(triangle))))
        });
        Ok(per_thread.into_iter().sum())
    }
}

/// Counts all the triangles between two bands.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CountAll;

impl Task for CountAll {
    const NAME: &'static str = "scan-count";
    type Input = CsrBands;
    type Output = u64;

    fn run(&self, resources: &Resources, bands: CsrBands) -> Result<u64> {
        let scan = bands.scan::<i32>(resources.cancellation());
        let vs = scan.vw.rows();

        let hubs = vs.start.min(HUBS)..vs.end.min(HUBS);
        let row_lens: Vec<usize> = hubs.clone().map(|v| bit_row_len(&scan, v)).collect();
        let mut hub_words = Buffer::<u64>::zeroed(row_lens.iter().sum());
        let mut hub_rows = split_by(&mut hub_words, row_lens);
        hub_rows.par_iter_mut().zip(hubs).filter(|(row, _)| !row.is_empty()).for_each(|(row, v)| {
            for &w in scan.vw.targets(v) {
                bits::set(row, w as usize);
            }
        });

        let new_counter = || RowCounter { total: 0, marks: vec![0; vs.end], hub_marks: [0; HUBS / WORD_BITS] };
        let counters = share_out(resources.cancellation(), scan.uv.rows(), ROWS_AT_ONCE, new_counter, |counter, us| {
            resources.isa().vectorize(
                #[inline(always)]
                || {
                    for u in us {
                        counter.count_row(&scan, &hub_rows, u);
                    }
                },
            );
        });
        Ok(counters.iter().map(|counter| counter.total).sum())
    }
}

/// The words in a hub's row of bits, or zero if it gets none. A word costs about as much to scan as an entry of the
/// CSR, so a row with fewer entries than words stays as it is.
fn bit_row_len(scan: &BandScan<'_, i32>, v: usize) -> usize {
    let len = words(v).next_multiple_of(VECTOR_WORDS);
    if len <= scan.vw.targets(v).len() { len } else { 0 }
}

/// One thread's count, and its marks on the neighbours of the u at hand. Between rows nothing is marked.
struct RowCounter {
    total: u64,
    /// For each w, one if it is marked, so that a row's marks can simply be added up.
    marks: Vec<u8>,
    /// The same for the hubs, as bits.
    hub_marks: [u64; HUBS / WORD_BITS],
}

impl RowCounter {
    /// Adds the triangles of one u. `hub_rows` starts at the first v of the band.
    #[inline(always)]
    fn count_row(&mut self, scan: &BandScan<'_, i32>, hub_rows: &[&mut [u64]], u: usize) {
        let vs = &scan.uv.targets[scan.sides_uv(u)];
        let ws = scan.possible_ws(u);
        if vs.is_empty() || ws.is_empty() {
            return;
        }
        let hub_ws = &ws[..ws.partition_point(|&w| (w as usize) < HUBS)];
        self.mark(ws, hub_ws);

        let mut ws_before_v = 0;
        for &v in vs {
            while ws.get(ws_before_v).is_some_and(|&w| w < v) {
                ws_before_v += 1;
            }
            if ws_before_v == 0 {
                continue;
            }
            self.total += match hub_rows.get(v as usize - scan.first_v) {
                // Looking a few w up beats going through the whole row.
                Some(row) if ws_before_v < row.len() / 2 => {
                    ws[..ws_before_v].iter().map(|&w| u64::from(bits::get(row, w as usize))).sum()
                }
                Some(row) if !row.is_empty() => bits::count_common(row, &self.hub_marks),
                _ => scan.vw.targets(v as usize).iter().map(|&w| u64::from(self.marks[w as usize])).sum(),
            };
        }

        self.unmark(ws, hub_ws);
    }

    #[inline(always)]
    fn mark(&mut self, ws: &[u32], hub_ws: &[u32]) {
        let marks = &mut self.marks[..];
        for &w in ws {
            marks[w as usize] = 1;
        }
        for &w in hub_ws {
            bits::set(&mut self.hub_marks, w as usize);
        }
    }

    #[inline(always)]
    fn unmark(&mut self, ws: &[u32], hub_ws: &[u32]) {
        let marks = &mut self.marks[..];
        for &w in ws {
            marks[w as usize] = 0;
        }
        for &w in hub_ws {
            self.hub_marks[w as usize / WORD_BITS] = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Context;
    use crate::triangle::objective::Objective;
    use crate::triangle::test_graphs::{engine, undirected};

    #[test]
    fn rows_of_bits_count_what_a_visit_to_each_triangle_counts() {
        let engine = engine();
        let context = Context::new(&engine, Some(50), 0);
        let graph = undirected(&context, 150, |u, v| ((u * v + u) % 7 < 3).then_some(1));
        let objective = Objective { graph: &graph, lightest: true };
        let count = |range| total(&RangeScan::new(&context, objective, range).unwrap()).unwrap();

        assert!(count(None) > 0);
        assert_eq!(count(None), count(Some(Interval::ALL)));
    }
}
