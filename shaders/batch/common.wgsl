// The state of the replicas. Most kernels give each vertex REPLICAS lanes, so that a *line* of as many
// words is read at once.

// ROW_LINES tables with a line for each row, and then COLUMN_LINES with one for each column.
@group(0) @binding(1) var<storage, read_write> field: array<atomic<u32>>;
// A line for each slot of each row. While `score` adds to them, they are in fixed point.
@group(1) @binding(0) var<storage, read_write> earnings: array<atomic<u32>>;

// The lines of both sides: the partner, the penalties of the arcs to matched vertices, and whether the
// last sweep has changed the partner. Then comes a column's highest claim.
const MATE = 0u;
const EXPOSURE = 1u;
const MOVED = 2u;
const CLAIM = 3u;
// Those of a row: the number of its witnesses and their hash, its move, and the terms of `backend/batch.rs`.
const HEARD = 3u;
const DIGEST = 4u;
const FROM = 5u;
const TO = 6u;
const ALONE = 7u;
const UNLISTED = 8u;
const MARGIN = 9u;
// These have a word for each slot.
const COLUMN = 10u;
const PAIR = 11u;
const VISITS = 12u;
// This one has the words that follow.
const WATCH = 13u;
const_assert WATCH + 1u == ROW_LINES && CLAIM + 1u == COLUMN_LINES && SLOTS == REPLICAS;

// The changes at the row's neighbours since it proposed, and how many would unsettle it.
const UNREST = 0u;
const INERTIA = 1u;
// The sum of the replicas' chances not to keep its pair, and whether any has drawn a move.
const DOUBT = 2u;
const EAGER = 3u;
// Whether the target has changed since its slots were scored.
const STALE = 4u;
// What this sweep does with it: nothing, SCORES, PROPOSES or, once it has, RESCORES.
const DUE = 5u;
// A bit for each replica in which it was planted, and REPLICAS bits higher, all if it is fixed.
const PLANTED = 6u;

const RESTLESS = 1u << 30u;
const EVERY = (1u << REPLICAS) - 1u;
// The bit of a move whose column's holder takes the old column.
const EXCHANGE = 1u << 31u;

// The lines of a row's sheet while it proposes. A replica's LEADER searches for all that have its witnesses.
const ROLL = 0u;
const LEADER = 1u;
const BAR = 2u;
const REST = 3u;
const FOUND = 4u;
const PROFIT = FOUND + FORKS;
const_assert SHEET == (PROFIT + FORKS) * REPLICAS;
// The REST if the search cannot tell the weight of what it has left out.
const UNKNOWN: f32 = 1e30;

fn at_row(line: u32, i: u32, lane: u32) -> u32 {
    return (line * args.rows + i) * REPLICAS + lane;
}

fn at_column(line: u32, j: u32, lane: u32) -> u32 {
    return (ROW_LINES * args.rows + line * args.columns + j) * REPLICAS + lane;
}

fn at_vertex(side: u32, line: u32, vertex: u32, lane: u32) -> u32 {
    return select(at_row(line, vertex, lane), at_column(line, vertex, lane), side == 1u);
}

fn at_slot(i: u32, slot: u32, replica: u32) -> u32 {
    return (i * SLOTS + slot) * REPLICAS + replica;
}

fn at_sheet(line: u32, i: u32, lane: u32) -> u32 {
    return (i - args.block) * SHEET + line * REPLICAS + lane;
}

// Where the roll of the rows from `args.first` on has this place.
fn at_roll(place: u32) -> u32 {
    return at_sheet(ROLL, args.first + place / REPLICAS, place % REPLICAS);
}

fn of_row(line: u32, i: u32, lane: u32) -> u32 {
    return atomicLoad(&field[at_row(line, i, lane)]);
}

fn set_row(line: u32, i: u32, lane: u32, value: u32) {
    atomicStore(&field[at_row(line, i, lane)], value);
}

fn nats(line: u32, i: u32, lane: u32) -> f32 {
    return bitcast<f32>(of_row(line, i, lane));
}

fn set_nats(line: u32, i: u32, lane: u32, value: f32) {
    set_row(line, i, lane, bitcast<u32>(value));
}

fn add_to(at: u32, term: u32) {
    if term != 0u {
        atomicAdd(&field[at], term);
    }
}

fn mate(side: u32, vertex: u32, replica: u32) -> u32 {
    return atomicLoad(&field[at_vertex(side, MATE, vertex, replica)]);
}

fn exposure(side: u32, vertex: u32, replica: u32) -> f32 {
    return f32(bitcast<i32>(atomicLoad(&field[at_vertex(side, EXPOSURE, vertex, replica)]))) / UNIT;
}

fn earned(i: u32, slot: u32, replica: u32) -> f32 {
    return bitcast<f32>(atomicLoad(&earnings[at_slot(i, slot, replica)]));
}

fn slot_count(i: u32) -> u32 {
    var count = 0u;
    while count < SLOTS && of_row(COLUMN, i, count) != NONE {
        count++;
    }
    return count;
}

// The slot of column `j` in row `i`, or NONE.
fn slot_of(i: u32, j: u32) -> u32 {
    for (var slot = 0u; slot < SLOTS && j != NONE; slot++) {
        let column = of_row(COLUMN, i, slot);
        if column == j || column == NONE {
            return select(NONE, slot, column == j);
        }
    }
    return NONE;
}

// The replicas in which row `i` may not move.
fn pinned(i: u32) -> u32 {
    let planted = of_row(WATCH, i, PLANTED);
    return (planted >> REPLICAS) | select(0u, planted & EVERY, has(HOLDS));
}

fn is_pinned(i: u32, replica: u32) -> bool {
    return ((pinned(i) >> replica) & 1u) != 0u;
}

fn is_settled(i: u32) -> bool {
    return f32(of_row(WATCH, i, DOUBT)) < SETTLED * CHANCE;
}

// What the holder of column `j` would lose to row `i`.
fn price(i: u32, j: u32, replica: u32) -> f32 {
    let holder = mate(1u, j, replica);
    if holder == NONE || holder == i || has(SURVEYS) {
        return 0.0;
    }
    return max(nats(MARGIN, holder, replica), 0.0) + select(0.0, PRICELESS, is_pinned(holder, replica));
}

// What a row would keep of `gain` at this `cost`. If it is matched, the holder may gain as much at its column.
fn profit(gain: f32, cost: f32, is_matched: bool) -> f32 {
    return gain - max(cost - select(0.0, max(gain + args.offset, 0.0), is_matched), 0.0);
}

fn ticket(i: u32, replica: u32) -> u32 {
    return lot(i, 2u + replica);
}
