//! The starts. Each gives the replicas partial matchings to grow from.

pub mod core;
mod cycles;
mod guesses;
mod propagation;
mod regrowth;

use self::guesses::Effort;
pub use self::regrowth::{completion, regrowth};
use super::named::{self, Run};
use super::pool::Pool;
use super::replicas::{Nuclei, Replicas, count};
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{open_vertices, overlay};
use crate::infer::alike::alike;
use crate::infer::register::settled;
use crate::model::Model;
use crate::model::assessment::Assessment;
use crate::problem::job::Job;
use crate::settings::{EdgeWeights, Mode, Refine, Relax, Settings};

/// The columns with the likeliest features that a row considers.
const ALIKE: usize = 8;
/// Growth may be given up below so many nats for each pair, plus this share of the incumbent's.
const LEAST_RATE: f32 = -1.5;
const SHARE_OF_RATE: f32 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// The caller's matching.
    Given,
    /// The assignment by the similarity alone. It shows the edges as they are, even where a search would
    /// find many false pairs, as in two species.
    Hits,
    /// Seeds, a similarity, features or allowed pairs.
    Known,
    /// One of the frames in which the positions may agree.
    Frame(usize),
    /// The first stage that the settings name, and annealing of the whole matrix. It may be shaken.
    Relaxation(bool),
    /// Annealing of so many vertices of highest degree.
    Core(usize),
    /// The likeliest places of some small patches.
    Guesses(Effort),
    /// The incumbent's best pairs, and guesses in the parts that no edge joins to those.
    Rest,
    /// The matching of the graphs with their short cycles as weights.
    Cycles,
    /// Belief propagation on all pairs of arcs.
    Propagation,
    /// A core, or guesses, with the pairs of the incumbent and of its rivals forbidden.
    RivalCore(usize),
    RivalGuesses(Effort),
}

/// What all starts read.
#[derive(Clone, Copy)]
pub struct Ground<'a> {
    pub job: &'a Job,
    /// The most entries of a dense matrix that the plan has room for.
    pub room: usize,
    /// A matching for each [`Start::Frame`].
    pub frames: &'a [Vec<u32>],
}

impl Start {
    /// The starts that owe nothing to the incumbent, the cheapest first.
    pub fn list(context: &Context<'_>, ground: Ground<'_>, pool: &Pool<'_>) -> Vec<Self> {
        let (settings, shape) = (context.settings, pool.presumed.score.shape);
        let has_room = ground.room >= shape.rows * shape.columns;
        let mut list = vec![Self::Given];
        list.extend((0..ground.frames.len()).map(Self::Frame));
        if settings.refine == Refine::Propagate {
            list.extend([Self::Cycles, Self::Propagation]);
            return list;
        }
        list.extend((has_room && asks_for_relaxation(settings)).then_some(Self::Relaxation(false)));
        let (core, guesses) = (Self::Core(core::SMALL), Self::Guesses(Effort::BROAD));
        list.extend([Self::Hits, Self::Known]);
        list.extend(if pool.presumed.degrees_tell() { [core, guesses] } else { [guesses, core] });
        list.extend([Self::Guesses(Effort::DEEP), Self::Core(core::LARGE)]);
        list.extend([Self::Cycles, Self::Propagation]);
        list
    }

    /// The start that seeks a rival of what this one has found.
    pub fn rival(self) -> Self {
        match self {
            Self::Guesses(effort) | Self::RivalGuesses(effort) => Self::RivalGuesses(effort),
            Self::Core(size) | Self::RivalCore(size) => Self::RivalCore(size),
            _ => Self::RivalCore(core::SMALL),
        }
    }

    /// The start that takes this one's way with other random numbers.
    pub fn again(self) -> Self {
        match self {
            Self::Relaxation(_) => Self::Relaxation(true),
            Self::Core(size) | Self::RivalCore(size) => Self::Core(size),
            _ => Self::Guesses(Effort::DEEP),
        }
    }

    pub fn is_rival(self) -> bool {
        self == self.rival()
    }

    /// `None` if the start does not apply.
    pub fn nuclei<'p>(
        self,
        context: &mut Context<'_>,
        Ground { job, room, frames }: Ground<'_>,
        replicas: &mut Replicas<'_>,
        pool: &Pool<'p>,
    ) -> Result<Option<Nuclei<'p>>> {
        let ((model, basis), seeds, best) = (pool.basis(), pool.seeds, &pool.incumbent);
        let (mut model, mut beliefs) = (model.clone(), None);
        let banned = self.is_rival().then(|| {
            // In a dense graph, a search would only shuffle each module unless the ban takes it in.
            let is_wide = model.is_dense() && seeds.len() <= 600;
            let others = pool.rivals.iter().map(|rival| &rival.partner);
            others.fold(model.without(&best.partner, seeds, is_wide), |model, other| {
                model.without(other, seeds, is_wide)
            })
        });
        let mut matchings = match self {
            Self::Given => Vec::from_iter(job.init.clone()),
            Self::Known => {
                let is_known = model.score.bonus.entry_count() > 0 || count(seeds) > 0;
                Vec::from_iter(is_known.then(|| seeds.to_vec()))
            }
            Self::Frame(at) => {
                Vec::from_iter(settled(&mut model, &frames[at], seeds, context.control))
            }
            Self::Hits => {
                let hits = job.problem.bonus.best_of_rows(ALIKE, 0.0);
                let assigned = || assign::sparse(&hits, model.score.shape.columns, context.control);
                let given = (hits.entry_count() > 0).then(assigned);
                Vec::from_iter(
                    model.scores.hits(model.score.shape.columns).into_iter().chain(given),
                )
            }
            Self::Relaxation(is_shaken) => {
                let run = if is_shaken { Run::Restart } else { Run::First };
                vec![named::run(context, job, &model, run)?.partner]
            }
            Self::Core(size) | Self::RivalCore(size) => {
                let rivalled = if self.is_rival() { &best.partner[..] } else { &[] };
                Vec::from_iter(core::nucleus(
                    context,
                    banned.as_ref().unwrap_or(&model),
                    (seeds, rivalled),
                    (size, room),
                )?)
            }
            Self::Guesses(effort) | Self::RivalGuesses(effort) => {
                let found = guesses::nuclei(
                    context,
                    replicas,
                    banned.as_ref().unwrap_or(&model),
                    seeds,
                    effort,
                )?;
                found.first().filter(|_| model.is_dense()).inspect(|first| model.fit(first, seeds));
                found
            }
            Self::Rest => {
                guesses::in_the_rest(context, replicas, &model, &best.assessment.trusted)?
            }
            Self::Propagation => {
                let effort = if best.assessment.strength() > 1.5 { 0.1 } else { 1.0 };
                let found = propagation::run(context, &model, seeds, room, effort)?;
                let (partner, chances) = found.unzip();
                beliefs = chances.flatten();
                Vec::from_iter(partner)
            }
            Self::Cycles => Vec::from_iter(cycles::nucleus(context, &job.problem, seeds, room)?),
        };
        for nucleus in &mut matchings {
            model.score.rules.enforce(nucleus);
            *nucleus = overlay(nucleus, seeds, model.score.shape.columns);
        }
        let Assessment { evidence, shared, .. } = best.assessment;
        let is_hasty = best.assessment.is_significant();
        let bar = LEAST_RATE
            + if is_hasty { SHARE_OF_RATE * (evidence / shared as f64) as f32 } else { 0.0 };
        let is_guessed = matches!(self, Self::Guesses(_) | Self::RivalGuesses(_) | Self::Rest);
        let (basis, bar) = match (self, matchings.first()) {
            (Self::Frame(_), Some(own)) => (&own[..], f32::MIN),
            _ => (basis, bar),
        };
        let (basis, weakest, hold) = (basis.to_vec(), 0.6, if is_guessed { 2 } else { 0 });
        Ok((!matchings.is_empty()).then_some(Nuclei {
            matchings,
            hold,
            model,
            basis,
            banned,
            bar,
            is_hasty,
            weakest,
            beliefs,
        }))
    }
}

/// Has the replicas consider, from the model's next fit on, the pairs whose features agree best
/// among the vertices that `settled` leaves open. Returns whether there are features to go by.
pub fn name_alike(context: &mut Context<'_>, model: &mut Model<'_>, settled: &[u32]) -> bool {
    let Some(likeness) = &model.score.likeness else { return false };
    context.journal.enter("features", "");
    let (rows, columns) = open_vertices(settled, model.score.shape.columns);
    let rules = &model.score.rules;
    let found = alike(likeness, rules, &rows, &columns, ALIKE, &mut context.rng, context.control);
    let likely = found.entries().filter(|&(.., nats)| nats > 0.0);
    model.name(likely.map(|(at, j, _)| (rows[at] as usize, j)));
    true
}

/// Whether the settings ask for a first stage on the whole matrix.
fn asks_for_relaxation(settings: &Settings) -> bool {
    settings.mode == Mode::Dense
        || !matches!(settings.relax, Relax::Auto | Relax::None)
        || settings.iters.is_some()
        || settings.step.is_some()
        || settings.batch.is_some()
        || settings.edge_weights != EdgeWeights::Auto
}
