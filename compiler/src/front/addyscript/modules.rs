//! Finds and parses every file that a script imports, and surveys the whole program for what lowering must know first.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{self, Binary, ExprKind, MemberKind, Name, Stmt, StmtKind};
use super::walk::Node;
use super::{parser, system};
use crate::front::Compilation;
use crate::source::{Diagnostic, FileId, Span};

/// A function or class. Wherever it is written, it is global and can be used before that point.
#[derive(Clone)]
pub enum Definition {
    Function(Rc<ast::Function>),
    Class(Rc<ast::Class>),
}

impl Definition {
    pub fn name(&self) -> &ast::Identifier {
        match self {
            Definition::Function(function) => &function.name,
            Definition::Class(class) => &class.name,
        }
    }
}

#[derive(Default)]
pub struct Survey {
    /// The main script is first.
    pub modules: Vec<(FileId, Rc<[Stmt]>)>,
    /// The script that each `import` names, by the span of its path.
    pub imports: FxHashMap<Span, FileId>,
    pub system: system::Imports,
    pub definitions: Vec<Definition>,
    pub has_catch: bool,
    pub overloads_comparison: bool,
    /// Whether it names `invoke`, without which it cannot call a method through introspection.
    pub names_invoke: bool,
    /// The parameter positions that are by reference in some method of each name.
    pub method_references: FxHashMap<Name, u32>,
    /// The positions that are by reference in some function that may be used as a value.
    pub closure_references: u32,
    /// How many classes declare a property of each name.
    pub property_counts: FxHashMap<Name, usize>,
    /// The first members that are assigned through variables of each name.
    pub assigned_members: FxHashMap<Name, Vec<Name>>,
}

/// The most slots that a class has for fields that its instances may never get.
pub const MAX_LATE_FIELDS: usize = 16;

struct Loader<'a> {
    compilation: &'a mut Compilation,
    survey: Survey,
    /// Files by canonical path. One that could not be read is `None`.
    known: FxHashMap<PathBuf, Option<FileId>>,
    queue: Vec<FileId>,
    /// The names of variables and members that are used otherwise than by calling them.
    used_as_values: FxHashSet<Name>,
}

pub fn load(compilation: &mut Compilation, main: FileId) -> Survey {
    let known = [(canonical(&compilation.sources[main].path), Some(main))].into_iter().collect();
    let mut loader = Loader {
        compilation,
        survey: Survey::default(),
        known,
        queue: vec![main],
        used_as_values: FxHashSet::default(),
    };
    while let Some(&file) = loader.queue.get(loader.survey.modules.len()) {
        let statements: Rc<[Stmt]> = parser::parse(loader.compilation, file).into();
        statements.iter().for_each(|statement| loader.visit(Node::Stmt(statement)));
        loader.survey.modules.push((file, statements));
    }
    let Loader { mut survey, used_as_values, .. } = loader;
    survey.names_invoke |= used_as_values.contains("invoke");
    let functions = survey.definitions.iter().filter_map(|definition| match definition {
        Definition::Function(function) => Some((&function.name.name, function.reference_mask())),
        Definition::Class(_) => None,
    });
    let named = functions.chain(survey.method_references.iter().map(|(name, &mask)| (name, mask)));
    survey.closure_references |=
        named.filter(|(name, _)| used_as_values.contains(*name)).fold(0, |all, (_, mask)| all | mask);
    survey
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Loader<'_> {
    fn visit(&mut self, node: Node) {
        match node {
            Node::Stmt(statement) => self.note_statement(statement),
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Call(callee, arguments) if used_name(callee).is_some() => {
                    self.survey.names_invoke |= used_name(callee).is_some_and(|name| &**name == "invoke");
                    Node::Expr(callee).for_each_child(&mut |child| self.visit(child));
                    return arguments.values().for_each(|argument| self.visit(Node::Expr(argument)));
                }
                ExprKind::Function(function) => self.survey.closure_references |= function.reference_mask(),
                ExprKind::Assign { .. } => self.note_assignment(expr),
                _ => self.used_as_values.extend(used_name(expr).cloned()),
            },
            Node::Function(_) => {}
        }
        node.for_each_child(&mut |child| self.visit(child));
    }

    fn note_statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Import { path, alias } => self.import(path, alias.as_ref()),
            StmtKind::Function(function) => self.survey.definitions.push(Definition::Function(function.clone())),
            StmtKind::Class(class) => {
                self.survey.definitions.push(Definition::Class(class.clone()));
                class.members.iter().for_each(|member| self.note_member(member));
            }
            StmtKind::Try(parts) => self.survey.has_catch |= parts.catch.is_some() || parts.finally.is_some(),
            _ => {}
        }
    }

    fn note_assignment(&mut self, assignment: &ast::Expr) {
        if let Some((ast::Expr { kind: ExprKind::Name(variable), .. }, member)) = assignment.assigned_member() {
            let members = self.survey.assigned_members.entry(variable.clone()).or_default();
            if members.len() < MAX_LATE_FIELDS && !members.contains(member) {
                members.push(member.clone());
            }
        }
    }

    fn note_member(&mut self, member: &ast::Member) {
        use Binary::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let name = &member.name.name;
        match &member.kind {
            MemberKind::Method(function) => {
                let comparisons = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
                let overloads =
                    |operator: Binary| name.strip_prefix(ast::HIDDEN) == operator.function().strip_prefix('_');
                self.survey.overloads_comparison |= comparisons.into_iter().any(overloads);
                if function.reference_mask() != 0 {
                    *self.survey.method_references.entry(name.clone()).or_default() |= function.reference_mask();
                }
            }
            MemberKind::Property { .. } => *self.survey.property_counts.entry(name.clone()).or_default() += 1,
            MemberKind::Field(_) | MemberKind::Event(_) => {}
        }
    }

    fn import(&mut self, path: &ast::Path, alias: Option<&ast::Identifier>) {
        let beside = self.compilation.sources[path.span.file].path.parent().unwrap_or(Path::new(""));
        let folders = [beside].into_iter().chain(self.compilation.options.import_paths.iter().map(PathBuf::as_path));
        let relative = format!("{}.add", path.join("/"));
        let tried: Vec<PathBuf> = folders.map(|folder| folder.join(&relative)).collect();
        let found = tried.iter().find(|candidate| candidate.is_file());
        if let (Some(found), None) = (found, alias) {
            let file = self.open(found, path.span);
            return self.survey.imports.extend(file.map(|file| (path.span, file)));
        }
        if self.survey.system.add(path, alias) {
            return;
        }
        let error = match (found, alias) {
            (Some(_), Some(alias)) => Diagnostic::error(alias.span, "`as` renames only system classes and namespaces")
                .hint("importing a script makes all its globals visible under their own names"),
            _ if system::is_dotnet(path) => system::unsupported(path),
            _ => {
                let error = Diagnostic::error(path.span, format!("cannot find the module `{}`", path.join("::")));
                let error =
                    tried.iter().fold(error, |error, place| error.hint(format!("looked for {}", place.display())));
                error.hint("`-I DIR` adds a folder to look in")
            }
        };
        self.compilation.diagnostics.report(error);
    }

    fn open(&mut self, path: &Path, imported_at: Span) -> Option<FileId> {
        *self.known.entry(canonical(path)).or_insert_with(|| {
            let loaded = self.compilation.sources.load(path, Some(imported_at));
            let file = loaded.map_err(|error| self.compilation.diagnostics.report(error)).ok();
            self.queue.extend(file);
            file
        })
    }
}

/// The name of the variable or member that `expr` reads.
fn used_name(expr: &ast::Expr) -> Option<&Name> {
    match &expr.kind {
        ExprKind::Name(name) => Some(name),
        ExprKind::Member { name, .. } | ExprKind::SuperMember(name) => Some(&name.name),
        ExprKind::Static(path) => path.parts.last().map(|part| &part.name),
        _ => None,
    }
}
