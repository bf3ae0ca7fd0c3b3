//! Helpers for cutting work into pieces.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use trigon_kernels::Cancellation;

/// `range` in consecutive pieces of `size`, of which the last may be shorter.
pub(crate) fn spans(range: Range<usize>, size: usize) -> impl DoubleEndedIterator<Item = Range<usize>> + Clone {
    let size = size.max(1);
    let end = range.end;
    range.step_by(size).map(move |start| start..end.min(start.saturating_add(size)))
}

/// Cuts the items, in order, into runs that each end as soon as they weigh `target`. The last may weigh less.
pub(crate) fn spans_by_weight(weights: impl IntoIterator<Item = u64>, target: u64) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut run = 0..0;
    let mut run_weight = 0;
    for weight in weights {
        run.end += 1;
        run_weight += weight;
        if run_weight >= target {
            runs.push(run.clone());
            run.start = run.end;
            run_weight = 0;
        }
    }
    if !run.is_empty() {
        runs.push(run);
    }
    runs
}

/// Hands out `range` in ascending pieces to one state for each thread, until it is cancelled. Returns the states.
///
/// Unlike rayon's `fold`, it never makes more states than threads, which matters when a state is as large as the graph.
pub(crate) fn share_out<S: Send>(
    cancellation: &Cancellation,
    range: Range<usize>,
    piece_len: usize,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, Range<usize>) + Sync,
) -> Vec<S> {
    let next_start = AtomicUsize::new(range.start);
    let run_thread = |_| {
        // A thread that gets no piece makes no state.
        let mut state = None;
        loop {
            let start = next_start.fetch_add(piece_len, Ordering::Relaxed);
            if start >= range.end || cancellation.is_cancelled() {
                return state;
            }
            work(state.get_or_insert_with(&new_state), start..range.end.min(start + piece_len));
        }
    };
    (0..rayon::current_num_threads()).into_par_iter().filter_map(run_thread).collect()
}

/// As [`share_out`], for pieces of any kind, and among `max_threads` at most.
pub(crate) fn share_among<P, S: Send>(
    max_threads: usize,
    cancellation: &Cancellation,
    pieces: impl Iterator<Item = P> + Send,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, P) + Sync,
) -> Vec<S> {
    let pieces = Mutex::new(pieces);
    let next_piece = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
    let run_thread = |_| {
        let mut state = None;
        while let Some(piece) = next_piece().filter(|_| !cancellation.is_cancelled()) {
            work(state.get_or_insert_with(&new_state), piece);
        }
        state
    };
    (0..rayon::current_num_threads().min(max_threads)).into_par_iter().filter_map(run_thread).collect()
}

/// Cuts `values` into consecutive parts of these lengths.
pub(crate) fn split_by<T>(mut values: &mut [T], lengths: impl IntoIterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.into_iter().map(|len| values.split_off_mut(..len).expect("the parts fit the whole")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_cover_the_range_whatever_their_size() {
        assert_eq!(Vec::from_iter(spans(2..9, 3)), [2..5, 5..8, 8..9]);
        assert_eq!(Vec::from_iter(spans(0..2, 0)), [0..1, 1..2]);
        assert!(spans(1..4, usize::MAX).eq(std::iter::once(1..4)));
        assert_eq!(spans(4..4, 3).count(), 0);
    }

    #[test]
    fn a_run_ends_with_the_item_that_reaches_the_target() {
        assert_eq!(spans_by_weight([1, 4, 9, 2, 0], 5), [0..2, 2..3, 3..5]);
        assert_eq!(spans_by_weight([5, 5], 5), [0..1, 1..2]);
    }

    #[test]
    fn each_item_is_shared_out_once() {
        let states = share_out(&Cancellation::never(), 3..100, 7, Vec::new, |seen, piece| seen.extend(piece));
        assert!(states.len() <= rayon::current_num_threads());

        let mut seen = states.concat();
        seen.sort_unstable();
        assert_eq!(seen, Vec::from_iter(3..100));
    }

    #[test]
    fn no_piece_is_handed_out_after_a_cancellation() {
        let cancellation = Cancellation::default();
        let count_and_cancel = |pieces: &mut usize, _| {
            *pieces += 1;
            cancellation.cancel();
        };
        let pieces_by_thread = share_out(&cancellation, 0..100_000, 1, || 0, count_and_cancel);
        assert_eq!(pieces_by_thread.into_iter().max(), Some(1));
    }
}
