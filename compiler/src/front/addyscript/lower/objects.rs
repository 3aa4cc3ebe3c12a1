//! The making of objects: `new`, constructors, object literals and `with`.

use std::rc::Rc;

use super::super::ast::{self, CONSTRUCTOR, MemberKind, Name, Path, Setter};
use super::super::token::TYPE_NAMES;
use super::calls::{Callee, Passed};
use super::classes::{Origin, Slot};
use super::derived::Derived;
use super::functions::Role;
use super::members::is_literal;
use super::{Lowering, after};
use crate::hir::{At, ClassId, Expr, Primitive};
use crate::source::Diagnostic;

/// The arguments of a constructor.
pub enum Given<'a> {
    Written(&'a ast::Arguments),
    Lowered(Passed),
}

impl Lowering<'_> {
    pub(super) fn new_expression(
        &mut self,
        at: At,
        path: &Path,
        arguments: &ast::Arguments,
        fields: &[Setter],
    ) -> Expr {
        let Some(class) = self.find_class(&path.parts) else {
            return self.unknown_class(&path.parts);
        };
        if let Some(obstacle) = self.obstacle_to_new(class) {
            return self.doomed(Diagnostic::warning(path.span, obstacle));
        }
        let instance = self.construct(at, class, Given::Written(arguments));
        if fields.is_empty() {
            return instance;
        }
        self.with_held(at, instance, |this, instance| {
            let assignments = fields.iter().map(|field| {
                let value = this.expression(&field.value);
                let place = this.member_of_instance(instance.clone(), class, &field.name.name, true);
                this.write(At(field.name.span), place, value)
            });
            after(at, assignments.collect(), instance)
        })
    }

    /// Why the code being lowered cannot make an instance of the class.
    pub(super) fn obstacle_to_new(&self, class: ClassId) -> Option<String> {
        let (layout, name) = (&self.layouts[class], self.class_name(class));
        let modifiers = layout.declaration.as_ref()?.modifiers;
        let reason = match layout.members.get(CONSTRUCTOR) {
            _ if modifiers.is_abstract => "it is abstract",
            _ if modifiers.is_static => "it is static",
            _ if !self.frame.is_library && !layout.is_object && TYPE_NAMES.contains(&name) => "it is a built-in type",
            Some(constructor) if !self.can_access(class, constructor.access) => {
                "its constructor is not accessible here"
            }
            _ => return None,
        };
        Some(format!("cannot make an instance of `{name}`: {reason}"))
    }

    pub(super) fn construct(&mut self, at: At, class: ClassId, arguments: Given) -> Expr {
        let instance = self.allocate(at, class);
        self.with_held(at, instance, |this, instance| {
            at.block([this.call_constructor(at, class, instance.clone(), arguments), instance])
        })
    }

    /// The start of a constructor of `class`.
    pub(super) fn construct_parent(&mut self, at: At, class: ClassId, arguments: Option<&ast::Arguments>) -> Expr {
        let Some(parent) = self.program.classes[class].parent else { return at.null() };
        if self.layouts[parent]
            .members
            .get(CONSTRUCTOR)
            .is_some_and(|constructor| !self.can_access(parent, constructor.access))
        {
            let message = format!("the constructor of `{}` is private", self.class_name(parent));
            return self.doomed(Diagnostic::warning(at.0, message));
        }
        let this = self.this(at);
        self.call_constructor(at, parent, this, arguments.map_or(Given::Lowered(Passed::default()), Given::Written))
    }

    /// A class without a constructor has one that takes nothing, and passes that to its parent's.
    fn call_constructor(&mut self, at: At, class: ClassId, instance: Expr, arguments: Given) -> Expr {
        let found = self.find_member(class, CONSTRUCTOR).and_then(|(holder, member)| match &member.kind {
            MemberKind::Method(function) => Some((holder, function.clone())),
            _ => None,
        });
        let callee =
            found.as_ref().map(|(holder, function)| self.known(function, Role::Constructor(*holder), Some(instance)));
        let is_own = found.is_some_and(|(holder, _)| holder == class);
        match (callee, arguments) {
            (Some(callee), Given::Written(arguments)) if is_own => self.call(at, callee, arguments),
            (Some(callee), Given::Lowered(passed)) if is_own => self.call_with(at, callee, passed),
            (callee, arguments) => self.default_constructor(at, class, callee, arguments),
        }
    }

    fn default_constructor(&mut self, at: At, class: ClassId, inherited: Option<Callee>, arguments: Given) -> Expr {
        let mut steps = Vec::new();
        let is_given_nothing = match &arguments {
            Given::Written(arguments) => arguments.values().next().is_none(),
            Given::Lowered(passed) => passed.positional.is_empty(),
        };
        if !is_given_nothing {
            // A function that takes no arguments checks them, spread ones too.
            let name = ast::Identifier { name: self.class_name(class).into(), span: at.0 };
            let function = self.generate(at, &name.name, |_, _, []| at.null());
            let signature =
                Rc::new(ast::Function { name, parameters: [].into(), super_arguments: None, body: None, span: at.0 });
            let callee = Callee::Known { function, signature, this: Some(at.null()) };
            steps.push(match arguments {
                Given::Written(arguments) => self.call(at, callee, arguments),
                Given::Lowered(passed) => self.call_with(at, callee, passed),
            });
        }
        let call = inherited.map_or(at.null(), |callee| self.call_with(at, callee, Passed::default()));
        after(at, steps, call)
    }

    /// An instance whose fields have their initial values.
    fn allocate(&mut self, at: At, class: ClassId) -> Expr {
        let is_computed =
            |field: &ast::Member| matches!(&field.kind, MemberKind::Field(Some(value)) if !is_literal(value));
        if !self.lineage(class).flat_map(|holder| &self.layouts[holder].slots).filter_map(Slot::field).any(is_computed)
        {
            return self.initial_instance(at, class);
        }
        let allocator = self.layouts[class].allocator.unwrap_or_else(|| {
            let span = self.layouts[class].span;
            let function = self.program.declare_function(&format!("new {}", self.class_name(class)), span);
            self.later(move |this| this.program.functions[function].body = this.initial_instance(At(span), class));
            *self.layouts[class].allocator.insert(function)
        });
        at.call(allocator, [])
    }

    /// A class's fields are initialised before its parent's.
    fn initial_instance(&mut self, at: At, class: ClassId) -> Expr {
        let (mut steps, mut values) = (Vec::new(), vec![None; self.program.classes[class].slot_count as usize]);
        for holder in self.lineage(class).collect::<Vec<_>>() {
            for slot in self.layouts[holder].slots.clone() {
                let value = match slot.field().map(|field| &field.kind) {
                    Some(MemberKind::Field(Some(value))) => self.detached_expression(value, Some(holder)),
                    Some(_) => at.null(),
                    None => continue,
                };
                let value = self.hold(value, &mut steps);
                values[slot.index as usize].get_or_insert(value);
            }
        }
        let values: Vec<Expr> = values.into_iter().map(|value| value.unwrap_or(at.undefined())).collect();
        after(at, steps, at.primitive(Primitive::New(class), values))
    }

    /// Lowers a value that is about to be stored in the variable `name`. If it is an object literal, it gets slots for
    /// the fields that the program assigns through variables of that name.
    pub(super) fn value_for(&mut self, name: &str, value: &ast::Expr) -> Expr {
        let ast::ExprKind::Object(fields) = &value.kind else { return self.expression(value) };
        let late = self.survey.assigned_members.get(name).cloned().unwrap_or_default();
        self.object_literal(At(value.span), fields, late)
    }

    pub(super) fn object_literal(&mut self, at: At, fields: &[Setter], mut late: Vec<Name>) -> Expr {
        let names: Vec<Name> = fields.iter().map(|field| field.name.name.clone()).collect();
        late.retain(|name| !names.contains(name));
        let shape = [names, late];
        let class = self.shapes.get(&shape).copied().unwrap_or_else(|| {
            let object = self.library_class("object");
            let class = self.new_class("object", at.0, object);
            shape[0].iter().for_each(|name| _ = self.add_slot(class, name, Origin::Constructed));
            self.add_late_fields(class, &shape[1]);
            self.shapes.insert(shape, class);
            class
        });
        let mut values = self.expressions(fields.iter().map(|field| &field.value));
        values.resize(self.program.classes[class].slot_count as usize, at.undefined());
        at.primitive(Primitive::New(class), values)
    }

    pub(super) fn with_expression(&mut self, at: At, record: &ast::Expr, fields: &[Setter]) -> Expr {
        let record = self.expression(record);
        let values = at.primitive(Primitive::NewTuple, self.expressions(fields.iter().map(|field| &field.value)));
        let names = fields.iter().map(|field| field.name.name.clone()).collect();
        at.invoke(record, self.derived(Derived::With(names)), vec![values])
    }
}
