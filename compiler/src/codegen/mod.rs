//! MIR to Cranelift IR to an object file.

use target_lexicon::Triple;

use crate::mir;
use crate::source::{Diagnostic, Sources};

pub struct Options {
    pub triple: Triple,
    pub optimise: bool,
    /// Run Cranelift's verifier, which is slow.
    pub verify: bool,
    /// Cranelift's names for the processor features that may be used beyond the target's baseline.
    pub cpu_features: Vec<&'static str>,
    /// The one symbol that the object exports: `int NAME(int argc, char **argv)`.
    pub entry: String,
    pub debug_info: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Object,
    Clif,
    Assembly,
}

pub fn compile(_: &mir::Program, _: &Sources, _: &Options, _: Output) -> Result<Vec<u8>, Diagnostic> {
    Err(Diagnostic::general("code generation is not supported yet"))
}
