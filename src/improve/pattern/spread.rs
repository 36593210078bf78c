//! A seat of its own for each open row, which shows that the domains leave room for all.
//!
//! Without it, ten leaves that compete for nine columns would be tried in every order. The seats
//! stay valid when a choice is undone, so only those that were lost are sought again.

use crate::graph::NONE;

pub struct Spread {
    /// The column of each row, or [`NONE`].
    pub seats: Vec<u32>,
    sitters: Vec<u32>,
    /// During a search: the row that wants each row's seat.
    wanted_by: Vec<u32>,
    reached: Vec<usize>,
}

impl Spread {
    pub fn new(rows: usize, columns: usize) -> Self {
        let (seats, sitters) = (vec![NONE; rows], vec![NONE; columns]);
        Self { wanted_by: seats.clone(), seats, sitters, reached: Vec::new() }
    }

    pub fn release(&mut self, row: usize) {
        self.vacate(self.seats[row] as usize);
    }

    pub fn vacate(&mut self, column: usize) {
        if let Some(sitter) = self.sitters.get_mut(column).filter(|sitter| **sitter != NONE) {
            self.seats[std::mem::replace(sitter, NONE) as usize] = NONE;
        }
    }

    /// Seats `row` at a column of its `domain` that has no `owner`, moving others if it must.
    #[inline]
    pub fn seat<'a>(
        &mut self,
        row: usize,
        domain: impl Fn(usize) -> &'a [u32],
        owner: &[u32],
        work: &mut u64,
    ) -> bool {
        if self.seats[row] != NONE {
            return true;
        }
        self.reached.push(row);
        let (mut next, mut found) = (0, None);
        while let (Some(&i), None) = (self.reached.get(next), found) {
            next += 1;
            for &j in domain(i).iter().filter(|&&j| owner[j as usize] == NONE) {
                *work += 1;
                let sitter = self.sitters[j as usize];
                if sitter == NONE {
                    found = Some((i as u32, j));
                    break;
                } else if self.wanted_by[sitter as usize] == NONE {
                    self.wanted_by[sitter as usize] = i as u32;
                    self.reached.push(sitter as usize);
                }
            }
        }
        let (mut i, mut j) = found.unwrap_or((NONE, NONE));
        while i != NONE {
            self.sitters[j as usize] = i;
            j = std::mem::replace(&mut self.seats[i as usize], j);
            i = self.wanted_by[i as usize];
        }
        self.reached.drain(..).for_each(|i| self.wanted_by[i] = NONE);
        found.is_some()
    }
}
