//! Which points does no other beat in every respect?

use trigon_kernels::{Grid, bits};

use super::modes::Listing;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::{Dtype, Method, Result};
use crate::io::write::{Heading, Labels, MatrixTarget, MatrixWriter, Output};
use crate::io::{Input, ReadOptions};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::columns::{Column, check_list_fits};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::load::points::{self, Objectives, Points};
use crate::market::{front, pair_count};
use crate::product::dominance::{self, Comparison};
use crate::product::{ResultTile, Sink};
use crate::runtime::Context;

question! {
    /// The names of the points on the Pareto front of a table: those that no other point dominates.
    ///
    /// ```
    /// # use trigon::{Input, query::ParetoFront};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let laptops = Input::bytes("laptops.csv", "name,hours,price\nair,12,900\nbrick,5,950\ncheap,6,400\n");
    ///
    /// let front = engine.ask(&ParetoFront::default().minimize(vec!["price".to_owned()]), &laptops)?;
    /// assert_eq!(front, ["air", "cheap"]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query ParetoFront {
        /// Columns in which less is better, each a heading or a position from 1.
        minimize: Vec<String>,
        /// The columns that hold the coordinates. By default, all that hold numbers and are no ids.
        columns: Vec<String>,
    }

    /// The dominating pairs and the Pareto front of a table of points. Any output gets the dominance matrix.
    problem Dominance {
        /// Finds only the front.
        front: bool,
        /// Where to list the pairs.
        pairs: Option<Output>,
    }
}

/// The ordered pairs of points in which the first is nowhere better than the second.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DominatingPairs {
    /// The names of all the points. The columns hold positions in this.
    pub names: Vec<String>,
    /// The first of each pair.
    pub dominated: Column<u32>,
    /// The second.
    pub dominating: Column<u32>,
}

impl ParetoFront {
    /// Asks instead for every pair in which one point dominates the other.
    pub fn list(self) -> Listing<Self> {
        Listing(self)
    }

    fn read(&self, table: &Input, options: &ReadOptions, context: &Context<'_>) -> Result<Points> {
        let objectives = Objectives { columns: &self.columns, minimize: &self.minimize };
        context.reading(|| points::read(context, table, options, objectives))
    }
}

fn front_of(context: &Context<'_>, points: &Points) -> Result<Vec<String>> {
    let maxima = front::maxima(context, &points.keys)?;
    Ok(maxima.into_iter().map(|point| points.names.get(point).into_owned()).collect())
}

/// Hands `sink` the dominance matrix: for each two points, in how many coordinates the first is not the better.
fn compare_all(points: &Points, Run { context, method }: Run<'_>, sink: &mut Sink<'_>) -> Result<()> {
    dominance::multiply(context, [&points.keys, &points.keys.transposed()], Comparison::AtMost, method, sink)
}

/// Picks the dominating pairs out of the tiles of the dominance matrix.
struct PairFinder {
    points: usize,
    dimensions: i32,
    /// A bit for each pair in the current band of rows. Only a whole band is listed, so tiles don't show in the order.
    band: Grid<u64>,
}

impl PairFinder {
    fn new(points: &Points) -> Self {
        Self { points: points.keys.rows(), dimensions: points.keys.columns() as i32, band: Grid::zeroed(0, 0) }
    }

    /// The pairs in a tile, with each point and itself among them.
    fn count(&self, tile: &ResultTile) -> u64 {
        tile.values.slice::<i32>().iter().filter(|&&count| count == self.dimensions).count() as u64
    }

    /// Takes the tiles row after row, and calls `each` with the dominated and the dominating point of each pair.
    fn list(&mut self, tile: &ResultTile, mut each: impl FnMut([u32; 2]) -> Result<()>) -> Result<()> {
        let columns = &tile.place.columns;
        if columns.start == 0 {
            self.band = Grid::zeroed(tile.place.rows.len(), bits::words(self.points));
        }
        for (row, counts) in tile.values.row_slices::<i32>().into_iter().enumerate() {
            for (column, &count) in columns.clone().zip(counts) {
                if count == self.dimensions {
                    bits::set(self.band.row_mut(row), column);
                }
            }
        }
        if columns.end < self.points {
            return Ok(());
        }

        for (row, dominated) in tile.place.rows.clone().enumerate() {
            for dominating in bits::ones(self.band.row(row).iter().copied()) {
                if dominating != dominated {
                    each([dominated as u32, dominating as u32])?;
                }
            }
        }
        Ok(())
    }
}

impl Query for ParetoFront {
    type Subject = Input;
    type Answer = Vec<String>;

    fn answer(&self, table: &Input, Run { context, method }: Run<'_>) -> Result<Vec<String>> {
        method.check_among("the front alone", &[])?;
        front_of(context, &self.read(table, &ReadOptions::default(), context)?)
    }
}

impl Query for Listing<ParetoFront> {
    type Subject = Input;
    type Answer = DominatingPairs;

    fn answer(&self, table: &Input, run: Run<'_>) -> Result<DominatingPairs> {
        let points = self.0.read(table, &ReadOptions::default(), run.context)?;
        let mut finder = PairFinder::new(&points);
        let mut dominated = Vec::new();
        let mut dominating = Vec::new();
        compare_all(&points, run, &mut |tile: ResultTile| {
            finder.list(&tile, |[low, high]| {
                dominated.push(low);
                dominating.push(high);
                check_list_fits(run.context, dominated.len() as u64, size_of::<[u32; 2]>())
            })
        })?;
        let names = points.names.iter().map(String::from).collect();
        Ok(DominatingPairs { names, dominated: Column::new(dominated), dominating: Column::new(dominating) })
    }
}

impl Command for Dominance {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let [table] = job.inputs()?;
        if !self.front {
            return self.run_with_pairs(table, job);
        }
        if job.output.is_some() || self.pairs.is_some() || job.run.method != Method::Auto {
            let others = text![option("output"), ", ", option("pairs"), " and ", option("method")];
            let cure = text!["leave out ", others, ", or leave out ", option("front")];
            return Err(bad_option(text![option("front"), " skips the pairs"], cure).into());
        }
        let points = self.query().read(table, job.reading, job.run.context)?;
        Ok(Answer { maxima: Some(front_of(job.run.context, &points)?), ..Answer::default() })
    }
}

impl Dominance {
    /// Streams the matrix and the list, either of which may be far larger than memory.
    fn run_with_pairs(&self, table: &Input, job: &mut RunningJob<'_>) -> Result<Answer> {
        let Run { context, method } = job.run;
        let only_counts = job.output.is_none() && self.pairs.is_none();
        let methods = Vec::from_iter(dominance::METHODS.into_iter().chain(only_counts.then_some(Method::MergeSort)));
        method.check_among("this question of dominance", &methods)?;
        Output::check_distinct([job.output, self.pairs.as_ref()])?;
        let target = job.output.map(|output| MatrixTarget::open(context, output)).transpose()?;
        let mut list = self
            .pairs
            .as_ref()
            .map(|output| job.open_list(output, ["dominated", "dominating"].map(Heading::name)))
            .transpose()?;
        let points = self.query().read(table, job.reading, context)?;
        if points.keys.columns() > pair_count::MAX_DIMENSIONS {
            method.check_among("a question about more than three columns", &dominance::METHODS)?;
        } else if only_counts && matches!(method, Method::Auto | Method::MergeSort) {
            context.using(Method::MergeSort);
            let pairs = pair_count::count(context, &points.keys)?;
            return Ok(Answer { pairs: Some(pairs), maxima: Some(front_of(context, &points)?), ..Answer::default() });
        }
        let n = points.names.len();
        let mut matrix = target.map(|target| MatrixWriter::new(context, target, Dtype::I32, (n, n))).transpose()?;

        let mut finder = PairFinder::new(&points);
        let mut pairs = 0;
        compare_all(&points, job.run, &mut |tile: ResultTile| {
            pairs += finder.count(&tile);
            if let Some(matrix) = &mut matrix {
                matrix.put(tile.place.corner(), &tile.values)?;
            }
            if let Some(list) = &mut list {
                finder.list(&tile, |pair| list.row(pair.map(|point| points.names.get(point)), []))?;
            }
            Ok(())
        })?;
        let maxima = front_of(context, &points)?;

        let labels = Labels::square(&points.names).unless_positions();
        job.written = matrix.map(|matrix| context.writing(|| matrix.finish(labels))).transpose()?;
        job.second_written = list.map(|list| list.finish()).transpose()?;
        Ok(Answer { pairs: Some(pairs - n as u64), maxima: Some(maxima), ..Answer::default() })
    }
}
