//! Belief propagation on pairs of arcs: our addition, for graphs that differ much.
//!
//! Annealing lets a vertex hear its own echo, and lets two neighbours claim one partner, so under
//! heavy noise it freezes into a wrong state. Propagation removes both faults, at the price of one
//! message for each pair of an arc of A and an arc of B. It has no schedule: the score is taken as
//! the logarithm of a matching's weight. `backend/propagation.rs` has the formulas.

mod links;
#[cfg(test)]
mod tests;

use ndarray::Array2;

use self::links::Draft;
use crate::backend::{Gradient, Projection, Shape, Step, Terms};
use crate::context::Context;
use crate::error::Result;
use crate::graph::invert;
use crate::problem::score::Score;

/// The share of the way that a message moves in a step. Moving all the way forgets the shallower
/// trees, and the signal with them where it is faint.
const BLEND: f32 = 0.5;
/// The reads and writes that a step takes for each message.
const MESSAGE_WORK: f64 = 20.0;
const MOST_STEPS: usize = 96;
/// The sweeps of the first step, which has no potentials to start from, and of the others.
const SWEEPS: [u32; 2] = [40, 10];
const TOLERANCE: f32 = 0.05;
/// Nothing will emerge once the purity has fallen to this share of its peak.
const WORN: f64 = 0.75;

/// What propagation found.
pub struct Beliefs {
    /// The chance of each pair, rows by columns.
    pub chances: Array2<f32>,
    /// Whether the messages came to rest. If not, the chances are a guess that is too sure of itself.
    pub have_settled: bool,
}

/// Why a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Settled,
    /// Nothing tells the pairs apart, or the beliefs contradict each other.
    Barren,
}

/// The messages that propagation on `part` passes in a step. Its time is in proportion.
pub fn messages(part: &Score) -> u64 {
    Draft::new(part).messages()
}

/// The memory that propagation on `part` takes on the CPU.
pub fn bytes(part: &Score) -> u64 {
    let Shape { rows, columns } = part.shape;
    let matrices = 3 * (rows as u64 + 1) * columns as u64 * size_of::<f32>() as u64;
    Draft::new(part).bytes().saturating_add(matrices)
}

/// The chances of the pairs if a matching's weight is the exponential of its value.
///
/// `part` comes from [`Score::part`], and has at least one row. The run ends when it has settled,
/// or when plainly nothing emerges.
pub fn propagate(
    context: &mut Context<'_>,
    part: &Score,
    most_steps: Option<usize>,
) -> Result<Beliefs> {
    context.journal.enter("propagate", "purity");
    let draft = Draft::new(part);
    let (shape, place) = (part.shape, invert(&draft.order, part.shape.columns));
    let work = MESSAGE_WORK * draft.messages() as f64;
    let mut space = context.device.workspace(shape, work, context.control)?;
    space.load(linear_terms(part, &draft.order, &place), 0)?;
    space.link(draft.into_links())?;

    let most_steps = most_steps.unwrap_or(MOST_STEPS);
    let (mut course, mut end) = (Vec::new(), None);
    for done in 0..most_steps {
        let (blend, sweeps) = if done == 0 { (1.0, SWEEPS[0]) } else { (BLEND, SWEEPS[1]) };
        let projection = Projection { scale: 1.0, carry: 1.0, sweeps, tolerance: TOLERANCE };
        space.step(&Step {
            gradient: Some(Gradient::Messages { blend }),
            projection,
            blend: 1.0,
        })?;
        for reading in context.wait(&mut *space, done as f64 / most_steps as f64)? {
            context.journal.step(reading.purity);
            course.push(reading.purity - 1.0 / shape.columns as f64);
        }
        end = end_of(&course, shape.columns);
        if end.is_some() || context.control.should_stop() {
            break;
        }
    }

    let (mut soft, traffic) = space.into_soft()?;
    context.journal.add_traffic(traffic);
    for mut row in soft.outer_iter_mut() {
        let sorted = row.to_vec();
        row.iter_mut().zip(&place).for_each(|(entry, &at)| *entry = sorted[at as usize]);
    }
    Ok(Beliefs { chances: soft, have_settled: end == Some(End::Settled) })
}

/// Whether to stop, after a `course` of purities beyond the flat matrix's.
fn end_of(course: &[f64], columns: usize) -> Option<End> {
    let &now = course.last().filter(|_| course.len() > 2)?;
    let is_within = |steps: usize, share: f64| {
        course.len() > steps
            && course.iter().rev().take(steps + 1).all(|&then| (then - now).abs() <= share * now)
    };
    // While most rows are in doubt, their order goes on changing after the purity has peaked.
    let has_settled = now > 0.98 || (now > 0.5 && is_within(2, 0.003)) || is_within(8, 0.02);
    let is_flat = now * (columns as f64) < 1e-4;
    // Beliefs that contradict each other wear down again.
    let is_barren = is_flat || course.iter().any(|&then| now < WORN * then);
    if is_barren { Some(End::Barren) } else { has_settled.then_some(End::Settled) }
}

/// The scores of the pairs, with the columns in `order`, which is the inverse of `place`.
fn linear_terms(part: &Score, order: &[u32], place: &[u32]) -> Terms {
    let sorted = |(p, q): (_, Vec<f32>)| (p, order.iter().map(|&j| q[j as usize]).collect());
    let rows: Vec<u32> = (0..part.shape.rows as u32).collect();
    Terms {
        channels: Vec::new(),
        inner: Vec::new(),
        factors: part.factors.terms().map(sorted).collect(),
        bonus: part.bonus.select(&rows, place),
    }
}
