//! An output that is a folder of Parquet parts. As with Spark, it is whole just when it has a file `_SUCCESS`.

use bytes::Bytes;

use super::destination::Destination;
use crate::data::diagnostic::bad_option;
use crate::data::store::{Part, Receipt, Staged, Url};
use crate::data::{Resources, Result, words};

const MARKER: &str = "_SUCCESS";
const PART_PREFIX: &str = "part-";
const PART_SUFFIX: &str = ".parquet";

pub(crate) struct OutputFolder {
    pub(super) destination: Destination,
    url: Url,
    resources: Resources,
    /// Each with its tag, once it has been written to S3.
    parts: Vec<(Staged, Option<String>)>,
}

/// Spark's own parts have more in their names, and are someone's data.
fn is_part(name: &str) -> bool {
    let number = name.strip_prefix(PART_PREFIX).and_then(|rest| rest.strip_suffix(PART_SUFFIX)?.parse().ok());
    number.is_some_and(|number| part_name(number) == name)
}

/// Wide enough that the order of the names is that of the rows.
fn part_name(number: usize) -> String {
    format!("{PART_PREFIX}{number:06}{PART_SUFFIX}")
}

impl OutputFolder {
    /// Refuses a folder that holds anything but an earlier output, since that is replaced.
    pub(super) fn create(resources: &Resources, destination: Destination) -> Result<Self> {
        let refusal = |problem: &str, cure: &str| bad_option(problem, cure).in_file(&destination);
        let url = destination.url().ok_or_else(|| refusal("this path is not UTF-8", "name another folder"))?;
        resources.ledger().make_folder(&url)?;
        let names = resources.store().names_in(&url)?;
        if let Some(stranger) = names.iter().find(|name| !is_part(name) && !name.starts_with(['.', '_'])) {
            let problem =
                format!("this folder holds {}, which is no part of an earlier output", words::quoted(stranger));
            return Err(refusal(&problem, "name a new folder, or a file that ends in .csv, .tsv or .parquet").into());
        }
        Ok(Self { destination, url, resources: resources.clone(), parts: Vec::new() })
    }

    pub fn has_a_url(&self) -> bool {
        matches!(self.destination, Destination::Url(_))
    }

    /// Starts so many more parts, for any process to write.
    pub fn share(&mut self, count: usize, syncs: bool) -> Result<Vec<Staged>> {
        let numbers = self.parts.len()..self.parts.len() + count;
        let urls: Vec<Url> = numbers.map(|number| self.url.joined(&part_name(number))).collect();
        let staged = self.resources.ledger().stage(&urls, syncs)?;
        self.parts.extend(staged.iter().map(|staged| (staged.clone(), None)));
        Ok(staged)
    }

    /// Forgets the parts that were shared, since this process will write them after all.
    pub fn unshare(&mut self) {
        self.parts.clear();
    }

    pub fn accept(&mut self, number: usize, receipt: Receipt) -> Result<()> {
        let (staged, tag) = &mut self.parts[number];
        *tag = self.resources.ledger().redeem(staged, receipt)?;
        Ok(())
    }

    pub(super) fn add_part(&mut self, bytes: Bytes) -> Result<()> {
        let staged = self.share(1, self.resources.store().is_confined())?.remove(0);
        let receipt = self.resources.store().write_part(&staged, Part::ONLY, bytes)?;
        self.accept(self.parts.len() - 1, receipt)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub(super) fn commit(self) -> Result<()> {
        let (store, ledger) = (self.resources.store(), self.resources.ledger());
        let marker = ledger.stage(&[self.url.joined(MARKER)], store.is_confined())?.remove(0);
        let marker_tag =
            self.resources.ledger().redeem(&marker, store.write_part(&marker, Part::ONLY, Bytes::new())?)?;

        store.remove(&marker.url)?;
        for old in store.names_in(&self.url)?.iter().filter(|name| is_part(name)) {
            store.remove(&self.url.joined(old))?;
        }
        for (staged, tag) in self.parts.into_iter().chain([(marker, marker_tag)]) {
            ledger.commit(&staged, Vec::from_iter(tag))?;
        }
        Ok(())
    }
}
