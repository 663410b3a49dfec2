//! Lets one binary use the wide vector instructions of the machine that it runs on.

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
