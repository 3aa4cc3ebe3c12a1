//! Static types, interned so that equal types are equal numbers.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::ast::Text;
use super::typed::{EnumId, FunctionId, GenericId, ObjectId, ProtocolId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);
entity_impl!(Type, "type");

macro_rules! simple_types {
    ($($(#[$doc:meta])* $name:ident = $number:literal, $text:literal;)*) => {
        impl Type {
            $($(#[$doc])* pub const $name: Type = Type($number);)*
            const SIMPLE: &[&str] = &[$($text),*];
        }
    };
}

simple_types! {
    /// The type of what has an error. It fits everything, so that one mistake gets one diagnostic.
    ERROR = 0, "?";
    ANY = 1, "any";
    /// Its one value is null.
    VOID = 2, "void";
    BOOL = 3, "bool";
    INT = 4, "int";
    DOUBLE = 5, "double";
    STR = 6, "str";
    PATTERN = 7, "pat";
    RANGE = 8, "rg";
    USER_DATA = 9, "ud";
    TYPE = 10, "type";
}

impl Type {
    pub fn is_number(self) -> bool {
        self == Type::INT || self == Type::DOUBLE
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    /// One of the constants of `Type`, with its name.
    Simple(&'static str),
    /// Never of void or of another optional.
    Optional(Type),
    /// Of a list, map, record, object or protocol.
    Mutable(Type),
    List(Type),
    Map(Type, Type),
    /// Its result, and what it yields.
    Fiber(Type, Type),
    Function(Rc<Signature>),
    /// An anonymous object, with its fields sorted by name.
    Record {
        fields: Rc<[(Text, Type)]>,
        is_tuple: bool,
    },
    Object(ObjectId, Rc<[Type]>),
    Protocol(ProtocolId),
    Enum(EnumId),
    Generic(GenericId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub generics: Vec<GenericId>,
    pub parameters: Vec<Parameter>,
    pub result: Type,
    pub yields: Type,
    pub errors: Vec<Type>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub name: Text,
    pub ty: Type,
    /// Gives the value that a caller passes for an argument left out.
    pub default: Option<FunctionId>,
}

/// What some generic types stand for.
pub type Bindings = [(GenericId, Type)];

pub struct Types {
    entries: PrimaryMap<Type, Entry>,
    numbers: FxHashMap<Shape, Type>,
}

struct Entry {
    shape: Shape,
    size: u32,
    is_generic: bool,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types { entries: PrimaryMap::new(), numbers: FxHashMap::default() };
        for name in Type::SIMPLE {
            types.intern(Shape::Simple(name));
        }
        types
    }
}

impl Shape {
    /// The types directly inside this one.
    pub fn parts(&self) -> Vec<Type> {
        let mut parts = Vec::new();
        self.map(|part| {
            parts.push(part);
            part
        });
        parts
    }

    fn map(&self, mut change: impl FnMut(Type) -> Type) -> Shape {
        match self {
            Shape::Simple(_) | Shape::Protocol(_) | Shape::Enum(_) | Shape::Generic(_) => self.clone(),
            Shape::Optional(inner) => Shape::Optional(change(*inner)),
            Shape::Mutable(inner) => Shape::Mutable(change(*inner)),
            Shape::List(item) => Shape::List(change(*item)),
            Shape::Map(key, value) => Shape::Map(change(*key), change(*value)),
            Shape::Fiber(result, yields) => Shape::Fiber(change(*result), change(*yields)),
            Shape::Object(object, arguments) => {
                Shape::Object(*object, arguments.iter().map(|&ty| change(ty)).collect())
            }
            Shape::Record { fields, is_tuple } => {
                let fields = fields.iter().map(|(name, ty)| (name.clone(), change(*ty))).collect();
                Shape::Record { fields, is_tuple: *is_tuple }
            }
            Shape::Function(signature) => {
                let mut signature = Signature::clone(signature);
                let parameters = signature.parameters.iter_mut().map(|parameter| &mut parameter.ty);
                for ty in parameters.chain([&mut signature.result, &mut signature.yields]).chain(&mut signature.errors)
                {
                    *ty = change(*ty);
                }
                Shape::Function(signature.into())
            }
        }
    }
}

impl Types {
    pub fn intern(&mut self, shape: Shape) -> Type {
        match shape {
            Shape::Optional(inner @ (Type::VOID | Type::ERROR)) => return inner,
            Shape::Optional(inner) if self.is_optional(inner) => return inner,
            Shape::Mutable(inner) if !self.can_be_mutable(inner) => return inner,
            _ => {}
        }
        if let Some(&known) = self.numbers.get(&shape) {
            return known;
        }
        let parts = shape.parts();
        let size = parts.iter().fold(1_u32, |size, &part| size.saturating_add(self.size(part)));
        let is_generic = matches!(shape, Shape::Generic(_)) || parts.iter().any(|&part| self.is_generic(part));
        let ty = self.entries.push(Entry { shape: shape.clone(), size, is_generic });
        self.numbers.insert(shape, ty);
        ty
    }

    pub fn shape(&self, ty: Type) -> Shape {
        self.entries[ty].shape.clone()
    }

    /// The shape under `mut`.
    pub fn bare_shape(&self, ty: Type) -> Shape {
        self.shape(self.immutable(ty))
    }

    /// How many types it would be written with.
    pub fn size(&self, ty: Type) -> u32 {
        self.entries[ty].size
    }

    /// Whether a generic type occurs in it.
    pub fn is_generic(&self, ty: Type) -> bool {
        self.entries[ty].is_generic
    }

    pub fn is_optional(&self, ty: Type) -> bool {
        self.required(ty) != ty
    }

    pub fn is_mutable(&self, ty: Type) -> bool {
        self.immutable(ty) != ty
    }

    pub fn can_be_mutable(&self, ty: Type) -> bool {
        use Shape::*;
        matches!(self.entries[ty].shape, List(_) | Map(..) | Record { .. } | Object(..) | Protocol(_))
    }

    pub fn optional(&mut self, ty: Type) -> Type {
        self.intern(Shape::Optional(ty))
    }

    pub fn mutable_if(&mut self, is_mutable: bool, ty: Type) -> Type {
        if is_mutable { self.intern(Shape::Mutable(ty)) } else { ty }
    }

    /// Without its `?`.
    pub fn required(&self, ty: Type) -> Type {
        if let Shape::Optional(inner) = self.entries[ty].shape { inner } else { ty }
    }

    /// Without its `mut`.
    pub fn immutable(&self, ty: Type) -> Type {
        if let Shape::Mutable(inner) = self.entries[ty].shape { inner } else { ty }
    }

    pub fn record(&mut self, mut fields: Vec<(Text, Type)>, is_tuple: bool) -> Type {
        fields.sort();
        self.intern(Shape::Record { fields: fields.into(), is_tuple })
    }

    pub fn signature(&self, ty: Type) -> Option<Rc<Signature>> {
        if let Shape::Function(signature) = self.shape(ty) { Some(signature) } else { None }
    }

    pub fn generics(&mut self, generics: &[GenericId]) -> Vec<Type> {
        generics.iter().map(|&generic| self.intern(Shape::Generic(generic))).collect()
    }

    pub fn substitute(&mut self, ty: Type, bindings: &Bindings) -> Type {
        if bindings.is_empty() || !self.is_generic(ty) {
            return ty;
        }
        match self.shape(ty) {
            Shape::Generic(generic) => bindings.iter().find(|bound| bound.0 == generic).map_or(ty, |bound| bound.1),
            shape => {
                let shape = shape.map(|part| self.substitute(part, bindings));
                self.intern(shape)
            }
        }
    }

    pub fn mentions(&self, ty: Type, generic: GenericId) -> bool {
        let shape = &self.entries[ty].shape;
        *shape == Shape::Generic(generic)
            || (self.is_generic(ty) && shape.parts().into_iter().any(|part| self.mentions(part, generic)))
    }

    /// The type as a running program sees it: its functions have no parameter names, defaults or errors.
    pub fn canonical(&mut self, ty: Type) -> Type {
        let mut shape = self.shape(ty).map(|part| self.canonical(part));
        if let Shape::Function(signature) = &mut shape {
            let signature = Rc::make_mut(signature);
            signature.errors.clear();
            for parameter in &mut signature.parameters {
                (parameter.name, parameter.default) = ("_".into(), None);
            }
        }
        self.intern(shape)
    }

    /// The type with no `mut` at any depth.
    pub fn frozen(&mut self, ty: Type) -> Type {
        let shape = self.bare_shape(ty).map(|part| self.frozen(part));
        self.intern(shape)
    }
}

pub fn bind(generics: &[GenericId], arguments: &[Type]) -> Vec<(GenericId, Type)> {
    generics.iter().copied().zip(arguments.iter().copied()).collect()
}
