//! Settles what an edge list holds from a bounded sample, and cuts it into pieces.

use std::ops::Range;

use super::piece::{Cut, FirstRow, Lines, Model, Piece, RowOptions};
use crate::data::parallel::{spans, spans_by_weight};
use crate::data::{Error, Resources, Result};
use crate::io::environment::Environment;
use crate::io::formats::detect::{as_matrix, may_be_an_edge_list, settle_format};
use crate::io::formats::edge_list::{self, TEXT_PER_COLUMNAR_BYTE, Understanding, WholeList};
use crate::io::formats::open::{is_binary_table, open_table};
use crate::io::formats::parquet::{self, ParquetFile};
use crate::io::formats::shared::file_bytes::{FileBytes, read_bytes};
use crate::io::meaning::adopt_commented_header;
use crate::io::options::Format;
use crate::io::parsed::ColumnRole;
use crate::io::remarks::{Recorder, Remarks};
use crate::io::request::{Request, Subject};
use crate::io::storage::{InputPart, Source, decompressed_start};
use crate::io::table::Table;

/// How much of a part is read for its first rows. It holds a whole block of any compressor.
const HEAD_BYTES: usize = 1 << 20;
/// A table that is wider could be a matrix with more rows than its sample has.
const MAX_WIDTH: usize = 100;
/// A Parquet file ends with the length of its footer, and with its magic.
const PARQUET_TAIL_BYTES: usize = 8;

/// A part whose first rows have been looked at.
struct Sampled {
    table: Table,
    format: Option<Format>,
    layout_in_file: Arrangement,
    /// What opening it gave cause to say.
    remarks: Remarks,
}

enum Arrangement {
    /// Text that can be cut at any line. Its table starts this many bytes into the file.
    Text {
        offset: usize,
    },
    RowGroups {
        ranges: Vec<Range<usize>>,
        footer_start: usize,
    },
    /// It can be read only from its start.
    Stream,
}

pub(crate) struct ListPlan {
    pub pieces: Vec<Piece>,
    /// For each part, the lines above its first piece, and what there is to say of them.
    pub preambles: Vec<(u64, Remarks)>,
    model: Table,
    understood: Understanding,
}

impl ListPlan {
    /// Pieces of about `piece_len` bytes as text. There is no plan unless the samples show an edge list.
    pub fn new(
        env: &dyn Environment,
        parts: &[InputPart],
        request: &Request<'_>,
        piece_len: impl FnOnce(usize) -> usize,
    ) -> Result<Option<Self>> {
        let resources = env.resources();
        let Some(model) = find_model(resources, parts, request)? else { return Ok(None) };
        let quiet = Recorder::new(resources);
        if !matches!(as_matrix(&quiet, &model.table, parts.len(), model.format, request), Ok(None)) {
            return Ok(None);
        }
        quiet.take().repeat_to(env);

        let expansion =
            if matches!(model.layout_in_file, Arrangement::Text { .. }) { 1 } else { TEXT_PER_COLUMNAR_BYTE };
        let mut table = model.table;
        adopt_commented_header(&mut table);
        let understood = Understanding::of(env, &table, request)?;
        let text_len = expansion * parts.iter().map(|part| part.bytes.columns()).sum::<usize>();
        let shared = Model {
            name: table.source.name.clone(),
            first_row: FirstRow::of(&table),
            layout: understood.layout.clone(),
            is_bipartite: understood.is_bipartite(),
            text_len,
            options: RowOptions::of(request),
            needs: request.needs,
        };

        let mut plan = Self { pieces: Vec::new(), preambles: Vec::new(), model: table, understood };
        let piece_len = (piece_len(text_len) / expansion).max(1);
        for (index, part) in parts.iter().enumerate() {
            let file_len = part.bytes.columns();
            let sampled = if file_len > piece_len { sample(resources, part, request)? } else { None };
            let cuts = plan.cut(sampled, file_len, piece_len);
            let piece = |cut| Piece { model: shared.clone(), part: index, name: part.name.clone(), file_len, cut };
            plan.pieces.extend(cuts.into_iter().map(piece));
        }
        Ok(Some(plan))
    }

    /// Cuts the next part. One that can't be made sense of stays whole, so that its fault is found in its turn.
    fn cut(&mut self, sampled: Option<Sampled>, file_len: usize, piece_len: usize) -> Vec<Cut> {
        self.preambles.push(Default::default());
        let Some(Sampled { mut table, layout_in_file, remarks, .. }) = sampled else { return vec![Cut::Whole] };
        adopt_commented_header(&mut table);
        let of_part = self.understood.layout.of_part(&self.model.source.name, &self.model.sample[0], &table);

        match (layout_in_file, of_part, table.dialect()) {
            (Arrangement::Text { offset }, Ok((layout, first_edge)), Some(dialect)) => {
                let position = table.start_of(first_edge);
                self.preambles.pop();
                self.preambles.push((table.source.line_at(position) - 1, remarks));
                let (start, first_row) = (offset + position, FirstRow::of(&table));
                let lines = |bytes: Range<usize>| {
                    let (layout, first_row) = (layout.clone(), first_row.clone());
                    Lines { starts_a_row: bytes.start == start, bytes, retries: 0, dialect, layout, first_row }
                };
                let even_len = (file_len - start).div_ceil((file_len - start).div_ceil(piece_len).max(1));
                spans(start..file_len, even_len).map(|bytes| Cut::Lines(Box::new(lines(bytes)))).collect()
            }
            (Arrangement::RowGroups { ranges, footer_start }, Ok(_), _) => {
                let cut = |groups: Range<usize>| {
                    let start = ranges[groups.clone()].iter().map(|range| range.start).min().unwrap_or(0);
                    let end = ranges[groups.clone()].iter().map(|range| range.end).max().unwrap_or(0);
                    Cut::RowGroups { groups, bytes: start..end, footer_start }
                };
                spans_by_weight(ranges.iter().map(|range| range.len() as u64), piece_len as u64)
                    .into_iter()
                    .map(cut)
                    .collect()
            }
            _ => vec![Cut::Whole],
        }
    }

    pub fn is_directed(&self) -> bool {
        self.understood.is_directed()
    }

    /// The name of its format, how it was understood in phrases, and the roles of its columns.
    pub fn description(&self) -> (&'static str, Vec<String>, Vec<ColumnRole>) {
        let layout = &self.understood.layout;
        (self.understood.format(), layout.describe(&self.model), layout.roles.clone())
    }

    /// What messages about the whole list call it.
    pub fn name(&self) -> &str {
        &self.model.source.name
    }

    pub fn no_edge(&self) -> Error {
        edge_list::no_edge_in(&self.model)
    }

    /// Checks the guess about the first row against the whole list.
    pub fn doubt_first_row(&self, env: &dyn Environment, list: &dyn WholeList) -> Result<()> {
        edge_list::doubt_first_row(env, &self.model, &self.understood.layout, list)
    }
}

/// The first part that has more than a header, or else the first of all.
fn find_model(resources: &Resources, parts: &[InputPart], request: &Request<'_>) -> Result<Option<Sampled>> {
    let mut first = None;
    for part in parts {
        match sample(resources, part, request)? {
            Some(sampled) if edge_list::can_be_model(&sampled.table) => return Ok(Some(sampled)),
            Some(sampled) => drop(first.get_or_insert(sampled)),
            None => return Ok(None),
        }
    }
    Ok(first)
}

/// Absent unless the part's start shows a table, and shows it as the whole part would.
fn sample(resources: &Resources, part: &InputPart, request: &Request<'_>) -> Result<Option<Sampled>> {
    let file_len = part.bytes.columns();
    let head = Source::of_matrix(&part.name, &read_bytes(resources, &part.bytes, 0..file_len.min(HEAD_BYTES))?);
    let env = Recorder::new(resources);
    let sampled = match head.bytes().starts_with(parquet::MAGIC) {
        true => sample_parquet(&env, part, &head, request),
        false => sample_text(&env, head, file_len <= HEAD_BYTES, request),
    };
    // Whatever is wrong, the reader of whole files says it best.
    Ok(sampled.ok().flatten().map(|(table, format, layout_in_file)| Sampled {
        table,
        format,
        layout_in_file,
        remarks: env.take(),
    }))
}

type Sample = Option<(Table, Option<Format>, Arrangement)>;

fn sample_parquet(env: &dyn Environment, part: &InputPart, head: &Source, request: &Request<'_>) -> Result<Sample> {
    let options = request.options;
    if !may_be_an_edge_list(options.format) || options.sheet.is_some() || options.vertex_names.is_some() {
        return Ok(None);
    }
    let file = ParquetFile::new(head, FileBytes::Unread(part.bytes.clone(), env.resources().clone()))?;
    let ranges = file.group_ranges()?;
    let mut table = file.into_table(env)?;
    table.apply(options.header, options.decimal_mark()?);

    let tail_start = part.bytes.columns() - PARQUET_TAIL_BYTES;
    let footer_len = read_bytes(env.resources(), &part.bytes, tail_start..tail_start + size_of::<u32>())?;
    let footer_len = u32::from_le_bytes(*footer_len.slice().first_chunk().expect("four bytes were read"));
    let footer_start = tail_start.saturating_sub(footer_len as usize);
    Ok(Some((table, options.format, Arrangement::RowGroups { ranges, footer_start })))
}

fn sample_text(env: &dyn Environment, head: Source, is_whole: bool, request: &Request<'_>) -> Result<Sample> {
    let decompressed = decompressed_start(&head, HEAD_BYTES, env.memory())?;
    let is_compressed = decompressed.is_some();
    let mut text = [decompressed.unwrap_or_else(|| head.clone())];
    let is_whole = is_whole && text[0].bytes().len() < HEAD_BYTES;
    if text[0].bytes().is_empty() || is_binary_table(&text[0]) {
        return Ok(None);
    }
    let format = settle_format(env, &mut text, request)?;
    if !may_be_an_edge_list(format) {
        return Ok(None);
    }

    let [text] = text;
    let table = open_table(env, &text, request.options, Subject::Edges)?;
    let sample_end = table.sample.last().map_or(0, |row| row.end);
    let shows_enough = sample_end < text.bytes().len() / 2 && table.width() <= MAX_WIDTH;
    // Text in another encoding has been converted, and no longer lies as in the file.
    let lies_as_stored = !is_compressed && std::sync::Arc::ptr_eq(&text.storage, &head.storage);
    let arrangement = match lies_as_stored {
        true => Arrangement::Text { offset: head.bytes().len() - text.bytes().len() },
        false => Arrangement::Stream,
    };
    Ok((is_whole || shows_enough).then_some((table, format, arrangement)))
}
