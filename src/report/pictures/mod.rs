//! Pictures of results: heatmaps as PNG, and charts and graphs as SVG.

mod canvas;
mod chart;
mod heatmap;
mod located;
mod network;
mod order;

pub use chart::{Chart, Point, Series, sheet};
pub use heatmap::heatmap;
pub use located::located_graph;
pub use network::aligned_graphs;

/// `text` as the content of an HTML or XML element or attribute. Control characters, which XML
/// cannot hold, become the pictures that Unicode has for them.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\0'..' ' => escaped.extend(char::from_u32(0x2400 + u32::from(character))),
            '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
