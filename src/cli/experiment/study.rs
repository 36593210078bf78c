//! The paper's protocol: match a graph to noisy copies of itself, by each method.

use std::time::Instant;

use super::method::Method;
use crate::cli::watch::{self, Watcher};
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Graph, accuracy, perturb, score};
use crate::random::mix;
use crate::settings::{Refine, Relax, Settings};
use crate::solve::{align_with, refine_relaxed};

/// The shares of a graph's edges that its copy gains and loses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    pub add: f64,
    pub remove: f64,
}

/// How one method did on one copy.
#[derive(Clone, Copy)]
pub struct Measurement {
    pub edge_correctness: f64,
    pub accuracy: f64,
    pub seconds: f64,
}

/// How one method did on all the copies at one level of noise.
pub struct Cell {
    pub noise: Noise,
    pub method: Method,
    pub draws: Vec<Measurement>,
}

impl Cell {
    /// The mean of a figure over the draws, and its sample standard deviation (0 for one draw).
    pub fn statistics(&self, figure: fn(&Measurement) -> f64) -> (f64, f64) {
        let count = self.draws.len() as f64;
        let mean = self.draws.iter().map(figure).sum::<f64>() / count;
        let squares: f64 = self.draws.iter().map(|draw| (figure(draw) - mean).powi(2)).sum();
        (mean, (squares / (count - 1.0).max(1.0)).sqrt())
    }
}

/// One graph under study.
pub struct Study {
    pub name: String,
    pub graph: Graph,
    pub methods: Vec<Method>,
    pub cells: Vec<Cell>,
}

/// A matching, and the seconds that it took.
type Solved = (Vec<(usize, usize)>, f64);

impl Study {
    /// Runs every method on `draws` copies. After Ctrl-C, the cells hold the draws that had ended.
    pub fn run(
        &self,
        noise: Noise,
        draws: u32,
        settings: &Settings,
        watcher: &Watcher,
    ) -> Result<Vec<Cell>> {
        let cell = |&method| Cell { noise, method, draws: Vec::new() };
        let mut cells: Vec<_> = self.methods.iter().map(cell).collect();
        for draw in 0..draws {
            watcher.label(&format!("{}, draw {} of {draws}", self.name, draw + 1));
            let seed = mix(settings.seed).wrapping_add(draw.into());
            let copy = perturb(&self.graph, noise.add, noise.remove, seed)?;
            let own =
                Settings { seed, ignore_names: true, ignore_labels: true, ..settings.clone() };
            let solved = self.solve(&copy.graph, &own, watcher)?;
            if watch::interrupted() {
                break;
            }
            for (cell, (pairs, seconds)) in cells.iter_mut().zip(solved) {
                let edge_correctness = score(&self.graph, &copy.graph, &pairs)?.edge_correctness;
                let accuracy = accuracy(&pairs, &copy.truth);
                cell.draws.push(Measurement { edge_correctness, accuracy, seconds });
            }
        }
        cells.retain(|cell| !cell.draws.is_empty());
        Ok(cells)
    }

    /// The result of each method. A relaxation runs once for its plain and its refined column.
    fn solve(&self, copy: &Graph, settings: &Settings, watcher: &Watcher) -> Result<Vec<Solved>> {
        let mut solved: Vec<Option<Solved>> = vec![None; self.methods.len()];
        let column = |method: Method| self.methods.iter().position(|&other| other == method);
        let relaxations_first = |&at: &usize| self.methods[at].refine != Refine::None;
        let mut order: Vec<_> = (0..self.methods.len()).collect();
        order.sort_by_cached_key(relaxations_first);
        for at in order {
            if solved[at].is_some() || watch::interrupted() {
                continue;
            }
            let method = self.methods[at];
            let refined = column(Method { refine: Refine::FrankWolfe, ..method })
                .filter(|_| method.refine == Refine::None);
            let settings = Settings { keep_soft: refined.is_some(), ..tuned(method, settings) };
            let alignment = align_with(&self.graph, copy, &settings, watcher)?;
            solved[at] = Some((alignment.pairs(), alignment.run.seconds));

            let soft = alignment.soft.as_ref().and_then(|soft| soft.as_dense());
            if let (Some(at), Some(soft)) = (refined, soft) {
                let stages = alignment.run.stages.iter().filter(|stage| stage.name != "harden");
                let relaxing: f64 = stages.map(|stage| stage.seconds).sum();
                let (start, control) = (Instant::now(), Control::new(watcher, None));
                let steps = refinement_steps(method.relax, &settings);
                let pairs = refine_relaxed(&self.graph, copy, soft, steps, &settings, &control)?;
                solved[at] = Some((pairs, relaxing + start.elapsed().as_secs_f64()));
            }
        }
        Ok(solved.into_iter().flatten().collect())
    }
}

/// The settings of `method`. The default method stays the default, whatever tunes the others.
fn tuned(method: Method, settings: &Settings) -> Settings {
    let Method { relax, refine } = method;
    if method == Method::DEFAULT {
        let Settings { backend, adapter, threads, max_memory, seed, .. } = settings.clone();
        return Settings { backend, adapter, threads, max_memory, seed, ..Settings::default() };
    }
    let frank_wolfe = (refine == Refine::FrankWolfe).then(|| refinement_steps(relax, settings));
    Settings {
        relax,
        refine,
        refine_iters: frank_wolfe.or(settings.refine_iters),
        ..settings.clone()
    }
}

/// The paper takes one step of FW-NC after S-NWDA, and two after the others.
fn refinement_steps(relax: Relax, settings: &Settings) -> usize {
    settings.refine_iters.unwrap_or(if relax == Relax::SampledNwda { 1 } else { 2 })
}
