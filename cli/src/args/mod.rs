//! The command line's grammar.
//!
//! A problem's options are a struct in the file of its family, which turns them into the schema's message.

mod access;
mod command;
mod distances;
mod generate;
mod graph;
mod job;
mod list_setting;
#[cfg(test)]
mod parity;
mod patterns;
mod place;
mod problems;
mod question;
mod remote;
mod resources;
mod scores;
mod servers;
mod settings;
mod spec;
mod table_reading;
mod tables;
mod triangles;
mod values;

pub(crate) use access::{Access, TOKEN_VARIABLE};
pub(crate) use command::{Cli, Command};
pub(crate) use generate::GenerateArgs;
pub(crate) use job::{JobArgs, Printing};
pub(crate) use place::Place;
pub(crate) use problems::Problem;
pub(crate) use remote::{JobsCommand, OneJob, Remote, ResultArgs};
pub(crate) use resources::Resources;
pub(crate) use servers::{CoordinatorArgs, DEFAULT_LEASE, ServerArgs, WorkerArgs};
pub(crate) use settings::merge_settings;
pub(crate) use spec::{LocalSpec, is_stdin};
