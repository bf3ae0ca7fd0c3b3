//! A task as a method writes it: a typed value with a typed input and output.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::payload::Payload;
use crate::data::{Resources, Result};

/// A pure function, whose parameters are the fields of `Self`. The same task gives the same bytes on any machine. The
/// only effect that one may have is to write its part of a staged output, which does no harm if it is done twice.
///
/// A worker can run only the kinds that their family lists in its `TASKS`.
pub(crate) trait Task: Serialize + DeserializeOwned + Send + 'static {
    /// What this kind of task is called, on the wire and in logs.
    const NAME: &'static str;

    /// Whether it reads for itself an input that is in a stored file, so as to hold only a part at a time.
    const READS_STORED_INPUTS: bool = false;

    /// The matrices that it reads.
    type Input: Payload;
    /// What it gives back to its driver.
    type Output: Payload;

    /// Does the work. It may use every thread of the current pool.
    fn run(&self, resources: &Resources, input: Self::Input) -> Result<Self::Output>;
}
