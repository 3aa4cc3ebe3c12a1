//! Writes the machine code and the tables into an object file.

use std::error::Error;

use cranelift_module::{DataDescription, FuncId, FuncOrDataId, Linkage, Module, ModuleReloc, ModuleRelocTarget};
use cranelift_object::{ObjectBuilder, ObjectModule};
use rustc_hash::FxHashMap;

use super::isa::Backend;
use super::machine_code::MachineCode;
use super::unit::{Target, Unit};
use super::{Options, data, debug_info};
use crate::source::Sources;

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Functions start on a boundary of instruction fetch.
const FUNCTION_ALIGNMENT: u64 = 32;

struct Writer<'a> {
    unit: &'a Unit<'a>,
    entry: &'a str,
    module: ObjectModule,
    ids: FxHashMap<Target, FuncOrDataId>,
    /// How often each local name has been given out.
    name_counts: FxHashMap<String, usize>,
}

pub fn write(
    unit: &Unit,
    sources: &Sources,
    backend: &Backend,
    options: &Options,
    code: &[MachineCode],
) -> Result<Vec<u8>, String> {
    let written = || -> Fallible<Vec<u8>> {
        let builder = ObjectBuilder::new(backend.quick.clone(), "script", cranelift_module::default_libcall_names())?;
        let module = ObjectModule::new(builder);
        let mut writer = Writer {
            unit,
            entry: &options.entry,
            module,
            ids: FxHashMap::default(),
            name_counts: FxHashMap::default(),
        };
        let functions = code.iter().map(|code| writer.define_code(code)).collect::<Fallible<Vec<_>>>()?;
        writer.define_data(data::lay_out(unit, sources, code))?;
        let mut product = writer.module.finish();
        if options.debug_info {
            let symbols: Vec<_> = functions.iter().map(|&id| product.function_symbol(id)).collect();
            debug_info::add(&mut product.object, unit.program, sources, &*backend.quick, code, &symbols)?;
        }
        Ok(product.emit()?)
    };
    written().map_err(|error| error.to_string())
}

impl Writer<'_> {
    fn id(&mut self, target: Target) -> Fallible<FuncOrDataId> {
        if let Some(&id) = self.ids.get(&target) {
            return Ok(id);
        }
        let mut name = self.unit.symbol_name(target);
        let linkage = match target {
            Target::Start => Linkage::Export,
            Target::Native(_) | Target::Math(_) | Target::Run | Target::State => Linkage::Import,
            _ => Linkage::Local,
        };
        let count = self.name_counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count > 1 {
            name = format!("{name}.{count}");
        }
        let name = if target == Target::Start { self.entry } else { &name };
        let id = match target {
            Target::State | Target::Exchange | Target::Roots | Target::Tables => {
                FuncOrDataId::Data(self.module.declare_data(name, linkage, target != Target::Tables, false)?)
            }
            _ => FuncOrDataId::Func(self.module.declare_function(name, linkage, &self.unit.signature(target))?),
        };
        self.ids.insert(target, id);
        Ok(id)
    }

    fn define_code(&mut self, code: &MachineCode) -> Fallible<FuncId> {
        let FuncOrDataId::Func(id) = self.id(code.target)? else { unreachable!("code is a function") };
        let mut relocations = Vec::new();
        for relocation in &code.relocations {
            let name = self.id(relocation.target)?.into();
            relocations.push(ModuleReloc {
                offset: relocation.offset,
                kind: relocation.kind,
                name,
                addend: relocation.addend,
            });
        }
        self.module.define_function_bytes(id, FUNCTION_ALIGNMENT, &code.bytes, &relocations)?;
        Ok(id)
    }

    fn define_data(&mut self, tables: data::Tables) -> Fallible<()> {
        let mut roots = DataDescription::new();
        roots.define_zeroinit(self.unit.datum_offset(self.unit.data.len()).max(8));

        let mut exchange = DataDescription::new();
        exchange.define_zeroinit(super::stubs::EXCHANGE_SIZE);

        let mut contents = DataDescription::new();
        contents.define(tables.bytes.into());
        let mut data_references = FxHashMap::default();
        for (at, target, offset) in tables.pointers {
            let id = self.id(target)?;
            if let FuncOrDataId::Func(_) = id {
                let function = contents.import_function(ModuleRelocTarget::from(id));
                contents.write_function_addr(at as u32, function);
            } else {
                let data = *data_references.entry(target).or_insert_with(|| contents.import_global_value(id.into()));
                contents.write_data_addr(at as u32, data, offset as i64);
            }
        }

        for (target, mut description) in
            [(Target::Exchange, exchange), (Target::Roots, roots), (Target::Tables, contents)]
        {
            let FuncOrDataId::Data(id) = self.id(target)? else { unreachable!("tables are data") };
            description.set_align(8);
            self.module.define_data(id, &description)?;
        }
        Ok(())
    }
}
