//! What a cluster for one job needs of its workers, however they were started.

use tokio::process::Command;
use trigon::Error;

/// The settings that say how to use a machine. Any other was meant for a standing cluster's workers.
const INHERITED_SETTINGS: [&str; 4] = ["TRIGON_ISA", "TRIGON_MEMORY", "TRIGON_SCRATCH", "TRIGON_THREADS"];

pub(super) trait WorkerGroup {
    /// Completes if none is left and none will come, with the reason.
    async fn all_ended(&mut self) -> Error;

    /// Stops them all, and returns once they have ended.
    async fn stop(self);
}

/// Prepares the environment of a command that starts workers.
pub(super) fn remove_foreign_settings(command: &mut Command) {
    remove_variables(command, |name| name.starts_with("TRIGON_") && !INHERITED_SETTINGS.contains(&name));
}

pub(super) fn remove_variables(command: &mut Command, is_unwanted: impl Fn(&str) -> bool) {
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(&is_unwanted) {
            command.env_remove(name);
        }
    }
}
