// Writes to the sheet of a restless row the SHORTLIST candidates that a rough score favours, each
// with all of its score but the arcs. A workgroup takes one row of the roll, and tallies its candidates
// in a hash table. `weight` is the boldness, and `number` the shift of the windows.
//
// The work is bounded whatever the degrees: each lane calls the witnesses of one neighbour, and once
// the table has no room for a witness's columns, it only adds to those that are there. The sums are
// in fixed point and ties go by the column, so the order of the lanes does not matter.

const CELLS = 832u;
const MOST_OFFERS = 64u;
// The most arcs that a lane tries in search of a vote.
const MOST_TRIES = 2048u;
// The bit of a support that says that a slot or an offer names the candidate.
const NAMED = 0x80000000u;

// Witnesses speak in four turns. In the odd ones they bring no new candidates.
const HUBS = 2u;

struct Witness {
    // Its entries in the channel's leads.
    start: u32,
    count: u32,
    strength: f32,
    channel: u32,
    // The kind of the arc in A.
    here: u32,
    turn: u32,
}

var<workgroup> witnesses: array<Witness, 2u * GROUP>;
var<workgroup> witness_count: u32;
// The votes of all the witnesses and of the hubs, and about the most that the hubs can add.
var<workgroup> all_votes: f32;
var<workgroup> hub_votes: f32;
var<workgroup> unheard: atomic<i32>;
var<workgroup> hubs_are_silent: atomic<u32>;

var<workgroup> cell_count: u32;
var<workgroup> keys: array<atomic<u32>, CELLS>;
var<workgroup> worths: array<atomic<u32>, CELLS>;
var<workgroup> supports: array<atomic<u32>, CELLS>;
// The cells in use.
var<workgroup> used: array<u32, ROOM>;
var<workgroup> used_count: atomic<u32>;
var<workgroup> shortlisted: atomic<u32>;

fn reset_counters() {
    atomicStore(&unheard, 0);
    atomicStore(&hubs_are_silent, 0u);
    atomicStore(&used_count, 0u);
    atomicStore(&shortlisted, 0u);
}

// The column whose degree has about the rank of row `i`.
fn like_rank(i: u32) -> u32 {
    let rest = args.columns % args.rows;
    let roughly = u32(f32(i) * (f32(rest) / f32(args.rows)));
    let fits = i <= NONE / max(rest, 1u);
    return i * (args.columns / args.rows) + select(roughly, i * rest / args.rows, fits);
}

fn witness_for(i: u32, number: u32, here: u32, heard: Vote) -> Witness {
    if heard.strength == 0.0 {
        return Witness();
    }
    let channel = status.channels[number];
    let list = span(channel.leads, heard.vertex);
    if list.y <= WINDOW {
        return Witness(list.x, list.y, heard.strength, number, here, 0u);
    }
    let usual = worth(channel, here, mark(channel.leads, list.x + list.y / 2u));
    atomicAdd(&unheard, to_fixed(heard.strength * usual));
    let middle = before(channel.leads, list, like_rank(i)) + args.number % (WINDOW / 2u);
    let start = min(middle - min(middle, WINDOW * 3u / 4u), list.y - WINDOW);
    return Witness(list.x + start, WINDOW, heard.strength, number, here, HUBS);
}

// Finds the lane's witnesses, and returns the number of the row's arcs. The lanes take the arcs in
// turn from the last, because neighbours of low degree propose the fewest columns.
fn call_witnesses(i: u32, lane: u32) -> u32 {
    var arcs = 0u;
    var tries = 0u;
    var found = vec3(NONE);
    for (var number = 0u; number < status.index.channels; number++) {
        let channel = status.channels[number];
        let row = span(channel.a, i);
        for (var back = (lane - arcs) % GROUP; back < row.y && tries < MOST_TRIES; back += GROUP) {
            let entry = row.x + row.y - 1u - back;
            let near = word(channel.a.columns + entry);
            tries++;
            if testimony(channel, near, 0u).strength > 0.0 {
                found = vec3(number, near, mark(channel.a, entry));
                tries = MOST_TRIES;
            }
        }
        arcs += row.y;
    }
    for (var which = 0u; which < 2u; which++) {
        var heard = Vote();
        if found.x != NONE {
            heard = testimony(status.channels[found.x], found.y, which);
        }
        witnesses[2u * lane + which] = witness_for(i, found.x, found.z, heard);
    }
    return arcs;
}

// Closes the gaps among the witnesses, and shares out the table beside `named` candidates.
fn share_room(arcs: u32, named: u32) {
    var count = 0u;
    var votes = vec2(0.0);
    for (var at = 0u; at < 2u * min(arcs, GROUP); at++) {
        let witness = witnesses[at];
        if witness.strength > 0.0 {
            witnesses[count] = witness;
            count++;
            votes += witness.strength * vec2(1.0, f32(witness.turn == HUBS));
        }
    }
    var taken = named;
    for (var at = 0u; at < 2u * count; at++) {
        let witness = witnesses[at % count];
        if witness.turn == at / count * HUBS {
            let fits = taken + witness.count <= ROOM;
            taken += select(0u, witness.count, fits);
            witnesses[at % count].turn += u32(!fits);
        }
    }
    witness_count = count;
    all_votes = votes.x;
    hub_votes = votes.y;
    cell_count = min(2u * taken + 1u, CELLS);
}

// The cell of column `j`. If it has none, a new one if it `may_enter`, and else NONE.
fn cell_of(j: u32, may_enter: bool) -> u32 {
    var cell = (((j * 0x9e3779b9u) >> 16u) * cell_count) >> 16u;
    var key = atomicLoad(&keys[cell]);
    while key != j && (key != NONE || may_enter) {
        if key != NONE {
            cell = (cell + 1u) % cell_count;
        } else if atomicCompareExchangeWeak(&keys[cell], NONE, j).exchanged {
            used[atomicAdd(&used_count, 1u)] = cell;
        }
        key = atomicLoad(&keys[cell]);
    }
    return select(NONE, cell, key == j);
}

// A TEAM of lanes takes each of the witnesses whose `turn` it is.
fn speak(turn: u32, lane: u32) {
    if turn >= HUBS && atomicLoad(&hubs_are_silent) != 0u {
        return;
    }
    let bar = u32(to_fixed(min(hub_votes, 1.5) + 0.3));
    for (var number = lane / TEAM; number < witness_count; number += GROUP / TEAM) {
        let witness = witnesses[number];
        let count = select(0u, witness.count, witness.turn == turn);
        for (var at = lane % TEAM; at < count; at += TEAM) {
            let channel = status.channels[witness.channel];
            let cell = cell_of(word(channel.leads.columns + witness.start + at), turn % 2u == 0u);
            if cell == NONE || (turn >= HUBS && atomicLoad(&supports[cell]) >= NAMED) {
                continue;
            }
            let gained = worth(channel, witness.here, mark(channel.leads, witness.start + at));
            atomicAdd(&worths[cell], bitcast<u32>(to_fixed(witness.strength * gained)));
            let support = u32(to_fixed(witness.strength));
            if turn < HUBS && (atomicAdd(&supports[cell], support) & ~NAMED) + support >= bar {
                atomicStore(&hubs_are_silent, 1u);
            }
        }
    }
}

// Replaces a candidate's worth by its rough profit in ordered bits, or 0 if it is forbidden, and its
// support by its score without the arcs. The witnesses stand for `scale` times as many.
fn judge(i: u32, cell: u32, scale: f32) {
    let j = atomicLoad(&keys[cell]);
    if !is_permitted(i, j) {
        atomicStore(&worths[cell], 0u);
        return;
    }
    let hubs = select(0, atomicLoad(&unheard), atomicLoad(&supports[cell]) >= NAMED);
    let arcs = scale * f32(bitcast<i32>(atomicLoad(&worths[cell])) + hubs) / UNIT;
    let exposures = f32(sum_at(row_word(i, EXPOSURE))) + f32(sum_at(column_word(j, EXPOSURE)));
    let rest = args.weight - exposures / UNIT + pair_nats(i, j);
    atomicStore(&worths[cell], ordered(arcs + rest - price(j, bid_for(i - args.block, j))));
    atomicStore(&supports[cell], bitcast<u32>(rest));
}

// Puts a candidate on the sheet, unless SHORTLIST others are better.
fn shortlist(sheet: u32, cell: u32, count: u32) {
    let own = vec2(atomicLoad(&worths[cell]), atomicLoad(&keys[cell]));
    var rank = select(0u, SHORTLIST, own.x == 0u);
    for (var at = 0u; at < count && rank < SHORTLIST; at++) {
        let rival = atomicLoad(&worths[used[at]]);
        rank += u32(rival > own.x || (rival == own.x && atomicLoad(&keys[used[at]]) < own.y));
    }
    if rank < SHORTLIST {
        sheets[sheet + CANDIDATES + rank] = own.y;
        sheets[sheet + RESTS + rank] = atomicLoad(&supports[cell]);
        atomicAdd(&shortlisted, 1u);
    }
}

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let i = sheets[roll(group.y)];
    if lane == 0u {
        reset_counters();
    }
    workgroupBarrier();
    let arcs = call_witnesses(i, lane);
    let offers = span(status.index.offers, i);
    let held = slots[i - args.block].count;
    let named = held + min(offers.y, MOST_OFFERS);
    workgroupBarrier();
    if lane == 0u {
        share_room(arcs, named);
    }
    workgroupBarrier();
    for (var cell = lane; cell < cell_count; cell += GROUP) {
        atomicStore(&keys[cell], NONE);
        atomicStore(&worths[cell], 0u);
        atomicStore(&supports[cell], 0u);
    }
    workgroupBarrier();
    for (var at = lane; at < named; at += GROUP) {
        var j = slots[i - args.block].columns[at % SLOTS];
        if at >= held {
            j = word(status.index.offers.columns + offers.x + at - held);
        }
        atomicOr(&supports[cell_of(j, true)], NAMED);
    }
    for (var turn = 0u; turn < 2u * HUBS; turn++) {
        speak(turn, lane);
        workgroupBarrier();
    }

    let count = atomicLoad(&used_count);
    let heard = f32(sum_at(row_word(i, HEARD))) / UNIT;
    let scale = select(1.0, max(heard / max(all_votes, FAINT), 1.0), arcs > GROUP);
    for (var at = lane; at < count; at += GROUP) {
        judge(i, used[at], scale);
    }
    workgroupBarrier();
    let sheet = (i - args.block) * SHEET;
    for (var at = lane; at < count; at += GROUP) {
        shortlist(sheet, used[at], count);
    }
    workgroupBarrier();
    if lane == 0u {
        sheets[sheet] = atomicLoad(&shortlisted);
    }
}
