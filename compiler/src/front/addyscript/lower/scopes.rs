//! Which variables exist where.
//!
//! `x = v` updates the nearest `x` that exists at that moment, and otherwise creates one in the innermost scope. So
//! every scope gets a binding for each name that it may create, and lowering follows the flow of control to learn
//! whether each is absent, present, or possibly either. Only in the last case is a variable tested at run time, where
//! one that does not exist holds undefined.

use cranelift_entity::entity_impl;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::ast::{self, ExprKind, Name, StmtKind};
use super::super::walk::Node;
use super::Lowering;
use crate::front::syntax::Scopes;
use crate::hir::{At, Constant, Expr, GlobalId, Variable};
use crate::source::Diagnostic;

/// How many variables one name may mean at one point. Each use tests them all.
const MAX_CANDIDATES: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BindingId(u32);
entity_impl!(BindingId);

#[derive(Clone, Copy)]
pub enum Storage {
    Local(Variable),
    Global(GlobalId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existence {
    Absent,
    Possible,
    Present,
}

pub struct Binding {
    pub storage: Storage,
    /// At the point that lowering has reached in the function that owns it.
    pub existence: Existence,
    pub usage: Usage,
    /// A constant's value, if it is a literal.
    pub value: Option<Constant>,
    /// For a local: the binding of the same name that it hides, and its index in `Nest::scopes`.
    outer: Option<BindingId>,
    scope: usize,
    pub is_used: bool,
    /// Whether a `Let` has been emitted for it. Otherwise one goes at the top of its scope.
    pub is_declared: bool,
    /// For a global: it exists whenever any code runs that is still to be lowered.
    pub is_settled: bool,
    /// For a global: no module creates it, so the top levels of modules, which have their own, do not assign it.
    pub belongs_to_main: bool,
}

/// What the statements of a scope do with a name.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// The number of `var`s and `const`s.
    pub declarations: u32,
    pub is_constant: bool,
    /// It is declared without a value, so it can exist and be unset.
    pub may_be_unset: bool,
}

/// The names that some code may create in the scope that it runs in.
#[derive(Default)]
pub struct Creations {
    pub names: Vec<(Name, Usage)>,
    positions: FxHashMap<Name, usize>,
    has_marks: bool,
}

#[derive(Default)]
pub struct Scope {
    bindings: Vec<BindingId>,
    /// Its variables are the globals.
    pub is_top_level: bool,
    has_marks: bool,
    /// A label has been passed, so code further down may have run already.
    is_revisited: bool,
    /// How many constructs that may skip or repeat code are open in it.
    conditions: usize,
    /// The bindings that have become present, in order, and how many of them did so outside any condition.
    proven: Vec<BindingId>,
    proven_outright: usize,
    /// `proven_outright` at the first jump forward. Those after it may have been skipped.
    proven_before_jump: Option<usize>,
    /// How many of `proven` are settled.
    settled: usize,
}

/// The open scopes of a function and of those around it.
#[derive(Default)]
pub struct Nest {
    names: Scopes<BindingId>,
    pub scopes: Vec<Scope>,
}

/// The variables that a name may mean, innermost first. If `is_certain`, the last exists.
#[derive(Default)]
pub struct Candidates {
    pub bindings: SmallVec<[BindingId; 2]>,
    pub is_certain: bool,
}

impl Creations {
    pub fn of<'n>(nodes: impl IntoIterator<Item = Node<'n>>) -> Creations {
        let mut creations = Creations::default();
        nodes.into_iter().for_each(|node| creations.visit(node));
        creations
    }

    pub fn of_statements(statements: &[ast::Stmt]) -> Creations {
        Creations::of(statements.iter().map(Node::Stmt))
    }

    pub fn add(&mut self, name: &Name) -> &mut Usage {
        let position = *self.positions.entry(name.clone()).or_insert(self.names.len());
        if position == self.names.len() {
            self.names.push((name.clone(), Usage::default()));
        }
        &mut self.names[position].1
    }

    fn visit(&mut self, node: Node) {
        match node {
            Node::Function(_) => return,
            Node::Stmt(statement) => match &statement.kind {
                StmtKind::Block(_) | StmtKind::For { .. } | StmtKind::Foreach { .. } => return,
                StmtKind::Try(_) | StmtKind::Class(_) => return,
                StmtKind::Switch(subject, _) => return self.visit(Node::Expr(subject)),
                StmtKind::Mark(_) => self.has_marks = true,
                StmtKind::Declare { constant, variables } => {
                    for (name, value) in variables {
                        let usage = self.add(&name.name);
                        usage.declarations += 1;
                        usage.is_constant |= constant;
                        usage.may_be_unset |= value.is_none();
                    }
                }
                _ => {}
            },
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Block(_) => return,
                ExprKind::Match(subject, _) => return self.visit(Node::Expr(subject)),
                ExprKind::Assign { operator: None, target, .. } => self.add_target(target),
                _ => {}
            },
        }
        node.for_each_child(&mut |child| self.visit(child));
    }

    fn add_target(&mut self, target: &ast::Expr) {
        match &target.kind {
            ExprKind::Name(name) => _ = self.add(name),
            ExprKind::Tuple(items) | ExprKind::Set(items) => items.iter().for_each(|item| self.add_target(&item.value)),
            // Within an object's destructuring. `visit` finds the target of this one.
            ExprKind::Assign { value, .. } if matches!(value.kind, ExprKind::Name(_)) => self.add_target(value),
            _ => {}
        }
    }
}

impl Binding {
    pub fn new(storage: Storage, existence: Existence, usage: Usage) -> Binding {
        Binding {
            storage,
            existence,
            usage,
            value: None,
            outer: None,
            scope: 0,
            is_used: false,
            is_declared: false,
            is_settled: false,
            belongs_to_main: false,
        }
    }
}

impl Lowering<'_> {
    fn scope(&mut self) -> &mut Scope {
        self.nest.scopes.last_mut().expect("code is lowered within a scope")
    }

    /// Lowers `body`, which adds the items of a block, in a new scope.
    pub(super) fn scoped(
        &mut self,
        at: At,
        creations: Creations,
        body: impl FnOnce(&mut Self, &mut Vec<Expr>),
    ) -> Expr {
        self.open_scope(false);
        self.expect_creations(at, creations);
        let mut items = Vec::new();
        body(self, &mut items);
        self.close_scope(at, items)
    }

    pub(super) fn open_scope(&mut self, is_top_level: bool) {
        self.nest.names.enter();
        self.nest.scopes.push(Scope { is_top_level, ..Scope::default() });
    }

    /// Gives the innermost scope a binding for each name that it can really create.
    pub(super) fn expect_creations(&mut self, at: At, creations: Creations) {
        self.scope().has_marks = creations.has_marks;
        for (name, usage) in creations.names {
            if let Some(parameter) = self.own_binding(&name) {
                self.bindings[parameter].usage.may_be_unset |= usage.may_be_unset;
                continue;
            }
            let outer = self.candidates(&name);
            if usage.declarations == 0 && (outer.is_certain || self.is_defined(&name)) {
                continue;
            }
            let mut binding = Binding::new(Storage::Local(self.program.variable(&name)), Existence::Absent, usage);
            if outer.bindings.len() > MAX_CANDIDATES {
                let error =
                    Diagnostic::error(at.0, format!("`{name}` may be a variable of more than {MAX_CANDIDATES} scopes"));
                self.report(error.hint("declare it with `var` in one of them"));
                binding.existence = Existence::Present;
            }
            self.bind(&name, binding);
        }
    }

    pub(super) fn close_scope(&mut self, at: At, mut items: Vec<Expr>) -> Expr {
        let settled = self.scope().settled;
        self.doubt_from(settled);
        self.nest.names.leave();
        let scope = self.nest.scopes.pop().unwrap_or_default();
        let undeclared =
            scope.bindings.iter().map(|&id| &self.bindings[id]).filter_map(|binding| match binding.storage {
                Storage::Local(variable) if binding.is_used && !binding.is_declared => Some(variable),
                _ => None,
            });
        items.splice(..0, undeclared.map(|variable| at.declare(variable, at.undefined())));
        at.block(items)
    }

    fn bind(&mut self, name: &Name, binding: Binding) -> BindingId {
        let outer = self.nest.names.find(name).copied();
        let id = self.bindings.push(Binding { outer, scope: self.nest.scopes.len() - 1, ..binding });
        self.nest.names.declare(name, id);
        self.scope().bindings.push(id);
        id
    }

    /// Makes `name` mean `variable`, which the caller declares, for the rest of the innermost scope.
    pub(super) fn bind_variable(&mut self, name: &Name, variable: Variable) -> BindingId {
        let binding = Binding::new(Storage::Local(variable), Existence::Present, Usage::default());
        self.bind(name, Binding { is_declared: true, ..binding })
    }

    /// The variable that `name` becomes if it is created here.
    pub(super) fn own_binding(&self, name: &str) -> Option<BindingId> {
        let innermost = self.nest.scopes.len() - 1;
        if self.nest.scopes[innermost].is_top_level {
            return self.globals.get(name).copied();
        }
        self.nest.names.find(name).copied().filter(|&id| self.bindings[id].scope == innermost)
    }

    fn existence(&self, id: BindingId) -> Existence {
        let binding = &self.bindings[id];
        let follows_flow = match binding.storage {
            Storage::Global(_) if binding.is_settled => return Existence::Present,
            Storage::Global(_) if !self.frame.runs_in_order => return Existence::Possible,
            Storage::Global(_) => true,
            // A closure can run at any later time.
            Storage::Local(_) => binding.scope >= self.frame.first_scope,
        };
        match binding.existence {
            Existence::Absent if !follows_flow || self.nest.scopes[binding.scope].is_revisited => Existence::Possible,
            existence => existence,
        }
    }

    pub(super) fn candidates(&self, name: &str) -> Candidates {
        let locals = std::iter::successors(self.nest.names.find(name).copied(), |&id| self.bindings[id].outer);
        let is_visible = |&id: &BindingId| !(self.frame.is_module && self.bindings[id].belongs_to_main);
        let global = std::iter::once_with(|| self.globals.get(name).copied().filter(is_visible)).flatten();
        let mut candidates = Candidates::default();
        for id in locals.chain(global.take(usize::from(!self.frame.is_library))) {
            let existence = self.existence(id);
            if existence != Existence::Absent {
                candidates.bindings.push(id);
            }
            if existence == Existence::Present {
                candidates.is_certain = true;
                break;
            }
        }
        candidates
    }

    pub(super) fn visible_names(&self) -> impl Iterator<Item = &str> {
        self.nest.names.names().chain(self.globals.keys().map(|name| &**name))
    }

    /// Whether a `Let` at this point runs exactly once before everything that follows in the scope.
    pub(super) fn is_straight_line(&mut self) -> bool {
        let scope = self.scope();
        scope.conditions == 0 && !scope.has_marks
    }

    /// Notes that a binding of the innermost scope exists from here on.
    pub(super) fn prove(&mut self, id: BindingId) {
        let binding = &mut self.bindings[id];
        let is_tracked = self.frame.runs_in_order || matches!(binding.storage, Storage::Local(_));
        if is_tracked && std::mem::replace(&mut binding.existence, Existence::Present) != Existence::Present {
            let scope = self.scope();
            scope.proven.push(id);
            if scope.conditions == 0 {
                scope.proven_outright = scope.proven.len();
            }
        }
    }

    /// Notes that a binding may exist from here on.
    pub(super) fn suspect(&mut self, id: BindingId) {
        if self.bindings[id].existence == Existence::Absent {
            self.bindings[id].existence = Existence::Possible;
        }
    }

    fn doubt_from(&mut self, count: usize) {
        let Some(scope) = self.nest.scopes.last_mut() else { return };
        scope.proven.drain(count..).for_each(|id| self.bindings[id].existence = Existence::Possible);
        scope.proven_outright = scope.proven_outright.min(count);
    }

    /// Lowers code that may be skipped.
    pub(super) fn conditionally<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.scope().proven.len();
        self.scope().conditions += 1;
        let lowered = body(self);
        self.scope().conditions -= 1;
        self.doubt_from(count);
        lowered
    }

    /// Lowers a loop made of `nodes`, whose later rounds see what the earlier ones created.
    pub(super) fn repeatedly<'n, T>(
        &mut self,
        nodes: impl IntoIterator<Item = Node<'n>>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        for (name, _) in Creations::of(nodes).names {
            self.own_binding(&name).into_iter().for_each(|id| self.suspect(id));
        }
        self.conditionally(body)
    }

    /// Notes a jump to a later point of the scope at `index`.
    pub(super) fn note_forward_jump(&mut self, index: usize) {
        let scope = &mut self.nest.scopes[index];
        scope.proven_before_jump.get_or_insert(scope.proven_outright);
    }

    /// Notes a label of the innermost scope.
    pub(super) fn note_mark(&mut self) {
        self.scope().is_revisited = true;
        if let Some(count) = self.scope().proven_before_jump {
            self.doubt_from(count);
        }
    }

    /// Whether every path that goes on from this point of a top level has run all the statements before it.
    pub(super) fn is_in_order(&mut self) -> bool {
        let runs_in_order = self.frame.runs_in_order;
        let scope = self.scope();
        runs_in_order && scope.is_top_level && scope.conditions == 0 && scope.proven_before_jump.is_none()
    }

    /// Between two statements of a top level: the globals that it has created exist for good.
    pub(super) fn settle_globals(&mut self) {
        if let (true, Some(scope)) = (self.is_in_order(), self.nest.scopes.last_mut()) {
            scope.proven[scope.settled..].iter().for_each(|&id| self.bindings[id].is_settled = true);
            scope.settled = scope.proven.len();
        }
    }
}
