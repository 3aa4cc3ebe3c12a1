//! Lowers an expression of any kind, and those that make, read or assign values.

use super::generated::Generated;
use super::{Lowering, sequence, text};
use crate::front::buzz::ast::Text;
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::hir::native::{buzz, shared};
use crate::hir::{self, Arithmetic, At, ClassId, Constant, Kinds, Operator, Primitive};

/// Somewhere that can be read and assigned, with its parts.
#[derive(Clone)]
enum Place {
    Variable(LocalId),
    Global(GlobalId),
    Slot(hir::Expr, ClassId, u32),
    Item(hir::Expr, hir::Expr),
    Entry(hir::Expr, hir::Expr),
}

impl Lowering<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> hir::Expr {
        let (at, ty) = (At(expression.span), self.concrete(expression.ty));
        let lowered = match &expression.kind {
            Kind::Literal(literal) => at.constant(constant(literal)),
            Kind::Case(position) => at.int(self.case_code(ty, *position)),
            Kind::Type(named) => {
                let named = self.concrete(*named);
                at.int(self.type_code(named))
            }
            Kind::Pattern(source) => self.pattern(at, source),
            Kind::Interpolation(parts) => self.interpolation(at, parts),
            Kind::List(items) => {
                let list = at.primitive(Primitive::NewList, self.expressions(items));
                self.tagged(list, ty)
            }
            Kind::Map(entries) => self.map(at, entries, ty),
            Kind::Range(low, high) => at.primitive(Primitive::NewTuple, [self.expression(low), self.expression(high)]),
            Kind::Instance(fields) => self.new_instance(at, fields, ty),
            Kind::Lambda(body) => {
                let function = self.program.declare_function(&body.name, body.span);
                self.fill_function(function, body);
                self.tagged_closure(at, function, ty)
            }
            Kind::Local(_) | Kind::Global(_) | Kind::Field(..) | Kind::Index(..) => {
                self.place_value(at, expression, ty)
            }
            Kind::Assign { target, operation, value } => self.assign(at, target, *operation, value, ty),
            Kind::Function { .. } | Kind::Method(..) => self.function_value(at, expression, ty),
            Kind::Call(call) => self.call(at, call),
            Kind::Spawn(call) => self.spawn(at, call, ty),
            Kind::Intrinsic(name, operands) => self.intrinsic(at, name, operands, ty),
            Kind::Not(operand) => at.not(self.expression(operand)),
            Kind::Unary(operation, operand) => {
                at.operate(Operator::Arithmetic(*operation), None, [self.expression(operand)])
            }
            Kind::Binary(operator, left, right) => self.binary(at, *operator, left, right, ty),
            Kind::Cast(cast, value, target) => self.cast(at, *cast, value, *target),
            Kind::Typeof(value) => self.apply_prelude(at, "typeOf", value),
            Kind::Conforms(value, tested) => {
                at.call(self.generate(Generated::Conforms), [self.expression(value), self.expression(tested)])
            }
            Kind::Unwrap(value) => {
                let value = self.expression(value);
                self.unwrap(at, value, ty)
            }
            Kind::Link(chain, value) => {
                let value = self.expression(value);
                self.unless_null(value, ty, at.leave(self.labels[chain]))
            }
            Kind::CaseValue(id, case) => {
                let case = self.expression(case);
                self.case_value(*id, case)
            }
            Kind::CaseWithValue(id, value) => {
                at.call(self.generate(Generated::CaseWithValue(*id)), [self.expression(value)])
            }
            Kind::Yield(value) => {
                let value = self.expression(value);
                self.with(value, |lowering, value| {
                    at.block([lowering.call_prelude(at, "suspend", [value.clone()]), value])
                })
            }
            // A fiber can yield through a function whose type does not say so.
            Kind::Resume(fiber) | Kind::Resolve(fiber) => {
                let name = if matches!(expression.kind, Kind::Resume(_)) { "resumeFiber" } else { "resolveFiber" };
                let value = self.apply_prelude(at, name, fiber);
                self.verify(value, ty)
            }
            Kind::Let(local, value) => {
                let value = self.expression(value);
                self.declare(*local, value)
            }
            Kind::Block(_) => self.statement(expression),
            Kind::If(condition, then, otherwise) => self.conditional(at, condition, then, otherwise),
            Kind::Match(checked) => self.match_branches(at, checked),
            Kind::Loop(checked) => self.repeat(at, checked),
            Kind::Labelled(label, body) => at.labelled(self.label(*label), self.expression(body)),
            Kind::Break(label, value) => at.break_with(self.labels[label], self.expression(value)),
            Kind::Return(value) => at.return_with(self.expression(value)),
            Kind::Throw(value) => at.throw(self.expression(value)),
            Kind::Try(body, clauses) => self.try_clauses(at, body, clauses),
        };
        at.expr(lowered.kind)
    }

    pub(super) fn expressions(&mut self, expressions: &[Expr]) -> Vec<hir::Expr> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    /// Lowers an expression, and gives it with its concrete type.
    pub(super) fn typed(&mut self, expression: &Expr) -> (hir::Expr, Type) {
        (self.expression(expression), self.concrete(expression.ty))
    }

    fn apply_prelude(&mut self, at: At, name: &str, argument: &Expr) -> hir::Expr {
        let argument = self.expression(argument);
        self.call_prelude(at, name, [argument])
    }

    pub(super) fn case_code(&mut self, ty: Type, position: usize) -> i32 {
        let Shape::Enum(id) = self.checker.types.shape(ty) else { unreachable!("a case has its enum's type") };
        self.case_codes(id).start + position as i32
    }

    fn pattern(&mut self, at: At, source: &Text) -> hir::Expr {
        let cache = *self.patterns.entry(source.clone()).or_insert_with(|| self.program.global("pattern"));
        let compile = at.set_global(cache, at.native(buzz::PATTERN_NEW, [text(at, source.as_bytes())]));
        let pattern = at.if_else(at.is_kind(at.get_global(cache), Kinds::UNDEFINED), compile, at.get_global(cache));
        self.assume(pattern, Type::PATTERN)
    }

    fn map(&mut self, at: At, entries: &[(Expr, Expr)], ty: Type) -> hir::Expr {
        let map = self.tagged(at.primitive(Primitive::NewMap, []), ty);
        self.with(map, |lowering, map| {
            let set = |(key, value): &(Expr, Expr)| {
                at.native(shared::MAP_SET, [map.clone(), lowering.expression(key), lowering.expression(value)])
            };
            sequence(entries.iter().map(set).collect(), map)
        })
    }

    fn new_instance(&mut self, at: At, fields: &[(Text, Expr)], ty: Type) -> hir::Expr {
        let class = self.make_class(ty, fields.iter().map(|field| &field.0));
        let fields: Vec<_> = fields.iter().map(|(name, value)| (self.slot(ty, name).1 as usize, value)).collect();
        let mut steps = Vec::new();
        let slots = self.in_position(&mut steps, &fields, false);
        let mut instance = self.tagged(at.primitive(Primitive::New(class), slots), ty);
        if let Shape::Object(object, _) = self.checker.types.bare_shape(ty) {
            let object = &self.checker.objects[object];
            if object.method("collect").is_some() && !self.checker.is_library(object.module) {
                instance = self.with(instance, |lowering, instance| {
                    at.block([lowering.call_prelude(at, "watch", [instance.clone()]), instance])
                });
            }
        }
        sequence(steps, instance)
    }

    /// Puts values in the order of their positions. `steps` evaluate them if they are out of order or `must_hold`.
    pub(super) fn in_position(
        &mut self,
        steps: &mut Vec<hir::Expr>,
        values: &[(usize, &Expr)],
        must_hold: bool,
    ) -> Vec<hir::Expr> {
        let must_hold = must_hold || !values.is_sorted_by_key(|value| value.0);
        let mut lowered = Vec::new();
        for &(position, value) in values {
            let value = self.expression(value);
            lowered.push((position, if must_hold { self.hold(steps, value) } else { value }));
        }
        lowered.sort_by_key(|value| value.0);
        lowered.into_iter().map(|value| value.1).collect()
    }

    /// Lowers the parts of a place, and passes each through `keep`.
    fn place(&mut self, target: &Expr, mut keep: impl FnMut(&mut Self, hir::Expr) -> hir::Expr) -> Place {
        let mut part = |lowering: &mut Self, part: &Expr| {
            let part = lowering.expression(part);
            keep(lowering, part)
        };
        match &target.kind {
            Kind::Local(local) => Place::Variable(*local),
            Kind::Global(global) => Place::Global(*global),
            Kind::Field(owner, name) => {
                let (class, slot) = self.slot(owner.ty, name);
                Place::Slot(part(self, owner), class, slot)
            }
            Kind::Index(list, index) if self.kinds(list.ty) == Kinds::LIST => {
                Place::Item(part(self, list), part(self, index))
            }
            Kind::Index(map, key) => Place::Entry(part(self, map), part(self, key)),
            _ => unreachable!("the checker allows no other place"),
        }
    }

    fn place_value(&mut self, at: At, place: &Expr, ty: Type) -> hir::Expr {
        if let Some(number @ (Literal::Int(_) | Literal::Double(_))) = self.checker.literal_of(place) {
            return at.constant(constant(&number));
        }
        let place = self.place(place, |_, part| part);
        self.read(at, place, ty)
    }

    fn read(&mut self, at: At, place: Place, ty: Type) -> hir::Expr {
        match place {
            Place::Variable(local) if self.checker.locals[local].is_captured => {
                self.assume(at.get(self.variables[&local]), ty)
            }
            Place::Variable(local) => at.get(self.variables[&local]),
            Place::Global(id) if self.checker.globals[id].is_late => {
                let name = text(at, self.checker.globals[id].syntax.name.text.as_bytes());
                let (value, unset) = (at.get_global(self.global(id)), self.fail(at, "unsetGlobal", [name]));
                at.if_else(at.is_kind(value.clone(), Kinds::UNDEFINED), unset, self.assume(value, ty))
            }
            Place::Global(id) => {
                let value = at.get_global(self.global(id));
                self.assume(value, ty)
            }
            Place::Slot(owner, class, slot) => self.trust(at.primitive(Primitive::Slot(class, slot), [owner]), ty),
            Place::Item(list, index) => self.trust(at.operate(Operator::GetIndex, None, [list, index]), ty),
            Place::Entry(map, key) => self.with(at.native(shared::MAP_GET, [map, key]), |lowering, found| {
                at.if_else(at.is_kind(found.clone(), Kinds::UNDEFINED), at.null(), lowering.trust(found, ty))
            }),
        }
    }

    fn assign(&mut self, at: At, target: &Expr, operation: Option<Arithmetic>, value: &Expr, ty: Type) -> hir::Expr {
        let mut steps = Vec::new();
        let place = self.place(target, |lowering, part| lowering.hold(&mut steps, part));
        let mut value = self.expression(value);
        if let Some(operation) = operation {
            let target_type = self.concrete(target.ty);
            let mut old = self.read(At(target.span), place.clone(), target_type);
            if matches!(place, Place::Entry(..)) {
                old = self.unwrap(at, old, ty);
            }
            value = self.arithmetic(at, operation, old, value, ty);
        }
        let value = self.hold(&mut steps, value);
        steps.push(match place {
            Place::Variable(local) => at.set(self.variables[&local], value.clone()),
            Place::Global(id) => at.set_global(self.global(id), value.clone()),
            Place::Slot(owner, class, slot) => at.primitive(Primitive::SetSlot(class, slot), [owner, value.clone()]),
            Place::Item(list, index) => at.operate(Operator::SetIndex, None, [list, index, value.clone()]),
            Place::Entry(map, key) => at.native(shared::MAP_SET, [map, key, value.clone()]),
        });
        sequence(steps, value)
    }
}

pub fn constant(literal: &Literal) -> Constant {
    match literal {
        Literal::Null => Constant::Null,
        Literal::Bool(value) => Constant::Bool(*value),
        Literal::Int(value) => Constant::Long(*value),
        Literal::Double(value) => Constant::float(*value),
        Literal::Text(bytes) => Constant::bytes(bytes),
    }
}
