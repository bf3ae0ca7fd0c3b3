//! How much memory this process uses, and giving back what it has freed.

/// The bytes of resident memory that are not mapped files, or 0 if the system does not say.
pub(crate) fn bytes_in_use() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    anonymous_bytes(&status).unwrap_or(0)
}

/// glibc keeps the pages of freed blocks that lie between live ones. After a shuffle they can outweigh all the rest.
pub(crate) fn release_freed_pages() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: it takes no pointer, and locks each arena that it trims.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Reads a line such as `RssAnon:   1234 kB`.
fn anonymous_bytes(status: &str) -> Option<u64> {
    let value = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?;
    let kibibytes: u64 = value.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mapped_files_are_not_counted() {
        let status = "VmRSS:\t 900 kB\nRssAnon:\t 300 kB\nRssFile:\t 600 kB\n";
        assert_eq!(anonymous_bytes(status), Some(300 * 1024));
    }

    #[test]
    fn a_status_without_the_line_gives_no_figure() {
        assert_eq!(anonymous_bytes("VmRSS:\t 900 kB\n"), None);
    }
}
