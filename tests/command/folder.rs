//! A scratch folder in which shell commands run, with `braid` on their path.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BRAID, FOREIGN, Ran, has_foreign_target, repository, run};

pub struct Folder(tempfile::TempDir);

/// What a command line needs in order to build and run for one target.
pub struct Machine {
    pub target: &'static str,
    pub cc: String,
    /// Goes before an executable's path.
    pub runner: String,
}

pub fn machines() -> Vec<Machine> {
    let host = Machine { target: std::env::consts::ARCH, cc: "gcc".to_owned(), runner: String::new() };
    let runner = format!("qemu-{FOREIGN} -L /usr/{FOREIGN}-linux-gnu");
    let foreign = Machine { target: FOREIGN, cc: format!("{FOREIGN}-linux-gnu-gcc"), runner };
    [host].into_iter().chain(has_foreign_target().then_some(foreign)).collect()
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `$BRAID` and `$SAMPLES` are set for the script.
    pub fn sh(&self, script: &str) -> Ran {
        let path = format!("{}:{}", Path::new(BRAID).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(&self.0).env("PATH", path).env_remove("NO_COLOR");
        run(shell.env("BRAID", BRAID).env("SAMPLES", repository().join("samples")), b"")
    }

    /// The standard output of a script that has to succeed.
    #[track_caller]
    pub fn output(&self, script: &str) -> String {
        let ran = self.sh(script);
        assert_eq!(ran.status, Some(0), "{script}\n{}{}", ran.stdout(), ran.stderr);
        ran.stdout()
    }

    /// The standard error of a script that has to end with `status`.
    #[track_caller]
    pub fn errors(&self, script: &str, status: i32) -> String {
        let ran = self.sh(script);
        assert_eq!(ran.status, Some(status), "{script}\n{}", ran.stderr);
        ran.stderr
    }
}

#[track_caller]
pub fn assert_has(text: impl AsRef<str>, part: &str) {
    let text = text.as_ref();
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
