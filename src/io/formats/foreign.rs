//! Knows by sight the text formats that are not read, so that none is taken for an edge list.

use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::io::text::{is_comment, is_number, lines};
use crate::options::flag;

/// The most lines that are looked at.
const LINES: usize = 20_000;
const OWL: &str = "OWL, but neither in RDF/XML nor in Turtle";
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
    ("prefix(", OWL),
    ("ontology(", OWL),
    ("prefix: ", OWL),
    ("$meshformat", "a mesh of Gmsh"),
    ("@<tripos>", "a molecule in MOL2"),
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
    ("<ontology", OWL),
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
    ("hb rb rua rsa psa pua", "a Harwell-Boeing matrix"),
    ("lad", "the LAD format"),
    ("swc", "a neuron's skeleton in SWC"),
    ("mol sdf mol2 pdb cif gro smi smiles", "a molecule"),
    ("obj off ply stl vtk msh", "a mesh"),
    ("fasta fa faa fna fastq bed gff gff3 gtf vcf sam", "a file of sequences or their annotations"),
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
    Err(Error::input(format!(
        "the file is {what}, or pass {} if its rows are edges",
        flag("--format edgelist")
    )))
}

/// The first words of each line.
type Words<'a> = [Vec<&'a str>];

/// The formats in which each line describes an atom, a corner, a face or a sequence.
fn by_records(lines: &[&str]) -> Option<&'static str> {
    let rows: &Vec<Vec<_>> =
        &lines.iter().map(|line| line.split_whitespace().take(9).collect()).collect();
    let has = |word: &str| rows.iter().any(|row| row[0] == word);
    let is_atom = |row: &Vec<&str>| ["atom", "hetatm"].contains(&row[0]) && row.len() == 9;
    let is_base =
        |line: &&str| line.len() > 9 && line.bytes().all(|byte| byte.is_ascii_alphabetic());
    Some(match rows.first()?[..] {
        _ if is_obj(rows) => "a mesh in Wavefront's OBJ",
        ["off" | "coff" | "noff"] | ["off", _, _, _] => "a mesh in OFF",
        ["ply"] if has("format") => "a mesh in PLY",
        ["solid", ..] if has("facet") => "a mesh in STL",
        _ if has("dataset") && (has("points") || has("dimensions")) => "a mesh in VTK",
        _ if rows.iter().any(is_atom) || has("loop_") => "a molecule in PDB or CIF",
        [count] if count.parse().is_ok_and(|atoms| is_xyz(rows, atoms)) => "a molecule in XYZ",
        [count] if count.parse().is_ok_and(|size| is_lad(rows, size)) => "the LAD format",
        [title, ..] if title.starts_with(['>', '@']) && lines.get(1).is_some_and(is_base) => {
            "sequences in FASTA or FASTQ"
        }
        _ if are_smiles(rows) => "a list of molecules in SMILES",
        _ => return None,
    })
}

/// Whether a word and three coordinates start `row`.
fn is_point(row: &[&str]) -> bool {
    row.len() >= 4 && row[1..4].iter().all(|cell| is_number(cell))
}

fn is_obj(rows: &Words) -> bool {
    let words = ["v", "vn", "vt", "vp", "f", "l", "o", "g", "s", "mtllib", "usemtl"];
    rows.iter().all(|row| words.contains(&row[0]))
        && rows.iter().any(|row| row[0] == "v" && is_point(row))
}

/// The line after the number of `atoms` is a remark, unless it was empty.
fn is_xyz(rows: &Words, atoms: usize) -> bool {
    let is_atom = |row: &Vec<&str>| is_point(row) && row[0].len() < 3 && row[1].contains('.');
    atoms > 1 && rows.len() > 2 && rows.iter().take(atoms.max(3)).skip(2).all(is_atom)
}

/// Each of `size` vertices has a line that starts with its degree.
fn is_lad(rows: &Words, size: usize) -> bool {
    size > 2
        && rows.len() == size.min(49) + 1
        && rows[1..].iter().all(|row| row[0].parse() == Ok(row.len() - 1))
}

/// Molecules may be the vertices of an edge list too, but they then recur.
fn are_smiles(rows: &Words) -> bool {
    let is_smiles = |name: &str| {
        let unbracketed: String = name.split(['[', ']']).step_by(2).collect();
        let bare = unbracketed.replace("cl", "").replace("br", "");
        bare.chars().all(|c| "bcnopsfi0123456789()=#/\\.%".contains(c)) && !is_number(name)
    };
    let is_branched =
        |name: &str| name.len() > 5 && name.contains(['(', '=', '[']) || name.contains("ccc");
    let firsts: FxHashSet<_> = rows.iter().map(|row| row[0]).collect();
    firsts.len() == rows.len()
        && rows.iter().skip(1).all(|row| is_smiles(row[0]))
        && firsts.iter().any(|first| is_branched(first))
        && !rows.iter().any(|row| row.len() > 1 && firsts.contains(row[1]))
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
            Some("RDF, but neither valid N-Triples nor Turtle")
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
        _ => by_records(lines),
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
