//! The members that records, events and automatic properties imply. They are written out as source and parsed, so
//! that later stages, introspection included, see ordinary members.

use std::fmt::Write;
use std::rc::Rc;

use super::super::ast::{CONSTRUCTOR, Class, Function, Identifier, Member, MemberKind, Modifiers, Parameter};
use super::super::lexer::Lexer;
use super::Parser;
use crate::hir::Access;
use crate::source::Span;

/// The private field behind an automatic property.
pub fn backing_field(name: &str) -> String {
    format!("__{name}")
}

/// Source for any name, keywords and names with spaces included.
fn spell(name: &str) -> String {
    name.encode_utf16().fold("$".to_owned(), |mut source, unit| {
        let _ = write!(source, "\\u{unit:04x}");
        source
    })
}

fn parameter_list(parameters: &[Parameter], spell_one: impl Fn(&Parameter) -> String) -> String {
    parameters.iter().map(|parameter| spell_one(parameter) + ", ").collect()
}

impl Parser<'_> {
    fn implied(&mut self, span: Span, source: &str) -> Vec<Rc<Member>> {
        let tokens = Lexer::of_implied(span, source, self.diagnostics).into_tokens();
        self.with_tokens(tokens, Self::members)
    }

    /// Parses one method that is written without parameters, and gives it `parameters`.
    fn implied_method(&mut self, span: Span, source: &str, parameters: &Rc<[Parameter]>) -> Option<Rc<Member>> {
        let mut member = self.implied(span, source).pop()?;
        if let MemberKind::Method(function) = &mut Rc::get_mut(&mut member)?.kind {
            let function: &mut Function = Rc::get_mut(function)?;
            function.parameters = parameters.clone();
        }
        Some(member)
    }

    pub(super) fn imply_record_members(&mut self, class: &mut Class, fields: Rc<[Parameter]>) {
        if let Some(index) = class.members.iter().position(|member| &*member.name.name == CONSTRUCTOR) {
            self.diagnostics.error(class.members.remove(index).name.span, "a record cannot define a constructor");
        }
        let (span, name) = (class.name.span, spell(&class.name.name));
        let (mut members, mut assignments) = (Vec::new(), String::new());
        for field in fields.iter().map(|field| &field.name) {
            members.extend(self.implied(field.span, &format!("public property {} {{ read; }}", spell(&field.name))));
            let _ = write!(assignments, "this.{} = {};", spell(&backing_field(&field.name)), spell(&field.name));
        }
        members.extend(self.implied_method(span, &format!("public constructor() {{ {assignments} }}"), &fields));
        let values = parameter_list(&fields, |field| format!("this.{}", spell(&backing_field(&field.name.name))));
        let values = if fields.is_empty() { "..[]".to_owned() } else { values };
        let source = format!(
            "protected property __members => ({values});
            public function equals(other) => other is {name} && this.__members == other.__members;
            public function hashCode() => this.__members.hashCode();
            public function toString(format = '') => '{}' + this.__members.toString(format);
            public function clone() => new {name}(..this.__members);",
            &name[1..]
        );
        let is_declared = |member: &Member| class.members.iter().any(|own| own.name.name == member.name.name);
        members.extend(self.implied(span, &source).into_iter().filter(|member| !is_declared(member)));
        class.members.splice(..0, members);
    }

    pub(super) fn imply_backing_members(&mut self, class: &mut Class) {
        let mut added = Vec::new();
        for member in &class.members {
            match &member.kind {
                MemberKind::Property { reader, writer }
                    if reader.iter().chain(writer).any(|accessor| accessor.automatic) =>
                {
                    added.push(Rc::new(Member {
                        name: Identifier { name: backing_field(&member.name.name).into(), span: member.name.span },
                        access: Access::Private,
                        modifiers: Modifiers {
                            is_static: member.modifiers.is_static,
                            is_final: class.is_record && writer.is_none(),
                            is_abstract: false,
                        },
                        attributes: Vec::new(),
                        kind: MemberKind::Field(None),
                    }));
                }
                MemberKind::Event(parameters) => added.extend(self.event_members(&class.name.name, member, parameters)),
                _ => {}
            }
        }
        class.members.extend(added);
    }

    fn event_members(&mut self, class: &str, event: &Member, parameters: &Rc<[Parameter]>) -> Vec<Rc<Member>> {
        let access = ["public", "protected", "private"][event.access as usize];
        let (modifier, owner) = match event.modifiers.is_static {
            true => ("static", format!("{}::", spell(class))),
            false => ("", "this.".to_owned()),
        };
        let field = spell(&format!("__{}_handlers", event.name.name));
        let [add, remove, trigger] =
            ["add", "remove", "trigger"].map(|verb| spell(&format!("{verb}_{}", event.name.name)));
        let source = format!(
            "private {modifier} {field} = [];
            {access} {modifier} function {add}(handler) {{ if (handler not in {owner}{field}) {owner}{field}.add(handler); }}
            {access} {modifier} function {remove}(handler) {{ {owner}{field}.remove(handler); }}"
        );
        let mut members = self.implied(event.name.span, &source);
        let pass =
            |parameter: &Parameter| (if parameter.rest { ".." } else { "" }).to_owned() + &spell(&parameter.name.name);
        // The loop is over a copy, since a handler may add or remove handlers.
        let source = format!(
            "private {modifier} function {trigger}() {{ foreach ({handler} in [..{owner}{field}]) {handler}({}); }}",
            parameter_list(parameters, pass),
            handler = spell("<handler>"),
        );
        members.extend(self.implied_method(event.name.span, &source, parameters));
        members
    }
}
