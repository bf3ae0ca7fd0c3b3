//! A graph's input, with the forms of it that have been built so far.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::builder::GraphBuilder;
use super::gather::gather;
use super::loaded::Loaded;
use super::report::report;
use crate::data::Result;
use crate::data::graph::{Collector, WeightedGraph};
use crate::data::memory::Memory;
use crate::io::{
    Content, Environment, Input, Needs, Opened, Parsed, ReadOptions, Request, Values, graph_of_array, parse_graph,
};
use crate::load::environment::OmissionLog;
use crate::load::rates;
use crate::runtime::Context;

/// What a graph is built from.
pub(crate) enum GraphSource {
    Input(Input),
    /// Edges that a program gave in memory.
    Edges(Parsed),
}

/// What reads the edges of a graph, once it is built.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Driver,
    Tasks,
}

pub(crate) struct GraphCache {
    source: GraphSource,
    options: ReadOptions,
    first: OnceLock<Arc<WeightedGraph>>,
    forms: Mutex<Vec<Loaded>>,
}

impl GraphCache {
    pub fn new(source: GraphSource, options: ReadOptions) -> Self {
        Self { source, options, first: OnceLock::new(), forms: Mutex::default() }
    }

    /// What messages call the graph.
    pub fn name(&self) -> String {
        match &self.source {
            GraphSource::Input(input) => input.name(),
            GraphSource::Edges(_) => "edges".to_owned(),
        }
    }

    pub fn options(&self) -> &ReadOptions {
        &self.options
    }

    /// The first form that was built. All have the same vertices.
    pub fn first(&self) -> &WeightedGraph {
        self.first.get().expect("a graph is built before it is looked at")
    }

    /// The form that a question needs: one that is there, one adapted from those, or failing that a new one.
    pub fn get(&self, context: &Context<'_>, needs: Needs) -> Result<Loaded> {
        let form = self.find_or_build(context, needs, Reader::Driver)?;
        gather(context, &form.graph)?;
        Ok(form)
    }

    /// As [`Self::get`], but on a cluster the edges may stay with the workers.
    pub fn get_anywhere(&self, context: &Context<'_>, needs: Needs) -> Result<Loaded> {
        self.find_or_build(context, needs, Reader::Tasks)
    }

    fn find_or_build(&self, context: &Context<'_>, needs: Needs, reader: Reader) -> Result<Loaded> {
        // No lock is held while building, since a thread that waits for parallel work may take up another question.
        let forms = self.forms().clone();
        if let Some(form) = forms.iter().find(|form| form.needs == needs) {
            return Ok(form.clone());
        }

        let request = Request { options: &self.options, needs };
        let mut adapted = forms.iter().filter_map(|form| form.adapted(context, &request, &self.name()).transpose());
        let form = adapted.next().unwrap_or_else(|| self.load(context, &self.options, needs, reader))?;
        self.first.get_or_init(|| form.graph.clone());

        let mut forms = self.forms();
        if forms.iter().all(|kept| kept.needs != form.needs) {
            forms.push(form.clone());
        }
        Ok(form)
    }

    fn forms(&self) -> MutexGuard<'_, Vec<Loaded>> {
        self.forms.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Builds a form from the source, and does not keep it.
    pub fn build(&self, context: &Context<'_>, options: &ReadOptions, needs: Needs) -> Result<Loaded> {
        let form = self.load(context, options, needs, Reader::Driver)?;
        gather(context, &form.graph)?;
        Ok(form)
    }

    fn load(&self, context: &Context<'_>, options: &ReadOptions, needs: Needs, reader: Reader) -> Result<Loaded> {
        let are_rates = needs.values == Values::Rates;
        // A rate holds one way only.
        let options = &if are_rates { options.clone().directed(true) } else { options.clone() };
        let request = Request { options, needs };
        let file = &self.name();
        context.reading(|| {
            let log = OmissionLog::new(context);
            let builder = GraphBuilder { context, file, request };
            let on_workers = match &self.source {
                GraphSource::Input(input) => builder.on_workers(&log, input, reader == Reader::Driver)?,
                GraphSource::Edges(_) => None,
            };
            let mut loaded = match on_workers {
                Some(loaded) => loaded,
                None if are_rates => builder.build(Content::Edges(rates::as_bits(
                    context,
                    file,
                    self.content(&log, &request)?,
                    &request,
                )?))?,
                None => builder.build(self.content(&log, &request)?)?,
            };
            loaded.account.skipped = log.into_list();
            report(context, file, &request, &loaded)?;
            Ok(loaded)
        })
    }

    fn content(&self, env: &dyn Environment, request: &Request<'_>) -> Result<Content> {
        match &self.source {
            GraphSource::Edges(parsed) => copy_of(env.memory(), parsed).map(Content::Edges),
            GraphSource::Input(input) => match input.open(env.resources())? {
                Opened::Array(matrix) => graph_of_array(env, &input.name(), matrix, request),
                Opened::Files(parts) => parse_graph(env, parts, request),
            },
        }
    }
}

/// Building writes over the edges that it is given, so it gets a copy.
fn copy_of(memory: &Memory, parsed: &Parsed) -> Result<Parsed> {
    let mut collector = Collector::new(memory);
    for segment in &parsed.segments {
        for (index, &ends) in segment.ends.iter().enumerate() {
            collector.push(ends, segment.is_weighted().then(|| segment.weight(index)))?;
        }
    }
    Ok(Parsed::new(parsed.format, parsed.naming.clone(), collector.finish()?, parsed.direction))
}
