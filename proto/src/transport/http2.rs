//! The HTTP/2 settings that both ends of a connection use.

use std::time::Duration;

/// Without pings, a dead peer looks like a quiet one.
pub(super) const PING_INTERVAL: Duration = Duration::from_secs(5);
pub(super) const PING_TIMEOUT: Duration = Duration::from_secs(15);

/// The bytes in flight. The defaults would throttle any link with a delay.
pub(super) const STREAM_WINDOW_BYTES: u32 = 4 << 20;
pub(super) const CONNECTION_WINDOW_BYTES: u32 = 16 << 20;

/// Room for a whole chunk of a block in one frame.
pub(super) const MAX_FRAME_BYTES: u32 = 512 << 10;

/// Each revoked task may reset a few calls at once. At the default of 20, the server would hang up on its worker.
pub(super) const MAX_PENDING_RESETS: usize = 1024;
