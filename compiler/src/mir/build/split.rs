//! Moves runs of statements out of a very long top level into functions of their own. The items of a long list literal
//! count as statements. Building SSA and allocating registers both take more than linear time in a function's size.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::literal;
use crate::hir::{At, Expr, ExprKind, FunctionId, GlobalId, Label, Primitive, Program, Variable};

/// About how many HIR nodes one part gets. A top level of fewer than two parts is left alone.
const PART_SIZE: usize = 2500;

pub fn split_top_levels(program: &mut Program) {
    let top_levels: Vec<FunctionId> =
        program.functions.iter().filter(|(_, function)| function.runs_once).map(|(id, _)| id).collect();
    let mut globals = FxHashMap::default();
    for id in top_levels {
        let null = At(program.functions[id].span).null();
        let mut body = std::mem::replace(&mut program.functions[id].body, null);
        Splitter { program, owner: id, globals: &mut globals }.split(&mut body);
        program.functions[id].body = body;
    }
    if !globals.is_empty() {
        program.functions.values_mut().for_each(|function| use_globals(&mut function.body, &globals));
    }
}

struct Splitter<'a> {
    program: &'a mut Program,
    owner: FunctionId,
    /// The variables that were declared between parts, and the globals that take their place.
    globals: &'a mut FxHashMap<Variable, GlobalId>,
}

impl Splitter<'_> {
    /// `expr` runs at most once.
    fn split(&mut self, expr: &mut Expr) {
        if size(expr) < 2 * PART_SIZE {
            return;
        }
        match &mut expr.kind {
            ExprKind::Labelled(_, inner)
            | ExprKind::Catch { body: inner, .. }
            | ExprKind::Finally { body: inner, .. }
            | ExprKind::Let(_, inner)
            | ExprKind::Set(_, inner)
            | ExprKind::SetGlobal(_, inner) => self.split(inner),
            ExprKind::Primitive(Primitive::NewList, items) if !items.iter().all(|item| literal(item).is_some()) => {
                let (at, list) = (At(expr.span), self.program.variable("list"));
                let pushes = items.drain(..).map(|item| At(item.span).primitive(Primitive::Push, [at.get(list), item]));
                let start = at.declare(list, at.primitive(Primitive::NewList, []));
                *expr = at.block(self.split_items([start].into_iter().chain(pushes).chain([at.get(list)]).collect()));
            }
            // A `Mark` could make the block run again.
            ExprKind::Block(items) if !items.iter().any(|item| matches!(item.kind, ExprKind::Mark(_))) => {
                *items = self.split_items(std::mem::take(items));
            }
            _ => {}
        }
    }

    fn split_items(&mut self, items: Vec<Expr>) -> Vec<Expr> {
        let (mut kept, mut part, mut part_size) = (Vec::new(), Vec::new(), 0);
        for mut item in items {
            self.share_declarations(&item);
            let item_size = size(&item);
            let is_movable = item_size < 2 * PART_SIZE && is_self_contained(&item);
            if !is_movable || part_size > PART_SIZE {
                self.finish_part(std::mem::take(&mut part), std::mem::take(&mut part_size), &mut kept);
            }
            if is_movable {
                part.push(item);
                part_size += item_size;
            } else {
                self.split(&mut item);
                kept.push(item);
            }
        }
        self.finish_part(part, part_size, &mut kept);
        kept
    }

    /// Makes globals of the variables that a statement declares for those after it.
    fn share_declarations(&mut self, item: &Expr) {
        match item.kind {
            ExprKind::Let(variable, _) => {
                _ = self.globals.insert(variable, self.program.globals.push(self.program.variables[variable]))
            }
            ExprKind::Block(ref items) if !items.iter().any(|item| matches!(item.kind, ExprKind::Mark(_))) => {
                items.iter().for_each(|item| self.share_declarations(item));
            }
            _ => {}
        }
    }

    fn finish_part(&mut self, part: Vec<Expr>, size: usize, kept: &mut Vec<Expr>) {
        if size < PART_SIZE / 8 {
            return kept.extend(part);
        }
        // Its call is placed in the language's library, whose frames a trace leaves out.
        let hidden = self
            .program
            .hooks
            .get(&crate::hir::Hook::Error)
            .map_or(part[0].span, |&hook| self.program.functions[hook].span);
        let (span, name) = (part[0].span, self.program.functions[self.owner].name);
        let id = self.program.declare_function("", span);
        let function = &mut self.program.functions[id];
        (function.name, function.runs_once, function.body) = (name, true, At(span).block(part));
        kept.push(At(hidden).call_value(At(hidden).closure(id), Vec::new()));
    }
}

/// Whether no jump leaves the statement.
fn is_self_contained(item: &Expr) -> bool {
    let (mut defined, mut wanted, mut returns) = (FxHashSet::<Label>::default(), Vec::new(), false);
    walk(item, &mut |expr| match &expr.kind {
        ExprKind::Labelled(label, _) | ExprKind::Loop(label, _) | ExprKind::Mark(label) => _ = defined.insert(*label),
        ExprKind::Break(label, _) | ExprKind::Goto(label) => wanted.push(*label),
        ExprKind::Switch { cases, default, .. } => wanted.extend(cases.iter().map(|case| case.1).chain([*default])),
        ExprKind::Return(_) => returns = true,
        _ => {}
    });
    !returns && wanted.iter().all(|label| defined.contains(label))
}

fn walk<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    visit(expr);
    expr.for_each_child(&mut |child| walk(child, visit));
}

fn size(expr: &Expr) -> usize {
    let mut count = 0;
    walk(expr, &mut |_| count += 1);
    count
}

fn use_globals(expr: &mut Expr, globals: &FxHashMap<Variable, GlobalId>) {
    expr.for_each_child_mut(&mut |child| use_globals(child, globals));
    let (ExprKind::Let(variable, _) | ExprKind::Set(variable, _) | ExprKind::Get(variable)) = expr.kind else { return };
    let (Some(&global), at) = (globals.get(&variable), At(expr.span)) else { return };
    *expr = match std::mem::replace(&mut expr.kind, ExprKind::Unreachable) {
        ExprKind::Let(_, value) => at.block([at.set_global(global, *value), at.null()]),
        ExprKind::Set(_, value) => at.set_global(global, *value),
        _ => at.get_global(global),
    };
}
