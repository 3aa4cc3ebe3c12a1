//! Parses Expr by recursive descent, with precedence climbing for binary operators.

use super::ast::{Binary, Branch, Expr, ExprKind, For, Function, Name, Script, Unary};
use super::lexer::{Kind, tokenize};
use crate::front::Compilation;
use crate::front::syntax::{Parse, Parser, Reported, TokenKind, Tokens};
use crate::hir::{Arithmetic, Comparison};
use crate::source::{Diagnostic, Diagnostics, FileId};

pub fn parse(compilation: &mut Compilation, file: FileId) -> Script {
    let diagnostics = &mut compilation.diagnostics;
    let tokens = tokenize(file, &compilation.sources[file].text, diagnostics);
    ExprParser { tokens, diagnostics }.script()
}

struct ExprParser<'a> {
    tokens: Tokens<Kind>,
    diagnostics: &'a mut Diagnostics,
}

impl Parser for ExprParser<'_> {
    type Kind = Kind;

    fn tokens(&self) -> &Tokens<Kind> {
        &self.tokens
    }

    fn parts(&mut self) -> (&mut Tokens<Kind>, &mut Diagnostics) {
        (&mut self.tokens, self.diagnostics)
    }

    fn at_invalid_token(&self) -> bool {
        self.at(&Kind::Invalid)
    }
}

/// Higher binds more tightly. `**` is parsed apart, since it binds more tightly than a prefix operator.
fn precedence(operator: Binary) -> u8 {
    use Arithmetic::*;
    match operator {
        Binary::Or => 1,
        Binary::And => 2,
        Binary::Arithmetic(Or) => 3,
        Binary::Arithmetic(And) => 4,
        Binary::Compare(Comparison::Equal) | Binary::NotEqual => 5,
        Binary::Compare(_) => 6,
        Binary::Arithmetic(ShiftLeft | ShiftRight) => 7,
        Binary::Arithmetic(Add | Subtract) => 8,
        Binary::Arithmetic(_) | Binary::Power => 9,
    }
}

impl ExprParser<'_> {
    fn script(&mut self) -> Script {
        let mut script = Script::default();
        while !self.at_end() {
            if self.at(&Kind::Function) {
                script.functions.extend(self.recovering(Self::function));
            } else if !self.eat(&Kind::Semicolon) {
                script.statements.extend(self.recovering(Self::statement));
            }
        }
        script
    }

    fn recovering<T>(&mut self, parse: fn(&mut Self) -> Parse<T>) -> Option<T> {
        let start = self.tokens.position();
        let parsed = parse(self).ok();
        if parsed.is_none() {
            self.skip_statement(start, &Kind::OpenBrace, &Kind::CloseBrace, |parser| {
                let starts_statement = match parser.peek() {
                    Kind::OpenBrace => *parser.previous() == Kind::Semicolon,
                    next => !matches!(next, Kind::Else | Kind::CloseParenthesis),
                };
                parser.token_at(0).starts_line && starts_statement
            });
        }
        parsed
    }

    fn function(&mut self) -> Parse<Function> {
        self.advance();
        let name = self.name("the function's name")?;
        self.expect(&Kind::OpenParenthesis)?;
        let parameters = self.separated(&Kind::Comma, &Kind::CloseParenthesis, |parser| parser.name("a parameter"))?;
        Ok(Function { name, parameters, body: self.block()? })
    }

    fn name(&mut self, what: &str) -> Parse<Name> {
        let Kind::Name(text) = self.peek().clone() else { return Err(self.expected(what)) };
        Ok(Name { text, span: self.advance().span })
    }

    fn statement(&mut self) -> Parse<Expr> {
        if let (Kind::Name(word), Kind::Name(_) | Kind::String(_)) = (self.peek(), self.peek_at(1))
            && matches!(&**word, "class" | "include")
        {
            return Err(self.fail(Diagnostic::error(self.span(), format!("`{word}` is not supported"))));
        }
        let statement = self.expression()?;
        if self.eat(&Kind::Semicolon) {
            return Ok(statement);
        }
        let span = if self.at_end() { self.previous_span().after() } else { self.span() };
        let error = Diagnostic::error(span, format!("expected `;`, found {}", self.peek().describe()));
        Err(self.fail(error.hint("every statement ends with `;`, also after the `}` of a block, an `if` or a loop")))
    }

    fn block(&mut self) -> Parse<Expr> {
        let open = self.expect(&Kind::OpenBrace)?;
        let mut statements = Vec::new();
        while !self.eat(&Kind::CloseBrace) {
            if self.at_end() {
                let error = Diagnostic::error(self.previous_span().after(), "expected `}`, found the end of the file");
                return Err(self.fail(error.related(open, "the block starts here")));
            }
            if !self.eat(&Kind::Semicolon) {
                statements.extend(self.recovering(Self::statement));
            }
        }
        Ok(Expr { kind: ExprKind::Block(statements), span: self.span_from(open) })
    }

    fn expression(&mut self) -> Parse<Expr> {
        self.nested(Self::assignment)
    }

    fn assignment(&mut self) -> Parse<Expr> {
        let start = self.span();
        if self.eat(&Kind::Set) {
            let name = self.name("a variable's name")?;
            self.expect(&Kind::Assign(None))?;
            let kind = ExprKind::Set { name, value: self.expression()?.into() };
            return Ok(Expr { kind, span: self.span_from(start) });
        }
        let target = self.binary(0)?;
        let Kind::Assign(operation) = *self.peek() else { return Ok(target) };
        let ExprKind::Variable(name) = target.kind else {
            return Err(self.fail(Diagnostic::error(target.span, "only a variable can be assigned to")));
        };
        self.advance();
        let kind = ExprKind::Assign { name, operation, value: self.expression()?.into() };
        Ok(Expr { kind, span: self.span_from(start) })
    }

    fn binary(&mut self, above: u8) -> Parse<Expr> {
        let start = self.span();
        let mut left = self.unary()?;
        while let Kind::Binary(operator) = *self.peek()
            && precedence(operator) > above
        {
            self.extend_chain()?;
            let operator_span = self.advance().span;
            let right = self.binary(precedence(operator))?.into();
            let kind = ExprKind::Binary { operator, operator_span, left: left.into(), right };
            left = Expr { kind, span: self.span_from(start) };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parse<Expr> {
        let operator = match *self.peek() {
            Kind::Unary(operator) => operator,
            Kind::Binary(Binary::Arithmetic(Arithmetic::Add)) => Unary::Plus,
            Kind::Binary(Binary::Arithmetic(Arithmetic::Subtract)) => Unary::Arithmetic(Arithmetic::Negate),
            _ => return self.power(),
        };
        let start = self.advance().span;
        let kind = ExprKind::Unary(operator, self.nested(Self::unary)?.into());
        Ok(Expr { kind, span: self.span_from(start) })
    }

    fn power(&mut self) -> Parse<Expr> {
        let start = self.span();
        let base = self.method_calls()?;
        if !self.at(&Kind::Binary(Binary::Power)) {
            return Ok(base);
        }
        let operator_span = self.advance().span;
        let right = self.nested(Self::unary)?.into();
        let kind = ExprKind::Binary { operator: Binary::Power, operator_span, left: base.into(), right };
        Ok(Expr { kind, span: self.span_from(start) })
    }

    fn method_calls(&mut self) -> Parse<Expr> {
        let start = self.span();
        let mut receiver = self.primary()?;
        while self.eat(&Kind::Dot) {
            self.extend_chain()?;
            let name = self.name("a method's name")?;
            let kind = ExprKind::MethodCall { receiver: receiver.into(), name, arguments: self.arguments()? };
            receiver = Expr { kind, span: self.span_from(start) };
        }
        Ok(receiver)
    }

    fn arguments(&mut self) -> Parse<Vec<Expr>> {
        self.expect(&Kind::OpenParenthesis)?;
        self.separated(&Kind::Comma, &Kind::CloseParenthesis, Self::expression)
    }

    fn primary(&mut self) -> Parse<Expr> {
        let start = self.span();
        let kind = match self.peek().clone() {
            Kind::Number(number) => self.single(ExprKind::Number(number)),
            Kind::String(text) => self.single(ExprKind::String(text)),
            Kind::Break => self.single(ExprKind::Break),
            Kind::Continue => self.single(ExprKind::Continue),
            Kind::Name(text) => {
                let name = Name { text, span: self.advance().span };
                if self.at(&Kind::OpenParenthesis) {
                    ExprKind::Call { name, arguments: self.arguments()? }
                } else {
                    ExprKind::Variable(name)
                }
            }
            Kind::OpenParenthesis => {
                self.advance();
                return self.closed_expression();
            }
            Kind::OpenBrace => return self.block(),
            Kind::If => self.if_chain()?,
            Kind::Loop => ExprKind::Repeat { count: self.header()?.into(), body: self.body()?.into() },
            Kind::While => {
                let condition = Some(self.header()?);
                ExprKind::For(For { start: None, condition, step: None, body: self.body()? }.into())
            }
            Kind::For => self.for_loop()?,
            Kind::Return => {
                self.advance();
                let is_bare = matches!(
                    self.peek(),
                    Kind::Semicolon | Kind::CloseParenthesis | Kind::CloseBrace | Kind::Comma | Kind::Else | Kind::End
                );
                ExprKind::Return(if is_bare { None } else { Some(self.expression()?.into()) })
            }
            Kind::Function => return Err(self.misplaced_function()),
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expr { kind, span: self.span_from(start) })
    }

    /// Eats the one token that `kind` is made of.
    fn single(&mut self, kind: ExprKind) -> ExprKind {
        self.advance();
        kind
    }

    fn misplaced_function(&mut self) -> Reported {
        let error = Diagnostic::error(self.span(), "a function can be defined only at the top level");
        self.fail(error.hint("move it out, or close the block before it"))
    }

    /// An expression and the `)` after it.
    fn closed_expression(&mut self) -> Parse<Expr> {
        let inner = self.expression()?;
        self.expect(&Kind::CloseParenthesis)?;
        Ok(inner)
    }

    /// Eats a keyword and the `(` that must follow it.
    fn open_header(&mut self) -> Parse<()> {
        let keyword = self.advance().kind.describe();
        if self.eat(&Kind::OpenParenthesis) {
            return Ok(());
        }
        let error = Diagnostic::error(self.span(), format!("expected `(`, found {}", self.peek().describe()));
        Err(self.fail(error.hint(format!("the header of {keyword} is written in parentheses"))))
    }

    fn header(&mut self) -> Parse<Expr> {
        self.open_header()?;
        self.closed_expression()
    }

    fn body(&mut self) -> Parse<Expr> {
        if self.at(&Kind::OpenBrace) { self.block() } else { self.expression() }
    }

    fn if_chain(&mut self) -> Parse<ExprKind> {
        let mut branches = Vec::new();
        loop {
            let condition = self.header()?;
            let is_braced = self.at(&Kind::OpenBrace);
            branches.push(Branch { condition, body: self.body()? });
            // Before `else`, an unbraced body has a `;` of its own.
            if !is_braced && self.at(&Kind::Semicolon) && *self.peek_at(1) == Kind::Else {
                self.advance();
            }
            if !self.eat(&Kind::Else) {
                return Ok(ExprKind::If { branches, otherwise: None });
            }
            if !self.at(&Kind::If) {
                return Ok(ExprKind::If { branches, otherwise: Some(self.body()?.into()) });
            }
            self.extend_chain()?;
        }
    }

    fn for_loop(&mut self) -> Parse<ExprKind> {
        self.open_header()?;
        let start = self.clause(&Kind::Semicolon)?;
        let condition = self.clause(&Kind::Semicolon)?;
        let step = self.clause(&Kind::CloseParenthesis)?;
        Ok(ExprKind::For(For { start, condition, step, body: self.body()? }.into()))
    }

    /// A part of a `for` header, which may be left out, and the token that ends it.
    fn clause(&mut self, end: &Kind) -> Parse<Option<Expr>> {
        let clause = if self.at(end) { None } else { Some(self.expression()?) };
        self.expect(end)?;
        Ok(clause)
    }
}
