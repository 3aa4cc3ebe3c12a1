//! What a program can ask about its own classes and functions, as generated functions that switch on a tag.
//!
//! The runtime could answer these by name, but then the optimiser could drop no method and trust no field's type.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::ast::CONSTRUCTOR;
use super::names::constant;
use super::{Lowerer, string};
use crate::hir::{Constant, Expr, ExprKind, FunctionId, Primitive};

/// The other methods of `Object` only report that an operator is missing, so a class does not "implement" them.
const OBJECT_METHODS: [&str; 3] = ["__string__", "__hash__", "__eq__"];

#[derive(Default)]
pub(super) struct Tables {
    method_names: Option<FunctionId>,
    function_facts: Option<FunctionId>,
    methods: Vec<(Rc<str>, FunctionId)>,
    method_indices: FxHashMap<Rc<str>, usize>,
}

impl Lowerer<'_> {
    /// From a class's tag to the names of its own methods, each between spaces.
    pub(super) fn method_names_table(&mut self) -> FunctionId {
        let span = self.nowhere().0;
        *self.tables.method_names.get_or_insert_with(|| self.program.declare_function("methodNames", span))
    }

    /// From a function's tag to the name of its module and a tuple of its defaults.
    pub(super) fn function_facts_table(&mut self) -> FunctionId {
        let span = self.nowhere().0;
        *self.tables.function_facts.get_or_insert_with(|| self.program.declare_function("functionFacts", span))
    }

    /// From a class's tag to its own method of this name.
    pub(super) fn method_table(&mut self, name: &Rc<str>) -> FunctionId {
        let index = *self.tables.method_indices.entry(name.clone()).or_insert(self.tables.methods.len());
        if index == self.tables.methods.len() {
            let table = self.program.declare_function("methodTable", self.nowhere().0);
            self.tables.methods.push((name.clone(), table));
            self.mention(name);
        }
        self.tables.methods[index].1
    }

    pub(super) fn fill_tables(&mut self) {
        let at = self.nowhere();
        for (name, table) in std::mem::take(&mut self.tables.methods) {
            let classes = self.classes.declaring.get(&name).cloned().unwrap_or_default();
            let rows = classes.into_iter().filter_map(|class| {
                Some((self.program.classes[class].tag, at.closure(self.own_method(class, &name)?)))
            });
            let rows = rows.collect();
            self.fill_table(table, rows);
        }
        if let Some(table) = self.tables.method_names {
            let rows = self.classes.sources.iter().filter_map(|(id, source)| {
                let class = &self.program.classes[id];
                let names = source.as_ref()?.methods.iter().map(|method| &*method.name.text);
                let names = names
                    .filter(|name| *name != CONSTRUCTOR && (class.parent.is_some() || OBJECT_METHODS.contains(name)));
                Some((class.tag, string(at, &names.fold(" ".to_owned(), |text, name| text + name + " "))))
            });
            self.fill_table(table, rows.collect());
        }
        if let Some(table) = self.tables.function_facts {
            let rows = self.functions.lowered.iter().zip(1..).map(|((function, site), tag)| {
                let defaults = function.parameters.iter().filter_map(|parameter| parameter.default.as_ref());
                let defaults: Vec<Expr> = defaults.map(|default| at.constant(constant(default))).collect();
                let facts =
                    [string(at, &self.modules.all[site.module].name), at.primitive(Primitive::NewTuple, defaults)];
                (tag, at.primitive(Primitive::NewTuple, facts))
            });
            self.fill_table(table, rows.collect());
        }
    }

    /// Makes `table` give the value of the row with its argument's tag, or else null.
    fn fill_table(&mut self, table: FunctionId, rows: Vec<(u32, Expr)>) {
        let at = self.nowhere();
        let (tag, default) = (self.program.variable("tag"), self.program.label());
        let (mut cases, mut code) = (Vec::new(), Vec::new());
        for (number, value) in rows {
            let label = self.program.label();
            cases.push((Constant::Int(number as i32), label));
            code.extend([at.expr(ExprKind::Mark(label)), at.return_with(value)]);
        }
        code.insert(0, at.expr(ExprKind::Switch { subject: at.get(tag).into(), cases, default }));
        code.extend([at.expr(ExprKind::Mark(default)), at.null()]);
        let function = &mut self.program.functions[table];
        (function.parameters, function.required, function.body) = (vec![tag], 1, at.block(code));
    }
}
