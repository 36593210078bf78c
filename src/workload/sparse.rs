//! The synthetic job on which benchmarks time the sparse step.

use std::sync::Arc;

use super::{by_falling_degree, with_hubs};
use crate::backend::batch::{Batch, Looks, Sweep, Target};
use crate::backend::{Device, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Csr, NONE, Side, signature};
use crate::problem::score::{Channel, Factors, Kinds, LEVELS, Reward, Score};
use crate::random;

/// Growth starts from one vertex in this many.
const NUCLEUS: u32 = 10;

/// A graph with hubs against itself, with a likelihood that is about right for a noisy copy.
pub struct SparseWorkload {
    target: Target,
}

impl SparseWorkload {
    /// The steps of a run, after which most vertices have settled.
    pub const STEPS: usize = 6;

    /// The job of `size` vertices, which must be at least 2. It is the same in every run.
    pub fn new(size: usize) -> Result<Self> {
        let graph = by_falling_degree(&with_hubs(size, &mut random::stream(0, "workload"))?);
        let arcs = Arc::new(graph.map(|_, _, _| 0.0));
        let side = Side::new(graph, vec![0.0; size], false);
        let signatures = signature::signatures(&side, &Csr::empty(size));
        let signatures = Arc::new([signatures.clone(), signatures]);
        let gain = vec![(size as f32).ln() / 2.0];
        let kinds = Kinds {
            gain: [gain.clone(), gain],
            agreement: [0.0; LEVELS * LEVELS],
            answers: Default::default(),
            penalty: [vec![1.5], vec![1.5]],
        };
        let reward = Reward::Kinds(Arc::new(kinds));
        let score = Score {
            shape: Shape { rows: size, columns: size },
            channels: vec![Channel {
                a: arcs.clone(),
                b: arcs,
                turned: None,
                back: 0,
                crossed: false,
                reward,
            }],
            factors: Factors::default(),
            bonus: Csr::empty(size),
            likeness: None,
            rules: Arc::default(),
        };
        let looks = Some(Looks { signatures, peak: 2.0, slopes: [1.0; signature::FEATURES] });
        let (score, offers) = (Arc::new(score), Arc::new(Csr::empty(size)));
        Ok(Self { target: Target { score, leading: 1, looks, offers } })
    }

    /// A batch on `device` that is ready for [`SparseWorkload::run`].
    pub fn load<'a>(
        &self,
        device: &'a dyn Device,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Batch + 'a>> {
        let shape = self.target.score.shape;
        let mut batch = device.batch(shape, control)?;
        batch.load(self.target.clone())?;
        let rows = 0..shape.rows as u32;
        let nucleus = [Vec::from_iter(rows.map(|i| if i % NUCLEUS == 0 { i } else { NONE }))];
        batch.plant(&nucleus, &nucleus[0])?;
        batch.census().map(|_| batch)
    }

    /// Grows, and returns the matching of the first replica.
    pub fn run(&self, batch: &mut dyn Batch) -> Result<Vec<u32>> {
        let offset = 2.0 - (self.target.score.shape.columns as f32).ln();
        for salt in 0..Self::STEPS as u32 {
            batch.sweep(&Sweep { offset, caution: 0.6, salt, ..Sweep::PLAIN })?;
        }
        Ok(batch.matchings(&[0])?.remove(0))
    }
}
