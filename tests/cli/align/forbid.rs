//! `--forbid`: pairs that may not be matched, and vertices without a partner.

use super::differences::versions;
use super::{json, lesmis, rows};

#[test]
fn a_forbidden_pair_is_not_matched_and_a_star_leaves_a_vertex_alone() {
    let sandbox = lesmis();
    let truth = sandbox.read("truth.txt");
    let partner = |name: &str| {
        truth.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('\t')).unwrap()
    };
    let (wrong, lone) = (partner("Valjean"), partner("Marius"));
    sandbox.write("f.csv", format!("a,b\nValjean,{wrong}\nJavert,*\n*,{lone}\n"));
    let run = sandbox.run("align a.txt b.txt --forbid f.csv --report r.json").ok();
    let matching = rows(&run.stdout);
    let row = |side: usize, name: &str| matching.iter().find(|row| row[side] == name).unwrap();
    assert_ne!(row(0, "Valjean")[1], wrong);
    assert_eq!([&row(0, "Javert")[1], &row(1, lone)[0]], [""; 2]);
    let is_right = |row: &&Vec<String>| !row[0].is_empty() && row[1] == partner(&row[0]);
    assert!(matching.iter().filter(is_right).count() > 30);
    assert_eq!(json(&sandbox, "r.json")["settings"]["forbid"], "f.csv");
}

#[test]
fn each_bad_row_is_named_with_its_file_and_line() {
    let sandbox = versions();
    let cases = [
        ("gone new\nnobody *\n", "f: line 2: \"nobody\" is unknown: no vertex of A"),
        ("* nobody\n", "f: line 1: \"nobody\" is unknown: no vertex of B"),
        ("gone new\ngone nobody\n", "f: line 2: \"nobody\" is unknown: no vertex of B"),
        ("gone new\n* *\n", "f: line 2: \"*\" twice forbids every pair"),
        ("gone new\np\n", "f: line 2: \"p\" stands alone"),
        ("gone new\nq Q\n", "f: line 2: \"q\" is in the pair \"q\" and \"Q\", both a seed and"),
        ("r *\n", "f: line 1: \"r\" is in the pair \"r\" and \"R\", both a seed and forbidden"),
        ("* P\n", "f: line 1: \"P\" is in the pair \"p\" and \"P\", both a seed and forbidden"),
        ("new gone\n", "the columns seem to be swapped"),
    ];
    for (content, message) in cases {
        sandbox.write("f", content);
        sandbox.run("align a b --seeds m --forbid f").ends(2, &[message]);
    }
}

#[test]
fn rows_of_a_matching_can_be_forbidden_as_they_are() {
    let sandbox = versions();
    sandbox.write("f", "a\tb\tconfidence\ngone\tnew\t0.5000\n\tnewer\t\n");
    sandbox.run("align a b --forbid f").ends(0, &["f: skipped 1 row with an empty name"]);
}
