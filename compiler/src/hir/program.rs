//! A whole program: its functions, classes, variables and the rules it runs under.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::{Class, Encoding, Expr, ExprKind, Hook, KeyRules, NumberModel};
use crate::source::Span;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident = $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

ids! {
    FunctionId = "fn";
    ClassId = "class";
    /// A local variable. It belongs to the function that declares it, and functions nested in that one capture it.
    Variable = "var";
    /// A variable that exists once. It starts as undefined. One that only a single `runs_once` function mentions
    /// becomes a local of that function, so a front end need not find those itself.
    GlobalId = "global";
    /// The target of a jump, within one function.
    Label = "label";
    /// An interned name.
    Symbol = "symbol";
}

pub struct Program {
    pub number_model: NumberModel,
    pub keys: KeyRules,
    pub encoding: Encoding,
    /// The top level. It has no parameters, and its result is ignored.
    pub main: FunctionId,
    /// `Error` and `Uncaught` are required. Without one of the others the runtime raises an error by `Error`.
    pub hooks: FxHashMap<Hook, FunctionId>,
    /// `(index, length)`, called when a number that indexes a list or tuple is not a whole number within it. It gives
    /// an int that is within it, or throws. Required if `GetIndex` or `SetIndex` is used.
    pub resolve_index: Option<FunctionId>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub classes: PrimaryMap<ClassId, Class>,
    /// The names of variables, globals and symbols.
    pub variables: PrimaryMap<Variable, Symbol>,
    pub globals: PrimaryMap<GlobalId, Symbol>,
    pub symbols: PrimaryMap<Symbol, Box<str>>,
    symbol_ids: FxHashMap<Box<str>, Symbol>,
    labels: PrimaryMap<Label, ()>,
}

/// What the last parameter collects the remaining arguments into.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rest {
    List,
    Tuple,
}

#[derive(Debug)]
pub struct Function {
    /// For traces and debuggers: `fib`, `Node.insert`.
    pub name: Symbol,
    pub span: Span,
    /// The receiver of a method call. A plain call of a value passes that value; a direct one passes what it says.
    pub this: Option<Variable>,
    /// Those left out by a call are undefined; the body supplies their defaults.
    pub parameters: Vec<Variable>,
    /// A call with fewer arguments raises `ErrorKind::Arity`.
    pub required: usize,
    pub rest: Option<Rest>,
    /// Whether arguments beyond the parameters are dropped. Otherwise they raise `ErrorKind::Arity`.
    pub ignores_extra_arguments: bool,
    /// A call gives a generator, and `Primitive::Resume` runs the body.
    pub is_generator: bool,
    /// A module's top level, of which no second call ever starts.
    pub runs_once: bool,
    /// A number of the language's own, which its natives can read from a closure.
    pub tag: u32,
    /// Its value is the result, unless a `Return` gives one first.
    pub body: Expr,
}

impl Program {
    /// A program whose `main`, which starts at `span`, does nothing yet.
    pub fn new(number_model: NumberModel, span: Span) -> Program {
        let mut program = Program {
            number_model,
            keys: KeyRules::default(),
            encoding: Encoding::Utf16,
            main: FunctionId::from_u32(0),
            hooks: FxHashMap::default(),
            resolve_index: None,
            functions: PrimaryMap::new(),
            classes: PrimaryMap::new(),
            variables: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            symbols: PrimaryMap::new(),
            symbol_ids: FxHashMap::default(),
            labels: PrimaryMap::new(),
        };
        program.main = program.declare_function("<main>", span);
        program.functions[program.main].runs_once = true;
        program
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.find_symbol(name).unwrap_or_else(|| {
            let symbol = self.symbols.push(name.into());
            self.symbol_ids.insert(name.into(), symbol);
            symbol
        })
    }

    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbol_ids.get(name).copied()
    }

    pub fn variable(&mut self, name: &str) -> Variable {
        let name = self.symbol(name);
        self.variables.push(name)
    }

    pub fn global(&mut self, name: &str) -> GlobalId {
        let name = self.symbol(name);
        self.globals.push(name)
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(())
    }

    /// Adds a function without parameters that gives null, for the caller to fill in.
    pub fn declare_function(&mut self, name: &str, span: Span) -> FunctionId {
        let name = self.symbol(name);
        self.functions.push(Function {
            name,
            span,
            this: None,
            parameters: Vec::new(),
            required: 0,
            rest: None,
            ignores_extra_arguments: false,
            is_generator: false,
            runs_once: false,
            tag: 0,
            body: Expr { kind: ExprKind::Block(Vec::new()), span },
        })
    }

    /// Adds a closed class without a parent or members, for the caller to fill in.
    pub fn declare_class(&mut self, name: &str) -> ClassId {
        let name = self.symbol(name);
        self.classes.push(Class::new(name))
    }
}
