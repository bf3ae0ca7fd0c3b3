//! The algorithms by name, and how `auto` chooses among them.

use super::diagnostic::{Text, bad_option, option, text};
use super::{Error, Result, words};

/// An algorithm. A named one really runs, and is refused if it can't answer the question.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The fastest for this input.
    #[default]
    Auto,
    /// Radius from all distances.
    Apsp,
    /// Radius by bounds on the eccentricities, from few searches.
    Bounding,
    /// Witnesses by Boolean products over buckets of k.
    Buckets,
    /// Find a negative triangle in a chunk triple, delete its edge, and repeat.
    Chunks,
    /// Cycles by colour coding.
    ColorCoding,
    /// Czumaj and Lingas's recursion on undominated chunk triples.
    CzumajLingas,
    /// A search from each source, reweighted as Johnson does if an arc is negative.
    Dijkstra,
    /// The definition, on a tuned kernel.
    Direct,
    /// A reduction to dominance products.
    Dominance,
    /// Blocked Floyd–Warshall.
    FloydWarshall,
    /// The Boolean product by tables of unions.
    FourRussians,
    /// Only the triangles through the best edges.
    HeavyLight,
    /// A scan around vertices of low degree, and a dense method on the rest.
    HighLow,
    /// Matoušek's rank buckets.
    Matousek,
    /// Products of 0/1 matrices.
    Matrix,
    /// A reduction to the min-plus product.
    MinPlus,
    /// A binary search on all entries at once, by negative triangles.
    NegativeTriangles,
    /// Dominance by sorted prefix masks.
    PrefixMasks,
    /// A reduction to the radius of a four-layer graph.
    Radius,
    /// Draw a better triangle until there is none.
    Sampling,
    /// A scan of neighbour lists in order of degree.
    Scan,
    /// Branch and bound.
    Search,
    /// Repeated min-plus squaring.
    Squaring,
    /// Strassen's recursion.
    Strassen,
    /// A binary search on the weight, with a dominance product a step.
    Threshold,
    /// The Boolean product by triangle detection.
    Triangles,
    /// K2,k from the paths of two edges.
    Wedges,
    /// A reduction to the min-witness product.
    Witness,
    /// Yu's combinatorial triangle detection.
    Yu,
    // Later methods go last, so that the earlier keep their discriminants.
    /// A negative cycle by relaxing arcs.
    BellmanFord,
    /// Distances by sweeps over a contraction hierarchy.
    ContractionHierarchy,
    /// Trusses by taking out the edges with the fewest triangles.
    Peeling,
    /// Cliques counted many at a time, around pivots.
    Pivoting,
    /// Widest paths from a maximum spanning tree.
    SpanningTree,
    /// Dominating pairs in up to three dimensions, counted while they are sorted.
    MergeSort,
    /// The densest sets, grown along edges.
    ConnectedSets,
}

/// One row of a question's table of methods: whether the method can answer, and at what cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    method: Method,
    cost: Cost,
    applies: bool,
}

/// What a method would cost on the input at hand. The variants are in order, from the cheapest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Cost {
    /// Measured to win on inputs like this one.
    Fastest,
    /// An estimate, in one unit throughout the table.
    Estimate(f64),
    /// Measured to lose on inputs like this one.
    Slower,
}

impl Cost {
    pub fn fastest_if(wins: bool) -> Self {
        if wins { Self::Fastest } else { Self::Slower }
    }
}

impl Candidate {
    pub const fn new(method: Method, cost: Cost) -> Self {
        Self { method, cost, applies: true }
    }

    /// The same row, for a method that can answer only under a condition.
    #[must_use]
    pub const fn only_if(self, applies: bool) -> Self {
        Self { applies, ..self }
    }
}

impl Method {
    /// Refuses a named method that is not among those `able` to answer `question`.
    pub(crate) fn check_among(self, question: &str, able: &[Self]) -> Result<()> {
        if self == Self::Auto || able.contains(&self) {
            Ok(())
        } else {
            Err(self.refusal(question, able.iter().copied()))
        }
    }

    /// The last arm of a `match` that runs a chosen method. No method may run another's algorithm in its place.
    pub(crate) fn lacks_a_driver(self) -> ! {
        unreachable!("{self} is in the question's table of methods, and nothing runs it")
    }

    fn refusal(self, question: impl Into<Text>, able: impl Iterator<Item = Self>) -> Error {
        let choices = words::choices([Self::Auto].into_iter().chain(able));
        let problem = text![option("method").set(self), " can't answer ", question.into()];
        bad_option(problem, format!("use {choices}")).into()
    }

    /// The method to run. `auto` becomes the cheapest row that applies, and the first of equals. A named method stays
    /// itself, or is refused if it can't answer `question`.
    pub(crate) fn choose(self, question: impl Into<Text>, table: &[Candidate]) -> Result<Self> {
        let able = || table.iter().filter(|row| row.applies);
        let chosen = match self {
            Self::Auto => able().reduce(|best, row| if row.cost < best.cost { row } else { best }),
            named => able().find(|row| row.method == named),
        };
        match chosen {
            Some(row) => Ok(row.method),
            None => Err(self.refusal(question, able().map(|row| row.method))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: [Candidate; 5] = [
        Candidate::new(Method::Yu, Cost::Slower),
        Candidate::new(Method::Matrix, Cost::Fastest).only_if(false),
        Candidate::new(Method::Direct, Cost::Estimate(9.0)),
        Candidate::new(Method::Scan, Cost::Estimate(2.0)),
        Candidate::new(Method::Search, Cost::Estimate(2.0)),
    ];

    #[test]
    fn auto_takes_the_first_of_the_cheapest_methods_that_apply() {
        assert_eq!(Method::Auto.choose("this", &TABLE).unwrap(), Method::Scan);
    }

    #[test]
    fn a_named_method_runs_however_slow_it_is() {
        assert_eq!(Method::Yu.choose("this", &TABLE).unwrap(), Method::Yu);
    }

    #[test]
    fn a_method_that_does_not_apply_is_refused_with_those_that_do() {
        let error = Method::Matrix.choose("this", &TABLE).unwrap_err();
        assert_eq!(error.to_string(), "`method = matrix` can't answer this; use auto, yu, direct, scan or search");
    }
}
