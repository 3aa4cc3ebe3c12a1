//! The passes, one a file, and the order in which they run.
//!
//! A round infers types, specialises functions and resolves calls by them, inlines what became direct, and simplifies.
//! Each round lets the next one know more. The last inference only records types, for the code generator.

mod contents;
mod dispatch;
mod fields;
mod floats;
mod fold;
mod globals;
mod inline;
mod loads;
mod peel;
mod refine;
mod scalars;
mod specialise;
mod switches;
mod thread;
mod tidy;
mod versions;

pub use tidy::tidy;

use super::infer::Mode;
use super::memory::Writes;
use super::{Body, Program};
use crate::hir::NumberModel;

/// The rounds of specialisation and inlining. Two resolve a library's layers; the third, what was passed through them.
const ROUNDS: [Mode; 3] = [Mode::First, Mode::Again, Mode::Again];

/// `check` is called with the program and the name of the pass after each pass.
pub fn optimise(program: &mut Program, check: impl Fn(&Program, &str)) {
    let run = |program: &mut Program, name: &str, pass: &dyn Fn(&mut Program)| {
        pass(program);
        check(program, name);
    };
    // A pass over one body says whether it changed anything.
    let run_on_bodies = |program: &mut Program, name: &str, pass: &dyn Fn(&mut Body) -> bool| {
        run(program, name, &|program| {
            program.bodies_mut().filter_map(|body| pass(body).then_some(body)).for_each(tidy)
        });
    };
    let specialise = |program: &mut Program, mode: Mode| {
        run(program, "globals", &globals::find_early_assignments);
        run(program, "refine", &|program| program.bodies_mut().for_each(refine::insert_refinements));
        run(program, "specialise", &|program| specialise::specialise(program, mode));
    };

    let model = program.number_model;
    for (round, mode) in ROUNDS.into_iter().enumerate() {
        specialise(program, mode);
        run(program, "inline", &|program| inline::inline(program, round + 1 == ROUNDS.len()));
        run_on_bodies(program, "fold", &fold::fold);
        run_on_bodies(program, "scalars", &scalars::replace_by_scalars);
        run_on_bodies(program, "fields", &fields::drop_overwritten_defaults);
        let writes = Writes::new(program);
        run_on_bodies(program, "loads", &|body| loads::forward_loads(body, &writes));
    }
    if model == NumberModel::Real {
        run_on_bodies(program, "floats", &floats::prefer_floats);
    }
    let writes = Writes::new(program);
    run_on_bodies(program, "peel", &|body| peel::peel_loops(body, &writes) && hoist_from_peeled(body, &writes));
    run_on_bodies(program, "versions", &versions::version_loops);
    run_on_bodies(program, "thread", &thread::thread_kind_tests);
    run_on_bodies(program, "switches", &|body| switches::recognise_switches(body, model));
    specialise(program, Mode::Last);
    let writes = Writes::new(program);
    run(program, "contents", &|program| program.bodies_mut().for_each(|body| contents::hoist_contents(body, &writes)));
}

/// A read can be the operand of a test or a sum, and that of a further read, so the two passes take turns.
fn hoist_from_peeled(body: &mut Body, writes: &Writes) -> bool {
    for _ in 0..3 {
        tidy(body);
        if !(fold::fold(body) | loads::forward_loads(body, writes)) {
            break;
        }
    }
    true
}
