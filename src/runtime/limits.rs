//! What the batch system or the container allows this process, which is often far less than the hardware has.

use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// Assumed where the system won't say.
const FALLBACK_MEMORY: u64 = 8 << 30;
const KIBIBYTE: u64 = 1 << 10;
const MEBIBYTE: u64 = 1 << 20;
/// A cgroup also counts the program's code, its sockets' buffers and, under Slurm, `slurmstepd`. They are left this
/// much, and one part in so many of the rest.
const FIXED_HEADROOM: u64 = 32 * MEBIBYTE;
const HEADROOM_DIVISOR: u64 = 16;

/// The number of threads. The standard library already reads the cgroup's quota and the affinity mask.
pub fn threads() -> usize {
    let visible = std::thread::available_parallelism().map_or(1, usize::from);
    if let Some(per_task) = positive_variable("SLURM_CPUS_PER_TASK") {
        return per_task as usize;
    }
    match positive_variable("SLURM_CPUS_ON_NODE") {
        Some(on_node) => visible.min(on_node as usize),
        None => visible,
    }
}

/// The bytes of memory: the tightest of all the limits.
pub fn memory() -> usize {
    // Mapped files and stacks use address space too, so the heap gets half of it.
    let address_space = getrlimit(Resource::As).current.map(|bytes| bytes / 2);
    let limits =
        [slurm_memory(1).map(heap_within), address_space, cgroup_memory().map(heap_within), installed_memory()];
    limits.into_iter().flatten().min().unwrap_or(FALLBACK_MEMORY) as usize
}

/// The heap that a process may have where all its memory is held to `limit`.
pub fn heap_within(limit: u64) -> u64 {
    let rest = limit.saturating_sub(FIXED_HEADROOM);
    (rest - rest / HEADROOM_DIVISOR).max(limit / 2)
}

/// A limit on all of a process's memory that allows it this much heap.
pub fn limit_for_heap(heap: u64) -> u64 {
    heap.saturating_add(heap / (HEADROOM_DIVISOR - 1) + FIXED_HEADROOM)
}

fn positive_variable(name: &str) -> Option<u64> {
    let value = std::env::var(name).ok()?.parse().ok()?;
    (value > 0).then_some(value)
}

/// The bytes that Slurm has granted so many tasks on this node, if it counts them.
pub fn slurm_memory(tasks: usize) -> Option<u64> {
    let mebibytes = match positive_variable("SLURM_MEM_PER_NODE") {
        Some(per_node) => per_node,
        None => positive_variable("SLURM_MEM_PER_CPU")? * (tasks * threads()) as u64,
    };
    Some(mebibytes * MEBIBYTE)
}

fn installed_memory() -> Option<u64> {
    let info = std::fs::read_to_string("/proc/meminfo").ok()?;
    let total = info.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    let kibibytes: u64 = total.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * KIBIBYTE)
}

fn cgroup_memory() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    groups.lines().filter_map(|line| cgroup_limit(Path::new("/sys/fs/cgroup"), line)).min()
}

/// The tightest limit on the cgroup of one `id:controllers:/path` line, or on any above it.
fn cgroup_limit(mount: &Path, line: &str) -> Option<u64> {
    let (_id, rest) = line.split_once(':')?;
    let (controllers, group) = rest.split_once(":/")?;
    let file_name = match controllers {
        "" => "memory.max",                  // Version 2.
        "memory" => "memory.limit_in_bytes", // Version 1.
        _ => return None,
    };
    let limit_of = |group: &Path| {
        let file = mount.join(controllers).join(group).join(file_name);
        std::fs::read_to_string(file).ok()?.trim().parse().ok()
    };
    Path::new(group).ancestors().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heap_leaves_headroom_and_fits_the_limit_that_is_asked_for_it() {
        for heap in [16 * MEBIBYTE, 100 * MEBIBYTE + 7, 64 << 30] {
            let limit = limit_for_heap(heap);
            assert!((heap..=limit - limit / HEADROOM_DIVISOR).contains(&heap_within(limit)), "{heap}");
        }
    }

    #[test]
    fn a_parent_cgroup_limits_a_child_that_has_no_limit() {
        let mount = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(mount.path().join("pod/job")).unwrap();
        std::fs::write(mount.path().join("pod/memory.max"), "1000\n").unwrap();
        std::fs::write(mount.path().join("pod/job/memory.max"), "max\n").unwrap();

        assert_eq!(cgroup_limit(mount.path(), "0::/pod/job"), Some(1000));
        assert_eq!(cgroup_limit(mount.path(), "3:cpu:/pod/job"), None);
    }
}
