//! Members, subscripts, and assignments to them and to variables.

use super::declarations::Member;
use super::{Checker, Item};
use crate::front::buzz::ast::{self, ExprKind, Name};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type, bind};
use crate::front::buzz::{library, unsupported};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn member(&mut self, target: &ast::Expr, name: &Name, span: Span) -> Expr {
        let (named, written) = match &target.kind {
            ExprKind::Specialized(named, written) => (&**named, &written[..]),
            _ => (target, &[][..]),
        };
        match self.named_item(named) {
            Some(Item::Enum(id)) => self.case(id, name, span),
            Some(Item::Object(id)) => self.static_member(id, written, name, span),
            _ => {
                let receiver = self.expression(target, None);
                self.value_member(receiver, name, span)
            }
        }
    }

    fn static_member(&mut self, id: ObjectId, written: &[ast::Type], name: &Name, span: Span) -> Expr {
        let (types, object) = (self.all_written(written), &self.objects[id]);
        match object.members.get(&name.text).copied() {
            Some(Member::Static(Item::Function(function))) if !types.is_empty() => {
                let is_complete = self.check_generic_count(object.generics.len(), types.len(), span);
                if is_complete { self.function_value(function, types, None, span) } else { Expr::error(span) }
            }
            // `Object.make::<T>()` gives the method's own generic types, not the object's.
            Some(Member::Static(Item::Function(function)))
                if self.functions[function].generics.len() > object.generics.len() =>
            {
                self.function_value(function, vec![Type::ANY; object.generics.len()], None, span)
            }
            Some(Member::Static(item)) => self.item_value(item, &name.clone().into(), span),
            Some(_) => self.error(name.span, format!("`{name}` belongs to the instances of `{}`", object.syntax.name)),
            None => self.no_member(Some(id), object.syntax.name.to_string(), name),
        }
    }

    pub(super) fn value_member(&mut self, receiver: Expr, name: &Name, span: Span) -> Expr {
        let ty = receiver.ty;
        // The methods of lists and maps have the receiver's own type as their last generic type.
        let (object, types) = match (ty, self.types.bare_shape(ty)) {
            (_, Shape::Object(object, types)) => (object, types.to_vec()),
            (_, Shape::List(item)) => (self.prelude_object("list"), vec![item, ty]),
            (_, Shape::Map(key, value)) => (self.prelude_object("map"), vec![key, value, ty]),
            (_, Shape::Fiber(..)) => (self.prelude_object("Fiber"), Vec::new()),
            (Type::STR | Type::RANGE | Type::PATTERN, Shape::Simple(owner)) => (self.prelude_object(owner), Vec::new()),
            (_, Shape::Record { fields, .. }) => return self.record_field(receiver, &fields, name, span),
            (_, Shape::Protocol(protocol)) => return self.protocol_method(receiver, protocol, name, span),
            (_, Shape::Enum(id)) if &*name.text == "value" => {
                return Expr::new(Kind::CaseValue(id, receiver.into()), self.case_values(id).0, span);
            }
            _ => return self.misuse(name.span, ty, |ty| format!("`{ty}` has no member `{name}`")),
        };
        match self.objects[object].members.get(&name.text).copied() {
            Some(Member::Field(position)) if matches!(self.types.bare_shape(ty), Shape::Object(..)) => {
                let declared = self.fields(object)[position].ty;
                let ty = self.types.substitute(declared, &bind(&self.objects[object].generics, &types));
                Expr::new(Kind::Field(receiver.into(), name.text.clone()), ty, span)
            }
            Some(Member::Method(method)) => {
                self.check_receiver(method, ty, name);
                self.function_value(method, types, Some(receiver), span)
            }
            Some(Member::Static(_)) => {
                let owner = &self.objects[object].syntax.name;
                self.fail(
                    Diagnostic::error(name.span, format!("`{name}` is static")).hint(format!("write `{owner}.{name}`")),
                )
            }
            _ => self.no_member(Some(object), self.show(ty), name),
        }
    }

    fn record_field(&mut self, record: Expr, fields: &[(ast::Text, Type)], name: &Name, span: Span) -> Expr {
        match fields.binary_search_by_key(&&name.text, |field| &field.0) {
            Ok(position) => Expr::new(Kind::Field(record.into(), name.text.clone()), fields[position].1, span),
            Err(_) => self.no_member(None, self.show(record.ty), name),
        }
    }

    fn protocol_method(&mut self, receiver: Expr, protocol: ProtocolId, name: &Name, span: Span) -> Expr {
        let Some(&(_, method)) = self.protocols[protocol].methods.iter().find(|method| method.0 == name.text) else {
            return self.no_member(None, self.show(receiver.ty), name);
        };
        self.check_receiver(method, receiver.ty, name);
        Expr::new(Kind::Method(receiver.into(), name.text.clone()), self.function_type(method, span), span)
    }

    fn check_receiver(&mut self, method: FunctionId, receiver: Type, name: &Name) {
        if self.functions[method].is_mutating {
            self.require_mutable(receiver, name.span, &format!("call `{name}` on"));
        }
    }

    fn require_mutable(&mut self, ty: Type, span: Span, action: &str) {
        if !self.types.is_mutable(ty) {
            let error = Diagnostic::error(span, format!("cannot {action} an immutable `{}`", self.show(ty)));
            self.report(error.hint("a value must be made and typed with `mut`, and `this` needs a `mut fun`"));
        }
    }

    fn no_member(&mut self, object: Option<ObjectId>, owner: String, name: &Name) -> Expr {
        let error = Diagnostic::error(name.span, format!("`{owner}` has no member `{name}`"));
        let Some(object) = object.map(|object| &self.objects[object]) else { return self.fail(error) };
        self.fail(match library::missing_feature(&object.syntax.name.text, &name.text) {
            Some(feature) if self.is_library(object.module) => unsupported(name.span, &format!("`{name}`"), feature),
            _ => self.diagnostics.with_suggestion(error, &name.text, object.members.keys().map(|known| &**known)),
        })
    }

    pub(super) fn position(&mut self, target: &ast::Expr, name: &Name, span: Span) -> Expr {
        let tuple = self.expression(target, None);
        match self.types.bare_shape(tuple.ty) {
            Shape::Record { fields, is_tuple: true } => self.record_field(tuple, &fields, name, span),
            _ => self.misuse(name.span, tuple.ty, |ty| format!("`.{name}` needs a tuple, found `{ty}`")),
        }
    }

    pub(super) fn index(&mut self, target: &ast::Expr, index: &ast::Expr, is_checked: bool, span: Span) -> Expr {
        let target = self.expression(target, None);
        let (key, item) = match self.types.bare_shape(target.ty) {
            Shape::Map(key, value) => (key, self.types.optional(value)),
            Shape::List(item) if !is_checked => (Type::INT, item),
            Shape::List(item) => {
                let index = self.expect(index, Type::INT);
                return self.prelude_call("itemOrNull", vec![item], vec![target, index], span);
            }
            _ if target.ty == Type::STR => {
                let (function, index) =
                    (if is_checked { "charOrNull" } else { "charAt" }, self.expect(index, Type::INT));
                return self.prelude_call(function, Vec::new(), vec![target, index], span);
            }
            _ => return self.misuse(target.span, target.ty, |ty| format!("`{ty}` cannot be subscripted")),
        };
        Expr::new(Kind::Index(target.into(), self.expect(index, key).into()), item, span)
    }

    pub(super) fn assign(
        &mut self,
        target: &ast::Expr,
        operator: Option<Binary>,
        value: &ast::Expr,
        span: Span,
    ) -> Expr {
        let target = self.expression(target, None);
        let ty = self.assignable_type(&target);
        let (operation, value) = match operator {
            Some(Binary::Arithmetic(operation)) if ty != Type::ERROR => {
                let value = self.expression(value, Some(ty));
                let result = self.arithmetic_type(operation, ty, &value, span);
                self.convert(ty, result, span);
                (Some(operation), value)
            }
            _ => (None, self.expect(value, ty)),
        };
        let ty = if operation.is_some() { ty } else { value.ty };
        Expr::new(Kind::Assign { target: target.into(), operation, value: value.into() }, ty, span)
    }

    /// Checks that a place can be assigned, and gives the type of what it holds.
    fn assignable_type(&mut self, target: &Expr) -> Type {
        let constant = match &target.kind {
            _ if target.ty == Type::ERROR => None,
            Kind::Local(id) => {
                self.locals[*id].is_assigned = true;
                Some(&self.locals[*id]).filter(|local| !local.is_assignable).map(|local| local.name.clone())
            }
            Kind::Global(id) => {
                self.context.frame.runs_code = true;
                Some(&self.globals[*id].syntax).filter(|global| global.is_final).map(|global| global.name.clone())
            }
            Kind::Field(receiver, name) => {
                let field = self.final_field(receiver.ty, name);
                if field.is_none() {
                    self.require_mutable(receiver.ty, target.span, "assign to a field of");
                }
                field
            }
            Kind::Index(collection, _) => {
                self.require_mutable(collection.ty, target.span, "assign to an item of");
                if let Shape::Map(_, value) = self.types.bare_shape(collection.ty) {
                    return value;
                }
                None
            }
            _ => return self.error(target.span, "this cannot be assigned").ty,
        };
        if let Some(name) = constant {
            let error = Diagnostic::error(target.span, format!("cannot assign to `{name}`, which is final"));
            self.report(error.related(name.span, "declared here"));
        }
        target.ty
    }

    fn final_field(&mut self, owner: Type, name: &str) -> Option<Name> {
        let Shape::Object(object, _) = self.types.bare_shape(owner) else { return None };
        let &Member::Field(position) = self.objects[object].members.get(name)? else { return None };
        let field = &self.fields(object)[position];
        field.is_final.then(|| field.name.clone())
    }
}
