//! The files that `softmatch align` writes.

use super::{Args, Outcome};
use crate::cli::console;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::io::{Output, Outputs, SoftOutput, TableWriter, write_matching};
use crate::memory::size_text;
use crate::settings::Mode;

/// The largest `.npy` that is written unless `--mode dense` shows that so much is meant.
const MOST_DENSE_FILE: u64 = 16 << 30;

/// The places of a run's results, all checked before the solve.
pub struct Results {
    matching: Output,
    soft: Option<SoftOutput>,
}

impl Results {
    pub fn claim(args: &Args) -> Result<Self> {
        let (flags, mut outputs) = (&args.results, Outputs::new(args.inputs()));
        let matching = outputs.claim_or_stdout(flags.output.as_deref())?;
        let soft = flags.soft.as_ref().map(|path| SoftOutput::claim(&mut outputs, path));
        Ok(Self { matching, soft: soft.transpose()? })
    }

    /// Whether any of them shows the soft matrix.
    pub fn need_soft(&self) -> bool {
        self.soft.is_some()
    }

    /// Refuses to fill a disk with the zeros of a sparse solve.
    pub fn check_size(&self, a: &Graph, b: &Graph, mode: Mode) -> Result<()> {
        let bytes = a.vertex_count() as u64 * b.vertex_count() as u64 * 4;
        let dense_file = self.soft.as_ref().is_some_and(SoftOutput::is_dense);
        if dense_file && mode != Mode::Dense && bytes > MOST_DENSE_FILE {
            return Err(Error::too_large(format!(
                "--soft: a dense .npy would take {}; name the file .npz",
                size_text(bytes)
            )));
        }
        Ok(())
    }

    /// Writes the matching first, and then each of the others even if one of them fails.
    pub fn write(&self, outcome: &Outcome<'_>) -> Result<()> {
        let Outcome { a, b, alignment, .. } = outcome;
        self.matching.write(|sink| {
            let mut table = TableWriter::new(sink, &self.matching);
            write_matching(&mut table, a, b, &alignment.partners, &alignment.confidence)
        })?;
        let mut written = Vec::new();
        if let (Some(output), Some(soft)) = (&self.soft, &alignment.soft) {
            written.push(output.write(soft, a, b));
        }
        let mut failures: Vec<_> = written.into_iter().filter_map(Result::err).collect();
        let Some(last) = failures.pop() else { return Ok(()) };
        failures.iter().for_each(|failure| console::say(format_args!("error: {failure}")));
        Err(Error::new(last.kind(), format!("{last}; the matching itself was written")))
    }
}
