//! How was the graph's input understood?

use crate::data::diagnostic::{Diagnostic, DiagnosticKind};
use crate::data::graph::WeightedGraph;
use crate::data::{Error, Result};
use crate::io::{Needs, Weights};
use crate::job::answer::{Answer, Description};
use crate::job::ask::{Query, Run};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::Graph;

question! {
    /// How a graph's input was understood: its format, its weights, and what was merged or set aside.
    ///
    /// ```
    /// # use trigon::{Graph, query::Describe};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let graph = Graph::from_edges(&engine, [(0, 1), (1, 0), (1, 1)], &Default::default())?;
    ///
    /// let description = graph.ask(&Describe::default())?;
    /// assert_eq!((description.edges, description.repeats, description.self_loops), (1, 1, 1));
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query Describe {}

    /// How a graph's file is understood.
    problem Info {}
}

impl Query for Describe {
    type Subject = Graph;
    type Answer = Description;

    fn answer(&self, graph: &Graph, Run { context, method }: Run<'_>) -> Result<Description> {
        method.check_among("info", &[])?;
        let loaded = graph.cache.get_anywhere(context, Graph::USUAL_NEEDS).or_else(|refusal| match refusal {
            // A fault in the weights leaves the rest to show.
            Error::Invalid(fault) if fault.kind == DiagnosticKind::BadData => {
                graph.cache.get_anywhere(context, Needs::STRUCTURE).inspect(|_| context.warn(Diagnostic::clone(&fault)))
            }
            refusal => Err(refusal),
        })?;
        let graph = &loaded.graph;

        let in_weights = |(least, greatest): (i64, i64)| [graph.weight(least), graph.weight(greatest)];
        let edge_weight_range = if graph.has_edge_weights() { graph.edge_weight_range(context) } else { None };
        Ok(Description {
            vertices: graph.len() as u64,
            edges: graph.edge_count,
            directed: graph.directed,
            format: loaded.account.format,
            columns: loaded.account.details,
            weights: weights_that_count(graph).to_string(),
            weight_type: graph.dtype.to_string(),
            weight_unit: graph.weight(1),
            edge_weight_range: edge_weight_range.map(in_weights),
            vertex_weight_range: vertex_weight_range(graph).map(in_weights),
            repeats: loaded.stats.repeats,
            self_loops: loaded.stats.loops,
            column_roles: loaded.account.columns,
            first_edges: loaded.account.first_edges,
            skipped: loaded.account.skipped,
        })
    }
}

fn weights_that_count(graph: &WeightedGraph) -> Weights {
    match graph.vertex_weights {
        Some(_) if graph.weighs_edges => Weights::Both,
        Some(_) => Weights::Vertex,
        None if graph.has_edge_weights() => Weights::Edge,
        None => Weights::None,
    }
}

fn vertex_weight_range(graph: &WeightedGraph) -> Option<(i64, i64)> {
    let weights = graph.vertex_weights.as_ref()?;
    Some((*weights.iter().min()?, *weights.iter().max()?))
}

impl Command for Info {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        job.refuse_output()?;
        let description = job.ask(&self.query(), &job.graph()?)?;
        Ok(Answer { description: Some(description), ..Answer::default() })
    }
}
