//! Decides where each variable lives: what each closure captures, which captured variables need a cell, and which
//! globals can be locals.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::hir::{self, Expr, ExprKind, FunctionId, GlobalId, Pattern, Variable};

#[derive(Default)]
pub struct Variables {
    pub captures: SecondaryMap<FunctionId, Vec<Variable>>,
    captured: SecondaryMap<Variable, bool>,
    assigned: SecondaryMap<Variable, bool>,
    users: SecondaryMap<GlobalId, Users>,
}

#[derive(Clone, Copy, PartialEq, Default)]
enum Users {
    #[default]
    None,
    /// One function, which runs once.
    Only(FunctionId),
    Shared,
}

/// What the bodies say, before captures are passed outwards.
#[derive(Default)]
struct Mentions {
    declared: FxHashSet<(FunctionId, Variable)>,
    used: Vec<(FunctionId, Variable)>,
    /// The functions that make closures of each function.
    makers: SecondaryMap<FunctionId, Vec<FunctionId>>,
}

impl Variables {
    pub fn new(program: &hir::Program, functions: &[FunctionId]) -> Variables {
        let (mut variables, mut mentions) = (Variables::default(), Mentions::default());
        for &id in functions {
            let function = &program.functions[id];
            mentions.declared.extend(function.this.iter().chain(&function.parameters).map(|&variable| (id, variable)));
            let users = if function.runs_once { Users::Only(id) } else { Users::Shared };
            variables.visit(&function.body, id, users, &mut mentions);
        }
        // A function that makes a closure needs whatever the closure captures.
        let (mut available, mut needed) = (mentions.declared, mentions.used);
        while let Some((function, variable)) = needed.pop() {
            if available.insert((function, variable)) {
                variables.captures[function].push(variable);
                variables.captured[variable] = true;
                needed.extend(mentions.makers[function].iter().map(|&maker| (maker, variable)));
            }
        }
        variables
    }

    /// Whether closures share the variable through a cell, rather than each holding a copy.
    pub fn needs_cell(&self, variable: Variable) -> bool {
        self.captured[variable] && self.assigned[variable]
    }

    pub fn is_local(&self, global: GlobalId) -> bool {
        matches!(self.users[global], Users::Only(_))
    }

    fn visit(&mut self, expr: &Expr, function: FunctionId, users: Users, mentions: &mut Mentions) {
        match expr.kind {
            ExprKind::Let(variable, _) | ExprKind::Catch { variable, .. } => {
                mentions.declared.insert((function, variable));
            }
            ExprKind::Match { variable, ref arms, .. } => {
                mentions.declared.insert((function, variable));
                for arm in arms {
                    arm.pattern.walk(&mut |pattern| {
                        if let Pattern::Let(variable, ..) = *pattern {
                            mentions.declared.insert((function, variable));
                        }
                    });
                }
            }
            ExprKind::Get(variable) => mentions.used.push((function, variable)),
            ExprKind::Set(variable, _) => {
                self.assigned[variable] = true;
                mentions.used.push((function, variable));
            }
            ExprKind::GetGlobal(global) | ExprKind::SetGlobal(global, _) => {
                let known = &mut self.users[global];
                *known = if *known == Users::None || *known == users { users } else { Users::Shared };
            }
            ExprKind::Closure(inner) => mentions.makers[inner].push(function),
            _ => {}
        }
        expr.for_each_child(&mut |child| self.visit(child, function, users, mentions));
    }
}
