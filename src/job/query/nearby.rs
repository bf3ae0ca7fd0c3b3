//! What lies within reach of each vertex, or nearest to it?

use std::sync::Arc;

use crate::data::Result;
use crate::data::graph::WeightedGraph;
use crate::data::options::options;
use crate::data::weight::{Rounding, Scale};
use crate::distance::apsp::ApspQuery;
use crate::distance::nearby::{NearbyQuery, PairSink};
use crate::job::ask::{Query, Run};
use crate::job::checks::{check_count, check_vertices, units};
use crate::job::columns::{Column, WeightColumn, check_list_fits};
use crate::job::graph::{Graph, PATHS, needs_of_lengths};

/// A source, a target and a distance, in lists that may have room for as many again.
const BYTES_PER_PAIR: usize = 32;

options! {
    /// Each source with each other target that it reaches, by source, then by distance, and then by target.
    ///
    /// ```
    /// # use trigon::{Graph, query::NearbyPairs};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let roads = Graph::from_edges(&engine, [(0, 1, 2.5), (1, 2, 1.0), (2, 3, 9.0)], &Default::default())?;
    ///
    /// let near = roads.ask(&NearbyPairs::default().sources(vec![1]).cutoff("5"))?;
    /// assert_eq!(*near.target, [2, 0]);
    /// assert_eq!(near.distance.to_f64(), [1.0, 2.5]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    NearbyPairs {
        /// Where the paths start. By default, at every vertex.
        sources: Option<Vec<u32>>,
        /// Where they end. By default, at every vertex.
        targets: Option<Vec<u32>>,
        /// The greatest distance. It is text, so that it stays exact.
        cutoff: Option<String>,
        /// The most targets for each source.
        nearest: Option<usize>,
    }
}

/// Pairs of vertices, one in each row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PairDistances {
    /// Where the path starts.
    pub source: Column<u32>,
    /// Where it ends.
    pub target: Column<u32>,
    /// Its length.
    pub distance: WeightColumn,
}

impl NearbyPairs {
    fn cutoff_in(&self, scale: Scale) -> Result<Option<i64>> {
        self.cutoff.as_deref().map(|cutoff| units("cutoff", cutoff, scale, Rounding::Down)).transpose()
    }

    /// Refuses wrong options before a large file is read.
    pub(super) fn prepare(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Arc<WeightedGraph>> {
        let predecessors = false;
        ApspQuery::check(method, predecessors)?;
        self.cutoff_in(Scale::WHOLE)?;
        check_count("nearest", self.nearest.unwrap_or(1), u32::MAX as usize)?;
        graph.prepare(context, needs_of_lengths(PATHS))
    }

    pub(super) fn find(&self, graph: &WeightedGraph, run: Run<'_>, sink: &mut PairSink<'_>) -> Result<()> {
        let sources = self.sources.as_deref();
        check_vertices("sources", sources, graph)?;
        check_vertices("targets", self.targets.as_deref(), graph)?;
        let mut targets = self.targets.clone();
        if let Some(targets) = &mut targets {
            targets.sort_unstable();
            targets.dedup();
        }
        if [sources, targets.as_deref()].contains(&Some(&[])) {
            return Ok(());
        }

        let distances = ApspQuery { sources, targets: targets.as_deref(), ..ApspQuery::of(graph) };
        NearbyQuery { distances, cutoff: self.cutoff_in(graph.scale)?, nearest: self.nearest }.run(
            run.context,
            run.method,
            sink,
        )
    }
}

impl Query for NearbyPairs {
    type Subject = Graph;
    type Answer = PairDistances;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<PairDistances> {
        let graph = self.prepare(graph, run)?;
        let (mut sources, mut targets, mut distances) = (Vec::new(), Vec::new(), Vec::new());
        self.find(&graph, run, &mut |source, target, distance| {
            sources.push(source);
            targets.push(target);
            distances.push(distance);
            check_list_fits(run.context, distances.len() as u64, BYTES_PER_PAIR)
        })?;
        let distance = WeightColumn::of_sums(Column::new(distances), graph.scale);
        Ok(PairDistances { source: Column::new(sources), target: Column::new(targets), distance })
    }
}
