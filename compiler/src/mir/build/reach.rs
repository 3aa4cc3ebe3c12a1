//! Finds the functions that a program can reach, without knowing types: a member is reached once its class has
//! instances and any code uses its name (rapid type analysis; Bacon and Sweeney, 1996).

use cranelift_entity::SecondaryMap;

use crate::hir::native::Effect;
use crate::hir::{self, ClassId, Constant, Expr, ExprKind, FunctionId, Hook, Primitive, Symbol};
use crate::mir::Classes;

pub struct Reach {
    pub functions: Vec<FunctionId>,
    /// Those that can be called other than directly.
    pub entered: SecondaryMap<FunctionId, bool>,
    pub has_dynamic_classes: bool,
}

pub fn find(program: &hir::Program, classes: &Classes) -> Reach {
    let reach = Reach { functions: Vec::new(), entered: SecondaryMap::new(), has_dynamic_classes: false };
    let mut search = Search {
        classes,
        reach,
        seen: SecondaryMap::new(),
        live_classes: SecondaryMap::new(),
        used_names: SecondaryMap::new(),
        waiting: SecondaryMap::new(),
        reflects: false,
    };
    search.enter(program.main);
    Hook::ALL.iter().filter_map(|hook| program.hooks.get(hook)).for_each(|&hook| search.enter(hook));
    program.resolve_index.into_iter().for_each(|function| search.call(function));
    for &class in classes.in_order().iter().filter(|&&class| !classes[class].represents.is_empty()) {
        search.add_class(class);
    }
    let mut next = 0;
    while let Some(&function) = search.reach.functions.get(next) {
        search.visit(&program.functions[function].body);
        next += 1;
    }
    search.reach
}

struct Search<'a> {
    classes: &'a Classes,
    reach: Reach,
    seen: SecondaryMap<FunctionId, bool>,
    live_classes: SecondaryMap<ClassId, bool>,
    used_names: SecondaryMap<Symbol, bool>,
    /// The member functions of live classes whose names nothing has used yet.
    waiting: SecondaryMap<Symbol, Vec<FunctionId>>,
    reflects: bool,
}

impl Search<'_> {
    fn call(&mut self, function: FunctionId) {
        if !std::mem::replace(&mut self.seen[function], true) {
            self.reach.functions.push(function);
        }
    }

    fn enter(&mut self, function: FunctionId) {
        self.reach.entered[function] = true;
        self.call(function);
    }

    /// Notes that the class, or an instance of it from which a native can get the class, exists.
    fn add_class(&mut self, class: ClassId) {
        let classes = self.classes;
        for class in classes.lineage(class) {
            if std::mem::replace(&mut self.live_classes[class], true) {
                break;
            }
            classes[class].call.into_iter().for_each(|function| self.enter(function));
            for (name, function) in classes.member_functions(class) {
                if self.used_names[name] { self.enter(function) } else { self.waiting[name].push(function) }
            }
        }
    }

    fn use_name(&mut self, name: Symbol) {
        self.used_names[name] = true;
        std::mem::take(&mut self.waiting[name]).into_iter().for_each(|function| self.enter(function));
    }

    fn reflect(&mut self) {
        let classes = self.classes;
        if !std::mem::replace(&mut self.reflects, true) {
            for &class in classes.in_order() {
                self.add_class(class);
                classes.member_functions(class).for_each(|(name, _)| self.use_name(name));
            }
        }
    }

    fn visit(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Closure(function) => self.enter(*function),
            ExprKind::Call { function, .. } | ExprKind::Operate { other: Some(function), .. } => self.call(*function),
            ExprKind::Constant(Constant::Class(class)) | ExprKind::Primitive(Primitive::New(class), _) => {
                self.add_class(*class);
            }
            ExprKind::Invoke { member, .. }
            | ExprKind::GetMember { member, .. }
            | ExprKind::SetMember { member, .. } => {
                self.use_name(member.name);
            }
            ExprKind::Native(native, _) if native.get().effect == Effect::Reflects => self.reflect(),
            ExprKind::Native(native, _) if native.get().effect == Effect::DefinesClasses => {
                self.reach.has_dynamic_classes = true;
            }
            _ => {}
        }
        expr.for_each_child(&mut |child| self.visit(child));
    }
}
