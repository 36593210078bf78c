//! The one place that measures the time inside the backend's operations.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ndarray::Array2;

use super::batch::{Batch, Beam, Census, Forks, REPLICAS, Sweep, Target};

use super::propagation::Links;
use super::{Capacity, Device, Reading, Shape, Step, Terms, Workspace};
use crate::alignment::Traffic;
use crate::control::Control;
use crate::error::Result;
use crate::graph::Csr;

/// Adds up the time during which at least one operation is running.
#[derive(Default)]
pub struct Clock(Mutex<Tally>);

#[derive(Default)]
struct Tally {
    running: usize,
    since: Option<Instant>,
    total: Duration,
}

impl Clock {
    pub fn seconds(&self) -> f64 {
        self.tally().total.as_secs_f64()
    }

    fn time<T>(&self, operation: impl FnOnce() -> T) -> T {
        self.turn(|running| running + 1);
        let outcome = operation();
        self.turn(|running| running - 1);
        outcome
    }

    fn turn(&self, change: fn(usize) -> usize) {
        let (tally, now) = (&mut *self.tally(), Instant::now());
        tally.total += tally.since.map_or(Duration::ZERO, |since| now - since);
        tally.running = change(tally.running);
        tally.since = (tally.running > 0).then_some(now);
    }

    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A device or a workspace whose every operation runs on a clock.
pub struct Timed<'a, T> {
    pub inner: T,
    pub clock: &'a Clock,
}

impl Device for Timed<'_, &dyn Device> {
    fn adapter(&self) -> Option<String> {
        self.inner.adapter()
    }

    fn capacity(&self) -> Capacity {
        self.inner.capacity()
    }

    fn workspace<'a>(
        &'a self,
        shape: Shape,
        work: f64,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>> {
        let inner = self.clock.time(|| self.inner.workspace(shape, work, control))?;
        Ok(Box::new(Timed { inner, clock: self.clock }))
    }

    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
        self.clock.time(|| self.inner.triangles(graph, control))
    }

    fn batch<'a>(&'a self, shape: Shape, control: &'a Control<'a>) -> Result<Box<dyn Batch + 'a>> {
        let inner = self.clock.time(|| self.inner.batch(shape, control))?;
        Ok(Box::new(Timed { inner, clock: self.clock }))
    }
}

impl Batch for Timed<'_, Box<dyn Batch + '_>> {
    fn load(&mut self, target: Target) -> Result<()> {
        self.clock.time(|| self.inner.load(target))
    }

    fn plant(&mut self, matchings: &[Vec<u32>], fixed: &[u32]) -> Result<()> {
        self.clock.time(|| self.inner.plant(matchings, fixed))
    }

    fn sweep(&mut self, sweep: &Sweep) -> Result<()> {
        self.clock.time(|| self.inner.sweep(sweep))
    }

    fn census(&mut self) -> Result<Census> {
        self.clock.time(|| self.inner.census())
    }

    fn matchings(&mut self, replicas: &[usize]) -> Result<Vec<Vec<u32>>> {
        self.clock.time(|| self.inner.matchings(replicas))
    }

    fn copy(&mut self, sources: &[usize; REPLICAS]) -> Result<()> {
        self.clock.time(|| self.inner.copy(sources))
    }

    fn earnings(&mut self) -> Result<Csr> {
        self.clock.time(|| self.inner.earnings())
    }

    fn extend(&mut self, beam: &Beam, salt: u32) -> Result<Vec<Forks>> {
        self.clock.time(|| self.inner.extend(beam, salt))
    }

    fn marginals(&mut self) -> Result<Csr> {
        self.clock.time(|| self.inner.marginals())
    }

    fn take_traffic(&mut self) -> Traffic {
        self.inner.take_traffic()
    }
}

impl Workspace for Timed<'_, Box<dyn Workspace + '_>> {
    fn load(&mut self, terms: Terms, samples: usize) -> Result<()> {
        self.clock.time(|| self.inner.load(terms, samples))
    }

    fn link(&mut self, links: Links) -> Result<()> {
        self.clock.time(|| self.inner.link(links))
    }

    fn set_soft(&mut self, soft: &Array2<f32>) -> Result<()> {
        self.clock.time(|| self.inner.set_soft(soft))
    }

    fn step(&mut self, step: &Step<'_>) -> Result<()> {
        self.clock.time(|| self.inner.step(step))
    }

    fn readings(&mut self) -> Result<Vec<Reading>> {
        self.clock.time(|| self.inner.readings())
    }

    fn take_traffic(&mut self) -> Traffic {
        self.inner.take_traffic()
    }

    fn into_soft(self: Box<Self>) -> Result<(Array2<f32>, Traffic)> {
        self.clock.time(|| self.inner.into_soft())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_time_inside_counts_and_none_counts_twice() {
        let (clock, nap) = (Clock::default(), Duration::from_millis(3));
        std::thread::sleep(nap);
        let start = Instant::now();
        clock.time(|| clock.time(|| std::thread::sleep(nap)));
        let span = nap.as_secs_f64()..=start.elapsed().as_secs_f64();
        std::thread::sleep(nap);
        assert!(span.contains(&clock.seconds()), "{} is outside {span:?}", clock.seconds());
    }
}
