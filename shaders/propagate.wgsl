// What the kernels of propagation start with. `backend/propagation.rs` has their formulas.
//
// A block of messages or of ratios has a row for each arc of some vertices of A, from the vertex
// `args.number` and the arc `args.block`. Behind the ratios lie the terms of the scores.

// The two graphs. The fields from `offsets` on say where a table starts in `words`.
struct Links {
    // The places in a row of messages, and the kinds of B's arcs.
    width: u32,
    kinds: u32,
    offsets: u32,
    arcs: u32,
    columns: u32,
    places: u32,
    gains: u32,
    penalties: u32,
    routes: u32,
    words: array<u32>,
}

// An arc of A, or a place of B's.
struct Arc {
    tail: u32,
    reverse: u32,
    kind: u32,
}

// The tail of an empty place.
const NOBODY: u32 = 0xffffffffu;

@group(3) @binding(0) var<storage, read> links: Links;

fn arc_at(table: u32, index: u32) -> Arc {
    let at = table + 3u * index;
    return Arc(links.words[at], links.words[at + 1u], links.words[at + 2u]);
}

// The first arc of row `i`, and the one after its last.
fn arcs_of(i: u32) -> vec2<u32> {
    return vec2(links.words[links.offsets + i], links.words[links.offsets + i + 1u]);
}

// The first place of column `j`, and its degree. Its places are TEETH apart.
fn places_of(j: u32) -> vec2<u32> {
    return vec2(links.words[links.columns + 2u * j], links.words[links.columns + 2u * j + 1u]);
}

fn cell(arc: u32, place: u32) -> u32 {
    return (arc - args.block) * links.width + place;
}

// Where `ln r[k]` lies, for an arc `(i, k)` and a column.
fn row_term(arc: u32, j: u32) -> u32 {
    return args.table + (arc - args.block) * args.columns + j;
}

// Where the rest of the score lies, for a row and a place. These come last, from the end backwards.
fn column_term(length: u32, i: u32, place: u32) -> u32 {
    return length - (i - args.number + 1u) * links.width + place;
}
