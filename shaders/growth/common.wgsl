// What every kernel of the sparse step starts with. `backend/growth.rs` states the step, and
// `backend/gpu/growth/heap.rs` holds the Rust twins of these types.

// The addresses of a sparse matrix in the heap. One without entries has `offsets` NONE.
struct Matrix {
    offsets: u32,
    columns: u32,
    values: u32,
}

// Arrays of two are for A and for B.
struct Channel {
    a: Matrix,
    b: Matrix,
    // Its rows list the columns that a witness proposes.
    leads: Matrix,
    crossed: u32,
    gains: array<u32, 2>,
    tolls: array<u32, 2>,
    agreement: u32,
    // The nats of each pair of relations, and the number of relations in B.
    answers: u32,
    relations: u32,
}

// Where the parts of the score lie in the heap, or NONE, and the numbers that go with them.
struct Index {
    channels: u32,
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
}

struct Status {
    submits: u32,
    restless: atomic<u32>,
    settled: atomic<u32>,
    // The rows on the roll that is being made.
    enrolled: atomic<u32>,
    censuses: array<vec2<u32>, MAX_READINGS>,
    index: Index,
    channels: array<Channel>,
}

struct Slots {
    count: u32,
    columns: array<u32, SLOTS>,
    scores: array<f32, SLOTS>,
    bids: array<f32, SLOTS>,
}

// A vote that is not cast has no strength.
struct Vote {
    vertex: u32,
    strength: f32,
}

@group(0) @binding(0) var<storage, read_write> status: Status;
// What rows know of each other: ROW_WORDS for each row, and then COLUMN_WORDS for each column.
@group(0) @binding(1) var<storage, read_write> field: array<atomic<u32>>;
@group(0) @binding(2) var<storage, read> page_0: array<u32>;
@group(0) @binding(3) var<storage, read> page_1: array<u32>;
@group(0) @binding(4) var<storage, read> page_2: array<u32>;
@group(3) @binding(0) var<storage, read> page_3: array<u32>;
// One block of rows, and what one kernel leaves about them for the next.
@group(1) @binding(0) var<storage, read_write> slots: array<Slots>;
@group(2) @binding(0) var<storage, read_write> sheets: array<u32>;

// The words of a row in the field. Its two votes come after these.
const EXPOSURE = 0u;
const HEARD = 1u;
const ROW_UNREST = 2u;
const VOTES = 3u;
// Those of a column, after its exposure.
const TOP = 1u;
const SHARE_SUM = 2u;
const SUITOR = 3u;

// A row's sheet has the number of its candidates, or NONE if it is at rest, and then these runs.
const CANDIDATES = 1u;
const RESTS = CANDIDATES + SHORTLIST;
const SUPPORTS = RESTS + SHORTLIST;
const WORTHS = SUPPORTS + SHORTLIST;

// Where in `sheets` the roll of the restless rows from `args.first` on has this place.
fn roll(place: u32) -> u32 {
    return (args.first - args.block + place) * SHEET + WORTHS + SHORTLIST;
}

// A word of the heap. Each of its pages holds 2^`table` words.
fn word(address: u32) -> u32 {
    if !PAGED {
        return page_0[address];
    }
    let at = address & ((1u << args.table) - 1u);
    switch address >> args.table {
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

// How many of a row's entries lie before `column`.
fn before(matrix: Matrix, row: vec2<u32>, column: u32) -> u32 {
    var low = 0u;
    var high = row.y;
    while low < high {
        let middle = (low + high) / 2u;
        if word(matrix.columns + row.x + middle) < column {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return low;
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

fn worth(channel: Channel, here: u32, there: u32) -> f32 {
    let agreement = real(channel.agreement + here % LEVELS * LEVELS + there % LEVELS);
    let answer = real(channel.answers + here / KIND_RANGE * channel.relations + there / KIND_RANGE);
    let gains = real(channel.gains[0] + here % KIND_RANGE) + real(channel.gains[1] + there % KIND_RANGE);
    return gains + agreement + answer;
}

fn row_word(i: u32, part: u32) -> u32 {
    return i * ROW_WORDS + part;
}

fn column_word(j: u32, part: u32) -> u32 {
    return args.rows * ROW_WORDS + j * COLUMN_WORDS + part;
}

fn sum_at(at: u32) -> i32 {
    return bitcast<i32>(atomicLoad(&field[at]));
}

fn add_at(at: u32, term: i32) {
    if term != 0 {
        atomicAdd(&field[at], bitcast<u32>(term));
    }
}

fn vote_at(at: u32) -> Vote {
    return Vote(atomicLoad(&field[at]), bitcast<f32>(atomicLoad(&field[at + 1u])));
}

// The stronger vote of row `i`, or with `which` 1 the weaker.
fn vote(i: u32, which: u32) -> Vote {
    return vote_at(row_word(i, VOTES + 2u * which));
}

// One of the two votes that an arc of a channel hears at its far end.
fn testimony(channel: Channel, near: u32, which: u32) -> Vote {
    if channel.crossed == 0u {
        return vote(near, which);
    }
    if which == 0u {
        return vote_at(column_word(near, SUITOR));
    }
    return Vote();
}

fn to_fixed(value: f32) -> i32 {
    return i32(value * UNIT + 0.5);
}

// The bits of a number, which order as it does.
fn ordered(value: f32) -> u32 {
    let bits = bitcast<u32>(value);
    return select(bits | 0x80000000u, ~bits, bits >= 0x80000000u);
}

fn top_bid(j: u32) -> f32 {
    let bits = atomicLoad(&field[column_word(j, TOP)]);
    return bitcast<f32>(select(~bits, bits ^ 0x80000000u, bits >= 0x80000000u));
}

fn share(bid: f32, top: f32) -> u32 {
    return select(u32(SHARES * exp(clamp(bid - top, -9.0, 0.0)) + 0.5), u32(SHARES), bid >= top);
}

// The price of column `j` for a row that has made this `bid`.
fn price(j: u32, bid: f32) -> f32 {
    let shares = atomicLoad(&field[column_word(j, SHARE_SUM)]);
    if shares == 0u {
        return 0.0;
    }
    let top = top_bid(j);
    let own = select(share(bid, top), 0u, bid == NO_BID);
    if shares <= own {
        return 0.0;
    }
    let total = top + log(f32(shares - own) / SHARES);
    return select(log(1.0 + exp(min(total, 12.0))), total, total > 12.0);
}

// The bid that the row at `at` in the block has made for column `j`.
fn bid_for(at: u32, j: u32) -> f32 {
    for (var slot = 0u; slot < slots[at].count; slot++) {
        if slots[at].columns[slot] == j {
            return slots[at].bids[slot];
        }
    }
    return NO_BID;
}

fn is_certain(at: u32) -> bool {
    return slots[at].count > 0u && slots[at].scores[0] >= CERTAIN;
}

// The profit of each slot of the row at hand.
var<private> profits: array<f32, SLOTS>;

// Fills `profits` for the row at `at` in the block, and returns the number of its slots.
fn take_profits(at: u32) -> u32 {
    let count = slots[at].count;
    for (var slot = 0u; slot < count; slot++) {
        profits[slot] = slots[at].scores[slot] - price(slots[at].columns[slot], slots[at].bids[slot]);
    }
    return count;
}

// The largest of 0 and the profits but that of slot `barred`, and their odds relative to it in sum.
fn odds(count: u32, barred: u32) -> vec2<f32> {
    var top = 0.0;
    for (var slot = 0u; slot < count; slot++) {
        top = max(top, select(profits[slot], 0.0, slot == barred));
    }
    var sum = exp(max(-top, FLOOR));
    for (var slot = 0u; slot < count; slot++) {
        sum += select(exp(clamp(profits[slot] - top, FLOOR, 0.0)), 0.0, slot == barred);
    }
    return vec2(top, sum);
}

// The weight of a slot, given the `odds` of all.
fn weight(slot: u32, all: vec2<f32>) -> f32 {
    return exp(max(profits[slot] - all.x, FLOOR)) / all.y;
}

// The row or column of an invocation, where `team` lanes share each. It may lie past `args.end`.
fn unit(id: vec3<u32>, team: u32) -> u32 {
    return args.first + (id.y * GROUP + id.x % GROUP) / team;
}
