//! What the code of all functions must agree on: the things that can be referred to, how each function is called, and
//! where constants and descriptions lie.

use braid_abi::layout::STATE_SYMBOL;
use braid_abi::program::{FunctionInfo, RUN_SYMBOL};
use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::operand::Repr;
use super::stubs::{Convention, Stub};
use crate::hir::{Constant, FunctionId, GlobalId, MathFunction, NativeId, Primitive};
use crate::mir::{self, Body, Instruction, Op, Type};

/// Something that generated code can call or take the address of.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Target {
    /// The exported C function.
    Start,
    /// A function, with its own typed signature.
    Function(FunctionId),
    /// A function's `braid_abi::program::Entry`.
    Entry(FunctionId),
    /// The body of a generator: `(generator, sent)` to a value.
    Resume(FunctionId),
    Stub(Stub, Convention),
    Native(NativeId),
    Math(MathFunction),
    Run,
    State,
    /// Where a stub that preserves registers finds its arguments and leaves its result.
    Exchange,
    /// The globals, then the constants.
    Roots,
    /// The `ProgramInfo`, then the `FunctionInfo`s, then all that they point to.
    Tables,
}

/// A constant that lives on the heap.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Datum {
    Constant(Constant),
    Closure(FunctionId),
    Tuple(Vec<Constant>),
}

/// A list or tuple of more constants than this is copied from a table.
const MAX_STORED_CONSTANTS: usize = 8;

pub struct Unit<'a> {
    pub program: &'a mir::Program,
    pub optimise: bool,
    /// For each parameter of each function, its type; `None` if it is unused, and so not passed.
    pub parameters: SecondaryMap<FunctionId, Vec<Option<Type>>>,
    pub data: Vec<Datum>,
    data_indices: FxHashMap<Datum, usize>,
    /// The functions that have a `FunctionInfo`.
    pub described: Vec<FunctionId>,
    description_indices: FxHashMap<FunctionId, usize>,
}

impl<'a> Unit<'a> {
    pub fn new(program: &'a mir::Program, optimise: bool) -> Unit<'a> {
        let mut unit = Unit {
            program,
            optimise,
            parameters: SecondaryMap::new(),
            data: Vec::new(),
            data_indices: FxHashMap::default(),
            described: Vec::new(),
            description_indices: FxHashMap::default(),
        };
        program.hooks.iter().flatten().chain([&program.main]).for_each(|&function| unit.describe(function));
        for &class in program.classes.in_order() {
            let members = program.classes.member_functions(class).map(|(_, function)| function);
            members.chain(program.classes[class].call).for_each(|function| unit.describe(function));
        }
        program.bodies().for_each(|(id, body)| unit.add_body(id, body));
        unit
    }

    fn add_body(&mut self, id: FunctionId, body: &Body) {
        let uses = body.use_counts();
        self.parameters[id] =
            body.parameters().iter().map(|&value| (uses[value] > 0).then(|| body.type_of(value))).collect();
        for constant in body.values.keys().filter(|&value| uses[value] > 0).filter_map(|value| body.as_constant(value))
        {
            if matches!(constant, Constant::String(_) | Constant::Class(_)) {
                self.add_datum(Datum::Constant(constant.clone()));
            }
        }
        for instruction in body.instructions() {
            if let Op::NewClosure(function) | Op::IsFunction(function) = instruction.op {
                self.describe(function);
            }
            datum_of(body, instruction).into_iter().for_each(|datum| self.add_datum(datum));
        }
    }

    fn add_datum(&mut self, datum: Datum) {
        self.data_indices.entry(datum).or_insert_with_key(|datum| {
            self.data.push(datum.clone());
            self.data.len() - 1
        });
    }

    fn describe(&mut self, function: FunctionId) {
        self.description_indices.entry(function).or_insert_with(|| {
            self.described.push(function);
            self.described.len() - 1
        });
    }

    /// The code that the object holds, stubs aside.
    pub fn definitions(&self) -> Vec<Target> {
        let mut targets = vec![Target::Start];
        for (id, _) in self.program.bodies() {
            targets.push(Target::Function(id));
            targets.extend(self.program.functions[id].declaration.is_generator.then_some(Target::Resume(id)));
            targets.extend(self.has_entry(id).then_some(Target::Entry(id)));
        }
        targets
    }

    pub fn has_entry(&self, function: FunctionId) -> bool {
        let function = &self.program.functions[function];
        function.is_entered && function.body.is_some()
    }

    pub fn datum_index(&self, datum: &Datum) -> usize {
        self.data_indices[datum]
    }

    /// The offset in `Target::Roots`.
    pub fn global_offset(&self, global: GlobalId) -> usize {
        global.index() * 8
    }

    /// The offset in `Target::Roots`.
    pub fn datum_offset(&self, index: usize) -> usize {
        (self.program.globals.len() + index) * 8
    }

    /// The offset of the function's `FunctionInfo` in `Target::Tables`.
    pub fn description_offset(&self, function: FunctionId) -> usize {
        size_of::<braid_abi::program::ProgramInfo>() + self.description_indices[&function] * size_of::<FunctionInfo>()
    }

    /// Generated code calls itself by Cranelift's `tail` convention, the one through which errors can unwind.
    pub fn signature(&self, target: Target) -> Signature {
        let of = |call_conv, parameters: &[types::Type], result: Option<types::Type>| Signature {
            params: parameters.iter().copied().map(AbiParam::new).collect(),
            returns: result.into_iter().map(AbiParam::new).collect(),
            call_conv,
        };
        let words = |count: usize| vec![types::I64; count];
        match target {
            Target::Function(id) => {
                let parameters: Vec<_> =
                    self.parameters[id].iter().flatten().map(|&ty| Repr::of(ty).machine_type()).collect();
                of(CallConv::Tail, &parameters, Some(Repr::of(self.program.functions[id].result).machine_type()))
            }
            Target::Resume(_) => of(CallConv::Tail, &words(2), Some(types::I64)),
            Target::Stub(stub, Convention::Plain) => {
                of(CallConv::Tail, &words(stub.parameter_count()), Some(types::I64))
            }
            Target::Stub(_, Convention::Preserving) => of(CallConv::PreserveAll, &[], None),
            Target::Entry(_) => of(CallConv::SystemV, &words(4), Some(types::I64)),
            Target::Native(native) => of(CallConv::SystemV, &words(native.get().parameter_count), Some(types::I64)),
            Target::Math(function) => of(CallConv::SystemV, &vec![types::F64; function.arity()], Some(types::F64)),
            Target::Start => of(CallConv::SystemV, &[types::I32, types::I64], Some(types::I32)),
            Target::Run => of(CallConv::SystemV, &[types::I64, types::I32, types::I64], Some(types::I32)),
            Target::State | Target::Exchange | Target::Roots | Target::Tables => unreachable!("data has no signature"),
        }
    }

    /// The target's name for linkers and profilers. Those of generated code need not be unique.
    pub fn symbol_name(&self, target: Target) -> String {
        let named = |id: FunctionId, suffix: &str| {
            let origin = if self.program.functions[id].declaration.is_library { "library" } else { "script" };
            format!("{origin}.{}{suffix}", self.program.name_of(id))
        };
        match target {
            Target::Function(id) => named(id, ""),
            Target::Entry(id) => named(id, ".entry"),
            Target::Resume(id) => named(id, ".resume"),
            Target::Stub(stub, _) => format!("stub.{}", stub.name()),
            Target::Native(native) => native.get().symbol.into(),
            Target::Math(function) => function.name().into(),
            Target::Run => RUN_SYMBOL.into(),
            Target::State => STATE_SYMBOL.into(),
            Target::Start => "start".into(),
            Target::Exchange => "stub.exchange".into(),
            Target::Roots => "script.roots".into(),
            Target::Tables => "script.tables".into(),
        }
    }
}

/// The heap constant that the instruction gives or copies, if it does.
pub fn datum_of(body: &Body, instruction: &Instruction) -> Option<Datum> {
    let operands = &instruction.operands;
    match instruction.op {
        Op::NewClosure(function) if operands.is_empty() => Some(Datum::Closure(function)),
        Op::Primitive(Primitive::NewList | Primitive::NewTuple) if operands.len() > MAX_STORED_CONSTANTS => {
            operands.iter().map(|&item| body.as_constant(item).cloned()).collect::<Option<_>>().map(Datum::Tuple)
        }
        _ => None,
    }
}
