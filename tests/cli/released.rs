//! Programs that follow the manual of the latest release keep working. That in Python runs in
//! `python/tests`.

#[path = "../fixtures/programs/library.rs"]
mod library;

use crate::support::Sandbox;

#[test]
fn a_program_that_uses_the_library_still_runs() {
    library::run(&Sandbox::stored_by("v2").path("")).unwrap();
}

#[cfg(unix)]
#[test]
fn a_script_that_uses_the_command_still_runs() {
    let (sandbox, mut shell) = (Sandbox::stored_by("v2"), std::process::Command::new("sh"));
    shell.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/programs/command.sh"));
    shell.arg(env!("CARGO_BIN_EXE_softmatch")).current_dir(sandbox.path(""));
    crate::support::Run::from(shell.output().unwrap()).ok();
}
