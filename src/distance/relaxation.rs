//! A linear program whose optimum bounds the gain, and whose solution shows where good matchings lie.
//!
//! `x[i,j]` is the share of row `i` in column `j`, and `z[a,b]` the share of arc `a` of A on arc `b`
//! of B, which is also that of their opposites. Rows and columns of `x` add up to at most 1, and
//!
//! ```text
//! sum of z[a,b] over the arcs b of j  <=  x[i,j]     for each arc a of i, at the price alpha[a,j]
//! sum of z[a,b] over the arcs a of i  <=  x[i,j]     for each arc b of j, at the price beta[i,b]
//! ```
//!
//! For molecules its optimum is mostly within an edge of the best matching's. The method is Chambolle
//! and Pock's, with diagonal steps and over-relaxation. Any prices give a bound once they cover every
//! `z`, so it may stop at any time. Gains are in conserved edges.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use ndarray::Array2;

use super::small::{Pair, Small};

const LANES: usize = 16;
/// The primal steps are this much shorter than the dual ones.
const BALANCE: f32 = 0.3;
/// How much the constraints on the rows and columns of `x` weigh beside the others.
const EMPHASIS: f32 = 4.0;
const OVER_RELAXATION: f32 = 1.8;
/// The first value of every `alpha` and `beta`. Four of them cover a `z`.
const EVEN_PRICE: f32 = 0.25;

type Lane = [f32; LANES];

/// Rows of whole vectors.
#[derive(Clone)]
struct Table {
    width: usize,
    lanes: Vec<Lane>,
}

impl Table {
    fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f32) -> Self {
        let width = columns.div_ceil(LANES);
        let mut lanes = vec![[0.0; LANES]; rows * width];
        for (i, row) in lanes.chunks_mut(width).enumerate() {
            (0..columns).zip(row.as_flattened_mut()).for_each(|(j, cell)| *cell = entry(i, j));
        }
        Self { width, lanes }
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[Lane] {
        &self.lanes[i * self.width..][..self.width]
    }

    #[inline(always)]
    fn row_mut(&mut self, i: usize) -> &mut [Lane] {
        &mut self.lanes[i * self.width..][..self.width]
    }
}

/// The arcs of B in *places*: the first arc of every column, then the second, and so on, each in whole
/// vectors. Degrees fall from column to column, so little is padding.
struct Places {
    /// For each vector of places, the vector of columns whose arcs they hold.
    columns: Vec<usize>,
    /// For each place, its column and the number of its arc there, unless it is padding.
    arcs: Vec<Option<(usize, usize)>>,
    /// For each place, that of the opposite arc.
    opposites: Vec<u32>,
}

impl Places {
    fn new(b: &Small) -> Self {
        let (mut columns, mut arcs, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        for at in 0..b.degree(0) {
            let count = (0..b.size).take_while(|&j| b.degree(j) > at).count();
            starts.push(arcs.len());
            columns.extend(0..count.div_ceil(LANES));
            arcs.extend((0..count.next_multiple_of(LANES)).map(|j| (j < count).then_some((j, at))));
        }
        let opposite = |(j, at): (usize, usize)| {
            let arc = b.arcs_of(j)[at];
            let head = usize::from(arc.head);
            Some(starts[b.find(head, j as u16, b.opposite(arc.way))?] + head)
        };
        let opposites = (0..arcs.len()).map(|at| arcs[at].and_then(opposite).unwrap_or(at) as u32);
        Self { columns, opposites: opposites.collect(), arcs }
    }
}

pub struct Relaxation<'a> {
    pair: Pair<'a>,
    places: Places,
    /// The two ends of each edge of A. Edge `e` has the arcs `2 e` and `2 e + 1`.
    ends: Vec<[usize; 2]>,
    /// What `x` and `z` gain. `z` has a row for the first arc of each edge.
    own: Table,
    conserved: Table,
    x: Table,
    z: Table,
    alpha: Table,
    beta: Table,
    row_prices: Vec<f32>,
    column_prices: Table,
    /// The degree of each column, and 1 for each place that holds an arc.
    degrees: Table,
    is_arc: Table,
}

/// Moves `value` past where a step of `change` takes it. Returns the point as far again beyond that
/// step's end, which the other side's step reads.
#[inline(always)]
fn advance<S: Simd>(simd: S, value: &mut Lane, change: f32x16<S>) -> f32x16<S> {
    let old = f32x16::load_array_ref(simd, value);
    let moved = (old + change).max(0.0) - old;
    (old + moved * OVER_RELAXATION).max(0.0).store_array(value);
    old + moved + moved
}

#[inline(always)]
fn add<S: Simd>(simd: S, sum: &mut Lane, term: f32x16<S>) {
    (f32x16::load_array_ref(simd, sum) + term).store_array(sum);
}

impl<'a> Relaxation<'a> {
    /// Both graphs must have an edge, and edges must gain something.
    pub fn new(pair: Pair<'a>) -> Self {
        let Pair { a, b, gains } = pair;
        let (places, unit) = (Places::new(b), gains.edge.alike as f32);
        let arcs = (0..a.size).flat_map(|i| a.arcs_of(i).iter().map(move |&arc| (i, arc)));
        let edges: Vec<_> = arcs.filter(|&(i, arc)| i < arc.head.into()).collect();
        let conserved = Table::new(edges.len(), places.arcs.len(), |edge, place| {
            let (own, other) = (edges[edge].1, places.arcs[place].map(|(j, at)| b.arcs_of(j)[at]));
            let other = other.filter(|other| other.way == own.way);
            other.map_or(0.0, |other| gains.edge.of(own.label == other.label) as f32 / unit)
        });
        // Of two vertices with one label, the one whose graph has fewer of those holds the label's worth.
        let any = gains.vertex.unlike.max(0) as f32 / unit;
        let price = |own: &Small, other: &Small, i: usize| {
            let scarcity = other.with_label(own.labels[i]).cmp(&own.with_label(own.labels[i]));
            (gains.vertex.alike as f32 / unit - any) * (f32::from(scarcity as i8) + 1.0) / 2.0
                + EVEN_PRICE * own.degree(i) as f32
        };
        let is_arc = |place: usize| f32::from(places.arcs[place].is_some());
        Self {
            pair,
            ends: edges.iter().map(|&(i, arc)| [i, arc.head.into()]).collect(),
            own: Table::new(a.size, b.size, |i, j| pair.own(i, j) as f32 / unit),
            x: Table::new(a.size, b.size, |_, _| 0.0),
            z: Table::new(edges.len(), places.arcs.len(), |_, _| 0.0),
            conserved,
            alpha: Table::new(a.arcs.len(), b.size, |_, _| EVEN_PRICE),
            beta: Table::new(a.size, places.arcs.len(), |_, place| EVEN_PRICE * is_arc(place)),
            row_prices: (0..a.size).map(|i| any + price(a, b, i)).collect(),
            column_prices: Table::new(1, b.size, |_, j| price(b, a, j)),
            degrees: Table::new(1, b.size, |_, j| b.degree(j) as f32),
            is_arc: Table::new(1, places.arcs.len(), |_, place| is_arc(place)),
            places,
        }
    }

    pub fn iterate(&mut self, steps: usize) {
        let (mut x, mut demand) = (self.x.clone(), self.beta.clone());
        dispatch!(Level::new(), simd => for _ in 0..steps {
            self.step_x(simd, &mut x);
            self.step_z(simd, &x, &mut demand);
        });
    }

    /// `x` as it stands.
    pub fn shares(&self) -> Array2<f32> {
        self.trimmed(&self.x)
    }

    /// For each pair, a profit such that no matching gains more than its pairs' profits, in ticks.
    pub fn profits(&self) -> Array2<f32> {
        let (mut alpha, mut profits) = (self.alpha.clone(), self.own.clone());
        let mut paid = [(); 2].map(|()| self.is_arc.lanes.clone());
        dispatch!(Level::new(), simd => {
            // The least `alpha` of each edge's first arc that covers all its `z`.
            for (edge, &[i, _]) in self.ends.iter().enumerate() {
                self.pay_backwards(simd, edge, &mut paid);
                let first = alpha.row_mut(2 * edge);
                first.fill([0.0; LANES]);
                let (gains, beta) = (self.conserved.row(edge), self.beta.row(i));
                for (at, &columns) in self.places.columns.iter().enumerate() {
                    let load = |lane| f32x16::load_array_ref(simd, lane);
                    let uncovered = load(&gains[at]) - load(&beta[at]) - load(&paid[1][at]);
                    uncovered.max(f32x16::load_array(simd, first[columns])).store_array(&mut first[columns]);
                }
            }
            self.add_prices(simd, &alpha, &mut profits);
        });
        self.trimmed(&profits) * self.pair.gains.edge.alike as f32
    }

    fn trimmed(&self, table: &Table) -> Array2<f32> {
        let shape = (self.pair.a.size, self.pair.b.size);
        Array2::from_shape_fn(shape, |(i, j)| table.row(i).as_flattened()[j])
    }

    /// Adds to each pair what it is paid for the `z` that it allows.
    #[inline(always)]
    fn add_prices<S: Simd>(&self, simd: S, alpha: &Table, profits: &mut Table) {
        for (arc, &i) in self.ends.as_flattened().iter().enumerate() {
            for (profit, price) in profits.row_mut(i).iter_mut().zip(alpha.row(arc)) {
                add(simd, profit, f32x16::load_array_ref(simd, price));
            }
        }
        for i in 0..self.pair.a.size {
            let profits = profits.row_mut(i);
            for (&columns, price) in self.places.columns.iter().zip(self.beta.row(i)) {
                add(simd, &mut profits[columns], f32x16::load_array_ref(simd, price));
            }
        }
    }

    /// Moves `x` and the prices of its rows and columns, and leaves in `ahead` what the others read.
    #[inline(always)]
    fn step_x<S: Simd>(&mut self, simd: S, ahead: &mut Table) {
        let (Pair { a, b, .. }, load) =
            (self.pair, |lane: &Lane| f32x16::load_array_ref(simd, lane));
        ahead.lanes.copy_from_slice(&self.own.lanes);
        self.add_prices(simd, &self.alpha, ahead);
        let mut taken = vec![[-1.0; LANES]; self.x.width];
        for (i, price) in self.row_prices.iter_mut().enumerate() {
            let (mut sum, x, ahead) =
                (f32x16::splat(simd, 0.0), self.x.row_mut(i), ahead.row_mut(i));
            for at in 0..x.len() {
                let constraints =
                    load(&self.degrees.lanes[at]) + (a.degree(i) as f32 + 2.0 * EMPHASIS);
                let slope = load(&ahead[at]) - load(&self.column_prices.lanes[at]) - *price;
                // Padding has no profit, and so stays at 0.
                let share = advance(simd, &mut x[at], slope * BALANCE / constraints);
                share.store_array(&mut ahead[at]);
                add(simd, &mut taken[at], share);
                sum += share;
            }
            let change = (sum.reduce_sum() - 1.0) * EMPHASIS / BALANCE / b.size as f32;
            *price = (*price + OVER_RELAXATION * change).max(0.0);
        }
        for (price, taken) in self.column_prices.lanes.iter_mut().zip(&taken) {
            advance(simd, price, load(taken) * (EMPHASIS / BALANCE / a.size as f32));
        }
    }

    /// Leaves in the second of `paid` what each `z` of an edge pays at its head.
    #[inline(always)]
    fn pay_backwards<S: Simd>(&self, simd: S, edge: usize, [own, turned]: &mut [Vec<Lane>; 2]) {
        let (alpha, beta) = (self.alpha.row(2 * edge + 1), self.beta.row(self.ends[edge][1]));
        for ((sum, &columns), beta) in own.iter_mut().zip(&self.places.columns).zip(beta) {
            let load = |lane| f32x16::load_array_ref(simd, lane);
            (load(&alpha[columns]) + load(beta)).store_array(sum);
        }
        self.turn(own, turned);
    }

    /// Gives each place the value of the opposite arc.
    #[inline(always)]
    fn turn(&self, values: &[Lane], turned: &mut [Lane]) {
        let (values, opposites) =
            (values.as_flattened(), self.places.opposites.as_chunks::<LANES>().0);
        let Some(last) = values.len().checked_sub(1) else { return };
        for (turned, opposites) in turned.iter_mut().zip(opposites) {
            for (value, &opposite) in turned.iter_mut().zip(opposites) {
                *value = values[last.min(opposite as usize)];
            }
        }
    }

    /// Moves `z`, `alpha` and `beta`. `demand` is scratch of the shape of `beta`.
    #[inline(always)]
    fn step_z<S: Simd>(&mut self, simd: S, x: &Table, demand: &mut Table) {
        let load = |lane: &Lane| f32x16::load_array_ref(simd, lane);
        let (mut both, mut sums) =
            ([(); 2].map(|()| self.is_arc.lanes.clone()), self.degrees.lanes.clone());
        let rate = |degrees: &Lane| degrees.map(|degree| 1.0 / BALANCE / (degree + 1.0));
        let rates: Vec<Lane> = self.degrees.lanes.iter().map(rate).collect();
        demand.lanes.fill([0.0; LANES]);
        for edge in 0..self.ends.len() {
            self.pay_backwards(simd, edge, &mut both);
            let [ahead, turned] = &mut both;
            let (z, gains) = (self.z.row_mut(edge), self.conserved.row(edge));
            let (alpha, beta) = (self.alpha.row(2 * edge), self.beta.row(self.ends[edge][0]));
            for (at, &columns) in self.places.columns.iter().enumerate() {
                let paid = load(&alpha[columns]) + load(&beta[at]) + load(&turned[at]);
                let change = (load(&gains[at]) - paid) * (BALANCE / 4.0);
                advance(simd, &mut z[at], change).store_array(&mut ahead[at]);
            }
            self.turn(ahead, turned);
            for (end, shares) in both.iter().enumerate() {
                let i = self.ends[edge][end];
                sums.fill([0.0; LANES]);
                for ((share, &columns), demand) in
                    shares.iter().zip(&self.places.columns).zip(demand.row_mut(i))
                {
                    add(simd, &mut sums[columns], load(share));
                    add(simd, demand, load(share));
                }
                let prices = self.alpha.row_mut(2 * edge + end).iter_mut().zip(&rates);
                for ((price, rate), (sum, x)) in prices.zip(sums.iter().zip(x.row(i))) {
                    advance(simd, price, (load(sum) - load(x)) * load(rate));
                }
            }
        }
        for i in 0..self.pair.a.size {
            let rate = 1.0 / BALANCE / (self.pair.a.degree(i) as f32 + 1.0);
            let (beta, demand, x) = (self.beta.row_mut(i), demand.row(i), x.row(i));
            for (at, &columns) in self.places.columns.iter().enumerate() {
                let excess = (load(&demand[at]) - load(&x[columns])) * load(&self.is_arc.lanes[at]);
                advance(simd, &mut beta[at], excess * rate);
            }
        }
    }
}
