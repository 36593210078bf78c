//! Collections of small labelled graphs: a table, a TUDataset folder, or a folder of graph files.

mod folder;
mod pairs;
mod table;
mod tu;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

pub use self::pairs::read_graph_pairs;
use super::limits::Budget;
use super::names::Names;
use super::options::ReadOptions;
use super::origin::Origin;
use super::source::Source;
use crate::error::{Error, Result};
use crate::graph::{Collection, Member};

/// The column or attribute that holds the labels, unless the user names another.
const LABEL: &str = "label";

/// The options of [`read_collection`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CollectionOptions {
    /// A table with a row of graph, vertex and label for each vertex.
    pub vertex_table: Option<PathBuf>,
    /// The column or attribute of the vertices' labels. Empty for none. Default: `label`, if it is there.
    pub vertex_label: Option<String>,
    /// The same for the edges.
    pub edge_label: Option<String>,
    /// How each file is read. Graphs are directed if this says so, or if every file of a folder does.
    pub reading: ReadOptions,
}

/// A collection, with how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CollectionFile {
    /// The graphs, in order of first appearance, or of their files' names.
    pub collection: Collection,
    /// What was noticed, in sentences for people.
    pub notes: Vec<String>,
}

/// Reads a table with the columns `graph`, `source`, `target` and perhaps `label`; a folder in the format
/// of TUDataset; or a folder with a file for each graph.
///
/// # Errors
/// If a file is missing or malformed, or there is no graph.
pub fn read_collection(
    path: impl AsRef<Path>,
    options: &CollectionOptions,
) -> Result<CollectionFile> {
    let vertices = options.vertex_table.as_ref().map(Origin::from);
    read_collection_from(&path.as_ref().into(), vertices.as_ref(), options)
}

/// [`read_collection`] for inputs that may be in memory. `vertices` stands in for the options' table.
pub fn read_collection_from(
    edges: &Origin,
    vertices: Option<&Origin>,
    options: &CollectionOptions,
) -> Result<CollectionFile> {
    let (mut notes, mut listed) = (Vec::new(), Listed::new(options));
    match edges.path().filter(|path| path.is_dir()) {
        Some(folder) => match tu::prefix(folder) {
            Some(prefix) => tu::read(&prefix, options, &mut listed, &mut notes)?,
            None => folder::read(folder, vertices, options, &mut listed, &mut notes)?,
        },
        None => {
            let source = Source::open(edges, &options.reading)?;
            source.attribute(&mut notes, |notes| {
                table::edges(&source, options, &mut listed, notes)
            })?;
        }
    }
    if let Some(vertices) = vertices {
        let source = Source::open(vertices, &options.reading)?;
        source
            .attribute(&mut notes, |notes| table::vertices(&source, options, &mut listed, notes))?;
    }
    let collection = listed.finish().map_err(|error| error.within(edges))?;
    Ok(CollectionFile { collection, notes })
}

/// Graphs as their files list them, in any order.
struct Listed {
    /// It has the words and the direction, and gets the graphs at the end.
    collection: Collection,
    names: Names,
    /// Each graph, and the line of each of its edges if that is known.
    graphs: Vec<(Member, Vec<usize>)>,
    /// The place of each vertex in its graph, by the graph and the word of its name.
    places: FxHashMap<(u32, u32), u32>,
    budget: Budget,
    edges: usize,
}

impl Listed {
    fn new(options: &CollectionOptions) -> Self {
        let is_directed = options.reading.directed == Some(true);
        let collection =
            if is_directed { Collection::directed() } else { Collection::undirected() };
        let (names, graphs, places, edges) = Default::default();
        Self {
            collection,
            names,
            graphs,
            places,
            budget: Budget(options.reading.max_memory),
            edges,
        }
    }

    /// The place of the graph called `name`, which is added if it is new.
    fn graph(&mut self, name: &str) -> u32 {
        let graph = self.names.insert(name);
        self.graphs.resize_with(self.names.count(), Default::default);
        graph
    }

    /// The place of the vertex called `name`, which is added without a label if it is new.
    fn vertex(&mut self, graph: u32, name: &str) -> u32 {
        let (word, member) = (self.collection.word(name), &mut self.graphs[graph as usize].0);
        *self.places.entry((graph, word)).or_insert_with(|| {
            member.names.push(word);
            member.labels.push(self.collection.word(""));
            member.names.len() as u32 - 1
        })
    }

    fn label(&mut self, graph: u32, vertex: u32, label: &str) {
        self.graphs[graph as usize].0.labels[vertex as usize] = self.collection.word(label);
    }

    fn edge(
        &mut self,
        graph: u32,
        [tail, head]: [u32; 2],
        label: &str,
        line: Option<usize>,
    ) -> Result<()> {
        let (member, lines) = &mut self.graphs[graph as usize];
        member.edges.push([tail, head, self.collection.word(label)]);
        lines.extend(line);
        self.edges += 1;
        self.budget.check_growth(self.places.len(), self.edges)
    }

    fn finish(mut self) -> Result<Collection> {
        if self.graphs.is_empty() {
            return Err(Error::input("it holds no graphs"));
        }
        for (name, (member, lines)) in self.names.into_list().into_iter().zip(self.graphs) {
            let located = |(edge, error): (usize, Error)| match lines.get(edge) {
                Some(&line) => error.at_line(line),
                None => error,
            };
            self.collection.add(name, member).map_err(located)?;
        }
        Ok(self.collection)
    }
}
