//! What a query is, and how one is asked.

use crate::data::diagnostic::{bad_option, option, text};
use crate::data::options::options;
use crate::data::{Method, Result};
use crate::runtime::{Context, Engine, Stats};

/// A question with its options. The [`query`](crate::query) module has them all, and no other crate can add one.
pub trait Query: Sync {
    /// What it is asked of: a [`Graph`](crate::Graph), or one or two [`Input`](crate::Input)s.
    type Subject: Sync;
    /// What it gives.
    type Answer: Send;

    #[doc(hidden)]
    fn answer(&self, subject: &Self::Subject, run: Run<'_>) -> Result<Self::Answer>;
}

/// What a query has to work with.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) method: Method,
}

options! {
    /// How to run a query.
    RunOptions {
        /// The algorithm. By default the fastest.
        method: Method,
        /// The vertices in a chunk, or the side of a tile. By default it is set by cost. No answer depends on it.
        chunk: Option<usize>,
        /// The seed of any random draws.
        seed: u64,
    }
}

/// An answer, and how it was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<A> {
    /// The answer.
    pub answer: A,
    /// The method that ran, its counters and its time.
    pub stats: Stats,
}

impl Engine {
    /// Answers a query by the fastest method.
    ///
    /// ```
    /// use trigon::ndarray::array;
    /// use trigon::query::MatrixProduct;
    /// use trigon::{Engine, Input, Settings};
    ///
    /// let engine = Engine::new(&Settings::default())?;
    /// let legs = [Input::array(array![[1, 5]]), Input::array(array![[9], [2]])];
    ///
    /// let cheapest = engine.ask(&MatrixProduct::default(), &legs)?;
    /// assert_eq!(cheapest.as_array::<i32>().unwrap(), array![[7]]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    pub fn ask<Q: Query>(&self, query: &Q, subject: &Q::Subject) -> Result<Q::Answer> {
        Ok(self.ask_with(query, subject, &RunOptions::default())?.answer)
    }

    /// As [`Engine::ask`], with a choice of method, and with a record of how the answer was found.
    pub fn ask_with<Q: Query>(
        &self,
        query: &Q,
        subject: &Q::Subject,
        options: &RunOptions,
    ) -> Result<Outcome<Q::Answer>> {
        self.run(options, |run| query.answer(subject, run))
    }

    /// Does `work` on the engine's threads, and keeps its statistics.
    pub(super) fn run<A: Send>(
        &self,
        options: &RunOptions,
        work: impl FnOnce(Run<'_>) -> Result<A> + Send,
    ) -> Result<Outcome<A>> {
        if options.chunk == Some(0) {
            let problem = text![option("chunk").set(0), " is too small"];
            return Err(bad_option(problem, "give 1 or more, or leave it out").into());
        }
        let context = Context::new(self, options.chunk, options.seed);
        self.install_until_cancelled(context.cancellation(), || {
            let answer = work(Run { context: &context, method: options.method })?;
            Ok(Outcome { answer, stats: context.finish() })
        })
    }
}
