//! The synthetic job on which benchmarks time the sparse step.

use std::sync::Arc;

use super::{by_falling_degree, with_hubs};
use crate::backend::growth::{Grower, Looks, Spurt};
use crate::backend::{Device, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Csr, NONE, Side, signature};
use crate::problem::score::{Channel, Factors, Kinds, LEVELS, Score, Worth};
use crate::random;

/// Growth starts from one vertex in this many.
const NUCLEUS: u32 = 10;

/// A graph with hubs against itself, with a likelihood that is about right for a noisy copy.
pub struct SparseWorkload {
    score: Score,
    looks: Looks,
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
            toll: [vec![1.5], vec![1.5]],
        };
        let worth = Worth::Kinds(Arc::new(kinds));
        let score = Score {
            shape: Shape { rows: size, columns: size },
            channels: vec![Channel {
                a: arcs.clone(),
                b: arcs,
                turned: None,
                back: 0,
                crossed: false,
                worth,
            }],
            factors: Factors::default(),
            bonus: Csr::empty(size),
            likeness: None,
            rules: Arc::default(),
        };
        Ok(Self {
            score,
            looks: Looks { signatures, peak: 2.0, slopes: [1.0; signature::FEATURES] },
        })
    }

    /// A grower on `device` that is ready for [`SparseWorkload::run`].
    pub fn load<'a>(
        &self,
        device: &'a dyn Device,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Grower + 'a>> {
        let mut grower = device.grower(self.score.shape, control)?;
        grower.load(&self.score, &self.looks)?;
        let rows = 0..self.score.shape.rows as u32;
        let nucleus: Vec<_> = rows.map(|i| if i % NUCLEUS == 0 { i } else { NONE }).collect();
        grower.plant(&nucleus, 8.0)?;
        grower.settled().map(|_| grower)
    }

    /// Grows, and returns each row's settled column.
    pub fn run(&self, grower: &mut dyn Grower) -> Result<Vec<u32>> {
        let boldness = 2.0 - (self.score.shape.columns as f32).ln();
        (0..Self::STEPS)
            .try_for_each(|step| grower.step(&Spurt::new(step, boldness, step == 0)))?;
        grower.settled()
    }
}
