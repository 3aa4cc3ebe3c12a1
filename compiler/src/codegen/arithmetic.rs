//! Arithmetic and comparison of numbers.
//!
//! A whole formula such as `(a * b + c) % m` is emitted at once, with one path for each likely kind of its operands.
//! Its kinds are so checked once, and what it computes on the way is never boxed, even where it outgrows 48 bits.

use cranelift_codegen::ir::{InstBuilder, types};

use super::emitter::{Emitter, WORD};
use super::integer::{Whole, Width};
use super::operand::Operand;
use super::paths::Paths;
use crate::hir::{Arithmetic, FunctionId, Kinds, NumberModel, Operator};
use crate::mir::{Range, Type};

pub struct Formula {
    /// Arithmetic or, outermost only, a comparison.
    pub operator: Operator,
    pub other: Option<FunctionId>,
    pub terms: Vec<Term>,
}

pub enum Term {
    Operand(Operand),
    /// An inner formula, and the type of its result.
    Apply(Formula, Type),
}

/// What sort of number a value is expected to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Leaning {
    Integer,
    Float,
    Either,
}

impl Leaning {
    pub fn of(ty: Type) -> Leaning {
        match (ty.is_likely(Kinds::INT | Kinds::LONG), ty.is_likely(Kinds::FLOAT)) {
            (true, false) => Leaning::Integer,
            (false, true) => Leaning::Float,
            _ => Leaning::Either,
        }
    }
}

impl Formula {
    /// `None` for a comparison.
    pub fn operation(&self) -> Option<Arithmetic> {
        match self.operator {
            Operator::Arithmetic(operation) => Some(operation),
            _ => None,
        }
    }

    /// Its operands, from left to right.
    pub fn leaves(&self) -> Vec<Operand> {
        let of = |term: &Term| match term {
            Term::Operand(operand) => vec![*operand],
            Term::Apply(inner, _) => inner.leaves(),
        };
        self.terms.iter().flat_map(of).collect()
    }

    /// Whether any operation, with the type of its result, satisfies `test`. `ty` is that of the whole.
    fn any_step(&self, ty: Type, test: &impl Fn(Arithmetic, Type) -> bool) -> bool {
        self.operation().is_some_and(|operation| test(operation, ty))
            || self.terms.iter().any(|term| matches!(term, Term::Apply(inner, ty) if inner.any_step(*ty, test)))
    }
}

#[derive(Clone, Copy)]
enum Path {
    Integers(Width),
    /// Ints and longs alike, working out which the result is without a branch.
    Mixed,
    Floats,
}

impl Emitter<'_> {
    pub fn formula(&mut self, formula: &Formula, mut paths: Paths) -> Operand {
        let (leaves, result) = (formula.leaves(), paths.ty);
        let is_single = |ty: Type| ty.kinds.0.is_power_of_two() && ty.is(Kinds::NUMBER);
        // Where nothing needs checking, inline code is smaller than a call.
        let is_plain =
            leaves.iter().all(|leaf| is_single(leaf.ty)) && (is_single(result) || formula.operation().is_none());
        let chosen = if self.compact && !is_plain {
            Vec::new()
        } else {
            choose_paths(self.unit.program.number_model, formula, &leaves, result)
        };
        let are_numbers = leaves.iter().all(|leaf| !leaf.ty.is_likely(Kinds::HEAP - Kinds::BIG));
        for (index, &path) in chosen.iter().enumerate() {
            if paths.is_open() {
                let result = match path {
                    Path::Integers(width) => self.integer_path(&mut paths, formula, &leaves, width),
                    Path::Mixed => self.mixed_path(&mut paths, formula, &leaves),
                    Path::Floats => self.float_path(&mut paths, formula, &leaves),
                };
                self.conclude(
                    &mut paths,
                    result,
                    !(are_numbers && matches!(chosen.get(index + 1), Some(Path::Floats))),
                );
            }
        }
        self.finish(paths, |emitter, paths| emitter.slow_path(paths, formula, result))
    }

    fn slow_path(&mut self, paths: &Paths, formula: &Formula, ty: Type) -> Operand {
        let evaluate = |term: &Term| match term {
            Term::Operand(operand) => *operand,
            Term::Apply(inner, ty) => self.slow_path(paths, inner, *ty),
        };
        let operands: Vec<_> = formula.terms.iter().map(evaluate).collect();
        let result = self.operate_slowly(paths, formula.operator, formula.other, &operands);
        match (self.unit.program.number_model, formula.operation()) {
            (NumberModel::Real, Some(_)) => self.in_form_of(result, ty),
            _ => Operand { ty, ..result },
        }
    }

    /// The runtime may give a whole real number as an int or as a float. This gives it in a form that `ty` allows.
    fn in_form_of(&mut self, result: Operand, ty: Type) -> Operand {
        let mut paths = self.paths(ty);
        let is_allowed = Range::INT.is_within(ty.range);
        if !ty.may_be(Kinds::FLOAT) && ty.may_be(Kinds::INT) {
            let float = self.require_kind(&mut paths, result, Kinds::FLOAT);
            let float = self.unbox(float, Kinds::FLOAT);
            let int = self.ins().fcvt_to_sint_sat(WORD, float);
            self.conclude(&mut paths, Operand::int(int, ty.range), false);
        } else if ty.may_be(Kinds::FLOAT) && !is_allowed {
            let int = self.require_kind(&mut paths, result, Kinds::INT);
            let value = self.integer(int);
            let number = self.real_result(&mut paths, Whole { value, range: Range::INT });
            self.conclude(&mut paths, number, false);
        }
        self.finish_with(paths, result)
    }

    /// A whole real number as an int if the result's type allows that, and as a float if not.
    pub fn real_result(&mut self, paths: &mut Paths, Whole { value, range }: Whole) -> Operand {
        let allowed = paths.ty.only(Kinds::INT).range;
        if !paths.ty.may_be(Kinds::FLOAT) || range.is_within(allowed) {
            return Operand::int(value, range.intersect(allowed));
        }
        let mut forms = self.paths(paths.ty);
        if !allowed.is_empty() {
            let range = self.require_range(&mut forms, value, range, allowed);
            self.conclude(&mut forms, Operand::int(value, range), true);
        }
        self.finish(forms, |emitter, _| Operand::float(emitter.ins().fcvt_from_sint(types::F64, value)))
    }
}

fn choose_paths(model: NumberModel, formula: &Formula, leaves: &[Operand], result: Type) -> Vec<Path> {
    let all = |test: &dyn Fn(Type) -> bool| leaves.iter().all(|leaf| test(leaf.ty));
    let any_likely = |kinds: Kinds| leaves.iter().any(|leaf| leaf.ty.is_likely(kinds));
    let any_step = |test: &dyn Fn(Arithmetic, Type) -> bool| formula.any_step(result, &test);
    let integers = (model == NumberModel::Wrapping || !any_step(&|operation, _| operation == Arithmetic::Divide))
        && all(&|ty| ty.is_likely(Kinds::INT | Kinds::LONG));
    let takes_floats = formula.operation().is_none_or(|operation| model.operands(operation).overlaps(Kinds::FLOAT));
    let floats = takes_floats
        && all(&|ty| ty.may_be(Kinds::NUMBER - Kinds::BIG))
        && (any_likely(Kinds::FLOAT) || (model == NumberModel::Real && !integers));

    let mut chosen = Vec::new();
    let mut afterwards = None;
    match model {
        _ if !integers => {}
        NumberModel::Real => chosen.push(Path::Integers(Width::Exact)),
        NumberModel::Wrapping => chosen.push(Path::Integers(Width::Wrapping)),
        NumberModel::Promoting if !all(&|ty| ty.may_be(Kinds::INT)) => chosen.push(Path::Integers(Width::Long)),
        NumberModel::Promoting => {
            let is_natural = all(&|ty| ty.range.is_natural()) && !any_step(&|_, ty| !ty.range.is_natural());
            let shifts_alike = match formula.operation() {
                Some(Arithmetic::ShiftLeft) => false,
                Some(Arithmetic::ShiftRight) => leaves[leaves.len() - 1].ty.range.max < 32,
                _ => true,
            };
            // Sums seldom outgrow an int, or else do so for good, so a branch on their kind is predicted.
            let only_sums = any_step(&|_, _| true) && !any_step(&|operation, _| operation != Arithmetic::Add);
            if any_likely(Kinds::LONG) && is_natural && shifts_alike && !only_sums {
                chosen.push(Path::Mixed);
            } else {
                chosen.push(Path::Integers(Width::Int));
                let longs = any_likely(Kinds::LONG) || any_step(&|_, ty| ty.likely.overlaps(Kinds::LONG));
                afterwards = longs.then_some(Path::Integers(Width::Long));
            }
        }
    }
    // The path for longs relies on following the one for ints, so only a path that takes no two integers comes between.
    chosen.extend(floats.then_some(Path::Floats));
    chosen.extend(afterwards);
    chosen
}
