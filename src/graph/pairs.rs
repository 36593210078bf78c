//! Partner arrays: the partner of each vertex of A, or [`NONE`].

use super::{Graph, NONE, invert};
use crate::error::{Error, Result};

/// The partner in `b` of each vertex of `a`, or [`NONE`]. `what` names the list in errors.
pub fn partners(a: &Graph, b: &Graph, pairs: &[(usize, usize)], what: &str) -> Result<Vec<u32>> {
    let mut partner = vec![NONE; a.vertex_count()];
    let mut owner = vec![NONE; b.vertex_count()];
    for &(i, j) in pairs {
        if i >= partner.len() || j >= owner.len() {
            return Err(Error::input(format!(
                "{what}: the pair ({i}, {j}) is outside graphs of {} and {} vertices",
                partner.len(),
                owner.len()
            )));
        }
        let clash = |name: &str, side: &str| {
            Err(Error::input(format!("{what}: {name:?} of {side} has two partners; keep one")))
        };
        if partner[i] != NONE && partner[i] as usize != j {
            return clash(&a.names[i], "A");
        }
        if owner[j] != NONE && owner[j] as usize != i {
            return clash(&b.names[j], "B");
        }
        (partner[i], owner[j]) = (j as u32, i as u32);
    }
    Ok(partner)
}

/// The vertices of A, and those among B's `columns`, that `partner` leaves unmatched.
pub fn open_vertices(partner: &[u32], columns: usize) -> (Vec<u32>, Vec<u32>) {
    let open = |map: &[u32]| (0..map.len() as u32).filter(|&v| map[v as usize] == NONE).collect();
    (open(partner), open(&invert(partner, columns)))
}

/// `partner`, with the unmatched vertices paired in order of degree.
pub fn completed(partner: &[u32], columns: usize) -> Vec<u32> {
    let (rows, columns) = open_vertices(partner, columns);
    let mut complete = partner.to_vec();
    rows.into_iter().zip(columns).for_each(|(i, j)| complete[i as usize] = j);
    complete
}

/// The pairs of `top`, and those of `base` that do not clash with them.
pub fn overlay(base: &[u32], top: &[u32], columns: usize) -> Vec<u32> {
    let taken = invert(top, columns);
    let free = |j: u32| if j != NONE && taken[j as usize] == NONE { j } else { NONE };
    base.iter().zip(top).map(|(&base, &top)| if top == NONE { free(base) } else { top }).collect()
}
