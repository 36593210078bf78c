//! The native half of the Python package. `softmatch/_native.pyi` gives its interface.
//!
//! It deals in vertex numbers and flat arrays. The Python half turns users' objects into those.

mod inputs;
mod options;
mod solve;
mod waiting;
mod wording;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::inputs::{Graph, Similarity, check_size, read_graphs, read_pairs};
    #[pymodule_export]
    use crate::solve::{align, classes, score};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
