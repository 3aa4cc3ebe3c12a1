//! The machine code that calls, unwinds and switches stacks on x86_64.

use std::arch::{asm, global_asm, naked_asm};

use braid_abi::program::Entry;

/// The words that `switch` leaves on a stack, and the one among them that it returns to. The last stands for the return
/// address of a function that starts on a new stack.
pub const CONTEXT_WORDS: usize = 8;
pub const CONTEXT_RETURN: usize = 6;

global_asm!(
    ".pushsection .text.braid_protected_call, \"ax\", @progbits",
    ".globl braid_protected_call, braid_protected_return",
    ".hidden braid_protected_call, braid_protected_return",
    ".type braid_protected_call, @function",
    "braid_protected_call:",
    ".cfi_startproc",
    "push rbp",
    ".cfi_def_cfa_offset 16",
    ".cfi_offset rbp, -16",
    "mov rbp, rsp",
    ".cfi_def_cfa_register rbp",
    "push rbx; push r12; push r13; push r14; push r15; push 0",
    "call r8",
    "braid_protected_return:",
    "lea rsp, [rbp - 40]",
    "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp",
    ".cfi_def_cfa rsp, 8",
    "ret",
    ".cfi_endproc",
    ".size braid_protected_call, . - braid_protected_call",
    ".popsection",
);

unsafe extern "C" {
    /// Saves the registers that a callee must preserve, and calls `entry` with the other arguments.
    pub fn braid_protected_call(closure: u64, this: u64, count: u64, items: *const u64, entry: Entry) -> u64;
    /// Where that call returns to. The code there needs only the frame pointer and the result.
    pub fn braid_protected_return();
}

/// Continues at `target` in an outer frame, as if a call there had returned `result`.
#[unsafe(naked)]
pub unsafe extern "C" fn land(result: u64, frame: usize, stack: usize, target: usize) -> ! {
    naked_asm!("mov rax, rdi", "mov rbp, rsi", "mov rsp, rdx", "jmp rcx")
}

/// Pushes a context, stores its address in `saved`, and continues the one at `target`.
#[unsafe(naked)]
pub unsafe extern "C" fn switch(saved: *mut usize, target: usize) {
    naked_asm!(
        "push rbp; push rbx; push r12; push r13; push r14; push r15",
        "mov [rdi], rsp",
        "mov rsp, rsi",
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp",
        "ret",
    )
}

/// The frame of the function that this is inlined into.
#[inline(always)]
pub fn frame_pointer() -> usize {
    let frame;
    // SAFETY: it only reads a register. Without `nostack`, the compiler sets up the frame first.
    unsafe { asm!("mov {}, rbp", out(reg) frame, options(nomem, preserves_flags)) };
    frame
}

#[inline(always)]
pub fn stack_pointer() -> usize {
    let stack;
    // SAFETY: it only reads a register.
    unsafe { asm!("mov {}, rsp", out(reg) stack, options(nomem, nostack, preserves_flags)) };
    stack
}

/// Tells debuggers that the function that this is inlined into has no caller.
#[inline(always)]
pub fn end_backtraces_here() {
    // SAFETY: it makes no instruction.
    unsafe { asm!(".cfi_undefined rip", options(nomem, preserves_flags)) };
}
