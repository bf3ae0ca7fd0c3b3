//! What is the product of two matrices?

use super::modes::WithWitnesses;
use crate::data::diagnostic::{bad_data, bad_option, option, text};
use crate::data::matrix::{Bits, Infinity, Operand};
use crate::data::method::{Candidate, Cost};
use crate::data::weight::Scale;
use crate::data::{Dtype, Error, Matrix, Method, Result};
use crate::distance::negative_triangles;
use crate::io::write::{Labels, Output};
use crate::io::{Input, ReadOptions};
use crate::job::answer::Answer;
use crate::job::ask::{Query, Run};
use crate::job::command::{Command, RunningJob};
use crate::job::declare::question;
use crate::job::matrix_outputs::{MatrixTargets, MatrixWriters, WrittenMatrices, in_memory};
use crate::load::operand::{Operands, read_pair};
use crate::load::save::Conversion;
use crate::product::dominance::{self, Comparison};
use crate::product::tropical::{self, Witnesses};
use crate::product::witness::{self, Extreme};
use crate::product::{ResultTile, Semiring, Sink, boolean, operands, top_bits, witness_count};
use crate::runtime::Engine;
use crate::triangle::boolean_product;

question! {
    /// The product of two matrices, which may be arrays or files.
    ///
    /// ```
    /// # use trigon::{Input, ndarray::array, query::MatrixProduct};
    /// # let engine = trigon::Engine::new(&Default::default())?;
    /// let to_depots = Input::array(array![[1, 5], [8, 3]]);
    /// let to_shop = Input::array(array![[2], [1]]);
    ///
    /// let routes = engine.ask(&MatrixProduct::default().with_witnesses(), &[to_depots, to_shop])?;
    /// assert_eq!(routes.values.as_array::<i32>().unwrap(), array![[3], [4]]);
    /// assert_eq!(routes.witnesses.as_array::<i32>().unwrap(), array![[0], [1]]);
    /// # Ok::<(), trigon::Error>(())
    /// ```
    query MatrixProduct {
        /// Which product.
        kind: ProductKind = ProductKind::MinPlus,
        /// For dominance: counts `<` in place of `≤`.
        strict: bool,
        /// For min-plus: gives only this many leading bits of each entry.
        top_bits: Option<u32>,
    }

    /// The product of two matrices.
    problem Product {
        /// For min-plus and max-plus: where to write the least k that attains each entry, or −1.
        witnesses: Option<Output>,
    }
}

/// What entry (i, j) of a product is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum ProductKind {
    /// The least A\[i,k\] + B\[k,j\].
    MinPlus,
    /// The greatest A\[i,k\] + B\[k,j\].
    MaxPlus,
    /// The number of k with A\[i,k\] ≤ B\[k,j\].
    Dominance,
    /// Whether there is a witness: a k with A\[i,k\] and B\[k,j\] both not zero.
    Boolean,
    /// The number of witnesses.
    Count,
    /// The least witness, or −1.
    MinWitness,
    /// The greatest witness, or −1.
    MaxWitness,
    /// The greatest min(A\[i,k\], B\[k,j\]).
    MaxMin,
    /// The least max(A\[i,k\], B\[k,j\]).
    MinMax,
}

impl ProductKind {
    fn semiring(self) -> Option<Semiring> {
        match self {
            Self::MinPlus => Some(Semiring::MinPlus),
            Self::MaxPlus => Some(Semiring::MaxPlus),
            Self::MaxMin => Some(Semiring::MaxMin),
            Self::MinMax => Some(Semiring::MinMax),
            _ => None,
        }
    }
}

/// A min-plus or max-plus product, and what gave each entry.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WitnessedProduct {
    /// The product.
    pub values: Matrix,
    /// For each entry, the least k that attains it, or −1. They are `i32`.
    pub witnesses: Matrix,
}

impl MatrixProduct {
    /// Asks a min-plus or max-plus product for its witnesses too.
    pub fn with_witnesses(self) -> WithWitnesses<Self> {
        WithWitnesses(self)
    }

    fn check(&self, witnesses: Witnesses) -> Result<()> {
        let kind = self.kind;
        let problem = if self.strict && kind != ProductKind::Dominance {
            text![option("strict"), " is for the dominance product"]
        } else if witnesses == Witnesses::Find
            && (kind.semiring().is_none_or(Semiring::is_bottleneck) || self.top_bits.is_some())
        {
            let problem = text![option("witnesses"), " is for whole min-plus and max-plus products"];
            return Err(bad_option(problem, "leave it out").into());
        } else if self.top_bits.is_some() && kind != ProductKind::MinPlus {
            text![option("top_bits"), " is for the min-plus product"]
        } else {
            return Ok(());
        };
        Err(bad_option(problem, format!("leave it out of {kind}")).into())
    }

    fn write(
        &self,
        inputs: &[Input; 2],
        options: &ReadOptions,
        run: Run<'_>,
        targets: MatrixTargets,
    ) -> Result<WrittenMatrices> {
        let context = run.context;
        let witnesses = if targets.has_witnesses() { Witnesses::Find } else { Witnesses::Skip };
        self.check(witnesses)?;
        let infinity = self.kind.semiring().map_or(Infinity::Neither, Semiring::infinity);
        let Operands { pair: [a, b], scale, labels } =
            context.reading(|| read_pair(context, inputs.each_ref(), options, infinity))?;
        operands::check(&a, &b)?;
        let is_tropical = self.kind.semiring().is_some() && self.top_bits.is_none();
        if !is_tropical {
            context.reading(|| [&a, &b].into_iter().try_for_each(|operand| operands::refuse_nan(context, operand)))?;
        }

        let product = Multiplication { a, b, scale, run, targets };
        let writers = match self.kind {
            ProductKind::MinPlus => match self.top_bits {
                Some(bits) => product.top_bits(bits),
                None => product.tropical(Semiring::MinPlus, witnesses),
            },
            ProductKind::MaxPlus => product.tropical(Semiring::MaxPlus, witnesses),
            ProductKind::MaxMin => product.tropical(Semiring::MaxMin, witnesses),
            ProductKind::MinMax => product.tropical(Semiring::MinMax, witnesses),
            ProductKind::Dominance if self.strict => product.dominance(Comparison::Below),
            ProductKind::Dominance => product.dominance(Comparison::AtMost),
            ProductKind::Boolean => product.boolean(),
            ProductKind::Count => product.witness_count(),
            ProductKind::MinWitness => product.witness(Extreme::Least),
            ProductKind::MaxWitness => product.witness(Extreme::Greatest),
        }?;
        let [rows, columns] = labels.each_ref().map(Option::as_ref);
        writers.finish(context, Labels { rows, columns, ..Labels::default() })
    }
}

/// Operands that have been read and checked, and where their product goes. There is a method for each kind.
struct Multiplication<'a> {
    a: Operand,
    b: Operand,
    /// What 1 is worth in operands that were read from text with fractions.
    scale: Scale,
    run: Run<'a>,
    targets: MatrixTargets,
}

impl Multiplication<'_> {
    /// Runs a driver whose tiles are of `dtype`.
    fn drive(self, dtype: Dtype, driver: impl FnOnce(&mut Sink<'_>) -> Result<()>) -> Result<MatrixWriters> {
        self.drive_and_convert(dtype, Conversion::None, driver)
    }

    fn drive_and_convert(
        self,
        dtype: Dtype,
        conversion: Conversion,
        driver: impl FnOnce(&mut Sink<'_>) -> Result<()>,
    ) -> Result<MatrixWriters> {
        let shape = (self.a.matrix.rows(), self.b.matrix.columns());
        let mut writers = self.targets.start(self.run.context, dtype, shape, conversion)?;
        driver(&mut writers)?;
        Ok(writers)
    }

    fn tropical(self, semiring: Semiring, witnesses: Witnesses) -> Result<MatrixWriters> {
        let Run { context, method } = self.run;
        let methods = [
            Candidate::new(Method::Direct, Cost::Fastest),
            Candidate::new(Method::NegativeTriangles, Cost::Slower)
                .only_if(witnesses == Witnesses::Skip && !semiring.is_bottleneck()),
        ];
        let question = if witnesses == Witnesses::Find { "a product with its witnesses" } else { "this product" };
        let method = context.choose(method, question, &methods)?;

        let [a, b] = &context.reading(|| tropical::prepare(context, &self.a, &self.b, semiring))?;
        let conversion = Conversion::Unscale(self.scale);
        self.drive_and_convert(a.dtype(), conversion, |sink| match method {
            Method::NegativeTriangles => {
                let [a, b] = [&context.fetch(a)?, &context.fetch(b)?];
                sink.put(ResultTile::whole(negative_triangles::multiply(context, [a, b], semiring)?))
            }
            Method::Direct => tropical::multiply(context, [a, b], semiring, witnesses, sink),
            other => other.lacks_a_driver(),
        })
    }

    fn top_bits(self, bits: u32) -> Result<MatrixWriters> {
        let Run { context, method } = self.run;
        let [a, b] = &[operands::fetched(context, &self.a)?, operands::fetched(context, &self.b)?];
        if self.scale != Scale::WHOLE {
            let problem =
                text![option("top_bits"), format!(" takes whole numbers, and {} or {} has fractions", a.name, b.name)];
            return Err(bad_data(problem, "scale them up").into());
        }
        self.drive(Dtype::I64, |sink| top_bits::multiply(context, [a, b], bits, method, sink))
    }

    fn dominance(self, comparison: Comparison) -> Result<MatrixWriters> {
        let Run { context, method } = self.run;
        let [a, b] = operands::unify(context, &self.a, &self.b, Infinity::Neither)?;
        self.drive(Dtype::I32, |sink| dominance::multiply(context, [&a.matrix, &b.matrix], comparison, method, sink))
    }

    fn boolean(self) -> Result<MatrixWriters> {
        let Run { context, method } = self.run;
        let [a, b] = &self.bits()?;
        let mut methods = boolean::methods(context, [a, b]).to_vec();
        methods.push(Candidate::new(Method::Triangles, Cost::Slower));
        let method = context.choose(method, "a Boolean product", &methods)?;
        self.drive(Dtype::Bool, |sink| match method {
            Method::Triangles => boolean_product::multiply(context, [a, b], sink),
            _ => boolean::multiply(context, [a, b], method, sink),
        })
    }

    fn witness_count(self) -> Result<MatrixWriters> {
        let Run { context, method } = self.run;
        let [a, b] = &self.bits()?;
        self.drive(Dtype::I32, |sink| witness_count::multiply(context, [a, b], method, sink))
    }

    fn witness(self, extreme: Extreme) -> Result<MatrixWriters> {
        let Run { context, method } = self.run;
        let [a, b] = &self.bits()?;
        self.drive(Dtype::I32, |sink| witness::multiply(context, [a, b], extreme, method, sink))
    }

    fn bits(&self) -> Result<[Bits; 2]> {
        let context = self.run.context;
        context
            .reading(|| Ok([operands::nonzero(context, &self.a.matrix)?, operands::nonzero(context, &self.b.matrix)?]))
    }
}

impl Query for MatrixProduct {
    type Subject = [Input; 2];
    type Answer = Matrix;

    fn answer(&self, inputs: &[Input; 2], run: Run<'_>) -> Result<Matrix> {
        let written =
            self.write(inputs, &ReadOptions::default(), run, MatrixTargets::open(run.context, &Output::Memory, None)?)?;
        Ok(in_memory(written.values))
    }
}

impl Query for WithWitnesses<MatrixProduct> {
    type Subject = [Input; 2];
    type Answer = WitnessedProduct;

    fn answer(&self, inputs: &[Input; 2], run: Run<'_>) -> Result<WitnessedProduct> {
        let written = self.0.write(
            inputs,
            &ReadOptions::default(),
            run,
            MatrixTargets::open(run.context, &Output::Memory, Some(&Output::Memory))?,
        )?;
        Ok(WitnessedProduct { values: in_memory(written.values), witnesses: in_memory(written.witnesses) })
    }
}

impl Command for Product {
    fn run(&self, job: &mut RunningJob<'_>) -> Result<Answer> {
        let targets =
            MatrixTargets::open(job.run.context, job.required_output("a product", "c.npy")?, self.witnesses.as_ref())?;
        let written = self.query().write(job.inputs()?, job.reading, job.run, targets)?;
        Ok(job.keep_matrices(written))
    }
}

impl Engine {
    /// The product of two arrays, by the fastest method. [`MatrixProduct`] has the other options.
    pub fn product(&self, kind: ProductKind, a: impl Into<Matrix>, b: impl Into<Matrix>) -> Result<Matrix> {
        let operands = [Input::array(a).named("A"), Input::array(b).named("B")];
        self.ask(&MatrixProduct::default().kind(kind), &operands).map_err(Error::spelled_with_flags)
    }
}
