//! What the comments above an edge list declare.

use crate::io::draft::Direction;
use crate::io::text::Table;

/// What the comments say, as KONECT's `% asym posweighted` and SNAP's `# Directed graph`.
pub struct Declaration {
    pub direction: Direction,
    pub weighted: bool,
    /// Whether the two columns number two different sets of vertices.
    pub bipartite: bool,
}

impl Declaration {
    pub fn of(table: &Table) -> Self {
        let mut found = Self { direction: Direction::Unstated, weighted: false, bipartite: false };
        for comment in table.comments().take(100).map(str::to_lowercase) {
            let mut words = comment.split([' ', '\t', ',', ':', ';']).filter(|w| !w.is_empty());
            let (first, second) = (words.next().unwrap_or(""), words.next().unwrap_or(""));
            found.direction = match (first, second) {
                ("directed", "no" | "false" | "0") => Direction::BothWays,
                ("directed" | "asym", _) => Direction::OneWay,
                ("undirected" | "sym" | "bip", _) => Direction::BothWays,
                _ => continue,
            };
            found.bipartite = first == "bip";
            found.weighted = ["weighted", "posweighted", "positive"].contains(&second);
            break;
        }
        found
    }
}
