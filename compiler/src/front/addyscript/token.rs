//! The kinds of token.

use std::rc::Rc;

use super::ast::{Literal, Name};
use crate::front::syntax::TokenKind;

/// The decoded text of a `$'...'` string, whose holes are parsed later.
#[derive(PartialEq, Debug)]
pub struct Template {
    pub text: String,
    /// Where in the file each byte of `text` came from, and then where the text ends.
    pub offsets: Vec<u32>,
}

macro_rules! tokens {
    (keywords { $($keyword:ident = $word:literal,)* } symbols { $($symbol:ident = $spelling:literal,)* }) => {
        #[derive(Clone, PartialEq, Debug)]
        pub enum Kind {
            Identifier(Name),
            /// The keyword of a built-in type.
            Type(Name),
            Literal(Literal),
            Template(Rc<Template>),
            $($keyword,)*
            $($symbol,)*
            /// Text that the lexer has reported.
            Invalid,
            End,
        }

        impl Kind {
            pub fn keyword(word: &str) -> Option<Kind> {
                match word {
                    $($word => Some(Kind::$keyword),)*
                    "null" => Some(Kind::Literal(Literal::Null)),
                    "true" => Some(Kind::Literal(Literal::Bool(true))),
                    "false" => Some(Kind::Literal(Literal::Bool(false))),
                    _ => None,
                }
            }

            /// The symbol that `text` starts with, and its length. Longer symbols are listed first.
            pub fn symbol(text: &[u8]) -> Option<(Kind, usize)> {
                let first = *text.first()?;
                $(if first == $spelling.as_bytes()[0] && text.starts_with($spelling.as_bytes()) {
                    return Some((Kind::$symbol, $spelling.len()));
                })*
                None
            }

            pub fn keyword_spelling(&self) -> Option<&str> {
                match self {
                    $(Kind::$keyword => Some($word),)*
                    Kind::Type(name) => Some(name),
                    _ => None,
                }
            }

            fn symbol_spelling(&self) -> Option<&'static str> {
                match self {
                    $(Kind::$symbol => Some($spelling),)*
                    _ => None,
                }
            }
        }
    };
}

tokens! {
    keywords {
        Abstract = "abstract", And = "and", As = "as", Break = "break", Case = "case", Catch = "catch", Class = "class",
        Const = "const", Constructor = "constructor", Contains = "contains", Continue = "continue", Default = "default",
        Do = "do", Else = "else", EndsWith = "endswith", Event = "event", Extern = "extern", Final = "final",
        Finally = "finally", For = "for", Foreach = "foreach", Function = "function", Goto = "goto", If = "if",
        Import = "import", In = "in", Is = "is", Let = "let", Matches = "matches", New = "new", Not = "not",
        Operator = "operator", Or = "or", Private = "private", Property = "property", Protected = "protected",
        Public = "public", Record = "record", Return = "return", StartsWith = "startswith", Static = "static",
        Super = "super", Switch = "switch", This = "this", Throw = "throw", Try = "try", TypeOf = "typeof", Var = "var",
        When = "when", While = "while", With = "with", Yield = "yield",
    }
    symbols {
        OpenParen = "(", CloseParen = ")", Comma = ",", Semicolon = ";", OpenBrace = "{", CloseBrace = "}",
        OpenBracket = "[", CloseBracket = "]", DotDot = "..", Dot = ".", Tilde = "~", ColonColon = "::", Colon = ":",
        Identical = "===", EqualEqual = "==", Arrow = "=>", Equal = "=", NotIdentical = "!==", NotEqual = "!=", Bang = "!",
        QuestionDot = "?.", QuestionBracket = "?[", IfEmptyEqual = "??=", IfEmpty = "??", Question = "?",
        ShiftLeftEqual = "<<=", ShiftLeft = "<<", LessEqual = "<=", Less = "<",
        ShiftRightEqual = ">>=", ShiftRight = ">>", GreaterEqual = ">=", Greater = ">",
        PlusPlus = "++", PlusEqual = "+=", Plus = "+", MinusMinus = "--", MinusEqual = "-=", Minus = "-",
        PowerEqual = "**=", Power = "**", StarEqual = "*=", Star = "*", SlashEqual = "/=", Slash = "/",
        PercentEqual = "%=", Percent = "%", AndAlso = "&&", AmpersandEqual = "&=", Ampersand = "&",
        OrElse = "||", BarEqual = "|=", Bar = "|", CaretEqual = "^=", Caret = "^",
    }
}

pub const TYPE_NAMES: [&str; 21] = [
    "void", "bool", "int", "long", "rational", "float", "decimal", "complex", "date", "duration", "string", "blob",
    "tuple", "list", "set", "queue", "stack", "map", "object", "resource", "closure",
];

impl TokenKind for Kind {
    const END: Kind = Kind::End;

    fn describe(&self) -> String {
        match self {
            Kind::Identifier(name) => format!("`{name}`"),
            Kind::Literal(Literal::Null) => "`null`".into(),
            Kind::Literal(Literal::Bool(value)) => format!("`{value}`"),
            Kind::Literal(Literal::String(_)) | Kind::Template(_) => "a string".into(),
            Kind::Literal(Literal::Blob(_)) => "a blob".into(),
            Kind::Literal(Literal::Date(_)) => "a date".into(),
            Kind::Literal(_) => "a number".into(),
            Kind::Invalid => "invalid text".into(),
            Kind::End => "the end of the file".into(),
            _ => format!("`{}`", self.keyword_spelling().or(self.symbol_spelling()).unwrap_or_default()),
        }
    }
}
