//! Functions, their parameters, and attributes.

use std::rc::Rc;

use super::super::ast::{Attribute, Function, Identifier, MAX_REFERENCE_POSITION, Parameter, Setter, Stmt, StmtKind};
use super::super::token::Kind;
use super::Parser;
use crate::front::syntax::{Parse, Parser as _};
use crate::source::Diagnostic;

impl Parser<'_> {
    /// A function, class or record, with its attributes.
    pub(super) fn definition(&mut self) -> Parse<StmtKind> {
        let start = self.span();
        let attributes = self.attributes();
        let defines = matches!(self.peek(), Kind::Function | Kind::Extern | Kind::Class | Kind::Record);
        let is_modified = matches!(self.peek(), Kind::Static | Kind::Final | Kind::Abstract);
        if attributes.is_ok() && !defines && !is_modified {
            let error = Diagnostic::error(start, "a `[` that starts a statement opens the attributes of a definition");
            return Err(self.fail(error.hint("put a list in parentheses to start a statement with it")));
        }
        let attributes = attributes?;
        if self.at(&Kind::Extern) {
            let error = Diagnostic::error(self.span(), "`extern function` is not supported");
            return Err(self.fail(error.hint("an executable is static, and cannot load native libraries")));
        }
        if !self.eat(&Kind::Function) {
            return self.class(attributes).map(|class| StmtKind::Class(class.into()));
        }
        let (name, parameters) = (self.identifier()?, self.parameter_list()?);
        self.function_with_body(name, parameters).map(StmtKind::Function)
    }

    /// The rest of a named function: a block, or `=> value;`.
    pub(super) fn function_with_body(&mut self, name: Identifier, parameters: Rc<[Parameter]>) -> Parse<Rc<Function>> {
        let is_block = !self.eat(&Kind::Arrow);
        let body = self.body(is_block)?;
        if !is_block {
            self.end_of_statement()?;
        }
        Ok(self.function(name, parameters, Some(body)))
    }

    pub(super) fn function(
        &self,
        name: Identifier,
        parameters: Rc<[Parameter]>,
        body: Option<Vec<Stmt>>,
    ) -> Rc<Function> {
        Rc::new(Function { span: self.span_from(name.span), name, parameters, super_arguments: None, body })
    }

    fn body(&mut self, is_block: bool) -> Parse<Vec<Stmt>> {
        if is_block {
            return self.braced_statements();
        }
        let value = self.expression()?;
        Ok(vec![Stmt { span: value.span, kind: StmtKind::Return(Some(value)) }])
    }

    /// `function (...) ...` or a lambda.
    pub(super) fn anonymous_function(&mut self) -> Parse<Rc<Function>> {
        let opening = self.advance();
        let (parameters, is_block) = if opening.kind == Kind::Function {
            (self.parameter_list()?, !self.eat(&Kind::Arrow))
        } else {
            let parameters = if opening.kind == Kind::Bar { self.parameters(Kind::Bar)? } else { [].into() };
            self.expect(&Kind::Arrow)?;
            (parameters, self.at(&Kind::OpenBrace))
        };
        let body = self.body(is_block)?;
        Ok(self.function(Identifier { name: "<closure>".into(), span: opening.span }, parameters, Some(body)))
    }

    pub(super) fn parameter_list(&mut self) -> Parse<Rc<[Parameter]>> {
        self.expect(&Kind::OpenParen)?;
        self.parameters(Kind::CloseParen)
    }

    fn parameters(&mut self, close: Kind) -> Parse<Rc<[Parameter]>> {
        let parameters = self.comma_separated(close, Self::parameter)?;
        self.require_distinct("the parameter", parameters.iter().map(|parameter| &parameter.name));
        for (position, pair) in parameters.windows(2).enumerate() {
            let (previous, next) = (&pair[0], &pair[1]);
            if previous.rest {
                self.diagnostics.error(previous.name.span, "a `..` parameter must be the last");
            } else if previous.default.is_some() && next.default.is_none() && !next.rest {
                self.diagnostics.error(next.name.span, "a required parameter cannot follow an optional one");
            } else if next.by_reference && position + 1 >= MAX_REFERENCE_POSITION {
                let message = format!("only the first {MAX_REFERENCE_POSITION} parameters can be by reference");
                self.diagnostics.error(next.name.span, message);
            }
        }
        Ok(parameters.into())
    }

    fn parameter(&mut self) -> Parse<Parameter> {
        let attributes = self.attributes()?;
        let by_reference = self.eat(&Kind::Ampersand);
        let rest = !by_reference && self.eat(&Kind::DotDot);
        let name = self.identifier()?;
        // `name!= 1` is scanned as `!=`.
        let both = self.eat(&Kind::NotEqual);
        let not_empty = both || self.eat(&Kind::Bang);
        let default = match both || self.eat(&Kind::Equal) {
            true if self.is_library => Some(self.expression()?),
            true => Some(self.signed_literal()?),
            false => None,
        };
        Ok(Parameter { name, by_reference, rest, not_empty, default, attributes })
    }

    pub(super) fn attributes(&mut self) -> Parse<Vec<Attribute>> {
        if !self.at(&Kind::OpenBracket) || !matches!(self.peek_at(1), Kind::Identifier(_)) {
            return Ok(Vec::new());
        }
        self.advance();
        let attributes = self.comma_separated(Kind::CloseBracket, Self::attribute)?;
        self.require_distinct("the attribute", attributes.iter().map(|attribute| &attribute.name));
        Ok(attributes)
    }

    fn attribute(&mut self) -> Parse<Attribute> {
        let name = self.identifier()?;
        let mut fields = Vec::new();
        if self.eat(&Kind::OpenParen) {
            fields = self.comma_separated(Kind::CloseParen, |parser| {
                if parser.peek_at(1) == &Kind::Equal {
                    return parser.setter();
                }
                let value = parser.expression()?;
                Ok(Setter { name: Identifier { name: "value".into(), span: value.span }, value })
            })?;
        }
        self.require_distinct("the field", fields.iter().map(|field| &field.name));
        Ok(Attribute { name, fields })
    }
}
