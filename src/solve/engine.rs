//! The search: one loop that gives the replicas a start, grows them, and crosses them into the pool.

use std::collections::VecDeque;

use super::pool::{FAINT, Find, Pool, Verdict};
use super::replicas::{LARGE, Replicas};
use super::starts::{self, Ground, Start};
use crate::context::Context;
use crate::error::Result;

/// The starts in a row that may fail to better a matching that is more than chance.
const PATIENCE: usize = 2;
/// The close rivals that suggest many more.
pub const MANY_RIVALS: usize = 4;
/// A matching that is no more than chance is grown again while its replicas come to agree by this factor.
const AGREEING: f32 = 1.15;
/// With so few rows, even a matching that is no more than chance is grown again, and given a rival.
const CHEAP_TO_REGROW: usize = 1500;
const CHEAP_TO_RIVAL: usize = 450;
/// A matching with a smaller share of weak pairs has nothing left to mend.
const FLAWLESS: f64 = 0.004;

/// Tries one start after another, until the schedule has none left.
pub fn search(
    context: &mut Context<'_>,
    ground: Ground<'_>,
    replicas: &mut Replicas<'_>,
    pool: &mut Pool<'_>,
) -> Result<()> {
    let mut schedule = Schedule::new(Start::list(context, ground, pool), context.settings.restarts);
    while let Some(start) = schedule.next(pool).filter(|_| !context.control.should_stop()) {
        let Some(nuclei) = start.nuclei(context, ground, replicas, pool)? else { continue };
        let verdict = match replicas.develop(context, nuclei)? {
            Some(mut found) => {
                // A rival that had less work than the incumbent would lose for that alone.
                let least = if start.is_rival() { pool.incumbent.regrowths } else { 0 };
                if start != Start::Rest {
                    regrow(context, replicas, pool, &mut found, least)?;
                }
                if start.is_rival() && found.is_part_beside(&pool.incumbent) {
                    let nuclei = starts::completion(&found, &pool.incumbent);
                    found = replicas.develop(context, nuclei)?.unwrap_or(found);
                }
                pool.absorb(context, found, start.is_rival())
            }
            None => Verdict::Worse,
        };
        schedule.note(start, verdict, pool);
    }
    Ok(())
}

/// Grows what a start has `found` again from a few of its pairs: while that gains, and at `least` so often.
fn regrow<'p>(
    context: &mut Context<'_>,
    replicas: &mut Replicas<'_>,
    pool: &Pool<'p>,
    found: &mut Find<'p>,
    least: usize,
) -> Result<()> {
    let mut is_rising = is_worth_regrowing(found, pool);
    while is_rising && !context.control.should_stop() {
        let (agreed, regrowths) = (found.agreement(pool.seeds), found.regrowths + 1);
        let nuclei = starts::regrowth(context, found, pool.seeds);
        let Some(mut again) = replicas.develop(context, nuclei)? else { break };
        let latest = again.replicas.clone();
        is_rising = found.cross(context, &mut again, pool.seeds);
        (found.replicas, found.regrowths) = (latest, regrowths);
        if !found.assessment.is_significant() {
            is_rising = found.agreement(pool.seeds) > AGREEING * agreed;
        }
        is_rising = (is_rising || regrowths < least) && is_new(found, pool);
    }
    Ok(())
}

/// Whether growing again may better what a start has `found`, or show its doubts.
fn is_worth_regrowing(found: &Find<'_>, pool: &Pool<'_>) -> bool {
    let (own, best) = (&found.assessment, &pool.incumbent.assessment);
    let is_hopeful = own.strength() > 0.3 || pool.seeds.len() < CHEAP_TO_REGROW;
    let may_compete = found.competes_with(&pool.incumbent) || !best.is_significant();
    let is_open = !is_flawless(found) && found.beliefs.is_none();
    is_hopeful && may_compete && is_open && is_new(found, pool)
}

fn is_new(found: &Find<'_>, pool: &Pool<'_>) -> bool {
    found.betters(&pool.incumbent) || !found.is_like(&pool.incumbent)
}

fn is_flawless(Find { assessment, partner, .. }: &Find<'_>) -> bool {
    assessment.is_convincing() && (assessment.weak < FLAWLESS || partner.len() > LARGE)
}

/// Which start comes next.
struct Schedule {
    /// The starts that owe nothing to the incumbent, the cheapest first, and the one that found it.
    untried: VecDeque<Start>,
    winner: Start,
    /// How many of them in a row have not paid.
    idle: usize,
    /// The close rivals so far, and the searches for another that may yet fail.
    close: usize,
    tries: usize,
    /// The pairs that the incumbent had when guesses were last made in what it leaves open.
    covered: usize,
    /// The further runs that the settings ask for.
    restarts: usize,
}

impl Schedule {
    fn new(starts: Vec<Start>, runs: usize) -> Self {
        Self {
            untried: starts.into(),
            winner: Start::Known,
            idle: 0,
            close: 0,
            tries: 1,
            covered: 0,
            restarts: runs - 1,
        }
    }

    fn next(&mut self, pool: &Pool<'_>) -> Option<Start> {
        let (best, assessment) = (&pool.incumbent, &pool.incumbent.assessment);
        // Where the evidence is faint, beliefs have weighed all matchings better than rivals can.
        if best.beliefs.is_some() && assessment.strength() < FAINT {
            return None;
        }
        if assessment.is_significant() && assessment.shared > self.covered + self.covered / 200 {
            self.covered = assessment.shared;
            return Some(Start::Rest);
        }
        let is_done = (assessment.is_convincing() && self.close == 0) || self.idle >= PATIENCE;
        // Each frame is a mode, and must have its share of the chances.
        if self.untried.front().is_some_and(|next| !is_done || matches!(next, Start::Frame(_))) {
            return self.untried.pop_front();
        }
        // Only propagation reaches the parts of a thin graph that growth cannot.
        if self.untried.back() == Some(&Start::Propagation) && !is_flawless(best) {
            return self.untried.pop_back();
        }
        if self.restarts > 0 {
            self.restarts -= 1;
            return Some(self.winner.again());
        }
        // Positions, or seeds that the edges find again, have chosen among the modes.
        let is_decided =
            best.model.is_placed() || pool.presumed.is_corroborated || assessment.is_borne_out;
        let is_open =
            !is_decided && (assessment.is_significant() || pool.seeds.len() < CHEAP_TO_RIVAL);
        self.tries = self.tries.checked_sub(1).filter(|_| is_open && self.close < MANY_RIVALS)?;
        Some(self.winner.rival())
    }

    fn note(&mut self, start: Start, verdict: Verdict, pool: &Pool<'_>) {
        if start == Start::Rest {
            return;
        }
        let strength = pool.incumbent.assessment.strength();
        self.idle = match verdict {
            _ if strength <= 1.0 => 0,
            Verdict::Better => usize::from(strength > FAINT),
            Verdict::Same => PATIENCE,
            _ => self.idle + usize::from(!start.is_rival()),
        };
        match verdict {
            Verdict::Better => (self.winner, self.close, self.tries) = (start, 0, 1),
            // One close rival makes further ones likely.
            Verdict::Close => {
                (self.close, self.tries) = (self.close + usize::from(start.is_rival()), 2)
            }
            _ => {}
        }
    }
}
