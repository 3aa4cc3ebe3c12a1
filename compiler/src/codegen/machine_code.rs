//! Runs Cranelift on one function, and keeps what the object file and the runtime's tables need.

use braid_abi::program::{CallSite, NONE};
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_codegen::{Context, FinalizedMachExceptionHandler, FinalizedRelocTarget, ir};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::emitter::Emitter;
use super::isa::Backend;
use super::unit::{Target, Unit};
use super::{Output, lower};
use crate::mir::Location;
use crate::mir::cfg::{Cfg, Frequency};

pub struct MachineCode {
    pub target: Target,
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation>,
    pub calls: Vec<CallSite>,
    /// The offsets at which the source location changes, in ascending order.
    pub locations: Vec<(u32, Location)>,
    /// Only with debug information.
    pub unwind_info: Option<UnwindInfo>,
    /// The text that `Output` asks for, if it asks for one.
    pub listing: String,
}

pub struct Relocation {
    pub offset: u32,
    pub kind: Reloc,
    pub target: Target,
    pub addend: i64,
}

pub fn compile(unit: &Unit, backend: &Backend, target: Target, output: Output) -> Result<MachineCode, String> {
    let isa = if deserves_optimising(unit, target) { &*backend.thorough } else { &*backend.quick };
    let mut context = Context::new();
    context.func.signature = unit.signature(target);
    let mut scratch = FunctionBuilderContext::new();
    let (mut emitter, parameters) = Emitter::new(FunctionBuilder::new(&mut context.func, &mut scratch), unit);
    define(&mut emitter, target, &parameters);
    let Emitter { mut builder, targets, .. } = emitter;
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());

    let mut listing = String::new();
    context.set_disasm(output == Output::Assembly);
    if output != Output::Object {
        listing.extend(
            targets.iter().enumerate().map(|(index, &used)| format!(";   u0:{index} is {}\n", unit.symbol_name(used))),
        );
    }
    if output == Output::Clif {
        listing += &context.func.display().to_string();
    }
    if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
        return Err(format!("{}: {:?}", unit.symbol_name(target), error.inner));
    }
    let code = context.take_compiled_code().expect("compiling succeeded");
    listing.extend(code.vcode.as_deref());

    let relocation = |relocation: &cranelift_codegen::FinalizedMachReloc| match relocation.target {
        FinalizedRelocTarget::ExternalName(ir::ExternalName::User(name)) => {
            let target = targets[context.func.params.user_named_funcs()[name].index as usize];
            Ok(Relocation { offset: relocation.offset, kind: relocation.kind, target, addend: relocation.addend })
        }
        ref other => Err(format!("unexpected reference to {other:?}")),
    };
    let ranges = code.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
    let mut locations: Vec<_> = ranges.map(|range| (range.start, Location::from_u32(range.loc.bits()))).collect();
    locations.dedup_by_key(|change| change.1);
    let call = |site: cranelift_codegen::FinalizedMachCallSite| CallSite {
        return_offset: site.ret_addr,
        location: locations[..locations.partition_point(|change| change.0 < site.ret_addr)]
            .last()
            .map_or(NONE, |change| change.1.as_u32()),
        handler_offset: match site.exception_handlers {
            [FinalizedMachExceptionHandler::Default(offset)] => *offset,
            _ => NONE,
        },
        frame_size: site.frame_offset.unwrap_or(0),
    };
    Ok(MachineCode {
        target,
        bytes: code.code_buffer().to_vec(),
        relocations: code.buffer.relocs().iter().map(relocation).collect::<Result<_, _>>()?,
        calls: code.buffer.call_sites().map(call).collect(),
        locations,
        unwind_info: isa.flags().unwind_info().then(|| code.create_unwind_info(isa).ok().flatten()).flatten(),
        listing,
    })
}

fn define(emitter: &mut Emitter, target: Target, parameters: &[ir::Value]) {
    let functions = &emitter.unit.program.functions;
    let body = |id| functions[id].body.as_ref().expect("only functions with bodies are defined");
    match target {
        Target::Start => emitter.define_start(parameters),
        Target::Entry(id) => emitter.define_entry(id, parameters),
        Target::Stub(stub, convention) => emitter.define_stub(stub, convention, parameters),
        Target::Function(id) if functions[id].declaration.is_generator => {
            emitter.define_generator_call(id, body(id), parameters)
        }
        Target::Function(id) | Target::Resume(id) => lower::define(emitter, id, body(id), parameters),
        _ => unreachable!("the runtime defines the rest"),
    }
}

/// Cranelift's optimiser is wasted on wrappers, on code that only throws, and on code that runs once.
fn deserves_optimising(unit: &Unit, target: Target) -> bool {
    let (Target::Function(id) | Target::Resume(id)) = target else { return false };
    let function = &unit.program.functions[id];
    let has_loop = |body| Cfg::new(body).has_loop();
    unit.optimise && (function.frequency == Frequency::InLoop || function.body.as_ref().is_some_and(has_loop))
}
