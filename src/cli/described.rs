//! The flags that describe the graphs further: features, types, layers, and arcs between them.

use std::path::{Path, PathBuf};

use super::console;
use super::flags::ReadFlags;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::io::{read_features, read_layers, read_types};
use crate::settings::Settings;

/// Each takes A's file, then B's.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "More about the graphs")]
pub struct DescribingFlags {
    /// Tables with a name and any numbers or categories in each row; their worth is fitted
    #[arg(long, num_args = 2, value_names = ["A.csv", "B.csv"], action = clap::ArgAction::Set)]
    pub features: Vec<PathBuf>,
    /// The columns to take as features, by name or by number from 1 [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "features")]
    feature_columns: Vec<String>,
    /// Tables with a name and a type in each row; only like types are matched
    #[arg(long, num_args = 2, value_names = ["A.csv", "B.csv"], action = clap::ArgAction::Set)]
    pub types: Vec<PathBuf>,
    /// The column that holds the types, where there are several
    #[arg(long, value_name = "NAME", requires = "types")]
    type_column: Option<String>,
    /// A further pair of graphs on the same vertices; repeatable
    #[arg(long, num_args = 2, value_names = ["A2", "B2"])]
    pub layer: Vec<PathBuf>,
    /// Arcs from A's vertices to B's, and back, where both are halves of one graph; repeatable
    #[arg(long, num_args = 2, value_names = ["AB", "BA"])]
    pub between: Vec<PathBuf>,
}

impl DescribingFlags {
    /// Every file that the flags name.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.features, &self.types, &self.layer, &self.between].into_iter().flatten()
    }

    /// Reads the graphs at `a` and `b`, puts all else in `settings`, and prints the notes.
    pub fn pair(
        &self,
        reading: &ReadFlags,
        [a, b]: [&Path; 2],
        settings: &mut Settings,
    ) -> Result<(Graph, Graph)> {
        self.describe(reading.pair(a, b)?.into(), 2, reading, settings)
    }

    /// Reads one graph, for which each flag names one file. `settings` pairs it with itself.
    pub fn graph(&self, reading: &ReadFlags, a: &Path, settings: &mut Settings) -> Result<Graph> {
        if !self.between.is_empty() {
            return Err(Error::input("--between joins two graphs; give both"));
        } else if self.features.len().max(self.types.len()) > 1 {
            return Err(Error::input("with one graph, --features and --types take one file"));
        }
        let graph = reading.graph(a)?;
        Ok(self.describe([graph.clone(), graph], 1, reading, settings)?.0)
    }

    /// `files` is the number of files that each use of a flag takes.
    fn describe(
        &self,
        graphs: [Graph; 2],
        files: usize,
        reading: &ReadFlags,
        settings: &mut Settings,
    ) -> Result<(Graph, Graph)> {
        let (options, mut notes) = (reading.options(), Vec::new());
        let mut read = |graphs| {
            let layers = in_pairs("--layer", &self.layer, files)?;
            let between = in_pairs("--between", &self.between, files)?;
            let all = read_layers(graphs, &layers, &between, &options, &mut notes)?;
            (settings.layers, settings.between) = (all.layers, all.between);
            let (a, b) = (all.a, all.b);
            if let [paths] = in_pairs("--features", &self.features, files)?[..] {
                let (graphs, chosen) = ([&a, &b], &self.feature_columns);
                settings.features =
                    Some(read_features(paths, graphs, chosen, &options, &mut notes)?);
            }
            if let [[here, there]] = in_pairs("--types", &self.types, files)?[..] {
                let chosen = self.type_column.as_deref();
                let mut read = |path, graph| read_types(path, graph, chosen, &options, &mut notes);
                settings.types = Some((read(here, &a)?, read(there, &b)?));
            }
            Ok((a, b))
        };
        let graphs = read(graphs);
        let mut seen = std::collections::HashSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        console::notes(&notes);
        graphs
    }
}

/// A's file and B's for each use of `flag`. If a use takes one file, that serves as both.
fn in_pairs<'a>(flag: &str, paths: &'a [PathBuf], files: usize) -> Result<Vec<[&'a Path; 2]>> {
    if !paths.len().is_multiple_of(files) {
        return Err(Error::input(format!("with two graphs, {flag} takes two files, A's first")));
    }
    Ok(paths.chunks(files).map(|pair| [&*pair[0], &*pair[files - 1]]).collect())
}

/// Lets a flag name one file, for a command that may be given one graph.
pub fn one_or_two(flag: clap::Arg) -> clap::Arg {
    flag.num_args(1..=2)
}
