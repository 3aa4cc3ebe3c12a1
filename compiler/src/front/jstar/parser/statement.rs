//! Blocks, control flow and imports.

use super::super::ast::{Block, Declared, ExprKind, Handler, Import, Imported, Statement, StatementKind, Variable};
use super::super::token::Kind;
use super::{FileParser, ImportSite};
use crate::front::syntax::{Parse, Parser};
use crate::source::{Diagnostic, Span};

/// The most parts in a module's dotted name.
const MAX_PATH_LENGTH: usize = 64;

impl FileParser<'_> {
    /// Parses statements up to a keyword that ends a block.
    pub(super) fn block(&mut self) -> Block {
        let mut statements = Vec::new();
        while !self.peek().ends_block() {
            let start = self.tokens.position();
            if !self.eat(&Kind::Semicolon) {
                match self.nested(Self::statement) {
                    Ok(statement) => statements.push(statement),
                    Err(_) => self.skip_statement(start),
                }
            }
        }
        statements
    }

    pub(super) fn block_to_end(&mut self, opening: Span) -> Parse<Block> {
        let body = self.block();
        self.end(opening).map(|()| body)
    }

    fn statement(&mut self) -> Parse<Statement> {
        let start = self.span();
        let compound: fn(&mut Self, Span) -> Parse<StatementKind> = match self.peek() {
            Kind::If => Self::if_statement,
            Kind::While => Self::while_statement,
            Kind::For => Self::for_statement,
            Kind::Try => Self::try_statement,
            Kind::With => Self::with_statement,
            Kind::Begin => |parser, opening| parser.block_to_end(opening).map(StatementKind::Block),
            _ => return self.simple_statement().map(|kind| Statement { kind, span: self.span_from(start) }),
        };
        self.advance();
        Ok(Statement { kind: compound(self, start)?, span: self.span_from(start) })
    }

    fn simple_statement(&mut self) -> Parse<StatementKind> {
        let kind =
            if matches!(self.peek(), Kind::Var | Kind::Fun | Kind::Class | Kind::Native | Kind::Static | Kind::At) {
                let declaration = self.declaration()?;
                if !matches!(declaration.declared, Declared::Variables(..)) {
                    return Ok(StatementKind::Declaration(declaration));
                }
                StatementKind::Declaration(declaration)
            } else if self.eat(&Kind::Import) {
                StatementKind::Import(self.import()?)
            } else if self.eat(&Kind::Return) {
                let has_value = self.expression_follows() || self.peek_on_line() == Some(&Kind::Ellipsis);
                StatementKind::Return(has_value.then(|| self.expression()).transpose()?)
            } else if self.eat(&Kind::Raise) {
                StatementKind::Raise(self.expression()?)
            } else if self.eat(&Kind::Break) {
                StatementKind::Break
            } else if self.eat(&Kind::Continue) {
                StatementKind::Continue
            } else {
                self.expression_statement()?
            };
        match self.peek_on_line() {
            Some(next) if !next.ends_block() && *next != Kind::Semicolon => Err(self.expected("a line break or `;`")),
            _ => Ok(kind),
        }
    }

    fn expression_statement(&mut self) -> Parse<StatementKind> {
        let expr = self.expression()?;
        if matches!(expr.kind, ExprKind::Call(..) | ExprKind::Assign { .. } | ExprKind::Yield(_)) {
            return Ok(StatementKind::Expr(expr));
        }
        let error = Diagnostic::error(expr.span, "only a call, an assignment or `yield` can be a statement");
        Err(self.fail(error.hint("use its value, as in `var result = ...`")))
    }

    fn if_statement(&mut self, opening: Span) -> Parse<StatementKind> {
        let mut branches = Vec::new();
        loop {
            let condition = self.header(Self::expression);
            let body = self.block();
            branches.push(condition.map(|condition| (condition, body)));
            if !self.eat(&Kind::Elif) {
                break;
            }
            self.extend_chain()?;
        }
        let otherwise = if self.eat(&Kind::Else) { self.block() } else { Block::new() };
        self.end(opening)?;
        Ok(StatementKind::If { branches: branches.into_iter().collect::<Parse<_>>()?, otherwise })
    }

    fn while_statement(&mut self, opening: Span) -> Parse<StatementKind> {
        let condition = self.header(Self::expression);
        let body = self.block_to_end(opening)?;
        Ok(StatementKind::For { start: None, condition: Some(condition?), step: None, body })
    }

    fn for_statement(&mut self, opening: Span) -> Parse<StatementKind> {
        let statement = self.header(Self::for_header);
        let block = self.block_to_end(opening)?;
        let mut statement = statement?;
        if let StatementKind::For { body, .. } | StatementKind::ForEach { body, .. } = &mut statement {
            *body = block;
        }
        Ok(statement)
    }

    /// Gives the loop with an empty body.
    fn for_header(&mut self) -> Parse<StatementKind> {
        let first = self.span();
        let start = if self.eat(&Kind::Var) {
            let pattern = self.pattern()?;
            if self.eat(&Kind::In) {
                return Ok(StatementKind::ForEach { pattern, subject: self.expression()?, body: Block::new() });
            }
            Some(StatementKind::Declaration(self.initialiser(pattern)?.into()))
        } else if matches!(self.peek(), Kind::Name(_)) && self.peek_at(1) == &Kind::In {
            let error = Diagnostic::error(first, "a foreach loop declares its variable");
            return Err(self.fail(error.hint("write `for var name in ...`")));
        } else {
            (!self.at(&Kind::Semicolon)).then(|| self.expression()).transpose()?.map(StatementKind::Expr)
        };
        let start = start.map(|kind| Box::new(Statement { kind, span: self.span_from(first) }));
        self.expect(&Kind::Semicolon)?;
        let condition = (!self.at(&Kind::Semicolon)).then(|| self.expression()).transpose()?;
        self.expect(&Kind::Semicolon)?;
        let step = self.expression_follows().then(|| self.expression()).transpose()?;
        Ok(StatementKind::For { start, condition, step, body: Block::new() })
    }

    fn try_statement(&mut self, opening: Span) -> Parse<StatementKind> {
        let was_in_try = std::mem::replace(&mut self.place.in_try, true);
        let body = self.block();
        self.place.in_try = was_in_try;
        let mut handlers = Vec::new();
        while self.eat(&Kind::Except) {
            self.extend_chain()?;
            let header = self.header(|parser| Ok((parser.expression()?, parser.variable()?)));
            let body = self.block();
            handlers.push(header.map(|(class, variable)| Handler { class, variable, body }));
        }
        let cleanup = self.eat(&Kind::Ensure).then(|| self.block());
        if handlers.is_empty() && cleanup.is_none() {
            self.expected("`except` or `ensure`");
        }
        self.end(opening)?;
        Ok(StatementKind::Try { body, handlers: handlers.into_iter().collect::<Parse<_>>()?, cleanup })
    }

    fn with_statement(&mut self, opening: Span) -> Parse<StatementKind> {
        let header = self.header(|parser| Ok((parser.expression()?, parser.variable()?)));
        let body = self.block_to_end(opening)?;
        header.map(|(resource, variable)| StatementKind::With { resource, variable, body })
    }

    fn import(&mut self) -> Parse<Import> {
        let mut path = vec![self.name()?];
        while self.eat_on_line(&Kind::Dot) {
            path.push(self.name()?);
        }
        if path.len() > MAX_PATH_LENGTH {
            let message = format!("a module's name has more than {MAX_PATH_LENGTH} parts");
            return Err(self.fail(Diagnostic::error(self.span_from(path[0].span), message)));
        }
        let binds = if self.eat_on_line(&Kind::For) {
            let mut names = vec![self.variable()?];
            while self.eat_on_line(&Kind::Comma) {
                names.push(self.variable()?);
            }
            Imported::Names(names)
        } else if self.eat_on_line(&Kind::As) {
            Imported::Alias(self.variable()?)
        } else {
            Imported::Root(Variable::new(path[0].clone()))
        };
        let import = Import { path, binds };
        for (module, last) in import.module_names().into_iter().zip(&import.path) {
            let (in_try, in_function) = (self.place.in_try, self.place.in_function);
            self.imports.push(ImportSite { module, span: import.path[0].span.to(last.span), in_try, in_function });
        }
        Ok(import)
    }
}
