//! Ctrl-C and the time limit.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::{assert_complete, json, lesmis};
use crate::support::{Run, Sandbox};

/// A solve that would run for days.
const ENDLESS: &str =
    "align a.txt b.txt --relax s-nwda --refine fw --iters 4000000000 --backend cpu";

/// Starts `line`, and sends it Ctrl-C once it has `threads` threads.
///
/// The handler brings the second thread, and only a solve brings more.
fn interrupt(sandbox: &Sandbox, line: &str, threads: usize) -> Run {
    let mut command = sandbox.command(line);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _open_input = child.stdin.take();
    let count =
        |child: &Child| std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
    while count(&child) < threads {
        assert_eq!(child.try_wait().unwrap(), None, "it ended before the signal");
        std::thread::sleep(Duration::from_millis(5));
    }
    Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap();
    child.wait_with_output().unwrap().into()
}

#[test]
fn ctrl_c_writes_the_best_matching_so_far() {
    let sandbox = lesmis();
    let line = format!("{ENDLESS} --threads 4 -o m.tsv --report r.json --report r.html");
    interrupt(&sandbox, &line, 6).ends(130, &["cut short by Ctrl-C", "edge correctness"]);
    assert_complete(&sandbox.read("m.tsv"), 77);
    let report = json(&sandbox, "r.json");
    assert_eq!((&report["status"], &report["cut_short"]), (&"cancelled".into(), &true.into()));
    assert!(sandbox.read("r.html").contains("cut short by Ctrl-C"));
}

#[test]
fn ctrl_c_while_reading_ends_the_run_and_leaves_an_earlier_file() {
    let sandbox = lesmis();
    sandbox.write("m.tsv", "earlier");
    interrupt(&sandbox, "align - b.txt -o m.tsv", 2).ends(130, &[]);
    assert_eq!(sandbox.read("m.tsv"), "earlier");
}

#[test]
fn ctrl_c_ends_an_experiment_without_counting_the_broken_draw() {
    let line = "experiment a.txt --methods s-nwda,s-nwda+fw --iters 4000000000 --threads 4";
    assert_eq!(interrupt(&lesmis(), line, 6).ends(130, &["cut short"]).stdout, "");
}

#[test]
fn the_time_limit_gives_a_whole_matching_from_any_stage() {
    let sandbox = lesmis();
    let mut lines = vec![format!("{ENDLESS} --time-limit 0.2")];
    for relax in ["auto", "nwda", "fw-c", "spectral", "none"] {
        for refine in ["auto", "fw"] {
            lines.push(format!(
                "align a.txt b.txt --relax {relax} --refine {refine} --time-limit 0"
            ));
        }
    }
    for line in lines {
        let run = sandbox.run(&format!("{line} --report r.json --soft s.npy"));
        assert_complete(&run.ends(0, &["cut short by the time limit"]).stdout, 77);
        assert_eq!(json(&sandbox, "r.json")["status"], "time-limit", "{line}");
        std::fs::remove_file(sandbox.path("s.npy")).expect(&line);
    }
}
