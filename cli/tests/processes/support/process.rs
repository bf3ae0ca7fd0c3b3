//! A running process, and what it left when it ended.

use std::fs;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

use super::wait::{wait_for, wait_until};

/// Dropping it kills it. It prints to files, since a pipe that nobody reads would block it.
pub struct Process {
    line: String,
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let words: Vec<_> = command.get_args().map(|word| word.to_string_lossy()).collect();
        let line = format!("trigon {}", words.join(" "));
        let stdout = NamedTempFile::new().unwrap();
        let stderr = NamedTempFile::new().unwrap();
        command.stdin(Stdio::null()).stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap());
        Self { line, child: command.spawn().unwrap(), stdout, stderr }
    }

    /// Sends a signal by its name, such as `TERM`. The id can't have been reused, since the child is not yet reaped.
    pub fn signal(&self, name: &str) {
        // The shell's own `kill`, since a slim system has no other.
        let sent = Command::new("sh").arg("-c").arg(format!("kill -{name} {}", self.child.id())).status();
        assert!(sent.unwrap().success(), "could not send {name} to `{}`", self.line);
    }

    pub fn freeze(&self) {
        self.signal("STOP");
        let stat = format!("/proc/{}/stat", self.child.id());
        wait_until("a process to freeze", || fs::read_to_string(&stat).unwrap().contains(") T "));
    }

    pub fn wake(&self) {
        self.signal("CONT");
    }

    /// The hundredths of a second that it has computed for.
    pub fn cpu_ticks(&self) -> u64 {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap();
        stat.rsplit_once(") ").and_then(|(_, fields)| fields.split(' ').nth(11)?.parse().ok()).unwrap()
    }

    /// As `kill -9` does. It has gone when this returns.
    pub fn kill(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        text_of(&self.stderr)
    }

    #[track_caller]
    pub fn wait_to_say(&self, text: &str) {
        wait_until(&format!("`{}` to say {text:?}", self.line), || self.log().contains(text));
    }

    #[track_caller]
    pub fn wait(mut self) -> Ended {
        let status = wait_for(&format!("`{}` to end", self.line), || self.child.try_wait().unwrap());
        Ended { line: self.line.clone(), code: status.code(), stdout: text_of(&self.stdout), stderr: self.log() }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
        if std::thread::panicking() {
            eprintln!("`{}` had said:\n{}", self.line, self.log());
        }
    }
}

fn text_of(file: &NamedTempFile) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}

#[derive(Debug)]
pub struct Ended {
    line: String,
    /// Absent if a signal ended it.
    code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    #[track_caller]
    pub fn exited(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "`{}` said:\n{}", self.line, self.stderr);
        self
    }

    /// Checks that it gave no answer, and said why.
    #[track_caller]
    pub fn failed(self, code: i32, reason: &str) -> Self {
        assert!(self.stdout.is_empty() && self.stderr.contains(reason), "expected only {reason:?} from {self:#?}");
        self.exited(code)
    }

    /// All of its standard output, as one JSON value.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|cause| panic!("{cause}: {self:#?}"))
    }
}
