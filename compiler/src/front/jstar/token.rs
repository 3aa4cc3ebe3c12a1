//! The tokens of J*.

use std::rc::Rc;

use super::ast::Literal;
use crate::front::syntax::TokenKind;

macro_rules! tokens {
    (keywords: $($keyword:ident = $word:literal,)* ; punctuation: $($mark:ident = $text:literal,)*) => {
        #[derive(Clone, PartialEq, Debug)]
        pub enum Kind {
            Name(Rc<str>),
            Literal(Literal),
            EndOfFile,
            $($keyword,)*
            $($mark,)*
        }

        pub const PUNCTUATION: &[(&str, Kind)] = &[$(($text, Kind::$mark),)*];

        impl Kind {
            pub fn word(word: &str) -> Kind {
                match word {
                    $($word => Kind::$keyword,)*
                    "null" => Kind::Literal(Literal::Null),
                    "true" => Kind::Literal(Literal::Bool(true)),
                    "false" => Kind::Literal(Literal::Bool(false)),
                    _ => Kind::Name(word.into()),
                }
            }
        }

        impl TokenKind for Kind {
            const END: Kind = Kind::EndOfFile;

            fn describe(&self) -> String {
                match self {
                    Kind::Name(name) => format!("`{name}`"),
                    Kind::Literal(Literal::Null) => "`null`".into(),
                    Kind::Literal(Literal::Bool(value)) => format!("`{value}`"),
                    Kind::Literal(Literal::String(_)) => "a string".into(),
                    Kind::Literal(_) => "a number".into(),
                    Kind::EndOfFile => "the end of the file".into(),
                    $(Kind::$keyword => format!("`{}`", $word),)*
                    $(Kind::$mark => format!("`{}`", $text),)*
                }
            }
        }
    };
}

tokens! {
    keywords:
    And = "and", As = "as", Begin = "begin", Break = "break", Class = "class", Construct = "construct",
    Continue = "continue", Elif = "elif", Else = "else", End = "end", Ensure = "ensure", Except = "except", For = "for",
    Fun = "fun", If = "if", Import = "import", In = "in", Is = "is", Native = "native", Or = "or", Raise = "raise",
    Return = "return", Static = "static", Super = "super", Try = "try", Var = "var", While = "while", With = "with",
    Yield = "yield",
    ;
    punctuation:
    LeftParen = "(", RightParen = ")", Comma = ",", Dot = ".", LeftBracket = "[", RightBracket = "]", LeftBrace = "{",
    RightBrace = "}", Semicolon = ";", Colon = ":", Ellipsis = "...", Arrow = "=>", At = "@", Plus = "+", Minus = "-",
    Star = "*", Slash = "/", Percent = "%", Caret = "^", Ampersand = "&", Pipe = "|", Tilde = "~", ShiftLeft = "<<",
    ShiftRight = ">>", Bang = "!", Hash = "#", HashHash = "##", Less = "<", LessEqual = "<=", Greater = ">",
    GreaterEqual = ">=", EqualEqual = "==", BangEqual = "!=", Equal = "=", PlusEqual = "+=", MinusEqual = "-=",
    StarEqual = "*=", SlashEqual = "/=", PercentEqual = "%=",
}

impl Kind {
    pub fn ends_block(&self) -> bool {
        matches!(self, Kind::End | Kind::Else | Kind::Elif | Kind::Except | Kind::Ensure | Kind::EndOfFile)
    }

    pub fn starts_expression(&self) -> bool {
        use Kind::*;
        matches!(self, Name(_) | Literal(_) | Super | Fun | Yield | Pipe | LeftParen | LeftBracket | LeftBrace)
            || matches!(self, Bang | Minus | Tilde | Hash | HashHash)
    }

    pub fn starts_statement(&self) -> bool {
        use Kind::*;
        matches!(self, Name(_) | Var | Fun | Class | Construct | Native | Static | At | Import | Super | Yield)
            || matches!(self, If | For | While | Try | With | Begin | Return | Raise | Break | Continue)
    }
}
