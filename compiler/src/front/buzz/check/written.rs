//! Turns types as written into `Type`s.

use super::{Checker, Item};
use crate::front::buzz::ast::{self, TypeKind};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Parameter, Shape, Signature, Type};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn written(&mut self, syntax: &ast::Type) -> Type {
        let ty = self.written_kind(&syntax.kind, syntax.span);
        let is_open = ty == Type::ANY || ty == Type::ERROR || matches!(self.types.shape(ty), Shape::Generic(_));
        if syntax.is_mutable && !is_open && !self.types.can_be_mutable(ty) {
            self.error(syntax.span, format!("`{}` cannot be `mut`", self.show(ty)));
        }
        let ty = self.types.mutable_if(syntax.is_mutable, ty);
        if syntax.is_optional { self.types.optional(ty) } else { ty }
    }

    pub(super) fn all_written(&mut self, syntax: &[ast::Type]) -> Vec<Type> {
        syntax.iter().map(|ty| self.written(ty)).collect()
    }

    fn written_kind(&mut self, kind: &TypeKind, span: Span) -> Type {
        let shape = match kind {
            TypeKind::Simple(ty) => return *ty,
            TypeKind::List(item) => Shape::List(self.written(item)),
            TypeKind::Map(key, value) => Shape::Map(self.written(key), self.written(value)),
            TypeKind::Fiber(result, yields) => Shape::Fiber(self.written(result), self.written(yields)),
            TypeKind::Function(signature) => return self.with_signature(signature, |_, ty| ty),
            TypeKind::Record { fields, is_tuple } => {
                self.require_distinct("a field", fields.iter().map(|field| &field.0));
                let fields = fields.iter().map(|(name, ty)| (name.text.clone(), self.written(ty))).collect();
                return self.types.record(fields, *is_tuple);
            }
            TypeKind::Named(path, arguments) => {
                let mut generics = self.context.generics.iter().rev().filter(|_| path.namespace.is_none());
                match generics.find(|&&generic| self.generics[generic] == path.name.text) {
                    Some(&generic) if arguments.is_empty() => Shape::Generic(generic),
                    _ => {
                        let Some(item) = self.item(path) else { return Type::ERROR };
                        let arguments = self.all_written(arguments);
                        return self.item_type(item, arguments, path, span);
                    }
                }
            }
        };
        self.types.intern(shape)
    }

    /// The type of the values that an object, protocol or enum describes.
    pub(super) fn item_type(&mut self, item: Item, mut arguments: Vec<Type>, path: &ast::Path, span: Span) -> Type {
        let generics = if let Item::Object(object) = item { self.objects[object].generics.clone() } else { Vec::new() };
        if arguments.is_empty() {
            // Inside its own declaration, a generic object's bare name has its own generic types.
            let is_inside = generics.iter().all(|generic| self.context.generics.contains(generic));
            arguments = if is_inside { self.types.generics(&generics) } else { vec![Type::ANY; generics.len()] };
        }
        if !self.check_generic_count(generics.len(), arguments.len(), span) {
            return Type::ERROR;
        }
        let shape = match item {
            Item::Object(object) => Shape::Object(object, arguments.into()),
            Item::Protocol(protocol) => Shape::Protocol(protocol),
            Item::Enum(id) => Shape::Enum(id),
            Item::Function(_) | Item::Global(_) => return self.error(path.span, format!("`{path}` is not a type")).ty,
        };
        self.types.intern(shape)
    }

    pub(super) fn check_generic_count(&mut self, wanted: usize, given: usize, span: Span) -> bool {
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            self.error(span, format!("expected {wanted} generic type{plural}, found {given}"));
        }
        wanted == given
    }

    /// Runs `inner` on the type of a signature, with the signature's generic types in scope.
    pub(super) fn with_signature<T>(&mut self, syntax: &ast::Signature, inner: impl FnOnce(&mut Self, Type) -> T) -> T {
        let (outer, own) = (self.context.generics.len(), self.declare_generics(&syntax.generics));
        self.context.generics.extend(&own);
        let ty = self.signature_with(syntax, own);
        let result = inner(self, ty);
        self.context.generics.truncate(outer);
        result
    }

    /// The type of a signature whose `generics` are already in scope.
    pub(super) fn signature_with(&mut self, syntax: &ast::Signature, generics: Vec<GenericId>) -> Type {
        let parameters = syntax.parameters.iter().map(|ast::Parameter { name, ty, default }| {
            let ty = self.written(ty);
            Parameter {
                name: name.text.clone(),
                ty,
                default: default.as_ref().map(|value| self.add_default(name, value, ty)),
            }
        });
        let parameters = parameters.collect();
        let [result, yields] =
            [&syntax.result, &syntax.yields].map(|ty| ty.as_ref().map_or(Type::VOID, |ty| self.written(ty)));
        if let Some(optional) = syntax.errors.iter().find(|error| error.is_optional) {
            self.error(optional.span, "an error type cannot be optional");
        }
        let errors = self.all_written(&syntax.errors);
        self.types.intern(Shape::Function(Signature { generics, parameters, result, yields, errors }.into()))
    }
}
