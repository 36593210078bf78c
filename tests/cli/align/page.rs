//! The HTML report, in a real browser.

use std::process::Command;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::differences::versions;
use super::positions::squares;
use super::{ODD_NAMES, lesmis, odd_names};
use crate::support::Sandbox;

/// What the steps of a test can do with the page, as a user would.
const TOOLS: &str = r##"
const find = (selector) => document.querySelector(selector);
const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.textContent);
const shown = () => texts(".match td:first-child");
const type = (text) => {
  find("#search").value = text;
  find("#search").dispatchEvent(new Event("input"));
  return shown();
};
const click = (selector) => (find(selector).click(), shown());
"##;

/// Loads `r.html` in Chromium (`$CHROMIUM`, or on the path), and returns the value of `steps`.
fn browse(sandbox: &Sandbox, steps: &str) -> Value {
    let probe = format!(
        "<script>addEventListener('load', () => {{ {TOOLS}
        const bytes = new TextEncoder().encode(JSON.stringify({steps}));
        document.body.dataset.answer = btoa(String.fromCharCode(...bytes)); }});</script>"
    );
    sandbox.write("probed.html", sandbox.read("r.html") + &probe);
    let launch = |program| {
        let mut browser = Command::new(program);
        browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]);
        browser.args(["--disable-background-networking", "--disable-component-update"]);
        browser.args(["--disable-sync", "--dump-dom"]);
        browser.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
        browser.args(is_root(sandbox).then_some("--no-sandbox"));
        browser.arg(sandbox.path("probed.html")).output().ok()
    };
    let programs = match std::env::var_os("CHROMIUM") {
        Some(program) => vec![program],
        None => ["chromium", "chromium-browser", "google-chrome"].map(Into::into).to_vec(),
    };
    let output = programs.into_iter().find_map(launch).expect("install Chromium, or set CHROMIUM");
    let document = String::from_utf8_lossy(&output.stdout);
    let Some((_, answer)) = document.split_once("data-answer=\"") else {
        panic!("the page gave no answer: {}", String::from_utf8_lossy(&output.stderr));
    };
    let answer = BASE64_STANDARD.decode(answer.split('"').next().unwrap()).unwrap();
    serde_json::from_slice(&answer).unwrap()
}

/// Chromium's sandbox does not start as root. Whoever runs the test owns its folder.
#[cfg(unix)]
fn is_root(sandbox: &Sandbox) -> bool {
    std::os::unix::fs::MetadataExt::uid(&sandbox.path("").metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &Sandbox) -> bool {
    false
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_shows_its_pictures_and_its_table_can_be_searched() {
    let sandbox = lesmis();
    let flags = "--refine anneal --truth truth.txt --report r.html --report r.json";
    let run = sandbox.run(&format!("align a.txt b.txt {flags}")).ok();
    let matching = super::rows(&run.stdout);
    let steps = r##"({
        heatmap: find("#heatmap").naturalWidth > 1000,
        curves: texts(".curves polyline").length > 0,
        bands: texts("#calibration circle").length > 1,
        vertices: texts("figure circle").length,
        conserved: find("path.conserved").getAttribute("d").split("M").length - 1,
        downloads: performance.getEntriesByType("resource").length,
        count: find("#count").textContent,
        second_page: click("#next")[0],
        part: type("THENARD"),
        by_partner: type("b1")[0],
        nothing: type("no such name"),
        twins: (type("Napoleon"), click(".match button"), texts(".evidence .for b")),
        sorted: (type(""), click("[data-column=a]")[0]),
    })"##;
    let expected = json!({
        "heatmap": true,
        "curves": true,
        "bands": true,
        "vertices": 2 * 77,
        "conserved": super::json(&sandbox, "r.json")["metrics"]["conserved_edges"],
        "downloads": 0,
        "count": "1–20 of 77",
        "second_page": matching[20][0],
        "part": ["MmeThenardier", "Thenardier"],
        "by_partner": matching.iter().find(|row| row[1] == "b1").unwrap()[0],
        "nothing": [],
        "twins": ["1", "1", "1", "1", "1"],
        "sorted": "Anzelma",
    });
    assert_eq!(browse(&sandbox, steps), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn odd_names_stay_text_on_the_page() {
    let sandbox = odd_names();
    sandbox.run("align odd.csv odd.csv --report r.html").ok();
    let steps = r#"[shown(), type("<!--"), texts("circle title")[0], document.scripts.length]"#;
    let tooltip = format!("{0} ↔ {0}", ODD_NAMES[0]);
    // The scripts are the page's data, its code, and the probe.
    assert_eq!(browse(&sandbox, steps), json!([ODD_NAMES, [ODD_NAMES[1]], tooltip, 3]));
}

#[test]
#[ignore = "needs Chromium"]
fn a_match_opens_to_show_the_neighbours_for_and_against_it() {
    let sandbox = Sandbox::with(&[
        ("a", "p q 2\np r 1\np s 4\nt p 1\n"),
        ("b", "P Q 3\nP R -1\nS P 4\nT P 1\n"),
        ("ab", "p Q\nr P\n"),
        ("ba", "P q\n"),
        ("m", "p P\nq Q\nr R\ns S\nt T\n"),
    ]);
    sandbox.run("align a b --directed --between ab ba --seeds m --report r.html").ok();
    let steps = r#"[
        (click(".match button"), texts(".evidence tbody tr:first-child .for span")),
        texts(".evidence tbody tr:first-child .against span"),
        (click(".match button"), texts(".evidence")),
    ]"#;
    let supporting = ["→ q ↔ Q 2 and 3", "← t ↔ T 1 and 1", "across → Q ↔ q"];
    let opposing = ["→ s 4, only A", "← S 4, only B", "→ r ↔ R 1 and -1", "across ← r only B"];
    assert_eq!(browse(&sandbox, steps), json!([supporting, opposing, []]));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_lists_what_is_gone_new_and_changed() {
    let sandbox = versions();
    sandbox.write("f", "gone *\n* new\n* newer\n");
    sandbox.run("align a b --seeds m --forbid f --min-confidence 1 --report r.html").ok();
    let steps = r##"[
        texts("#gone tbody td:first-child"),
        texts("#new tbody td:first-child"),
        texts("#changed tbody td"),
    ]"##;
    let changed = ["p ↔ P", "1", "1", "1", "r ↔ R", "1", "2", "0"];
    assert_eq!(browse(&sandbox, steps), json!([["gone"], ["new", "newer"], changed]));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_draws_the_vertices_where_they_lie() {
    let sandbox = squares();
    sandbox.write("m", "p P\nq Q\nr R\ns S\n");
    sandbox.run("align a b --positions a.csv b.csv --seeds m --report r.html").ok();
    let steps = r##"[...document.querySelectorAll("#places circle")].map((dot) =>
        [dot.textContent, dot.cx.baseVal.value, dot.cy.baseVal.value, dot.getAttribute("fill")].join(" "))"##;
    let dots = [
        ("p ↔ P", "12 508"),
        ("q ↔ Q", "508 508"),
        ("r ↔ R", "508 12"),
        ("s ↔ S", "12 12"),
        ("P ↔ p", "508 508"),
        ("Q ↔ q", "12 508"),
        ("R ↔ r", "12 12"),
    ];
    let dots = dots.map(|(pair, place)| format!("{pair}, 1.00 {place} #0072b2"));
    assert_eq!(browse(&sandbox, steps), json!(dots));
}
