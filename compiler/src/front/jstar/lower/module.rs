//! Modules: their top levels, imports, and the objects that stand for them where a script uses one as a value.

use super::super::ast::{BindingId, Import, Imported};
use super::super::modules::{ModuleId, Modules};
use super::super::resolve::{Definition, Site};
use super::names::constant;
use super::{Frame, Lowerer, after, string};
use crate::hir::native::shared;
use crate::hir::{At, ClassId, Expr, FunctionId, GlobalId, Kinds, Primitive, Variable};

#[derive(Clone, Default)]
pub(super) struct Parts {
    /// The top level, and the flag that is set when it starts.
    top_level: Option<(FunctionId, GlobalId)>,
    object: Option<GlobalId>,
    class: Option<ClassId>,
}

impl Lowerer<'_> {
    fn top_level_parts(&mut self, module: ModuleId) -> (FunctionId, GlobalId) {
        let (source, program) = (&self.modules.all[module], &mut self.program);
        *self.module_parts[module].top_level.get_or_insert_with(|| {
            let function = match module == self.modules.main() {
                true => program.main,
                false => program.declare_function(&format!("<{}>", source.name), source.start),
            };
            program.functions[function].runs_once = true;
            (function, program.global(&format!("{}.started", source.name)))
        })
    }

    /// Most of the library's modules hold only functions and classes, and have nothing to run.
    fn has_state(&mut self, module: ModuleId) -> bool {
        let is_library = self.modules.all[module].is_library;
        !is_library || self.names.variables(module).into_iter().any(|binding| self.known(binding).is_none())
    }

    pub(super) fn top_level(&mut self, module: ModuleId) {
        if !self.has_state(module) {
            return;
        }
        let source = &self.modules.all[module];
        let (at, mut code) = (At(source.start), Vec::new());
        self.frame = Frame::new(Site { module, statement: 0, in_function: false });
        for binding in self.names.variables(module) {
            let value = match self.names.bindings[binding].preset.as_ref().filter(|_| self.known(binding).is_none()) {
                Some(Definition::Alias(original)) => self.read_defined(at, *original),
                Some(Definition::Literal(literal)) => at.constant(constant(literal)),
                Some(Definition::Module(module)) => self.module_object(at, *module),
                _ => continue,
            };
            code.push(self.write(at, binding, value));
        }
        for (index, statement) in source.body.iter().enumerate() {
            self.frame.site.statement = index;
            self.statement(statement, &mut code);
        }
        let function = self.top_level_parts(module).0;
        self.program.functions[function].body = at.block(code);
    }

    /// Puts before the main module's code what must run first.
    pub(super) fn start_program(&mut self) {
        let at = self.nowhere();
        let objects = self.module_parts.values().filter_map(|parts| parts.object.zip(parts.class));
        let mut code: Vec<Expr> =
            objects.map(|(global, class)| at.set_global(global, self.blank_instance(at, class))).collect();
        code.push(at.call(self.top_level_parts(Modules::CORE).0, []));
        let (main, started) = self.top_level_parts(self.modules.main());
        code.push(at.set_global(started, at.bool(true)));
        let body = &mut self.program.functions[main].body;
        *body = after(code, std::mem::replace(body, at.null()));
    }

    pub(super) fn import(&mut self, at: At, import: &Import, code: &mut Vec<Expr>) {
        let mut loaded = Vec::new();
        for name in import.module_names() {
            match self.modules.find(&name) {
                Some(module) => {
                    code.extend(self.load(at, module));
                    loaded.push(module);
                }
                None => code.push(self.call_helper(at, "failImport", [string(at, &name)])),
            }
        }
        let last = loaded.get(import.path.len() - 1).copied();
        let (variables, module) = match &import.binds {
            Imported::Root(variable) => (std::slice::from_ref(variable), loaded.first().copied()),
            Imported::Alias(variable) => (std::slice::from_ref(variable), last),
            Imported::Names(variables) => (&variables[..], last),
        };
        for variable in variables {
            let is_known = self.known(variable.resolved()).is_some();
            let value = match (module, &import.binds) {
                (Some(module), Imported::Names(_)) => {
                    match self.names.import(module, &variable.name.text, self.frame.site.module) {
                        Some(original) if is_known && self.names.is_defined(original, self.frame.site) => at.null(),
                        Some(original) => self.read(at, original),
                        None => {
                            let names = [string(at, &self.modules.all[module].name), string(at, &variable.name.text)];
                            self.call_helper(at, "failName", names)
                        }
                    }
                }
                (Some(module), _) if !is_known => self.module_object(at, module),
                _ => at.null(),
            };
            code.push(self.define(variable, value));
        }
    }

    /// Runs a module's top level, unless it has started already.
    fn load(&mut self, at: At, module: ModuleId) -> Option<Expr> {
        if module == Modules::CORE || !self.has_state(module) {
            return None;
        }
        let (function, started) = self.top_level_parts(module);
        let mut code = vec![at.set_global(started, at.bool(true))];
        if let Some(field) = self.modules.package_of(module).and_then(|(package, name)| self.names.find(package, name))
        {
            code.push(match self.known(field) {
                Some(_) => self.mark_defined(at, field),
                None => {
                    let object = self.module_object(at, module);
                    self.write(at, field, object)
                }
            });
        }
        if function != self.program.main {
            code.push(at.call(function, []));
        }
        Some(at.when(at.is_kind(at.get_global(started), Kinds::UNDEFINED), at.block(code)))
    }

    pub(super) fn module_object(&mut self, at: At, module: ModuleId) -> Expr {
        let object = &mut self.module_parts[module].object;
        let global = *object.get_or_insert_with(|| self.program.global(&self.modules.all[module].name));
        at.assume(at.get_global(global), Kinds::INSTANCE)
    }

    /// A module's object is the one instance of a class with a getter and a setter for each of its variables.
    pub(super) fn build_pending_module_object(&mut self) -> bool {
        let is_pending = |parts: &Parts| parts.object.is_some() && parts.class.is_none();
        let Some((module, _)) = self.module_parts.iter().find(|(_, parts)| is_pending(parts)) else { return false };
        let parent = self.core_class("Module");
        let class = self.derive_class("Module", Some(parent));
        self.module_parts[module].class = Some(class);
        // The module may hand itself out as `__this__` in its first statement.
        self.frame = Frame::new(Site { module, statement: 0, in_function: false });
        let mut exports = self.names.variables(module);
        exports.retain(|&binding| !self.names.bindings[binding].is_private);
        for &binding in &exports {
            let text = &self.names.bindings[binding].name.text;
            if text.starts_with("__")
                || self.names.members.mentioned.contains(text)
                || self.names.members.assigned.contains(text)
            {
                self.add_accessors(class, binding);
            }
        }
        if self.names.members.mentioned.contains("globals") {
            let (name, body) = (self.program.symbol("globals"), self.globals_table(&exports));
            self.own_member(class, name).method = Some(self.generated_function("Module.globals", Vec::new(), body));
        }
        true
    }

    fn add_accessors(&mut self, class: ClassId, binding: BindingId) {
        let (at, text) = (self.nowhere(), &self.names.bindings[binding].name.text);
        let value = self.read(at, binding);
        let getter = self.generated_function(text, Vec::new(), value);
        let setter = self.names.bindings[binding].is_assigned.then(|| {
            let value = self.program.variable("value");
            let body = self.write(at, binding, at.get(value));
            self.generated_function(text, vec![value], body)
        });
        let name = self.program.symbol(text);
        let member = self.own_member(class, name);
        (member.getter, member.setter) = (Some(getter), setter);
    }

    fn globals_table(&mut self, exports: &[BindingId]) -> Expr {
        let (at, mut code) = (self.nowhere(), Vec::new());
        let table = self.hold(&mut code, at.primitive(Primitive::NewMap, []));
        for &binding in exports {
            let name = string(at, &self.names.bindings[binding].name.text);
            let entry = at.native(shared::MAP_SET, [at.get(table), name, self.read_defined(at, binding)]);
            if self.names.is_defined(binding, self.frame.site) {
                code.push(entry);
            } else {
                code.push(at.when(at.is_kind(at.get_global(self.global(binding)), Kinds::ANY), entry));
            }
        }
        after(code, at.get(table))
    }

    pub(super) fn generated_function(&mut self, name: &str, parameters: Vec<Variable>, body: Expr) -> FunctionId {
        let id = self.program.declare_function(name, body.span);
        let function = &mut self.program.functions[id];
        (function.required, function.parameters, function.body) = (parameters.len(), parameters, body);
        id
    }
}
