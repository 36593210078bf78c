//! Draws a move for one row in every replica.

use fearless_simd::prelude::*;

use super::lanes::{Line, Members, above, choose, holding, odds};
use super::{Field, Row, Watch};
use crate::backend::batch::{HYSTERESIS, Mask, REACH, REPLICAS, SLOTS, Sweep, uniform};
use crate::backend::cpu::vector::{ln, splat};
use crate::graph::NONE;

/// A row goes from one column to another in one replica. Either may be [`NONE`].
#[derive(Clone, Copy)]
pub struct Move {
    pub row: u32,
    pub replica: usize,
    pub from: u32,
    pub to: u32,
    /// Whether the holder of the new column takes the old one. Else it is left without.
    pub is_exchange: bool,
}

/// What a row made of its slots, summed over the replicas.
pub struct Drawn {
    /// The chance of each slot, and that of not keeping a pair.
    pub chances: [f32; SLOTS],
    pub doubt: f32,
    pub is_eager: bool,
}

const OUT: f32 = -1e9;

/// Appends the moves that row `i` draws. Returns the sum of the replicas' chances not to keep a pair.
#[inline(always)]
pub fn draw<S: Simd>(
    simd: S,
    i: usize,
    (rows, watches, field): (&[Row], &[Watch], &Field),
    sweep: &Sweep,
    moves: &mut Vec<Move>,
) -> Drawn {
    let (row, own, count) = (&rows[i], &field.partners[i].0, rows[i].slots.len());
    let (alone, unmatched) = (Line(row.alone).get(simd), holding(simd, own, NONE));
    let (present, mobile) = (alone + Line(row.margin).get(simd), !watches[i].pinned(sweep.holds));
    let reach = REACH / sweep.beta;
    // For each slot: what the matching would be worth there, and the chance of an exchange for it.
    let mut values = [(splat(simd, OUT), splat(simd, 0.0)); SLOTS];
    let mut top = splat(simd, OUT);
    for (at, (slot, &j)) in row.slots.iter().zip(&row.columns).enumerate() {
        let earnings = Line(slot.earnings).get(simd);
        let taken = field.owned[j as usize] & !holding(simd, own, j);
        // If an exchange is within reach, one of its two rows loses less than half of that.
        let hopeful = taken
            & mobile
            & above(
                earnings,
                present - choose(simd, unmatched, splat(simd, reach), splat(simd, reach / 2.0)),
            );
        values[at].0 = choose(simd, taken, splat(simd, OUT), earnings);
        if hopeful != 0 {
            let (mut evicting, mut exchanging) = (Line([OUT; REPLICAS]), Line([OUT; REPLICAS]));
            for replica in Members(hopeful) {
                let k = field.owners[j as usize].0[replica] as usize;
                if watches[k].pinned(sweep.holds) >> replica & 1 == 0 {
                    let holder = &rows[k];
                    evicting.0[replica] = -holder.margin[replica];
                    if let Some(slot) = holder.slot(simd, own[replica]) {
                        exchanging.0[replica] =
                            slot.earnings[replica] - holder.alone[replica] - holder.margin[replica];
                    }
                }
            }
            let (evicting, exchanging) = (evicting.get(simd), exchanging.get(simd));
            let better = evicting.max(exchanging);
            let shares = [evicting, exchanging].map(
                #[inline(always)]
                |way| odds(simd, (way - better) * sweep.beta),
            );
            let either = better + ln(simd, shares[0] + shares[1]) / sweep.beta;
            values[at] = (
                choose(simd, hopeful, earnings + either, values[at].0),
                shares[1] / (shares[0] + shares[1]),
            );
        }
        top = top.max(values[at].0);
    }
    // Whether the row has a partner at all is not tempered.
    let none = odds(simd, alone - top);
    let (mut total, mut staying) = (none, choose(simd, unmatched, none, splat(simd, 0.0)));
    for ((value, _), &j) in values[..count].iter_mut().zip(&row.columns) {
        *value = odds(simd, (*value - top) * sweep.beta);
        total += *value;
        staying = choose(simd, holding(simd, own, j), *value, staying);
    }
    let kept = choose(simd, unmatched, splat(simd, 0.0), staying / total);
    let doubt = choose(simd, mobile, splat(simd, 1.0) - kept, splat(simd, 0.0)).reduce_sum();

    let (mut chances, first, each) = ([0.0; SLOTS], moves.len(), splat(simd, 1.0) / total);
    for at in (0..count).filter(|_| sweep.records) {
        chances[at] = (values[at].0 * each).reduce_sum();
    }

    let mut lots = Line([0.0; REPLICAS]);
    for replica in 0..REPLICAS {
        lots.0[replica] = uniform(sweep.salt, i as u32, (2 + REPLICAS + replica) as u32);
    }
    let (mut open, mut sum): (Mask, _) = (mobile, total);
    if sweep.caution > 0.0 {
        open &= !above(kept, splat(simd, sweep.caution * HYSTERESIS));
        sum = splat(simd, 0.0);
        for (value, _) in &mut values[..count] {
            *value = choose(simd, above(*value, total * sweep.caution), *value, splat(simd, 0.0));
            sum += *value;
        }
    }
    let mut left = lots.get(simd) * sum;
    for (&(weight, exchange), &j) in values[..count].iter().zip(&row.columns) {
        let drawn = open & above(weight, left);
        let exchanges = above(weight * exchange, left);
        for replica in Members(drawn & !holding(simd, own, j)) {
            let is_exchange = exchanges >> replica & 1 == 1;
            moves.push(Move { row: i as u32, replica, from: own[replica], to: j, is_exchange });
        }
        (open, left) = (open & !drawn, left - weight);
    }
    for replica in Members(open & !unmatched) {
        moves.push(Move {
            row: i as u32,
            replica,
            from: own[replica],
            to: NONE,
            is_exchange: false,
        });
    }
    let is_eager = moves.len() > first;
    if uniform(sweep.salt, i as u32, 1) >= sweep.moving {
        moves.truncate(first);
    }
    Drawn { chances, doubt, is_eager }
}
