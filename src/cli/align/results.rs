//! The files that `softmatch align` writes.

use std::cell::LazyCell;
use std::io;

use serde_json::Value;

use super::Args;
use crate::alignment::Alignment;
use crate::cli::console;
use crate::differences::Merged;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::io::{Budget, Kind, MergedOutput, Output, Outputs, SoftOutput};
use crate::io::{write_candidates, write_matching, write_vertices};
use crate::memory::size_text;
use crate::report::pictures::{heatmap, heatmap_bytes};
use crate::report::{Matches, Outcome, Page, RANKS_GRADED};
use crate::settings::{Mode, Settings};

/// The largest `.npy` that is written unless `--mode dense` shows that so much is meant.
const MOST_DENSE_FILE: u64 = 16 << 30;
/// The most entries of a soft matrix that are filled in for a picture.
const MOST_FILLED: usize = 1 << 16;
/// The bytes of a vertex's partner, candidates and row of a sparse soft matrix.
const RESULT_PER_VERTEX: u64 = 160;
/// The candidates that are written for each vertex, unless `--top` says otherwise.
const TOP: usize = 5;

/// The places of a run's results, all checked before the solve.
pub struct Results {
    matching: Output,
    candidates: Option<Output>,
    top: usize,
    vertices: Option<Output>,
    merged: Option<MergedOutput>,
    soft: Option<SoftOutput>,
    heatmap: Option<Output>,
    records: Vec<Output>,
    pages: Vec<Output>,
}

impl Results {
    pub fn claim(args: &Args) -> Result<Self> {
        let inputs = [&*args.a, &args.b].into_iter().chain(args.inputs.paths());
        let (flags, mut outputs) = (&args.results, Outputs::new(inputs));
        let matching = outputs.claim_or_stdout(flags.output.as_deref())?;
        let candidates = flags.candidates.as_ref().map(|path| outputs.claim(path)).transpose()?;
        let top = flags.top.map_or(TOP, usize::from);
        if flags.top.is_some() && candidates.is_none() && !args.inputs.has("truth") {
            console::notes(&["--top has no effect without --candidates or --truth".into()]);
        }
        let vertices = flags.vertices.as_ref().map(|path| outputs.claim(path)).transpose()?;
        let merged = flags.merged.as_ref().map(|path| MergedOutput::claim(&mut outputs, path));
        let merged = merged.transpose().map_err(|error| error.within("--merged"))?;
        let soft = flags.soft.as_ref().map(|path| SoftOutput::claim(&mut outputs, path));
        let soft = soft.transpose().map_err(|error| error.within("--soft"))?;
        let picture = |path| outputs.claim_as(&Kind::named(&["png"]), path);
        let heatmap = flags.heatmap.as_deref().map(picture).transpose();
        let heatmap = heatmap.map_err(|error| error.within("--heatmap"))?;
        let report = |path: &_| {
            outputs.claim_as(&Kind::REPORT, path).map_err(|error| error.within("--report"))
        };
        let reports =
            flags.report.iter().map(|path| &**path).map(report).collect::<Result<Vec<_>>>()?;
        let (records, pages) = reports.into_iter().partition(|file| file.extension() == "json");
        Ok(Self { matching, candidates, top, vertices, merged, soft, heatmap, records, pages })
    }

    /// Whether any of them shows the soft matrix.
    pub fn need_soft(&self) -> bool {
        self.soft.is_some() || self.heatmap.is_some() || !self.pages.is_empty()
    }

    /// Whether they show it only in a picture, and one too coarse for its faint entries.
    pub fn only_draw_soft(&self, a: &Graph, b: &Graph) -> bool {
        self.soft.is_none() && a.vertex_count().saturating_mul(b.vertex_count()) > MOST_FILLED
    }

    /// The candidates of each vertex that they need, and that a truth needs to be `graded`.
    pub fn need_candidates(&self, graded: bool) -> usize {
        let needs = [
            (self.candidates.is_some(), self.top),
            (graded, self.top.max(RANKS_GRADED)),
            (!self.pages.is_empty(), Page::CANDIDATES),
        ];
        needs.into_iter().filter_map(|(wanted, count)| wanted.then_some(count)).max().unwrap_or(0)
    }

    /// Refuses a map without positions, results that do not fit in memory, and to fill a disk with the zeros of a sparse solve.
    pub fn check(&self, a: &Graph, b: &Graph, settings: &Settings) -> Result<()> {
        self.merged.iter().try_for_each(|file| file.check([a, b], settings))?;
        let (graphs, vertices) = ([a, b], (a.vertex_count() + b.vertex_count()) as u64);
        let picture = if self.heatmap.is_some() || !self.pages.is_empty() {
            heatmap_bytes(graphs)
        } else {
            0
        };
        let needs = [
            ("--heatmap", self.heatmap.is_some().then_some(picture)),
            (
                "--report",
                self.pages.first().map(|_| picture + Matches::page_bytes(graphs, settings)),
            ),
            ("--merged", self.merged.is_some().then(|| Merged::bytes(graphs))),
        ];
        for (option, own) in needs.into_iter().filter_map(|(option, own)| Some((option, own?))) {
            Budget(settings.max_memory)
                .check(own + RESULT_PER_VERTEX * vertices, || option.into())?;
        }
        let bytes = a.vertex_count() as u64 * b.vertex_count() as u64 * 4;
        let dense_file = self.soft.as_ref().is_some_and(SoftOutput::is_dense);
        if dense_file && settings.mode != Mode::Dense && bytes > MOST_DENSE_FILE {
            return Err(Error::too_large(format!(
                "--soft: a dense .npy would take {}; name the file .npz",
                size_text(bytes)
            )));
        }
        Ok(())
    }

    /// Writes the matching first, and then each of the others even if one of them fails.
    pub fn write(&self, outcome: &Outcome<'_>, record: &Value) -> Result<()> {
        let Outcome { graphs: [a, b], alignment, .. } = outcome;
        self.matching.table(|table| {
            write_matching(table, a, b, &alignment.partners, &alignment.confidence)
        })?;
        let mut failures: Vec<_> =
            self.write_others(outcome, record).into_iter().filter_map(Result::err).collect();
        let Some(last) = failures.pop() else { return Ok(()) };
        failures.iter().for_each(|failure| console::say(format_args!("error: {failure}")));
        Err(Error::new(last.kind(), format!("{last}; the matching itself was written")))
    }

    fn write_others(&self, outcome: &Outcome<'_>, record: &Value) -> Vec<Result<()>> {
        let Outcome { graphs: graphs @ [a, b], settings, truth, alignment, .. } = *outcome;
        let Alignment { partners, confidence, candidates, .. } = alignment;
        let write_record = |file: &Output| file.write(|sink| writeln!(sink, "{record:#}"));
        let mut written: Vec<_> = self.records.iter().map(write_record).collect();
        written.extend(
            self.candidates.iter().map(|file| {
                file.table(|table| write_candidates(table, graphs, candidates, self.top))
            }),
        );
        written.extend(self.vertices.iter().map(|file| {
            let (of_a, of_b) = alignment.vertices(a, b)?;
            file.table(|table| write_vertices(table, graphs, [&of_a, &of_b]))
        }));
        written.extend(
            self.merged
                .iter()
                .map(|file| file.write(&alignment.merged_at(a, b, settings.positions.as_ref())?)),
        );
        let Some(soft) = &alignment.soft else { return written };
        written.extend(self.soft.iter().map(|files| files.write(soft, a, b)));

        let picture = LazyCell::new(|| heatmap(soft, graphs, partners));
        let png = || picture.as_deref().map_err(|error| io::Error::other(error.to_string()));
        written.extend(self.heatmap.iter().map(|file| file.write(|sink| sink.write_all(png()?))));
        let (known, absent) = (settings, [&alignment.absent.0[..], &alignment.absent.1]);
        let matches = Matches { graphs, known, partners, confidence, absent, candidates, truth };
        let write_page = |file: &Output| {
            file.write(|sink| Page { record, matches, heatmap: Some(png()?) }.write(sink))
        };
        written.extend(self.pages.iter().map(write_page));
        written
    }
}
