//! The state of building one function: the current block, its variables and its handler.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::control::{Cleanup, Target};
use super::{Context, locate};
use crate::hir::{self, Constant, FunctionId, GlobalId, Label, Variable};
use crate::mir::{Block, Body, Edge, Local, Location, Locations, Op, Place, Region, Terminator, Value, opt, ssa};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Storage {
    Variable(Variable),
    Global(GlobalId),
}

pub struct FunctionBuilder<'a> {
    pub context: Context<'a>,
    function: &'a hir::Function,
    locations: &'a mut Locations,
    pub body: Body,
    pub block: Block,
    /// The source of the instructions being built.
    pub span: Span,
    located: Option<(Span, Location)>,
    pub locals: PrimaryMap<Local, ()>,
    /// The locals that are read only once set, though the graph does not show it.
    pub always_set: Vec<Local>,
    storage: FxHashMap<Storage, Local>,
    pub targets: FxHashMap<Label, Target>,
    /// The `Finally`s around the current point, outermost first.
    pub cleanups: Vec<Cleanup>,
    handler: Option<Block>,
    /// A region that leads to `handler` with the locals as they are now.
    region: Option<Region>,
}

impl<'a> FunctionBuilder<'a> {
    pub fn build(context: Context<'a>, id: FunctionId, locations: &'a mut Locations) -> Body {
        let function = &context.hir.functions[id];
        let mut body = Body::default();
        let entry = body.new_block();
        let mut builder = FunctionBuilder {
            context,
            function,
            locations,
            body,
            block: entry,
            span: function.span,
            located: None,
            locals: PrimaryMap::new(),
            always_set: Vec::new(),
            storage: FxHashMap::default(),
            targets: FxHashMap::default(),
            cleanups: Vec::new(),
            handler: None,
            region: None,
        };

        let closure = builder.body.new_parameter(entry);
        for variable in std::iter::once(function.this).chain(function.parameters.iter().copied().map(Some)) {
            let value = builder.body.new_parameter(entry);
            variable.into_iter().for_each(|variable| builder.declare(variable, value));
        }
        for (index, &variable) in context.variables.captures[id].iter().enumerate() {
            let captured = builder.push(Op::Capture(id, index as u32), &[closure]);
            builder.write(Storage::Variable(variable), captured);
        }
        let result = builder.value(&function.body);
        builder.terminate(Terminator::Return(result));

        let mut body = builder.body;
        ssa::construct(&mut body, &builder.always_set);
        opt::tidy(&mut body);
        body
    }

    pub fn null(&mut self) -> Value {
        self.body.constant(Constant::Null)
    }

    pub fn undefined(&mut self) -> Value {
        self.body.constant(Constant::Undefined)
    }

    /// The place of an instruction that does not throw.
    pub fn place(&mut self) -> Place {
        let location = match self.located {
            Some((span, location)) if span == self.span => location,
            _ => self.locations.intern(locate(self.context.sources, self.function, self.span)),
        };
        self.located = Some((self.span, location));
        Place { location, region: None }
    }

    pub fn push(&mut self, op: impl Into<Op>, operands: &[Value]) -> Value {
        let op = op.into();
        let region = self.handler.filter(|_| op.may_throw()).map(|handler| self.region_for(handler));
        if matches!(op, Op::SetLocal(_)) {
            self.region = None;
        }
        let place = Place { region, ..self.place() };
        self.body.push(self.block, op, operands, place)
    }

    fn region_for(&mut self, handler: Block) -> Region {
        let region = self.region.unwrap_or_else(|| {
            let (region, next) = (self.body.regions.push(()), self.body.new_block());
            self.terminate(Terminator::Guard(region, [Edge::to(next), Edge::to(handler)]));
            self.switch_to(next);
            region
        });
        *self.region.insert(region)
    }

    /// Builds code whose errors go to `handler`.
    pub fn guarded<T>(&mut self, handler: Block, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.handler.replace(handler);
        self.region = None;
        let result = build(self);
        (self.handler, self.region) = (outer, None);
        result
    }

    pub fn switch_to(&mut self, block: Block) {
        (self.block, self.region) = (block, None);
    }

    /// Ends the current block. `switch_to` or `unreachable` must follow.
    pub fn terminate(&mut self, terminator: Terminator) {
        self.body.blocks[self.block].terminator = terminator;
    }

    pub fn jump(&mut self, to: Block, arguments: &[Value]) {
        self.body.jump(self.block, to, arguments);
    }

    /// Goes on in a block that nothing leads to, and gives a value for the expression that ended the last one.
    pub fn unreachable(&mut self) -> Value {
        let block = self.body.new_block();
        self.switch_to(block);
        self.null()
    }

    fn local(&mut self, storage: Storage) -> Local {
        *self.storage.entry(storage).or_insert_with(|| self.locals.push(()))
    }

    /// The value in the storage: for a variable that needs a cell, the cell.
    pub fn read(&mut self, storage: Storage) -> Value {
        let local = self.local(storage);
        self.push(Op::GetLocal(local), &[])
    }

    pub fn write(&mut self, storage: Storage, value: Value) {
        let local = self.local(storage);
        self.push(Op::SetLocal(local), &[value]);
    }

    pub fn declare(&mut self, variable: Variable, mut value: Value) {
        if self.context.variables.needs_cell(variable) {
            value = self.push(Op::NewCell, &[value]);
        }
        self.write(Storage::Variable(variable), value);
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        let stored = self.read(Storage::Variable(variable));
        if self.context.variables.needs_cell(variable) { self.push(Op::GetCell, &[stored]) } else { stored }
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        if self.context.variables.needs_cell(variable) {
            let cell = self.read(Storage::Variable(variable));
            self.push(Op::SetCell, &[cell, value]);
        } else {
            self.write(Storage::Variable(variable), value);
        }
    }
}
