//! How a job's problem turns into queries, and their answers into files.

use super::answer::Answer;
use super::ask::{Query, Run};
use super::graph::Graph;
use super::matrix_outputs::WrittenMatrices;
use super::solution_list::SolutionList;
use crate::data::diagnostic::{Text, bad_option, option, text};
use crate::data::{Result, words};
use crate::io::write::{Finished, Heading, ListTarget, ListWriter, Output};
use crate::io::{Input, ReadOptions};
use crate::load::GraphSource;
use crate::runtime::Engine;

/// A struct in [`problem`](super::problem).
pub(super) trait Command {
    /// Opens the outputs, so that a wrong one is refused before any work, then asks the queries and writes their lists.
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer>;
}

/// A job under way.
pub(super) struct RunningJob<'a> {
    pub command_name: &'static str,
    pub engine: &'a Engine,
    pub inputs: &'a [Input],
    pub reading: &'a ReadOptions,
    pub output: Option<&'a Output>,
    pub run: Run<'a>,
    /// What has been written to the job's output.
    pub written: Option<Finished>,
    /// What has been written to the problem's own output.
    pub second_written: Option<Finished>,
    /// Where the answer's solutions will be written.
    pub solution_list: Option<SolutionList>,
}

impl<'a> RunningJob<'a> {
    pub fn inputs<const N: usize>(&self) -> Result<&'a [Input; N]> {
        self.inputs.try_into().map_err(|_| {
            let problem = format!("{} takes {}", self.command_name, words::counted(N, "input", "inputs"));
            bad_option(problem, "give that many").into()
        })
    }

    /// The job's graph, which is read when it is first asked.
    pub fn graph(&self) -> Result<Graph> {
        let [input] = self.inputs()?;
        Ok(Graph::unbuilt(self.engine, GraphSource::Input(input.clone()), self.reading.clone()))
    }

    pub fn ask<Q: Query>(&self, query: &Q, subject: &Q::Subject) -> Result<Q::Answer> {
        query.answer(subject, self.run)
    }

    /// The output that `asked` needs.
    pub fn required_output(&self, asked: impl Into<Text>, example: &str) -> Result<&'a Output> {
        self.output.ok_or_else(|| {
            let problem = text![asked.into(), " writes its result to a file"];
            bad_option(problem, text!["add ", option("output").set(example)]).into()
        })
    }

    /// Refuses an output where there is none to write, so that nobody waits for a file in vain.
    pub fn refuse_output(&self) -> Result<()> {
        self.refuse_output_or("")
    }

    /// As [`Self::refuse_output`], and the cure goes on with `alternatives`.
    pub fn refuse_output_or(&self, alternatives: impl Into<Text>) -> Result<()> {
        if self.output.is_none() {
            return Ok(());
        }
        let cure = text!["leave out ", option("output"), alternatives.into()];
        Err(bad_option("this question's answer is printed, and writes no file", cure).into())
    }

    /// Opens any output for the answer's solutions, each of which has so many vertices or more.
    pub fn list_solutions(&mut self, least_width: usize) -> Result<()> {
        let target = self.output.map(|output| ListTarget::open(self.run.context, output)).transpose()?;
        self.solution_list = target.map(|target| SolutionList { target, least_width });
        Ok(())
    }

    pub fn open_list(&self, output: &Output, headings: impl Into<Vec<Heading>>) -> Result<ListWriter> {
        ListWriter::new(ListTarget::open(self.run.context, output)?, headings)
    }

    /// Adds the last rows to a list, and finishes it.
    pub fn finish_list(
        &self,
        mut list: ListWriter,
        write: impl FnOnce(&mut ListWriter) -> Result<()>,
    ) -> Result<Finished> {
        self.run.context.writing(|| {
            write(&mut list)?;
            list.finish()
        })
    }

    pub fn keep_matrices(&mut self, matrices: WrittenMatrices) -> Answer {
        self.written = Some(matrices.values);
        self.second_written = matrices.witnesses;
        Answer::matrix(matrices.shape, matrices.dtype)
    }
}
