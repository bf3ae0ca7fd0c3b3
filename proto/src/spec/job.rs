//! The conversion of a whole spec.

use trigon::{Error, Input, Job, Result};

use super::files::{FileResolver, Files, Slot};
use super::options::{to_problem, to_reading};
use super::values::FromField;
use crate::diagnostic::bad_spec;
use crate::v1::{self, job_spec};

impl v1::JobSpec {
    /// The job that this asks for.
    pub fn to_job(&self, resolver: &dyn FileResolver) -> Result<Job> {
        let files = Files { listed: &self.files, resolver };
        let inputs: Vec<Input> = self.inputs.iter().map(|input| files.input(input)).collect::<Result<_>>()?;
        let mut job = Job::new(to_problem(self.known_problem()?, &files)?, inputs);

        if let Some(reading) = &self.reading {
            job.reading = to_reading(reading, &files)?;
        }
        if !self.method.is_empty() {
            job.method = FromField::from_field(&self.method, &files)?;
        }
        job.output = self.output.as_ref().map(|output| files.output(Slot::Main, output));
        if let Some(chunk) = &self.chunk {
            job.chunk = FromField::from_field(chunk, &files)?;
        }
        job.seed = self.seed;
        Ok(job)
    }

    /// The problem. One from a later release arrives as none at all.
    fn known_problem(&self) -> Result<&job_spec::Problem> {
        match &self.problem {
            None => Err(unknown("problem")),
            // The library's default is min-plus, but the schema has none.
            Some(job_spec::Problem::Product(v1::Product { kind: 0, .. })) => Err(unknown("kind of product")),
            Some(problem) => Ok(problem),
        }
    }
}

fn unknown(what: &str) -> Error {
    bad_spec(format!("the spec names no {what} that this release knows"), "")
}

#[cfg(test)]
mod tests {
    use trigon::{Between, Output, Problem, Score};

    use super::*;

    /// Puts each output in a folder named for its slot.
    struct BySlot;

    impl FileResolver for BySlot {
        fn file(&self, index: usize) -> Input {
            Input::file(index.to_string())
        }

        fn output(&self, slot: Slot, name: &str) -> Output {
            Output::File(format!("{slot:?}/{name}").into())
        }
    }

    fn spec(problem: job_spec::Problem) -> v1::JobSpec {
        v1::JobSpec { problem: Some(problem), ..Default::default() }
    }

    fn info() -> v1::JobSpec {
        spec(job_spec::Problem::Info(v1::Info {}))
    }

    /// The message as the command line prints it.
    fn refusal(spec: &v1::JobSpec) -> String {
        let error = spec.to_job(&BySlot).unwrap_err();
        assert!(matches!(error, Error::Invalid(_)), "{error:?} is not a diagnostic");
        error.spelled_with_flags().to_string()
    }

    #[test]
    fn a_field_that_is_left_out_keeps_the_librarys_default() {
        let job = spec(job_spec::Problem::Arbitrage(v1::Arbitrage::default())).to_job(&BySlot).unwrap();

        let Problem::Arbitrage(options) = job.problem else { panic!("it is another problem") };
        assert_eq!(options.trades, 3);
        assert_eq!(options.top, 1);
        assert_eq!(options.fee, None);
    }

    #[test]
    fn a_field_sets_the_option_of_its_name_even_to_zero() {
        let triangle = v1::Triangle {
            lightest: true,
            top: Some(0),
            score: v1::Score::PairProducts.into(),
            between: Some(v1::Between { low: "1".into(), high: "inf".into() }),
            ..Default::default()
        };
        let job = spec(job_spec::Problem::Triangle(triangle)).to_job(&BySlot).unwrap();

        let Problem::Triangle(options) = job.problem else { panic!("it is another problem") };
        assert!(options.lightest && !options.all_pairs);
        assert_eq!(options.top, 0);
        assert_eq!(options.score, Score::PairProducts);
        assert_eq!(options.between, Some(Between::new(1, "inf")));
    }

    #[test]
    fn a_problems_own_output_is_the_second() {
        let output = |name: &str| Some(v1::Output { name: name.into(), ..Default::default() });
        let apsp = v1::Apsp { predecessors: output("p.npy"), ..Default::default() };
        let spec = v1::JobSpec { output: output("d.npy"), ..spec(job_spec::Problem::Apsp(apsp)) };
        let job = spec.to_job(&BySlot).unwrap();

        let Problem::Apsp(options) = job.problem else { panic!("it is another problem") };
        assert_eq!(job.output, Some(Output::File("Main/d.npy".into())));
        assert_eq!(options.predecessors, Some(Output::File("Second/p.npy".into())));
        assert_eq!(spec.output_name(Slot::Second), Some("p.npy"));
    }

    #[test]
    fn what_this_release_does_not_know_is_refused() {
        let no_kind = spec(job_spec::Problem::Product(v1::Product::default()));
        let later_score = spec(job_spec::Problem::Triangle(v1::Triangle { score: 99, ..Default::default() }));
        let later_method = v1::JobSpec { method: "guess".into(), ..info() };

        assert_eq!(refusal(&v1::JobSpec::default()), "the spec names no problem that this release knows");
        assert_eq!(refusal(&no_kind), "the spec names no kind of product that this release knows");
        assert_eq!(refusal(&later_score), "99 is no value of Score in this release");
        assert!(refusal(&later_method).starts_with("there is no method called \"guess\"; choose from auto, "));
    }

    #[test]
    fn an_input_must_refer_to_a_listed_file() {
        let spec = v1::JobSpec { inputs: vec![v1::Input { files: vec![0] }], ..info() };

        assert_eq!(refusal(&spec), "an input refers to file 0, and the spec lists 0");
    }

    #[test]
    fn an_edge_has_two_columns() {
        let reading = v1::ReadOptions { columns: vec!["from".into()], ..Default::default() };
        let spec = v1::JobSpec { reading: Some(reading), ..info() };

        assert_eq!(refusal(&spec), "--columns takes the two ends of an edge; give them as U,V");
    }
}
