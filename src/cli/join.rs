//! `softmatch join`: which vertices of many graphs are the same.

mod args;
mod load;

use std::path::PathBuf;
use std::time::Instant;

pub use args::Args;

use super::{console, watch};
use crate::backend::gpu::Opening;
use crate::error::{Error, Result};
use crate::graph::{Graph, Group};
use crate::io::{Kind, Output, Outputs, read_groups, write_groups, write_template};
use crate::join::join_with;
use crate::report::joined::{self, JoinOutcome, JoinPage};
use crate::report::sentences;

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    watch::catch_interrupts();
    let mut settings = args.settings()?;
    let mut outputs = Outputs::new(args.inputs());
    let table = outputs.claim_or_stdout(args.output.as_deref())?;
    let template = args.template.iter().map(|path| outputs.claim_as(&Kind::TEMPLATE, path));
    let template = template.collect::<Result<Vec<_>>>()?;
    let reports = args.report.iter().map(|path| outputs.claim_as(&Kind::REPORT, path));
    let reports = reports.collect::<Result<Vec<_>>>()?;

    let _opening = Opening::start(&settings, &args.graphs);
    let mut notes = Vec::new();
    let networks = load::networks(args, &mut notes);
    let read = networks.and_then(|networks| {
        let graphs: Vec<&Graph> = networks.iter().map(|network| &network.graph).collect();
        let known = known_groups(args, &graphs, &mut notes)?;
        Ok((networks, known))
    });
    console::notes(&notes);
    let (networks, (seeds, truth)) = read?;

    let time_limit = settings.time_limit;
    settings.time_limit = time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let found = watch::watched(|watcher| join_with(&networks, &seeds, &settings, watcher))?;
    settings.time_limit = time_limit;

    let mut record = joined::record(&JoinOutcome {
        networks: &networks,
        settings: &settings,
        sources: args.sources(),
        seeds: &seeds,
        truth: truth.as_deref(),
        joined: &found,
        seconds: start.elapsed().as_secs_f64(),
    });
    let (told, doubts) = (sentences(&record["notes"]), sentences(&record["warnings"]));
    let console::Told { notes, warnings } = console::told();
    record["notes"] = [&notes[..], &told].concat().into();
    record["warnings"] = [&warnings[..], &doubts].concat().into();

    let graphs: Vec<&Graph> = networks.iter().map(|network| &network.graph).collect();
    let (groups, confidence) = (&found.groups, &found.confidence);
    table.table(|table| write_groups(table, &graphs, groups, confidence))?;
    let write_edges = |file: &Output| file.table(|table| write_template(table, &found.template));
    let names = graphs.iter().map(|graph| graph.names()).collect();
    let positions = networks.iter().filter_map(|network| network.positions.as_ref()).collect();
    let page = JoinPage { record: &record, names, positions, groups, confidence };
    let write_report = |file: &Output| {
        file.write(|sink| match &*file.extension() {
            "json" => writeln!(sink, "{record:#}"),
            _ => page.write(sink),
        })
    };
    let written: Vec<_> =
        template.iter().map(write_edges).chain(reports.iter().map(write_report)).collect();

    console::notes(&told);
    for (label, value) in joined::figures(&record) {
        console::say(format_args!("{label:16}  {value}"));
    }
    doubts.iter().for_each(|warning| console::say(format_args!("warning: {warning}")));
    let failed =
        |error: Error| Error::new(error.kind(), format!("{error}; the groups were written"));
    written.into_iter().collect::<Result<()>>().map_err(failed)
}

/// The seeds and the truth.
fn known_groups(
    args: &Args,
    graphs: &[&Graph],
    notes: &mut Vec<String>,
) -> Result<(Vec<Group>, Option<Vec<Group>>)> {
    let files: Vec<_> = args.graphs.iter().map(PathBuf::as_path).collect();
    let options = &args.reading.options();
    let mut read = |path: &PathBuf| read_groups(path, graphs, &files, options, notes);
    let seeds = args.seeds.as_ref().map(&mut read).transpose()?.unwrap_or_default();
    let truth = args.truth.as_ref().map(|path| match read(path)? {
        none if none.is_empty() => {
            Err(Error::input("an accuracy needs at least one true group").within(path.display()))
        }
        truth => Ok(truth),
    });
    Ok((seeds, truth.transpose()?))
}
