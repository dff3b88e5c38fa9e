//! Setting up the C library's allocator, where that is glibc.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub use self::glibc::{limit_arenas, tune_for_serving};

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn limit_arenas() {}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn tune_for_serving() {}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the allocator and its settings have no safe interface")]
mod glibc {
    use std::alloc::{GlobalAlloc, Layout, System};
    use std::sync::atomic::{AtomicBool, Ordering};

    const HUGE_PAGE: usize = 2 << 20;
    /// Only a factorisation and its table take blocks of this size.
    const LARGE_BLOCK: usize = 48 << 20;

    static IS_SERVING: AtomicBool = AtomicBool::new(false);

    #[global_allocator]
    static ALLOCATOR: Tuned = Tuned;

    /// The system's allocator, with a server's care for large blocks.
    struct Tuned;

    /// Gives glibc one arena a core, unless the user has chosen a number.
    ///
    /// Its default is eight, and each keeps what its threads have freed. That made a busy server
    /// grow by hundreds of megabytes.
    pub fn limit_arenas() {
        if std::env::var_os("MALLOC_ARENA_MAX").is_none() {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            // SAFETY: `mallopt` takes two integers by value, and any number of arenas is valid.
            unsafe { libc::mallopt(libc::M_ARENA_MAX, cores.clamp(2, 1024) as i32) };
        }
    }

    /// From now on, asks for huge pages, which answer a fifth more hidden questions. It also hands
    /// free memory back before a large block is taken, which lowers the peak of a refresh.
    pub fn tune_for_serving() {
        IS_SERVING.store(true, Ordering::Relaxed);
    }

    #[inline]
    fn tuned(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
        if size < 2 * HUGE_PAGE || !IS_SERVING.load(Ordering::Relaxed) {
            return allocate();
        }
        if size >= LARGE_BLOCK {
            // SAFETY: it takes an integer, and touches only memory that is free.
            unsafe { libc::malloc_trim(0) };
        }
        let block = allocate();
        if !block.is_null() {
            // All its pages: a mapping that is advised in parts can no longer grow in place.
            let before = block.addr() % 4096;
            // SAFETY: the advice changes no contents, and a refusal does no harm.
            unsafe {
                libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE)
            };
        }
        block
    }

    // SAFETY: every call is passed on to `System` unchanged, and returns what that does.
    unsafe impl GlobalAlloc for Tuned {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller keeps the same contract.
            tuned(layout.size(), || unsafe { System.alloc(layout) })
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller keeps the same contract.
            tuned(layout.size(), || unsafe { System.alloc_zeroed(layout) })
        }

        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            // SAFETY: the caller keeps the same contract.
            tuned(size, || unsafe { System.realloc(block, layout, size) })
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            // SAFETY: the caller keeps the same contract.
            unsafe { System.dealloc(block, layout) }
        }
    }
}
