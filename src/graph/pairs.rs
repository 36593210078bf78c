//! Turns a list of vertex pairs into a checked partner array.

use super::{Graph, NONE};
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
