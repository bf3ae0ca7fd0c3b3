//! Checks that the library, the schema and the command line offer the same options.
//!
//! `python/tests/test_options.py` does the same for the schema and Python.

use std::collections::BTreeSet;

use clap::{Arg, CommandFactory, Subcommand};
use trigon::Mention;
use trigon::internal::{option_names, spell_flag};
use trigon_proto::spec::FIELD_NAMES;

use super::command::Cli;
use super::problems::Problem;

/// The fields of `JobSpec` that are not options.
const SPEC_PARTS: [&str; 5] = ["files", "inputs", "key", "problem", "reading"];

/// The flags that say how to run a job and print its answer, and are no part of the job.
const RUNNING_FLAGS: [&str; 17] = [
    "--advertise",
    "--cluster",
    "--detach",
    "--json",
    "--key",
    "--listen",
    "--local-workers",
    "--memory",
    "--sbatch-arg",
    "--scratch",
    "--slurm",
    "--srun",
    "--state",
    "--stats",
    "--threads",
    "--tls-ca",
    "--token-file",
];

/// The flags that set the same option as `--argmin`, `--header`, `--monochromatic` and `--directed`.
const OPPOSITE_FLAGS: [&str; 4] = ["--argmax", "--no-header", "--rainbow", "--undirected"];

/// The options for reading that apply to a table that is no graph.
const TABLE_OPTIONS: [&str; 4] = ["decimal", "header", "separator", "sheet"];

/// Each option of the library, as `problem.name`.
fn library_options() -> BTreeSet<String> {
    qualified(&option_names())
}

fn qualified(groups: &[(&str, &[&str])]) -> BTreeSet<String> {
    let mut options = BTreeSet::new();
    for (group, names) in groups {
        options.insert((*group).to_owned());
        options.extend(names.iter().map(|name| format!("{group}.{name}")));
    }
    options
}

fn library_options_of(group: &str) -> Vec<&'static str> {
    match option_names().into_iter().find(|(name, _)| *name == group) {
        Some((_, options)) => options.to_vec(),
        None => panic!("the command line has the problem {group}, which the library (src/job/problem.rs) lacks"),
    }
}

/// Whether an argument is the one that the library's messages would name for this option.
fn sets(argument: &Arg, option: &str) -> bool {
    if argument.is_positional() {
        return argument.get_id() == option;
    }
    flags_of(argument).contains(&spell_flag(&Mention::new(option, None)))
}

fn flags_of(argument: &Arg) -> Vec<String> {
    let long = argument.get_long().map(|name| format!("--{name}"));
    let short = argument.get_short().map(|letter| format!("-{letter}"));
    [long, short].into_iter().flatten().collect()
}

/// The command of each problem, with all the library's options that apply to it.
fn commands() -> Vec<(clap::Command, Vec<&'static str>)> {
    let mut commands = Vec::new();
    for command in Cli::command().get_subcommands().filter(|command| Problem::has_subcommand(command.get_name())) {
        let mut options = library_options_of(command.get_name());
        options.extend(library_options_of("job"));
        if command.get_positionals().any(|argument| argument.get_id() == "graph") {
            options.extend(library_options_of("reading"));
        } else {
            options.extend(TABLE_OPTIONS);
        }
        commands.push((command.clone(), options));
    }
    commands
}

#[test]
fn the_schema_and_the_library_have_the_same_options() {
    let library = library_options();
    let mut schema = qualified(FIELD_NAMES);
    for part in SPEC_PARTS {
        schema.remove(&format!("job.{part}"));
    }

    let missing: Vec<_> = library.difference(&schema).collect();
    assert!(missing.is_empty(), "the library has {missing:?}, which proto/trigon/v1/problems.proto lacks");
    let extra: Vec<_> = schema.difference(&library).collect();
    assert!(extra.is_empty(), "the schema has {extra:?}, which the library (src/job/problem.rs) lacks");
}

#[test]
fn each_problem_of_the_library_has_a_command() {
    for (group, _) in option_names() {
        let is_problem = !["job", "reading"].contains(&group);
        assert!(
            !is_problem || Problem::has_subcommand(group),
            "the library has the problem {group}, which cli/src/args/problems.rs lacks"
        );
    }
}

#[test]
fn each_option_of_the_library_has_a_flag() {
    for (command, options) in commands() {
        for option in options {
            assert!(
                command.get_arguments().any(|argument| sets(argument, option)),
                "the library has the option {option}, but `trigon {command}` (cli/src/args) lacks {}",
                spell_flag(&Mention::new(option, None))
            );
        }
    }
}

#[test]
fn each_flag_sets_an_option_of_the_library() {
    for (command, options) in commands() {
        for argument in command.get_arguments().filter(|argument| !argument.is_positional()) {
            let flag = flags_of(argument).remove(0);
            if RUNNING_FLAGS.contains(&flag.as_str()) || OPPOSITE_FLAGS.contains(&flag.as_str()) {
                continue;
            }
            assert!(
                options.iter().any(|option| sets(argument, option)),
                "`trigon {command}` has {flag}, but the library (src/job/problem.rs) lacks that option"
            );
        }
    }
}
