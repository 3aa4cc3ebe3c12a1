//! The tables of the program that is running, and what is built from them before it starts.

use std::ffi::{CStr, c_char};

use braid_abi::program::{ConstantKind, ConstantSource, Hook, ProgramInfo, Table};
use braid_abi::value::{POINTER_END, POINTER_START};

use super::{Global, state};
use crate::class::{self, Class};
use crate::heap::Tracer;
use crate::value::{Closure, Str, Tuple, Units, Value};

static PROGRAM: Global<*const ProgramInfo> = Global::new(std::ptr::null());
static HOOKS: Global<[Option<Closure>; Hook::COUNT]> = Global::new([None; _]);
static ARGUMENTS: Global<&[*const c_char]> = Global::new(&[]);

static EVERY_BYTE: [u8; 256] = {
    let (mut bytes, mut index) = ([0; 256], 0);
    while index < bytes.len() {
        bytes[index] = index as u8;
        index += 1;
    }
    bytes
};

#[inline(always)]
pub fn program() -> &'static ProgramInfo {
    // SAFETY: the runtime is used only while a program runs, and its tables are static.
    unsafe { &*PROGRAM.get() }
}

/// The items of one of the program's tables.
#[inline(always)]
pub fn slice<T>(table: &'static Table<T>) -> &'static [T] {
    // SAFETY: the compiler's tables are static arrays.
    unsafe { array(table.start, table.length as usize) }
}

/// # Safety
/// Unless `length` is 0, `start` must point to that many items, which outlive the slice.
#[inline(always)]
pub(super) unsafe fn array<'a, T>(start: *const T, length: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, length) } }
}

#[inline]
pub fn hook(hook: Hook) -> Option<Closure> {
    HOOKS.get()[hook as usize]
}

/// The command line, the program's name first.
pub fn argument_list() -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: the arguments are C strings that outlive the run.
    ARGUMENTS.get().iter().map(|&argument| unsafe { CStr::from_ptr(argument) }.to_bytes())
}

/// # Safety
/// `info` must be as the compiler makes it, and the arguments must be C strings that outlive the run.
pub(super) unsafe fn select(info: &'static ProgramInfo, arguments: &'static [*const c_char]) {
    PROGRAM.set(info);
    ARGUMENTS.set(arguments);
}

/// Builds the program's classes and constants, and gives its top level.
pub(super) fn load() -> Closure {
    let info = program();
    // SAFETY: the tables are as the compiler makes them; those of globals and constants are writable.
    unsafe {
        (*state()).thrown = Value::UNDEFINED.bits();
        for (string, unit) in (*state()).unit_strings.iter_mut().zip(EVERY_BYTE.chunks(1)) {
            *string = Value::from(Str::constant(Units::Narrow(unit))).bits();
        }
        HOOKS.set(info.hooks.map(|function| Closure::constant(function)));
        class::load_classes();
        for index in 0..info.globals.length as usize {
            info.globals.start.cast_mut().add(index).write(Value::UNDEFINED.bits());
        }
        for (index, source) in slice(&info.constant_sources).iter().enumerate() {
            let constant = build_constant(source, array(info.constants.start.cast(), index));
            info.constants.start.cast_mut().add(index).write(constant.bits());
        }
        Closure::constant(info.main).expect("a program has a top level")
    }
}

/// Constants are immortal, so they cost a collection nothing.
///
/// # Safety
/// `source` must be as the compiler makes it.
unsafe fn build_constant(source: &ConstantSource, earlier: &[Value]) -> Value {
    let length = source.length as usize;
    // SAFETY: the caller's promise.
    unsafe {
        match source.kind {
            ConstantKind::NarrowString if length == 1 => Str::unit((*source.data).into()).into(),
            ConstantKind::NarrowString => Str::constant(Units::Narrow(array(source.data, length))).into(),
            ConstantKind::WideString => Str::constant(Units::Wide(array(source.data.cast(), length))).into(),
            ConstantKind::Closure => Closure::constant(source.data.cast()).into(),
            ConstantKind::Class => Class::numbered(source.length).into(),
            ConstantKind::Tuple => {
                let item = |&word: &u64| match word {
                    POINTER_START..POINTER_END => earlier[(word - POINTER_START) as usize],
                    _ => Value::from_bits(word),
                };
                Tuple::constant(&array(source.data.cast(), length).iter().map(item).collect::<Vec<_>>()).into()
            }
        }
    }
}

pub(super) fn trace_globals(tracer: &mut Tracer) {
    let globals = &program().globals;
    tracer.count(globals.length as usize * 8);
    // SAFETY: the globals and the thrown value are values, and no script code runs during a collection.
    unsafe {
        tracer.visit_all(array(globals.start.cast(), globals.length as usize));
        tracer.visit(Value::from_bits((*state()).thrown));
    }
}
