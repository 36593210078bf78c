//! Bad input is explained, and a failure costs no file.

use super::lesmis;
#[cfg(target_os = "linux")]
use crate::support::Run;
use crate::support::Sandbox;

#[test]
fn a_bad_file_is_named_with_its_line() {
    let sandbox = lesmis();
    sandbox.write("empty.txt", "");
    sandbox.write("bad.txt", "a b 1\nb c 2\nc d inf\n");
    sandbox.write("seeds.txt", "Valjean b1\nCosette b2\nNobody b3\n");
    sandbox.run("align a.txt missing.txt").ends(2, &["missing.txt"]);
    sandbox.run("align empty.txt b.txt").ends(2, &["empty.txt"]);
    sandbox.run("align a.txt bad.txt").ends(2, &["bad.txt", "line 3", "--unweighted"]);
    for flag in ["--seeds", "--init", "--truth"] {
        sandbox
            .run(&format!("align a.txt b.txt {flag} seeds.txt"))
            .ends(2, &["seeds.txt", "Nobody"]);
    }
}

#[test]
fn a_bad_flag_is_named_before_any_graph_is_read() {
    let sandbox = lesmis();
    for (flags, remedy) in [
        ("--step -1", "from 1e-9"),
        ("--batch 0", "from 1"),
        ("--threads 0", "from 1"),
        ("--restarts 0", "at least 1"),
        ("--min-confidence NaN", "from 0 to 1"),
        ("--time-limit -2", "seconds"),
        ("--max-memory lots", "8G"),
        ("--relax best", "s-nwda"),
        ("--adapter x --backend cpu", "leave out"),
        ("--heatmap h.jpg", ".png"),
        ("--report r.pdf", ".json or .html"),
        ("--soft s.txt", ".npy"),
    ] {
        let flag = flags.split(' ').next().unwrap();
        sandbox.run(&format!("align missing.txt b.txt {flags}")).ends(2, &[flag, remedy]);
    }
    sandbox.run("align a.txt b.txt --mode sparse --relax nwda").ends(2, &["--relax nwda", "dense"]);
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let sandbox = lesmis();
    sandbox.write("seeds.json", "Valjean b1\n");
    let before = sandbox.read("b.txt");
    for flags in [
        "-o ./b.txt",
        "--truth truth.txt -o truth.txt",
        "--seeds seeds.json --report seeds.json",
        "--report r.json --report r.json",
        "--soft s.npy -o s.names.tsv",
    ] {
        sandbox.run(&format!("align a.txt b.txt {flags}")).ends(2, &["the same file"]);
    }
    assert_eq!(sandbox.read("b.txt"), before);
    sandbox.run("align missing.txt b.txt --heatmap no/h.png").ends(2, &["does not exist"]);
}

#[test]
fn a_job_too_large_is_refused_with_its_size_and_leaves_earlier_files_whole() {
    let sandbox = lesmis();
    sandbox.write("long.txt", (1..5000).map(|i| format!("{i} {}\n", i + 1)).collect::<String>());
    let earlier = ["m.tsv", "r.json", "h.png"];
    earlier.iter().for_each(|name| sandbox.write(name, "earlier"));
    let run = |flags: &str| {
        let outputs = "-o m.tsv --report r.json --heatmap h.png";
        sandbox.run(&format!("align long.txt long.txt {outputs} {flags}"))
    };
    // 16 bytes for each of 25 million entries are 381 MiB, and the rest takes about 40 more.
    run("--max-memory 200M --mode dense --threads 1")
        .ends(2, &["needs 4", "200.0 MiB", "--mode sparse"]);
    run("--max-memory 200M --relax spectral").ends(2, &["--max-memory", "--relax spectral"]);
    run("--max-memory 5M").ends(2, &["needs", "MiB", "--max-memory"]);
    earlier.iter().for_each(|name| assert_eq!(sandbox.read(name), "earlier"));
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 7);
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_pipe_is_no_error_and_costs_no_other_result() {
    let sandbox = lesmis();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command("align a.txt b.txt --report r.json");
    command.stdout(writer.try_clone().unwrap()).stderr(writer);
    Run::from(command.output().unwrap()).ok();
    assert_eq!(super::json(&sandbox, "r.json")["status"], "finished");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_but_a_failed_picture_does_not_cost_the_matching() {
    let sandbox = lesmis();
    for name in ["full.tsv", "full.png"] {
        std::os::unix::fs::symlink("/dev/full", sandbox.path(name)).unwrap();
    }
    sandbox.run("align a.txt b.txt -o full.tsv").ends(1, &["full.tsv", "No space"]);
    sandbox
        .run("align a.txt b.txt -o m.tsv --heatmap full.png --report r.html")
        .ends(1, &["full.png", "the matching itself was written"]);
    super::assert_complete(&sandbox.read("m.tsv"), 77);
    assert!(sandbox.read("r.html").ends_with("</html>\n"));
}

#[test]
fn a_limit_of_memory_counts_long_names_and_the_results() {
    let ring = |prefix: &str, size: usize| {
        (0..size).map(|i| format!("{prefix}{i} {prefix}{}\n", (i + 1) % size)).collect::<String>()
    };
    let sandbox =
        Sandbox::with(&[("long", &ring(&"x".repeat(2000), 12_000)), ("short", &ring("", 200_000))]);
    // The text has 46 MiB, and its names are held twice more.
    sandbox.run("info long --max-memory 90M").ends(2, &["long: ", "--max-memory"]);
    sandbox.run("info long --max-memory 200M").ok();
    for (flags, option) in [("--report r.html", "--report"), ("--merged m.gexf", "--merged")] {
        let line = format!("align short short --max-memory 160M {flags}");
        sandbox.run(&line).ends(2, &[&format!("error: {option} needs"), "--max-memory"]);
    }
    sandbox.run("perturb short --add 20 --max-memory 160M").ends(2, &["--max-memory"]);
}
