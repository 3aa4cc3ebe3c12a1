//! The machine code that calls, unwinds and switches stacks on aarch64. `x86_64.rs` documents each item.

use std::arch::{asm, global_asm, naked_asm};

use braid_abi::program::Entry;

pub const CONTEXT_WORDS: usize = 20;
pub const CONTEXT_RETURN: usize = 1;

/// Pushes a frame record, and above it the registers that a callee must preserve.
macro_rules! push_registers {
    () => {
        "stp x29, x30, [sp, #-160]!
         stp x19, x20, [sp, #16]; stp x21, x22, [sp, #32]; stp x23, x24, [sp, #48]
         stp x25, x26, [sp, #64]; stp x27, x28, [sp, #80]
         stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]; stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]"
    };
}

macro_rules! pop_registers {
    () => {
        "ldp x19, x20, [sp, #16]; ldp x21, x22, [sp, #32]; ldp x23, x24, [sp, #48]
         ldp x25, x26, [sp, #64]; ldp x27, x28, [sp, #80]
         ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]; ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]
         ldp x29, x30, [sp], #160"
    };
}

global_asm!(
    ".pushsection .text.braid_protected_call, \"ax\", @progbits",
    ".balign 4",
    ".globl braid_protected_call, braid_protected_return",
    ".hidden braid_protected_call, braid_protected_return",
    ".type braid_protected_call, @function",
    "braid_protected_call:",
    ".cfi_startproc",
    push_registers!(),
    "mov x29, sp",
    ".cfi_def_cfa x29, 160",
    ".cfi_offset x29, -160",
    ".cfi_offset x30, -152",
    "blr x4",
    "braid_protected_return:",
    "mov sp, x29",
    pop_registers!(),
    "ret",
    ".cfi_endproc",
    ".size braid_protected_call, . - braid_protected_call",
    ".popsection",
);

unsafe extern "C" {
    pub fn braid_protected_call(closure: u64, this: u64, count: u64, items: *const u64, entry: Entry) -> u64;
    pub fn braid_protected_return();
}

/// Jumps with `ret`, which branch target identification lets land anywhere.
#[unsafe(naked)]
pub unsafe extern "C" fn land(result: u64, frame: usize, stack: usize, target: usize) -> ! {
    naked_asm!("mov x29, x1", "mov sp, x2", "ret x3")
}

#[unsafe(naked)]
pub unsafe extern "C" fn switch(saved: *mut usize, target: usize) {
    naked_asm!(push_registers!(), "mov x2, sp", "str x2, [x0]", "mov sp, x1", pop_registers!(), "ret")
}

#[inline(always)]
pub fn frame_pointer() -> usize {
    let frame;
    // SAFETY: it only reads a register. Without `nostack`, the compiler sets up the frame first.
    unsafe { asm!("mov {}, x29", out(reg) frame, options(nomem, preserves_flags)) };
    frame
}

#[inline(always)]
pub fn stack_pointer() -> usize {
    let stack;
    // SAFETY: it only reads a register.
    unsafe { asm!("mov {}, sp", out(reg) stack, options(nomem, nostack, preserves_flags)) };
    stack
}

#[inline(always)]
pub fn end_backtraces_here() {
    // SAFETY: it makes no instruction.
    unsafe { asm!(".cfi_undefined x30", options(nomem, preserves_flags)) };
}
