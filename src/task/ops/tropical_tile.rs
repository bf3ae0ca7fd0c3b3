//! A tile of a min-plus or max-plus product.

use ndarray::{ArrayView2, s};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use trigon_kernels::{Grid, Isa, tropical};

use super::coding::{Coding, absent, with_lane};
use super::{Operation, take};
use crate::matrix::{Number, Survey, with_number};
use crate::parallel::spans;
use crate::{Engine, Matrix, Result};

/// Takes rows of A and columns of B, whose sums all fit their type, and perhaps a tile to improve on. Gives the tile,
/// and its witnesses if asked.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct TropicalTile {
    pub maximize: bool,
    pub witnesses: bool,
    /// Steps of k that are packed at a time.
    pub slab: usize,
}

impl Operation for TropicalTile {
    fn run(&self, engine: &Engine, inputs: &[Matrix]) -> Result<Vec<Matrix>> {
        let [a, b] = take(inputs)?;
        let earlier = inputs.get(2);
        Ok(with_number!(a.dtype(), S => self.multiply::<S>(engine.isa, a.view(), b.view(), earlier.map(Matrix::view))))
    }
}

impl TropicalTile {
    pub fn multiply<S: Number>(
        &self,
        isa: Isa,
        a: ArrayView2<'_, S>,
        b: ArrayView2<'_, S>,
        earlier: Option<ArrayView2<'_, S>>,
    ) -> Vec<Matrix> {
        let (rows, columns, absent) = (a.nrows(), b.ncols(), absent::<S>(self.maximize));
        let mut values = Grid::<S>::zeroed(rows, columns);
        values.par_chunks_mut(columns.max(1)).enumerate().for_each(|(index, row)| match earlier {
            Some(earlier) => ndarray::aview_mut1(row).assign(&earlier.row(index)),
            None => row.fill(absent),
        });
        let mut witnesses = self.witnesses.then(|| Grid::<i32>::zeroed(rows, columns));
        witnesses.iter_mut().for_each(|witnesses| witnesses.par_chunks_mut(1 << 16).for_each(|part| part.fill(-1)));
        for steps in spans(0..a.ncols(), self.slab) {
            let (a, b) = (a.slice(s![.., steps.clone()]), b.slice(s![steps.clone(), ..]));
            let surveys = rayon::join(|| Survey::of(isa, a, absent), || Survey::of(isa, b, absent));
            if [surveys.0, surveys.1].iter().any(|survey| survey.range.is_none() && !survey.has_other_infinity) {
                continue; // No path goes through this slab.
            }
            let coding = Coding::new(&surveys.0, &surveys.1, self.maximize);
            with_lane!(coding, S, T => {
                let (a, b) = ((a, coding.encode_a::<T>()), (b, coding.encode_b::<T>()));
                let improve = move |cell: &mut S, sum: T| coding.improve(cell, sum);
                let witnesses = witnesses.as_mut().map(|witnesses| (witnesses.view_mut(), steps.start));
                tropical::offer(isa, a, b, (values.view_mut(), improve), witnesses);
            });
        }
        [Some(values.into()), witnesses.map(Into::into)].into_iter().flatten().collect()
    }
}
