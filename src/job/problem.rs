//! The questions that a [`Job`](crate::Job) can ask: one struct for each command, with that command's options.

pub use super::between::Between;
use super::command::Command;
pub use super::query::arbitrage::Arbitrage;
pub use super::query::betweenness::Betweenness;
pub use super::query::closeness::Closeness;
pub use super::query::clustering::Clustering;
pub use super::query::colored::Colored;
pub use super::query::count::Count;
pub use super::query::cycle::Cycle;
pub use super::query::describe::Info;
pub use super::query::detect::Detect;
pub use super::query::distances::Apsp;
pub use super::query::matching::Match;
pub use super::query::metric::Metric;
pub use super::query::negative::Negative;
pub use super::query::pareto::Dominance;
pub use super::query::path::Path;
pub use super::query::pattern::Pattern;
pub use super::query::product::{Product, ProductKind};
pub use super::query::radius::Radius;
pub use super::query::sample::Sample;
pub use super::query::subgraph::Subgraph;
pub use super::query::triangle::Triangle;
pub use super::query::truss::Truss;
use crate::io::ReadOptions;

macro_rules! problems {
    ($($problem:ident),* $(,)?) => {
        /// A question. Each variant's type says what it asks.
        #[derive(Clone, Debug, strum::IntoStaticStr)]
        #[strum(serialize_all = "kebab-case")]
        #[non_exhaustive]
        #[allow(missing_docs)]
        pub enum Problem {
            $($problem($problem)),*
        }

        $(impl From<$problem> for Problem {
            fn from(problem: $problem) -> Self {
                Self::$problem(problem)
            }
        })*

        impl Problem {
            pub(super) fn command(&self) -> &dyn Command {
                match self {
                    $(Self::$problem(problem) => problem),*
                }
            }
        }

        /// The names of every problem's options, by its command, and of those for `reading` and for any `job`.
        #[doc(hidden)]
        pub fn option_names() -> Vec<(&'static str, &'static [&'static str])> {
            vec![
                $((Problem::from($problem::default()).name(), $problem::OPTION_NAMES),)*
                ("reading", ReadOptions::OPTION_NAMES),
                ("job", &["method", "output", "chunk", "seed"]),
            ]
        }
    };
}
problems!(
    Info,
    Triangle,
    Count,
    Sample,
    Detect,
    Negative,
    Product,
    Metric,
    Arbitrage,
    Apsp,
    Radius,
    Subgraph,
    Cycle,
    Colored,
    Dominance,
    Match,
    Path,
    Closeness,
    Betweenness,
    Clustering,
    Truss
);

impl Problem {
    /// The name of its command.
    pub fn name(&self) -> &'static str {
        self.into()
    }
}
