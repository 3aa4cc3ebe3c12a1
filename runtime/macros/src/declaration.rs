//! The syntax of `#[native(...)]`. The compiler's build script includes this file too, so both read a native alike.

use std::path::Path;

use braid_abi::Kinds;
use braid_abi::native::Effect;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Error, GenericArgument, Ident, PathArguments, ReturnType, Token, Type};

const EFFECTS: &[(&str, Effect)] = &[
    ("plain", Effect::Plain),
    ("shares", Effect::Shares),
    ("writes", Effect::Writes),
    ("reflects", Effect::Reflects),
    ("defines_classes", Effect::DefinesClasses),
    ("takes", Effect::Takes),
    ("takes_key", Effect::TakesKey),
    ("stores", Effect::Stores),
    ("extends", Effect::Extends),
    ("copies", Effect::Copies),
    ("fills", Effect::Fills),
];

/// The arguments of the attribute.
pub struct Declaration {
    pub effect: Effect,
    pub returns: Option<KindList>,
    pub items: KindList,
    pub makes: KindList,
}

/// Kinds as a native's source names them: `STRING | NULL | Date`.
#[derive(Default)]
pub struct KindList {
    pub known: Kinds,
    /// Types that implement `Foreign`.
    pub foreign: Vec<Ident>,
}

impl Declaration {
    /// Whether the result may be an item or key of the first argument, besides the kinds declared.
    pub fn takes(&self) -> bool {
        matches!(self.effect, Effect::Takes | Effect::TakesKey)
    }
}

impl Parse for Declaration {
    fn parse(input: ParseStream) -> syn::Result<Declaration> {
        let (span, name) = (input.span(), input.parse::<Ident>().ok());
        let Some(&(_, effect)) = EFFECTS.iter().find(|effect| name.as_ref().is_some_and(|name| name == effect.0))
        else {
            let names: Vec<_> = EFFECTS.iter().map(|effect| effect.0).collect();
            return Err(Error::new(span, format!("a native states its effect first: {}", names.join(", "))));
        };
        let mut declaration =
            Declaration { effect, returns: None, items: KindList::default(), makes: KindList::default() };
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            let key: Ident = input.parse()?;
            input.parse::<Token![=]>()?;
            match key.to_string().as_str() {
                "returns" => declaration.returns = Some(input.parse()?),
                "items" => declaration.items = input.parse()?,
                "makes" => declaration.makes = input.parse()?,
                _ => return Err(Error::new(key.span(), "expected `returns`, `items` or `makes`")),
            }
        }
        Ok(declaration)
    }
}

impl Parse for KindList {
    fn parse(input: ParseStream) -> syn::Result<KindList> {
        let mut list = KindList::default();
        for name in Punctuated::<Ident, Token![|]>::parse_separated_nonempty(input)? {
            let text = name.to_string();
            match text.as_str() {
                "NONE" => {}
                "ANY" => list.known |= Kinds::ANY,
                "FOREIGN" => list.known |= Kinds::FOREIGN,
                _ if text.contains(char::is_lowercase) => list.foreign.push(name),
                _ => match Kinds::named(&text.to_lowercase()) {
                    Some(kinds) => list.known |= kinds,
                    None => return Err(Error::new(name.span(), "this is neither a kind nor a foreign type")),
                },
            }
        }
        Ok(list)
    }
}

/// The kinds of value that a Rust return type converts to. `any` is what a plain `Value` stands for.
pub fn returned_kinds(output: &ReturnType, any: Kinds) -> syn::Result<KindList> {
    match output {
        ReturnType::Default => Ok(KindList { known: Kinds::NULL, foreign: Vec::new() }),
        ReturnType::Type(_, returned) => kinds_of(returned, any),
    }
}

fn kinds_of(returned: &Type, any: Kinds) -> syn::Result<KindList> {
    let known = match (returned, outermost(returned)) {
        (Type::Reference(reference), _) => return kinds_of(&reference.elem, any),
        (Type::Tuple(_), _) => Kinds::NULL,
        (Type::Never(_), _) => Kinds::NONE,
        (Type::Ptr(_), _) => Kinds::ANY,
        (_, Some((name, argument))) => match (name.to_string().as_str(), argument) {
            ("Result", Some(inner)) => return kinds_of(inner, any),
            ("Option", Some(inner)) => {
                return kinds_of(inner, any).map(|list| KindList { known: list.known | Kinds::NULL, ..list });
            }
            ("Handle", Some(inner)) => {
                let foreign = outermost(inner).into_iter().map(|(name, _)| name.clone()).collect();
                return Ok(KindList { known: Kinds::NONE, foreign });
            }
            ("Value", _) => any,
            ("Thrown" | "Infallible", _) => Kinds::NONE,
            ("bool", _) => Kinds::BOOL,
            ("i32" | "usize", _) => Kinds::INT,
            ("Long", _) => Kinds::LONG,
            ("i64" | "IBig", _) => Kinds::LONG | Kinds::BIG,
            ("f64", _) => Kinds::FLOAT,
            ("Str" | "String" | "str" | "Vec", _) => Kinds::STRING,
            ("List", _) => Kinds::LIST,
            ("Tuple", _) => Kinds::TUPLE,
            ("Sequence", _) => Kinds::SEQUENCE,
            ("Map", _) => Kinds::MAP,
            ("Closure", _) => Kinds::CLOSURE,
            ("Class", _) => Kinds::CLASS,
            ("Instance", _) => Kinds::INSTANCE,
            ("Fiber", _) => Kinds::FIBER,
            _ => return Err(Error::new(name.span(), "say with `returns = ...` which kinds this type gives")),
        },
        _ => return Err(Error::new_spanned(returned, "a native cannot return this type")),
    };
    Ok(KindList { known, foreign: Vec::new() })
}

/// The last name of a type's path, and its first type argument.
pub fn outermost(of: &Type) -> Option<(&Ident, Option<&Type>)> {
    let Type::Path(path) = of else { return None };
    let segment = path.path.segments.last()?;
    let argument = match &segment.arguments {
        PathArguments::AngleBracketed(arguments) => match arguments.args.first() {
            Some(GenericArgument::Type(argument)) => Some(argument),
            _ => None,
        },
        _ => None,
    };
    Some((&segment.ident, argument))
}

/// The folder under `src/lang/` that holds `file`, or "".
pub fn language_of(file: &Path) -> &str {
    let parts: Vec<_> = file.iter().filter_map(|part| part.to_str()).collect();
    let source = parts.iter().rposition(|&part| part == "src").unwrap_or(0);
    match parts[source..] {
        [_, "lang", language, _, ..] => language,
        _ => "",
    }
}

pub fn symbol(language: &str, name: &Ident) -> String {
    format!("braid_{}_{name}", if language.is_empty() { "shared" } else { language })
}
