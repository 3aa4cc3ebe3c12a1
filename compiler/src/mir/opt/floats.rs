//! Where every number is a real one, an int is only another form of a float. A variable that is plainly a float along
//! one path is therefore made one along all, and so is never boxed.

use crate::hir::{Kinds, Primitive};
use crate::mir::cfg::Cfg;
use crate::mir::{Block, Body, Place, Type};

pub fn prefer_floats(body: &mut Body) -> bool {
    let Some(first) = body.instructions().next() else { return false };
    let (place, cfg) = (Place { region: None, ..first.place }, Cfg::new(body));
    let mut changed = false;
    // Backwards, since a loop's variables get their floats from the meeting points inside it.
    for &block in cfg.order[1..].iter().rev() {
        for (index, parameter) in body.blocks[block].parameters.clone().into_iter().enumerate() {
            let ty = body.types[parameter];
            let edges = cfg.predecessors[block].iter().flat_map(|&from| body.blocks[from].terminator.edges());
            let mut arguments =
                edges.filter(|edge| edge.block == block).map(|edge| body.type_of(edge.arguments[index]));
            if ty.kinds != Kinds::INT | Kinds::FLOAT || !arguments.any(|argument| argument.likely == Kinds::FLOAT) {
                continue;
            }
            cfg.predecessors[block].iter().for_each(|&from| convert_arguments(body, from, (block, index), place));
            body.types[parameter] = Type::float(ty.may_be_negative());
            changed = true;
        }
    }
    changed
}

/// Converts what the edges of `from` pass for one parameter.
fn convert_arguments(body: &mut Body, from: Block, (block, index): (Block, usize), place: Place) {
    let mut terminator = std::mem::take(&mut body.blocks[from].terminator);
    let condition = terminator.operand();
    for edge in terminator.edges_mut().iter_mut().filter(|edge| edge.block == block) {
        let argument = edge.arguments[index];
        // The conversion comes before the branch, which may be what shows that the value is a number.
        if body.type_of(argument).is(Kinds::NUMBER) && !body.type_of(argument).is(Kinds::FLOAT) {
            edge.arguments[index] = body.push(from, Primitive::ToFloat, &[argument], place);
            body.types[edge.arguments[index]] = Type::of(Kinds::FLOAT);
            // A test stays next to its branch.
            if let [.., test, conversion] = &mut body.blocks[from].instructions[..]
                && Some(test.result) == condition
                && test.result != argument
            {
                std::mem::swap(test, conversion);
            }
        }
    }
    body.blocks[from].terminator = terminator;
}
