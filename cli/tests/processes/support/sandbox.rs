//! A test's own folder, and commands that run in it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::process::{Ended, Process};
use super::wait::wait_until;

/// It starts with a copy of the repository's `examples`.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        fs::create_dir(sandbox.path("examples")).unwrap();
        for example in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")).unwrap() {
            let example = example.unwrap();
            if example.path().is_file() {
                fs::copy(example.path(), sandbox.path("examples").join(example.file_name())).unwrap();
            }
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn url(&self, name: &str) -> String {
        format!("file://{}/{name}", self.0.path().display())
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(name);
        change(&mut bytes);
        fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// The names in a folder, hidden ones too. A folder that is not there has none.
    pub fn names_in(&self, folder: &str) -> BTreeSet<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect()
    }

    #[track_caller]
    pub fn assert_same_file(&self, one: &str, other: &str) {
        assert!(self.read(one) == self.read(other), "{one} and {other} differ");
    }

    /// Starts a line as a shell would split it, with no quoting. Leading words like `NAME=value` are its whole
    /// environment, so the settings of whoever runs the tests don't reach it.
    pub fn start(&self, line: &str) -> Process {
        let variables: Vec<_> = line.split_whitespace().map_while(|word| word.split_once('=')).collect();
        let mut command = Command::new(env!("CARGO_BIN_EXE_trigon"));
        command.args(line.split_whitespace().skip(variables.len())).current_dir(&self.0);
        Process::start(command.env_clear().env("TMPDIR", self.0.path()).envs(variables))
    }

    /// Starts a line of `sh`, in which `$TRIGON` is the binary, and the sandbox's `bin` comes first on the `PATH`.
    pub fn shell(&self, line: &str) -> Process {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", line]).current_dir(&self.0).env_clear().env("TMPDIR", self.0.path());
        command.env("PATH", format!("{}:/usr/bin:/bin", self.path("bin").display()));
        Process::start(command.env("TRIGON", env!("CARGO_BIN_EXE_trigon")))
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Ended {
        self.start(line).wait()
    }

    /// Runs a line that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> Ended {
        self.run(line).exited(0)
    }

    /// The commands that `--help` lists.
    pub fn commands(&self) -> Vec<String> {
        let help = self.ok("--help").stdout;
        let rows = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
        // A row that is indented further goes on with the description above it.
        let names = rows.filter_map(|row| row.strip_prefix("  ")?.split(' ').next());
        let commands: Vec<_> = names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect();
        assert!(!commands.is_empty(), "{help}");
        commands
    }

    /// How many live processes work in this folder. That finds orphans too.
    pub fn processes(&self) -> usize {
        let folder = self.0.path().canonicalize().unwrap();
        let folders = fs::read_dir("/proc").unwrap().flatten().flat_map(|entry| entry.path().join("cwd").read_link());
        folders.filter(|cwd| *cwd == folder).count()
    }

    /// Freezes a command that has its own `--state`, after some of its tasks. It runs only in short turns until then.
    pub fn freeze_once_tasks_are_saved(&self, command: &Process, state: &str) {
        /// Far more than the log has before the first task.
        const LOG_BYTES: u64 = 200_000;

        wait_until("tasks to be saved", || {
            command.wake();
            command.freeze();
            let log_size =
                |name| fs::metadata(self.path(&format!("{state}/{name}/trigon.db-wal"))).map(|log| log.len());
            self.names_in(state).iter().flat_map(log_size).any(|bytes| bytes > LOG_BYTES)
        });
    }

    /// A job of 256 quick tasks, whose inputs and results are too large to travel inside messages. It lacks only `-o`.
    /// Its local result is in `expected.npy`.
    pub fn tiled_product(&self) -> &'static str {
        let line = "product min-plus a.npy b.npy --chunk 80";
        self.ok("generate matrix --rows 1280 --columns 64 --seed 1 -o a.npy");
        self.ok("generate matrix --rows 64 --columns 1280 --seed 2 -o b.npy");
        self.ok(&format!("{line} -o expected.npy"));
        line
    }

    /// A job of millions of tasks, which no test will see the end of. It lacks only `-o`.
    pub fn endless_product(&self) -> &'static str {
        self.ok("generate matrix --rows 4096 --columns 16 -o tall.npy");
        self.ok("generate matrix --rows 16 --columns 4096 -o wide.npy");
        "product min-plus tall.npy wide.npy --chunk 1"
    }
}
