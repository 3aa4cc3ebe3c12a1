//! The commands that describe braid itself: `targets`, `completions` and `manual`.

use std::io;

use braid::link::TARGETS;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::arguments::Arguments;
use crate::report::{Outcome, Reporter};

pub fn targets(reporter: &Reporter) -> Outcome {
    let lines = TARGETS.iter().map(|target| {
        let state = match target.missing_because() {
            Some(reason) => format!("not available: {reason}"),
            None if target.is_host() => "available (this machine)".to_owned(),
            None => "available".to_owned(),
        };
        format!("{:<26} {:<27} {state}\n", target.triple, target.short_names().join(", "))
    });
    reporter.print(lines.collect::<String>())
}

pub fn completions(shell: Shell, reporter: &Reporter) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "braid", &mut script);
    reporter.print(script)
}

pub fn manual(reporter: &Reporter) -> Outcome {
    reporter.print(man_page().expect("writing to memory does not fail"))
}

/// One page, with a section for each command.
fn man_page() -> io::Result<Vec<u8>> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let (mut page, top) = (Vec::new(), Man::new(command.clone()));
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let own = subcommand.clone().mut_args(|it| if it.is_global_set() { it.hide(true) } else { it });
        let (mut section, man) = (Vec::new(), Man::new(own));
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        page.extend(format!(".SH BRAID {}\n", subcommand.get_name().to_uppercase()).bytes());
        for line in section.split_inclusive(|&byte| byte == b'\n') {
            page.extend(if line.starts_with(b".SH") { b".PP\n" } else { line });
        }
    }
    page.extend(b".SH EXIT STATUS\n0 on success, 1 for an error in a script, 2 for a usage error.\n");
    page.extend(b".B braid run\nends with the status of the script.\n");
    Ok(page)
}
