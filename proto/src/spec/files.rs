//! The files that a spec names, and where they are on this machine.

use trigon::internal::{Roots, Url};
use trigon::{Input, Output, Result};

use crate::diagnostic::bad_spec;
use crate::v1::job_spec::Problem;
use crate::v1::{self, ArtifactKind};

/// Which of a job's outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// The spec's own output.
    Main,
    /// The problem's own output, such as a product's witnesses.
    Second,
}

impl Slot {
    /// Both slots, in the order in which their files are listed.
    pub const ALL: [Self; 2] = [Self::Main, Self::Second];

    /// The artifact that holds the output.
    pub fn output_artifact(self) -> ArtifactKind {
        match self {
            Self::Main => ArtifactKind::Output,
            Self::Second => ArtifactKind::SecondOutput,
        }
    }

    /// The artifact that holds the output's labels.
    pub fn labels_artifact(self) -> ArtifactKind {
        match self {
            Self::Main => ArtifactKind::OutputLabels,
            Self::Second => ArtifactKind::SecondOutputLabels,
        }
    }
}

/// Says where a spec's files are on this machine.
pub trait FileResolver {
    /// The file with this position in the spec's list.
    fn file(&self, index: usize) -> Input;

    /// Where to write the output of this name.
    fn output(&self, slot: Slot, name: &str) -> Output;
}

impl v1::JobSpec {
    /// The name that the spec gives an output, unless that goes to a URL.
    pub fn output_name(&self, slot: Slot) -> Option<&str> {
        let output = self.output_in(slot)?;
        output.url.is_empty().then_some(&output.name)
    }

    /// Refuses a spec with a URL that is malformed, or outside `roots`.
    pub fn check_urls(&self, roots: &Roots) -> Result<()> {
        let of_inputs = self.files.iter().map(|file| &file.url);
        let of_outputs = Slot::ALL.into_iter().filter_map(|slot| self.output_in(slot)).map(|output| &output.url);
        of_inputs.chain(of_outputs).filter(|url| !url.is_empty()).try_for_each(|url| roots.check(&Url::parse(url)?))
    }

    fn output_in(&self, slot: Slot) -> Option<&v1::Output> {
        match slot {
            Slot::Main => self.output.as_ref(),
            Slot::Second => self.second_output(),
        }
    }

    fn second_output(&self) -> Option<&v1::Output> {
        match self.problem.as_ref()? {
            Problem::Product(product) => product.witnesses.as_ref(),
            Problem::Apsp(apsp) => apsp.predecessors.as_ref().or(apsp.pairs.as_ref()),
            Problem::Dominance(dominance) => dominance.pairs.as_ref(),
            Problem::Match(market) => market.deals.as_ref(),
            _ => None,
        }
    }
}

/// A spec's list of files, with the means to find them.
pub(super) struct Files<'a> {
    pub listed: &'a [v1::File],
    pub resolver: &'a dyn FileResolver,
}

impl Files<'_> {
    pub fn input(&self, input: &v1::Input) -> Result<Input> {
        let mut parts = Vec::new();
        for &index in &input.files {
            let index = index as usize;
            let Some(file) = self.listed.get(index) else {
                let count = self.listed.len();
                return Err(bad_spec(format!("an input refers to file {index}, and the spec lists {count}"), ""));
            };
            parts.push(match &*file.url {
                "" => self.resolver.file(index).named(&file.name),
                url if file.name.is_empty() => Input::url(url),
                url => Input::url(url).named(&file.name),
            });
        }
        Ok(Input::parts(parts))
    }

    pub fn output(&self, slot: Slot, output: &v1::Output) -> Output {
        if output.url.is_empty() { self.resolver.output(slot, &output.name) } else { Output::Url(output.url.clone()) }
    }
}
