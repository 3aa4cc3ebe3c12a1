//! Checks that a program is well formed. Tests run it after every pass.

use cranelift_entity::SecondaryMap;

use super::cfg::{Cfg, Dominators};
use super::{Block, Body, Instruction, Op, Program, Region, Terminator, Value};
use crate::hir::Primitive;

/// Describes the first fault, if there is one.
pub fn verify(program: &Program) -> Result<(), String> {
    program.bodies().try_for_each(|(id, body)| {
        let declaration = &program.functions[id].declaration;
        let checked = if body.parameters().len() == Body::HIDDEN_PARAMETERS + declaration.parameter_names.len() {
            verify_body(program, body, declaration.is_generator)
        } else {
            Err("the entry block's parameters differ from the declaration's".into())
        };
        checked.map_err(|fault| format!("{fault}, in\n{}", program.display_function(id)))
    })
}

fn verify_body(program: &Program, body: &Body, is_generator: bool) -> Result<(), String> {
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let ensure = |holds: bool, fault: &dyn Fn() -> String| if holds { Ok(()) } else { Err(fault()) };
    ensure(cfg.predecessors[Body::ENTRY].is_empty(), &|| "an edge leads to the entry block".into())?;

    // In preorder, a definition is seen before everything that it dominates.
    let mut homes = SecondaryMap::<Value, Option<Block>>::new();
    let mut guards = SecondaryMap::<Region, Option<Block>>::new();
    for &block in &dominators.preorder {
        let data = &body.blocks[block];
        let dominated = |home: Option<Block>| home.is_some_and(|home| dominators.dominates(home, block));
        let define = |homes: &mut SecondaryMap<Value, Option<Block>>, value: Value| {
            ensure(body.is_computed(value) && homes[value].replace(block).is_none(), &|| {
                format!("{value} is defined twice")
            })
        };
        let read = |homes: &SecondaryMap<Value, Option<Block>>, value: Value| {
            ensure(!body.is_computed(value) || dominated(homes[value]), &|| {
                format!("{value} does not dominate its use in {block}")
            })
        };

        data.parameters.iter().try_for_each(|&parameter| define(&mut homes, parameter))?;
        for instruction in &data.instructions {
            let result = instruction.result;
            instruction.operands.iter().try_for_each(|&operand| read(&homes, operand))?;
            define(&mut homes, result)?;
            ensure(has_right_operands(program, instruction), &|| format!("{result} has the wrong number of operands"))?;
            ensure(instruction.op != Op::Yield || is_generator, &|| format!("{result} yields outside a generator"))?;
            let guarded = instruction.place.region.is_none_or(|region| dominated(guards[region]));
            ensure(guarded, &|| format!("the guard of {result} does not dominate it"))?;
        }

        let mut used = Vec::new();
        data.terminator.for_each_use(|value| used.push(value));
        used.into_iter().try_for_each(|value| read(&homes, value))?;
        for edge in data.terminator.edges() {
            let matches = edge.arguments.len() == body.blocks[edge.block].parameters.len();
            ensure(matches, &|| format!("{block} passes the wrong number of arguments to {}", edge.block))?;
        }
        if let Terminator::Guard(region, _) = data.terminator {
            ensure(guards[region].replace(block).is_none(), &|| format!("{region} has two guards"))?;
        }
    }
    Ok(())
}

fn has_right_operands(program: &Program, instruction: &Instruction) -> bool {
    let count = instruction.operands.len();
    match instruction.op {
        Op::Operate(operator, _) => count == operator.operand_count(),
        Op::Primitive(Primitive::New(class)) => count == program.classes[class].slot_count as usize,
        Op::Primitive(primitive) => primitive.operand_count().is_none_or(|wanted| count == wanted),
        Op::Native(native) => count == native.get().parameter_count,
        Op::Call(callee) => {
            count == Body::HIDDEN_PARAMETERS + program.functions[callee].declaration.parameter_names.len()
        }
        Op::NewClosure(function) => count == program.functions[function].declaration.capture_count,
        Op::CallValue(_) => count >= 2,
        Op::Invoke(..) | Op::Refine(_) => count >= 1,
        Op::GetGlobal(_) | Op::Caught => count == 0,
        Op::GetMember(_) | Op::Capture(..) | Op::NewCell | Op::GetCell | Op::SetGlobal(_) | Op::Yield => count == 1,
        Op::Contents | Op::FinishGenerator | Op::IsClass(_) | Op::IsFunction(_) => count == 1,
        Op::SetMember(_) | Op::SetCell => count == 2,
        Op::GetLocal(_) | Op::SetLocal(_) => false,
    }
}
