//! Dense storage, and the way that work on it is shared out.

use memmap2::MmapMut;
use rayon::prelude::*;

use super::vector::{Lane, WIDTH};
use crate::error::{Error, Result};
use crate::options::flag;

/// Below this many lanes in a matrix, waking other threads costs more than it saves.
const PARALLEL_LANES: usize = 4096;

/// A row-major matrix of zeros at first. Rows and columns are padded to multiples of [`WIDTH`].
///
/// It lives in a mapping of its own, which aligns its lanes to cache lines, fails without aborting,
/// and can have huge pages: the products gather rows from all over it.
pub struct Matrix {
    memory: MmapMut,
    /// The lanes in a row.
    pub stride: usize,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize) -> Result<Self> {
        let stride = columns.div_ceil(WIDTH);
        let bytes = rows.next_multiple_of(WIDTH) * stride * size_of::<Lane>();
        let memory = mapping(bytes).map_err(|cause| {
            Error::too_large(format!(
                "cannot allocate a {rows} x {columns} matrix ({cause}); try {}",
                flag("--mode sparse")
            ))
        })?;
        Ok(Self { memory, stride })
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[Lane] {
        bytemuck::cast_slice(&self.memory)
    }

    pub fn lanes_mut(&mut self) -> &mut [Lane] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Lane] {
        &self.lanes()[row * self.stride..][..self.stride]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [Lane] {
        let stride = self.stride;
        &mut self.lanes_mut()[row * stride..][..stride]
    }

    #[inline(always)]
    pub fn get(&self, [row, column]: [u32; 2]) -> f32 {
        self.row(row as usize).as_flattened()[column as usize]
    }

    /// Consecutive groups of `rows` rows. The groups do not depend on the number of threads, and
    /// so neither do sums that are taken group by group.
    pub fn groups(&mut self, rows: usize) -> impl IndexedParallelIterator<Item = &mut [Lane]> {
        let (size, lanes) = (rows * self.stride, self.lanes().len());
        let together = if lanes < PARALLEL_LANES { usize::MAX / 2 } else { 1 };
        // Rows are sorted by degree, so equal shares of them would be unequal shares of the work.
        self.lanes_mut().par_chunks_mut(size).with_min_len(together).with_max_len(together)
    }
}

/// Zeros in a mapping of their own.
pub fn mapping(bytes: usize) -> std::io::Result<MmapMut> {
    let memory = MmapMut::map_anon(bytes)?;
    // Only a hint: without huge pages the results are the same.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}
