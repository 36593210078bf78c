// One search of the roll: the best columns that a row lacks among its slots, in one replica.

// The most profit that is certain to be had, over the bar; and the weight of the free columns that are left
// out, over that of the best. Both are in fixed point.
var<workgroup> raised: atomic<i32>;
var<workgroup> left_out: atomic<u32>;

var<private> row: u32;
var<private> replica: u32;
var<private> witness: Witness;
var<private> bar: f32;
// The witnesses over those that are heard, and the most that a pair is expected to score.
var<private> scale: f32;
var<private> headroom: f32;

// The arcs are dealt out to the lanes, the lowest degrees first, and each takes its first with a witness.
fn find_witness(lane: u32) -> Witness {
    let leading = status.index.leading;
    let shift = lot(row, 1u);
    var dealt = lane;
    for (var turn = 0u; turn < leading; turn++) {
        let channel = (turn + shift % leading) % leading;
        let arcs = status.channels[channel].arcs[0];
        let crossed = status.channels[channel].crossed;
        let near = span(arcs, row);
        // A row of many arcs begins somewhere among its lower half, so that each time others are heard.
        let skipped = select(0u, shift % (near.y / 2u + 1u), near.y > WINDOW);
        for (; dealt < near.y; dealt += TEAM) {
            let entry = near.x + near.y - 1u - (dealt + skipped) % near.y;
            let vertex = mate(crossed, word(arcs.columns + entry), replica);
            if vertex != NONE && (crossed == 0u || vertex != row) {
                return Witness(vertex, channel, mark(arcs, entry));
            }
        }
        dealt -= near.y;
    }
    return Witness(NONE, 0u, 0u);
}

fn enter_more(lane: u32) {
    let offers = span(status.index.offers, row);
    if lane < offers.y {
        enter(word(status.index.offers.columns + offers.x + lane), 0.0);
    }
    if lane < SLOTS && of_row(COLUMN, row, lane) != NONE {
        enter(of_row(COLUMN, row, lane), BARRED);
    }
    // A neighbour's column may be had by an exchange, which keeps the edge.
    let list = lists[lane];
    let channel = status.channels[list.x];
    if list.w > 0u && ends[lane] <= totals.x && channel.crossed == 0u && !has(SURVEYS) {
        enter(witness.vertex, reward(channel, list.y, mark(channel.proposals, list.z + list.w / 2u)));
    }
}

// Equal columns take turns.
fn jitter(j: u32) -> f32 {
    return select(log(1.0 + uniform_lot(row, j)), 0.0, has(SURVEYS));
}

// The profit of column `j` over the bar.
fn rate(j: u32, sum: f32) -> f32 {
    if sum < BARRED / 2.0 {
        return LOWEST;
    }
    let is_offered = find(status.index.offers, span(status.index.offers, row), j) != NONE;
    if is_offered && has(SURVEYS) {
        return UNKNOWN;
    }
    let arcs = scale * sum - exposure(0u, row, replica) - exposure(1u, j, replica);
    let cost = price(row, j, replica);
    let is_matched = mate(0u, row, replica) != NONE;
    if !is_offered && profit(arcs + headroom, cost, is_matched) <= bar - args.reach {
        return LOWEST;
    }
    let gain = arcs + pair_nats(row, j);
    if scale == 1.0 && gain - cost > bar && !has(SURVEYS) {
        atomicMax(&raised, to_fixed(gain - cost - bar));
    }
    let lead = profit(gain, cost, is_matched) - bar;
    return select(LOWEST, lead + jitter(j), lead > -args.reach);
}

fn lead_of(rank: u32) -> f32 {
    return value_of(rank) - jitter(column_of(rank));
}

@compute @workgroup_size(TEAM)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    // A workgroup to spare searches again, and writes nothing.
    let place = group.y * (status.mustered / MAX_GROUPS + 1u) + group.x;
    let entry = sheets[at_roll(min(place, status.mustered - 1u))];
    row = entry / REPLICAS;
    replica = entry % REPLICAS;
    bar = bitcast<f32>(sheets[at_sheet(BAR, row, replica)]);
    headroom = factor_nats(row, like_rank(row)) + status.index.best_hints + HEADROOM;
    let heard = of_row(HEARD, row, replica);
    witness = find_witness(lane);
    if witness.vertex != NONE && heard == 1u && has(WARY) && span(status.channels[0].proposals, witness.vertex).y > VAGUE {
        witness.vertex = NONE;
    }
    if lane == 0u {
        atomicStore(&raised, 0);
        atomicStore(&left_out, 0u);
    }
    let listed = list_proposals(lane, row, witness, BUDGET + BUDGET_PER_ARC * leading_arcs(row));
    scale = select(1.0, f32(heard) / f32(max(listed.y, 1u)), listed.y > 0u && listed.y < heard);
    search(lane, listed);

    let top = lead_of(atomicLoad(&best[0]));
    let least = f32(atomicLoad(&raised)) / UNIT - args.reach;
    for (var cell = lane; cell < cells; cell += TEAM) {
        let rank = bitcast<u32>(atomicLoad(&sums[cell]));
        if rank != 0u && rank < atomicLoad(&best[FORKS - 1u]) && mate(1u, column_of(rank), replica) == NONE {
            atomicAdd(&left_out, u32(CHANCE * odds(lead_of(rank) - top)));
        }
    }
    workgroupBarrier();
    if lane >= FORKS || place >= status.mustered {
        return;
    }
    let rank = atomicLoad(&best[lane]);
    let is_found = rank != 0u && value_of(rank) > least;
    sheets[at_sheet(FOUND + lane, row, replica)] = select(NONE, column_of(rank), is_found);
    sheets[at_sheet(PROFIT + lane, row, replica)] = bitcast<u32>(bar + lead_of(rank));
    if lane == 0u {
        let crowd = f32(parts) * max(f32(listed.w) / f32(WINDOW), 1.0);
        let mass = crowd * f32(atomicLoad(&left_out)) / CHANCE;
        let rest = select(LOWEST, bar + top + log(max(mass, 1e-9)), mass > 0.0);
        sheets[at_sheet(REST, row, replica)] = bitcast<u32>(select(UNKNOWN, rest, scale == 1.0));
        sheets[at_sheet(BAR, row, replica)] = bitcast<u32>(bar + least + args.reach);
    }
}
