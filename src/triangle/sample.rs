//! Triangles drawn at random from a range.

use super::crossover::DENSE_FOR_SAMPLING;
use super::key::Cycle;
use super::range_query::RangeQuery;
use super::{matrix, scan};
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Result};

impl RangeQuery<'_> {
    /// Independent uniform draws, or none if there is no triangle.
    pub fn sample(self, draws: usize, method: Method) -> Result<Vec<Cycle>> {
        let methods = [
            Candidate::new(Method::Matrix, self.fastest_from_density(DENSE_FOR_SAMPLING)).only_if(self.range.is_none()),
            self.by_dominance(),
            Candidate::new(Method::Scan, Cost::Fastest),
        ];
        let counts = match self.choose(method, "a sample", &methods)? {
            Method::Matrix => matrix::count_per_edge(self.context, self.graph)?,
            Method::Dominance => self.count_by_dominance()?,
            _ => return scan::sample::draw(&self.scan()?, draws),
        };

        let mut rng = self.context.rng();
        Ok((0..draws).map_while(|_| counts.draw(&mut rng)).collect())
    }
}
