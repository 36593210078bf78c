//! Programs written against each release keep working. Those in Python run in `python/tests`.

#[path = "../fixtures/v1-programs/library.rs"]
mod first;
#[path = "../fixtures/v2-programs/library.rs"]
mod second;

use crate::support::Sandbox;

#[test]
fn programs_that_use_the_library_still_run() {
    first::run(&Sandbox::stored_by("v1").path("")).unwrap();
    second::run(&Sandbox::stored_by("v2").path("")).unwrap();
}

#[cfg(unix)]
#[test]
fn scripts_that_use_the_command_still_run() {
    for release in ["v1", "v2"] {
        let (sandbox, root) = (Sandbox::stored_by(release), env!("CARGO_MANIFEST_DIR"));
        let mut shell = std::process::Command::new("sh");
        shell.arg(format!("{root}/tests/fixtures/{release}-programs/command.sh"));
        shell.arg(env!("CARGO_BIN_EXE_softmatch")).current_dir(sandbox.path(""));
        crate::support::Run::from(shell.output().unwrap()).ok();
    }
}
