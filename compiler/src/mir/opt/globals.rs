//! Finds the globals that the top level assigns before any code that reads them can run. Such a global is never
//! undefined, and if it is assigned nothing else, a constant takes its place.

use cranelift_entity::SecondaryMap;

use crate::hir::native::Effect;
use crate::hir::{ClassId, Constant, FunctionId, GlobalId, Primitive};
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::{Body, Instruction, Op, Program, Replacements};

pub fn find_early_assignments(program: &mut Program) {
    let Some(main) = &program.functions[program.main].body else { return };
    let mut search = Search {
        program,
        functions: SecondaryMap::new(),
        classes: SecondaryMap::new(),
        pending: Vec::new(),
        read: SecondaryMap::new(),
    };
    program.hooks.iter().chain([&program.resolve_index]).flatten().for_each(|&hook| search.add_function(hook));
    let built_in = program.classes.in_order().iter().filter(|&&class| !program.classes[class].represents.is_empty());
    built_in.for_each(|&class| search.add_class(class));

    // The blocks that dominate the last one in this order dominate all that follow them.
    let dominators = Dominators::new(&Cfg::new(main));
    let last = dominators.preorder[dominators.preorder.len() - 1];
    let mut early = Vec::new();
    for &block in &dominators.preorder {
        for instruction in &main.blocks[block].instructions {
            search.visit(main, instruction);
            search.finish();
            if let Op::SetGlobal(global) = instruction.op {
                early.extend((!search.read[global] && dominators.dominates(block, last)).then_some(global));
            }
        }
        search.visit_terminator(main, block);
    }
    early.into_iter().for_each(|global| program.set_before_use[global] = true);
    replace_constants(program);
}

/// Follows what can run, in the order in which the top level makes it possible.
struct Search<'a> {
    program: &'a Program,
    functions: SecondaryMap<FunctionId, bool>,
    classes: SecondaryMap<ClassId, bool>,
    pending: Vec<FunctionId>,
    read: SecondaryMap<GlobalId, bool>,
}

impl Search<'_> {
    fn add_function(&mut self, function: FunctionId) {
        if !std::mem::replace(&mut self.functions[function], true) {
            self.pending.push(function);
        }
    }

    fn add_class(&mut self, class: ClassId) {
        let classes = &self.program.classes;
        for class in classes.lineage(class) {
            if !std::mem::replace(&mut self.classes[class], true) {
                let members = classes.member_functions(class).map(|(_, function)| function);
                members.chain(classes[class].call).for_each(|function| self.add_function(function));
            }
        }
    }

    fn visit_value(&mut self, body: &Body, value: crate::mir::Value) {
        if let Some(&Constant::Class(class)) = body.as_constant(value) {
            self.add_class(class);
        }
    }

    fn visit_terminator(&mut self, body: &Body, block: crate::mir::Block) {
        body.blocks[block].terminator.for_each_use(|value| self.visit_value(body, value));
    }

    fn visit(&mut self, body: &Body, instruction: &Instruction) {
        instruction.operands.iter().for_each(|&operand| self.visit_value(body, operand));
        match instruction.op {
            Op::GetGlobal(global) => self.read[global] = true,
            Op::Call(function) | Op::Operate(_, Some(function)) | Op::NewClosure(function) => {
                self.add_function(function)
            }
            Op::Primitive(Primitive::New(class)) => self.add_class(class),
            Op::Native(native) if native.get().effect == Effect::Reflects => {
                self.program.classes.in_order().iter().for_each(|&class| self.add_class(class));
            }
            _ => {}
        }
    }

    fn finish(&mut self) {
        while let Some(function) = self.pending.pop() {
            let Some(body) = &self.program.functions[function].body else { continue };
            body.instructions().for_each(|instruction| self.visit(body, instruction));
            body.blocks.keys().for_each(|block| self.visit_terminator(body, block));
        }
    }
}

fn replace_constants(program: &mut Program) {
    // For each global that is assigned: the one constant that it is assigned, if it is only that.
    let mut assigned = SecondaryMap::<GlobalId, Option<Option<Constant>>>::new();
    let mut is_read = SecondaryMap::<GlobalId, bool>::new();
    for (_, body) in program.bodies() {
        for instruction in body.instructions() {
            match instruction.op {
                Op::GetGlobal(global) => is_read[global] = true,
                Op::SetGlobal(global) => {
                    let constant = body.as_constant(instruction.operands[0]);
                    let agrees = assigned[global].as_ref().is_none_or(|earlier| earlier.as_ref() == constant);
                    assigned[global] = Some(constant.filter(|_| agrees).cloned());
                }
                _ => {}
            }
        }
    }
    let set_before_use = program.set_before_use.clone();
    let constant_of = |global: GlobalId| assigned[global].clone().flatten().filter(|_| set_before_use[global]);
    for body in program.bodies_mut() {
        let mut replacements = Replacements::default();
        for block in body.blocks.keys() {
            let mut instructions = std::mem::take(&mut body.blocks[block].instructions);
            instructions.retain(|instruction| {
                let result = match instruction.op {
                    Op::GetGlobal(global) => constant_of(global),
                    Op::SetGlobal(global) if !is_read[global] || constant_of(global).is_some() => Some(Constant::Null),
                    _ => None,
                };
                result.map(|result| replacements.insert(instruction.result, body.constant(result))).is_none()
            });
            body.blocks[block].instructions = instructions;
        }
        body.substitute(&mut replacements);
    }
}
