//! Classes. One at the top level whose parent is known becomes a class of the HIR; any other is made at run time.

use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::ast::{self, CONSTRUCTOR};
use super::super::library;
use super::super::modules::Modules;
use super::super::resolve::Definition;
use super::call::{MethodContext, Parent, call_with};
use super::names::Known;
use super::{Lowerer, string};
use crate::hir::{Arguments, At, ClassId, Expr, FunctionId, GlobalId, Kinds, Member, Primitive, Rest, Symbol};
use crate::source::Span;

/// Fields that are assigned on objects of no evident class get a slot in every class, if there are this few.
const MAX_STRAY_FIELDS: usize = 4;
/// The bit of a class's tag which says that scripts cannot derive from it. The library tests it too.
const SEALED: u32 = 1;

#[derive(Default)]
pub(super) struct Classes<'a> {
    /// By the span of the name; `None` for one that is made at run time.
    by_span: FxHashMap<Span, Option<ClassId>>,
    pub sources: SecondaryMap<ClassId, Option<&'a ast::Class>>,
    methods: FxHashMap<(ClassId, Rc<str>), &'a ast::Method>,
    /// For a decorated method, by its span: the global with what its decorators gave, and a method that calls that.
    forwarders: FxHashMap<Span, (GlobalId, FunctionId)>,
    /// The classes that declare a method of each name.
    pub declaring: FxHashMap<Rc<str>, Vec<ClassId>>,
    member_indices: FxHashMap<(ClassId, Symbol), usize>,
    mentioned: FxHashSet<Symbol>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_library_classes(&mut self) {
        for (module, _) in self.modules.all.iter().filter(|(_, module)| module.is_library) {
            for binding in self.names.variables(module) {
                self.known(binding);
            }
        }
    }

    pub(super) fn core_class(&mut self, name: &str) -> ClassId {
        match self.library_definition(Modules::CORE, name) {
            Some(Definition::Class(class)) => self.static_class(class),
            _ => None,
        }
        .unwrap_or_else(|| unreachable!("the library defines the class `{name}`"))
    }

    pub(super) fn static_class(&mut self, class: &'a ast::Class) -> Option<ClassId> {
        let key = class.name.name.span;
        if let Some(&known) = self.classes.by_span.get(&key) {
            return known;
        }
        // A class that is its own ancestor finds this, and fails at run time.
        self.classes.by_span.insert(key, None);
        let module = self.names.top_level.get(&key)?.module;
        if class.methods.iter().any(|method| &*method.name.text == CONSTRUCTOR && !method.decorators.is_empty()) {
            return None;
        }
        let parent = match &class.parent {
            None if module == Modules::CORE && &*class.name.name.text == "Object" => None,
            None => Some(self.core_class("Object")),
            Some(parent) => match self.known_value(parent)? {
                Known::Class(parent) if self.program.classes[parent].tag & SEALED == 0 => Some(parent),
                _ => return None,
            },
        };
        let id = self.derive_class(&class.name.name.text, parent);
        self.classes.by_span.insert(key, Some(id));
        self.classes.sources[id] = Some(class);
        if module == Modules::CORE {
            self.mark_built_in(id, &class.name.name.text);
        }
        self.add_slots(id, class, self.modules.all[module].is_library);
        self.add_methods(id, class);
        self.program.classes[id].call = self.class_call(id);
        Some(id)
    }

    pub(super) fn derive_class(&mut self, name: &str, parent: Option<ClassId>) -> ClassId {
        let id = self.program.declare_class(name);
        let slot_count = parent.map_or(0, |parent| self.program.classes[parent].slot_count);
        let class = &mut self.program.classes[id];
        (class.parent, class.slot_count, class.open) = (parent, slot_count, true);
        class.tag = (id.as_u32() + 1) << 1;
        id
    }

    fn mark_built_in(&mut self, id: ClassId, name: &str) {
        let class = &mut self.program.classes[id];
        class.represents = library::represented_by(name);
        class.open = class.represents.is_empty();
        if !class.open || matches!(name, "Module" | "StackTrace") {
            class.tag |= SEALED;
        }
    }

    fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.program.classes[class].parent)
    }

    pub(super) fn own_member(&mut self, class: ClassId, name: Symbol) -> &mut Member {
        let members = &mut self.program.classes[class].members;
        let index = *self.classes.member_indices.entry((class, name)).or_insert_with(|| {
            members.push(Member::new(name));
            members.len() - 1
        });
        &mut members[index]
    }

    fn add_slots(&mut self, id: ClassId, class: &ast::Class, is_library: bool) {
        let own = self.names.fields.get(&class.name.name.span).into_iter().flatten();
        let strays = &self.names.stray_fields;
        for field in own.chain(strays.iter().filter(|_| !is_library && strays.len() <= MAX_STRAY_FIELDS)) {
            self.add_slot(id, field);
        }
    }

    pub(super) fn add_slot(&mut self, id: ClassId, field: &str) {
        let name = self.program.symbol(field);
        let has_slot = |class| {
            let index = self.classes.member_indices.get(&(class, name));
            index.is_some_and(|&index| self.program.classes[class].members[index].slot.is_some())
        };
        if !self.ancestry(id).any(has_slot) {
            self.own_member(id, name).slot = Some(self.program.classes[id].slot_count);
            self.program.classes[id].slot_count += 1;
        }
    }

    fn add_methods(&mut self, id: ClassId, class: &'a ast::Class) {
        // Of two methods with one name, the later counts.
        for method in class.methods.iter().rev() {
            let name = &method.name.text;
            if let std::collections::hash_map::Entry::Vacant(entry) = self.classes.methods.entry((id, name.clone())) {
                entry.insert(method);
                self.classes.declaring.entry(name.clone()).or_default().push(id);
                if self.program.find_symbol(name).is_some_and(|symbol| self.classes.mentioned.contains(&symbol)) {
                    self.install_method(id, name);
                }
            }
        }
    }

    /// The symbol for a member that code reads or calls. From now on the methods of that name are part of the program.
    pub(super) fn mention(&mut self, name: &str) -> Symbol {
        let symbol = self.program.symbol(name);
        if self.classes.mentioned.insert(symbol) {
            for class in self.classes.declaring.get(name).cloned().unwrap_or_default() {
                self.install_method(class, &name.into());
            }
        }
        symbol
    }

    fn install_method(&mut self, class: ClassId, name: &Rc<str>) {
        let (symbol, function) = (self.program.symbol(name), self.own_method(class, name));
        self.own_member(class, symbol).method = function;
    }

    pub(super) fn own_method_source(&self, class: ClassId, name: &Rc<str>) -> Option<&'a ast::Function> {
        self.classes.methods.get(&(class, name.clone())).map(|method| &method.function)
    }

    pub(super) fn own_method(&mut self, class: ClassId, name: &Rc<str>) -> Option<FunctionId> {
        let method = *self.classes.methods.get(&(class, name.clone()))?;
        Some(if method.decorators.is_empty() { self.method_body(class, method) } else { self.forwarder(method).1 })
    }

    fn forwarder(&mut self, method: &ast::Method) -> (GlobalId, FunctionId) {
        if let Some(&found) = self.classes.forwarders.get(&method.function.span) {
            return found;
        }
        let (at, global) = (self.nowhere(), self.program.global(&method.name.text));
        let (this, arguments) = (self.program.variable("this"), self.program.variable("arguments"));
        let decorated = at.assume(at.get_global(global), Kinds::CLOSURE);
        let body = call_with(at, decorated, at.get(this), Arguments::Spread(at.get(arguments).into()));
        let id = self.generated_function(&method.name.text, vec![arguments], body);
        let function = &mut self.program.functions[id];
        (function.this, function.required, function.rest) = (Some(this), 0, Some(Rest::Tuple));
        self.classes.forwarders.insert(method.function.span, (global, id));
        (global, id)
    }

    /// Lowers the methods of a script's class, and runs their decorators in `code`.
    pub(super) fn define_methods(&mut self, id: ClassId, class: &'a ast::Class, code: &mut Vec<Expr>) {
        for method in &class.methods {
            let (at, body) = (At(method.name.span), self.method_body(id, method));
            if !method.decorators.is_empty() {
                let decorated = self.decorators(&method.decorators, code).apply(at.closure(body));
                let checked = self.call_helper(at, "checkMethod", [string(at, &method.name.text), decorated]);
                code.push(at.set_global(self.forwarder(method).0, checked));
            }
        }
    }

    fn method_body(&mut self, class: ClassId, method: &'a ast::Method) -> FunctionId {
        let name = &method.name.text;
        let owner = &self.program.classes[class];
        let context = MethodContext {
            class: (*self.program.symbols[owner.name]).into(),
            name: name.clone(),
            represents: if &**name == CONSTRUCTOR { Kinds::NONE } else { owner.represents },
            parent: Parent::Static(owner.parent),
        };
        self.static_method(&method.function, Some(context))
    }

    /// The class from which `class` has a method.
    pub(super) fn method_owner(&self, class: ClassId, name: &Rc<str>) -> Option<ClassId> {
        self.ancestry(class).find(|&class| self.own_method_source(class, name).is_some())
    }

    /// The function that initialises a new instance, if the class has instances that scripts can make.
    pub(super) fn constructor(&mut self, class: ClassId) -> Option<(FunctionId, &'a ast::Function)> {
        let name = CONSTRUCTOR.into();
        let owner = self.method_owner(class, &name).filter(|_| self.program.classes[class].tag & SEALED == 0)?;
        self.own_method(owner, &name).zip(self.own_method_source(owner, &name))
    }

    pub(super) fn blank_instance(&self, at: At, class: ClassId) -> Expr {
        at.primitive(Primitive::New(class), vec![at.undefined(); self.program.classes[class].slot_count as usize])
    }

    /// What calling the class as a value runs. It has the constructor's parameters.
    fn class_call(&mut self, class: ClassId) -> Option<FunctionId> {
        let Some((constructor, source)) = self.constructor(class) else {
            return self.own_method(class, &CONSTRUCTOR.into());
        };
        let at = self.nowhere();
        let count = if source.rest.is_some() { 1 } else { source.parameters.len() };
        let parameters: Vec<_> = (0..count).map(|_| self.program.variable("argument")).collect();
        let mut code = Vec::new();
        let instance = self.hold(&mut code, self.blank_instance(at, class));
        let arguments: Vec<Expr> = parameters.iter().map(|&parameter| at.get(parameter)).collect();
        code.push(match source.rest {
            Some(_) => call_with(
                at,
                at.closure(constructor),
                at.get(instance),
                Arguments::Spread(at.get(parameters[0]).into()),
            ),
            None => at.call_method(constructor, at.get(instance), arguments),
        });
        code.push(at.get(instance));
        let name = self.program.symbols[self.program.classes[class].name].clone();
        let id = self.program.declare_function(&name, at.0);
        let function = &mut self.program.functions[id];
        function.parameters = parameters;
        function.rest = source.rest.as_ref().map(|_| Rest::Tuple);
        function.required = if source.rest.is_some() { 0 } else { source.required_count() };
        function.body = at.block(code);
        Some(id)
    }

    /// Makes a class at run time, and gives it to its name before its methods are made.
    pub(super) fn dynamic_class(&mut self, class: &'a ast::Class, code: &mut Vec<Expr>) {
        let (at, name) = (At(class.name.name.span), &class.name.name.text);
        let parent = match &class.parent {
            Some(parent) => self.expression(parent),
            None => at.constant(crate::hir::Constant::Class(self.core_class("Object"))),
        };
        let parent = self.hold(code, parent);
        let made = self.call_helper(at, "defineClass", [string(at, name), at.get(parent)]);
        let made = self.hold(code, made);
        code.push(self.write(at, class.name.resolved(), at.get(made)));
        for method in &class.methods {
            let decorators = self.decorators(&method.decorators, code);
            let context = MethodContext {
                class: name.clone(),
                name: method.name.text.clone(),
                represents: Kinds::NONE,
                parent: Parent::Dynamic(Vec::new()),
            };
            let (closure, context) = self.capturing_closure(&method.function, Some(context));
            if let Some(MethodContext { parent: Parent::Dynamic(inherited), .. }) = context {
                for (name, variable) in inherited {
                    let table = at.closure(self.method_table(&name));
                    let found = self.call_helper(at, "findMethod", [at.get(parent), string(at, &name), table]);
                    code.push(at.declare(variable, found));
                }
            }
            let arguments = [at.get(made), string(at, &method.name.text), decorators.apply(closure)];
            code.push(self.call_helper(at, "defineMethod", arguments));
        }
    }
}
