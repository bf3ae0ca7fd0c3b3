//! Has workers load a graph, so that its edges never come to the driver.
//!
//! They can load an edge list in text or Parquet, and a square `.npy` array of weights. The driver reads the rest.

use std::sync::OnceLock;

use super::account::Account;
use super::builder::{GraphBuilder, MAX_REPEATS_IN_A_MATRIX, Structure};
use super::loaded::Loaded;
use super::weighing::{FoundWeights, repeats};
use crate::data::graph::shuffle::BandFormat;
use crate::data::graph::{Away, AwayEdges, BuildStats, CellRule, EdgeStore, Names, StoredCells};
use crate::data::weight::CellValue;
use crate::data::{Dtype, Matrix, Result};
use crate::io::edge_pieces::ListPlan;
use crate::io::{self, Environment, Format, Input, InputPart, Values};
use crate::load::bands::rank::ListOnWorkers;
use crate::load::bands::{build, name, parse, rank};
use crate::load::dense::stored::StoredSurvey;
use crate::load::reach;

/// A smaller input is read sooner than tasks could be handed out, so it stays with the driver unless it has a URL.
const MIN_SHARED_BYTES: usize = 4 << 20;

fn away(form: Away, is_weighted: bool, weight_range: Option<(i64, i64)>) -> EdgeStore {
    EdgeStore::Away(AwayEdges { form, is_weighted, weight_range, gathered: OnceLock::new() })
}

impl GraphBuilder<'_> {
    /// Absent if workers can't load it, or would gain nothing. `is_read_by_driver` says that all the edges will be
    /// gathered anyway.
    pub(super) fn on_workers(
        &self,
        env: &dyn Environment,
        input: &Input,
        is_read_by_driver: bool,
    ) -> Result<Option<Loaded>> {
        if self.request.needs.values != Values::Weights || (is_read_by_driver && !input.has_a_url()) {
            return Ok(None);
        }
        let Some(parts) = reach::parts_for_workers(self.context, input)? else { return Ok(None) };
        if !input.has_a_url() && parts.iter().map(|part| part.bytes.columns()).sum::<usize>() < MIN_SHARED_BYTES {
            return Ok(None);
        }
        if let [part] = &parts[..]
            && let Some(array) = reach::array_in(self.context, part)?
        {
            return if is_read_by_driver { Ok(None) } else { self.array_in_place(array) };
        }
        self.list_in_bands(env, &parts)
    }

    fn list_in_bands(&self, env: &dyn Environment, parts: &[InputPart]) -> Result<Option<Loaded>> {
        let Self { context, file, ref request } = *self;
        let piece_len = |text_len| parse::piece_len(context.plan(), text_len);
        let Some(mut plan) = ListPlan::new(env, parts, request, piece_len)? else { return Ok(None) };
        let mut list = parse::parse(context, env, &mut plan, parts)?;
        let shards = name::merge(context, std::mem::take(&mut list.names))?;
        let mut vertices = rank::rank(context, file, shards)?;
        plan.doubt_first_row(env, &ListOnWorkers { context, list: &list, vertices: &vertices })?;
        if let Some(warning) = vertices.facts.unified.clone() {
            env.warn(warning.0.in_file(plan.name()));
        }

        let max_repeats = vertices.facts.max_count.into();
        let weights =
            self.weights(&vertices.names, FoundWeights { of_edges: list.extent, of_vertices: None, max_repeats })?;
        let scale = self.stores_weights(&weights, list.extent).then_some(weights.grid.scale);
        let directed = request.options.directed.unwrap_or(plan.is_directed());
        let dtype = if scale.is_some() { weights.grid.dtype } else { Dtype::I16 };
        let format =
            BandFormat { vertex_count: vertices.names.len(), directed, scale, dtype, repeats: repeats(request) };
        let build::Built { csr, mut stats, weight_range } = build::build(context, list.edges, &mut vertices, format)?;
        stats.loops -= list.placeholders;

        let (format, details, columns) = plan.description();
        let mut account =
            Account { details, columns, first_edges: list.first_edges, ..Account::of_format(format.to_owned()) };
        for end in account.first_edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]) {
            *end = vertices.as_unified(end);
        }
        let edge_count = csr.entries() as u64;
        let edges = away(Away::Bands(csr), scale.is_some(), weight_range);
        self.finish(Structure { names: vertices.names, directed, edges, edge_count, stats }, weights, account).map(Some)
    }

    fn array_in_place(&self, cells: Matrix) -> Result<Option<Loaded>> {
        let Self { context, file, ref request } = *self;
        let (n, columns) = cells.shape();
        let is_a_matrix = n == columns && matches!(request.options.format, None | Some(Format::Npy | Format::Matrix));
        if !is_a_matrix
            || cells.dtype() == Dtype::Bool
            || !request.keeps_edge_values()
            || request.options.vertex_names.is_some()
        {
            return Ok(None);
        }
        let no_edge = io::no_edge(request)?;
        let survey = StoredSurvey::of(context, &cells, no_edge.and_then(CellValue::number))?;
        if survey.values.is_of_an_adjacency_matrix(n, no_edge) {
            return Ok(None);
        }
        let is_symmetric = survey.is_symmetric(context)?;
        let directed = request.options.directed.unwrap_or(!is_symmetric && !survey.is_half());
        if !directed && !is_symmetric {
            return Ok(None); // Its two halves must be folded together.
        }
        if no_edge.is_none() {
            io::warn_of_zeros(context, file, survey.values.zeros);
        }

        let names = Names::from_zero(n);
        let extent = survey.values.extent;
        let found = FoundWeights { of_edges: Some(extent), of_vertices: None, max_repeats: MAX_REPEATS_IN_A_MATRIX };
        let weights = self.weights(&names, found)?;
        let rule = CellRule { no_edge: survey.no_edge, extent, scale: weights.grid.scale, dtype: weights.grid.dtype };
        let stats = BuildStats { distorted: survey.count_distorted(context, rule)?, ..BuildStats::default() };
        let edge_count = survey.values.edges / if directed { 1 } else { 2 };
        let account = Account::of_format(format!("matrix of {}", cells.dtype()));
        let edges = away(Away::Cells(StoredCells { cells, rule }), true, survey.weight_range(context, rule)?);
        self.finish(Structure { names, directed, edges, edge_count, stats }, weights, account).map(Some)
    }
}
