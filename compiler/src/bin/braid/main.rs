//! The `braid` command: a thin layer over the library's driver. `docs/command.md` is its manual.

mod arguments;
mod build;
mod info;
mod report;
mod run;
mod shebang;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;
use report::Reporter;

/// A build is short and makes millions of small allocations. This serves them faster than the C library does, and from
/// huge pages, which saves most page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // SAFETY: no handler is installed. A write past `ulimit -f` then fails, and does not end the process.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let arguments = Arguments::parse_from(shebang::normalise(std::env::args_os().collect()));
    let reporter = Reporter::new(arguments.message_format, arguments.color);
    let outcome = match &arguments.command {
        Command::Build(arguments) => build::build(arguments, &reporter),
        Command::Run(arguments) => run::run(arguments, &reporter),
        Command::Check(arguments) => build::check(arguments, &reporter),
        Command::Test(arguments) => run::test(arguments, &reporter),
        Command::Targets => info::targets(&reporter),
        Command::Runtime(arguments) => build::runtime(arguments, &reporter),
        Command::Completions { shell } => info::completions(*shell, &reporter),
        Command::Manual => info::manual(&reporter),
    };
    outcome.err().map_or(ExitCode::SUCCESS, |report::Exit(status)| ExitCode::from(status))
}
