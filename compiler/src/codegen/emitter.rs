//! Writes the Cranelift IR of one function: blocks, references to other things, and calls.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self, BlockArg, BlockCall, InstBuilder, types};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use rustc_hash::FxHashMap;

use super::memory::Areas;
use super::unit::{Target, Unit};
use crate::mir::Range;

pub const WORD: ir::Type = types::I64;

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub unit: &'a Unit<'a>,
    pub areas: Areas,
    /// Where errors from the calls being emitted go.
    pub landing: Option<ir::Block>,
    /// Whether the code being emitted rarely runs. Its blocks are laid out last.
    pub cold: bool,
    /// Whether to prefer a call of a stub to inline paths.
    pub compact: bool,
    /// The block that should be laid out straight after a branch to it.
    pub preferred: Option<ir::Block>,
    /// Whether the slow paths of operators go straight to their complete form, as they must in a stub.
    pub is_stub: bool,
    /// What each user-defined name in the function stands for.
    pub targets: Vec<Target>,
    functions: FxHashMap<Target, ir::FuncRef>,
    symbols: FxHashMap<Target, ir::GlobalValue>,
    /// Holds the arguments of calls through generic entries.
    pub argument_slot: Option<ir::StackSlot>,
}

impl<'a> Emitter<'a> {
    /// Starts in the entry block, and gives its parameters too.
    pub fn new(mut builder: FunctionBuilder<'a>, unit: &'a Unit<'a>) -> (Emitter<'a>, Vec<ir::Value>) {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.ensure_inserted_block();
        let parameters = builder.block_params(entry).to_vec();
        let emitter = Emitter {
            areas: Areas::new(builder.func),
            builder,
            unit,
            landing: None,
            cold: false,
            compact: false,
            preferred: None,
            is_stub: false,
            targets: Vec::new(),
            functions: FxHashMap::default(),
            symbols: FxHashMap::default(),
            argument_slot: None,
        };
        (emitter, parameters)
    }

    pub fn ins<'short>(&'short mut self) -> FuncInstBuilder<'short, 'a> {
        self.builder.ins()
    }

    pub fn word(&mut self, bits: u64) -> ir::Value {
        self.ins().iconst(WORD, bits as i64)
    }

    pub fn vector_constant(&mut self, ty: ir::Type, lanes: [u64; 2]) -> ir::Value {
        let bytes = self.builder.func.dfg.constants.insert(lanes.map(u64::to_le_bytes).as_flattened().into());
        self.ins().vconst(ty, bytes)
    }

    pub fn block(&mut self) -> ir::Block {
        self.block_if_cold(self.cold)
    }

    pub fn block_if_cold(&mut self, cold: bool) -> ir::Block {
        let block = self.builder.create_block();
        if cold || self.cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    pub fn switch_to(&mut self, block: ir::Block) {
        self.builder.switch_to_block(block);
    }

    pub fn jump(&mut self, block: ir::Block, arguments: &[ir::Value]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&value| value.into()).collect();
        self.ins().jump(block, &arguments);
    }

    pub fn branch(&mut self, condition: ir::Value, yes: ir::Block, no: ir::Block) {
        // Cranelift lays out a branch's second target first.
        let dfg = &self.builder.func.dfg;
        let test = dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]).filter(|_| self.preferred == Some(yes));
        if let Some(ir::InstructionData::IntCompare { cond, args: [left, right], .. }) = test {
            let opposite = self.ins().icmp(cond.complement(), left, right);
            self.ins().brif(opposite, no, &[], yes, &[]);
        } else {
            self.ins().brif(condition, yes, &[], no, &[]);
        }
    }

    /// Goes on in a new block if the condition holds, and to `otherwise` if not.
    pub fn continue_if(&mut self, condition: ir::Value, otherwise: ir::Block) {
        let next = self.block();
        self.branch(condition, next, otherwise);
        self.switch_to(next);
    }

    /// Runs `rarely`, out of line, if the condition does not hold.
    pub fn unless(&mut self, condition: ir::Value, rarely: impl FnOnce(&mut Self)) {
        let (next, rare) = (self.block(), self.block_if_cold(true));
        self.branch(condition, next, rare);
        self.switch_to(rare);
        self.coldly(rarely);
        self.jump(next, &[]);
        self.switch_to(next);
    }

    /// Runs `fail`, which must throw, if the condition does not hold.
    pub fn ensure(&mut self, condition: ir::Value, fail: impl FnOnce(&mut Self)) {
        let (next, failure) = (self.block(), self.block_if_cold(true));
        self.branch(condition, next, failure);
        self.switch_to(failure);
        self.coldly(fail);
        self.trap();
        self.switch_to(next);
    }

    pub fn coldly<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.cold, true);
        let result = emit(self);
        self.cold = outer;
        result
    }

    /// Ends a block whose end is never reached.
    pub fn trap(&mut self) {
        self.ins().trap(ir::TrapCode::unwrap_user(1));
    }

    pub fn jump_table(&mut self, index: ir::Value, cases: &[ir::Block], default: ir::Block) {
        let pool = &mut self.builder.func.dfg.value_lists;
        let cases: Vec<_> = cases.iter().map(|&block| BlockCall::new(block, [], pool)).collect();
        let table = ir::JumpTableData::new(BlockCall::new(default, [], pool), &cases);
        let table = self.builder.create_jump_table(table);
        self.ins().br_table(index, table);
    }

    pub fn compare_to(&mut self, condition: IntCC, value: ir::Value, constant: i64) -> ir::Value {
        self.ins().icmp_imm_s(condition, value, constant)
    }

    /// Whether a word that is in `known` is also in `wanted`; `None` if it must be.
    pub fn is_in_range(&mut self, value: ir::Value, known: Range, wanted: Range) -> Option<ir::Value> {
        Some(match (known.min < wanted.min, known.max > wanted.max) {
            _ if wanted.is_empty() => self.ins().iconst(types::I8, 0),
            (false, false) => return None,
            (false, true) => self.compare_to(IntCC::SignedLessThanOrEqual, value, wanted.max),
            (true, false) => self.compare_to(IntCC::SignedGreaterThanOrEqual, value, wanted.min),
            (true, true) if wanted == Range::INT || wanted == Range::LONG => {
                let wrapped = self.sign_extend(value, if wanted == Range::INT { 32 } else { 48 });
                self.ins().icmp(IntCC::Equal, wrapped, value)
            }
            (true, true) => {
                let offset = self.ins().iadd_imm_s(value, wanted.min.wrapping_neg());
                self.compare_to(IntCC::UnsignedLessThanOrEqual, offset, wanted.max.wrapping_sub(wanted.min))
            }
        })
    }

    /// The signed number in the low `bits` of a word.
    pub fn sign_extend(&mut self, value: ir::Value, bits: i64) -> ir::Value {
        if bits == 32 {
            let low = self.ins().ireduce(types::I32, value);
            return self.ins().sextend(WORD, low);
        }
        let raised = self.ins().ishl_imm_u(value, 64 - bits);
        self.ins().sshr_imm_u(raised, 64 - bits)
    }

    fn name(&mut self, target: Target) -> ir::ExternalName {
        self.targets.push(target);
        let name = ir::UserExternalName::new(0, self.targets.len() as u32 - 1);
        ir::ExternalName::user(self.builder.func.declare_imported_user_function(name))
    }

    pub fn function(&mut self, target: Target) -> ir::FuncRef {
        self.functions.get(&target).copied().unwrap_or_else(|| {
            let signature = self.builder.import_signature(self.unit.signature(target));
            let name = self.name(target);
            let function =
                self.builder.import_function(ir::ExtFuncData { name, signature, colocated: true, patchable: false });
            self.functions.insert(target, function);
            function
        })
    }

    /// The address of a piece of data.
    pub fn address(&mut self, target: Target) -> ir::Value {
        let symbol = self.symbols.get(&target).copied().unwrap_or_else(|| {
            let data =
                ir::GlobalValueData::Symbol { name: self.name(target), offset: 0.into(), colocated: true, tls: false };
            let symbol = self.builder.create_global_value(data);
            self.symbols.insert(target, symbol);
            symbol
        });
        self.ins().symbol_value(WORD, symbol)
    }

    /// Calls something whose errors, if it has any, are not caught here.
    pub fn call_unguarded(&mut self, target: Target, arguments: &[ir::Value]) -> Option<ir::Value> {
        let function = self.function(target);
        let call = self.ins().call(function, arguments);
        self.builder.inst_results(call).first().copied()
    }

    /// Calls generated code.
    pub fn call(&mut self, target: Target, arguments: &[ir::Value]) -> Option<ir::Value> {
        let Some(landing) = self.landing else { return self.call_unguarded(target, arguments) };
        let function = self.function(target);
        let signature = self.builder.func.dfg.ext_funcs[function].signature;
        self.try_call(signature, landing, |emitter, table| emitter.ins().try_call(function, arguments, table))
    }

    /// Calls the code at `address`, which has the signature of `like`.
    pub fn call_indirect(&mut self, like: Target, address: ir::Value, arguments: &[ir::Value]) -> ir::Value {
        let signature = self.builder.import_signature(self.unit.signature(like));
        let result = match self.landing {
            Some(landing) => self.try_call(signature, landing, |emitter, table| {
                emitter.ins().try_call_indirect(address, arguments, table)
            }),
            None => {
                let call = self.ins().call_indirect(signature, address, arguments);
                self.builder.inst_results(call).first().copied()
            }
        };
        result.expect("entries and generators give a value")
    }

    fn try_call(
        &mut self,
        signature: ir::SigRef,
        landing: ir::Block,
        call: impl FnOnce(&mut Self, ir::ExceptionTable) -> ir::Inst,
    ) -> Option<ir::Value> {
        let next = self.block();
        let result_type = self.builder.func.dfg.signatures[signature].returns.first().map(|result| result.value_type);
        let result = result_type.map(|ty| self.builder.append_block_param(next, ty));
        let dfg = &mut self.builder.func.dfg;
        let normal = BlockCall::new(next, result.map(|_| BlockArg::TryCallRet(0)), &mut dfg.value_lists);
        let handler = ir::ExceptionTableItem::Default(BlockCall::new(landing, [], &mut dfg.value_lists));
        let table = dfg.exception_tables.push(ir::ExceptionTableData::new(signature, normal, [handler]));
        call(self, table);
        self.switch_to(next);
        result
    }
}
