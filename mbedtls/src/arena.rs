//! Mbed TLS's `calloc` and `free`.

use core::alloc::Layout;
use core::cell::RefCell;
use core::ffi::c_void;
use core::ptr::{self, NonNull};

use critical_section::Mutex;
use linked_list_allocator::Heap;
use mbedtls_rs_sys as sys;

/// The alignment of each block, and the room before it for its size.
pub(crate) const HEADER: usize = 8;
/// Ample for the allocator's own first entry, without which it would panic.
const LEAST: usize = 64;

struct State {
    heap: Heap,
    peak: usize,
    #[cfg(not(feature = "std"))]
    refusals: usize,
}

static STATE: Mutex<RefCell<State>> = Mutex::new(RefCell::new(State {
    heap: Heap::empty(),
    peak: 0,
    #[cfg(not(feature = "std"))]
    refusals: 0,
}));

#[cfg(feature = "std")]
std::thread_local! {
    static REFUSALS: core::cell::Cell<usize> = const { core::cell::Cell::new(0) };
}

fn with<T>(work: impl FnOnce(&mut State) -> T) -> T {
    critical_section::with(|section| work(&mut STATE.borrow_ref_mut(section)))
}

/// The memory that all connections share. A program has one, since Mbed TLS has one `calloc`.
#[derive(Clone, Copy, Debug)]
pub struct Arena(());

impl Arena {
    /// Gives `memory` to Mbed TLS for good. It is `None` if there is an arena already, or if
    /// `memory` has under 64 bytes.
    ///
    /// This replaces Mbed TLS's `calloc` and `free` for the whole program. If other code uses Mbed
    /// TLS too, call this first: that code then shares the arena, and must neither run meanwhile nor
    /// replace them again. What it has allocated before is never freed.
    pub fn new(memory: &'static mut [u8]) -> Option<Self> {
        with(|state| {
            if state.heap.size() != 0 || memory.len() < LEAST {
                return None;
            }
            // SAFETY: The heap is empty, and the memory is ours for ever. No connection exists
            // yet, so none reads the globals that the two C functions write.
            unsafe {
                state.heap.init(memory.as_mut_ptr(), memory.len());
                sys::mbedtls_platform_set_calloc_free(Some(calloc), Some(free));
                // It fills a table on its first call, which threads must not race to make.
                sys::mbedtls_ssl_list_ciphersuites();
            }
            Some(Self(()))
        })
    }

    /// The bytes in use now.
    pub fn used(self) -> usize {
        with(|state| state.heap.used())
    }

    /// The size that would have been enough so far, with the gaps between blocks.
    pub fn peak(self) -> usize {
        with(|state| state.peak)
    }
}

/// How often this thread has found no room.
#[cfg(feature = "std")]
pub(crate) fn refusals() -> usize {
    REFUSALS.get()
}

/// How often there was no room. Threads cannot be told apart here, so a handshake may end as out of
/// memory because another, at the same instant, was.
#[cfg(not(feature = "std"))]
pub(crate) fn refusals() -> usize {
    with(|state| state.refusals)
}

fn count_refusal() {
    #[cfg(feature = "std")]
    REFUSALS.set(REFUSALS.get().wrapping_add(1));
    #[cfg(not(feature = "std"))]
    with(|state| state.refusals = state.refusals.wrapping_add(1));
}

pub(crate) extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
    let Some(block) = allocate(count, size) else {
        count_refusal();
        return ptr::null_mut();
    };
    block.as_ptr().cast()
}

fn allocate(count: usize, size: usize) -> Option<NonNull<u8>> {
    // With a byte at least, each block starts inside the arena, which is how `free` knows it.
    let size = count.checked_mul(size)?.max(1).checked_add(HEADER)?;
    let layout = Layout::from_size_align(size, HEADER).ok()?;
    let start = with(|state| {
        let start = state.heap.allocate_first_fit(layout).ok()?;
        let end = start.addr().get() + size - state.heap.bottom().addr();
        state.peak = state.peak.max(end);
        Some(start)
    })?;
    // SAFETY: The block is ours, aligned, and has `size` bytes, of which the header is the first.
    unsafe {
        start.write_bytes(0, size);
        start.cast().write(size);
        Some(start.add(HEADER))
    }
}

/// Wipes a block, whatever it held, and gives it back. One from before the arena is left alone.
///
/// # Safety
/// `block` is outside the arena, or came from [`calloc`] and is not used again.
pub(crate) unsafe extern "C" fn free(block: *mut c_void) {
    let arena = with(|state| state.heap.bottom()..state.heap.top());
    let Some(block) = NonNull::new(block.cast::<u8>()).filter(|it| arena.contains(&it.as_ptr()))
    else {
        return;
    };
    // SAFETY: `allocate` wrote the size of a valid layout just before the block.
    unsafe {
        let start = block.sub(HEADER);
        let size = start.cast::<usize>().read();
        sys::mbedtls_platform_zeroize(start.as_ptr().cast(), size);
        let layout = Layout::from_size_align_unchecked(size, HEADER);
        with(|state| state.heap.deallocate(start, layout));
    }
}
