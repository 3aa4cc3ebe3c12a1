//! Switch expressions, `is`, and their patterns.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::super::ast::{self, Binary, ExprKind, Identifier, PatternKind, Piece};
use super::super::walk::Node;
use super::scopes::Creations;
use super::{Lowering, is_null, text};
use crate::hir::{self, Arm, At, Comparison, Expr, Kinds, Pattern, Primitive, Variable};

/// The variables that an arm assigns once it is chosen, and their values.
type Captures<'p> = Vec<(&'p Identifier, Expr)>;

fn is_void(pattern: &ast::Pattern) -> bool {
    matches!(&pattern.kind, PatternKind::Type(name) if &*name.name == "void")
}

impl Lowering<'_> {
    pub(super) fn match_expression(&mut self, at: At, subject: &ast::Expr, arms: &[ast::Arm]) -> Expr {
        let subject = self.expression(subject);
        let guards = Creations::of(arms.iter().flat_map(|arm| &arm.guard).map(Node::Expr));
        self.select(at, subject, guards, at.null(), |this, variable| {
            let lower = |arm: &ast::Arm| {
                this.conditionally(|this| {
                    let creations = Creations::of([Node::Expr(&arm.body)]);
                    this.arm(&arm.pattern, variable, arm.guard.as_ref(), creations, |this| this.expression(&arm.body))
                })
            };
            arms.iter().map(lower).collect()
        })
    }

    pub(super) fn is_expression(&mut self, at: At, subject: &ast::Expr, pattern: &ast::Pattern) -> Expr {
        match &pattern.kind {
            _ if is_void(pattern) => is_null(at, self.probe(subject)),
            PatternKind::Not(inner) if matches!(inner.kind, PatternKind::Type(_)) => {
                at.not(self.is_expression(at, subject, inner))
            }
            PatternKind::Type(name) => {
                let subject = self.expression(subject);
                self.has_type(subject, name)
            }
            _ => {
                let subject = self.expression(subject);
                self.select(at, subject, Creations::default(), at.bool(false), |this, variable| {
                    vec![this.arm(pattern, variable, None, Creations::default(), |_| at.bool(true))]
                })
            }
        }
    }

    fn select(
        &mut self,
        at: At,
        subject: Expr,
        creations: Creations,
        otherwise: Expr,
        arms: impl FnOnce(&mut Self, Variable) -> Vec<Arm>,
    ) -> Expr {
        self.scoped(at, creations, |this, items| {
            let variable = this.program.variable("__value");
            this.bind_variable(&"__value".into(), variable);
            let arms = arms(this, variable);
            items.push(at.expr(hir::ExprKind::Match {
                variable,
                subject: subject.into(),
                arms,
                otherwise: otherwise.into(),
            }));
        })
    }

    fn arm(
        &mut self,
        pattern: &ast::Pattern,
        subject: Variable,
        guard: Option<&ast::Expr>,
        mut creations: Creations,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Arm {
        let (span, mut captures) = (pattern.span, Captures::new());
        let test = match pattern.kind {
            PatternKind::Destructure(..) | PatternKind::Text(_) => {
                self.capturing_pattern(pattern, subject, &mut captures)
            }
            _ => self.pattern(pattern, subject),
        };
        let guard = guard.map(|guard| self.condition(guard));
        for (name, _) in &captures {
            creations.add(&name.name);
        }
        let body = self.scoped(At(span), creations, |this, items| {
            items.extend(captures.into_iter().map(|(name, value)| this.assign_name(At(name.span), &name.name, value)));
            items.push(body(this));
        });
        Arm { pattern: test, guard, body, span }
    }

    fn pattern(&mut self, pattern: &ast::Pattern, subject: Variable) -> Pattern {
        let at = At(pattern.span);
        match &pattern.kind {
            PatternKind::Any => Pattern::Always,
            PatternKind::Compare(operator, literal) => {
                let literal = self.expression(literal);
                let outcome = self.apply(at, *operator, at.get(subject), literal);
                let test = Pattern::Test(self.truth(outcome));
                if *operator != Binary::Matches {
                    return test;
                }
                Pattern::All(vec![Pattern::Test(at.is_kind(at.get(subject), Kinds::STRING)), test])
            }
            PatternKind::Type(name) => Pattern::Test(self.has_type(at.get(subject), name)),
            PatternKind::Object(type_name, properties) => {
                let mut tests = vec![Pattern::Test(match type_name {
                    Some(name) => self.has_type(at.get(subject), name),
                    None => at.not(is_null(at, at.get(subject))),
                })];
                for (path, inner) in properties {
                    let value = path.iter().fold(at.get(subject), |owner, name| self.probe_member(owner, name));
                    tests.push(self.part_unless_null(at, value, |this, part| this.pattern(inner, part)));
                }
                Pattern::All(tests)
            }
            PatternKind::Positional(parts) => self.positional_pattern(at, parts, subject),
            PatternKind::Destructure(..) | PatternKind::Text(_) => {
                self.capturing_pattern(pattern, subject, &mut Captures::new())
            }
            PatternKind::Group(inner) => self.pattern(inner, subject),
            PatternKind::Not(inner) => Pattern::Not(self.pattern(inner, subject).into()),
            PatternKind::And(left, right) => {
                Pattern::All(vec![self.pattern(left, subject), self.pattern(right, subject)])
            }
            PatternKind::Or(left, right) => {
                Pattern::Any(vec![self.pattern(left, subject), self.pattern(right, subject)])
            }
        }
    }

    /// Matches if `value` is not null and matches `inner`.
    fn part_unless_null(&mut self, at: At, value: Expr, inner: impl FnOnce(&mut Self, Variable) -> Pattern) -> Pattern {
        let part = self.program.variable("part");
        let tests = vec![Pattern::Test(at.not(is_null(at, at.get(part)))), inner(self, part)];
        Pattern::Let(part, value, Pattern::All(tests).into())
    }

    fn positional_pattern(&mut self, at: At, parts: &[ast::Pattern], subject: Variable) -> Pattern {
        let listed = self.call_library(at, "_pattern_items", [at.get(subject)]);
        let sequence = at.if_else(at.is_kind(at.get(subject), Kinds::SEQUENCE), at.get(subject), listed);
        self.part_unless_null(at, sequence, |this, sequence| {
            let length = at.primitive(Primitive::Length, [at.get(sequence)]);
            let is_as_long = Pattern::Test(at.compare(Comparison::Equal, length, at.int(parts.len() as i32)));
            // All items are read before any is tested, since a test can run code that shortens a list.
            let tested = parts.iter().enumerate().filter(|(_, part)| !matches!(part.kind, PatternKind::Any));
            let items: Vec<_> = tested.map(|(index, part)| (index, part, this.program.variable("item"))).collect();
            let reads = items.iter().map(|&(index, _, item)| {
                Pattern::Let(
                    item,
                    at.primitive(Primitive::Item, [at.get(sequence), at.int(index as i32)]),
                    Pattern::Always.into(),
                )
            });
            let mut tests: Vec<Pattern> = [is_as_long].into_iter().chain(reads).collect();
            tests.extend(items.iter().map(|&(_, part, item)| this.pattern(part, item)));
            Pattern::All(tests)
        })
    }

    fn capturing_pattern<'p>(
        &mut self,
        pattern: &'p ast::Pattern,
        subject: Variable,
        captures: &mut Captures<'p>,
    ) -> Pattern {
        let at = At(pattern.span);
        if let PatternKind::Text(pieces) = &pattern.kind {
            let (regex, names) = capturing_regex(pieces);
            let groups = self.call_library(at, "_match_groups", [at.get(subject), text(at, &regex)]);
            return self.part_unless_null(at, groups, |this, groups| {
                let group = |(index, name)| (name, this.get_item(at, at.get(groups), at.int(index as i32)));
                captures.extend(names.into_iter().enumerate().map(group));
                Pattern::Always
            });
        }
        let PatternKind::Destructure(type_name, names) = &pattern.kind else { return self.pattern(pattern, subject) };
        let mut tests = vec![Pattern::Test(self.has_type(at.get(subject), type_name))];
        for name in names {
            let value = self.probe_member(at.get(subject), name);
            tests.push(self.part_unless_null(at, value, |_, part| {
                captures.push((name, at.get(part)));
                Pattern::Always
            }));
        }
        Pattern::All(tests)
    }

    fn has_type(&mut self, value: Expr, name: &Identifier) -> Expr {
        let (at, parts) = (At(name.span), std::slice::from_ref(name));
        match self.find_class(parts) {
            Some(class) => {
                at.primitive(self.exact_kinds(class).map_or(Primitive::IsInstance(class), Primitive::IsKind), [value])
            }
            None => at.block([value, self.unknown_class(parts), at.bool(false)]),
        }
    }

    /// Evaluates the subject of `is void`, in which a missing variable, member or item is null.
    fn probe(&mut self, expr: &ast::Expr) -> Expr {
        let at = At(expr.span);
        match &expr.kind {
            ExprKind::Name(name) => self.read_name_or(at, name, |_, _| at.null()),
            ExprKind::Member { owner, name, .. } => {
                let owner = self.probe(owner);
                self.probe_member(owner, name)
            }
            ExprKind::Item { owner, index, .. } => {
                let owner = self.probe(owner);
                self.with_held(at, owner, |this, owner| {
                    let operands = [owner.clone(), this.lazy_expression(index)];
                    at.if_else(is_null(at, owner), at.null(), this.call_library(at, "_item_or_null", operands))
                })
            }
            _ => self.expression(expr),
        }
    }
}

/// The regular expression of a string pattern, and the variable of each of its groups.
fn capturing_regex(pieces: &[Piece<Identifier>]) -> (String, Vec<&Identifier>) {
    let (mut regex, mut names, mut numbers) = (String::new(), Vec::new(), FxHashMap::default());
    for piece in pieces {
        let _ = match piece {
            Piece::Text(literal) => write!(regex, "{literal}"),
            Piece::Hole { value, .. } => match numbers.get(&value.name) {
                Some(number) => write!(regex, r"\k<g{number}>"),
                None => {
                    names.push(value);
                    numbers.insert(&value.name, names.len());
                    write!(regex, "(?<g{}>.+)", names.len())
                }
            },
        };
    }
    (regex, names)
}
