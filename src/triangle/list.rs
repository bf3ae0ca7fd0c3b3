//! Every triangle in a range.

use super::key::Cycle;
use super::range_query::RangeQuery;
use super::scan::range_scan::RangeScan;
use super::scan::{list, list_file};
use crate::data::method::{Candidate, Cost};
use crate::data::{Method, Result};
use crate::io::write::{Finished, ListWriter};

impl RangeQuery<'_> {
    fn choose_listing_method(self, method: Method) -> Result<Method> {
        self.context.choose(method, "a listing", &[Candidate::new(Method::Scan, Cost::Fastest)])
    }

    /// Hands every triangle to `emit`. `announce` is given their number first.
    pub fn list(
        self,
        method: Method,
        announce: impl FnOnce(u64) -> Result<()>,
        emit: impl FnMut(Cycle) + Send,
    ) -> Result<()> {
        self.choose_listing_method(method)?;
        list::cycles(&self.scan()?, announce, emit)
    }

    /// Writes every triangle with its weight, and returns their number too.
    pub fn write(self, method: Method, list: ListWriter) -> Result<(u64, Finished)> {
        self.choose_listing_method(method)?;
        let with_costs = RangeScan::new(self.context, self.objective(), Some(self.weights()))?;
        list_file::write(&with_costs, self.objective().factor(), list)
    }
}
