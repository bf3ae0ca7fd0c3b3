//! Reads a text table on many threads.
//!
//! The text is cut at line ends, on the guess that none of them is within quotes. The merge checks each guess against
//! where the piece before ended, and reads a piece again if it was started in the wrong place.

use std::ops::Range;

use super::dialect::Dialect;
use super::rows::{Cursor, Rows};
use super::skipped::Skipped;
use super::text_rows::TextRows;
use crate::data::Cancellation;
use crate::data::Result;
use crate::data::parallel::{share_out, spans};
use crate::io::environment::Environment;
use crate::io::storage::Source;

/// What is parsed from a piece is several times its size, so all the threads' pieces take only this share of the limit.
const MEMORY_DIVISOR: usize = 32;
/// The range within which the memory limit caps a piece's length.
const MIN_CAP: usize = 1 << 20;
const MAX_CAP: usize = 16 << 20;
/// A shorter piece is not worth a thread.
const MIN_PIECE_LEN: usize = 1 << 16;

/// What came of reading one piece.
struct PieceOutcome<T> {
    result: Result<T>,
    /// Where its last row ended.
    end: usize,
    skipped: Skipped,
}

/// What came of reading some rows.
pub(crate) struct Pieces<T> {
    /// In order.
    pub results: Vec<T>,
    pub skipped: Skipped,
    /// In text, where the last row ended.
    pub end: usize,
}

impl<T> Pieces<T> {
    pub(super) fn new(start: usize) -> Self {
        Self { results: Vec::new(), skipped: Skipped::default(), end: start }
    }

    pub(super) fn push(&mut self, result: T, skipped: Skipped) {
        self.results.push(result);
        self.skipped.merge(skipped);
    }
}

/// Calls `read` on the rows that start within `range`, piece by piece. Each thread has an `S` for scratch.
pub(super) fn read_in_pieces<'a, S: Default + Send, T: Send>(
    env: &dyn Environment,
    source: &'a Source,
    dialect: Dialect,
    range: Range<usize>,
    read: impl Fn(&mut S, &mut Rows<'a>) -> Result<T> + Sync,
) -> Result<Pieces<T>> {
    let read_piece = |scratch: &mut S, piece: Range<usize>| {
        let mut rows = Rows::new(Cursor::Text(TextRows::new(source, dialect, piece.clone())));
        let result = env.check_cancelled().and_then(|()| read(scratch, &mut rows));
        if result.is_err() {
            *scratch = S::default(); // It may hold half a piece.
        }
        // A piece that is read again is empty if a quoted cell ran right through it.
        source.release(piece.start.min(piece.end)..piece.end);
        let end = rows.as_text().map_or(piece.end, |rows| rows.position);
        PieceOutcome { result, end, skipped: rows.skipped }
    };
    let (text, start) = (&source.bytes()[..range.end], range.start.min(range.end));
    let pieces = cut_at_line_ends(text, start, piece_len(text.len() - start, env.memory().limit()));
    let outcomes = map_with_scratch(&pieces, read_piece);

    let mut all = Pieces::new(range.start);
    for (piece, mut outcome) in pieces.into_iter().zip(outcomes) {
        if all.end != piece.start {
            outcome = read_piece(&mut S::default(), all.end..piece.end);
        }
        all.push(outcome.result?, outcome.skipped);
        all.end = outcome.end;
    }
    Ok(all)
}

/// A length that gives every thread the same number of pieces.
fn piece_len(text_len: usize, memory_limit: usize) -> usize {
    let threads = rayon::current_num_threads();
    let cap = (memory_limit / MEMORY_DIVISOR / threads).clamp(MIN_CAP, MAX_CAP);
    let count = text_len.div_ceil(cap).next_multiple_of(threads).max(threads);
    text_len.div_ceil(count).max(MIN_PIECE_LEN)
}

/// The text from `start` on, as runs of whole lines of about `len` bytes.
fn cut_at_line_ends(text: &[u8], mut start: usize, len: usize) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    for span in spans(start..text.len(), len) {
        if span.end > start {
            let end = next_line_start(text, span.end);
            pieces.push(start..end);
            start = end;
        }
    }
    pieces
}

/// Just after the first line end from `from` on.
pub(crate) fn next_line_start(text: &[u8], from: usize) -> usize {
    let Some(len) = memchr::memchr2(b'\n', b'\r', &text[from..]) else { return text.len() };
    let line_end = from + len;
    line_end + if text[line_end..].starts_with(b"\r\n") { 2 } else { 1 }
}

/// A parallel map that keeps the order, and makes at most one scratch for each thread.
fn map_with_scratch<S: Default + Send, T: Send>(
    pieces: &[Range<usize>],
    read: impl Fn(&mut S, Range<usize>) -> T + Sync,
) -> Vec<T> {
    let new_thread = || (S::default(), Vec::new());
    // Every piece must have a result, so a cancelled one gives that as its error.
    let threads = share_out(&Cancellation::never(), 0..pieces.len(), 1, new_thread, |(scratch, done), indices| {
        let index = indices.start;
        done.push((index, read(scratch, pieces[index].clone())));
    });
    let mut done: Vec<(usize, T)> = threads.into_iter().flat_map(|(_, done)| done).collect();
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, outcome)| outcome).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::environment::TestEnvironment;
    use crate::io::table::{Row, Table};

    /// The last cell of each row, read by four threads.
    fn last_cells(env: &TestEnvironment, text: &str) -> Vec<String> {
        let dialect = Dialect { width: 2, ..Dialect::separated_by(Some(b',')) };
        let table = Table::of_dialect(&Source::for_tests(text), dialect).unwrap();
        let read = || {
            table.in_pieces(env, 0, None, |(): &mut (), rows| {
                let mut row = Row::default();
                let mut cells = Vec::new();
                while rows.next(&mut row)? {
                    cells.push(String::from_utf8_lossy(&row.text(row.cells.len() - 1)).into_owned());
                }
                Ok(cells)
            })
        };
        rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(read).unwrap().concat()
    }

    #[test]
    fn pieces_are_whole_lines_and_a_long_line_makes_no_empty_one() {
        assert_eq!(cut_at_line_ends(b"abcdefg\r\nh\ni", 0, 3), [0..9, 9..12]);
    }

    #[test]
    fn a_quoted_cell_may_run_through_several_pieces() {
        let long_cell = "x,y\n".repeat(MIN_PIECE_LEN);
        let text = format!("a,1\n\"{long_cell}\",2\nb,3\n");
        assert_eq!(last_cells(&TestEnvironment::new(), &text), ["1", "2", "3"]);
    }

    #[test]
    fn one_warning_tells_of_the_comments_that_could_be_rows() {
        let env = TestEnvironment::new();
        assert_eq!(last_cells(&env, "# a,1\n#rust,2\n#go,3\nb,4\n"), ["4"]);
        let warnings = env.warnings();
        assert!(
            matches!(&warnings[..], [only] if only.starts_with("test:2: ") && only.contains("and 1 more")),
            "{warnings:?}"
        );
    }
}
