//! The inputs of a join: a file for each graph, and tables of groups.

use std::path::Path;

use super::{Given, named};
use crate::error::{Error, Result};
use crate::graph::{Graph, Group};
use crate::io::{self, GraphFile, Origin, ReadOptions};
use crate::join::{Network, line_up_features};

/// The inputs that a join takes.
pub const OF_A_JOIN: [&str; 7] =
    ["seeds", "labels", "positions", "features", "types", "layer", "truth"];

/// All that a join is given.
pub struct Networks {
    /// The graphs, with what describes each.
    pub networks: Vec<Network>,
    /// The known groups.
    pub seeds: Vec<Group>,
    /// The true groups, if they were given.
    pub truth: Option<Vec<Group>>,
}

/// Refuses inputs that do not have a file for each of `count` graphs.
pub fn check_counts(given: &[Given], count: usize) -> Result<()> {
    let fits = |Given { input, origins, .. }: &&Given| {
        input.files.len() == 1
            || origins.len() == count
            || (input.repeats && origins.len().is_multiple_of(count))
    };
    given.iter().find(|given| !fits(given)).map_or(Ok(()), |Given { input, origins, .. }| {
        let (option, got) = (crate::options::flag(&format!("--{}", input.name)), origins.len());
        Err(Error::input(format!(
            "{option} takes one file for each of the {count} graphs, in their order, but got {got}"
        )))
    })
}

/// Reads what is `given` beside the graphs of `files`, which came from `origins`.
pub fn read_networks(
    (mut files, origins): (Vec<GraphFile>, &[Origin]),
    given: &[Given],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Networks> {
    check_counts(given, files.len())?;
    let [seeds, labels, positions, features, types, layers, truth] =
        OF_A_JOIN.map(|name| named(given, name));
    let (first, others) = files.split_at_mut(1);
    for (own, table) in others.iter_mut().zip(features.0.iter().skip(1)) {
        io::add_edgeless([&features.0[0], table], [&mut first[0], own], options, notes);
    }
    let mut graphs: Vec<_> = files.into_iter().map(|file| file.graph).collect();
    let (layers, _) = io::read_further(&mut graphs, layers.0, &[], options, notes)?;
    for (origin, graph) in labels.0.iter().zip(&mut graphs) {
        io::read_labels(origin, graph, options, notes)?;
    }

    let all: Vec<&Graph> = graphs.iter().collect();
    let mut types = io::read_types(types.0, &all, types.1, options, notes)?.into_iter();
    let of_maps = || all.iter().map(|graph| graph.positions.clone()).collect::<Option<Vec<_>>>();
    let mut positions = match positions.0 {
        [] => of_maps().unwrap_or_default().into_iter(),
        given => io::read_positions(given, &all, options, notes)?.into_iter(),
    };
    let mut tables = Vec::new();
    // The first graph's table sets the columns and their order.
    for (table, graph) in features.0.iter().zip(&all).skip(1) {
        let (both, graphs) = ([&features.0[0], table], [all[0], *graph]);
        let (first, own) = io::read_features(both, graphs, features.1, options, notes)?;
        tables.splice(..tables.len().min(1), [first]);
        tables.push(own);
    }
    let paths: &Vec<_> =
        &origins.iter().map(|origin| origin.path().unwrap_or(Path::new(""))).collect();
    let mut groups = |origin| io::read_groups(origin, &all, paths, options, notes);
    let seeds = seeds.0.first().map(&mut groups).transpose()?.unwrap_or_default();
    let truth = truth.0.first().map(|origin| match groups(origin)? {
        none if none.is_empty() => {
            Err(Error::input("an accuracy needs at least one true group").within(origin))
        }
        truth => Ok(truth),
    });
    let truth = truth.transpose()?;

    let kinds = |graph: &&Graph| match (types.next(), options.bipartite) {
        (own, true) => Some(io::bipartite_types(all[0], graph, own.map(|own| (Vec::new(), own))).1),
        (own, false) => own,
    };
    let (types, mut tables) = (all.iter().map(kinds).collect::<Vec<_>>(), tables.into_iter());
    let mut networks: Vec<Network> = graphs.into_iter().map(Network::from).collect();
    for (network, types) in networks.iter_mut().zip(types) {
        (network.types, network.features, network.positions) =
            (types, tables.next(), positions.next());
    }
    let turns = (0..networks.len()).cycle();
    layers.into_iter().zip(turns).for_each(|(layer, g)| networks[g].layers.push(layer));
    line_up_features(&mut networks);
    Ok(Networks { networks, seeds, truth })
}
