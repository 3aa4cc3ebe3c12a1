//! Variables, functions and classes.

use std::cell::Cell;
use std::rc::Rc;

use super::super::ast::{
    Block, CONSTRUCTOR, Class, Declaration, Declared, Expr, ExprKind, Function, Literal, Method, Name, Parameter,
    Pattern, Statement, StatementKind, Variable,
};
use super::super::token::Kind;
use super::{FileParser, Place};
use crate::front::syntax::{Parse, Parser, Reported};
use crate::source::{Diagnostic, Span};

type Signature = (Vec<Parameter>, Option<Variable>);

impl From<Declared> for Declaration {
    fn from(declared: Declared) -> Declaration {
        Declaration { decorators: Vec::new(), is_static: false, declared }
    }
}

/// Names a function literal after what it is assigned to.
pub(super) fn name_literal(value: &mut Expr, name: &Name) {
    if let ExprKind::Function(function) = &mut value.kind {
        function.name = Some(name.text.clone());
    }
}

impl FileParser<'_> {
    pub(super) fn declaration(&mut self) -> Parse<Declaration> {
        let decorators = self.decorators()?;
        let is_static = self.eat(&Kind::Static);
        let opening = self.span();
        let declared = if self.eat(&Kind::Var) {
            let pattern = self.pattern()?;
            if let (Pattern::Unpack(_), Some(decorator)) = (&pattern, decorators.first()) {
                self.fail(Diagnostic::error(decorator.span, "a declaration that unpacks cannot be decorated"));
            }
            self.initialiser(pattern)?
        } else if self.eat(&Kind::Fun) {
            let (name, function) = self.named_function(opening, Self::name)?;
            Declared::Function(Variable::new(name), function.into())
        } else if self.eat(&Kind::Class) {
            Declared::Class(self.class(opening)?.into())
        } else if self.at(&Kind::Native) {
            return Err(self.refuse_native());
        } else {
            return Err(self.expected("`var`, `fun` or `class`"));
        };
        Ok(Declaration { decorators, is_static, declared })
    }

    fn refuse_native(&mut self) -> Reported {
        let error = Diagnostic::error(self.span(), "`native` declarations are not supported");
        self.fail(error.hint("a compiled program cannot load a native extension; write the function in J*"))
    }

    fn decorators(&mut self) -> Parse<Vec<Expr>> {
        let mut decorators = Vec::new();
        while self.eat(&Kind::At) {
            self.extend_chain()?;
            decorators.push(self.item()?);
        }
        Ok(decorators)
    }

    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        let first = self.variable()?;
        if self.peek_on_line() != Some(&Kind::Comma) {
            return Ok(Pattern::Single(first));
        }
        let mut variables = vec![first];
        while self.eat_on_line(&Kind::Comma) && matches!(self.peek_on_line(), Some(Kind::Name(_))) {
            variables.push(self.variable()?);
        }
        Ok(Pattern::Unpack(variables))
    }

    pub(super) fn initialiser(&mut self, pattern: Pattern) -> Parse<Declared> {
        let mut value = self.eat_on_line(&Kind::Equal).then(|| self.expression()).transpose()?;
        match (&pattern, &mut value) {
            (Pattern::Single(variable), Some(value)) => name_literal(value, &variable.name),
            (Pattern::Unpack(variables), Some(Expr { kind: ExprKind::Tuple(items), .. })) => {
                items.iter_mut().zip(variables).for_each(|(item, variable)| name_literal(item, &variable.name));
            }
            _ => {}
        }
        Ok(Declared::Variables(pattern, value))
    }

    fn class(&mut self, opening: Span) -> Parse<Class> {
        let header = self
            .header(|parser| Ok((parser.variable()?, parser.eat(&Kind::Is).then(|| parser.expression()).transpose()?)));
        let mut methods = Vec::new();
        while !self.at(&Kind::End) && !self.at_end() {
            let start = self.tokens.position();
            match self.nested(Self::method) {
                Ok(method) => methods.push(method),
                Err(_) => self.recover(start, |parser| {
                    matches!(parser.peek(), Kind::Fun | Kind::Construct | Kind::Native | Kind::At | Kind::End)
                }),
            }
        }
        self.end(opening)?;
        header.map(|(name, parent)| Class { name, parent, methods })
    }

    fn method(&mut self) -> Parse<Method> {
        let decorators = self.decorators()?;
        let opening = self.span();
        let (name, function) = if self.eat(&Kind::Fun) {
            self.named_function(opening, Self::name)?
        } else if self.eat(&Kind::Construct) {
            self.named_function(opening, |_| Ok(Name { text: CONSTRUCTOR.into(), span: opening }))?
        } else if self.at(&Kind::Native) {
            return Err(self.refuse_native());
        } else {
            return Err(self.expected("`fun`, `construct` or `end`"));
        };
        Ok(Method { name, decorators, function })
    }

    fn named_function(
        &mut self,
        opening: Span,
        name: impl FnOnce(&mut Self) -> Parse<Name>,
    ) -> Parse<(Name, Function)> {
        let header = self.header(|parser| Ok((name(parser)?, parser.parenthesised_signature()?)));
        let (body, yield_count) = self.in_function(|parser| parser.block_to_end(opening))?;
        let (name, signature) = header?;
        let function = self.function(Some(name.text.clone()), opening, signature, body, yield_count);
        Ok((name, function))
    }

    /// `fun(parameters) ... end` or `|parameters| => value`.
    pub(super) fn function_literal(&mut self) -> Parse<Expr> {
        let opening = self.advance();
        let (signature, (body, yield_count)) = if opening.kind == Kind::Fun {
            let signature = self.header(Self::parenthesised_signature);
            let body = self.in_function(|parser| parser.block_to_end(opening.span))?;
            (signature?, body)
        } else {
            let signature = self.signature(&Kind::Pipe)?;
            self.expect(&Kind::Arrow)?;
            let result = |value: Expr| vec![Statement { span: value.span, kind: StatementKind::Return(Some(value)) }];
            (signature, self.in_function(|parser| parser.item().map(result))?)
        };
        let function = self.function(None, opening.span, signature, body, yield_count);
        Ok(Expr { span: function.span, kind: ExprKind::Function(function.into()) })
    }

    /// Parses a function's body, and counts its `yield`s.
    fn in_function(&mut self, parse: impl FnOnce(&mut Self) -> Parse<Block>) -> Parse<(Block, u32)> {
        let outer = std::mem::replace(&mut self.place, Place { in_function: true, ..Place::default() });
        let body = parse(self);
        let inner = std::mem::replace(&mut self.place, outer);
        Ok((body?, inner.yield_count))
    }

    fn function(
        &self,
        name: Option<Rc<str>>,
        opening: Span,
        signature: Signature,
        body: Block,
        yields: u32,
    ) -> Function {
        Function {
            name,
            span: self.span_from(opening),
            this: Variable::new(Name { text: "this".into(), span: opening }),
            parameters: signature.0,
            rest: signature.1,
            body,
            yield_count: yields,
            is_flat: Cell::new(false),
        }
    }

    fn parenthesised_signature(&mut self) -> Parse<Signature> {
        self.expect(&Kind::LeftParen)?;
        self.signature(&Kind::RightParen)
    }

    fn signature(&mut self, close: &Kind) -> Parse<Signature> {
        let (mut parameters, mut rest) = (Vec::<Parameter>::new(), None);
        self.separated(&Kind::Comma, close, |parser| {
            let start = parser.span();
            if rest.is_some() {
                return Err(parser.fail(Diagnostic::error(start, "a `...` parameter must be the last")));
            }
            if parser.eat(&Kind::Ellipsis) {
                rest = Some(parser.variable()?);
                return Ok(());
            }
            let parameter = parser.parameter()?;
            if parameter.default.is_none() && parameters.last().is_some_and(|last| last.default.is_some()) {
                let error = Diagnostic::error(parser.span_from(start), "this parameter needs a default value");
                parser.fail(error.hint("parameters with defaults come after those without"));
            }
            parameters.push(parameter);
            Ok(())
        })?;
        Ok((parameters, rest))
    }

    fn parameter(&mut self) -> Parse<Parameter> {
        if self.eat(&Kind::LeftParen) {
            let mut variables = vec![self.variable()?];
            if !self.at(&Kind::RightParen) {
                self.expect(&Kind::Comma)?;
            }
            variables.extend(self.separated(&Kind::Comma, &Kind::RightParen, Self::variable)?);
            return Ok(Parameter { pattern: Pattern::Unpack(variables), default: None });
        }
        let pattern = Pattern::Single(self.variable()?);
        Ok(Parameter { pattern, default: self.eat(&Kind::Equal).then(|| self.default_value()).transpose()? })
    }

    fn default_value(&mut self) -> Parse<Literal> {
        let value = self.unary()?;
        if let ExprKind::Literal(literal) = value.kind {
            return Ok(literal);
        }
        let error = Diagnostic::error(value.span, "a default value must be a number, a string, a boolean or null");
        self.fail(error.hint("make the default null, and replace it in the body"));
        Ok(Literal::Null)
    }
}
