//! Builds a graph from what a reader found. A matrix stays dense, and a list of edges becomes CSR arrays.

use std::sync::Arc;

use super::account::Account;
use super::gather::gather;
use super::loaded::Loaded;
use super::weighing::{FoundWeights, VertexValues, Weighing, WeightGrid, repeats};
use crate::data::diagnostic::{assumption, option, text};
use crate::data::graph::build::{self, Builder};
use crate::data::graph::{Away, BuildStats, EdgeStore, Edges, Names, Segment, WeightedGraph};
use crate::data::matrix::with_integer;
use crate::data::weight::{Decimal, Extent, Rounding};
use crate::data::{Dtype, Matrix, Repeats, Result};
use crate::io::{Content, Direction, Naming, Parsed, Request, check_vertex_room, mirrored};
use crate::load::bands;
use crate::load::dense::{self, Dense};
use crate::runtime::Context;

/// An undirected edge of a matrix stands on both sides of the diagonal.
pub(super) const MAX_REPEATS_IN_A_MATRIX: u64 = 2;

pub(super) struct GraphBuilder<'a> {
    pub context: &'a Context<'a>,
    pub file: &'a str,
    pub request: Request<'a>,
}

/// The weights that count, and their grid.
pub(super) struct Weights {
    weighing: Weighing,
    pub grid: WeightGrid,
    of_vertices: Option<VertexValues>,
}

/// A graph that lacks only its vertices' weights.
pub(super) struct Structure {
    pub names: Names,
    pub directed: bool,
    pub edges: EdgeStore,
    pub edge_count: u64,
    pub stats: BuildStats,
}

/// The vertices of a list of edges.
struct Vertices {
    names: Names,
    /// For each vertex, the number that stands for it in the list.
    ids: Vec<u32>,
    /// For each such number, how often it stands there.
    degrees: Vec<u32>,
}

impl GraphBuilder<'_> {
    pub fn build(&self, content: Content) -> Result<Loaded> {
        match content {
            Content::Edges(parsed) => self.sparse(parsed),
            Content::Matrix(matrix) => self.dense(&matrix, 0),
            Content::Tsplib(matrix) => {
                let mut options = self.request.options.clone();
                options.no_edge.get_or_insert_with(|| "inf".to_owned());
                let builder = GraphBuilder { request: Request { options: &options, ..self.request }, ..*self };
                Ok(Loaded {
                    account: Account::of_format("TSPLIB coordinates".to_owned()),
                    ..builder.dense(&matrix, 1)?
                })
            }
        }
    }

    fn dense(&self, matrix: &Matrix, first_name: u32) -> Result<Loaded> {
        let context = self.context;
        let dense = Dense::new(context, self.file, matrix, &self.request)?;
        let names = Names::Consecutive { first: first_name, count: matrix.rows() };
        let looks_undirected = dense.is_symmetric || (dense.is_half && dense.is_weighted());
        let directed = self.request.options.directed.unwrap_or(!looks_undirected);
        if dense.is_half {
            self.warn_of_one_way(directed);
        }

        let of_edges = dense.is_weighted().then_some(dense.extent);
        let weights =
            self.weights(&names, FoundWeights { of_edges, of_vertices: None, max_repeats: MAX_REPEATS_IN_A_MATRIX })?;
        let mut cells = None;
        let mut distorted = 0;
        if self.request.keeps_edge_values()
            && let Some(converted) = dense.weights(context, weights.grid.scale, weights.grid.dtype)?
        {
            (cells, distorted) = (Some(converted.0), converted.1);
        }
        let (bits, cells, stats) = if directed || dense.is_symmetric {
            (dense.bits.clone(), cells, BuildStats::default())
        } else {
            dense::fold(context, &dense.bits, cells.as_ref(), repeats(&self.request))?
        };

        let edge_count = bits.count_ones(context.isa()) / if directed { 1 } else { 2 };
        let edges = Edges::Dense { bits, weights: cells }.into();
        let structure = Structure { names, directed, edges, edge_count, stats: BuildStats { distorted, ..stats } };
        let kind = if dense.is_weighted() { "matrix" } else { "adjacency matrix" };
        self.finish(structure, weights, Account::of_format(format!("{kind} of {}", matrix.dtype())))
    }

    fn sparse(&self, parsed: Parsed) -> Result<Loaded> {
        let account = Account::of_edges(&parsed);
        let Parsed { naming, mut segments, placeholders, direction, vertex_weights, .. } = parsed;
        let mut directed = self.direction_to_build(direction, &segments);
        if direction == Direction::Symmetric && directed {
            segments.extend(mirrored(self.context, &segments, |weight| weight)?);
        }
        let Vertices { names, ids, degrees } = self.vertices(naming, &segments)?;
        let of_edges = Segment::extent_of(&segments);
        let max_repeats = degrees.iter().max().map_or(1, |&degree| degree.into());
        let weights = self.weights(&names, FoundWeights { of_edges, of_vertices: vertex_weights, max_repeats })?;

        let repeats = repeats(&self.request);
        let stores_weights = self.stores_weights(&weights, of_edges);
        let tests_symmetry = directed && direction.depends_on_the_arcs() && self.request.options.directed.is_none();
        if stores_weights && !self.request.keeps_edge_values() {
            segments.iter_mut().for_each(Segment::drop_weights);
        }
        let (scale, dtype) = match of_edges {
            _ if stores_weights => (Some(weights.grid.scale), weights.grid.dtype),
            // Only for the test: an arc's way back must weigh the same.
            Some(extent) if tests_symmetry => (Some(extent.scale(1)), Dtype::I64),
            _ => (None, Dtype::I16),
        };

        let builder = Builder { memory: self.context.memory(), degrees: &degrees, ids: &ids, directed, scale, repeats };
        let (mut csr, mut stats) = with_integer!(dtype, W => builder.build::<W>(segments)?);
        if tests_symmetry && csr.halves.up.as_ref().is_some_and(|up| up.has_same_entries(&csr.halves.down)) {
            csr.halves.up = None;
            directed = false;
        }
        if !stores_weights {
            csr = csr.without_weights();
            stats = BuildStats { repeats: stats.repeats, loops: stats.loops, ..BuildStats::default() };
        }

        stats.loops -= placeholders;
        let edge_count = csr.entries() as u64;
        self.finish(
            Structure { names, directed, edges: Edges::Sparse(csr).into(), edge_count, stats },
            weights,
            account,
        )
    }

    /// Whether each edge of a list gets a weight: its own, or the number of its repeats.
    pub(super) fn stores_weights(&self, weights: &Weights, of_edges: Option<Extent>) -> bool {
        let request = &self.request;
        let counts_repeats =
            repeats(request) == Repeats::Sum && request.needs.sums.is_some() && weights.weighing.weighs_edges;
        counts_repeats || (request.keeps_edge_values() && of_edges.is_some())
    }

    /// Whether to build arcs. Where it takes a comparison of the two ways to tell, arcs are built first.
    fn direction_to_build(&self, direction: Direction, segments: &[Segment]) -> bool {
        let is_half = direction.depends_on_the_arcs() && goes_one_way(segments);
        let directed = self.request.options.directed.unwrap_or(match direction {
            Direction::Undirected | Direction::Symmetric => false,
            Direction::AsMatrix => !is_half,
            Direction::Directed | Direction::AsAdjacency => true,
        });
        if is_half {
            self.warn_of_one_way(directed);
        }
        directed
    }

    fn warn_of_one_way(&self, directed: bool) {
        if self.request.options.directed.is_some() {
            return;
        }
        let read_as = if directed { "directed" } else { "undirected" };
        let opposite = if directed { option("directed").off() } else { option("directed").on() };
        let problem = format!("all edges lie on one side of the diagonal, and are read as {read_as}");
        self.context.warn(assumption(problem, text!["if they are not, add ", opposite]).in_file(self.file));
    }

    fn vertices(&self, naming: Naming, segments: &[Segment]) -> Result<Vertices> {
        let memory = self.context.memory();
        match naming {
            Naming::Given(names) => {
                check_vertex_room(self.context, self.file, names.len())?;
                let degrees = build::count_ends(memory, segments, names.len());
                Ok(Vertices { ids: (0..names.len() as u32).collect(), names, degrees })
            }
            Naming::ByIds { limit } => {
                let degrees = build::count_ends(memory, segments, limit);
                let ids: Vec<u32> = (0..limit as u32).filter(|&id| degrees[id as usize] > 0).collect();
                check_vertex_room(self.context, self.file, ids.len())?;
                Ok(Vertices { names: Names::Integers(ids.clone()), ids, degrees })
            }
        }
    }

    pub(super) fn weights(&self, names: &Names, found: FoundWeights) -> Result<Weights> {
        let (weighing, of_vertices) = Weighing::settle(self.context, self.file, &self.request, names, found)?;
        Ok(Weights { weighing, grid: weighing.grid(self.request.needs.sums, self.file)?, of_vertices })
    }

    fn degrees(&self, graph: &WeightedGraph) -> Result<Vec<i64>> {
        if let Some(Away::Bands(csr)) = graph.away() {
            return bands::degrees::degrees(self.context, csr);
        }
        gather(self.context, graph)?;
        Ok(graph.degrees(self.context))
    }

    pub(super) fn finish(&self, structure: Structure, weights: Weights, account: Account) -> Result<Loaded> {
        let Structure { names, directed, edges, edge_count, mut stats } = structure;
        let Weights { weighing, grid, of_vertices } = weights;
        let mut graph = WeightedGraph {
            names,
            directed,
            edges,
            edge_count,
            scale: grid.scale,
            dtype: grid.dtype,
            vertex_weights: None,
            weighs_edges: weighing.weighs_edges,
            negative_loops: std::mem::take(&mut stats.negative_loops),
        };

        if let Some(values) = of_vertices {
            let values = match values {
                VertexValues::Given(given) => given,
                VertexValues::Degrees => self.degrees(&graph)?.into_iter().map(Decimal::integer).collect(),
            };
            let in_units = |value: Decimal| {
                let units = grid.scale.units_of(value, Rounding::Nearest);
                stats.distorted += u64::from(grid.scale.distorts_decimal(value, units));
                units
            };
            graph.vertex_weights = Some(values.into_iter().map(in_units).collect());
        }
        weighing.check_summed_repeats(self.context, &graph, grid, self.file)?;
        Ok(Loaded { graph: Arc::new(graph), account, stats, needs: self.request.needs, weighing })
    }
}

/// Whether there are arcs, and all go up or all go down in the order of the rows.
fn goes_one_way(segments: &[Segment]) -> bool {
    let ends = || segments.iter().flat_map(|segment| segment.ends.iter());
    ends().any(|[from, to]| from < to) != ends().any(|[from, to]| from > to)
}
