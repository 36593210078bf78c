//! The native half of the Python package. `softmatch/_native.pyi` gives its interface.
//!
//! It deals in vertex numbers and flat arrays. The Python half turns users' objects into those.

mod files;
mod inputs;
mod messages;
mod options;
mod reports;
mod solve;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::files::{
        read_features, read_graph, read_layers, read_pair, read_pairs, read_similarity, read_types,
    };
    #[pymodule_export]
    use crate::inputs::{Between, Features, Graph, Similarity, check_size};
    #[pymodule_export]
    use crate::reports::{figures, save};
    #[pymodule_export]
    use crate::solve::{align, classes, score};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        softmatch::internals::spell_flags_with(crate::messages::keyword);
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
