//! One step of a join: a graph is aligned to a template, and its vertices move to their groups.

use super::groups::Groups;
use super::mirror::ANCHORS;
use super::template::Template;
use super::{Cost, Network};
use crate::alignment::Alignment;
use crate::control::{Control, Observer, Status};
use crate::error::{Error, Result};
use crate::memory::size_text;
use crate::options::flag;
use crate::random::mix;
use crate::settings::{Objective, Settings};
use crate::solve::align_with;

/// The candidates of a vertex among which the chance of its present group is looked up.
const CANDIDATES: usize = 4;
/// A vertex gets a group of its own at these odds against its partner. Below them it joins, with a low
/// chance: a group that is split by mistake draws the vertices of further graphs to both its parts.
const ODDS_TO_PART: f64 = 9.0;
/// Summing a template takes about this many times the memory of the graphs that go into it, if no
/// two of them share an edge.
const TEMPLATE_COPIES: u64 = 2;

/// The solver of `align`, within the limits of the whole join.
pub struct Solver<'a> {
    pub settings: &'a Settings,
    pub control: Control<'a>,
    pub cost: Cost,
    observer: &'a dyn Observer,
    /// The memory of the networks.
    held: u64,
}

/// Passes on a cancellation, but not the progress of one alignment among many.
struct Quiet<'a>(&'a dyn Observer);

impl Observer for Quiet<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

/// Whether a graph is new to a template's family, or is placed again.
#[derive(Clone, Copy)]
pub enum Visit<'a> {
    /// From scratch. It may use this part of the time that is left.
    First {
        part: u32,
    },
    Again,
    /// Again, from these pairs with the template, of which the first [`ANCHORS`] are held.
    Held(&'a [(usize, usize)]),
}

impl<'a> Solver<'a> {
    pub fn new(
        networks: &[Network],
        settings: &'a Settings,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        if let Some(rule) = settings.broken_rule() {
            return Err(Error::input(rule));
        } else if let Some(name) = of_one_pair(settings) {
            return Err(Error::input(format!(
                "the setting {name} is for one pair of graphs; a join takes its seeds as groups, \
                 and what describes a graph in its network"
            )));
        }
        let held: u64 = networks.iter().map(Network::bytes).sum();
        let need = held * if networks.len() > 2 { 1 + TEMPLATE_COPIES } else { 1 };
        if let Some(most) = settings.max_memory.filter(|&most| most < need) {
            return Err(Error::too_large(format!(
                "{} graphs and their template need {} of memory, more than the {} that {} allows",
                networks.len(),
                size_text(need),
                size_text(most),
                flag("--max-memory")
            )));
        }
        let control = Control::new(observer, settings.time_limit);
        Ok(Self { settings, control, cost: Cost::default(), observer, held })
    }

    /// Aligns graph `g` to a template of other graphs.
    pub fn align(
        &mut self,
        groups: &Groups<'_>,
        g: usize,
        template: &Template<'_>,
        visit: Visit<'_>,
    ) -> Result<Alignment> {
        let (own, other) = (&groups.networks[g], &*template.network);
        let members = groups.members[g].iter().enumerate();
        let present =
            members.filter_map(|(v, member)| Some((v, *template.places.get(&member.group)?)));
        let (mut seeds, placed): (Vec<_>, _) =
            present.partition(|&(v, _)| is_pinned(groups, (g, v), template));
        let (init, part) = match visit {
            Visit::First { part } => (Vec::new(), part),
            Visit::Again => (placed, 1),
            Visit::Held(start) => {
                let is_free = |&&(v, x): &&(usize, usize)| {
                    seeds.iter().all(|s: &(_, _)| s.0 != v && s.1 != x)
                };
                let free: Vec<_> = start.iter().filter(is_free).copied().collect();
                seeds.extend(free.iter().take(ANCHORS));
                (free, 1)
            }
        };
        let settings = Settings {
            seeds,
            init,
            features: own.features.clone().zip(other.features.clone()),
            types: own.types.clone().zip(other.types.clone()),
            positions: own.positions.clone().zip(other.positions.clone()),
            layers: own.layers.iter().cloned().zip(other.layers.iter().cloned()).collect(),
            objective: Objective::Likelihood,
            seed: self.settings.seed ^ (mix(self.cost.alignments as u64) ^ mix(0)),
            time_limit: self.control.remaining().map(|left| left / part),
            max_memory: self.settings.max_memory.map(|most| most.saturating_sub(self.held).max(1)),
            min_confidence: 0.0,
            keep_soft: false,
            top: CANDIDATES,
            presence: template.presence.clone(),
            aliases: template.aliases.clone(),
            ..self.settings.clone()
        };
        let aligned = align_with(&own.graph, &other.graph, &settings, &Quiet(self.observer));
        let alignment = aligned.map_err(|error| {
            let held = size_text(self.held);
            error.within(format_args!("aligning graph {}, beside {held} of graphs", g + 1))
        })?;
        self.cost.alignments += 1;
        self.cost.threads = alignment.run.threads;
        self.cost.adapter = alignment.run.adapter.clone().or(self.cost.adapter.take());
        Ok(alignment)
    }
}

/// The first setting that is given although it can only describe two graphs.
fn of_one_pair(settings: &Settings) -> Option<&'static str> {
    let given = [
        ("seeds", !settings.seeds.is_empty()),
        ("init", !settings.init.is_empty()),
        ("similarity", settings.similarity.is_some()),
        ("features", settings.features.is_some()),
        ("types", settings.types.is_some()),
        ("positions", settings.positions.is_some()),
        ("allowed", !settings.allowed.is_empty()),
        ("forbid", !settings.forbid.is_empty()),
        ("layers", !settings.layers.is_empty()),
        ("between", !settings.between.is_empty()),
        ("objective", !matches!(settings.objective, Objective::Auto | Objective::Likelihood)),
    ];
    given.into_iter().find(|setting| setting.1).map(|setting| setting.0)
}

/// Whether a seed ties `vertex` to a vertex of the template.
fn is_pinned(groups: &Groups<'_>, vertex: (usize, usize), template: &Template<'_>) -> bool {
    groups.seed_of(vertex).iter().any(|(h, _)| template.graphs.contains(h))
}

/// Whether graph `g` belongs to the family of `template`, by a first `alignment` or by the seeds.
pub fn is_related(
    groups: &Groups<'_>,
    g: usize,
    template: &Template<'_>,
    alignment: &Alignment,
) -> bool {
    // Small or faint graphs give too little evidence, but then many pairs are likely.
    let likely = alignment.confidence.iter().filter(|&&chance| chance > 0.5).count();
    let size = alignment.confidence.len().min(template.labels.len());
    alignment.run.is_proven
        || alignment.status != Status::Finished
        || 4 * likely > size
        || (0..groups.members[g].len()).any(|v| is_pinned(groups, (g, v), template))
}

/// Moves the vertices of graph `g` to the groups that `alignment` gives them. A vertex that the
/// template lacks, by all appearances, gets a group of its own.
///
/// Returns the expected share of the vertices that this has put right.
pub fn adopt(
    groups: &mut Groups<'_>,
    g: usize,
    template: &Template<'_>,
    alignment: &Alignment,
) -> f64 {
    let size = groups.members[g].len();
    let free: Vec<usize> = (0..size).filter(|&v| !is_pinned(groups, (g, v), template)).collect();
    let before: Vec<usize> = groups.members[g].iter().map(|member| member.group).collect();
    free.iter().for_each(|&v| groups.isolate((g, v)));
    let mut gain = 0.0;
    for v in free {
        let (chance, absent) = (alignment.confidence[v], alignment.absent.0[v]);
        groups.members[g][v].absent = absent as f32;
        let is_alone = absent > 0.5 && absent > ODDS_TO_PART * chance;
        let Some(x) = alignment.partners[v].filter(|_| !is_alone) else {
            continue;
        };
        if !groups.enter((g, v), template.labels[x], chance as f32) {
            continue;
        }
        let listed = alignment.candidates.get(v).into_iter().flatten();
        let old = listed.filter(|&&(y, _)| template.labels[y] == before[v]).map(|entry| entry.1);
        gain += (chance - old.sum::<f64>()).max(0.0);
        // A vertex that was alone is as sure of its new companion as that is of it.
        if let Some((h, w)) = template.loners[x].filter(|&other| groups.seed_of(other).is_empty()) {
            groups.members[h][w].chance = chance as f32;
        }
    }
    gain / size as f64
}
