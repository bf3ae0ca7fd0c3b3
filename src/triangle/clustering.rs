//! Clustering coefficients: the share of the triangles that could be at a vertex that are there.
//!
//! Source: Watts and Strogatz, "Collective dynamics of 'small-world' networks"; Fagiolo, "Clustering in complex
//! directed networks"; and for weights, the papers that [`Weighting`] names.
//! Cost: that of counting the triangles at each vertex.

use super::range_query::RangeQuery;
use super::{degrees, scan};
use crate::data::diagnostic::{bad_data, bad_option, option, text};
use crate::data::graph::{Csr, Halves, OrientedCsr, WeightedGraph};
use crate::data::method::{Candidate, Cost};
use crate::data::{Matrix, Method, Result};
use crate::load::gather;
use crate::runtime::Context;

const ONLY_A_SCAN: [Candidate; 1] = [Candidate::new(Method::Scan, Cost::Fastest)];

/// How weights count in a clustering coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Weighting {
    /// A triangle counts for the geometric mean of its weights, over the graph's greatest: Onnela, Saramäki, Kertész
    /// and Kaski, "Intensity and coherence of motifs in weighted complex networks".
    Onnela,
    /// A triangle counts for the mean of its two weights at the vertex, over the mean of all there: Barrat, Barthélemy,
    /// Pastor-Satorras and Vespignani, "The architecture of complex weighted networks".
    Barrat,
}

/// Each list has an entry for each vertex.
pub(crate) struct Clustering {
    /// In a directed graph, any three arcs among three vertices, one between each two, are a triangle.
    pub triangles: Vec<u64>,
    /// The most that the vertex's neighbours allow.
    pub possible: Vec<u64>,
    pub coefficients: Vec<f64>,
}

pub(crate) fn find(
    context: &Context<'_>,
    graph: &WeightedGraph,
    weighting: Option<Weighting>,
    method: Method,
) -> Result<Clustering> {
    if weighting.is_some() {
        check_weights(context, graph, weighting)?;
    }
    if graph.directed || weighting == Some(Weighting::Onnela) {
        context.choose(method, "this kind of clustering", &ONLY_A_SCAN)?;
    }
    let degrees = degrees::of(context, graph)?;
    let (triangles, possible) = match graph.directed {
        true => directed_triangles(context, graph, &degrees)?,
        false => {
            let triangles = RangeQuery { context, graph, range: None }.per_vertex(method)?;
            (triangles, degrees.iter().map(|&degree| ordered_pairs(degree) / 2).collect())
        }
    };

    let coefficients = match weighting {
        None => shares(triangles.iter().map(|&count| count as f64), &possible),
        Some(Weighting::Onnela) => shares(intensities(context, graph)?, &possible),
        Some(Weighting::Barrat) => by_barrat(context, graph, &degrees, method)?,
    };
    Ok(Clustering { triangles, possible, coefficients })
}

fn check_weights(context: &Context<'_>, graph: &WeightedGraph, weighting: Option<Weighting>) -> Result<()> {
    if graph.directed && weighting == Some(Weighting::Barrat) {
        let problem = text![option("weighted").set(Weighting::Barrat), " is for undirected graphs"];
        let cure = text!["use ", option("weighted").set(Weighting::Onnela), ", or add ", option("directed").off()];
        return Err(bad_option(problem, cure).into());
    }
    match graph.edge_weight_range(context) {
        Some((least, _)) if least < 0 => {
            let problem = format!("an edge weighs {}, and weighted clustering takes none below 0", graph.weight(least));
            Err(bad_data(problem, text!["leave out ", option("weighted")]).into())
        }
        _ => Ok(()),
    }
}

fn ordered_pairs(count: i64) -> u64 {
    count as u64 * (count as u64).saturating_sub(1)
}

fn shares(parts: impl IntoIterator<Item = f64>, wholes: &[u64]) -> Vec<f64> {
    parts.into_iter().zip(wholes).map(|(part, &whole)| part / whole.max(1) as f64).collect()
}

/// Each vertex's triangles, and the most that it could have. Two opposite arcs make no triangle together.
fn directed_triangles(context: &Context<'_>, graph: &WeightedGraph, degrees: &[i64]) -> Result<(Vec<u64>, Vec<u64>)> {
    let arc_counts = with_factors(context, graph, |_| 1.0)?;
    let mut possible: Vec<u64> = degrees.iter().map(|&degree| ordered_pairs(degree)).collect();
    let counts = arc_counts.halves.down.weighted_view::<f64>().weights;
    arc_counts.for_each_entry(|ends, _, entry| {
        if counts[entry] > 1.0 {
            ends.iter().for_each(|&end| possible[end as usize] -= 2);
        }
    });
    let triangles = scan::products_per_vertex::sum(context, &arc_counts)?;
    Ok((triangles.into_iter().map(|count| count as u64).collect(), possible))
}

/// For each vertex, the sum of what its triangles count for by [`Weighting::Onnela`].
fn intensities(context: &Context<'_>, graph: &WeightedGraph) -> Result<Vec<f64>> {
    let greatest = graph.edge_weight_range(context).map_or(1, |(_, greatest)| greatest.max(1)) as f64;
    // The system's own cube root may differ in its last bit from machine to machine.
    let factors = with_factors(context, graph, |weight| libm::cbrt(weight as f64 / greatest))?;
    scan::products_per_vertex::sum(context, &factors)
}

/// The undirected graph in which each edge weighs the sum of its arcs' factors.
fn with_factors(
    context: &Context<'_>,
    graph: &WeightedGraph,
    factor: impl Fn(i64) -> f64 + Sync,
) -> Result<OrientedCsr> {
    gather(context, graph)?;
    let memory = context.memory();
    let csr = graph.oriented_csr(context)?;
    let weight_at = csr.weigher(graph.unweighted());
    let halves: Vec<_> = csr.halves.iter().map(|(orientation, half)| (orientation, half.view())).collect();

    let mut offsets = vec![0u64];
    let mut targets = memory.allocate::<u32>(csr.entries())?;
    let mut row = Vec::new();
    for rank in 0..graph.len() {
        halves.iter().for_each(|(_, half)| row.extend_from_slice(half.targets(rank)));
        row.sort_unstable();
        row.dedup();
        targets[offsets[rank] as usize..][..row.len()].copy_from_slice(&row);
        offsets.push(offsets[rank] + row.len() as u64);
        row.clear();
    }
    targets.truncate(offsets[graph.len()] as usize);

    let edges = Csr { offsets: Matrix::list(offsets), targets: Matrix::list(targets), weights: None };
    let down = edges.reweighted(memory, |rank, target, _| {
        let arcs =
            halves.iter().filter_map(|(orientation, half)| Some(weight_at(*orientation, half.find(rank, target)?)));
        arcs.map(&factor).sum::<f64>()
    })?;
    Ok(OrientedCsr { order: csr.order.clone(), halves: Halves { down, up: None } })
}

/// An edge adds its weight to each end once for each of its triangles.
fn by_barrat(context: &Context<'_>, graph: &WeightedGraph, degrees: &[i64], method: Method) -> Result<Vec<f64>> {
    let mut edges = RangeQuery { context, graph, range: None }.per_edge(method)?;
    let weight_of = graph.arc_weigher();
    let mut in_triangles = vec![0i128; graph.len()];
    let mut strengths = vec![0i128; graph.len()];
    for edge in edges.sorted() {
        let weight = i128::from(weight_of(edge.ends[0], edge.ends[1]));
        for end in edge.ends {
            in_triangles[end as usize] += weight * i128::from(edge.value);
            strengths[end as usize] += weight;
        }
    }

    let coefficient = |vertex: usize| {
        let most = strengths[vertex] * i128::from(degrees[vertex] - 1);
        in_triangles[vertex] as f64 / most.max(1) as f64
    };
    Ok((0..graph.len()).map(coefficient).collect())
}
