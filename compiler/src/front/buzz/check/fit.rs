//! Which types convert to which.

use super::{Checker, UNWRAP_HINT};
use crate::front::buzz::types::{Shape, Signature, Type, bind};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    No,
    /// Buzz allows it, but it can put a value where its type does not belong.
    Unsafe,
    Safe,
}

impl Fit {
    fn when(holds: bool) -> Fit {
        if holds { Fit::Safe } else { Fit::No }
    }
}

impl Checker<'_> {
    /// Whether a value of type `actual` can be used as one of type `expected`.
    pub(super) fn fit(&mut self, expected: Type, actual: Type) -> Fit {
        if expected == actual || matches!(expected, Type::ANY | Type::ERROR) || actual == Type::ERROR {
            return Fit::Safe;
        }
        match (self.types.shape(expected), self.types.shape(actual)) {
            (Shape::Optional(_), _) if actual == Type::VOID => Fit::Safe,
            (Shape::Optional(inner), _) => self.fit(inner, self.types.required(actual)),
            (Shape::Mutable(expected), Shape::Mutable(actual)) => self.fit_contents(expected, actual, true),
            _ => self.fit_contents(expected, self.types.immutable(actual), false),
        }
    }

    fn fit_contents(&mut self, expected: Type, actual: Type, is_mutable: bool) -> Fit {
        let (wanted, given) = (self.types.shape(expected), self.types.shape(actual));
        // An object's methods can store their arguments, even in an immutable instance.
        let is_written = match (&wanted, &given) {
            _ if expected == actual => return Fit::Safe,
            (Shape::Protocol(protocol), Shape::Object(object, _)) => {
                return Fit::when(self.conforms(*object, *protocol));
            }
            (Shape::Function(wanted), Shape::Function(_)) => return self.fit_function(wanted, actual),
            (Shape::Object(wanted, _), Shape::Object(given, _)) if wanted == given => true,
            (Shape::List(_), Shape::List(_)) | (Shape::Map(..), Shape::Map(..)) => is_mutable,
            (Shape::Fiber(..), Shape::Fiber(..)) => false,
            (Shape::Record { fields: ours, is_tuple }, Shape::Record { fields: theirs, is_tuple: other })
                if is_tuple == other && ours.iter().map(|field| &field.0).eq(theirs.iter().map(|field| &field.0)) =>
            {
                is_mutable
            }
            _ => return Fit::No,
        };
        let parts = wanted.parts().into_iter().zip(given.parts());
        parts.fold(Fit::Safe, |fit, (expected, actual)| {
            let is_exact = !is_written || self.types.canonical(expected) == self.types.canonical(actual);
            fit.min(self.fit(expected, actual)).min(if is_exact { Fit::Safe } else { Fit::Unsafe })
        })
    }

    fn fit_function(&mut self, wanted: &Signature, actual: Type) -> Fit {
        let Some(given) = self.types.signature(actual) else { return Fit::No };
        if wanted.generics.len() != given.generics.len() || wanted.parameters.len() != given.parameters.len() {
            return Fit::No;
        }
        let renamed = bind(&given.generics, &self.types.generics(&wanted.generics));
        let actual = self.types.substitute(actual, &renamed);
        let Some(given) = self.types.signature(actual) else { return Fit::No };
        let mut fit = self.fit(wanted.result, given.result);
        if wanted.result == Type::VOID && self.types.is_optional(given.result) {
            fit = Fit::Unsafe;
        }
        if given.yields != Type::VOID {
            fit = fit.min(self.fit(wanted.yields, given.yields));
        }
        wanted.parameters.iter().zip(&given.parameters).fold(fit, |fit, (wanted, given)| {
            fit.min(match self.fit(given.ty, wanted.ty) {
                // Trying both ways at every level of a large type would take exponential time.
                Fit::No if self.types.size(given.ty) < 32 => self.fit(wanted.ty, given.ty).min(Fit::Unsafe),
                fit => fit,
            })
        })
    }

    pub(super) fn fits(&mut self, expected: Type, actual: Type) -> bool {
        self.fit(expected, actual) != Fit::No
    }

    /// Records that a value of type `actual` is used as one of type `expected`, or reports that it cannot be.
    pub(super) fn convert(&mut self, expected: Type, actual: Type, span: Span) {
        let fit = self.fit(expected, actual);
        self.has_unsafe_conversion |= fit == Fit::Unsafe;
        if fit == Fit::No {
            let message = format!("expected `{}`, found `{}`", self.show(expected), self.show(actual));
            let hint = self.conversion_hint(expected, actual);
            self.report(hint.into_iter().fold(Diagnostic::error(span, message), Diagnostic::hint));
        }
    }

    pub(super) fn conversion_hint(&mut self, expected: Type, actual: Type) -> Option<&'static str> {
        let as_mutable = self.types.mutable_if(true, actual);
        match (self.types.required(expected), actual) {
            (Type::INT, Type::DOUBLE) => Some("convert it with `std\\toInt`"),
            (Type::DOUBLE, Type::INT) => Some("convert it with `std\\toDouble`, or write a literal with `.0`"),
            (Type::STR, Type::INT | Type::DOUBLE | Type::BOOL) => Some("interpolate it: \"{value}\""),
            (_, Type::ANY) => Some("cast it with `as?` or `as!`"),
            _ if self.fits(expected, self.types.required(actual)) => Some(UNWRAP_HINT),
            _ if self.fits(expected, as_mutable) => Some("values are immutable unless they are made with `mut`"),
            _ => None,
        }
    }

    /// The narrowest type that holds values of both types, if it is not just `any`.
    pub(super) fn join(&mut self, first: Type, second: Type) -> Option<Type> {
        if first == Type::ERROR || second == Type::ERROR {
            return Some(Type::ERROR);
        }
        let is_optional = [first, second].iter().any(|&ty| ty == Type::VOID || self.types.is_optional(ty));
        let (first, second) = (self.types.required(first), self.types.required(second));
        let joined = if second == Type::VOID || self.fit(first, second) == Fit::Safe {
            first
        } else if first == Type::VOID || self.fit(second, first) == Fit::Safe {
            second
        } else {
            let Shape::Object(object, _) = self.types.bare_shape(first) else { return None };
            let is_mutable = self.types.is_mutable(first) && self.types.is_mutable(second);
            let protocols = self.objects[object].protocols.clone();
            let mut shared = protocols.into_iter().map(Shape::Protocol);
            let protocol =
                shared.find_map(|shape| Some(self.types.intern(shape)).filter(|&ty| self.fits(ty, second)))?;
            self.types.mutable_if(is_mutable, protocol)
        };
        Some(if is_optional { self.types.optional(joined) } else { joined })
    }

    /// Whether `is tested` holds for a value that was made with type `made`. Collections must agree on their items.
    pub fn satisfies(&mut self, made: Type, tested: Type) -> bool {
        let is_collection = matches!(self.types.bare_shape(tested), Shape::List(_) | Shape::Map(..));
        self.fit(tested, made) == Fit::Safe && (!is_collection || self.types.frozen(made) == self.types.frozen(tested))
    }

    /// Notes that values are tested for `ty` while the program runs.
    pub(super) fn note_type_test(&mut self, ty: Type) {
        self.reads_tags |= match self.types.bare_shape(self.types.required(ty)) {
            Shape::Simple(_) | Shape::Protocol(_) | Shape::Enum(_) => false,
            Shape::Object(_, arguments) => !arguments.is_empty(),
            _ => true,
        };
    }
}
