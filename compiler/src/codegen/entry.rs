//! The ways into generated code: the exported C function, and each function's generic entry.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::emitter::Emitter;
use super::memory::Area;
use super::operand::Operand;
use super::unit::Target;
use crate::hir::native::shared;
use crate::hir::{Constant, FunctionId, Kind, Rest};
use crate::mir::call::arity_facts;
use crate::mir::{Body, Range, Type};

impl Emitter<'_> {
    pub fn define_start(&mut self, parameters: &[ir::Value]) {
        let program = self.address(Target::Tables);
        let status = self.call_unguarded(Target::Run, &[program, parameters[0], parameters[1]]);
        self.ins().return_(status.as_slice());
    }

    /// Checks the count of arguments, and calls the function with them in its own representations. Inference has seen
    /// every call that can come this way, so their types need no check.
    pub fn define_entry(&mut self, id: FunctionId, parameters: &[ir::Value]) {
        let unit = self.unit;
        let declaration = &unit.program.functions[id].declaration;
        let (count, arguments) = (parameters[2], parameters[3]);
        let accepted =
            Range::new(declaration.required as i64, declaration.most_arguments().map_or(i64::MAX, |most| most as i64));
        if let Some(is_accepted) = self.is_in_range(count, Range::new(0, i64::MAX), accepted) {
            self.ensure(is_accepted, |emitter| {
                let [name, required, most] = arity_facts(declaration).map(|fact| emitter.int_word(fact));
                emitter.call_native(shared::WRONG_ARITY, &[name, required, most, count]);
            });
        }

        let mut operands = vec![Operand::boxed(parameters[0]), Operand::boxed(parameters[1])];
        for index in 0..declaration.fixed_count() {
            let mut paths = self.paths(Type::default());
            if index >= declaration.required {
                let is_given = self.compare_to(IntCC::UnsignedGreaterThan, count, index as i64);
                self.require(&mut paths, is_given);
            }
            let given = self.load(Area::Items, arguments, index * 8);
            self.conclude(&mut paths, Operand::boxed(given), false);
            operands.push(self.finish(paths, |emitter, _| emitter.constant(&Constant::Undefined)));
        }
        if let Some(rest) = declaration.rest.filter(|_| unit.parameters[id][operands.len()].is_some()) {
            let fixed = (operands.len() - Body::HIDDEN_PARAMETERS) as i64;
            let (remaining, zero) = (self.ins().iadd_imm_s(count, -fixed), self.word(0));
            let contents = [self.ins().smax(remaining, zero), self.ins().iadd_imm_s(arguments, fixed * 8)];
            operands.push(self.copy_sequence(if rest == Rest::List { Kind::LIST } else { Kind::TUPLE }, contents));
        }
        let result = self.call_function(id, &operands);
        let result = self.boxed(result);
        self.ins().return_(&[result]);
    }
}
