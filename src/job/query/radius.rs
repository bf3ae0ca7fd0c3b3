//! Which vertices are central, and how far is the farthest from them?

use super::modes::PerVertex;
use crate::data::diagnostic::{assumption, option, text};
use crate::data::graph::{Names, WeightedGraph};
use crate::data::{Result, Weight, words};
use crate::distance::radius::{self, INFINITE};
use crate::io::write::{Heading, ListWriter, Number};
use crate::job::answer::Answer;
use crate::job::answer::Extremes;
use crate::job::ask::{Query, Run};
use crate::job::columns::Column;
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::graph::{Graph, PATHS, needs_of_lengths};

question! {
    /// The radius, the diameter and the centre. A vertex's eccentricity is its distance to the farthest other, and the
    /// radius and the diameter are the least and the greatest of those.
    ///
    /// ```
    /// # use trigon::{Graph, query::RadiusAndDiameter};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let line = Graph::from_edges(&engine, [("west", "hub", 3), ("hub", "east", 4)], &Default::default())?;
    ///
    /// let extremes = line.ask(&RadiusAndDiameter::default())?;
    /// assert_eq!(extremes.center, ["hub"]);
    /// assert_eq!(extremes.diameter.unwrap().to_f64(), 7.0);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query RadiusAndDiameter {
        /// Looks only at the largest strongly connected component.
        largest_component: bool,
    }

    /// The radius, the diameter and the centre. Any output gets each vertex's eccentricity.
    problem Radius {}
}

/// The eccentricity of every vertex that was looked at.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eccentricities {
    /// The radius, the diameter and the centre.
    pub extremes: Extremes,
    /// The vertices.
    pub vertex: Column<u32>,
    /// The eccentricity of each, unless it is infinite.
    pub eccentricity: Vec<Option<Weight>>,
}

/// Which eccentricities to find.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Extremes,
    All,
}

impl RadiusAndDiameter {
    /// Asks for every vertex's eccentricity too.
    pub fn per_vertex(self) -> PerVertex<Self> {
        PerVertex(self)
    }

    fn find(&self, graph: &Graph, wanted: Wanted, Run { context, method }: Run<'_>) -> Result<Eccentricities> {
        let graph = &graph.prepare(context, needs_of_lengths(PATHS))?;
        let search =
            radius::RadiusQuery { graph, largest_component: self.largest_component, wants_all: wanted == Wanted::All };
        let found = search.run(context, method)?;

        let finite = |length: i64| (length < INFINITE).then(|| graph.weight(length));
        let extremes = Extremes {
            radius: finite(found.radius),
            diameter: finite(found.diameter),
            center: found.center.iter().map(|&vertex| graph.names.get(vertex).into_owned()).collect(),
        };
        if extremes.diameter.is_none() {
            let cure = text!["add ", option("largest_component").on(), " to look at the largest"];
            context.warn(assumption(why_infinite(graph, found.components, &extremes), cure));
        }
        let (vertex, eccentricity) =
            found.eccentricities.into_iter().map(|(vertex, length)| (vertex, finite(length))).unzip();
        Ok(Eccentricities { extremes, vertex: Column::new(vertex), eccentricity })
    }
}

fn why_infinite(graph: &WeightedGraph, components: usize, extremes: &Extremes) -> String {
    let components = words::grouped(components);
    let connected = if graph.directed { "strongly connected" } else { "connected" };
    let infinite = if extremes.radius.is_some() { "diameter is" } else { "radius and the diameter are" };
    format!("the graph has {components} {connected} components, so the {infinite} infinite")
}

impl Query for RadiusAndDiameter {
    type Subject = Graph;
    type Answer = Extremes;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<Extremes> {
        Ok(self.find(graph, Wanted::Extremes, run)?.extremes)
    }
}

impl Query for PerVertex<RadiusAndDiameter> {
    type Subject = Graph;
    type Answer = Eccentricities;

    fn answer(&self, graph: &Graph, run: Run<'_>) -> Result<Eccentricities> {
        self.0.find(graph, Wanted::All, run)
    }
}

impl Command for Radius {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let graph = job.graph()?;
        let extremes = match job.output {
            None => job.ask(&self.query(), &graph)?,
            Some(output) => {
                let list = job.open_list(output, [Heading::name("vertex"), Heading::weight("eccentricity")])?;
                let all = job.ask(&self.query().per_vertex(), &graph)?;
                job.written = Some(job.finish_list(list, |list| write(&all, graph.vertex_names(), list))?);
                all.extremes
            }
        };
        Ok(Answer { extremes: Some(extremes), ..Answer::default() })
    }
}

fn write(all: &Eccentricities, names: &Names, list: &mut ListWriter) -> Result<()> {
    for (&vertex, eccentricity) in all.vertex.iter().zip(&all.eccentricity) {
        list.row([names.get(vertex)], [eccentricity.map_or(Number::Infinite, Number::Weight)])?;
    }
    Ok(())
}
