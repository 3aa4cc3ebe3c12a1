//! MIR to Cranelift IR to an object file.
//!
//! Every operation is an inline path for each likely kind of operand, and a call of an out-of-line stub for the rest.
//! Stubs preserve all registers, so that a slow path costs the code around it nothing. Errors unwind by tables, so
//! nothing is checked after a call.

mod arithmetic;
mod calls;
mod data;
mod debug_info;
mod emitter;
mod entry;
mod float_path;
mod generator;
mod integer;
mod integer_paths;
mod isa;
mod kinds;
mod lower;
mod machine_code;
mod memory;
mod object;
mod operand;
mod paths;
mod primitives;
mod sequences;
mod stubs;
mod unit;

use rayon::prelude::*;
use target_lexicon::Triple;

use self::isa::Backend;
use self::machine_code::MachineCode;
use self::unit::{Target, Unit};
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

pub fn compile(
    program: &mir::Program,
    sources: &Sources,
    options: &Options,
    output: Output,
) -> Result<Vec<u8>, Diagnostic> {
    let failed = |cause: String| Diagnostic::general(format!("code generation failed: {cause}"));
    let backend = Backend::new(options).map_err(failed)?;
    let unit = Unit::new(program, options.optimise);
    let code = compile_reachable(&unit, &backend, output).map_err(failed)?;
    match output {
        Output::Object => object::write(&unit, sources, &backend, options, &code).map_err(failed),
        Output::Clif | Output::Assembly => {
            let listing = |code: &MachineCode| format!("; {}\n{}\n", unit.symbol_name(code.target), code.listing);
            Ok(code.iter().flat_map(|code| listing(code).into_bytes()).collect())
        }
    }
}

/// Compiles the functions in parallel, then the stubs that they call, and so on. The order of the result depends only
/// on the program.
fn compile_reachable(unit: &Unit, backend: &Backend, output: Output) -> Result<Vec<MachineCode>, String> {
    let mut pending = unit.definitions();
    let mut seen: rustc_hash::FxHashSet<Target> = pending.iter().copied().collect();
    let mut compiled = Vec::new();
    while !pending.is_empty() {
        let start = compiled.len();
        let jobs = pending.par_iter().with_max_len(1);
        compiled.extend(
            jobs.map(|&target| machine_code::compile(unit, backend, target, output)).collect::<Result<Vec<_>, _>>()?,
        );
        let called = compiled[start..].iter().flat_map(|code| &code.relocations).map(|relocation| relocation.target);
        pending = called.filter(|&target| matches!(target, Target::Stub(..)) && seen.insert(target)).collect();
    }
    Ok(compiled)
}
