//! Output files that are checked before the work and replaced only when they are complete.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Kind, TableWriter};
use crate::error::{Error, Result};
use crate::io::source::extension;

/// The files of one run. It hands out [`Output`]s that clash with no input and no other output.
pub struct Outputs {
    /// Each file that is taken, and as what.
    taken: Vec<(Identity, String)>,
}

impl Outputs {
    /// Starts with the files that the run reads.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let describe = |path: &Path| {
            let file = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
            (Identity::of(&crate::io::split_part(file).0), format!("the input {}", path.display()))
        };
        Self { taken: inputs.into_iter().map(|path| describe(path.as_ref())).collect() }
    }

    /// Claims `path` for a table.
    pub fn claim(&mut self, path: &Path) -> Result<Output> {
        self.claim_as(&Kind::TABLE, path)
    }

    /// Checks that `path` can be written, and leaves it untouched. `-` is standard output.
    pub fn claim_as(&mut self, kind: &Kind, path: &Path) -> Result<Output> {
        let refuse = |reason| Error::input(format!("cannot write {}: {reason}", path.display()));
        let target = Target::of(path).map_err(|error| refuse(error.to_string()))?;
        let identity = match &target {
            Target::Stdout => Some(Identity::of(Path::new("/dev/stdout"))),
            Target::File(file) => Some(Identity::of(file)),
            // Any number of outputs may go to /dev/null.
            Target::Stream => path.is_file().then(|| Identity::of(path)),
        };
        if let Some(identity) = identity {
            if let Some((_, role)) = self.taken.iter().find(|(other, _)| *other == identity) {
                return Err(refuse(format!("it is the same file as {role}; choose another path")));
            }
            self.taken.push((identity, format!("the output {}", path.display())));
        }
        let is_file = matches!(target, Target::File(_));
        match kind.fault(path, is_file) {
            Some(reason) => Err(refuse(reason)),
            None => Ok(Output { path: path.to_owned(), target }),
        }
    }

    /// Claims `path`, or standard output if there is none.
    pub fn claim_or_stdout(&mut self, path: Option<&Path>) -> Result<Output> {
        self.claim(path.unwrap_or(Path::new("-")))
    }
}

/// What makes two paths the same file, through symbolic and hard links too.
#[derive(PartialEq)]
enum Identity {
    #[cfg(unix)]
    Inode(u64, u64),
    Path(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Self {
        match fs::metadata(path) {
            // Standard input and output may well be one terminal.
            Ok(metadata) if !metadata.is_file() => Self::Path(path.to_owned()),
            #[cfg(unix)]
            Ok(metadata) => {
                use std::os::unix::fs::MetadataExt;
                Self::Inode(metadata.dev(), metadata.ino())
            }
            _ => Self::Path(path.canonicalize().unwrap_or_else(|_| path.to_owned())),
        }
    }
}

#[derive(Debug)]
enum Target {
    Stdout,
    /// A device, a FIFO or an open descriptor, which must be written in place.
    Stream,
    /// A regular file, present or not, by its path without links.
    File(PathBuf),
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        if ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name)) {
            return Ok(Self::Stdout);
        }
        let descriptor = ["/dev/stderr", "/dev/fd", "/proc"].iter().any(|at| path.starts_with(at));
        let as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if path.is_dir() || as_folder {
            return Err(io::Error::other("it is a folder; name a file"));
        }
        match fs::metadata(path) {
            Ok(metadata) if descriptor || !metadata.is_file() => return Ok(Self::Stream),
            Ok(metadata) if metadata.permissions().readonly() => {
                return Err(io::Error::other("the file is read-only"));
            }
            Ok(_) => drop(OpenOptions::new().append(true).open(path)?),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        let file = resolve(path)?;
        let unwritable = |e: io::Error| format!("its folder is not writable ({})", e.kind());
        temporary_beside(&file).map_err(|error| io::Error::other(unwritable(error)))?;
        Ok(Self::File(file))
    }
}

/// Follows links, also to a file that does not exist yet, so that a link is never replaced.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    // The caller has ruled out a cycle.
    while let Ok(next) = fs::read_link(&path) {
        path.pop();
        path.push(next);
    }
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
        return Err(io::Error::other("it does not name a file"));
    };
    let missing = |_| io::Error::other(format!("the folder {} does not exist", folder.display()));
    Ok(folder.canonicalize().map_err(missing)?.join(name))
}

/// A new file in the folder of `file`, with the permissions that any new file would get.
fn temporary_beside(file: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".softmatch-").make_in(file.parent().unwrap_or(file), create)
}

/// A place that has been checked and can be written.
#[derive(Debug)]
pub struct Output {
    path: PathBuf,
    target: Target,
}

impl Output {
    /// Standard output.
    pub fn stdout() -> Self {
        Self { path: "-".into(), target: Target::Stdout }
    }

    /// The extension of the path, in lower case.
    pub fn extension(&self) -> String {
        extension(&self.path)
    }

    /// Writes what `content` produces. A file is replaced at once or not at all, and a reader that
    /// has closed its pipe is no error.
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.stage(content)?.commit()
    }

    /// Writes the table that `content` produces, as CSV if the name says so.
    pub fn table(&self, content: impl FnOnce(&mut TableWriter) -> io::Result<()>) -> Result<()> {
        self.write(|sink| content(&mut TableWriter::new(sink, self)))
    }

    /// Writes as [`Output::write`] does, but leaves an earlier file until [`Staged::commit`].
    /// Stage all of several files that belong together before committing any.
    pub fn stage(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Staged<'_>> {
        let pour = |sink: &mut dyn Write| {
            let mut buffered = BufWriter::with_capacity(1 << 16, sink);
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        let written = match &self.target {
            Target::Stdout => pour(&mut io::stdout().lock()).map(|()| None),
            Target::Stream => (OpenOptions::new().append(true).open(&self.path))
                .and_then(|mut stream| pour(&mut stream).map(|()| None)),
            Target::File(file) => temporary_beside(file).and_then(|mut temporary| {
                let earlier = fs::metadata(file).ok();
                if let Some(earlier) = &earlier {
                    temporary.as_file().set_permissions(earlier.permissions())?;
                }
                pour(temporary.as_file_mut())?;
                if earlier.is_some() {
                    // Or a crash could leave neither the old content nor the new.
                    temporary.as_file().sync_data()?;
                }
                Ok(Some(temporary))
            }),
        };
        match written {
            Ok(temporary) => Ok(Staged { output: self, temporary }),
            Err(e) if e.kind() == ErrorKind::BrokenPipe => {
                Ok(Staged { output: self, temporary: None })
            }
            Err(error) => Err(self.failure(&error)),
        }
    }

    fn failure(&self, error: &io::Error) -> Error {
        match self.target {
            Target::Stdout => Error::system(format!("cannot write to standard output: {error}")),
            _ => Error::system(format!("cannot write {}: {error}", self.path.display())),
        }
    }
}

/// Content that is complete, and not yet in its place. Dropping it discards it.
#[must_use]
pub struct Staged<'a> {
    output: &'a Output,
    temporary: Option<NamedTempFile>,
}

impl Staged<'_> {
    /// Puts the content in its place.
    pub fn commit(self) -> Result<()> {
        if let (Some(temporary), Target::File(file)) = (self.temporary, &self.output.target) {
            temporary.persist(file).map_err(|failed| self.output.failure(&failed.error))?;
        }
        Ok(())
    }
}
