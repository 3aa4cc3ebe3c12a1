//! Finds match arms that earlier arms without a guard leave nothing to.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use super::numbers::{self, NumberSet};
use crate::hir::{Arm, Expr, ExprKind, Pattern, Program, Variable};
use crate::source::{Diagnostic, Sources, Span};

const NEVER_CHOSEN: &str = "this arm can never be chosen";

pub fn check(subject: Variable, arms: &[Arm], program: &Program, sources: &Sources, warnings: &mut Vec<Diagnostic>) {
    let mut earlier = Earlier { subject, program, sources, patterns: FxHashMap::default() };
    let mut numbers = NumberSet::default();
    let mut catch_all = None;
    for arm in arms {
        let warning = |message: &str| Diagnostic::warning(arm.span, message);
        if let Some(span) = catch_all {
            warnings.push(warning(NEVER_CHOSEN).related(span, "this one matches every value"));
        } else if let Some(span) = earlier.covering(&arm.pattern, true) {
            warnings.push(warning(NEVER_CHOSEN).related(span, "this one matches first"));
        } else if numbers::at_most(&arm.pattern, subject).is_some_and(|ranges| numbers.contains(&ranges)) {
            // What a language does to compare other kinds with a number is its own affair.
            let hint = "it matches no number that the earlier arms leave";
            warnings.push(warning(&format!("{NEVER_CHOSEN} for a number")).hint(hint));
        }
        if arm.guard.is_none() {
            catch_all = catch_all.or(is_irrefutable(&arm.pattern).then_some(arm.span));
            earlier.add(&arm.pattern, arm.span);
            numbers.extend(numbers::at_least(&arm.pattern, subject));
        }
    }
}

fn is_irrefutable(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Always => true,
        Pattern::Let(_, _, inner) => is_irrefutable(inner),
        Pattern::All(parts) => parts.iter().all(is_irrefutable),
        Pattern::Any(parts) => parts.iter().any(is_irrefutable),
        Pattern::Test(_) | Pattern::Not(_) => false,
    }
}

struct Earlier<'a> {
    subject: Variable,
    program: &'a Program,
    sources: &'a Sources,
    /// The arm of each alternative so far, by its fingerprint.
    patterns: FxHashMap<u64, Span>,
}

impl Earlier<'_> {
    fn add(&mut self, pattern: &Pattern, span: Span) {
        if let Pattern::Any(alternatives) = pattern {
            alternatives.iter().for_each(|alternative| self.add(alternative, span));
        } else if let Some(fingerprint) = self.fingerprint(pattern) {
            self.patterns.entry(fingerprint).or_insert(span);
        }
    }

    /// An earlier arm that takes what `pattern` would. Only outermost conjunctions are compared whole, which keeps
    /// the work linear.
    fn covering(&self, pattern: &Pattern, is_outermost: bool) -> Option<Span> {
        let same = || self.patterns.get(&self.fingerprint(pattern)?).copied();
        match pattern {
            Pattern::Any(parts) => {
                parts.iter().try_fold(None, |_, part| self.covering(part, is_outermost).map(Some))?
            }
            Pattern::All(parts) => {
                is_outermost.then(same).flatten().or_else(|| parts.iter().find_map(|part| self.covering(part, false)))
            }
            _ => same(),
        }
    }

    /// Equal for patterns that make the same tests, and `None` for one whose answer depends on more than the subject.
    fn fingerprint(&self, pattern: &Pattern) -> Option<u64> {
        let variables = FxHashMap::from_iter([(self.subject, 0)]);
        let mut fingerprint = Fingerprint { earlier: self, variables, hasher: DefaultHasher::new() };
        fingerprint.pattern(pattern)?;
        Some(fingerprint.hasher.finish())
    }
}

struct Fingerprint<'a> {
    earlier: &'a Earlier<'a>,
    /// The subject and the pattern's own variables, numbered in order so that their names do not count.
    variables: FxHashMap<Variable, usize>,
    hasher: DefaultHasher,
}

impl Fingerprint<'_> {
    fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    fn declare(&mut self, variable: Variable) {
        self.variables.insert(variable, self.variables.len());
    }

    fn pattern(&mut self, pattern: &Pattern) -> Option<()> {
        self.add(std::mem::discriminant(pattern));
        match pattern {
            Pattern::Always => Some(()),
            Pattern::Test(test) => self.expr(test).map(drop),
            Pattern::Let(variable, value, inner) => {
                self.expr(value)?;
                self.declare(*variable);
                self.pattern(inner)
            }
            Pattern::Not(inner) => self.pattern(inner),
            Pattern::All(parts) | Pattern::Any(parts) => {
                self.add(parts.len());
                parts.iter().try_for_each(|part| self.pattern(part))
            }
        }
    }

    /// Gives whether the expression reads the subject or a part of it.
    fn expr(&mut self, expr: &Expr) -> Option<bool> {
        let Earlier { program, sources, .. } = self.earlier;
        self.add(std::mem::discriminant(&expr.kind));
        match &expr.kind {
            ExprKind::Get(variable) => self.add(*self.variables.get(variable)?),
            ExprKind::Let(variable, _) => self.declare(*variable),
            ExprKind::Constant(constant) => self.add(constant),
            ExprKind::GetGlobal(global) => self.add(global),
            ExprKind::GetMember { member, .. } => self.add(member),
            ExprKind::Operate { operator, other, .. } => self.add((operator, other)),
            ExprKind::Primitive(primitive, _) => self.add(primitive),
            ExprKind::Native(native, _) => self.add(native),
            ExprKind::Call { function, .. } if sources[program.functions[*function].span.file].is_library => {
                self.add(function);
            }
            ExprKind::Block(_) | ExprKind::If(..) => {}
            _ => return None,
        }
        let (mut count, mut reads_subject) = (0, Some(matches!(expr.kind, ExprKind::Get(_))));
        expr.for_each_child(&mut |child| {
            count += 1;
            reads_subject = reads_subject.and_then(|so_far| Some(self.expr(child)? | so_far));
        });
        self.add(count);
        // A call that is not about the subject may be one for the time or a random number.
        reads_subject.filter(|&reads| reads || !matches!(expr.kind, ExprKind::Call { .. } | ExprKind::Native(..)))
    }
}
