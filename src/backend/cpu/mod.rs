//! The CPU backend: f32, every core, and vector instructions chosen at run time.

mod batch;
mod likelihood;
mod linear;
mod matrix;
mod panel;
mod propagation;
mod scatter;
mod sinkhorn;
mod subgradient;
mod vector;

use ndarray::Array2;
use rayon::prelude::*;

use self::batch::CpuBatch;
use self::linear::Linear;
use self::matrix::Matrix;
pub use self::propagation::Messages;
use self::scatter::Scatter;
use self::sinkhorn::{BLOCK, PADDING};
use self::vector::{Lane, WIDTH};
use super::batch::Batch;
use super::propagation::Links;
use super::{Device, Gradient, Reading, Shape, Step, Terms, Workspace};
use crate::alignment::Traffic;
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Csr, triangles};
use crate::per_thread::PerThread;

/// The threads of the current rayon pool.
pub struct Cpu;

impl Device for Cpu {
    fn adapter(&self) -> Option<String> {
        None
    }

    fn workspace<'a>(
        &'a self,
        shape: Shape,
        _work: f64,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>> {
        Ok(Box::new(CpuWorkspace::new(shape, control)?))
    }

    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
        Ok((triangles::count(graph, control), Traffic::default()))
    }

    fn batch<'a>(&'a self, shape: Shape, control: &'a Control<'a>) -> Result<Box<dyn Batch + 'a>> {
        Ok(Box::new(CpuBatch::new(shape, control)))
    }
}

/// What one strip of rows adds to a reduction.
#[derive(Clone, Copy, Default)]
struct Tally {
    sum: f64,
    peak: f32,
}

/// The state of a dense job. Steps allocate nothing.
pub struct CpuWorkspace<'a> {
    shape: Shape,
    control: &'a Control<'a>,
    channels: Vec<(Csr, Csr)>,
    inner: Vec<(Csr, Csr)>,
    linear: Linear,

    soft: Matrix,
    /// The dual is this matrix plus `owed_linear` times the linear term.
    dual: Matrix,
    owed_linear: f64,
    kernel: Matrix,

    potentials: Vec<Lane>,
    /// Sinkhorn's `v`; zero in the padding.
    scalings: Vec<Lane>,
    /// Sinkhorn's `u`.
    row_scalings: Vec<f32>,
    /// A row of partial results for each block of rows.
    column_sums: Vec<Lane>,
    column_bests: Vec<Lane>,
    tallies: Vec<Tally>,
    panels: PerThread<[Matrix; 2]>,
    scatter: Scatter,
    messages: Option<Messages>,
    readings: Vec<Reading>,
}

impl<'a> CpuWorkspace<'a> {
    pub fn new(shape: Shape, control: &'a Control<'a>) -> Result<Self> {
        let (rows, columns) = (shape.stored_rows(), shape.columns);
        let mut soft = Matrix::new(rows, columns)?;
        let stride = soft.stride;
        soft.groups(WIDTH).enumerate().for_each(|(strip, lanes)| {
            for (i, row) in (strip * WIDTH..rows).zip(lanes.chunks_mut(stride)) {
                row.as_flattened_mut()[..columns].fill(shape.mass(i) / columns as f32);
            }
        });
        let zeros = |rows: usize| vec![[0.0; WIDTH]; rows * stride];
        let panel = || Matrix::new(WIDTH, columns);
        Ok(Self {
            shape,
            control,
            channels: Vec::new(),
            inner: Vec::new(),
            linear: Linear::new(Vec::new(), Csr::empty(0)),
            soft,
            dual: Matrix::new(rows, columns)?,
            owed_linear: 0.0,
            kernel: Matrix::new(rows, columns)?,
            potentials: zeros(1),
            scalings: zeros(1),
            row_scalings: vec![1.0; rows],
            column_sums: zeros(rows.div_ceil(BLOCK)),
            column_bests: zeros(rows.div_ceil(BLOCK)),
            tallies: vec![Tally::default(); rows.div_ceil(WIDTH)],
            panels: PerThread::new(|| Ok([panel()?, panel()?]))?,
            scatter: Scatter::default(),
            messages: None,
            readings: Vec::with_capacity(64),
        })
    }

    fn update_dual(&mut self, gradient: Gradient<'_>) -> f64 {
        match gradient {
            Gradient::Exact => self.subgradient(),
            Gradient::Sampled { samples, unit } => self.scatter(samples, unit),
            Gradient::Messages { blend } => {
                self.owed_linear = 0.0;
                self.propagate(blend);
                0.0
            }
            Gradient::Likelihood { gain, crowding } => {
                self.owed_linear = 0.0;
                self.likelihood(gain, crowding);
                0.0
            }
        }
    }
}

impl Workspace for CpuWorkspace<'_> {
    fn load(&mut self, terms: Terms, samples: usize) -> Result<()> {
        (self.channels, self.inner) = (terms.channels, terms.inner);
        self.linear = Linear::new(terms.factors, terms.bonus);
        self.scatter = Scatter::new(self.shape.stored_rows(), samples);
        self.dual.groups(WIDTH).for_each(|lanes| lanes.fill([0.0; WIDTH]));
        self.owed_linear = 0.0;
        let (real, padding) = self.potentials.as_flattened_mut().split_at_mut(self.shape.columns);
        real.fill(0.0);
        padding.fill(PADDING);
        Ok(())
    }

    fn link(&mut self, links: Links) -> Result<()> {
        self.messages = Some(Messages::new(links)?);
        Ok(())
    }

    fn set_soft(&mut self, soft: &Array2<f32>) -> Result<()> {
        for (i, row) in soft.outer_iter().enumerate() {
            let target = self.soft.row_mut(i).as_flattened_mut();
            target.iter_mut().zip(row).for_each(|(target, &value)| *target = value);
        }
        Ok(())
    }

    fn step(&mut self, step: &Step<'_>) -> Result<()> {
        if self.control.should_stop() {
            return Ok(());
        }
        let objective = step.gradient.map_or(0.0, |gradient| self.update_dual(gradient));
        if !self.control.should_stop()
            && let Some(sweeps) = self.project(&step.projection)
        {
            let purity = self.blend(step.blend);
            self.readings.push(Reading { objective, purity, sweeps });
        }
        Ok(())
    }

    fn readings(&mut self) -> Result<Vec<Reading>> {
        Ok(self.readings.split_off(0))
    }

    fn into_soft(self: Box<Self>) -> Result<(Array2<f32>, Traffic)> {
        let Self { shape, soft, dual, kernel, messages, .. } = *self;
        drop((dual, kernel, messages));
        let mut result = Array2::zeros((shape.rows, shape.columns));
        let entries = result.as_slice_mut().expect("a new array is contiguous");
        entries.par_chunks_mut(shape.columns).enumerate().for_each(|(i, row)| {
            row.copy_from_slice(&soft.row(i).as_flattened()[..shape.columns]);
        });
        Ok((result, Traffic::default()))
    }
}
