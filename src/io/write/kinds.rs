//! The kinds of output: the names that each may have, and the files that it may replace.

use std::io::Read;
use std::path::Path;

use crate::io::{ReadOptions, extension, read_graph};
use crate::options::flag;

/// Extensions that promise something other than a table of text.
const NO_TEXT: &str = "xlsx xls xlsm ods json jsonl geojson xml html htm yaml yml gz bz2 xz zst zip \
    7z tar parquet feather arrow h5 hdf5 db sqlite pkl pickle rds rdata mat npy npz mtx png svg pdf \
    docx graphml gexf gml dot gv net sif cyjs cx cx2 gw adjlist nt ttl owl rdf";

/// A kind of output.
pub struct Kind {
    /// The extensions that it may have. Without any, it is TSV or CSV under any name that allows that.
    endings: &'static [&'static str],
    /// Whether a file that starts with this text is an earlier output of the kind.
    is_earlier: fn(&str) -> bool,
}

impl Kind {
    /// A matching, or any other table under one of our headers.
    pub const TABLE: Self = Self {
        endings: &[],
        is_earlier: |text| {
            let headers = ["a b confidence", "a b rank", "a b distance", "a b vertex_a", "graph "];
            headers.iter().any(|header| text.replace(['\t', ','], " ").starts_with(header))
        },
    };
    /// A copy by `perturb`, whose vertices are `b0`, `b1` and so on.
    pub const COPY: Self = Self {
        endings: &[],
        is_earlier: |text| {
            let is_own = |row: &str| row.trim_start_matches('b').starts_with(char::is_numeric);
            rows(text).all(|row| row.starts_with('b') && is_own(row))
        },
    };
    /// The graph of a join's groups, whose weights are shares.
    pub const TEMPLATE: Self = Self {
        endings: &[],
        is_earlier: |text| {
            let share = |row: &str| row.split(['\t', ',']).nth(2)?.parse::<f64>().ok();
            rows(text).all(|row| {
                row.starts_with(char::is_numeric) && share(row).is_some_and(|x| x <= 1.0)
            })
        },
    };
    /// Two graphs as one.
    pub const MERGED: Self = Self {
        endings: &["graphml", "gexf", "geojson", "tsv", "csv"],
        is_earlier: |text| text.contains("weight_a") || text.contains("weight_b"),
    };
    /// A soft matrix.
    pub const SOFT: Self = Self::named(&["npy", "npz"]);
    /// A report.
    pub const REPORT: Self = Self::named(&["json", "html"]);

    /// A kind that its extensions tell, and that replaces any file.
    pub const fn named(endings: &'static [&'static str]) -> Self {
        Self { endings, is_earlier: |_| true }
    }

    /// Why `path`, which is a stream unless it `is_file`, is no place for such an output.
    pub(super) fn fault(&self, path: &Path, is_file: bool) -> Option<String> {
        let ending = extension(path);
        if self.endings.is_empty() && NO_TEXT.split(' ').any(|known| known == ending) {
            let hint = format!("; {} writes both graphs as one", flag("--merged"));
            let hint = if ["graphml", "gexf", "geojson"].contains(&&*ending) { &hint } else { "" };
            return Some(format!(
                "a table of text is no .{ending} file; name it .tsv or .csv{hint}"
            ));
        } else if !self.endings.is_empty() && !self.endings.contains(&&*ending) {
            return Some(format!("the name must end in .{}", self.endings.join(" or .")));
        }
        // As in `join -o *.tsv`, where the name of the output was forgotten.
        let mut head = Vec::new();
        std::fs::File::open(is_file.then_some(path)?)
            .ok()?
            .take(4096)
            .read_to_end(&mut head)
            .ok()?;
        if (self.is_earlier)(&String::from_utf8_lossy(&head)) {
            return None;
        }
        let graph = read_graph(path, &ReadOptions::default()).ok()?.graph;
        // A list of pairs reads as a graph too, but no two of its edges meet.
        (2 * graph.edge_count() > graph.vertex_count()).then(|| {
            "it holds a graph, and is no earlier output of this kind; name another file, or remove it".into()
        })
    }
}

/// The first rows of edges in `text`, which may have a comment and a header, and may be cut.
fn rows(text: &str) -> impl Iterator<Item = &str> {
    let whole = text.rsplit_once('\n').map_or(text, |(whole, _)| whole);
    whole.lines().filter(|row| !row.starts_with('#') && !row.starts_with("source"))
}
