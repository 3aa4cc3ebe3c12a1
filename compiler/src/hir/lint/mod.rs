//! Warnings that all languages share: unreachable code, and match arms that can never be chosen.

mod arms;
mod flow;
mod numbers;

use super::{ExprKind, Program};
use crate::source::{Diagnostic, Sources};

/// The warnings about a program's scripts, in the order of their places. A language's library gets none.
pub fn lint(program: &Program, sources: &Sources) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for function in program.functions.values().filter(|function| !sources[function.span.file].is_library) {
        flow::check(&function.body, &mut warnings);
        let mut pending = vec![&function.body];
        while let Some(expr) = pending.pop() {
            if let ExprKind::Match { variable, arms, .. } = &expr.kind {
                arms::check(*variable, arms, program, sources, &mut warnings);
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
    }
    // A front end may lower one piece of source more than once.
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}
