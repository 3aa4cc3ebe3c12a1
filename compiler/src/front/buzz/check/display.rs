//! Writes types as a script would.

use super::Checker;
use crate::front::buzz::types::{Shape, Signature, Type};

impl Checker<'_> {
    pub fn show(&self, ty: Type) -> String {
        match self.types.shape(ty) {
            Shape::Simple(name) => name.to_owned(),
            Shape::Optional(inner) => format!("{}?", self.show(inner)),
            Shape::Mutable(inner) => format!("mut {}", self.show(inner)),
            Shape::List(item) => format!("[{}]", self.show(item)),
            Shape::Map(key, value) => format!("{{{}: {}}}", self.show(key), self.show(value)),
            Shape::Fiber(result, yields) => format!("fib<{}>", self.show_all(&[result, yields])),
            Shape::Function(signature) => self.show_signature(&signature),
            Shape::Record { fields, is_tuple } => {
                let field = |(name, ty): &(_, Type)| match is_tuple {
                    true => format!(":{}", self.show(*ty)),
                    false => format!("{name}: {}", self.show(*ty)),
                };
                format!("obj{{ {} }}", fields.iter().map(field).collect::<Vec<_>>().join(", "))
            }
            Shape::Object(object, arguments) if arguments.is_empty() => self.objects[object].syntax.name.to_string(),
            Shape::Object(object, arguments) => {
                format!("{}::<{}>", self.objects[object].syntax.name, self.show_all(&arguments))
            }
            Shape::Protocol(protocol) => self.protocols[protocol].name.to_string(),
            Shape::Enum(id) => self.enums[id].syntax.name.to_string(),
            Shape::Generic(generic) => self.generics[generic].to_string(),
        }
    }

    fn show_all(&self, types: &[Type]) -> String {
        types.iter().map(|&ty| self.show(ty)).collect::<Vec<_>>().join(", ")
    }

    fn show_signature(&self, signature: &Signature) -> String {
        let generics: Vec<_> = signature.generics.iter().map(|&generic| &*self.generics[generic]).collect();
        let generics = if generics.is_empty() { " ".to_owned() } else { format!("::<{}>", generics.join(", ")) };
        let parameters = signature.parameters.iter().map(|each| format!("{}: {}", each.name, self.show(each.ty)));
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        let mut text = format!("fun{generics}({parameters}) > {}", self.show(signature.result));
        if signature.yields != Type::VOID {
            text += &format!(" *> {}", self.show(signature.yields));
        }
        if !signature.errors.is_empty() {
            text += &format!(" !> {}", self.show_all(&signature.errors));
        }
        text
    }
}
