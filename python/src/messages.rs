//! The library's errors, and the options that its messages name, as a Python user should meet them.

use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use softmatch::{Error, ErrorKind};

/// The keyword for an option of the command line, with its value if it has one.
pub fn keyword(option: &str) -> String {
    let (flag, value) = option.split_once(' ').unwrap_or((option, ""));
    let name = flag.trim_start_matches('-').replace('-', "_");
    match (&*name, value) {
        ("directed" | "weighted" | "header" | "no_relations" | "transpose" | "bipartite", "") => {
            format!("{name}=True")
        }
        ("undirected" | "unweighted", "") => format!("{}=False", &name[2..]),
        ("no_header", "") => "header=False".into(),
        (_, "") => format!("`{name}`"),
        _ if value.parse::<f64>().is_ok() => format!("{name}={value}"),
        _ => format!("{name}='{value}'"),
    }
}

/// The exception that stands for `error`.
pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        ErrorKind::TooLarge => PyMemoryError::new_err(message),
        ErrorKind::System => PyOSError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}
