//! [`Gradient::Messages`](crate::backend::Gradient). `shaders/propagate.wgsl` has the layout.

use std::ops::Range;

use super::kernels::{ACCUMULATE, Args, GROUP, Kernel, NORMALISE, TEETH};
use super::layout::Blocks;
use super::stream::Dispatch;
use super::workspace::{Block, GpuWorkspace, Matrix};
use crate::backend::propagation::{Comb, Links, hub, reverses};
use crate::error::{Error, Result};
use crate::graph::NONE;
use crate::memory::size_text;

/// The most that one loop of a kernel may run. Mesa ends a shader's loops after 65,535 in all.
const LONGEST_LOOP: usize = 20_000;

/// The messages and the ratios of some rows, all of which lie in one block of the matrices.
struct Band {
    rows: Range<usize>,
    arcs: Range<usize>,
    messages: Block,
    ratios: Block,
    /// For each band, the routes that lead from it into this one.
    routes: Vec<Range<usize>>,
}

/// What a workspace holds once its graphs are linked.
pub struct Messages {
    bands: Vec<Band>,
    links: Block,
    width: usize,
    /// The first arc of each row, and the number of all.
    offsets: Vec<usize>,
    has_ratios: bool,
}

/// The bytes in a band of ratios, with the terms behind them.
fn ratio_bytes(links: &Links, rows: &Range<usize>, width: usize) -> u64 {
    let arcs = links.a.offsets[rows.end] - links.a.offsets[rows.start];
    ((arcs * (width + links.b.rows()) + rows.len() * width) * size_of::<f32>()) as u64
}

/// Cuts the rows into bands of at most `most` bytes, or of one row.
fn cut(links: &Links, blocks: Blocks, width: usize, most: u64) -> Vec<Range<usize>> {
    let mut bands: Vec<Range<usize>> = Vec::new();
    for i in 0..links.a.rows() {
        let fits = |band: &Range<usize>| ratio_bytes(links, &(band.start..i + 1), width) <= most;
        match bands.last_mut() {
            Some(band) if i % blocks.height != 0 && fits(band) => band.end += 1,
            _ => bands.push(i..i + 1),
        }
    }
    bands
}

/// The contents of the shaders' `Links`.
fn words(links: &Links, comb: &Comb, back: &[u32], routes: &[u32]) -> Vec<u32> {
    let Links { a, b, gains, penalties } = links;
    let first_place = |j: usize| comb.starts[j / TEETH] * TEETH + j % TEETH;
    let mut tails = vec![NONE; comb.kinds.len()];
    for j in 0..b.rows() {
        (0..b.degree(j)).for_each(|at| tails[first_place(j) + at * TEETH] = j as u32);
    }
    let offsets: Vec<_> = a.offsets.iter().map(|&offset| offset as u32).collect();
    let arcs = a.entries().zip(back).flat_map(|((i, _, kind), &reverse)| [i as u32, reverse, kind]);
    let columns = (0..b.rows()).flat_map(|j| [first_place(j) as u32, b.degree(j) as u32]);
    let places = (0..tails.len()).flat_map(|at| [tails[at], comb.reverses[at], comb.kinds[at]]);
    let (arcs, columns, places): (Vec<_>, Vec<_>, Vec<_>) =
        (arcs.collect(), columns.collect(), places.collect());
    let [gains, penalties] =
        [gains, penalties].map(|numbers| bytemuck::cast_slice::<f32, u32>(numbers));
    let tables = [&offsets[..], &arcs, &columns, &places, gains, penalties, routes];
    let starts =
        tables.iter().scan(0, |end, table| Some(std::mem::replace(end, *end + table.len())));
    let header = [tails.len(), penalties.len()].into_iter().chain(starts).map(|word| word as u32);
    header.chain(tables.into_iter().flatten().copied()).collect()
}

impl GpuWorkspace<'_> {
    /// Allocates the messages between the graphs of `links`.
    pub fn messages_for(&mut self, links: &Links) -> Result<Messages> {
        let (gpu, limits, comb) = (self.stream.gpu, self.limits(), Comb::new(&links.b));
        let (width, back) = (comb.kinds.len(), reverses(&links.a));
        let cuts = cut(links, self.blocks, width, limits.block);
        let arcs = |rows: &Range<usize>| links.a.offsets[rows.start]..links.a.offsets[rows.end];
        let band_of = |arc: u32| cuts.partition_point(|rows| arcs(rows).end <= arc as usize);
        let way = |&arc: &u32| (band_of(arc), band_of(back[arc as usize]));
        let mut routes: Vec<u32> = (0..back.len() as u32).collect();
        routes.sort_by_cached_key(|arc| (way(arc).0 as u32, way(arc).1 as u32));
        let words = words(links, &comb, &back, &routes);

        let sizes = cuts.iter().map(|rows| ratio_bytes(links, rows, width));
        let largest = sizes.clone().fold(size_of_val(&*words) as u64, u64::max);
        let longest = hub(&links.a).max(hub(&links.b)).max(width / GROUP);
        if largest > limits.binding || longest > LONGEST_LOOP {
            return Err(gpu.failure("cannot address the messages of graphs with such hubs"));
        }
        let band = |(index, rows): (usize, &Range<usize>)| {
            let from = |source: usize| routes.partition_point(|arc| way(arc) < (index, source));
            let bytes = (arcs(rows).len() * width * size_of::<f32>()) as u64;
            Band {
                messages: Block::new(gpu, &format!("messages, band {index}"), bytes),
                ratios: Block::new(
                    gpu,
                    &format!("ratios, band {index}"),
                    ratio_bytes(links, rows, width),
                ),
                routes: (0..cuts.len()).map(|source| from(source)..from(source + 1)).collect(),
                arcs: arcs(rows),
                rows: rows.clone(),
            }
        };
        let allocated = gpu.guard(|| Messages {
            bands: cuts.iter().enumerate().map(band).collect(),
            links: Block::new(gpu, "links", size_of_val(&*words) as u64 + 4),
            width,
            offsets: links.a.offsets.clone(),
            has_ratios: false,
        });
        let messages = allocated.map_err(|error| {
            let needed =
                size_text(sizes.sum::<u64>() + (back.len() * width * size_of::<f32>()) as u64);
            Error::device(format!("{error}; the messages need {needed} there"))
        })?;
        self.stream.upload(&messages.links.buffer, 0, bytemuck::cast_slice(&words))?;
        Ok(messages)
    }

    pub fn propagate(&mut self, blend: f32) -> Result<()> {
        let mut messages =
            self.messages.take().expect("the graphs are linked before the first message");
        let outcome = self.pass(&messages, blend);
        messages.has_ratios = true;
        self.messages = Some(messages);
        outcome
    }

    fn pass(&mut self, messages: &Messages, blend: f32) -> Result<()> {
        let Messages { bands, width, .. } = messages;
        let (blocks, columns) = (self.blocks, self.blocks.shape.columns);
        let job = |kernel, band: &Band, [target, source]: [&Block; 2], across: usize| Dispatch {
            kernel,
            blocks: [&target.groups[1], &source.groups[0], &messages.links.groups[0]]
                .map(|g| Some(g.clone())),
            args: Args {
                rows: blocks.shape.rows as u32,
                columns: columns as u32,
                number: band.rows.start as u32,
                block: band.arcs.start as u32,
                source_block: (band.rows.start - band.rows.start % blocks.height) as u32,
                table: (band.arcs.len() * width) as u32,
                weight: blend,
                ..Args::default()
            },
            groups: [across.div_ceil(GROUP) as u32, 0],
            counted: None,
        };
        let with = |flags: u32, job: Dispatch| Dispatch { args: Args { flags, ..job.args }, ..job };
        // The work before an arc or a route, and before a row: each has that of its own arcs.
        let per_arc = &|arc: usize| 6 * (width + columns) * arc;
        let per_row = &|row: usize| per_arc(messages.offsets[row] + row);
        let per_score = &|row: usize| columns * messages.offsets[row] + per_arc(row);

        for band in bands {
            let soft = self.block(Matrix::Soft, band.rows.start / blocks.height);
            let weigh = job(Kernel::PropagateWeigh, band, [&band.ratios, soft], GROUP);
            let flags = if messages.has_ratios { ACCUMULATE } else { 0 };
            self.cover(with(flags, weigh), band.arcs.clone(), per_arc)?;
        }
        for band in bands {
            for (source, routes) in bands.iter().zip(&band.routes) {
                let mut deliver =
                    job(Kernel::PropagateDeliver, band, [&band.messages, &source.ratios], *width);
                deliver.args.source_block = source.arcs.start as u32;
                self.cover(deliver, routes.clone(), per_arc)?;
            }
        }
        for block in blocks.all() {
            self.linear_rows(
                Matrix::Dual,
                blocks.real(block),
                Args { weight: 1.0, ..Args::default() },
            )?;
        }
        for band in bands {
            let both = [&band.ratios, &band.messages];
            for flags in [0, ACCUMULATE, ACCUMULATE | NORMALISE] {
                if flags != 0 {
                    self.cover(
                        job(Kernel::PropagateColumns, band, both, *width),
                        band.rows.clone(),
                        per_row,
                    )?;
                }
                let rows = job(Kernel::PropagateRows, band, both, columns);
                self.cover(with(flags, rows), band.arcs.clone(), per_arc)?;
            }
            let dual = self.block(Matrix::Dual, band.rows.start / blocks.height);
            self.cover(
                job(Kernel::PropagateScore, band, [dual, &band.ratios], columns),
                band.rows.clone(),
                per_score,
            )?;
        }
        if blocks.shape.has_slack() {
            let last = blocks.shape.rows / blocks.height;
            let operands = [Matrix::Dual, Matrix::Soft].map(|matrix| self.block(matrix, last));
            let mut slack = job(Kernel::PropagateSlack, &bands[0], operands, columns);
            slack.args.source_block = blocks.stored(last).start as u32;
            self.cover(slack, 0..1, per_arc)?;
        }
        Ok(())
    }

    /// Queues `job` with a line of workgroups for each of `units`, in parts that fit in a submit.
    /// `before` gives the work of all the units before one.
    fn cover(
        &mut self,
        job: Dispatch,
        units: Range<usize>,
        before: &dyn Fn(usize) -> usize,
    ) -> Result<()> {
        let work = |units: &Range<usize>| (before(units.end) - before(units.start)) as u64;
        for (units, work) in self.limits().pace.cut(units, 1, work) {
            if job.groups[0] == 0 || self.is_abandoned() {
                break;
            }
            let args = Args { first: units.start as u32, ..job.args };
            let groups = [job.groups[0], units.len() as u32];
            self.stream.push(Dispatch { args, groups, ..job.clone() }, work)?;
        }
        Ok(())
    }
}
