//! Calls, with named, spread and by-reference arguments.
//!
//! A function leaves the final values of its by-reference parameters in globals, one for each position, and the caller
//! copies them back. A caller that does not know the function asks for its mask of such positions, but only at the
//! positions where some function of the program that it could reach has one.

use std::rc::Rc;

use super::super::ast::{self, ExprKind, Identifier, Name};
use super::super::library::spell_kinds;
use super::super::modules::Definition;
use super::assignments::Place;
use super::derived::Derived;
use super::expressions::Element;
use super::functions::Role;
use super::{Lowering, after, text};
use crate::hir::{self, Arithmetic, At, Comparison, Expr, FunctionId, Intrinsic, Kinds, Primitive};
use crate::source::Diagnostic;

pub enum Callee {
    Known { function: FunctionId, signature: Rc<ast::Function>, this: Option<Expr> },
    Value(Expr),
    Member(Expr, Name),
}

/// Lowered arguments.
#[derive(Default)]
pub struct Passed {
    pub positional: Vec<Element>,
    pub named: Vec<(Identifier, Expr)>,
}

impl Passed {
    pub fn each(values: impl IntoIterator<Item = Expr>) -> Passed {
        Passed { positional: values.into_iter().map(Element::from).collect(), named: Vec::new() }
    }

    pub fn spread(sequence: Expr) -> Passed {
        Passed { positional: vec![Element { value: sequence, spread: true }], named: Vec::new() }
    }

    fn has_spread(&self) -> bool {
        self.positional.iter().any(|element| element.spread)
    }
}

fn count_of(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

impl Lowering<'_> {
    pub(super) fn known(&mut self, signature: &Rc<ast::Function>, role: Role, this: Option<Expr>) -> Callee {
        Callee::Known { function: self.function_id(signature, role), signature: signature.clone(), this }
    }

    pub(super) fn call_expression(&mut self, at: At, callee: &ast::Expr, arguments: &ast::Arguments) -> Expr {
        let callee = match &callee.kind {
            ExprKind::Name(name) if self.frame.is_library && name.starts_with("__") => {
                return self.intrinsic(at, &name[2..], arguments);
            }
            ExprKind::Name(name) if self.candidates(name).bindings.is_empty() => match self.definition(name, at.0.file)
            {
                Some(Definition::Function(function)) => match self.inner_function_shortcut(at, &function, arguments) {
                    Some(call) => return call,
                    None => self.known(&function, Role::Function, None),
                },
                _ => Callee::Value(self.expression(callee)),
            },
            ExprKind::Member { owner, name, optional } => {
                // In a chain of calls over several lines, a trace should name the line of this one.
                let at = At(name.span.to(at.0));
                return self.unless_null(at, owner, *optional, |this, receiver| {
                    this.method_call(at, receiver, name, arguments)
                });
            }
            ExprKind::Static(_) | ExprKind::SuperMember(_) => {
                let place = self.place(callee);
                self.place_as_callee(At(callee.span), place)
            }
            _ => Callee::Value(self.expression(callee)),
        };
        self.call(at, callee, arguments)
    }

    fn intrinsic(&mut self, at: At, name: &str, arguments: &ast::Arguments) -> Expr {
        let operands = self.expressions(arguments.values());
        if let ("describe_type", [describer]) = (name, &operands[..]) {
            return self.describe_type(at, describer.clone());
        }
        let names_kinds = name.starts_with("is_") || name.starts_with("assume_");
        let spelling = if names_kinds { spell_kinds(name) } else { name.to_owned() };
        let Some(intrinsic) = Intrinsic::find("addyscript", &spelling) else {
            return self.error(at.0, format!("there is no intrinsic `{name}`"));
        };
        intrinsic.apply(at.0, operands).unwrap_or_else(|error| self.error(at.0, error.message))
    }

    /// A cheaper way to call an inner function with these arguments, if the library has one.
    fn inner_function_shortcut(
        &mut self,
        at: At,
        function: &ast::Function,
        arguments: &ast::Arguments,
    ) -> Option<Expr> {
        let name = &function.name.name;
        if self.frame.is_library || !self.is_library(function.span) || !arguments.are_plain() {
            return None;
        }
        self.formatting_call(at, name, arguments).or_else(|| {
            let shortcut = self.optional_library_function(&format!("_{name}_{}", arguments.positional.len()))?;
            Some(at.call(shortcut, self.expressions(arguments.values())))
        })
    }

    fn method_call(&mut self, at: At, receiver: Expr, name: &Identifier, arguments: &ast::Arguments) -> Expr {
        let Some((plain, count)) = self.plain_string_method(&name.name, arguments) else {
            return self.call(at, Callee::Member(receiver, name.name.clone()), arguments);
        };
        let mut steps = Vec::new();
        let operands = [receiver].into_iter().chain(self.expressions(arguments.values()));
        let operands: Vec<Expr> = operands.map(|operand| self.hold(operand, &mut steps)).collect();
        let general = at.invoke(operands[0].clone(), self.member_ref(&name.name), operands[1..].to_vec());
        after(
            at,
            steps,
            at.if_else(at.is_kind(operands[0].clone(), Kinds::STRING), at.call(plain, &operands[..count]), general),
        )
    }

    pub(super) fn call(&mut self, at: At, callee: Callee, arguments: &ast::Arguments) -> Expr {
        let possible = match &callee {
            Callee::Known { signature, .. } => signature.reference_mask(),
            _ if self.frame.is_library => 0,
            Callee::Value(_) => self.survey.closure_references,
            Callee::Member(_, name) => {
                self.survey.method_references.get(name).unwrap_or(&0) | self.survey.closure_references
            }
        };
        if possible != 0 && arguments.values().any(ast::Expr::is_place) {
            return self.call_with_references(at, callee, arguments, possible);
        }
        let positional = self.elements(&arguments.positional);
        let named =
            arguments.named.iter().map(|setter| (setter.name.clone(), self.expression(&setter.value))).collect();
        self.call_with(at, callee, Passed { positional, named })
    }

    fn call_with_references(&mut self, at: At, callee: Callee, arguments: &ast::Arguments, possible: u32) -> Expr {
        let mut steps = Vec::new();
        let (callee, mask, signature) = match callee {
            Callee::Known { ref signature, .. } => {
                let signature = signature.clone();
                (callee, at.int(possible as i32), Some(signature))
            }
            Callee::Value(value) => {
                let value = self.hold(value, &mut steps);
                (Callee::Value(value.clone()), self.call_library(at, "_reference_mask", [value]), None)
            }
            Callee::Member(receiver, name) => {
                let receiver = self.hold(receiver, &mut steps);
                let mask = at.get_member(receiver.clone(), self.derived(Derived::ReferenceMask(name.clone())));
                (Callee::Member(receiver, name), mask, None)
            }
        };
        let mask = self.hold(mask, &mut steps);
        let has_any = |bits: u32| {
            at.compare(
                Comparison::Greater,
                at.arithmetic(Arithmetic::And, mask.clone(), at.int(bits as i32)),
                at.int(0),
            )
        };

        let fixed = arguments.positional.iter().take_while(|item| !item.spread).count();
        let named_position = |name: &Identifier| {
            signature.as_ref()?.parameters.iter().position(|parameter| parameter.name.name == name.name)
        };
        let positions = (0..arguments.positional.len()).map(|index| (index < fixed).then_some(index));
        let positions = positions.chain(arguments.named.iter().map(|setter| named_position(&setter.name)));
        let (mut values, mut references, mut is_lost) = (Vec::new(), Vec::new(), false);
        for (argument, position) in arguments.values().zip(positions) {
            let is_place = argument.is_place()
                && !matches!(&argument.kind, ExprKind::Name(name) if self.candidates(name).bindings.is_empty());
            is_lost |= is_place && position.is_none();
            let position = position.filter(|&position| {
                is_place && position < ast::MAX_REFERENCE_POSITION && possible >> position & 1 != 0
            });
            let place = position.map(|position| (position, self.reusable_place(argument, &mut steps)));
            let value = match &place {
                Some((_, place)) => self.read(At(argument.span), place.clone()),
                None => self.expression(argument),
            };
            let value = self.hold(value, &mut steps);
            references.extend(place.map(|(position, place)| (position, place, value.clone())));
            values.push(value);
        }
        if is_lost && fixed < ast::MAX_REFERENCE_POSITION {
            let failure =
                self.fail(at, "in this call, an argument for a `&` parameter must come before any spread or named one");
            steps.push(at.when(has_any(possible >> fixed << fixed), failure));
        }

        let mut copies = Vec::new();
        for (position, place, value) in references {
            let result = self.reference_result(position);
            // The call may fail before the function starts, and must then change nothing.
            steps.extend(self.survey.has_catch.then(|| at.set_global(result, value)));
            copies.push((position, place, self.program.variable("final"), at.get_global(result)));
        }
        // An assignment can run a property's writer, which can pass references too, so all results are read first.
        let mut copy_back: Vec<Expr> =
            copies.iter().map(|(_, _, variable, result)| at.declare(*variable, result.clone())).collect();
        for (position, place, variable, _) in copies {
            let assign = self.conditionally(|this| this.write(at, place, at.assume(at.get(variable), Kinds::ANY)));
            copy_back.push(if signature.is_some() { assign } else { at.when(has_any(1 << position), assign) });
        }
        let mut values = values.into_iter();
        let positional = arguments
            .positional
            .iter()
            .zip(&mut values)
            .map(|(item, value)| Element { value, spread: item.spread })
            .collect();
        let named = arguments.named.iter().map(|setter| setter.name.clone()).zip(values).collect();
        let call = self.call_with(at, callee, Passed { positional, named });
        let call = self.followed_by(at, call, at.block(copy_back));
        after(at, steps, call)
    }

    pub(super) fn call_with(&mut self, at: At, callee: Callee, passed: Passed) -> Expr {
        let callee = match callee {
            Callee::Known { function, signature, this } => {
                return self.call_known(at, function, &signature, this, passed);
            }
            Callee::Value(value) => value,
            Callee::Member(receiver, name) if passed.named.is_empty() => {
                return at.invoke(receiver, self.member_ref(&name), self.positional(at, passed));
            }
            Callee::Member(receiver, name) if passed.has_spread() => at.get_member(receiver, self.member_ref(&name)),
            Callee::Member(receiver, member) => {
                let (positional, (names, values)): (_, (_, Vec<_>)) =
                    (passed.positional.len(), passed.named.into_iter().unzip());
                let values: Vec<Expr> =
                    passed.positional.into_iter().map(|element| element.value).chain(values).collect();
                let adapter = self.derived(Derived::NamedCall { member, positional, names });
                return at.invoke(receiver, adapter, vec![at.primitive(Primitive::NewTuple, values)]);
            }
        };
        if passed.named.is_empty() {
            return at.call_value(callee, self.positional(at, passed));
        }
        let (names, values): (Vec<_>, Vec<_>) =
            passed.named.into_iter().map(|(name, value)| (text(at, &name.name), value)).unzip();
        let [names, values] = [names, values].map(|items| at.primitive(Primitive::NewTuple, items));
        let positional = self.new_list(at, passed.positional);
        self.call_library(at, "_call_named", [callee, positional, names, values])
    }

    fn positional(&mut self, at: At, mut passed: Passed) -> hir::Arguments {
        let sequence = match passed.positional.len() {
            _ if !passed.has_spread() => {
                return passed.positional.into_iter().map(|element| element.value).collect::<Vec<_>>().into();
            }
            1 => self.call_library(at, "_items", [passed.positional.remove(0).value]),
            _ => self.new_list(at, passed.positional),
        };
        hir::Arguments::Spread(sequence.into())
    }

    fn call_known(
        &mut self,
        at: At,
        function: FunctionId,
        signature: &ast::Function,
        this: Option<Expr>,
        mut passed: Passed,
    ) -> Expr {
        let mut steps = Vec::new();
        let arguments = match self.check_arguments(at, signature, &passed) {
            Ok(_) if passed.named.is_empty() => self.positional(at, passed),
            Ok(positions) => self.arrange(at, signature, passed, &positions, &mut steps),
            // With the wrong count, the call itself throws.
            Err(warning) if passed.named.is_empty() && !self.frame.is_library => {
                self.report(warning);
                self.positional(at, passed)
            }
            Err(warning) => {
                steps.extend(
                    passed
                        .positional
                        .drain(..)
                        .map(|element| element.value)
                        .chain(passed.named.into_iter().map(|(_, value)| value)),
                );
                let failure = self.doomed(warning);
                return after(at, steps, failure);
            }
        };
        let this = this.map(Box::new);
        let call = match arguments {
            hir::Arguments::Each(arguments) => hir::ExprKind::Call { function, this, arguments },
            arguments => hir::ExprKind::CallValue { callee: at.closure(function).into(), this, arguments },
        };
        after(at, steps, at.expr(call))
    }

    /// Gives the position of each named argument, or says why the call cannot succeed.
    pub(super) fn check_arguments(
        &self,
        at: At,
        signature: &ast::Function,
        passed: &Passed,
    ) -> Result<Vec<usize>, Diagnostic> {
        let (function, parameters) = (&signature.name.name, &signature.parameters);
        let count = passed.positional.iter().filter(|element| !element.spread).count();
        let mut positions = Vec::new();
        for (name, _) in &passed.named {
            let fault =
                match parameters.iter().position(|parameter| parameter.name.name == name.name && !parameter.rest) {
                    Some(position) if position >= count => {
                        positions.push(position);
                        continue;
                    }
                    Some(_) => format!("the argument `{}` is given twice", name.name),
                    None => format!("`{function}` has no parameter `{}`", name.name),
                };
            return Err(Diagnostic::warning(name.span, fault)
                .suggest(&name.name, parameters.iter().map(|parameter| &*parameter.name.name)));
        }
        let first_unfilled =
            if passed.has_spread() { positions.iter().copied().min().unwrap_or(usize::MAX) } else { count };
        let missing = (first_unfilled..signature.required()).find(|position| !positions.contains(position));
        let fault = match missing {
            Some(position) => {
                format!("this call of `{function}` lacks the argument `{}`", parameters[position].name.name)
            }
            None if count > parameters.len() && !parameters.last().is_some_and(|last| last.rest) => {
                format!("`{function}` takes at most {}, but is given {count}", count_of(parameters.len()))
            }
            None => return Ok(positions),
        };
        Err(Diagnostic::warning(at.0, fault))
    }

    /// Puts named arguments at their positions, after running all in the order written. A gap is undefined.
    fn arrange(
        &mut self,
        at: At,
        signature: &ast::Function,
        passed: Passed,
        positions: &[usize],
        steps: &mut Vec<Expr>,
    ) -> hir::Arguments {
        let first_named = positions.iter().copied().min().unwrap_or(0);
        let mut values = Vec::new();
        let list = if passed.has_spread() {
            let list = self.new_list(at, passed.positional);
            Some(self.hold(list, steps))
        } else {
            values.extend(passed.positional.into_iter().map(|element| self.hold(element.value, steps)));
            None
        };
        values.resize(positions.iter().max().map_or(0, |last| last + 1), at.undefined());
        for (&position, (_, value)) in positions.iter().zip(passed.named) {
            values[position] = self.hold(value, steps);
        }
        let Some(list) = list else { return values.into() };

        let length = || at.primitive(Primitive::Length, [list.clone()]);
        let is_shorter = |count: usize| at.compare(Comparison::Less, length(), at.int(count as i32));
        let fits = at.and(is_shorter(first_named + 1), at.not(is_shorter(first_named.min(signature.required()))));
        steps.push(at.if_else(fits, at.null(), self.fail(at, "the spread arguments do not fit before the named ones")));
        for (position, value) in values.into_iter().enumerate() {
            steps.push(at.when(is_shorter(position + 1), at.primitive(Primitive::Push, [list.clone(), value])));
        }
        hir::Arguments::Spread(list.into())
    }

    fn place_as_callee(&mut self, at: At, place: Place) -> Callee {
        if let Place::Static(found, _) = &place
            && let ast::MemberKind::Method(function) = &found.member.kind
        {
            return self.known(function, found.role(), found.this.clone());
        }
        Callee::Value(self.read(at, place))
    }
}
