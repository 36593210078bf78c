//! The native half of the Python package. `softmatch/_native.pyi` gives its interface.
//!
//! It deals in names as text and in flat arrays. The Python half turns users' objects into those.

mod distance;
mod files;
mod inputs;
mod join;
mod messages;
mod opening;
mod options;
mod origin;
mod reports;
mod results;
mod solve;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::distance::{Collection, distance, read_collection, read_graph_pairs};
    #[pymodule_export]
    use crate::files::{Graphs, Known};
    #[pymodule_export]
    use crate::inputs::{Between, Graph, Similarity, check_size};
    #[pymodule_export]
    use crate::join::{join, join_figures, save_join};
    #[pymodule_export]
    use crate::opening::Opening;
    #[pymodule_export]
    use crate::origin::{Origin, is_cost, names_vertices};
    #[pymodule_export]
    use crate::reports::{figures, save};
    #[pymodule_export]
    use crate::solve::{align, classes, score};

    /// Makes messages name options as keywords. The package calls it, and the command does not.
    #[pyfunction]
    fn spell_as_keywords() {
        softmatch::internals::spell_flags_with(crate::messages::keyword);
    }

    /// Runs the command line in this process, and gives its exit code.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| softmatch::cli::run(arguments))
    }

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
