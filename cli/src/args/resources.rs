//! What a process may use of its machine.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use trigon::{Engine, Result, Settings};
use trigon_proto::diagnostic::bad_option;

use super::values::parse_size;

#[derive(Args, Clone)]
#[command(next_help_heading = "Resources")]
pub(crate) struct Resources {
    /// Threads [default: as many as the cgroup or Slurm allows]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// The memory limit, such as 512M or 8G [default: as much as the cgroup or Slurm allows]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<usize>,
    /// The folder for data that does not fit in that limit [default: TMPDIR, or /tmp]
    #[arg(long, value_name = "DIR", env = "TRIGON_SCRATCH", hide_env = true)]
    pub scratch: Option<PathBuf>,
}

impl Resources {
    /// The variables that give a worker those of these settings that are set.
    pub fn as_variables(&self) -> impl Iterator<Item = (&'static str, OsString)> {
        let settings = [
            ("TRIGON_THREADS", self.threads.map(|count| count.to_string().into())),
            ("TRIGON_MEMORY", self.memory.map(|bytes| bytes.to_string().into())),
            ("TRIGON_SCRATCH", self.scratch.clone().map(OsString::from)),
        ];
        settings.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }

    pub fn engine(&self) -> Result<Engine> {
        if let Some(folder) = &self.scratch
            && !folder.is_dir()
        {
            let problem = format!(" {}: there is no such folder", folder.display());
            return Err(bad_option("scratch", &problem, "make it first"));
        }

        let settings = Settings::default().threads(self.threads).memory(self.memory).scratch(self.scratch.clone());
        let engine = Engine::start(&settings)?;
        keep_freed_memory(engine.memory().limit());
        Ok(engine)
    }
}

/// glibc hands the top of a heap back to the system once it is twice the largest block that was ever freed. Unless a
/// large block is freed first, the buffers of each network message are faulted in anew.
fn keep_freed_memory(memory_limit: usize) {
    /// Many messages' worth, and below the 32 MiB at which glibc stops adapting.
    const MAX_BLOCK_BYTES: usize = 16 << 20;
    /// What glibc keeps is outside the engine's accounts, so it must be a small part of the limit.
    const BLOCKS_IN_LIMIT: usize = 256;

    let block = Vec::<u8>::with_capacity((memory_limit / BLOCKS_IN_LIMIT).min(MAX_BLOCK_BYTES));
    drop(std::hint::black_box(block));
}
