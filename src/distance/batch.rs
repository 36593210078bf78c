//! Solves many pairs at once, on all cores or with their runs on a GPU.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::attempt::{ALWAYS_EXACT, Attempt};
use super::costs::Tariff;
use super::plan::Round;
use super::runner::Runner;
use super::small::Small;
use super::{Distance, DistanceSettings};
use crate::backend::edits::{self, Plan};
use crate::control::Control;
use crate::error::Result;

/// The weights of the first batch and of the largest. A pair weighs as many as its plan has entries.
/// Batches double, so that the first results come soon and the later batches fill a card.
const WEIGHTS: [usize; 2] = [1 << 16, 1 << 23];
/// No pair weighs less, which bounds the results that are held.
const LIGHTEST: usize = 256;
/// The most pairs that a thread takes at once. One may take a million times as long as another.
const IN_A_TASK: usize = 4;

/// A pair of graphs, whose distance is of use only if it is below the cutoff.
#[derive(Clone, Copy)]
pub struct Request {
    pub a: usize,
    pub b: usize,
    pub cutoff: f64,
}

impl Request {
    pub fn any(a: usize, b: usize) -> Self {
        Self { a, b, cutoff: f64::INFINITY }
    }
}

pub struct Batcher<'a> {
    pub job: Job<'a>,
    pub runner: Runner<'a>,
    weight: usize,
}

/// What all the pairs of a job share.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub sides: [&'a [Small]; 2],
    pub control: &'a Control<'a>,
    settings: &'a DistanceSettings,
    tariff: Tariff,
}

impl<'a> Batcher<'a> {
    pub fn new(
        sides: [&'a [Small]; 2],
        settings: &'a DistanceSettings,
        control: &'a Control<'a>,
        notes: &'a mut Vec<String>,
    ) -> Result<Self> {
        let runner = Runner::new(settings, notes)?;
        let job = Job { sides, control, settings, tariff: Tariff::new(settings.costs) };
        Ok(Self { job, weight: WEIGHTS[usize::from(runner.is_asked)], runner })
    }

    /// Gives `take` the results in order, batch by batch. After a stop, the pairs that were not done are
    /// missing. It reports the progress if it is told the `count` of the requests.
    pub fn solve(
        &mut self,
        mut requests: impl Iterator<Item = Request>,
        count: Option<f64>,
        mut take: impl FnMut(Vec<Distance>),
    ) -> Result<()> {
        let (job, done) = (self.job, AtomicUsize::new(0));
        let finish = |request: Request, attempt: Option<Attempt<'_>>| {
            let done = 1 + done.fetch_add(1, Relaxed);
            let is_due = done.is_multiple_of(LIGHTEST) || job.size(request) > ALWAYS_EXACT;
            count
                .filter(|_| is_due)
                .inspect(|count| job.control.report("distance", done as f64 / count));
            job.finish(request, attempt)
        };
        while !job.control.should_stop() {
            let (mut batch, mut weight) = (Vec::new(), 0);
            while let Some(request) = (weight < self.weight).then(|| requests.next()).flatten() {
                weight += job.size(request).pow(2).max(LIGHTEST);
                batch.push(request);
            }
            if batch.is_empty() {
                break;
            }
            self.weight = (2 * self.weight).min(WEIGHTS[1]);
            let large =
                batch.iter().filter(|&&request| job.size(request) > 2 * ALWAYS_EXACT).count();
            let on_gpu = self.runner.takes(large)?.then(|| self.on_gpu(&batch, &finish));
            take(match on_gpu {
                Some(Ok(found)) => found,
                Some(Err(error)) => {
                    self.runner.retreat(error).map(|()| job.on_cpu(&batch, &finish))?
                }
                None => job.on_cpu(&batch, &finish),
            });
        }
        Ok(())
    }

    /// Takes the whole batch through each stage, so that all its runs go to the GPU together.
    fn on_gpu(&mut self, batch: &[Request], finish: &impl Finish<'a>) -> Result<Vec<Distance>> {
        let job = self.job;
        let (mut found, mut open) = (Vec::new(), Vec::new());
        let begin = |(at, &request): (usize, &Request)| match job.begin(request) {
            Some(attempt) if attempt.is_worth_a_run() => (None, Some((at, attempt))),
            attempt => (finish(request, attempt), None),
        };
        batch
            .par_iter()
            .enumerate()
            .with_max_len(IN_A_TASK)
            .map(begin)
            .unzip_into_vecs(&mut found, &mut open);
        let mut open: Vec<_> = open.into_iter().flatten().collect();
        for round in Round::ALL {
            let plan = |(_, attempt): &(_, Attempt<'_>)| job.plan(attempt, round);
            let plans: Vec<Option<Plan>> = open.par_iter().map(plan).collect();
            let Some(runs) =
                self.runner.anneal(&Vec::from_iter(plans.iter().flatten()), job.control)?
            else {
                break;
            };
            let planned = open.iter_mut().zip(&plans).filter(|(_, plan)| plan.is_some());
            let planned: Vec<_> = planned.map(|((_, attempt), _)| attempt).collect();
            planned.into_par_iter().zip(runs).for_each(|(attempt, runs)| attempt.take_runs(runs));
        }
        let late = open.into_par_iter().map(|(at, attempt)| (at, finish(batch[at], Some(attempt))));
        late.collect::<Vec<_>>().into_iter().for_each(|(at, distance)| found[at] = distance);
        Ok(found.into_iter().flatten().collect())
    }
}

/// Ends the attempt at a pair, and gives its result unless the job was stopped.
trait Finish<'a>: Fn(Request, Option<Attempt<'a>>) -> Option<Distance> + Sync {}

impl<'a, F: Fn(Request, Option<Attempt<'a>>) -> Option<Distance> + Sync> Finish<'a> for F {}

impl<'a> Job<'a> {
    /// A lower bound from the graphs' labels and degrees alone.
    pub fn rough_bound(&self, a: usize, b: usize) -> f64 {
        let [vertices, edges] = self.sides[0][a].most_shared(&self.sides[1][b]);
        rounded(self.settings.costs.at_least(vertices, edges))
    }

    fn graphs(&self, request: Request) -> [&'a Small; 2] {
        [&self.sides[0][request.a], &self.sides[1][request.b]]
    }

    /// The vertices of the larger graph.
    fn size(&self, request: Request) -> usize {
        let [a, b] = self.graphs(request);
        a.size.max(b.size)
    }

    /// Each thread takes a pair from its start to its end. If there are few, they share their runs too.
    fn on_cpu(&self, batch: &[Request], finish: &impl Finish<'a>) -> Vec<Distance> {
        let abreast = rayon::current_num_threads().div_ceil(batch.len());
        let anneal = |attempt: &mut Attempt<'_>| {
            for round in Round::ALL {
                let Some(plan) = self.plan(attempt, round) else { return };
                let numbers: Vec<u32> = (0..plan.terms.runs).collect();
                let groups = numbers.chunks(abreast).take_while(|_| !self.control.should_stop());
                let run = |&number: &u32| edits::cpu::run(&plan, number);
                attempt.take_runs(
                    groups.flat_map(|group| -> Vec<_> { group.par_iter().map(run).collect() }),
                );
            }
        };
        let solve = |&request: &Request| {
            let mut attempt = self.begin(request);
            attempt.iter_mut().for_each(anneal);
            finish(request, attempt)
        };
        batch.par_iter().with_max_len(IN_A_TASK).filter_map(solve).collect()
    }

    /// `None` if the costs forbid every matching, or after a stop.
    fn begin(&self, request: Request) -> Option<Attempt<'a>> {
        let [a, b] = self.graphs(request);
        let [vertices, edges] = a.most_shared(b);
        if self.settings.costs.at_least(vertices, edges).is_infinite() || self.control.should_stop()
        {
            return None;
        }
        // The lesser graph comes first, so that a distance does not depend on the order of the two.
        let mut attempt =
            Attempt::new(a.min(b), a.max(b), self.tariff, [vertices, edges], request.cutoff);
        attempt.begin(self.control);
        Some(attempt)
    }

    fn plan(&self, attempt: &Attempt<'_>, round: Round) -> Option<Plan> {
        (attempt.is_worth_a_run() && !self.control.should_stop())
            .then(|| attempt.plan(round, self.settings.seed))
    }

    fn finish(&self, request: Request, attempt: Option<Attempt<'_>>) -> Option<Distance> {
        let (Request { a, b, .. }, never) = (request, f64::INFINITY);
        let mut found = Distance { a, b, distance: never, bound: never, matching: Vec::new() };
        if let Some(mut attempt) = attempt.filter(|_| !self.control.should_stop()) {
            attempt.finish(self.control);
            let (distance, bound, pairs) = attempt.outcome(self.settings.costs);
            (found.distance, found.bound) = (rounded(distance), rounded(bound));
            if self.settings.matchings {
                let [a, b] = self.graphs(request);
                found.matching.extend(pairs.map(|(i, j)| if a <= b { (i, j) } else { (j, i) }));
                found.matching.sort_unstable();
            }
        }
        (!self.control.should_stop()).then_some(found)
    }
}

/// To twelve digits, so that sums of decimal costs print as they would be written.
fn rounded(cost: f64) -> f64 {
    if cost == cost.trunc() {
        return cost;
    }
    let scale = 10f64.powi(11 - cost.log10().floor() as i32);
    (cost * scale).round() / scale
}
