//! The text form of MIR.

use std::fmt::{self, Display, Formatter, Write, from_fn};

use super::{Block, Body, Definition, Edge, Fact, Instruction, Lookup, Op, Passing, Program, Terminator, Type, Value};
use crate::hir::{ClassId, Constant, FunctionId, Kinds, Operator, Primitive};

/// Shows the script's functions, and with `{:#}` those of the language's library too.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let everything = f.alternate();
        let mut shown = self.bodies().filter(|&(id, _)| everything || !self.functions[id].declaration.is_library);
        shown.try_for_each(|(id, _)| writeln!(f, "{}", self.display_function(id)))
    }
}

impl Program {
    pub fn display_function(&self, id: FunctionId) -> impl Display {
        from_fn(move |f| {
            let function = &self.functions[id];
            let keyword = if function.declaration.is_generator { "generator" } else { "function" };
            writeln!(f, "{keyword} {}{} {{", self.function_name(id), annotation(function.result))?;
            if let Some(body) = &function.body {
                body.blocks.keys().try_for_each(|block| write!(f, "{}", self.display_block(body, block)))?;
            }
            writeln!(f, "}}")
        })
    }

    /// A block's heading, instructions and terminator, a line each.
    pub fn display_block<'a>(&'a self, body: &'a Body, block: Block) -> impl Display {
        let printer = Printer { program: self, body };
        from_fn(move |f| {
            let data = &body.blocks[block];
            let parameters = data.parameters.iter().map(|&value| format!("{value}{}", annotation(body.types[value])));
            writeln!(f, "{block}{}:", bracketed(parameters))?;
            data.instructions.iter().try_for_each(|instruction| printer.instruction(f, instruction))?;
            printer.terminator(f, &data.terminator)
        })
    }

    fn function_name(&self, id: FunctionId) -> String {
        format!("{}#{}", self.name_of(id), id.as_u32())
    }
}

fn annotation(ty: Type) -> String {
    if ty == Type::default() { String::new() } else { format!(": {ty}") }
}

fn bracketed(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}

/// `ShiftLeft` as `shift_left`.
fn snake_case(name: impl fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_uppercase() && text.ends_with(char::is_alphanumeric) {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl<'a> Printer<'a> {
    fn class(self, class: ClassId) -> &'a str {
        &self.program.symbols[self.program.classes[class].name]
    }

    fn value(self, value: Value) -> String {
        match &self.body.values[value] {
            Definition::Computed => value.to_string(),
            Definition::Poison => "poison".into(),
            Definition::Constant(Constant::Null) => "null".into(),
            Definition::Constant(Constant::Undefined) => "undefined".into(),
            Definition::Constant(Constant::Bool(value)) => value.to_string(),
            Definition::Constant(Constant::Int(value)) => value.to_string(),
            Definition::Constant(Constant::Long(value)) => format!("{value}L"),
            Definition::Constant(Constant::Float(bits)) => format!("{:?}", f64::from_bits(*bits)),
            Definition::Constant(Constant::String(text)) => format!("{:?}", String::from_utf16_lossy(text)),
            Definition::Constant(Constant::Class(class)) => format!("class {}", self.class(*class)),
        }
    }

    fn edge(self, edge: &Edge) -> String {
        format!("{}{}", edge.block, bracketed(edge.arguments.iter().map(|&value| self.value(value))))
    }

    fn member(self, verb: &str, lookup: Lookup) -> String {
        format!(
            "{verb} .{}{}",
            self.program.symbols[lookup.member.name],
            if lookup.residual { " residual" } else { "" }
        )
    }

    fn op(self, op: Op) -> String {
        let program = self.program;
        let spread = |passing| if passing == Passing::Spread { " spread" } else { "" };
        let negation = |holds| if holds { "" } else { "not " };
        match op {
            Op::Operate(Operator::Arithmetic(operation), _) => snake_case(operation),
            Op::Operate(Operator::Compare(comparison), _) => snake_case(comparison),
            Op::Operate(operator, _) => snake_case(operator),
            Op::Primitive(Primitive::IsKind(kinds)) if kinds.0.count_ones() > 16 => {
                format!("is not {:?}", Kinds::ALL - kinds)
            }
            Op::Refine(Fact::Kind(kinds)) if kinds.0.count_ones() > 16 => format!("known not {:?}", Kinds::ALL - kinds),
            Op::Primitive(Primitive::IsKind(kinds)) => format!("is {kinds:?}"),
            Op::Primitive(Primitive::Assume(kinds)) | Op::Refine(Fact::Kind(kinds)) => format!("known {kinds:?}"),
            Op::Primitive(Primitive::IsInstance(class)) => format!("is {}", self.class(class)),
            Op::Primitive(Primitive::New(class)) => format!("new {}", self.class(class)),
            Op::Primitive(Primitive::Slot(class, slot)) => format!("slot {}.{slot}", self.class(class)),
            Op::Primitive(Primitive::SetSlot(class, slot)) => format!("set_slot {}.{slot}", self.class(class)),
            Op::Primitive(Primitive::Math(function)) => function.name().into(),
            Op::Primitive(primitive) => snake_case(primitive),
            Op::Native(native) => format!("native {native:?}"),
            Op::Call(function) => format!("call {}", program.function_name(function)),
            Op::CallValue(passing) => format!("call_value{}", spread(passing)),
            Op::Invoke(lookup, passing) => self.member("invoke", lookup) + spread(passing),
            Op::GetMember(lookup) => self.member("get", lookup),
            Op::SetMember(lookup) => self.member("set", lookup),
            Op::NewClosure(function) => format!("closure {}", program.function_name(function)),
            Op::IsFunction(function) => format!("is {}", program.function_name(function)),
            Op::IsClass(range) => format!("is class {}..{}", range.first, range.last),
            Op::Capture(_, index) => format!("capture {index}"),
            Op::GetGlobal(global) => format!("global {}", program.symbols[program.globals[global]]),
            Op::SetGlobal(global) => format!("set_global {}", program.symbols[program.globals[global]]),
            Op::Refine(Fact::Order(comparison, holds)) => {
                format!("known {}{}", negation(holds), snake_case(comparison))
            }
            Op::Refine(Fact::Instance(class, holds)) => format!("known {}{}", negation(holds), self.class(class)),
            Op::Refine(Fact::Class(range, holds)) => {
                format!("known {}class {}..{}", negation(holds), range.first, range.last)
            }
            Op::Refine(Fact::Function(function, holds)) => {
                format!("known {}{}", negation(holds), program.function_name(function))
            }
            _ => snake_case(op),
        }
    }

    fn instruction(self, f: &mut Formatter, instruction: &Instruction) -> fmt::Result {
        let Instruction { result, op, operands, place } = instruction;
        let mut line =
            format!("{result} = {}{}", self.op(*op), bracketed(operands.iter().map(|&value| self.value(value))));
        if let Op::Operate(_, Some(other)) = op {
            write!(line, " else {}", self.program.function_name(*other))?;
        }
        if let Some(region) = place.region {
            write!(line, " in {region}")?;
        }
        match self.body.types[*result] {
            ty if ty == Type::default() => writeln!(f, "    {line}"),
            ty => writeln!(f, "    {line:44} ; {ty}"),
        }
    }

    fn terminator(self, f: &mut Formatter, terminator: &Terminator) -> fmt::Result {
        let edges: Vec<_> = terminator.edges().iter().map(|edge| self.edge(edge)).collect();
        match *terminator {
            Terminator::Unreachable => writeln!(f, "    unreachable"),
            Terminator::Return(value) => writeln!(f, "    return {}", self.value(value)),
            Terminator::Jump(_) => writeln!(f, "    jump {}", edges[0]),
            Terminator::Branch(value, _) => writeln!(f, "    branch {}, {}, {}", self.value(value), edges[0], edges[1]),
            Terminator::Guard(region, _) => writeln!(f, "    guard {region}, {}, catch {}", edges[0], edges[1]),
            Terminator::JumpTable { value, first, .. } => {
                let (cases, default) = edges.split_at(edges.len() - 1);
                writeln!(
                    f,
                    "    jump_table {} from {first}, [{}], else {}",
                    self.value(value),
                    cases.join(", "),
                    default[0]
                )
            }
        }
    }
}
