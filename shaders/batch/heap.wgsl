// What every kernel of the sparse step starts with: its arguments, and the graphs and scores.
// `backend/batch.rs` states the step, and `backend/gpu/batch/` holds the Rust twins of these types.

struct Args {
    rows: u32,
    columns: u32,
    // The vertices, pieces or guesses to work on, and the first that `sheets` has room for.
    first: u32,
    end: u32,
    block: u32,
    // A page of the heap holds 2 to this power words.
    page: u32,
    flags: u32,
    // Two numbers whose meaning each kernel gives.
    count: u32,
    other: u32,
    // The rest is the `Sweep`.
    salt: u32,
    beta: f32,
    offset: f32,
    blind: f32,
    caution: f32,
    proposing: f32,
    moving: f32,
    reach: f32,
}

// The addresses of a sparse matrix in the heap. One without entries has `offsets` NONE.
struct Matrix {
    offsets: u32,
    columns: u32,
    values: u32,
}

// Arrays of two are for A and for B.
struct Channel {
    arcs: array<Matrix, 2>,
    // Its rows list the columns that a witness proposes.
    proposals: Matrix,
    crossed: u32,
    // Whether B has every arc that it can have.
    is_full: u32,
    gains: array<u32, 2>,
    penalties: array<u32, 2>,
    agreement: u32,
    // The nats of each pair of relations, and the number of relations in B.
    answers: u32,
    relations: u32,
}

// Where the parts of the target lie in the heap, or NONE, and the numbers that go with them.
struct Index {
    leading: u32,
    pieces: u32,
    offers: Matrix,
    bonus: Matrix,
    allowed: Matrix,
    barred: Matrix,
    listed: array<u32, 2>,
    types: array<u32, 2>,
    rank: u32,
    factors: array<u32, 2>,
    width: u32,
    traits: array<u32, 2>,
    floors: u32,
    stray: f32,
    signatures: array<u32, 2>,
    peak: f32,
    slopes: array<f32, FEATURES>,
    best_hints: f32,
}

struct Status {
    submits: u32,
    // The rows scored since the last census.
    scored: atomic<u32>,
    // The entries on the roll that is being made, and on the one that was closed.
    enrolled: atomic<u32>,
    mustered: u32,
    index: Index,
    channels: array<Channel>,
}

// Up to PIECE arcs of one vertex of a side, in one channel.
struct Piece {
    side: u32,
    vertex: u32,
    channel: u32,
    start: u32,
    end: u32,
}

var<immediate> args: Args;

@group(0) @binding(0) var<storage, read_write> status: Status;
@group(0) @binding(2) var<storage, read> page_0: array<u32>;
@group(0) @binding(3) var<storage, read> page_1: array<u32>;
@group(0) @binding(4) var<storage, read> page_2: array<u32>;
@group(3) @binding(0) var<storage, read> page_3: array<u32>;
// What one kernel leaves for the next, or for the host.
@group(2) @binding(0) var<storage, read_write> sheets: array<u32>;

// A finite stand-in for minus infinity.
const LOWEST: f32 = -1e30;

fn has(flag: u32) -> bool {
    return (args.flags & flag) != 0u;
}

fn word(address: u32) -> u32 {
    if !PAGED {
        return page_0[address];
    }
    let at = address & ((1u << args.page) - 1u);
    switch address >> args.page {
        case 0u: { return page_0[at]; }
        case 1u: { return page_1[at]; }
        case 2u: { return page_2[at]; }
        default: { return page_3[at]; }
    }
}

fn real(address: u32) -> f32 {
    return bitcast<f32>(word(address));
}

// The first entry of a row, and the number of its entries.
fn span(matrix: Matrix, row: u32) -> vec2<u32> {
    if matrix.offsets == NONE {
        return vec2(0u);
    }
    let start = word(matrix.offsets + row);
    return vec2(start, word(matrix.offsets + row + 1u) - start);
}

// How many words from `address` on are below `value`, if that is between `least` and `most`.
fn count_below(address: u32, least: u32, most: u32, value: u32) -> u32 {
    var low = least;
    var high = most;
    while low < high {
        let middle = (low + high) / 2u;
        if word(address + middle) < value {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return low;
}

// How many of a row's entries lie before `column`. A row that is nearly full leaves little to search.
fn before(matrix: Matrix, row: vec2<u32>, column: u32) -> u32 {
    let least = column - min(column, args.columns - row.y);
    return count_below(matrix.columns + row.x, least, min(row.y, column), column);
}

// The entry of a row at `column`, or NONE.
fn find(matrix: Matrix, row: vec2<u32>, column: u32) -> u32 {
    let at = before(matrix, row, column);
    if at < row.y && word(matrix.columns + row.x + at) == column {
        return row.x + at;
    }
    return NONE;
}

// The kind of an arc, plus KIND_RANGE times its relation.
fn mark(matrix: Matrix, entry: u32) -> u32 {
    return u32(real(matrix.values + entry));
}

fn reward(channel: Channel, here: u32, there: u32) -> f32 {
    let agreement = real(channel.agreement + here % LEVELS * LEVELS + there % LEVELS);
    let answer = real(channel.answers + here / KIND_RANGE * channel.relations + there / KIND_RANGE);
    let gains = real(channel.gains[0] + here % KIND_RANGE) + real(channel.gains[1] + there % KIND_RANGE);
    return gains + agreement + answer;
}

fn penalty(channel: u32, side: u32, kind: u32) -> f32 {
    return real(status.channels[channel].penalties[side] + kind % KIND_RANGE);
}

// The penalty of the arc from column `j` to column `l`, if there is one.
fn penalty_between(channel: u32, j: u32, l: u32) -> f32 {
    let arcs = status.channels[channel].arcs[1];
    let entry = find(arcs, span(arcs, j), l);
    if entry == NONE || status.channels[channel].crossed != 0u {
        return 0.0;
    }
    return penalty(channel, 1u, mark(arcs, entry));
}

fn piece_at(at: u32) -> Piece {
    let address = status.index.pieces + 3u * at;
    let vertex = word(address);
    let side = word(address + 1u) & 1u;
    let channel = word(address + 1u) >> 1u;
    let start = word(address + 2u);
    let row = span(status.channels[channel].arcs[side], vertex);
    return Piece(side, vertex, channel, start, min(start + PIECE, row.x + row.y));
}

// What an invocation works on, where `team` lanes share each. It may lie past `args.end`.
fn unit(id: vec3<u32>, team: u32) -> u32 {
    return args.first + (id.y * GROUP + id.x) / team;
}

fn lot(row: u32, stream: u32) -> u32 {
    var bits = (row * 0x9e3779b9u) ^ (args.salt + stream * 0x632be5abu);
    bits = (bits ^ (bits >> 16u)) * 0x21f0aaadu;
    bits = (bits ^ (bits >> 15u)) * 0x735a2d97u;
    return bits ^ (bits >> 15u);
}

fn uniform_lot(row: u32, stream: u32) -> f32 {
    return f32(lot(row, stream) >> 8u) / 16777216.0;
}

fn odds(nats: f32) -> f32 {
    return exp(clamp(nats, -40.0, 40.0));
}

// Sums that many invocations add to are in fixed point, so that they do not depend on the order.
fn to_fixed(value: f32) -> i32 {
    return i32(round(value * UNIT));
}
