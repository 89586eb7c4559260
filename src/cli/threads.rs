//! `--threads` for the work beside a search, which has a pool of its own.

/// Keeps explanations and simulations to so many threads; 0 means one for each core.
pub fn limit(threads: usize) {
    if threads > 0 {
        // This fails only if a program that calls `main` has set the pool up itself.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global();
    }
}
