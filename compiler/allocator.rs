//! The compiler's own memory: quick for the small blocks that trees are made of, and with a plain
//! error when none is left.
//!
//! Rust gives a block's size when it frees it, so a small block needs no header. It goes on a list
//! for its size in the thread that frees it. A full list goes to a depot that all threads draw on,
//! so memory stays flat when one thread frees what others make. None is returned to the system.
//!
//! It is our own because the usual choice, mimalloc, measured about as fast and used half as much
//! memory again.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// The step between sizes of small blocks, and their alignment.
const GRAIN: usize = 16;
const LARGEST_SMALL: usize = 1024;
const CLASSES: usize = LARGEST_SMALL / GRAIN + 1;
const CHUNK: Layout = Layout::new::<[u128; (64 << 10) / GRAIN]>();
const FULL_LIST: usize = 256;

pub struct Allocator;

/// A block that is not in use.
struct Free {
    next: *mut Free,
    /// In the first block of a list in the depot.
    next_list: *mut Free,
}

/// The full lists of one class.
struct Depot {
    /// Changed only under the lock, but read without it to see that there is none.
    first: AtomicPtr<Free>,
    lock: Mutex<()>,
}

static DEPOTS: [Depot; CLASSES] =
    [const { Depot { first: AtomicPtr::new(ptr::null_mut()), lock: Mutex::new(()) } }; CLASSES];

impl Depot {
    /// A full list, or null.
    fn take(&self) -> *mut Free {
        if self.first.load(Relaxed).is_null() {
            return ptr::null_mut();
        }
        let _guard = self.lock.lock();
        let list = self.first.load(Relaxed);
        if !list.is_null() {
            // SAFETY: `give` wrote the link, under the lock.
            self.first.store(unsafe { (*list).next_list }, Relaxed);
        }
        list
    }

    /// # Safety
    /// The list is full and of this class, and no pool has it any more.
    #[cold]
    unsafe fn give(&self, list: *mut Free) {
        let _guard = self.lock.lock();
        // SAFETY: a full list has a first block.
        unsafe { (*list).next_list = self.first.swap(list, Relaxed) };
    }
}

struct Pool {
    /// For each class, a list and its length.
    free: [Cell<(*mut Free, usize)>; CLASSES],
    unused: Cell<*mut u8>,
    unused_size: Cell<usize>,
}

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new((ptr::null_mut(), 0)) }; CLASSES],
            unused: Cell::new(ptr::null_mut()),
            unused_size: Cell::new(0),
        }
    };
}

/// The number of grains in a small block.
fn class_of(size: usize, alignment: usize) -> Option<usize> {
    (size <= LARGEST_SMALL && alignment <= GRAIN).then(|| size.div_ceil(GRAIN))
}

impl Pool {
    fn take(&self, class: usize) -> *mut u8 {
        let (block, length) = match self.free[class].get() {
            (_, 0) => (DEPOTS[class].take(), FULL_LIST),
            list => list,
        };
        if !block.is_null() {
            // SAFETY: `give` wrote the link when it put the block on the list.
            self.free[class].set((unsafe { (*block).next }, length - 1));
            return block.cast();
        }
        let size = class * GRAIN;
        if self.unused_size.get() < size {
            // SAFETY: a chunk is not empty.
            self.unused.set(or_exit(unsafe { System.alloc(CHUNK) }));
            self.unused_size.set(CHUNK.size());
        }
        self.unused_size.set(self.unused_size.get() - size);
        self.unused.replace(self.unused.get().wrapping_add(size))
    }

    /// # Safety
    /// Some pool's `take` gave the block for this class, and nothing uses it any more.
    unsafe fn give(&self, class: usize, block: *mut u8) {
        let (mut next, mut length) = self.free[class].get();
        if length == FULL_LIST {
            // SAFETY: the pool starts a new list.
            unsafe { DEPOTS[class].give(next) };
            (next, length) = (ptr::null_mut(), 0);
        }
        let block = block.cast::<Free>();
        // SAFETY: the block is at least a grain long, and aligned to one.
        unsafe { (*block).next = next };
        self.free[class].set((block, length + 1));
    }
}

// SAFETY: a layout alone decides whether its block is a pool's or the system's. A small block is in
// use or on one list, and its chunk is never freed, so it may outlive the thread that made it.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match class_of(layout.size(), layout.align()) {
            Some(class) => POOL.with(|pool| pool.take(class)),
            // SAFETY: the caller's promises are those that the system needs, here and below.
            None => or_exit(unsafe { System.alloc(layout) }),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match class_of(layout.size(), layout.align()) {
            Some(class) => POOL.with(|pool| unsafe { pool.give(class, block) }),
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class_of(layout.size(), layout.align()) else {
            return or_exit(unsafe { System.alloc_zeroed(layout) });
        };
        let block = POOL.with(|pool| pool.take(class));
        // SAFETY: the block is at least this long.
        unsafe { block.write_bytes(0, layout.size()) };
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (class_of(layout.size(), layout.align()), class_of(size, layout.align())) {
            (None, None) => or_exit(unsafe { System.realloc(block, layout, size) }),
            (old, new) if old == new => block,
            // SAFETY: the caller promises that the new size suits the alignment.
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
                moved
            },
        }
    }
}

/// Rust would abort, which looks like a crash. Output is complete before its file is made, so
/// there is nothing to tidy.
fn or_exit(block: *mut u8) -> *mut u8 {
    const MESSAGE: &str = "error: oric ran out of memory while compiling this program\n";
    if block.is_null() {
        // SAFETY: the message is that long, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
    block
}

#[cfg(test)]
mod tests {
    #[test]
    fn contents_survive_growing_and_shrinking_through_every_class() {
        let mut bytes = Vec::new();
        for length in 0..3 * super::LARGEST_SMALL {
            bytes.reserve_exact(1);
            bytes.push(length as u8);
            assert!(vec![0_u8; length].iter().all(|&byte| byte == 0));
        }
        while let Some(last) = bytes.pop() {
            assert_eq!(last, bytes.len() as u8);
            bytes.shrink_to_fit();
        }
    }

    #[test]
    fn blocks_that_another_thread_frees_are_used_again() {
        const BATCH: usize = 2_000;
        let (sender, batches) = std::sync::mpsc::sync_channel(0);
        let make = || (0..BATCH).map(|_| Box::new([7_u8; 700])).collect::<Vec<_>>();
        std::thread::spawn(move || (0..100).try_for_each(|_| sender.send(make())));
        let addresses: std::collections::HashSet<_> =
            batches.iter().flatten().map(|block| block.as_ptr()).collect();
        assert!(addresses.len() < 5 * BATCH, "{} blocks were used", addresses.len());
    }

    #[test]
    fn blocks_outlive_the_thread_that_made_them() {
        let make = || (0..10_000).map(Box::new).collect::<Vec<_>>();
        for _ in 0..3 {
            let (theirs, ours) = (std::thread::spawn(make).join().unwrap(), make());
            assert_eq!(theirs, ours);
        }
    }
}
