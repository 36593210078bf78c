//! How files are to be read.

use std::sync::Mutex;
use std::{panic, thread};

use crate::options::named_options;

named_options! {
    /// A file format for graphs.
    Format {
        /// One edge a line, separated by spaces, tabs, commas or semicolons; CSV and TSV too.
        EdgeList = "edgelist",
        /// One vertex a line, followed by its neighbours.
        AdjacencyList = "adjlist",
        /// An adjacency matrix as text, with or without labels.
        Matrix = "matrix",
        /// The Graph Modelling Language.
        Gml = "gml",
        /// GraphML.
        GraphMl = "graphml",
        /// Matrix Market.
        MatrixMarket = "mtx",
        /// Pajek's `.net`.
        Pajek = "pajek",
        /// Cytoscape's simple interaction format.
        Sif = "sif",
        /// LEDA's `.gw`.
        Leda = "leda",
        /// A NumPy array.
        Npy = "npy",
        /// A SciPy sparse matrix, or a NumPy archive of one array.
        Npz = "npz",
        /// Graphviz's DOT.
        Dot = "dot",
        /// Gephi's GEXF.
        Gexf = "gexf",
        /// JSON: node-link, records, Cytoscape's `.cyjs`, CX and CX2, or Neo4j's export.
        Json = "json",
        /// The formats of the DIMACS challenges.
        Dimacs = "dimacs",
        /// The format of METIS and Chaco.
        Metis = "metis",
        /// nauty's graph6, sparse6 and digraph6.
        Graph6 = "graph6",
        /// The Large Graph Layout's `.lgl`.
        Lgl = "lgl",
        /// A sheet of an Excel workbook, which holds an edge list or a matrix.
        Xlsx = "xlsx",
        /// A variable of a MATLAB file.
        Mat = "mat",
        /// A Parquet table. It needs the cargo feature `arrow`.
        Parquet = "parquet",
        /// A Feather or Arrow IPC table. It needs the cargo feature `arrow`.
        Feather = "feather",
        /// RDF in N-Triples or N-Quads.
        NTriples = "nt",
        /// RDF in Turtle or TriG, an ontology in OWL too.
        Turtle = "ttl",
        /// RDF/XML, an ontology in OWL too.
        RdfXml = "rdfxml",
        /// The lines and points of a map.
        GeoJson = "geojson",
    }
}

impl Format {
    /// The number of the first row of an array in this format.
    pub(super) fn first_number(self) -> usize {
        usize::from(self == Self::Mat)
    }
}

named_options! {
    /// What becomes of an edge that a file lists more than once.
    Repeats {
        /// It keeps the weight of largest magnitude.
        Max = "max",
        /// Its weights are added.
        Sum = "sum",
    }
}

/// The options of [`read_graph`](crate::read_graph). By default the file decides everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format. Default: told by content and extension.
    pub format: Option<Format>,
    /// Whether edges have a direction. Default: only if the file shows it; where it does not, the
    /// order of each edge's ends is evidence for the matching. `false` drops that too.
    pub directed: Option<bool>,
    /// `false` gives each listed edge the weight 1; `true` accepts weights that look like
    /// timestamps. Default: weights are read, and such a column is an error.
    pub weighted: Option<bool>,
    /// What becomes of repeated edges. Default: [`Repeats::Sum`] in a connectome's table or a
    /// sparse matrix, and else [`Repeats::Max`].
    pub repeats: Option<Repeats>,
    /// Whether the first row of an edge list names the columns. Default: told by content.
    pub header: Option<bool>,
    /// The source, target and, if given, weight columns of an edge list, each as a name from the
    /// header or a number from 1. Default: empty, which finds them.
    pub columns: Vec<String>,
    /// The columns of the second file of a pair, if they differ. Empty finds them. Default: none.
    pub columns_b: Option<Vec<String>>,
    /// The column of each edge's relation, as a name from the header or a number from 1. It is no
    /// end and no weight. Default: the one headed `relation` or `predicate`, unless
    /// [`columns`](Self::columns) are given.
    pub relation_column: Option<String>,
    /// Whether to ignore the relations that a file has. Default: false.
    pub no_relations: bool,
    /// Whether the arcs of a matrix run from its columns to its rows. Default: only if its headings
    /// say so.
    pub transpose: bool,
    /// The sheet of a workbook, the variable of a MATLAB file or the member of an archive. A path of
    /// the form `FILE#NAME` overrides it. Default: the only one that holds data.
    pub sheet: Option<String>,
    /// Whether an edge's two ends are of different kinds, even where their names coincide. A vertex
    /// is then named by its column and its cell, as `user_id:7`. To match only like columns, use
    /// [`bipartite_types`](crate::bipartite_types). Default: false.
    pub bipartite: bool,
    /// Whether each file is a table of coordinates, with or without names, and has no edges.
    /// [`columns`](Self::columns) then chooses the coordinates. Default: false.
    pub points: bool,
    /// The most memory that reading a file may take, in bytes. Default: what is free.
    pub max_memory: Option<u64>,
}

impl ReadOptions {
    /// Does the `work` for A and for B: at once, unless memory is limited. No pool is started, for a
    /// forked process would wait for its threads for ever.
    pub(super) fn for_both<I: Send, T: Send>(
        &self,
        [a, b]: [I; 2],
        work: impl Fn(I) -> T + Sync,
    ) -> [T; 2] {
        let waiting = Mutex::new(Some(b));
        let second = || waiting.lock().ok()?.take().map(&work);
        thread::scope(|scope| {
            let helper = self
                .max_memory
                .is_none()
                .then(|| thread::Builder::new().spawn_scoped(scope, second).ok());
            let first = work(a);
            let done = helper.flatten().and_then(|helper| {
                helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
            });
            [first, done.or_else(second).expect("one of the two threads takes B")]
        })
    }

    /// Every column of an edge list that the user has named.
    pub(super) fn named_columns(&self) -> Vec<String> {
        self.columns.iter().chain(&self.relation_column).cloned().collect()
    }

    /// Whether the user has said something that only an edge list can have.
    pub(super) fn describes_a_list(&self) -> bool {
        self.header.is_some() || !self.columns.is_empty() || self.relation_column.is_some()
    }

    /// The options for A's file (side 0) or B's (side 1).
    pub(super) fn for_side(&self, side: usize) -> Self {
        let own = self.columns_b.as_ref().filter(|_| side == 1);
        Self { columns: own.unwrap_or(&self.columns).clone(), ..self.clone() }
    }
}
