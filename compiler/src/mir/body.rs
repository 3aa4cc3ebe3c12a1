//! The code of one function: blocks of instructions in SSA form, with block parameters in place of phi nodes.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::memory::Sites;
use super::{Location, Op, Type};
use crate::hir::{Constant, Kinds, Primitive};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "b");

/// The instructions whose errors go to the handler of one `Terminator::Guard`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Region(u32);
entity_impl!(Region, "try");

pub type Values = SmallVec<[Value; 4]>;

/// Constants belong to no block, so they dominate every use.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Definition {
    /// A block's parameter or an instruction's result.
    Computed,
    Constant(Constant),
    /// Stands for a value that is never read, such as that of a slot before its constructor sets it.
    Poison,
}

#[derive(Clone, Default)]
pub struct Body {
    pub blocks: PrimaryMap<Block, BlockData>,
    pub values: PrimaryMap<Value, Definition>,
    pub regions: PrimaryMap<Region, ()>,
    /// What the latest inference found. A value made since then may be anything.
    pub types: SecondaryMap<Value, Type>,
    /// Where each list or tuple can have been allocated, from the same inference.
    pub sites: SecondaryMap<Value, Sites>,
    interned: FxHashMap<Definition, Value>,
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
}

#[derive(Clone)]
pub struct Instruction {
    pub result: Value,
    pub op: Op,
    pub operands: Values,
    pub place: Place,
}

/// Where an instruction is: in the source, and under which handler.
#[derive(Clone, Copy)]
pub struct Place {
    pub location: Location,
    pub region: Option<Region>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub block: Block,
    pub arguments: Values,
}

#[derive(Clone, Default)]
pub enum Terminator {
    #[default]
    Unreachable,
    Return(Value),
    Jump(Edge),
    /// Takes the first edge if the value, a bool, is true.
    Branch(Value, [Edge; 2]),
    /// Takes `edges[value - first]` if the value is a whole number for which there is one, or else the last edge.
    JumpTable {
        value: Value,
        first: i64,
        edges: Vec<Edge>,
    },
    /// Takes the first edge. An instruction of the region, which this dominates, that throws goes on as if the second
    /// had been taken. Handlers thereby have ordinary predecessors, and passes need not know about them.
    Guard(Region, [Edge; 2]),
}

impl Body {
    /// Its parameters are the closure, `this` and then the function's own. No edge leads to it.
    pub const ENTRY: Block = Block(0);
    /// The number of parameters before the function's own.
    pub const HIDDEN_PARAMETERS: usize = 2;

    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    pub fn new_value(&mut self) -> Value {
        self.values.push(Definition::Computed)
    }

    pub fn new_parameter(&mut self, block: Block) -> Value {
        let value = self.new_value();
        self.blocks[block].parameters.push(value);
        value
    }

    pub fn parameters(&self) -> &[Value] {
        &self.blocks[Body::ENTRY].parameters
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        self.define(Definition::Constant(constant))
    }

    /// A value with this definition; only computed ones are new each time.
    pub fn define(&mut self, definition: Definition) -> Value {
        if definition == Definition::Computed {
            return self.new_value();
        }
        *self.interned.entry(definition).or_insert_with_key(|definition| self.values.push(definition.clone()))
    }

    pub fn as_constant(&self, value: Value) -> Option<&Constant> {
        match &self.values[value] {
            Definition::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    pub fn is_computed(&self, value: Value) -> bool {
        matches!(self.values[value], Definition::Computed)
    }

    pub fn type_of(&self, value: Value) -> Type {
        match &self.values[value] {
            Definition::Computed => self.types[value],
            Definition::Constant(constant) => Type::of_constant(constant),
            Definition::Poison => Type::NEVER,
        }
    }

    /// Gives `copy` what inference found for `original`.
    pub fn copy_facts(&mut self, original: Value, copy: Value) {
        (self.types[copy], self.sites[copy]) = (self.types[original], self.sites[original]);
    }

    pub fn push(&mut self, block: Block, op: impl Into<Op>, operands: &[Value], place: Place) -> Value {
        let result = self.new_value();
        self.blocks[block].instructions.push(Instruction { result, op: op.into(), operands: operands.into(), place });
        result
    }

    pub fn jump(&mut self, from: Block, to: Block, arguments: &[Value]) {
        self.blocks[from].terminator = Terminator::Jump(Edge::new(to, arguments));
    }

    /// Makes the edges from `block` to `old` lead to `new`.
    pub fn redirect(&mut self, block: Block, old: Block, new: Block) {
        self.blocks[block]
            .terminator
            .edges_mut()
            .iter_mut()
            .filter(|edge| edge.block == old)
            .for_each(|edge| edge.block = new);
    }

    /// Ends `block` with a branch to two new blocks, and gives them.
    pub fn fork(&mut self, block: Block, condition: Value) -> [Block; 2] {
        let targets = [self.new_block(), self.new_block()];
        self.blocks[block].terminator = Terminator::Branch(condition, targets.map(Edge::to));
        targets
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.instructions)
    }

    /// A measure of the code that the body will make.
    pub fn size(&self) -> usize {
        let counted = self.instructions().filter(|instruction| !instruction.op.is_annotation()).count();
        counted + self.blocks.values().map(|block| block.terminator.edges().len() / 2).sum::<usize>()
    }

    /// The edges of the block that are to be expected, going by the types.
    pub fn likely_edges(&self, block: Block) -> &[Edge] {
        let data = &self.blocks[block];
        match (&data.terminator, data.instructions.last()) {
            (Terminator::Guard(_, edges), _) => &edges[..1],
            (Terminator::Branch(condition, edges), Some(test)) if test.result == *condition => match test.op {
                Op::Primitive(Primitive::IsKind(kinds)) => {
                    let ty = self.type_of(test.operands[0]);
                    &edges[usize::from(!ty.is_likely(kinds))..1 + usize::from(ty.is_likely(Kinds::ALL - kinds))]
                }
                _ => edges,
            },
            (terminator, _) => terminator.edges(),
        }
    }

    pub fn use_counts(&self) -> SecondaryMap<Value, u32> {
        let mut counts = SecondaryMap::with_capacity(self.values.len());
        for block in self.blocks.values() {
            block.for_each_use(|value| counts[value] += 1);
        }
        counts
    }

    /// Renumbers the values in order of appearance, which frees those that nothing mentions.
    pub fn compact_values(&mut self) {
        let (values, types) = (std::mem::take(&mut self.values), std::mem::take(&mut self.types));
        let sites = std::mem::take(&mut self.sites);
        self.interned.clear();
        let mut numbers = SecondaryMap::<Value, Option<Value>>::with_capacity(values.len());
        let mut blocks = std::mem::take(&mut self.blocks);
        let mut renumber = |value: &mut Value| {
            *value = *numbers[*value].get_or_insert_with(|| {
                let new = self.define(values[*value].clone());
                types.get(*value).into_iter().for_each(|&ty| self.types[new] = ty);
                sites.get(*value).into_iter().for_each(|&sites| self.sites[new] = sites);
                new
            });
        };
        for block in blocks.values_mut() {
            block.for_each_definition_mut(&mut renumber);
            block.for_each_use_mut(&mut renumber);
        }
        self.blocks = blocks;
    }

    /// Makes every use of a replaced value a use of its replacement.
    pub fn substitute(&mut self, replacements: &mut Replacements) {
        if !replacements.is_empty() {
            for block in self.blocks.values_mut() {
                block.for_each_use_mut(|value| *value = replacements.resolve(*value));
            }
        }
    }
}

impl BlockData {
    pub fn for_each_use(&self, mut visit: impl FnMut(Value)) {
        self.instructions.iter().flat_map(|instruction| &instruction.operands).for_each(|&value| visit(value));
        self.terminator.for_each_use(visit);
    }

    pub fn for_each_use_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        self.instructions.iter_mut().flat_map(|instruction| &mut instruction.operands).for_each(&mut visit);
        self.terminator.for_each_use_mut(visit);
    }

    /// Visits its parameters and the results of its instructions.
    pub fn for_each_definition_mut(&mut self, visit: impl FnMut(&mut Value)) {
        let results = self.instructions.iter_mut().map(|instruction| &mut instruction.result);
        self.parameters.iter_mut().chain(results).for_each(visit);
    }
}

impl Edge {
    pub fn new(block: Block, arguments: &[Value]) -> Edge {
        Edge { block, arguments: arguments.into() }
    }

    pub fn to(block: Block) -> Edge {
        Edge::new(block, &[])
    }
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Terminator::Unreachable | Terminator::Return(_) => &[],
            Terminator::Jump(edge) => std::slice::from_ref(edge),
            Terminator::Branch(_, edges) | Terminator::Guard(_, edges) => edges,
            Terminator::JumpTable { edges, .. } => edges,
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Terminator::Unreachable | Terminator::Return(_) => &mut [],
            Terminator::Jump(edge) => std::slice::from_mut(edge),
            Terminator::Branch(_, edges) | Terminator::Guard(_, edges) => edges,
            Terminator::JumpTable { edges, .. } => edges,
        }
    }

    /// The value that it returns or decides by.
    pub fn operand(&self) -> Option<Value> {
        match *self {
            Terminator::Return(value) | Terminator::Branch(value, _) | Terminator::JumpTable { value, .. } => {
                Some(value)
            }
            _ => None,
        }
    }

    pub fn for_each_use(&self, visit: impl FnMut(Value)) {
        let arguments = self.edges().iter().flat_map(|edge| edge.arguments.iter().copied());
        self.operand().into_iter().chain(arguments).for_each(visit);
    }

    pub fn for_each_use_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        if let Terminator::Return(value) | Terminator::Branch(value, _) | Terminator::JumpTable { value, .. } = self {
            visit(value);
        }
        self.edges_mut().iter_mut().flat_map(|edge| &mut edge.arguments).for_each(visit);
    }
}

/// Values that stand for other values, as a union-find forest.
#[derive(Default)]
pub struct Replacements(SecondaryMap<Value, Option<Value>>);

impl Replacements {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn insert(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        if new != old {
            self.0[old] = Some(new);
        }
    }

    pub fn resolve(&mut self, mut value: Value) -> Value {
        while let Some(&Some(next)) = self.0.get(value) {
            if let Some(&Some(beyond)) = self.0.get(next) {
                self.0[value] = Some(beyond);
            }
            value = next;
        }
        value
    }
}
