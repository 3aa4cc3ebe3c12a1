//! The mid-level IR: typed SSA with block parameters.

use crate::hir;
use crate::source::Sources;

pub struct Program;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub optimise: bool,
    /// Run the verifier after every pass.
    pub verify: bool,
}

/// Builds the MIR of a program and runs the passes on it.
pub fn compile(_program: hir::Program, _sources: &Sources, _options: Options) -> Program {
    Program
}

impl std::fmt::Display for Program {
    fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result {
        Ok(())
    }
}
