//! Which buyer should trade with which seller?

use super::modes::Listing;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::matrix::integer_reader;
use crate::data::{Matrix, Result, Weight};
use crate::io::write::{Heading, ListWriter, Number, Output};
use crate::io::{Input, ReadOptions};
use crate::job::answer::Answer;
use crate::job::answer::Deal;
use crate::job::ask::{Query, Run};
use crate::job::columns::{Column, WeightColumn};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::load::market::{self, Market, Side};
use crate::market::deals::{self, Deals};
use crate::market::expression::Expression;
use crate::market::matching::{self, Pair, Preferences};
use crate::runtime::Context;

question! {
    /// A stable matching of buyers, the first input, and sellers, the second. Each is a table with a row for each
    /// trader and a column for each item. Two can trade an item if the buyer's number is at least the seller's.
    ///
    /// ```
    /// # use trigon::{Input, query::StableMatching};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let buyers = Input::bytes("buyers.csv", "name,tea,rice\nann,5,1\nbo,1,9\n");
    /// let sellers = Input::bytes("sellers.csv", "name,tea,rice\nfarm,8,4\nshop,3,12\n");
    ///
    /// let deals = engine.ask(&StableMatching::default(), &[buyers, sellers])?;
    /// assert_eq!((&*deals[0].buyer, &*deals[0].seller), ("ann", "shop"));
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query StableMatching {
        /// Arithmetic over `count`, `price` and `reserve`, in which larger is better.
        buyer_prefers: Option<String>,
        /// The same for sellers.
        seller_prefers: Option<String>,
    }

    /// A stable matching of buyers, the first input, and sellers, the second.
    problem Match {
        /// Where to list every pair that could trade.
        deals: Option<Output>,
    }
}

/// A stable matching, and a row for every buyer and seller who could trade.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DealList {
    /// The matching.
    pub matching: Vec<Deal>,
    /// The names of all the buyers.
    pub buyer_names: Vec<String>,
    /// The names of all the sellers.
    pub seller_names: Vec<String>,
    /// The buyer's position among their names.
    pub buyer: Column<u32>,
    /// The seller's position among their names.
    pub seller: Column<u32>,
    /// The items for which the buyer's number is at least the seller's.
    pub count: Column<u32>,
    /// The sum of the buyer's numbers for them.
    pub price: WeightColumn,
    /// The sum of the seller's.
    pub reserve: WeightColumn,
}

impl StableMatching {
    /// Asks for every possible deal too.
    pub fn list(self) -> Listing<Self> {
        Listing(self)
    }

    fn solve(
        &self,
        tables: &[Input; 2],
        options: &ReadOptions,
        Run { context, method }: Run<'_>,
    ) -> Result<SolvedMarket> {
        let usual_buyer = parse_option("buyer_prefers", self.buyer_prefers.as_deref())?;
        let usual_seller = parse_option("seller_prefers", self.seller_prefers.as_deref())?;
        let market = context.reading(|| market::read(context, tables.each_ref(), options))?;
        let own_of_buyers = own_preferences(&market.buyers)?;
        let own_of_sellers = own_preferences(&market.sellers)?;
        let of_buyers = own_of_buyers.iter().map(|own| own.as_ref().or(usual_buyer.as_ref())).collect();
        let of_sellers = own_of_sellers.iter().map(|own| own.as_ref().or(usual_seller.as_ref())).collect();

        let deals = deals::find(context, &market.asks, &market.bids, method)?;
        let pairs = matching::stable(context, &deals, market.scale, &Preferences { of_buyers, of_sellers })?;
        Ok(SolvedMarket { market, deals, pairs })
    }
}

fn parse_option(name: &str, expression: Option<&str>) -> Result<Option<Expression>> {
    let parse =
        |expression| Expression::parse(expression).map_err(|fault| bad_option(text![option(name), ": {fault}"], ""));
    Ok(expression.map(parse).transpose()?)
}

/// What each trader's own row says that they prefer.
fn own_preferences(side: &Side) -> Result<Vec<Option<Expression>>> {
    let parse = |(text, start): &(Box<str>, usize)| {
        Expression::parse(text).map_err(|fault| side.source.error_at(*start, fault, "").into())
    };
    side.preferences.iter().map(|own| own.as_ref().map(parse).transpose()).collect()
}

struct SolvedMarket {
    market: Market,
    deals: Deals,
    pairs: Vec<Pair>,
}

impl SolvedMarket {
    /// A function from a buyer and a seller to their entry in one of the tables of [`Deals`].
    fn reader<'a>(&self, table: &'a Matrix) -> impl Fn(Pair) -> i64 + 'a {
        let read = integer_reader(Some(table), 0);
        move |Pair { buyer, seller }| read(seller * table.columns() + buyer)
    }

    fn matching(&self) -> Vec<Deal> {
        let Self { market, deals, pairs } = self;
        let [count, price, reserve] = [&deals.counts, &deals.prices, &deals.reserves].map(|table| self.reader(table));
        let deal = |pair: Pair| Deal {
            buyer: market.buyers.names[pair.buyer].to_string(),
            seller: market.sellers.names[pair.seller].to_string(),
            count: count(pair) as u64,
            price: Weight::new(price(pair), market.scale),
            reserve: Weight::new(reserve(pair), market.scale),
        };
        pairs.iter().copied().filter(|&pair| count(pair) > 0).map(deal).collect()
    }
}

impl Query for StableMatching {
    type Subject = [Input; 2];
    type Answer = Vec<Deal>;

    fn answer(&self, tables: &[Input; 2], run: Run<'_>) -> Result<Vec<Deal>> {
        Ok(self.solve(tables, &ReadOptions::default(), run)?.matching())
    }
}

impl Query for Listing<StableMatching> {
    type Subject = [Input; 2];
    type Answer = DealList;

    fn answer(&self, tables: &[Input; 2], run: Run<'_>) -> Result<DealList> {
        self.0.solve(tables, &ReadOptions::default(), run)?.list(run.context)
    }
}

impl SolvedMarket {
    fn list(&self, context: &Context<'_>) -> Result<DealList> {
        let SolvedMarket { market, deals, .. } = &self;
        let count = self.reader(&deals.counts);
        let with_each_seller = |buyer| (0..market.sellers.names.len()).map(move |seller| Pair { buyer, seller });
        let pairs = || (0..market.buyers.names.len()).flat_map(with_each_seller).filter(|&pair| count(pair) > 0);

        let len = pairs().count();
        let sums = |table| -> Result<WeightColumn> {
            let units = Column::collect(context, len, pairs().map(self.reader(table)))?;
            Ok(WeightColumn::of_sums(units, market.scale))
        };
        let names = |side: &Side| side.names.iter().map(|name| name.to_string()).collect();
        Ok(DealList {
            matching: self.matching(),
            buyer_names: names(&market.buyers),
            seller_names: names(&market.sellers),
            buyer: Column::collect(context, len, pairs().map(|pair| pair.buyer as u32))?,
            seller: Column::collect(context, len, pairs().map(|pair| pair.seller as u32))?,
            count: Column::collect(context, len, pairs().map(|pair| count(pair) as u32))?,
            price: sums(&deals.prices)?,
            reserve: sums(&deals.reserves)?,
        })
    }
}

impl Command for Match {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.refuse_output_or(text![", or use ", option("deals")])?;
        let solve = |job: &RunningJob<'_>| self.query().solve(job.inputs()?, job.reading, job.run);
        let matching = match &self.deals {
            None => solve(job)?.matching(),
            Some(output) => {
                let list = job.open_list(output, headings())?;
                let all = solve(job)?.list(job.run.context)?;
                job.second_written = Some(job.finish_list(list, |list| write(&all, list))?);
                all.matching
            }
        };
        Ok(Answer { deals: Some(matching), ..Answer::default() })
    }
}

fn headings() -> [Heading; 5] {
    let [buyer, seller] = ["buyer", "seller"].map(Heading::name);
    [buyer, seller, Heading::count("count"), Heading::weight("price"), Heading::weight("reserve")]
}

fn write(all: &DealList, list: &mut ListWriter) -> Result<()> {
    for (row, count) in all.count.iter().enumerate() {
        let buyer = &all.buyer_names[all.buyer[row] as usize];
        let seller = &all.seller_names[all.seller[row] as usize];
        let [price, reserve] = [all.price.at(row), all.reserve.at(row)].map(Number::Weight);
        list.row([buyer, seller], [Number::Count((*count).into()), price, reserve])?;
    }
    Ok(())
}
