//! Lays out the tables of `braid_abi::program`. Both targets are 64-bit and little-endian, as is every host, so the
//! offsets are those of the Rust declarations.

use std::mem::offset_of;

use braid_abi::program::*;
use braid_abi::value::POINTER_START;
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::machine_code::MachineCode;
use super::operand::immediate;
use super::unit::{Datum, Target, Unit};
use crate::hir::{ClassId, Constant, FunctionId, Member};
use crate::source::Sources;

const _: () = assert!(size_of::<usize>() == 8 && cfg!(target_endian = "little"));

/// The contents of `Target::Tables`.
#[derive(Default)]
pub struct Tables {
    pub bytes: Vec<u8>,
    /// The words that hold an address: where each is, and the target and offset that it points to.
    pub pointers: Vec<(usize, Target, usize)>,
}

/// Writes 32-bit fields of the `$type` at `$base`.
macro_rules! fields {
    ($tables:expr, $base:expr, $type:ty { $($field:ident: $value:expr),* $(,)? }) => {
        $($tables.put($base + offset_of!($type, $field), &u32::to_le_bytes($value));)*
    };
}

impl Tables {
    fn reserve<T>(&mut self, count: usize) -> usize {
        let start = self.bytes.len().next_multiple_of(align_of::<T>());
        self.bytes.resize(start + count * size_of::<T>(), 0);
        start
    }

    fn put(&mut self, at: usize, bytes: &[u8]) {
        self.bytes[at..at + bytes.len()].copy_from_slice(bytes);
    }

    /// Appends an array of `T` whose contents are `bytes`, and points the word at `at` to it.
    fn point_to_array<T>(&mut self, at: usize, bytes: impl IntoIterator<Item = u8>) {
        let start = self.reserve::<T>(0);
        self.bytes.extend(bytes);
        self.pointers.push((at, Target::Tables, start));
    }

    fn point_table(&mut self, at: usize, target: Target, start: usize, count: usize) {
        if count > 0 {
            self.pointers.push((at + offset_of!(Table<u8>, start), target, start));
            self.put(at + offset_of!(Table<u8>, length), &(count as u64).to_le_bytes());
        }
    }

    /// Fills in the `Table<T>` at `at` with one `T` for each item.
    fn table<T, I>(
        &mut self,
        at: usize,
        items: impl IntoIterator<Item = I>,
        mut fill: impl FnMut(&mut Tables, usize, I),
    ) {
        let items: Vec<I> = items.into_iter().collect();
        let start = self.reserve::<T>(items.len());
        self.point_table(at, Target::Tables, start, items.len());
        items.into_iter().enumerate().for_each(|(index, item)| fill(self, start + index * size_of::<T>(), item));
    }

    fn point_to_function(&mut self, at: usize, unit: &Unit, function: Option<FunctionId>) {
        self.pointers.extend(function.map(|function| (at, Target::Tables, unit.description_offset(function))));
    }
}

pub fn lay_out(unit: &Unit, sources: &Sources, code: &[MachineCode]) -> Tables {
    let program = unit.program;
    let mut tables = Tables::default();
    tables.reserve::<ProgramInfo>(1);
    tables.reserve::<FunctionInfo>(unit.described.len());
    unit.described.iter().for_each(|&function| describe_function(&mut tables, unit, function));

    tables.point_to_function(offset_of!(ProgramInfo, main), unit, Some(program.main));
    for (index, hook) in program.hooks.iter().enumerate() {
        tables.point_to_function(
            offset_of!(ProgramInfo, hooks) + index * 8,
            unit,
            hook.filter(|&hook| unit.has_entry(hook)),
        );
    }
    fields!(tables, 0, ProgramInfo { number_model: program.number_model as u32 });
    tables.put(offset_of!(ProgramInfo, encoding), &[program.encoding as u8]);
    tables.put(offset_of!(ProgramInfo, keys.tuples_by_content), &[program.keys.tuples_by_content.into()]);
    tables.put(offset_of!(ProgramInfo, keys.lists_by_content), &[program.keys.lists_by_content.into()]);
    tables.point_table(offset_of!(ProgramInfo, globals), Target::Roots, 0, program.globals.len());
    tables.point_table(offset_of!(ProgramInfo, constants), Target::Roots, unit.datum_offset(0), unit.data.len());
    tables.table::<ConstantSource, _>(offset_of!(ProgramInfo, constant_sources), &unit.data, |tables, at, datum| {
        describe_datum(tables, unit, at, datum);
    });
    tables.table::<ClassInfo, _>(offset_of!(ProgramInfo, classes), program.classes.in_order(), |tables, at, &class| {
        describe_class(tables, unit, at, class);
    });

    let with_frames = code.iter().filter(|code| matches!(code.target, Target::Function(_) | Target::Resume(_)));
    tables.table::<CodeInfo, _>(offset_of!(ProgramInfo, code), with_frames, describe_code);

    let mut names: Vec<String> = program.symbols.values().map(|name| name.to_string()).collect();
    let mut file_names = FxHashMap::default();
    tables.table::<Location, _>(
        offset_of!(ProgramInfo, locations),
        program.locations.iter(),
        |tables, at, (_, location)| {
            let file = *file_names.entry(location.file).or_insert_with(|| {
                names.push(sources.portable_name(location.file));
                names.len() as u32 - 1
            });
            let inlined_at = location.inlined_at.map_or(NONE, |call| call.as_u32());
            fields!(
                tables,
                at,
                Location {
                    file: file,
                    function: location.function.as_u32(),
                    line: location.line,
                    inlined_at: inlined_at
                }
            );
        },
    );
    tables.table::<Table<u8>, _>(offset_of!(ProgramInfo, names), names, |tables, at, name| {
        let start = tables.reserve::<u8>(name.len());
        tables.put(start, name.as_bytes());
        tables.point_table(at, Target::Tables, start, name.len());
    });
    tables
}

fn describe_function(tables: &mut Tables, unit: &Unit, function: FunctionId) {
    let (at, declaration) = (unit.description_offset(function), &unit.program.functions[function].declaration);
    if unit.has_entry(function) {
        tables.pointers.push((at + offset_of!(FunctionInfo, entry), Target::Entry(function), 0));
    }
    fields!(
        tables,
        at,
        FunctionInfo {
            name: declaration.name.as_u32(),
            capture_count: declaration.capture_count as u32,
            parameter_count: declaration.parameter_names.len() as u32,
            required_count: declaration.required as u32,
            has_rest: declaration.rest.is_some().into(),
            tag: declaration.tag,
        }
    );
    let names = declaration.parameter_names.iter().flat_map(|name| (name.index() as u32).to_le_bytes());
    tables.point_to_array::<u32>(at + offset_of!(FunctionInfo, parameter_names), names);
}

fn describe_datum(tables: &mut Tables, unit: &Unit, at: usize, datum: &Datum) {
    let data = at + offset_of!(ConstantSource, data);
    let (kind, length) = match datum {
        Datum::Constant(Constant::String(text)) if text.iter().all(|&unit| unit <= 255) => {
            tables.point_to_array::<u8>(data, text.iter().map(|&unit| unit as u8));
            (ConstantKind::NarrowString, text.len() as u32)
        }
        Datum::Constant(Constant::String(text)) => {
            tables.point_to_array::<u16>(data, text.iter().flat_map(|unit| unit.to_le_bytes()));
            (ConstantKind::WideString, text.len() as u32)
        }
        Datum::Constant(Constant::Class(class)) => (ConstantKind::Class, unit.program.classes.number(*class)),
        Datum::Constant(_) => unreachable!("other constants are immediate"),
        Datum::Closure(function) => {
            tables.point_to_function(data, unit, Some(*function));
            (ConstantKind::Closure, 0)
        }
        Datum::Tuple(items) => {
            let earlier = |item: &Constant| POINTER_START + unit.datum_index(&Datum::Constant(item.clone())) as u64;
            let words = items.iter().map(|item| immediate(item).unwrap_or_else(|| earlier(item)));
            tables.point_to_array::<u64>(data, words.flat_map(u64::to_le_bytes));
            (ConstantKind::Tuple, items.len() as u32)
        }
    };
    fields!(tables, at, ConstantSource { kind: kind as u32, length: length });
}

fn describe_class(tables: &mut Tables, unit: &Unit, at: usize, id: ClassId) {
    let classes = &unit.program.classes;
    let class = &classes[id];
    fields!(
        tables,
        at,
        ClassInfo {
            name: class.name.as_u32(),
            parent: class.parent.map_or(NONE, |parent| classes.number(parent)),
            slot_count: class.slot_count,
            open: class.open.into(),
            represents: class.represents.0,
            tag: class.tag,
        }
    );
    tables.point_to_function(at + offset_of!(ClassInfo, call), unit, class.call);
    tables.table::<MemberInfo, &Member>(at + offset_of!(ClassInfo, members), &class.members, |tables, at, member| {
        fields!(
            tables,
            at,
            MemberInfo {
                name: member.name.as_u32(),
                slot: member.slot.unwrap_or(NONE),
                access: member.access as u32,
                write_access: member.write_access as u32,
                writable: member.writable.into(),
            }
        );
        tables.point_to_function(at + offset_of!(MemberInfo, getter), unit, member.getter);
        tables.point_to_function(at + offset_of!(MemberInfo, setter), unit, member.setter);
        tables.point_to_function(at + offset_of!(MemberInfo, method), unit, member.method);
    });
}

fn describe_code(tables: &mut Tables, at: usize, code: &MachineCode) {
    tables.pointers.push((at + offset_of!(CodeInfo, start), code.target, 0));
    tables.put(at + offset_of!(CodeInfo, size), &(code.bytes.len() as u64).to_le_bytes());
    tables.table::<CallSite, _>(at + offset_of!(CodeInfo, calls), &code.calls, |tables, at, call| {
        fields!(
            tables,
            at,
            CallSite {
                return_offset: call.return_offset,
                location: call.location,
                handler_offset: call.handler_offset,
                frame_size: call.frame_size,
            }
        );
    });
}
