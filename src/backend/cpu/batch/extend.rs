//! The best columns for the next row of each guess.

use rayon::prelude::*;

use crate::backend::batch::{
    Beam, FORK_CHANNELS, FORK_REACH, FORKS, Forks, Target, WINDOW, lot, window,
};
use crate::graph::{NONE, Tally};
use crate::per_thread::PerThread;
use crate::problem::score::InA;

pub fn extend(target: &Target, beam: &Beam, salt: u32) -> Vec<Forks> {
    let (score, tallies) = (&*target.score, PerThread::<Tally<f32>>::default());
    let channels = Vec::from_iter(
        score.channels[..target.leading.min(FORK_CHANNELS)]
            .iter()
            .filter(|channel| !channel.crossed),
    );
    let of_guess = |&(rows, columns): &(&[u32], &[u32])| {
        let (i, tally) = (rows[beam.placed] as usize, &mut *tallies.get());
        let placed = rows.iter().zip(columns).filter(|pair| *pair.1 != NONE);
        let mut forks = Forks { best: [(NONE, -1e9); FORKS], exposure: 0.0 };
        tally.clear(score.shape.columns, 64);
        for channel in &channels {
            let leads = score.proposals(channel);
            for (&k, &l) in placed.clone() {
                let Some(here) = channel.a.get(i, k as usize) else { continue };
                let (far, marks) = leads.parts(l as usize);
                let whole = WINDOW.max(2 * score.degree(i));
                let seen = if far.len() > whole {
                    window(far, target.like_rank(i), lot(salt, i as u32, 1))
                } else {
                    0..far.len()
                };
                forks.exposure -= channel.reward.penalty(0, here);
                channel.reward.along(InA(here), &far[seen.clone()], &marks[seen], |j, reward| {
                    *tally.entry(j) += reward
                });
            }
        }
        let most = tally.list.iter().map(|entry| entry.1).fold(0.0, f32::max);
        for &(j, reward) in tally.list.iter().filter(|entry| entry.1 > most - FORK_REACH) {
            let mut gain = reward + forks.exposure + target.pair(i, j as usize);
            if gain <= forks.best[FORKS - 1].1 || columns.contains(&j) {
                continue;
            }
            for channel in channels.iter().filter(|channel| !channel.b.is_full()) {
                let penalties =
                    placed.clone().filter_map(|(_, &l)| channel.b.get(j as usize, l as usize));
                gain -= penalties.map(|mark| channel.reward.penalty(1, mark)).sum::<f32>();
            }
            let mut entry = (j, gain);
            for best in forks.best.iter_mut() {
                if entry.1 > best.1 {
                    std::mem::swap(best, &mut entry);
                }
            }
        }
        forks
    };
    Vec::from_iter(beam.guesses()).par_iter().with_min_len(32).map(of_guess).collect()
}
