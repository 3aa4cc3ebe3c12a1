//! Checks every declaration of the scripts, and the rules that concern a declaration as a whole.

use super::declarations::Source;
use super::{Checker, Context, Keyword};
use crate::front::buzz::ast::ImportForm;
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn validate_program(&mut self) {
        self.validate_declarations(false);
        self.validate_main();
        if !self.diagnostics.has_errors() {
            self.warn_of_unused();
        }
    }

    /// Checks the declarations of the scripts, or else of the library.
    pub(super) fn validate_declarations(&mut self, of_library: bool) {
        let is_chosen: Vec<_> = self.modules.values().map(|module| module.is_library == of_library).collect();
        let is_chosen = |module: ModuleId| is_chosen[module.as_u32() as usize];
        for id in self.modules.keys().filter(|&id| is_chosen(id)) {
            self.validate_interface(id);
        }
        for id in self.globals.keys() {
            if is_chosen(self.globals[id].module) {
                self.global_type(id, self.globals[id].syntax.name.span);
            }
        }
        for id in self.enums.keys() {
            if is_chosen(self.enums[id].module) {
                self.case_values(id);
            }
        }
        for id in self.objects.keys() {
            if is_chosen(self.objects[id].module) {
                self.validate_object(id);
            }
        }
        for id in self.functions.keys() {
            if is_chosen(self.functions[id].module) {
                self.validate_function(id);
            }
        }
        while let Some(id) = self.pending.pop() {
            self.try_body(id);
        }
    }

    fn validate_function(&mut self, id: FunctionId) {
        if self.is_abstract(id) {
            self.function_type(id, self.functions[id].name.span);
        } else {
            self.try_body(id);
        }
    }

    /// Whether it is a method of a protocol, which has no body.
    fn is_abstract(&self, id: FunctionId) -> bool {
        self.functions[id].receiver.is_some_and(|this| matches!(self.types.bare_shape(this), Shape::Protocol(_)))
    }

    /// The functions and methods of the scripts that have no generic types.
    pub fn plain_script_functions(&self) -> Vec<FunctionId> {
        let is_plain = |&id: &FunctionId| {
            let function = &self.functions[id];
            let is_default = matches!(function.source, Source::Default(..));
            !self.is_library(function.module) && function.generics.is_empty() && !is_default && !self.is_abstract(id)
        };
        self.functions.keys().filter(is_plain).collect()
    }

    fn validate_interface(&mut self, id: ModuleId) {
        self.context = Context::new(id, Vec::new());
        let mut exports: Vec<_> = self.modules[id].exports.values().cloned().collect();
        exports.sort_by_key(|target| target.span);
        for target in exports {
            self.item(&target);
        }
        let mut errors = Vec::new();
        for import in &self.modules[id].imports {
            let ImportForm::Selected(names) = &import.syntax.form else { continue };
            let missing = names.iter().filter(|name| !self.modules[import.module].exports.contains_key(&name.text));
            errors.extend(missing.map(|name| self.not_exported(import.module, &name.clone().into())));
        }
        errors.into_iter().for_each(|error| self.report(error));
    }

    fn validate_object(&mut self, id: ObjectId) {
        self.fields(id);
        for (name, result) in [("toString", Type::STR), ("collect", Type::VOID)] {
            let Some(method) = self.objects[id].method(name) else { continue };
            let span = self.functions[method].name.span;
            let ty = self.function_type(method, span);
            let signature = self.types.signature(ty);
            if signature.is_some_and(|found| !found.parameters.is_empty() || !self.fits(result, found.result)) {
                self.error(span, format!("`{name}` must be `fun {name}() > {}`", self.show(result)));
            }
        }
        for protocol in self.objects[id].protocols.clone() {
            for (name, required) in self.protocols[protocol].methods.clone() {
                self.validate_conformance(id, &name, required);
            }
        }
    }

    fn validate_conformance(&mut self, id: ObjectId, name: &str, required: FunctionId) {
        let (object, requirement) = (self.objects[id].syntax.name.clone(), self.functions[required].name.clone());
        let mismatch =
            |span: Span, message: String| Diagnostic::error(span, message).related(requirement.span, "required here");
        let Some(method) = self.objects[id].method(name) else {
            return self.report(mismatch(object.span, format!("`{object}` does not implement `{requirement}`")));
        };
        let span = self.functions[method].name.span;
        let (wanted, given) = (self.function_type(required, span), self.function_type(method, span));
        if !self.fits(wanted, given) {
            let (wanted, given) = (self.show(wanted), self.show(given));
            self.report(mismatch(span, format!("`{requirement}` is `{wanted}`, but this method is `{given}`")));
        } else if self.functions[method].is_mutating && !self.functions[required].is_mutating {
            self.report(mismatch(span, format!("this method is `mut`, but `{requirement}` is not")));
        } else {
            self.convert(wanted, given, span);
        }
    }

    fn validate_main(&mut self) {
        let Some(main) = self.main else { return };
        let span = self.functions[main].name.span;
        let (ty, arguments) = (self.function_type(main, span), self.types.intern(Shape::List(Type::STR)));
        let Some(signature) = self.types.signature(ty) else { return };
        let has_valid_parameters = match &signature.parameters[..] {
            [] => true,
            [only] => only.ty == arguments,
            _ => false,
        };
        if !has_valid_parameters || !matches!(signature.result, Type::VOID | Type::INT | Type::ERROR) {
            let error = Diagnostic::error(span, format!("`main` cannot be `{}`", self.show(ty)));
            self.report(error.hint("it takes nothing or `args: [str]`, and gives `void` or an `int` exit status"));
        }
    }

    fn warn_of_unused(&mut self) {
        let mut warnings = Vec::new();
        for module in self.modules.values().filter(|module| !module.is_library) {
            let unused = module.imports.iter().filter(|import| !import.is_used);
            warnings.extend(unused.map(|import| Diagnostic::warning(import.syntax.path.span, "unused import")));
        }
        for local in self.locals.values() {
            let name = &local.name;
            if local.keyword.is_some() && !local.is_used {
                let warning = Diagnostic::warning(name.span, format!("unused local `{name}`"));
                warnings.push(warning.hint("write `_ = value;` to discard a value"));
            } else if local.keyword == Some(Keyword::Var) && !local.is_assigned {
                let warning =
                    Diagnostic::warning(name.span, format!("`{name}` is declared `var` but is never assigned"));
                warnings.push(warning.hint("declare it `final`"));
            }
        }
        warnings.sort_by_key(|warning| warning.span);
        warnings.into_iter().for_each(|warning| self.report(warning));
    }
}
