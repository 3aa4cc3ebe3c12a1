//! The top level of a module: imports, exports, functions, objects, protocols, enums and tests.

use std::rc::Rc;

use super::Parser;
use crate::front::buzz::ast::*;
use crate::front::buzz::token::Kind;
use crate::front::buzz::unsupported;
use crate::front::syntax::{Parse, Parser as _};
use crate::source::{Diagnostic, Span};

impl Parser<'_> {
    pub fn module(mut self) -> Module {
        let mut module = Module::default();
        while !self.at_end() {
            self.recovering(|parser| parser.top_level(&mut module));
        }
        module
    }

    fn top_level(&mut self, module: &mut Module) -> Parse<()> {
        match self.peek() {
            Kind::Namespace => {
                let is_first = self.tokens.position() == 0;
                let keyword = self.advance().span;
                let path = self.path()?;
                if !is_first {
                    self.fail(Diagnostic::error(keyword, "`namespace` must be the first statement of a script"));
                }
                module.namespace = Some(Name { text: path.to_string().into(), span: path.span });
                self.semicolon()
            }
            Kind::Import => self.import().map(|import| module.imports.push(import)),
            Kind::Export if *self.peek_at(1) == Kind::Name => {
                self.advance();
                let target = self.path()?;
                let name = if self.eat(&Kind::As) { self.name()? } else { target.name.clone() };
                module.exports.push(Export { name, target });
                self.semicolon()
            }
            Kind::Export => {
                let keyword = self.advance().span;
                let declaration = self.declaration()?;
                let Some(name) = declared_name(&declaration).cloned() else {
                    return Err(self.fail(Diagnostic::error(keyword, "only a declaration or a name can be exported")));
                };
                module.exports.push(Export { target: name.clone().into(), name });
                module.declarations.push(declaration);
                Ok(())
            }
            _ => self.declaration().map(|declaration| module.declarations.push(declaration)),
        }
    }

    fn import(&mut self) -> Parse<Import> {
        self.advance();
        let mut form = ImportForm::Plain;
        if self.at(&Kind::Name) {
            form = ImportForm::Selected(self.separated(&Kind::Comma, &Kind::From, Self::name)?);
        }
        let path = self.quoted_name("the path of a script")?;
        if matches!(form, ImportForm::Plain) && self.eat(&Kind::As) {
            let alias = self.path()?;
            let alias = Name { text: alias.to_string().into(), span: alias.span };
            form = if alias.is_discard() { ImportForm::Unqualified } else { ImportForm::Renamed(alias) };
        }
        self.semicolon()?;
        Ok(Import { path, form })
    }

    fn quoted_name(&mut self, what: &str) -> Parse<Name> {
        let Kind::Text(bytes) = self.peek() else { return Err(self.expected(what)) };
        Ok(Name { text: String::from_utf8_lossy(bytes).into(), span: self.advance().span })
    }

    fn declaration(&mut self) -> Parse<Declaration> {
        let start = self.span();
        Ok(match self.peek() {
            Kind::Fun => Declaration::Function(self.named_function()?.into()),
            Kind::Object => Declaration::Object(self.object()?.into()),
            Kind::Protocol => Declaration::Protocol(self.protocol()?),
            Kind::Enum => Declaration::Enum(self.enumeration()?.into()),
            Kind::Test => {
                self.advance();
                let name = self.quoted_name("the name of the test")?;
                let body = Body::Block(self.block()?);
                let span = self.span_from(start);
                Declaration::Test(Function { name, signature: Signature::default(), body, span }.into())
            }
            Kind::Extern => return Err(self.fail(unsupported(start, "`extern`", "native libraries"))),
            Kind::Zdef => return Err(self.fail(unsupported(start, "`zdef`", "the FFI"))),
            Kind::If
            | Kind::Match
            | Kind::For
            | Kind::Foreach
            | Kind::While
            | Kind::Do
            | Kind::Try
            | Kind::Throw
            | Kind::Return => {
                let error = Diagnostic::error(start, "the top level of a script holds only declarations");
                return Err(self.fail(error.hint("move this statement into `fun main() > void { ... }`")));
            }
            _ if self.at_variable() => Declaration::Variable(self.variable_statement()?.into()),
            _ => {
                let (name, value) = (Name { text: "_".into(), span: start }, Some(self.expression()?.into()));
                self.semicolon()?;
                Declaration::Variable(Variable { name, is_final: true, ty: None, value }.into())
            }
        })
    }

    pub fn named_function(&mut self) -> Parse<Function> {
        let start = self.expect(&Kind::Fun)?;
        let name = self.name()?;
        let function = self.function_after_name(start, name)?;
        if matches!(function.body, Body::Arrow(_)) {
            self.semicolon()?;
        }
        Ok(function)
    }

    pub fn function_after_name(&mut self, start: Span, name: Name) -> Parse<Function> {
        let signature = self.signature(true)?;
        let body = match self.peek() {
            Kind::FatArrow => {
                self.advance();
                Body::Arrow(self.expression()?.into())
            }
            Kind::OpenBrace => Body::Block(self.block()?),
            _ => return Err(self.expected("`{` or `=>`")),
        };
        Ok(Function { name, signature, body, span: self.span_from(start) })
    }

    fn object(&mut self) -> Parse<Object> {
        self.advance();
        let protocols =
            if self.eat(&Kind::Less) { self.separated(&Kind::Comma, &Kind::Greater, Self::path)? } else { Vec::new() };
        let (name, generics) = (self.name()?, self.generics(Self::name)?);
        let mut object = Object { name, generics, protocols, fields: vec![], statics: vec![], methods: vec![] };
        self.braced(|parser| parser.member(&mut object))?;
        Ok(object)
    }

    fn member(&mut self, object: &mut Object) -> Parse<()> {
        let receiver = if self.eat(&Kind::Static) { Receiver::Static } else { self.instance_receiver() };
        if self.at(&Kind::Fun) || receiver == Receiver::Mutable {
            object.methods.push((receiver, self.named_function()?.into()));
            return Ok(());
        }
        let is_final = self.eat(&Kind::Final);
        let field = self.variable(is_final, true)?;
        if receiver == Receiver::Static {
            object.statics.push(field.into());
            if !self.eat(&Kind::Comma) && !self.at(&Kind::CloseBrace) {
                self.semicolon()?;
            }
        } else {
            object.fields.push(field);
            if !self.at(&Kind::CloseBrace) {
                self.expect(&Kind::Comma)?;
            }
        }
        Ok(())
    }

    fn instance_receiver(&mut self) -> Receiver {
        if self.eat(&Kind::Mut) { Receiver::Mutable } else { Receiver::Shared }
    }

    fn protocol(&mut self) -> Parse<Protocol> {
        self.advance();
        let mut protocol = Protocol { name: self.name()?, methods: Vec::new() };
        self.braced(|parser| {
            let receiver = parser.instance_receiver();
            let start = parser.expect(&Kind::Fun)?;
            let (name, signature) = (parser.name()?, parser.signature(true)?);
            let span = parser.span_from(start);
            let body = Body::Block(Block { statements: Vec::new(), span });
            protocol.methods.push((receiver, Rc::new(Function { name, signature, body, span })));
            parser.semicolon()
        })?;
        Ok(protocol)
    }

    fn enumeration(&mut self) -> Parse<Enum> {
        self.advance();
        let value_type = if self.at(&Kind::Less) { Some(self.angled_type()?) } else { None };
        let name = self.name()?;
        self.expect(&Kind::OpenBrace)?;
        let cases = self.separated(&Kind::Comma, &Kind::CloseBrace, |parser| {
            Ok((parser.name()?, parser.after(&Kind::Equal, Self::expression)?))
        })?;
        Ok(Enum { name, value_type, cases })
    }
}

fn declared_name(declaration: &Declaration) -> Option<&Name> {
    match declaration {
        Declaration::Function(function) => Some(&function.name),
        Declaration::Variable(variable) => Some(&variable.name).filter(|name| !name.is_discard()),
        Declaration::Object(object) => Some(&object.name),
        Declaration::Protocol(protocol) => Some(&protocol.name),
        Declaration::Enum(enumeration) => Some(&enumeration.name),
        Declaration::Test(_) => None,
    }
}
