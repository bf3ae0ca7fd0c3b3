//! The radius, the diameter and the centre.
//!
//! A vertex's *eccentricity* is its greatest distance to another. The radius is the least eccentricity, the diameter is
//! the greatest, and the centre is the vertices whose eccentricity is the radius.

pub(super) mod all_pairs;
mod bounding;
mod bounds;

pub(crate) use bounds::INFINITE;

use self::bounding::{Bounding, Goal, Patience, TwoWaySearch};
use self::bounds::Bounds;
use super::apsp::ApspQuery;
use super::bellman_ford;
use super::components::Components;
use super::relevant_part;
use crate::data::graph::{Csr, WeightedGraph};
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Result};
use crate::runtime::Context;

/// Above this density, the searches that `bounding` needs cost more than Floyd–Warshall.
const MAX_BOUNDING_DENSITY: f64 = 0.2;
/// A search with its bounds costs as much as this many rows from a hierarchy.
const SWEEPS_PER_SEARCH: usize = 100;
/// Searches may take this share of Floyd–Warshall's time before it takes over, or so many if that is more.
const BOUNDING_TIME_SHARE: f64 = 0.2;
const MIN_SEARCHES: usize = 8;

pub(crate) struct RadiusQuery<'a> {
    pub graph: &'a WeightedGraph,
    /// Whether to look only at the largest strongly connected component.
    pub largest_component: bool,
    /// Whether every eccentricity is wanted, and not just those that settle the answer.
    pub wants_all: bool,
}

/// Any length here may be [`INFINITE`].
pub(crate) struct Eccentricities {
    pub radius: i64,
    pub diameter: i64,
    pub center: Vec<u32>,
    /// Each vertex that was looked at, with its eccentricity. It is empty unless all were wanted.
    pub eccentricities: Vec<(u32, i64)>,
    /// How many strongly connected components the graph has.
    pub components: usize,
}

impl RadiusQuery<'_> {
    pub fn run(&self, context: &Context<'_>, method: Method) -> Result<Eccentricities> {
        if self.largest_component
            && let Some(graph) = &relevant_part::largest_component(context, self.graph)?
        {
            return RadiusQuery { graph, ..*self }.choose_and_run(context, method);
        }
        self.choose_and_run(context, method)
    }

    fn choose_and_run(&self, context: &Context<'_>, asked: Method) -> Result<Eccentricities> {
        let method = asked.choose("the radius", &self.methods(context)?)?;
        let may_change_method = asked == Method::Auto && method == Method::Bounding;
        if !may_change_method {
            context.using(method);
        }
        let potentials = bellman_ford::potentials(context, self.graph)?;
        let search = TwoWaySearch::new(context, self.graph, potentials.as_deref())?;
        let components = Components::find(search.arcs_out(), search.arcs_in());

        let mut bounds = self.initial_bounds(&components, search.arcs_out());
        if !bounds.candidates.is_empty() {
            match method {
                Method::Apsp => all_pairs::settle(context, self.graph, &bounds.candidates.clone(), &mut bounds)?,
                Method::Bounding if may_change_method => self.bound_while_it_pays(context, &search, &mut bounds)?,
                Method::Bounding => Bounding::new(&search, self.goal(&bounds), &bounds).finish(context, &mut bounds)?,
                other => other.lacks_a_driver(),
            }
        }
        context.using(method);

        Ok(Eccentricities {
            radius: bounds.least_upper(),
            diameter: if bounds.is_connected() { bounds.greatest_lower() } else { INFINITE },
            center: bounds.center(),
            eccentricities: if self.wants_all { bounds.upper_by_target() } else { Vec::new() },
            components: components.sizes.len(),
        })
    }

    /// Where many vertices tie, bounds settle few of them. Then any faster way to find whole rows takes over.
    fn bound_while_it_pays(&self, context: &Context<'_>, search: &TwoWaySearch, bounds: &mut Bounds) -> Result<()> {
        let mut bounding = Bounding::new(search, self.goal(bounds), bounds);
        let estimates = ApspQuery::of(self.graph).estimates(context);
        if estimates.floyd_warshall < estimates.dijkstra {
            let affordable =
                BOUNDING_TIME_SHARE * estimates.floyd_warshall / estimates.dijkstra * self.graph.len() as f64;
            let max_searches = MIN_SEARCHES.max(affordable as usize);
            bounding.search_within(Patience { max_searches, ..Patience::ENDLESS }, context, bounds)?;
            if !bounding.open.is_empty() {
                context.using(Method::Apsp);
                return all_pairs::settle(context, self.graph, &bounding.open, bounds);
            }
        } else if self.wants_all {
            let patience = Patience { min_settled_per_search: SWEEPS_PER_SEARCH, ..Patience::ENDLESS };
            bounding.search_within(patience, context, bounds)?;
            if !bounding.open.is_empty() && all_pairs::settle_by_hierarchy(context, self.graph, &bounding.open, bounds)?
            {
                context.using(Method::Apsp);
                return Ok(());
            }
        }
        bounding.finish(context, bounds)
    }

    fn methods(&self, context: &Context<'_>) -> Result<[Candidate; 2]> {
        let all_pairs = ApspQuery::of(self.graph);
        let bounding_is_slow = self.wants_all || self.graph.density() > MAX_BOUNDING_DENSITY;
        let apsp_wins = bounding_is_slow && all_pairs.fastest(context)? == Method::FloydWarshall;
        Ok([
            Candidate::new(Method::Apsp, Cost::fastest_if(apsp_wins)),
            Candidate::new(Method::Bounding, Cost::fastest_if(!apsp_wins)),
        ])
    }

    fn initial_bounds(&self, components: &Components, arcs_out: &Csr) -> Bounds {
        if self.largest_component {
            // No shortest path between two vertices of a component leaves it, so the rest of the graph can stay.
            let largest = components.largest();
            let is_target = components.of_vertex.iter().map(|&component| component == largest).collect();
            return Bounds::new(components.members(largest), is_target);
        }

        let candidates = match components.root(arcs_out) {
            Some(root) => components.members(root),
            None => Vec::new(),
        };
        Bounds::new(candidates, vec![true; self.graph.len()])
    }

    fn goal(&self, bounds: &Bounds) -> Goal {
        if self.wants_all {
            Goal::EveryEccentricity
        } else if bounds.is_connected() {
            Goal::CenterAndDiameter
        } else {
            Goal::Center
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::distance::test_graphs::{digraph, engine, random_weights, weights};

    fn answer(weights: &Array2<i32>, largest_component: bool, method: Method) -> Eccentricities {
        let query = RadiusQuery { graph: &digraph(weights), largest_component, wants_all: false };
        query.run(&Context::new(&engine(), None, 0), method).unwrap()
    }

    #[test]
    fn a_vertex_that_reaches_all_others_gives_a_finite_radius_beside_an_infinite_diameter() {
        let weights = weights(3, &[([1, 0], 2), ([0, 2], 3)]);
        let largest_component = false;
        for method in [Method::Apsp, Method::Bounding] {
            let found = answer(&weights, largest_component, method);
            assert_eq!(found.radius, 5);
            assert_eq!(found.diameter, INFINITE);
            assert_eq!(found.center, [1]);
        }
    }

    #[test]
    fn bounds_give_what_all_distances_give() {
        let weights = random_weights(90, 20);
        let largest_component = true;

        let expected = answer(&weights, largest_component, Method::Apsp);
        let found = answer(&weights, largest_component, Method::Bounding);

        assert_eq!(found.radius, expected.radius);
        assert_eq!(found.diameter, expected.diameter);
        assert_eq!(found.center, expected.center);
    }
}
