//! Builds and runs one source in several ways, and compares what it does.

use std::fmt;
use std::process::Command;

use crate::support::{FOREIGN, Ran, braid, has_foreign_target, run};

#[derive(Clone, Copy, PartialEq, Debug)]
enum Way {
    Unoptimised,
    Optimised,
    Foreign,
}

#[derive(Clone, Copy, PartialEq)]
enum Symptom {
    Refused,
    CompilerCrashed,
    /// It ends other than normally or by an uncaught error.
    RunFailed,
    OtherOutput,
}

pub struct Fault {
    way: Way,
    symptom: Symptom,
    detail: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let symptom = match self.symptom {
            Symptom::Refused => "is refused",
            Symptom::CompilerCrashed => "crashes the compiler",
            Symptom::RunFailed => "fails when it runs",
            Symptom::OtherOutput => "prints something else than at -O0",
        };
        write!(f, "built as {:?}, the program {symptom}: {}", self.way, self.detail)
    }
}

pub struct Subject {
    pub extension: &'static str,
    frame: &'static str,
    ways: Vec<Way>,
    folder: tempfile::TempDir,
}

impl Subject {
    pub fn new(extension: &'static str, frame: &'static str) -> Subject {
        let ways = [Way::Optimised].into_iter().chain(has_foreign_target().then_some(Way::Foreign)).collect();
        Subject { extension, frame, ways, folder: tempfile::tempdir().unwrap() }
    }

    pub fn source(&self, programs: &str) -> String {
        self.frame.replace("@programs\n", programs)
    }

    pub fn find_fault(&self, programs: &str) -> Option<Fault> {
        self.compare(programs, &self.ways).err()
    }

    pub fn still_has(&self, fault: &Fault, programs: &str) -> bool {
        let found = match (fault.way, fault.symptom) {
            (way, Symptom::Refused | Symptom::CompilerCrashed) => self.build(programs, way).err(),
            (Way::Unoptimised, _) => self.compare(programs, &[]).err(),
            (way, _) => self.compare(programs, &[way]).err(),
        };
        // Removing a declaration gets a program refused too, but in other words.
        let is_alike = |found: &Fault| fault.symptom != Symptom::Refused || found.detail == fault.detail;
        found.is_some_and(|found| (found.way, found.symptom) == (fault.way, fault.symptom) && is_alike(&found))
    }

    fn compare(&self, programs: &str, ways: &[Way]) -> Result<(), Fault> {
        let wanted = self.output(programs, Way::Unoptimised)?;
        for &way in ways {
            let got = self.output(programs, way)?;
            if got != wanted {
                let pair = wanted.lines().zip(got.lines()).find(|(wanted, got)| wanted != got);
                let detail =
                    pair.map_or("one output is longer".into(), |(wanted, got)| format!("{got:.80} for {wanted:.80}"));
                return Err(Fault { way, symptom: Symptom::OtherOutput, detail });
            }
        }
        Ok(())
    }

    fn build(&self, programs: &str, way: Way) -> Result<(), Fault> {
        let name = format!("random.{}", self.extension);
        std::fs::write(self.folder.path().join(&name), self.source(programs)).unwrap();
        let flags: &[&str] = match way {
            Way::Unoptimised => &["-O0"],
            Way::Optimised => &["-O2"],
            Way::Foreign => &["--target", FOREIGN],
        };
        let built = run(braid().args(["build", &name, "-o", "random"]).args(flags).current_dir(&self.folder), b"");
        match built.status {
            Some(0) => Ok(()),
            Some(1) => Err(Fault { way, symptom: Symptom::Refused, detail: first_error(&built).into() }),
            _ => Err(Fault { way, symptom: Symptom::CompilerCrashed, detail: last_lines(&built) }),
        }
    }

    fn output(&self, programs: &str, way: Way) -> Result<String, Fault> {
        self.build(programs, way)?;
        // The limits stop a program that a wrong pass has made endless.
        let emulator = if way == Way::Foreign { format!("qemu-{FOREIGN}") } else { String::new() };
        let script = format!("ulimit -t 10; ulimit -f 100000; ulimit -c 0; exec {emulator} ./random");
        let ran = run(Command::new("sh").args(["-c", &script]).current_dir(&self.folder), b"\n");
        match ran.status {
            Some(0 | 1) if !ran.stderr.contains("a bug in Braid") => Ok(ran.stdout() + &ran.stderr),
            _ => Err(Fault { way, symptom: Symptom::RunFailed, detail: last_lines(&ran) }),
        }
    }
}

fn first_error(ran: &Ran) -> &str {
    ran.stderr.lines().find(|line| line.starts_with("error")).unwrap_or(&ran.stderr)
}

fn last_lines(ran: &Ran) -> String {
    let lines = Vec::from_iter(ran.stderr.lines());
    let start = lines.iter().position(|line| line.contains("panicked")).unwrap_or(lines.len().saturating_sub(4));
    lines[start..lines.len().min(start + 4)].join("\n")
}
