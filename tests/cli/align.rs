//! `softmatch align`: its results here, and one module for each other behaviour.

mod candidates;
mod differences;
mod faults;
mod forbid;
mod names;
mod page;
mod positions;
#[cfg(target_os = "linux")]
mod stopping;
mod stored;

use std::collections::HashSet;

use serde_json::Value;

use crate::support::Sandbox;

/// A folder with Les Misérables as `a.txt`, its noisy copy as `b.txt`, and `truth.txt`.
pub fn lesmis() -> Sandbox {
    Sandbox::with(&[
        ("a.txt", include_str!("../../assets/lesmis.txt")),
        ("b.txt", include_str!("../../assets/lesmis-noisy.txt")),
        ("truth.txt", include_str!("../../assets/lesmis-truth.txt")),
    ])
}

/// Names that could pass for markup, a formula, a separator, a number or a slot of the page.
const ODD_NAMES: [&str; 9] = [
    "</script><script>document.title='run'</script>",
    "<!--<script>",
    "say \"hi\", 'you' &amp;",
    "tab\there",
    "two\nlines",
    "=1+1",
    "007",
    "{{script}}",
    "Zoë 東京",
];

/// A folder with `odd.csv`: a path through [`ODD_NAMES`] whose weights leave it no symmetry.
fn odd_names() -> Sandbox {
    let quoted = ODD_NAMES.map(|name| format!("\"{}\"", name.replace('"', "\"\"")));
    let edges = (1..quoted.len()).map(|i| format!("{},{},{i}\n", quoted[i - 1], quoted[i]));
    Sandbox::with(&[("odd.csv", &format!("source,target,weight\n{}", edges.collect::<String>()))])
}

/// The rows under the header of a TSV table, as the `csv` crate reads them.
fn rows(table: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_reader(table.as_bytes());
    reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

#[track_caller]
fn assert_complete(matching: &str, vertices: usize) {
    let rows = rows(matching);
    let distinct = |column: usize| {
        let names = rows.iter().map(|row| &row[column]).filter(|name| !name.is_empty());
        names.collect::<HashSet<_>>().len()
    };
    assert_eq!([rows.len(), distinct(0), distinct(1)], [vertices; 3], "{matching}");
}

fn json(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.read(name)).unwrap()
}

#[test]
fn prints_the_matching_and_a_plain_summary_that_score_confirms() {
    let sandbox = lesmis();
    let run = sandbox.run("align a.txt b.txt --truth truth.txt --backend cpu --report r.json").ok();
    assert!(run.stdout.starts_with("a\tb\tconfidence\n"));
    assert_complete(&run.stdout, 77);
    assert!(!run.stderr.contains(['\u{1b}', '\r']) && !run.stderr.contains("warning"));

    sandbox.write("m.tsv", &run.stdout);
    let scored = sandbox.run("score a.txt b.txt m.tsv --truth truth.txt --json").json();
    assert_eq!(json(&sandbox, "r.json")["metrics"], scored);
    let [conserved, right] = ["edge_correctness", "accuracy"].map(|k| scored[k].as_f64().unwrap());
    assert!(conserved > 0.98, "{conserved}");
    let (conserved, right) = (format!("{conserved:.4}"), format!("{right:.4}"));
    run.ends(0, &["edge correctness", &conserved, "accuracy", &right, "cpu", "dense", "time"]);
}

#[test]
fn the_thread_count_changes_no_byte() {
    let sandbox = lesmis();
    sandbox
        .write("path.txt", (0..300).map(|i| format!("{i} {}\n", i / 3 + 301)).collect::<String>());
    let methods = ["", "--relax nwda --refine fw", "--relax s-nwda", "--relax fw-c --refine none"];
    for (method, pair) in methods.iter().flat_map(|m| [(m, "a.txt b.txt"), (m, "path.txt a.txt")]) {
        let results = |threads: usize| {
            let flags = format!("--iters 12 --seed 3 --threads {threads} --soft s.npy");
            let run = sandbox.run(&format!("align {pair} {method} {flags}")).ok();
            (run.stdout, std::fs::read(sandbox.path("s.npy")).unwrap())
        };
        assert!(results(1) == results(3), "{pair} {method}");
    }
}

#[test]
fn doubtful_vertices_are_left_unmatched_on_request() {
    let sandbox = lesmis();
    let run = sandbox.run("align a.txt b.txt --min-confidence 0.9 --heatmap h.png").ok();
    let rows = rows(&run.stdout);
    let kept: Vec<f64> = rows.iter().filter_map(|row| row[2].parse().ok()).collect();
    assert!(kept.len() > 10 && kept.iter().all(|&confidence| confidence >= 0.9));
    assert_eq!(rows.len(), 2 * 77 - kept.len());
    // One of seven leaves on the same hub.
    assert!(rows.iter().any(|row| *row == ["Napoleon", "", ""]));
}

#[test]
fn a_similarity_decides_between_twins() {
    for leaf in ["x", "y", "z"] {
        let similarity = format!("p {leaf} 5\n");
        let stars = [("a.txt", "hub p\nhub q\nhub r\n"), ("b.txt", "x c\ny c\nz c\n")];
        let sandbox = Sandbox::with(&[stars[0], stars[1], ("s.txt", &similarity)]);
        let run = sandbox.run("align a.txt b.txt --similarity s.txt --similarity-weight 0.5").ok();
        assert!(run.stdout.contains(&format!("\np\t{leaf}\t")), "{}", run.stdout);
    }
}

#[test]
fn odd_names_come_back_unchanged_from_every_table() {
    let sandbox = odd_names();
    sandbox.run("align odd.csv odd.csv -o m.tsv --soft s.npz --heatmap h.png").ok();
    let column = |file: &str, at: usize| -> Vec<String> {
        rows(&sandbox.read(file)).iter().map(|row| row[at].clone()).collect()
    };
    assert_eq!([column("m.tsv", 0), column("m.tsv", 1)], [ODD_NAMES; 2]);
    assert_eq!(column("s.names.tsv", 2), [ODD_NAMES; 2].concat());

    sandbox.run("align odd.csv odd.csv -o m.csv --seeds m.tsv").ok();
    assert!(sandbox.read("m.csv").contains("\n\"'=1+1\",\"'=1+1\","));
    let scored = sandbox.run("score odd.csv odd.csv m.csv --truth m.tsv --json").json();
    assert_eq!(scored["accuracy"], 1.0);
}

#[test]
fn the_report_has_the_settings_and_totals_that_add_up() {
    let sandbox = lesmis();
    let flags = "--relax s-nwda --refine fw --iters 20 --refine-iters 1 --seed 7 --time-limit 600";
    sandbox.run(&format!("align a.txt b.txt {flags} --report r.json")).ok();
    let report = json(&sandbox, "r.json");
    assert_eq!((&report["status"], &report["seed"]), (&"finished".into(), &7.into()));
    assert_eq!(report["settings"]["relax"], "s-nwda");
    assert_eq!(report["settings"]["time_limit"], 600.0);
    let stages = report["stages"].as_array().unwrap();
    let relaxation = stages.iter().find(|stage| stage["name"] == "s-nwda").unwrap();
    assert_eq!(relaxation["curve"].as_array().unwrap().len(), 20);
    let steps = stages.iter().map(|stage| stage["steps"].as_u64().unwrap());
    assert_eq!(report["totals"]["steps"], steps.sum::<u64>());
}

#[test]
fn the_heatmap_of_any_shape_is_a_png() {
    let sandbox = lesmis();
    sandbox.write("one.txt", "lone lone\n");
    sandbox.write("long.txt", (0..150).map(|i| format!("{i} {}\n", i + 1)).collect::<String>());
    for pair in ["one.txt one.txt", "one.txt long.txt", "long.txt a.txt", "a.txt b.txt"] {
        sandbox.run(&format!("align {pair} --heatmap h.png --report r.html")).ok();
        let file = std::io::Cursor::new(std::fs::read(sandbox.path("h.png")).unwrap());
        let mut image = png::Decoder::new(file).read_info().unwrap();
        let mut pixels = vec![0; image.output_buffer_size().unwrap()];
        image.next_frame(&mut pixels).unwrap();
        assert!(pixels.chunks(3).collect::<HashSet<_>>().len() > 200, "{pair}: no colour scale");
        let page = sandbox.read("r.html");
        let markup = page.lines().filter(|line| !line.contains("base64"));
        assert!(!markup.collect::<String>().contains("NaN"), "{pair}");
    }
}

#[test]
fn the_help_leads_with_an_example_and_reaches_shells_and_man() {
    let sandbox = Sandbox::with(&[]);
    let help = sandbox.run("align --help").ok().stdout;
    assert!(help.starts_with("Examples:\n  softmatch align ") && help.contains("\nMethod:\n"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            sandbox.run(&format!("completions {shell}")).ok().stdout.contains("min-confidence")
        );
    }
    let manual = sandbox.run("man").ok().stdout;
    assert!(manual.contains(".SH \"SOFTMATCH ALIGN\"") && manual.contains(r"min\-confidence"));
}

#[test]
fn the_short_help_has_about_a_dozen_flags_and_the_long_one_all() {
    let [short, long] =
        ["-h", "--help"].map(|flag| Sandbox::with(&[]).run(&format!("align {flag}")).ok().stdout);
    let flags = |help: &str| help.lines().filter(|line| line.trim_start().starts_with('-')).count();
    assert!(
        flags(&short) < 16 && short.contains("--seeds") && !short.contains("--iters"),
        "{short}"
    );
    assert!(flags(&long) > 50 && long.contains("The paper's methods:"), "{long}");
}

#[test]
fn the_reference_names_every_command_and_flag() {
    let (sandbox, reference) = (Sandbox::with(&[]), include_str!("../../docs/cli.md"));
    let overview = sandbox.run("--help").ok().stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands: Vec<_> = commands.filter(|name| !["", "help"].contains(name)).collect();
    assert!(commands.contains(&"align"));
    for command in commands {
        assert!(reference.contains(&format!("softmatch {command}")), "{command}");
        let help = sandbox.run(&format!("{command} --help")).ok().stdout;
        let words = help.split(|c: char| !c.is_ascii_lowercase() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(reference.contains(flag), "docs/cli.md lacks {flag} of {command}");
        }
    }
}
