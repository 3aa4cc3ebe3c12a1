//! The command line's grammar, from which the help, the completions and the man page are made.

use std::ffi::OsString;
use std::path::PathBuf;

use braid::driver::Emit;
use braid::front::{LANGUAGES, Language};
use braid::link::{TARGETS, Target};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

/// Compiles AddyScript, J*, Buzz, Tutara and Expr scripts to standalone executables
#[derive(Parser)]
#[command(name = "braid", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How errors and warnings are written to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", display_order = 100)]
    pub message_format: MessageFormat,
    /// When to colour them; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a script
    Build(Build),
    /// Compile a script and run it
    Run(Run),
    /// Report the errors and warnings of scripts without building them
    Check(Check),
    /// Compile and run the `test` blocks of scripts
    Test(Test),
    /// List the machines that this braid builds for
    Targets,
    /// Write the runtime archive and its C header, for linking with `--emit obj`
    Runtime(Runtime),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Manual,
}

#[derive(Args)]
pub struct Build {
    /// The script
    pub file: PathBuf,
    /// Where to write the result [default: named after the script, or standard output for text]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to produce
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub emit: Emit,
    /// The C function that runs the script [default: `main` for obj, `SCRIPT_main` for lib]
    #[arg(long, value_name = "NAME", value_parser = c_identifier)]
    pub entry: Option<String>,
    /// Leave the symbol table out of the executable
    #[arg(long, conflicts_with = "debug")]
    pub strip: bool,
    #[command(flatten)]
    pub code: Code,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Run {
    /// The script
    pub file: PathBuf,
    /// The script's arguments; put `--` first if any starts with a hyphen
    #[arg(value_name = "ARGS")]
    pub arguments: Vec<OsString>,
    #[command(flatten)]
    pub code: Code,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Check {
    /// The scripts
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Test {
    /// The scripts
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub code: Code,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Runtime {
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// The machine that it is for [default: this one]
    #[arg(long, value_name = "TRIPLE", value_parser = target)]
    pub target: Option<&'static Target>,
}

// How scripts are read.
#[derive(Args)]
pub struct Source {
    /// The language, if the extension does not say: addyscript, jstar, buzz, tutara or expr
    #[arg(long = "lang", value_name = "LANGUAGE", value_parser = language)]
    pub language: Option<&'static Language>,
    /// Look for imports here too, after the importing file's own folder
    #[arg(short = 'I', value_name = "DIR")]
    pub import_paths: Vec<PathBuf>,
    /// The most rounds that one Expr loop may take; 0 lifts the limit
    #[arg(long, value_name = "N")]
    pub loop_limit: Option<u64>,
}

// What machine code is made of them.
#[derive(Args)]
pub struct Code {
    /// The optimisation level
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = ["0", "2"], overrides_with = "level")]
    pub level: String,
    /// Add line tables for debuggers and profilers
    #[arg(short = 'g')]
    pub debug: bool,
    /// The machine to build for; `braid targets` lists them [default: this one]
    #[arg(long, value_name = "TRIPLE", value_parser = target)]
    pub target: Option<&'static Target>,
    /// Which processor features the program may use
    #[arg(long, default_value = "baseline")]
    pub cpu: Cpu,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Cpu {
    /// x86-64-v2 or Armv8.0
    Baseline,
    /// All that this machine's processor has
    Native,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

fn target(name: &str) -> Result<&'static Target, String> {
    let known = || TARGETS.iter().map(|target| target.triple).collect::<Vec<_>>().join(" and ");
    Target::find(name).ok_or_else(|| format!("the targets are {}", known()))
}

fn language(name: &str) -> Result<&'static Language, String> {
    let known = || LANGUAGES.iter().map(|language| language.name).collect::<Vec<_>>().join(", ");
    Language::named(name).ok_or_else(|| format!("the languages are {}", known()))
}

fn c_identifier(name: &str) -> Result<String, &'static str> {
    let starts_well = name.starts_with(|first: char| !first.is_ascii_digit());
    if starts_well && name.chars().all(|next| next == '_' || next.is_ascii_alphanumeric()) {
        Ok(name.to_owned())
    } else {
        Err("a C name has only letters, digits and underscores, and does not start with a digit")
    }
}
