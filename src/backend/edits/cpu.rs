//! One run, on the CPU.

use super::{
    BUNDLE, EDGE, Link, MOVE_WORK, NEARBY, PATCH, PATCH_WORK, Plan, ROOM, SAME_LABEL, SEED_STEP,
    Terms,
};

const MULTIPLIER: u32 = 747_796_405;

/// A change that can be taken back: a row, its former column, and the former row of its new column.
type Change = [usize; 3];

/// A matching, in which the stand-in after the last vertex is the partner of all that have none.
struct Matching<'a> {
    plan: &'a Plan,
    terms: Terms,
    partner: [u16; ROOM],
    owner: [u16; ROOM],
    /// For each class of labels, how many more vertices A has without a partner than B.
    surplus: [i32; ROOM],
    /// The class of each row and of each column.
    classes: [[u16; ROOM]; 2],
    work: u32,
}

impl<'a> Matching<'a> {
    fn new(plan: &'a Plan) -> Self {
        let (terms, mut surplus, mut classes) = (plan.terms, [0; ROOM], [[0; ROOM]; 2]);
        surplus[..plan.surplus.len()].copy_from_slice(&plan.surplus);
        for (classes, side) in classes.iter_mut().zip(&plan.sides) {
            classes
                .iter_mut()
                .zip(&side.vertices)
                .for_each(|(class, vertex)| *class = vertex[2] as u16);
        }
        let (partner, owner) = ([terms.columns as u16; ROOM], [terms.rows as u16; ROOM]);
        Self { plan, terms, partner, owner, surplus, classes, work: 0 }
    }

    #[inline(always)]
    fn partner(&self, i: usize) -> usize {
        self.partner[i % ROOM].into()
    }

    #[inline(always)]
    fn classes(&self, i: usize, j: usize) -> [usize; 2] {
        [self.classes[0][i % ROOM], self.classes[1][j % ROOM]]
            .map(|class| usize::from(class) % ROOM)
    }

    /// What the vertices gain if `i` and `j`, which have no partners, become a pair.
    #[inline(always)]
    fn label_gain(&self, i: usize, j: usize) -> i32 {
        let [own, other] = self.classes(i, j);
        if own == other {
            return 0;
        }
        let lost = i32::from(self.surplus[own] <= 0) + i32::from(self.surplus[other] >= 0);
        -self.terms.label * lost - self.terms.unlike_vertex
    }

    /// What the edges of row `i` gain in column `j`, which it holds.
    #[inline(always)]
    fn edge_gain(&mut self, i: usize, j: usize) -> i32 {
        let (side, stride) = (&self.plan.sides[0], self.terms.stride as usize);
        let ([first, count, _], labels) = (side.vertices[i], &self.plan.matrix[j * stride..]);
        let (mut conserved, mut alike) = (0, 0);
        for bundle in &side.bundles[first as usize..][..(count as usize).div_ceil(BUNDLE)] {
            for link in bundle {
                let label = labels[usize::from(link.way) + self.partner(link.head.into())];
                conserved += i32::from(label != 0);
                alike += i32::from(label == link.label);
            }
        }
        self.work += count + 1;
        alike * EDGE + (conserved - alike) * self.terms.unlike_edge
    }

    #[inline(always)]
    fn link(&mut self, i: usize, j: usize) {
        let [own, other] = self.classes(i, j);
        (self.partner[i % ROOM], self.owner[j % ROOM]) = (j as u16, i as u16);
        self.surplus[own] -= 1;
        self.surplus[other] += 1;
    }

    #[inline(always)]
    fn unlink(&mut self, i: usize, j: usize) {
        let [own, other] = self.classes(i, j);
        (self.partner[i % ROOM], self.owner[j % ROOM]) =
            (self.terms.columns as u16, self.terms.rows as u16);
        self.surplus[own] += 1;
        self.surplus[other] -= 1;
    }

    /// Makes a pair, and returns the gain.
    #[inline(always)]
    fn join(&mut self, i: usize, j: usize) -> i32 {
        let gain = self.label_gain(i, j);
        self.link(i, j);
        gain + self.edge_gain(i, j)
    }

    /// Ends a pair, and returns the gain.
    #[inline(always)]
    fn part(&mut self, i: usize, j: usize) -> i32 {
        let loss = self.edge_gain(i, j);
        self.unlink(i, j);
        -loss - self.label_gain(i, j)
    }

    /// Gives column `j` to row `i`, and returns the gain.
    #[inline(always)]
    fn give(&mut self, i: usize, j: usize) -> (i32, Change) {
        let (old, k) = (self.partner(i), usize::from(self.owner[j % ROOM]));
        let (had_one, was_taken) =
            (old < self.terms.columns as usize, k < self.terms.rows as usize);
        let mut gain = if had_one { self.part(i, old) } else { 0 };
        gain += if was_taken { self.part(k, j) } else { 0 };
        gain += self.join(i, j);
        if had_one && was_taken {
            let ([own, other], more) = (self.classes(k, old), self.join(k, old));
            if more > 0 || own == other { gain += more } else { self.unlink(k, old) }
        }
        (gain, [i, old, k])
    }

    #[inline(always)]
    fn take_back(&mut self, [i, old, k]: Change) {
        let j = self.partner(i);
        self.unlink(i, j);
        if k < self.terms.rows as usize {
            if self.partner(k) < self.terms.columns as usize {
                self.unlink(k, old);
            }
            self.link(k, j);
        }
        if old < self.terms.columns as usize {
            self.link(i, old);
        }
    }

    /// Ends the pair of row `i` if its labels differ and it gains nothing, so that another may differ.
    #[inline(always)]
    fn release(&mut self, i: usize) -> i32 {
        let j = self.partner(i);
        let [own, other] = self.classes(i, j);
        let gain =
            if j < self.terms.columns as usize && own != other { self.part(i, j) } else { 0 };
        if gain < 0 {
            self.link(i, j);
        }
        gain.max(0)
    }
}

/// The generator PCG-RXS-M-XS, which needs only 32 bits.
struct Random(u32);

impl Random {
    #[inline(always)]
    fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(MULTIPLIER).wrapping_add(2_891_336_453);
        let word = ((self.0 >> ((self.0 >> 28) + 4)) ^ self.0).wrapping_mul(277_803_737);
        (word >> 22) ^ word
    }

    /// `count` is at most 2^16.
    #[inline(always)]
    fn below(&mut self, count: usize) -> usize {
        ((self.next() >> 16) as usize * count) >> 16
    }

    /// About `-256 log2(u)` for a uniform `u`.
    #[inline(always)]
    fn exponential(&mut self) -> i32 {
        let bits = self.next() | 1;
        let zeros = bits.leading_zeros();
        (256 * (zeros + 1) - ((bits << zeros) >> 23 & 255)) as i32
    }
}

struct Run<'a> {
    matching: Matching<'a>,
    random: Random,
    /// The number of the move, and of the last move whose patch had each row and each column.
    moves: u32,
    patched: [[u32; ROOM]; 2],
    /// The rows of the patch, and the changes that it has made.
    queue: [u16; PATCH],
    changes: [Change; PATCH],
}

/// The best matching that the run of this `number` meets.
pub fn run(plan: &Plan, number: u32) -> Vec<u16> {
    let (matching, terms) = (Matching::new(plan), plan.terms);
    let random = Random(terms.seed.wrapping_add(number.wrapping_mul(SEED_STEP)));
    let (patched, changes) = ([[0; ROOM]; 2], [[0; 3]; PATCH]);
    let mut run = Run { matching, random, moves: 0, patched, queue: [0; PATCH], changes };
    let (mut gain, mut best) = (0, (0, run.matching.partner));
    while run.matching.work < terms.work {
        let progress = (run.matching.work / terms.work.div_ceil(256)) as i32;
        gain += run.matching.release(run.random.below(terms.rows as usize));
        gain += run.make_move(terms.hot - (terms.hot - terms.cold) * progress / 256);
        if gain > best.0 {
            best = (gain, run.matching.partner);
            run.matching.work += terms.rows;
        }
    }
    plan.matching(best.1.map(u32::from)).expect("a move leaves a matching")
}

impl Run<'_> {
    /// Makes a move at this `heat`, and returns what it gained.
    #[inline(always)]
    fn make_move(&mut self, heat: i32) -> i32 {
        let Matching { plan, terms, .. } = self.matching;
        self.moves += 1;
        self.matching.work += MOVE_WORK;
        let [i, j] = self.start();
        let least = -(heat * self.random.exponential() / 256);
        if self.matching.partner(i) == j {
            return 0;
        }
        let end = self.matching.work + PATCH_WORK;
        self.enter(0, i, j);
        let (mut gain, change) = self.matching.give(i, j);
        self.changes[0] = change;
        let (mut top, mut kept, mut changed, mut queued, mut at) = (gain, 1, 1, 1, 0);
        'patch: while at < queued {
            let parent = usize::from(self.queue[at]);
            at += 1;
            for link in plan.sides[0].links(parent) {
                if queued == terms.patch as usize
                    || gain <= least - terms.slack
                    || self.matching.work > end
                {
                    break 'patch;
                }
                let k = usize::from(link.head);
                let Some(l) = self.pick(link, self.matching.partner(parent)) else { continue };
                self.enter(queued, k, l);
                queued += 1;
                if self.matching.partner(k) != l {
                    let (more, change) = self.matching.give(k, l);
                    self.changes[changed] = change;
                    (gain, changed) = (gain + more, changed + 1);
                    if gain >= top {
                        (top, kept) = (gain, changed);
                    }
                }
            }
        }
        if top < least {
            (top, kept) = (0, 0);
        }
        for at in (kept..changed).rev() {
            self.matching.take_back(self.changes[at]);
        }
        top
    }

    /// Makes row `i` and column `j` the pair at `place` in the patch.
    #[inline(always)]
    fn enter(&mut self, place: usize, i: usize, j: usize) {
        self.queue[place] = i as u16;
        (self.patched[0][i % ROOM], self.patched[1][j % ROOM]) = (self.moves, self.moves);
    }

    /// The first pair of a patch: mostly a seed, and else a neighbour of a row and one of its column.
    #[inline(always)]
    fn start(&mut self) -> [usize; 2] {
        let Matching { plan, terms, .. } = self.matching;
        if self.random.below(NEARBY) == 0 {
            let i = self.random.below(terms.rows as usize);
            let j = self.matching.partner(i);
            if j < terms.columns as usize {
                let (own, other) = (plan.sides[0].links(i), plan.sides[1].links(j));
                if !own.is_empty() && !other.is_empty() {
                    let k = own[self.random.below(own.len())].head;
                    return [k.into(), other[self.random.below(other.len())].head.into()];
                }
            }
        }
        plan.seeds[self.random.below(plan.seeds.len())].map(usize::from)
    }

    /// A neighbour of `column` for the row to which `link` leads from that column's row. It is the
    /// most promising, with noise, of those that have any promise and are outside the patch.
    #[inline(always)]
    fn pick(&mut self, link: &Link, column: usize) -> Option<usize> {
        let (Matching { plan, terms, .. }, k) = (&self.matching, usize::from(link.head));
        if self.patched[0][k % ROOM] == self.moves {
            self.matching.work += 1;
            return None;
        }
        let (promise, held) =
            (&plan.promise[k * terms.columns as usize..], self.matching.partner(k));
        let (mut best, mut noise, links) = (0, self.random.next(), plan.sides[1].links(column));
        for other in links {
            let l = usize::from(other.head);
            noise = noise.wrapping_mul(MULTIPLIER);
            let fit = 3 * u32::from(promise[l]) + SAME_LABEL * u32::from(other.label == link.label);
            let is_open = (other.way == link.way)
                & (self.patched[1][l % ROOM] != self.moves)
                & ((l == held) | (promise[l] > 0));
            best =
                best.max(u32::from(is_open) * ((1 + fit + (noise >> 24)) * ROOM as u32 + l as u32));
        }
        self.matching.work += 1 + links.len() as u32;
        (best > 0).then_some(best as usize % ROOM)
    }
}
