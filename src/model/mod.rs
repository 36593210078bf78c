//! The one likelihood, and its fit.
//!
//! Both graphs are partial, noisy views of one. The score of a matching is the logarithm of how
//! much likelier the graphs are if it is true than if they are unrelated, plus its prior odds:
//!
//! | Term | From | Fitted |
//! |---|---|---|
//! | Each arc between matched vertices, conserved or lost | [`marks`], [`noise`] | Survival in each direction and layer; agreement of weights |
//! | The relations of a conserved arc | [`relations`] | Which answers to which |
//! | An arc that is lost where it would close triangles | [`near`] | How often that happens |
//! | Weights that differ a little | [`closeness`] | Their scatter |
//! | Degrees and self-loops | [`vertices`] | A correlation |
//! | The order of an edge's ends | [`order`] | Whether it agrees, and how often |
//! | Features, names, labels and the similarity | [`likeness`] | The weight of each |
//! | Positions | [`positions`] | The map between the frames, and the scatter around it |
//! | The prior odds of a pair | here | The number of vertices that have a partner |

pub mod assessment;
mod ban;
mod closeness;
mod corroboration;
mod count;
pub mod likeness;
pub mod looks;
mod marks;
mod near;
mod noise;
pub mod order;
pub mod positions;
mod redundancy;
mod relations;
#[cfg(test)]
pub mod tests;
mod vertices;
pub mod witnesses;

use std::sync::Arc;

use self::closeness::Closeness;
use self::likeness::{Hints, Scores};
use self::marks::Marks;
pub use self::marks::moments;
use self::near::Near;
use self::noise::Noise;
pub use self::noise::sigmoid;
use self::order::Ends;
use self::positions::Placement;
use self::positions::frames::Hypothesis;
use self::relations::Vocabulary;
use self::vertices::Vertices;
use crate::context::Context;
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Csr, NONE, Side, invert, overlay, shared_neighbours, triangles};
use crate::problem::Problem;
use crate::problem::objectives::{added, crossed, straight};
use crate::problem::score::{Channel, InA, InB, Kinds, LEVELS, Reward, Score};

/// The pairs from which the parameters are fitted, at most.
const SAMPLE: usize = 4000;
/// The share of the smaller graph that is taken to have partners, at least.
const LEAST_SHARED: f32 = 0.25;
/// In a denser graph, the triangles on an edge say no more than the degrees of its ends.
const CLUSTERED_DENSITY: f32 = 0.3;

/// Communities and geometry make clustered arcs likelier than their triangles alone say. That
/// matters little between two partners, but much for whether the graphs are related.
const SCEPTICISM: f32 = 0.6;

/// One layer, or one set of arcs between the graphs.
struct Layer {
    marks: [Marks; 2],
    /// The index of its first channel.
    channel: usize,
}

/// All that is measured once.
struct Ground {
    layers: Vec<Layer>,
    /// The number of their channels.
    channels: usize,
    vocabulary: Option<Vocabulary>,
    ends: Ends,
    vertices: Vertices,
    closeness: Option<Closeness>,
    /// The arcs between the graphs that would join a pair itself, for each layer and direction.
    ties: Vec<Csr>,
    /// The similarity's weight, if the caller has given one.
    is_weighed: bool,
}

/// The likelihood with one set of parameters. Clones share what is large.
#[derive(Clone)]
pub struct Model<'a> {
    pub problem: &'a Problem,
    ground: Arc<Ground>,
    pub noise: Vec<Noise>,
    hints: Hints,
    pub scores: Scores,
    /// If the order of the ends counts: the share of the conserved edges that keep it, less the rest.
    pub lean: Option<f32>,
    placement: Option<Arc<Placement>>,
    near: Option<Arc<Near>>,
    /// Pairs that the searches should consider, whatever their neighbours say.
    named: Arc<Csr>,
    /// The logarithm of the prior odds of a pair that no scores list.
    pub prior: f32,
    /// The correlation of the weights that is presumed.
    agreement: f32,
    /// The share of the unmatched rows that are presumed to have a partner.
    hidden_share: f32,
    pub score: Arc<Score>,
    /// Whether held-out seeds, or two methods that agree, have shown that the graphs are related.
    pub is_corroborated: bool,
    is_frozen: bool,
}

/// The shared neighbours of each edge of the first layer, or none where they would say nothing.
pub fn triangles(context: &mut Context<'_>, problem: &Problem) -> Result<[Csr; 2]> {
    let mut count = |side: &Side| -> Result<Csr> {
        if is_dense(side) {
            return Ok(Csr::empty(side.size()));
        }
        let plain = triangles::without_direction(side);
        let (values, traffic) = context.device.triangles(&plain, context.control)?;
        context.journal.add_traffic(traffic);
        Ok(Csr { offsets: plain.offsets.clone(), columns: plain.columns.clone(), values })
    };
    Ok([count(&problem.a)?, count(&problem.b)?])
}

/// The same for any graph, on the host.
fn triangles_of(side: &Side, control: &Control<'_>) -> Csr {
    if is_dense(side) { Csr::empty(side.size()) } else { shared_neighbours(side, control) }
}

/// Whether most pairs of vertices are joined.
pub fn is_dense(side: &Side) -> bool {
    side.out.entry_count() as f32 > CLUSTERED_DENSITY * (side.size() as f32).powi(2)
}

impl<'a> Model<'a> {
    /// The model as it is presumed from the `seeds` alone. If `is_weighed`, the largest bonus is
    /// worth as many conserved edges as the problem says; else its weight is fitted. It is of no use
    /// once it [is too late](Problem::is_too_late).
    pub fn new(
        problem: &'a Problem,
        first: &[Csr; 2],
        seeds: &[u32],
        is_weighed: bool,
        control: &Control<'_>,
    ) -> Self {
        let (mut layers, mut channels, mut ties) = (Vec::new(), Vec::new(), Vec::new());
        let is_late = || problem.is_too_late(control);
        let arcs = [&problem.a.out, &problem.b.out];
        let labels =
            problem.relations.clone().filter(|_| arcs.iter().all(|arcs| arcs.entry_count() > 0));
        let vocabulary = labels.map(|labels| Vocabulary::new(labels, arcs));
        for (at, sides) in problem.all_layers().enumerate() {
            if sides.iter().all(|side| side.out.entry_count() > 0) {
                let mark = |s: usize| {
                    let own = (at > 0).then(|| triangles_of(sides[s], control));
                    let earlier =
                        Vec::from_iter(problem.all_layers().take(at).map(|sides| &sides[s].out));
                    Marks::new(
                        &sides[s].out,
                        sides[s].size(),
                        Some(own.as_ref().unwrap_or(&first[s])),
                        &earlier,
                        &is_late,
                    )
                };
                let marks: [Marks; 2] = rayon::join(|| mark(0), || mark(1)).into();
                let (vocabulary, channel) =
                    (vocabulary.as_ref().filter(|_| at == 0), channels.len());
                let labelled =
                    |s: usize, is_turned| Some(vocabulary?.marks(s, &marks[s].arcs, is_turned));
                let arcs =
                    [0, 1].map(|s| labelled(s, false).unwrap_or_else(|| marks[s].arcs.clone()));
                channels.extend(straight(arcs, problem.is_directed(), Reward::Least, channel));
                if !problem.is_directed() {
                    channels[channel].turned = labelled(1, true);
                }
                layers.push(Layer { marks, channel });
            }
        }
        for [ab, ba] in &problem.between {
            ties.extend([ab.clone(), ba.transposed(ab.rows())]);
            if ab.entry_count().min(ba.entry_count()) > 0 {
                let marks = [(ab, ba), (ba, ab)]
                    .map(|(arcs, back)| Marks::new(arcs, back.rows(), None, &[], &is_late));
                let (arcs, channel) = (marks.each_ref().map(|m| m.arcs.clone()), channels.len());
                channels.extend(crossed(arcs, [Reward::Least, Reward::Least], channel));
                layers.push(Layer { marks, channel });
            }
        }
        let (rows, vertices) = (problem.a.size(), Vertices::new(problem));
        let closeness = (!is_late()).then(|| Closeness::new(problem)).flatten();
        let ground = Ground {
            layers,
            channels: channels.len(),
            vocabulary,
            ends: Ends::default(),
            vertices,
            closeness,
            ties,
            is_weighed,
        };
        let score = Score {
            shape: problem.shape(),
            channels,
            factors: Default::default(),
            bonus: Csr::empty(rows),
            likeness: None,
            rules: problem.rules.clone(),
        };
        let listed = problem.rules.lists.as_ref().map(|lists| lists.pairs.map(|_, _, _| 0.0));
        let mut model = Self {
            problem,
            ground: Arc::new(ground),
            noise: Vec::new(),
            hints: Hints::presumed(problem),
            scores: Scores::presumed(problem, seeds, is_weighed),
            lean: None,
            placement: None,
            near: None,
            named: Arc::new(listed.unwrap_or_else(|| Csr::empty(rows))),
            prior: 0.0,
            agreement: 0.6,
            hidden_share: 0.0,
            score: Arc::new(score),
            is_corroborated: false,
            is_frozen: false,
        };
        model.fit(seeds, seeds);
        model.is_corroborated = corroboration::seeds_are_found_again(&model.score, seeds);
        model
            .scores
            .hits(problem.b.size())
            .inspect(|hits| model.fit(&overlay(hits, seeds, problem.b.size()), seeds));
        model
    }

    /// The channels of the layers, which come before those of the near edges.
    pub fn leading_channels(&self) -> usize {
        self.ground.channels
    }

    /// This model, but presuming nothing of the features. `None` if it presumes nothing as it is, or
    /// if the edges are too few to go by.
    pub fn blind(&self, seeds: &[u32]) -> Option<Self> {
        (self.score.likeness.is_some() && self.score.arcs(0) >= seeds.len()).then(|| {
            let mut model = Self { hints: self.hints.blind(), ..self.clone() };
            model.fit(seeds, seeds);
            model
        })
    }

    /// Has the next fits take their matchings for samples, in which a row is left out wherever nothing
    /// singles out its partner. Half of those rows are presumed to have one.
    pub fn expect_hidden_partners(&mut self) {
        self.hidden_share = 0.5;
    }

    /// Has the next fit add the channels of near edges. Returns whether they explain enough of the
    /// arcs that `partner` loses.
    pub fn allow_for_near_edges(&mut self, partner: &[u32]) -> bool {
        let (Problem { a, b, .. }, channels) = (self.problem, &self.score.channels);
        let near = || Near::new([a, b], &channels[..=channels[0].back]).map(Arc::new);
        let near = self.has_sparse_arcs().then(near).flatten();
        self.near = near
            .filter(|near| near.catches(&sample(partner), [partner, &invert(partner, b.size())]));
        self.near.is_some()
    }

    /// Whether both graphs have arcs in the first layer, but not between most of their vertices.
    pub fn has_sparse_arcs(&self) -> bool {
        let sides = [&self.problem.a, &self.problem.b];
        sides.into_iter().all(|side| side.out.entry_count() > 0 && !is_dense(side))
    }

    /// This model, but presuming that the weights agree well. A guess is worth following only if they do.
    pub fn keen(&self, seeds: &[u32]) -> Self {
        let mut model = Self { agreement: 0.9, ..self.clone() };
        model.fit(seeds, seeds);
        model
    }

    /// Whether the degrees vary by more than chance.
    pub fn degrees_tell(&self) -> bool {
        self.ground
            .layers
            .first()
            .is_some_and(|first| first.marks.iter().all(|marks| marks.heterogeneity > 0.4))
    }

    /// The share of the arcs of the first layer that lie on triangles, in the graph that has more.
    pub fn closure(&self) -> f32 {
        let closed = |marks: &Marks| {
            let sample = crate::evenly::thinned(&marks.arcs.values, SAMPLE);
            sample.iter().filter(|&&mark| marks::Kind::of(mark as usize).is_closed).count() as f32
                / sample.len() as f32
        };
        let first = self.ground.layers.first().filter(|_| !self.is_dense());
        first.map_or(1.0, |first| closed(&first.marks[0]).max(closed(&first.marks[1])))
    }

    /// Whether positions count.
    pub fn is_placed(&self) -> bool {
        self.placement.is_some()
    }

    /// The frame of the positions, if they count.
    pub fn frame(&self) -> Option<&Hypothesis> {
        self.placement.as_ref().map(|term| &term.frame)
    }

    /// Whether the weights of the first layer tell its arcs apart.
    pub fn weights_tell(&self) -> bool {
        self.noise.first().is_some_and(|noise| noise.correlation > 0.1)
    }

    /// Has the searches consider these pairs too, from the next fit on.
    pub fn name(&mut self, pairs: impl Iterator<Item = (usize, usize)> + Clone) {
        self.named = Arc::new(added(&self.named, pairs.map(|(i, j)| (i, j, 0.0))));
    }

    /// The share of its arcs that the better observed graph lacks in the other, in the first layer.
    pub fn lost(&self) -> f32 {
        self.noise.first().map_or(0.0, |noise| 1.0 - noise.survival[0].max(noise.survival[1]))
    }

    /// The score as a sceptic sees it, for whom triangles are less of a surprise still, unless
    /// the relation of the graphs is beyond doubt.
    fn sceptical(&self) -> Score {
        let mut score = (*self.score).clone();
        for (layer, noise) in self.ground.layers.iter().zip(&self.noise) {
            let mut kinds = noise.kinds(if self.is_corroborated { 1.0 } else { SCEPTICISM });
            if let Reward::Kinds(fitted) = &score.channels[layer.channel].reward {
                kinds.answers = fitted.answers.clone();
            }
            set_reward(&mut score.channels, layer.channel, kinds);
        }
        self.placement.iter().for_each(|term| term.discount(self.problem, &mut score, &self.noise));
        score
    }

    /// How much more the arcs that each pair of `partner` conserves vary than independent noise
    /// would make them. Real losses come in bunches.
    pub fn dispersion(&self, partner: &[u32]) -> f32 {
        let (owner, pairs) = (invert(partner, self.score.shape.columns), sample(partner));
        let first = self.score.channels.first().filter(|channel| !channel.crossed);
        first.map_or(1.0, |channel| {
            count::dispersion(channel, &self.noise[0], &pairs, (partner, &owner))
        })
    }

    /// The mean nats of a pair of `partner`, with half of each of its arcs and without its prior odds.
    pub fn mean_evidence(&self, partner: &[u32]) -> f32 {
        let (owner, pairs) = (invert(partner, self.score.shape.columns), sample(partner));
        let share = |&pair: &(usize, usize)| self.score.share(pair, (partner, &owner));
        (pairs.iter().map(share).sum::<f64>() / pairs.len().max(1) as f64) as f32 - self.prior
            + self.scores.unlisted()
    }

    /// Fits every parameter to the pairs of `partner`, which are taken to be true. Those of `seeds`
    /// are known to be; it may be empty.
    pub fn fit(&mut self, partner: &[u32], seeds: &[u32]) {
        if self.is_frozen {
            return;
        }
        let Self { problem, ground, .. } = self;
        let (rows, columns) = (problem.a.size() as f32, problem.b.size() as f32);
        let owner = invert(partner, problem.b.size());
        let (matched, pairs) = (partner.iter().filter(|&&j| j != NONE).count(), sample(partner));
        // Among many spare columns, a matching picks those that lose least and have the nearest
        // degrees, and a fit to it overrates both. Where features narrow the choice, they can give way.
        let strictness = if self.score.likeness.is_some() { rows / columns } else { 1.0 };
        let mut channels = self.score.channels[..ground.channels].to_vec();
        self.noise.clear();
        self.lean = self.lean.or_else(|| order::lean(problem, &pairs, [partner, &owner]));
        let unchosen = self
            .scores
            .unchosen(partner)
            .map(|kept| (sample(&kept), invert(&kept, owner.len()), kept));
        for Layer { marks, channel } in &ground.layers {
            let counts = match &unchosen {
                Some((pairs, owner, kept)) => {
                    count::arcs(&channels[*channel], pairs, (kept, owner))
                }
                None => count::arcs(&channels[*channel], &pairs, (partner, &owner)),
            };
            let mut noise = Noise::fit(marks, &counts, self.agreement);
            if noise.correlation > 0.0 && !channels[*channel].crossed {
                let mates = (partner, &owner[..]);
                let dispersion = count::dispersion(&channels[*channel], &noise, &pairs, mates);
                noise.allow_for(marks, dispersion);
                if marks[0].density > CLUSTERED_DENSITY {
                    let heights = marks.each_ref().map(|marks| marks.levels.heights());
                    let effect = redundancy::design_effect(&channels[*channel], &pairs, &heights);
                    noise.redundancy = (effect / dispersion.max(1.0)).max(1.0);
                }
            }
            let mut kinds = noise.kinds(1.0);
            kinds.penalty[1].iter_mut().for_each(|penalty| *penalty *= strictness);
            let ends = self.lean.filter(|_| *channel == 0).and_then(|_| {
                ground.ends.label(problem, marks.each_ref().map(|m| &*m.arcs), &mut channels[0])
            });
            if let Some(vocabulary) = ground.vocabulary.as_ref().filter(|_| *channel == 0).or(ends)
            {
                kinds.answers = vocabulary.fit(&channels[0], (partner, &owner));
            }
            set_reward(&mut channels, *channel, kinds);
            self.noise.push(noise);
        }

        let known = seeds.iter().filter(|&&j| j != NONE).count() as f32;
        let shared = (matched as f32).max(known + LEAST_SHARED * (rows - known));
        let shared = shared + self.hidden_share * (rows - shared);
        let spare = 1.0 + 0.02 * rows;
        self.prior =
            ((shared - known + 1.0) / (rows - shared + spare) / (columns - shared + spare)).ln();
        let (shape, rules) = (problem.shape(), problem.rules.clone());
        let bonus = Csr::empty(shape.rows);
        let mut score =
            Score { shape, channels, factors: Default::default(), bonus, likeness: None, rules };

        let kept = self.placement.take().filter(|term| term.suits(partner));
        self.placement = kept.or_else(|| Placement::fit(problem, partner).map(Arc::new));
        let placement = self.placement.as_deref();
        placement.iter().for_each(|term| term.discount(problem, &mut score, &self.noise));
        if problem.traits.is_some() || !self.scores.is_empty() {
            let by_edges = |&(i, j): &(usize, usize)| {
                let mut nats = -score.exposure(0, i, partner) - score.exposure(1, j, &owner);
                score.for_conserved((i, j), (partner, &owner), |_, reward| nats += reward);
                nats += placement.map_or(0.0, |term| term.nats(problem, i, j));
                let is_seed = seeds.get(i).is_some_and(|&seed| seed != NONE);
                (i, j, if is_seed { f32::INFINITY } else { nats })
            };
            let tested = Vec::from_iter(pairs.iter().map(by_edges));
            if let Some(first) = score.channels.first().filter(|channel| !channel.crossed) {
                let noise = &self.noise[0];
                self.hints.allow_for(count::dispersion(first, noise, &pairs, (partner, &owner)));
            }
            let chance = |&(i, j, nats): &(usize, usize, f32)| {
                (i as u32, j as u32, sigmoid(nats - columns.ln()))
            };
            self.hints.fit(problem, &Vec::from_iter(tested.iter().map(chance)));
            self.scores.fit(&tested, (partner, &owner));
        }
        self.prior += self.scores.unlisted();
        score.factors =
            ground.vertices.factors(&ground.vertices.correlations(&pairs), strictness, self.prior);
        score.likeness = self.hints.likeness();
        score.bonus = self.scores.bonus();
        self.scores.allow_for_rewiring(&mut score, self.prior, (partner, &owner));
        if ground.is_weighed {
            let reward = edge_reward(&score) / problem.multiplicity();
            score.bonus =
                added(&problem.bonus.map(|_, _, bonus| bonus * reward), score.bonus.entries());
        }
        for arcs in &ground.ties {
            let nats = count::tie_nats(arcs, problem.b.size(), &pairs);
            score.bonus = added(&score.bonus, arcs.entries().map(|(i, j, _)| (i, j, nats)));
        }
        placement.iter().for_each(|term| term.add_to(problem, &mut score));
        ground.closeness.iter().for_each(|term| term.add_to(&mut score));
        if self.named.entry_count() > 0 {
            score.bonus = added(&score.bonus, self.named.entries());
        }
        if let Some(near) = &self.near {
            near.add_to(&mut score, self.noise[0].survival, &pairs, [partner, &owner]);
        }
        self.score = Arc::new(score);
    }
}

/// Some of the pairs of a matching, of all degrees.
fn sample(partner: &[u32]) -> Vec<(usize, usize)> {
    let pairs = partner.iter().enumerate().filter(|(_, j)| **j != NONE);
    pairs.clone().step_by(pairs.count() / SAMPLE + 1).map(|(i, &j)| (i, j as usize)).collect()
}

/// Gives the channel at `first`, and the one that leads back, these rewards.
fn set_reward(channels: &mut [Channel], first: usize, kinds: Kinds) {
    let back = channels[first].back;
    // The way back along arcs between the graphs meets BA first.
    let mirrored = channels[first].crossed.then(|| {
        let [gain, penalty] = [&kinds.gain, &kinds.penalty].map(|[a, b]| [b.clone(), a.clone()]);
        let agreement =
            std::array::from_fn(|at| kinds.agreement[at % LEVELS * LEVELS + at / LEVELS]);
        Reward::Kinds(Arc::new(Kinds { gain, agreement, penalty, answers: Default::default() }))
    });
    channels[first].reward = Reward::Kinds(Arc::new(kinds));
    channels[back].reward = mirrored.unwrap_or_else(|| channels[first].reward.clone());
}

/// About what a conserved edge of the first layer is worth.
pub fn edge_reward(score: &Score) -> f32 {
    let by_chance = (score.shape.columns as f32).ln().max(1.0);
    score.channels.first().map_or(by_chance, |Channel { a, b, reward, .. }| {
        let (here, there) = (&a.values, &b.values);
        let at = |all: &[f32], step: usize| all.get(step * all.len() / 64).copied();
        let rewards =
            (0..64).filter_map(|step| Some(reward.of(InA(at(here, step)?), InB(at(there, step)?))));
        (rewards.sum::<f32>() / 64.0).max(1.0)
    })
}
