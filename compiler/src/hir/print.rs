//! The text form of the HIR, for `--emit hir`. It leaves out the language's library.
//!
//! A variable is `name.N`, a global `@name`, a label `'N`, a primitive `%Name` and a native `$name`.

use std::fmt::Display;

use super::{
    Arguments, Arm, Class, ClassId, Constant, Expr, ExprKind, Function, FunctionId, GlobalId, Label, Member, Operator,
    Pattern, Primitive, Program, Symbol, Variable,
};
use crate::source::Sources;

/// Deeper code is indented no further, so that the text stays linear in the program's size.
const MAX_INDENT: usize = 40;

pub fn print(program: &Program, sources: &Sources) -> String {
    let mut printer = Printer { program, text: String::new(), depth: 0 };
    let is_script = |function: &Function| !sources[function.span.file].is_library;
    let shown = || program.functions.iter().filter(|&(id, function)| id == program.main || is_script(function));
    let mut instantiated = vec![false; program.classes.len()];
    let mut pending: Vec<&Expr> = shown().map(|(_, function)| &function.body).collect();
    while let Some(expr) = pending.pop() {
        if let ExprKind::Primitive(Primitive::New(class), _) = expr.kind {
            instantiated[class.as_u32() as usize] = true;
        }
        expr.for_each_child(&mut |child| pending.push(child));
    }
    for ((id, class), instantiated) in program.classes.iter().zip(instantiated) {
        let functions = class.members.iter().flat_map(|member| [member.getter, member.setter, member.method]);
        if instantiated || functions.chain([class.call]).flatten().any(|id| is_script(&program.functions[id])) {
            printer.class(id, class);
        }
    }
    shown().for_each(|(id, function)| printer.function(id, function));
    printer.text.pop();
    printer.text
}

struct Printer<'a> {
    program: &'a Program,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn put(&mut self, text: impl Display) -> &mut Self {
        self.text += &text.to_string();
        self
    }

    fn line(&mut self) -> &mut Self {
        self.put(format!("\n{}", "  ".repeat(self.depth.min(MAX_INDENT))))
    }

    fn braces(&mut self, inside: impl FnOnce(&mut Self)) -> &mut Self {
        self.put("{").depth += 1;
        inside(self);
        self.depth -= 1;
        self.line().put("}")
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, show: impl Fn(&mut Self, T) -> &mut Self) -> &mut Self {
        self.put("(");
        for (index, item) in items.into_iter().enumerate() {
            show(self.put(if index == 0 { "" } else { ", " }), item);
        }
        self.put(")")
    }

    fn name(&mut self, symbol: Symbol) -> &mut Self {
        self.put(&self.program.symbols[symbol])
    }

    fn variable(&mut self, variable: Variable) -> &mut Self {
        self.name(self.program.variables[variable]).put(".").put(variable.as_u32())
    }

    fn global(&mut self, global: GlobalId) -> &mut Self {
        let name = self.program.globals[global];
        self.put("@").name(name)
    }

    fn label(&mut self, label: Label) -> &mut Self {
        self.put("'").put(label.as_u32())
    }

    fn function_name(&mut self, function: FunctionId) -> &mut Self {
        self.name(self.program.functions[function].name).put("#").put(function.as_u32())
    }

    fn class_name(&mut self, class: ClassId) -> &mut Self {
        self.name(self.program.classes[class].name)
    }

    fn class(&mut self, id: ClassId, class: &Class) {
        self.put(if class.open { "open class " } else { "class " }).class_name(id);
        if let Some(parent) = class.parent {
            self.put(": ").class_name(parent);
        }
        self.put(" ").braces(|printer| class.members.iter().for_each(|member| printer.member(member))).put("\n\n");
    }

    fn member(&mut self, member: &Member) {
        self.line().name(member.name).put(":");
        if let Some(slot) = member.slot {
            self.put(" slot ").put(slot);
        }
        for (role, function) in [(" get ", member.getter), (" set ", member.setter), (" method ", member.method)] {
            if let Some(function) = function {
                self.put(role).function_name(function);
            }
        }
    }

    fn function(&mut self, id: FunctionId, function: &Function) {
        self.put(if function.is_generator { "generator " } else { "function " }).function_name(id);
        if let Some(this) = function.this {
            self.put("[").variable(this).put("]");
        }
        self.list(function.parameters.iter().enumerate(), |printer, (index, &parameter)| {
            let is_rest = function.rest.is_some() && index + 1 == function.parameters.len();
            let suffix = if is_rest { "..." } else { ["?", ""][usize::from(index < function.required)] };
            printer.variable(parameter).put(suffix)
        });
        self.put(" ").expr(&function.body).put("\n\n");
    }

    fn constant(&mut self, constant: &Constant) -> &mut Self {
        match constant {
            Constant::Null => self.put("null"),
            Constant::Undefined => self.put("undefined"),
            Constant::Bool(value) => self.put(value),
            Constant::Int(value) => self.put(value),
            Constant::Long(value) => self.put(value).put("L"),
            Constant::Float(bits) => self.put(format_args!("{:?}", f64::from_bits(*bits))),
            Constant::String(units) => self.put(format_args!("{:?}", String::from_utf16_lossy(units))),
            Constant::Class(class) => self.put("class ").class_name(*class),
        }
    }

    fn operands(&mut self, operands: &[Expr]) -> &mut Self {
        self.list(operands, Self::expr)
    }

    fn arguments(&mut self, arguments: &Arguments) -> &mut Self {
        match arguments {
            Arguments::Each(arguments) => self.operands(arguments),
            Arguments::Spread(sequence) => self.put("(...").expr(sequence).put(")"),
        }
    }

    fn this(&mut self, this: &Option<Box<Expr>>) -> &mut Self {
        match this {
            Some(this) => self.put("[").expr(this).put("]"),
            None => self,
        }
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        use ExprKind::*;
        let is_null = |expr: &Expr| matches!(expr.kind, Constant(super::Constant::Null));
        match &expr.kind {
            Constant(constant) => self.constant(constant),
            Let(variable, value) => self.put("let ").variable(*variable).put(" = ").expr(value),
            Get(variable) => self.variable(*variable),
            Set(variable, value) => self.variable(*variable).put(" = ").expr(value),
            GetGlobal(global) => self.global(*global),
            SetGlobal(global, value) => self.global(*global).put(" = ").expr(value),
            Block(items) if items.is_empty() => self.put("{}"),
            Block(items) => self.braces(|printer| items.iter().for_each(|item| _ = printer.line().expr(item))),
            If(condition, then, otherwise) if is_null(otherwise) && !matches!(then.kind, If(..)) => {
                self.put("if ").expr(condition).put(" then ").expr(then)
            }
            If(condition, then, otherwise) => {
                self.put("if ").expr(condition).put(" then ").expr(then).put(" else ").expr(otherwise)
            }
            Labelled(label, body) => self.label(*label).put(": ").expr(body),
            Loop(label, body) => self.label(*label).put(": loop ").expr(body),
            Break(label, value) if is_null(value) => self.put("break ").label(*label),
            Break(label, value) => self.put("break ").label(*label).put(" ").expr(value),
            Mark(label) => self.put("mark ").label(*label),
            Goto(label) => self.put("goto ").label(*label),
            Switch { subject, cases, default } => self.put("switch ").expr(subject).put(" ").braces(|printer| {
                cases.iter().for_each(|(case, label)| _ = printer.line().constant(case).put(" => ").label(*label));
                printer.line().put("else => ").label(*default);
            }),
            Match { variable, subject, arms, otherwise } => {
                self.put("match ").variable(*variable).put(" = ").expr(subject).put(" ").braces(|printer| {
                    arms.iter().for_each(|arm| printer.arm(arm));
                    printer.line().put("else => ").expr(otherwise);
                })
            }
            Return(value) => self.put("return ").expr(value),
            Throw(value) => self.put("throw ").expr(value),
            Rethrow(value) => self.put("rethrow ").expr(value),
            Catch { body, variable, handler } => {
                self.put("try ").expr(body).put(" catch ").variable(*variable).put(" ").expr(handler)
            }
            Finally { body, cleanup } => self.put("try ").expr(body).put(" finally ").expr(cleanup),
            Yield(value) => self.put("yield ").expr(value),
            Unreachable => self.put("unreachable"),
            Closure(function) => self.put("closure ").function_name(*function),
            Call { function, this, arguments } => self.function_name(*function).this(this).operands(arguments),
            CallValue { callee, this, arguments } => self.put("call ").expr(callee).this(this).arguments(arguments),
            Invoke { receiver, member, arguments } => {
                self.expr(receiver).put("->").name(member.name).arguments(arguments)
            }
            GetMember { receiver, member } => self.expr(receiver).put("->").name(member.name),
            SetMember { receiver, member, value } => {
                self.expr(receiver).put("->").name(member.name).put(" = ").expr(value)
            }
            Operate { operator, operands, .. } => self.operator(*operator).operands(operands),
            Primitive(primitive, operands) => self.put("%").primitive(*primitive).operands(operands),
            Native(native, operands) => self.put("$").put(native.get().name).operands(operands),
        }
    }

    fn operator(&mut self, operator: Operator) -> &mut Self {
        match operator {
            Operator::Arithmetic(operation) => self.put(format_args!("{operation:?}")),
            Operator::Compare(comparison) => self.put(format_args!("{comparison:?}")),
            _ => self.put(format_args!("{operator:?}")),
        }
    }

    fn primitive(&mut self, primitive: Primitive) -> &mut Self {
        match primitive {
            Primitive::Math(function) => self.put(function.name()),
            Primitive::New(class) => self.put("New<").class_name(class).put(">"),
            Primitive::IsInstance(class) => self.put("IsInstance<").class_name(class).put(">"),
            _ => self.put(format!("{primitive:?}").replace('(', "<").replace(')', ">")),
        }
    }

    fn arm(&mut self, arm: &Arm) {
        self.line().pattern(&arm.pattern);
        if let Some(guard) = &arm.guard {
            self.put(" when ").expr(guard);
        }
        self.put(" => ").expr(&arm.body);
    }

    fn pattern(&mut self, pattern: &Pattern) -> &mut Self {
        match pattern {
            Pattern::Always => self.put("_"),
            Pattern::Test(test) => self.expr(test),
            Pattern::Let(variable, value, inner) => {
                self.put("let ").variable(*variable).put(" = ").expr(value).put(" in ").pattern(inner)
            }
            Pattern::All(parts) => self.put("all").list(parts, Self::pattern),
            Pattern::Any(parts) => self.put("any").list(parts, Self::pattern),
            Pattern::Not(inner) => self.put("not ").pattern(inner),
        }
    }
}
