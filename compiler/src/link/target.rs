//! The machines that programs are built for.

use target_lexicon::Triple;

use super::archive;
use crate::source::Diagnostic;

pub struct Target {
    pub triple: &'static str,
    /// The triple's first part, then other names for it.
    architecture_names: &'static [&'static str],
    /// The linker's name for it.
    pub(super) emulation: &'static str,
    /// The Debian packages that build its runtime on another machine.
    cross_packages: &'static str,
    libraries: &'static Result<Libraries, &'static str>,
}

/// What every executable is linked from, besides its program.
pub struct Libraries {
    pub runtime: &'static [u8],
    pub(super) c_library: &'static [u8],
    /// The C library's objects that go before the program, and those that go after it.
    pub(super) start: &'static [&'static [u8]],
    pub(super) end: &'static [&'static [u8]],
}

mod embedded {
    use super::Libraries;

    include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
}

pub static TARGETS: [Target; 2] = [
    Target {
        triple: "x86_64-unknown-linux-gnu",
        architecture_names: &["x86_64", "x86-64", "amd64", "x64"],
        emulation: "elf_x86_64",
        cross_packages: "gcc-x86-64-linux-gnu libc6-dev-amd64-cross",
        libraries: &embedded::X86_64,
    },
    Target {
        triple: "aarch64-unknown-linux-gnu",
        architecture_names: &["aarch64", "arm64"],
        emulation: "aarch64linux",
        cross_packages: "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
        libraries: &embedded::AARCH64,
    },
];

impl Target {
    /// The machine that the compiler runs on, or the first target on a machine that is none of them.
    pub fn host() -> &'static Target {
        TARGETS.iter().find(|target| target.is_host()).unwrap_or(&TARGETS[0])
    }

    /// Finds a target by its triple or by a short spelling, such as `arm64` or `aarch64-linux`.
    pub fn find(name: &str) -> Option<&'static Target> {
        const SYSTEMS: [&str; 6] =
            ["", "-linux", "-linux-gnu", "-unknown-linux", "-unknown-linux-gnu", "-pc-linux-gnu"];
        let name = name.to_ascii_lowercase();
        let spells = |architecture: &&str| name.strip_prefix(architecture).is_some_and(|rest| SYSTEMS.contains(&rest));
        TARGETS.iter().find(|target| target.architecture_names.iter().any(spells))
    }

    pub fn architecture(&self) -> &'static str {
        self.architecture_names[0]
    }

    pub fn short_names(&self) -> &'static [&'static str] {
        self.architecture_names
    }

    pub fn is_host(&self) -> bool {
        self.architecture() == std::env::consts::ARCH
    }

    pub fn parsed_triple(&self) -> Triple {
        self.triple.parse().expect("the table holds valid triples")
    }

    /// Why this build of the compiler has no runtime for the target, if it has none.
    pub fn missing_because(&self) -> Option<&'static str> {
        self.libraries.as_ref().err().copied()
    }

    pub fn libraries(&self) -> Result<&'static Libraries, Diagnostic> {
        let Target { triple, cross_packages, .. } = self;
        let packages = if self.is_host() { "gcc libc6-dev" } else { cross_packages };
        self.libraries.as_ref().map_err(|reason| {
            Diagnostic::general(format!("this braid has no runtime for {triple}: {reason}"))
                .hint(format!(
                    "run `rustup target add {triple}` and `apt-get install {packages}`, then install braid again"
                ))
                .hint("or run `make install` in Braid's source folder, which gets both by itself")
        })
    }
}

impl Libraries {
    /// Whether the runtime has a symbol of this name, or uses one from the C library.
    pub fn defines(&self, name: &str) -> bool {
        let members = [self.runtime, self.c_library].into_iter().flat_map(archive::members).flatten();
        members.flat_map(archive::exports).flatten().any(|export| export == name.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::{TARGETS, Target};
    use crate::hir::MathFunction;

    #[test]
    fn pruning_keeps_every_math_function() {
        for libraries in TARGETS.iter().flat_map(Target::libraries) {
            for function in MathFunction::ALL {
                assert!(libraries.defines(function.name()), "add {function:?} to build/prune.rs");
            }
        }
    }

    #[test]
    fn short_spellings_name_a_target() {
        let triple = |name| Target::find(name).map(|target| target.triple);
        for name in ["arm64", "aarch64", "AArch64-linux", "aarch64-linux-gnu"] {
            assert_eq!(triple(name), Some("aarch64-unknown-linux-gnu"));
        }
        assert_eq!(triple("amd64"), Some("x86_64-unknown-linux-gnu"));
        for name in ["", "arm", "aarch64-apple-darwin", "x86_64-unknown-linux-musl"] {
            assert_eq!(triple(name), None);
        }
    }
}
