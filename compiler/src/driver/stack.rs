//! The stages recurse over syntax trees, which can be `front::syntax::MAX_CHAIN` levels deep.

/// Address space, of which only what is used takes memory. Unoptimised code has far larger frames.
const STACK_SIZE: usize = if cfg!(debug_assertions) { 4 << 30 } else { 1 << 30 };

/// Runs `work` on a thread whose stack holds the deepest program, or on the largest that the system allows.
pub fn with_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        let sizes = (0..4).map(|attempt| STACK_SIZE >> (3 * attempt));
        let mut threads =
            sizes.flat_map(|size| std::thread::Builder::new().stack_size(size).spawn_scoped(scope, &work));
        match threads.next() {
            Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => work(),
        }
    })
}
