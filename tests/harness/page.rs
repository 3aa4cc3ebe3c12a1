//! Runs what a page of the docs shows, from top to bottom in one scratch folder, and follows its links.

use std::fs;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use crate::support::{BRAID, FOREIGN, repository, run};

/// A line of expected output that stands for any number of lines, or the part of a line that stands for any text.
const ELLIPSIS: &str = "...";

pub fn check(page: &Path, has_foreign_target: bool) -> Result<(), Failed> {
    let text = fs::read_to_string(page)?;
    let scratch = tempfile::tempdir()?;
    std::os::unix::fs::symlink(repository().join("samples"), scratch.path().join("samples"))?;
    let parts = || text.split("\n```");
    for block in parts().skip(1).step_by(2) {
        let (heading, body) = block.split_once('\n').unwrap_or((block, ""));
        if let Some((_, name)) = heading.split_once(" file=") {
            let path = scratch.path().join(name);
            fs::create_dir_all(path.parent().unwrap_or(scratch.path()))?;
            fs::write(path, format!("{body}\n"))?;
        } else if heading == "console" && (has_foreign_target || !body.contains(FOREIGN)) {
            check_session(body, scratch.path())?;
        }
    }
    parts().step_by(2).try_for_each(|prose| check_links(page, prose))
}

fn check_links(page: &Path, prose: &str) -> Result<(), Failed> {
    let outside_code = prose.split('`').step_by(2).collect::<String>();
    let targets = outside_code.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
    let mut files = targets.filter(|target| !target.is_empty() && !target.contains("://"));
    match files.find(|target| !page.with_file_name(target).exists()) {
        Some(target) => Err(format!("the link to {target} is broken").into()),
        None => Ok(()),
    }
}

/// Each command follows `$ `, and is followed by all that it prints. One that fails has to show why.
fn check_session(session: &str, folder: &Path) -> Result<(), Failed> {
    let search_path = format!("{}:{}", Path::new(BRAID).parent().unwrap().display(), std::env::var("PATH")?);
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let (command, wanted) = step.split_once('\n').unwrap_or((step, ""));
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("exec 2>&1\n{command}")).current_dir(folder);
        let ran = run(shell.env("PATH", &search_path).env("TZ", "UTC"), b"");
        let got = ran.stdout();
        let [wanted_lines, got_lines] = [wanted, &got].map(|text| Vec::from_iter(text.trim_end().lines()));
        if !lines_match(&wanted_lines, &got_lines) || (ran.status != Some(0) && wanted.is_empty()) {
            return Err(format!("$ {command}\nwanted:\n{wanted}\ngot, with status {:?}:\n{got}", ran.status).into());
        }
    }
    Ok(())
}

fn lines_match(wanted: &[&str], got: &[&str]) -> bool {
    match (wanted, got) {
        ([line, rest @ ..], _) if line.trim() == ELLIPSIS => {
            (0..=got.len()).any(|skip| lines_match(rest, &got[skip..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => line_matches(line, first.trim_end()) && lines_match(rest, others),
        _ => wanted.is_empty() && got.is_empty(),
    }
}

fn line_matches(wanted: &str, got: &str) -> bool {
    let Some((start, rest)) = wanted.split_once(ELLIPSIS) else { return wanted.trim_end() == got };
    let Some(tail) = got.strip_prefix(start) else { return false };
    (0..=tail.len()).filter_map(|skip| tail.get(skip..)).any(|tail| line_matches(rest, tail))
}
