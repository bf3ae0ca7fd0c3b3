//! A square array of weights that stays in its file. Workers look it over in bands, and weigh the tiles that a method
//! asks for.

use std::ops::Range;

use ndarray::s;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::edges::{self, Corner, Values, is_edge, mark_edges};
use super::symmetry::sides_with_edges;
use super::weights::{count_distorted, scale_cells};
use crate::data::graph::{CellRule, Edges, StoredCells};
use crate::data::matrix::{Bits, Number, with_number};
use crate::data::parallel::spans;
use crate::data::weight::Decimal;
use crate::data::{Matrix, Resources, Result};
use crate::runtime::{Context, Step, Task, Value, Work, payload};

const MAX_BAND_BYTES: usize = 32 << 20;
/// Tiles are compared with their mirror images at this side, in squares that stay in the cache.
const MIRROR_SIDE: usize = 1024;
const CACHED_SIDE: usize = 64;

impl Value for Values {}

/// What the workers found in an array.
pub(in crate::load) struct StoredSurvey {
    /// The array, or its transpose if it lies by columns. Nothing that is asked here tells the two apart.
    rows: Matrix,
    pub no_edge: Option<Decimal>,
    pub values: Values,
    bands: Vec<RowSurvey>,
}

impl StoredSurvey {
    pub fn of(context: &Context<'_>, cells: &Matrix, no_edge: Option<Decimal>) -> Result<Self> {
        let rows = if cells.has_contiguous_rows() { cells.clone() } else { cells.transposed() };
        let bands = in_bands(context, &rows, |top| SurveyRows { top, no_edge })?;
        let values = bands.iter().map(|band| band.values).reduce(Values::with).expect("there is a row");
        Ok(Self { rows, no_edge, values, bands })
    }

    /// Whether one side of the diagonal has edges and the other has none.
    pub fn is_half(&self) -> bool {
        self.bands.iter().any(|band| band.has_lower) != self.bands.iter().any(|band| band.has_upper)
    }

    /// It stops at the first wave of tiles that finds a difference.
    pub fn is_symmetric(&self, context: &Context<'_>) -> Result<bool> {
        let chunks = spans(0..self.rows.rows(), MIRROR_SIDE);
        let pairs = chunks.flat_map(|rows| spans(0..rows.end, MIRROR_SIDE).map(move |columns| (rows.clone(), columns)));
        let step = |is_symmetric: &mut bool, (rows, columns): &(Range<usize>, Range<usize>)| {
            let tile = self.rows.window(rows.clone(), columns.clone());
            let input = MirrorImages { tile, mirror: self.rows.window(columns.clone(), rows.clone()) };
            if *is_symmetric {
                Step::Run(Work::new(CompareMirror { no_edge: self.no_edge }, input, 0))
            } else {
                Step::Stop
            }
        };
        let mut is_symmetric = true;
        context.search(&mut is_symmetric, pairs, step, |is_symmetric, _, matches| {
            *is_symmetric &= matches;
            Ok(())
        })?;
        Ok(is_symmetric)
    }

    /// How many weights the `rule` moves noticeably.
    pub fn count_distorted(&self, context: &Context<'_>, rule: CellRule) -> Result<u64> {
        if rule.scale.digits() >= rule.extent.finest.digits() {
            return Ok(0);
        }
        Ok(in_bands(context, &self.rows, |top| CountDistorted { top, rule })?.into_iter().sum())
    }

    /// The least and the greatest weight.
    pub fn weight_range(&self, resources: &Resources, rule: CellRule) -> Result<Option<(i64, i64)>> {
        let extremes =
            Matrix::joined(resources.memory(), &self.bands.iter().map(|band| &band.extremes).collect::<Vec<_>>())?;
        let off_the_diagonal = Corner(0, 1);
        Ok(weigh(resources, &extremes, off_the_diagonal, rule)?.1.integer_range(resources.isa()))
    }
}

/// Runs a task on each band of rows, which `task_from` makes from the band's first row.
fn in_bands<T: Task<Input = Matrix>>(
    context: &Context<'_>,
    cells: &Matrix,
    task_from: impl Fn(usize) -> T + Send + Sync,
) -> Result<Vec<T::Output>> {
    let plan = context.plan();
    let count = cells.byte_len().div_ceil(MAX_BAND_BYTES.min(plan.task_memory / 2)).next_multiple_of(plan.workers);
    let bands: Vec<_> = spans(0..cells.rows(), cells.rows().div_ceil(count)).collect();
    context.run_all(bands.into_iter().map(|rows| {
        let band = cells.window(rows.clone(), 0..cells.columns());
        let memory = 2 * band.byte_len();
        Work::new(task_from(rows.start), band, memory)
    }))
}

/// Where a tile has edges, and their weights, with the type's largest value for none.
fn weigh(resources: &Resources, tile: &Matrix, corner: Corner, rule: CellRule) -> Result<(Bits, Matrix)> {
    let cells = tile.by_rows(resources.memory())?;
    let edges = with_number!(cells.dtype(), S => mark_edges::<S>(resources, &cells, corner, rule.no_edge))?;
    let weights = scale_cells(resources, &cells, &edges, rule.extent, rule.scale, rule.dtype)?;
    Ok((edges, weights))
}

/// Reads the whole array in the driver.
pub(in crate::load) fn gathered(context: &Context<'_>, StoredCells { cells, rule }: &StoredCells) -> Result<Edges> {
    let (bits, weights) = weigh(context, &context.fetch(cells)?, Corner::ORIGIN, *rule)?;
    Ok(Edges::Dense { bits, weights: Some(weights) })
}

/// The task that gives the weights in these rows and columns.
pub(crate) fn tile_of(stored: &StoredCells, rows: Range<usize>, columns: Range<usize>) -> Work<WeighTile> {
    let task = WeighTile { corner: Corner(rows.start, columns.start), rule: stored.rule };
    let tile = stored.cells.window(rows, columns);
    let memory = tile.byte_len() + 2 * tile.rows() * tile.columns() * stored.rule.dtype.size();
    Work::new(task, tile, memory)
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SurveyRows {
    top: usize,
    no_edge: Option<Decimal>,
}

pub(crate) struct RowSurvey {
    values: Values,
    /// The least and the greatest cell that is an edge, or nothing if none is.
    extremes: Matrix,
    has_lower: bool,
    has_upper: bool,
}
payload!(RowSurvey { values, extremes, has_lower, has_upper });

impl Task for SurveyRows {
    const NAME: &'static str = "survey-rows";
    type Input = Matrix;
    type Output = RowSurvey;

    fn run(&self, resources: &Resources, cells: Matrix) -> Result<RowSurvey> {
        with_number!(cells.dtype(), S => {
            let edges::Survey { bits, values, range } = edges::survey::<S>(resources, &cells, self.top, self.no_edge)?;
            let extremes = Matrix::list(range.map_or(Vec::new(), |(least, greatest)| vec![least, greatest]));
            let [has_lower, has_upper] = sides_with_edges(&bits, self.top);
            Ok(RowSurvey { values, extremes, has_lower, has_upper })
        })
    }
}

/// Says whether a tile's edges are those of the tile across the diagonal.
#[derive(Serialize, Deserialize)]
pub(crate) struct CompareMirror {
    no_edge: Option<Decimal>,
}

pub(crate) struct MirrorImages {
    tile: Matrix,
    mirror: Matrix,
}
payload!(MirrorImages { tile, mirror });

impl Task for CompareMirror {
    const NAME: &'static str = "compare-mirror";
    type Input = MirrorImages;
    type Output = bool;

    fn run(&self, _: &Resources, MirrorImages { tile, mirror }: MirrorImages) -> Result<bool> {
        Ok(with_number!(tile.dtype(), S => mirrors::<S>(&tile, &mirror.transposed(), edges::absent(self.no_edge))))
    }
}

fn mirrors<S: Number>(tile: &Matrix, turned: &Matrix, absent: S) -> bool {
    let is_alike = |(&a, &b): (&S, &S)| a == b || !(is_edge(a, absent) || is_edge(b, absent));
    let bands: Vec<_> = spans(0..tile.columns(), CACHED_SIDE).collect();
    bands.into_par_iter().all(|columns| {
        let [own, other] = [tile, turned].map(|matrix| matrix.view::<S>().slice_move(s![.., columns.clone()]));
        own.iter().zip(other).all(is_alike)
    })
}

#[derive(Serialize, Deserialize)]
pub(crate) struct CountDistorted {
    top: usize,
    rule: CellRule,
}

impl Task for CountDistorted {
    const NAME: &'static str = "count-distorted";
    type Input = Matrix;
    type Output = u64;

    fn run(&self, resources: &Resources, cells: Matrix) -> Result<u64> {
        let (_, weights) = weigh(resources, &cells, Corner(self.top, 0), self.rule)?;
        Ok(count_distorted(&cells, &weights, self.rule.scale))
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct WeighTile {
    corner: Corner,
    rule: CellRule,
}

impl Task for WeighTile {
    const NAME: &'static str = "weigh-tile";
    type Input = Matrix;
    type Output = Matrix;

    fn run(&self, resources: &Resources, tile: Matrix) -> Result<Matrix> {
        Ok(weigh(resources, &tile, self.corner, self.rule)?.1)
    }
}
