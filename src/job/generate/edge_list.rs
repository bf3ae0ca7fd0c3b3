//! Writes a random sparse graph as text.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use rand::Rng;
use rayon::prelude::*;

use super::chung_lu::ChungLu;
use super::options::{Generate, Model};
use crate::data::Result;
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::disk::{PendingFile, Room};
use crate::data::parallel::{spans, spans_by_weight};
use crate::runtime::Context;

/// Edges that one thread makes at a time.
const EDGES_PER_PIECE: u64 = 1 << 18;
const DEFAULT_EDGES_PER_VERTEX: u64 = 16;
/// No line is shorter than three digits and their separators.
const MIN_LINE_BYTES: u128 = 6;
/// With this decay of popularity, degrees follow a power law of exponent 2.25.
const SOCIAL_DECAY: f64 = 0.8;
/// A social graph's weights follow a Pareto distribution of this scale and shape.
const WEIGHT_SCALE: f64 = 100.0;
const WEIGHT_SHAPE: f64 = 1.5;
/// A prime beyond any size. Multiplying by it shuffles the names, so that they don't give the degrees away.
const NAME_SHUFFLE: u64 = 2_654_435_761;

/// Returns the number of edges.
pub(super) fn write(options: &Generate, context: &Context<'_>, path: &Path) -> Result<u64> {
    let (separator, header) = dialect_of(path)?;
    let edges = wanted_edges(options)?;
    let file = PendingFile::create(path)?;
    Room::measure(file.file(), path.display()).check(MIN_LINE_BYTES * u128::from(edges))?;
    let write = |text: &[u8]| file.file().write_all(text).map_err(|cause| file.failure(cause));
    write(header.as_bytes())?;

    let decay = if options.model == Model::Social { SOCIAL_DECAY } else { 0.0 };
    let model = ChungLu::fitted(options.size, decay, edges as f64);
    let work_per_vertex = (0..options.size).map(|u| 1 + model.expected_degree(u) as u64);
    let pieces = spans_by_weight(work_per_vertex, EDGES_PER_PIECE);
    let mut written = 0;
    for batch in spans(0..pieces.len(), 2 * rayon::current_num_threads()) {
        context.check_cancelled()?;
        let make = |vertices: &Range<usize>| lines_from(options, &model, vertices.clone(), separator);
        for lines in pieces[batch.clone()].par_iter().map(make).collect::<Vec<_>>() {
            write(&lines.text)?;
            written += lines.count;
        }
        context.progress(batch.end as u64, pieces.len() as u64);
    }
    file.commit()?;
    Ok(written)
}

/// The separator and the header.
fn dialect_of(path: &Path) -> Result<(u8, &'static str)> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match extension.as_str() {
        "csv" => Ok((b',', "source,target,weight\n")),
        "tsv" => Ok((b'\t', "source\ttarget\tweight\n")),
        "txt" => Ok((b' ', "")),
        _ => {
            let cure = "end the file's name in .txt, .csv or .tsv";
            Err(bad_option("an edge list is text", cure).in_file(path.display()).into())
        }
    }
}

fn wanted_edges(options: &Generate) -> Result<u64> {
    let n = options.size as u64;
    let pairs = n * (n - 1) / 2;
    let edges = options.edges.unwrap_or((DEFAULT_EDGES_PER_VERTEX * n).min(pairs / 2));
    if edges > pairs {
        let problem = text![option("edges").set(edges), " is more than the {pairs} pairs of {n} vertices"];
        return Err(bad_option(problem, "give fewer, or more vertices").into());
    }
    Ok(edges)
}

#[derive(Default)]
struct Lines {
    text: Vec<u8>,
    count: u64,
}

/// The edges from these vertices to later ones.
fn lines_from(options: &Generate, model: &ChungLu, vertices: Range<usize>, separator: u8) -> Lines {
    let name = |rank: usize| ((rank as u64 + 1) * NAME_SHUFFLE % options.size as u64) as i64;
    let mut rng = options.rng(vertices.start);
    let mut lines = Lines::default();
    for u in vertices {
        model.draw_neighbours(u, &mut rng, |v, rng| {
            let (from, to) = if rng.random() { (u, v) } else { (v, u) };
            let weight = draw_weight(options, rng);
            for (number, end) in [(name(from), separator), (name(to), separator), (weight, b'\n')] {
                lines.text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
                lines.text.push(end);
            }
            lines.count += 1;
        });
    }
    lines
}

fn draw_weight(options: &Generate, rng: &mut impl Rng) -> i64 {
    if options.model != Model::Social {
        return rng.random_range(options.low..=options.high);
    }
    let above_low = WEIGHT_SCALE * ((1.0 - rng.random::<f64>()).powf(-1.0 / WEIGHT_SHAPE) - 1.0);
    options.low.saturating_add(above_low as i64).min(options.high)
}
