//! The library's errors and notes, as a Python user should meet them.

use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use softmatch::{Error, ErrorKind};

/// Flags of the command line that messages name, and the keyword for each. Longer ones come first.
const KEYWORDS: [(&str, &str); 20] = [
    ("--backend cpu", "backend='cpu'"),
    ("--backend gpu", "backend='gpu'"),
    ("--format edgelist", "format='edgelist'"),
    ("--format matrix", "format='matrix'"),
    ("--mode dense", "mode='dense'"),
    ("--mode sparse", "mode='sparse'"),
    ("--repeats max", "repeats='max'"),
    ("--repeats sum", "repeats='sum'"),
    ("--directed", "directed=True"),
    ("--undirected", "directed=False"),
    ("--weighted", "weighted=True"),
    ("--unweighted", "weighted=False"),
    ("--header", "header=True"),
    ("--no-header", "header=False"),
    ("--adapter", "`adapter`"),
    ("--columns", "`columns`"),
    ("--format", "`format`"),
    ("--max-memory", "`max_memory`"),
    ("--relax", "`relax`"),
    ("--threads", "`threads`"),
];

fn reworded(message: &str) -> String {
    KEYWORDS.iter().fold(message.to_owned(), |text, (flag, keyword)| {
        text.replace(&format!(" {flag}"), &format!(" {keyword}"))
            .replace(&format!("({flag}"), &format!("({keyword}"))
    })
}

/// Notes or warnings, with keywords in place of flags.
pub fn sentences(messages: &[String]) -> Vec<String> {
    messages.iter().map(|message| reworded(message)).collect()
}

/// The exception that stands for `error`.
pub fn exception(error: Error) -> PyErr {
    let message = reworded(&error.to_string());
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        ErrorKind::TooLarge => PyMemoryError::new_err(message),
        ErrorKind::System => PyOSError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}
