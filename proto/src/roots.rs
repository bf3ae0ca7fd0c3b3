//! The data roots, which a coordinator tells its workers.

use trigon::Result;
use trigon::internal::{Roots, Url};

use crate::v1;

impl v1::DataRoots {
    /// What a job may open. With no list at all, that is anything.
    pub fn parse(listed: Option<&Self>) -> Result<Roots> {
        let Some(listed) = listed else { return Ok(Roots::Anywhere) };
        listed.urls.iter().map(|url| Url::parse(url)).collect::<Result<_>>().map(Roots::Under)
    }
}
