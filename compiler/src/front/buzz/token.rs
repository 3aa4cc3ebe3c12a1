//! The kinds of token.

use std::rc::Rc;

use crate::front::syntax::TokenKind;

pub type Bytes = Rc<[u8]>;

macro_rules! tokens {
    (keywords { $($keyword:ident = $word:literal,)* } signs { $($sign:ident = $spelling:literal,)* }) => {
        #[derive(Clone, PartialEq, Debug)]
        pub enum Kind {
            /// An identifier, plain or as `@"..."`. Its text is that of its span.
            Name,
            IntLiteral(i64),
            DoubleLiteral(f64),
            PatternLiteral(Rc<str>),
            /// A string without interpolations.
            Text(Bytes),
            /// The text before a string's first interpolation, between two, and after the last.
            TextHead(Bytes),
            TextMiddle(Bytes),
            TextTail(Bytes),
            End,
            $($keyword,)*
            $($sign,)*
        }

        impl Kind {
            pub const SIGNS: &[(&str, Kind)] = &[$(($spelling, Kind::$sign),)*];

            pub fn keyword(word: &str) -> Option<Kind> {
                match word {
                    $($word => Some(Kind::$keyword),)*
                    _ => None,
                }
            }
        }

        impl TokenKind for Kind {
            const END: Kind = Kind::End;

            fn describe(&self) -> String {
                match self {
                    Kind::Name => "a name",
                    Kind::IntLiteral(_) | Kind::DoubleLiteral(_) => "a number",
                    Kind::PatternLiteral(_) => "a pattern",
                    Kind::Text(_) | Kind::TextHead(_) => "a string",
                    Kind::TextMiddle(_) | Kind::TextTail(_) => "the end of the interpolation",
                    Kind::End => "the end of the file",
                    $(Kind::$keyword => concat!("`", $word, "`"),)*
                    $(Kind::$sign => concat!("`", $spelling, "`"),)*
                }
                .to_owned()
            }
        }
    };
}

// `>` never joins what follows it, since it also closes type arguments: the parser finds `>=`, `>>` and `>>=`.
tokens! {
    keywords {
        And = "and", Any = "any", As = "as", AsMaybe = "as?", AsForced = "as!", Bool = "bool", Break = "break",
        Catch = "catch", Continue = "continue", Do = "do", Double = "double", Else = "else", Enum = "enum",
        Export = "export", Extern = "extern", False = "false", Fib = "fib", Final = "final", For = "for",
        Foreach = "foreach", From = "from", Fun = "fun", If = "if", Import = "import", In = "in", Int = "int",
        Is = "is", Match = "match", Mut = "mut", Namespace = "namespace", Null = "null", Obj = "obj",
        Object = "object", Or = "or", Out = "out", Pat = "pat", Protocol = "protocol", Resolve = "resolve",
        Resume = "resume", Return = "return", Rg = "rg", Static = "static", Str = "str", Test = "test",
        Throw = "throw", True = "true", Try = "try", Type = "type", Typeof = "typeof", Ud = "ud", Until = "until",
        Var = "var", Void = "void", While = "while", Yield = "yield", Zdef = "zdef",
    }
    signs {
        OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", OpenBrace = "{", CloseBrace = "}",
        Comma = ",", Semicolon = ";", Colon = ":", ColonColon = "::", Dot = ".", DotDot = "..", Backslash = "\\",
        Question = "?", QuestionQuestion = "??", Bang = "!", BangEqual = "!=", BangGreater = "!>", Arrow = "->",
        FatArrow = "=>", Equal = "=", EqualEqual = "==", Less = "<", LessEqual = "<=", Greater = ">", Tilde = "~",
        Plus = "+", Minus = "-", Star = "*", Slash = "/", Percent = "%", Ampersand = "&", Bar = "|", Caret = "^",
        LessLess = "<<", PlusEqual = "+=", MinusEqual = "-=", StarEqual = "*=", SlashEqual = "/=",
        PercentEqual = "%=", AmpersandEqual = "&=", BarEqual = "|=", CaretEqual = "^=", LessLessEqual = "<<=",
    }
}
