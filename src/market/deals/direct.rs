//! Deals by the definition: a kernel compares asks with bids, and adds up both where the ask is not the greater.
//!
//! Cost: one dominance product for the counts, and one more pass of O(sellers × items × buyers) for both sums.

use serde::{Deserialize, Serialize};
use trigon_kernels::Grid;
use trigon_kernels::dominance::add_values;

use super::tables::{Deals, count_trades};
use crate::data::matrix::{Assembly, with_type};
use crate::data::parallel::spans;
use crate::data::{Matrix, Method, Resources, Result};
use crate::product::tiling::{Factors, Shape, TileRequirements, Tiling};
use crate::runtime::{Context, Task, Work, payload};

pub(super) fn find(context: &Context<'_>, asks: &Matrix, bids: &Matrix) -> Result<Deals> {
    let counts = count_trades(context, asks, bids, Method::Auto)?;
    let mut reserves = Assembly::new(context.memory(), asks.dtype(), counts.shape())?;
    let mut prices = Assembly::new(context.memory(), asks.dtype(), counts.shape())?;

    let size = asks.dtype().size() as f64;
    let requirements =
        TileRequirements { side: 2048, slab: 4096, bytes_per_result: 2.0 * size, bytes_per_operand: size };
    let tiling = Tiling::new(context, Shape::of(asks, bids), requirements);
    let tasks = tiling.tiles().map(|place| {
        let work = Work::new(SumTile { slab: tiling.tile.depth }, place.factors(asks, bids), tiling.memory);
        (place, work)
    });
    context.run(tasks, |place, sums| {
        reserves.put(place.corner(), &sums.reserves);
        prices.put(place.corner(), &sums.prices);
        Ok(())
    })?;
    Ok(Deals { counts, prices: prices.finish(), reserves: reserves.finish() })
}

/// Adds up one tile of deals. Its factors are some sellers' asks and some buyers' bids.
#[derive(Serialize, Deserialize)]
pub(crate) struct SumTile {
    /// Items that are packed at a time.
    slab: usize,
}

pub(crate) struct TileSums {
    reserves: Matrix,
    prices: Matrix,
}
payload!(TileSums { reserves, prices });

impl Task for SumTile {
    const NAME: &'static str = "deal-sums";
    type Input = Factors;
    type Output = TileSums;

    fn run(&self, resources: &Resources, Factors { a: asks, b: bids }: Factors) -> Result<TileSums> {
        let sellers = asks.rows();
        let buyers = bids.columns();
        with_type!(asks.dtype(), [I32: i32, I64: i64], W => {
            let mut reserves = Grid::<W>::zeroed(sellers, buyers);
            let mut prices = Grid::<W>::zeroed(sellers, buyers);
            for items in spans(0..asks.columns(), self.slab) {
                let asks = asks.window(0..sellers, items.clone());
                let bids = bids.window(items, 0..buyers);
                let sums = [reserves.view_mut(), prices.view_mut()];
                add_values(resources.isa(), resources.cancellation(), asks.view(), bids.view(), sums);
                resources.check_cancelled()?;
            }
            Ok(TileSums { reserves: reserves.into(), prices: prices.into() })
        })
    }
}
