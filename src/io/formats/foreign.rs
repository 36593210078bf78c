//! Knows by sight the text formats that are not read, so that none is taken for an edge list.

use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::io::text::{is_comment, lines};
use crate::options::flag;

/// The most lines that are looked at.
const LINES: usize = 20_000;
/// How the first line of each starts, in lower case.
const STARTS: &[(&str, &str)] = &[
    ("dl n=", "UCINET's DL"),
    ("dl n =", "UCINET's DL"),
    ("dl nr=", "UCINET's DL"),
    ("dl nr =", "UCINET's DL"),
    ("*node data", "NetDraw's VNA"),
    ("*tie data", "NetDraw's VNA"),
    ("*nodes", "Network Workbench's NWB"),
    ("nodedef>", "GUESS's GDF"),
    ("(tlp", "Tulip's TLP"),
    ("@prefix ", "RDF in Turtle"),
    ("@base ", "RDF in Turtle"),
    ("@startuml", "PlantUML"),
    ("format-version:", "an OBO ontology"),
    ("h\tvn:z:", "an assembly graph in GFA"),
    ("33d32945", "SteinLib's STP"),
    ("p cnf ", "a DIMACS formula"),
    ("create (", "Cypher"),
    ("t # ", "gSpan's format"),
];
/// The root elements of XML formats.
const ROOTS: &[(&str, &str)] = &[
    ("<gxl", "GXL"),
    ("xgmml", "Cytoscape's XGMML"),
    ("<sbml", "SBML"),
    ("<pathway", "a pathway in KGML or GPML"),
    ("<rdf:rdf", "RDF or BioPAX"),
    ("<entryset", "PSI-MI XML"),
    ("<dynamicnetwork", "DyNetML"),
    ("<svg", "an SVG picture"),
];
/// The formats that only their extensions tell.
const EXTENSIONS: &[(&str, &str)] = &[
    ("tgf", "the Trivial Graph Format"),
    ("yaml yml", "YAML"),
    ("nwk newick", "a tree in Newick"),
    ("gfa", "an assembly graph in GFA"),
    ("ttl n3", "RDF in Turtle"),
    ("hb rb rua rsa psa pua", "a Harwell-Boeing matrix"),
    ("lad", "the LAD format"),
    ("swc", "a neuron's skeleton in SWC"),
    ("mol sdf mol2 pdb", "a molecule"),
    ("dre", "dreadnaut's format"),
];

/// Refuses a file in such a format. `lines` are its first that are no comments, in lower case.
pub fn refuse(lines: &[&str], extension: &str) -> Result<()> {
    let by_name = EXTENSIONS.iter().find(|(all, _)| all.split(' ').any(|one| one == extension));
    let first = lines.first().unwrap_or(&"");
    let what = match by_content(first, lines).or(by_name.map(|known| known.1)) {
        _ if first.starts_with("<!doctype html") || first.starts_with("<html") => {
            "a web page; download the raw file".to_owned()
        }
        _ if first.starts_with("version https://git-lfs") => {
            "a Git LFS pointer; run git lfs pull".to_owned()
        }
        Some(name) => format!("{name}, which is not read; export it as GraphML or an edge list"),
        None => return Ok(()),
    };
    Err(Error::input(format!("the file is {what}, or pass {} if this is wrong", flag("--format"))))
}

fn by_content(first: &str, lines: &[&str]) -> Option<&'static str> {
    let words = |at: usize| {
        lines.get(at).map_or(Vec::new(), |line| line.split_whitespace().take(6).collect())
    };
    let any = |start: &str| lines.iter().any(|line| line.starts_with(start));
    let is_triple =
        |line: &&str| line.starts_with(['<', '_']) && line.contains("> ") && line.ends_with('.');
    let is_tag = first.starts_with("<?xml") || (first.starts_with('<') && first.contains("=\""));
    let is_closed = first.starts_with('<')
        && first.ends_with('>')
        && lines.iter().any(|line| line.contains("</"));
    let known = STARTS.iter().find(|(start, _)| first.starts_with(start)).map(|known| known.1);
    known.or(match (&words(0)[..], &words(1)[..]) {
        _ if !first.is_empty() && lines.iter().all(is_triple) => {
            Some("RDF, but no valid N-Triples")
        }
        _ if is_tag || is_closed => {
            let root = ROOTS.iter().find(|(root, _)| lines.iter().any(|line| line.contains(root)));
            Some(root.map_or("XML but neither GraphML nor GEXF", |known| known.1))
        }
        (["dl" | "dl,", ..], _) if any("data:") || any("format") || any("n=") || any("n =") => {
            Some("UCINET's DL")
        }
        (["graph" | "flowchart", "td" | "td;" | "tb" | "tb;" | "lr" | "lr;" | "rl" | "bt"], _) => {
            Some("a Mermaid diagram")
        }
        (["t", _, _], ["v", "0" | "1", ..])
        | (["v", "0" | "1", _, ..], ["v", "1" | "2", _, ..])
            if any("e ") || any("v 9 ") =>
        {
            Some("a list of `v` and `e` lines, as subgraph matchers use")
        }
        ([_, count], [_, values, ..])
            if count.parse::<u64>().is_ok() && values.starts_with('{') =>
        {
            Some("networkx's multiline adjacency list")
        }
        _ if any("dimension") && (any("edge_weight_type") || any("edge_data_format")) => {
            Some("TSPLIB's format")
        }
        _ if first.starts_with('(')
            && lines[lines.len() - 1].ends_with(';')
            && first.matches('(').count() > 1
            && !first.contains(") (") =>
        {
            Some("a tree in Newick")
        }
        _ if lines.get(..4).is_some_and(|top| top.iter().any(|line| line.ends_with(" v2000"))) => {
            Some("a molecule")
        }
        _ if first.starts_with("!!python/") || (lines.contains(&"nodes:") && any("- ")) => {
            Some("YAML")
        }
        _ => None,
    })
}

/// Whether `text` is in the Trivial Graph Format: vertices, a line with `#`, and edges among them.
pub fn is_trivial_graph(text: &str) -> bool {
    let mut rows =
        lines(text).take(LINES).filter(|(line, _)| !line.is_empty()).map(|(line, _)| line);
    let (mut ids, mut labels) = (FxHashSet::default(), Vec::new());
    for line in rows.by_ref().take_while(|line| *line != "#") {
        let mut words = line.split_whitespace();
        if is_comment(line) || !words.next().is_some_and(|id| ids.insert(id)) {
            return false;
        }
        labels.extend(words.next().filter(|&label| !line.starts_with(label)));
    }
    let is_edge =
        |line: &str| line.split_whitespace().take(2).filter(|end| ids.contains(end)).count() == 2;
    rows.next().is_some_and(is_edge)
        && rows.all(is_edge)
        && !labels.iter().any(|label| ids.contains(label))
}
