//! Running vector code with the best instructions that the processor has.

/// As `fearless_simd::dispatch!`, less its copy of every loop for SSE4.2. That copy would take a third
/// of the time to compile, for processors that the portable one serves.
#[macro_export]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some(best), _, _) => $crate::dispatch!(@with best, $simd => $work),
            (_, Some(best), _) => $crate::dispatch!(@with best, $simd => $work),
            (_, _, Some(best)) => $crate::dispatch!(@with best, $simd => $work),
            _ => unreachable!("every x86-64 processor has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $work);
        result
    }};
    (@with $best:ident, $simd:ident => $work:expr) => {{
        let $simd = $best;
        fearless_simd::Simd::vectorize($best, #[inline(always)] || $work)
    }};
}
