//! Reads one piece of an edge list.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::data::graph::Segment;
use crate::data::{Error, Matrix, Resources, Result};
use crate::io::environment::Environment;
use crate::io::formats::open::{open_table, prepared};
use crate::io::formats::parquet::ParquetFile;
use crate::io::formats::shared::edge_rows::{EdgeRows, EdgesRead, Ends};
use crate::io::formats::shared::file_bytes::FileBytes;
use crate::io::formats::shared::interner::{Dictionary, Interner};
use crate::io::meaning::{EdgeLayout, adopt_commented_header};
use crate::io::options::{Format, ReadOptions, Weights};
use crate::io::remarks::{Recorder, Remark, Remarks};
use crate::io::request::{Needs, Request, Subject};
use crate::io::storage::{InputPart, Source, unpacked};
use crate::io::table::{Cell, Dialect, Row, Skipped, Table, next_line_start};

/// A range of text comes with this much of what follows, for its last row to end in.
const FIRST_OVERHANG: usize = 64 << 10;
const OVERHANG_GROWTH: usize = 64;

/// What is the same for all the pieces of a list.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Model {
    /// Of the part whose first rows were looked at.
    pub name: String,
    pub first_row: FirstRow,
    pub layout: EdgeLayout,
    pub is_bipartite: bool,
    /// About how long the whole list is as text.
    pub text_len: usize,
    pub options: RowOptions,
    pub needs: Needs,
}

/// The text of each cell.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FirstRow(Vec<Vec<u8>>);

impl FirstRow {
    pub fn of(table: &Table) -> Self {
        Self(table.sample[0].cells.iter().map(|cell| cell.text().into_owned()).collect())
    }

    fn to_row(&self) -> Row<'static> {
        Row { cells: self.0.iter().cloned().map(Cell::of_text).collect(), ..Row::default() }
    }
}

/// The options that still matter once the layout is known.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct RowOptions {
    directed: Option<bool>,
    weights: Option<Weights>,
    format: Option<Format>,
    header: Option<bool>,
    separator: Option<String>,
    decimal: Option<String>,
    sheet: Option<String>,
}

impl RowOptions {
    pub fn of(request: &Request<'_>) -> Self {
        let ReadOptions { directed, format, header, separator, decimal, sheet, .. } = request.options.clone();
        Self { directed, weights: request.weights(), format, header, separator, decimal, sheet }
    }

    fn to_options(&self) -> ReadOptions {
        let Self { directed, weights, format, header, separator, decimal, sheet } = self.clone();
        ReadOptions { directed, weights, format, header, separator, decimal, sheet, ..ReadOptions::default() }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Piece {
    pub(super) model: Model,
    /// The position of its part in the list, and what messages call that.
    pub part: usize,
    pub name: String,
    pub(super) file_len: usize,
    pub(super) cut: Cut,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Cut {
    Whole,
    Lines(Box<Lines>),
    RowGroups { groups: Range<usize>, bytes: Range<usize>, footer_start: usize },
}

/// The rows of a text that start within some of its bytes.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Lines {
    pub bytes: Range<usize>,
    /// Whether a row is known to start at the first byte. If not, one is guessed to follow the next line end.
    pub starts_a_row: bool,
    pub retries: u32,
    pub dialect: Dialect,
    pub layout: EdgeLayout,
    pub first_row: FirstRow,
}

/// How the reading of a piece went. Its lines are counted from its own start, if it is a range of text.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct PieceReport {
    /// In a range of text: where in the file its first row started and its last one ended.
    pub read: Range<usize>,
    /// The line ends between the two.
    pub lines: u64,
    /// Whether its last row may go on beyond the bytes that came with it.
    pub ran_out: bool,
    pub fault: Option<Remark>,
    pub remarks: Remarks,
    pub skipped: Skipped,
    pub rows: u64,
    pub placeholders: u64,
}

/// A piece's edges, whose ids are positions in its dictionary.
#[derive(Default)]
pub(crate) struct PieceEdges {
    pub segments: Vec<Segment>,
    pub dictionary: Dictionary,
}

impl Lines {
    /// A line end just before the range shows that its first byte starts a line.
    fn bytes_needed(&self, file_len: usize) -> Range<usize> {
        let overhang = FIRST_OVERHANG.saturating_mul(OVERHANG_GROWTH.saturating_pow(self.retries));
        self.bytes.start - usize::from(!self.starts_a_row)..file_len.min(self.bytes.end.saturating_add(overhang))
    }
}

impl Piece {
    /// The runs of its part that [`Self::read`] takes.
    pub fn bytes_in(&self, parts: &[InputPart]) -> Box<[Matrix]> {
        let file = &parts[self.part].bytes;
        match &self.cut {
            Cut::Whole => [file.clone()].into(),
            Cut::Lines(lines) => [file.part(lines.bytes_needed(self.file_len))].into(),
            Cut::RowGroups { bytes, footer_start, .. } => {
                [file.part(bytes.clone()), file.part(*footer_start..self.file_len)].into()
            }
        }
    }

    /// The piece to read in place of this one, if its `report` can't be trusted. `start` is where its first row
    /// really starts, if the piece before it has shown that.
    pub fn corrected(&self, report: &PieceReport, start: Option<usize>) -> Option<Self> {
        let Cut::Lines(lines) = &self.cut else { return None };
        let mut lines = lines.clone();
        let is_cut_short = lines.bytes_needed(self.file_len).end < self.file_len;
        match start {
            Some(start) if start != report.read.start => {
                lines.bytes = start..lines.bytes.end.max(start);
                lines.starts_a_row = true;
            }
            // A quote that seems never to close may only have been cut off. The second overhang holds any cell.
            _ if is_cut_short && (report.ran_out || (report.fault.is_some() && lines.retries == 0)) => {
                lines.retries += 1
            }
            _ => return None,
        }
        Some(Self { cut: Cut::Lines(lines), ..self.clone() })
    }

    /// A fault in the input is part of the report, since only the pieces before this one can tell its line.
    pub fn read(&self, resources: &Resources, bytes: &[Matrix]) -> Result<(PieceReport, PieceEdges)> {
        let env = Recorder::new(resources);
        let mut report = PieceReport::default();
        let edges = match self.read_edges(&env, bytes, &mut report) {
            Err(Error::Invalid(fault)) => {
                report.fault = Some(Remark(*fault));
                PieceEdges::default()
            }
            other => other?,
        };
        report.remarks = env.take();
        Ok((report, edges))
    }

    fn read_edges(&self, env: &dyn Environment, bytes: &[Matrix], report: &mut PieceReport) -> Result<PieceEdges> {
        let options = &self.model.options.to_options();
        let request = &Request { options, needs: self.model.needs };
        let source = Source::of_matrix(&self.name, &bytes[0]);
        let mut table = match &self.cut {
            Cut::Lines(lines) => return self.read_lines(env, lines, source, request, report),
            Cut::Whole => {
                let source = unpacked(source, env.memory())?;
                if source.bytes().is_empty() {
                    return Ok(PieceEdges::default());
                }
                open_table(env, &prepared(source, env.memory())?, options, Subject::Edges)?
            }
            Cut::RowGroups { groups, bytes: range, footer_start } => {
                let runs = [range.start, *footer_start].into_iter().zip(bytes.iter().filter_map(Matrix::shared_bytes));
                ParquetFile::new(&source, FileBytes::Runs(runs.collect()))?.only(groups.clone()).into_table(env)?
            }
        };
        adopt_commented_header(&mut table);
        let Model { name, first_row, layout, .. } = &self.model;
        let (layout, first_edge) = layout.of_part(name, &first_row.to_row(), &table)?;
        let range = table.start_of(first_edge)..table.source.bytes().len();
        let (names, edges, _) = self.read_rows(env, &table, &layout, range, request, report)?;
        Ok(named(env, names, &table.source, edges))
    }

    fn read_lines(
        &self,
        env: &dyn Environment,
        lines: &Lines,
        given: Source,
        request: &Request<'_>,
        report: &mut PieceReport,
    ) -> Result<PieceEdges> {
        let offset = lines.bytes_needed(self.file_len).start;
        let text = given.bytes();
        let start = if lines.starts_a_row { 0 } else { next_line_start(text, 0) };
        let end = (lines.bytes.end - offset).checked_sub(1).map_or(0, |last| next_line_start(text, last)).max(start);
        report.read = offset + start..offset + end;
        report.ran_out = end == text.len();

        let source = given.clone().skipping(start);
        let table = Table::continued(&source, lines.dialect, lines.first_row.to_row());
        let (names, edges, len) = self.read_rows(env, &table, &lines.layout, 0..end - start, request, report)?;
        report.read.end = report.read.start + len;
        report.ran_out = len == source.bytes().len();
        report.lines = source.line_at(len) - 1;
        Ok(named(env, names, &Source::of_matrix(&self.name, &source.as_matrix().part(0..len)), edges))
    }

    /// Also returns where the last row ended.
    fn read_rows(
        &self,
        env: &dyn Environment,
        table: &Table,
        layout: &EdgeLayout,
        range: Range<usize>,
        request: &Request<'_>,
        report: &mut PieceReport,
    ) -> Result<(Interner, EdgesRead, usize)> {
        let names = Interner::new(env, &self.name, self.model.text_len);
        let colors = &Interner::new(env, &self.name, 0);
        let ends = if self.model.is_bipartite { Ends::Bipartite(&names) } else { Ends::Named(&names) };
        let rows = EdgeRows { table, layout, request, ends, colors, keeps_weights: request.keeps_edge_values() };
        let (edges, pieces) = rows.read_range(env, range)?;
        report.skipped = pieces.skipped.by_lines(&table.source);
        report.rows = edges.rows;
        report.placeholders = edges.placeholders;
        Ok((names, edges, pieces.end))
    }
}

fn named(env: &dyn Environment, names: Interner, source: &Source, edges: EdgesRead) -> PieceEdges {
    let mut segments = edges.segments;
    segments.retain(|segment| !segment.ends.is_empty());
    let dictionary = names.into_dictionary(env, source, &mut segments);
    PieceEdges { segments, dictionary }
}
