//! The global allocator, which ends the program with a message where the plan's estimates have let too much through.
//!
//! It does not wait for an allocation to fail. MPI, HDF5 and the stack may crash if theirs is the one that does,
//! and a control group refuses none, but kills the process.

use super::{Cap, bytes, memory_limit, own_size};
use crate::error::Error;
use crate::linalg::ask_for_large_pages;
use crate::parallel::give_up_with;
use crate::run::logger;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bytes that are left for the libraries, and for ending in order.
const HEADROOM: f64 = 16e6;
/// The limits are looked at whenever the bytes held pass their peak by so many.
const STRIDE: usize = 1 << 20;

#[global_allocator]
static GUARD: Guard = Guard { held: AtomicUsize::new(0), cleared: AtomicUsize::new(STRIDE) };
static PLACE: OnceLock<String> = OnceLock::new();

thread_local! {
    /// Whether the guard itself is at work on this thread, for which it needs a little memory too.
    static IS_BUSY: Cell<bool> = const { Cell::new(false) };
}

struct Guard {
    held: AtomicUsize,
    /// So much may be held without another look at the limits.
    cleared: AtomicUsize,
}

/// Has the message name the `place` where the problem gives its mesh.
pub fn blame(place: impl ToString) {
    let _ = PLACE.set(place.to_string());
}

impl Guard {
    /// Returns what `allocate` does, which takes `more` bytes.
    #[inline]
    fn grow(&self, more: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
        let held = self.held.fetch_add(more, Relaxed).saturating_add(more);
        if held > self.cleared.load(Relaxed) {
            self.clear(held, more as f64);
        }
        let block = allocate();
        if block.is_null() {
            refused(more as f64);
        }
        block
    }

    #[cold]
    fn clear(&self, held: usize, more: f64) {
        static INSTALLED: OnceLock<f64> = OnceLock::new();
        if IS_BUSY.replace(true) {
            return;
        }
        if let Some(cap) = Cap::all().iter().find(|cap| cap.used + more + HEADROOM > cap.limit) {
            end(format!(
                "a rank needs more than the {} that `ulimit -{}` allows",
                bytes(cap.limit),
                cap.flag
            ));
        }
        let installed = *INSTALLED.get_or_init(memory_limit);
        if own_size("RssAnon:") + more + HEADROOM > installed {
            end(format!("a rank needs more than the {} of its machine or job", bytes(installed)));
        }
        self.cleared.store(held.saturating_add(STRIDE), Relaxed);
        IS_BUSY.set(false);
    }
}

// SAFETY: every call goes to the system's allocator as it came, and nothing here unwinds.
unsafe impl GlobalAlloc for Guard {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        large(self.grow(layout.size(), || unsafe { System.alloc(layout) }), layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        large(self.grow(layout.size(), || unsafe { System.alloc_zeroed(layout) }), layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size < layout.size() {
            self.held.fetch_sub(layout.size() - size, Relaxed);
        }
        // SAFETY: the caller's promises are passed on.
        large(
            self.grow(size.saturating_sub(layout.size()), || unsafe { System.realloc(block, layout, size) }),
            size,
        )
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.held.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Puts a `block` on large pages, if it has the `bytes` for them.
#[inline]
fn large(block: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= 1 << 20 {
        ask_for_large_pages(block, bytes);
    }
    block
}

#[cold]
fn refused(more: f64) -> ! {
    if IS_BUSY.replace(true) {
        let message = b"error: this mesh cannot fit in memory\n";
        // SAFETY: the message has that length, and neither call needs memory.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(2);
        }
    }
    end(format!("the system refuses a rank {} more", bytes(more.max(1e6))))
}

fn end(cause: String) -> ! {
    let remedy = if logger::is_kept() {
        "the checkpoints are whole, and `topofront resume` goes on from them with more memory or fewer groups"
    } else {
        "use fewer cells, or give each rank more memory"
    };
    let error = Error::no_memory(format!("{cause}; {remedy}"));
    give_up_with(PLACE.get().into_iter().fold(error, Error::at), logger::report_at_once)
}
