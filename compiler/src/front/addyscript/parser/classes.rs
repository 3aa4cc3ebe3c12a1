//! Classes, records and their members.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::ast::{
    self, Accessor, Attribute, Binary, CONSTRUCTOR, Class, Function, INDEXER, Identifier, Member, MemberKind,
    Modifiers, Parameter,
};
use super::super::token::Kind;
use super::Parser;
use super::expressions::binary_operator;
use crate::front::syntax::{Parse, Parser as _};
use crate::hir::Access;
use crate::source::{Diagnostic, Span};

fn starts_member(kind: &Kind) -> bool {
    use Kind::*;
    matches!(kind, Public | Protected | Private | Static | Final | Abstract | Function | Property | Constructor | Event)
}

impl Parser<'_> {
    pub(super) fn class(&mut self, attributes: Vec<Attribute>) -> Parse<Class> {
        let mut modifiers = Modifiers::default();
        self.modifier(&mut modifiers);
        let is_record = modifiers == Modifiers::default() && self.eat(&Kind::Record);
        if !is_record {
            self.expect(&Kind::Class)?;
        }
        let name = if self.is_library { self.type_name()? } else { self.identifier()? };
        let fields = if is_record { Some(self.parameter_list()?) } else { None };
        let parent = if !is_record && self.eat(&Kind::Colon) { Some(self.type_name()?) } else { None };
        if let Some(parent) = parent.as_ref().filter(|_| modifiers.is_static) {
            self.diagnostics.error(parent.span, "a static class cannot have a parent");
        }
        modifiers.is_final |= is_record;
        let mut class = Class { name, parent, modifiers, is_record, attributes, members: Vec::new() };
        if !(is_record && self.eat(&Kind::Semicolon)) {
            self.expect(&Kind::OpenBrace)?;
            class.members = self.members();
            self.expect(&Kind::CloseBrace)?;
        }
        if let Some(fields) = fields {
            self.imply_record_members(&mut class, fields);
        }
        self.imply_backing_members(&mut class);
        self.check_members(&class);
        Ok(class)
    }

    pub(super) fn members(&mut self) -> Vec<Rc<Member>> {
        let mut members = Vec::new();
        while !self.at(&Kind::CloseBrace) && !self.at_end() {
            let start = self.tokens.position();
            match self.member() {
                Ok(member) => members.push(member.into()),
                Err(_) => self.skip_construct(start, starts_member),
            }
        }
        members
    }

    fn modifier(&mut self, modifiers: &mut Modifiers) -> bool {
        let flag = match self.peek() {
            Kind::Static => &mut modifiers.is_static,
            Kind::Final => &mut modifiers.is_final,
            Kind::Abstract => &mut modifiers.is_abstract,
            _ => return false,
        };
        *flag = true;
        self.advance();
        true
    }

    fn access(&mut self) -> Option<Access> {
        let access = match self.peek() {
            Kind::Public => Access::Public,
            Kind::Protected => Access::Protected,
            Kind::Private => Access::Private,
            _ => return None,
        };
        self.advance();
        Some(access)
    }

    fn member(&mut self) -> Parse<Member> {
        let attributes = self.attributes()?;
        let (mut access, mut modifiers) = (self.access(), Modifiers::default());
        while self.modifier(&mut modifiers) {
            access = access.or_else(|| self.access());
        }
        let access = access.unwrap_or(if self.is_library { Access::Public } else { Access::Private });
        let keyword = self.span();
        let (name, kind) = if self.eat(&Kind::Function) {
            let (name, parameters) = (self.member_name()?, self.parameter_list()?);
            (name.clone(), MemberKind::Method(self.member_function(name, parameters, modifiers.is_abstract)?))
        } else if self.eat(&Kind::Constructor) {
            (Identifier { name: CONSTRUCTOR.into(), span: keyword }, self.constructor(keyword)?)
        } else if self.eat(&Kind::Operator) {
            self.operator()?
        } else if self.eat(&Kind::Property) {
            self.property(access, modifiers)?
        } else if self.eat(&Kind::Event) {
            let event = (self.member_name()?, MemberKind::Event(self.parameter_list()?));
            self.end_of_statement()?;
            event
        } else if matches!(self.peek(), Kind::Identifier(_) | Kind::Type(_)) {
            let name = self.member_name()?;
            let value = if self.eat(&Kind::Equal) { Some(self.expression()?) } else { None };
            self.end_of_statement()?;
            (name, MemberKind::Field(value))
        } else {
            return Err(self.expected("a field, `constructor`, `function`, `property`, `operator` or `event`"));
        };
        Ok(Member { name, access, modifiers, attributes, kind })
    }

    fn member_function(
        &mut self,
        name: Identifier,
        parameters: Rc<[Parameter]>,
        is_abstract: bool,
    ) -> Parse<Rc<Function>> {
        if !is_abstract {
            return self.function_with_body(name, parameters);
        }
        if !self.eat(&Kind::Semicolon) {
            return Err(self.fail(Diagnostic::error(self.span(), "an abstract member cannot have a body")));
        }
        Ok(self.function(name, parameters, None))
    }

    fn constructor(&mut self, keyword: Span) -> Parse<MemberKind> {
        let parameters = self.parameter_list()?;
        let mut super_arguments = None;
        if self.eat(&Kind::Colon) {
            self.expect(&Kind::Super)?;
            super_arguments = Some(self.arguments()?);
        }
        let (name, body) = (Identifier { name: "constructor".into(), span: keyword }, Some(self.braced_statements()?));
        Ok(MemberKind::Method(
            Function { name, parameters, super_arguments, body, span: self.span_from(keyword) }.into(),
        ))
    }

    fn operator(&mut self) -> Parse<(Identifier, MemberKind)> {
        let symbol = self.advance();
        let parameters = self.parameter_list()?;
        let overloadable = |&operator: &Binary| {
            !operator.is_lazy() && !matches!(operator, Binary::Identical | Binary::NotIdentical | Binary::In)
        };
        let binary = binary_operator(&symbol.kind).map(|(operator, _)| operator).filter(overloadable);
        let function = match (&symbol.kind, parameters.len(), binary) {
            (Kind::Plus, 0, _) => "_plus",
            (Kind::Minus, 0, _) => "_negate",
            (Kind::Tilde, 0, _) => "_complement",
            (Kind::PlusPlus | Kind::MinusMinus, count @ (0 | 1), _) => {
                ast::step_function(symbol.kind == Kind::PlusPlus, count == 1)
            }
            (_, 1, Some(operator)) => operator.function(),
            (Kind::PlusPlus | Kind::MinusMinus | Kind::Tilde, ..) | (_, _, Some(_)) => {
                return Err(self.fail(Diagnostic::error(symbol.span, "wrong number of parameters for this operator")));
            }
            _ => {
                return Err(self.fail(Diagnostic::error(symbol.span, "this is not an operator that can be overloaded")));
            }
        };
        // The parameter of a postfix `++` only tells it from the prefix one, and is always null.
        let is_postfix = function.starts_with("_post_");
        let null = || ast::Expr { kind: ast::ExprKind::Literal(ast::Literal::Null), span: symbol.span };
        let unused =
            |parameter: &Parameter| Parameter { default: Some(null()), ..Parameter::plain(parameter.name.clone()) };
        let parameters = if is_postfix { parameters.iter().map(unused).collect() } else { parameters };
        let name = Identifier { name: format!("operator{function}").into(), span: symbol.span };
        let method = MemberKind::Method(self.function_with_body(name, parameters)?);
        Ok((Identifier { name: ast::hidden(function), span: symbol.span }, method))
    }

    fn property(&mut self, access: Access, modifiers: Modifiers) -> Parse<(Identifier, MemberKind)> {
        let start = self.span();
        let name = if self.eat(&Kind::OpenBracket) {
            Identifier { name: INDEXER.into(), span: start.to(self.expect(&Kind::CloseBracket)?) }
        } else {
            self.member_name()?
        };
        let (mut reader, mut writer) = (None, None);
        if self.at(&Kind::Semicolon) {
            let semicolon = self.tokens.position();
            reader = Some(self.accessor(&name, false, access, modifiers)?);
            self.tokens.rewind(semicolon);
            writer = Some(self.accessor(&name, true, access, modifiers)?);
        } else if self.at(&Kind::Arrow) {
            reader = Some(self.accessor(&name, false, access, modifiers)?);
        } else {
            self.expect(&Kind::OpenBrace)?;
            while (reader.is_none() && writer.is_none()) || !self.eat(&Kind::CloseBrace) {
                let own_access = self.access().unwrap_or(access);
                if (own_access as u32) < access as u32 {
                    self.diagnostics
                        .error(self.previous_span(), "an accessor cannot be more visible than its property");
                }
                let (slot, writes) = match self.peek() {
                    Kind::Identifier(word) if &**word == "read" && reader.is_none() => (&mut reader, false),
                    Kind::Identifier(word) if &**word == "write" && writer.is_none() => (&mut writer, true),
                    _ => return Err(self.expected("one `read` and one `write` accessor at most")),
                };
                self.advance();
                *slot = Some(self.accessor(&name, writes, own_access, modifiers)?);
            }
        }
        Ok((name, MemberKind::Property { reader, writer }))
    }

    fn accessor(
        &mut self,
        property: &Identifier,
        writes: bool,
        access: Access,
        modifiers: Modifiers,
    ) -> Parse<Accessor> {
        let is_indexer = &*property.name == INDEXER;
        let implicit = [("__key", is_indexer), ("__value", writes)].into_iter().filter(|(_, present)| *present);
        let parameter =
            |(name, _): (&str, bool)| Parameter::plain(Identifier { name: name.into(), span: property.span });
        let parameters = implicit.map(parameter).collect();
        let name = if is_indexer { Identifier { name: "[]".into(), span: property.span } } else { property.clone() };
        let automatic = !modifiers.is_abstract && self.eat(&Kind::Semicolon);
        if automatic && is_indexer {
            self.diagnostics.error(property.span, "an indexer's accessors need bodies");
        }
        let function = match automatic {
            true => self.function(name, parameters, None),
            false => self.member_function(name, parameters, modifiers.is_abstract)?,
        };
        Ok(Accessor { access, function, automatic })
    }

    /// The rules that can be checked without knowing the parent.
    fn check_members(&mut self, class: &Class) {
        let mut seen = FxHashMap::default();
        for member in &class.members {
            let Modifiers { is_static, is_final, is_abstract } = member.modifiers;
            let is_special = !self.is_library && member.name.name.starts_with(ast::HIDDEN);
            let fault = match &member.kind {
                _ if class.modifiers.is_static && !is_static => "every member of a static class must be static",
                _ if is_abstract && !class.modifiers.is_abstract => "only an abstract class can have abstract members",
                _ if is_abstract && (is_static || is_final) => "an abstract member cannot be static or final",
                MemberKind::Method(_) if is_special && member.modifiers != Modifiers::default() => {
                    "constructors and operators take no modifiers"
                }
                MemberKind::Property { .. } if is_special && is_static => "an indexer cannot be static",
                MemberKind::Field(_) | MemberKind::Event(_) if is_abstract => {
                    "only methods and properties can be abstract"
                }
                MemberKind::Field(None) if is_static && is_final => "a class constant needs a value",
                MemberKind::Method(function) if &*member.name.name == "toString" && function.parameters.is_empty() => {
                    "`toString` must declare its parameter, as in `toString(format = '')`"
                }
                _ => "",
            };
            if !fault.is_empty() {
                self.diagnostics.error(member.name.span, fault);
            }
            if let Some(first) = seen.insert(&member.name.name, member.name.span) {
                let message = match is_special {
                    true => format!("class `{}` already has this member", class.name.name),
                    false => format!("class `{}` already has a member `{}`", class.name.name, member.name.name),
                };
                self.diagnostics
                    .report(Diagnostic::error(member.name.span, message).related(first, "the other is here"));
            }
        }
    }
}
