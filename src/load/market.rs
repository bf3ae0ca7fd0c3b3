//! The tables of a market's buyers and sellers: names down the side, and items across the top.

use foldhash::HashMap;

use crate::data::diagnostic::{assumption, bad_data};
use crate::data::matrix::{Integer, with_type};
use crate::data::weight::{CellValue, Rounding, Scale};
use crate::data::{Dtype, Matrix, Result, words};
use crate::io::meaning::{Grid, NumberColumns, warn_of_doubtful_names};
use crate::io::numbers::{NumberTable, Strictness, read_numbers};
use crate::io::table::{Row, Table, name_in};
use crate::io::{self, Input, ReadOptions, Source, Subject};
use crate::runtime::Context;

/// The heading of the column that gives a row its own preference.
const PREFERS: &str = "prefers";

/// Prices for the items that both tables have.
pub(crate) struct Market {
    pub buyers: Side,
    pub sellers: Side,
    pub scale: Scale,
    /// A row for each seller, with the type's largest value for an item that is not sold.
    pub asks: Matrix,
    /// A column for each buyer, with the type's least value for an item that is not wanted.
    pub bids: Matrix,
}

/// A row's own preference, if it has one, with where the row starts in the source.
type Preference = Option<(Box<str>, usize)>;

/// The buyers, or the sellers.
pub(crate) struct Side {
    pub source: Source,
    pub names: Vec<Box<str>>,
    pub preferences: Vec<Preference>,
}

pub(crate) fn read(context: &Context<'_>, [buyers, sellers]: [&Input; 2], options: &ReadOptions) -> Result<Market> {
    let buyers = PriceTable::read(context, buyers, options)?;
    let sellers = PriceTable::read(context, sellers, options)?;
    let files = format!("{} and {}", buyers.side.source.name, sellers.side.source.name);

    let common = CommonItems::find(&buyers.items, &sellers.items);
    let item_count = common.buyer_columns.len() as u64;
    if item_count == 0 {
        return Err(bad_data(format!("{files} have no item in common"), "give items the same headings in both").into());
    }

    // A deal adds up one price for each item at most.
    let extent = buyers.prices.extent().with(sellers.prices.extent());
    let scale = extent.scale(item_count);
    if scale != extent.finest {
        let problem = format!("numbers are rounded to multiples of {} so that sums fit 64 bits", scale.unit());
        context.warn(assumption(problem, "").in_file(&files));
    }
    let dtype = match extent.dtype(scale, item_count, &files)? {
        Dtype::I64 => Dtype::I64,
        _ => Dtype::I32,
    };
    let (asks, bids) = with_type!(dtype, [I32: i32, I64: i64], W => {
        let asks = sellers.matrix(context, &common.seller_columns, scale, W::MAX)?;
        let bids = buyers.matrix(context, &common.buyer_columns, scale, W::MIN)?;
        (asks, bids.transposed())
    });

    let counts = [
        words::counted(buyers.side.names.len(), "buyer", "buyers"),
        words::counted(sellers.side.names.len(), "seller", "sellers"),
        words::counted(item_count, "item in common", "items in common"),
    ];
    context.note(format!("{files}: {}", counts.join(", ")));
    Ok(Market { buyers: buyers.side, sellers: sellers.side, scale, asks, bids })
}

/// One side's table, as it was typed.
struct PriceTable {
    side: Side,
    /// The heading of each column.
    items: Vec<Box<str>>,
    prices: NumberTable,
}

impl PriceTable {
    fn read(context: &Context<'_>, input: &Input, options: &ReadOptions) -> Result<Self> {
        let table = io::open_table(context, &io::open_file(input, context)?, options, Subject::Prices)?;
        let source = &table.source;
        let mut grid = Grid::labelled(&table);
        let mut items = grid.headings.clone().unwrap_or_default();
        io::check_distinct(source, &items, |_| table.sample[0].start)?;

        let width = 1 + items.len();
        let preference_column = items.iter().position(|item| item.eq_ignore_ascii_case(PREFERS)).map(|index| 1 + index);
        items.retain(|item| !item.eq_ignore_ascii_case(PREFERS));
        let is_item =
            |&column: &usize| !grid.headings.iter().any(|headings| headings[column - 1].eq_ignore_ascii_case(PREFERS));
        grid.numbers = NumberColumns::Picked { columns: (1..width).filter(is_item).collect(), width };

        let mut prices = read_numbers(context, &table, &grid, Strictness::Exact)?;
        prices.leave_out_row_of_totals(context, source);
        let names = prices.row_names.take().unwrap_or_default();
        io::check_distinct(source, &names, |row| prices.position(row))?;
        warn_of_doubtful_names(context, &source.name, &names);
        if let Some((row, _)) = prices.find(|cell| matches!(cell, CellValue::Infinity { .. })) {
            let cure = "give a number, or leave the cell empty";
            return Err(source.error_at(prices.position(row), "a price is not finite", cure).into());
        }

        let preferences =
            preference_column.map_or(Ok(vec![None; names.len()]), |column| preferences(&table, column, &prices))?;
        Ok(Self { side: Side { source: source.clone(), names, preferences }, items, prices })
    }

    /// The prices in these columns, in units of `scale`, with `absent` for a cell that has none.
    fn matrix<W: Integer>(&self, context: &Context<'_>, columns: &[usize], scale: Scale, absent: W) -> Result<Matrix> {
        Matrix::from_rows(context.memory(), (self.side.names.len(), columns.len()), |row, entries: &mut [W]| {
            for (entry, &column) in entries.iter_mut().zip(columns) {
                *entry = match self.prices.cell(row, column) {
                    CellValue::Number(price) => W::from_i64(scale.units_of(price, Rounding::Nearest)),
                    _ => absent,
                };
            }
        })
    }
}

/// What the column says in each row of prices.
fn preferences(table: &Table, column: usize, prices: &NumberTable) -> Result<Vec<Preference>> {
    let mut rows = table.rows_from(table.start_of(1));
    let mut row = Row::default();
    let preference = |index: usize| {
        while rows.next(&mut row)? && row.start < prices.position(index) {}
        Ok((!row.cell(column).is_blank()).then(|| (name_in(&row.text(column)), row.start)))
    };
    (0..prices.rows()).map(preference).collect()
}

/// The columns in which the two tables have the same item, in the buyers' order.
#[derive(Default)]
struct CommonItems {
    buyer_columns: Vec<usize>,
    seller_columns: Vec<usize>,
}

impl CommonItems {
    /// A heading matches its exact spelling, or else the only one that differs from it just in case.
    fn find(wanted: &[Box<str>], sold: &[Box<str>]) -> Self {
        let mut by_spelling = HashMap::<&str, usize>::default();
        let mut by_lowercase = HashMap::<String, Vec<usize>>::default();
        for (column, item) in sold.iter().enumerate() {
            by_spelling.insert(item, column);
            by_lowercase.entry(item.to_lowercase()).or_default().push(column);
        }
        let in_any_case = |item: &str| match by_lowercase.get(&item.to_lowercase())?.as_slice() {
            &[only] => Some(only),
            _ => None,
        };

        let mut common = Self::default();
        for (buyer_column, item) in wanted.iter().enumerate() {
            if let Some(seller_column) = by_spelling.get(&**item).copied().or_else(|| in_any_case(item)) {
                common.buyer_columns.push(buyer_column);
                common.seller_columns.push(seller_column);
            }
        }
        common
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_match_in_any_case_unless_that_is_ambiguous() {
        let wanted = ["TEA", "jam", "OIL", "Oil", "salt"].map(Box::from);
        let sold = ["oil", "Oil", "rice", "tea"].map(Box::from);
        let common = CommonItems::find(&wanted, &sold);

        assert_eq!(common.buyer_columns, [0, 3]);
        assert_eq!(common.seller_columns, [3, 1]);
    }
}
