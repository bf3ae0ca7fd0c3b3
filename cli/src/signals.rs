//! The ways in which a process is asked to stop.

use tokio::signal::unix::{Signal, SignalKind, signal};
use trigon::{Error, Result};

/// Who asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Ctrl-C: the user no longer wants the answer.
    Interrupt,
    /// SIGTERM: the system needs the machine.
    Terminate,
}

/// Once this is made, neither signal ends the process by itself, however often it comes.
pub(crate) struct StopSignals {
    interrupt: Signal,
    terminate: Signal,
}

impl StopSignals {
    pub fn listen() -> Result<Self> {
        Ok(Self { interrupt: listen_for(SignalKind::interrupt())?, terminate: listen_for(SignalKind::terminate())? })
    }

    pub async fn next(&mut self) -> Stop {
        tokio::select! {
            _ = self.interrupt.recv() => Stop::Interrupt,
            _ = self.terminate.recv() => Stop::Terminate,
        }
    }
}

pub(crate) fn listen_for(kind: SignalKind) -> Result<Signal> {
    signal(kind).map_err(|cause| Error::Failed(format!("could not listen for signals: {cause}")))
}

/// Completes when standard input closes. The system closes a pipe when the process that started this one ends, even by
/// `kill -9`.
pub(crate) async fn stdin_closed() {
    let discard_stdin = || std::io::copy(&mut std::io::stdin().lock(), &mut std::io::sink());
    // An input that can't be read is as good as closed.
    let _ = tokio::task::spawn_blocking(discard_stdin).await;
}
