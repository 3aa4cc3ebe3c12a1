//! Builds the runtime's static library with a second cargo, which can use another profile, target and rustc.
//!
//! `docs/building.md` lists the environment variables that steer this.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::c_library::{CLibrary, gnu_tool};
use crate::{answer, cargo_variable, setting};

/// What is linked with every program for one target.
pub struct Files {
    pub runtime: PathBuf,
    pub c_library: CLibrary,
}

pub struct Builder {
    workspace: PathBuf,
    out_dir: PathBuf,
    /// Not under `out_dir`, which moves whenever the compiler's features change.
    target_dir: PathBuf,
    profile: &'static str,
    all_targets: bool,
    skip: bool,
}

impl Builder {
    pub fn new(workspace: PathBuf, out_dir: &Path) -> Builder {
        let release = cargo_variable("PROFILE") == "release";
        let tuned = setting("BRAID_RUNTIME").map_or(release, |profile| profile == "release");
        let linting = env::var("RUSTC_WORKSPACE_WRAPPER").is_ok_and(|wrapper| wrapper.contains("clippy"));
        // OUT_DIR is TARGET_DIR/PROFILE/build/braid-HASH/out.
        let target_dir = out_dir.ancestors().nth(4).unwrap_or(out_dir).join("embedded");
        Builder {
            workspace,
            out_dir: out_dir.to_owned(),
            target_dir,
            profile: if tuned { "runtime" } else { "runtime-dev" },
            all_targets: setting("BRAID_TARGETS").map_or(release, |targets| targets == "all"),
            skip: linting || setting("BRAID_SKIP_RUNTIME").is_some_and(|value| value != "0"),
        }
    }

    /// Fails with the reason why the target has to be left out. An error in the runtime itself stops the build.
    pub fn build(&self, architecture: &str) -> Result<Files, String> {
        let is_host = cargo_variable("CARGO_CFG_TARGET_ARCH") == architecture;
        if self.skip {
            return Err("the build skipped all runtimes".to_owned());
        }
        if !is_host && !self.all_targets {
            return Err("the build was for the host only".to_owned());
        }
        let triple = format!("{architecture}-unknown-linux-gnu");
        let (rustc, c_library) = self
            .find_rustc(&triple)
            .and_then(|rustc| Ok((rustc, CLibrary::find(architecture)?)))
            .inspect_err(|reason| println!("cargo::warning=leaving out the target {triple}: {reason}"))?;
        let archive = self.run_cargo(&rustc, &triple);
        Ok(Files { runtime: self.without_debug_info(&archive, architecture), c_library })
    }

    /// A rustc that has the standard library of the target.
    fn find_rustc(&self, triple: &str) -> Result<String, String> {
        let has_library = |rustc: &String| {
            let folder = answer(Command::new(rustc).args(["--print", "target-libdir", "--target", triple]));
            folder.is_some_and(|folder| Path::new(&folder).is_dir())
        };
        let from_make = self.target_dir.with_file_name("cross-rustc/rustc").to_string_lossy().into_owned();
        let candidates = [Some(cargo_variable("RUSTC")), setting("BRAID_CROSS_RUSTC"), Some(from_make)];
        candidates
            .into_iter()
            .flatten()
            .find(has_library)
            .ok_or(format!("Rust's library for {triple} was not installed"))
    }

    fn run_cargo(&self, rustc: &str, triple: &str) -> PathBuf {
        let mut cargo = Command::new(cargo_variable("CARGO"));
        cargo.current_dir(&self.workspace).args(["rustc", "--package=braid-runtime", "--crate-type=staticlib"]);
        cargo.args(["--profile", self.profile, "--target", triple, "--target-dir"]).arg(&self.target_dir);
        cargo.args(["--no-default-features", "--features", &languages().join(",")]);
        // The flags and wrappers that the compiler is built with are not meant for the programs that it makes.
        for name in ["RUSTFLAGS", "RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER", "CARGO_BUILD_BUILD_DIR"] {
            cargo.env_remove(name);
        }
        cargo.env("RUSTC", rustc).env("CARGO_ENCODED_RUSTFLAGS", rust_flags(rustc).join("\x1f"));
        if !cargo.stdout(std::io::stderr()).status().is_ok_and(|status| status.success()) {
            eprintln!("the runtime did not build for {triple}");
            std::process::exit(1);
        }
        self.target_dir.join(triple).join(self.profile).join("libbraid_runtime.a")
    }

    /// Rust's own library comes with debug information and bitcode, which would slow every link.
    fn without_debug_info(&self, archive: &Path, architecture: &str) -> PathBuf {
        let stripped = self.out_dir.join(format!("runtime-{architecture}.a"));
        let mut objcopy = Command::new(gnu_tool(architecture, "objcopy"));
        objcopy.args(["--strip-debug", "--enable-deterministic-archives", "-R", ".llvmbc", "-R", ".llvmcmd"]);
        // Only Rust's default reports of a panic or a failed allocation print a backtrace; the runtime replaces both.
        // Cutting that one function's references lets the linker drop a DWARF reader of 200 KB from every executable.
        objcopy.arg("--remove-relocations=.text.*DisplayBacktrace*");
        if answer(objcopy.arg(archive).arg(&stripped)).is_none() {
            std::fs::copy(archive, &stripped).expect("cannot write to OUT_DIR");
        }
        stripped
    }
}

/// The compiler's features, each of which is a language.
fn languages() -> Vec<String> {
    let features = env::var("CARGO_CFG_FEATURE").unwrap_or_default();
    features.split(',').filter(|name| !["", "default"].contains(name)).map(str::to_owned).collect()
}

fn rust_flags(rustc: &str) -> Vec<String> {
    // Errors unwind along frame pointers.
    let mut flags = vec!["-Cforce-frame-pointers=yes".to_owned()];
    // Panic messages name source files, and must not show where this machine keeps them.
    let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from).or(env::home_dir().map(|home| home.join(".cargo")));
    let registries = cargo_home.and_then(|home| home.join("registry/src").read_dir().ok()).into_iter().flatten();
    flags.extend(registries.flatten().map(|entry| format!("--remap-path-prefix={}=crates", entry.path().display())));
    let sysroot = answer(Command::new(rustc).args(["--print", "sysroot"]));
    flags.extend(sysroot.map(|sysroot| format!("--remap-path-prefix={sysroot}=rust")));
    flags
}
