//! The two sides of a square array's diagonal: whether they agree, and how they are joined into an undirected graph.

use std::sync::OnceLock;

use ndarray::ArrayView2;
use rayon::prelude::*;
use trigon_kernels::{Isa, bits};

use crate::data::graph::{BuildStats, Repeats, WeightedGraph};
use crate::data::matrix::{Bits, Integer, Number, with_integer, with_number};
use crate::data::parallel::spans;
use crate::data::{Matrix, Resources, Result};

const WORD_BITS: usize = u64::BITS as usize;

/// Whether one side of the diagonal has edges and the other has none.
pub(super) fn is_one_sided(edges: &Bits) -> bool {
    let [has_lower, has_upper] = sides_with_edges(edges, 0);
    has_lower != has_upper
}

/// Whether the rows from `top` on have an edge below the diagonal, and whether above.
pub(super) fn sides_with_edges(edges: &Bits, top: usize) -> [bool; 2] {
    let rows = edges.row_slices();
    let has_lower =
        rows.iter().enumerate().any(|(index, row)| first_one(row).is_some_and(|column| column < top + index));
    let has_upper =
        rows.iter().enumerate().any(|(index, row)| last_one(row).is_some_and(|column| column > top + index));
    [has_lower, has_upper]
}

fn first_one(row: &[u64]) -> Option<usize> {
    bits::ones(row.iter().copied()).next()
}

fn last_one(row: &[u64]) -> Option<usize> {
    let word = row.iter().rposition(|&word| word != 0)?;
    Some(word * WORD_BITS + row[word].ilog2() as usize)
}

/// Whether each edge has a mirror image, which weighs the same if there are `cells`.
pub(super) fn is_symmetric(isa: Isa, edges: &Bits, cells: Option<&Matrix>) -> bool {
    let rows = edges.row_slices();
    let mirror = edges.transposed(isa);
    if !rows.par_iter().zip(mirror.row_slices()).all(|(row, column)| *row == column) {
        return false;
    }
    match cells {
        Some(cells) => with_number!(cells.dtype(), S => has_symmetric_weights::<S>(cells.view(), &rows)),
        None => true,
    }
}

/// Compares the lower half with its mirror image in squares one word wide, which stay in the cache.
fn has_symmetric_weights<S: Number>(cells: ArrayView2<'_, S>, edges: &[&[u64]]) -> bool {
    let word_matches = |row: usize, word: usize| {
        let mut columns = bits::ones([edges[row][word]]).map(|bit| word * WORD_BITS + bit);
        columns.all(|column| cells[(row, column)] == cells[(column, row)])
    };
    let bands: Vec<_> = spans(0..cells.nrows(), WORD_BITS).collect();
    bands.into_par_iter().all(|rows| {
        let mut words = 0..=rows.start / WORD_BITS;
        words.all(|word| rows.clone().all(|row| word_matches(row, word)))
    })
}

/// Makes a directed graph's adjacency matrix and weights undirected. Weighted arcs both ways are repeats of one edge.
pub(crate) fn fold(
    resources: &Resources,
    edges: &Bits,
    weights: Option<&Matrix>,
    repeats: Repeats,
) -> Result<(Bits, Option<Matrix>, BuildStats)> {
    let Some(weights) = weights else {
        return Ok((fold_edges(resources, edges)?, None, BuildStats::default()));
    };
    let (folded, stats) = with_integer!(weights.dtype(), W => fold_weights::<W>(resources, weights, repeats)?);
    Ok((WeightedGraph::bits_of(resources, &folded), Some(folded), stats))
}

fn fold_edges(resources: &Resources, edges: &Bits) -> Result<Bits> {
    let mirror = edges.transposed(resources.isa());
    let rows = edges.row_slices();
    let columns = mirror.row_slices();
    Bits::from_rows(resources.memory(), (edges.rows(), edges.columns()), |index, out| {
        for ((word, forward), backward) in out.iter_mut().zip(rows[index]).zip(columns[index]) {
            *word = forward | backward;
        }
    })
}

fn fold_weights<W: Integer>(resources: &Resources, weights: &Matrix, repeats: Repeats) -> Result<(Matrix, BuildStats)> {
    let mirror = weights.transposed().by_rows(resources.memory())?;
    let rows = weights.row_slices::<W>();
    let columns = mirror.row_slices::<W>();

    let stats_by_row = vec![OnceLock::new(); rows.len()];
    let folded = Matrix::from_rows(resources.memory(), weights.shape(), |row, out: &mut [W]| {
        let stats = fold_row(row, rows[row], columns[row], repeats, out);
        stats_by_row[row].set(stats).expect("each row is folded once");
    })?;
    let stats = stats_by_row.into_iter().filter_map(OnceLock::into_inner).fold(BuildStats::default(), BuildStats::with);
    Ok((folded, stats))
}

/// Merges the arcs out of a vertex with those into it. The arc above the diagonal comes first, as it does in the file.
fn fold_row<W: Integer>(row: usize, outgoing: &[W], incoming: &[W], repeats: Repeats, out: &mut [W]) -> BuildStats {
    // Each pair of arcs is merged in two rows, and is counted in the upper one.
    let mut stats = BuildStats::default();
    let mut uncounted = BuildStats::default();

    let arcs = outgoing.iter().zip(incoming);
    for (column, (weight, (&forward, &backward))) in out.iter_mut().zip(arcs).enumerate() {
        let ends = [row as u32, column as u32];
        let lacks_an_arc = forward.max(backward) == W::TOP;
        *weight = if lacks_an_arc {
            forward.min(backward)
        } else if row < column {
            repeats.merge(forward, backward, ends, &mut stats)
        } else {
            repeats.merge(backward, forward, ends, &mut uncounted)
        };
    }
    stats
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, array};

    use super::*;

    const NONE: i32 = i32::TOP;

    fn edges_of(weights: &Matrix) -> Bits {
        WeightedGraph::bits_of(&Resources::for_tests(), weights)
    }

    #[test]
    fn one_unequal_weight_far_from_the_diagonal_breaks_symmetry() {
        let mut weights = Array2::from_shape_fn((150, 150), |(row, column)| (row * column) as i32);
        let edges = edges_of(&weights.view().into());
        assert!(is_symmetric(Isa::best(), &edges, Some(&weights.view().into())));

        weights[(70, 149)] = 0;
        assert!(!is_symmetric(Isa::best(), &edges, Some(&weights.into())));
        assert!(is_symmetric(Isa::best(), &edges, None));
    }

    #[test]
    fn an_array_with_no_edges_is_not_one_sided() {
        let is_half = |weights: Array2<i32>| is_one_sided(&edges_of(&weights.into()));
        assert!(is_half(array![[NONE, 1], [NONE, NONE]]));
        assert!(is_half(array![[NONE, NONE], [1, NONE]]));
        assert!(!is_half(array![[NONE, 1], [1, NONE]]));
        assert!(!is_half(array![[NONE, NONE], [NONE, NONE]]));
    }

    #[test]
    fn folding_takes_the_upper_arc_first_and_counts_each_repeat_once() {
        let weights = Matrix::from(array![[NONE, 5, NONE], [2, NONE, NONE], [7, NONE, NONE]]);
        let (_, folded, stats) =
            fold(&Resources::for_tests(), &edges_of(&weights), Some(&weights), Repeats::First).unwrap();

        assert_eq!(folded.unwrap().view::<i32>(), array![[NONE, 5, 7], [5, NONE, NONE], [7, NONE, NONE]]);
        assert_eq!(stats.repeats, 1);
        assert_eq!(stats.unequal_example, Some([0, 1]));
    }
}
