//! Builds MIR from HIR, for the functions that the program can reach by name.

mod control;
mod expr;
mod function;
mod reach;
mod split;
mod variables;

use braid_abi::program::Hook;
use cranelift_entity::{PrimaryMap, SecondaryMap};

use self::function::FunctionBuilder;
use self::variables::Variables;
use super::cfg::Frequency;
use super::{Classes, Declaration, Function, LocationData, Locations, Program, Type};
use crate::hir::{self, FunctionId};
use crate::source::{Sources, Span};

pub fn build(mut hir: hir::Program, sources: &Sources) -> Program {
    split::split_top_levels(&mut hir);
    let classes = Classes::new(std::mem::take(&mut hir.classes));
    let reach = reach::find(&hir, &classes);
    let variables = Variables::new(&hir, &reach.functions);
    let mut locations = Locations::default();

    let mut functions: PrimaryMap<FunctionId, Function> = PrimaryMap::new();
    for (id, function) in &hir.functions {
        let declaration = Declaration {
            name: function.name,
            location: locations.intern(locate(sources, function, function.span)),
            parameter_names: function.parameters.iter().map(|&parameter| hir.variables[parameter]).collect(),
            required: function.required,
            rest: function.rest,
            ignores_extra_arguments: function.ignores_extra_arguments,
            capture_count: variables.captures[id].len(),
            is_generator: function.is_generator,
            runs_once: function.runs_once,
            is_library: sources[function.span.file].is_library,
            tag: function.tag,
        };
        functions.push(Function {
            declaration,
            body: None,
            is_entered: reach.entered[id],
            result: Type::default(),
            frequency: Frequency::Cold,
        });
    }
    for &id in &reach.functions {
        let context = Context { hir: &hir, sources, variables: &variables, functions: &functions };
        functions[id].body = Some(FunctionBuilder::build(context, id, &mut locations));
    }

    Program {
        number_model: hir.number_model,
        keys: hir.keys,
        encoding: hir.encoding,
        main: hir.main,
        hooks: Hook::ALL.map(|hook| hir.hooks.get(&hook).copied()),
        resolve_index: hir.resolve_index,
        functions,
        classes,
        globals: hir.globals,
        set_before_use: SecondaryMap::new(),
        symbols: hir.symbols,
        locations,
        has_dynamic_classes: reach.has_dynamic_classes,
    }
}

/// What the builders of all functions share.
#[derive(Clone, Copy)]
struct Context<'a> {
    hir: &'a hir::Program,
    sources: &'a Sources,
    variables: &'a Variables,
    functions: &'a PrimaryMap<FunctionId, Function>,
}

fn locate(sources: &Sources, function: &hir::Function, span: Span) -> LocationData {
    let line = if sources[span.file].is_library { 0 } else { sources.line(span) };
    LocationData { file: span.file, line, function: function.name, inlined_at: None }
}
