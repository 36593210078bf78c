//! The search for one pair: ever dearer methods, until the best matching meets the bound.
//!
//! | Method | Gives |
//! |---|---|
//! | [`exact`], briefly | Both, for most small pairs |
//! | [`stars`], then the [`relaxation`](super::relaxation) | A bound, and a soft matching |
//! | Runs of [annealing](crate::backend::edits), which the soft matching guides | Matchings |
//! | [`exact`] again, with the best of those to beat | Both, for some more |

use ndarray::Array2;

use super::costs::{Costs, Count, Gains, Tariff};
use super::plan::Round;
use super::relaxation::Relaxation;
use super::small::{Pair, Small};
use super::{exact, mean_field, stars};
use crate::assign;
use crate::backend::edits::{Plan, UNMATCHED};
use crate::control::Control;

/// Pairs of graphs with at most this many vertices are always solved exactly.
pub const ALWAYS_EXACT: usize = 12;

/// The nodes of branch and bound before the runs, and after them.
const NODES: [u64; 2] = [1000, 20_000];
/// The steps of the relaxation between two looks at its bound.
const STEPS: usize = 64;
/// The relaxation ends once that many steps lower the bound by less than this share of an edge.
const STALL: f64 = 0.02;
/// The relaxation's entries may be updated as often as this many long runs look at a link.
const RELAXATION_RUNS: usize = 10;
/// A round ends once this many of its runs have found the best gain.
const HITS: usize = 14;
/// The share of a distance by which rounding the gains to ticks may lower its bound.
const TICK_ERROR: f64 = 1e-5;
/// The weight of graduated assignment in the soft matching, where the relaxation is loose.
const GRADUATED: f32 = 0.3;

/// What is known of a pair so far.
pub struct Attempt<'a> {
    pair: Pair<'a>,
    /// The best matching, and its gain. That is -1 until there is one.
    partner: Vec<u16>,
    gain: i32,
    /// No matching gains more.
    ceiling: i32,
    /// A matching that gains no more is of no use to the caller.
    floor: i32,
    /// The relaxation's solution.
    shares: Option<Array2<f32>>,
}

impl<'a> Attempt<'a> {
    /// `most` comes from [`Small::most_shared`]. Only distances below `cutoff` are wanted.
    pub fn new(a: &'a Small, b: &'a Small, tariff: Tariff, most: [Count; 2], cutoff: f64) -> Self {
        let pair = Pair::new(a, b, tariff, most);
        let (ceiling, floor) = (pair.most_gain(most), pair.gains.floor(cutoff));
        Self { pair, partner: Vec::new(), gain: -1, ceiling, floor, shares: None }
    }

    /// Whether a better matching may exist, and be of use.
    fn is_open(&self) -> bool {
        self.ceiling > self.gain.max(self.floor)
    }

    /// Whether the bound leaves room for one better edit. What is less than that takes a trade of
    /// several edits for others, which is rare.
    pub fn is_worth_a_run(&self) -> bool {
        let Gains { vertex, edge, .. } = self.pair.gains;
        let steps = [vertex, edge].map(|gain| [gain.alike - gain.unlike, gain.unlike.max(0)]);
        let least = steps.into_iter().flatten().filter(|&step| step > 0).min();
        self.is_open() && self.ceiling - self.gain >= least.unwrap_or(0)
    }

    /// Does all that comes before the runs.
    pub fn begin(&mut self, control: &Control<'_>) {
        self.branch(if self.pair.b.size <= ALWAYS_EXACT { u64::MAX } else { NODES[0] }, control);
        if self.is_open() {
            // A graph and its copy are numbered alike.
            let same = |i| if self.pair.own(i, i) < 0 { UNMATCHED } else { i as u16 };
            self.consider((0..self.pair.a.size).map(same).collect());
        }
        if self.is_open() {
            self.bound_by(stars::profits(&self.pair), control);
        }
        if self.is_open() {
            self.relax(control);
        }
    }

    /// The plan of a `round` of runs.
    pub fn plan(&self, round: Round, seed: u64) -> Plan {
        let Pair { a, b, gains } = self.pair;
        let gap = (self.ceiling - self.gain) / gains.edge.alike.max(1);
        // Where the bound is tight, the short runs come within an edge for every eight rows.
        let is_loose = round == Round::Long && gap as usize > a.size / 8;
        let graduated = |start| mean_field::anneal(&self.pair, start);
        let shares = match self.shares.clone() {
            Some(x) if is_loose => graduated(x.clone()) * GRADUATED + x * (1.0 - GRADUATED),
            Some(x) => x,
            None => graduated(Array2::from_elem((a.size, b.size), 1.0 / b.size as f32)),
        };
        self.pair.plan(&shares, round, seed)
    }

    /// Takes the matchings of a round's runs, until the best has been found often enough.
    pub fn take_runs(&mut self, runs: impl IntoIterator<Item = Vec<u16>>) {
        let mut hits = 0;
        for partner in runs {
            let (best, gain) = (self.gain, self.consider(partner));
            hits = if gain > best { 1 } else { hits + usize::from(gain == best) };
            if hits == HITS || !self.is_worth_a_run() {
                break;
            }
        }
    }

    /// Does all that comes after the runs.
    pub fn finish(&mut self, control: &Control<'_>) {
        self.branch(NODES[1], control);
    }

    /// The cost of the best matching, a lower bound on that of any, and its pairs of the caller's
    /// vertices. It has none if its cost is infinite.
    pub fn outcome(&self, costs: Costs) -> (f64, f64, impl Iterator<Item = (usize, usize)>) {
        let Pair { a, b, gains } = self.pair;
        let [vertices, edges] = self.pair.counts(&self.partner);
        let cost = if self.gain < 0 { f64::INFINITY } else { costs.of(vertices, edges) };
        let bound = gains.least_cost(self.ceiling);
        let is_least = self.ceiling <= self.gain && bound >= cost * (1.0 - TICK_ERROR);
        let pairs = a.original.iter().zip(&self.partner);
        let pairs = pairs.filter(move |(_, j)| **j != UNMATCHED && cost.is_finite());
        let pairs = pairs.map(|(&i, &j)| (i.into(), b.original[usize::from(j)].into()));
        (cost, if is_least { cost } else { bound.min(cost) }, pairs)
    }

    /// Completes a matching, keeps it if it is the best, and returns its gain.
    fn consider(&mut self, mut partner: Vec<u16>) -> i32 {
        self.pair.complete(&mut partner);
        let gain = self.pair.gain(self.pair.counts(&partner));
        if gain > self.gain {
            (self.partner, self.gain) = (partner, gain);
        }
        gain
    }

    fn branch(&mut self, nodes: u64, control: &Control<'_>) {
        let goes_on = |visited| visited < nodes && !control.should_stop();
        let floor = self.gain.max(self.floor);
        if let Some(found) =
            self.is_open().then(|| exact::search(&self.pair, floor, &goes_on)).flatten()
        {
            self.ceiling = self.ceiling.min(found.ceiling);
            if let Some(partner) = found.partner {
                self.consider(partner);
            }
        }
    }

    /// Lowers the ceiling to the best assignment under `profits`, and returns that assignment's sum.
    fn bound_by(&mut self, mut profits: Array2<f32>, control: &Control<'_>) -> f64 {
        let Pair { a, b, .. } = self.pair;
        profits.mapv_inplace(|profit| profit.max(0.0));
        let columns = assign::dense(profits.view(), control);
        let chosen = columns.iter().enumerate().map(|(i, &j)| (j, profits[[i, j as usize]]));
        let sum: f64 = chosen.clone().map(|(_, profit)| f64::from(profit)).sum();
        // After a stop, the assignment may not be the best.
        if !control.should_stop() {
            let round_off = (a.degree(0) + b.degree(0) + 8) as f64 * f64::from(f32::EPSILON);
            self.ceiling = self.ceiling.min((sum * (1.0 + round_off)) as i32);
        }
        self.consider(
            chosen.map(|(j, profit)| if profit > 0.0 { j as u16 } else { UNMATCHED }).collect(),
        );
        sum
    }

    /// Iterates while the bound falls, if enough steps can be afforded.
    fn relax(&mut self, control: &Control<'_>) {
        let Pair { a, b, gains } = self.pair;
        let entries = a.arcs.len() / 2 * b.arcs.len();
        let work = RELAXATION_RUNS * Round::Long.work(&self.pair) as usize;
        let looks = work.checked_div(STEPS * entries).unwrap_or(0);
        if looks == 0 || gains.edge.alike == 0 {
            return;
        }
        let (mut relaxation, mut last) = (Relaxation::new(self.pair), f64::MAX);
        for _ in 0..looks {
            relaxation.iterate(STEPS);
            let bound = self.bound_by(relaxation.profits(), control);
            let has_stalled = last - bound < STALL * f64::from(gains.edge.alike);
            if has_stalled || !self.is_open() || control.should_stop() {
                break;
            }
            last = bound;
        }
        self.shares = self.is_open().then(|| relaxation.shares());
    }
}
