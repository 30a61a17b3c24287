//! How much memory is in use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use super::machine;

/// A thread adds to the shared count only in amounts of this size, so that threads do not contend for it.
const BATCH_BYTES: isize = 1 << 16;

/// Zero unless `Metered` is the program's allocator.
static ALLOCATED: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    /// It starts full, so that a thread's first allocation is counted at once.
    static UNCOUNTED: Cell<isize> = const { Cell::new(BATCH_BYTES) };
}

/// The system's allocator, with a count of what it has given out. When it has no more, the process
/// ends with an error and status 1, where Rust would abort.
pub struct Metered;

/// Has glibc take memory in larger steps. By default a thread's heap grows a page at a time, with a system call for
/// each, which is a twentieth of the time that a small model takes.
pub fn grow_in_large_steps() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // Setting the step freezes the other two, which would otherwise rise as large blocks are freed.
    for (setting, mebibytes) in [(libc::M_TOP_PAD, 1), (libc::M_MMAP_THRESHOLD, 4), (libc::M_TRIM_THRESHOLD, 8)] {
        #[allow(unsafe_code)]
        // SAFETY: it takes no pointer, and locks the allocator.
        unsafe {
            libc::mallopt(setting, mebibytes << 20);
        }
    }
}

pub fn is_metered() -> bool {
    ALLOCATED.load(Relaxed) != 0
}

/// A library cannot choose its program's allocator, so there it asks the system, which may not say.
pub fn in_use() -> u64 {
    if is_metered() { ALLOCATED.load(Relaxed).max(0) as u64 } else { machine::resident().unwrap_or(0) }
}

#[inline]
fn count(change: isize) {
    let uncounted = UNCOUNTED.get() + change;
    if uncounted.abs() < BATCH_BYTES {
        UNCOUNTED.set(uncounted);
    } else {
        UNCOUNTED.set(0);
        ALLOCATED.fetch_add(uncounted, Relaxed);
    }
}

#[inline]
fn granted(block: *mut u8, change: isize) -> *mut u8 {
    if block.is_null() {
        give_up();
    }
    count(change);
    block
}

/// Allocates nothing.
#[cold]
fn give_up() -> ! {
    let mebibytes = ALLOCATED.load(Relaxed) >> 20;
    _ = writeln!(
        std::io::stderr(),
        "error: out of memory, with {mebibytes} MiB in use; allow the process more, or give a --max-memory \
         that it can have, to stop with a result"
    );
    signal_hook::low_level::exit(1)
}

#[allow(unsafe_code)]
// SAFETY: every call is passed to `System` as it came, and its block is returned as it is. Counting
// neither allocates nor unwinds: the thread-local has no destructor.
unsafe impl GlobalAlloc for Metered {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        granted(unsafe { System.alloc(layout) }, layout.size() as isize)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size() as isize)
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above; the block came from `System`.
        granted(unsafe { System.realloc(block, layout, size) }, size as isize - layout.size() as isize)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above; the block came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}
