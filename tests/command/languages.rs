//! Enough of each language's syntax to put one test to all five.

pub struct Language {
    pub extension: &'static str,
    /// A program around `BODY`.
    frame: &'static str,
    /// A statement that prints `VALUE` and a line break.
    print: &'static str,
    pub quote: char,
    /// Declares `x` as `VALUE`.
    declare: &'static str,
    /// The first link of an if chain on `TEST` and `BODY`, each further link, and the chain's end.
    pub branches: [&'static str; 3],
    /// Runs `BODY` in a loop that it leaves by a `break` first.
    pub dead_code: &'static str,
}

pub const LANGUAGES: [Language; 5] = [
    Language {
        extension: "add",
        frame: "BODY\n",
        print: "println(VALUE);",
        quote: '\'',
        declare: "x = VALUE;",
        branches: ["if (TEST) { BODY }\n", "else if (TEST) { BODY }\n", ""],
        dead_code: "while (true) {\nbreak;\nBODY\n}",
    },
    Language {
        extension: "jsr",
        frame: "BODY\n",
        print: "print(VALUE)",
        quote: '"',
        declare: "var x = VALUE",
        branches: ["if TEST\nBODY\n", "elif TEST\nBODY\n", "end"],
        dead_code: "while true\nbreak\nBODY\nend",
    },
    Language {
        extension: "buzz",
        frame: "import \"buzz:std\"; fun show(value: any) > void => std\\print(\"{value}\"); fun main() > void { BODY\n}\n",
        print: "show(VALUE);",
        quote: '"',
        declare: "final x = VALUE;",
        branches: ["if (TEST) { BODY }\n", "else if (TEST) { BODY }\n", ""],
        dead_code: "while (true) {\nbreak;\nBODY\n}",
    },
    Language {
        extension: "ttr",
        frame: "BODY\n",
        print: "print(VALUE)",
        quote: '\'',
        declare: "val x = VALUE",
        branches: ["if (TEST) { BODY }\n", "else if (TEST) { BODY }\n", ""],
        dead_code: "loop {\nbreak\nBODY\n}",
    },
    Language {
        extension: "expr",
        frame: "BODY\n",
        print: "print(VALUE);",
        quote: '\'',
        declare: "x = VALUE;",
        branches: ["if (TEST) { BODY }\n", "else if (TEST) { BODY }\n", ";"],
        dead_code: "while (true) {\nbreak;\nBODY\n};",
    },
];

impl Language {
    pub fn file(&self) -> String {
        format!("script.{}", self.extension)
    }

    /// The body starts on the program's first line.
    pub fn program(&self, body: &str) -> String {
        self.frame.replace("BODY", body)
    }

    pub fn print(&self, value: &str) -> String {
        self.print.replace("VALUE", value)
    }

    pub fn print_text(&self, text: &str) -> String {
        self.print(&format!("{0}{text}{0}", self.quote))
    }

    pub fn declare_x(&self, value: &str) -> String {
        self.declare.replace("VALUE", value)
    }
}
