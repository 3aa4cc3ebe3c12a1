//! Rewrites a .NET regular expression in the syntax of `fancy-regex`.
//!
//! The two differ in which characters are literal, in class subtraction, in `$`, and in numbering: .NET numbers the
//! named groups after all the others, and lets several groups share a name. So every group becomes a plain one here,
//! and `Group` maps .NET's numbers and names to the engine's.

use std::fmt::Write;

/// The error is the reason why the pattern is refused.
type Result<T> = std::result::Result<T, String>;

/// Bounds the recursion for conditions and class subtractions.
const MAX_DEPTH: usize = 32;

pub struct Group {
    name: Option<String>,
    /// The engine's numbers for the groups that have this name.
    pub captures: Vec<usize>,
}

impl Group {
    /// Finds a group by its name or number.
    pub fn find<'a>(groups: &'a [Group], name: &str) -> Option<&'a Group> {
        let named = groups.iter().find(|group| group.name.as_deref() == Some(name));
        named.or_else(|| groups.get(name.parse::<usize>().ok()?.checked_sub(1)?))
    }
}

/// `last_newline` says whether the subjects will end in a newline.
pub fn translate(source: &str, last_newline: bool) -> Result<(String, Vec<Group>)> {
    let (body, flags) = source.strip_prefix('/').and_then(|rest| rest.rsplit_once('/')).unwrap_or((source, ""));
    if let Some(flag) = flags.chars().find(|flag| !"imsxu".contains(*flag)) {
        return Err(format!("the flag '{flag}' is not supported"));
    }
    let pattern = format!("(?{}){body}", flags.replace('u', ""));
    // A reference may come before its group, so a first pass finds the groups.
    let groups = number_groups(Translator::run(&pattern, None, last_newline)?.names);
    let output = Translator::run(&pattern, Some(&groups), last_newline)?.output;
    Ok((output, groups))
}

fn number_groups(names: Vec<Option<&str>>) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for (name, index) in names.into_iter().zip(1..) {
        match groups.iter_mut().find(|group| name.is_some() && group.name.as_deref() == name) {
            Some(group) => group.captures.push(index),
            None => groups.push(Group { name: name.map(str::to_owned), captures: vec![index] }),
        }
    }
    groups.sort_by_key(|group| group.name.is_some());
    groups
}

/// The options that the translation applies itself; the engine applies `i`, `m` and `s`.
#[derive(Clone, Copy, Default)]
struct Options {
    ignores_space: bool,
    only_named_captures: bool,
}

/// What an escape or a character in a class stands for.
enum Item {
    Character(char),
    Class(String),
}

struct Translator<'a> {
    rest: &'a str,
    /// `None` in the first pass.
    groups: Option<&'a [Group]>,
    last_newline: bool,
    options: Options,
    enclosing: Vec<Options>,
    /// The names of the capturing groups met so far.
    names: Vec<Option<&'a str>>,
    output: String,
}

impl<'a> Translator<'a> {
    fn run(pattern: &'a str, groups: Option<&'a [Group]>, last_newline: bool) -> Result<Translator<'a>> {
        let mut translator = Translator {
            rest: pattern,
            groups,
            last_newline,
            options: Options::default(),
            enclosing: Vec::new(),
            names: Vec::new(),
            output: String::new(),
        };
        while !translator.rest.is_empty() {
            translator.element()?;
        }
        if translator.enclosing.is_empty() { Ok(translator) } else { Err("a '(' is not closed".into()) }
    }

    fn next(&mut self) -> Result<char> {
        let symbol = self.rest.chars().next().ok_or("it ends too early")?;
        self.rest = &self.rest[symbol.len_utf8()..];
        Ok(symbol)
    }

    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, limit: usize, wanted: impl Fn(u8) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.bytes().take(limit).take_while(|&byte| wanted(byte)).count());
        self.rest = rest;
        taken
    }

    fn until(&mut self, end: char) -> Result<&'a str> {
        let (taken, rest) = self.rest.split_once(end).ok_or_else(|| format!("a '{end}' is missing"))?;
        self.rest = rest;
        Ok(taken)
    }

    fn element(&mut self) -> Result<()> {
        match self.next()? {
            '\\' => self.escape()?,
            '[' => {
                let class = self.class(0)?;
                self.output.push_str(&class);
            }
            '(' => self.group()?,
            ')' => {
                self.options = self.enclosing.pop().ok_or("a ')' closes nothing")?;
                self.output.push(')');
            }
            '{' if self.is_at_repetition() => {
                let counts = self.until('}')?;
                let _ = write!(self.output, "{{{counts}}}");
            }
            '$' if self.last_newline => self.output.push_str(r"(?:$|(?=\n\z))"),
            symbol @ ('^' | '$' | '.' | '|' | '?' | '*' | '+') => self.output.push(symbol),
            '#' if self.options.ignores_space => self.rest = self.rest.split_once('\n').map_or("", |line| line.1),
            symbol if self.options.ignores_space && symbol.is_ascii_whitespace() => {}
            symbol => write_item(&mut self.output, Item::Character(symbol)),
        }
        Ok(())
    }

    /// A brace is literal unless it starts `{n}`, `{n,}` or `{n,m}`.
    fn is_at_repetition(&self) -> bool {
        let is_digit = |symbol: char| symbol.is_ascii_digit();
        let after_least = self.rest.trim_start_matches(is_digit);
        let after_most = after_least.strip_prefix(',').unwrap_or(after_least).trim_start_matches(is_digit);
        self.rest.starts_with(is_digit) && after_most.starts_with('}')
    }

    fn open(&mut self, opening: &str) {
        self.enclosing.push(self.options);
        self.output.push_str(opening);
    }

    fn group(&mut self) -> Result<()> {
        if !self.skip("?") {
            self.names.extend((!self.options.only_named_captures).then_some(None));
            self.open(if self.options.only_named_captures { "(?:" } else { "(" });
        } else if let Some(kind) = ["=", "!", ">", "<=", "<!"].into_iter().find(|kind| self.skip(kind)) {
            self.open(&format!("(?{kind}"));
        } else if self.skip("#") {
            self.until(')')?;
        } else if self.skip("(") {
            self.condition()?;
        } else if let Some(name) = self.delimited_name()? {
            if name.contains('-') {
                return Err("balancing groups are not supported".into());
            }
            self.names.push(Some(name));
            self.open("(");
        } else {
            self.option_group()?;
        }
        Ok(())
    }

    /// Reads `<name>` or `'name'`, if one is next.
    fn delimited_name(&mut self) -> Result<Option<&'a str>> {
        let end = [("<", '>'), ("'", '\'')].into_iter().find(|(start, _)| self.skip(start));
        end.map(|(_, end)| self.until(end)).transpose()
    }

    /// After `(?(`: tests a group if one has that name, and otherwise looks ahead.
    fn condition(&mut self) -> Result<()> {
        let (name, after) = self.rest.split_once(')').unwrap_or_default();
        if let Some(group) = self.groups.and_then(|groups| Group::find(groups, name)) {
            self.rest = after;
            self.open(&format!("(?({})", group.captures[0]));
        } else {
            self.open("(?");
            self.open("((?=");
            let depth = self.enclosing.len();
            self.rest = self.rest.strip_prefix("?=").unwrap_or(self.rest);
            if let Some(kind) = ["?!", "?<=", "?<!"].into_iter().find(|kind| self.skip(kind)) {
                self.output.truncate(self.output.len() - "?=".len());
                self.output.push_str(kind);
            }
            check_depth(depth)?;
            while self.enclosing.len() >= depth {
                self.element()?;
            }
            self.output.push(')');
        }
        Ok(())
    }

    /// After `(?`: `flags)` or `flags:`, where those after a `-` are turned off.
    fn option_group(&mut self) -> Result<()> {
        let letters = self.take(usize::MAX, |byte| b"imnsx-".contains(&byte));
        let (on, off) = letters.split_once('-').unwrap_or((letters, ""));
        let mut for_engine = letters.replace(['n', 'x'], "");
        for_engine.truncate(for_engine.trim_end_matches('-').len());
        match self.next()? {
            ':' => self.open(&format!("(?{for_engine}:")),
            ')' if for_engine.is_empty() => {}
            ')' => self.output.push_str(&format!("(?{for_engine})")),
            other => return Err(format!("'(?{letters}{other}' starts no known kind of group")),
        }
        let apply = |option: &mut bool, letter| *option = (*option || on.contains(letter)) && !off.contains(letter);
        apply(&mut self.options.ignores_space, 'x');
        apply(&mut self.options.only_named_captures, 'n');
        Ok(())
    }

    fn escape(&mut self) -> Result<()> {
        if let Some(anchor) = ["A", "z", "b", "B", "G"].into_iter().find(|anchor| self.skip(anchor)) {
            let _ = write!(self.output, r"\{anchor}");
        } else if self.skip("Z") {
            self.output.push_str(if self.last_newline { r"(?=\n?\z)" } else { r"\z" });
        } else if self.skip("k") {
            let name = self.delimited_name()?.ok_or(r"\k needs a group's name")?;
            self.reference(name)?;
        } else if let Some(number) = self.group_number() {
            self.reference(number)?;
        } else {
            let item = self.escaped_item()?;
            write_item(&mut self.output, item);
        }
        Ok(())
    }

    /// Several digits are a reference only if there is such a group; otherwise they are an octal escape.
    fn group_number(&mut self) -> Option<&'a str> {
        let start = self.rest;
        let digits = self.take(usize::MAX, |byte| byte.is_ascii_digit());
        let exists = self.groups.is_none_or(|groups| Group::find(groups, digits).is_some());
        if digits.starts_with(|first| first != '0') && (digits.len() == 1 || exists) {
            return Some(digits);
        }
        self.rest = start;
        None
    }

    fn reference(&mut self, name: &str) -> Result<()> {
        let Some(groups) = self.groups else { return Ok(()) };
        let group = Group::find(groups, name).ok_or_else(|| format!("it has no group {name}"))?;
        let choices: Vec<String> = group.captures.iter().rev().map(|index| format!(r"\{index}")).collect();
        let _ = write!(self.output, "(?:{})", choices.join("|"));
        Ok(())
    }

    fn escaped_item(&mut self) -> Result<Item> {
        let octal = self.take(3, |byte| (b'0'..=b'7').contains(&byte));
        if let Ok(code) = u32::from_str_radix(octal, 8) {
            return Ok(Item::Character((code as u8).into()));
        }
        Ok(Item::Character(match self.next()? {
            letter @ ('d' | 'D' | 'w' | 'W' | 's' | 'S') => return Ok(Item::Class(format!(r"\{letter}"))),
            letter @ ('p' | 'P') if self.skip("{") => {
                // A block, such as `IsGreek`, is taken as the script of that name.
                let name = self.until('}')?.replace("IsBasicLatin", "ASCII");
                return Ok(Item::Class(format!(r"\{letter}{{{}}}", name.strip_prefix("Is").unwrap_or(&name))));
            }
            'a' => '\x07',
            'b' => '\x08',
            'e' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            'c' => char::from(self.next()? as u8 & 0x1f),
            'x' => self.hexadecimal(2)?,
            'u' => self.hexadecimal(4)?,
            symbol if symbol.is_alphanumeric() || symbol == '_' => return Err(format!(r"\{symbol} is not an escape")),
            symbol => symbol,
        }))
    }

    fn hexadecimal(&mut self, length: usize) -> Result<char> {
        let digits = self.take(length, |byte| byte.is_ascii_hexdigit());
        let code = u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() == length);
        code.and_then(char::from_u32).ok_or_else(|| format!("an escape needs {length} digits that give a character"))
    }

    fn class_item(&mut self) -> Result<Item> {
        match self.next().map_err(|_| "a '[' is not closed")? {
            '\\' => self.escaped_item(),
            symbol => Ok(Item::Character(symbol)),
        }
    }

    /// After `[`. A `]` that comes first is literal, and so is a `-` that makes no range.
    fn class(&mut self, depth: usize) -> Result<String> {
        check_depth(depth)?;
        let mut class = String::from(if self.skip("^") { "[^" } else { "[" });
        loop {
            let item = self.class_item()?;
            let starts_range = matches!(item, Item::Character(_)) && !self.rest.starts_with("-]");
            write_item(&mut class, item);
            if starts_range && !self.rest.starts_with("-[") && self.skip("-") {
                class.push('-');
                write_item(&mut class, self.class_item()?);
            }
            if self.skip("-[") {
                let excluded = self.class(depth + 1)?;
                let is_closed = self.skip("]").then(|| format!("[{class}]&&[^{excluded}]]"));
                return is_closed.ok_or_else(|| "a subtraction must come last in its class".into());
            }
            if self.skip("]") {
                return Ok(class + "]");
            }
        }
    }
}

fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH { Err("it nests too deeply".into()) } else { Ok(()) }
}

fn write_item(output: &mut String, item: Item) {
    let _ = match item {
        Item::Class(class) => output.write_str(&class),
        Item::Character(symbol) if symbol.is_alphanumeric() => output.write_char(symbol),
        Item::Character(symbol) => write!(output, r"\x{{{:x}}}", u32::from(symbol)),
    };
}
