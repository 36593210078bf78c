//! `softmatch completions` and `softmatch man`: the help in the forms that shells and `man` read.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::error::Result;
use crate::io::Output;

/// Prints the script that completes `command` in `shell`.
pub fn completions(mut command: Command, shell: Shell) -> Result<()> {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "softmatch", &mut script);
    Output::stdout().write(|sink| sink.write_all(&script))
}

/// Prints one page, with a section for each subcommand.
pub fn man(command: Command) -> Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    Output::stdout().write(|sink| {
        let page = Man::new(command.clone());
        page.render_title(sink)?;
        page.render_name_section(sink)?;
        page.render_synopsis_section(sink)?;
        page.render_description_section(sink)?;
        command.get_subcommands().try_for_each(|subcommand| section(sink, subcommand))?;
        page.render_extra_section(sink)
    })
}

/// A subcommand's own page, with its headings one level down.
fn section(sink: &mut dyn Write, subcommand: &Command) -> io::Result<()> {
    let (page, mut text) = (Man::new(subcommand.clone()), Vec::new());
    page.render_synopsis_section(&mut text)?;
    page.render_description_section(&mut text)?;
    page.render_options_section(&mut text)?;
    writeln!(sink, ".SH \"SOFTMATCH {}\"", subcommand.get_name().to_uppercase())?;
    sink.write_all(String::from_utf8_lossy(&text).replace("\n.SH ", "\n.SS ").as_bytes())
}
