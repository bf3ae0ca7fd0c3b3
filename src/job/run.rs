//! A job, and the report of its run.

use super::answer::Answer;
use super::ask::{Outcome, Run, RunOptions};
use super::command::RunningJob;
use super::problem::Problem;
use crate::data::{Error, Method, Result};
use crate::io::write::{Finished, Output, Saved};
use crate::io::{Input, ReadOptions};
use crate::runtime::{Engine, Stats};

/// A problem, its inputs and its options, as one value: what one command does.
///
/// Unlike a query, it can stream a matrix or a list of any size to a file.
///
/// ```
/// use trigon::{Engine, Input, Job, Settings, problem};
///
/// let engine = Engine::new(&Settings::default())?;
/// let friends = Input::bytes("friends.txt", "ann bo 1.5\nbo cy 2\ncy ann 4\ncy di 9\n");
/// let report = Job::new(problem::Triangle::default(), [friends]).run(&engine)?;
///
/// let best = &report.answer.results.unwrap()[0];
/// assert_eq!(best.vertices, ["ann", "bo", "cy"]);
/// assert_eq!(best.weight.to_f64(), 7.5);
/// # Ok::<(), trigon::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The question.
    pub problem: Problem,
    /// A graph or a table, or the two operands of a product.
    pub inputs: Vec<Input>,
    /// How to read a graph. Any other table takes `header`, `separator`, `decimal` and `sheet`.
    pub reading: ReadOptions,
    /// The algorithm.
    pub method: Method,
    /// Where a matrix or a long list goes.
    pub output: Option<Output>,
    /// The vertices in a chunk, or the side of a tile. By default it is set by cost. No answer depends on it.
    pub chunk: Option<usize>,
    /// The seed of any random draws.
    pub seed: u64,
}

/// All that came of a job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub answer: Answer,
    /// How it was found.
    pub stats: Stats,
    /// What became of [`Job::output`].
    pub output: Option<Saved>,
    /// What became of the problem's own output, such as [`Product::witnesses`](crate::problem::Product::witnesses).
    pub second_output: Option<Saved>,
}

impl Job {
    /// A job with the default options.
    pub fn new(problem: impl Into<Problem>, inputs: impl IntoIterator<Item = Input>) -> Self {
        Self {
            problem: problem.into(),
            inputs: inputs.into_iter().collect(),
            reading: ReadOptions::default(),
            method: Method::Auto,
            output: None,
            chunk: None,
            seed: 0,
        }
    }

    /// Sets [`reading`](#structfield.reading).
    #[must_use]
    pub fn reading(self, reading: ReadOptions) -> Self {
        Self { reading, ..self }
    }

    /// Sets [`method`](#structfield.method).
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets [`output`](#structfield.output).
    #[must_use]
    pub fn output(self, output: Output) -> Self {
        Self { output: Some(output), ..self }
    }

    /// Answers the question. Output files appear only if it succeeds.
    pub fn run(&self, engine: &Engine) -> Result<Report> {
        self.run_with_diagnostics(engine).map_err(Error::spelled_with_flags)
    }

    /// As [`Job::run`], but a wrong input or option is an [`Error::Invalid`], which holds it as data.
    pub fn run_with_diagnostics(&self, engine: &Engine) -> Result<Report> {
        let options = RunOptions { method: self.method, chunk: self.chunk, seed: self.seed };
        let Outcome { answer: report, stats } = engine.run(&options, |run| self.answer_and_commit(engine, run))?;
        Ok(Report { stats, ..report })
    }

    fn answer_and_commit(&self, engine: &Engine, run: Run<'_>) -> Result<Report> {
        let mut job = RunningJob {
            command_name: self.problem.name(),
            engine,
            inputs: &self.inputs,
            reading: &self.reading,
            output: self.output.as_ref(),
            run,
            written: None,
            second_written: None,
            solution_list: None,
        };
        let answer = self.problem.command().run(&mut job)?;
        if let Some(list) = job.solution_list {
            job.written = Some(run.context.writing(|| list.write(&answer))?);
        }
        run.context.ledger().check_inputs()?;
        run.context.check_cancelled()?;

        // The main output comes last, so that whoever waits for it finds the other.
        let commit = |written: Option<Finished>| run.context.writing(|| written.map(Finished::commit).transpose());
        let second_output = commit(job.second_written)?;
        let output = commit(job.written)?;
        Ok(Report { answer, stats: Stats::default(), output, second_output })
    }
}
