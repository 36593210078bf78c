//! The host memory that a job needs, and so whether it is solved densely, sparsely or not at all.

use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::memory::{self, TRIFLE, size_text};
use crate::options::flag;
use crate::paper::{frank_wolfe, spectral};
use crate::problem::Problem;
use crate::problem::relations::MOST_LABELS;
use crate::settings::{Mode, Refine, Relax, Settings};

/// Past this many entries of the soft matrix, `auto` goes sparse even if they would fit.
const MOST_DENSE_ENTRIES: u64 = 8192 * 8192;
/// The vertices of each graph in the dense core of a sparse solve: those that are planned for, and the
/// most where memory allows.
pub const CORE_VERTICES: [usize; 2] = [450, 3000];

/// The soft matrix, the dual and the kernel.
pub const DENSE_ENTRY: u64 = 12;
/// One more matrix: a start that comes from the host, or a soft matrix that is kept.
const SPARE_ENTRY: u64 = 4;
/// Each thread's panels, for each vertex of the larger graph.
const PANEL_COLUMN: u64 = 128;
/// A name, and the vertex in the caller's graph, the solver's and the result.
const GRAPH_VERTEX: u64 = 150;
/// An edge both ways in the caller's graph, the solver's and the kernels' weighted copy.
const GRAPH_EDGE: u64 = 72;
/// A dense entry, and two copies of the bonus that a matched hub may give to every pair.
const CORE_ENTRY: u64 = DENSE_ENTRY + 16;
/// The replicas, with all 16 candidates of a row in use, and the copies that the pool keeps of them.
const REPLICA_ROW: u64 = 2200;
const REPLICA_COLUMN: u64 = 400;
/// An edge's marks in the model, and its near edges.
const MODEL_EDGE: u64 = 40;
/// Two labels of relations, in the tables of all the fits that are held at once.
const LABEL_PAIR: u64 = 24;
/// The command's code and threads, and the work space that even a small pair takes.
const PROGRAM: u64 = 24 << 20;
/// A score as given, scaled, reordered and in the kernels' terms.
const SIMILARITY_ENTRY: u64 = 44;
/// A value of a feature as given, as read in two ways, and in the terms of two fits.
const FEATURE_VALUE: u64 = 44;
/// A sampled edge pair and the two entries that it hits.
const SAMPLE: u64 = 44;

/// Chooses dense or sparse, before anything large is allocated. Going sparse for want of memory leaves a note.
///
/// # Errors
/// If the job does not fit, or a method that needs a dense matrix is to run sparsely.
pub fn choose(a: &Graph, b: &Graph, settings: &Settings, notes: &mut Vec<String>) -> Result<Mode> {
    let size = Size::of(a, b, settings);
    let need = size.dense_bytes(settings);
    let free = if need > TRIFLE { memory::free() } else { u64::MAX };
    let room = match settings.max_memory {
        Some(bytes) if bytes < free => {
            Room { bytes, source: format!("that {} allows", flag("--max-memory")) }
        }
        _ => Room { bytes: free, source: "that is free".into() },
    };
    decide(&size, settings, room, notes)
}

/// The most entries of a dense matrix that a method may use.
pub fn room(problem: &Problem, mode: Mode, settings: &Settings) -> usize {
    if mode != Mode::Sparse {
        return problem.a.size() * problem.b.size();
    }
    let [least, most] = CORE_VERTICES.map(|side| (side * side) as u64);
    (spare_bytes(problem, settings) / CORE_ENTRY).clamp(least, most) as usize
}

/// The host memory that one stage may take beside the graphs and the replicas.
pub fn spare_bytes(problem: &Problem, settings: &Settings) -> u64 {
    let arcs: usize = problem.all_layers().flatten().map(|side| side.out.entry_count()).sum();
    let features = problem.traits.as_ref().map_or(0, |traits| traits.columns.len());
    let size = Size {
        rows: problem.a.size() as u64,
        columns: problem.b.size() as u64,
        edges: (arcs as f32 / problem.multiplicity()) as u64,
        directed: problem.is_directed(),
        similarities: problem.bonus.entry_count() as u64,
        layers: problem.layers.len() as u64,
        features: (features * (problem.a.size() + problem.b.size())) as u64,
        label_pairs: 0,
        threads: 1,
    };
    let allowed = |most: u64| most.saturating_sub(size.held_bytes());
    memory::free().min(settings.max_memory.map_or(u64::MAX, allowed))
}

/// The memory that a job may use.
struct Room {
    bytes: u64,
    source: String,
}

fn decide(size: &Size, settings: &Settings, room: Room, notes: &mut Vec<String>) -> Result<Mode> {
    let (dense, sparse) = (size.dense_bytes(settings), size.sparse_bytes());
    let shortage = |mode: Mode, need: u64| {
        format!(
            "a {mode} solve of {} by {} vertices needs {} of memory, more than the {} {}",
            size.rows,
            size.columns,
            size_text(need),
            size_text(room.bytes),
            room.source
        )
    };
    let if_it_fits = |mode: Mode, remedy: &str| {
        let need = if mode == Mode::Dense { dense } else { sparse };
        if need > room.bytes {
            return Err(Error::too_large(shortage(mode, need) + remedy));
        }
        Ok(mode)
    };
    let if_sparse_fits = |remedy: String| if sparse <= room.bytes { remedy } else { String::new() };
    let is_large = size.rows.saturating_mul(size.columns) > MOST_DENSE_ENTRIES;

    match (settings.mode, dense_method(settings)) {
        (Mode::Sparse, Some(method)) => Err(Error::input(format!(
            "{method} works on a dense matrix; leave out either it or {}",
            flag("--mode sparse")
        ))),
        (Mode::Sparse, None) => if_it_fits(Mode::Sparse, ""),
        (_, Some(method)) => {
            if_it_fits(Mode::Dense, &if_sparse_fits(format!("; without {method} it can be sparse")))
        }
        (Mode::Dense, None) => if_it_fits(
            Mode::Dense,
            &if_sparse_fits(format!("; {} would fit", flag("--mode sparse"))),
        ),
        (Mode::Auto, None) if dense <= sparse || (dense <= room.bytes && !is_large) => {
            if_it_fits(Mode::Dense, "")
        }
        (Mode::Auto, None) => {
            let mode = if_it_fits(Mode::Sparse, "")?;
            if dense > room.bytes && !is_large {
                let reason = shortage(Mode::Dense, dense);
                notes.push(format!("chose the sparse mode, because {reason}"));
            }
            Ok(mode)
        }
    }
}

/// The flag that asks for one of the paper's methods, all of which need the whole matrix.
fn dense_method(settings: &Settings) -> Option<String> {
    if !matches!(settings.relax, Relax::Auto | Relax::None) {
        return Some(flag(&format!("--relax {}", settings.relax)));
    }
    matches!(settings.refine, Refine::FrankWolfe | Refine::None)
        .then(|| flag(&format!("--refine {}", settings.refine)))
}

/// What the memory of a job depends on.
struct Size {
    /// The vertices of the smaller graph, and of the larger.
    rows: u64,
    columns: u64,
    /// Of both graphs.
    edges: u64,
    directed: bool,
    similarities: u64,
    /// The further layers, and the values of all features.
    layers: u64,
    features: u64,
    /// The labels of A's relations times those of B's.
    label_pairs: u64,
    threads: u64,
}

impl Size {
    fn of(a: &Graph, b: &Graph, settings: &Settings) -> Self {
        let edges = |(a, b): (&Graph, &Graph)| a.edge_count() + b.edge_count();
        let labels = |graph: &Graph| {
            graph.relations().map_or(0, |own| (2 * own.names.len()).min(MOST_LABELS) as u64)
        };
        let similarities = settings.similarity.as_ref().map_or(0, |s| s.scores.entry_count());
        Self {
            rows: a.vertex_count().min(b.vertex_count()) as u64,
            columns: a.vertex_count().max(b.vertex_count()) as u64,
            edges: (edges((a, b))
                + settings.layers.iter().map(|(a, b)| edges((a, b))).sum::<usize>())
                as u64,
            layers: settings.layers.len() as u64,
            features: settings
                .features
                .iter()
                .flat_map(|(a, b)| [a, b])
                .map(|table| (table.vertices * table.columns.len()) as u64)
                .sum(),
            label_pairs: [a, b].map(labels).iter().product(),
            directed: a.directed || b.directed,
            similarities: similarities as u64,
            threads: rayon::current_num_threads() as u64,
        }
    }

    /// What every solve holds: its inputs with the solver's copies of them, the model and the replicas.
    fn held_bytes(&self) -> u64 {
        (self.rows + self.columns) * GRAPH_VERTEX * (1 + self.layers)
            + self.features * FEATURE_VALUE
            + self.edges * (GRAPH_EDGE + MODEL_EDGE)
            + self.similarities * SIMILARITY_ENTRY
            + self.label_pairs * LABEL_PAIR
            + self.rows * REPLICA_ROW
            + self.columns * REPLICA_COLUMN
            + memory::process_limit_and_use().map_or(0, |_| PROGRAM)
    }

    fn dense_bytes(&self, settings: &Settings) -> u64 {
        let (rows, columns) = (self.rows as usize, self.columns as usize);
        let (relaxing, from_host) = match settings.relax {
            Relax::ConvexFrankWolfe => (frank_wolfe::convex_bytes(columns), true),
            Relax::Spectral => (spectral::umeyama_bytes([rows, columns], self.directed), true),
            _ => (0, !settings.init.is_empty()),
        };
        let refining = frank_wolfe::refine_bytes(rows, columns);
        let entry = DENSE_ENTRY + if from_host || settings.keep_soft { SPARE_ENTRY } else { 0 };
        let workspace = (self.rows * self.columns).saturating_mul(entry);
        let beside = self.held_bytes()
            + self.columns * self.threads * PANEL_COLUMN
            + settings.batch.unwrap_or(0) as u64 * SAMPLE;
        workspace.max(relaxing).max(refining).saturating_add(beside)
    }

    fn sparse_bytes(&self) -> u64 {
        let core = CORE_VERTICES[0] as u64;
        self.held_bytes() + self.rows.min(core) * self.columns.min(core) * CORE_ENTRY
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    /// The outcome for two graphs of `n` vertices and `4 n` edges, and the notes.
    fn plan(n: u64, settings: &Settings, mebibytes: u64) -> (Result<Mode>, String) {
        let size = Size {
            rows: n,
            columns: n,
            edges: 8 * n,
            directed: false,
            similarities: 0,
            layers: 0,
            features: 0,
            label_pairs: 0,
            threads: 2,
        };
        let room = Room { bytes: mebibytes << 20, source: "that is free".into() };
        let mut notes = Vec::new();
        (decide(&size, settings, room, &mut notes), notes.concat())
    }

    #[test]
    fn auto_is_dense_while_the_matrix_is_small_and_fits() {
        let auto = Settings::default();
        assert!(matches!(plan(8192, &auto, 1000), (Ok(Mode::Dense), notes) if notes.is_empty()));
        let (mode, notes) = plan(8193, &auto, 1000);
        assert!(matches!(mode, Ok(Mode::Sparse)) && notes.is_empty(), "{notes}");
        let (mode, notes) = plan(8192, &auto, 700);
        assert!(matches!(mode, Ok(Mode::Sparse)) && notes.contains("700.0 MiB"), "{notes}");
    }

    #[test]
    fn the_papers_methods_are_dense() {
        let named = Settings { relax: Relax::Nwda, ..Settings::default() };
        assert!(matches!(plan(10_000, &named, 2000).0, Ok(Mode::Dense)));
        let refusal = plan(10_000, &named, 1000).0.unwrap_err().to_string();
        assert!(
            refusal.contains("1.2 GiB") && refusal.contains("`relax` set to nwda"),
            "{refusal}"
        );
        let clash = Settings { mode: Mode::Sparse, ..named };
        assert_eq!(plan(10, &clash, 1000).0.unwrap_err().kind(), ErrorKind::Input);
    }

    #[test]
    fn the_largest_graphs_are_refused_without_overflow() {
        for relax in [Relax::Auto, Relax::ConvexFrankWolfe, Relax::Spectral] {
            let settings = Settings { relax, keep_soft: true, ..Settings::default() };
            let refusal = plan(crate::graph::MAX_VERTICES as u64, &settings, 1000).0.unwrap_err();
            assert_eq!(refusal.kind(), ErrorKind::TooLarge);
        }
    }
}
