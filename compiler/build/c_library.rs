//! Finds a target's static C library and start files, by asking its GCC.

use std::path::PathBuf;
use std::process::Command;

use crate::answer;

pub struct CLibrary {
    /// The objects that are linked before the program, and those after it.
    pub start: Vec<PathBuf>,
    pub end: Vec<PathBuf>,
    pub archives: Vec<PathBuf>,
}

/// The name of a GNU tool, such as `gcc`, that works on files of the architecture.
pub fn gnu_tool(architecture: &str, tool: &str) -> String {
    if architecture == std::env::consts::ARCH { tool.to_owned() } else { format!("{architecture}-linux-gnu-{tool}") }
}

impl CLibrary {
    pub fn find(architecture: &str) -> Result<CLibrary, String> {
        let gcc = gnu_tool(architecture, "gcc");
        let locate = |name: &&str| {
            let path = answer(Command::new(&gcc).arg(format!("-print-file-name={name}")));
            let path = PathBuf::from(path.ok_or(format!("{gcc} was not installed"))?);
            if path.is_absolute() { Ok(path) } else { Err(format!("{gcc} had no {name}")) }
        };
        let locate_all = |names: &[&str]| names.iter().map(locate).collect::<Result<Vec<_>, String>>();
        let archives = locate_all(&["libc.a", "libm.a", "libgcc_eh.a", "libgcc.a"])?;
        Ok(CLibrary {
            start: locate_all(&["crt1.o", "crti.o", "crtbeginT.o"])?,
            end: locate_all(&["crtend.o", "crtn.o"])?,
            archives: archives.into_iter().flat_map(follow_linker_script).collect(),
        })
    }
}

/// On x86_64, `libm.a` is a linker script that names the real archives.
fn follow_linker_script(archive: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_to_string(&archive) {
        Ok(script) if !script.starts_with("!<arch>") => {
            script.split_whitespace().filter(|word| word.ends_with(".a")).map(PathBuf::from).collect()
        }
        _ => vec![archive],
    }
}
