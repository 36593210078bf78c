//! Outputs are checked first, and never cost the user a file.

#![cfg(target_os = "linux")]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::support::{Run, Sandbox};

const GRAPH: &str = "a b\nb c\nc d\n";

#[test]
fn paths_are_checked_before_any_input_is_read() {
    let sandbox = Sandbox::with(&[("locked", "old")]);
    fs::set_permissions(sandbox.path("locked"), Permissions::from_mode(0o444)).unwrap();
    sandbox.run("perturb absent -o nowhere/b").ends(2, &["nowhere", "does not exist"]);
    sandbox.run("perturb absent -o .").ends(2, &["folder"]);
    sandbox.run("perturb absent -o locked").ends(2, &["read-only"]);
    sandbox.run("perturb absent -o b --truth ./b").ends(2, &["same file as the output b"]);
    sandbox.run("perturb absent --truth /dev/stdout").ends(2, &["same file"]);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::with(&[("a", GRAPH)]);
    symlink("a", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("a"), sandbox.path("hard")).unwrap();
    for path in ["a", "./a", "soft", "hard"] {
        sandbox.run(&format!("perturb a -o {path}")).ends(2, &["same file as the input a"]);
    }
    let piped =
        sandbox.command("perturb - -o a").stdin(File::open(sandbox.path("a")).unwrap()).output();
    Run::from(piped.unwrap()).ends(2, &["same file"]);
    assert_eq!(sandbox.read("a"), GRAPH);
}

#[test]
fn a_failed_run_leaves_an_earlier_file_whole() {
    let sandbox = Sandbox::with(&[("a", GRAPH), ("bad", "a b inf\n"), ("b", "old")]);
    sandbox.run("perturb bad -o b").ends(2, &["not finite"]);
    sandbox.run("perturb a -o b --truth /dev/full").ends(1, &["/dev/full", "No space"]);
    assert_eq!(sandbox.read("b"), "old");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn a_replaced_file_keeps_its_permissions_and_its_links() {
    let sandbox = Sandbox::with(&[("a", GRAPH), ("b", "old")]);
    fs::set_permissions(sandbox.path("b"), Permissions::from_mode(0o640)).unwrap();
    symlink("b", sandbox.path("link")).unwrap();
    sandbox.run("perturb a -o link --truth new").ok();
    assert_eq!(sandbox.read("b"), sandbox.run("perturb a").ok().stdout);
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("b"), mode("new")), (0o640, mode("a")));
    assert!(sandbox.path("link").is_symlink());
}

#[test]
fn devices_and_fifos_are_written_in_place() {
    let sandbox = Sandbox::with(&[("a", GRAPH)]);
    let expected = sandbox.run("perturb a").ok().stdout;
    assert_eq!(sandbox.run("perturb a -o /dev/stdout").ok().stdout, expected);
    assert_eq!(sandbox.run("perturb a -o /dev/null --truth /dev/null").ok().stdout, "");
    assert!(Command::new("mkfifo").arg(sandbox.path("fifo")).status().unwrap().success());
    let fifo = sandbox.path("fifo");
    let reader = std::thread::spawn(|| fs::read_to_string(fifo).unwrap());
    sandbox.run("perturb a -o fifo").ok();
    assert_eq!(reader.join().unwrap(), expected);
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let sandbox = Sandbox::with(&[("a", GRAPH)]);
    let into = |sink: Stdio| Run::from(sandbox.command("info a").stdout(sink).output().unwrap());
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    assert_eq!(into(closed()).ok().stderr, "");
    into(File::create("/dev/full").unwrap().into()).ends(1, &["standard output", "No space"]);
    Run::from(sandbox.command("perturb a").stderr(closed()).output().unwrap()).ok();
}
