//! Which graph is aligned to which template, and when a join is done.
//!
//! First the graphs are *gathered*: each is aligned to the template of those before it. Then each is
//! *revised* against the template of the rest of its family, for as long as that keeps changing.

use std::cmp::Reverse;

use rand::seq::SliceRandom;

use super::groups::Groups;
use super::mirror::{self, ANCHORS, Mirror};
use super::order::order;
use super::step::{Solver, Visit, adopt, is_related};
use super::template::{Template, shares};
use super::{Joined, Network};
use crate::alignment::Alignment;
use crate::control::Status;
use crate::error::Result;
use crate::random::{self, Rng};

/// The families to which a graph is offered before it founds its own.
const OFFERS: usize = 3;
/// A template serves for up to one in so many of a family's graphs before it is made again, so that
/// making templates does not cost the square of their number.
const BATCHES: usize = 8;
/// A graph is revised once this share of its template has changed.
const STALE: f64 = 0.01;
/// A mirror image gets a warning unless two graphs like this one agree with this chance.
const SETTLED: f64 = 0.9;
/// The lead with which a fresh alignment replaces the present one of a graph that has a mirror image.
const CLEAR_LEAD: f64 = 2.0;
const MOST_ROUNDS: usize = 5;

/// What the last alignment of a graph has left.
#[derive(Clone, Default)]
struct Standing {
    /// The share of its template that has changed since.
    staleness: f64,
    /// If it was chosen over its mirror image: its lead, and the vertices that this leaves in doubt.
    mirrored: Option<(f64, Vec<usize>)>,
    is_cut_short: bool,
    /// Whether it was ever compared with another graph.
    is_tried: bool,
    warnings: Vec<String>,
}

struct Schedule<'a> {
    groups: Groups<'a>,
    solver: Solver<'a>,
    /// The largest first, and of equal ones the latest.
    families: Vec<Vec<usize>>,
    standings: Vec<Standing>,
    /// The last one that a graph has shown.
    mirror: Option<Mirror>,
    notes: Vec<String>,
    rng: Rng,
}

pub fn run<'a>(groups: Groups<'a>, solver: Solver<'a>) -> Result<Joined> {
    let (order, rng) = (order(&groups), random::stream(solver.settings.seed, "join"));
    let (standings, families, notes) = (vec![Standing::default(); order.len()], vec![], vec![]);
    let mut schedule = Schedule { groups, solver, families, standings, mirror: None, notes, rng };
    schedule.gather(&order)?;
    schedule.revise()?;
    if schedule.reconsider()? {
        schedule.revise()?;
    }
    Ok(schedule.conclude())
}

impl<'a> Schedule<'a> {
    fn template(&self, graphs: &[usize]) -> Template<'a> {
        Template::new(&self.groups, graphs, self.solver.settings.frame)
    }

    fn gather(&mut self, order: &[usize]) -> Result<()> {
        let mut kept: Option<Template<'_>> = None;
        for (done, &g) in order.iter().enumerate() {
            self.solver.control.report("gather", done as f64 / order.len() as f64);
            let (visit, mut home) = (Visit::First { part: (order.len() - done) as u32 }, None);
            for at in self.offers(g) {
                if self.solver.control.should_stop() {
                    break;
                }
                let family = &self.families[at];
                let is_recent = |template: &Template<'_>| {
                    let missing = family.len().saturating_sub(template.graphs.len());
                    template.graphs[0] == family[0] && missing < family.len().div_ceil(BATCHES)
                };
                let template = kept.take().filter(is_recent);
                let template = template.unwrap_or_else(|| self.template(family));
                if self.admit(g, at, kept.insert(template), visit)? {
                    home = Some(at);
                    break;
                }
            }
            let family = home.map_or_else(|| vec![g], |at| self.families.remove(at));
            let place = self.families.partition_point(|other| other.len() > family.len());
            self.families.insert(place, family);
        }
        Ok(())
    }

    /// The families to try for graph `g`: those that its seeds name, and then the largest.
    fn offers(&self, g: usize) -> Vec<usize> {
        let mut ties = vec![0; self.standings.len()];
        let seeds = (0..self.groups.members[g].len()).flat_map(|v| self.groups.seed_of((g, v)));
        seeds.for_each(|&(h, _)| ties[h] += 1);
        let mut offers: Vec<usize> = (0..self.families.len()).collect();
        offers
            .sort_by_key(|&at| Reverse(self.families[at].iter().map(|&h| ties[h]).sum::<usize>()));
        // Once many graphs have stayed alone, most will, and only the latest of them is tried.
        let joined = self.families.partition_point(|family| family.len() > 1);
        let are_many = self.families.len() - joined > OFFERS;
        offers.truncate(if are_many { OFFERS.min(joined + 1) } else { OFFERS });
        offers
    }

    /// Adds graph `g` to the family `at` if it is related to its `template`, and returns whether.
    fn admit(
        &mut self,
        g: usize,
        at: usize,
        template: &Template<'_>,
        visit: Visit<'_>,
    ) -> Result<bool> {
        let alignment = self.solver.align(&self.groups, g, template, visit)?;
        template.graphs.iter().chain([&g]).for_each(|&h| self.standings[h].is_tried = true);
        if !is_related(&self.groups, g, template, &alignment) {
            return Ok(false);
        }
        self.families[at].push(g);
        self.adopt(g, at, template, alignment, 1.0);
        Ok(true)
    }

    /// Takes the result of an alignment, which changes at least the share `least` of graph `g`.
    fn adopt(
        &mut self,
        g: usize,
        at: usize,
        template: &Template<'_>,
        found: Alignment,
        least: f64,
    ) {
        let gain = adopt(&mut self.groups, g, template, &found);
        let family = &self.families[at];
        // Of two graphs, each is the other's template, and one alignment has placed both.
        if family.len() > 2 {
            let change = gain.max(least) / (family.len() - 1) as f64;
            family.iter().for_each(|&h| self.standings[h].staleness += change);
        }
        // A graph that is new to the family may have missed some of it, or have a rival to settle.
        let has_rival = family.len() > 2 && !found.deciders.is_empty();
        let unfinished = family.len() - 1 - template.graphs.len() + usize::from(has_rival);
        self.standings[g] = Standing {
            staleness: unfinished as f64 * least,
            mirrored: None,
            is_cut_short: found.status != Status::Finished,
            is_tried: true,
            warnings: found.warnings,
        };
        self.notes = found.notes;
    }

    fn revise(&mut self) -> Result<()> {
        for _ in 0..MOST_ROUNDS {
            for at in 0..self.families.len() {
                self.revise_family(at)?;
            }
        }
        Ok(())
    }

    fn revise_family(&mut self, at: usize) -> Result<()> {
        let mut turns = self.families[at].clone();
        let size = turns.len().div_ceil(BATCHES);
        // The graphs of one batch do not see each other, so the batches change from round to round.
        if size > 1 {
            turns.shuffle(&mut self.rng);
        }
        for (done, batch) in turns.chunks(size).enumerate() {
            let mut template = None;
            for (turn, &g) in (done * size..).zip(batch) {
                if self.standings[g].staleness <= STALE || self.solver.control.should_stop() {
                    continue;
                }
                self.solver.control.report("revise", turn as f64 / turns.len() as f64);
                let template = &*template.get_or_insert_with(|| {
                    let others = self.families[at].iter().copied().filter(|h| !batch.contains(h));
                    self.template(&others.collect::<Vec<_>>())
                });
                self.revise_graph(g, at, template)?;
            }
        }
        Ok(())
    }

    fn revise_graph(&mut self, g: usize, at: usize, template: &Template<'_>) -> Result<()> {
        let Network { features, types, positions, .. } = &{ self.groups.networks }[g];
        // What else is known of a graph may well tell it from the mirror image that others have.
        let is_bare = features.is_none() && types.is_none() && self.groups.seeds.is_empty();
        let known = self.mirror.take().filter(|_| is_bare);
        // Both images keep a part that is turned the wrong way, so only a fresh search can mend it.
        let visit = if known.is_some() { Visit::First { part: 1 } } else { Visit::Again };
        let alignment = self.solver.align(&self.groups, g, template, visit)?;
        // A result that was cut short may be worse than the last, and has no chances.
        if alignment.status != Status::Finished {
            return Ok(());
        }
        // Positions have chosen the image by their handedness, of which the edges know nothing.
        let of_rival = Mirror::of_rival(template, &alignment).filter(|_| positions.is_none());
        let present =
            self.groups.members[g].iter().map(|member| template.places.get(&member.group));
        let both = alignment.partners.iter().zip(present).map(|(&x, y)| Some([x?, *y?]));
        let both = Vec::from_iter(both);
        let moved =
            both.iter().flatten().filter(|[x, y]| x != y).count() as f64 / both.len() as f64;
        if known.is_none() || mirror::lead(&self.groups.networks[g], template, &both) > CLEAR_LEAD {
            // The other graphs have chosen their images by this one's, even if both are as likely.
            self.adopt(g, at, template, alignment, if of_rival.is_some() { moved } else { 0.0 });
        }
        let Some(mirror) = known.or(of_rival) else { return Ok(()) };
        let starts = mirror.images(&self.groups, g, template, &mut self.rng);
        // It stays due unless an image is chosen.
        self.standings[g].staleness = 1.0;
        self.choose_image(g, at, template, &starts)
    }

    /// Aligns graph `g` from two `starts`. If the results are mirror images, adopts the better one.
    fn choose_image(
        &mut self,
        g: usize,
        at: usize,
        template: &Template<'_>,
        starts: &[Vec<(usize, usize)>; 2],
    ) -> Result<()> {
        let mut solve = |start| self.solver.align(&self.groups, g, template, Visit::Held(start));
        let mut images = [solve(&starts[0])?, solve(&starts[1])?];
        let both =
            images[0].partners.iter().zip(&images[1].partners).map(|(&x, &y)| Some([x?, y?]));
        let both = Vec::from_iter(both);
        self.mirror = Mirror::new(template, both.iter().flatten().copied());
        if self.mirror.is_none() || self.solver.control.should_stop() {
            return Ok(());
        }
        let lead = mirror::lead(&self.groups.networks[g], template, &both);
        images.swap(0, usize::from(lead < 0.0));
        let [mut chosen, other] = images;
        // The anchors were held, not weighed.
        let usual = chosen.confidence.iter().sum::<f64>() / chosen.confidence.len() as f64;
        starts[0].iter().take(ANCHORS).for_each(|&(v, _)| chosen.confidence[v] = usual);
        let all = 0..both.len();
        let moved =
            Vec::from_iter(all.clone().filter(|&v| chosen.partners[v] != other.partners[v]));
        // Where most vertices move, one that stays is as often misplaced as its own mirror image.
        let moved = if 2 * moved.len() > all.len() { all.collect() } else { moved };
        self.adopt(g, at, template, chosen, 0.0);
        self.standings[g].mirrored = Some((lead.abs(), moved));
        Ok(())
    }

    /// Lowers the chances of each graph that has a mirror image by the chance that it is the true one.
    fn discount_images(&mut self) {
        let leads: Vec<f64> =
            self.standings.iter().filter_map(|s| Some(s.mirrored.as_ref()?.0)).collect();
        let mut chances = mirror::chances(&leads).into_iter();
        for (standing, members) in self.standings.iter_mut().zip(&mut self.groups.members) {
            let Some((_, moved)) = &standing.mirrored else { continue };
            let chance = chances.next().unwrap_or(0.5);
            moved.iter().for_each(|&v| members[v].chance *= chance as f32);
            if chance * chance < SETTLED {
                standing.warnings.push(format!(
                    "its mirror image fits nearly as well, which leaves {} vertices in doubt; a seed for one of them would settle it",
                    moved.len()
                ));
            }
        }
    }

    /// Offers the other graphs to the largest family again, since a graph that is too faint for one
    /// other may match the template of many. Returns whether any has joined it.
    fn reconsider(&mut self) -> Result<bool> {
        let (size, outsiders) = (self.families[0].len(), self.families[1..].concat());
        if size < 2 || outsiders.is_empty() {
            return Ok(false);
        }
        let template = self.template(&self.families[0]);
        for (done, &g) in outsiders.iter().enumerate() {
            self.solver.control.report("gather", done as f64 / outsiders.len() as f64);
            let visit = Visit::First { part: (outsiders.len() - done) as u32 };
            if !self.solver.control.should_stop() && self.admit(g, 0, &template, visit)? {
                self.families[1..].iter_mut().for_each(|family| family.retain(|&h| h != g));
            }
        }
        self.families.retain(|family| !family.is_empty());
        Ok(self.families[0].len() > size)
    }

    fn conclude(mut self) -> Joined {
        self.discount_images();
        self.groups.release_doubtful(self.solver.settings.min_confidence);
        let all: Vec<usize> = (0..self.standings.len()).collect();
        let (places, labels) = self.groups.numbered(&all);
        let mut sizes = vec![0_usize; labels.len()];
        places.iter().flatten().for_each(|&x| sizes[x as usize] += 1);
        let confidence = self.groups.members.iter().zip(&places).map(|(members, place)| {
            let chances = members.iter().zip(place).map(|(member, &x)| {
                if sizes[x as usize] > 1 { member.chance } else { member.absent }
            });
            chances.map(|chance| f64::from(chance).clamp(0.0, 1.0)).collect()
        });
        let status = match self.solver.control.status() {
            Status::Finished if self.standings.iter().any(|s| s.is_cut_short) => Status::TimeLimit,
            status => status,
        };
        let (unrelated, warnings) = self.doubts();
        Joined {
            confidence: confidence.collect(),
            template: shares(self.groups.networks, &places, labels.len()),
            groups: places
                .iter()
                .map(|place| place.iter().map(|&x| x as usize).collect())
                .collect(),
            unrelated,
            status,
            notes: self.notes,
            warnings,
            cost: self.solver.cost,
        }
    }

    /// The unrelated graphs, and the warnings.
    fn doubts(&self) -> (Vec<usize>, Vec<String>) {
        let (mut unrelated, mut warnings) = (Vec::new(), Vec::new());
        let mut apart = self.families[usize::from(self.families[0].len() > 1)..].to_vec();
        apart.iter_mut().for_each(|family| family.sort_unstable());
        apart.sort_unstable();
        for family in apart {
            let numbers: Vec<String> = family.iter().map(|g| (g + 1).to_string()).collect();
            let numbers = numbers.join(", ");
            if !self.standings[family[0]].is_tried {
                warnings
                    .push(format!("graph {numbers} was not reached, so its vertices are alone"));
                continue;
            }
            warnings.push(match family.len() {
                1 => format!("graph {numbers} seems unrelated to the others: it matches them no better than chance, so its vertices are alone; seeds or features may help"),
                _ => format!("graphs {numbers} match each other but seem unrelated to the others, so they have groups of their own"),
            });
            unrelated.extend(family);
        }
        unrelated.sort_unstable();
        for (number, standing) in (1..).zip(&self.standings) {
            warnings.extend(standing.warnings.iter().map(|text| format!("graph {number}: {text}")));
        }
        (unrelated, warnings)
    }
}
