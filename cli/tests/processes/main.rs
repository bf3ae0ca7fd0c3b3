//! Tests that start the real binary: alone, with its own workers, and as a cluster on loopback.
//!
//! They wait for conditions and never for a length of time, so a loaded machine only makes them slower.

#![cfg(target_os = "linux")] // They look for processes in /proc, and use all of 127.0.0.0/8.

mod access;
mod advice;
mod command_line;
mod damage;
mod dashboard;
mod in_place;
mod jobs;
mod keys;
mod local_workers;
mod resuming;
mod s3;
mod same_bytes;
mod settings;
mod slurm;
mod support;
mod workers;
