//! Setting up the C library's allocator.

/// Gives glibc one arena a core, unless the user has chosen a number.
///
/// Its default is eight, and each keeps what its threads have freed. That made a busy server grow
/// by hundreds of megabytes.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the setting has no safe interface")]
pub fn limit_arenas() {
    if std::env::var_os("MALLOC_ARENA_MAX").is_none() {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // SAFETY: `mallopt` takes two integers by value, and any number of arenas is valid.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, cores.clamp(2, 1024) as i32) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn limit_arenas() {}
