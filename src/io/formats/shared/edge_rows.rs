//! Reads a table's rows as edges, in parallel, once it is known what each column holds.

use std::borrow::Cow;
use std::ops::Range;

use trigon_kernels::Isa;

use super::cures::or_pick_other_weights;
use super::edge_batches::BatchReader;
use super::interner::Interner;
use super::lines::parse_vertex;
use crate::data::diagnostic::{Text, option, text};
use crate::data::graph::{EdgeBuffer, Segment};
use crate::data::weight::{CellValue, Decimal};
use crate::data::{Result, words};
use crate::io::checks::rate_not_positive;
use crate::io::environment::Environment;
use crate::io::meaning::{EdgeLayout, EdgeValue, EndColumns, Field, aside, dictionary, split_symbol};
use crate::io::request::{Request, Values};
use crate::io::table::{Cell, Pieces, Reason, Row, Rows, Table, TextRows, unguarded};

/// What goes before the names in a bipartite graph's two columns.
const SIDE_PREFIXES: [&[u8]; 2] = [b"L", b"R"];

/// How the cells of an edge's ends become vertices.
#[derive(Clone, Copy)]
pub(crate) enum Ends<'a> {
    Named(&'a Interner),
    /// The two columns number different sets of vertices.
    Bipartite(&'a Interner),
    /// Numbers from 1, up to a count for each column.
    Numbered([u32; 2]),
}

pub(crate) struct EdgeRows<'a> {
    pub table: &'a Table,
    pub layout: &'a EdgeLayout,
    pub request: &'a Request<'a>,
    pub ends: Ends<'a>,
    /// Gives each colour a number, which serves as a weight.
    pub colors: &'a Interner,
    /// Whether weights are stored.
    pub keeps_weights: bool,
}

#[derive(Default)]
pub(crate) struct EdgesRead {
    pub segments: Vec<Segment>,
    /// The loops that were added only to keep the vertices of a row that is no edge.
    pub placeholders: u64,
    pub rows: u64,
}

impl EdgesRead {
    pub fn append(&mut self, later: Self) {
        self.segments.extend(later.segments);
        self.placeholders += later.placeholders;
        self.rows += later.rows;
    }
}

/// What one row comes to.
enum Outcome {
    Edge,
    /// A quote, which is an edge each way.
    TwoEdges,
    /// It is no edge, and so many placeholders keep its vertices.
    Skipped(Reason, u64),
    /// It is an edge, and has something amiss.
    Flawed(Reason),
}

impl<'a> EdgeRows<'a> {
    /// Reads the rows from the position `start` on.
    pub fn read(&self, env: &dyn Environment, start: usize) -> Result<EdgesRead> {
        let (edges, Pieces { skipped, .. }) = self.read_range(env, start..self.table.source.bytes().len())?;
        skipped.report(env, &self.table.source);
        Ok(edges)
    }

    /// As [`Table::read_range`].
    pub fn read_range(&self, env: &dyn Environment, range: Range<usize>) -> Result<(EdgesRead, Pieces<EdgesRead>)> {
        let read = |edges: &mut EdgeBuffer, rows: &mut Rows<'a>| self.read_piece(env, rows, edges);
        let mut pieces = self.table.read_range(env, range, Some(&self.layout.used_columns()), read)?;
        let mut all = EdgesRead::default();
        pieces.results.drain(..).for_each(|piece| all.append(piece));
        Ok((all, pieces))
    }

    fn read_piece(&self, env: &dyn Environment, rows: &mut Rows<'a>, edges: &mut EdgeBuffer) -> Result<EdgesRead> {
        let isa = env.resources().isa();
        let mut batch_reader = self.batch_reader();
        let mut read = EdgesRead::default();
        let mut rows_beyond_edges = 0i64;
        let mut row = Row::default();
        loop {
            if let Some(text) = rows.as_text() {
                self.take_plain_rows(isa, text, edges);
            } else if edges.len() >= EdgeBuffer::FULL / 4 {
                env.check_cancelled()?;
                read.segments.push(edges.take(env.memory())?);
            }
            if let Some(reader) = &mut batch_reader
                && rows.offer_batch(|batch| reader.take(batch, edges))?
            {
                continue;
            }
            if !rows.next(&mut row)? {
                break;
            }
            self.table.mend(&mut row, self.layout.width);
            match self.read_row(&row, edges)? {
                Outcome::Edge => {}
                Outcome::TwoEdges => rows_beyond_edges -= 1,
                Outcome::Flawed(reason) => rows.skip(reason, &row),
                Outcome::Skipped(reason, placeholders) => {
                    rows.skip(reason, &row);
                    read.placeholders += placeholders;
                    rows_beyond_edges += 1 - placeholders as i64;
                }
            }
        }
        read.segments.push(edges.take(env.memory())?);
        let edge_count: usize = read.segments.iter().map(|segment| segment.ends.len()).sum();
        read.rows = (edge_count as u64).saturating_add_signed(rows_beyond_edges);
        Ok(read)
    }

    fn are_rates(&self) -> bool {
        self.request.needs.values == Values::Rates
    }
}

/// The fast paths.
impl<'a> EdgeRows<'a> {
    fn batch_reader(&self) -> Option<BatchReader<'a>> {
        let (Ends::Named(names), EndColumns::Two(ends), None) = (self.ends, self.layout.ends, self.layout.direction)
        else {
            return None;
        };
        let weight = match &self.layout.value {
            EdgeValue::Absent => None,
            EdgeValue::Weight(field) if field.key.is_none() && !self.are_rates() => Some(field.column),
            _ => return None,
        };
        self.table.is_columnar().then(|| BatchReader::new(names, ends, weight, self.keeps_weights))
    }

    /// Takes rows for as long as they are `from to` or `from to weight` in bare numbers.
    #[inline(always)]
    fn take_plain_rows(&self, isa: Isa, rows: &mut TextRows<'a>, edges: &mut EdgeBuffer) {
        const WEIGHTED: bool = true;
        const UNWEIGHTED: bool = false;
        match (self.layout.ends, &self.layout.value) {
            (EndColumns::Two([0, 1]), EdgeValue::Absent) if self.layout.width == 2 => {
                self.take_plain::<UNWEIGHTED>(isa, rows, edges)
            }
            (EndColumns::Two([0, 1]), EdgeValue::Weight(Field { column: 2, key: None, notation }))
                if notation.is_plain() && !self.are_rates() =>
            {
                self.take_plain::<WEIGHTED>(isa, rows, edges);
            }
            _ => {}
        }
    }

    fn take_plain<const WEIGHTED: bool>(&self, isa: Isa, rows: &mut TextRows<'a>, edges: &mut EdgeBuffer) {
        let (first, count) = match self.ends {
            Ends::Named(interner) => (0, interner.small_limit),
            Ends::Numbered([rows, columns]) => (1, rows.min(columns)),
            Ends::Bipartite(_) => return,
        };
        // One vector holds a whole line, where the processor has such vectors.
        isa.vectorize(
            #[inline(always)]
            || {
                while let Some((ends, weight)) = rows.plain_edge::<WEIGHTED>(|end| end.wrapping_sub(first) < count) {
                    edges.push(ends.map(|end| end - first), (WEIGHTED && self.keeps_weights).then_some(weight));
                }
            },
        );
    }
}

/// One row at a time.
impl EdgeRows<'_> {
    fn read_row(&self, row: &Row<'_>, edges: &mut EdgeBuffer) -> Result<Outcome> {
        if let Some(reason) = self.reason_to_skip(row) {
            return Ok(Outcome::Skipped(reason, 0));
        }
        self.table.check_width(row, self.layout.width)?;
        self.check_direction(row)?;
        let names = self.names(row)?;
        let is_missing = |name: &[u8]| {
            self.layout.has_numbered_ends
                && !name[0].is_ascii_digit()
                && CellValue::of(name, b'.') == CellValue::Missing
        };
        if names.iter().any(|name| is_missing(name)) {
            let present = (0..2).filter(|&end| !is_missing(&names[end])).map(|end| self.vertex(row, end, &names[end]));
            return Ok(self.keep_only(&present.collect::<Result<Vec<u32>>>()?, Reason::MissingEnd, edges));
        }

        let ends @ [from, to] = [self.vertex(row, 0, &names[0])?, self.vertex(row, 1, &names[1])?];
        match &self.layout.value {
            EdgeValue::Absent => edges.push(ends, None),
            EdgeValue::Color(field) => edges.push(ends, Some(self.color(row, field)?)),
            EdgeValue::Weight(field) if self.are_rates() => edges.push(ends, Some(self.rate(row, field, "rate")?)),
            EdgeValue::Weight(field) => return self.push_weighted(row, field, ends, edges),
            EdgeValue::Quote([bid, ask]) => {
                edges.push(ends, Some(self.rate(row, bid, "bid")?));
                edges.push([to, from], Some(self.rate(row, ask, "ask")?.reciprocal_rounded_down()));
                return Ok(Outcome::TwoEdges);
            }
        }
        Ok(Outcome::Edge)
    }

    fn reason_to_skip(&self, row: &Row<'_>) -> Option<Reason> {
        let header = &self.table.sample[0];
        if self.layout.header.is_taken() && row.cells == header.cells && header.cells.iter().any(Cell::is_word) {
            return Some(Reason::RepeatedHeader);
        }
        let lacks_an_end = self.layout.ends.columns().iter().any(|&column| row.cell(column).is_blank());
        let is_out_of_line = lacks_an_end || row.cells.len() != self.layout.width;
        if is_out_of_line && !matches!(self.ends, Ends::Numbered(_)) { aside(row) } else { None }
    }

    fn check_direction(&self, row: &Row<'_>) -> Result<()> {
        let Some((column, are_arcs)) = self.layout.direction.filter(|_| self.request.options.directed.is_none()) else {
            return Ok(());
        };
        let opposite: &[u8] = if are_arcs { b"undirected" } else { b"directed" };
        if row.text(column).eq_ignore_ascii_case(opposite) {
            let cure = text![
                "list each undirected edge both ways and add ",
                option("directed").on(),
                ", or add ",
                option("directed").off()
            ];
            return Err(self.table.error(row, "some edges are directed and some are not", cure).into());
        }
        Ok(())
    }

    /// The names of the two ends, neither of which is empty.
    #[inline]
    fn names<'r>(&self, row: &'r Row<'_>) -> Result<[Cow<'r, [u8]>; 2]> {
        match self.layout.ends {
            EndColumns::Two([from, to]) => Ok([self.name(row, from)?, self.name(row, to)?]),
            EndColumns::Symbol(column) => {
                let symbol = self.name(row, column)?;
                split_symbol(&symbol).map(|names| names.map(|name| name.to_vec().into())).ok_or_else(|| {
                    let problem = format!("{} is no pair of currencies", words::quoted(&symbol));
                    self.table.error(row, problem, "write it as EUR/USD is").into()
                })
            }
        }
    }

    #[inline]
    fn name<'r>(&self, row: &'r Row<'_>, column: usize) -> Result<Cow<'r, [u8]>> {
        let name = row.text(column);
        if name.is_empty() {
            let cure = text![
                "fill it in, drop the row if it is a total or a footer, or name the right columns with ",
                option("columns")
            ];
            return Err(self.table.error(row, format!("column {} is empty", column + 1), cure).into());
        }
        if name.contains(&0) {
            let problem = "this line holds zero bytes, as a damaged file does";
            return Err(self.table.error(row, problem, "copy the file again").into());
        }
        Ok(name)
    }

    /// The vertex at an edge's first or second `end`.
    #[inline]
    fn vertex(&self, row: &Row<'_>, end: usize, name: &[u8]) -> Result<u32> {
        match self.ends {
            Ends::Named(interner) => interner.id(unguarded(name)),
            Ends::Bipartite(interner) => interner.id(&[SIDE_PREFIXES[end], name].concat()),
            Ends::Numbered(counts) => parse_vertex(name, counts[end]).ok_or_else(|| {
                let problem = format!("{} is not a number from 1 to {}", words::quoted(name), counts[end]);
                self.table.error(row, problem, "correct it, or the header's size").into()
            }),
        }
    }

    /// A loop at each vertex keeps it in the graph and in its place, and is in no answer.
    fn keep_only(&self, vertices: &[u32], reason: Reason, edges: &mut EdgeBuffer) -> Outcome {
        let has_values = self.keeps_weights && !self.layout.value.fields().is_empty();
        for &vertex in vertices {
            edges.push([vertex; 2], has_values.then_some(Decimal::ONE));
        }
        Outcome::Skipped(reason, vertices.len() as u64)
    }

    #[inline]
    fn push_weighted(&self, row: &Row<'_>, field: &Field, ends: [u32; 2], edges: &mut EdgeBuffer) -> Result<Outcome> {
        let cell = cell_of(row, field);
        let is_needed = self.request.keeps_edge_values();
        let is_read = self.request.reads_edge_weights();
        let (weight, outcome) = match self.table.read(row, &cell, &field.notation) {
            Ok(CellValue::Number(number)) => (number, Outcome::Edge),
            _ if !is_read => (Decimal::ONE, Outcome::Edge),
            Ok(CellValue::Infinity { .. }) => return Ok(self.keep_only(&ends, Reason::InfiniteWeight, edges)),
            Ok(_) if is_needed => return Err(self.table.no_number(row, &cell, "weight", self.other_cures()).into()),
            Err(refusal) if is_needed => return Err(refusal),
            Ok(_) => (Decimal::ONE, Outcome::Flawed(Reason::UnreadableWeight)),
            // It is a number, in a doubtful notation.
            Err(_) => (Decimal::ONE, Outcome::Edge),
        };
        edges.push(ends, self.keeps_weights.then_some(weight));
        Ok(outcome)
    }

    fn rate(&self, row: &Row<'_>, field: &Field, what: &str) -> Result<Decimal> {
        let cell = cell_of(row, field);
        match self.table.read(row, &cell, &field.notation)? {
            CellValue::Number(rate) if rate.mantissa > 0 => Ok(rate),
            CellValue::Number(_) => Err(self.table.source.locate(row.start, rate_not_positive()).into()),
            _ => Err(self.table.no_number(row, &cell, what, ", or leave that trade out".into()).into()),
        }
    }

    fn other_cures(&self) -> Text {
        match self.ends {
            Ends::Numbered(_) => self.request.or_no_weights(), // The format fixes the columns.
            _ => or_pick_other_weights("column", self.request),
        }
    }

    fn color(&self, row: &Row<'_>, field: &Field) -> Result<Decimal> {
        let cell = cell_of(row, field);
        if cell.is_blank() {
            let cure = text!["fill it in, or pick another column with ", option("color_column")];
            return Err(self.table.error(row, "the colour is missing", cure).into());
        }
        Ok(Decimal::integer(self.colors.id(&cell.text())?.into()))
    }
}

#[inline]
fn cell_of<'r>(row: &'r Row<'r>, field: &Field) -> Cow<'r, Cell<'r>> {
    match (&field.key, row.cell(field.column)) {
        (Some(key), Cell::Text(text)) => Cow::Owned(Cell::Text(dictionary::value_of(text, key).into())),
        (_, cell) => Cow::Borrowed(cell),
    }
}
