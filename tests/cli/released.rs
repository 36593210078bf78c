//! Programs written against version 0.1.0 keep working. The one in Python runs in `python/tests`.

#[path = "../fixtures/v1-programs/library.rs"]
mod library;

use crate::support::{Run, Sandbox};

#[test]
fn a_program_that_uses_the_library_still_runs() {
    library::run(&Sandbox::stored().path("")).unwrap();
}

#[cfg(unix)]
#[test]
fn a_script_that_uses_the_command_still_runs() {
    let sandbox = Sandbox::stored();
    let mut shell = std::process::Command::new("sh");
    shell.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1-programs/command.sh"));
    shell.arg(env!("CARGO_BIN_EXE_softmatch")).current_dir(sandbox.path(""));
    Run::from(shell.output().unwrap()).ok();
}
