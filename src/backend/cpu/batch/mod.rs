//! The sparse step: [`Batch`]. Each replica is one lane of a vector.

mod draw;
mod extend;
mod lanes;
mod propose;
mod score;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use fearless_simd::prelude::*;
use rayon::prelude::*;

use self::draw::Move;
use self::lanes::{Line, Members, distinct, holding, only};
use self::propose::Proposer;
use self::score::Scorer;
use super::vector::{splat, vectorised};
use crate::backend::Shape;
use crate::backend::batch::{
    Batch, Beam, Census, FAINT, Forks, Mask, PRICELESS, REPLICAS, SETTLED, SLOTS, Sweep, Target,
    lot, uniform,
};
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Csr, NONE};
use crate::per_thread::PerThread;

/// The rows, or columns, that a thread takes at a time.
const BLOCK: usize = 64;
/// With fewer rows at work, waking other threads costs more than it saves.
const PARALLEL_ROWS: u32 = 48;

/// The bits that say what of a column is out of date.
const EXPOSURE: u8 = 1;
const PRICE: u8 = 2;

/// One candidate of a row.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// What the row would earn there.
    earnings: [f32; REPLICAS],
    pair: f32,
    /// The times that a replica held it after a recorded sweep.
    visits: f32,
}

/// What only the row itself writes.
#[derive(Clone)]
struct Row {
    /// The column of each slot, and then [`NONE`].
    columns: [u32; SLOTS],
    slots: Vec<Slot>,
    /// The logarithm of the weight of having no listed partner, and that of the unlisted ones alone.
    alone: [f32; REPLICAS],
    unlisted: [f32; REPLICAS],
    /// What each replica would lose without its pair.
    margin: [f32; REPLICAS],
}

/// What every sweep reads of every row.
#[derive(Clone, Copy, Default)]
struct Watch {
    /// The replicas in which it holds still while the planted pairs do.
    planted: Mask,
    is_fixed: bool,
    is_settled: bool,
    /// Whether the score has changed since its slots were scored, and since they were chosen.
    is_stale: bool,
    is_new: bool,
    /// Whether it drew a move in the last sweep.
    is_eager: bool,
    /// Whether this sweep scores it.
    is_due: bool,
    /// The unrest that unsettles it.
    inertia: u32,
}

/// What other rows read of a column.
#[derive(Clone, Copy, Default)]
struct Column {
    exposure: Line<f32>,
    price: Line<f32>,
}

/// The matchings, and all else that a row reads of the others.
struct Field {
    partners: Vec<Line<u32>>,
    owners: Vec<Line<u32>>,
    /// The replicas in which each column has an owner.
    owned: Vec<Mask>,
    columns: Vec<Column>,
}

pub struct CpuBatch<'a> {
    control: &'a Control<'a>,
    target: Option<Target>,
    field: Field,
    rows: Vec<Row>,
    watches: Vec<Watch>,
    /// The changes of partner at each row's neighbours since it last proposed.
    unrest: Vec<AtomicU32>,
    outdated: Vec<AtomicU8>,
    claims: Vec<Line<u32>>,
    pairs: [u32; REPLICAS],
    recorded: u32,
    holds: bool,
    /// The blocks that one thread takes.
    together: usize,
    scratch: PerThread<(Proposer, Scorer)>,
    scored: u32,
}

impl Row {
    const EMPTY: Self = Self {
        columns: [NONE; SLOTS],
        slots: Vec::new(),
        alone: [0.0; REPLICAS],
        unlisted: [f32::MIN; REPLICAS],
        margin: [PRICELESS; REPLICAS],
    };

    /// The slot of column `j`.
    #[inline(always)]
    fn slot<S: Simd>(&self, simd: S, j: u32) -> Option<&Slot> {
        self.slots.get(holding(simd, &self.columns, j).trailing_zeros() as usize)
    }
}

impl Column {
    /// A number from each of its cache lines.
    #[inline(always)]
    fn sample(&self) -> u32 {
        self.exposure.0[0].to_bits() ^ self.price.0[0].to_bits()
    }
}

impl Target {
    /// Whether the columns outgrow the cache, so that it pays to [`fetch`](lanes::fetch) them.
    #[inline(always)]
    fn is_large(&self) -> bool {
        self.score.shape.columns > 1 << 14
    }

    /// A number from each cache line that a pair's score reads of column `j`.
    #[inline(always)]
    fn sample(&self, j: usize) -> u32 {
        let looks = self.looks.as_ref().map_or(0.0, |looks| looks.signatures[1][j][0]);
        looks.to_bits() ^ self.score.factors.of(1, j).first().map_or(0, |x| x.to_bits())
    }
}

impl Watch {
    /// The replicas in which the row may not move.
    #[inline(always)]
    fn pinned(&self, holds: bool) -> Mask {
        if self.is_fixed {
            Mask::MAX
        } else if holds {
            self.planted
        } else {
            0
        }
    }
}

fn mark(flags: &AtomicU8, bit: u8) {
    if flags.load(Relaxed) & bit == 0 {
        flags.fetch_or(bit, Relaxed);
    }
}

impl<'a> CpuBatch<'a> {
    pub fn new(Shape { rows, columns }: Shape, control: &'a Control<'a>) -> Self {
        fn filled<T: Clone + Send>(value: T, size: usize) -> Vec<T> {
            rayon::iter::repeat_n(value, size).with_min_len(4096).collect()
        }
        let nobody = Line([NONE; REPLICAS]);
        Self {
            control,
            target: None,
            field: Field {
                partners: filled(nobody, rows),
                owners: filled(nobody, columns),
                owned: vec![0; columns],
                columns: filled(Column::default(), columns),
            },
            rows: filled(Row::EMPTY, rows),
            watches: vec![Watch::default(); rows],
            unrest: (0..rows).map(|_| AtomicU32::new(0)).collect(),
            outdated: (0..columns).map(|_| AtomicU8::new(0)).collect(),
            claims: filled(Line::default(), columns),
            pairs: [0; REPLICAS],
            recorded: 0,
            holds: false,
            together: 1,
            scratch: PerThread::default(),
            scored: 0,
        }
    }

    /// Brings the exposures and the prices of the columns up to date.
    fn publish(&mut self, target: &Target) {
        let Self { field: Field { owners, owned, columns, .. }, rows, watches, holds, .. } = self;
        let blocks = columns.par_chunks_mut(4 * BLOCK).zip(self.outdated.par_chunks_mut(4 * BLOCK));
        blocks.enumerate().with_min_len(self.together).for_each(|(block, (columns, outdated))| {
            vectorised!(simd => for (j, (column, flags)) in (4 * BLOCK * block..).zip(columns.iter_mut().zip(outdated.iter_mut())) {
                let flags = std::mem::take(flags.get_mut());
                if flags & EXPOSURE != 0 {
                    column.exposure.set(score::exposure(simd, target, j, owned));
                }
                if flags & PRICE != 0 {
                    let mut price = splat(simd, 0.0);
                    for (k, mask) in distinct(simd, &owners[j].0) {
                        let margin = Line(rows[k as usize].margin).get(simd).max(0.0);
                        let pinned = only(simd, watches[k as usize].pinned(*holds), PRICELESS);
                        price = lanes::choose(simd, mask, margin + pinned, price);
                    }
                    column.price.set(price);
                }
            });
        });
    }

    /// Lets the restless rows propose, and scores the slots of all that are due. Returns their number.
    fn look(&mut self, target: &Target, sweep: &Sweep) -> u32 {
        let Self { field, unrest, outdated, scratch, control, .. } = self;
        let block = |(block, (rows, watches)): (usize, (&mut [Row], &mut [Watch]))| {
            let (mut count, mut space) = (0, None);
            for (i, (row, watch)) in (block * BLOCK..).zip(rows.iter_mut().zip(watches)) {
                let stirred = u32::from(sweep.stirs && !watch.is_settled);
                let is_restless = watch.is_new || unrest[i].load(Relaxed) + stirred > watch.inertia;
                let proposes = is_restless && uniform(sweep.salt, i as u32, 0) < sweep.proposing;
                watch.is_due = watch.pinned(sweep.holds) != Mask::MAX
                    && (proposes || watch.is_stale || watch.is_eager || stirred > 0);
                if !watch.is_due || (count == 0 && control.should_stop()) {
                    watch.is_due = false;
                    continue;
                }
                let (proposer, scorer) = &mut **space.get_or_insert_with(|| scratch.get());
                if std::mem::take(&mut watch.is_stale) {
                    for (slot, &j) in row.slots.iter_mut().zip(&row.columns) {
                        slot.pair = target.pair(i, j as usize);
                    }
                }
                vectorised!(simd => {
                    let heard = scorer.listen(simd, i, target, field);
                    if proposes {
                        unrest[i].store(0, Relaxed);
                        watch.is_new = false;
                        proposer.propose(simd, i, row, (scorer, target, field), sweep);
                    }
                    scorer.score(simd, i, row, (target, field), sweep);
                    watch.inertia = heard / 2;
                    for (j, _) in distinct(simd, &field.partners[i].0) {
                        mark(&outdated[j as usize], PRICE);
                    }
                });
                count += 1;
            }
            count
        };
        let blocks = self.rows.par_chunks_mut(BLOCK).zip(self.watches.par_chunks_mut(BLOCK));
        // Hubs come first, so equal shares of the rows would be unequal shares of the work.
        let blocks = blocks.enumerate().with_min_len(self.together).with_max_len(self.together);
        blocks.map(block).sum()
    }

    /// The moves that the due rows draw.
    fn draw(&mut self, sweep: &Sweep) -> Vec<Move> {
        let Self { field, rows, watches, together, .. } = self;
        let block = |first: usize| {
            let (mut moves, mut draws) = (Vec::new(), Vec::new());
            for i in (first..rows.len().min(first + BLOCK)).filter(|&i| watches[i].is_due) {
                draws.push(vectorised!(simd => draw::draw(simd, i, (rows, watches, field), sweep, &mut moves)));
            }
            (moves, draws)
        };
        let firsts = (0..rows.len()).into_par_iter().step_by(BLOCK);
        let (moves, draws): (Vec<_>, Vec<_>) =
            firsts.with_min_len(*together).with_max_len(*together).map(block).unzip();
        let blocks = rows.par_chunks_mut(BLOCK).zip(watches.par_chunks_mut(BLOCK)).zip(draws);
        blocks.enumerate().with_min_len(16.max(*together)).for_each(
            |(block, ((rows, watches), draws))| {
                let mut draws = draws.iter();
                for (i, (row, watch)) in (block * BLOCK..).zip(rows.iter_mut().zip(watches)) {
                    let drawn = watch.is_due.then(|| draws.next()).flatten();
                    if let Some(drawn) = drawn {
                        (watch.is_settled, watch.is_eager) =
                            (drawn.doubt < SETTLED, drawn.is_eager);
                        watch.inertia *= u32::from(watch.is_settled);
                    }
                    for (at, slot) in row.slots.iter_mut().enumerate().filter(|_| sweep.records) {
                        let held = || {
                            field.partners[i].0.iter().filter(|&&j| j == row.columns[at]).count()
                        };
                        slot.visits +=
                            drawn.map_or_else(|| held() as f32, |drawn| drawn.chances[at]);
                    }
                }
            },
        );
        self.recorded += u32::from(sweep.records);
        moves.concat()
    }

    /// Makes the moves that win both their columns, and tells the neighbours.
    fn commit(&mut self, target: &Target, moves: &[Move], salt: u32) {
        let Self { field: Field { partners, owners, owned, .. }, claims, pairs, .. } = self;
        let ticket = |step: &Move| lot(salt, step.row, 2 + step.replica as u32);
        let touched = |step: &Move| [step.from, step.to].into_iter().filter(|&j| j != NONE);
        for step in moves {
            for j in touched(step) {
                let claim = &mut claims[j as usize].0[step.replica];
                *claim = ticket(step).max(*claim);
            }
        }
        // For each row that changes and each column that is taken or freed, its replicas.
        let (mut changed, mut made) = ([Vec::<(u32, u32)>::new(), Vec::new()], 0);
        let mut note = |side: usize, vertex: u32| {
            match changed[side].iter_mut().rev().take(4).find(|last| last.0 == vertex) {
                Some(last) => last.1 += 1,
                None => changed[side].push((vertex, 1)),
            };
        };
        for step @ &Move { row, replica, from, to, is_exchange } in moves {
            if touched(step).any(|j| claims[j as usize].0[replica] != ticket(step)) {
                continue;
            }
            let other = owners.get(to as usize).map_or(NONE, |line| line.0[replica]);
            let consolation = if is_exchange { from } else { NONE };
            for (i, j) in
                [(row, to), (other, consolation)].into_iter().filter(|pair| pair.0 != NONE)
            {
                let old = std::mem::replace(&mut partners[i as usize].0[replica], j);
                pairs[replica] = pairs[replica] + u32::from(j != NONE) - u32::from(old != NONE);
                note(0, i);
            }
            if other != NONE {
                self.watches[other as usize].is_eager = true;
            }
            for (j, i) in [(to, row), (from, if is_exchange { other } else { NONE })] {
                let Some(line) = owners.get_mut(j as usize) else { continue };
                if (std::mem::replace(&mut line.0[replica], i) == NONE) != (i == NONE) {
                    owned[j as usize] ^= 1 << replica;
                }
                note(1, j);
            }
            made += 1;
        }
        for step in moves {
            touched(step).for_each(|j| claims[j as usize].0[step.replica] = 0);
        }

        let (Self { unrest, outdated, .. }, channels) = (&*self, &target.score.channels);
        let announce = |(side, &(vertex, count)): (usize, &(u32, u32))| {
            let vertex = vertex as usize;
            for (at, channel) in channels.iter().enumerate() {
                let near = [&channel.a, &channel.b][side].neighbours(vertex).iter();
                if side == usize::from(channel.crossed) && at < target.leading {
                    near.for_each(|&k| _ = unrest[k as usize].fetch_add(count, Relaxed));
                } else if side == 1 && at < target.leading {
                    near.for_each(|&l| mark(&outdated[l as usize], EXPOSURE));
                }
            }
            if side == 1 {
                mark(&outdated[vertex], PRICE);
            }
        };
        let sides = changed.par_iter().enumerate();
        let all = sides
            .flat_map(|(side, all)| all.par_iter().with_min_len(512).map(move |one| (side, one)));
        if made < 512 {
            changed
                .iter()
                .enumerate()
                .for_each(|(side, all)| all.iter().for_each(|one| announce((side, one))));
        } else {
            all.for_each(announce);
        }
    }

    /// A number for some of the slots of each row.
    fn by_slot(&mut self, value: impl Fn(&mut Slot) -> Option<f32> + Sync) -> Csr {
        let block = |rows: &mut [Row]| {
            let (mut block, mut entries) = (Csr::empty(0), Vec::new());
            for Row { slots, columns, .. } in rows {
                entries.extend(
                    slots.iter_mut().zip(columns).filter_map(|(slot, j)| Some((*j, value(slot)?))),
                );
                entries.sort_unstable_by_key(|entry| entry.0);
                block.push_row(entries.drain(..));
            }
            block
        };
        Csr::stacked(&self.rows.par_chunks_mut(16 * BLOCK).map(block).collect::<Vec<_>>())
    }
}

impl Batch for CpuBatch<'_> {
    fn load(&mut self, target: Target) -> Result<()> {
        self.target = Some(target);
        self.watches.iter_mut().for_each(|watch| {
            (watch.is_stale, watch.is_new) = (true, watch.is_new || !watch.is_settled)
        });
        self.outdated.iter_mut().for_each(|flags| *flags.get_mut() = EXPOSURE | PRICE);
        Ok(())
    }

    fn plant(&mut self, matchings: &[Vec<u32>], fixed: &[u32]) -> Result<()> {
        let Field { partners, owners, owned, .. } = &mut self.field;
        let rows = partners.par_iter_mut().zip(&mut self.rows).zip(&mut self.watches);
        rows.enumerate().with_min_len(1024).for_each(|(i, ((mates, row), watch))| {
            mates.0 = std::array::from_fn(|replica| matchings[replica % matchings.len()][i]);
            let mut slots = std::mem::take(&mut row.slots);
            (*row, *watch) = (Row::EMPTY, Watch::default());
            slots.clear();
            vectorised!(simd => for (j, mask) in distinct(simd, &mates.0) {
                row.columns[slots.len()] = j;
                slots.reserve_exact(1);
                slots.push(Slot::default());
                watch.planted |= mask;
            });
            (row.slots, watch.is_fixed) = (slots, fixed[i] != NONE);
            (watch.is_stale, watch.is_new) = (true, true);
        });
        owners.fill(Line([NONE; REPLICAS]));
        owned.fill(0);
        self.pairs = [0; REPLICAS];
        vectorised!(simd => for (i, mates) in (0..).zip(&*partners) {
            for (j, mask) in distinct(simd, &mates.0) {
                owned[j as usize] |= mask;
                for replica in Members(mask) {
                    owners[j as usize].0[replica] = i;
                    self.pairs[replica] += 1;
                }
            }
        });
        self.unrest.iter_mut().for_each(|unrest| *unrest.get_mut() = 0);
        self.outdated.iter_mut().for_each(|flags| *flags.get_mut() = EXPOSURE | PRICE);
        (self.recorded, self.together) = (0, 1);
        Ok(())
    }

    fn copy(&mut self, sources: &[usize; REPLICAS]) -> Result<()> {
        fn copy<T: Copy>(values: &mut [T; REPLICAS], sources: &[usize; REPLICAS]) {
            *values = sources.map(|source| values[source % REPLICAS]);
        }
        let bits = |mask: Mask| (0..REPLICAS).fold(0, |all, r| all | (mask >> sources[r] & 1) << r);
        let Field { partners, owners, owned, columns } = &mut self.field;
        let rows = partners.par_iter_mut().zip(&mut self.rows).zip(&mut self.watches);
        rows.with_min_len(1024).for_each(|((mates, row), watch)| {
            copy(&mut mates.0, sources);
            watch.planted = bits(watch.planted);
            let slots = row.slots.iter_mut().map(|slot| &mut slot.earnings);
            slots
                .chain([&mut row.alone, &mut row.unlisted, &mut row.margin])
                .for_each(|values| copy(values, sources));
        });
        owners.par_iter_mut().zip(owned).zip(columns).with_min_len(1024).for_each(
            |((mates, owned), column)| {
                copy(&mut mates.0, sources);
                copy(&mut column.exposure.0, sources);
                copy(&mut column.price.0, sources);
                *owned = bits(*owned);
            },
        );
        copy(&mut self.pairs, sources);
        Ok(())
    }

    fn sweep(&mut self, sweep: &Sweep) -> Result<()> {
        let Some(target) = self.target.take() else { return Ok(()) };
        if std::mem::replace(&mut self.holds, sweep.holds) != sweep.holds {
            self.outdated.iter_mut().for_each(|flags| *flags.get_mut() |= PRICE);
        }
        if sweep.stirs {
            self.together = 1;
        }
        self.publish(&target);
        let rows = self.look(&target, sweep);
        self.together = if rows < PARALLEL_ROWS { usize::MAX / 2 } else { 1 };
        let moves = if sweep.surveys { Vec::new() } else { self.draw(sweep) };
        self.commit(&target, &moves, sweep.salt);
        self.scored += rows;
        self.target = Some(target);
        Ok(())
    }

    fn matchings(&mut self, replicas: &[usize]) -> Result<Vec<Vec<u32>>> {
        let mut all = vec![Vec::with_capacity(self.rows.len()); replicas.len()];
        for line in &self.field.partners {
            all.iter_mut()
                .zip(replicas)
                .for_each(|(partner, &replica)| partner.push(line.0[replica]));
        }
        Ok(all)
    }

    fn census(&mut self) -> Result<Census> {
        let block = |(rows, partners): (&[Row], &[Line<u32>])| {
            vectorised!(simd => {
                let mut sum = splat(simd, 0.0);
                for (row, mates) in rows.iter().zip(partners) {
                    for (slot, &j) in row.slots.iter().zip(&row.columns) {
                        let share = (Line(slot.earnings).get(simd) + slot.pair) * 0.5;
                        sum = lanes::choose(simd, holding(simd, &mates.0, j), sum + share, sum);
                    }
                }
                <[f32; REPLICAS]>::from(sum)
            })
        };
        let blocks =
            self.rows.par_chunks(16 * BLOCK).zip(self.field.partners.par_chunks(16 * BLOCK));
        let sums: Vec<_> = blocks.map(block).collect();
        let values =
            std::array::from_fn(|replica| sums.iter().map(|sum| f64::from(sum[replica])).sum());
        Ok(Census { scored: std::mem::take(&mut self.scored), pairs: self.pairs, values })
    }

    fn earnings(&mut self) -> Result<Csr> {
        Ok(self.by_slot(|slot| Some(slot.earnings[0])))
    }

    fn extend(&mut self, beam: &Beam, salt: u32) -> Result<Vec<Forks>> {
        Ok(self.target.as_ref().map_or(Vec::new(), |target| extend::extend(target, beam, salt)))
    }

    fn marginals(&mut self) -> Result<Csr> {
        let each = 1.0 / (REPLICAS as u32 * std::mem::take(&mut self.recorded).max(1)) as f32;
        Ok(self
            .by_slot(|slot| Some(each * std::mem::take(&mut slot.visits)).filter(|&x| x > FAINT)))
    }
}
