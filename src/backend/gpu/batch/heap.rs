//! The graphs and scores of a batch, as one array of words that is cut into *pages*.
//!
//! A kernel may read any word, so all the pages are bound at once. An [`Index`] in the status buffer
//! says where each part lies. A later score sends only the parts that it does not share with the last.

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pieces::Pieces;
use crate::backend::batch::Target;
use crate::backend::gpu::Gpu;
use crate::backend::gpu::buffers::{Buffer, Group};
use crate::backend::gpu::kernels::{Access, STATUS_HEADER};
use crate::backend::gpu::stream::{Shared, Stream};
use crate::error::Result;
use crate::graph::signature::Signature;
use crate::graph::{Csr, NONE};
use crate::memory::size_text;
use crate::problem::score::{self, Reward};

/// With the four other buffers, these make the eight that every adapter can bind.
const PAGES: usize = 4;
const MOST_CHANNELS: usize = 512;
/// The most factors and features together. They are loops within one invocation.
const MOST_TERMS: usize = 4096;
/// The bytes of the status buffer, in which the index follows the header.
pub const STATUS: u64 =
    (STATUS_HEADER + size_of::<Index>() + MOST_CHANNELS * size_of::<Channel>()) as u64;

/// The addresses of the offsets, the columns and the values.
type Matrix = [u32; 3];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Channel {
    /// Of A, of B, and of what witnesses propose.
    arcs: [Matrix; 3],
    crossed: u32,
    is_full: u32,
    gains: [u32; 2],
    penalties: [u32; 2],
    agreement: u32,
    answers: u32,
    relations: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Index {
    leading: u32,
    pieces: u32,
    offers: Matrix,
    bonus: Matrix,
    allowed: Matrix,
    barred: Matrix,
    listed: [u32; 2],
    types: [u32; 2],
    rank: u32,
    factors: [u32; 2],
    width: u32,
    traits: [u32; 2],
    floors: u32,
    stray: f32,
    signatures: [u32; 2],
    peak: f32,
    slopes: Signature,
    best_hints: f32,
}

/// The size to allocate for `size`, so that a later score that is a little larger fits too.
pub fn with_room(size: u64) -> u64 {
    size + size / 16 + (1 << 16)
}

pub struct Heap {
    pub pages: [Buffer; PAGES],
    /// The last page, as bind group 3.
    pub last: Group,
    /// A page holds 2 to this power words.
    pub shift: u32,
    words: u64,
    /// The parts that need not be sent again: where each lies on the host, and where in the heap.
    lasting: FxHashSet<(usize, usize)>,
}

impl Heap {
    pub fn empty(gpu: &Gpu) -> Self {
        Self::new(gpu, 0, 0)
    }

    fn new(gpu: &Gpu, words: u64, shift: u32) -> Self {
        let pages = std::array::from_fn(|page| {
            let words = words.saturating_sub((page as u64) << shift).min(1 << shift);
            gpu.storage(&format!("heap, page {page}"), 4 * words)
        });
        let last = gpu.bind("heap", &gpu.block_layouts[Access::Read as usize], &[&pages[3]]);
        Self { pages, last, shift, words, lasting: FxHashSet::default() }
    }

    /// Bind group 0.
    pub fn shared(&self, gpu: &Gpu, status: &Buffer, field: &Buffer) -> Shared {
        let [first, second, third, _] = &self.pages;
        let group = gpu.bind("shared", &gpu.shared_layout, &[status, field, first, second, third]);
        Shared { group, paged: self.words > 1 << self.shift, samples: None, capacity: 0 }
    }

    /// Makes the heap hold a `target` and its `pieces`.
    pub fn fill(
        &mut self,
        stream: &mut Stream<'_>,
        field: &Buffer,
        target: &Target,
        pieces: &Pieces,
    ) -> Result<()> {
        let (gpu, mut packing) = (stream.gpu, Packing::default());
        let (index, channels) = packing.pack(target, pieces).ok_or_else(|| {
            gpu.failure(format_args!(
                "matches by kinds of arc, with up to {MOST_CHANNELS} channels and {MOST_TERMS} features"
            ))
        })?;
        if packing.words as u64 > self.words {
            let old = std::mem::replace(self, Self::holding(gpu, packing.words as u64)?);
            if (1..=1 << old.shift.min(self.shift)).contains(&old.words) {
                stream.copy(&old.pages[0], &self.pages[0], 4 * old.words)?;
                self.lasting = old.lasting;
            }
            stream.flush()?;
            stream.shared = gpu.guard(|| self.shared(gpu, &stream.status, field))?;
        }
        let known = std::mem::take(&mut self.lasting);
        for part in &packing.parts {
            let key = part.origin.map(|origin| (origin, part.address));
            if key.is_none_or(|key| !known.contains(&key)) {
                self.write(stream, part.address, &part.words)?;
            }
            self.lasting.extend(key);
        }
        let header = [bytes_of(&index), cast_slice(&channels)].concat();
        stream.upload(&stream.status.clone(), STATUS_HEADER as u64, &header)
    }

    /// Enough pages for `needed` words: one, if a block can hold them.
    pub fn holding(gpu: &Gpu, needed: u64) -> Result<Self> {
        let limits = gpu.adapter.limits;
        let most = (PAGES as u64) << (limits.binding / 4).ilog2();
        if needed > most {
            let [most, needed] = [most, needed].map(|words| size_text(4 * words));
            let fault = format!("can bind {most}, and the graphs and scores need {needed}");
            return Err(gpu.failure(fault));
        }
        let words = (with_room(4 * needed) / 4).min(most);
        let page = if 4 * words <= limits.block { words } else { words.div_ceil(PAGES as u64) };
        gpu.guard(|| Self::new(gpu, words, page.next_power_of_two().ilog2()))
    }

    pub fn write(
        &self,
        stream: &mut Stream<'_>,
        mut address: usize,
        mut words: &[u32],
    ) -> Result<()> {
        while !words.is_empty() {
            let at = address % (1 << self.shift);
            let (part, rest) = words.split_at(words.len().min((1 << self.shift) - at));
            stream.upload(&self.pages[address >> self.shift], 4 * at as u64, cast_slice(part))?;
            (address, words) = (address + part.len(), rest);
        }
        Ok(())
    }
}

struct Part<'a> {
    address: usize,
    words: Cow<'a, [u32]>,
    /// Where it lies on the host, if that is behind an `Arc`, and so cannot change.
    origin: Option<usize>,
}

/// The parts of a heap, one after another.
#[derive(Default)]
struct Packing<'a> {
    parts: Vec<Part<'a>>,
    words: usize,
    /// Whether the parts now being added are behind an `Arc`.
    are_lasting: bool,
    addresses: FxHashMap<(usize, usize), u32>,
}

impl<'a> Packing<'a> {
    /// Lasting parts come first, so that they keep their addresses. `None` if the kernels cannot
    /// read this score.
    fn pack(&mut self, target: &'a Target, pieces: &'a Pieces) -> Option<(Index, Vec<Channel>)> {
        let (score, looks) = (&*target.score, target.looks.as_ref());
        let (likeness, lists) = (score.likeness.as_ref(), score.rules.lists.as_ref());
        let (rank, width) = (score.factors.rank, likeness.map_or(0, |likeness| likeness.width));
        if score.channels.len() > MOST_CHANNELS || rank + width > MOST_TERMS {
            return None;
        }
        self.are_lasting = true;
        let graphs = |packing: &mut Self, channel: &'a score::Channel| {
            [&*channel.a, &*channel.b, score.proposals(channel)].map(|arcs| packing.matrix(arcs))
        };
        score.channels[..target.leading].iter().for_each(|channel| _ = graphs(self, channel));
        let signatures = looks.map_or([NONE; 2], |looks| self.both(&looks.signatures));
        let pieces = self.plain(&pieces.table);
        let graphs = Vec::from_iter(score.channels.iter().map(|channel| graphs(self, channel)));
        let types = score.rules.types.as_ref().map_or([NONE; 2], |types| self.both(types));
        let allowed = lists.map_or([NONE; 3], |lists| self.matrix(&lists.pairs));
        let barred = score.rules.barred.as_ref().map_or([NONE; 3], |pairs| self.matrix(pairs));
        let listed = lists.map_or([NONE; 2], |lists| {
            lists.listed.each_ref().map(|all| self.converted(all, |&listed| listed.into()))
        });
        let traits = likeness.map_or([NONE; 2], |l| [&l.rows, &l.columns].map(|x| self.plain(x)));

        self.are_lasting = false;
        let channel = |(channel, arcs): (&'a score::Channel, [Matrix; 3])| {
            let Reward::Kinds(kinds) = &channel.reward else { return None };
            Some(Channel {
                arcs,
                crossed: channel.crossed.into(),
                is_full: channel.b.is_full().into(),
                gains: self.both(&kinds.gain),
                penalties: self.both(&kinds.penalty),
                agreement: self.plain(&kinds.agreement),
                answers: self.plain(&kinds.answers.nats),
                relations: kinds.answers.width as u32,
            })
        };
        let channels: Vec<_> =
            score.channels.iter().zip(graphs).map(channel).collect::<Option<_>>()?;
        let index = Index {
            leading: target.leading as u32,
            pieces,
            offers: self.matrix(&target.offers),
            bonus: self.matrix(&score.bonus),
            allowed,
            barred,
            listed,
            types,
            rank: rank as u32,
            factors: self.both(&score.factors.values),
            width: width as u32,
            traits,
            floors: likeness.map_or(NONE, |likeness| self.plain(&likeness.floor)),
            stray: likeness.map_or(0.0, |likeness| likeness.stray),
            signatures,
            peak: looks.map_or(0.0, |looks| looks.peak),
            slopes: looks.map(|looks| looks.slopes).unwrap_or_default(),
            best_hints: target.best_hints(),
        };
        Some((index, channels))
    }

    fn matrix(&mut self, matrix: &'a Csr) -> Matrix {
        if matrix.entry_count() == 0 {
            return [NONE; 3];
        }
        let offsets = self.converted(&matrix.offsets, |&offset| offset as u32);
        [offsets, self.plain(&matrix.columns), self.plain(&matrix.values)]
    }

    fn both<T: Pod>(&mut self, sides: &'a [Vec<T>; 2]) -> [u32; 2] {
        sides.each_ref().map(|side| self.plain(side))
    }

    fn plain<T: Pod>(&mut self, data: &'a [T]) -> u32 {
        self.add(data, || cast_slice(data).into())
    }

    fn converted<T>(&mut self, data: &'a [T], word: fn(&T) -> u32) -> u32 {
        self.add(data, || data.iter().map(word).collect())
    }

    /// The address of `data`, whose `words` are appended unless it is there already.
    fn add<T>(&mut self, data: &[T], words: impl FnOnce() -> Cow<'a, [u32]>) -> u32 {
        let origin = data.as_ptr().addr();
        *self.addresses.entry((origin, data.len())).or_insert_with(|| {
            let (address, words) = (self.words, words());
            self.words += words.len();
            self.parts.push(Part { address, words, origin: self.are_lasting.then_some(origin) });
            address as u32
        })
    }
}
