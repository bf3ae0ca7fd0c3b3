//! The library's face: a [`Graph`](graph::Graph), the queries that can be asked, and their answers.
//!
//! A [`Job`](run::Job) is a thin layer on the queries, for the front ends. It names its files and takes any
//! question as one type, so it can be parsed from a command line or sent over a network.

pub(crate) mod answer;
pub(crate) mod ask;
mod between;
mod checks;
pub(crate) mod columns;
mod command;
mod declare;
pub(crate) mod edges;
pub(crate) mod generate;
pub(crate) mod graph;
mod matrix_outputs;
pub mod problem;
pub mod query;
pub(crate) mod render;
pub(crate) mod run;
mod scores;
mod solution_list;
pub(crate) mod tasks;
