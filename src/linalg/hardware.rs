//! Lets one binary use the vector instructions and the memory system of the machine that it runs on.

/// Runs `kernel`, compiled for AVX2 where the processor has it. Mark the closure and its callees `#[inline(always)]`.
///
/// Its argument says whether `mul_add` is one instruction.
#[inline(always)]
pub fn vectorised<T>(kernel: impl FnOnce(bool) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,fma")]
        fn with_avx2<T>(kernel: impl FnOnce(bool) -> T) -> T {
            kernel(true)
        }
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            // SAFETY: the processor has both features.
            return unsafe { with_avx2(kernel) };
        }
    }
    kernel(cfg!(target_arch = "aarch64"))
}

/// a b + c.
#[inline(always)]
pub fn multiply_add(fused: bool, a: f64, b: f64, c: f64) -> f64 {
    if fused { a.mul_add(b, c) } else { a * b + c }
}

/// Asks for the memory `distance` bytes from `place`. Short rows defeat the processor's own prefetching.
#[inline(always)]
pub fn prefetch<T>(place: *const T, distance: isize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            place.cast::<i8>().wrapping_offset(distance),
        );
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (place, distance);
}

/// Asks for large pages under some memory that is about to be written. Small ones are slow to take and to look up.
pub fn ask_for_large_pages(start: *mut u8, bytes: usize) {
    const PAGE: usize = 4096;
    let before = start.addr() % PAGE;
    // SAFETY: the advice changes no contents, and is ignored where nothing is mapped.
    unsafe { libc::madvise(start.wrapping_sub(before).cast(), bytes + before, libc::MADV_HUGEPAGE) };
}
