//! Lowers a choice among constants to blocks: a jump table where integers are dense, a binary search where they are
//! sparse, and for strings a choice by length and then by the code unit that tells most of them apart.

use std::collections::BTreeMap;

use super::{Block, Body, Edge, Place, Terminator, Value};
use crate::hir::{Comparison, Constant, Kinds, NumberModel, Primitive, Text};

/// Fewer cases than this are cheaper to compare one by one.
pub const MIN_TABLE_CASES: usize = 4;
/// A table may have this many entries for each case.
const MAX_TABLE_SPARSITY: i64 = 4;

pub struct Switch<'a> {
    pub body: &'a mut Body,
    pub model: NumberModel,
    pub place: Place,
    pub default: Edge,
}

impl Switch<'_> {
    /// Ends `block` with a jump along the edge of the first case that equals `subject`.
    pub fn lower(&mut self, mut block: Block, subject: Value, cases: Vec<(Constant, Edge)>) {
        let (mut integers, mut strings) = (BTreeMap::new(), BTreeMap::new());
        for (constant, edge) in cases {
            match constant {
                Constant::Int(value) => drop(integers.entry(i64::from(value)).or_insert(edge)),
                Constant::Long(value) => drop(integers.entry(value).or_insert(edge)),
                Constant::String(text) => drop(strings.entry(text).or_insert(edge)),
                Constant::Float(_) => {
                    let [number, other] = self.test_kind(block, subject, self.model.kinds());
                    let unequal = self.leave_if(number, Comparison::Equal, subject, constant, edge);
                    self.body.jump(unequal, other, &[]);
                    block = other;
                }
                _ => block = self.leave_if(block, Primitive::Same, subject, constant, edge),
            }
        }
        if !strings.is_empty() {
            let [string, other] = self.test_kind(block, subject, Kinds::STRING);
            let length = self.body.push(string, Primitive::StringLength, &[subject], self.place);
            self.group_strings(string, subject, length, strings.into_iter().collect(), |text| text.len() as i64);
            block = other;
        }
        let integers: Vec<_> = integers.into_iter().collect();
        if !integers.is_empty() && !is_dense(&integers) {
            let kinds = if self.model == NumberModel::Real { self.model.kinds() } else { Kinds::INT | Kinds::LONG };
            let [integer, other] = self.test_kind(block, subject, kinds);
            self.search(other, subject, &[]);
            block = integer;
        }
        self.search(block, subject, &integers);
    }

    fn test_kind(&mut self, block: Block, subject: Value, kinds: Kinds) -> [Block; 2] {
        let test = self.body.push(block, Primitive::IsKind(kinds), &[subject], self.place);
        self.body.fork(block, test)
    }

    /// Takes `edge` if the test holds, and gives the block that goes on otherwise.
    fn leave_if(
        &mut self,
        block: Block,
        test: impl Into<super::Op>,
        subject: Value,
        case: Constant,
        edge: Edge,
    ) -> Block {
        let case = self.body.constant(case);
        let test = self.body.push(block, test, &[subject, case], self.place);
        let next = self.body.new_block();
        self.body.blocks[block].terminator = Terminator::Branch(test, [edge, Edge::to(next)]);
        next
    }

    fn integer(&self, value: i64) -> Constant {
        match i32::try_from(value) {
            Ok(value) if self.model != NumberModel::Wrapping => Constant::Int(value),
            _ if self.model == NumberModel::Real => Constant::float(value as f64),
            _ => Constant::Long(value),
        }
    }

    /// `cases` are in ascending order.
    fn search(&mut self, mut block: Block, subject: Value, cases: &[(i64, Edge)]) {
        if is_dense(cases) {
            let first = cases[0].0;
            let mut edges = vec![self.default.clone(); (cases[cases.len() - 1].0 - first) as usize + 2];
            cases.iter().for_each(|(value, edge)| edges[(value - first) as usize] = edge.clone());
            self.body.blocks[block].terminator = Terminator::JumpTable { value: subject, first, edges };
        } else if cases.len() < MIN_TABLE_CASES {
            for (value, edge) in cases {
                block = self.leave_if(block, Comparison::Equal, subject, self.integer(*value), edge.clone());
            }
            self.body.blocks[block].terminator = Terminator::Jump(self.default.clone());
        } else {
            // Split at the widest gap near the middle, which tends to keep dense runs whole.
            let middle = cases.len() / 4 + 1..=cases.len() * 3 / 4;
            let gap =
                |&index: &usize| (cases[index].0 - cases[index - 1].0, cases.len() - index.abs_diff(cases.len() / 2));
            let (low, high) = cases.split_at(middle.max_by_key(gap).unwrap_or(1));
            let below = self.body.new_block();
            let above = self.leave_if(block, Comparison::Less, subject, self.integer(high[0].0), Edge::to(below));
            self.search(below, subject, low);
            self.search(above, subject, high);
        }
    }

    /// Chooses among groups of strings by `key`, whose value for the subject is `chooser`.
    fn group_strings(
        &mut self,
        block: Block,
        subject: Value,
        chooser: Value,
        cases: Vec<(Text, Edge)>,
        key: impl Fn(&Text) -> i64,
    ) {
        let mut groups = BTreeMap::<i64, Vec<_>>::new();
        cases.into_iter().for_each(|case| groups.entry(key(&case.0)).or_default().push(case));
        let chooser = match self.model {
            NumberModel::Wrapping => self.body.push(block, Primitive::ToLong, &[chooser], self.place),
            _ => chooser,
        };
        let mut targets = Vec::new();
        for (key, group) in groups {
            let target = self.body.new_block();
            self.strings_of_one_length(target, subject, group);
            targets.push((key, Edge::to(target)));
        }
        self.search(block, chooser, &targets);
    }

    fn strings_of_one_length(&mut self, block: Block, subject: Value, mut cases: Vec<(Text, Edge)>) {
        if cases.len() == 1 {
            let (text, edge) = cases.remove(0);
            let other = self.leave_if(block, Primitive::StringEquals, subject, Constant::String(text), edge);
            return self.search(other, subject, &[]);
        }
        let variety =
            |&index: &usize| cases.iter().map(|case| case.0[index]).collect::<rustc_hash::FxHashSet<_>>().len();
        let index = (0..cases[0].0.len()).max_by_key(variety).unwrap_or(0);
        let position = self.body.constant(Constant::Int(index as i32));
        let unit = self.body.push(block, Primitive::StringUnit, &[subject, position], self.place);
        self.group_strings(block, subject, unit, cases, |text| text[index].into());
    }
}

fn is_dense(cases: &[(i64, Edge)]) -> bool {
    cases.len() >= MIN_TABLE_CASES && cases[cases.len() - 1].0 - cases[0].0 < cases.len() as i64 * MAX_TABLE_SPARSITY
}
