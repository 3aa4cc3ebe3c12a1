//! Generic traversal of the syntax tree.

use super::ast::{Attribute, Class, Expr, ExprKind, Function, MemberKind, Piece, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Function(&'a Function),
}

type Visit<'v, 'a> = &'v mut dyn FnMut(Node<'a>);

impl<'a> Node<'a> {
    /// Calls `visit` on each node directly inside this one. Patterns hold only literals, and are left out.
    pub fn for_each_child(self, visit: Visit<'_, 'a>) {
        match self {
            Node::Stmt(statement) => statement_children(statement, visit),
            Node::Expr(expr) => expression_children(expr, visit),
            Node::Function(function) => {
                function.parameters.iter().for_each(|parameter| attributes(&parameter.attributes, visit));
                expressions(function.super_arguments.iter().flat_map(|arguments| arguments.values()), visit);
                statements(function.body.iter().flatten(), visit);
            }
        }
    }
}

fn expressions<'a>(list: impl IntoIterator<Item = &'a Expr>, visit: Visit<'_, 'a>) {
    list.into_iter().for_each(|expr| visit(Node::Expr(expr)));
}

fn statements<'a>(list: impl IntoIterator<Item = &'a Stmt>, visit: Visit<'_, 'a>) {
    list.into_iter().for_each(|statement| visit(Node::Stmt(statement)));
}

fn attributes<'a>(list: &'a [Attribute], visit: Visit<'_, 'a>) {
    expressions(list.iter().flat_map(|attribute| &attribute.fields).map(|field| &field.value), visit);
}

fn class_children<'a>(class: &'a Class, visit: Visit<'_, 'a>) {
    attributes(&class.attributes, visit);
    for member in &class.members {
        attributes(&member.attributes, visit);
        match &member.kind {
            MemberKind::Field(value) => expressions(value, visit),
            MemberKind::Method(function) => visit(Node::Function(function)),
            MemberKind::Property { reader, writer } => {
                reader.iter().chain(writer).for_each(|accessor| visit(Node::Function(&accessor.function)));
            }
            MemberKind::Event(_) => {}
        }
    }
}

fn statement_children<'a>(statement: &'a Stmt, visit: Visit<'_, 'a>) {
    use StmtKind::*;
    match &statement.kind {
        Import { .. } | Mark(_) | Goto(_) | Break | Continue => {}
        Expr(value) | Yield(value) => visit(Node::Expr(value)),
        Return(value) => expressions(value, visit),
        Function(function) => visit(Node::Function(function)),
        Class(class) => class_children(class, visit),
        Declare { variables, .. } => expressions(variables.iter().flat_map(|(_, value)| value), visit),
        Block(body) => statements(body, visit),
        If(condition, then, otherwise) => {
            visit(Node::Expr(condition));
            statements([&**then].into_iter().chain(otherwise.as_deref()), visit);
        }
        Switch(subject, body) => {
            visit(Node::Expr(subject));
            statements(body, visit);
        }
        While(value, body) | DoWhile(body, value) | Foreach { source: value, body, .. } => {
            visit(Node::Expr(value));
            visit(Node::Stmt(body));
        }
        For { start, condition, steps, body } => {
            statements(start, visit);
            expressions(condition.iter().chain(steps), visit);
            visit(Node::Stmt(body));
        }
        Try(parts) => {
            expressions(&parts.resource, visit);
            let handler = parts.catch.as_ref().map(|(_, handler)| handler);
            statements([&parts.body].into_iter().chain(handler).chain(&parts.finally), visit);
        }
    }
}

fn expression_children<'a>(expr: &'a Expr, visit: Visit<'_, 'a>) {
    use ExprKind::*;
    match &expr.kind {
        Literal(_) | Name(_) | Static(_) | This | SuperMember(_) | TypeOf(_) => {}
        SuperItem(inner) | Member { owner: inner, .. } | Convert(_, inner) | Unary(_, inner) => {
            visit(Node::Expr(inner))
        }
        Step { target: inner, .. } | Is(inner, _) | Throw(inner) => visit(Node::Expr(inner)),
        Item { owner: first, index: second, .. }
        | Binary(_, first, second)
        | Assign { target: first, value: second, .. } => expressions([&**first, second], visit),
        Conditional(condition, then, otherwise) => expressions([&**condition, then, otherwise], visit),
        Slice { owner, low, high, .. } => {
            expressions([owner].into_iter().chain(low).chain(high).map(|part| &**part), visit)
        }
        Interpolation(pieces) => expressions(pieces.iter().filter_map(Piece::value), visit),
        Call(callee, arguments) => expressions([&**callee].into_iter().chain(arguments.values()), visit),
        New { arguments, fields, .. } => {
            expressions(arguments.values().chain(fields.iter().map(|field| &field.value)), visit)
        }
        Object(fields) => expressions(fields.iter().map(|field| &field.value), visit),
        With(record, fields) => {
            expressions([&**record].into_iter().chain(fields.iter().map(|field| &field.value)), visit)
        }
        Tuple(items) | List(items) | Set(items) => expressions(items.iter().map(|item| &item.value), visit),
        Map(entries) => expressions(entries.iter().flat_map(|(key, value)| [key, value]), visit),
        Function(function) => visit(Node::Function(function)),
        Match(subject, arms) => {
            visit(Node::Expr(subject));
            expressions(arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])), visit);
        }
        Block(body) => statements(body, visit),
    }
}

impl<T> Piece<T> {
    pub fn value(&self) -> Option<&T> {
        match self {
            Piece::Text(_) => None,
            Piece::Hole { value, .. } => Some(value),
        }
    }
}
