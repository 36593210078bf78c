//! [`Device::triangles`](crate::backend::Device::triangles): one upload, and a download for each sheet.

use bytemuck::cast_slice_mut;

use super::heap::{self, Heap};
use super::layout::{Args, TRIANGLE_PIECE as PIECE};
use crate::alignment::Traffic;
use crate::backend::gpu::Gpu;
use crate::backend::gpu::kernels::{Access, GROUP, Kernel};
use crate::backend::gpu::layout::MAX_GROUPS;
use crate::backend::gpu::stream::{Dispatch, Stream};
use crate::backend::gpu::workspace::Block;
use crate::control::Control;
use crate::error::Result;
use crate::graph::Csr;

pub fn triangles(gpu: &Gpu, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
    let (limits, arcs) = (gpu.adapter.limits, graph.entry_count());
    // For each piece of a list, the end of the arcs whose tails have it. Degrees mostly fall.
    let (mut ends, mut hub) = (Vec::new(), 0);
    for i in 0..graph.rows() {
        hub = hub.max(graph.degree(i));
        ends.resize(hub.div_ceil(PIECE), 0);
        ends[..graph.degree(i).div_ceil(PIECE)].fill(graph.offsets[i + 1]);
    }
    let work = 64 + 4 * hub.min(PIECE) as u64;
    let most = ((limits.pace.submit / work) as usize).clamp(GROUP, MAX_GROUPS * GROUP);
    let height = (limits.transfer / size_of::<u32>()).min(256 * most).min(arcs.max(1));
    let bytes = (height * size_of::<u32>()) as u64;

    let heap = Heap::holding(gpu, (graph.offsets.len() + arcs) as u64)?;
    let (mut stream, earnings, sheets, staging) = gpu.guard(|| {
        let status = gpu.storage("status", heap::STATUS);
        let shared = heap.shared(gpu, &status, &gpu.storage("field", 0));
        let earnings = Block::new(gpu, "earnings", 0);
        let (sheets, staging) = (Block::new(gpu, "sheets", bytes), Stream::staging(gpu, bytes));
        (Stream::new(gpu, status, shared), earnings, sheets, staging)
    })?;
    let offsets: Vec<u32> = graph.offsets.iter().map(|&offset| offset as u32).collect();
    heap.write(&mut stream, 0, &offsets)?;
    heap.write(&mut stream, offsets.len(), &graph.columns)?;

    let [earnings, written] =
        [&earnings, &sheets].map(|block| &block.groups[Access::Write as usize]);
    let mut counts = vec![0u32; arcs];
    let parts = (0..).step_by(height).zip(counts.chunks_mut(height));
    for (top, part) in parts.take_while(|_| !control.should_stop()) {
        for (piece, &end) in ends.iter().enumerate() {
            let end = end.min(top + part.len());
            for first in (top..end).step_by(most) {
                let count = most.min(end - first);
                let args = Args {
                    rows: graph.rows() as u32,
                    columns: graph.rows() as u32,
                    first: first as u32,
                    end: (first + count) as u32,
                    block: top as u32,
                    other: offsets.len() as u32,
                    page: heap.shift,
                    count: piece as u32,
                    ..Args::default()
                };
                let blocks = [earnings, written, &heap.last].map(|group| Some(group.clone()));
                let (args, groups) = (bytemuck::cast(args), [1, count.div_ceil(GROUP) as u32]);
                let dispatch =
                    Dispatch { kernel: Kernel::Triangles, blocks, args, groups, counted: None };
                stream.push(dispatch, count as u64 * work)?;
            }
        }
        stream.download(
            &sheets.buffer,
            0..size_of_val(part) as u64,
            &staging,
            cast_slice_mut(part),
        )?;
    }
    Ok((counts.into_iter().map(|count| count as f32).collect(), stream.traffic))
}
