//! Does a round of trades end with more than it began with?

use crate::data::diagnostic::{bad_data, bad_option, option, text};
use crate::data::weight::{CellValue, Decimal};
use crate::data::{Repeats, Result, words};
use crate::io::{Needs, ReadOptions, Sums, Values};
use crate::job::answer::Answer;
use crate::job::answer::Trade;
use crate::job::ask::{Query, Run};
use crate::job::checks::{check_top, vertex_named};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::Graph;
use crate::subgraph::arbitrage::{self, TradeQuery};
use crate::subgraph::cycles::MAX_LENGTH;

const RATES: Needs = Needs { values: Values::Rates, ..Needs::weights(Sums::Edges(1), Some(Repeats::Max)) };

question! {
    /// The most profitable cycles of trades, best first. An arc from u to v of weight w says that one u buys w of v.
    ///
    /// ```
    /// # use trigon::{Graph, ReadOptions, query::BestTrades};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let rates = [("gold", "salt", 2.0), ("salt", "wool", 2.0), ("wool", "gold", 0.375)];
    /// let market = Graph::from_edges(&engine, rates, &ReadOptions::default().directed(true))?;
    ///
    /// assert_eq!(market.ask(&BestTrades::default())?[0].gain, 0.5);
    /// assert!(market.ask(&BestTrades::default().fee("0.2"))?.is_empty());
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query BestTrades {
        /// The most trades in a cycle.
        trades: usize = 3,
        /// The share of each trade that is lost. It is text, so that it stays exact.
        fee: Option<String>,
        /// How many cycles to give.
        top: usize = 1,
        /// A currency's name: only the cycles through it count, and they start there.
        through: Option<String>,
    }

    /// The most profitable cycles of trades. An arc from u to v of weight w says that one u buys w of v.
    problem Arbitrage {}
}

impl BestTrades {
    fn exact_fee(&self) -> Result<Decimal> {
        let given = self.fee.as_deref().unwrap_or("0");
        match CellValue::of(given.trim().as_bytes(), b'.').number() {
            Some(fee) if (0.0..1.0).contains(&fee.to_f64()) => Ok(fee),
            _ => {
                let problem = text![option("fee"), " ", words::quoted(given), " is no share of a trade"];
                Err(bad_option(problem, "give one from 0 to below 1, such as 0.001 for 0.1%").into())
            }
        }
    }

    fn check_trades(&self) -> Result<()> {
        if (2..=MAX_LENGTH).contains(&self.trades) {
            return Ok(());
        }
        let problem = text![option("trades").set(self.trades), " is out of range"];
        Err(bad_option(problem, format!("give 2 to {MAX_LENGTH} trades")).into())
    }
}

fn check_reading(reading: &ReadOptions) -> Result<()> {
    if reading.directed != Some(false) && reading.duplicates != Some(Repeats::Sum) {
        return Ok(());
    }
    let cure = text!["leave out ", option("directed").off(), " and ", option("duplicates").set(Repeats::Sum)];
    Err(bad_option("a rate holds one way, and rates don't add up", cure).into())
}

impl Query for BestTrades {
    type Subject = Graph;
    type Answer = Vec<Trade>;

    fn answer(&self, market: &Graph, Run { context, method }: Run<'_>) -> Result<Vec<Trade>> {
        check_top(self.top)?;
        let fee = self.exact_fee()?;
        self.check_trades()?;
        check_reading(market.cache.options())?;
        let graph = market.prepare(context, RATES)?;
        if !graph.has_edge_weights() {
            let cure = "give rows of two currencies and a rate, or a table of rates";
            return Err(bad_data("there are no rates", cure).in_file(market.cache.name()).into());
        }

        let through = self.through.as_deref().map(|name| vertex_named("through", name, &graph)).transpose()?;
        let wanted = TradeQuery { max_trades: self.trades, fee, top: self.top, through };
        let trade = |(mut cycle, gain): (Vec<u32>, f64)| {
            if through.is_none() {
                graph.normalise(&mut cycle);
            }
            Trade { vertices: cycle.iter().map(|&vertex| graph.names.get(vertex).into_owned()).collect(), gain }
        };
        Ok(arbitrage::best(context, &graph, wanted, method)?.into_iter().map(trade).collect())
    }
}

impl Command for Arbitrage {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.list_solutions(2)?;
        let trades = job.ask(&self.query(), &job.graph()?)?;
        Ok(Answer { trades: Some(trades), ..Answer::default() })
    }
}
