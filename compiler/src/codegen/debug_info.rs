//! DWARF for `-g`: a line table, an entry for each function and inlined call, and how to unwind each frame.

use std::error::Error;

use cranelift_codegen::gimli::write::{
    Address, AttributeValue, DwarfUnit, EndianVec, FileId as DwarfFile, FrameTable, LineProgram, LineString, Range,
    RangeList, RelocateWriter, Relocation, RelocationTarget, Sections, UnitEntryId,
};
use cranelift_codegen::gimli::{self, DwAt, DwTag, Encoding, Format, LineEncoding, LittleEndian};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_object::object::write::{self, Object, SymbolId};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use rustc_hash::FxHashMap;

use super::machine_code::MachineCode;
use super::unit::Target;
use crate::hir::Symbol;
use crate::mir::{Location, LocationData, Program};
use crate::source::{FileId, Sources};

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// Adds the debug sections to an object. `symbols[i]` is where `code[i]` is in it.
pub fn add(
    object: &mut Object,
    program: &Program,
    sources: &Sources,
    isa: &dyn TargetIsa,
    code: &[MachineCode],
    symbols: &[SymbolId],
) -> Result<(), Box<dyn Error>> {
    let mut builder = Builder::new(program, sources);
    let ranges = code.iter().enumerate().filter_map(|(index, code)| builder.function(index, code)).collect();
    builder.set_ranges(builder.dwarf.unit.root(), ranges);

    let mut sections = Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
    builder.dwarf.write(&mut sections)?;
    frame_table(isa, code).write_debug_frame(&mut sections.debug_frame)?;
    Ok(attach(object, &sections, symbols)?)
}

/// An address in the function of that index.
fn address(function: usize, offset: u32) -> Address {
    Address::Symbol { symbol: function, addend: offset.into() }
}

struct Builder<'a> {
    program: &'a Program,
    sources: &'a Sources,
    dwarf: DwarfUnit,
    files: FxHashMap<FileId, DwarfFile>,
    /// The entry that the inlined copies of a function refer to.
    originals: FxHashMap<Symbol, UnitEntryId>,
}

/// One function's inlined calls, in the order found, each with the stretches of code that it covers.
#[derive(Default)]
struct InlinedCalls {
    /// By the place of the call and the function called.
    indices: FxHashMap<(Location, Symbol), usize>,
    calls: Vec<(UnitEntryId, Vec<(u32, u32)>)>,
}

impl<'a> Builder<'a> {
    fn new(program: &'a Program, sources: &'a Sources) -> Builder<'a> {
        let main = program.locations[program.functions[program.main].declaration.location].file;
        let name = sources.name_for_debugger(main);
        let mut dwarf = DwarfUnit::new(ENCODING);
        let (folder, file) = (LineString::String(".".into()), LineString::String(name.clone().into()));
        dwarf.unit.line_program = LineProgram::new(ENCODING, LineEncoding::default(), folder, None, file, None);

        let root = dwarf.unit.get_mut(dwarf.unit.root());
        root.set(gimli::DW_AT_producer, text(concat!("braid ", env!("CARGO_PKG_VERSION"))));
        // DWARF has no number for a script's language, and with C's a debugger takes names as they are.
        root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C));
        root.set(gimli::DW_AT_name, text(&name));
        root.set(gimli::DW_AT_comp_dir, text("."));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
        Builder { program, sources, dwarf, files: FxHashMap::default(), originals: FxHashMap::default() }
    }

    /// Describes a function and gives its range. One with no script code in it is left out, so that stepping skips it.
    fn function(&mut self, index: usize, code: &MachineCode) -> Option<Range> {
        let (Target::Function(id) | Target::Resume(id)) = code.target else { return None };
        let (program, size) = (self.program, code.bytes.len() as u32);
        let declaration = &program.functions[id].declaration;
        let only_makes_generator = declaration.is_generator && code.target == Target::Function(id);
        if only_makes_generator || code.locations.iter().all(|&(_, location)| program.locations[location].line == 0) {
            return None;
        }
        let mut changes = [&[(0, declaration.location)], &code.locations[..]].concat();
        changes.dedup_by_key(|change| change.1);
        self.lines(index, &changes, size);

        let heading = program.locations[declaration.location];
        let attributes = [
            (gimli::DW_AT_name, text(program.name_of(id))),
            (gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(self.file(heading.file)))),
            (gimli::DW_AT_decl_line, AttributeValue::Udata(heading.line.into())),
            (gimli::DW_AT_low_pc, AttributeValue::Address(address(index, 0))),
            (gimli::DW_AT_high_pc, AttributeValue::Udata(size.into())),
        ];
        let function = self.entry(self.dwarf.unit.root(), gimli::DW_TAG_subprogram, attributes);

        let mut inlined = InlinedCalls::default();
        let ends = changes.iter().skip(1).map(|change| change.0).chain([size]);
        for (&(start, location), end) in changes.iter().zip(ends).filter(|(change, end)| change.0 < *end) {
            self.cover(&mut inlined, function, location, (start, end));
        }
        let range = |(start, end)| Range::StartEnd { begin: address(index, start), end: address(index, end) };
        for (entry, stretches) in inlined.calls {
            self.set_ranges(entry, stretches.into_iter().map(range).collect());
        }
        Some(range((0, size)))
    }

    fn lines(&mut self, index: usize, changes: &[(u32, Location)], size: u32) {
        self.dwarf.unit.line_program.begin_sequence(Some(address(index, 0)));
        for (position, &(offset, location)) in changes.iter().enumerate() {
            let LocationData { file, line, .. } = self.program.locations[location];
            let file = self.file(file);
            let row = self.dwarf.unit.line_program.row();
            (row.address_offset, row.file, row.line) = (offset.into(), file, line.into());
            row.prologue_end = position == 1;
            self.dwarf.unit.line_program.generate_row();
        }
        self.dwarf.unit.line_program.end_sequence(size.into());
    }

    /// Adds a stretch of code to each inlined call that `location` is inside, and gives the innermost one's entry.
    fn cover(
        &mut self,
        inlined: &mut InlinedCalls,
        function: UnitEntryId,
        location: Location,
        (start, end): (u32, u32),
    ) -> UnitEntryId {
        let LocationData { function: callee, inlined_at, .. } = self.program.locations[location];
        let Some(call) = inlined_at else { return function };
        let caller = self.cover(inlined, function, call, (start, end));
        let index = *inlined.indices.entry((call, callee)).or_insert_with(|| {
            inlined.calls.push((self.inlined_call(caller, call, callee), Vec::new()));
            inlined.calls.len() - 1
        });
        let (entry, stretches) = &mut inlined.calls[index];
        match stretches.last_mut() {
            Some(last) if last.1 == start => last.1 = end,
            _ => stretches.push((start, end)),
        }
        *entry
    }

    fn inlined_call(&mut self, caller: UnitEntryId, call: Location, callee: Symbol) -> UnitEntryId {
        let original = self.originals.get(&callee).copied().unwrap_or_else(|| {
            let name = (gimli::DW_AT_name, text(&self.program.symbols[callee]));
            let inline = (gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
            self.entry(self.dwarf.unit.root(), gimli::DW_TAG_subprogram, [name, inline])
        });
        self.originals.insert(callee, original);
        let LocationData { file, line, .. } = self.program.locations[call];
        let attributes = [
            (gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(original)),
            (gimli::DW_AT_call_file, AttributeValue::FileIndex(Some(self.file(file)))),
            (gimli::DW_AT_call_line, AttributeValue::Udata(line.into())),
        ];
        self.entry(caller, gimli::DW_TAG_inlined_subroutine, attributes)
    }

    fn entry(
        &mut self,
        parent: UnitEntryId,
        tag: DwTag,
        attributes: impl IntoIterator<Item = (DwAt, AttributeValue)>,
    ) -> UnitEntryId {
        let entry = self.dwarf.unit.add(parent, tag);
        attributes.into_iter().for_each(|(name, value)| self.dwarf.unit.get_mut(entry).set(name, value));
        entry
    }

    fn set_ranges(&mut self, entry: UnitEntryId, ranges: Vec<Range>) {
        let list = self.dwarf.unit.ranges.add(RangeList(ranges));
        self.dwarf.unit.get_mut(entry).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
    }

    fn file(&mut self, file: FileId) -> DwarfFile {
        let lines = &mut self.dwarf.unit.line_program;
        *self.files.entry(file).or_insert_with(|| {
            let name = LineString::String(self.sources.name_for_debugger(file).into());
            lines.add_file(name, lines.default_directory(), None)
        })
    }
}

fn text(text: &str) -> AttributeValue {
    AttributeValue::String(text.bytes().filter(|&byte| byte != 0).collect())
}

fn frame_table(isa: &dyn TargetIsa, code: &[MachineCode]) -> FrameTable {
    let mut table = FrameTable::default();
    let common = table.add_cie(isa.create_systemv_cie().expect("both targets follow System V"));
    for (index, code) in code.iter().enumerate() {
        if let Some(UnwindInfo::SystemV(frame)) = &code.unwind_info {
            table.add_fde(common, frame.to_fde(address(index, 0)));
        }
    }
    table
}

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

fn attach(object: &mut Object, sections: &Sections<Section>, symbols: &[SymbolId]) -> write::Result<()> {
    let mut ids = FxHashMap::default();
    sections.for_each(|name, section| {
        if !section.bytes.slice().is_empty() {
            let id = object.add_section(Vec::new(), name.name().into(), SectionKind::Debug);
            object.append_section_data(id, section.bytes.slice(), 1);
            ids.insert(name, id);
        }
        write::Result::Ok(())
    })?;
    sections.for_each(|name, section| {
        section.relocations.iter().try_for_each(|&Relocation { offset, size, target, addend, .. }| {
            let symbol = match target {
                RelocationTarget::Symbol(index) => symbols[index],
                RelocationTarget::Section(other) => object.section_symbol(ids[&other]),
            };
            let (kind, encoding) = (RelocationKind::Absolute, RelocationEncoding::Generic);
            let flags = RelocationFlags::Generic { kind, encoding, size: 8 * size };
            object.add_relocation(ids[&name], write::Relocation { offset: offset as u64, symbol, addend, flags })
        })
    })
}
