//! Turns a chain of comparisons of one value with constants, such as `elif op == 3`, into a switch.

use cranelift_entity::SecondaryMap;

use crate::hir::{Comparison, Constant, Kinds, NumberModel, Operator, Primitive};
use crate::mir::cfg::Cfg;
use crate::mir::switch::{MIN_TABLE_CASES, Switch};
use crate::mir::{Block, Body, Edge, Op, Terminator, Value};

/// A block's last act: to take `hit` if `subject` equals `constant`, and `miss` if not.
struct Case<'a> {
    subject: Value,
    constant: &'a Constant,
    hit: &'a Edge,
    miss: &'a Edge,
}

pub fn recognise_switches(body: &mut Body, model: NumberModel) -> bool {
    let (cfg, uses) = (Cfg::new(body), body.use_counts());
    let mut is_absorbed = SecondaryMap::<Block, bool>::new();
    let mut changed = false;
    for &block in &cfg.order {
        let Some(first) = case_of(body, model, &uses, block).filter(|_| !is_absorbed[block]) else { continue };
        let subject = first.subject;
        let next = |case: &Case| {
            let data = &body.blocks[case.miss.block];
            let is_bare = data.parameters.is_empty()
                && data.instructions.len() == 1
                && cfg.only_predecessor(case.miss.block).is_some();
            case_of(body, model, &uses, case.miss.block).filter(|next| is_bare && next.subject == subject)
        };
        let chain: Vec<Case> = std::iter::successors(Some(first), next).collect();
        if chain.len() < MIN_TABLE_CASES {
            continue;
        }
        chain[..chain.len() - 1].iter().for_each(|case| is_absorbed[case.miss.block] = true);
        let cases = chain.iter().map(|case| (case.constant.clone(), case.hit.clone())).collect();
        let default = chain[chain.len() - 1].miss.clone();
        let Some(test) = body.blocks[block].instructions.pop() else { continue };
        Switch { body, model, place: test.place, default }.lower(block, subject, cases);
        changed = true;
    }
    changed
}

fn case_of<'a>(body: &'a Body, model: NumberModel, uses: &SecondaryMap<Value, u32>, block: Block) -> Option<Case<'a>> {
    let data = &body.blocks[block];
    let (Terminator::Branch(condition, [hit, miss]), Some(test)) = (&data.terminator, data.instructions.last()) else {
        return None;
    };
    let constant =
        body.as_constant(*test.operands.get(1)?).filter(|_| test.result == *condition && uses[*condition] == 1)?;
    let is_case = match (test.op, constant) {
        // Where ints and floats differ, a float that equals a case would miss the switch.
        (
            Op::Operate(Operator::Compare(Comparison::Equal | Comparison::EqualOrBothNan), None),
            Constant::Int(_) | Constant::Long(_),
        ) => model == NumberModel::Real || !body.type_of(test.operands[0]).may_be(Kinds::FLOAT),
        (Op::Primitive(Primitive::StringEquals), Constant::String(_)) => true,
        _ => false,
    };
    is_case.then_some(Case { subject: test.operands[0], constant, hit, miss })
}
