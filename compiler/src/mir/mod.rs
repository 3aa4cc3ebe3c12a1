//! The mid-level IR: typed SSA with block parameters.
//!
//! Loops, switches and guards are all basic blocks here. `goto` makes irreducible graphs, so no pass assumes reducible
//! ones. `--emit mir` prints the text form.

mod body;
mod build;
pub mod call;
pub mod cfg;
mod classes;
mod graphviz;
mod heat;
mod infer;
pub mod liveness;
mod loops;
mod memory;
mod op;
mod opt;
mod print;
mod program;
mod range;
mod ssa;
mod switch;
pub mod types;
mod verify;

pub use body::{
    Block, BlockData, Body, Definition, Edge, Instruction, Place, Region, Replacements, Terminator, Value, Values,
};
pub use classes::{ClassRange, Classes, Fallback, Resolution, Usage};
pub use op::{Fact, Local, Lookup, Op, Passing};
pub use program::{Declaration, Function, Location, LocationData, Locations, Program};
pub use range::Range;
pub use types::Type;

use crate::hir;
use crate::source::Sources;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub optimise: bool,
    /// Run the verifier after every pass.
    pub verify: bool,
}

/// Builds the MIR of a program and runs the passes on it.
pub fn compile(program: hir::Program, sources: &Sources, options: Options) -> Program {
    let check = |program: &Program, pass: &str| {
        if options.verify
            && let Err(fault) = verify::verify(program)
        {
            panic!("the MIR is malformed after {pass}: {fault}");
        }
    };
    let mut program = build::build(program, sources);
    check(&program, "building");
    if options.optimise {
        opt::optimise(&mut program, check);
    }
    program
}
