//! Free space on a disk: measuring it, checking an output against it, and reserving it.

use std::fmt::Display;
use std::fs::File;
use std::io;

use rustix::fs::FallocateFlags;
use rustix::io::Errno;

use crate::data::diagnostic::too_large;
use crate::data::{Result, words};

/// The bytes that are free on the disk that holds a file or a folder.
pub fn free_space(file: &File) -> Option<u128> {
    let disk = rustix::fs::fstatvfs(file).ok()?;
    Some(u128::from(disk.f_bavail) * u128::from(disk.f_frsize))
}

/// Gives a file its length, and allocates its blocks at once where the file system can.
pub(crate) fn reserve(file: &File, bytes: u64) -> io::Result<()> {
    match rustix::fs::fallocate(file, FallocateFlags::empty(), 0, bytes) {
        Err(Errno::OPNOTSUPP | Errno::INVAL) => file.set_len(bytes),
        result => Ok(result?),
    }
}

/// The free space that an output file can grow into. The default admits any size.
#[derive(Default)]
pub(crate) struct Room {
    name: String,
    /// Absent if the system does not say.
    free_bytes: Option<u128>,
}

impl Room {
    /// Measures the disk of the open `file`, which messages call `name`.
    pub fn measure(file: &File, name: impl Display) -> Self {
        Self { name: name.to_string(), free_bytes: free_space(file) }
    }

    /// Refuses an output that needs more bytes than are free.
    pub fn check(&self, bytes: u128) -> Result<()> {
        let Some(free_bytes) = self.free_bytes else { return Ok(()) };
        if bytes <= free_bytes {
            return Ok(());
        }

        let needed = words::size(bytes);
        let free = words::size(free_bytes);
        let problem = format!("the output needs at least {needed}, and the disk has {free} free");
        let cure =
            "ask for less, or write it elsewhere (on a cluster, give the coordinator's state folder a larger disk)";
        Err(too_large(problem, cure).in_file(&self.name).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_is_refused_only_if_it_is_known_not_to_fit() {
        let room = Room { name: "out.csv".into(), free_bytes: Some(1000) };
        let refusal = room.check(2000).unwrap_err().to_string();

        assert!(refusal.starts_with("out.csv: the output needs at least 2.0 kB, and the disk has 1.0 kB free"));
        assert!(room.check(1000).is_ok());
        assert!(Room::default().check(u128::MAX).is_ok());
    }
}
