//! The memory that this process has taken, and may take.

mod guard;

pub use guard::blame;

pub fn bytes(count: f64) -> String {
    if count < 1e9 { format!("{:.0} MB", count / 1e6) } else { format!("{:.1} GB", count / 1e9) }
}

/// This rank's peak resident memory so far, in bytes.
pub fn peak_memory() -> f64 {
    own_size("VmHWM:")
}

/// Has large arrays take the place of those that are gone. Fresh pages cost more than most of the work that is done on them.
pub fn reuse_memory() {
    #[cfg(target_env = "gnu")]
    for (parameter, value) in [(libc::M_MMAP_MAX, 0), (libc::M_TRIM_THRESHOLD, i32::MAX)] {
        // SAFETY: it only tunes the allocator.
        unsafe { libc::mallopt(parameter, value) };
    }
}

/// Gives the system back what is free, where nothing as large will follow.
pub fn return_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it only touches memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

fn own_size(label: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse::<f64>().ok());
    kibibytes.unwrap_or(0.0) * 1024.0
}

/// The machine's memory, or less where a control group, such as a SLURM job's, allows less.
pub fn memory_limit() -> f64 {
    // SAFETY: these calls only return numbers.
    let installed =
        unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) as f64 * libc::sysconf(libc::_SC_PAGESIZE) as f64 };
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let paths = groups
        .lines()
        .filter_map(|line| line.split_once(":/"))
        .filter(|(kind, _)| kind.ends_with(':') || kind.ends_with("memory"));
    let files = paths.flat_map(|(_, path)| std::path::Path::new(path).ancestors()).flat_map(|group| {
        [
            format!("/sys/fs/cgroup/{}/memory.max", group.display()),
            format!("/sys/fs/cgroup/memory/{}/memory.limit_in_bytes", group.display()),
        ]
    });
    files
        .filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse::<f64>().ok())
        .fold(installed, f64::min)
}

/// One of the limits that `ulimit` sets, in bytes.
pub struct Cap {
    flag: char,
    pub limit: f64,
    /// What counts against it now.
    used: f64,
}

impl Cap {
    /// Those on the address space and on the data. Linux enforces none on the resident size.
    pub fn all() -> [Self; 2] {
        let kinds = [('v', libc::RLIMIT_AS, "VmSize:"), ('d', libc::RLIMIT_DATA, "VmData:")];
        kinds.map(|(flag, resource, label)| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: it writes `limit`.
            unsafe { libc::getrlimit(resource, &mut limit) };
            let used = if limit.rlim_cur == libc::RLIM_INFINITY { 0.0 } else { own_size(label) };
            Self { flag, limit: limit.rlim_cur as f64, used }
        })
    }

    /// The resident size that it allows: it may also count what takes no memory, such as the libraries' spare buffers.
    pub fn net_limit(&self) -> f64 {
        self.limit - (self.used - own_size("VmRSS:")).max(0.0)
    }
}
