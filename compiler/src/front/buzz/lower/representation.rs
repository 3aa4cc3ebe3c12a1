//! How the values of each type look to the runtime, and how they are tested for it.
//!
//! | type | representation |
//! | --- | --- |
//! | `int`, `double`, `str`, lists, maps, functions | a long, a float, and the runtime's own kinds |
//! | `rg` | a tuple of two longs, so that equal ranges are one map key |
//! | `pat`, `ud` | foreign kinds 0 and 1 |
//! | an enum case, a `type` | a code: a 32-bit int, a kind that Buzz has no other use for |
//! | an object, a fiber | an instance, of one class whatever its generic types |
//! | an anonymous object | an instance of the class for its field names |
//!
//! If the program asks for types that kinds and classes do not tell apart, each collection, instance and function has
//! the code of its type as its tag.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::generated::Generated;
use super::{Lowering, long, text};
use crate::front::buzz::ast::Text;
use crate::front::buzz::check::Member;
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::hir::{self, At, ClassId, Comparison, Kinds, Primitive};

/// Codes below this are enum cases.
pub const FIRST_TYPE_CODE: i32 = 1 << 30;

#[derive(Default)]
pub struct Codes {
    pub types: Vec<Type>,
    type_codes: FxHashMap<Type, i32>,
    pub enums: Vec<EnumId>,
    first_cases: FxHashMap<EnumId, i32>,
    case_count: i32,
}

#[derive(Default)]
pub struct Classes {
    objects: FxHashMap<ObjectId, ClassId>,
    records: FxHashMap<Rc<[Text]>, ClassId>,
    /// The classes that have instances.
    pub made: Vec<Made>,
    is_made: FxHashSet<ClassId>,
    /// The names of the methods that are called through a protocol.
    pub invoked: FxHashSet<Text>,
}

#[derive(Clone)]
pub struct Made {
    pub class: ClassId,
    pub object: Option<ObjectId>,
    /// Each with its slot, in the order declared or first written.
    pub fields: Rc<[(Text, u32)]>,
}

impl Lowering<'_> {
    pub(super) fn type_code(&mut self, ty: Type) -> i32 {
        let ty = self.checker.types.canonical(ty);
        *self.codes.type_codes.entry(ty).or_insert_with(|| {
            self.codes.types.push(ty);
            FIRST_TYPE_CODE + self.codes.types.len() as i32 - 1
        })
    }

    /// The codes of an enum's cases.
    pub(super) fn case_codes(&mut self, id: EnumId) -> std::ops::Range<i32> {
        let (codes, count) = (&mut self.codes, self.checker.enums[id].syntax.cases.len() as i32);
        let first = *codes.first_cases.entry(id).or_insert_with(|| {
            codes.enums.push(id);
            codes.case_count += count;
            codes.case_count - count
        });
        first..first + count
    }

    pub(super) fn object_class(&mut self, id: ObjectId) -> ClassId {
        *self.classes.objects.entry(id).or_insert_with(|| {
            let syntax = &self.checker.objects[id].syntax;
            let class = self.program.declare_class(&syntax.name.text);
            self.program.classes[class].slot_count = syntax.fields.len() as u32;
            class
        })
    }

    /// The one class that the values of a type have, if they do.
    fn class(&mut self, ty: Type) -> Option<ClassId> {
        match self.checker.types.bare_shape(ty) {
            Shape::Object(object, _) => Some(self.object_class(object)),
            Shape::Fiber(..) => Some(self.object_class(self.checker.prelude_object("Fiber"))),
            Shape::Record { fields, .. } => {
                let names = fields.iter().map(|field| field.0.clone()).collect();
                Some(*self.classes.records.entry(names).or_insert_with(|| {
                    let class = self.program.declare_class("obj");
                    self.program.classes[class].slot_count = fields.len() as u32;
                    class
                }))
            }
            _ => None,
        }
    }

    /// Where a field of an object or record is.
    pub(super) fn slot(&mut self, owner: Type, name: &Text) -> (ClassId, u32) {
        let position = match self.checker.types.bare_shape(owner) {
            Shape::Record { fields, .. } => fields.binary_search_by_key(&name, |field| &field.0).ok(),
            Shape::Object(object, _) => match self.checker.objects[object].members[name] {
                Member::Field(position) => Some(position),
                _ => None,
            },
            _ => None,
        };
        self.class(owner).zip(position.map(|position| position as u32)).expect("the checker has found the field")
    }

    /// The class of a new instance, whose fields are written in the order of `names`.
    pub(super) fn make_class<'n>(&mut self, ty: Type, names: impl Iterator<Item = &'n Text>) -> ClassId {
        let class = self.class(ty).expect("an instance has a class");
        if self.classes.is_made.insert(class) {
            let object =
                if let Shape::Object(object, _) = self.checker.types.bare_shape(ty) { Some(object) } else { None };
            let mut fields: Vec<_> = names.map(|name| (name.clone(), self.slot(ty, name).1)).collect();
            if object.is_some() {
                fields.sort_by_key(|field| field.1);
            }
            self.classes.made.push(Made { class, object, fields: fields.into() });
        }
        class
    }

    pub(super) fn kinds(&self, ty: Type) -> Kinds {
        match (ty, self.checker.types.bare_shape(ty)) {
            (Type::VOID, _) => Kinds::NULL,
            (Type::BOOL, _) => Kinds::BOOL,
            (Type::INT, _) => Kinds::LONG,
            (Type::DOUBLE, _) => Kinds::FLOAT,
            (Type::STR, _) => Kinds::STRING,
            (Type::RANGE, _) => Kinds::TUPLE,
            (Type::PATTERN, _) => Kinds::foreign(0),
            (Type::USER_DATA, _) => Kinds::foreign(1),
            (Type::TYPE, _) | (_, Shape::Enum(_)) => Kinds::INT,
            (_, Shape::Optional(inner)) => self.kinds(inner) | Kinds::NULL,
            (_, Shape::List(_)) => Kinds::LIST,
            (_, Shape::Map(..)) => Kinds::MAP,
            (_, Shape::Function(_)) => Kinds::CLOSURE,
            (_, Shape::Object(..) | Shape::Record { .. } | Shape::Fiber(..) | Shape::Protocol(_)) => Kinds::INSTANCE,
            (_, Shape::Simple(_) | Shape::Generic(_) | Shape::Mutable(_)) => Kinds::ANY,
        }
    }

    /// Tells the optimiser the type of a value that is certain to have it.
    pub(super) fn assume(&mut self, value: hir::Expr, ty: Type) -> hir::Expr {
        let (at, kinds) = (At(value.span), self.kinds(ty));
        match self.class(self.checker.types.required(ty)) {
            Some(class) => at.primitive(Primitive::AssumeInstance(class, kinds - Kinds::INSTANCE), [value]),
            None if kinds == Kinds::ANY => value,
            None => at.assume(value, kinds),
        }
    }

    /// Passes on the declared type of a value that comes from the heap, a caller or a callee.
    pub(super) fn trust(&mut self, value: hir::Expr, ty: Type) -> hir::Expr {
        if self.checker.has_unsafe_conversion { self.verify(value, ty) } else { self.assume(value, ty) }
    }

    /// Ends the program unless a value is represented as its type says.
    pub(super) fn verify(&mut self, value: hir::Expr, ty: Type) -> hir::Expr {
        let at = At(value.span);
        if ty == Type::VOID {
            return at.block([value, at.null()]);
        }
        if self.kinds(ty) == Kinds::ANY {
            return value;
        }
        self.with(value, |lowering, value| {
            let failure = lowering.fail(at, "wrongType", [text(at, lowering.checker.show(ty))]);
            at.if_else(lowering.is_represented(value.clone(), ty), lowering.assume(value, ty), failure)
        })
    }

    /// Whether a held value has the kind, class or code of a type.
    fn is_represented(&mut self, value: hir::Expr, ty: Type) -> hir::Expr {
        let at = At(value.span);
        let codes = match self.checker.types.shape(ty) {
            Shape::Optional(inner) => {
                return at.or(at.is_kind(value.clone(), Kinds::NULL), self.is_represented(value, inner));
            }
            Shape::Enum(id) => self.case_codes(id),
            _ if ty == Type::TYPE => FIRST_TYPE_CODE..i32::MAX,
            _ => {
                return match self.class(ty) {
                    Some(class) => at.primitive(Primitive::IsInstance(class), [value]),
                    None => at.is_kind(value, self.kinds(ty)),
                };
            }
        };
        let code = to_long(at.assume(value.clone(), Kinds::INT));
        let compare = |order, bound: i32| at.compare(order, code.clone(), long(at, bound.into()));
        let is_within = at.and(compare(Comparison::GreaterOrEqual, codes.start), compare(Comparison::Less, codes.end));
        at.and(at.is_kind(value, Kinds::INT), is_within)
    }

    /// `value is ty`, for a held value.
    pub(super) fn is_of_type(&mut self, value: hir::Expr, ty: Type) -> hir::Expr {
        let at = At(value.span);
        let tag = match self.checker.types.bare_shape(ty) {
            Shape::Optional(inner) => {
                return at.or(at.is_kind(value.clone(), Kinds::NULL), self.is_of_type(value, inner));
            }
            // A generic type is still there only where what it stands for is unknown.
            _ if self.checker.types.is_generic(ty) => return at.bool(false),
            Shape::Protocol(protocol) => return at.call(self.generate(Generated::Implements(protocol)), [value]),
            Shape::Simple(_) | Shape::Enum(_) => return self.is_represented(value, ty),
            Shape::Object(_, types) if types.is_empty() => return self.is_represented(value, ty),
            Shape::Function(_) => at.native(hir::native::shared::CLOSURE_TAG, [value.clone()]),
            _ => at.primitive(Primitive::Tag, [self.assume(value.clone(), ty)]),
        };
        let ty = self.checker.types.canonical(ty);
        at.and(self.is_represented(value, ty), at.call(self.generate(Generated::TagSatisfies(ty)), [tag]))
    }

    /// Marks a new collection or instance with its type.
    pub(super) fn tagged(&mut self, value: hir::Expr, ty: Type) -> hir::Expr {
        if !self.checker.reads_tags {
            return value;
        }
        let (at, code) = (At(value.span), self.type_code(ty));
        self.with(value, |_, value| at.block([at.primitive(Primitive::SetTag, [value.clone(), at.int(code)]), value]))
    }

    pub(super) fn tagged_closure(&mut self, at: At, function: hir::FunctionId, ty: Type) -> hir::Expr {
        if self.checker.reads_tags {
            self.program.functions[function].tag = self.type_code(ty) as u32;
        }
        at.closure(function)
    }
}

/// The runtime counts in 32-bit ints, and Buzz in longs.
pub fn to_long(int: hir::Expr) -> hir::Expr {
    let at = At(int.span);
    at.assume(at.primitive(Primitive::ToLong, [int]), Kinds::LONG)
}

/// Of a long that is known to fit.
pub fn to_int(long: hir::Expr) -> hir::Expr {
    let at = At(long.span);
    at.assume(at.primitive(Primitive::ToInt, [long]), Kinds::INT)
}
