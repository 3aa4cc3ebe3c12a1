//! Cranelift's settings for a target.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::Architecture;

use super::Options;

/// x86-64-v2, in which `floor` is one instruction.
const X86_BASELINE: &[&str] = &["has_sse3", "has_ssse3", "has_sse41", "has_sse42", "has_popcnt"];

pub struct Backend {
    /// For code that may be hot.
    pub thorough: OwnedTargetIsa,
    /// For code whose compile time matters more than its speed.
    pub quick: OwnedTargetIsa,
}

impl Backend {
    pub fn new(options: &Options) -> Result<Backend, String> {
        Ok(Backend { thorough: configure(options, "speed")?, quick: configure(options, "none")? })
    }
}

fn configure(options: &Options, opt_level: &str) -> Result<OwnedTargetIsa, String> {
    let mut shared = settings::builder();
    let flags = [
        ("opt_level", opt_level),
        ("is_pic", "true"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", if options.debug_info { "true" } else { "false" }),
        ("enable_verifier", if options.verify { "true" } else { "false" }),
    ];
    flags.into_iter().try_for_each(|(name, value)| shared.set(name, value)).map_err(|error| error.to_string())?;

    let mut target = isa::lookup(options.triple.clone()).map_err(|error| error.to_string())?;
    let baseline = if options.triple.architecture == Architecture::X86_64 { X86_BASELINE } else { &[] };
    baseline
        .iter()
        .chain(&options.cpu_features)
        .try_for_each(|name| target.enable(name))
        .map_err(|error| error.to_string())?;
    target.finish(settings::Flags::new(shared)).map_err(|error| error.to_string())
}
