//! Where a driver puts the finished tiles of a matrix, so that it need never hold the whole.

use super::tiling::{BAND_TILES_PER_WORKER, Tile};
use crate::data::matrix::Assembly;
use crate::data::{Dtype, Matrix, Result};
use crate::load::save::{FinishTile, FinishedTile, TileValues};
use crate::runtime::{Context, Task, Work};

/// A finished part of a result.
pub(crate) struct ResultTile {
    pub place: Tile,
    pub values: Matrix,
    /// For each value, the k or the vertex that gave it, if those were asked for.
    pub witnesses: Option<Matrix>,
}

impl ResultTile {
    pub fn new(place: Tile, values: Matrix) -> Self {
        Self { place, values, witnesses: None }
    }

    /// A whole result as one tile.
    pub fn whole(values: Matrix) -> Self {
        Self::new(Tile { rows: 0..values.rows(), columns: 0..values.columns() }, values)
    }
}

/// Makes the step that follows the computing of a tile, from the place of its first entry.
pub(crate) type Finisher = Box<dyn Fn((usize, usize)) -> FinishTile + Send>;

/// Takes each tile of a result once. A driver either puts them all, or has [`Sink::run`] compute them all.
pub(crate) trait TileSink: Send {
    fn put(&mut self, tile: ResultTile) -> Result<()>;

    /// Whether tiles of integers may each be of any width.
    fn takes_any_integers(&self) -> bool {
        false
    }

    /// Leaves the writing to workers, if they can do it.
    fn share(&mut self, _context: &Context<'_>) -> Result<Option<Finisher>> {
        Ok(None)
    }

    /// Takes what a worker made of a tile, once the sink is shared.
    fn accept(&mut self, _tile: FinishedTile) -> Result<()> {
        unreachable!("this sink is never shared")
    }

    /// Has workers write the rows of which a shared sink has taken all the tiles.
    fn flush(&mut self, _context: &Context<'_>) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(ResultTile) -> Result<()> + Send> TileSink for F {
    fn put(&mut self, tile: ResultTile) -> Result<()> {
        self(tile)
    }
}

pub(crate) type Sink<'a> = dyn TileSink + 'a;

impl Sink<'_> {
    /// Runs a task for each tile. If workers can write the result, no tile comes to the driver.
    pub fn run<T: Task<Output = TileValues>>(
        &mut self,
        context: &Context<'_>,
        tasks: impl Iterator<Item = (Tile, Work<T>)> + Send,
    ) -> Result<()> {
        let Some(finisher) = self.share(context)? else {
            return context.run(tasks, |place, TileValues { values, witnesses }| {
                self.put(ResultTile { place, values, witnesses })
            });
        };
        context.expect(tasks.size_hint().0);
        let mut tasks = tasks.map(move |(place, work)| ((), work.then(finisher(place.corner())))).peekable();
        while tasks.peek().is_some() {
            let band = tasks.by_ref().take(BAND_TILES_PER_WORKER * context.plan().workers);
            context.run(band, |(), tile| self.accept(tile))?;
            context.writing(|| self.flush(context))?;
        }
        Ok(())
    }
}

/// Runs a driver, and keeps all of its values.
pub(crate) fn collect(
    context: &Context<'_>,
    dtype: Dtype,
    shape: (usize, usize),
    driver: impl FnOnce(&mut Sink<'_>) -> Result<()>,
) -> Result<Matrix> {
    let mut whole = Assembly::new(context.memory(), dtype, shape)?;
    driver(&mut |tile: ResultTile| {
        whole.put(tile.place.corner(), &tile.values);
        Ok(())
    })?;
    Ok(whole.finish())
}
