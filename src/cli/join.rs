//! `softmatch join`: which vertices of many graphs are the same.

mod args;

use std::time::Instant;

pub use args::Args;

use super::{console, watch};
use crate::backend::gpu::Opening;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::inputs::{Networks, read_networks};
use crate::io::{
    Budget, Kind, Output, Outputs, Purpose, read_graphs, write_groups, write_template,
};
use crate::join::join_with;
use crate::report::joined::{self, JoinOutcome, JoinPage};
use crate::report::sentences;

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    watch::catch_interrupts();
    let mut settings = args.settings()?;
    let mut outputs = Outputs::new(args.paths());
    let table = outputs.claim_or_stdout(args.output.as_deref())?;
    let template = args.template.iter().map(|path| outputs.claim_as(&Kind::TEMPLATE, path));
    let template = template.collect::<Result<Vec<_>>>()?;
    let reports = args.report.iter().map(|path| outputs.claim_as(&Kind::REPORT, path));
    let reports = reports.collect::<Result<Vec<_>>>()?;

    let _opening = Opening::start(&settings, &args.graphs);
    let (origins, options) = (&args.origins(), &args.reading.options());
    let files = read_graphs(Purpose::Graph, origins, options)?;
    files.iter().for_each(|file| console::notes(&file.notes));
    let Networks { networks, seeds, truth } = console::noting(|notes| {
        read_networks((files, origins), args.inputs.given(), options, notes)
    })?;
    if reports.iter().any(|file| file.extension() == "html") {
        let bytes = JoinPage::bytes(networks.iter().map(|network| network.graph.names()));
        Budget(settings.max_memory).check(bytes, || "--report".into())?;
    }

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
