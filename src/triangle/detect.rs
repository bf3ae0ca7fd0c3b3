//! Any one triangle in a range: the first, in an order that depends on the method alone.

use super::crossover::{DENSE_FOR_BITS, DENSE_FOR_MIN_PLUS};
use super::key::Cycle;
use super::range_query::RangeQuery;
use super::scan::best::BestScan;
use super::selection::Selection;
use super::{high_low, matrix, min_plus, yu};
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Result};

impl RangeQuery<'_> {
    pub fn detect(self, method: Method) -> Result<Option<Cycle>> {
        let methods = [
            Candidate::new(Method::Matrix, self.fastest_from_density(DENSE_FOR_BITS)).only_if(self.range.is_none()),
            Candidate::new(Method::HighLow, Cost::Slower).only_if(self.suits_products()),
            Candidate::new(Method::Yu, Cost::Slower).only_if(self.range.is_none()),
            Candidate::new(Method::Dominance, Cost::Slower).only_if(self.suits_products()),
            Candidate::new(Method::Scan, Cost::Fastest),
        ];
        match self.choose(method, "a detection", &methods)? {
            Method::Matrix => matrix::detect(self.context, self.graph),
            Method::HighLow => high_low::detect(self),
            Method::Yu => yu::detect(self.context, self.graph),
            Method::Dominance => Ok(self.count_by_dominance()?.first()),
            _ => self.detect_by_scan(),
        }
    }

    /// As [`Self::detect`], for a range with no lower end, which a min-plus product can answer for any weights.
    pub fn detect_below(self, method: Method) -> Result<Option<Cycle>> {
        let methods = [
            Candidate::new(Method::MinPlus, self.fastest_from_density(DENSE_FOR_MIN_PLUS)),
            Candidate::new(Method::Scan, Cost::Fastest),
        ];
        if method == Method::MinPlus {
            self.context.require_memory(min_plus::memory(self.graph), method, Method::Scan)?;
        }
        match self.context.choose(method, "this", &methods)? {
            Method::MinPlus => {
                Ok(min_plus::search(self.context, self.objective(), Selection::any_one(self.costs()))?.pop())
            }
            _ => self.detect_by_scan(),
        }
    }

    fn detect_by_scan(self) -> Result<Option<Cycle>> {
        BestScan::new(self.context, self.objective())?.first_within(self.context, self.costs())
    }
}
