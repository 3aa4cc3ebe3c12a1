//! Expressions that make a value: patterns, strings, lists, maps, objects and enum cases.

use rustc_hash::FxHashSet;

use super::Checker;
use super::declarations::Member;
use crate::front::buzz::ast::{self, Name, Text};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type, bind};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn pattern(&mut self, source: &Text, span: Span) -> Expr {
        let compiled = fancy_regex::RegexBuilder::new(source).bytes_mode(fancy_regex::BytesMode::Ascii).build();
        if let Err(error) = compiled {
            self.report(
                Diagnostic::error(span, "this pattern is not a valid regular expression").hint(error.to_string()),
            );
        }
        Expr::new(Kind::Pattern(source.clone()), Type::PATTERN, span)
    }

    pub(super) fn interpolation(&mut self, parts: &[ast::Expr], span: Span) -> Expr {
        let parts: Vec<_> = parts.iter().map(|part| self.expression(part, None)).collect();
        let may_call_to_string = |part: &Expr| !matches!(part.ty, Type::STR | Type::INT | Type::DOUBLE | Type::BOOL);
        self.context.frame.runs_code |= parts.iter().any(may_call_to_string);
        Expr::new(Kind::Interpolation(parts), Type::STR, span)
    }

    /// The shape of a hint, whether or not it is optional or mutable.
    fn hinted_shape(&self, hint: Option<Type>) -> Option<Shape> {
        hint.map(|hint| self.types.bare_shape(self.types.required(hint)))
    }

    /// Checks the items, keys or values of a collection, and gives the type that they share.
    fn elements<'e>(
        &mut self,
        syntax: impl Iterator<Item = &'e ast::Expr>,
        written: Option<&ast::Type>,
        hint: Option<Type>,
    ) -> (Vec<Expr>, Type) {
        if let Some(ty) = written.map(|written| self.written(written)) {
            return (syntax.map(|element| self.expect(element, ty)).collect(), ty);
        }
        let mut elements: Vec<Expr> = Vec::new();
        for element in syntax {
            let first = elements.first().map(|first| first.ty).filter(|_| needs_context(element));
            elements.push(self.expression(element, hint.or(first)));
        }
        let types: Vec<_> = elements.iter().map(|element| (element.ty, element.span)).collect();
        let ty = self.as_hinted(&types, hint).or_else(|| self.join_all(&types));
        (elements, ty.unwrap_or(Type::ANY))
    }

    /// Gives `hint` if values of all the types convert to it.
    pub(super) fn as_hinted(&mut self, types: &[(Type, Span)], hint: Option<Type>) -> Option<Type> {
        let hint = hint.filter(|&hint| types.iter().all(|&(ty, _)| self.fits(hint, ty)))?;
        types.iter().for_each(|&(ty, span)| self.convert(hint, ty, span));
        Some(hint)
    }

    pub(super) fn join_all(&mut self, types: &[(Type, Span)]) -> Option<Type> {
        let (first, rest) = types.split_first()?;
        rest.iter().try_fold(first.0, |joined, &(ty, _)| self.join(joined, ty))
    }

    fn made(&mut self, kind: Kind, shape: Shape, is_mutable: bool, span: Span) -> Expr {
        let ty = self.types.intern(shape);
        Expr::new(kind, self.types.mutable_if(is_mutable, ty), span)
    }

    pub(super) fn list(
        &mut self,
        is_mutable: bool,
        written: Option<&ast::Type>,
        items: &[ast::Expr],
        hint: Option<Type>,
        span: Span,
    ) -> Expr {
        let hint = if let Some(Shape::List(item)) = self.hinted_shape(hint) { Some(item) } else { None };
        let (items, item) = self.elements(items.iter(), written, hint);
        self.made(Kind::List(items), Shape::List(item), is_mutable, span)
    }

    pub(super) fn map(
        &mut self,
        is_mutable: bool,
        written: Option<&(ast::Type, ast::Type)>,
        entries: &[(ast::Expr, ast::Expr)],
        hint: Option<Type>,
        span: Span,
    ) -> Expr {
        let hints = if let Some(Shape::Map(key, value)) = self.hinted_shape(hint) { Some((key, value)) } else { None };
        let (key_hint, value_hint) = hints.unzip();
        let (keys, key) = self.elements(entries.iter().map(|entry| &entry.0), written.map(|types| &types.0), key_hint);
        let (values, value) =
            self.elements(entries.iter().map(|entry| &entry.1), written.map(|types| &types.1), value_hint);
        self.made(Kind::Map(keys.into_iter().zip(values).collect()), Shape::Map(key, value), is_mutable, span)
    }

    pub(super) fn instance(&mut self, syntax: &ast::Instance, hint: Option<Type>, span: Span) -> Expr {
        self.require_distinct("a field", syntax.fields.iter().map(|field| &field.0));
        let hinted = self.hinted_shape(hint);
        let Some((path, written)) = &syntax.object else {
            return match hinted {
                Some(Shape::Object(object, types)) if !syntax.is_tuple => {
                    self.object(object, Some(&types), syntax, span)
                }
                Some(Shape::Record { fields, .. }) => self.record(syntax, &fields, span),
                _ => self.record(syntax, &[], span),
            };
        };
        let is_local = self.local(path).is_some();
        let object = match if is_local { None } else { Some(self.item(path)) } {
            Some(Some(super::Item::Object(object))) => object,
            Some(None) => return Expr::error(span),
            _ => return self.error(path.span, format!("`{path}` is not an object")),
        };
        let types = match hinted {
            _ if !written.is_empty() => Some(self.all_written(written)),
            Some(Shape::Object(hinted, types)) if hinted == object => Some(types.to_vec()),
            _ => None,
        };
        if types
            .as_ref()
            .is_some_and(|types| !self.check_generic_count(self.objects[object].generics.len(), types.len(), span))
        {
            return Expr::error(span);
        }
        self.object(object, types.as_deref(), syntax, span)
    }

    /// Without `types`, those of a generic object are inferred from its fields.
    fn object(&mut self, id: ObjectId, types: Option<&[Type]>, syntax: &ast::Instance, span: Span) -> Expr {
        let (fields, generics) = (self.fields(id), self.objects[id].generics.clone());
        let object_name = self.objects[id].syntax.name.clone();
        let mut bindings = bind(&generics, types.unwrap_or_default());
        let mut given = Vec::new();
        for (name, value) in &syntax.fields {
            if let Some(&Member::Field(position)) = self.objects[id].members.get(&name.text) {
                given.push((position, self.inferring(value, fields[position].ty, &generics, &mut bindings)));
            } else {
                let error = Diagnostic::error(name.span, format!("`{object_name}` has no field `{name}`"));
                self.report(self.diagnostics.with_suggestion(
                    error,
                    &name.text,
                    fields.iter().map(|field| &*field.name.text),
                ));
            }
        }
        let types = self.inferred(&generics, &bindings);
        let bindings = bind(&generics, &types);
        let (mut values, mut missing) = (Vec::new(), Vec::new());
        let is_given: FxHashSet<_> = given.iter().map(|field| field.0).collect();
        for (position, value) in given {
            let ty = self.types.substitute(fields[position].ty, &bindings);
            self.convert(ty, value.ty, value.span);
            values.push((fields[position].name.text.clone(), value));
        }
        for (_, field) in fields.iter().enumerate().filter(|(position, _)| !is_given.contains(position)) {
            let ty = self.types.substitute(field.ty, &bindings);
            match self.omitted(field.default, &types, ty, span) {
                Some(value) => values.push((field.name.text.clone(), value)),
                None => missing.push(format!("`{}`", field.name)),
            }
        }
        if !missing.is_empty() && is_given.len() == syntax.fields.len() {
            self.error(span, format!("this `{object_name}` lacks a value for {}", missing.join(", ")));
        }
        // Making such an object may run the `collect` methods of others.
        self.context.frame.runs_code |= self.objects[id].method("collect").is_some();
        self.made(Kind::Instance(values), Shape::Object(id, types.into()), syntax.is_mutable, span)
    }

    fn record(&mut self, syntax: &ast::Instance, hints: &[(Text, Type)], span: Span) -> Expr {
        let (mut values, mut types) = (Vec::new(), Vec::new());
        for (name, value) in &syntax.fields {
            let hint = hints.binary_search_by_key(&&name.text, |hint| &hint.0).ok().map(|position| hints[position].1);
            let value = self.expression(value, hint);
            types.push((name.text.clone(), self.as_hinted(&[(value.ty, value.span)], hint).unwrap_or(value.ty)));
            values.push((name.text.clone(), value));
        }
        let ty = self.types.record(types, syntax.is_tuple);
        Expr::new(Kind::Instance(values), self.types.mutable_if(syntax.is_mutable, ty), span)
    }

    pub(super) fn inferred_case(&mut self, name: &Name, hint: Option<Type>, span: Span) -> Expr {
        match self.hinted_shape(hint) {
            Some(Shape::Enum(id)) => self.case(id, name, span),
            _ if hint == Some(Type::ERROR) => Expr::error(span),
            _ => {
                let error = Diagnostic::error(span, format!("cannot infer the enum of `.{name}`"));
                self.fail(error.hint("write the enum's name before the dot"))
            }
        }
    }

    pub(super) fn case(&mut self, id: EnumId, name: &Name, span: Span) -> Expr {
        let declared = &self.enums[id];
        if let Some(&position) = declared.positions.get(&name.text) {
            return Expr::new(Kind::Case(position), self.types.intern(Shape::Enum(id)), span);
        }
        let error = Diagnostic::error(name.span, format!("`{}` has no case `{name}`", declared.syntax.name));
        self.fail(self.diagnostics.with_suggestion(error, &name.text, declared.positions.keys().map(|known| &**known)))
    }
}

/// Whether an expression has no type of its own, and takes that of its neighbour.
pub fn needs_context(syntax: &ast::Expr) -> bool {
    match &syntax.kind {
        ast::ExprKind::Case(_) => true,
        ast::ExprKind::List { item_type: None, items, .. } => items.iter().all(needs_context),
        ast::ExprKind::Map { types: None, entries, .. } => entries.is_empty(),
        _ => false,
    }
}
