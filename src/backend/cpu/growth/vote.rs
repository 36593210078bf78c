//! Votes, and what they tell the neighbours.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI32, AtomicU64};

use rayon::prelude::*;

use super::bundle::for_weights;
use super::scale::{Active, BATCH};
use super::{BLOCK, Column, Field, Hearing, Slots, Votes};
use crate::backend::growth::{FAINT, SLOTS, fixed};
use crate::graph::NONE;
use crate::problem::score::Score;

/// The votes that a row's weights call for.
fn votes_of(slots: &Slots, weights: [f32; SLOTS]) -> Votes {
    let mut votes = [(NONE, 0.0); 2];
    for (&j, weight) in slots.columns.iter().zip(weights).take(slots.count) {
        let vote = if slots.is_certain() { 1.0 } else { weight * weight };
        if vote >= FAINT && vote > votes[1].1 {
            votes = if vote > votes[0].1 { [(j, vote), votes[0]] } else { [votes[0], (j, vote)] };
        }
    }
    votes
}

/// Each column that has a vote before or after, with both.
fn changes(old: Votes, new: Votes) -> impl Iterator<Item = (u32, f32, f32)> {
    let vote = |votes: Votes, j: u32| votes.iter().find(|vote| vote.0 == j).map_or(0.0, |v| v.1);
    let cast = new.into_iter().filter(|vote| vote.0 != NONE);
    let gone = old.into_iter().filter(move |gone| gone.0 != NONE && vote(new, gone.0) == 0.0);
    (cast.map(move |(j, after)| (j, vote(old, j), after)))
        .chain(gone.map(|(j, before)| (j, before, 0.0)))
}

fn add(sum: &AtomicI32, term: i32) {
    if term != 0 {
        sum.fetch_add(term, Relaxed);
    }
}

/// Lets the `active` rows vote.
pub fn cast(rows: &[Slots], active: &Active, field: &mut Field, score: &Score) {
    let Field { votes, rows: hearings, columns, suitors } = field;
    let batches = votes.par_chunks_mut(BATCH).zip(rows.par_chunks(BATCH)).zip(&active.rows);
    batches.enumerate().with_min_len(active.together).with_max_len(active.together).for_each(
        |(batch, ((votes, rows), chosen))| {
            for_weights(rows, chosen, columns, |i, weights| {
                let (old, new) = (votes[i], votes_of(&rows[i], weights));
                if changes(old, new).any(|(_, before, after)| (after - before).abs() >= 2.0 * FAINT)
                {
                    announce(batch * BATCH + i, [old, new], hearings, columns, score);
                    votes[i] = new;
                }
            });
        },
    );
    suitors.iter_mut().for_each(|suitor| *suitor.get_mut() = 0);
    for (i, votes) in votes.iter().enumerate().filter(|_| !suitors.is_empty()) {
        for &(j, vote) in votes.iter().filter(|vote| vote.0 != NONE) {
            suitors[j as usize].fetch_max(u64::from(vote.to_bits()) << 32 | i as u64, Relaxed);
        }
    }
}

/// Tells the neighbours of row `i`, and those of its columns, that its votes have changed.
fn announce(i: usize, [old, new]: [Votes; 2], rows: &[Hearing], columns: &[Column], score: &Score) {
    let total = |votes: Votes, toll: f32| fixed(votes[0].1 * toll) + fixed(votes[1].1 * toll);
    let net = total(new, 1.0) - total(old, 1.0);
    let gross = fixed(changes(old, new).map(|(_, before, after)| (after - before).abs()).sum());
    add(&rows[i].unrest, (-net).max(0));
    score.for_tolls(0, i, |k, toll| {
        add(&rows[k].exposure, total(new, toll) - total(old, toll));
        add(&rows[k].votes, net);
        add(&rows[k].unrest, gross);
    });
    for (j, before, after) in changes(old, new) {
        score.for_tolls(1, j as usize, |l, toll| {
            add(&columns[l].exposure, fixed(after * toll) - fixed(before * toll));
        });
        for channel in score.channels.iter().filter(|channel| channel.crossed) {
            for &k in channel.b.neighbours(j as usize) {
                add(&rows[k as usize].votes, fixed(after) - fixed(before));
                add(&rows[k as usize].unrest, fixed((after - before).abs()));
            }
        }
    }
}

/// Works out every exposure afresh.
pub fn expose(field: &mut Field, score: &Score) {
    let Field { votes, rows, columns, suitors } = field;
    if score.channels.iter().any(|channel| channel.crossed) {
        suitors.resize_with(columns.len(), AtomicU64::default);
    }
    rows.iter_mut().for_each(|row| *row.exposure.get_mut() = 0);
    columns.iter_mut().for_each(|column| *column.exposure.get_mut() = 0);
    votes.par_iter().enumerate().with_min_len(BLOCK).with_max_len(BATCH).for_each(|(i, votes)| {
        for &(j, vote) in votes.iter().filter(|vote| vote.0 != NONE) {
            score.for_tolls(0, i, |k, toll| add(&rows[k].exposure, fixed(vote * toll)));
            score.for_tolls(1, j as usize, |l, toll| add(&columns[l].exposure, fixed(vote * toll)));
        }
    });
}
