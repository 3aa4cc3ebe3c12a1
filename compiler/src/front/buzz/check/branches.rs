//! Inline `if` and `match`: what each condition means, whether they cover the subject, and the type of the result.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Checker;
use crate::front::buzz::ast::{self, Name};
use crate::front::buzz::token::Bytes;
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::hir::Comparison;
use crate::source::{Diagnostic, Span};

/// The constant conditions of a `match` so far, each with its place.
#[derive(Default)]
struct Coverage {
    values: FxHashMap<Value, Span>,
    /// Disjoint intervals of numbers, by their start. A whole number `n` is `2n..2n+1`, and any between it and the
    /// next is within `2n+1..2n+2`.
    intervals: BTreeMap<i64, (i64, Span)>,
}

#[derive(PartialEq, Eq, Hash)]
enum Value {
    Null,
    Bool(bool),
    Double(u64),
    Text(Bytes),
    Case(Type, usize),
    Type(Type),
}

impl Coverage {
    /// Adds an interval, unless it overlaps one, whose place it then gives.
    fn add_interval(&mut self, start: i64, end: i64, span: Span) -> Option<Span> {
        let before_end = self.intervals.range(..end).next_back();
        let overlapped = before_end.filter(|(_, (earlier_end, _))| *earlier_end > start && start < end);
        let overlapped = overlapped.map(|(_, (_, place))| *place);
        if overlapped.is_none() && start < end {
            self.intervals.insert(start, (end, span));
        }
        overlapped
    }
}

impl Checker<'_> {
    /// The type of a value that comes from one of several branches, which must agree.
    pub(super) fn agreed_type(&mut self, types: &[(Type, Span)], hint: Option<Type>) -> Type {
        self.join_all(types).or_else(|| self.as_hinted(types, hint)).unwrap_or_else(|| {
            let wanted = hint.or(types.iter().map(|first| first.0).find(|&ty| ty != Type::VOID)).unwrap_or(Type::VOID);
            let optional = self.types.optional(wanted);
            types.iter().for_each(|&(ty, span)| self.convert(optional, ty, span));
            if types.iter().all(|&(ty, _)| self.fits(wanted, ty)) { wanted } else { optional }
        })
    }

    pub(super) fn inline_if(
        &mut self,
        condition: &ast::Condition,
        then: &ast::Expr,
        otherwise: &ast::Expr,
        hint: Option<Type>,
        span: Span,
    ) -> Expr {
        let (condition, then) = self.scoped(|checker| (checker.condition(condition), checker.expression(then, hint)));
        let otherwise = self.expression(otherwise, hint.or(Some(then.ty)));
        let ty = self.agreed_type(&[(then.ty, then.span), (otherwise.ty, otherwise.span)], hint);
        Expr::new(Kind::If(condition.into(), then.into(), otherwise.into()), ty, span)
    }

    pub(super) fn match_expression(&mut self, syntax: &ast::Match<ast::Expr>, hint: Option<Type>, span: Span) -> Expr {
        let mut types: Vec<(Type, Span)> = Vec::new();
        let checked = self.match_with(syntax, |checker, body| {
            let body = checker.expression(body, hint.or(types.first().map(|first| first.0)));
            types.push((body.ty, body.span));
            body
        });
        let ty = self.join_all(&types).or_else(|| self.as_hinted(&types, hint)).unwrap_or(Type::ANY);
        Expr::new(Kind::Match(checked.into()), ty, span)
    }

    pub(super) fn match_with<B>(
        &mut self,
        syntax: &ast::Match<B>,
        mut check: impl FnMut(&mut Self, &B) -> Expr,
    ) -> Match {
        let subject = self.expression(&syntax.subject, None);
        let local = self.declare_local(&Name { text: "_".into(), span: subject.span }, subject.ty);
        let (mut coverage, mut continues) = (Coverage::default(), false);
        let errors = self.diagnostics.error_count();
        let mut branches = Vec::new();
        for (conditions, body) in &syntax.branches {
            let conditions = conditions.iter().map(|condition| {
                let condition = self.expression(condition, Some(subject.ty));
                self.cover(&mut coverage, &condition, subject.ty);
                self.match_test(local, condition)
            });
            branches.push((conditions.collect(), self.branch(&mut continues, |checker| check(checker, body))));
        }
        let otherwise =
            syntax.otherwise.as_ref().map(|body| self.branch(&mut continues, |checker| check(checker, body)));
        if otherwise.is_none() && subject.ty != Type::ERROR && self.diagnostics.error_count() == errors {
            self.check_exhaustive(&coverage, subject.ty, syntax.head);
        }
        self.context.frame.is_reachable &= continues || branches.is_empty();
        Match { subject, local, branches, otherwise }
    }

    fn cover(&mut self, coverage: &mut Coverage, condition: &Expr, subject: Type) {
        let span = condition.span;
        let whole = |coverage: &mut Coverage, number: i64| coverage.add_interval(2 * number, 2 * number + 1, span);
        let mut value = |value| coverage.values.insert(value, span);
        let earlier = match (self.literal_of(condition), &condition.kind) {
            _ if condition.ty == Type::ERROR => None,
            (Some(Literal::Int(number)), _) => whole(coverage, number),
            (Some(Literal::Double(number)), _) if number.fract() == 0.0 && number.abs() < 1e15 => {
                whole(coverage, number as i64)
            }
            (Some(Literal::Double(number)), _) => value(Value::Double(number.to_bits())),
            (Some(Literal::Null), _) => value(Value::Null),
            (Some(Literal::Bool(flag)), _) => value(Value::Bool(flag)),
            (Some(Literal::Text(text)), _) => value(Value::Text(text)),
            (None, Kind::Case(position)) => value(Value::Case(condition.ty, *position)),
            (None, Kind::Type(ty)) => value(Value::Type(*ty)),
            (None, _) => self
                .bounds_of(condition)
                .filter(|_| self.types.required(subject).is_number())
                .and_then(|(low, high)| coverage.add_interval(2 * low.min(high), 2 * low.max(high), span)),
        };
        if let Some(earlier) = earlier {
            let error = Diagnostic::error(span, "this condition repeats or overlaps an earlier one");
            self.report(error.related(earlier, "the earlier condition"));
        }
    }

    fn check_exhaustive(&mut self, coverage: &Coverage, subject: Type, head: Span) {
        let required = self.types.required(subject);
        let mut cases: Vec<_> = match self.types.shape(required) {
            Shape::Enum(id) => {
                let cases = self.enums[id].syntax.cases.iter().enumerate();
                cases.map(|(position, (name, _))| (Value::Case(required, position), format!("`.{name}`"))).collect()
            }
            _ if required == Type::BOOL => [true, false].map(|flag| (Value::Bool(flag), format!("`{flag}`"))).into(),
            _ => {
                let error = Diagnostic::error(head, "this `match` is not exhaustive");
                return self.report(
                    error.hint(format!("add an `else` branch for the other values of `{}`", self.show(subject))),
                );
            }
        };
        if required != subject {
            cases.push((Value::Null, "`null`".to_owned()));
        }
        let missing: Vec<_> =
            cases.into_iter().filter(|case| !coverage.values.contains_key(&case.0)).map(|case| case.1).collect();
        if !missing.is_empty() {
            let error =
                Diagnostic::error(head, format!("this `match` is not exhaustive: it misses {}", missing.join(", ")));
            self.report(error.hint("add the missing cases, or an `else` branch"));
        }
    }

    /// The bool that says whether the subject in `local` meets a condition. Their static types choose the rule.
    fn match_test(&mut self, local: LocalId, condition: Expr) -> Expr {
        let (declared, span) = (self.locals[local].ty, condition.span);
        let required = self.types.required(declared);
        let subject = |ty| Box::new(Expr::new(Kind::Local(local), ty, span));
        let test = |kind| Expr::new(kind, Type::BOOL, span);
        let present = match (required, condition.ty) {
            (Type::TYPE, other) if other != Type::TYPE && other != Type::VOID => {
                test(self.type_test(condition, *subject(required)))
            }
            (other, Type::TYPE) if other != Type::TYPE => return test(self.type_test(*subject(declared), condition)),
            (Type::STR, Type::PATTERN) => {
                self.prelude_call("occursIn", vec![], vec![condition, *subject(required)], span)
            }
            (Type::PATTERN, Type::STR) => {
                self.prelude_call("occursIn", vec![], vec![*subject(required), condition], span)
            }
            (Type::INT | Type::DOUBLE, Type::RANGE) => match self.bounds_of(&condition) {
                Some((low, high)) => {
                    let [above, below] =
                        [(Comparison::GreaterOrEqual, low.min(high)), (Comparison::Less, low.max(high))]
                            .map(|(order, bound)| {
                                (Binary::Order(order), Expr::literal(Literal::Int(bound), span).into())
                            })
                            .map(|(order, bound)| test(Kind::Binary(order, subject(required), bound)).into());
                    test(Kind::Binary(Binary::And, above, below))
                }
                None => self.prelude_call("rangeHolds", vec![], vec![condition, *subject(required)], span),
            },
            _ if self.is_comparable(declared, condition.ty) => {
                return test(Kind::Binary(Binary::Equal, subject(declared), condition.into()));
            }
            _ => {
                let (declared, given) = (self.show(declared), self.show(condition.ty));
                return self.error(span, format!("a condition of type `{given}` cannot match `{declared}`"));
            }
        };
        if required == declared {
            return present;
        }
        let is_present = test(Kind::Binary(Binary::NotEqual, subject(declared), Expr::null(span).into()));
        test(Kind::Binary(Binary::And, is_present.into(), present.into()))
    }

    /// `value is ty`, where `ty` is a value too.
    fn type_test(&mut self, value: Expr, ty: Expr) -> Kind {
        if let Kind::Type(known) = ty.kind {
            self.note_type_test(known);
            return Kind::Cast(Cast::Is, value.into(), known);
        }
        self.reads_tags = true;
        Kind::Conforms(value.into(), ty.into())
    }
}
