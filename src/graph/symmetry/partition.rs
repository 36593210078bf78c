//! An ordered partition of the vertices of one graph, or of two in step, that can be refined and undone.

use std::ops::Range;

use super::arc_key;
use crate::control::Control;
use crate::graph::{NONE, Side, invert};
use crate::random::mix;

/// The same stretch of every side's order.
#[derive(Clone, Copy)]
struct Cell {
    start: u32,
    size: u32,
    /// The cell from whose end this one was cut.
    parent: u32,
    /// Whether the other cells have yet to be split by their arcs to this one.
    waiting: bool,
}

/// One graph's share of a partition.
struct Layout<'a> {
    side: &'a Side,
    order: Vec<u32>,
    place: Vec<u32>,
    cell_of: Vec<u32>,
    /// The hashed arcs from the splitting cell to each vertex. All zero between splits.
    keys: Vec<u64>,
    /// `(cell, key, vertex)` for the vertices that the splitting cell reaches.
    touched: Vec<(u32, u64, u32)>,
}

/// A partition of `SIDES` graphs, in which each cell has equally many vertices of each.
pub struct Partition<'a, const SIDES: usize> {
    layouts: [Layout<'a>; SIDES],
    /// In order of creation.
    cells: Vec<Cell>,
    waiting: Vec<u32>,
    /// The vertices and arcs visited so far: a clock that is the same on every machine.
    pub work: u64,
}

impl<'a, const SIDES: usize> Partition<'a, SIDES> {
    /// A cell for each key, unless the sides differ in them. It is not yet refined.
    ///
    /// Vertices of one key must have the same weights on their arcs, as the largest cell is never used
    /// to split others.
    pub fn new(sides: [&'a Side; SIDES], keys: [Vec<u64>; SIDES]) -> Option<Self> {
        let size = sides[0].size() as u32;
        let layouts = std::array::from_fn(|at| {
            let mut touched: Vec<_> = (0..size).map(|v| (0, keys[at][v as usize], v)).collect();
            touched.sort_unstable();
            let order: Vec<u32> = touched.iter().map(|entry| entry.2).collect();
            let (place, cell_of) = (invert(&order, order.len()), vec![0; order.len()]);
            Layout { side: sides[at], keys: vec![0; order.len()], order, place, cell_of, touched }
        });
        let cells = vec![Cell { start: 0, size, parent: NONE, waiting: false }];
        let mut partition = Self { layouts, cells, waiting: Vec::new(), work: 0 };
        partition.split_touched().then_some(partition)
    }

    /// The number of cells. A later [`Partition::undo`] to it returns to the present partition.
    pub fn cell_count(&self) -> u32 {
        self.cells.len() as u32
    }

    pub fn cell_of(&self, side: usize, vertex: u32) -> u32 {
        self.layouts[side].cell_of[vertex as usize]
    }

    /// The vertices of `side` in `cell`. Refining and undoing may reorder them.
    pub fn members(&self, side: usize, cell: u32) -> &[u32] {
        &self.layouts[side].order[self.cells[cell as usize].span()]
    }

    /// Whether `cell` has several vertices a side.
    pub fn is_open(&self, cell: u32) -> bool {
        self.cells[cell as usize].size > 1
    }

    /// Splits cells until the partition is equitable. False if the sides part ways, or if stopped.
    pub fn refine(&mut self, control: &Control) -> bool {
        let mut in_step = true;
        while let Some(cell) = self.waiting.pop() {
            self.cells[cell as usize].waiting = false;
            let before = self.work;
            in_step = in_step && self.split_by(cell);
            in_step &= before >> 16 == self.work >> 16 || !control.should_stop();
        }
        in_step
    }

    /// Gives `vertices`, one of each side and all in one open cell, a cell of their own, and refines.
    pub fn single_out(&mut self, vertices: [u32; SIDES], control: &Control) -> bool {
        for (layout, vertex) in self.layouts.iter_mut().zip(vertices) {
            layout.touched.clear();
            layout.touched.push((layout.cell_of[vertex as usize], 0, vertex));
        }
        self.split_touched() && self.refine(control)
    }

    /// Merges the newest cells back until there are `cell_count`.
    pub fn undo(&mut self, cell_count: u32) {
        while let Some(cell) = self.cells.last().copied().filter(|_| self.cell_count() > cell_count)
        {
            self.cells.pop();
            self.cells[cell.parent as usize].size += cell.size;
            self.label(cell.span(), cell.parent);
        }
    }

    /// Splits every cell by its vertices' arcs from `splitter`.
    fn split_by(&mut self, splitter: u32) -> bool {
        let span = self.cells[splitter as usize].span();
        let mut checksums = [0; SIDES];
        for (layout, checksum) in self.layouts.iter_mut().zip(&mut checksums) {
            *checksum = layout.touch(span.clone(), &self.cells, &mut self.work);
        }
        checksums.iter().all(|&checksum| checksum == checksums[0]) && self.split_touched()
    }

    /// Splits each cell by the keys of its touched vertices, unless the sides' keys differ.
    fn split_touched(&mut self) -> bool {
        let keys = |side: usize| self.layouts[side].touched.iter().map(|entry| (entry.0, entry.1));
        if !(1..SIDES).all(|side| keys(side).eq(keys(0))) {
            return false;
        }
        let mut from = 0;
        while let Some(&(cell, ..)) = self.layouts[0].touched.get(from) {
            let count = self.layouts[0].touched[from..].iter().take_while(|x| x.0 == cell).count();
            self.split(cell, from..from + count);
            from += count;
        }
        true
    }

    /// Cuts a new cell from the end of `cell` for each key in its stretch `group` of `touched`.
    fn split(&mut self, cell: u32, group: Range<usize>) {
        let first_new = self.cell_count();
        let mut end = group.end;
        while end > group.start {
            let rest = &self.layouts[0].touched[group.start..end];
            let size = rest.iter().rev().take_while(|x| x.1 == rest[rest.len() - 1].1).count();
            let old = &mut self.cells[cell as usize];
            if size == old.size as usize {
                break;
            }
            old.size -= size as u32;
            let start = old.start + old.size;
            let new = Cell { start, size: size as u32, parent: cell, waiting: false };
            self.layouts.iter_mut().for_each(|layout| layout.gather(end - size..end, start));
            self.label(new.span(), self.cell_count());
            self.cells.push(new);
            end -= size;
        }

        // Hopcroft's rule: the arcs from the largest piece follow from those of the whole and the rest.
        let pieces = (first_new..self.cell_count()).chain([cell]);
        let largest = pieces.clone().max_by_key(|&piece| self.cells[piece as usize].size);
        let exempt = if self.cells[cell as usize].waiting { Some(cell) } else { largest };
        for piece in pieces.filter(|&piece| Some(piece) != exempt) {
            self.cells[piece as usize].waiting = true;
            self.waiting.push(piece);
        }
    }

    fn label(&mut self, span: Range<usize>, cell: u32) {
        self.work += span.len() as u64;
        for layout in &mut self.layouts {
            layout.order[span.clone()].iter().for_each(|&v| layout.cell_of[v as usize] = cell);
        }
    }
}

impl Partition<'_, 2> {
    /// The vertex of the second side that shares a cell with `vertex` alone, or else `vertex`.
    pub fn image(&self, vertex: u32) -> u32 {
        match self.members(1, self.cell_of(0, vertex)) {
            [only] => *only,
            _ => vertex,
        }
    }
}

impl Cell {
    fn span(self) -> Range<usize> {
        self.start as usize..(self.start + self.size) as usize
    }
}

impl Layout<'_> {
    /// Lists the vertices of open cells that the vertices in `span` reach, sorted by cell and key.
    ///
    /// A cell of one vertex cannot split, so the arcs to those go into the returned checksum.
    fn touch(&mut self, span: Range<usize>, cells: &[Cell], work: &mut u64) -> u64 {
        let mut checksum = 0_u64;
        self.touched.clear();
        for (channel, arcs) in self.side.channels().enumerate() {
            for &from in &self.order[span.clone()] {
                *work += 1 + arcs.degree(from as usize) as u64;
                for (vertex, weight) in arcs.row(from as usize) {
                    let (cell, key) = (self.cell_of[vertex], arc_key(channel, weight));
                    if cells[cell as usize].size == 1 {
                        checksum = checksum.wrapping_add(mix(key ^ u64::from(cell)));
                        continue;
                    }
                    if self.keys[vertex] == 0 {
                        self.touched.push((cell, 0, vertex as u32));
                    }
                    // The low bit marks the vertex as listed, and stays out of the sum.
                    self.keys[vertex] = self.keys[vertex].wrapping_add(key << 1) | 1;
                }
            }
        }
        for entry in &mut self.touched {
            entry.1 = std::mem::take(&mut self.keys[entry.2 as usize]);
        }
        self.touched.sort_unstable_by_key(|entry| (entry.0, entry.1));
        checksum
    }

    /// Moves the vertices in the stretch `group` of `touched` to the places from `start` on.
    fn gather(&mut self, group: Range<usize>, start: u32) {
        for (to, &(.., vertex)) in (start..).zip(&self.touched[group]) {
            let (from, displaced) = (self.place[vertex as usize], self.order[to as usize]);
            self.order.swap(from as usize, to as usize);
            self.place[displaced as usize] = from;
            self.place[vertex as usize] = to;
        }
    }
}
