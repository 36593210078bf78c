//! The sizes past which a file is refused.

use std::io::Read;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::graph::MAX_VERTICES;
use crate::memory::{self, TRIFLE, size_text};

/// A file may unpack to this many bytes, or to this many times its size if that is more. Tables
/// seldom pack to less than a twentieth.
const MAX_UNPACKED: u64 = 1 << 30;
const MAX_RATIO: u64 = 50;
/// Streams are read this much at a time, with a look at the limits in between.
pub const CHUNK: u64 = 1 << 20;
/// The deepest nesting of lists, elements, objects and subgraphs.
pub const MAX_DEPTH: usize = 64;

/// A short name, its place in the index, a row offset and a self-loop.
const BYTES_PER_VERTEX: u64 = 112;
/// An edge as listed, its two entries while they are sorted, and the two that are kept.
const BYTES_PER_EDGE: u64 = 72;
/// What of those two is yet to be allocated when a graph has been listed.
const LATER_PER_VERTEX: u64 = 64;
const LATER_PER_EDGE: u64 = 56;
/// What a reader may allocate between two looks at the memory of the process.
const SLACK: u64 = 3 << 20;

/// The memory that reading one file may take: what is free, at most the bytes given, and no more than
/// any limit of the whole process leaves.
#[derive(Clone, Copy, Debug)]
pub struct Budget(pub Option<u64>);

impl Budget {
    /// Refuses `what` if its `bytes` do not fit.
    pub fn check(self, bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
        self.check_rest(bytes, bytes, what)
    }

    /// Refuses `what` if its `bytes` do not fit, of which all but the `rest` are allocated already.
    pub fn check_rest(self, bytes: u64, rest: u64, what: impl FnOnce() -> String) -> Result<()> {
        let allowed = &*format!("that {} allows", crate::options::flag("--max-memory"));
        let process = memory::process_limit_and_use()
            .map(|(limit, used)| (rest.saturating_add(used + SLACK), limit));
        let (bytes, limit, bound) = match (process, self.0) {
            (Some((all, limit)), _) if all > limit => (all, limit, allowed),
            (_, Some(limit)) if bytes > limit => (bytes, limit, allowed),
            _ if bytes > TRIFLE && bytes > free_memory() => (bytes, free_memory(), "that is free"),
            _ => return Ok(()),
        };
        Err(Error::too_large(format!(
            "{} needs at least {} of memory, more than the {} {bound}",
            what(),
            size_text(bytes),
            size_text(limit)
        )))
    }

    /// Refuses a graph of this size, before anything is allocated for it.
    pub fn check_graph(self, vertices: usize, edges: usize) -> Result<()> {
        self.check_size([vertices, edges], [BYTES_PER_VERTEX, BYTES_PER_EDGE])
    }

    /// Refuses to build a graph of this size, which has been listed.
    pub fn check_listed(self, vertices: usize, edges: usize) -> Result<()> {
        self.check_size([vertices, edges], [LATER_PER_VERTEX, LATER_PER_EDGE])
    }

    fn check_size(self, [vertices, edges]: [usize; 2], rest: [u64; 2]) -> Result<()> {
        let bytes = |[vertex, edge]: [u64; 2]| {
            (vertices as u64)
                .saturating_mul(vertex)
                .saturating_add((edges as u64).saturating_mul(edge))
        };
        let what = || format!("a graph of {vertices} vertices and {edges} edges");
        self.check_rest(bytes([BYTES_PER_VERTEX, BYTES_PER_EDGE]), bytes(rest), what)?;
        if vertices > MAX_VERTICES {
            return Err(Error::too_large(format!(
                "{vertices} vertices are more than the {MAX_VERTICES} that a graph can hold"
            )));
        }
        Ok(())
    }

    /// Checks a graph that has grown by one edge, seldom enough to cost nothing.
    #[inline]
    pub fn check_growth(self, vertices: usize, edges: usize) -> Result<()> {
        if edges.is_multiple_of(1 << 12) { self.check_listed(vertices, edges) } else { Ok(()) }
    }
}

/// What the machine and its cgroup had free a short while ago. Asking at every check would be slow,
/// and would count what the file has taken so far twice.
fn free_memory() -> u64 {
    const LIFE: Duration = Duration::from_secs(30);
    static LAST: Mutex<Option<(Instant, u64)>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    last.take_if(|(asked, _)| asked.elapsed() > LIFE);
    last.get_or_insert_with(|| (Instant::now(), memory::free())).1
}

/// The error for the `fault` that a library has found in `what`.
pub fn damaged(what: &str, fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the {what} is damaged or cut short: {fault}"))
}

/// Unpacks the streams and members of one file, within the limits.
pub struct Unpacker {
    pub budget: Budget,
    limit: u64,
    /// The bytes that have been unpacked.
    spent: u64,
}

impl Unpacker {
    /// For a file of `packed` bytes.
    pub fn new(packed: usize, budget: Budget) -> Self {
        Self { budget, limit: MAX_UNPACKED.max(MAX_RATIO * packed as u64), spent: 0 }
    }

    /// Refuses a further `bytes`, if they pass a limit. `what` names their source in errors.
    pub fn check(&self, bytes: u64, what: &str) -> Result<()> {
        let total = self.spent.saturating_add(bytes);
        if total > self.limit {
            return Err(Error::too_large(format!(
                "the {what} unpacks to more than the limit of {}; if you trust it, unpack it first",
                size_text(self.limit)
            )));
        }
        self.budget.check_rest(total, bytes, || format!("unpacking the {what}"))
    }

    /// Reads a decompressing stream to its end.
    pub fn read(&mut self, stream: impl Read, what: &str) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append(stream, &mut bytes, what)?;
        bytes.shrink_to_fit();
        Ok(bytes)
    }

    /// Adds all of a decompressing stream to `bytes`.
    pub fn append(&mut self, mut stream: impl Read, bytes: &mut Vec<u8>, what: &str) -> Result<()> {
        let no_room =
            || Error::too_large(format!("unpacking the {what} needs more memory than there is"));
        loop {
            // Growth by a quarter keeps the peak close to the limit.
            if bytes.capacity() - bytes.len() < CHUNK as usize {
                bytes.try_reserve_exact(CHUNK as usize + bytes.len() / 4).map_err(|_| no_room())?;
            }
            let read = (&mut stream).take(CHUNK).read_to_end(bytes);
            let count = read.map_err(|fault| damaged(what, fault))? as u64;
            self.check(count, what)?;
            self.spent += count;
            if count < CHUNK {
                return Ok(());
            }
        }
    }
}
