//! Reads the pieces of an edge list, and checks the guesses on which they were cut.

use serde::{Deserialize, Serialize};

use super::name::NameList;
use crate::data::graph::{Segment, SegmentArrays};
use crate::data::weight::Extent;
use crate::data::{Matrix, Resources, Result};
use crate::io::edge_pieces::{ListPlan, Piece, PieceEdges, PieceReport};
use crate::io::table::Skipped;
use crate::io::{Environment, InputPart};
use crate::load::graph::account::{self, ListedEdge};
use crate::runtime::{Context, Kept, Plan, Task, Value, Work, payload};

/// A smaller piece is not worth a task.
const MIN_PIECE_BYTES: usize = 256 << 10;
/// A larger one would take long to read again.
const MAX_PIECE_BYTES: usize = 128 << 20;
/// The heap that a piece takes while it is parsed or dealt out, for each byte of its text.
const HEAP_PER_BYTE: usize = 6;
/// A shard has about as many names as this many pieces do, which one task can merge.
const MAX_PIECES_PER_SHARD: usize = 3;

impl Value for Summary {}
payload!(SegmentArrays { ends, mantissas, exponents });

/// The length that gives every worker the same number of pieces. Each piece lists its names, so few are best.
pub(in crate::load) fn piece_len(plan: Plan, text_len: usize) -> usize {
    let cap = (plan.task_memory / HEAP_PER_BYTE).min(MAX_PIECE_BYTES);
    let count = text_len.div_ceil(cap).next_multiple_of(plan.workers);
    text_len.div_ceil(count.max(1)).max(MIN_PIECE_BYTES)
}

/// A whole list, as its workers hold it.
#[derive(Default)]
pub(in crate::load) struct ParsedList {
    /// For each piece that has any.
    pub edges: Vec<SegmentArrays>,
    /// For each such piece, its names in each shard.
    pub names: Vec<Box<[NameList]>>,
    pub rows: u64,
    pub placeholders: u64,
    pub extent: Option<Extent>,
    /// The names of the first edge's ends, even if it is a loop.
    pub first_ends: Option<[String; 2]>,
    pub first_edges: Vec<ListedEdge>,
}

/// It fails with the first fault in the list, at its line in its file.
pub(in crate::load) fn parse(
    context: &Context<'_>,
    env: &dyn Environment,
    plan: &mut ListPlan,
    parts: &[InputPart],
) -> Result<ParsedList> {
    let shards = context.plan().workers.clamp(plan.pieces.len() / MAX_PIECES_PER_SHARD, plan.pieces.len());
    let work = |piece: &Piece| {
        let bytes = piece.bytes_in(parts);
        let memory = HEAP_PER_BYTE * bytes.iter().map(Matrix::byte_len).sum::<usize>();
        Work::new(ParsePiece { piece: piece.clone(), shards }, bytes, memory)
    };
    let mut outputs = context.run_all(plan.pieces.iter().map(work))?.into_iter();

    let mut list = ParsedList::default();
    for pieces in plan.pieces.chunk_by(|a, b| a.part == b.part) {
        let (mut lines, mut remarks) = std::mem::take(&mut plan.preambles[pieces[0].part]);
        let mut skipped = Skipped::default();
        let mut next_start = None;
        for (piece, mut parsed) in pieces.iter().zip(&mut outputs) {
            let mut piece = piece.clone();
            while let Some(corrected) = piece.corrected(&parsed.summary.report, next_start) {
                piece = corrected;
                parsed = context.run_one(work(&piece))?;
            }
            let report = list.add(parsed);
            if let Some(fault) = report.fault {
                return Err(fault.below(lines).into());
            }
            remarks.merge(report.remarks, lines);
            skipped.merge(report.skipped.below(lines));
            lines += report.lines;
            next_start = Some(report.read.end);
        }
        remarks.repeat_to(env);
        skipped.report_lines(env, &pieces[0].name);
    }
    if list.edges.is_empty() { Err(plan.no_edge()) } else { Ok(list) }
}

impl ParsedList {
    fn add(&mut self, ParsedPiece { summary, edges, names }: ParsedPiece) -> PieceReport {
        if let Kept(Some(edges)) = edges {
            self.edges.push(edges);
            self.names.push(names.0);
        }
        self.rows += summary.report.rows;
        self.placeholders += summary.report.placeholders;
        self.extent = [self.extent, summary.extent].into_iter().flatten().reduce(Extent::with);
        self.first_ends = self.first_ends.take().or(summary.first_ends);
        self.first_edges.extend(summary.first_edges);
        self.first_edges.truncate(account::FIRST_EDGE_COUNT);
        summary.report
    }
}

/// Reads one piece, and deals its names into `shards`.
#[derive(Serialize, Deserialize)]
pub(crate) struct ParsePiece {
    piece: Piece,
    shards: usize,
}

pub(crate) struct ParsedPiece {
    summary: Summary,
    edges: Kept<Option<SegmentArrays>>,
    names: Kept<Box<[NameList]>>,
}
payload!(ParsedPiece { summary, edges, names });

#[derive(Serialize, Deserialize)]
struct Summary {
    report: PieceReport,
    extent: Option<Extent>,
    first_ends: Option<[String; 2]>,
    first_edges: Vec<ListedEdge>,
}

impl Task for ParsePiece {
    const NAME: &'static str = "parse-piece";
    type Input = Box<[Matrix]>;
    type Output = ParsedPiece;

    fn run(&self, resources: &Resources, bytes: Box<[Matrix]>) -> Result<ParsedPiece> {
        let (report, PieceEdges { segments, dictionary }) = self.piece.read(resources, &bytes)?;
        drop(bytes); // The joined edges can then have its pages.
        let name = |id: u32| dictionary.name(id as usize);
        let summary = Summary {
            report,
            extent: Segment::extent_of(&segments),
            first_ends: segments.first().map(|segment| segment.ends[0].map(name)),
            first_edges: account::first_edges(&segments, name),
        };
        let edges = (!segments.is_empty()).then(|| SegmentArrays::joined(resources.memory(), &segments)).transpose()?;
        drop(segments);
        Ok(ParsedPiece { summary, edges: Kept(edges), names: Kept(NameList::deal(&dictionary, self.shards)) })
    }
}
