//! A scratch folder in which to run the binary.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

/// A folder that is removed at the end of the test. Commands run inside it.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// A folder with these files, given as `(name, content)`.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| sandbox.write(name, content));
        sandbox
    }

    /// A folder with the files that the first release stored.
    pub fn stored() -> Self {
        Self::stored_by("v1")
    }

    /// A folder with the files of `tests/fixtures/{release}`.
    pub fn stored_by(release: &str) -> Self {
        let sandbox = Self::with(&[]);
        let folder = format!("{}/tests/fixtures/{release}", env!("CARGO_MANIFEST_DIR"));
        for file in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), sandbox.path("").join(file.file_name())).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary with the arguments in `line`, which is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_softmatch"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command.env("XDG_CACHE_HOME", self.path("cache"));
        // Mesa takes seconds to compile the kernels, so all tests share what it has compiled.
        command.env("MESA_SHADER_CACHE_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/shaders"));
        command
    }

    /// Runs the binary to its end.
    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }
}

/// How a run ended.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    /// Asserts that the run exited with `code`, and that standard error holds each of `phrases`.
    #[track_caller]
    pub fn ends(self, code: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "{phrase:?} is not in: {}", self.stderr);
        }
        self
    }

    /// Asserts that the run succeeded.
    #[track_caller]
    pub fn ok(self) -> Self {
        self.ends(0, &[])
    }

    /// The JSON that a successful run printed.
    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok().stdout).unwrap()
    }
}

/// A file of the public data sets, for tests marked `#[ignore = "needs SOFTMATCH_DATA"]`.
pub fn data(relative: &str) -> PathBuf {
    let folder =
        std::env::var_os("SOFTMATCH_DATA").expect("SOFTMATCH_DATA must name the data folder");
    std::path::absolute(folder).unwrap().join(relative)
}
