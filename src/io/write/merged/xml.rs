//! A merged graph as GraphML and as GEXF. Vertices are known by number, so any name is mere data.

use std::io::{self, Write};

use super::{Attribute, OF_VERTICES, of_edges};
use crate::differences::{Merged, MergedVertex};

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

pub fn graphml(sink: &mut dyn Write, merged: &Merged) -> io::Result<()> {
    let of_edges = of_edges(merged);
    writeln!(sink, "{PROLOGUE}\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">")?;
    let of_vertices = declared(OF_VERTICES).chain([("label", "string")]);
    let keys = of_vertices.map(|key| ("node", key)).chain(declared(of_edges).map(|k| ("edge", k)));
    for (of, (name, kind)) in keys {
        writeln!(
            sink,
            r#"<key id="{of}_{name}" for="{of}" attr.name="{name}" attr.type="{kind}"/>"#
        )?;
    }
    writeln!(sink, r#"<graph edgedefault="{}">"#, direction(merged))?;
    for (at, vertex) in merged.vertices.iter().enumerate() {
        write!(sink, r#"<node id="n{at}">"#)?;
        for (name, value) in values(OF_VERTICES, vertex).chain([("label", label(vertex))]) {
            write!(sink, r#"<data key="node_{name}">{value}</data>"#)?;
        }
        writeln!(sink, "</node>")?;
    }
    for edge in &merged.edges {
        write!(sink, r#"<edge source="n{}" target="n{}">"#, edge.source, edge.target)?;
        for (name, value) in values(of_edges, edge) {
            write!(sink, r#"<data key="edge_{name}">{value}</data>"#)?;
        }
        writeln!(sink, "</edge>")?;
    }
    writeln!(sink, "</graph>\n</graphml>")
}

pub fn gexf(sink: &mut dyn Write, merged: &Merged) -> io::Result<()> {
    let of_edges = of_edges(merged);
    writeln!(sink, "{PROLOGUE}\n<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">")?;
    writeln!(sink, r#"<graph mode="static" defaultedgetype="{}">"#, direction(merged))?;
    gexf_attributes(sink, "node", OF_VERTICES)?;
    gexf_attributes(sink, "edge", of_edges)?;
    writeln!(sink, "<nodes>")?;
    for (at, vertex) in merged.vertices.iter().enumerate() {
        write!(sink, r#"<node id="n{at}" label="{}">"#, label(vertex))?;
        gexf_values(sink, "node", OF_VERTICES, vertex)?;
    }
    writeln!(sink, "</nodes>\n<edges>")?;
    for (at, edge) in merged.edges.iter().enumerate() {
        write!(sink, r#"<edge id="e{at}" source="n{}" target="n{}">"#, edge.source, edge.target)?;
        gexf_values(sink, "edge", of_edges, edge)?;
    }
    writeln!(sink, "</edges>\n</graph>\n</gexf>")
}

fn gexf_attributes<T>(sink: &mut dyn Write, of: &str, all: &[Attribute<T>]) -> io::Result<()> {
    writeln!(sink, r#"<attributes class="{of}">"#)?;
    for (name, kind) in declared(all) {
        writeln!(sink, r#"<attribute id="{of}_{name}" title="{name}" type="{kind}"/>"#)?;
    }
    writeln!(sink, "</attributes>")
}

/// Writes the values of `item`, and ends its element.
fn gexf_values<T>(
    sink: &mut dyn Write,
    of: &str,
    all: &[Attribute<T>],
    item: &T,
) -> io::Result<()> {
    write!(sink, "<attvalues>")?;
    for (name, value) in values(all, item) {
        write!(sink, r#"<attvalue for="{of}_{name}" value="{value}"/>"#)?;
    }
    writeln!(sink, "</attvalues></{of}>")
}

fn direction(merged: &Merged) -> &'static str {
    if merged.directed { "directed" } else { "undirected" }
}

/// The name and the type of each attribute.
fn declared<T>(all: &[Attribute<T>]) -> impl Iterator<Item = (&'static str, &'static str)> {
    all.iter().map(|of| (of.name, if of.is_number { "double" } else { "string" }))
}

/// The name and the escaped value of each attribute that `item` has.
fn values<T>(all: &[Attribute<T>], item: &T) -> impl Iterator<Item = (&'static str, String)> {
    all.iter().filter_map(move |of| Some((of.name, escape(&(of.value)(item)?))))
}

/// What a drawing program shows beside the vertex, escaped.
fn label(vertex: &MergedVertex) -> String {
    match (&vertex.a, &vertex.b) {
        (Some(a), Some(b)) if a != b => escape(&format!("{a} = {b}")),
        (a, b) => escape(a.as_deref().or(b.as_deref()).unwrap_or_default()),
    }
}

/// `text` so that a parser gives it back, as content or as an attribute. The control characters
/// that XML cannot hold become the pictures that Unicode has for them.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' | '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(character)),
            '\0'..' ' => escaped.extend(char::from_u32(0x2400 + u32::from(character))),
            '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
