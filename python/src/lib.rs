//! The native half of the Python package. `softmatch/_native.pyi` gives its interface.
//!
//! It deals in vertex numbers and flat arrays. The Python half turns users' objects into those.

mod files;
mod inputs;
mod join;
mod messages;
mod opening;
mod options;
mod reports;
mod results;
mod rules;
mod solve;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::files::{
        read_graph, read_inputs, read_layers, read_pair, read_similarity, read_types,
    };
    #[pymodule_export]
    use crate::inputs::{Between, Features, Graph, Similarity, check_size};
    #[pymodule_export]
    use crate::join::{join, join_figures, read_groups, save_join};
    #[pymodule_export]
    use crate::opening::Opening;
    #[pymodule_export]
    use crate::reports::{figures, save};
    #[pymodule_export]
    use crate::rules::{
        edgeless, features, is_cost, orientation, row_names, same_case, with_kinds,
    };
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
        module.add("INPUTS", crate::files::inputs())?;
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
