//! Memory from the operating system.

use std::sync::OnceLock;

use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_NORESERVE, MAP_PRIVATE, MAP_STACK, PROT_NONE, PROT_READ, PROT_WRITE, c_int};

use crate::error::out_of_memory;

/// Every address and size given to the system is a multiple of this, so the machine's page size does not matter.
pub const LARGEST_PAGE: usize = 64 << 10;
/// A heap of this size is taken to fit any machine. A larger one checks what it may use.
pub const PLENTIFUL: usize = 8 << 20;
/// A heap above this size also minds what other processes use.
pub const LARGE: usize = 256 << 20;

fn map_near(address: usize, size: usize, flags: c_int) -> Option<usize> {
    // SAFETY: without MAP_FIXED the call replaces no mapping.
    let start =
        unsafe { libc::mmap(address as _, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0) };
    (start != MAP_FAILED).then_some(start as usize)
}

/// Maps zeroed memory at `address`, if that range is unused.
pub fn map_at(address: usize, size: usize) -> bool {
    match map_near(address, size, 0) {
        Some(start) if start != address => {
            // SAFETY: the mapping is new, and nothing refers to it.
            unsafe { unmap(start, size) };
            false
        }
        start => start.is_some(),
    }
}

/// # Safety
/// Nothing may use the range afterwards.
pub unsafe fn unmap(start: usize, size: usize) {
    if size > 0 {
        // SAFETY: the caller's promise.
        unsafe { libc::munmap(start as _, size) };
    }
}

/// # Safety
/// The range's contents are lost.
pub unsafe fn discard(start: usize, size: usize) {
    // SAFETY: the caller's promise.
    unsafe { libc::madvise(start as _, size, libc::MADV_DONTNEED) };
}

pub fn prefer_huge(start: usize, size: usize) {
    // SAFETY: this advice changes no contents.
    unsafe { libc::madvise(start as _, size, libc::MADV_HUGEPAGE) };
}

/// How large the heap may grow. The system grants more than it has, and later kills the process that uses it.
pub fn usable_memory() -> usize {
    static BYTES: OnceLock<usize> = OnceLock::new();
    *BYTES.get_or_init(|| {
        // SAFETY: both records are plain data, which the calls fill in.
        let (installed, address_space) = unsafe {
            let (mut facts, mut limit): (libc::sysinfo, libc::rlimit) = std::mem::zeroed();
            let (has_facts, has_limit) =
                (libc::sysinfo(&mut facts) == 0, libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0);
            let installed = (facts.totalram + facts.totalswap) as usize * facts.mem_unit as usize;
            (has_facts.then_some(installed), has_limit.then_some(limit.rlim_cur as usize))
        };
        let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
        let container = limits.into_iter().find_map(|path| std::fs::read_to_string(path).ok()?.trim().parse().ok());
        [installed, address_space, container].into_iter().flatten().min().unwrap_or(usize::MAX) / 8 * 7
    })
}

/// Whether the other processes have left room for `size` more bytes, and a little for the system.
pub fn is_available(size: usize) -> bool {
    let Ok(text) = std::fs::read_to_string("/proc/meminfo") else { return true };
    let kilobytes = |name: &str| {
        text.lines().find_map(|line| line.strip_prefix(name)?.trim().trim_end_matches(" kB").parse::<usize>().ok())
    };
    let free = kilobytes("MemAvailable:").zip(kilobytes("SwapFree:"));
    free.is_none_or(|(memory, swap)| (memory + swap) * 1024 > size + usable_memory() / 64)
}

/// Zeroed memory that is unmapped when dropped.
pub struct Mapping {
    pub start: usize,
    pub end: usize,
}

impl Mapping {
    pub fn new(size: usize) -> Mapping {
        Mapping::with_flags(size, 0)
    }

    /// A stack, of which only the pages used take memory, with a guard at its low end.
    pub fn stack(size: usize) -> Mapping {
        let stack = Mapping::with_flags(size, MAP_STACK | MAP_NORESERVE);
        // SAFETY: the mapping is new, and nothing refers to it.
        unsafe { libc::mprotect(stack.start as _, LARGEST_PAGE, PROT_NONE) };
        stack
    }

    fn with_flags(size: usize, flags: c_int) -> Mapping {
        let size = size.next_multiple_of(LARGEST_PAGE);
        let start = map_near(0, size, flags).unwrap_or_else(|| out_of_memory());
        Mapping { start, end: start + size }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the owner of a mapping outlives its uses.
        unsafe { unmap(self.start, self.end - self.start) };
    }
}
