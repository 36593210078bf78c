//! Finds the region where a matching went wrong, and solves it again while the rest holds still.
//!
//! Solving a share `q` of the vertices costs about `q^2` of the first solve, so small regions are
//! nearly free. Large ones, and the convex start, are tried when the matching is in doubt.

use super::anneal::Heat;
use super::merge::merge;
use super::problem::Problem;
use super::search::open_vertices;
use super::{Solver, region, tabu};
use crate::assign;
use crate::error::Result;
use crate::graph::NONE;

/// How a region is solved, and its share of the vertices.
#[derive(Clone, Copy, Debug)]
enum Round {
    Anneal(f64),
    /// From the convex start.
    Descend(f64),
}

fn plan(name: &str, default: &str) -> Vec<Round> {
    default
        .split(',')
        .filter(|s| !s.is_empty())
        .map(|s| {
            let q = s[1..].parse().unwrap();
            if s.starts_with('d') { Round::Descend(q) } else { Round::Anneal(q) }
        })
        .collect()
}

/// Tabu search takes over on problems up to this size, if they are this dense.
const TABU_VERTICES: usize = 320;
const TABU_DENSITY: f64 = 0.1;

/// The matching under repair.
struct Patient<'a> {
    problem: &'a Problem,
    partner: &'a mut [u32],
    /// How far the objective is below `ceiling`, which no matching exceeds.
    shortfall: f64,
    ceiling: f64,
    /// The work left, in entries of the soft matrix times steps.
    budget: f64,
}

impl Patient<'_> {
    fn needs_work(&self) -> bool {
        self.shortfall > 1e-6 * self.ceiling.abs() && self.budget > 0.0
    }
}

impl Solver<'_> {
    /// Improves the complete matching `partner`. The objective never falls.
    pub fn repair(&mut self, problem: &Problem, partner: &mut [u32]) -> Result<()> {
        self.journal.enter("repair", "objective");
        let nested = self.journal.set_nested(true);
        let ceiling = problem.ceiling();
        let shortfall = ceiling - problem.objective(partner);
        let entries = problem.a.size() as f64 * problem.b.size() as f64;
        let budget = (entries * 300.0_f64).max(1e9_f64);
        let outcome = self.treat(&mut Patient { problem, partner, shortfall, ceiling, budget });
        self.journal.set_nested(nested);
        outcome
    }

    fn treat(&mut self, patient: &mut Patient<'_>) -> Result<()> {
        let problem = patient.problem;
        if !patient.needs_work() {
            return Ok(());
        }
        patient.shortfall -= self.polish(problem, patient.partner, &[]);
        let polished = patient.shortfall;
        let light = plan("LIGHT", "a.1,a.3");
        self.pass(patient, &light, 0)?;

        // A matching that is right has nothing to gain from a second look, and one that has locked
        // in wrong has, wherever one looks.
        let locked_in = polished - patient.shortfall > 0.01_f64 * polished;
        let poor = patient.shortfall > 0.3_f64 * patient.ceiling;
        let small = problem.b.size() <= 400_usize;
        let rounds =
            if (locked_in && patient.shortfall > 0.01_f64 * patient.ceiling) || poor || small {
                plan("HEAVY", "a.5,d.3,a.15,d1,a.3,a.6")
            } else {
                plan("LIGHT2", "a.15,d.15,a.3")
            };
        let mut idle = 0;
        for pass in 0..12_usize {
            let before = patient.shortfall;
            self.pass(patient, &rounds, pass)?;
            idle = if before - patient.shortfall > 0.01_f64 * before { 0 } else { idle + 1 };
            if idle >= 1_usize {
                break;
            }
        }

        let densest = [&problem.a, &problem.b]
            .map(|side| side.out.entry_count() as f64 / (side.size() as f64).powi(2));
        if problem.b.size() <= TABU_VERTICES
            && densest.iter().any(|&d| d >= TABU_DENSITY)
            && patient.needs_work()
        {
            tabu::improve(problem, patient.partner, &mut self.rng, self.control);
        }
        Ok(())
    }

    fn pass(&mut self, patient: &mut Patient<'_>, rounds: &[Round], pass: usize) -> Result<()> {
        for &round in rounds {
            if !patient.needs_work() || self.control.should_stop() {
                break;
            }
            let (Round::Anneal(share) | Round::Descend(share)) = round;
            let descent =
                matches!(round, Round::Descend(_)).then_some(64_usize * (1 + pass.min(2)));
            let rows = region::most_damaged(patient.problem, patient.partner, share, &mut self.rng);
            let (offer, work) =
                self.solve_again(patient.problem, patient.partner, &rows, descent)?;
            patient.budget -= work;
            let gain = merge(patient.problem, patient.partner, &offer);
            if gain > 0.0 {
                patient.shortfall -= gain + self.polish(patient.problem, patient.partner, &[]);
            }
        }
        Ok(())
    }

    /// Solves `rows` afresh among their partners and B's free vertices, after `descent` convex steps
    /// if any. Returns the new matching and the work that it took.
    fn solve_again(
        &mut self,
        problem: &Problem,
        partner: &[u32],
        rows: &[u32],
        descent: Option<usize>,
    ) -> Result<(Vec<u32>, f64)> {
        let mut offer = partner.to_vec();
        rows.iter().for_each(|&i| offer[i as usize] = NONE);
        let (rows, columns) = open_vertices(&offer, problem.b.size());
        let part = problem.part(&rows, &columns, &offer);

        let steps_before = self.journal.steps();
        let mut space = self.device.workspace(part.shape(), self.control)?;
        if let Some(steps) = descent {
            self.descend(&mut *space, &part, steps)?;
        }
        self.anneal(&mut *space, &part, if descent.is_some() { Heat::Warm } else { Heat::Molten })?;
        let mut found = assign::dense(self.read_back(space)?.view(), self.control);
        self.polish(&part, &mut found, &[]);
        rows.iter().zip(found).for_each(|(&i, j)| offer[i as usize] = columns[j as usize]);
        let steps = self.journal.steps() - steps_before;
        Ok((offer, steps as f64 * rows.len() as f64 * columns.len() as f64))
    }
}
