//! A part of a solve that moves to the CPU if the GPU refuses it before its first step.
//!
//! Other programs share a card's memory, so an allocation may fail whatever the plan. Until a part
//! has begun, all that it was told can be told again, and the rest of the solve is kept.

use ndarray::Array2;

use crate::alignment::Traffic;
use crate::backend::growth::{Census, Grower, Looks, Spurt};
use crate::backend::propagation::Links;
use crate::backend::{Reading, Step, Terms, Workspace};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Csr;
use crate::problem::score::Score;

type Order<'a, T> = Box<dyn Fn(&mut T) -> Result<()> + Send + 'a>;
/// Makes the part on the CPU, given why the GPU refused it.
type Retreat<'a, T> = Box<dyn FnOnce(Error) -> Result<Box<T>> + Send + 'a>;

pub struct Hedged<'a, T: ?Sized> {
    part: Box<T>,
    /// The way to the CPU and the orders so far, until the part has begun or moved.
    hedge: Option<(Retreat<'a, T>, Vec<Order<'a, T>>)>,
}

impl<'a, T: ?Sized> Hedged<'a, T> {
    /// Takes the outcome of allocating the part on a GPU.
    pub fn new(
        on_gpu: Result<Box<T>>,
        retreat: impl FnOnce(Error) -> Result<Box<T>> + Send + 'a,
    ) -> Result<Self> {
        match on_gpu {
            Err(error) if error.kind() == ErrorKind::Device => {
                Ok(Self { part: retreat(error)?, hedge: None })
            }
            outcome => Ok(Self { part: outcome?, hedge: Some((Box::new(retreat), Vec::new())) }),
        }
    }

    fn prepare(&mut self, order: impl Fn(&mut T) -> Result<()> + Send + 'a) -> Result<()> {
        let outcome = order(&mut self.part);
        let Some((retreat, mut orders)) = self.hedge.take() else { return outcome };
        orders.push(Box::new(order));
        match outcome {
            Err(error) if error.kind() == ErrorKind::Device => {
                self.part = retreat(error)?;
                orders.iter().try_for_each(|order| order(&mut self.part))
            }
            outcome => {
                self.hedge = Some((retreat, orders));
                outcome
            }
        }
    }

    /// The part, which from now on stays where it is.
    fn begun(&mut self) -> &mut T {
        self.hedge = None;
        &mut self.part
    }
}

impl<'a> Workspace for Hedged<'a, dyn Workspace + 'a> {
    fn load(&mut self, terms: Terms, samples: usize) -> Result<()> {
        match self.hedge {
            Some(_) => self.prepare(move |part| part.load(terms.clone(), samples)),
            None => self.part.load(terms, samples),
        }
    }

    fn link(&mut self, links: Links) -> Result<()> {
        self.prepare(move |part| part.link(links.clone()))
    }

    fn set_soft(&mut self, soft: &Array2<f32>) -> Result<()> {
        self.begun().set_soft(soft)
    }

    fn step(&mut self, step: &Step<'_>) -> Result<()> {
        self.begun().step(step)
    }

    fn readings(&mut self) -> Result<Vec<Reading>> {
        self.part.readings()
    }

    fn take_traffic(&mut self) -> Traffic {
        self.part.take_traffic()
    }

    fn into_soft(self: Box<Self>) -> Result<(Array2<f32>, Traffic)> {
        self.part.into_soft()
    }
}

impl<'a> Grower for Hedged<'a, dyn Grower + 'a> {
    fn load(&mut self, score: &Score, looks: &Looks) -> Result<()> {
        let (score, looks) = (score.clone(), looks.clone());
        self.prepare(move |part| part.load(&score, &looks))
    }

    fn offer(&mut self, offers: &Csr) -> Result<()> {
        let offers = offers.clone();
        self.prepare(move |part| part.offer(&offers))
    }

    fn plant(&mut self, partner: &[u32], score: f32) -> Result<()> {
        let partner = partner.to_vec();
        self.prepare(move |part| part.plant(&partner, score))
    }

    fn step(&mut self, spurt: &Spurt) -> Result<()> {
        self.begun().step(spurt)
    }

    fn censuses(&mut self) -> Result<Vec<Census>> {
        self.part.censuses()
    }

    fn settled(&mut self) -> Result<Vec<u32>> {
        self.part.settled()
    }

    fn weights(&mut self) -> Result<Csr> {
        self.part.weights()
    }

    fn take_traffic(&mut self) -> Traffic {
        self.part.take_traffic()
    }
}
