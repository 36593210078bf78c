//! Reads the networks of a join, with the readers of a pair.

use std::path::{Path, PathBuf};

use super::Args;
use crate::error::{Error, Result};
use crate::io::{self, GraphFile, ReadOptions};
use crate::join::{Network, bytes_of, line_up_features};

pub fn networks(args: &Args, notes: &mut Vec<String>) -> Result<Vec<Network>> {
    let options = args.reading.options();
    let mut files = graphs(&args.graphs, &options, notes)?;
    for (g, path) in args.features.iter().enumerate().skip(1) {
        let mut pair = [files[0].clone(), files[g].clone()];
        io::add_edgeless([&*args.features[0], path], &mut pair, &options, notes);
        [files[0], files[g]] = pair;
    }
    let mut networks: Vec<Network> = files.into_iter().map(|file| file.graph.into()).collect();
    let mut held: u64 = networks.iter().map(Network::bytes).sum();
    for g in 0..networks.len() {
        let (before, options) = (networks[g].bytes(), beside(held, &options));
        let layers: Vec<&Path> =
            args.layer.iter().skip(g).step_by(networks.len()).map(PathBuf::as_path).collect();
        let Network { graph, layers: own, .. } = &mut networks[g];
        *own = io::read_own_layers(graph, &layers, &options, notes)?;
        describe(args, &mut networks, g, &options, notes)?;
        held += networks[g].bytes() - before;
    }
    line_up_features(&mut networks);
    let graphs: Vec<_> = networks.iter().map(|network| &network.graph).collect();
    let positions = io::read_positions(&args.positions, &graphs, &beside(held, &options), notes)?;
    networks.iter_mut().zip(positions).for_each(|(network, own)| network.positions = Some(own));
    Ok(networks)
}

/// The options for a file that is read while so many bytes are `held`.
fn beside(held: u64, options: &ReadOptions) -> ReadOptions {
    let max_memory = options.max_memory.map(|most| most.saturating_sub(held));
    ReadOptions { max_memory, ..options.clone() }
}

/// The graphs, which are directed only if all their files say so, unless the options decide.
fn graphs(
    paths: &[PathBuf],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<GraphFile>> {
    let (mut files, mut held) = (Vec::new(), 0);
    for path in paths {
        let file = io::read_graph(path, &beside(held, options))?;
        held += bytes_of(&file.graph);
        files.push(file);
    }
    if files.iter().any(|file| !file.graph.is_directed()) {
        for (file, path) in files.iter_mut().zip(paths).filter(|(file, _)| file.graph.is_directed())
        {
            let mixed = "this graph is directed but another is not";
            if path.as_os_str() == "-" {
                let remedy = "give --directed or --undirected";
                return Err(Error::input(format!("standard input: {mixed}; {remedy}")));
            }
            *file =
                io::read_graph(path, &ReadOptions { directed: Some(false), ..options.clone() })?;
            file.notes.retain(|note| !note.ends_with("undirected, as asked"));
            let outcome = "so all are read as undirected (--directed overrides)";
            file.notes.push(format!("{}: {mixed}, {outcome}", path.display()));
        }
    }
    notes.extend(files.iter_mut().flat_map(|file| file.notes.drain(..)));
    Ok(files)
}

/// Reads the tables of graph `g`. Each is read beside that of the first graph, which sets the
/// columns and their order.
fn describe(
    args: &Args,
    networks: &mut [Network],
    g: usize,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<()> {
    let graphs @ [first, own] = [&networks[0].graph, &networks[g].graph];
    let read = |path| io::read_types(path, own, args.type_column.as_deref(), options, notes);
    let mut types = args.types.get(g).map(PathBuf::as_path).map(read).transpose()?;
    if options.bipartite {
        types = Some(io::bipartite_types(first, own, types.map(|own| (Vec::new(), own))).1);
    }
    if let Some(path) = args.features.get(g).filter(|_| g > 0) {
        let paths = [&*args.features[0], path];
        let (first, own) = io::read_features(paths, graphs, &args.feature_columns, options, notes)?;
        (networks[0].features, networks[g].features) = (Some(first), Some(own));
    }
    networks[g].types = types;
    Ok(())
}
