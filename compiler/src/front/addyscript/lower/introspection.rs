//! The data behind `typeof` and `.type`.
//!
//! A `TypeInfo` holds a closure that describes its type's members, and calls it through the intrinsic `__describe_type`.
//! The closures stay empty unless some code that does so is lowered, and the optimiser drops those of the types whose
//! `TypeInfo` the program cannot get.

use std::rc::Rc;

use super::super::ast::{self, CONSTRUCTOR, HIDDEN, INDEXER, MemberKind, Modifiers, Parameter};
use super::calls::{Callee, Passed};
use super::functions::Frame;
use super::members::StaticPlace;
use super::objects::Given;
use super::{Lowering, after, text};
use crate::hir::{Access, At, ClassId, Expr, FunctionId, Primitive};

#[derive(Default)]
pub struct Descriptions {
    are_wanted: bool,
    /// The closures that are still empty.
    pending: Vec<(ClassId, FunctionId)>,
}

/// What introspection calls the methods that overload operators.
const OPERATOR_NAMES: [(&str, &str); 28] = [
    ("plus", "plus"),
    ("negate", "minus"),
    ("increment", "pre_inc"),
    ("decrement", "pre_dec"),
    ("post_increment", "post_inc"),
    ("post_decrement", "post_dec"),
    ("complement", "bw_not"),
    ("add", "add"),
    ("subtract", "sub"),
    ("multiply", "mul"),
    ("divide", "div"),
    ("remainder", "mod"),
    ("shift_left", "shl"),
    ("shift_right", "shr"),
    ("power", "pow"),
    ("and", "and"),
    ("or", "or"),
    ("xor", "xor"),
    ("equal", "eq"),
    ("not_equal", "neq"),
    ("less", "lt"),
    ("greater", "gt"),
    ("less_or_equal", "lte"),
    ("greater_or_equal", "gte"),
    ("starts_with", "startswith"),
    ("ends_with", "endswith"),
    ("contains", "contains"),
    ("matches", "matches"),
];

/// The parts of a description that every member has.
#[derive(Clone, Copy)]
struct Heading<'a> {
    name: &'a str,
    access: Access,
    modifiers: Modifiers,
    attributes: &'a [ast::Attribute],
}

impl<'a> Heading<'a> {
    fn of(member: &'a ast::Member, name: &'a str) -> Heading<'a> {
        Heading { name, access: member.access, modifiers: member.modifiers, attributes: &member.attributes }
    }

    fn public(name: &'a str) -> Heading<'a> {
        Heading { name, access: Access::Public, modifiers: Modifiers::default(), attributes: &[] }
    }
}

fn list(at: At, items: impl IntoIterator<Item = Expr>) -> Expr {
    at.primitive(Primitive::NewList, Vec::from_iter(items))
}

impl Lowering<'_> {
    pub(super) fn is_visible_type(&self, class: ClassId) -> bool {
        let layout = &self.layouts[class];
        layout.declaration.is_some() && !(self.class_name(class).starts_with('_') && self.is_library(layout.span))
    }

    /// The one `TypeInfo` of a class.
    pub(super) fn type_info(&mut self, at: At, class: ClassId) -> Expr {
        let function = self.layouts[class].type_info.unwrap_or_else(|| {
            let (at, name) = (At(self.layouts[class].span), self.class_name(class).to_owned());
            let function = self.program.declare_function(&format!("typeof({name})"), at.0);
            let describer = self.program.declare_function("describe", at.0);
            self.demand.introspection.pending.push((class, describer));
            self.later(move |this| {
                let parent = this.lineage(class).skip(1).find(|&ancestor| this.is_visible_type(ancestor));
                let parent = parent.map_or(at.null(), |parent| this.type_info(at, parent));
                let info = this.construct_library(at, "TypeInfo", [at.closure(describer), text(at, &name), parent]);
                this.program.functions[function].body = this.cached(at, "type", info);
            });
            *self.layouts[class].type_info.insert(function)
        });
        at.call(function, [])
    }

    fn construct_library<const N: usize>(&mut self, at: At, name: &str, arguments: [Expr; N]) -> Expr {
        match self.library_class(name) {
            Some(class) => self.construct(at, class, Given::Lowered(Passed::each(arguments))),
            None => self.error(at.0, format!("the library has no class `{name}`")),
        }
    }

    pub(super) fn describe_type(&mut self, at: At, describer: Expr) -> Expr {
        self.demand.introspection.are_wanted = true;
        at.call_value(describer, Vec::new())
    }

    /// Fills in the empty descriptions if the program asks for any, and tells whether there were some.
    pub(super) fn describe_new_types(&mut self) -> bool {
        let descriptions = &mut self.demand.introspection;
        let pending = if descriptions.are_wanted { std::mem::take(&mut descriptions.pending) } else { Vec::new() };
        for &(class, describer) in &pending {
            let (at, frame) = (At(self.layouts[class].span), Frame { class: Some(class), ..Frame::default() });
            self.program.functions[describer].body = self.detached(frame, |this| this.describe_class(at, class));
        }
        !pending.is_empty()
    }

    fn describe_class(&mut self, at: At, class: ClassId) -> Expr {
        let hidden_ancestors = self.lineage(class).skip(1).take_while(|&ancestor| !self.is_visible_type(ancestor));
        let holders: Vec<ClassId> = [class].into_iter().chain(hidden_ancestors).collect();
        let declarations: Vec<_> =
            holders.iter().filter_map(|&holder| Some((holder, self.layouts[holder].declaration.clone()?))).collect();
        let (mut indexer, mut fields, mut properties, mut methods, mut events) =
            (at.null(), vec![], vec![], vec![], vec![]);
        for (holder, member) in
            declarations.iter().flat_map(|(holder, class)| class.members.iter().map(move |member| (*holder, member)))
        {
            let is_overridden =
                self.find_member(class, &member.name.name).is_some_and(|(nearest, _)| nearest != holder);
            let Some(name) = self.described_name(member).filter(|_| !is_overridden) else { continue };
            let (heading, place) =
                (Heading::of(member, &name), StaticPlace { holder, member: member.clone(), this: None });
            match &member.kind {
                MemberKind::Field(_) => fields.push(self.describe_field(at, heading, &place)),
                MemberKind::Property { .. } if &*member.name.name == INDEXER => {
                    indexer = self.describe_property(at, heading, &place)
                }
                MemberKind::Property { .. } => properties.push(self.describe_property(at, heading, &place)),
                MemberKind::Method(function) => {
                    methods.push(self.describe_method(at, heading, &function.parameters, |this, target, arguments| {
                        // Otherwise a program that only lists methods would hold all of them.
                        if !this.survey.names_invoke {
                            return this.fail(at, "a method is called through introspection only by naming `invoke`");
                        }
                        let callee = match member.modifiers.is_static {
                            true => this.known(function, place.role(), None),
                            false => Callee::Member(target, member.name.name.clone()),
                        };
                        this.call_with(at, callee, Passed::spread(arguments))
                    }))
                }
                MemberKind::Event(parameters) => {
                    let parameters = self.describe_parameters(at, parameters);
                    events.push(self.describe_member(at, heading, [parameters]));
                }
            }
        }
        if holders.len() > 1 {
            let heading =
                Heading { modifiers: Modifiers { is_final: true, ..Modifiers::default() }, ..Heading::public("type") };
            let reader =
                self.describe_method(at, Heading { name: "__read_type", ..heading }, &[], |this, target, _| {
                    at.get_member(target, this.member_ref("type"))
                });
            properties.push(self.describe_member(at, heading, [reader, at.null()]));
        }
        let attributes =
            declarations.first().filter(|_| !self.is_library(at.0)).map_or(&[][..], |(_, class)| &class.attributes);
        let lists = [fields, properties, methods, events].map(|items| list(at, items));
        let parts = [self.describe_constructor(at, class), indexer].into_iter().chain(lists);
        at.primitive(Primitive::NewTuple, parts.chain([self.describe_attributes(at, attributes)]).collect::<Vec<_>>())
    }

    /// `None` for the constructor, and for what the library keeps to itself.
    fn described_name(&self, member: &ast::Member) -> Option<String> {
        match member.name.name.strip_prefix(HIDDEN) {
            None => Some(member.name.name.to_string()),
            Some(_) if self.is_library(member.name.span) => None,
            Some("item") => Some("__item".into()),
            Some(hidden) => {
                OPERATOR_NAMES.iter().find(|names| names.0 == hidden).map(|names| format!("__op_{}", names.1))
            }
        }
    }

    fn describe_constructor(&mut self, at: At, class: ClassId) -> Expr {
        let (name, obstacle) = (self.class_name(class).to_owned(), self.obstacle_to_new(class));
        let member = self.layouts[class].members.get(CONSTRUCTOR).filter(|_| self.layouts[class].is_object).cloned();
        let (heading, parameters) = match member.as_deref() {
            Some(member @ ast::Member { kind: MemberKind::Method(function), .. }) => {
                (Heading::of(member, &name), function.parameters.clone())
            }
            _ => (Heading::public(&name), Rc::from([])),
        };
        self.describe_method(at, heading, &parameters, |this, _, arguments| match obstacle {
            Some(obstacle) => this.fail(at, &obstacle),
            None => this.construct(at, class, Given::Lowered(Passed::spread(arguments))),
        })
    }

    fn describe_field(&mut self, at: At, heading: Heading, place: &StaticPlace) -> Expr {
        let get = self.generate(at, heading.name, |this, _, [target]| this.read_described(at, place, target));
        let set =
            self.generate(at, heading.name, |this, _, [target, value]| this.write_described(at, place, target, value));
        self.describe_member(at, heading, [at.closure(get), at.closure(set)])
    }

    fn read_described(&mut self, at: At, place: &StaticPlace, target: Expr) -> Expr {
        match place.member.modifiers.is_static {
            true => self.read_static(at, place.clone(), None),
            false => self.get_member(target, &place.member.name),
        }
    }

    fn write_described(&mut self, at: At, place: &StaticPlace, target: Expr, value: Expr) -> Expr {
        match place.member.modifiers {
            Modifiers { is_static: true, is_final: true, .. } => self.fail(at, "a class constant cannot be assigned"),
            Modifiers { is_static: true, .. } => self.write_static(at, place.clone(), None, value),
            _ => at.set_member(target, self.member_ref(&place.member.name.name), value),
        }
    }

    fn describe_property(&mut self, at: At, heading: Heading, place: &StaticPlace) -> Expr {
        let MemberKind::Property { reader, writer } = &place.member.kind else { return at.null() };
        let accessors = [(reader, false), (writer, true)].map(|(accessor, writes)| {
            let Some(accessor) = accessor else { return at.null() };
            let name = format!("__{}_{}", if writes { "write" } else { "read" }, heading.name.trim_start_matches("__"));
            let heading = Heading { name: &name, access: accessor.access, attributes: &[], ..heading };
            self.describe_method(at, heading, &accessor.function.parameters, |this, target, arguments| {
                if &*place.member.name.name == INDEXER {
                    let method = if writes { "#set_item" } else { "#get_item" };
                    return this.call_with(at, Callee::Member(target, method.into()), Passed::spread(arguments));
                }
                if !writes {
                    return this.read_described(at, place, target);
                }
                let value = this.get_item(at, arguments, at.int(0));
                this.write_described(at, place, target, value)
            })
        });
        self.describe_member(at, heading, accessors)
    }

    /// `invoke` is given the target and the list of arguments.
    fn describe_method(
        &mut self,
        at: At,
        heading: Heading,
        parameters: &[Parameter],
        invoke: impl FnOnce(&mut Self, Expr, Expr) -> Expr,
    ) -> Expr {
        let invoker = self.generate(at, heading.name, |this, _, [target, arguments]| invoke(this, target, arguments));
        let parameters = self.describe_parameters(at, parameters);
        self.describe_member(at, heading, [parameters, at.closure(invoker)])
    }

    fn describe_member<const N: usize>(&mut self, at: At, heading: Heading, rest: [Expr; N]) -> Expr {
        let modifier = match heading.modifiers {
            Modifiers { is_abstract: true, .. } => "Abstract",
            Modifiers { is_static: true, is_final: true, .. } => "StaticFinal",
            Modifiers { is_static: true, .. } => "Static",
            Modifiers { is_final: true, .. } => "Final",
            _ => "Default",
        };
        let words = [heading.name, &format!("{:?}", heading.access), modifier].map(|word| text(at, word));
        let parts = words.into_iter().chain([self.describe_attributes(at, heading.attributes)]).chain(rest);
        at.primitive(Primitive::NewTuple, parts.collect::<Vec<_>>())
    }

    fn describe_parameters(&mut self, at: At, parameters: &[Parameter]) -> Expr {
        list(
            at,
            parameters.iter().map(|parameter| {
                let is_literal =
                    |value: &&ast::Expr| matches!(value.kind, ast::ExprKind::Literal(_) | ast::ExprKind::Unary(..));
                let default = parameter
                    .default
                    .as_ref()
                    .filter(is_literal)
                    .map_or(at.null(), |value| self.detached_expression(value, None));
                let flags = [parameter.by_reference, parameter.rest, !parameter.not_empty].map(|flag| at.bool(flag));
                let parts = [text(at, &parameter.name.name)].into_iter().chain(flags);
                at.primitive(
                    Primitive::NewTuple,
                    parts.chain([default, self.describe_attributes(at, &parameter.attributes)]).collect::<Vec<_>>(),
                )
            }),
        )
    }

    fn describe_attributes(&mut self, at: At, attributes: &[ast::Attribute]) -> Expr {
        list(
            at,
            attributes.iter().map(|attribute| {
                let instance = self.construct_library(at, "Attribute", [text(at, &attribute.name.name)]);
                self.with_held(at, instance, |this, instance| {
                    let assignments = attribute.fields.iter().map(|field| {
                        let value = this.detached_expression(&field.value, this.frame.class);
                        at.set_member(instance.clone(), this.member_ref(&field.name.name), value)
                    });
                    after(at, assignments.collect(), instance)
                })
            }),
        )
    }
}
