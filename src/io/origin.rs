//! Where an input comes from: a file, or the memory of a program that has bindings to us.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::held::Held;
use super::options::ReadOptions;

/// An input that is yet to be opened.
#[derive(Clone)]
pub enum Origin {
    /// A path, which may be `-` for standard input, or end in `#` and the name of a part.
    File(PathBuf),
    /// What messages call it, and its content.
    #[cfg_attr(not(any(test, feature = "internals")), expect(dead_code, reason = "for bindings"))]
    Memory(String, Arc<Held>),
}

impl Origin {
    /// Takes `bytes` as the content of a file called `name`.
    #[cfg(any(test, feature = "internals"))]
    pub fn bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self::Memory(name.into(), Held::Bytes(bytes.into()).into())
    }

    /// The path, if it is a file.
    pub fn path(&self) -> Option<&Path> {
        let Self::File(path) = self else { return None };
        Some(path)
    }

    /// Whether it can be read only once, and may keep a reader waiting.
    pub(super) fn is_stream(&self) -> bool {
        self.path().is_some_and(|path| !super::split_part(path).0.is_file())
    }

    /// The rules by which it is read as the graph of `side`.
    pub(super) fn options(&self, side: usize, given: &ReadOptions) -> ReadOptions {
        match self.held() {
            Some(Held::Table(_, Some(own))) => own.clone(),
            _ => given.for_side(side),
        }
    }

    pub(super) fn held(&self) -> Option<&Held> {
        let Self::Memory(_, held) = self else { return None };
        Some(held)
    }
}

impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Memory(_, one), Self::Memory(_, other)) => Arc::ptr_eq(one, other),
            _ => self.path() == other.path(),
        }
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Origin {
    fn from(path: &P) -> Self {
        Self::File(path.as_ref().into())
    }
}

impl From<&Self> for Origin {
    fn from(origin: &Self) -> Self {
        origin.clone()
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, to: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) if path == Path::new("-") => to.write_str("standard input"),
            Self::File(path) => path.display().fmt(to),
            Self::Memory(name, _) => to.write_str(name),
        }
    }
}
