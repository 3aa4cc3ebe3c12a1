//! Access to members: by name at run time, or at compile time through `this`, `super` or a class.

use std::rc::Rc;

use super::super::ast::{self, ExprKind, Identifier, MemberKind, Path};
use super::Lowering;
use super::assignments::Place;
use super::derived::Derived;
use super::functions::{Purpose, Role};
use crate::hir::{self, Access, At, ClassId, Expr, GlobalId, native};
use crate::source::Diagnostic;

/// A member that is found at compile time: a static one, or one of `super`.
#[derive(Clone)]
pub struct StaticPlace {
    pub holder: ClassId,
    pub member: Rc<ast::Member>,
    pub this: Option<Expr>,
}

impl StaticPlace {
    pub fn role(&self) -> Role {
        if self.member.modifiers.is_static { Role::Static(self.holder) } else { Role::Method(self.holder) }
    }
}

/// Whether an initial value is the same whenever it is evaluated, and costs nothing.
pub fn is_literal(value: &ast::Expr) -> bool {
    use ast::Literal::{Bool, Float, Int, Long, Null, String};
    match &value.kind {
        ExprKind::Literal(literal) => matches!(literal, Null | Bool(_) | Int(_) | Long(_) | Float(_) | String(_)),
        ExprKind::Unary(ast::Unary::Negate, operand) => {
            matches!(operand.kind, ExprKind::Literal(Int(_) | Long(_) | Float(_)))
        }
        _ => false,
    }
}

impl Lowering<'_> {
    pub(super) fn this(&mut self, at: At) -> Expr {
        match self.frame.this {
            Some(this) => at.get(this),
            None => self.error(at.0, "`this` can be used only in the methods and properties of an instance"),
        }
    }

    pub(super) fn get_member(&mut self, owner: Expr, name: &Identifier) -> Expr {
        At(name.span).get_member(owner, self.member_ref(&name.name))
    }

    /// The member's value, or null if the owner has no such member.
    pub(super) fn probe_member(&mut self, owner: Expr, name: &Identifier) -> Expr {
        At(name.span).get_member(owner, self.derived(Derived::Probe(name.name.clone())))
    }

    pub(super) fn member_expression(&mut self, at: At, owner: &ast::Expr, name: &Identifier, optional: bool) -> Expr {
        match &owner.kind {
            ExprKind::This => {
                let place = self.member_of_this(At(owner.span), name);
                self.read(at, place)
            }
            // `x.type.name` is common, and needs no `TypeInfo`.
            ExprKind::Member { owner, name: inner, optional: false }
                if (&*inner.name, &*name.name, optional) == ("type", "name", false) =>
            {
                at.get_member(self.expression(owner), self.derived(Derived::TypeName))
            }
            _ => self.unless_null(at, owner, optional, |this, owner| this.get_member(owner, name)),
        }
    }

    /// Whether the code being lowered may use a member that `holder` declares with `access`.
    pub(super) fn can_access(&self, holder: ClassId, access: Access) -> bool {
        match (access, self.frame.class) {
            (Access::Public, _) => true,
            _ if self.frame.is_library => true,
            (_, None) => false,
            (Access::Private, Some(class)) => class == holder,
            (Access::Protected, Some(class)) => self.lineage(class).any(|ancestor| ancestor == holder),
        }
    }

    /// A declared field of `instance`, whose class is `class` or a descendant. No subclass can give its name another
    /// meaning, so it is a slot. A final field is one only while `is_initialising`.
    pub(super) fn member_of_instance(
        &mut self,
        instance: Expr,
        class: ClassId,
        name: &str,
        is_initialising: bool,
    ) -> Place {
        let field = self.find_member(class, name).filter(|(holder, member)| {
            self.can_access(*holder, member.access) && (is_initialising || !member.modifiers.is_final)
        });
        match field.and_then(|(holder, _)| Some((holder, self.own_slot(holder, name)?.index))) {
            Some((holder, slot)) => Place::Slot(instance, holder, slot),
            None => Place::Member(instance, self.member_ref(name)),
        }
    }

    pub(super) fn member_of_this(&mut self, at: At, name: &Identifier) -> Place {
        let this = self.this(at);
        match self.frame.class {
            Some(class) => self.member_of_instance(this, class, &name.name, self.frame.purpose == Purpose::Constructor),
            None => Place::Invalid(this),
        }
    }

    /// A field that the current class declares, static or not.
    pub(super) fn own_field(&mut self, name: &Identifier) -> Place {
        match self.frame.class.and_then(|class| self.find_member(class, &name.name)) {
            Some((holder, member)) if member.modifiers.is_static => {
                Place::Static(StaticPlace { holder, member, this: None }, None)
            }
            _ => self.member_of_this(At(name.span), name),
        }
    }

    pub(super) fn static_place(&mut self, path: &Path) -> Place {
        let (name, class_path) = path.parts.split_last().expect("a path has parts");
        let Some(class) = self.find_class(class_path) else {
            return Place::Invalid(self.unknown_class(class_path));
        };
        let full_name = format!("{}::{}", self.class_name(class), name.name);
        let fault = match self.find_member(class, &name.name) {
            Some((_, member)) if !member.modifiers.is_static => format!("`{full_name}` is not static"),
            Some((holder, member)) if !self.can_access(holder, member.access) => {
                format!("`{full_name}` is not accessible here")
            }
            Some((holder, member)) => return Place::Static(StaticPlace { holder, member, this: None }, None),
            None => return Place::Invalid(self.unknown_static(class, class_path, name)),
        };
        Place::Invalid(self.doomed(Diagnostic::warning(path.span, fault)))
    }

    fn unknown_static(&mut self, class: ClassId, class_path: &[Identifier], name: &Identifier) -> Expr {
        let members = self.lineage(class).flat_map(|holder| self.layouts[holder].members.values());
        let names = members.filter(|member| member.modifiers.is_static).map(|member| &*member.name.name);
        let names = names.filter(|name| !name.starts_with(ast::HIDDEN));
        if let Some(system_class) =
            self.survey.system.resolve(class_path).filter(|_| self.is_library(self.layouts[class].span))
        {
            let error = Diagnostic::error(name.span, format!("`{system_class}::{}` is not supported", name.name));
            return self.unsupported(error.suggest(&name.name, names));
        }
        let message = format!("`{}` has no static member `{}`", self.class_name(class), name.name);
        self.doomed(Diagnostic::warning(name.span, message).suggest(&name.name, names))
    }

    /// `super::name`, or with an `index`, `super[index]`. It starts from the class that holds the code.
    pub(super) fn super_place(&mut self, at: At, name: &Identifier, index: Option<Expr>) -> Place {
        let Some(parent) = self.frame.class.and_then(|class| self.program.classes[class].parent) else {
            return Place::Invalid(self.error(at.0, "`super` can be used only inside a class"));
        };
        let what = if index.is_some() { "indexer".to_owned() } else { format!("member `{}`", name.name) };
        let fault = match self.find_member(parent, &name.name) {
            None => format!("`{}` has no {what}", self.class_name(parent)),
            Some((_, member)) if member.modifiers.is_abstract => format!("the inherited {what} is abstract"),
            Some((holder, member)) if !self.can_access(holder, member.access) => {
                format!("the inherited {what} is private")
            }
            Some((holder, member)) if member.modifiers.is_static => {
                return Place::Static(StaticPlace { holder, member, this: None }, None);
            }
            Some((_, member)) if matches!(member.kind, MemberKind::Field(_)) => return self.member_of_this(at, name),
            Some((holder, member)) => {
                return Place::Static(StaticPlace { holder, member, this: Some(self.this(at)) }, index);
            }
        };
        Place::Invalid(self.doomed(Diagnostic::warning(at.0, fault)))
    }

    pub(super) fn read_static(&mut self, at: At, place: StaticPlace, index: Option<Expr>) -> Expr {
        match &place.member.kind {
            MemberKind::Field(Some(value)) if place.member.modifiers.is_final && is_literal(value) => {
                self.detached_expression(value, None)
            }
            MemberKind::Field(Some(value)) if self.is_set_by_class_statement(value) => {
                let field = at.get_global(self.static_field(&place));
                let failure =
                    self.fail(at, &format!("`{}` is used before its class is defined", place.member.name.name));
                self.unless_unset(at, field, failure)
            }
            MemberKind::Field(_) => at.get_global(self.static_field(&place)),
            MemberKind::Method(function) => {
                let closure = at.closure(self.function_id(function, place.role()));
                place.this.into_iter().fold(closure, |closure, this| at.native(native::shared::BIND, [closure, this]))
            }
            MemberKind::Property { reader, .. } => {
                self.call_accessor(at, &place, reader.as_ref(), "read", index.into_iter().collect())
            }
            MemberKind::Event(_) => self.call_accessor(at, &place, None, "read", Vec::new()),
        }
    }

    pub(super) fn write_static(&mut self, at: At, place: StaticPlace, index: Option<Expr>, value: Expr) -> Expr {
        let writer = match &place.member.kind {
            MemberKind::Field(_) if !place.member.modifiers.is_final => {
                return at.set_global(self.static_field(&place), value);
            }
            MemberKind::Property { writer, .. } => writer.as_ref(),
            _ => None,
        };
        self.call_accessor(at, &place, writer, "assigned", index.into_iter().chain([value]).collect())
    }

    fn call_accessor(
        &mut self,
        at: At,
        place: &StaticPlace,
        accessor: Option<&ast::Accessor>,
        verb: &str,
        arguments: Vec<Expr>,
    ) -> Expr {
        let Some(accessor) = accessor.filter(|accessor| self.can_access(place.holder, accessor.access)) else {
            let message =
                format!("`{}::{}` cannot be {verb} here", self.class_name(place.holder), place.member.name.name);
            return self.doomed(Diagnostic::warning(at.0, message));
        };
        let function = self.function_id(&accessor.function, place.role());
        at.expr(hir::ExprKind::Call { function, this: place.this.clone().map(Box::new), arguments })
    }

    /// Other static fields get their values before the script starts.
    fn is_set_by_class_statement(&self, value: &ast::Expr) -> bool {
        !is_literal(value) && !self.is_library(value.span)
    }

    fn static_field(&mut self, place: &StaticPlace) -> GlobalId {
        if let Some(&global) = self.static_fields.get(&Rc::as_ptr(&place.member)) {
            return global;
        }
        let at = At(place.member.name.span);
        let global = self.program.global(&format!("{}::{}", self.class_name(place.holder), place.member.name.name));
        self.static_fields.insert(Rc::as_ptr(&place.member), global);
        let value = match &place.member.kind {
            MemberKind::Field(Some(value)) if self.is_set_by_class_statement(value) => return global,
            MemberKind::Field(Some(value)) => self.detached_expression(value, Some(place.holder)),
            _ => at.null(),
        };
        self.prologue.push(at.set_global(global, value));
        global
    }

    /// What a class's definition does when it is reached.
    pub(super) fn initialise_statics(&mut self, class: &Rc<ast::Class>) -> Expr {
        let mut steps = Vec::new();
        for member in class.members.iter().filter(|member| member.modifiers.is_static) {
            if let MemberKind::Field(Some(value)) = &member.kind
                && self.is_set_by_class_statement(value)
                && let Some(holder) = self.class_id(class)
            {
                let global = self.static_field(&StaticPlace { holder, member: member.clone(), this: None });
                steps.push(At(value.span).set_global(global, self.detached_expression(value, Some(holder))));
            }
        }
        super::after(At(class.name.span), steps, At(class.name.span).null())
    }
}
