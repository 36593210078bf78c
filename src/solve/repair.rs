//! Finds the region where a matching went wrong, and solves it again while the rest holds still.
//!
//! Solving a share `q` of the vertices costs about `q^2` of the first solve, so small regions are
//! nearly free. Large ones, and the convex start, are tried when the matching is in doubt.

use super::dense::spread;
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, Side, invert, open_vertices, shared_neighbours};
use crate::improve::merge::merge;
use crate::improve::{region, tabu};
use crate::infer::anneal::Heat;
use crate::model::crowding;
use crate::model::evidence::Fit;
use crate::paper::frank_wolfe;
use crate::problem::Problem;

/// One new solve of the most damaged `share` of the vertices, after `descent` convex steps.
#[derive(Clone, Copy)]
struct Round {
    share: f64,
    descent: usize,
}

const DESCENT_STEPS: usize = 64;

const fn anneal(share: f64) -> Round {
    Round { share, descent: 0 }
}

const fn descend(share: f64) -> Round {
    Round { share, descent: DESCENT_STEPS }
}

/// The rounds that every imperfect matching gets, those for one that seems right, and those for one
/// that does not.
const PROBE: [Round; 2] = [anneal(0.1), anneal(0.3)];
const LIGHT: [Round; 3] = [anneal(0.15), descend(0.15), anneal(0.05)];
const HEAVY: [Round; 6] =
    [anneal(0.3), anneal(0.5), anneal(0.15), descend(0.3), anneal(0.1), anneal(0.4)];
const MOST_PASSES: usize = 16;
/// How often all the vertices may be solved again, each time with a longer descent.
const MOST_FRESH_STARTS: usize = 3;

/// The work allowed, in steps on the whole matrix, but at least this many entries times steps.
const BUDGET_STEPS: f64 = 200.0;
const LEAST_BUDGET: f64 = 1e9;
/// Up to this size every kind of round takes milliseconds, and all are tried.
const SMALL: usize = 400;

/// Problems this dense end with Frank-Wolfe steps and, up to this size, a tabu search.
const RUGGED_DENSITY: f64 = 0.1;
const FRANK_WOLFE_STEPS: usize = 40;
const TABU_VERTICES: usize = 800;
const TABU_RUNS: usize = 4;

/// The matching under repair.
struct Repair<'a> {
    problem: &'a Problem,
    partner: &'a mut [u32],
    /// How far the objective is below `ceiling`, which no matching exceeds.
    shortfall: f64,
    ceiling: f64,
    /// The work left, in entries of the soft matrix times steps.
    budget: f64,
}

impl Repair<'_> {
    /// Whether the objective is more than `share` below the ceiling.
    fn lacks(&self, share: f64) -> bool {
        self.shortfall > share * self.ceiling.abs()
    }

    fn is_over(&self) -> bool {
        !self.lacks(1e-6) || self.budget <= 0.0
    }
}

impl Context<'_> {
    /// Improves the complete matching `partner`. The objective never falls.
    pub fn repair(&mut self, problem: &Problem, partner: &mut [u32]) -> Result<()> {
        self.journal.enter("repair", "");
        if self.control.should_stop() {
            return Ok(());
        }
        let ceiling = problem.ceiling();
        let shortfall = ceiling - problem.objective(partner);
        let entries = problem.a.size() as f64 * problem.b.size() as f64;
        let budget = (entries * BUDGET_STEPS).max(LEAST_BUDGET);
        let mut repair = Repair { problem, partner, shortfall, ceiling, budget };
        if repair.is_over() {
            return Ok(());
        }
        repair.shortfall -= self.polish(problem, repair.partner, &[]);

        self.as_one_stage(|solver| solver.mend_regions(&mut repair))?;
        self.search_rugged(&mut repair);
        Ok(())
    }

    fn mend_regions(&mut self, repair: &mut Repair<'_>) -> Result<()> {
        let at_first = repair.shortfall;
        let small = repair.problem.b.size() <= SMALL;
        // The convex start adds little where hubs give annealing a hold.
        let b = &repair.problem.b;
        let hubless =
            small || (0..b.size()).all(|j| b.out.degree(j) * b.size() < 8 * b.out.entry_count());
        // A matching that is right has nothing to gain from a second look, and one that has locked
        // in wrong has, wherever one looks.
        let locked_in = self.pass(repair, &PROBE)?;
        let (mut fresh_starts, mut idle_passes) = (0, 0);
        for _ in 0..MOST_PASSES {
            if repair.is_over() || self.control.should_stop() {
                break;
            }
            let grave = repair.lacks(0.01);
            let was_far_off = small || repair.shortfall < 0.75 * at_first;
            let doubtful = repair.lacks(if locked_in { 0.2 } else { 0.3 })
                || (hubless && was_far_off && idle_passes > 0);
            let start_afresh = grave
                && fresh_starts < MOST_FRESH_STARTS
                && ((doubtful && fresh_starts == 0) || self.is_like_chance(repair));
            if start_afresh {
                fresh_starts += 1;
                self.round(repair, Round { share: 1.0, descent: fresh_starts * DESCENT_STEPS })?;
            }
            let suspect = grave && (locked_in || small || fresh_starts > 0);
            let gained = self.pass(repair, if suspect { &HEAVY } else { &LIGHT })?;
            idle_passes = if gained { 0 } else { idle_passes + 1 };
            if idle_passes > usize::from(grave && was_far_off) {
                break;
            }
        }
        Ok(())
    }

    /// For dense problems that are not one graph seen twice, such as quadratic assignment. There is
    /// no true matching to condense on, and the likelihood is a poorer guide than the objective.
    fn search_rugged(&mut self, repair: &mut Repair<'_>) {
        let problem = repair.problem;
        let any_side = |test: fn(&Side) -> bool| test(&problem.a) || test(&problem.b);
        let dense = any_side(|side| {
            side.out.entry_count() as f64 >= RUGGED_DENSITY * (side.size() as f64).powi(2)
        });
        if !dense || !repair.lacks(1e-6) || self.control.should_stop() {
            return;
        }
        if !((any_side(Side::is_weighted) && repair.lacks(0.05)) || self.is_like_chance(repair)) {
            return;
        }
        if problem.b.size() > SMALL {
            self.climb_from_flat(repair);
        }
        if problem.b.size() <= TABU_VERTICES {
            self.journal.enter("tabu", "objective");
            let mut value = problem.objective(repair.partner);
            for _ in 0..TABU_RUNS {
                tabu::improve(problem, repair.partner, &mut self.rng, self.control);
                let before = std::mem::replace(&mut value, problem.objective(repair.partner));
                self.journal.step(value);
                if value - before <= 1e-3 * repair.shortfall {
                    break;
                }
            }
        }
    }

    /// Offers what Frank-Wolfe steps make of the flat matrix, where tabu search alone is too slow.
    fn climb_from_flat(&mut self, repair: &mut Repair<'_>) {
        self.journal.enter("fw", "objective");
        let problem = repair.problem;
        let mut soft = spread(&vec![NONE; problem.a.size()], problem.b.size());
        let values = frank_wolfe::refine(problem, &mut soft, FRANK_WOLFE_STEPS, self.control);
        values.into_iter().for_each(|value| self.journal.step(value));
        let mut offer = assign::dense(soft.view(), self.control);
        self.polish(problem, &mut offer, &[]);
        repair.shortfall -= merge(problem, repair.partner, &offer);
    }

    /// Whether unrelated graphs might match about as well.
    fn is_like_chance(&self, repair: &Repair<'_>) -> bool {
        let Repair { problem, partner, .. } = repair;
        let fit = Fit::new(problem, partner, &shared_neighbours(&problem.b, self.control));
        fit.evidence(problem, partner, &vec![NONE; partner.len()]) < 0.0
    }

    /// Runs some rounds, and returns whether they closed a hundredth of the shortfall.
    fn pass(&mut self, repair: &mut Repair<'_>, rounds: &[Round]) -> Result<bool> {
        let before = repair.shortfall;
        rounds.iter().try_for_each(|&round| self.round(repair, round))?;
        Ok(repair.shortfall < 0.99 * before)
    }

    /// Solves a region afresh among its partners and B's free vertices, and keeps what is better.
    fn round(&mut self, repair: &mut Repair<'_>, round: Round) -> Result<()> {
        if repair.is_over() || self.control.should_stop() {
            return Ok(());
        }
        let problem = repair.problem;
        let mut fixed = repair.partner.to_vec();
        for i in region::most_damaged(problem, repair.partner, round.share, &mut self.rng) {
            fixed[i as usize] = NONE;
        }
        let (rows, columns) = open_vertices(&fixed, problem.b.size());
        let part = problem.part(&rows, &columns, &fixed);
        let anchored = part.shape().has_slack().then(|| {
            let owner = invert(&fixed, problem.b.size());
            columns.iter().map(|&j| crowding::matched_degree(problem, &owner, j)).collect()
        });

        let steps_before = self.journal.steps();
        let mut space = self.device.workspace(part.shape(), self.control)?;
        let mut heat = Heat::Molten;
        if round.descent > 0 {
            self.descend(&mut *space, &part, round.descent)?;
            heat = Heat::Warm;
        }
        let price = crowding::price(problem, repair.partner);
        self.anneal_within(&mut *space, &part, heat, price, anchored)?;
        if self.control.should_stop() {
            return Ok(());
        }
        let found = assign::dense(self.read_back(space)?.view(), self.control);
        let steps = self.journal.steps() - steps_before;
        repair.budget -= steps as f64 * rows.len() as f64 * columns.len() as f64;

        let mut offer = fixed.clone();
        rows.iter().zip(found).for_each(|(&i, j)| offer[i as usize] = columns[j as usize]);
        self.polish(problem, &mut offer, &fixed);
        let gain = merge(problem, repair.partner, &offer);
        if gain > 0.0 {
            repair.shortfall -= gain + self.polish(problem, repair.partner, &[]);
        }
        Ok(())
    }
}
