//! The sparse step: [`Grower`].

mod bundle;
mod propose;
mod scale;
mod vote;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI32, AtomicU32, AtomicU64};

use rayon::prelude::*;

use self::propose::Proposer;
use self::scale::{Active, BATCH};
use crate::backend::Shape;
use crate::backend::growth::{
    CERTAIN, Census, FROZEN, Grower, Looks, NO_BID, SETTLED, SLOTS, Spurt, UNREST, fixed,
};
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Csr, NONE};
use crate::per_thread::PerThread;
use crate::problem::score::Score;

/// The rows that a thread takes at a time.
const BLOCK: usize = 64;

/// The slots of a row. The first `count` are in use.
#[derive(Clone, Copy, Default)]
struct Slots {
    count: usize,
    columns: [u32; SLOTS],
    scores: [f32; SLOTS],
    bids: [f32; SLOTS],
}

/// The two votes of a row, the stronger first. One that is not cast is 0.
type Votes = [(u32, f32); 2];

/// What the neighbours' votes have done to a row, in fixed point.
#[derive(Default)]
struct Hearing {
    exposure: AtomicI32,
    votes: AtomicI32,
    unrest: AtomicI32,
}

/// What a row needs to know about a column, side by side for the cache's sake.
#[derive(Default)]
#[repr(align(16))]
struct Column {
    exposure: AtomicI32,
    /// The top bid, in bits that order as it does.
    top: AtomicU32,
    shares: AtomicU32,
    /// The price for a row that has made no bid.
    asking: f32,
}

/// All that scoring a row reads of the other rows.
struct Field {
    votes: Vec<Votes>,
    rows: Vec<Hearing>,
    columns: Vec<Column>,
    /// Only with arcs between the graphs: the bits of each column's strongest vote, and its row.
    suitors: Vec<AtomicU64>,
}

pub struct CpuGrower<'a> {
    control: &'a Control<'a>,
    terms: Option<(Score, Looks)>,
    offers: Csr,
    slots: Vec<Slots>,
    field: Field,
    active: Active,
    proposers: PerThread<Proposer>,
    censuses: Vec<Census>,
}

impl<'a> CpuGrower<'a> {
    pub fn new(shape: Shape, control: &'a Control<'a>) -> Result<Self> {
        let field = Field {
            votes: vec![[(NONE, 0.0); 2]; shape.rows],
            rows: (0..shape.rows).map(|_| Hearing::default()).collect(),
            columns: (0..shape.columns).map(|_| Column::new()).collect(),
            suitors: Vec::new(),
        };
        Ok(Self {
            control,
            terms: None,
            offers: Csr::empty(shape.rows),
            slots: vec![Slots::default(); shape.rows],
            field,
            active: Active::new(shape.rows, shape.columns),
            proposers: PerThread::default(),
            censuses: Vec::new(),
        })
    }

    /// Scores the restless rows, and returns their number.
    fn propose(&mut self, spurt: &Spurt) -> u32 {
        let Self { terms: Some(terms), field, active, offers, proposers, control, slots, .. } =
            self
        else {
            return 0;
        };
        let is_restless = |i: usize, slots: &Slots| {
            let (unrest, heard) =
                (field.rows[i].unrest.load(Relaxed), field.rows[i].votes.load(Relaxed));
            if field.votes[i][0].1 >= FROZEN {
                unrest > fixed(UNREST).max(heard / 2) && !slots.is_certain()
            } else {
                unrest > fixed(UNREST) || (spurt.stir && (heard > 0 || offers.degree(i) > 0))
            }
        };
        let score_block = |(block, rows): (usize, &mut [Slots])| {
            if control.should_stop() {
                return 0;
            }
            let mut proposer = proposers.get();
            let rows = (block * BLOCK..).zip(rows).filter(|(i, slots)| is_restless(*i, slots));
            let scored = rows.map(|(i, slots)| {
                field.rows[i].unrest.store(0, Relaxed);
                active.mark(slots);
                proposer.propose(i, slots, offers.neighbours(i), terms, field, spurt);
                active.mark(slots);
            });
            scored.count() as u32
        };
        // Hubs come first, so equal shares of the rows would be unequal shares of the work.
        slots.par_chunks_mut(BLOCK).enumerate().with_max_len(4).map(score_block).sum()
    }

    /// Scales and votes.
    fn balance(&mut self, sweeps: u32) {
        let Self { terms: Some((score, _)), field, active, slots, .. } = self else { return };
        active.list_rows(slots, &field.votes);
        (0..sweeps).for_each(|_| active.sweep(slots, &mut field.columns));
        active.ask(&mut field.columns);
        vote::cast(slots, active, field, score);
        active.narrow(slots);
    }
}

impl Slots {
    fn is_certain(&self) -> bool {
        self.count > 0 && self.scores[0] >= CERTAIN
    }
}

impl Grower for CpuGrower<'_> {
    fn load(&mut self, score: &Score, looks: &Looks) -> Result<()> {
        self.terms = Some((score.clone(), looks.clone()));
        vote::expose(&mut self.field, score);
        Ok(())
    }

    fn offer(&mut self, offers: &Csr) -> Result<()> {
        self.offers = offers.clone();
        Ok(())
    }

    fn plant(&mut self, partner: &[u32], score: f32) -> Result<()> {
        let rows = self.slots.iter_mut().zip(partner);
        for (slots, &j) in rows.filter(|(slots, j)| **j != NONE && !slots.is_certain()) {
            self.active.mark(slots);
            (slots.count, slots.columns[0], slots.scores[0], slots.bids[0]) = (1, j, score, NO_BID);
            self.active.mark(slots);
        }
        self.balance(1);
        Ok(())
    }

    fn step(&mut self, spurt: &Spurt) -> Result<()> {
        let restless = self.propose(spurt);
        if !self.control.should_stop() {
            self.balance(spurt.sweeps);
            let settled = self.field.votes.iter().filter(|votes| votes[0].1 >= SETTLED).count();
            self.censuses.push(Census { restless, settled: settled as u32 });
        }
        Ok(())
    }

    fn censuses(&mut self) -> Result<Vec<Census>> {
        Ok(self.censuses.split_off(0))
    }

    fn settled(&mut self) -> Result<Vec<u32>> {
        let column = |&[(j, vote), _]: &Votes| if vote >= SETTLED { j } else { NONE };
        Ok(self.field.votes.iter().map(column).collect())
    }

    fn weights(&mut self) -> Result<Csr> {
        let all: Vec<u16> = (0..BATCH as u16).collect();
        let weigh_batch = |rows: &[Slots]| {
            let mut batch = Csr::empty(0);
            bundle::for_weights(rows, &all[..rows.len()], &self.field.columns, |i, weights| {
                let Slots { count, columns, .. } = rows[i];
                let mut entries: [(u32, f32); SLOTS] =
                    std::array::from_fn(|at| (columns[at], weights[at]));
                entries[..count].sort_unstable_by_key(|entry| entry.0);
                batch.push_row(entries.into_iter().take(count));
            });
            batch
        };
        let batches: Vec<Csr> =
            self.slots.par_chunks(BATCH).with_min_len(4).map(weigh_batch).collect();
        Ok(Csr::stacked(&batches))
    }
}
