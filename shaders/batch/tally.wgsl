// A workgroup's search for the best FORKS columns that some witnesses propose for one row. The kernel
// that is compiled after this defines `enter_more`, which may enter further columns, and `rate`, which
// gives a column's nats from the rewards of its arcs.
//
// Columns are tallied in a hash table, a part of them at a time. The best are kept by a chain of atomic
// maxima, whose result does not depend on the order.

// A lane's witness: the vertex that it proposes the neighbours of, or NONE, and the mark of its arc in A.
struct Witness {
    vertex: u32,
    channel: u32,
    here: u32,
}

// For each lane: the channel, the mark, the first entry and the length of its list; and where that
// ends if all are laid end to end.
var<workgroup> lists: array<vec4<u32>, TEAM>;
var<workgroup> ends: array<u32, TEAM>;
var<workgroup> keys: array<atomic<u32>, CELLS>;
var<workgroup> sums: array<atomic<i32>, CELLS>;
var<workgroup> best: array<atomic<u32>, FORKS>;
// Within the budget: the proposals, the witnesses, the lanes up to the last of those, and the longest list
// that was cut to a window.
var<workgroup> counts: array<atomic<u32>, 4>;
var<workgroup> totals: vec4<u32>;

// The part of the columns that is being tallied, the number of parts, and the cells in use.
var<private> part: u32;
var<private> parts: u32;
var<private> cells: u32;

fn like_rank(i: u32) -> u32 {
    return min(u32(f32(i) * (f32(args.columns) / f32(args.rows))), args.columns - 1u);
}

// The arcs of row `i` in the leading channels.
fn leading_arcs(i: u32) -> u32 {
    var arcs = 0u;
    for (var channel = 0u; channel < status.index.leading; channel++) {
        arcs += span(status.channels[channel].arcs[0], i).y;
    }
    return arcs;
}

// Adds a `term` to column `j`, if it is in the part at hand.
fn enter(j: u32, term: f32) {
    var cell = (j / parts) % cells;
    for (var tries = 0u; j % parts == part && tries < 2u * cells; tries++) {
        let found = atomicCompareExchangeWeak(&keys[cell], NONE, j);
        if found.exchanged || found.old_value == j {
            atomicAdd(&sums[cell], to_fixed(term));
            return;
        }
        cell = select(cell + 1u, cell, found.old_value == NONE) % cells;
    }
}

// A rank has the column in its low bits. The others hold the logarithm of its nats, with their sign.
fn column_bits() -> u32 {
    return max(firstLeadingBit(args.columns) + 1u, 10u);
}

fn to_rank(j: u32, value: f32) -> u32 {
    let steps = f32(1u << (32u - column_bits()));
    let level = clamp(round(steps * (0.5 + sign(value) * log(1.0 + abs(value)) / 16.0)), 1.0, steps - 1.0);
    return (u32(level) << column_bits()) | j;
}

fn column_of(rank: u32) -> u32 {
    return rank & ((1u << column_bits()) - 1u);
}

fn value_of(rank: u32) -> f32 {
    let level = 16.0 * (f32(rank >> column_bits()) / f32(1u << (32u - column_bits())) - 0.5);
    return sign(level) * (exp(abs(level)) - 1.0);
}

// Lists what the witnesses propose for row `i`, in the order of the lanes, until the `budget` is spent.
fn list_proposals(lane: u32, i: u32, witness: Witness, budget: u32) -> vec4<u32> {
    let proposals = status.channels[witness.channel].proposals;
    var far = vec2(0u);
    var cut = 0u;
    if witness.vertex != NONE {
        far = span(proposals, witness.vertex);
        if far.y > clamp(2u * leading_arcs(i), WINDOW, MOST_PROPOSALS) && !has(DENSE) {
            let size = select(WINDOW, MOST_PROPOSALS, far.y <= 2u * leading_arcs(i));
            let middle = before(proposals, far, like_rank(i)) + lot(i, 1u) % (size / 2u);
            cut = far.y;
            far = vec2(far.x + min(middle - min(middle, size * 3u / 4u), far.y - size), size);
        }
    }
    lists[lane] = vec4(witness.channel, witness.here, far);
    if lane < FORKS {
        atomicStore(&best[lane], 0u);
        atomicStore(&counts[lane % 4u], 0u);
    }
    workgroupBarrier();
    if witness.vertex != NONE {
        atomicMax(&counts[2], lane + 1u);
    }
    workgroupBarrier();
    if lane < atomicLoad(&counts[2]) {
        var start = 0u;
        for (var earlier = 0u; earlier < lane; earlier++) {
            start += lists[earlier].w;
        }
        ends[lane] = start + far.y;
        if witness.vertex != NONE && start < budget && (start < MOST_PROPOSALS || has(DENSE)) {
            atomicMax(&counts[0], start + far.y);
            atomicAdd(&counts[1], 1u);
            atomicMax(&counts[3], cut);
        }
    }
    workgroupBarrier();
    if lane == 0u {
        totals = vec4(atomicLoad(&counts[0]), atomicLoad(&counts[1]), atomicLoad(&counts[2]), atomicLoad(&counts[3]));
    }
    return workgroupUniformLoad(&totals);
}

fn enter_proposal(at: u32, lanes: u32) {
    var low = 0u;
    var high = lanes - 1u;
    while low < high {
        let middle = (low + high) / 2u;
        if ends[middle] <= at {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    let list = lists[low];
    let entry = list.z + list.w - (ends[low] - at);
    let channel = status.channels[list.x];
    enter(word(channel.proposals.columns + entry), reward(channel, list.y, mark(channel.proposals, entry)));
}

fn enter_column(j: u32, listed: vec4<u32>) {
    var sum = 0.0;
    var is_proposed = false;
    for (var lane = 0u; lane < listed.z && ends[lane] <= listed.x; lane++) {
        let list = lists[lane];
        let channel = status.channels[list.x];
        let entry = find(channel.proposals, list.zw, j);
        if entry != NONE {
            sum += reward(channel, list.y, mark(channel.proposals, entry));
            is_proposed = true;
        }
    }
    if is_proposed {
        enter(j, sum);
    }
}

// Fills `best` with the ranks of the best columns, or 0. The `sums` keep the ranks of the last part.
fn search(lane: u32, listed: vec4<u32>) {
    let entries = listed.x + listed.y + 2u * SLOTS;
    let count = min((entries + ROOM - 1u) / ROOM, (args.columns + CELLS - 1u) / CELLS);
    parts = count;
    cells = min(CELLS, 4u << firstLeadingBit(entries));
    for (var turn = 0u; turn < count; turn++) {
        part = turn;
        for (var cell = lane; cell < cells; cell += TEAM) {
            atomicStore(&keys[cell], NONE);
            atomicStore(&sums[cell], 0);
        }
        workgroupBarrier();
        for (var j = lane * count + turn; j < args.columns && has(DENSE); j += TEAM * count) {
            enter_column(j, listed);
        }
        for (var at = lane; at < listed.x && !has(DENSE); at += TEAM) {
            enter_proposal(at, listed.z);
        }
        enter_more(lane);
        workgroupBarrier();
        for (var cell = lane; cell < cells; cell += TEAM) {
            let j = atomicLoad(&keys[cell]);
            var rank = 0u;
            if j != NONE {
                let value = rate(j, f32(atomicLoad(&sums[cell])) / UNIT);
                rank = select(0u, to_rank(j, value), value > LOWEST / 2.0);
            }
            atomicStore(&sums[cell], bitcast<i32>(rank));
            if rank > atomicLoad(&best[FORKS - 1u]) {
                for (var place = 0u; place < FORKS && rank != 0u; place++) {
                    rank = min(rank, atomicMax(&best[place], rank));
                }
            }
        }
        workgroupBarrier();
    }
}

// The sum with which `enter_more` keeps a column out.
const BARRED: f32 = -4e6;
