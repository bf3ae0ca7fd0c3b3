//! An answer as text for people. Names are made printable, so that none can steer a terminal.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use unicode_width::UnicodeWidthStr;

use super::answer::{Answer, Bin, Deal, Description, Extremes, Figure, Leader, SolutionShape, Trade, Wording};
use crate::data::words::{counted, grouped, printable};
use crate::data::{Solution, Weight};
use crate::io::ColumnRole;
use crate::load::ListedEdge;

/// The characters in a histogram's longest bar.
const BAR_WIDTH: u128 = 40;
/// The significant digits of a gain, however small it is.
const GAIN_DIGITS: f64 = 7.0;
const MAX_GAIN_PLACES: f64 = 16.0;
/// The significant digits of a score. A file has them all.
const SCORE_DIGITS: i32 = 6;

/// Rows of text in columns. `alignment` has `<` or `>` for each column.
pub fn table(alignment: &str, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> = rows.into_iter().collect();
    let width_of = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..alignment.len()).map(width_of).collect();

    let mut text = String::new();
    for row in &rows {
        let mut cells = Vec::new();
        for (column, side) in alignment.chars().enumerate() {
            let cell = &row[column];
            let padding = " ".repeat(widths[column] - cell.width());
            cells.push(if side == '>' { format!("{padding}{cell}") } else { format!("{cell}{padding}") });
        }
        text += cells.join("  ").trim_end();
        text.push('\n');
    }
    text
}

fn headed<const N: usize>(alignment: &str, header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    table(alignment, [header.map(String::from)].into_iter().chain(rows).map(Vec::from))
}

/// A label and a value on each line. Those with no value are left out.
fn facts<'a>(rows: impl IntoIterator<Item = (&'a str, Option<String>)>) -> String {
    table("<<", rows.into_iter().filter_map(|(label, value)| Some(vec![label.to_owned(), value?])))
}

fn joined<'a>(names: impl IntoIterator<Item = &'a String>, separator: &str) -> String {
    names.into_iter().map(|name| printable(name)).collect::<Vec<_>>().join(separator)
}

/// Vertices as a round trip.
fn route(vertices: &[String]) -> String {
    joined(vertices.iter().chain(vertices.first()), " → ")
}

fn in_shape(vertices: &[String], shape: SolutionShape) -> String {
    match shape {
        SolutionShape::Set => joined(vertices, ", "),
        SolutionShape::Path => joined(vertices, " → "),
        SolutionShape::RoundTrip => route(vertices),
    }
}

impl Display for Answer {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let [one, many] = self.wording.counted;
        let sections = [
            self.description.as_ref().map(Description::to_string),
            self.count.map(|count| counted(count, one, many) + "\n"),
            Some(figures(&self.figures)),
            self.leaders.as_deref().map(|best| leaders(best, &self.wording)),
            self.results.as_deref().map(|results| solutions(results, &self.wording)),
            self.histogram.as_deref().map(histogram),
            self.trades.as_deref().map(trades),
            self.extremes.as_ref().map(extremes),
            self.pairs.map(|pairs| counted(pairs, "dominating pair", "dominating pairs") + "\n"),
            self.maxima.as_deref().map(pareto_front),
            self.deals.as_deref().map(deals),
            self.negative_cycle.as_ref().map(negative_cycle),
            self.shape
                .zip(self.dtype.as_ref())
                .map(|([rows, columns], dtype)| format!("{rows}×{columns} matrix of {dtype}\n")),
        ];
        sections.into_iter().flatten().try_for_each(|section| out.write_str(&section))
    }
}

fn solutions(solutions: &[Solution], wording: &Wording) -> String {
    if solutions.is_empty() {
        return if wording.none.is_empty() { String::new() } else { format!("{}\n", wording.none) };
    }
    let row = |(rank, Solution { vertices, weight }): (u64, &Solution)| {
        [grouped(rank), weight.to_string(), in_shape(vertices, wording.shape)]
    };
    let [weight, vertices] = wording.headings;
    headed(">><", ["#", weight, vertices], (1..).zip(solutions).map(row))
}

fn figures(figures: &BTreeMap<&str, Figure>) -> String {
    table("<<", figures.iter().map(|(name, &value)| vec![name.replace('_', " "), figure(value)]))
}

fn figure(figure: Figure) -> String {
    match figure {
        Figure::Count(count) => grouped(count),
        Figure::Real(0.0) => "0".to_owned(),
        Figure::Real(value) => {
            let digits_before_point = value.abs().log10().floor() as i32 + 1;
            format!("{value:.*}", (SCORE_DIGITS - digits_before_point).max(0) as usize)
        }
        Figure::Undefined => "none".to_owned(),
    }
}

fn leaders(leaders: &[Leader], wording: &Wording) -> String {
    let row = |(rank, leader): (u64, &Leader)| {
        [grouped(rank), figure(leader.score), in_shape(&leader.vertices, wording.shape)]
    };
    let [score, vertices] = wording.headings;
    headed(">><", ["#", score, vertices], (1..).zip(leaders).map(row))
}

fn histogram(bins: &[Bin]) -> String {
    let Some(fullest) = bins.iter().map(|bin| bin.count).max() else { return String::new() };
    let row = |Bin { low, high, count }: &Bin| {
        let bar = (u128::from(*count) * BAR_WIDTH).div_ceil(fullest.max(1).into());
        [low.to_string(), high.to_string(), grouped(count), "█".repeat(bar as usize)]
    };
    headed(">>><", ["from", "to", "triangles", ""], bins.iter().map(row))
}

fn trades(trades: &[Trade]) -> String {
    if trades.is_empty() {
        return "no arbitrage\n".to_owned();
    }
    let row = |(rank, trade): (u64, &Trade)| [grouped(rank), percent(trade.gain), route(&trade.vertices)];
    headed(">><", ["#", "gain", "trades"], (1..).zip(trades).map(row))
}

fn percent(gain: f64) -> String {
    // A gain of 1 is 100%, which has three digits before the point.
    let digits_before_point = gain.log10().floor() + 3.0;
    let places = (GAIN_DIGITS - digits_before_point).clamp(0.0, MAX_GAIN_PLACES) as usize;
    format!("{:.places$}%", 100.0 * gain)
}

fn extremes(Extremes { radius, diameter, center }: &Extremes) -> String {
    let length = |length: &Option<Weight>| length.map_or("infinite".to_owned(), |length| length.to_string());
    facts([
        ("radius", Some(length(radius))),
        ("diameter", Some(length(diameter))),
        ("centre", (!center.is_empty()).then(|| joined(center, ", "))),
    ])
}

fn pareto_front(points: &[String]) -> String {
    format!("{} on the Pareto front:\n{}\n", counted(points.len(), "point", "points"), joined(points, "\n"))
}

fn deals(deals: &[Deal]) -> String {
    if deals.is_empty() {
        return "no pair can trade\n".to_owned();
    }
    let row = |Deal { buyer, seller, count, price, reserve }: &Deal| {
        [printable(buyer), printable(seller), grouped(count), price.to_string(), reserve.to_string()]
    };
    headed("<<>>>", ["buyer", "seller", "count", "price", "reserve"], deals.iter().map(row))
}

fn negative_cycle(cycle: &Solution) -> String {
    headed("><", ["weight", "negative cycle"], [[cycle.weight.to_string(), route(&cycle.vertices)]])
}

impl Display for Description {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let range = |range: Option<[Weight; 2]>| range.map(|[least, greatest]| format!("{least} to {greatest}"));
        let weights = match self.weights.as_str() {
            "none" => "none, so each edge weighs 1".to_owned(),
            weights => format!("{weights}, held as {} in units of {}", self.weight_type, self.weight_unit),
        };
        out.write_str(&facts(
            [
                ("vertices", Some(grouped(self.vertices))),
                ("edges", Some(grouped(self.edges))),
                ("directed", Some(if self.directed { "yes" } else { "no" }.to_owned())),
                ("format", Some(self.format.clone())),
                ("columns", (!self.columns.is_empty()).then(|| self.columns.join("; "))),
                ("weights", Some(weights)),
                ("edge weights", range(self.edge_weight_range)),
                ("vertex weights", range(self.vertex_weight_range)),
                ("repeats", Some(grouped(self.repeats))),
                ("self-loops", Some(grouped(self.self_loops))),
            ]
            .into_iter()
            .chain(self.skipped.iter().map(|omission| ("skipped", Some(omission.clone())))),
        ))?;

        if !self.column_roles.is_empty() {
            let row = |column: &ColumnRole| {
                let heading = printable(column.heading.as_deref().unwrap_or_default());
                [column.position.to_string(), heading, column.r#type.replace('_', " "), column.role.clone()]
            };
            write!(
                out,
                "\n{}",
                headed("><<<", ["column", "heading", "type", "read as"], self.column_roles.iter().map(row))
            )?;
        }
        if !self.first_edges.is_empty() {
            let row = |edge: &ListedEdge| {
                [printable(&edge.from), printable(&edge.to), edge.weight.clone().unwrap_or("1".to_owned())]
            };
            write!(out, "\n{}", headed("<<>", ["from", "to", "weight"], self.first_edges.iter().map(row)))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_their_width_on_screen() {
        let rows = [["東京", "5"], ["Oslo", "120"], ["Å", "7"]].map(|row| row.map(String::from).to_vec());
        assert_eq!(table("<>", rows), "東京    5\nOslo  120\nÅ       7\n");
    }

    #[test]
    fn a_gain_keeps_seven_digits() {
        assert_eq!(percent(0.5), "50.00000%");
        assert_eq!(percent(1.234_567_8e-6), "0.0001234568%");
    }
}
