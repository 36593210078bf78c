//! Replicas that begin on the CPU, and move to a GPU once the pair has proved hard.
//!
//! An easy pair is solved before a driver has loaded, and nothing tells it from a hard one beforehand. So
//! the work is counted, and the replicas move when they are next planted, which leaves nothing to carry over.

use crate::alignment::Traffic;
use crate::backend::batch::{Batch, Beam, Census, Forks, REPLICAS, Sweep, Target};
use crate::error::Result;
use crate::graph::Csr;

/// Gives a batch on the GPU, if one pays after so many rows were scored.
pub type Offer<'a> = Box<dyn Fn(f64) -> Result<Option<Box<dyn Batch + 'a>>> + Send + 'a>;

pub struct Migrating<'a> {
    batch: Box<dyn Batch + 'a>,
    /// Until it is taken.
    offer: Option<Offer<'a>>,
    target: Option<Target>,
    scored: f64,
}

impl<'a> Migrating<'a> {
    pub fn new(batch: Box<dyn Batch + 'a>, offer: Offer<'a>) -> Self {
        Self { batch, offer: Some(offer), target: None, scored: 0.0 }
    }
}

impl Batch for Migrating<'_> {
    fn load(&mut self, target: Target) -> Result<()> {
        self.target = Some(target.clone());
        self.batch.load(target)
    }

    fn plant(&mut self, matchings: &[Vec<u32>], fixed: &[u32]) -> Result<()> {
        if let Some(batch) = self.offer.as_ref().map_or(Ok(None), |offer| offer(self.scored))? {
            (self.batch, self.offer) = (batch, None);
            self.target.clone().map_or(Ok(()), |target| self.batch.load(target))?;
        }
        self.batch.plant(matchings, fixed)
    }

    fn copy(&mut self, sources: &[usize; REPLICAS]) -> Result<()> {
        self.batch.copy(sources)
    }

    fn sweep(&mut self, sweep: &Sweep) -> Result<()> {
        self.batch.sweep(sweep)
    }

    fn census(&mut self) -> Result<Census> {
        self.batch.census().inspect(|census| self.scored += f64::from(census.scored))
    }

    fn matchings(&mut self, replicas: &[usize]) -> Result<Vec<Vec<u32>>> {
        self.batch.matchings(replicas)
    }

    fn earnings(&mut self) -> Result<Csr> {
        self.batch.earnings()
    }

    fn extend(&mut self, beam: &Beam, salt: u32) -> Result<Vec<Forks>> {
        self.batch.extend(beam, salt)
    }

    fn marginals(&mut self) -> Result<Csr> {
        self.batch.marginals()
    }

    fn take_traffic(&mut self) -> Traffic {
        self.batch.take_traffic()
    }
}
