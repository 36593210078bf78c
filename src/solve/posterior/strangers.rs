//! Whether a matched pair is true, or two look-alikes that both lack their partners.
//!
//! A *stranger* is no random vertex: it resembles the other graph's vertices as much as they resemble
//! each other. So the test is that of targets against decoys. Without its favourite column any row is
//! a stranger, and the columns that it would take then are its *decoys*. Their *leads* over the next
//! best show what strangers achieve. The local false discovery rate of a lead is how often a decoy has
//! it, times the chance that a row and its decoy are both strangers, over how often a favourite has it.

use super::marginals::LOSSY;
use crate::context::Context;
use crate::error::Result;
use crate::graph::sorts::{MOST_SORTS, sorts};
use crate::graph::{Csr, NONE, invert};
use crate::model::Model;
use crate::problem::score::Score;
use crate::solve::replicas::Replicas;

/// A pair is a witness if it is likelier than this, so that no vertex has two.
pub const WITNESS: f32 = 0.501;
/// The decoys of a row that count.
const DECOYS: usize = 3;
/// However alike the vertices are, the replicas leave at least this share of the strangers alone.
const LEAST_ALONE: f32 = 0.05;
/// This share of the vertices, those of most arcs, would show their partners if they had any.
const TELLING_SHARE: f32 = 0.2;

/// A row's likeliest column, its chance, and that of any column.
#[derive(Clone, Copy)]
pub struct Favourite {
    pub column: u32,
    pub chance: f32,
    matched: f32,
}

pub fn favourites(marginals: &Csr) -> Vec<Favourite> {
    let favourite = |i: usize| {
        let best = marginals.row(i).max_by(|x, y| x.1.total_cmp(&y.1));
        let (column, chance) = best.map_or((NONE, 0.0), |(j, chance)| (j as u32, chance));
        Favourite { column, chance, matched: marginals.parts(i).1.iter().sum::<f32>().min(1.0) }
    };
    (0..marginals.rows()).map(favourite).collect()
}

/// The lead of a row's favourite, and those of its decoys that are better than no partner.
#[derive(Clone, Copy)]
struct Leads {
    target: f32,
    decoys: [Option<f32>; DECOYS],
}

/// For each row, the factor on its chances. The replicas have shared those out among look-alikes already,
/// so the factor only keeps the favourite's below the chance that the row is no stranger.
pub fn genuine(
    context: &mut Context<'_>,
    replicas: &mut Replicas<'_>,
    model: &Model<'_>,
    (seeds, marginals): (&[u32], &Csr),
) -> Result<Vec<f32>> {
    let (problem, mut genuine) = (model.problem, vec![1.0; seeds.len()]);
    // A position is weighed against the density of the vertices round it, which are its look-alikes.
    if model.is_placed() || !model.has_sparse_arcs() {
        return Ok(genuine);
    }
    let favourites = &favourites(marginals);
    let partner = Vec::from_iter(favourites.iter().map(|favourite| favourite.column));
    let [of_rows, of_columns] =
        &sorts([&problem.a, &problem.b], problem.rules.types.as_ref(), &partner);
    let members = |sort: u8| (0..seeds.len()).filter(move |&i| of_rows[i] == sort);
    let sureness = |sort: u8| {
        let arcs = members(sort).map(|i| (problem.a.degree(i) as f32, favourites[i].chance));
        arcs.clone().map(|(arcs, chance)| arcs * chance).sum::<f32>()
            / arcs.map(|row| row.0).sum::<f32>().max(1.0)
    };
    // Unmatched vertices give no evidence, so test the least certain type first.
    let mut order = Vec::from_iter((0..=MOST_SORTS as u8).filter(|sort| of_rows.contains(sort)));
    order.sort_by(|&x, &y| sureness(x).total_cmp(&sureness(y)));
    for sort in order {
        let rows = Vec::from_iter(members(sort).filter(|&i| seeds[i] == NONE));
        let known = of_rows.iter().filter(|&&own| own == sort).count() - rows.len();
        let columns = of_columns.iter().filter(|&&own| own == sort).count().saturating_sub(known);
        let telling = telling(rows.len());
        let lacking = |of: fn(&Favourite) -> f32| {
            rows[..telling].iter().map(|&i| 1.0 - of(&favourites[i])).sum::<f32>() / telling as f32
        };
        let alone = lacking(|favourite| favourite.matched);
        let is_lossy = model.lost() > LOSSY;
        // Without noise, rows that cannot choose are twins.
        let is_vague = is_lossy && lacking(|favourite| favourite.chance) > TELLING_SHARE;
        if telling == 0 || (alone < LEAST_ALONE / 50.0 && !is_lossy) {
            continue;
        }
        let witness =
            |i: usize| if favourites[i].chance * genuine[i] > WITNESS { partner[i] } else { NONE };
        let witnesses = crate::graph::overlay(
            &Vec::from_iter((0..seeds.len()).map(witness)),
            seeds,
            problem.b.size(),
        );
        let owner = invert(&witnesses, problem.b.size());
        let witnesses = invert(&owner, seeds.len());
        let mut asked = vec![NONE; seeds.len()];
        rows.iter().for_each(|&i| asked[i] = partner[i]);
        let earnings = replicas.survey(context, model, &witnesses, &asked)?;
        let leads =
            Vec::from_iter(rows.iter().map(|&i| leads(&earnings, i, partner[i], model.prior)));
        let matched = Vec::from_iter(rows.iter().map(|&i| favourites[i].matched));
        let vacancy = |strangers: f32| {
            (1.0 - (1.0 - strangers) * rows.len() as f32 / columns.max(1) as f32).max(0.0)
        };
        let lost =
            |at: usize| losses(&model.score, (rows[at], partner[rows[at]]), (&witnesses, &owner));
        let most = most_strangers(&leads, &matched, (alone, is_lossy, is_vague), vacancy, lost);
        let strangers = share(&leads[..telling], &matched, most, vacancy);
        let rates = false_rates(&leads, &matched, [strangers, vacancy(strangers)]);
        for (&i, rate) in rows.iter().zip(rates) {
            genuine[i] = ((1.0 - rate) / favourites[i].chance.max(1e-6)).min(1.0);
        }
    }
    Ok(genuine)
}

/// How many of some rows, those of most arcs, would show their partners.
pub fn telling(rows: usize) -> usize {
    (TELLING_SHARE * rows as f32).ceil() as usize
}

fn leads(earnings: &Csr, i: usize, favourite: u32, prior: f32) -> Leads {
    let mut best = Vec::from_iter(earnings.row(i).filter(|entry| entry.0 != favourite as usize));
    best.sort_by(|x, y| y.1.total_cmp(&x.1));
    let other = |at: usize| best.get(at).map_or(0.0, |entry| entry.1.max(0.0));
    // The gaps between look-alikes grow with the root of what they have in common.
    let lead = |own: f32, next: f32| (own - next) / (own.max(next) - prior.min(-1.0)).sqrt();
    let own = earnings.get(i, favourite as usize).unwrap_or(0.0);
    let decoy = |at: usize| (other(at) > 0.0).then(|| lead(other(at), other(usize::from(at == 0))));
    Leads { target: lead(own, other(0)), decoys: std::array::from_fn(decoy) }
}

/// The arcs from row `i` and from its `favourite` to witnesses: those that the pair loses, and all.
fn losses(
    score: &Score,
    (i, favourite): (usize, u32),
    (partner, owner): (&[u32], &[u32]),
) -> [f32; 2] {
    if favourite == NONE {
        return [0.0; 2];
    }
    let (mut kept, mut all) = (0.0, 0.0_f32);
    score.for_conserved((i, favourite as usize), (partner, owner), |_, _| kept += 2.0);
    score.for_penalties(0, i, |k, _| all += f32::from(partner[k] != NONE));
    score.for_penalties(1, favourite as usize, |l, _| all += f32::from(owner[l] != NONE));
    [(all - kept).max(0.0), all]
}

/// The weight of each of a row's decoys, if such shares of the rows and of the columns are strangers.
fn decoys(leads: &Leads, [strangers, vacant]: [f32; 2]) -> impl Iterator<Item = (f32, f32)> {
    let decoys = leads.decoys.into_iter().flatten().zip(0..);
    decoys.map(move |(lead, rank)| (lead, strangers * vacant * (1.0 - vacant).powi(rank)))
}

/// A bound on the share of strangers. Twins have small leads too, so those alone prove nothing.
///
/// The replicas leave `alone` the strangers that have no look-alike. There are two further signs: that hardly
/// any row has a long lead, and that the others lose more arcs than those do. They count in a noisy pair whose
/// replicas are vague, or if the rows with long leads lose next to nothing.
fn most_strangers(
    leads: &[Leads],
    matched: &[f32],
    (alone, is_lossy, is_vague): (f32, bool, bool),
    vacancy: impl Fn(f32) -> f32,
    losses: impl Fn(usize) -> [f32; 2],
) -> f32 {
    let first = &leads[..telling(leads.len())];
    let unlike = first.iter().filter(|leads| leads.decoys[0].is_none()).count();
    let by_replicas = (alone / (unlike as f32 / first.len() as f32).max(LEAST_ALONE)).min(1.0);
    let (evident, small) = (1.0 - share(leads, matched, 1.0, vacancy), small_lead(first));
    let [long, short] = [false, true].map(|is_small| {
        let rows = (0..first.len()).filter(|&at| (first[at].target <= small) == is_small);
        let [lost, all] =
            rows.map(&losses).fold([0.0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
        (lost + 1.0) / (all + 1.0)
    });
    if !is_lossy || (!is_vague && long > LOSSY / 2.0) {
        return by_replicas;
    }
    by_replicas.max(1.0 - evident / TELLING_SHARE).max(1.0 - long / short)
}

/// The lead that most of the best decoys fall short of.
fn small_lead(leads: &[Leads]) -> f32 {
    let mut best = Vec::from_iter(leads.iter().filter_map(|leads| leads.decoys[0]));
    best.sort_by(f32::total_cmp);
    best.get((0.8 * best.len() as f32) as usize).copied().unwrap_or(0.0)
}

/// The largest share of strangers, up to `most`, at which the `leads` are as often small as they would
/// make them.
fn share(leads: &[Leads], matched: &[f32], most: f32, vacancy: impl Fn(f32) -> f32) -> f32 {
    let small = small_lead(leads);
    let seen: f32 =
        leads.iter().zip(matched).filter(|row| row.0.target <= small).map(|row| row.1).sum();
    let expected = |strangers: f32| {
        let all = leads.iter().flat_map(|leads| decoys(leads, [strangers, vacancy(strangers)]));
        all.filter(|decoy| decoy.0 <= small).map(|decoy| decoy.1).sum::<f32>()
    };
    let mut shares = (0..=32).rev().map(|at| most * at as f32 / 32.0);
    shares.find(|&share| expected(share) <= seen + 1.0).unwrap_or(0.0)
}

/// The local false discovery rate of each row's lead, which falls as that grows (isotonic regression).
fn false_rates(leads: &[Leads], matched: &[f32], shares: [f32; 2]) -> Vec<f32> {
    let targets = leads.iter().zip(matched).map(|(leads, &weight)| (leads.target, [0.0, weight]));
    let decoys = leads.iter().flat_map(|leads| decoys(leads, shares));
    let mut all = Vec::from_iter(targets.chain(decoys.map(|(lead, weight)| (lead, [weight, 0.0]))));
    all.sort_by(|x, y| x.0.total_cmp(&y.0));
    // The greatest lead of each run, and the weights of its decoys and of its targets.
    let mut runs: Vec<(f32, [f32; 2])> = Vec::new();
    for (lead, [mut decoys, mut targets]) in all.into_iter().filter(|entry| entry.1 != [0.0; 2]) {
        while let Some((_, last)) =
            runs.pop_if(|last| last.0 == lead || last.1[0] * targets <= decoys * last.1[1])
        {
            (decoys, targets) = (decoys + last[0], targets + last[1]);
        }
        runs.push((lead, [decoys, targets]));
    }
    let rate = |leads: &Leads| {
        let run = runs.get(runs.partition_point(|run| run.0 < leads.target));
        run.map_or(0.0, |(_, [decoys, targets])| (decoys / targets.max(1e-6)).min(1.0))
    };
    leads.iter().map(rate).collect()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::stream;

    /// Strangers and decoys lead by 0 to 1, and partners by 0.5 to 3. So by Bayes's rule a lead under 0.5
    /// is false for certain, one up to 1 with the chance 0.4 / (0.4 + 0.6 / 2.5), and a longer one never.
    #[test]
    fn the_false_discovery_rates_are_those_of_the_mixture() {
        let rng = &mut stream(0, "decoys");
        let row = |at: usize| Leads {
            target: rng.random_range(if at % 5 < 2 { 0.0..1.0 } else { 0.5..3.0 }),
            decoys: [Some(rng.random()), None, None],
        };
        let leads = Vec::from_iter((0..20_000).map(row));
        let rates = false_rates(&leads, &vec![1.0; leads.len()], [0.4, 1.0]);
        for (range, expected) in [(0.1..0.4, 1.0), (0.6..0.9, 0.625), (1.1..3.0, 0.0)] {
            let inside = leads.iter().zip(&rates).filter(|row| range.contains(&row.0.target));
            let worst = inside.map(|row| (row.1 - expected).abs()).fold(0.0, f32::max);
            assert!(worst < 0.1, "{worst} in {range:?}");
        }
    }
}
