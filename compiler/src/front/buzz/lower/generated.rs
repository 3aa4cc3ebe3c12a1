//! The functions that the compiler writes itself, from what the whole program makes.

use super::representation::{FIRST_TYPE_CODE, Made, to_long};
use super::{Lowering, long, sequence, text};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::hir::native::{buzz, shared};
use crate::hir::{self, Arithmetic, At, Constant, Kinds, Primitive};

/// Each takes one value, but `Conforms`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Generated {
    Implements(ProtocolId),
    /// Whether a value with this tag is of the type.
    TagSatisfies(Type),
    /// `(value, type)`
    Conforms,
    CaseValue(EnumId),
    CaseWithValue(EnumId),
    /// These take a case of any enum, or a type.
    AnyCaseValue,
    TypeOfCode,
    NameOfCode,
    /// A map of an instance's fields.
    Fields,
    /// An instance's `message` field, or null.
    Message,
}

impl Generated {
    /// The one that the library calls as `__name`.
    pub fn named(name: &str) -> Option<Generated> {
        Some(match name {
            "case_value" => Generated::AnyCaseValue,
            "type_of_code" => Generated::TypeOfCode,
            "name_of_code" => Generated::NameOfCode,
            "fields" => Generated::Fields,
            "message" => Generated::Message,
            _ => return None,
        })
    }
}

impl Lowering<'_> {
    pub(super) fn generate(&mut self, wanted: Generated) -> hir::FunctionId {
        *self.generated_ids.entry(wanted).or_insert_with(|| {
            let function = self.program.declare_function("<generated>", self.library.0);
            self.generated.push((wanted, function));
            function
        })
    }

    /// Gives the classes the methods that protocols call. Returns whether it added any.
    pub(super) fn add_protocol_methods(&mut self) -> bool {
        let mut has_added = false;
        for Made { class, object, .. } in self.classes.made.clone() {
            let Some(object) = object else { continue };
            for (_, method) in &self.checker.objects[object].syntax.clone().methods {
                let name = &method.name.text;
                let Some(id) =
                    self.checker.objects[object].method(name).filter(|_| self.classes.invoked.contains(name))
                else {
                    continue;
                };
                let symbol = self.program.symbol(name);
                if self.program.classes[class].members.iter().all(|known| known.name != symbol) {
                    let function = self.instance(id, Vec::new());
                    self.program.classes[class].members.push(hir::Member::method(symbol, function));
                    has_added = true;
                }
            }
        }
        has_added
    }

    /// Writes all generated functions afresh. Returns whether they need something new, and so must be written again.
    pub(super) fn generate_functions(&mut self) -> bool {
        let extent =
            |this: &Self| (this.generated.len(), this.codes.types.len(), this.codes.enums.len(), this.queue.len());
        let before = extent(self);
        for (wanted, function) in self.generated.clone() {
            let count = if wanted == Generated::Conforms { 2 } else { 1 };
            let parameters: Vec<_> = (0..count).map(|_| self.program.variable("value")).collect();
            let body = self.generated_body(wanted, &parameters);
            let function = &mut self.program.functions[function];
            (function.required, function.parameters, function.body) = (count, parameters, body);
        }
        extent(self) != before
    }

    fn generated_body(&mut self, wanted: Generated, parameters: &[hir::Variable]) -> hir::Expr {
        let at = self.library;
        let value = || at.get(parameters[0]);
        let code = || at.assume(value(), Kinds::INT);
        match wanted {
            Generated::Implements(protocol) => self.by_class(value(), at.bool(false), |lowering, made| {
                lowering.checker.conforms(made.object?, protocol).then(|| at.bool(true))
            }),
            Generated::TagSatisfies(tested) => {
                let mut codes = self.type_codes();
                codes.retain(|&(_, ty)| self.checker.satisfies(ty, tested));
                let codes = codes.into_iter().map(|(code, _)| code).collect();
                self.switch(at, code(), vec![(codes, at.bool(true))], at.bool(false))
            }
            Generated::Conforms => {
                let cases = self.type_codes().into_iter().map(|(code, ty)| (vec![code], self.is_of_type(value(), ty)));
                let cases = cases.collect();
                self.switch(at, at.get(parameters[1]), cases, at.bool(false))
            }
            Generated::CaseValue(id) => {
                let cases =
                    self.cases(id).into_iter().map(|(code, value)| (vec![Constant::Int(code)], value)).collect();
                self.switch(at, code(), cases, at.expr(hir::ExprKind::Unreachable))
            }
            Generated::CaseWithValue(id) => {
                let ty = self.checker.case_values(id).0;
                let (wanted, cases) = (self.assume(value(), ty), self.cases(id));
                let test = |(code, case)| (self.equals(at, (wanted.clone(), ty), (case, ty)), at.int(code));
                let tests = cases.into_iter().map(test).collect();
                first_that_holds(at, tests, at.null())
            }
            Generated::AnyCaseValue => {
                self.by_enum(code(), at.null(), |lowering, id, _| lowering.case_value(id, code()))
            }
            Generated::TypeOfCode => {
                let of_type = at.int(self.type_code(Type::TYPE));
                self.by_enum(code(), of_type, |lowering, _, ty| at.int(lowering.type_code(ty)))
            }
            Generated::NameOfCode => self.name_of_code(code()),
            Generated::Fields => self.by_class(value(), at.null(), |lowering, made| {
                Some(lowering.with(at.primitive(Primitive::NewMap, []), |_, map| {
                    let entries = made.fields.iter().map(|(name, slot)| {
                        let field = at.primitive(Primitive::Slot(made.class, *slot), [value()]);
                        at.native(shared::MAP_SET, [map.clone(), text(at, name.as_bytes()), field])
                    });
                    sequence(entries.collect(), map)
                }))
            }),
            Generated::Message => self.by_class(value(), at.null(), |_, made| {
                let &(_, slot) = made.fields.iter().find(|field| &*field.0 == "message")?;
                Some(at.primitive(Primitive::Slot(made.class, slot), [value()]))
            }),
        }
    }

    fn type_codes(&self) -> Vec<(Constant, Type)> {
        (FIRST_TYPE_CODE..).map(Constant::Int).zip(self.codes.types.iter().copied()).collect()
    }

    /// The code and the value of each case.
    fn cases(&mut self, id: EnumId) -> Vec<(i32, hir::Expr)> {
        let values = self.checker.case_values(id).1;
        self.case_codes(id).zip(values.iter()).map(|(code, value)| (code, self.expression(value))).collect()
    }

    pub(super) fn case_value(&mut self, id: EnumId, case: hir::Expr) -> hir::Expr {
        let (at, (ty, values)) = (At(case.span), self.checker.case_values(id));
        let is_position =
            |(value, position): (&Expr, i64)| matches!(value.kind, Kind::Literal(Literal::Int(n)) if n == position);
        if values.iter().zip(0..).all(is_position) {
            return at.arithmetic(Arithmetic::Subtract, to_long(case), long(at, self.case_codes(id).start.into()));
        }
        let value = at.call(self.generate(Generated::CaseValue(id)), [case]);
        self.assume(value, ty)
    }

    fn by_class(
        &mut self,
        value: hir::Expr,
        otherwise: hir::Expr,
        mut result: impl FnMut(&mut Self, &Made) -> Option<hir::Expr>,
    ) -> hir::Expr {
        let at = self.library;
        let test = |made: &Made| at.primitive(Primitive::IsInstance(made.class), [value.clone()]);
        let tests =
            self.classes.made.clone().iter().filter_map(|made| Some((test(made), result(self, made)?))).collect();
        first_that_holds(at, tests, otherwise)
    }

    fn by_enum(
        &mut self,
        value: hir::Expr,
        otherwise: hir::Expr,
        mut result: impl FnMut(&mut Self, EnumId, Type) -> hir::Expr,
    ) -> hir::Expr {
        let tests = self.codes.enums.clone().into_iter().map(|id| {
            let ty = self.checker.types.intern(Shape::Enum(id));
            (self.is_of_type(value.clone(), ty), result(self, id, ty))
        });
        let tests = tests.collect();
        first_that_holds(self.library, tests, otherwise)
    }

    /// The names are two constants, of lines in the order of the codes, so that they cost no code.
    fn name_of_code(&mut self, code: hir::Expr) -> hir::Expr {
        let at = self.library;
        let enums = self.codes.enums.iter().map(|&id| &self.checker.enums[id].syntax);
        let cases = enums.flat_map(|syntax| syntax.cases.iter().map(|case| format!("{}.{}", syntax.name, case.0)));
        let types = self.codes.types.iter().map(|&ty| self.checker.show(ty));
        let [cases, types] = [cases.collect::<Vec<_>>(), types.collect()].map(|names| text(at, names.join("\n")));
        let position = at.arithmetic(Arithmetic::Subtract, to_long(code.clone()), long(at, FIRST_TYPE_CODE.into()));
        let (of_type, of_case) =
            (at.native(buzz::NTH_LINE, [types, position]), at.native(buzz::NTH_LINE, [cases, code.clone()]));
        at.if_else(self.is_of_type(code, Type::TYPE), of_type, of_case)
    }
}

/// The body of a function that gives the result of the first test that holds.
fn first_that_holds(at: At, tests: Vec<(hir::Expr, hir::Expr)>, otherwise: hir::Expr) -> hir::Expr {
    sequence(tests.into_iter().map(|(test, result)| at.when(test, at.return_with(result))).collect(), otherwise)
}
