//! A copy whose vertices weigh within a range, as a triangle of tuples a, b and c, one of each group.
//!
//! With the third group's tuples in order of weight, a pair (a, b) needs a witness c in an interval of them. They are
//! cut into buckets, with one Boolean product each. A bucket within the interval is settled by its product, and only
//! the two at the interval's ends have witnesses that fail.
//!
//! Source: Vassilevska, Williams and Yuster, "Finding heaviest H-subgraphs in real weighted graphs, with applications",
//! section 3.
//! Cost: O(n^h) time on bits, and O(n^(2h/3)) bits of memory, for a pattern of h vertices.
//! Needs all weight to be on the vertices.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::Isa;
use trigon_kernels::bits;
use trigon_kernels::boolean::{self, Union};

use super::tuple_graph::{Groups, TupleGraph, with_tuple_graph};
use crate::data::matrix::Bits;
use crate::data::parallel::spans;
use crate::data::{Interval, Matrix, Method, Resources, Result};
use crate::runtime::{Context, Task, Value, Work, payload};
use crate::subgraph::copy_query::CopyQuery;

/// Whole words, so that a bucket's columns need no copy.
const BUCKET_SIZE: usize = 256;

/// Any one copy that weighs within `range`.
pub(crate) fn any_within(query: CopyQuery<'_>, range: Interval) -> Result<Option<Vec<u32>>> {
    let context = query.context;
    with_tuple_graph(query, Groups::of(query.pattern), Method::Witness, |tuples| {
        let weights = tuples.tuple_weights(|vertex| query.vertex_weight(vertex));
        let mut parts = tuples.parts.clone().map(Vec::from_iter);
        parts[2].sort_by_key(|&tuple| weights[tuple]);

        let input = WeightedSides::new(context, tuples, &parts, &weights)?;
        let bytes_of_products = parts[0].len() * parts[1].len();
        let corners = context.run_one(Work::new(RangeWitness { range }, input, bytes_of_products))?;
        context.count("buckets", parts[2].len().div_ceil(BUCKET_SIZE) as u64);

        let Some(Corners { a, b, c }) = corners else { return Ok(None) };
        let triangle = [parts[0][a], parts[1][b], parts[2][c]];
        Ok(Some(tuples.copy(triangle.map(|tuple| tuple as u32))))
    })
}

/// A graph on three sets of vertices, with i64 weights. Those of the third set ascend.
pub(crate) struct WeightedSides {
    a_to_b: Bits,
    a_to_c: Bits,
    c_to_b: Bits,
    a_weights: Matrix,
    b_weights: Matrix,
    c_weights: Matrix,
}
payload!(WeightedSides { a_to_b, a_to_c, c_to_b, a_weights, b_weights, c_weights });

impl WeightedSides {
    /// `parts` lists each group's tuples, and `weights` has one for every tuple.
    fn new(context: &Context<'_>, tuples: &TupleGraph<'_>, parts: &[Vec<usize>; 3], weights: &[i64]) -> Result<Self> {
        let [part_a, part_b, part_c] = parts;
        let weights_of = |part: &[usize]| Matrix::list(part.iter().map(|&tuple| weights[tuple]).collect::<Vec<_>>());
        Ok(Self {
            a_to_b: relation(context, part_a, part_b, |a, b| tuples.has_arc(a, b))?,
            a_to_c: relation(context, part_a, part_c, |a, c| tuples.has_arc(c, a))?,
            c_to_b: relation(context, part_c, part_b, |c, b| tuples.has_arc(b, c))?,
            a_weights: weights_of(part_a),
            b_weights: weights_of(part_b),
            c_weights: weights_of(part_c),
        })
    }
}

/// A bit for each of `rows` and each of `columns`.
fn relation(
    context: &Context<'_>,
    rows: &[usize],
    columns: &[usize],
    holds: impl Fn(usize, usize) -> bool + Sync,
) -> Result<Bits> {
    Bits::from_rows(context.memory(), (rows.len(), columns.len()), |row, out| {
        for (column, &tuple) in columns.iter().enumerate() {
            if holds(rows[row], tuple) {
                bits::set(out, column);
            }
        }
    })
}

/// A triangle, by its index in each set.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Corners {
    a: usize,
    b: usize,
    c: usize,
}
impl Value for Corners {}

/// Finds the first triangle whose vertices weigh within `range`.
#[derive(Serialize, Deserialize)]
pub(crate) struct RangeWitness {
    range: Interval,
}

impl Task for RangeWitness {
    const NAME: &'static str = "range-witness";
    type Input = WeightedSides;
    type Output = Option<Corners>;

    fn run(&self, resources: &Resources, graph: WeightedSides) -> Result<Option<Corners>> {
        let buckets: Vec<Range<usize>> = spans(0..graph.c_to_b.rows(), BUCKET_SIZE).collect();
        let buckets = buckets.into_par_iter().filter(|_| !resources.cancellation().is_cancelled());
        Ok(buckets.filter_map(|bucket| self.first_in_bucket(resources.isa(), &graph, bucket)).min())
    }
}

impl RangeWitness {
    fn first_in_bucket(&self, isa: Isa, graph: &WeightedSides, bucket: Range<usize>) -> Option<Corners> {
        let a_weights = graph.a_weights.slice::<i64>();
        let b_weights = graph.b_weights.slice::<i64>();
        let c_weights = &graph.c_weights.slice::<i64>()[bucket.clone()];
        let lightest_c = c_weights[0];
        let heaviest_c = c_weights[c_weights.len() - 1];

        let a_to_c = graph.a_to_c.window(0..a_weights.len(), bucket.clone());
        let c_to_b = graph.c_to_b.window(bucket.clone(), 0..b_weights.len());
        let has_witness = boolean::product(isa, a_to_c.view(), c_to_b.view(), b_weights.len(), Union::RowByRow);

        for (a, a_weight) in a_weights.iter().enumerate() {
            for b in bits::common(has_witness.row(a), graph.a_to_b.row(a)) {
                let pair_weight = a_weight + b_weights[b];
                if pair_weight + lightest_c > self.range.high || pair_weight + heaviest_c < self.range.low {
                    continue;
                }
                let completes =
                    |&c: &usize| bits::get(c_to_b.row(c), b) && self.range.contains(pair_weight + c_weights[c]);
                if let Some(c) = bits::ones(a_to_c.row(a).iter().copied()).find(completes) {
                    return Some(Corners { a, b, c: bucket.start + c });
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One a and one b, which weigh 1 each, and 600 c, which weigh their index. Only the even c are joined to b.
    fn first_within(low: i64, high: i64) -> Option<usize> {
        let resources = Resources::for_tests();
        let matrix = |shape: (usize, usize), row_step: usize| {
            let fill = |row: usize, out: &mut [u64]| {
                if row.is_multiple_of(row_step) {
                    (0..shape.1).for_each(|column| bits::set(out, column));
                }
            };
            Bits::from_rows(resources.memory(), shape, fill).unwrap()
        };
        let graph = WeightedSides {
            a_to_b: matrix((1, 1), 1),
            a_to_c: matrix((1, 600), 1),
            c_to_b: matrix((600, 1), 2),
            a_weights: Matrix::list(vec![1i64]),
            b_weights: Matrix::list(vec![1i64]),
            c_weights: Matrix::list((0..600).collect::<Vec<i64>>()),
        };
        let found = RangeWitness { range: Interval { low, high } }.run(&resources, graph).unwrap();
        found.map(|corners| corners.c)
    }

    #[test]
    fn the_first_witness_in_range_is_found_in_whichever_bucket_it_lies() {
        assert_eq!(first_within(257, 599), Some(256));
        assert_eq!(first_within(600, 700), Some(598));
    }

    #[test]
    fn a_bucket_with_witnesses_only_on_both_sides_of_the_range_has_no_triangle() {
        assert_eq!(first_within(303, 303), None);
    }
}
