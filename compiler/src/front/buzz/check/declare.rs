//! The first pass: gives every declaration a number and a place in its module, and connects imports.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::declarations::*;
use super::{Checker, Context};
use crate::front::buzz::ast::{self, Declaration, ImportForm, Name, Receiver, Text};
use crate::front::buzz::modules::Modules;
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn declare_modules(&mut self, mut modules: Modules) {
        for module in modules.all.values() {
            let (namespace, is_library) = (module.syntax.namespace.clone(), module.is_library);
            let (items, exports) = Default::default();
            self.modules.push(Module { namespace, is_library, items, exports, imports: Vec::new() });
        }
        for id in modules.order {
            self.context = Context::new(id, Vec::new());
            let module = &mut modules.all[id];
            let syntax = std::mem::take(&mut module.syntax);
            for (import, found) in syntax.imports.into_iter().zip(&module.imports) {
                self.declare_import(import, found.unwrap_or(self.prelude));
            }
            syntax.declarations.into_iter().for_each(|declaration| self.declare(declaration));
            self.declare_exports(syntax.exports);
        }
        if let Some(&(Item::Function(main), _)) = self.modules[self.main_module].items.get("main") {
            self.main = Some(main);
        }
        for id in self.objects.keys() {
            self.resolve_protocols(id);
        }
    }

    fn declare_import(&mut self, syntax: ast::Import, module: ModuleId) {
        let importer = &self.modules[self.context.module];
        let own = importer.namespace.as_ref().map_or("", |name| &name.text);
        let mut namespaces = Vec::new();
        match (&syntax.form, &self.modules[module].namespace) {
            (ImportForm::Renamed(alias), _) => namespaces.push(alias.text.clone()),
            (ImportForm::Plain, Some(theirs)) => {
                namespaces.push(theirs.text.clone());
                namespaces.extend(without_common_prefix(&theirs.text, own));
            }
            _ => {}
        }
        if let Some(namespace) = namespaces.first() {
            let mut others = importer.imports.iter().filter(|other| other.module != module);
            let other = others.find(|other| other.namespaces.first() == Some(namespace));
            let own = importer.namespace.as_ref().filter(|own| own.text == *namespace);
            if let Some(first) = own.or(other.map(|other| &other.syntax.path)).map(|name| name.span) {
                let error =
                    Diagnostic::error(syntax.path.span, format!("the namespace `{namespace}` is already in use"));
                self.report(error.related(first, "first used here").hint("import it `as` another name"));
            }
        }
        self.modules[self.context.module].imports.push(Import { syntax, module, namespaces, is_used: false });
    }

    fn declare_exports(&mut self, exports: Vec<ast::Export>) {
        let module = self.context.module;
        if let (Some(first), None) = (exports.first(), &self.modules[module].namespace) {
            let error = Diagnostic::error(first.name.span, "a script that exports something needs a namespace");
            self.report(error.hint("start it with `namespace name;`"));
        }
        for ast::Export { name, target } in exports {
            if let Some(first) = self.modules[module].exports.insert(name.text.clone(), target) {
                self.duplicate(&name, "an export", first.span);
            }
        }
    }

    pub(super) fn duplicate(&mut self, name: &Name, what: &str, first: Span) {
        let error = Diagnostic::error(name.span, format!("{what} named `{name}` already exists"));
        self.report(error.related(first, "first declared here"));
    }

    /// Reports each name that repeats an earlier one.
    pub(super) fn require_distinct<'n>(&mut self, what: &str, names: impl IntoIterator<Item = &'n Name>) {
        let mut seen = FxHashMap::default();
        for name in names.into_iter().filter(|name| !name.is_discard()) {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.duplicate(name, what, first);
            }
        }
    }

    pub(super) fn declare_generics(&mut self, names: &[Name]) -> Vec<GenericId> {
        self.require_distinct("a generic type", names);
        names.iter().map(|name| self.generics.push(name.text.clone())).collect()
    }

    fn declare(&mut self, declaration: Declaration) {
        let module = self.context.module;
        let (name, item) = match declaration {
            Declaration::Function(syntax) => {
                let (name, generics) = (syntax.name.clone(), self.declare_generics(&syntax.signature.generics));
                (name.clone(), Item::Function(self.add_function(name, generics, Source::Function(syntax))))
            }
            Declaration::Test(syntax) => {
                let name = Name { text: format!("test \"{}\"", syntax.name).into(), span: syntax.name.span };
                let test = self.add_function(name, Vec::new(), Source::Test(syntax));
                self.tests.extend((module == self.main_module).then_some(test));
                return;
            }
            Declaration::Variable(syntax) => (syntax.name.clone(), self.declare_global(syntax)),
            Declaration::Object(syntax) => (syntax.name.clone(), Item::Object(self.declare_object(syntax))),
            Declaration::Protocol(syntax) => (syntax.name.clone(), Item::Protocol(self.declare_protocol(syntax))),
            Declaration::Enum(syntax) => {
                self.require_distinct("a case", syntax.cases.iter().map(|case| &case.0));
                let positions = syntax.cases.iter().map(|case| case.0.text.clone()).zip(0..).collect();
                (
                    syntax.name.clone(),
                    Item::Enum(self.enums.push(Enum { module, syntax, positions, values: Lazy::Waiting })),
                )
            }
        };
        match self.modules[module].items.entry(name.text.clone()) {
            _ if name.is_discard() => {}
            Entry::Vacant(entry) => drop(entry.insert((item, name.span))),
            Entry::Occupied(entry) => {
                let first = entry.get().1;
                self.duplicate(&name, "a global", first);
            }
        }
    }

    fn declare_global(&mut self, syntax: Rc<ast::Variable>) -> Item {
        let module = self.context.module;
        Item::Global(self.globals.push(Global { module, syntax, value: Lazy::Waiting, is_late: false }))
    }

    fn declare_object(&mut self, syntax: Rc<ast::Object>) -> ObjectId {
        let (module, generics) = (self.context.module, self.declare_generics(&syntax.generics));
        let fields = syntax.fields.iter().map(|field| &field.name);
        let statics = syntax.statics.iter().map(|field| &field.name);
        self.require_distinct(
            "a member",
            fields.chain(statics).chain(syntax.methods.iter().map(|method| &method.1.name)),
        );
        let positions = syntax.fields.iter().enumerate();
        let members = positions.map(|(position, field)| (field.name.text.clone(), Member::Field(position))).collect();
        self.context.generics = generics.clone();
        let object =
            Object { module, syntax: syntax.clone(), generics, members, protocols: vec![], fields: Lazy::Waiting };
        let id = self.objects.push(object);
        let this = self.receiver_type(id);
        for (receiver, method) in &syntax.methods {
            let function = self.add_method(&syntax.name, this, *receiver, method);
            let member = match receiver {
                Receiver::Static => Member::Static(Item::Function(function)),
                _ => Member::Method(function),
            };
            self.objects[id].members.insert(method.name.text.clone(), member);
        }
        for field in &syntax.statics {
            let global = self.declare_global(field.clone());
            self.objects[id].members.insert(field.name.text.clone(), Member::Static(global));
        }
        self.context.generics.clear();
        id
    }

    /// The type of `this` in an object's methods. Some of the prelude's objects hold the methods of built-in types.
    fn receiver_type(&mut self, id: ObjectId) -> Type {
        let own = self.own_type(id);
        let object = &self.objects[id];
        let generics = self.types.generics(&object.generics);
        match &*object.syntax.name.text {
            _ if object.module != self.prelude => own,
            "str" => Type::STR,
            "rg" => Type::RANGE,
            "pat" => Type::PATTERN,
            "list" => self.types.intern(Shape::List(generics[0])),
            "map" => self.types.intern(Shape::Map(generics[0], generics[1])),
            "Fiber" => self.types.mutable_if(true, own),
            _ => own,
        }
    }

    fn declare_protocol(&mut self, syntax: ast::Protocol) -> ProtocolId {
        self.require_distinct("a method", syntax.methods.iter().map(|method| &method.1.name));
        let id =
            self.protocols.push(Protocol { name: syntax.name.clone(), module: self.context.module, methods: vec![] });
        let this = self.types.intern(Shape::Protocol(id));
        for (receiver, method) in &syntax.methods {
            let function = self.add_method(&syntax.name, this, *receiver, method);
            self.protocols[id].methods.push((method.name.text.clone(), function));
        }
        id
    }

    fn resolve_protocols(&mut self, id: ObjectId) {
        self.context = Context::new(self.objects[id].module, Vec::new());
        for path in &self.objects[id].syntax.clone().protocols {
            match self.item(path) {
                Some(Item::Protocol(protocol)) => self.objects[id].protocols.push(protocol),
                Some(_) => drop(self.error(path.span, format!("`{path}` is not a protocol"))),
                None => {}
            }
        }
    }
}

/// What is left of an imported namespace after the start that it shares with the importer's, if they share one.
fn without_common_prefix(imported: &str, own: &str) -> Option<Text> {
    let parts: Vec<_> = imported.split('\\').collect();
    let shared = parts.iter().zip(own.split('\\')).take_while(|(theirs, ours)| *theirs == ours).count();
    (shared > 0).then(|| parts[shared..].join("\\").into())
}
